//! Sampling, shrinking and bounds, on inputs of many shapes.

use super::Shape;
use crate::input::{CandidateResult, CandidateTester, Effort, Sampler};
use fastrand::Rng;
use proptest::prelude::*;

fn pond(added: &[&str]) -> Shape {
    let common = [
        "2 <= N <= 1000",
        "1 <= M <= 3000",
        "0 <= X[i] <= N - 1",
        "0 <= Y[i] < N",
        "1 <= W[i] <= 10^9",
        "distinct(X, Y)",
    ];
    Shape::new(
        &["N M", "X[i] Y[i] W[i] for i in 0..M"],
        &[&common, added].concat(),
    )
}

fn tree(added: &[&str]) -> Shape {
    Shape::new(
        &["N", "W[1..=N]", "U[i] V[i] for i in 1..N"],
        &[
            &["1 <= N <= 1000", "-99 <= W[i] <= 99", "tree(U, V)"],
            added,
        ]
        .concat(),
    )
}

fn queries(added: &[&str]) -> Shape {
    Shape::new(
        &["N Q", "A[1..=N]", "L[j] R[j] for j in 0..Q"],
        &[
            &[
                "1 <= N <= 1000",
                "1 <= Q <= 1000",
                "1 <= A[i] <= 10^6",
                "1 <= L[j] <= R[j] <= N",
            ],
            added,
        ]
        .concat(),
    )
}

fn grid() -> Shape {
    Shape::new(
        &["R C", "G[i]:string for i in 0..R"],
        &[
            "1 <= R <= 50",
            "1 <= C <= 50",
            "len(G[i]) == C",
            "chars(G, '.#S')",
            "count(G, 'S') == 1",
        ],
    )
}

fn shapes() -> Vec<Shape> {
    vec![
        pond(&[]),
        pond(&["X[i] % 2 == 0"]),
        pond(&["Y[i] == 0"]),
        pond(&["max_count(X) <= 2"]),
        tree(&[]),
        tree(&["U[i] == i", "V[i] == i + 1"]),
        queries(&["permutation(A)"]),
        queries(&["increasing(A)"]),
        queries(&["sum(A) <= 2000"]),
        grid(),
        Shape::new(
            &["N S", "A[0..N]"],
            &["1 <= N <= 99", "0 <= A[i] <= 99", "S == sum(A)"],
        ),
        Shape::new(&["N", "P[1..N]"], &["2 <= N <= 99", "0 <= P[i] < i"]),
        Shape::new(
            &["N", "K[i] B[i][0..K[i]] for i in 0..N", "P:real T:string"],
            &[
                "1 <= N <= 9",
                "0 <= K[i] <= 9",
                "0 <= B[i][j] < N",
                "0 < P < 1",
                "T == 'yes' or T == 'no'",
            ],
        ),
        Shape::new(
            &["N", "T[i] X[i] for i in 0..N"],
            &[
                "1 <= N <= 99",
                "1 <= T[i] <= 2",
                "0 <= X[i] <= 10^9",
                "T[i] == 1 => X[i] == 7",
            ],
        ),
    ]
}

pub fn shrunk(shape: &Shape, input: &[u8], fails: impl Fn(&str) -> bool) -> String {
    let space = shape.space();
    let mut best = String::from_utf8(input.to_vec()).unwrap();
    let mut attempt = |candidate: &[u8]| {
        space.admit(candidate).unwrap();
        let text = String::from_utf8(candidate.to_vec()).unwrap();
        if !fails(&text) {
            return CandidateResult::Passes;
        }
        best = text;
        CandidateResult::Fails
    };
    space.shrink(
        input,
        Effort::Full,
        &mut CandidateTester::new(&mut attempt, &|| false),
    );
    best
}

pub fn rows(text: &str) -> Vec<Vec<i64>> {
    text.lines()
        .map(|line| line.split(' ').flat_map(str::parse).collect())
        .collect()
}

