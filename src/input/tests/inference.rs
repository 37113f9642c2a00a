//! Working descriptions out from inputs.

use super::Shape;
use crate::input::Sampler;
use crate::input::infer::{Corpus, Guess, Loosening, infer};
use fastrand::Rng;
use proptest::prelude::*;

fn guess(tests: &[impl AsRef<[u8]>]) -> Option<Guess> {
    let text = &|index: usize| Ok(tests[index].as_ref().to_vec());
    infer(&Corpus {
        subtasks: vec![&[]; tests.len()],
        text,
        shows_bounds: true,
    })
    .unwrap()
}

fn drawn(lines: &[&str], constraints: &[&str], seed: u64) -> Vec<Vec<u8>> {
    let (shape, mut rng) = (Shape::new(lines, constraints), Rng::with_seed(seed));
    let space = shape.space();
    let sampler = Sampler::new(&space);
    let mut tests: Vec<_> = (0..60)
        .filter_map(|size| sampler.sample(&mut rng, 2 + size, false))
        .take(30)
        .collect();
    tests.sort_by_key(Vec::len);
    tests
}

#[test]
fn one_sample_gives_the_likeliest_layout() {
    let samples: [(&str, &[&str]); 19] = [
        ("3 5 7\n", &["N K D"]),
        ("4\n1 5 2 9\n", &["N", "A[0..N]"]),
        ("4\n1 2\n1 3\n3 4\n", &["N", "X[i] Y[i] for i in 0..N-1"]),
        (
            "3 3\n1 2 7\n2 3 8\n3 1 9\n",
            &["N K", "X[i] Y[i] Z[i] for i in 0..N"],
        ),
        ("2 3\n7 8 9\n4 5 6\n", &["N M", "A[i][0..M] for i in 0..N"]),
        ("2 4\n0110\n1000\n", &["N K", "S[i]:string for i in 0..N"]),
        ("5\n10110\n", &["N", "S:string"]),
        ("2\n3\n101\n4\n1100\n", &["T", "T cases:", "N", "S:string"]),
        (
            "3\n3\nabc\n2\nab\n1\nb\n",
            &["T", "T cases:", "N", "S:string"],
        ),
        (
            "2\n3\n1 2 3\n4 5 6\n1\n7\n8\n",
            &["T", "T cases:", "N", "A[0..N]", "B[0..N]"],
        ),
        (
            "2\n2 3\n.#.\n...\n1 2\n##\n",
            &["T", "T cases:", "N K", "S[i]:string for i in 0..N"],
        ),
        (
            "5 2\n1 2\n1 3\n3 4\n3 5\n1 4\n2 5\n",
            &[
                "N M",
                "X[i] Y[i] for i in 0..N-1",
                "Z[i] W[i] for i in 0..M",
            ],
        ),
        (
            "1 10\n100 200\n201 210\n900 1000\n",
            &["X[i] Y[i] for i until end"],
        ),
        (
            "5 4\n3 2 4 5 1\n2 1 4\n2 5 5\n1 3 1\n2 1 4\n",
            &[
                "N M",
                "A[0..N]",
                "T[i]=1 X[i] Y[i] | T[i]=2 Z[i] W[i] for i in 0..M",
            ],
        ),
        ("2\n3\n1 2 3\n2\n4 5\n", &["T", "T cases:", "N", "A[0..N]"]),
        (
            "2\n\n3\n1 2 3\n\n2\n4 5\n",
            &["T", "T cases:", "", "N", "A[0..N]"],
        ),
        (
            "3\n1 2 3\n2\n4 5\n0\n",
            &["cases until '0':", "N", "A[0..N]"],
        ),
        (
            "4\nadd 5\npop\nadd 7\npop\n",
            &["N", "T[i]='add' X[i] | T[i]='pop' for i in 0..N"],
        ),
        (
            "2\nthe quick fox\nover it\n",
            &["N", "S[i]:line for i in 0..N"],
        ),
    ];
    for (sample, lines) in samples {
        assert_eq!(guess(&[sample]).unwrap().lines, lines, "{sample}");
    }
    assert_eq!(
        guess(&["a3f9c2e17b5d40869e\n1\n5\n", "a3f9c2e17b5d40869e\n2\n5 6\n"])
            .unwrap()
            .lines[0],
        "'a3f9c2e17b5d40869e'"
    );
    assert!(guess(&["1\n2 3\n", "7 7 7\nx\n", "\0\0"]).is_none());
}

#[test]
fn many_tests_give_the_layout_and_the_relations() {
    let size = "2 <= N <= 99";
    let problems: [(&[&str], &[&str], &[&str]); 8] = [
        (
            &["N", "A[0..N]"],
            &[size, "permutation(A)"],
            &["permutation(A)"],
        ),
        (
            &["N", "A[0..N]"],
            &[size, "0 <= A[i] <= 999", "sorted(A)"],
            &["sorted(A)"],
        ),
        (
            &["N", "X[i] Y[i] for i in 0..N-1"],
            &[size, "tree(X, Y)"],
            &["tree(X, Y)"],
        ),
        (
            &["N M", "X[i] Y[i] for i in 0..M"],
            &[size, "1 <= M <= 99", "0 <= X[i] <= Y[i] < N"],
            &["0 <= Y[i] < N", "X[i] <= Y[i]"],
        ),
        (
            &["N M", "X[i] Y[i] for i in 0..M"],
            &[
                size,
                "1 <= M <= 99",
                "1 <= X[i] <= N",
                "1 <= Y[i] <= N",
                "simple(X, Y)",
                "connected(X, Y, N)",
            ],
            &["simple(X, Y)", "connected(X, Y, N)"],
        ),
        (
            &["N K", "S[i]:string for i in 0..N"],
            &[size, "2 <= K <= 99", "len(S[i]) == K", "chars(S, '.#')"],
            &["len(S[i]) == K", "chars(S, '#.')"],
        ),
        (
            &["T", "T cases:", "N", "K[i] A[i][0..K[i]] for i in 0..N"],
            &["1 <= T <= 9", size, "0 <= K[i] <= 4", "1 <= A[i][j] <= 9"],
            &["1 <= A[i][j] <= 9"],
        ),
        (
            &["X[i] Y[i] for i until end"],
            &[
                "1 <= len(X) <= 99",
                "0 <= X[i] <= 999",
                "0 <= Y[i] <= 999",
                "distinct(X)",
            ],
            &["distinct(X)"],
        ),
    ];
    for (lines, constraints, expected) in problems {
        let guess = guess(&drawn(lines, constraints, 1)).unwrap();
        let found: Vec<String> = guess
            .constraints(Loosening::None)
            .into_iter()
            .map(|(text, _)| text)
            .collect();
        assert_eq!(guess.lines, lines);
        assert!(
            expected
                .iter()
                .all(|text| found.iter().any(|own| own == text)),
            "{found:?}"
        );
    }
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn whatever_is_inferred_admits_every_test_and_can_be_drawn_from(
        tests in prop::collection::vec("([0-3]( ([0-3]|-1|12|ab|0\\.5|'x)){0,3}\n{1,2}){1,5}", 1..4),
    ) {
        if let Some(guess) = guess(&tests) {
            let inferred = guess.parsed(true).unwrap();
            for way in [None].into_iter().chain((0..inferred.loosenings()).map(Some)) {
                let space = inferred.space(None, way);
                for test in &tests {
                    prop_assert_eq!(space.admit(test.as_bytes()).err().map(|violation| violation.message), None, "{:?}", guess.lines);
                }
                Sampler::new(&space).sample(&mut Rng::with_seed(1), 3, false);
            }
        }
    }
}
