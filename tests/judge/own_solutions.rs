//! `export`, `check` and `calibrate` all grade the problem's own solutions. Each must name those
//! that it leaves out, and must stop at a machine fault.

use crate::harness::{Site, has};
use crate::support::{LIMITS, SUM, column, items};
use serde_json::{Value, json};

const RIGHT: &str = "print(sum(map(int, input().split())))\n";
const LISTED: &str = "{ path = 'solutions/right.py', passes = [1, 2] }";

fn site() -> Option<Site> {
    let site = has(&["python3", "gcc", "g++"]).then(Site::new)?;
    site.write("solutions/right.py", RIGHT);
    Some(site)
}

/// Returns the path of this machine's calibration, which holds the factor 2.
fn store_factor(site: &Site) -> String {
    let slow = "import time\nwhile time.process_time() < 0.15: pass\n";
    site.write("slow.py", format!("{slow}{RIGHT}"))
        .sum_problem(
            "time_limit = 0.1\nmemory_limit = 256\nsolution = [{ path = 'slow.py', passes = [1, 2] }]",
        )
        .judge("calibrate")
        .exits(0);
    let mut files = site.path(".judge/calibration").read_dir().unwrap();
    let path = files.next().unwrap().unwrap().path().display().to_string();
    site.write(&path, r#"{"format":1,"factor":2.0}"#);
    path
}

fn left_out(result: &Value) -> Vec<&str> {
    let files = items(&result["left_out"]).iter();
    let named = files.filter(|file| file["needs_attention"] == true && file["reason"] != "");
    named.map(|file| file["path"].as_str().unwrap()).collect()
}

#[test]
fn a_solution_that_cannot_be_graded_is_named_and_the_rest_are_used() {
    let Some(site) = site() else { return };
    let listed = |path| format!("solution = [{LISTED}, {{ path = '{path}', passes = [1] }}]");
    let cases = [
        ("solutions/listed.kt", listed("solutions/listed.kt"), 0),
        ("elsewhere.xyz", listed("elsewhere.xyz"), 0),
        ("solutions/unlisted.kt", format!("solution = [{LISTED}]"), 0),
        (
            "model.kt",
            format!("model = 'model.kt'\nsolution = [{LISTED}]"),
            1,
        ),
        ("solutions/gone.py", listed("solutions/gone.py"), 1),
    ];
    for (path, keys, check_status) in cases {
        site.sum_problem(&format!("{LIMITS}\n{keys}"));
        if !path.contains("gone") {
            site.write(path, "fun main() {}");
        }
        let run = |command: &str, status| {
            site.judge(command)
                .exits(status)
                .words(&format!("{path} is left out: "));
            site.shell("rm -rf out");
            let result = site
                .judge(&format!("{command} --json"))
                .exits(status)
                .json();
            assert_eq!(left_out(&result), [path], "{command}");
            site.shell("rm -rf out");
            result
        };
        let exported = run("export --format cms out", 0);
        assert_eq!(
            column(&exported["solutions"], "path"),
            json!(["solutions/right.py"])
        );
        assert!(exported["trial"].is_string());
        let findings = run("check", check_status)["findings"].to_string();
        assert!(
            findings.contains("results hold for 1 solution"),
            "{findings}"
        );
        assert_eq!(run("calibrate", 0)["solutions"], 1);
        site.shell(&format!("rm -f {path}"));
    }
}

#[test]
fn without_a_usable_solution_nothing_is_concluded() {
    let Some(site) = site() else { return };
    let factor = store_factor(&site);
    let wrong = "{ path = 'wrong.py', passes = [] }";
    let file =
        |path| format!("{LIMITS}\nsolution = [{wrong}, {{ path = '{path}', passes = [1] }}]");
    site.write("wrong.py", "print(0)")
        .write("a.kt", "")
        .write("broken.c", "no");
    site.sum_problem(&file("a.kt"))
        .judge("calibrate")
        .exits(2)
        .says("a.kt is left out");
    site.sum_problem(&file("broken.c"))
        .judge("calibrate")
        .exits(1)
        .words("broken.c gets CE");
    assert!(site.read(&factor).contains("2.0"));

    site.sum_problem(LIMITS).shell("rm -r solutions");
    site.judge("calibrate").exits(2).says("lists no results");
    site.judge("check").exits(0).words("There are no solutions");
    site.judge("export --format cms out")
        .exits(0)
        .words("no right solution");
}

#[test]
fn a_machine_fault_ends_each_command_and_changes_nothing() {
    let Some(site) = site() else { return };
    let factor = store_factor(&site);
    let deep = "int deep(int n) { volatile char frame[1000]; frame[0] = n; return n ? deep(n - 1) + frame[0] : 0; }";
    site.write(
        "deep.c",
        format!("{deep}\n{}", SUM.replace("printf(", "deep(30000); printf(")),
    )
    .write("none.toml", "[c]\ntool = 'no-such-gcc'")
    .write("killed.py", "import os\nos.kill(os.getpid(), 9)")
    .write("crashes.py", "raise SystemExit(99)");
    let problem = |rest: &str| {
        let solutions = format!("solution = [{LISTED}, {{ path = 'deep.c', passes = [1] }}]");
        site.sum_problem(&format!("{LIMITS}\n{solutions}\n{rest}"))
            .read("problem.toml")
    };
    for (before, keys, cause) in [
        ("export JUDGE_LANGUAGES=none.toml", "", "no-such-gcc"),
        ("ulimit -s 8192", "", "ulimit -s"),
        (":", "checker.program = 'killed.py'", "killed.py"),
    ] {
        let file = problem(keys);
        for command in ["export --format cms out/p", "check --record", "calibrate"] {
            site.shell(&format!("{before}; judge {command}"))
                .exits(2)
                .says(cause);
            assert_eq!(site.read("problem.toml"), file);
            assert!(site.read(&factor).contains("2.0"));
            site.shell("ls -A | grep -E '^out|unfinished'").exits(1);
        }
    }
    // A judge error of the problem's own is a finding, and leaves no times to go by.
    let file = problem("checker.program = 'crashes.py'");
    site.judge("calibrate").exits(2).says("crashes.py");
    site.judge("export --format cms out")
        .exits(2)
        .says("crashes.py");
    site.judge("check --record").exits(1).words("gets JE");
    assert_eq!(site.read("problem.toml"), file);
    assert!(site.read(&factor).contains("2.0"));
}

#[test]
fn an_export_fails_if_the_compiler_of_its_own_programs_is_missing() {
    let Some(site) = site() else { return };
    let keys = "input.lines = ['A B']\ninput.constraints = ['1 <= A <= 10^10', '1 <= B <= 10^10']";
    site.sum_problem(&format!("{LIMITS}\n{keys}"))
        .write("none.toml", "[cpp]\ntool = 'no-such-g++'");
    for format in ["kattis", "cms"] {
        site.shell(&format!(
            "JUDGE_LANGUAGES=none.toml judge export --format {format} out"
        ))
        .exits(2)
        .says("no-such-g++");
        assert!(!site.path("out").exists());
    }
}
