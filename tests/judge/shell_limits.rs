//! A failure that comes from a `ulimit` is no fault of the solution's.

use crate::harness::{Ran, Site, has};
use crate::support::*;
use crate::system::{as_nobody, is_root, skip};
use std::os::unix::process::CommandExt;

#[track_caller]
fn assert_blames_the_shell(site: &Site, limit: &str, solution: &str) {
    let flag = limit.split(' ').next().unwrap();
    let ran = site
        .shell(&format!("ulimit {limit}; judge run {solution} --json"))
        .exits(2)
        .prints(&format!("ulimit {flag}"));
    assert_eq!(ran.json()["solutions"][0]["verdict"], "JE");
    for run in site.path(".judge/history").read_dir().into_iter().flatten() {
        let stored = std::fs::read_to_string(run.unwrap().path()).unwrap();
        assert!(!stored.contains("ulimit"), "{stored}");
    }
    site.judge(&format!("run {solution}")).exits(0);
}

fn doing(work: &str) -> String {
    let deep = "int deep(int n) { volatile char frame[1000]; frame[0] = n; return n ? deep(n - 1) + frame[0] : 0; }";
    format!(
        "#include <stdlib.h>\n#include <time.h>\n{deep}\n{}",
        SUM.replace("printf(", &format!("{work} printf("))
    )
}

#[test]
fn a_runtime_that_cannot_start_is_a_judge_error_and_is_not_remembered() {
    if has(&["java", "javac"]) {
        let site = Site::new();
        let sum = "var in = new java.util.Scanner(System.in); System.out.println(in.nextLong() + in.nextLong());";
        site.sum_problem(LIMITS).write(
            "Ok.java",
            format!("class Ok {{ public static void main(String[] a) {{ {sum} }} }}"),
        );
        assert_blames_the_shell(&site, "-v 4000000", "Ok.java");
        site.shell("ulimit -Sv 4000000; judge run Ok.java --no-cache")
            .exits(0);
    }
}

#[test]
fn each_cap_is_named_when_a_right_solution_meets_it() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem(LIMITS);
    let reserve = "*(volatile char *)malloc(5ul << 30) = 1;";
    for (limit, work) in [
        ("-v 4000000", reserve),
        ("-d 4000000", reserve),
        (
            "-v 1500000",
            "static volatile char all[1900 << 20]; all[a & 1] = 1;",
        ),
        ("-s 8192", "deep(50000);"),
        ("-t 1", "while (a == 1 && clock() < CLOCKS_PER_SEC * 1.2);"),
        ("-f 2000", "for (int i = 0; i < 3000000; i++) putchar(' ');"),
    ] {
        site.write("a.c", doing(work));
        assert_blames_the_shell(&site, limit, "a.c");
    }
    site.write(
        "unbuilt.c",
        format!("// {}\n{SUM}", site.path("").display()),
    );
    assert_blames_the_shell(&site, "-f 100", "unbuilt.c");
}

#[test]
fn a_solutions_own_failure_stays_its_own_under_a_cap() {
    if !has(&["gcc"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 0.5\nmemory_limit = 256");
    for (work, verdict) in [
        ("", "AC"),
        ("a++;", "WA"),
        ("a = *(volatile int *)0;", "RE"),
        ("for (;;);", "TLE"),
        ("for (;;) *(volatile char *)malloc(4000) = 1;", "MLE"),
    ] {
        site.write("a.c", doing(work));
        let ran = site.shell(
            "ulimit -v 4000000 -d 4000000 -s 200000 -t 30 -f 900000 -n 256; judge run a.c --json",
        );
        assert_eq!(ran.json()["solutions"][0]["verdict"], verdict, "{ran}");
    }
}

#[test]
fn too_few_threads_are_the_shells_doing() {
    if !is_root() {
        return skip("only root can try this as a user who runs nothing else");
    } else if !has(&["gcc"]) {
        return;
    }
    let site = Site::alone();
    let threads = "for (int i = 0; i < 200; i++) { pthread_t t; if (pthread_create(&t, 0, (void *)pause, 0)) abort(); }";
    site.sum_problem(LIMITS).write(
        "a.c",
        format!(
            "#include <pthread.h>\n#include <unistd.h>\n{}",
            doing(threads)
        ),
    );
    let with_tasks = |most| {
        let mut command = as_nobody(&site);
        let limit = rustix::process::Rlimit {
            current: Some(most),
            maximum: Some(most),
        };
        // SAFETY: one plain system call.
        unsafe {
            command.pre_exec(move || {
                Ok(rustix::process::setrlimit(
                    rustix::process::Resource::Nproc,
                    limit,
                )?)
            })
        };
        Ran::of(command.args(["run", "a.c", "-j1"]))
    };
    with_tasks(4).exits(2).says("ulimit -u");
    with_tasks(100).exits(2).words("ulimit -u");
    with_tasks(1000).exits(0);
}
