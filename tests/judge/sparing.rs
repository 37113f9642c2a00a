//! `judge run` makes a generated test only while it can change the score.

use crate::harness::{Site, has};
use crate::support::*;
use serde_json::{Value, json};

/// `N K` makes N numbers, each K. The answer is their sum.
const GENERATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
  for (int i = 0; i < atoi(argv[1]); i++) printf("%s\n", argv[2]);
}
"#;

/// It is wrong where `bug` holds of the count `n` and the last number `k`.
fn adding(bug: &str) -> String {
    format!(
        "#include <stdio.h>\nint main() {{ int n = 0, k, sum = 0;\n\
         while (scanf(\"%d\", &k) == 1) n++, sum += k;\nprintf(\"%d\\n\", sum + ({bug})); }}\n"
    )
}

fn site() -> Option<Site> {
    if !has(&["gcc"]) {
        return None;
    }
    let site = Site::new().with_own_cache();
    site.write(
        "problem.toml",
        format!(
            "{LIMITS}\ngenerator = \"gen.c\"\nmodel = \"model.c\"\n\
             [[subtask]]\npoints = 30\ngenerate = [\"{{9,3}} {{1..3}}\"]\n\
             [[subtask]]\npoints = 70\ngenerate = [\"2000 {{1..20}}\"]\n"
        ),
    );
    site.write("gen.c", GENERATOR).write("model.c", adding("0"));
    site.write("wrong.c", adding("1"))
        .write("small.c", adding("n > 9"))
        .write("large.c", adding("n <= 9"));
    Some(site)
}

fn run(site: &Site, arguments: &str) -> Value {
    site.judge(&format!("run {arguments} --json")).json()
}

fn made(report: &Value) -> usize {
    report["outline"]["made"].as_object().unwrap().len()
}

/// What must not depend on which tests were made.
fn gist(report: &Value) -> Value {
    let solution = &report["solutions"][0];
    let subtasks = items(&solution["subtasks"]).iter().map(|subtask| {
        let mut names = Vec::from_iter(items(&subtask["tests"]).iter().map(Value::as_str));
        names.sort();
        json!([subtask["score"], subtask["verdict"], names])
    });
    json!([
        solution["score"],
        items(&solution["tests"]).len(),
        Value::from_iter(subtasks),
        solution["failure"]["input"]
    ])
}

fn forget(site: &Site, folders: &[&str]) {
    for folder in folders {
        std::fs::remove_dir_all(site.path(folder)).unwrap();
    }
}

/// The builds stay, as they take the time.
const TESTS: &str = ".cache/judge-cache-1/files";

fn standing(site: &Site) -> Value {
    let report = site.judge("report --json").exits(0).json();
    json!([
        report["contest_total"],
        column(&report["history"], "counts")
    ])
}

#[test]
fn the_result_is_that_of_all_tests_whatever_the_jobs() {
    let Some(site) = site() else { return };
    site.write("late.c", adding("k == 20"))
        .write("hidden.c", adding("n > 9 || k == 3"))
        .write("broken.c", "no");
    for (solution, score, count) in [
        ("wrong.c", 0, 2),
        ("small.c", 30, 7),
        ("large.c", 70, 21),
        ("late.c", 30, 26),
        ("hidden.c", 0, 4),
        ("broken.c", 0, 2),
        ("model.c", 100, 26),
    ] {
        let cold = ["-j1", "-j3"].map(|jobs| {
            let report = run(&site, &format!("{solution} {jobs}"));
            forget(&site, &[TESTS, ".judge"]);
            report
        });
        let whole = run(&site, &format!("{solution} --all"));
        forget(&site, &[TESTS, ".judge"]);
        assert_eq!(whole["solutions"][0]["score"], score, "{solution}");
        assert_eq!(made(&whole), 26);
        for report in &cold {
            assert_eq!(
                (made(report), gist(report)),
                (count, gist(&whole)),
                "{solution}"
            );
            assert_eq!(report["conditions"] == whole["conditions"], count == 26);
        }
    }
}

