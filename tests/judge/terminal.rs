//! What `judge run` shows to a person.

use crate::harness::{Ran, Site, has};
use crate::support::*;
use crate::system::Background;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use unicode_width::UnicodeWidthStr;

#[track_caller]
fn assert_fits_80_columns(text: &str) {
    assert!(text.lines().all(|line| line.width() <= 80), "{text}");
}

/// The report without its last two columns, whose values and widths vary from run to run.
fn without_usage(report: &str) -> String {
    assert_fits_80_columns(report);
    let mut kept = None;
    let mask = |line: &str| {
        kept = line
            .find("Passed")
            .map(|at| at + "Passed".len())
            .or(kept.filter(|_| !line.is_empty()));
        match kept.filter(|_| line.ends_with(" MiB") || line.ends_with("Memory")) {
            Some(end) if line.ends_with("Memory") => format!("{}  Time  Memory\n", &line[..end]),
            Some(end) => format!("{}  # ms   # MiB\n", &line[..end]),
            None => format!("{line}\n"),
        }
    };
    report.lines().map(mask).collect()
}

/// The command that a report prints under `purpose`, run by a shell as if it had been pasted.
pub fn paste(site: &Site, report: &str, purpose: &str) -> Ran {
    let lines = report
        .lines()
        .skip_while(|line| !line.starts_with(purpose))
        .skip(1);
    let command = lines
        .take_while(|line| line.starts_with("  "))
        .collect::<Vec<_>>()
        .join("\n");
    assert!(command.starts_with("  judge "), "{report}");
    site.shell(&command)
}

#[test]
fn one_solution_gets_a_row_for_each_subtask_and_its_first_failure() {
    if has(&["g++", "python3"]) {
        let site = fixture("grid");
        let report = |name| {
            without_usage(
                &site
                    .judge(&format!("run --no-cache solutions/{name}.cpp"))
                    .out,
            )
        };
        insta::assert_snapshot!("full_marks", report("right"));
        insta::assert_snapshot!("wrong_answer", report("wrong_wraps_around"));
    }
}

#[test]
fn several_solutions_share_one_table_and_a_pipe_gets_plain_progress() {
    if has(&["g++", "python3"]) {
        let site = fixture("array");
        let ran = site
            .write("solutions/typo.cpp", "int main( {\n")
            .judge("run --no-cache")
            .exits(1);
        insta::assert_snapshot!("several_solutions", ran.out);
        assert!(!ran.err.contains(['\r', '\x1b']), "{ran}");
        ran.says("grading 3 solutions on 9 tests\n")
            .says("solutions/wrong_overflow.cpp: 20 WA\n");
    }
}

#[test]
fn long_names_wide_text_and_many_subtasks_fit_80_columns() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let subtask = format!(
        "[[subtask]]\npoints = 3.33\ntitle = \"{}\"\ntests = [\"data/*.in\"]\n",
        "魚の数 <= 9, ".repeat(9)
    );
    site.sum_problem(&format!(
        "title = \"{}\"\n{LIMITS}\n{}",
        "Long ".repeat(30),
        subtask.repeat(30)
    ));
    site.write("data/small.in", format!("1 2{}\n", " 0".repeat(60)))
        .write("data/large.ans", "12345 ".repeat(99));
    let long = format!("{}sum.c", "folder/".repeat(7));
    site.write(&long, SUM).write(
        "broken.c",
        format!("int main() {{ {}; }}\n", "x".repeat(200)),
    );
    for arguments in [
        long.clone(),
        format!("{long} broken.c"),
        format!("{long} --test large"),
    ] {
        assert_fits_80_columns(&site.judge(&format!("run {arguments}")).exits(1).out);
    }
}

#[test]
fn the_printed_commands_work_when_pasted() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.write(
        "a problem/problem.toml",
        format!("{LIMITS}\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n"),
    );
    let large = format!("2000000000 2000000000\n{}", "0\n".repeat(5000));
    site.write("a problem/-it's large.in", large)
        .write("a problem/-it's large.ans", "4000000000\n");
    site.write("my solutions/the $first (try).c", SUM_IN_32_BITS);
    for tests in ["--tests 'a problem'", ""] {
        let report = site
            .judge(&format!("run 'my solutions' --problem 'a problem' {tests}"))
            .exits(1)
            .out;
        paste(&site, &report, "Run this test again")
            .exits(1)
            .prints("-it's large  WA")
            .prints("+ -294967296");
        if tests.is_empty() {
            paste(&site, &report, "Write the test out").exits(0);
        }
    }
    assert!(
        site.path("a problem/tests/subtask1/-it's large.in")
            .exists()
    );
}

