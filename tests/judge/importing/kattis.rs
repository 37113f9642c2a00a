//! Kattis packages, legacy and 2025-09.

use super::*;
use crate::harness::has;

const MODERN: &str =
    "problem_format_version: 2025-09\nname: {sv: Summa, en: Sum}\nlimits: {time_limit: 5}\n";

/// Works as a checker or as an interactor, and ends with `RULING`.
const OUTPUT_VALIDATOR: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
    long long a, b, sum = 0;
    char path[200];
    fscanf(fopen(argv[1], "r"), "%lld %lld", &a, &b);
    printf("%lld %lld\n", a, b), fflush(stdout);
    scanf("%lld", &sum);
    snprintf(path, sizeof path, "%sscore.txt", argv[3]);
    RULING;
}"#;

/// The group `whole` has the test of `small` too, through links.
fn package(problem: &str) -> Site {
    let site = workspace();
    site.pack("problem.yaml", problem);
    for (name, test) in [
        ("sample/1", SAMPLE),
        ("secret/small/1", SMALL),
        ("secret/whole/2", LARGE),
    ] {
        site.pack_test(
            &format!("data/{name}.in"),
            &format!("data/{name}.ans"),
            test,
        );
    }
    site.pack_link("data/secret/whole/1.in", "../small/1.in")
        .pack_link("data/secret/whole/1.ans", "../small/1.ans");
    site.pack("submissions/accepted/right.c", SUM);
    site
}

#[test]
fn a_pass_fail_problem_is_one_subtask_with_its_samples() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("name: Sum\nlimits: {memory: 300, code: 64}\n");
    site.pack("submissions/wrong_answer/narrow.c", SUM_IN_32_BITS)
        .pack("submissions/accepted/right.hs", "");
    site.pack("input_validators/check.c", VALIDATOR.replace("VALID", "42"))
        .pack("input_validators/check.ctd", "");
    site.pack("problem_statement/problem.tex", "");
    let imported = site.import("");
    assert_eq!(outline(&imported), json!([[0, 0, 1], [1, 100, 3]]));
    assert_eq!(imported["memory_limit_kib"], 300 << 10);
    assert_notes(&imported["guesses"], &["5 times the slowest accepted run"]);
    assert_notes(
        &imported["left_out"],
        &["accepted/right.hs", "check.ctd", "no effect: code"],
    );
    assert_eq!(imported["not_copied"], json!([]));
    assert_eq!(expected(&site, "passes"), json!([[1], []]));
    site.agrees_with_the_jury("2 solutions");
}

#[test]
fn the_default_validator_follows_its_flags() {
    let site = workspace();
    site.pack_test("data/secret/1.in", "data/secret/1.ans", ["", "Yes 0.5\n"])
        .pack(".timelimit", "2.5\n");
    site.write("mine/1.out", "yes\n0.501");
    for (flags, score) in [
        ("", 0),
        ("float_tolerance 0.01", 100),
        ("float_tolerance 0.01 case_sensitive", 0),
    ] {
        site.pack(
            "problem.yaml",
            format!("type: submit-answer\nvalidator_flags: {flags}"),
        );
        assert_eq!(
            site.judge("import pkg --name sum --json").exits(0).json()["time_limit_ms"],
            2500
        );
        assert_eq!(site.score("mine"), score, "{flags}");
        std::fs::remove_dir_all(site.path("problems/sum")).unwrap();
    }
    site.pack("problem.yaml", "validator_flags: float_tolerance")
        .refuses("pkg", "needs a number after it");
}

#[test]
fn legacy_groups_score_as_the_default_grader_does() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("type: scoring\n");
    site.pack("domjudge-problem.ini", "timelimit='5'\n");
    site.pack(
        "data/testdata.yaml",
        "on_reject: continue\ngrader_flags: ignore_sample",
    );
    site.pack(
        "data/secret/testdata.yaml",
        "grader_flags: first_error accept_if_any_accepted",
    );
    site.pack(
        "data/secret/small/testdata.yaml",
        "accept_score: 30\ngrader_flags: min\ninput_validator_flags: small",
    );
    site.pack(
        "data/secret/whole/testdata.yaml",
        "accept_score: 35\ngrader_flags: sum always_accept",
    );
    site.pack(
        "input_validators/check/check.c",
        VALIDATOR.replace("VALID", "42"),
    );
    site.pack("submissions/partially_accepted/narrow.c", SUM_IN_32_BITS);
    let imported = site.import("");
    assert_eq!(
        outline(&imported),
        json!([[0, 0, 1], [1, 30, 1], [2, 70, 2]])
    );
    assert_eq!([&imported["tests"], &imported["time_limit_ms"]], [3, 5000]);
    assert_eq!(
        site.imported_file()["subtask"][0]["validator_args"],
        json!(["small"])
    );
    assert_eq!(site.score("narrow.c"), 65);
    site.agrees_with_the_jury("2 solutions");

    site.pack(
        "data/secret/testdata.yaml",
        "grading: custom\ngrader_flags: 7",
    );
    site.pack(
        "data/secret/small/testdata.yaml",
        "grading: default\naccept_score: 30\ngrader_flags: min",
    );
    site.edit(
        "pkg/data/secret/whole/testdata.yaml",
        "accept_score",
        "grading: default\naccept_score",
    );
    site.refuses("pkg --name custom", "graders/ has no program");
    let doubler = r#"#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
    double score, sum = atof(argv[1]);
    while (scanf("%*s %lf", &score) == 1) sum += 2 * score;
    printf("AC %f\n", sum);
}"#;
    site.pack("graders/double.c", doubler).import_anew("");
    assert_eq!(site.score("narrow.c"), 137);
}

