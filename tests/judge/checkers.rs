//! Built-in comparisons, and checker programs in each convention.

use crate::harness::{Site, has};
use crate::support::{LIMITS, column};
use serde_json::{Value, json};

/// The results of outputs that all have the same answer. Nothing is run but the checker.
fn checked(site: &Site, table: &str, answer: &str, outputs: &[&str]) -> Value {
    let subtask = "[[subtask]]\npoints = 100\ntests = [\"data/*.in\"]";
    site.write(
        "problem.toml",
        format!("{LIMITS}\noutput_only = true\n{subtask}\n[checker]\n{table}\n"),
    );
    for (index, output) in outputs.iter().enumerate() {
        site.write(&format!("data/{index:02}.in"), format!("input {index}\n"));
        site.write(&format!("data/{index:02}.ans"), answer)
            .write(&format!("mine/{index:02}.out"), output);
    }
    site.grade("mine --all")["tests"].take()
}

#[test]
fn each_comparison_forgives_what_it_says_and_no_more() {
    let outputs = [
        "Yes 0.5\n200\n",
        " Yes \t0.5\r\n200\n\n",
        "Yes\n0.5 200",
        "yes 0.5\n200\n",
        "Yes 0.5000001\n2e2\n",
        "Yes 0.505\n200\n",
        "Yes 0.5\n201\n",
        "Yes 0.5\n200 0\n",
        "Yes 0.5\n",
    ];
    for (table, accepted) in [
        ("compare = \"exact\"", "+--------"),
        ("", "++-------"),
        ("ignore_case = true", "++-+-----"),
        ("compare = \"tokens\"", "+++------"),
        ("compare = \"floats\"", "+++-+----"),
        ("absolute_tolerance = 0.006", "+++-++---"),
        ("relative_tolerance = 0.006", "+++-+-+--"),
        ("tolerance = 0.006", "+++-+++--"),
    ] {
        let expected: Value = accepted
            .chars()
            .map(|mark| if mark == '+' { "AC" } else { "WA" })
            .collect();
        assert_eq!(
            column(
                &checked(&Site::new(), table, outputs[0], &outputs),
                "verdict"
            ),
            expected,
            "{table}"
        );
    }
}

/// Checks that its files come in the order given by its last argument, then does as the output
/// says: an exit code, and lines that each name a file and its text.
const OBEDIENT: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void expect(const char *path, int letter) { if (fgetc(fopen(path, "r")) != letter) abort(); }
int main(int argc, char **argv) {
    char order = argv[argc - 1][0], name[99], text[4000], path[200];
    expect(argv[1], 'i'), expect(argv[order == 't' ? 3 : 2], 'a');
    FILE *output = order == 'k' ? stdin : fopen(argv[order == 't' ? 2 : 3], "r");
    int code;
    if (fscanf(output, "%d", &code) != 1) abort();
    while (fscanf(output, "%98s %3999[^\n]", name, text) == 2) {
        snprintf(path, sizeof path, "%s%s", argv[3], name);
        fprintf(!strcmp(name, "out") ? stdout : !strcmp(name, "err") ? stderr : fopen(path, "w"), "%s\n", text);
    }
    return code;
}"#;

/// Each case is an output for `OBEDIENT`, a verdict, an outcome and a part of the message.
#[track_caller]
fn assert_rulings(protocol: &str, keys: &str, cases: &[(&str, &str, f64, &str)]) {
    let site = Site::new();
    site.write("checker.c", OBEDIENT);
    let table = format!(
        "program = \"checker.c\"\nprotocol = \"{protocol}\"\nargs = [\"{protocol}\"]\n{keys}"
    );
    let tests = checked(
        &site,
        &table,
        "answer\n",
        &cases.iter().map(|case| case.0).collect::<Vec<_>>(),
    );
    for (index, (output, verdict, outcome, message)) in cases.iter().enumerate() {
        let test = &tests[index];
        assert_eq!(
            json!([test["verdict"], test["outcome"].as_f64()]),
            json!([verdict, outcome]),
            "{output}: {test}"
        );
        assert!(
            test["message"].as_str().unwrap().contains(message),
            "{output}: {test}"
        );
    }
}

