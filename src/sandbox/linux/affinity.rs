//! Pinning a process or a thread to one core.

use rustix::process::Pid;
pub use rustix::thread::sched_getcpu as current_core;
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// The cores that `judge` may use.
pub struct Affinity(CpuSet);

impl Affinity {
    pub fn of_this_thread() -> Affinity {
        Affinity(sched_getaffinity(None).unwrap_or_default())
    }

    /// Lists the cores. A back end that cannot pin would list none.
    pub fn cores(&self) -> Vec<usize> {
        Vec::from_iter((0..CpuSet::MAX_CPU).filter(|&core| self.0.is_set(core)))
    }

    /// Pins a process, or this thread, to `core`, or with None unpins it. Failing only costs time.
    pub fn pin(&self, process: Option<Pid>, core: Option<usize>) {
        let mut only = CpuSet::new();
        core.inspect(|&core| only.set(core));
        let _ = sched_setaffinity(process, core.map_or(&self.0, |_| &only));
    }
}
