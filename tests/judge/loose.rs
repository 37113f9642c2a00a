//! Which problem a command takes, the samples that stand in for one, and other rules for one run.

use crate::harness::{Site, has};
use crate::support::*;
use crate::system::Background;
use crate::terminal::paste;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};

const ONE_PROBLEM: &str =
    "time_limit = 5\nmemory_limit = 256\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]\n";

fn files(site: &Site) -> Vec<std::path::PathBuf> {
    let entries = walkdir::WalkDir::new(site.path("")).sort_by_file_name();
    entries
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .collect()
}

fn test_names(site: &Site, arguments: &str) -> Value {
    column(&site.grade(arguments)["tests"], "name")
}

#[test]
fn samples_are_found_under_the_usual_names_and_nothing_is_written() {
    if !has(&["gcc"]) {
        return;
    }
    for (input, answer) in [
        ("1.in", "1.ans"),
        ("test/sample-1.in", "test/sample-1.out"),
        ("tests/01", "tests/01.a"),
        ("samples/input1.txt", "samples/output1.txt"),
        ("in1.txt", "ans1.txt"),
        ("in/1.txt", "out/1.txt"),
        ("input.txt", "expected.txt"),
        ("Sum.in1", "Sum.ans1"),
        ("sum/1.in", "sum/1.out"),
    ] {
        let site = Site::new();
        site.write("sum.c", SUM)
            .write(input, "1 2\r\n")
            .write(answer, "3")
            .write("notes.txt", "")
            .write("sum-scratch.in", "");
        let before = files(site.write("output.txt", ""));
        site.judge("run sum.c")
            .exits(0)
            .words(&format!("Samples: {input}. Limits: 2 s and 1024 MiB"))
            .prints("Passed 1 of 1 test");
        assert_eq!(files(&site), before);
    }
}

#[test]
fn each_solution_gets_the_samples_that_are_named_after_it() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    for name in ["a.c", "a_slow.c", "b.c", "c.c", "d.c", "d1.c"] {
        site.write(name, SUM);
    }
    for (name, sum) in [("a1", 3), ("a2", 3), ("tests/b/1", 4), ("d", 3), ("d1", 3)] {
        site.write(&format!("{name}.in"), "1 2\n")
            .write(&format!("{name}.out"), format!("{sum}\n"));
    }
    site.write("a.in", "5 5\n").write("a.out", b"\x7fELF");
    assert_eq!(test_names(&site, "a_slow.c"), json!(["a1", "a2"]));
    assert_eq!(test_names(&site, "d.c"), json!(["d"]));
    assert_eq!(test_names(&site, "d1.c"), json!(["d1"]));
    site.judge("run a.c")
        .exits(0)
        .words("named after d.c")
        .words("Left out for lack of an answer: a.in");
    site.judge("run c.c").exits(2).says("named after a.c");
    assert_eq!(items(&test_names(&site, "c.c --tests .")).len(), 5);
    let report = site.judge("run a.c b.c --json").exits(1).json();
    assert_eq!(column(&report["solutions"], "verdict"), json!(["AC", "WA"]));
    site.judge("run")
        .exits(1)
        .words("Left out for lack of samples: c.c.");
}

#[test]
fn with_no_samples_the_error_says_what_to_do() {
    let site = Site::new();
    site.judge("run").exits(2).says("judge init");
    site.write("src/main.c", SUM)
        .judge("run src/main.c")
        .exits(2)
        .says("Save one as 1.in and 1.ans");
    site.write("test/1.in", "1 2")
        .judge("run src/main.c")
        .exits(2)
        .says("judge try src/main.c test/1.in");
}

#[test]
fn every_sample_runs_and_the_failure_can_be_followed_down_to_a_small_input() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.write("a.c", SUM_IN_32_BITS).write("brute.c", SUM);
    site.write("1.in", "2000000000 2000000000\n")
        .write("1.ans", "4000000000\n");
    site.write("2.in", "1000000000 1000000000\n")
        .write("2.ans", "2000000000\n");
    let page = site
        .judge("run a.c --time-limit 3")
        .exits(1)
        .prints("Passed 1 of 2 tests")
        .out;
    paste(&site, &page, "Run this test again")
        .exits(1)
        .prints("C, 3 s")
        .prints("+ -294967296");
    let page = site
        .judge("stress a.c --against brute.c --seed 1 --time-limit 3")
        .exits(1)
        .out;
    paste(&site, &page, "Run it again")
        .exits(1)
        .prints("C, 3 s")
        .prints("WA");
    site.write("a.c", SUM.replace("a + b", "a / (b - a)"))
        .judge("run a.c --debug")
        .exits(1)
        .prints("at a.c:2");
}

#[test]
fn limits_and_the_comparison_can_be_changed() {
    if !has(&["gcc", "python3"]) {
        return;
    }
    let site = Site::new();
    site.write("1.in", "1 2\n").write("1.ans", "0.5\n");
    let verdict = |arguments: &str| site.grade(arguments)["verdict"].take();
    site.write("near.py", "print(0.5000001)")
        .write("far.py", "print(0.501)");
    site.judge("run near.py")
        .exits(0)
        .words("decimals within 1e-6");
    site.write("mixed/1.in", "")
        .write("mixed/1.ans", "0.5 1000000000")
        .write("mixed/a.py", "print(0.5, 1000000007)");
    assert_eq!(verdict("mixed/a.py"), "WA");
    assert_eq!(verdict("near.py --checker exact"), "WA");
    assert_eq!(
        (verdict("far.py"), verdict("far.py --tolerance 0.01")),
        (json!("WA"), json!("AC"))
    );
    site.write("big.py", "x = b'x' * (99 << 20)\nprint(0.5)")
        .write("spin.c", "int main() { for (;;); }");
    assert_eq!(
        (verdict("big.py"), verdict("big.py --memory-limit 64")),
        (json!("AC"), json!("MLE"))
    );
    assert_eq!(
        site.grade("spin.c --time-limit 100ms")["tests"][0]["message"],
        "used more than 0.1 s of CPU time"
    );
    for bad in [
        "--time-limit 0",
        "--memory-limit much",
        "--tolerance=-1",
        "--checker nowhere.py",
    ] {
        site.judge(&format!("run near.py {bad}")).exits(2);
    }
}

