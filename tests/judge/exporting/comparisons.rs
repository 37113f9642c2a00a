//! Built-in comparisons, as flags or as a small checker.

use super::{QUICK_BUILDS, round_trip};
use crate::harness::{Site, has};
use crate::support::{LIMITS, column, items};

const CAT: &str =
    "#include <stdio.h>\nint main() { for (int c; (c = getchar()) != EOF;) putchar(c); }";
/// Words that some comparisons take for the same.
const ALIKE: [&[&str]; 5] = [
    &["yes", "YES", "Yes"],
    &["1000", "1000.4", "1001", "1e3", "+1000", "01000"],
    &["0", "-0", "0.0004", "0.1", "nan"],
    &["12345678901234567", "12345678901234568"],
    &[" ", " ", "  ", "\n", " \r\n", "\n\n"],
];

#[test]
fn each_comparison_accepts_the_same_outputs() {
    if !has(&["gcc", "g++"]) {
        return;
    }
    let (site, mut random) = (Site::new(), fastrand::Rng::with_seed(1));
    site.write("judge.toml", "").write("cat.c", CAT);
    let mut subtasks = String::new();
    for test in 0..100 {
        let (mut answer, mut output) = (String::new(), String::new());
        for kind in [random.usize(..4), 4, random.usize(..4), 4] {
            let word = random.choice(ALIKE[kind]).unwrap();
            answer += word;
            output += if random.usize(..3) == 0 {
                random.choice(ALIKE[kind]).unwrap()
            } else {
                word
            };
        }
        site.write(&format!("p/{test}.in"), output)
            .write(&format!("p/{test}.ans"), answer);
        subtasks += &format!("[[subtask]]\npoints = 1\ntests = [\"{test}.in\"]\n");
    }
    let passed = |problem: &str| {
        let solution = site.grade(&format!("cat.c -p {problem}"));
        column(&solution["subtasks"], "verdict")
    };
    let rules = [
        ("compare = \"lines\"", "kattis"),
        ("ignore_case = true", "cms"),
        ("compare = \"tokens\"", "kattis-2025"),
        ("compare = \"exact\"", "kattis"),
        ("compare = \"exact\"", "cms"),
        ("tolerance = 1e-3", "kattis"),
        ("absolute_tolerance = 0.5\nignore_case = true", "cms"),
        (
            "relative_tolerance = 1e-3\nexact_integers = true",
            "kattis-2025",
        ),
    ];
    for (rule, format) in rules {
        site.write(
            "p/problem.toml",
            format!(
                "{LIMITS}\nverbatim_tests = true\n{QUICK_BUILDS}\n[checker]\n{rule}\n{subtasks}"
            ),
        );
        let (ours, again) = (passed("p"), round_trip(&site, "p", format));
        let accepted = items(&ours)
            .iter()
            .filter(|verdict| *verdict == "AC")
            .count();
        assert!((10..90).contains(&accepted), "{rule}: {accepted}");
        assert_eq!(passed(&again), ours, "{rule} in {format}");
        for folder in ["out", "problems"] {
            std::fs::remove_dir_all(site.path(folder)).unwrap();
        }
    }
}
