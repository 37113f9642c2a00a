//! Reading `problem.toml`, and finding the problem and its solutions.

use crate::harness::{Ran, Site, has};
use crate::support::*;
use serde_json::json;

#[test]
fn the_smallest_file_is_a_whole_problem() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 1.0      # seconds of CPU\nmemory_limit = 256    # MiB");
    site.write("sum.c", SUM).write("narrow.c", SUM_IN_32_BITS);
    // An answer may end in .out, and the amount of white space in it does not matter.
    site.write("data/other.in", "5 5\r\n")
        .write("data/other.out", "  10 \r\n\r\n");
    site.judge("run sum.c")
        .exits(0)
        .prints("3/3")
        .prints("Score: 100/100");
    site.judge("run narrow.c").exits(1).prints("Score: 40/100");
}

#[test]
fn a_language_can_have_its_own_time_limit() {
    if !has(&["gcc", "python3"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem(
        "time_limit = \"50ms\"\nmemory_limit = 256\n[language.python]\ntime_limit = 20",
    );
    site.write(
        "slow.py",
        "import time\nwhile time.process_time() < 0.2: pass\nprint(sum(map(int, input().split())))",
    );
    let slow = SUM.replace(
        "int main() {",
        "#include <time.h>\nint main() { while (clock() < CLOCKS_PER_SEC / 5);",
    );
    site.write("slow.c", slow);
    let report = site.judge("run slow.py slow.c --subtask 1 --json").json();
    assert_eq!(
        column(&report["solutions"], "verdict"),
        json!(["AC", "TLE"])
    );
    assert_eq!(
        column(&report["solutions"], "time_limit_ms"),
        json!([20_000.0, 50.0])
    );
}

#[test]
fn a_mistake_in_the_file_is_shown_at_its_line_with_the_fix() {
    let site = Site::new();
    let mistakes = [
        (
            "time_limit",
            "time_limt",
            "problem.toml:1: unknown key `time_limt`; did you mean `time_limit`?",
        ),
        (
            "5.0",
            "1,5",
            "problem.toml:1: a number cannot have a comma; write 1.5",
        ),
        (
            "5.0",
            "1000",
            "problem.toml:1: a time limit is at most 600 seconds; for milliseconds write \"1000ms\"",
        ),
        (
            "memory_limit = 256",
            "",
            "`memory_limit` is missing; add a line `memory_limit = 256`",
        ),
        (
            "[\"data/*.in\"]",
            "\"data/*.in\"",
            "problem.toml:10: expected a list; write [\"data/*.in\"]",
        ),
        (
            "data/*.in",
            "tests/*.in",
            "matches no input file (paths are relative to this file); did you mean \"data/*.in\"?",
        ),
        (
            "tests = [\"data/*.in\"]",
            "",
            "subtask 2 has no tests; give it `tests` or `generate`",
        ),
        (
            "tests = [\"data/*.in\"]",
            "generate = [\"5\"]",
            "problem.toml:10: no generator runs this line",
        ),
        (
            "points = 40",
            "points = 40\nconstraints = [\"A < 5\"]",
            "problem.toml:6: constraints need a description",
        ),
        (
            "points = 40",
            "points = 40\nincludes = [2]",
            "subtask 1 can name only subtasks before it",
        ),
        (
            "256",
            "256\nmodel = \"date\"",
            "problem.toml:3: there is no `date`",
        ),
        (
            "256",
            "256\nformat = 2\nnew_key = 1",
            "this judge reads format 1; install a newer judge",
        ),
        (
            "256",
            "256\n[input]\nlines = [\"A B\"]\nconstraints = [\"A <= 100,000\"]",
            "write numbers as 100_000",
        ),
    ];
    for (from, to, complaint) in mistakes {
        site.sum_problem(LIMITS).edit("problem.toml", from, to);
        assert_eq!(site.judge("gen").exits(2).says(complaint).out, "");
    }
}

#[test]
fn settings_for_an_unknown_language_get_a_warning() {
    let site = Site::new();
    site.sum_problem(&format!("{LIMITS}\n[language.pyton]\ntime_limit = 3"));
    site.judge("gen")
        .exits(0)
        .says("warning: problem.toml:3: there is no language `pyton`");
}

#[test]
fn a_test_with_no_answer_and_no_model_is_refused() {
    let site = Site::new();
    site.sum_problem(LIMITS).write("data/lone.in", "1 1\n");
    site.judge("gen")
        .exits(2)
        .says("data/lone.in has no answer; put lone.ans beside it");
}

#[test]
fn the_problem_is_found_by_option_then_folder_then_path_then_default() {
    let site = Site::new();
    let chosen = |folder: &str, arguments: &str| {
        let mut command = site.command(&format!("validate --json {arguments}"));
        Ran::of(command.current_dir(site.path(folder))).json()["problem"].take()
    };
    site.write("my.in", "1\n");
    site.judge("validate my.in")
        .exits(2)
        .says("there is no problem.toml here or above");
    site.copy("tests/fixtures/array", "problems/array");
    assert_eq!(chosen("", "my.in"), "array");

    site.copy("tests/fixtures/tree", "problems/tree");
    site.judge("validate my.in")
        .exits(2)
        .says("there are several problems (array, tree); choose one with --problem");
    site.judge("validate my.in --problem tre")
        .exits(2)
        .says("did you mean `tree`?");
    site.write("judge.toml", "default_problem = \"array\"\n");
    assert_eq!(chosen("", "my.in"), "array");
    assert_eq!(chosen("", "problems/tree/samples/sample.in"), "tree");
    assert_eq!(chosen("problems/tree/samples", "../../../my.in"), "tree");
    for problem in ["array", "../array", "../array/problem.toml"] {
        assert_eq!(
            chosen(
                "problems/tree",
                &format!("samples/sample.in --problem {problem}")
            ),
            "array"
        );
    }
}

#[test]
fn a_solution_that_is_not_there_gets_a_hint() {
    let site = fixture("array");
    site.judge("run solutions/rigt.cpp")
        .exits(2)
        .says("did you mean `right.cpp`?");
    site.judge("run right.cpp")
        .exits(2)
        .says("did you mean `solutions/right.cpp`?");
    site.judge("run samples")
        .exits(2)
        .says("there are no solutions in samples");
    site.judge("run problem.toml")
        .exits(2)
        .says("is in no language that judge knows");
}

#[test]
fn the_generator_and_hidden_files_in_a_folder_are_not_solutions() {
    if has(&["g++", "python3"]) {
        let site = fixture("array");
        site.write("solutions/._right.cpp", "\0\0");
        let paths = column(&site.judge("run . --json").json()["solutions"], "path");
        assert_eq!(
            paths,
            json!(["solutions/right.cpp", "solutions/wrong_overflow.cpp"])
        );
    }
}

#[test]
fn an_unknown_key_in_the_workspaces_file_is_a_warning() {
    let site = Site::new();
    site.copy("tests/fixtures/tree", "ws/problems/tree")
        .write("ws/judge.toml", "defualt_problem = \"tree\"\n");
    site.write("ws/class/ada/tree.py", "");
    for line in [
        "cd ws; judge validate problems/tree/samples/sample.in",
        "cd ws; judge contest class --dry-run",
        "cd ws/class; judge new other",
    ] {
        site.shell(line)
            .exits(0)
            .says("warning: ")
            .says("judge.toml:1")
            .says("did you mean `default_problem`?");
    }
}
