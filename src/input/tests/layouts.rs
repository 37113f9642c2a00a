//! Cases, forms, open runs, lines with spaces and graphs: each validates, draws and shrinks.

use super::Shape;
use super::search::{rows, shrunk, smallest};
use crate::input::Sampler;
use fastrand::Rng;
use proptest::prelude::*;
use std::collections::HashSet;

fn cases() -> Shape {
    Shape::new(
        &["T", "T cases:", "N", "A[0..N]"],
        &[
            "1 <= T <= 1000",
            "1 <= N <= 3000",
            "0 <= A[i] <= 99",
            "sum(N) <= 3000",
        ],
    )
}

fn queries() -> Shape {
    Shape::new(
        &["N Q", "T[j]=1 L[j] R[j] X[j] | T[j]=2 L[j] for j in 0..Q"],
        &[
            "1 <= N <= 500",
            "1 <= Q <= 500",
            "1 <= L[j] <= N",
            "L[j] <= R[j] <= N",
            "5 <= X[j] <= 10^9",
        ],
    )
}

fn graph(property: &str) -> Shape {
    Shape::new(
        &["N M", "U[i] V[i] for i in 0..M"],
        &[
            "2 <= N <= 500",
            "1 <= M <= 900",
            "1 <= U[i] <= N",
            "1 <= V[i] <= N",
            property,
        ],
    )
}

fn array(constraints: &[&str]) -> Shape {
    Shape::new(
        &["N K", "A[0..N]"],
        &[
            &["1 <= N <= 2000", "1 <= K <= 10^9", "1 <= A[i] <= 10^9"],
            constraints,
        ]
        .concat(),
    )
}

fn shapes() -> Vec<Shape> {
    vec![
        cases(),
        queries(),
        Shape::new(
            &[
                "Q",
                "C[j]='push' X[j] | C[j]='pop' | C[j]='all' K[j] B[j][0..K[j]] for j in 0..Q",
            ],
            &[
                "1 <= Q <= 500",
                "0 <= X[j] <= 99",
                "1 <= K[j] <= 5",
                "0 <= B[j][k] <= 9",
            ],
        ),
        Shape::new(
            &["A[i] B[i] for i until end"],
            &["1 <= len(A) <= 500", "0 <= A[i] <= B[i] <= 99"],
        ),
        Shape::new(
            &["A[i] B[i] for i until '0 0'"],
            &["1 <= len(A) <= 500", "0 <= A[i] <= 9", "1 <= B[i] <= 9"],
        ),
        Shape::new(
            &["cases until '0':", "N", "A[0..N]", ""],
            &["1 <= cases <= 99", "1 <= N <= 99", "0 <= A[i] <= 99"],
        ),
        Shape::new(
            &["cases until end:", "N", "S:line"],
            &[
                "1 <= cases <= 99",
                "1 <= N <= 99",
                "1 <= len(S) <= 99",
                "chars(S, 'a-c ')",
            ],
        ),
        Shape::new(
            &["'key' N", "B[i][0..] '0' for i in 0..N"],
            &[
                "1 <= N <= 99",
                "0 <= len(B[i]) <= 30",
                "1 <= B[i][j] <= 99",
                "increasing(B[i])",
            ],
        ),
        graph("connected(U, V, N) and simple(U, V)"),
        graph("acyclic(U, V) and distinct(U, V)"),
        graph("forest(U, V)"),
        array(&["sum(A) == K"]),
        array(&["sum(A) <= 5000", "count(A[i] == 2) >= N / 2"]),
        Shape::new(
            &["R C", "A[r][0..C] for r in 0..R"],
            &["1 <= R", "1 <= C", "R * C <= 3000", "0 <= A[r][c] <= 9"],
        ),
        Shape::new(
            &["M K", "T[j] X[j] for j in 0..M+K"],
            &[
                "0 <= M",
                "0 <= K",
                "1 <= M + K <= 999",
                "1 <= T[j] <= 2",
                "count(T[j] == 1) == M",
                "0 <= X[j] <= 9",
            ],
        ),
    ]
}

/// The first few large inputs.
fn large(shape: &Shape) -> Vec<String> {
    let (space, mut rng) = (shape.space(), Rng::with_seed(1));
    let sampler = Sampler::new(&space);
    let drawn = (0..8).filter_map(|nth| {
        sampler.follow(&sampler.large(&mut rng, Sampler::LARGEST, nth), &|| false)
    });
    drawn
        .map(|input| String::from_utf8(input).unwrap())
        .collect()
}