#[test]
fn a_cms_checker_prints_its_outcome() {
    if !has(&["gcc"]) {
        return;
    }
    let cases = [
        (
            "0 out 1.0\nerr translate:success",
            "AC",
            1.0,
            "output is correct",
        ),
        ("0 out 2.5e-1\nerr a quarter", "PA", 0.25, "a quarter"),
        (
            "0 out 0\nerr translate:wrong",
            "WA",
            0.0,
            "output is not correct",
        ),
        ("0 out 1.5", "JE", 0.0, "checker.c gave the outcome 1.5"),
        ("0 out -1", "JE", 0.0, "not from 0 to 1"),
        ("0 out nan", "JE", 0.0, "not from 0 to 1"),
        ("0 out ok", "JE", 0.0, "is its `protocol` right?"),
        ("1 out 1", "JE", 0.0, "exited with code 1"),
        ("crash", "JE", 0.0, "SIGABRT"),
    ];
    assert_rulings("cms", "", &cases);
}

#[test]
fn a_testlib_checker_rules_by_its_exit_code() {
    if !has(&["gcc"]) {
        return;
    }
    let talkative = format!("7 err {}\nerr points 0.75 at last", "x".repeat(3000));
    let cases = [
        ("0 err ok 3 numbers", "AC", 1.0, "3 numbers"),
        ("1 err wrong answer 1st differs", "WA", 0.0, "1st differs"),
        ("2", "WA", 0.0, ""),
        ("3 err FAIL bad answer", "JE", 0.0, "bad answer"),
        ("7 err points 0.25 so so", "PA", 0.25, "so so"),
        (&talkative, "PA", 0.75, "at last"),
        ("7 err points 12", "JE", 0.0, "not from 0 to 1"),
        ("40 err partially correct (40) fair", "PA", 0.4, "fair"),
        ("3 err partially correct (3) ", "PA", 0.03, ""),
        ("0 err partially correct (0) ", "WA", 0.0, ""),
        (
            "1 err wrong answer found\nerr partially correct (100)",
            "WA",
            0.0,
            "",
        ),
    ];
    assert_rulings("testlib", "", &cases);
    let scaled = [
        ("7 err points 12", "PA", 0.6, ""),
        ("5 err partially correct (5)", "PA", 0.25, ""),
    ];
    assert_rulings("testlib", "full_score = 20", &scaled);
}

#[test]
fn a_kattis_validator_leaves_its_score_in_a_folder() {
    if !has(&["gcc"]) {
        return;
    }
    let cases = [
        ("42 score.txt 5", "PA", 0.25, ""),
        ("42", "AC", 1.0, ""),
        ("42 score_multiplier.txt 0.5", "PA", 0.5, ""),
        ("43 judgemessage.txt too long", "WA", 0.0, "too long"),
        ("43 score.txt 20", "WA", 0.0, ""),
        ("42 score.txt much", "JE", 0.0, "not a number"),
        ("0", "JE", 0.0, "exited with code 0"),
    ];
    assert_rulings("kattis", "full_score = 20", &cases);
}

#[test]
fn a_new_input_gets_the_checker_arguments_of_its_subtask() {
    if !has(&["python3"]) {
        return;
    }
    let subtask = |name: &str, bound: u32, tolerance: &str| {
        format!(
            "[[subtask]]\npoints = 50\ntests = [\"{name}.in\"]\nconstraints = [\"N <= {bound}\"]\nchecker_args = [\"float_absolute_tolerance\", \"{tolerance}\"]\n"
        )
    };
    let top = "model = \"model.py\"\n[checker]\ncompare = \"kattis\"\n[input]\nlines = [\"N\"]\n";
    let site = Site::new();
    site.write(
        "problem.toml",
        format!(
            "{LIMITS}\n{top}{}{}",
            subtask("a", 9, "0.01"),
            subtask("b", 99, "0.5")
        ),
    )
    .write("a.in", "1\n")
    .write("b.in", "50\n")
    .write("new.in", "2\n")
    .write("model.py", "print(input())")
    .write("near.py", "print(int(input()) + 0.25)");
    site.judge("run near.py --test new.in").exits(1);
    site.judge("run near.py --test new.in --subtask 2").exits(0);
    // The command that stress suggests must judge the input as the search did.
    site.edit("problem.toml", "0.01", "0.9")
        .edit("problem.toml", "0.5", "0.01");
    let found = site
        .judge("stress near.py --subtask 2 --inputs 5 --json")
        .exits(1)
        .json();
    site.shell(found["replay"].as_str().unwrap()).exits(1);
}
