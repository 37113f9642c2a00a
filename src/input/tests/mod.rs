//! Parsing and validating, and the shapes of input that all tests here start from.

mod inference;
mod layouts;
mod search;
mod text;

use super::*;
use proptest::prelude::*;

pub struct Shape {
    description: Description,
    constraints: Vec<Constraint>,
}

impl Shape {
    pub fn new(lines: &[&str], constraints: &[&str]) -> Shape {
        let mut description = Description::default();
        lines
            .iter()
            .for_each(|line| description.add_line(line).unwrap());
        let constraints = constraints
            .iter()
            .map(|text| description.constraint(text).unwrap())
            .collect();
        Shape {
            description,
            constraints,
        }
    }

    pub fn space(&self) -> Space<'_> {
        Space {
            description: &self.description,
            constraints: self.constraints.iter().collect(),
        }
    }

    fn verdict(&self, input: &str) -> String {
        self.space()
            .admit(input.as_bytes())
            .map_or_else(|violation| violation.to_string(), |_| "valid".into())
    }
}

const EVERY_LINE: [&str; 6] = [
    "N M",
    "A[1..=N]",
    "U[i] V[i] for i in 0..N-1",
    "K[i] B[i][0..K[i]] for i in 0..M",
    "G[r]:string for r in 0..M",
    "R:real",
];
const EVERY_INPUT: &str = "3 2\n2 3 1\n1 2\n2 3\n2 5 5\n0\n.#\n##\n0.25\n";

#[test]
fn constraints_hold_or_name_the_line_and_the_value() {
    let cases = [
        ("1 <= A[i] <= N", "valid"),
        ("A[i] < N", "line 2: A[2] = 3, N = 3 breaks `A[i] < N`"),
        (
            "A[i] < A[i+1]",
            "line 2: A[2] = 3, A[3] = 1 breaks `A[i] < A[i+1]`",
        ),
        ("A[i] < A[i+1] for i in 1..2", "valid"),
        (
            "A[i] > 0 for i in 0..N",
            "the input breaks `A[i] > 0 for i in 0..N`, which reaches outside an array",
        ),
        ("A[A[i]] != i", "valid"),
        ("i != j => A[i] != A[j]", "valid"),
        (
            "V[i] % 2 == 0 or U[i] == 1",
            "line 4: V[1] = 3, U[1] = 2 breaks `V[i] % 2 == 0 or U[i] == 1`",
        ),
        (
            "-2^2 == -4 and 2^3^2 == 512 and -7 / 2 == -4 and -7 % 2 == 1 and 1e9 == 10^9",
            "valid",
        ),
        ("N * 10^18 * 10^18 > 0", "valid"),
        (
            "N / (M - 2) > 0",
            "line 1: N = 3, M = 2 breaks `N / (M - 2) > 0`, which divides by zero or overflows",
        ),
        (
            "sum(A) == 6 and sum(U[i] * V[i]) == 8 and count(A[i] > 1) == 2 and max(A) - min(A) \
             == 2",
            "valid",
        ),
        ("sum(A) <= 5", "line 2: sum(A) = 6 breaks `sum(A) <= 5`"),
        ("A[i] * 2 <= sum(A[i])", "valid"),
        (
            "permutation(A) and tree(U, V) and distinct(U, V) and increasing(U) and not sorted(A)",
            "valid",
        ),
        (
            "permutation(A, 0)",
            "line 2: A[2] = 3 is not in 0..=2, which breaks `permutation(A, 0)`",
        ),
        (
            "sorted(A)",
            "line 2: A[3] = 1 comes after A[2] = 3, which breaks `sorted(A)`",
        ),
        (
            "tree(U, U)",
            "line 3: U[0] = 1 closes a cycle, which breaks `tree(U, U)`",
        ),
        (
            "distinct(B[i])",
            "line 5: B[0][1] = 5 repeats B[0][0] = 5, which breaks `distinct(B[i])`",
        ),
        (
            "max_count(B) <= 1",
            "line 5: B[0][1] = 5 occurs 2 times, which breaks `max_count(B) <= 1`",
        ),
        (
            "B[i][j] == 5 and len(B[i]) == K[i] and sum(B) == 10",
            "valid",
        ),
        (
            "chars(G, '.#') and count(G, '#') == 3 and len(G[i]) == 2 and G[0][0] == '.'",
            "valid",
        ),
        (
            "chars(G, '#a-z')",
            "line 7: G[0] = \".#\" breaks `chars(G, '#a-z')`",
        ),
        (
            "G[i][j] == '#'",
            "line 7: G[0][0] = \".\" breaks `G[i][j] == '#'`",
        ),
        (
            "len(G[i]) == N",
            "line 7: len(G[0]) = 2, N = 3 breaks `len(G[i]) == N`",
        ),
        ("0 < R <= 1e-1", "line 9: R = 0.25 breaks `0 < R <= 1e-1`"),
    ];
    for (constraint, expected) in cases {
        assert_eq!(
            Shape::new(&EVERY_LINE, &[constraint]).verdict(EVERY_INPUT),
            expected
        );
    }
}