#[test]
fn a_checkers_protocol_is_found_by_trying_it() {
    if !has(&["python3"]) {
        return;
    }
    let site = Site::new();
    site.write("1.in", "")
        .write("1.ans", "2\n")
        .write("even.py", "print(4)")
        .write("odd.py", "print(3)");
    for (protocol, output, ruling) in [
        ("testlib", "open(sys.argv[2])", "sys.exit(0 if ok else 1)"),
        ("cms", "open(sys.argv[3])", "print(int(ok))"),
        (
            "testlib",
            "open(sys.argv[2])",
            "print(1) if ok else sys.exit('odd')",
        ),
        ("kattis", "sys.stdin", "sys.exit(42 if ok else 43)"),
    ] {
        site.write(
            "check.py",
            format!("import sys\nok = {output}.read().strip() in ('2', '4')\n{ruling}"),
        );
        site.judge("run even.py --checker check.py")
            .exits(0)
            .words(&format!("as a {protocol} checker"));
        assert_eq!(site.grade("odd.py --checker check.py")["verdict"], "WA");
    }
    // It exits with 0 on any number, and with 1 only by crashing.
    site.write(
        "check.py",
        "import sys\nprint('odd' if int(open(sys.argv[2]).read()) % 2 else 'fine')",
    )
    .judge("run odd.py --checker check.py")
    .exits(2)
    .says("--protocol");
    site.judge("run odd.py --checker check.py --protocol testlib")
        .exits(0);
}

#[test]
fn a_run_under_other_rules_stays_out_of_the_total() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem(LIMITS)
        .write("sum.c", SUM_IN_32_BITS)
        .write("right.c", SUM);
    let total = || site.judge("report --json").json()["contest_total"].take();
    site.judge("run sum.c --tolerance 2")
        .exits(0)
        .words("counts towards no total");
    assert_eq!(total(), 0);
    site.judge("run sum.c --subtask 1").exits(0);
    site.judge("run right.c --time-limit 9")
        .exits(0)
        .prints("C, 9 s");
    assert_eq!(total(), 40);
    site.judge("run sum.c").exits(1);
    site.judge("run right.c --memory-limit 256").exits(0);
    assert_eq!(total(), 40);
}

#[test]
fn a_problem_that_was_only_the_default_is_named_with_the_likelier_one() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    for (name, sum) in [("fish", "4"), ("sums", "3"), ("b-towers", "3")] {
        site.write(&format!("problems/{name}/problem.toml"), ONE_PROBLEM);
        site.write(&format!("problems/{name}/1.in"), "1 2")
            .write(&format!("problems/{name}/1.ans"), sum);
    }
    for name in [
        "sums.c",
        "Sums_2.c",
        "b.c",
        "fish.c",
        "mine.c",
        "own/mine.c",
    ] {
        site.write(name, SUM);
    }
    site.write("own/1.in", "2 2").write("own/1.ans", "4");
    site.judge("run Sums_2.c")
        .exits(0)
        .words("The problem is sums, as Sums_2.c is named after it.");
    assert_eq!(site.judge("run b.c --json").json()["problem"], "b-towers");
    site.judge("run mine.c")
        .exits(2)
        .says("there are several problems");
    site.judge("run own/mine.c")
        .exits(0)
        .prints("There is no problem.toml");

    site.write("judge.toml", "default_problem = \"fish\"");
    let rival = "The problem is fish, the workspace's default, but sums.c is named like sums. For that, add --problem sums.";
    site.judge("run sums.c").exits(1).words(rival);
    assert_eq!(
        site.judge("run sums.c --json").json()["notes"],
        json!([rival])
    );
    site.judge("stress sums.c").words(rival);
    site.judge("run mine.c")
        .words("The problem is fish, the workspace's default");
    site.judge("run own/mine.c")
        .exits(1)
        .words("For the samples here (own/1.in), add --no-problem.");
    site.judge("run own/mine.c --no-problem").exits(0);
    for arguments in ["fish.c", "sums.c -p sums"] {
        site.judge(&format!("run {arguments}"))
            .omits("The problem is");
    }
}

#[test]
fn watch_follows_the_solution_and_its_samples() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.write("a.c", SUM_IN_32_BITS)
        .write("test/1.in", "1 2")
        .write("test/1.out", "3");
    let mut watching = Background::start(site.command("run a.c --watch --json"));
    let results = BufReader::new(watching.0.stdout.take().unwrap()).lines();
    let mut results = results.map(|line| {
        let report: Value = serde_json::from_str(&line.unwrap()).unwrap();
        column(&report["solutions"][0]["tests"], "verdict")
    });
    assert_eq!(results.next().unwrap(), json!(["AC"]));
    site.write("test/2.out", "4000000000")
        .write("test/2.in", "2000000000 2000000000");
    assert!(results.any(|verdicts| verdicts == json!(["AC", "WA"])));
    site.write("a.c", SUM);
    assert!(results.any(|verdicts| verdicts == json!(["AC", "AC"])));
}
