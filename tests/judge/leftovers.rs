//! What a killed command left outside the cache is removed by the next one, and nothing else is.

use crate::harness::{Site, has};
use crate::system::{Background, wait_until};
use rustix::process::Signal;
use std::fs::File;

const ABANDONED: &str = ".judge-unfinished-0123456789abcdef";
const SUM: &str = "print(sum(map(int, input().split())))";

fn unfinished_in(site: &Site, folder: &str) -> usize {
    let entries = site.path(folder).read_dir().unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .filter(|name| name.starts_with(".judge-unfinished-"))
        .count()
}

/// Starts a command, and waits until it holds the lock of an unfinished folder in `folder`.
fn start_staging(site: &Site, arguments: &str, folder: &str) -> Background {
    let command = Background::start(site.command(arguments));
    wait_until("the command has begun", || {
        site.path(folder).read_dir().unwrap().any(|entry| {
            File::open(entry.unwrap().path().join(".lock"))
                .is_ok_and(|lock| lock.try_lock_shared().is_err())
        })
    });
    command
}

#[test]
fn a_killed_import_is_swept_and_a_running_one_is_not() {
    if !has(&["python3"]) {
        return;
    }
    let site = Site::new();
    site.write("pkg/task.yaml", "name: sum")
        .write("pkg/gen/GEN", "1\n");
    site.write("pkg/gen/generator.py", "import time\ntime.sleep(20)");
    let mut import = start_staging(&site, "import pkg", "");
    site.judge("new first").exits(0);
    assert_eq!(unfinished_in(&site, ""), 1);
    import.end_with(Signal::KILL);
    assert_eq!(unfinished_in(&site, ""), 1);
    // Now that there is a problems/, an import works in there.
    let mut import = start_staging(&site, "import pkg", "problems");
    assert_eq!(unfinished_in(&site, ""), 0);
    import.end_with(Signal::KILL);
    assert_eq!(unfinished_in(&site, "problems"), 1);
    site.judge("report");
    assert_eq!(unfinished_in(&site, "problems"), 0);
}

#[test]
fn an_export_works_in_the_folder_where_one_was_killed() {
    if !has(&["python3"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 30\nmemory_limit = 256\nmodel = \"model.py\"");
    site.write("model.py", "import time\ntime.sleep(20)");
    std::fs::create_dir(site.path("out")).unwrap();
    let export = "export --format cms out";
    let mut first = start_staging(&site, export, "out");
    site.judge(export).exits(2).says("exists already");
    first.end_with(Signal::KILL);
    assert_eq!(unfinished_in(&site, "out"), 1);
    site.write("model.py", SUM).judge(export).exits(0);
    assert_eq!(unfinished_in(&site, "out"), 0);
}

#[test]
fn only_judges_own_abandoned_files_are_swept() {
    if !has(&["python3"]) {
        return;
    }
    let site = Site::new();
    site.sum_problem("time_limit = 5\nmemory_limit = 256")
        .write("sum.py", SUM);
    let folders = [".judge/history", "tests"];
    for folder in folders {
        let name = |end| format!("{folder}/.judge-unfinished-{end}");
        site.write(&format!("{folder}/{ABANDONED}"), "half");
        site.write(&name("notes"), "mine")
            .write(&name("aaaaaaaaaaaaaaaa"), "in use");
        std::os::unix::fs::symlink(site.path("data"), site.path(&name("bbbbbbbbbbbbbbbb")))
            .unwrap();
    }
    let _locks = folders.map(|folder| {
        let file =
            File::open(site.path(folder).join(".judge-unfinished-aaaaaaaaaaaaaaaa")).unwrap();
        file.lock().unwrap();
        file
    });
    site.judge("run sum.py").exits(0);
    site.judge("gen").exits(0);
    for folder in folders {
        assert!(!site.path(folder).join(ABANDONED).exists(), "{folder}");
        assert_eq!(unfinished_in(&site, folder), 3, "{folder}");
    }
    assert_eq!(site.path("data").read_dir().unwrap().count(), 4);
}
