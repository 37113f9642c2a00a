//! Measurements that do not depend on what else is running.

use crate::harness::{JUDGE, Ran, Site, has};
use crate::system::{Background, programs, wait_until};
use crate::trials::*;
use std::process::Command;

#[test]
fn a_tiny_program_is_tiny_however_large_judge_has_grown() {
    if !has(&["gcc"]) {
        return;
    }
    // An input with CRLF is tidied in memory. The program never reads it.
    let site = one_test(ROOMY);
    site.write(
        "data/only.in",
        format!("{}\r\n", "1".repeat(999)).repeat(50_000),
    )
    .write("a.c", printing("3"));
    // A copy, as an installed one is: the kernel then maps its code in much larger pieces.
    Ran::of(Command::new("cp").arg(JUDGE).arg(site.path("judge"))).exits(0);
    let mut installed = Command::new(site.path("judge"));
    installed
        .args(["run", "a.c", "-j1", "--json"])
        .current_dir(site.path(""))
        .env("JUDGE_CACHE_DIR", &site.cache);
    let test = Ran::of(&mut installed).json()["solutions"][0]["tests"][0].take();
    assert!(
        test["verdict"] == "AC" && (100..6 << 10).contains(&test["memory_kib"].as_u64().unwrap()),
        "{test}"
    );
}

#[test]
fn a_narrow_miss_beside_other_runs_is_repeated_alone() {
    if !Language::C.is_installed() {
        return;
    }
    let site = Site::alone().with_own_cache();
    // A run that starts while the file is there waits for it to go, and then just misses the limit.
    let shared = format!(
        "#include <sys/prctl.h>\nint is_held() {{ return !access({:?}, F_OK); }}",
        site.path("hold")
    );
    let body = "if (is_held()) { prctl(PR_SET_NAME, \"first\"); while (is_held()) usleep(5000); while (clock() < 520000); }\n\
                else { prctl(PR_SET_NAME, \"again\"); usleep(200000); } puts(\"3\");";
    write_trials(
        &site,
        Language::C,
        "time_limit = 0.5\nmemory_limit = 64",
        &shared,
        &[("a", body, "", ""), ("b", body, "", "")],
    );
    let named =
        |name: &str, running: &[String]| running.iter().filter(|other| *other == name).count();
    for (jobs, verdict) in [(2, "AC"), (1, "TLE")] {
        site.write("hold", "");
        let mut judge =
            Background::start(site.command(&format!("run --json --no-cache -j{jobs} trials.c")));
        wait_until("they run", || named("first", &programs(&site)) == jobs);
        std::fs::remove_file(site.path("hold")).unwrap();
        let mut saw_repeat = false;
        wait_until("judge ends", || {
            // One look can catch a run that ends and the next that starts, but two cannot.
            let is_crowded = |running: Vec<String>| {
                named("again", &running) > 0
                    && named("again", &running) + named("first", &running) > 1
            };
            assert!(!(is_crowded(programs(&site)) && is_crowded(programs(&site))));
            saw_repeat |= named("again", &programs(&site)) > 0;
            judge.0.try_wait().unwrap().is_some()
        });
        assert_eq!(
            (judge.solution()["verdict"].as_str(), saw_repeat),
            (Some(verdict), jobs == 2)
        );
    }
}

#[test]
fn waiting_for_a_core_is_no_timeout() {
    if !has(&["gcc", "taskset", "setsid"]) {
        return;
    }
    let site = Site::alone();
    site.sum_problem("time_limit = 0.25\nmemory_limit = 64");
    site.write("a.c", "#include <stdio.h>\n#include <time.h>\nint main() { while (clock() < 180000); puts(\"3\"); }");
    site.judge("run a.c --test small").exits(0);
    // Each rival is in a session of its own, since the kernel may share a core out by sessions.
    let core = rustix::thread::sched_getcpu().to_string();
    let on_the_core = |words: &[&str]| {
        let mut command = Command::new("taskset");
        command
            .args(["-c", &core])
            .args(words)
            .current_dir(site.path(""))
            .env("JUDGE_CACHE_DIR", &site.cache);
        command
    };
    let spin = ["setsid", "sh", "-c", "ulimit -t 2; while :; do :; done"];
    let _rivals: Vec<_> = (0..20)
        .map(|_| Background(on_the_core(&spin).spawn().unwrap()))
        .collect();
    Ran::of(&mut on_the_core(&[
        JUDGE,
        "run",
        "a.c",
        "--test",
        "small",
        "--no-cache",
    ]))
    .exits(0);
}

#[test]
fn no_more_programs_run_at_once_than_fit_in_memory() {
    if !Language::C.is_installed() {
        return;
    }
    let site = Site::alone().with_own_cache();
    let body = "struct timespec t; for (int i = 0; i < 2; i++) { clock_gettime(CLOCK_MONOTONIC, &t);\n\
                fprintf(stderr, \"%ld.%09ld\\n\", t.tv_sec, t.tv_nsec); if (!i) usleep(400000); } return 1;";
    let overlap = |mib: u64| {
        let limits = format!("time_limit = 5\nmemory_limit = {mib}");
        write_trials(
            &site,
            Language::C,
            &limits,
            "",
            &[("a", body, "", ""), ("b", body, "", "")],
        );
        let ran = site.judge("run --json --all -j2 trials.c");
        let solution = &ran.json()["solutions"][0];
        let [a, b] = ["a", "b"].map(|name| -> Vec<f64> {
            message(test_named(solution, name))
                .lines()
                .flat_map(str::parse)
                .collect()
        });
        (
            a[0] < b[1] && b[0] < a[1],
            ran.err.contains("running 1 at a time, not 2"),
        )
    };
    let machine = rustix::system::sysinfo();
    assert_eq!(overlap(64), (true, false));
    assert_eq!(
        overlap((machine.totalram * u64::from(machine.mem_unit)) >> 20),
        (false, true)
    );
}

#[test]
fn after_quick_runs_a_program_still_has_every_core_and_an_empty_folder() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    let cores = rustix::thread::sched_getaffinity(None).unwrap().count();
    site.write(
        "problem.toml",
        format!("{ROOMY}\n[[subtask]]\npoints = 100\ntests = [\"*.in\"]"),
    );
    for test in 0..40 {
        site.write(&format!("{test}.in"), test.to_string())
            .write(&format!("{test}.ans"), format!("{cores} 1"));
    }
    site.write(
        "a.c",
        "#define _GNU_SOURCE\n#include <sched.h>\n#include <stdio.h>\n\
         int main() { cpu_set_t set; sched_getaffinity(0, sizeof set, &set);\n\
         printf(\"%d %d\", CPU_COUNT(&set), fopen(\"left\", \"wx\") != 0); }",
    );
    assert_eq!(site.grade("a.c --no-cache")["score"], 100);
}
