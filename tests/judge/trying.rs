//! `judge try`

use crate::dialogue::{PATIENT, problem};
use crate::harness::{Site, has};
use crate::support::*;
use crate::system::Background;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::time::Duration;

const DOUBLER: &str = r#"#include <stdio.h>
int main() { for (int n; scanf("%d", &n) == 1;) fprintf(stderr, "got %d\n", n), printf("%d\n", 2 * n), fflush(stdout); }"#;

#[test]
fn the_streams_are_the_solutions_own_and_the_usage_follows() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.write("a.c", DOUBLER).write("my.txt", "4 5");
    for line in [
        "judge try a.c my.txt",
        "judge try a.c - < my.txt",
        "cat my.txt | judge try a.c",
        "judge try a.c <(cat my.txt)",
    ] {
        let ran = site
            .shell(line)
            .exits(0)
            .says("got 4\ngot 5\nTime ")
            .says(" MiB\n");
        assert_eq!(ran.out, "8\n10\n");
    }
    let ran = site.judge("try a.c my.txt --json").exits(0).json();
    assert!(
        ran["verdict"].is_null() && ran["stdout"] == "8\n10\n" && ran["stderr"] == "got 4\ngot 5\n",
        "{ran}"
    );
    site.write("raw.c", r#"int main() { __builtin_printf("\033[2J\t"); }"#);
    assert_eq!(site.judge("try raw.c").exits(0).out, "\x1b[2J\t");
    site.judge("try a.c missing.txt")
        .exits(2)
        .says("missing.txt");
    site.judge("try missing.c").exits(2).says("missing.c");
}

#[test]
fn output_comes_while_the_input_is_open_and_waiting_for_that_is_free() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let mut command = site
        .write("a.c", DOUBLER)
        .command("try a.c --time-limit 0.1");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    for (number, pause) in [(3, 0), (4, 1500)] {
        std::thread::sleep(Duration::from_millis(pause));
        writeln!(stdin, "{number}").unwrap();
        assert_eq!(lines.next().unwrap(), (2 * number).to_string());
        let mut said = String::new();
        errors.read_line(&mut said).unwrap();
        assert_eq!(said, format!("got {number}\n"));
    }
    drop(stdin);
    errors.read_to_end(&mut Vec::new()).unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn at_a_terminal_each_line_comes_with_no_flush() {
    if !has(&["gcc", "script"]) {
        return;
    }
    let site = Site::new();
    site.write("a.c", DOUBLER.replace(", fflush(stdout)", ""));
    let mut script = site.wrapper("script");
    script
        .args(["-qec", "exec \"$JUDGE\" try a.c", "/dev/null"])
        .env("SHELL", "/bin/sh")
        .stdin(Stdio::piped());
    let mut trying = Background::start(script);
    writeln!(trying.0.stdin.as_ref().unwrap(), "21").unwrap();
    let lines = BufReader::new(trying.0.stdout.take().unwrap()).lines();
    let (found, was_found) = std::sync::mpsc::channel();
    std::thread::spawn(move || found.send(lines.map_while(Result::ok).any(|line| line == "42")));
    assert_eq!(was_found.recv_timeout(Duration::from_secs(60)), Ok(true));
}

#[test]
fn the_limits_and_the_sandbox_hold() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 0.2\nmemory_limit = 64\noutput_limit = 1");
    let secret = site.path("data/small.ans");
    for (body, said) in [
        ("for (;;);", "TLE"),
        ("close(1), close(2), pause();", "wall limit"),
        ("for (;;) puts(\"0\");", "OLE"),
        ("return *(volatile int *)0;", "SIGSEGV"),
        (&format!("return !fopen({secret:?}, \"r\");"), "RE"),
        ("oops", "CE"),
    ] {
        site.write(
            "a.c",
            format!("#include <stdio.h>\n#include <unistd.h>\nint main() {{ {body} }}"),
        );
        // The input stays open, with some of it unread.
        site.shell(
            "judge try a.c < <(echo 1 2; exec sleep 9 2>&-); status=$?; kill $!; exit $status",
        )
        .exits(1)
        .says(said);
    }
    site.write("a.c", "int main() {\nreturn *(volatile int *)0; }")
        .judge("try a.c --debug")
        .exits(1)
        .says("at a.c:2");
}

#[test]
fn a_model_or_an_answer_gives_the_verdict_and_the_grader_is_built_in() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let keys = "model = \"right.c\"\n[language.c]\ngrader = [\"grader.c\"]\n[input]\nlines = [\"A B\"]\nconstraints = [\"0 <= A\"]";
    site.sum_problem(&format!("{LIMITS}\n{keys}"));
    site.write(
        "grader.c",
        format!(
            "long long add(long long, long long);\n{}",
            SUM.replace("a + b", "add(a, b)")
        ),
    );
    let adding = |sum| format!("long long add(long long a, long long b) {{ return {sum}; }}");
    site.write("right.c", adding("a + b"))
        .write("mine.c", adding("a | b"));
    site.shell("echo 4 1 | judge try mine.c")
        .exits(0)
        .prints("5")
        .says("AC");
    site.shell("echo 5 1 | judge try mine.c")
        .exits(1)
        .says("WA")
        .says("expected `6`, got `5`");
    site.shell("(printf '5 '; sleep 0.5; echo 1) | judge try mine.c")
        .exits(1)
        .says("expected `6`");
    site.shell("echo -1 1 | judge try mine.c")
        .exits(0)
        .says("no verdict")
        .says("0 <= A");
    site.judge("try mine.c large")
        .exits(1)
        .says("expected `4000000000`");
    site.edit("problem.toml", "model = \"right.c\"", "")
        .judge("try mine.c data/small.in")
        .exits(0)
        .says("AC");
}

#[test]
fn named_files_and_interactors_are_wired_as_in_a_run() {
    if !has(&["gcc"]) {
        return;
    }
    {
        let site = Site::new();
        site.sum_problem(&format!(
            "{LIMITS}\ninput_file = \"s.in\"\noutput_file = \"s.out\""
        ));
        let files = "freopen(\"s.in\", \"r\", stdin); freopen(\"s.out\", \"w\", stdout); scanf";
        site.write("a.c", SUM.replace("scanf", files));
        assert_eq!(site.shell("echo 4 5 | judge try a.c").exits(0).out, "9\n");
    }
    let site = problem(PATIENT, "protocol = \"kattis\"\nargs = [\"kattis\"]");
    site.write("data/one.in", "7 tg n");
    site.judge("try solution.c one")
        .exits(1)
        .prints("solution: -1")
        .says("wrong reply");
    assert_eq!(
        site.shell("echo 7 y | judge try solution.c").exits(0).out,
        "14\n"
    );
}
