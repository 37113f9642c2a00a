//! Facts about the machine, from `/proc` and `/sys`.

use crate::sandbox::ulimit::Ulimit;
use rustix::process::getuid;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// The bytes of memory and swap together, which is the most that one request can get.
pub fn memory_and_swap() -> u64 {
    let info = rustix::system::sysinfo();
    (info.totalram + info.totalswap) * u64::from(info.mem_unit)
}

/// The bytes that programs can use without swapping, within a container's limit if there is one.
pub fn available_memory() -> u64 {
    let meminfo = fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let available = meminfo.lines().find_map(|line| {
        let kib = line.strip_prefix("MemAvailable:")?.strip_suffix(" kB")?;
        Some(kib.trim().parse::<u64>().ok()? * 1024)
    });
    let cgroups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = cgroups.lines().filter_map(cgroup_limit);
    limits.fold(available.unwrap_or_else(memory_and_swap), u64::min)
}

/// Returns the lowest memory limit of the group in a line of `/proc/self/cgroup`, and its parents.
fn cgroup_limit(line: &str) -> Option<u64> {
    let (mount, group, file) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => ("/sys/fs/cgroup", group, "memory.max"),
        [_, "memory", group] => ("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
        _ => return None,
    };
    let limit = |group: &Path| {
        let text = fs::read_to_string(format!("{mount}{}/{file}", group.display()));
        text.ok()?.trim().parse().ok()
    };
    Path::new(group).ancestors().filter_map(limit).min()
}

/// Has the allocator keep freed memory. Large tests are read one after another, and reuse is
/// quicker than having the kernel clear new pages.
pub fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: takes and returns integers.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
    }
}

/// The line that names the processor. It is hashed into the names of calibration files.
pub fn processor() -> std::io::Result<String> {
    let text = fs::read_to_string("/proc/cpuinfo")?;
    let is_model = |line: &&str| line.starts_with("model name") || line.starts_with("CPU part");
    Ok(text.lines().find(is_model).unwrap_or_default().to_owned())
}

/// Whether `ulimit -u` leaves this user room for so many more threads and processes.
pub fn has_room_for(tasks: u64) -> bool {
    let on_machine = || {
        let load = fs::read_to_string("/proc/loadavg").ok()?;
        load.split(['/', ' ']).nth(4)?.parse::<u64>().ok()
    };
    let of_user = || -> u64 {
        let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        processes
            .filter_map(|process| process.path().join("task").metadata().ok())
            .filter(|threads| threads.uid() == getuid().as_raw())
            .map(|threads| threads.nlink().saturating_sub(2))
            .sum()
    };
    getuid().is_root()
        || on_machine().is_some_and(|all| !Ulimit::Tasks.is_below(all + tasks))
        || !Ulimit::Tasks.is_below(of_user() + tasks)
}