/// Shrinks the first large sample that fails.
pub fn smallest(shape: &Shape, seed: u64, fails: impl Fn(&str) -> bool) -> String {
    let (space, mut rng) = (shape.space(), Rng::with_seed(seed));
    let sampler = Sampler::new(&space);
    let mut samples = (0..2000).filter_map(|_| sampler.sample(&mut rng, 40, false));
    shrunk(
        shape,
        &samples
            .find(|input| fails(std::str::from_utf8(input).unwrap()))
            .unwrap(),
        fails,
    )
}

#[test]
fn every_shape_is_sampled_often_and_variously() {
    for (index, shape) in shapes().iter().enumerate() {
        let (space, mut rng) = (shape.space(), Rng::with_seed(1));
        let sampler = Sampler::new(&space);
        let samples: std::collections::HashSet<Vec<u8>> = (0..200)
            .filter_map(|_| sampler.sample(&mut rng, 8, false))
            .collect();
        assert!(
            samples.len() >= 80,
            "shape {index} gave {} samples",
            samples.len()
        );
    }
}

#[test]
fn only_bounds_that_can_be_reached_have_a_witness() {
    let unreachable = |shape: Shape| {
        let space = shape.space();
        let sampler = Sampler::new(&space);
        space
            .boundaries()
            .into_iter()
            .filter(|end| sampler.reaching(end).is_none())
            .map(|end| end.text)
            .collect::<Vec<_>>()
    };
    assert_eq!(unreachable(pond(&[])), [""; 0]);
    assert_eq!(unreachable(pond(&["X[i] <= 1"])), ["M = 3000"]);
    assert_eq!(unreachable(pond(&["X[i] <= 2"])), [""; 0]);
    assert_eq!(unreachable(pond(&["max_count(X) <= 2"])), ["M = 3000"]);
    assert_eq!(
        unreachable(pond(&["N <= 30", "Y[i] <= 8"])),
        ["N = 1000", "M = 3000"]
    );
    assert_eq!(unreachable(queries(&[])), [""; 0]);
    assert_eq!(unreachable(grid()), [""; 0]);
}

proptest! {
    #![proptest_config(crate::seeded(8))]

    #[test]
    fn every_candidate_is_valid_and_the_result_is_tiny(seed: u64) {
        for shape in shapes() {
            let result = smallest(&shape, seed, |_| true);
            prop_assert!(result.split_whitespace().count() <= 5, "{}", result);
        }
    }

    #[test]
    fn gaps_close_and_neighbours_stay_neighbours(seed: u64) {
        let has_neighbours = |text: &str| {
            let fish = &rows(text)[1..];
            fish.iter().any(|a| fish.iter().any(|b| a[0] + 1 == b[0] && a[1] < b[1] && a[2] > 500))
        };
        let result = smallest(&pond(&[]), seed, has_neighbours);
        prop_assert!(["2 2\n0 0 501\n1 1 1\n", "2 2\n1 1 1\n0 0 501\n"].contains(&result.as_str()), "{}", result);
    }

    #[test]
    fn a_tree_stays_a_tree_and_a_permutation_a_permutation(seed: u64) {
        let has_fork = |text: &str| (1..=1000).any(|vertex| rows(text)[2..].iter().filter(|edge| edge.contains(&vertex)).count() >= 3);
        prop_assert!(smallest(&tree(&[]), seed, |text| rows(text)[0][0] < 30 && has_fork(text)).starts_with("4\n0 0 0 0\n"));
        let descends_twice = |text: &str| rows(text)[1].windows(3).any(|three| three[0] > three[1] && three[1] > three[2]);
        prop_assert_eq!(smallest(&queries(&["permutation(A)"]), seed, descends_twice), "3 1\n3 2 1\n1 1\n");
    }

    #[test]
    fn a_grid_loses_rows_and_columns(seed: u64) {
        prop_assert_eq!(smallest(&grid(), seed, |text| text.contains("#S")), "1 2\n#S\n");
    }
}