#[test]
fn a_large_failure_does_not_hide_a_tiny_one() {
    let Some(site) = site() else { return };
    site.write("big.in", "1\n".repeat(1000));
    site.edit(
        "problem.toml",
        "points = 30",
        "points = 30\ntests = [\"big.in\"]",
    );
    let report = run(&site, "wrong.c");
    assert_eq!(report["solutions"][0]["failure"]["input"], "1\n1\n1\n");
    assert_eq!(made(&report), 7);
}

#[test]
fn runs_that_made_different_tests_count_together() {
    let Some(site) = site() else { return };
    site.write("1.json", run(&site, "small.c").to_string());
    run(&site, "large.c --subtask 2");
    assert_eq!(standing(&site), json!([100, [true, true]]));

    // Neither a lost cache nor a comment changes what the tests are.
    forget(&site, &[TESTS]);
    site.write("gen.c", format!("{GENERATOR}// a comment\n"));
    site.write("2.json", run(&site, "wrong.c").to_string());
    assert_eq!(standing(&site), json!([100, [true, true, true]]));
    site.judge("report 1.json 2.json")
        .words("Not every run made every test");
    let merged = site.judge("report 1.json 2.json --json").exits(0).json();
    assert_eq!(column(&merged["solutions"], "score"), json!([30, 0]));

    site.edit("gen.c", "i = 0", "i = -1");
    site.write("3.json", run(&site, "wrong.c").to_string());
    assert_eq!(standing(&site), json!([0, [false, false, false, true]]));
    site.judge("report 1.json 3.json")
        .exits(2)
        .says("different tests");
}

#[test]
fn a_run_with_unmade_tests_stops_counting_when_its_limits_or_answers_change() {
    let Some(site) = site() else { return };
    run(&site, "small.c");
    site.edit("problem.toml", "5.0", "4.0");
    assert!(made(&run(&site, "small.c")) < 26);
    assert_eq!(standing(&site), json!([30, [false, true]]));
    site.write("model.c", adding("n == 3"));
    run(&site, "small.c");
    assert_eq!(standing(&site), json!([0, [false, false, true]]));
}

#[test]
fn a_test_that_changed_while_its_line_was_away_is_noticed() {
    let Some(site) = site() else { return };
    run(&site, "small.c");
    site.edit("problem.toml", "{9,3} {1..3}", "3 {1..3}");
    run(&site, "wrong.c");
    site.edit("problem.toml", "3 {1..3}", "{9,3} {1..3}").edit(
        "gen.c",
        "atoi(argv[1])",
        "atoi(argv[1]) + (*argv[1] == '9')",
    );
    assert_eq!(run(&site, "large.c")["solutions"][0]["score"], 70);
    let report = site.judge("report --json").json();
    assert_eq!(report["contest_total"], 70, "{report}");
}

#[test]
fn after_a_run_on_all_tests_each_run_has_them_all() {
    let Some(site) = site() else { return };
    // As a release that made every test stored it.
    let mut earlier = run(&site, "large.c --all");
    earlier.as_object_mut().unwrap().remove("outline");
    forget(&site, &[TESTS, ".judge"]);
    site.write(".judge/history/0.json", earlier.to_string());
    assert_eq!(run(&site, "small.c")["conditions"], earlier["conditions"]);
    assert_eq!(standing(&site), json!([100, [true, true]]));
}

#[test]
fn a_stored_run_with_unmade_tests_keeps_counting() {
    let Some(site) = site() else { return };
    site.write(
        ".judge/history/0.json",
        include_str!("../fixtures/released/history-with-unmade-tests.json"),
    );
    run(&site, "large.c");
    assert_eq!(standing(&site), json!([100, [true, true]]));
    run(&site, "model.c");
    assert_eq!(standing(&site), json!([100, [true, true, true]]));
}
