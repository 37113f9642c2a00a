//! Choosing one core for processes that take turns.
//!
//! Waking a process on another core costs many times as much as switching to it on the same one,
//! above all in a virtual machine. Over 100,000 exchanges that is more than a time limit.

use super::os::{Affinity, current_core};
use std::sync::Mutex;

/// The cores that `judge` may use, and how many runs are on each.
pub struct Cores {
    pub(super) affinity: Affinity,
    numbers: Vec<usize>,
    /// A core is listed once for each claim on it.
    in_use: Mutex<Vec<usize>>,
}

/// A share of one core, given back when this is dropped.
pub struct Claim<'a> {
    cores: &'a Cores,
    pub core: Option<usize>,
    holds_this_thread: bool,
}

impl Cores {
    pub(super) fn new() -> Cores {
        let affinity = Affinity::of_this_thread();
        Cores {
            numbers: affinity.cores(),
            affinity,
            in_use: Mutex::default(),
        }
    }

    /// Claims the least used core. Of equals, it prefers the one that this thread is on.
    pub fn claim(&self) -> Claim<'_> {
        let (here, mut in_use) = (current_core(), self.in_use.lock().unwrap());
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

    /// Claims a core, and pins this thread to it until the claim is dropped.
    pub(super) fn claim_and_pin(&self) -> Claim<'_> {
        let mut claim = self.claim();
        self.affinity.pin(None, claim.core);
        claim.holds_this_thread = true;
        claim
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if self.holds_this_thread {
            self.cores.affinity.pin(None, None);
        }
        let mut in_use = self.cores.in_use.lock().unwrap();
        if let Some(at) = in_use.iter().position(|&used| Some(used) == self.core) {
            in_use.swap_remove(at);
        }
    }
}