#[test]
fn a_legacy_validator_gives_points() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("type: scoring\nvalidation: custom score\n");
    let ruling = "fputs(sum == a + b ? \"50\" : \"10\", fopen(path, \"w\")); return 42";
    site.pack(
        "output_validators/check/check.c",
        OUTPUT_VALIDATOR.replace("RULING", ruling),
    );
    site.pack(
        "data/testdata.yaml",
        "on_reject: continue\ngrader_flags: ignore_sample always_accept",
    );
    site.import_anew("--time-limit 5");
    let report = site.judge("run right.c narrow.c -p sum --json").json();
    assert_eq!(report["scale"]["unbounded"], true);
    assert_eq!([site.score("right.c"), site.score("narrow.c")], [150, 110]);
    site.pack(
        "data/secret/small/testdata.yaml",
        "range: 0 50\ngrader_flags: min",
    );
    site.pack(
        "data/secret/whole/testdata.yaml",
        "range: 0 60\ngrader_flags: min",
    );
    site.import_anew("--time-limit 5");
    assert_eq!([site.score("right.c"), site.score("narrow.c")], [100, 60]);
}

#[test]
fn modern_groups_keep_their_dependencies_and_expectations() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package(&format!(
        "{MODERN}type: [scoring, interactive]\nconstants: {{wrong: 43, most: {{value: 70}}}}"
    ));
    site.pack(
        "output_validator/check.c",
        OUTPUT_VALIDATOR.replace("RULING", "return sum == a + b ? 42 : {{wrong}}"),
    );
    site.pack(
        "data/secret/small/test_group.yaml",
        "max_score: 30\nrequire_pass: sample",
    );
    site.pack(
        "data/secret/whole/test_group.yaml",
        "max_score: {{most}}\nscore_aggregation: sum\nrequire_pass: secret/small",
    );
    site.pack("submissions/rejected/narrow.c", SUM_IN_32_BITS);
    let rules = "rejected/narrow.*:\n  score: 65\n  message: no\n  '{sample,secret/small}': {permitted: [AC]}\n";
    let imported = site.pack("submissions/submissions.yaml", rules).import("");
    assert_eq!(
        [&imported["title"], &imported["kind"]],
        ["Sum", "interactive"]
    );
    assert_notes(&imported["left_out"], &["no effect: message"]);
    assert_eq!(
        column(&site.imported_file()["group"], "requires"),
        json!([null, null, null, ["sample"], ["secret/small"]])
    );
    assert_eq!(expected(&site, "passes"), json!([[1, 2], [1]]));
    assert_eq!(expected(&site, "score"), json!([null, 65]));
    site.agrees_with_the_jury("2 solutions");
}

#[test]
fn included_files_go_with_every_solution() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package(MODERN);
    site.pack("include/c/driver.c", GRADER)
        .pack("include/c/sum.h", HEADER);
    site.pack("include/c/zero.txt", "0").pack("include/c/library.c", "#include <stdio.h>\nint zero() { int z = 1; fscanf(fopen(\"zero.txt\", \"r\"), \"%d\", &z); return z; }");
    site.pack("submissions/accepted/right.c", FUNCTION)
        .import("");
    site.write(
        "user.c",
        format!(
            "int zero();\n{}",
            FUNCTION.replace("a + b", "a + b + zero()")
        ),
    );
    assert_eq!(site.score("user.c"), 100);
    assert_eq!(site.write("function.c", FUNCTION).score("function.c"), 100);
}

#[test]
fn what_cannot_be_graded_is_refused() {
    let site = package("");
    for (problem, cause) in [
        ("type: multi-pass", "asks for an output validator"),
        ("validation: custom", "asks for an output validator"),
        ("limits: {memory: plenty}", "`memory` is not a number"),
        ("name: [", "cannot understand the package's problem.yaml"),
    ] {
        site.pack("problem.yaml", problem).refuses("pkg", cause);
    }
    site.pack("problem.yaml", format!("{MODERN}type: scoring"));
    site.pack(
        "data/secret/small/test_group.yaml",
        "score_aggregation: most",
    )
    .refuses("pkg", "and not `most`");
    site.pack(
        "data/secret/small/test_group.yaml",
        "require_pass: secret/none",
    )
    .refuses("pkg", "`secret/none`");
}

