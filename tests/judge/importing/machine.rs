//! What is stored never depends on what this machine lacks, or on an import that was killed.

use super::*;
use crate::harness::has;
use crate::system::{Background, wait_until};

const RIGHT: &str = "print(sum(map(int, input().split())))\n";
const ACCEPTS: &str = "exit(42)\n";

/// Adds the language of `.other` files, which is Python as long as `tool` is.
fn set_tool(site: &Site, tool: &str) {
    let keys = "extensions = ['other']\nrun = ['{tool}', '{main}']\nlocate = { args = ['-c', \
                'import sys; print(sys.executable)'] }";
    let table = format!("[other]\ntool = '{tool}'\n{keys}\n");
    site.write(".config/judge/languages.toml", table);
}

/// A Kattis package in `folder` of `pkg/`, with `files` added.
fn pack_task(site: &Site, folder: &str, files: &[(&str, &str)]) {
    let usual = [
        ("problem.yaml", "limits: {time_limit: 5}"),
        ("data/secret/1.in", SMALL[0]),
        ("data/secret/1.ans", SMALL[1]),
    ];
    for (name, content) in usual.iter().chain(files) {
        site.pack(&format!("{folder}/{name}"), content);
    }
}

#[test]
fn a_missing_compiler_that_could_change_the_problem_stores_nothing() {
    if !has(&["python3", "bash"]) {
        return;
    }
    let custom = (
        "problem.yaml",
        "validation: custom\nlimits: {time_limit: 5}",
    );
    let interactive = ("problem.yaml", "validation: custom interactive");
    let model = ("submissions/accepted/a.py", RIGHT);
    let further = ("submissions/accepted/b.other", RIGHT);
    let script = "#!/bin/sh\nno-such-tool\n";
    let source = ("output_validators/v/v.py", ACCEPTS);
    let tasks: [&[(&str, &str)]; 10] = [
        &[custom, ("output_validators/v.other", ACCEPTS)],
        &[interactive, ("output_validators/v.other", ACCEPTS)],
        &[("input_validators/v.other", ACCEPTS)],
        &[further],
        // Each accepted solution counts for a missing time limit.
        &[("problem.yaml", ""), model, further],
        // The first solution fails, so the second decides whether there is a caveat.
        &[("submissions/accepted/a.py", "print(0)"), further],
        &[custom, model, source, ("output_validators/v/build", script)],
        &[custom, model, source, ("output_validators/v/run", script)],
        &[
            ("task.yaml", "name: x"),
            ("gen/GEN", "1"),
            ("gen/generator.other", ""),
        ],
        &[
            ("task.yaml", "name: x"),
            ("gen/GEN", "#COPY: problem.yaml"),
            ("sol/solution.other", ""),
        ],
    ];
    let site = workspace().with_own_cache();
    set_tool(&site, "no-such-tool");
    let refuses = |path: &str| {
        let ran = site.judge(&format!("import {path}"));
        ran.exits(2).says("no-such-tool");
        assert!(!site.path("problems").exists(), "{path}");
    };
    for (number, files) in tasks.iter().enumerate() {
        pack_task(&site, &format!("task{number}"), files);
        refuses(&format!("pkg/task{number}"));
    }
    site.pack_test("bare/1.in", "bare/1.ans", SMALL);
    site.pack("bare/checker.other", "");
    refuses("pkg/bare");
    // A contest stores none of its tasks, not even a sound one that comes first.
    pack_task(&site, "first", &[]);
    refuses("pkg");
}

#[test]
fn a_missing_compiler_that_changes_nothing_is_only_named() {
    if !has(&["python3"]) {
        return;
    }
    let site = workspace();
    let files = [
        ("submissions/accepted/a.py", RIGHT),
        ("submissions/accepted/b.other", RIGHT),
        ("submissions/wrong_answer/c.other", "print(0)"),
    ];
    pack_task(&site, ".", &files);
    set_tool(&site, "python3");
    site.import_anew("");
    std::fs::rename(site.path("problems"), site.path("clean")).unwrap();
    set_tool(&site, "no-such-tool");
    let ran = site.judge("import pkg --name sum").exits(0);
    ran.says("c.other cannot be run here").says("no-such-tool");
    site.shell("diff -r clean problems").exits(0);
}

#[test]
fn a_ulimit_that_stops_a_helper_stores_nothing() {
    if !has(&["python3", "bash"]) {
        return;
    }
    let site = workspace().with_own_cache();
    let validator = "open('scratch', 'wb').write(bytes(3 << 20))\nexit(42)\n";
    pack_task(&site, "a", &[]);
    pack_task(&site, "b", &[("input_validators/v.py", validator)]);
    for path in ["pkg/b", "pkg"] {
        let ran = site.shell(&format!("ulimit -f 1024; judge import {path}"));
        ran.exits(2).says("ulimit -f");
        assert!(!site.path("problems").exists());
    }
    site.judge("import pkg --json").exits(0).omits("validator");
}

#[test]
fn the_next_import_sweeps_what_a_killed_one_left_and_nothing_else() {
    if !has(&["bash"]) {
        return;
    }
    let site = workspace();
    site.write("slow/task.yaml", "name: slow")
        .write("slow/gen/GEN", "1\n")
        .write("slow/gen/generator.sh", "sleep 60")
        .write(".judge-unfinished-notes/mine.txt", "mine");
    pack_task(&site, ".", &[]);
    let hidden = || site.shell("ls -d .judge-unfinished-*/problem").out;
    let mut slow = Background::start(site.command("import slow"));
    wait_until("the import has begun", || !hidden().is_empty());
    let in_use = hidden();
    site.import_anew("");
    assert_eq!(hidden(), in_use);
    slow.end_with(rustix::process::Signal::KILL);
    site.import_anew("");
    assert_eq!(hidden(), "");
    assert_eq!(site.read(".judge-unfinished-notes/mine.txt"), "mine");
}
