//! How quickly `judge stress` tries inputs and finds one-token bugs, and how small it makes their inputs.

use crate::rig::{COMPILE, Rig, figure, median, medians, row, seconds};

/// Each is the text to find, and what it becomes.
const RUST_BUGS: &[(&str, &str)] = &[
    ("open: 0", "open: 1"),
    ("in 0..m", "in 1..m"),
    ("columns[x[i]]", "columns[y[i]]"),
    ("Pier::new(y[i]", "Pier::new(x[i]"),
    ("Pier::new(n, 0)", "Pier::new(n, 1)"),
    ("Pier::new(n, 0)", "Pier::new(m, 0)"),
    ("|pier| pier.length", "|pier| pier.next_fish"),
    ("other.length < pier.length", "other.length <= pier.length"),
    ("total.max(other.open)", "total.min(other.open)"),
    ("other.open) +", "other.best) +"),
    ("+ other.next_fish", "- other.next_fish"),
    ("total.max(without_catching)", "total.min(without_catching)"),
    ("other.length > pier.length", "other.length >= pier.length"),
    ("total.max(other.best)", "total.max(other.open)"),
    ("total += pier.next_fish", "total = pier.next_fish"),
    ("total.max(pier.open)", "total.min(pier.open)"),
    ("|pier| pier.best", "|pier| pier.open"),
];
const CPP_BUGS: &[(&str, &str)] = &[
    ("position + 1", "position + 2"),
    ("i < tree.size()", "i > tree.size()"),
    ("std::max(tree[i], value)", "std::min(tree[i], value)"),
    ("i > 0; i -=", "i > 1; i -="),
    ("std::pair<int, int>", "std::pair<int, short>"),
    ("rising.raise(row, total)", "rising.raise(row, weight)"),
    ("int i = 0; i < M", "int i = 1; i < M"),
    ("std::ranges::sort", "std::ranges::reverse"),
    ("column + 1 < N", "column + 1 <= N"),
    ("column + 1 < N", "column + 2 < N"),
    (
        "std::max(best_falling, best_two",
        "std::min(best_falling, best_two",
    ),
    ("std::max(best_falling, best_two", "std::max(best, best_two"),
    ("rising.before(row)", "falling.before(row)"),
    ("column > 0", "column >= 0"),
    ("column > 0", "column > 1"),
    (
        "std::max(best_two_columns_back, falling",
        "std::max(best_one_column_back, falling",
    ),
    ("std::max(best_falling, total)", "std::max(best, total)"),
    (
        "best_two_columns_back = best_one_column_back",
        "best_two_columns_back = best",
    ),
];

pub fn one_token_bugs(rig: &Rig) {
    // The same problem with no generators and only its sample, so that all must come from the
    // description.
    let mut bare: toml::Table = rig
        .read("problems/fish/problem.toml")
        .parse()
        .expect("TOML");
    bare.remove("tests");
    bare.insert(
        "subtask".into(),
        toml::Value::Array(vec![toml::toml! { points = 100 }.into()]),
    );
    bare.remove("solution");
    rig.write("problems/fish/bare.toml", bare.to_string());
    let mut bugs = Vec::new();
    for (file, changes) in [("full.rs", RUST_BUGS), ("full.cpp", CPP_BUGS)] {
        let source = rig.read(format!("solutions/{file}"));
        for (right, wrong) in changes {
            assert!(source.contains(right), "{file} has no `{right}`");
            bugs.push(format!("bugs/{}-{file}", bugs.len()));
            rig.write(&bugs[bugs.len() - 1], source.replacen(right, wrong, 1));
        }
    }
    // This compiles them all, so that the searches are timed after the compile.
    rig.output("judge run bugs --test sample", 1);
    rig.output("judge gen", 0);
    for (name, problem) in [
        ("stress", "problem.toml"),
        ("stress from the description alone", "bare.toml"),
    ] {
        let (mut fish, mut times) = (Vec::new(), Vec::new());
        for bug in &bugs {
            let mut output = Vec::new();
            let line =
                format!("judge stress {bug} --json --seed 1 --problem problems/fish/{problem}");
            times.push(seconds(|| {
                output = rig.command(&line).output().expect("judge to start").stdout
            }));
            let found: serde_json::Value = serde_json::from_slice(&output).expect("JSON");
            match found["input"].as_str() {
                Some(input) => fish.push(input.lines().count() as f64 - 1.0),
                None => println!("  not found: {bug}"),
            }
        }
        figure(
            &format!("{name}: bugs found"),
            &format!("{} of {}", fish.len(), bugs.len()),
            "all",
        );
        let most = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        figure(
            "  fish in the result: median, most",
            &format!("{}, {}", median(fish.clone()), most(&fish)),
            "3, 6",
        );
        figure(
            "  time after the compile: median, most",
            &format!("{:.2} s, {:.2} s", median(times.clone()), most(&times)),
            "2 s",
        );
    }
}