#[test]
fn each_layout_names_the_line_and_the_value_that_is_wrong() {
    let sentinel = &Shape::new(
        &["A[i] B[i] for i until '0 0'", "S:line"],
        &["len(A) <= 2", "len(S) == 4"],
    );
    let checks = [
        (&cases(), "2\n1\n5\n2\n6 7\n", "valid"),
        (
            &cases(),
            "2\n1\n5\n2\n6 700\n",
            "line 5: A[1] = 700 breaks `0 <= A[i] <= 99`",
        ),
        (&cases(), "2\n1\n5\n", "line 4: the file ends before N"),
        (
            &cases(),
            &format!("2\n1\n5\n3000\n{}\n", ["1"; 3000].join(" ")),
            "sum(N) = 3001 breaks `sum(N) <= 3000`",
        ),
        (&queries(), "3 2\n2 3\n1 1 2 5\n", "valid"),
        (
            &Shape::new(
                &["T[j]=1 L[j] R[j] | T[j]=2 L[j] for j until end"],
                &["L[j] <= R[j] <= 5"],
            ),
            "2 9\n",
            "line 1: L[0] = 9 breaks `L[j] <= R[j] <= 5`",
        ),
        (
            &Shape::new(&["S[i]:line for i until 'END'"], &["len(S) == 1"]),
            "\nEND\n",
            "valid",
        ),
        (
            &queries(),
            "3 2\n2 3\n1 2 1 5\n",
            "line 3: L[1] = 2, R[1] = 1 breaks `L[j] <= R[j] <= N`",
        ),
        (
            &queries(),
            "3 1\n3 3\n",
            "line 2: T[0] is `3`, which is none of 1, 2",
        ),
        (
            &queries(),
            "3 1\n2 3 3\n",
            "line 2: the line should have ended before `3`",
        ),
        (sentinel, "1 0\n0 0\na  b\n", "valid"),
        (
            sentinel,
            "1 0\n",
            "line 2: the file ends before the line `0 0`",
        ),
        (
            sentinel,
            "1 1\n2 2\n3 3\n0 0\nabcd\n",
            "line 1: len(A) = 3 breaks `len(A) <= 2`",
        ),
        (
            &Shape::new(&["'key'", "N"], &[]),
            "yek\n1\n",
            "line 1: expected `key`",
        ),
        (
            &graph("connected(U, V, N)"),
            "4 3\n1 2\n2 1\n3 4\n",
            "no path joins vertex 3 to vertex 1, which breaks `connected(U, V, N)`",
        ),
        (
            &graph("simple(U, V)"),
            "2 2\n1 2\n2 1\n",
            "line 3: (U[1] = 2, V[1] = 1) repeats (U[0] = 1, V[0] = 2), which breaks \
                 `simple(U, V)`",
        ),
        (
            &graph("simple(U, V)"),
            "2 1\n2 2\n",
            "line 2: (U[0] = 2, V[0] = 2) joins a vertex to itself, which breaks `simple(U, V)`",
        ),
        (&graph("acyclic(U, V)"), "3 3\n1 2\n2 3\n1 3\n", "valid"),
        (
            &graph("acyclic(U, V)"),
            "3 3\n1 2\n2 3\n3 1\n",
            "line 4: (U[2] = 3, V[2] = 1) closes a cycle, which breaks `acyclic(U, V)`",
        ),
        (
            &graph("forest(U, V)"),
            "3 3\n1 2\n2 3\n1 3\n",
            "line 4: (U[2] = 1, V[2] = 3) closes a cycle, which breaks `forest(U, V)`",
        ),
    ];
    for (shape, input, expected) in checks {
        assert_eq!(shape.verdict(input), expected);
    }
}

#[test]
fn a_layout_that_cannot_be_read_is_rejected() {
    let rejections: [(&[&str], &str); 7] = [
        (&["A[i] for i until end", "N"], "runs to the end"),
        (&["T", "T cases:", "A[i] for i until end"], "give a count"),
        (&["T", "T cases:", "T cases:"], "cases within"),
        (&["S:line N"], "comes last"),
        (&["N", "A[0..] B[0..N]"], "only single words"),
        (&["T=1 X | Y"], "start each form"),
        (&["T=1 X | T=1 Y"], "the same word"),
    ];
    for (lines, expected) in rejections {
        let (last, earlier) = lines.split_last().unwrap();
        let message = Shape::new(earlier, &[])
            .description
            .add_line(last)
            .unwrap_err()
            .message;
        assert!(message.contains(expected), "{last}: {message}");
    }
    assert!(
        cases()
            .description
            .constraint("N <= sum(N)")
            .unwrap_err()
            .message
            .contains("split it")
    );
}

#[test]
fn each_layout_is_drawn_often_and_variously_and_at_its_largest() {
    for (index, shape) in shapes().iter().enumerate() {
        let (space, mut rng) = (shape.space(), Rng::with_seed(1));
        let sampler = Sampler::new(&space);
        let small: HashSet<Vec<u8>> = (0..200)
            .filter_map(|draw| sampler.sample(&mut rng, 8, draw % 2 == 0))
            .collect();
        assert!(
            small.len() >= 120,
            "shape {index} gave {} samples",
            small.len()
        );
        let is_large = |input: &&String| input.split_whitespace().count() >= 200;
        assert!(
            large(shape).iter().filter(is_large).count() >= 2,
            "shape {index} stayed small"
        );
    }
}

