//! Each command, while the cache's disk fills at many different points. It must either fail with
//! the cause and store nothing, or give just what it gives on a roomy disk.

use crate::harness::{Ran, Site, has};
use crate::support::{SUM, SUM_IN_32_BITS};
use crate::system;
use serde_json::Value;
use std::collections::BTreeMap;

/// Runs the command on a small cache disk, and then again on what that left once there is room.
/// Both start from the same workspace, at the same path.
const SCRIPT: &str = r#"
    mount -t tmpfs -o "$ROOM" tmpfs disk || exit 9
    export JUDGE_CACHE_DIR="$PWD/disk"
    for run in $RUNS; do
        rm -rf work $run && cp -a start work
        (cd work && "$JUDGE" $COMMAND --json > ../$run.out 2> ../$run.err; echo $? > ../$run.code)
        mv work $run
        mount -o remount,size=1g,nr_inodes=100000 disk
    done"#;

const CHECKER: &str = r#"#include <stdio.h>
int main(int count, char **paths) {
    long long answer, output;
    fscanf(fopen(paths[2], "r"), "%lld", &answer);
    printf("%d\n", fscanf(fopen(paths[3], "r"), "%lld", &output) == 1 && output == answer);
}"#;

const GENERATOR: &str = r#"#include <stdio.h>
int main(int count, char **words) { printf("%s %s\n", words[1], words[2]); }"#;

const VALIDATOR: &str = r#"#include <stdio.h>
int main() { long long a, b; return scanf("%lld %lld", &a, &b) != 2; }"#;

const PROBLEM: &str = r#"time_limit = 5
memory_limit = 256
model = "solutions/right.c"
generator = "gen.c"
validator = "validator.c"
[checker]
program = "checker.c"
[input]
lines = ["A B"]
constraints = ["1 <= A <= 2000000000", "1 <= B <= 2000000000"]
[[subtask]]
points = 40
constraints = ["A <= 9", "B <= 9"]
generate = ["1 1", "9 9"]
[[subtask]]
points = 60
generate = ["2000000000 2000000000"]
[[solution]]
path = "solutions/right.c"
passes = [1, 2]
[[solution]]
path = "solutions/wrong.c"
passes = [1]
"#;

fn workspace() -> Site {
    let site = Site::new();
    for (name, text) in [
        ("problems/sum/problem.toml", PROBLEM),
        ("problems/sum/statement.md", "Add two numbers.\n"),
        ("problems/sum/checker.c", CHECKER),
        ("problems/sum/gen.c", GENERATOR),
        ("problems/sum/validator.c", VALIDATOR),
        ("problems/sum/solutions/right.c", SUM),
        ("problems/sum/solutions/wrong.c", SUM_IN_32_BITS),
        ("class/ada/sum.c", SUM),
        ("class/bob/sum.c", SUM_IN_32_BITS),
        ("new.in", "3 4\n"),
        (
            "package/task.yaml",
            "name: other\ntime_limit: 5\nmemory_limit: 256\nn_input: 1\n",
        ),
        ("package/input/input0.txt", "1 2\n"),
        ("package/output/output0.txt", "3\n"),
        ("package/check/checker.c", CHECKER),
        ("package/sol/solution.c", SUM),
    ] {
        site.write(&format!("start/{name}"), text);
    }
    site.write("disk/.keep", "");
    site
}

/// What a command did, without what differs from run to run.
#[derive(Debug, PartialEq)]
struct Outcome {
    code: String,
    json: Value,
    files: BTreeMap<String, String>,
}

fn without_measurements(mut json: Value) -> Value {
    const VARYING: [&str; 8] = [
        "date",
        "cpu_ms",
        "wall_ms",
        "memory_kib",
        "cached",
        "seconds",
        "tried",
        "at_least",
    ];
    match &mut json {
        // The audit's finding about the time limit quotes what it measured.
        Value::Object(finding) if finding.get("check").is_some_and(|check| check == "time") => {
            finding.clear()
        }
        Value::Object(fields) => {
            fields.retain(|name, _| !VARYING.contains(&name.as_str()));
            fields
                .values_mut()
                .for_each(|value| *value = without_measurements(value.take()));
        }
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| *item = without_measurements(item.take())),
        _ => {}
    }
    json
}

fn files(site: &Site, folder: &str) -> BTreeMap<String, String> {
    let (top, mut files) = (site.path(folder), BTreeMap::new());
    for entry in walkdir::WalkDir::new(&top).into_iter().map(Result::unwrap) {
        let name = entry
            .path()
            .strip_prefix(&top)
            .unwrap()
            .display()
            .to_string();
        if entry.file_type().is_file() {
            let text = String::from_utf8_lossy(&std::fs::read(entry.path()).unwrap()).into_owned();
            match name.split_once("/history/") {
                Some((own, _)) => files.insert(
                    own.into(),
                    without_measurements(text.parse().unwrap()).to_string(),
                ),
                None => files.insert(name, text),
            };
        }
    }
    files
}

