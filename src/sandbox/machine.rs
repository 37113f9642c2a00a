//! What this machine has to offer.

use std::fs;
use std::path::Path;

/// The most that the kernel grants in one request.
pub fn memory_and_swap() -> u64 {
    let info = rustix::system::sysinfo();
    (info.totalram + info.totalswap) * u64::from(info.mem_unit)
}

/// The bytes that programs can use without swapping, within a container's limit if there is one.
pub fn available_memory() -> u64 {
    let meminfo = fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let available = meminfo.lines().find_map(|line| {
        line.strip_prefix("MemAvailable:")?
            .trim()
            .strip_suffix(" kB")?
            .parse::<u64>()
            .ok()
    });
    let cgroups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits =
        cgroups
            .lines()
            .filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", group] => cgroup_limit("/sys/fs/cgroup", group, "memory.max"),
                [_, "memory", group] => {
                    cgroup_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")
                }
                _ => None,
            });
    limits.fold(
        available.map_or_else(memory_and_swap, |kib| kib * 1024),
        u64::min,
    )
}

fn cgroup_limit(mount: &str, group: &str, file: &str) -> Option<u64> {
    let limit = |group: &Path| {
        fs::read_to_string(format!("{mount}{}/{file}", group.display()))
            .ok()?
            .trim()
            .parse()
            .ok()
    };
    Path::new(group).ancestors().filter_map(limit).min()
}

/// Large tests are read one after another. Reusing the memory is quicker than having the kernel
/// clear more.
pub fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: takes and returns integers.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
    }
}

/// Whether a write in `folder` may just have failed for lack of space.
pub fn disk_is_full(folder: &Path) -> bool {
    rustix::fs::statvfs(folder)
        .is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < 64 * 1024)
}

pub fn forbids_programs(folder: &Path) -> bool {
    rustix::fs::statvfs(folder)
        .is_ok_and(|disk| disk.f_flag.contains(rustix::fs::StatVfsMountFlags::NOEXEC))
}

pub fn make_fifo(path: &Path) -> std::io::Result<()> {
    Ok(rustix::fs::mkfifoat(
        rustix::fs::CWD,
        path,
        rustix::fs::Mode::from_raw_mode(0o600),
    )?)
}

/// The machine's name, and that of its processor.
pub fn identity() -> [String; 2] {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find(|line| line.starts_with("model name") || line.starts_with("CPU part"));
    [
        rustix::system::uname()
            .nodename()
            .to_string_lossy()
            .into_owned(),
        model.unwrap_or_default().to_owned(),
    ]
}
