//! Interactors on standard streams. The scripts of the scenes are spelled out in
//! `tests/fixtures/dialogue`.

use crate::dialogue::{HASTY, PATIENT, assert_verdicts, exchange, problem};
use crate::harness::{Site, has};
use crate::support::column;
use serde_json::json;

fn interactive(time_limit: &str, protocol: &str) -> Site {
    problem(
        time_limit,
        &format!("protocol = \"{protocol}\"\nargs = [\"{protocol}\"]"),
    )
}

#[test]
fn the_side_that_failed_first_gives_the_verdict_every_time() {
    if !has(&["gcc"]) {
        return;
    }
    let scenes = [
        ("tg nr", "WA"),
        ("tg nC", "WA"),
        ("tg yC", "RE"),
        ("tg C", "RE"),
        ("tC r", "JE"),
    ];
    assert_verdicts(&interactive(PATIENT, "kattis"), 200, &scenes);
}

#[test]
fn an_interactor_that_pauses_has_still_ruled_first() {
    if !has(&["gcc"]) {
        return;
    }
    let pause = "z".repeat(12);
    let scenes = [
        (&*format!("t{pause}g nC"), "WA"),
        (&format!("tg{pause}g ynC"), "WA"),
        (&format!("t{pause}g yC"), "RE"),
        (&format!("tg{pause}g yC"), "RE"),
    ];
    assert_verdicts(&interactive(PATIENT, "testlib"), 2, &scenes);
}

#[test]
fn either_side_may_end_early_crash_or_flood() {
    if !has(&["gcc"]) {
        return;
    }
    let scenes = [
        ("tg y", "AC"),
        ("tge y", "AC"),
        ("tg ye", "AC"),
        ("tg yy", "AC"),
        ("txg ey", "AC"),
        ("tgp y", "PA"),
        ("tg -", "WA"),
        ("tg nS", "WA"),
        ("tg nF", "WA"),
        ("tg F", "WA"),
        ("tg yr", "RE"),
        ("tge yC", "RE"),
        ("tg M", "MLE"),
        ("tg yF", "OLE"),
        ("tFg y", "AC"),
        ("tFg C", "RE"),
        ("C y", "JE"),
        ("tgC yS", "JE"),
    ];
    for protocol in ["testlib", "kattis"] {
        assert_verdicts(&interactive(PATIENT, protocol), 4, &scenes);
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
        ("tFg F", "TLE"),
        ("tS r", "JE"),
    ];
    assert_verdicts(&interactive(HASTY, "testlib"), 1, &scenes);
}

#[test]
fn a_checker_reads_what_a_testlib_interactor_wrote() {
    if !has(&["gcc"]) {
        return;
    }
    let site = problem(
        PATIENT,
        "protocol = \"testlib\"\nargs = [\"testlib\"]\n[checker]\nprogram = \"checker.c\"\nprotocol = \"testlib\"",
    );
    let checker = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            int got = -1, expected = 0;
            fscanf(fopen(argv[2], "r"), "%d", &got), fscanf(fopen(argv[3], "r"), "%d", &expected);
            fprintf(stderr, "%d for %d", got, expected);
            return got != expected;
        }"#;
    site.write("checker.c", checker);
    for (name, input, answer) in [
        ("a", "1 tgw y", "2"),
        ("b", "2 tgw y", "5"),
        ("c", "3 tgw n", "6"),
    ] {
        site.write(&format!("data/{name}.in"), input)
            .write(&format!("data/{name}.ans"), answer);
    }
    let tests = &site.grade("solution.c --all")["tests"];
    assert_eq!(column(tests, "verdict"), json!(["AC", "WA", "WA"]));
    assert_eq!(
        column(tests, "message"),
        json!(["2 for 2", "4 for 5", "wrong reply"])
    );
}

#[test]
fn the_exchange_of_a_failing_test_is_shown() {
    if !has(&["gcc"]) {
        return;
    }
    let site = interactive(PATIENT, "kattis");
    assert_eq!(
        exchange(&site, "tgtg yrrn"),
        [
            "judge: 7 yrrn",
            "solution: 14",
            "judge: 7 yrrn",
            "solution: -1"
        ]
    );
    assert_eq!(exchange(&site, "tg yF")[1], "solution: 14");
    let long = exchange(&site, &format!("t{} {}n", "g".repeat(30), "y".repeat(29)));
    assert_eq!(
        (long.len(), &*long[14], &*long[28]),
        (29, "… 3 more", "solution: -1")
    );
}

#[test]
fn runs_that_are_stopped_early_leave_nothing_wrong_in_the_cache() {
    if !has(&["gcc"]) {
        return;
    }
    for protocol in ["kattis", "cms"] {
        let site = interactive(PATIENT, protocol);
        site.write("data/a.in", "0 tg n");
        for copy in 0..8 {
            site.write(&format!("data/b{copy}.in"), format!("{copy} zzztg y"));
        }
        assert_eq!(site.grade("solution.c --no-cache -j 9")["verdict"], "WA");
        assert_eq!(
            column(&site.grade("solution.c --all")["tests"], "verdict"),
            json!([&["WA"][..], &["AC"; 8]].concat())
        );
    }
}

#[test]
fn both_sides_run_on_the_same_one_core() {
    if !has(&["gcc"]) {
        return;
    }
    let start = "#define _GNU_SOURCE\n#include <sched.h>\n#include <stdio.h>\n\
                 int main() { cpu_set_t s; sched_getaffinity(0, sizeof s, &s); int core = sched_getcpu(), said;";
    let site = interactive(PATIENT, "kattis");
    site.write("data/only.in", "1\n");
    site.write(
        "solution.c",
        format!("{start} printf(\"%d\\n\", CPU_COUNT(&s) == 1 ? core : -1); }}"),
    );
    site.write(
        "judge.c",
        format!(
            "{start} scanf(\"%d\", &said); return CPU_COUNT(&s) == 1 && said == core ? 42 : 43; }}"
        ),
    );
    site.judge("run solution.c").exits(0);
}