fn outcome(site: &Site, run: &str) -> Outcome {
    let printed = site.read(&format!("{run}.out"));
    Outcome {
        code: site.read(&format!("{run}.code")).trim().into(),
        json: without_measurements(printed.parse().unwrap_or_default()),
        files: files(site, run),
    }
}

/// Gives the command more and more room, in bytes and then in files, until it succeeds.
/// `JUDGE_FINE_FILL=1` takes steps a tenth the size.
fn fails_or_gives_the_clean_result(command: &str, clean_code: &str) {
    if !has(&["gcc", "unshare"]) {
        return;
    }
    let site = workspace();
    let on_disk = |room: &str, runs: &str| {
        let mut shell = site.wrapper("unshare");
        shell.args([
            if system::is_root() { "-m" } else { "-rm" },
            "sh",
            "-c",
            SCRIPT,
        ]);
        Ran::of(shell.envs([("ROOM", room), ("RUNS", runs), ("COMMAND", command)]))
    };
    if on_disk("size=1m", "").code != Some(0) {
        return system::skip("this system allows no private mount namespace");
    }
    on_disk("size=1g", "clean").exits(0);
    let (clean, start) = (outcome(&site, "clean"), files(&site, "start"));
    assert_eq!(
        clean.code,
        clean_code,
        "{}{clean:#?}",
        site.read("clean.err")
    );
    let fineness = if std::env::var_os("JUDGE_FINE_FILL").is_some() {
        10
    } else {
        1
    };
    for (option, step, runs) in [("size", 900_000, "full after"), ("nr_inodes", 14, "full")] {
        let step = step / fineness;
        // Each command starts at another offset, so that together they stop at more points.
        let first = 2 + command.len() * step / 7 % step;
        for (failures, amount) in (first..).step_by(step).enumerate() {
            let room = format!("{option}={amount}");
            on_disk(&room, runs).exits(0);
            let (full, said) = (outcome(&site, "full"), site.read("full.err"));
            if runs.ends_with("after") {
                assert_eq!(outcome(&site, "after"), clean, "after {room}: {said}");
            }
            if full.code != "2" {
                assert_eq!(full, clean, "with {room}: {said}");
                assert!(failures > 0, "{room} was room enough");
                break;
            }
            let names_the_cause = (said.clone() + &full.json.to_string())
                .to_lowercase()
                .contains("no space");
            assert!(names_the_cause, "with {room}: {said}{}", full.json);
            assert_eq!(full.files, start, "with {room}: {said}");
        }
    }
}

macro_rules! each_command {
    ($($name:ident: $command:literal exits $code:literal,)*) => {$(
        #[test]
        fn $name() {
            fails_or_gives_the_clean_result($command, $code);
        }
    )*};
}

each_command! {
    run: "run" exits "1",
    run_one: "run class/bob/sum.c" exits "1",
    try_once: "try class/ada/sum.c new.in" exits "0",
    contest: "contest class" exits "0",
    generate: "gen" exits "0",
    validate: "validate new.in" exits "0",
    stress: "stress class/bob/sum.c --seed 1" exits "1",
    describe: "describe" exits "0",
    check: "check --record" exits "0",
    calibrate: "calibrate" exits "0",
    import: "import package --name other" exits "0",
    export: "export --format kattis out" exits "0",
}

#[test]
fn a_checkers_temporary_file_that_does_not_fit_is_no_wrong_answer() {
    const SCRIPT: &str = r#"mount -t tmpfs -o size=3m tmpfs disk || exit 9
        export JUDGE_CACHE_DIR="$PWD/disk"
        "$JUDGE" run right.py; [ $? = 2 ] && mount -o remount,size=1g disk && "$JUDGE" run right.py"#;
    if !has(&["python3", "unshare"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 5\nmemory_limit = 256\n[checker]\nprogram = \"check.py\"\nprotocol = \"testlib\"")
.write("check.py", "import tempfile\ntempfile.TemporaryFile(dir='.').write(bytes(5_000_000))")
.write("right.py", "print(sum(map(int, input().split())))").write("disk/.keep", "");
    let flags = if system::is_root() { "-m" } else { "-rm" };
    let ran = Ran::of(site.wrapper("unshare").args([flags, "sh", "-c", SCRIPT]));
    if ran.code == Some(9) || ran.err.starts_with("unshare:") {
        return system::skip("this system allows no private mount namespace");
    }
    ran.exits(0).says("no space is left").prints("100/100");
}
