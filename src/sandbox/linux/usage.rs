//! What a running program has used so far, read from `/proc`.

use crate::sandbox::spec::Usage;
use std::fs;
use std::time::Duration;

/// Samples the process `pid`, or with `whole_tree` every process below the launcher.
pub fn sample(pid: i32, whole_tree: bool) -> Usage {
    let mut total = Usage::default();
    for pid in processes(pid, whole_tree) {
        add_process(pid, &mut total);
    }
    total
}

fn processes(pid: i32, whole_tree: bool) -> Vec<i32> {
    if !whole_tree {
        return vec![pid];
    }
    let mut found = children(std::process::id() as i32);
    let mut next = 0;
    while let Some(&parent) = found.get(next) {
        found.extend(children(parent));
        next += 1;
    }
    if found.is_empty() { vec![pid] } else { found }
}

fn add_process(pid: i32, total: &mut Usage) -> Option<()> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The name before these fields is the program's to choose, and may hold anything.
    let after_name = std::str::from_utf8(&stat[memchr::memrchr(b')', &stat)? + 1..]).ok()?;
    let fields: Vec<&str> = after_name.split_ascii_whitespace().collect();
    let parse = |index: usize| fields.get(index)?.parse::<u64>().ok();
    let number = |index| parse(index).unwrap_or(0);
    let ticks: u64 = (11..=14).map(number).sum();
    total.cpu += Duration::from_millis(ticks * 1000 / system_value(libc::_SC_CLK_TCK));
    total.tasks += number(17);
    total.is_running |= matches!(*fields.first()?, "R" | "D");
    // A first thread that has ended shows no memory, though the others still hold it.
    let pages = match number(21) {
        0 => per_thread(pid, "statm", second_field).max().unwrap_or(0),
        pages => pages,
    };
    total.memory += pages * system_value(libc::_SC_PAGESIZE);
    Some(())
}

/// The address space of a process, and the part of it that is data or stack.
pub fn mapped_bytes(pid: u32) -> Option<(u64, u64)> {
    let statm = fs::read_to_string(format!("/proc/{pid}/statm")).ok()?;
    let bytes = |index| {
        let pages: u64 = statm.split(' ').nth(index)?.parse().ok()?;
        Some(pages * system_value(libc::_SC_PAGESIZE))
    };
    bytes(0).zip(bytes(5))
}

/// Calls `sysconf`. rustix would read `/proc/self/auxv`, which in the launcher only root can.
fn system_value(name: libc::c_int) -> u64 {
    // SAFETY: takes and returns integers.
    unsafe { libc::sysconf(name) as u64 }
}

/// Parses one file of each of a process's threads.
fn per_thread<T>(pid: i32, file: &str, parse: fn(&str) -> Option<T>) -> impl Iterator<Item = T> {
    let threads = fs::read_dir(format!("/proc/{pid}/task"))
        .into_iter()
        .flatten();
    threads
        .filter_map(move |thread| parse(&fs::read_to_string(thread.ok()?.path().join(file)).ok()?))
}

fn second_field(line: &str) -> Option<u64> {
    line.split(' ').nth(1)?.parse().ok()
}

fn children(pid: i32) -> Vec<i32> {
    let parse = |list: &str| {
        Some(Vec::from_iter(
            list.split_whitespace().flat_map(str::parse::<i32>),
        ))
    };
    per_thread(pid, "children", parse).flatten().collect()
}

/// The longest that any thread of the run has waited for a core.
pub fn time_starved(pid: i32, whole_tree: bool) -> Duration {
    let processes = processes(pid, whole_tree).into_iter();
    let waits = processes.flat_map(|pid| per_thread(pid, "schedstat", second_field));
    Duration::from_nanos(waits.max().unwrap_or(0))
}
