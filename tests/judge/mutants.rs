//! How `judge check --mutants` makes, answers and judges new inputs.

use crate::harness::{Site, has};
use crate::support::{column, items};
use serde_json::{Value, json};

/// Returns a C program that reads `n` and prints `answer`.
fn printing(format: &str, answer: &str) -> String {
    format!(
        "#include <stdio.h>\nint main() {{ int n; if (scanf(\"%d\", &n)) return !printf(\"{format}\\n\", {answer}); }}\n"
    )
}

fn problem(site: &Site, rest: &str) {
    let head = "time_limit = 5\nmemory_limit = 64\nmodel = \"right.c\"\n";
    site.write("problem.toml", format!("{head}{rest}"));
}

fn mutants(site: &Site, arguments: &str, code: i32) -> Value {
    let line = format!("check --json --time 60 --mutants {arguments}");
    site.judge(&line).exits(code).json()["mutants"].take()
}

#[test]
fn each_subtask_judges_mutants_with_its_own_checker_arguments() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let subtask = |points, tolerance| {
        format!(
            "[[subtask]]\npoints = {points}\ntests = [\"1.in\"]\nchecker_args = [\"float_tolerance\", \"{tolerance}\"]\n"
        )
    };
    let head = "checker = { compare = \"kattis\" }\ninput = { lines = [\"N\"], constraints = [\"1 <= N <= 4\"] }\n";
    site.write("1.in", "3\n")
        .write("right.c", printing("%.9f", "n / 3.0"))
        .write("short.c", printing("%.4f", "n / 3.0 + 1e-9"));
    problem(&site, &format!("{head}{}", subtask(100, "1e-2")));
    let report = mutants(&site, "short.c", 0);
    assert!(
        report["solutions"][0]["unproven"].as_u64() > Some(0),
        "{report}"
    );
    problem(
        &site,
        &format!("{head}{}{}", subtask(50, "1e-2"), subtask(50, "1e-8")),
    );
    let holes = &mutants(&site, "short.c", 1)["holes"];
    assert!(
        items(holes)
            .iter()
            .all(|hole| hole["subtasks"] == json!([2])),
        "{holes}"
    );
}

#[test]
fn with_no_description_one_is_inferred_and_called_a_guess() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    problem(&site, "[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n");
    site.write("right.c", printing("%d", "n < 5"))
        .write("1.in", "1\n")
        .write("2.in", "9\n");
    let report = mutants(&site, "right.c", 1);
    assert_eq!(report["inferred"], true);
    assert!(!items(&column(&report["holes"], "guessed")).contains(&false.into()));
    site.judge("check --mutants right.c --time 60 --fix")
        .exits(0)
        .words("a guess from the tests")
        .words("valid only by a guess");
    mutants(&site, "right.c", 0);

    site.write("valid.c", "int main() {}")
        .write("right.c", printing("%d", "n < 8"));
    problem(
        &site,
        "validator = \"valid.c\"\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n",
    );
    assert_eq!(mutants(&site, "right.c", 1)["holes"][0]["guessed"], false);
}

#[test]
fn with_no_way_to_make_inputs_no_mutant_is_graded() {
    if has(&["gcc"]) {
        let site = Site::new();
        problem(&site, "[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n");
        site.write("right.c", printing("%d", "n < 5"))
            .write("1.in", "1 2 5\n6\n")
            .write("2.in", "1\n3\n1\n2 3\n")
            .write("3.in", "7 40\n1 1 1 1 1\n");
        let ran = site.judge("check --mutants right.c").exits(2);
        assert!(ran.err.matches("grading").count() <= 1, "{ran}");
        ran.says("no way to make new inputs");
    }
}