#[test]
fn a_wrong_layout_is_named() {
    let shape = Shape::new(&["N", "X[i] Y[i] for i in 0..N"], &["1 <= N <= 5"]);
    let cases = [
        ("1 \r\n2\t3", "valid"),
        ("1\n2 3\n\n\n", "valid"),
        ("2\n2 3\n", "line 3: the file ends before X[1]"),
        ("1\n2\n3\n", "line 2: the line ends before Y[0]"),
        (
            "1\n2 3 4\n",
            "line 2: the line should have ended before `4`",
        ),
        (
            "1\n2 3\n\n4 5\n",
            "line 4: the input should have ended before this line",
        ),
        (
            "1\n2 1,5\n",
            "line 2: Y[0] is `1,5`, which is not a 64-bit integer",
        ),
        (
            "1\n2 9223372036854775808\n",
            "line 2: Y[0] is `9223372036854775808`, which is not a 64-bit integer",
        ),
        ("99\n2 3\n", "line 1: N = 99 breaks `1 <= N <= 5`"),
    ];
    for (input, expected) in cases {
        assert_eq!(shape.verdict(input), expected);
    }
}

#[test]
fn syntax_errors_say_what_to_write() {
    let shape = Shape::new(&EVERY_LINE, &[]);
    let deep = format!("{}N{} > 0", "(".repeat(40), ")".repeat(40));
    let long = format!("N{} > 0", " + 1".repeat(300));
    let cases = [
        ("A > 0", "write `A[i]`"),
        ("n > 0", "did you mean `N`?"),
        ("distnct(A)", "did you mean `distinct`?"),
        ("N <= 100,000", "write numbers as 100_000"),
        ("N + 1", "expected a condition"),
        ("tree(U)", "write this as tree(U, V)"),
        ("G[i] > 3", "expected a string"),
        (&deep, "limit of 32 levels"),
        (&long, "limit of 1000 characters"),
    ];
    for (text, expected) in cases {
        let message = shape.description.constraint(text).unwrap_err().message;
        assert!(message.contains(expected), "{text}: {message}");
    }
}

fn soup() -> impl Strategy<Value = String> {
    let words = "N M A U B G R i j 0 1 7 2.5 1e30 '#' ( ) [ ] [i] [j] [i+1] , + - * / % ^ < <= == => and or not for in .. ..= : \
                 sum( len( count( chars( distinct( tree( permutation( max( sorted( max_count( string Z ≤";
    prop::collection::vec(
        prop::sample::select(words.split(' ').collect::<Vec<_>>()),
        0..12,
    )
    .prop_map(|words| words.join(" "))
}

fn condition() -> impl Strategy<Value = String> {
    let leaves = vec![
        "N",
        "R",
        "A[i]",
        "A[j-1]",
        "B[i][j]",
        "K[j]",
        "len(G[i])",
        "0",
        "3",
        "10^18",
        "i",
        "sum(A)",
        "max(B[i])",
    ];
    let number = prop::sample::select(leaves)
        .prop_map(String::from)
        .prop_recursive(3, 12, 2, |inner| {
            let forms = vec![
                "(@ + #)",
                "(@ * #)",
                "(@ / #)",
                "(@ % #)",
                "(@ ^ #)",
                "A[@ - #]",
                "sum(@ - #)",
                "max_count(@, #)",
                "abs(@ - #)",
            ];
            (prop::sample::select(forms), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
        });
    let forms = vec![
        "@ <= #",
        "@ == #",
        "tree(@, #)",
        "increasing(@, #)",
        "permutation(@ + #)",
    ];
    (prop::sample::select(forms), number.clone(), number)
        .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    #[test]
    fn any_constraint_is_rejected_at_a_place_in_it_or_can_be_checked(text in prop_oneof![soup(), condition(), ".*"]) {
        let shape = Shape::new(&EVERY_LINE, &[]);
        let data = shape.space().admit(EVERY_INPUT.as_bytes()).unwrap();
        match shape.description.constraint(&text) {
            Ok(parsed) => prop_assert_eq!(parsed.holds(&shape.description, &data), parsed.check_here(&shape.description, &data).is_ok()),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }

    #[test]
    fn any_line_is_rejected_at_a_place_in_it_or_can_be_read(text in soup(), input in "[0-9 \n]{0,20}") {
        let mut shape = Shape::new(&["N M"], &[]);
        match shape.description.add_line(&text) {
            Ok(()) => prop_assert!(!shape.verdict(&input).is_empty()),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }

    #[test]
    fn a_damaged_input_is_rejected_or_written_back_as_it_reads(at in 0..EVERY_INPUT.len(), patch in "[-0-9 \n#.x]{0,3}") {
        let shape = Shape::new(&EVERY_LINE, &[]);
        let input = format!("{}{patch}{}", &EVERY_INPUT[..at], &EVERY_INPUT[at + 1..]);
        if let Ok(data) = shape.space().admit(input.as_bytes()) {
            let written = shape.description.write(&data);
            prop_assert_eq!(shape.description.write(&shape.space().admit(&written).unwrap()), written);
        }
    }

    #[test]
    fn shortcuts_agree_with_the_plain_definitions(rows in prop::collection::vec((-3..3i64, -3..3i64), 0..8), bound in -3..3i64) {
        let input = rows.iter().fold(format!("{}\n", rows.len()), |text, (x, y)| text + &format!("{x} {y}\n"));
        let holds = |text: &str| Shape::new(&["N", "X[i] Y[i] for i in 0..N"], &[text]).verdict(&input) == "valid";
        prop_assert_eq!(holds("distinct(X, Y)"), (0..rows.len()).all(|i| !rows[..i].contains(&rows[i])));
        prop_assert_eq!(holds(&format!("X[i] < {bound}")), rows.iter().all(|row| row.0 < bound));
        prop_assert_eq!(holds(&format!("{bound} == Y[i]")), rows.iter().all(|row| row.1 == bound));
    }
}