#[test]
fn a_lower_score_ranks_first_where_the_objective_is_min() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("type: scoring\nvalidation: custom score\ngrading: {objective: min}\n");
    let ruling = "fputs(sum == a + b ? \"1\" : \"9\", fopen(path, \"w\")); return sum ? 42 : 43";
    site.pack(
        "output_validators/check.c",
        OUTPUT_VALIDATOR.replace("RULING", ruling),
    );
    site.pack("data/testdata.yaml", "grader_flags: ignore_sample")
        .pack("data/secret/testdata.yaml", "grader_flags: sum");
    site.import_anew("--time-limit 5");
    site.write("class/a/silent.c", "int main() {}")
        .write("class/b/narrow.c", SUM_IN_32_BITS)
        .write("class/c/right.c", SUM);
    site.judge("run class -p sum")
        .prints("A lower score is better")
        .words("silent.c - WA");
    let class = site.judge("report --by-student --json").json();
    assert_eq!(column(&class["students"], "name"), json!(["c", "b", "a"]));
    assert_eq!(
        column(&class["students"], "scores"),
        json!([{"sum": 3.0}, {"sum": 11.0}, {}])
    );
}

#[test]
fn every_output_validator_must_accept() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("validation: custom\n");
    site.pack("output_validators/a_lenient.c", "int main() { return 42; }");
    site.pack(
        "output_validators/b_strict.c",
        OUTPUT_VALIDATOR.replace("RULING", "return sum == a + b ? 42 : 43"),
    );
    site.import_anew("--time-limit 5");
    assert_eq!([site.score("right.c"), site.score("narrow.c")], [100, 0]);
}

#[test]
fn a_validator_is_built_and_run_by_its_scripts() {
    if !has(&["gcc", "bash"]) {
        return;
    }
    let site = package("validation: custom\n");
    site.pack("output_validators/check/check.c", OUTPUT_VALIDATOR);
    site.pack(
        "output_validators/check/build",
        "#!/bin/sh\ngcc '-DRULING=return sum == a + b ? 42 : 43' check.c -o run\nchmod +x run\n",
    );
    assert_eq!(site.import_anew("--time-limit 5")["caveats"], json!([]));
    assert_eq!([site.score("right.c"), site.score("narrow.c")], [100, 0]);
}

#[test]
fn expected_grades_are_by_group_and_nested_samples_keep_the_validators() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("type: scoring\n");
    site.pack(
        "data/testdata.yaml",
        "on_reject: continue\ngrader_flags: ignore_sample",
    );
    site.pack("data/secret/testdata.yaml", "grader_flags: always_accept");
    for group in ["small", "whole"] {
        site.pack(
            &format!("data/secret/{group}/testdata.yaml"),
            "accept_score: 50\ngrader_flags: min",
        );
    }
    site.pack_test(
        "data/sample/more/2.in",
        "data/sample/more/2.ans",
        ["5 5\n", "10\n"],
    );
    site.pack("input_validators/check.c", VALIDATOR.replace("VALID", "42"));
    site.pack(
        "submissions/partially_accepted/narrow.c",
        format!("// @EXPECTED_GRADES@ AC WA\n{SUM_IN_32_BITS}"),
    );
    site.import_anew("--time-limit 5");
    assert_eq!(expected(&site, "passes"), json!([[1, 2], [1]]));
    assert_eq!(
        site.imported_file()["validator"][0]["program"],
        "input_validators/check.c"
    );
    site.agrees_with_the_jury("2 solutions");
}

#[test]
fn points_beyond_a_test_s_worth_are_a_fault_of_the_validator() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package(&format!("{MODERN}type: scoring"));
    let ruling = r#"if (sum != a + b) fputs("50", fopen(path, "w")); return 42"#;
    site.pack(
        "output_validator/check.c",
        OUTPUT_VALIDATOR.replace("RULING", ruling),
    );
    site.pack(
        "data/secret/small/test_group.yaml",
        "max_score: 30\nrequired_pass: sample",
    )
    .pack(
        "data/secret/whole/test_group.yaml",
        "max_score: 70\nscore_aggregation: sum",
    );
    assert_notes(
        &site.import_anew("")["caveats"],
        &["no effect: required_pass"],
    );
    let result = site.judge("run narrow.c -p sum --json").json()["solutions"][0].take();
    assert_eq!(
        [&result["verdict"], &result["score"]],
        [&json!("JE"), &json!(0)]
    );
    assert!(
        result["message"].as_str().unwrap().contains("from 0 to 35"),
        "{result}"
    );
}

#[test]
fn a_pass_fail_problem_may_ignore_its_samples_and_names_other_rules() {
    if !has(&["gcc"]) {
        return;
    }
    let site = package("name: Sum");
    site.pack("data/sample/1.ans", "4\n")
        .pack("data/testdata.yaml", "grader_flags: ignore_sample");
    site.import_anew("--time-limit 5");
    assert_eq!(site.score("right.c"), 100);
    site.pack(
        "data/secret/testdata.yaml",
        "grader_flags: accept_if_any_accepted",
    );
    assert_notes(
        &site.import_anew("--time-limit 5")["caveats"],
        &["data/secret has its own rule"],
    );
}
