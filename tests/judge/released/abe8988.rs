//! Histories, a calibration, exports and a contest's shards that `abe8988` wrote.

use super::fixture;
use crate::support::{column, items};
use serde_json::{Value, json};

#[test]
fn its_histories_count_beside_a_new_run() {
    let Some(site) = fixture("abe8988/workspace", "python3") else {
        return;
    };
    for problem in ["groups", "outline", "dialogue"] {
        let standing = || {
            site.judge(&format!("report --json -p {problem}"))
                .exits(0)
                .json()
        };
        assert_eq!(standing()["contest_total"], 30, "{problem}");
        // The first run leaves generated tests unmade, and the second makes them all.
        for (flag, runs) in [("", 2), ("--all", 3)] {
            assert_eq!(
                site.grade(&format!("large.py -p {problem} {flag}"))["score"],
                70
            );
            let after = standing();
            assert_eq!(
                column(&after["history"], "counts"),
                json!(vec![true; runs]),
                "{problem}"
            );
            assert_eq!(after["contest_total"], 100, "{problem}");
        }
    }
}

#[test]
fn its_contest_shards_merge_with_each_other_and_with_new_ones() {
    let Some(site) = fixture("abe8988", "python3") else {
        return;
    };
    for shard in 1..=2 {
        let ran = site.shell(&format!(
            "cd workspace; judge contest class --shard {shard}/2 --json"
        ));
        site.write(&format!("new-{shard}.json"), ran.out);
    }
    for files in [
        "contest-1-of-2.json contest-2-of-2.json",
        "contest-1-of-2.json new-2.json",
        "new-1.json contest-2-of-2.json",
    ] {
        let merged = site
            .judge(&format!("report {files} --json"))
            .exits(0)
            .json();
        assert_eq!(
            column(&merged["students"], "name"),
            json!(["ada", "bo"]),
            "{files}"
        );
        assert_eq!(
            column(&merged["students"], "total"),
            json!([200, 130]),
            "{files}"
        );
    }
}

/// The name of a machine's calibration file, as docs/stored-hashes.md specifies it.
fn calibration_file(host: &str, processor: &str) -> String {
    let mut bytes = vec![2];
    for text in [host, processor] {
        assert!(text.len() < 128, "its length takes one byte");
        bytes.push(text.len() as u8);
        bytes.extend(text.as_bytes());
    }
    format!(
        ".judge/calibration/{}.json",
        &blake3::hash(&bytes).to_hex()[..8]
    )
}

#[test]
fn its_calibration_applies_on_the_machine_that_it_names() {
    let Some(site) = fixture("abe8988/calibrated", "python3") else {
        return;
    };
    let released = calibration_file("vm", "model name\t: AMD EPYC");
    std::fs::rename(site.path(&released), site.path("released.json")).unwrap();
    let limit = || {
        site.grade("busy.py")["time_limit_ms"]
            .as_f64()
            .unwrap()
            .round()
    };
    site.write(&calibration_file("another", ""), site.read("released.json"));
    assert_eq!(limit(), 100.0);

    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    let processor = processors
        .lines()
        .find(|line| line.starts_with("model name") || line.starts_with("CPU part"));
    let system = rustix::system::uname();
    let here = calibration_file(system.nodename().to_str().unwrap(), processor.unwrap_or(""));
    site.write(&here, site.read("released.json"));
    assert_eq!(limit(), 272.0);
}

#[test]
fn its_exports_import_as_the_problem_that_they_came_from() {
    let Some(site) =
        fixture("abe8988/exported", "python3").filter(|_| crate::harness::has(&["g++"]))
    else {
        return;
    };
    // It needs `may_spawn`, which only judge-export.toml has, as it has Python's time limit.
    site.write(
        "small.py",
        "import os\nif os.fork(): os.wait()\nelse: print(2 * int(input()) % 100)",
    );
    let gist = |problem: &str| {
        let result = site.grade(&format!("small.py -p {problem}"));
        let subtasks = items(&result["subtasks"]).iter().map(|subtask| {
            json!([
                subtask["title"],
                subtask["points"],
                subtask["score"],
                items(&subtask["tests"]).len()
            ])
        });
        json!([
            result["score"],
            result["time_limit_ms"],
            Value::from_iter(subtasks)
        ])
    };
    let subtasks = json!([["One digit", 30, 30, 1], ["Three digits", 70, 0, 1]]);
    assert_eq!(gist("./source"), json!([30, 7000.0, subtasks]));
    for format in ["cms", "kattis"] {
        site.judge(&format!("import {format} --name {format}"))
            .exits(0);
        assert_eq!(
            gist(&format!("problems/{format}")),
            gist("./source"),
            "{format}"
        );
    }
}
