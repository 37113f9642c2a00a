//! History, contest totals, classes, shards and CSV.

use crate::harness::{Site, has};
use crate::support::{SUM, column, items};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const LIMITS: &str = "time_limit = 0.2\nmemory_limit = 64";

/// A problem whose two subtasks share no test, so that a solution can pass either.
pub fn two_halves(site: &Site, folder: &str) {
    let subtasks = "[[subtask]]\npoints = 40.5\ntests = [\"a.in\"]\n[[subtask]]\npoints = 59.5\ntests = [\"b.in\"]\n";
    for (name, text) in [
        ("problem.toml", &format!("{LIMITS}\n{subtasks}")[..]),
        ("a.in", "1 2"),
        ("a.ans", "3"),
        ("b.in", "5 5"),
        ("b.ans", "10"),
    ] {
        site.write(&format!("{folder}/{name}"), text);
    }
}

pub fn printing(text: &str) -> String {
    format!("#include <stdio.h>\nint main() {{ puts(\"{text}\"); }}\n")
}

fn site() -> Option<Site> {
    has(&["gcc"])
        .then(Site::new)
        .inspect(|site| two_halves(site, "problems/one"))
}

fn scores(report: &Value) -> Vec<(Value, Value, Value)> {
    items(&report["solutions"])
        .iter()
        .map(|solution| {
            (
                solution["path"].clone(),
                solution["verdict"].clone(),
                column(&solution["subtasks"], "score"),
            )
        })
        .collect()
}

#[test]
fn the_total_takes_the_best_of_each_subtask_and_leaves_out_other_limits() {
    let Some(site) = site() else { return };
    site.judge("report").exits(2).says("`judge run` makes some");
    site.judge("report a.json")
        .exits(2)
        .says("cannot read a.json: No such file or directory; check the path");
    for text in ["3", "10"] {
        site.write("mine.c", printing(text))
            .judge("run mine.c")
            .exits(1);
    }
    site.judge("run mine.c --test a").exits(1);
    let report = site.judge("report --json").exits(0).json();
    assert_eq!(
        (
            column(&report["history"], "score"),
            &report["contest_total"]
        ),
        (json!([40.5, 59.5]), &json!(100))
    );
    site.judge("report")
        .prints("Score: 59.5/100")
        .prints("History of 2 runs")
        .prints("Contest total: 100/100");
    assert_eq!(
        site.judge("report --last --json").json()["selection"],
        json!(["--test"])
    );

    site.edit("problems/one/problem.toml", "0.2", "0.3")
        .write("other.c", printing("0"))
        .judge("run mine.c other.c");
    let report = site.judge("report --json").json();
    assert_eq!(
        (
            column(&report["history"], "counts"),
            &report["contest_total"]
        ),
        (json!([false, false, true, true]), &json!(59.5))
    );
    site.judge("report")
        .prints("40.5* → 59.5* → 59.5")
        .prints("not counted");
}

#[test]
fn a_damaged_or_newer_run_costs_only_itself_and_format_1_stays_readable() {
    let Some(site) = site() else { return };
    let stored = include_str!("../fixtures/released/history-format-1.json");
    site.write("problems/one/.judge/history/1.json", stored)
        .write("problems/one/.judge/history/2.json", &stored[..200]);
    site.write("problems/one/.judge/history/3.json", "{\"format\": 2}");
    site.judge("report")
        .exits(0)
        .prints("Score: 40.5/100")
        .prints("expected `10`, got `3`")
        .says("2.json is not a result")
        .says("install a newer judge");
    // Only the fields that the design fixes.
    let least = r#"{"format": 1, "problem": "p", "max_score": 9, "solutions": [{"path": "a.c", "score": 9, "verdict": "AC", "subtasks": [], "tests": []}]}"#;
    site.write("least.json", least)
        .judge("report least.json")
        .exits(0)
        .prints("Score: 9/9");
}

#[test]
fn a_class_is_graded_past_broken_files_and_totalled_over_problems() {
    let Some(site) = site() else { return };
    two_halves(&site, "problems/two");
    site.write("class/Işık/first.c", printing("3"))
        .write("class/Işık/later/second.c", printing("10"));
    site.write("class/=1+1/a.c", printing("3"))
        .write("class/=1+1/binary.c", [0, 159, 255])
        .write("class/x;@y/spin.c", "int main() { for (;;); }");
    site.write("class/x;@y/notes.txt", "no solution")
        .write("class/x;@y/huge.c", vec![b' '; 5 << 20]);
    std::os::unix::fs::symlink(
        site.path("class/Işık/first.c"),
        site.path("class/x;@y/copied.c"),
    )
    .unwrap();
    let report = site
        .judge("run class --problem one --json")
        .exits(1)
        .says("copied.c is left out")
        .json();
    assert_eq!(
        column(&report["solutions"], "verdict"),
        json!(["WA", "CE", "WA", "WA", "CE", "TLE"])
    );
    site.write("class/Işık/third.c", SUM)
        .judge("run class/Işık/third.c --problem two")
        .exits(0);

    site.judge("report --by-student")
        .exits(0)
        .prints("3 students on 2 problems")
        .prints("1  Işık       200   100  100");
    let csv = site.judge("report --by-student --csv").out;
    assert_eq!(
        csv,
        "\u{feff}student,total,one,two\r\nIşık,200,100,100\r\n'=1+1,40.5,40.5,\r\nx;'@y,0,0,\r\n"
    );
    site.judge("report --problem one --csv --semicolons")
        .prints("\r\nclass/=1+1/a.c;'=1+1;C;40,5;WA;40,5;0\r\n");
}