#[test]
fn large_inputs_take_the_worst_shapes() {
    let parents = large(&Shape::new(
        &["N", "P[2..=N]"],
        &["2 <= N <= 999", "1 <= P[i] < i"],
    ));
    assert!(
        parents
            .iter()
            .any(|input| rows(input)[1] == Vec::from_iter(1..999)),
        "a chain"
    );
    assert!(
        parents.iter().any(|input| rows(input)[1] == [1; 998]),
        "a star"
    );
    let trees = large(&Shape::new(
        &["N", "U[i] V[i] for i in 1..N"],
        &["2 <= N <= 1000", "tree(U, V)"],
    ));
    let leaves = |input: &String| {
        let ends = rows(input)[1..].concat();
        (1..=1000)
            .filter(|vertex| ends.iter().filter(|end| *end == vertex).count() == 1)
            .count()
    };
    let leaves: Vec<usize> = trees.iter().map(leaves).collect();
    assert!(
        [2, 500, 999].iter().all(|count| leaves.contains(count)),
        "{leaves:?}"
    );
    let values: Vec<Vec<i64>> = large(&array(&[]))
        .iter()
        .map(|input| rows(input).remove(1))
        .collect();
    assert!(
        values
            .iter()
            .any(|row| row.len() == 2000 && row.is_sorted_by(|a, b| a < b))
    );
    assert!(
        values
            .iter()
            .any(|row| row.iter().max().unwrap() - row.iter().min().unwrap() == 1)
    );
    let is_longest = |row: &Vec<i64>| row[0] == 2 || row[1..] == [1, 500, 1_000_000_000];
    assert!(
        large(&queries())
            .iter()
            .any(|input| rows(input)[1..].iter().all(is_longest))
    );
    let guarded = Shape::new(
        &["T B[0..2]"],
        &["1 <= T <= 2", "T == 2 => 1 <= B[1] <= 10^9"],
    );
    assert!(
        large(&guarded)
            .iter()
            .any(|input| input.ends_with(" 1000000000\n"))
    );
}

#[test]
fn a_file_of_many_cases_shrinks_to_the_one_that_fails_or_the_two_that_leak() {
    let many = (0..300).fold("300\n".to_owned(), |text, case| {
        text + &format!("2\n{} {}\n", case % 40, if case == 207 { 77 } else { 50 })
    });
    let arrays = |text: &str| Vec::from_iter(rows(text).into_iter().skip(2).step_by(2));
    assert_eq!(
        shrunk(&cases(), many.as_bytes(), |text| arrays(text)
            .concat()
            .contains(&77)),
        "1\n1\n77\n"
    );
    let leaks = |text: &str| {
        arrays(text)
            .iter()
            .skip_while(|array| !array.contains(&33))
            .skip(1)
            .any(|array| array.contains(&77))
    };
    assert_eq!(
        shrunk(&cases(), many.as_bytes(), leaks),
        "2\n1\n33\n1\n77\n"
    );
}

proptest! {
    #![proptest_config(crate::seeded(6))]

    #[test]
    fn each_layout_shrinks_to_next_to_nothing(seed: u64) {
        for shape in shapes() {
            let result = smallest(&shape, seed, |_| true);
            prop_assert!(result.split_whitespace().count() <= 6, "{}", result);
        }
    }

    #[test]
    fn graphs_keep_their_properties_and_lines_their_words(seed: u64) {
        let has_cycle = |text: &str| rows(text)[0][1] >= rows(text)[0][0];
        prop_assert!(smallest(&graph("connected(U, V, N) and simple(U, V)"), seed, has_cycle).starts_with("3 3\n"));
        let has_path = |text: &str| rows(text)[1..].iter().any(|a| rows(text)[1..].iter().any(|b| a[1] == b[0]));
        prop_assert!(smallest(&graph("acyclic(U, V)"), seed, has_path).starts_with("3 2\n"));
        let line = Shape::new(&["S:line"], &["1 <= len(S) <= 99", "chars(S, 'ab ')"]);
        prop_assert_eq!(smallest(&line, seed, |text| text.matches(' ').count() > 1), "a a a\n");
    }

    #[test]
    fn a_damaged_input_of_any_layout_is_rejected_or_written_back_as_it_reads(seed: u64, patch in "[-0-9 \na]{0,3}") {
        for shape in shapes() {
            let (space, mut rng) = (shape.space(), Rng::with_seed(seed));
            let sampler = Sampler::new(&space);
            for mut input in Vec::from_iter((0..30).filter_map(|_| sampler.sample(&mut rng, 3, true))) {
                let at = rng.usize(..input.len());
                input.splice(at..=at, patch.bytes());
                if let Ok(data) = space.admit(&input) {
                    let written = shape.description.write(&data);
                    prop_assert_eq!(shape.description.write(&space.admit(&written).unwrap()), written);
                }
            }
        }
    }
}
