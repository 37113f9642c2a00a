//! Choosing one core for processes that take turns.
//!
//! Waking a process on another core costs many times as much as switching to it on the same one,
//! above all in a virtual machine. Over 100,000 exchanges that is more than a time limit.

use rustix::process::Pid;
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use std::sync::Mutex;

pub struct Cores {
    allowed: CpuSet,
    numbers: Vec<usize>,
    /// Each as many times as it is claimed.
    in_use: Mutex<Vec<usize>>,
}

pub struct Claim<'a> {
    cores: &'a Cores,
    pub core: Option<usize>,
    holds_this_thread: bool,
}

impl Cores {
    pub(super) fn new() -> Cores {
        let allowed = sched_getaffinity(None).unwrap_or_default();
        let numbers = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core));
        Cores {
            allowed,
            numbers: numbers.collect(),
            in_use: Mutex::default(),
        }
    }

    /// The least used core. Of equals, the one that the kernel has just found free for this thread.
    pub fn claim(&self) -> Claim<'_> {
        let (here, mut in_use) = (sched_getcpu(), self.in_use.lock().unwrap());
        let load = |core: usize| in_use.iter().filter(|&&used| used == core).count();
        let numbers = self.numbers.iter().copied();
        let core = numbers.min_by_key(|&core| (load(core), core.wrapping_sub(here)));
        in_use.extend(core);
        Claim {
            cores: self,
            core,
            holds_this_thread: false,
        }
    }

    /// Claims a core, and keeps this thread on it for as long.
    pub(super) fn settle(&self) -> Claim<'_> {
        let mut claim = self.claim();
        self.confine(None, claim.core);
        claim.holds_this_thread = true;
        claim
    }

    /// Keeps a process, or this thread, on one core, or else frees it. A failure only costs time.
    pub(super) fn confine(&self, process: Option<Pid>, core: Option<usize>) {
        let mut only = CpuSet::new();
        core.inspect(|&core| only.set(core));
        let _ = sched_setaffinity(process, core.map_or(&self.allowed, |_| &only));
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if self.holds_this_thread {
            self.cores.confine(None, None);
        }
        let mut in_use = self.cores.in_use.lock().unwrap();
        if let Some(at) = in_use.iter().position(|&used| Some(used) == self.core) {
            in_use.swap_remove(at);
        }
    }
}
