//! CMS communication tasks. The scripts of the scenes are spelled out in `tests/fixtures/dialogue`.

use crate::dialogue::{HASTY, PATIENT, assert_verdicts, exchange, problem};
use crate::harness::{Site, has};

const STDIO: &str = "";
const ARGUMENTS: &str = "fifo_arguments = true";

fn managed(time_limit: &str, keys: &str) -> Site {
    problem(
        time_limit,
        &format!("protocol = \"cms\"\nargs = [\"cms\"]\n{keys}"),
    )
}

#[test]
fn a_manager_opens_its_fifos_in_either_order_or_late() {
    if !has(&["gcc"]) {
        return;
    }
    for keys in [STDIO, ARGUMENTS] {
        let scenes = [
            ("iotg y", "AC"),
            ("oitg y", "AC"),
            ("tzg y", "AC"),
            ("ztxg ey", "AC"),
            ("txzge y", "AC"),
        ];
        assert_verdicts(&managed(PATIENT, keys), 10, &scenes);
    }
    let site = managed(PATIENT, ARGUMENTS);
    site.edit("solution.c", "#ifdef", "#ifndef");
    assert_verdicts(&site, 10, &[("htg y", "AC"), ("htg n", "WA")]);
}

#[test]
fn a_failure_of_the_solution_wins_over_the_outcome_every_time() {
    if !has(&["gcc"]) {
        return;
    }
    assert_verdicts(
        &managed(PATIENT, STDIO),
        200,
        &[
            ("tg n", "WA"),
            ("tg nr", "RE"),
            ("tg yC", "RE"),
            ("tC r", "JE"),
        ],
    );
}

#[test]
fn a_solution_that_fails_after_a_wrong_reply_is_told_of_both() {
    if !has(&["gcc"]) {
        return;
    }
    let site = managed(PATIENT, STDIO);
    site.write("data/only.in", "7 tg nr\n");
    site.judge("run solution.c")
        .exits(1)
        .prints("SIGABRT")
        .prints("the manager had rejected it: wrong reply");
}

#[test]
fn either_side_may_end_early_crash_or_flood() {
    if !has(&["gcc"]) {
        return;
    }
    let scenes = [
        ("tgp y", "PA"),
        ("tg -", "WA"),
        ("tg C", "RE"),
        ("tgeC yC", "RE"),
        ("tg M", "MLE"),
        ("tg yF", "OLE"),
        ("tg F", "WA"),
        ("tFg y", "AC"),
        ("tFg C", "RE"),
        ("C y", "JE"),
        ("tgC yS", "JE"),
        ("tgC yC", "JE"),
    ];
    for keys in [STDIO, ARGUMENTS] {
        assert_verdicts(&managed(PATIENT, keys), 4, &scenes);
    }
}

#[test]
fn whoever_waits_forever_is_at_fault() {
    if !has(&["gcc"]) {
        return;
    }
    let scenes = [
        ("tg r", "TLE"),
        ("th S", "TLE"),
        ("tg yS", "TLE"),
        ("tg L", "TLE"),
        ("tS r", "JE"),
        ("S y", "JE"),
    ];
    assert_verdicts(&managed(HASTY, STDIO), 1, &scenes);
}

#[test]
fn of_several_processes_the_one_that_failed_by_itself_gives_the_verdict() {
    if !has(&["gcc"]) {
        return;
    }
    let scenes = [
        ("t1t2tg1g0g y y y", "AC"),
        ("tg1tg2tg y y y", "AC"),
        ("tg1tg2tg y y n", "WA"),
        ("tg1tg2tg y C y", "RE"),
        // Processes 0 and 2 would crash at the end of the file.
        ("t1tg r M r", "MLE"),
    ];
    for keys in [STDIO, ARGUMENTS] {
        assert_verdicts(
            &managed(PATIENT, &format!("processes = 3\n{keys}")),
            4,
            &scenes,
        );
    }
}

#[test]
fn the_cpu_times_of_processes_add_up() {
    if !has(&["gcc"]) {
        return;
    }
    let scenes = [
        ("tg1tg by y", "AC"),
        ("tg1tg by by", "TLE"),
        ("t1tg r L", "TLE"),
        ("t1tg r S", "TLE"),
    ];
    assert_verdicts(&managed(HASTY, "processes = 2"), 1, &scenes);
}

#[test]
fn a_checker_judges_what_the_manager_prints() {
    if !has(&["gcc"]) {
        return;
    }
    let site = managed(PATIENT, "[checker]\nprogram = \"halves.c\"");
    let halves = r#"#include <stdio.h>
        int main(int argc, char **argv) { double x = -1; fscanf(fopen(argv[3], "r"), "%lf", &x); printf("%f", x / 2); }"#;
    site.write("halves.c", halves);
    assert_verdicts(
        &site,
        2,
        &[
            ("tg y", "PA"),
            ("tg n", "WA"),
            ("tg yC", "RE"),
            ("tgC y", "JE"),
        ],
    );
}

#[test]
fn a_stub_talks_for_the_solution() {
    if !has(&["gcc"]) {
        return;
    }
    let site = managed(
        PATIENT,
        "fifo_arguments = true\n[language.c]\ngrader = [\"stub.c\", \"acts.h\"]",
    );
    site.write(
        "stub.c",
        format!(
            "int twice(int);\n{}",
            site.read("solution.c")
                .replace("2 * number", "twice(number)")
        ),
    );
    site.write(
        "solution.c",
        "int twice(int number) { return number + number; }\n",
    );
    assert_verdicts(&site, 3, &[("tg y", "AC")]);
}

#[test]
fn the_exchange_names_each_process_and_survives_a_flood() {
    if !has(&["gcc"]) {
        return;
    }
    for keys in [STDIO, ARGUMENTS] {
        let site = managed(PATIENT, &format!("processes = 2\n{keys}"));
        assert_eq!(
            exchange(&site, "tg1tg y n"),
            ["judge: 7 y", "process 0: 14", "judge: 7 n", "process 1: -1"]
        );
        assert_eq!(exchange(&site, "tg1tg y yF")[3], "process 1: 15");
        assert_eq!(
            exchange(&site, "tg1tg y C"),
            ["judge: 7 y", "process 0: 14", "judge: 7 C"]
        );
    }
}