#[test]
fn a_terminal_gets_a_bar_and_colours_unless_no_color_is_set() {
    if !has(&["gcc", "script"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem(LIMITS).write("sum.c", SUM);
    let on_terminal = |no_color: &str| {
        let mut script = site.wrapper("script");
        script.args(["-qec", "\"$JUDGE\" run sum.c", "/dev/null"]);
        Ran::of(
            script
                .env("TERM", "xterm")
                .env("SHELL", "/bin/sh")
                .env("NO_COLOR", no_color)
                .env_remove("CLICOLOR"),
        )
        .exits(0)
        .prints("Score: 100/100")
    };
    let green = "\x1b[32m";
    on_terminal("").prints(green).prints("%");
    assert!(!on_terminal("1").out.contains(green));
    assert!(!site.judge("run sum.c").out.contains('\x1b'));
}

#[test]
fn a_compilers_lines_are_left_as_it_wrote_them() {
    if has(&["gcc"]) {
        let (site, line) = (
            Site::new(),
            format!("int main() {{ {} oops; }}", "0, ".repeat(50)),
        );
        site.sum_problem(LIMITS).write("broken.c", &line);
        let page = site
            .judge("run broken.c")
            .exits(1)
            .prints(&format!("\n    1 | {line}\n"))
            .out;
        let column = |text: &str| {
            page.lines()
                .find_map(|line| line.find(text).filter(|_| line.contains('|')))
        };
        assert_eq!(column("^~~~"), column("oops"));
    }
}

#[test]
fn standard_error_is_shown_for_any_failure_and_for_a_test_that_is_picked() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 0.3\nmemory_limit = 64\noutput_limit = 1");
    let chatty = |rest: &str| {
        let chat = "for (int i = 1; i <= 9000; i++) fprintf(stderr, \"step %d\\n\", i);";
        SUM.replace("printf(", &format!("{chat} {rest} printf("))
    };
    for (rest, verdict) in [
        ("a++;", "WA"),
        ("for (;;);", "TLE"),
        ("for (;;) puts(\"0\");", "OLE"),
        (
            "static volatile char all[1 << 27]; for (int i = 0; i < 1 << 27; i += 4096) all[i] = 1;",
            "MLE",
        ),
        ("return 1;", "RE"),
    ] {
        let page = site
            .write("a.c", chatty(rest))
            .judge("run a.c")
            .exits(1)
            .prints(verdict)
            .omits("step 1\n")
            .out;
        assert_eq!(page.matches("step 9000").count(), 1, "{page}");
    }
    site.write("a.c", chatty(""))
        .judge("run a.c")
        .exits(0)
        .omits("step");
    site.judge("run a.c --json").omits("step 9000");
    site.judge("run a.c --test large")
        .exits(0)
        .prints("step 9000");
}

#[test]
fn watch_fits_a_small_terminal_with_the_verdicts_the_failure_and_the_score() {
    if !has(&["gcc", "script", "stty"]) {
        return;
    }
    let site = Site::new();
    let subtask = "[[subtask]]\npoints = 0\ntests = [\"data/small.in\"]\n";
    site.sum_problem(&format!("{LIMITS}\n{}", subtask.repeat(30)));
    site.write("data/small.in", "1\n".repeat(28))
        .write("data/small.ans", "3\n".repeat(28));
    let chatty = SUM.replace(
        "printf(",
        "for (int i = 0; i < 99; i++) fprintf(stderr, \"%0200d is %d\\n\", 0, i); printf(",
    );
    let broken = format!(
        "int main() {{\n{}}}",
        format!("{} oops;\n", "0, ".repeat(50)).repeat(40)
    );
    for (source, wanted) in [
        (
            chatty,
            &[
                "Subtasks  1 WA",
                "32 ",
                "expected `3`, got `2`",
                "- 3",
                "+ 2",
                "standard error",
            ][..],
        ),
        (broken, &["CE: compile error", "a.c:2:"]),
    ] {
        site.write("a.c", source);
        let mut script = site.wrapper("script");
        script.args([
            "-qec",
            "stty rows 24 cols 80; exec \"$JUDGE\" run a.c --watch",
            "/dev/null",
        ]);
        script
            .env("TERM", "dumb")
            .env("SHELL", "/bin/sh")
            .env("NO_COLOR", "1")
            .stdin(Stdio::piped());
        let mut watching = Background::start(script);
        let lines = BufReader::new(watching.0.stdout.take().unwrap())
            .lines()
            .map(Result::unwrap);
        let lines = lines.skip_while(|line| !line.ends_with(": a.c"));
        let screen = Vec::from_iter(lines.take_while(|line| !line.starts_with("watching")));
        let rows: usize = screen
            .iter()
            .map(|line| line.width().div_ceil(80).max(1))
            .sum();
        let screen = screen.join("\n");
        assert!(rows <= 22 && screen.ends_with("Score: 0/100"), "{screen}");
        assert!(wanted.iter().all(|text| screen.contains(text)), "{screen}");
    }
}
