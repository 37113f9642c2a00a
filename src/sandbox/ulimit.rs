//! The `ulimit`s of the user's shell.
//!
//! Soft limits are lifted. Hard ones cannot be, so a run that fails on one is a machine fault.

use crate::text::byte_size;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

/// A resource that `ulimit` can limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ulimit {
    AddressSpace,
    Data,
    Stack,
    FileSize,
    CpuTime,
    OpenFiles,
    Tasks,
}

/// Each with its flag in the shell, and what it limits in words.
const ALL: [(Ulimit, Resource, char, &str); 7] = [
    (Ulimit::AddressSpace, Resource::As, 'v', "virtual memory"),
    (Ulimit::Data, Resource::Data, 'd', "memory"),
    (Ulimit::Stack, Resource::Stack, 's', "the stack"),
    (Ulimit::FileSize, Resource::Fsize, 'f', "each file"),
    (Ulimit::CpuTime, Resource::Cpu, 't', "CPU time"),
    (Ulimit::OpenFiles, Resource::Nofile, 'n', "open files"),
    (Ulimit::Tasks, Resource::Nproc, 'u', "threads and processes"),
];

static HARD: LazyLock<[Option<u64>; 7]> =
    LazyLock::new(|| ALL.map(|(_, resource, ..)| getrlimit(resource).maximum));

/// Returns every hard limit, for cache keys: a result holds only under the same ones.
pub fn hard_limits() -> [Option<u64>; 7] {
    *HARD
}

/// Raises each soft limit to its hard limit. The stack's is left alone, as each program gets its
/// own.
pub fn lift_soft_limits() {
    for (ulimit, resource, ..) in ALL
        .into_iter()
        .filter(|(ulimit, ..)| *ulimit != Ulimit::Stack)
    {
        let (current, maximum) = (ulimit.amount(), ulimit.amount());
        let _ = setrlimit(resource, Rlimit { current, maximum });
    }
    if Ulimit::FileSize.amount().is_some() {
        // SAFETY: takes and returns integers. A write past the limit is then an ordinary error.
        unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    }
}

impl Ulimit {
    pub fn all() -> impl Iterator<Item = Ulimit> {
        ALL.into_iter().map(|(ulimit, ..)| ulimit)
    }

    /// The hard limit in bytes, in seconds or as a count. None if there is none.
    pub fn amount(self) -> Option<u64> {
        HARD[self as usize]
    }

    pub fn is_below(self, wanted: u64) -> bool {
        self.amount().is_some_and(|amount| amount < wanted)
    }

    /// Says what the limit is, and how to be rid of it.
    pub fn describe(self) -> String {
        let ((_, _, flag, what), amount) = (ALL[self as usize], self.amount().unwrap_or(0));
        let amount = match self {
            Ulimit::CpuTime => format!("{amount} s"),
            Ulimit::OpenFiles | Ulimit::Tasks => amount.to_string(),
            _ => byte_size(amount),
        };
        format!("this shell's `ulimit -{flag}` caps {what} at {amount}; use a shell without it")
    }
}