#[test]
fn an_interrupted_class_resumes_and_a_finished_one_runs_its_timeouts_again() {
    let Some(site) = site() else { return };
    for student in 1..=4 {
        site.write(
            &format!("class/{student}/spin.c"),
            "int main() { for (;;); }",
        );
    }
    let mut child = site
        .command("run class -j1")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with("class/2/spin.c")));
    child.kill().and_then(|()| child.wait()).unwrap();
    site.write("class/1/spin.c", "int main() { return 1; }");
    let first_tests = || {
        items(&site.judge("run class --json").json()["solutions"])
            .iter()
            .map(|solution| solution["tests"][0].clone())
            .collect::<Value>()
    };
    let resumed = first_tests();
    assert_eq!(
        column(&resumed, "verdict"),
        json!(["RE", "TLE", "TLE", "TLE"])
    );
    assert_eq!(
        (&resumed[1]["cached"], &resumed[3]["cached"]),
        (&json!(true), &json!(false))
    );
    assert_eq!(first_tests()[1]["cached"], false);
}

#[test]
fn shards_merge_into_the_single_run_and_wrong_or_missing_ones_are_named() {
    let Some(site) = site() else { return };
    for (student, text) in ["3", "10", "0", "3", "10"].iter().enumerate() {
        site.write(&format!("class/{student}/a.c"), printing(text));
    }
    let shard = |name: &str, part: &str| {
        site.write(
            name,
            site.judge(&format!("run class --json --shard {part}")).out,
        );
    };
    (1..=3).for_each(|index| shard(&format!("{index}.json"), &format!("{index}/3")));
    let whole = site.judge("run class --json").json();
    assert_eq!(
        scores(
            &site
                .judge("report 3.json 1.json 2.json 1.json --json")
                .exits(0)
                .json()
        ),
        scores(&whole)
    );
    site.judge("report 2.json")
        .exits(1)
        .says("missing: shard 1/3, 3/3");
    site.write("empty.json", "")
        .judge("report 1.json 2.json empty.json")
        .exits(1)
        .says("missing: shard 3/3");
    site.judge("run class --shard 9/9").exits(0);
    site.judge("run class --shard 0/3")
        .exits(2)
        .says("from 1 to N");

    site.write("class/9/a.c", SUM);
    shard("more.json", "2/3");
    site.judge("report 1.json more.json")
        .exits(2)
        .says("different lists of solutions");
    site.write("problems/one/a.ans", "4");
    shard("other.json", "3/3");
    site.judge("report more.json other.json")
        .exits(2)
        .says("graded on different tests");
}

#[test]
fn the_total_counts_a_run_of_one_subtask_but_not_the_problems_own_solutions() {
    let Some(site) = site() else { return };
    site.write("problems/one/model.c", SUM).edit(
        "problems/one/problem.toml",
        "time_limit",
        "model = \"model.c\"\ntime_limit",
    );
    site.judge("run").exits(0);
    site.write("mine.c", printing("3"))
        .judge("run mine.c")
        .exits(1);
    site.judge("report")
        .prints("Contest total: 40.5/100")
        .prints("own solutions are left out");
    site.write("mine.c", printing("10"))
        .judge("run mine.c --subtask 2")
        .exits(0);
    site.judge("report")
        .prints("40.5 → 59.5 on subtask 2")
        .prints("Contest total: 100/100");
    site.edit("problems/one/problem.toml", "40.5", "10")
        .judge("report")
        .says("has been saved since");
}

#[test]
fn students_stay_apart_and_none_is_dropped_in_silence() {
    let Some(site) = site() else { return };
    site.write("class/ada/v1/a.c", printing("3"))
        .write("class/bob/v1/a.c", printing("10"));
    let totals = || site.judge("report --by-student --csv").exits(0);
    for student in ["ada", "bob"] {
        site.judge(&format!("run class/{student}")).exits(1);
    }
    totals().prints("\nclass/bob/v1,59.5,59.5\r\nclass/ada/v1,40.5,40.5\r\n");
    for run in ["class", "class/bob", "class/ada/v1/a.c --tests other"] {
        site.write("other/a.in", "2 2")
            .write("other/a.ans", "4")
            .judge(&format!("run {run}"))
            .exits(1);
        assert_eq!(
            totals().out,
            "\u{feff}student,total,one\r\nbob,59.5,59.5\r\nada,40.5,40.5\r\n"
        );
    }
    site.write("problems/one/b.in", "4 6")
        .judge("run class/ada/v1/a.c")
        .exits(1);
    totals().says("1 solution of the class, such as class/bob/v1/a.c");
}

#[test]
fn a_result_with_an_unknown_option_is_still_read() {
    let Some(site) = site() else { return };
    let run = site
        .write("a.c", printing("3"))
        .judge("run a.c --subtask 1 --json");
    assert_eq!(run.json()["selection"], serde_json::json!(["--subtask"]));
    site.write("a.json", run.out.replace("\"--subtask\"", "\"--later\""));
    let read = site.judge("report a.json --json").exits(0).json();
    assert_eq!(read["selection"][0], "--later");
}
