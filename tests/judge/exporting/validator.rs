//! The validator that `[input]` becomes, against `judge validate`.

use super::QUICK_BUILDS;
use crate::harness::{Site, has};
use crate::support::{LIMITS, items};
use serde_json::json;
use std::process::{Command, Stdio};

const VARIANTS: usize = 250;

struct Layout {
    lines: &'static [&'static str],
    constraints: &'static [&'static str],
    /// A subtask for each, of which one of `inputs` must be a test.
    subtasks: &'static [&'static str],
    inputs: &'static [&'static str],
}

const LAYOUTS: &[Layout] = &[
    Layout {
        lines: &["N Q", "A[1..=N]", "", "L[j] R[j] for j in 0..Q"],
        constraints: &["0 <= N <= 9", "Q <= 9"],
        subtasks: &[
            "1 <= L[j] <= R[j] <= N",
            "permutation(A)",
            "sorted(A) and not increasing(L, R)",
            "A[i] - A[i+1] > 0 or decreasing(A) or nonincreasing(L)",
            "sum(R[j] - L[j] + 1) % 3 != 1 and -max(A) / 2 <= -2",
            "i != j => abs(A[i] - A[j]) >= 1",
            "A[L[j]] <= A[R[j]]",
            "max_count(A) == 2 => count(A[i] > min(A)) ^ 2 > min(N, Q, 1) + 3",
            "A[i] * 2^62 < 13835058055282163712 for i in 2..N",
            "A[i] * A[i] * A[i] < 10^30 and 7 / (N - 2) > 0 and A[i] < sum(A[i])",
        ],
        inputs: &[
            "3 2\n2 3 1\n1 2\n2 2\n",
            "4 2\n1 3 3 4\n\n2 4\n1 1\n",
            "0 0\n\n",
        ],
    },
    Layout {
        lines: &["N M", "U[i] V[i] for i in 0..M"],
        constraints: &["M <= 20"],
        subtasks: &[
            "tree(U, V)",
            "tree(U, V, 0)",
            "connected(U, V, N)",
            "simple(U, V)",
            "acyclic(U, V)",
            "forest(U, V)",
            "distinct(U, V) and not permutation(U, 0)",
        ],
        inputs: &[
            "4 3\n1 2\n2 3\n2 4\n",
            "3 4\n1 2\n2 3\n1 3\n3 2\n",
            "3 2\n0 1\n2 1\n",
            "1 0\n",
        ],
    },
    Layout {
        lines: &[
            "'BEGIN' T",
            "T cases:",
            "R C X:real",
            "G[r]:string for r in 0..R",
            "K[i] B[i][0..K[i]] for i in 0..C",
        ],
        constraints: &["1 <= T <= 3", "0 <= R <= 4"],
        subtasks: &[
            "len(G[r]) == C",
            "chars(G, '.#a-c') and count(G, '#') <= 2",
            "G[0][c] != '#' and G[r] < 'aa'",
            "sum(R * C) <= 3",
            "sum(sum(B)) > 5",
            "distinct(B[i])",
            "B[i][j] <= len(B[i]) + i",
            "0.25 <= X * 2 <= 3 and X % 0.5 < 0.3 and X ^ -1 < 4",
            "sum(X) < 2.6",
        ],
        inputs: &[
            "BEGIN 1\n2 2 0.5\n.a\n#b\n2 1 2\n1 2\n",
            "BEGIN 2\n1 1 1e0\na\n1 1\n1 2 1.25\nab\n0\n3 3 2 1\n",
        ],
    },
    Layout {
        lines: &[
            "N",
            "T[j]='add' L[j] R[j] | T[j]='get' L[j] | T[j]='all' K[j] X[j][0..K[j]] for j until 'end'",
            "S:line",
        ],
        constraints: &["N <= 9"],
        subtasks: &[
            "1 <= L[j] <= R[j] <= N",
            "count(T[j] == 'get') >= 1",
            "distinct(L)",
            "distinct(R) and distinct(L, R)",
            "X[j][k] < N",
            "max(R) <= 3",
            "len(S) <= 3 and len(T) < 4",
        ],
        inputs: &[
            "3\nadd 1 2\nget 3\nall 2 1 2\nend\na b\n",
            "2\nget 1\nget 2\nend\n\n",
            "5\nadd 1 4\nall 0\nadd 2 4\n\nend\nabcd\n",
        ],
    },
    Layout {
        lines: &[
            "cases until '0':",
            "N W:line",
            "A[0..] '0'",
            "T[j]=1 P[j] | T[j]=2 for j in 0..N",
        ],
        constraints: &["N <= 4"],
        subtasks: &["cases == 1", "len(A) >= 2", "P[j] <= N", "sum(len(W)) <= 4"],
        inputs: &[
            "2 a b\n4 5 0\n1 2\n2\n0\n",
            "1 x\n0\n2\n1 yz\n1 2 0\n1 1\n0\n",
        ],
    },
    Layout {
        lines: &["A[i] B[i]:real for i until end"],
        constraints: &["A[i] != 3"],
        subtasks: &["len(A) == 2", "A[i] < B[i]", "increasing(B)"],
        inputs: &["1 2\n2 2.5\n", "-1 .5\n"],
    },
];

