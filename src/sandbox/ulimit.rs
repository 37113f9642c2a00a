//! The `ulimit`s of the user's shell. A soft one is lifted. A hard one cannot be, so a run that
//! meets it has failed through no fault of its own.

use crate::text::byte_size;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::{Deserialize, Serialize};

use std::sync::LazyLock;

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

/// A result holds only under the caps that it was reached with.
pub fn caps() -> [Option<u64>; 7] {
    *HARD
}

/// The stack is left alone: each program gets its own, and `judge` needs no more.
pub fn lift_soft_limits() {
    for (cap, resource, ..) in ALL.into_iter().filter(|(cap, ..)| *cap != Ulimit::Stack) {
        let (current, maximum) = (cap.amount(), cap.amount());
        let _ = setrlimit(resource, Rlimit { current, maximum });
    }
    if Ulimit::FileSize.amount().is_some() {
        // SAFETY: takes and returns integers. A write past the cap is then an error like any other.
        unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    }
}

impl Ulimit {
    pub fn all() -> impl Iterator<Item = Ulimit> {
        ALL.into_iter().map(|(ulimit, ..)| ulimit)
    }

    /// In bytes, seconds or as a count. None if the shell sets no such cap.
    pub fn amount(self) -> Option<u64> {
        HARD[self as usize]
    }

    pub fn is_below(self, wanted: u64) -> bool {
        self.amount().is_some_and(|amount| amount < wanted)
    }

    /// What it is, and how to be rid of it.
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
