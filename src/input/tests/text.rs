//! Shrinking with no description.

use super::Shape;
use super::search::rows;
use crate::input::{CandidateResult, CandidateTester, Effort, Sampler, shrink_text};
use fastrand::Rng;
use proptest::prelude::*;

/// The shape only stands in for a validator.
fn smallest(shape: &Shape, seed: u64, fails: impl Fn(&str) -> bool) -> String {
    let (space, mut rng) = (shape.space(), Rng::with_seed(seed));
    let sampler = Sampler::new(&space);
    let drawn =
        (0..2000).filter_map(|_| String::from_utf8(sampler.sample(&mut rng, 30, false)?).ok());
    let mut best = drawn
        .into_iter()
        .find(|input| input.len() > 100 && fails(input))
        .unwrap();
    let input = best.clone();
    let mut attempt = |candidate: &[u8]| match String::from_utf8(candidate.to_vec()).unwrap() {
        _ if space.admit(candidate).is_err() => CandidateResult::Invalid,
        text if fails(&text) => {
            best = text;
            CandidateResult::Fails
        }
        _ => CandidateResult::Passes,
    };
    shrink_text(
        input.as_bytes(),
        Effort::Full,
        &mut CandidateTester::new(&mut attempt, &|| false),
    );
    best
}

proptest! {
    #![proptest_config(crate::seeded(6))]

    #[test]
    fn counts_keep_in_step_with_lines_words_letters_and_cases(seed: u64) {
        let has_large = |text: &str| rows(text).concat().iter().any(|&value| value >= 500);
        let (size, values) = ("1 <= N <= 99", "1 <= A[i] <= 999");
        let arrays = Shape::new(&["N", "A[0..N]", "B[0..N]"], &[size, values, "1 <= B[i] <= 9"]);
        prop_assert_eq!(smallest(&arrays, seed, has_large), "1\n500\n1\n");
        let edges = Shape::new(&["N M", "U[i] A[i] for i in 0..M"], &[size, "1 <= M <= 99", "1 <= U[i] <= N", values]);
        prop_assert_eq!(smallest(&edges, seed, has_large), "1 1\n1 500\n");
        let cases = Shape::new(&["T", "T cases:", "N", "A[i] for i in 0..N"], &["1 <= T <= 9", size, values]);
        prop_assert_eq!(smallest(&cases, seed, has_large), "1\n1\n500\n");
        let grid = Shape::new(&["N C", "G[i]:string for i in 0..N"], &[size, "1 <= C <= 99", "len(G[i]) == C", "chars(G, '.#')"]);
        prop_assert_eq!(smallest(&grid, seed, |text| text.contains("#.")), "1 2\n#.\n");
    }

    #[test]
    fn shrinking_any_text_ends(text in "[-0-3 \na]{0,60}", seed: u64) {
        let (mut rng, mut last) = (Rng::with_seed(seed), text.len() + 1);
        let mut attempt = |candidate: &[u8]| {
            assert!(candidate.len() <= last + 8);
            let outcome = [CandidateResult::Fails, CandidateResult::Passes, CandidateResult::Invalid][rng.usize(..3)];
            last = if outcome == CandidateResult::Fails { candidate.len() } else { last };
            outcome
        };
        shrink_text(text.as_bytes(), Effort::Full, &mut CandidateTester::new(&mut attempt, &|| false));
    }
}