const WORDS: &[&str] = &[
    "-1",
    "-0",
    "007",
    "+1",
    "1.5",
    "1e1",
    "1e999",
    "nan",
    "0x1",
    "5.",
    "a",
    "#",
    "ab",
    "get",
    "end",
    "9223372036854775807",
    "9223372036854775808",
    "-9223372036854775808",
];
const GAPS: &[&str] = &[
    " ", "\n", "\t", "\r\n", " \n", "\n\n", "\r", "\x0c", "\0", "\u{feff}", "",
];

/// With up to three small changes.
fn variant(input: &str, random: &mut fastrand::Rng) -> String {
    let pieces = input.split_inclusive([' ', '\n']);
    let pieces = pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.len() - 1)));
    let mut pieces = Vec::from_iter(pieces.map(String::from));
    for _ in 0..random.usize(1..=3) {
        let [word, other] = [(); 2].map(|()| 2 * random.usize(..pieces.len() / 2));
        match random.usize(..16) {
            0 | 1 => pieces[word] = random.choice(WORDS).unwrap().to_string(),
            2 | 3 => pieces[word + 1] = random.choice(GAPS).unwrap().to_string(),
            4 => pieces[word].insert_str(0, random.choice(GAPS).unwrap()),
            5 => pieces[word].clear(),
            6 | 7 => pieces[word] = pieces[other].clone(),
            _ if pieces[word].parse::<f64>().is_ok() => {
                pieces[word] = random.usize(..5).to_string()
            }
            _ => {}
        }
    }
    pieces.concat()
}

#[test]
fn it_agrees_on_valid_and_nearly_valid_inputs() {
    if !has(&["g++"]) {
        return;
    }
    let (site, mut random) = (Site::new(), fastrand::Rng::with_seed(1));
    for (number, layout) in LAYOUTS.iter().enumerate() {
        let subtasks = layout.subtasks.iter().map(|constraint| {
            format!(
                "[[subtask]]\npoints = 1\nconstraints = [{}]\n",
                json!(constraint)
            )
        });
        let file = format!(
            "{LIMITS}\ntests = [\"*.in\"]\nverbatim_tests = {}\n{QUICK_BUILDS}\n[input]\nlines = {}\nconstraints = {}\n{}[[subtask]]\npoints = 1\n",
            number % 2 == 1,
            json!(layout.lines),
            json!(layout.constraints),
            String::from_iter(subtasks)
        );
        site.write(&format!("{number}/problem.toml"), file);
        for (at, input) in layout.inputs.iter().enumerate() {
            site.write(&format!("{number}/{at}.in"), input)
                .write(&format!("{number}/{at}.ans"), "");
        }
        for at in 0..VARIANTS {
            let input = layout.inputs[at % layout.inputs.len()];
            site.write(&format!("inputs/{at}.in"), variant(input, &mut random));
        }
        site.judge(&format!("export --format cms out{number} -p ./{number}"))
            .exits(0);
        site.shell(&format!(
            "g++ -std=c++11 out{number}/gen/validator.cpp -o validator"
        ))
        .exits(0);
        let ours = site
            .judge(&format!("validate inputs -p ./{number} --json"))
            .json();

        let is_valid = |path: &str, subtask: usize| {
            let mut validator = Command::new(site.path("validator"));
            validator
                .arg(site.path(path))
                .arg(format!("subtask{subtask}"));
            match validator.stderr(Stdio::null()).status().unwrap().code() {
                Some(code @ (0 | 1)) => code == 0,
                other => panic!("{other:?} on {:?}", site.read(path)),
            }
        };
        let mut counts = vec![0; layout.subtasks.len() + 1];
        for file in items(&ours["files"]) {
            let path = file["path"].as_str().unwrap();
            let input = site.read(path);
            assert_eq!(is_valid(path, 0), file["valid"], "{input:?}: {file}");
            counts[0] += usize::from(file["valid"] == true);
            for id in (1..counts.len()).filter(|_| file["valid"] == true) {
                let is_in = items(&file["subtasks"]).contains(&json!(id));
                assert_eq!(
                    is_valid(path, id),
                    is_in,
                    "{input:?}: {}",
                    layout.subtasks[id - 1]
                );
                counts[id] += usize::from(is_in);
            }
        }
        // Each constraint has been both met and broken.
        let is_mixed = |count: &usize| (1..counts[0]).contains(count);
        assert!(
            counts[0] < VARIANTS && counts[1..].iter().all(is_mixed),
            "{number}: {counts:?}"
        );
    }
}