const SMALL_ARRAYS: &str = r#"#include <iostream>
#include <random>
int main(int, char **argv) {
  std::mt19937 random(atoi(argv[1]));
  int count = 1 + random() % 10;
  std::cout << count << '\n';
  while (count--) std::cout << 1 + random() % 1000 << " \n"[!count];
}
"#;
const ADDING: &str = r#"#include <iostream>
int main() {
  int count, value, sum = 0;
  for (std::cin >> count; count-- && std::cin >> value;) sum += value;
  std::cout << sum << '\n';
}
"#;
const ARRAYS_PROBLEM: &str = r#"time_limit = 1
memory_limit = 256
model = "model.cpp"
samples = ["1.in"]
input.lines = ["N", "A[1..=N]"]
input.constraints = ["1 <= N <= 10", "1 <= A[i] <= 1000"]
subtask = [{ points = 100 }]
"#;
const LOOP_INPUTS: usize = 1000;

pub fn time_for_each_input(rig: &Rig) {
    rig.write("arrays/problem.toml", ARRAYS_PROBLEM);
    rig.write("arrays/1.in", "1\n1\n");
    let mine = format!("{ADDING}int an_edit;\n");
    // The loop is timed with its programs linked as judge links them, and as g++ does by default.
    for (name, source) in [("gen", SMALL_ARRAYS), ("model", ADDING), ("mine", &mine)] {
        let path = format!("arrays/{name}");
        rig.write(format!("{path}.cpp"), source);
        rig.time(&format!("{COMPILE} {path}.cpp -o {path}-static"), 0);
        rig.time(&format!("g++ -O2 {path}.cpp -o {path}"), 0);
    }
    let in_a_loop = |kind: &str| {
        let script = format!(
            "cd arrays; for i in $(seq {LOOP_INPUTS}); do ./gen{kind} $i >in; ./mine{kind} <in >got; \
             ./model{kind} <in >want; cmp got want || exit 1; done"
        );
        rig.time(&format!("bash -c '{script}'"), 0) / LOOP_INPUTS as f64
    };
    let searching = |options: &str| {
        let (line, mut output) = (
            format!("judge stress arrays/mine.cpp --json --time 3{options}"),
            Vec::new(),
        );
        let time = seconds(|| output = rig.output(&line, 0));
        let result: serde_json::Value = serde_json::from_slice(&output).expect("JSON");
        let tried = ["tests", "random", "generated"].map(|kind| result["tried"][kind].as_f64());
        time / tried
            .into_iter()
            .sum::<Option<f64>>()
            .expect("what was tried")
    };
    searching(" --gen arrays/gen.cpp");
    let times = medians(5, |_| {
        [
            searching(""),
            searching(" --gen arrays/gen.cpp"),
            in_a_loop(""),
            in_a_loop("-static"),
        ]
    });
    let [drawn, generated, usual, all_static] = times.map(|time| time * 1000.0);
    row("stress: 1,000 small inputs", drawn, usual, "0.10");
    row("  most of them from --gen", generated, usual, "");
    row("  against a loop of static programs", drawn, all_static, "");
}
