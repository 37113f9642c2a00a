//! What to run, and what came of it.

use super::ulimit::Ulimit;
use crate::fault::{Cause, MachineFault};
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// How many files a program may have open.
pub(super) const OPEN_FILES: u64 = 512;

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub cpu: Duration,
    pub wall: Duration,
    /// On a busy machine a run may take this many times `wall`, waiting for a core.
    pub max_stretch: u32,
    /// Peak resident bytes.
    pub memory: u64,
    /// Bytes of standard output, and again of files in the scratch folder.
    pub output: u64,
    /// The core that it is pinned to. With None it may use all.
    pub core: Option<usize>,
}

impl Limits {
    /// Makes limits with the usual wall limit: twice the CPU limit, plus a second.
    pub fn new(cpu: Duration, memory: u64, output: u64) -> Limits {
        Limits {
            cpu,
            wall: cpu * 2 + Duration::from_secs(1),
            max_stretch: 10,
            memory,
            output,
            core: None,
        }
    }
}

/// A program to run: its command line, what it may touch, and its limits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spec {
    /// The program, by its absolute path, and its arguments.
    pub argv: Vec<OsString>,
    /// Each as `NAME=value`. Nothing is inherited.
    pub env: Vec<OsString>,
    /// Files and folders that it may read and execute, beside its scratch folder and its streams.
    pub readable: Vec<OsString>,
    /// Files that it may read and write.
    pub writable: Vec<OsString>,
    /// Files that it finds in its scratch folder, by name. It may read and execute them.
    #[serde(skip)]
    pub given: Vec<(PathBuf, PathBuf)>,
    pub limits: Limits,
    /// What was put in the scratch folder for it, and so does not count as its output.
    pub given_bytes: u64,
    /// Whether it may start other programs, as a compiler does.
    pub may_spawn: bool,
    /// Whether it may read `/proc/self`, as sanitizers do.
    pub may_inspect_itself: bool,
    pub ignores_sigpipe: bool,
    /// Whether its third stream is its standard error, which is then not captured.
    pub has_own_stderr: bool,
}

impl Spec {
    /// Makes `file` appear in the scratch folder as `name`.
    pub fn give(&mut self, name: impl Into<PathBuf>, file: PathBuf) {
        self.readable.push(file.clone().into());
        self.given.push((name.into(), file));
    }
}

/// A limit that a run can exceed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    Cpu,
    Wall,
    Memory,
    Output,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    Exited(i32),
    Signaled(i32),
    Exceeded(Limit),
    /// A `Stopper` ended it.
    #[default]
    Cancelled,
}

impl Ending {
    /// Whether the program crashed by itself, and was not ended from outside.
    pub fn is_crash(self) -> bool {
        matches!(
            self,
            Ending::Signaled(libc::SIGSEGV | libc::SIGABRT | libc::SIGBUS)
        )
    }
}

/// What a running program has used so far.
#[derive(Default)]
pub struct Usage {
    pub cpu: Duration,
    pub memory: u64,
    /// Threads and processes.
    pub tasks: u64,
    pub is_running: bool,
}

/// How a run ended, and what it used.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub ending: Ending,
    pub cpu: Duration,
    pub wall: Duration,
    pub memory: u64,
    /// Whether the sandbox ended it. A program just over a limit can finish by itself.
    pub was_stopped: bool,
    /// How long it was ready to run with no core free. Measured only at the wall limit.
    pub starved: Duration,
    /// The size of a refused request for more memory than the machine has.
    pub refused_bytes: Option<u64>,
    /// Whether it tried to start a process, and was not allowed to.
    pub tried_to_spawn: bool,
    pub tasks_started: u64,
    /// A `ulimit` that it ran into, which may be why it failed.
    pub ulimit_hit: Option<Ulimit>,
    /// The start and the end of standard error.
    pub stderr: Vec<u8>,
}

impl Outcome {
    pub fn succeeded(&self) -> bool {
        self.ending == Ending::Exited(0)
    }

    /// Combines this with another run on the same test, keeping the larger of each measure.
    pub fn after(mut self, earlier: &Outcome) -> Outcome {
        self.cpu = self.cpu.max(earlier.cpu);
        self.wall = self.wall.max(earlier.wall);
        self.memory = self.memory.max(earlier.memory);
        self.ulimit_hit = self.ulimit_hit.or(earlier.ulimit_hit);
        self
    }

    /// Fails if a trusted program ran into a `ulimit` or was killed from outside. `who` names it.
    pub fn check_machine(&self, who: &str, limits: &Limits) -> Result<(), MachineFault> {
        let cause = match self.ulimit_hit {
            Some(_) => Cause::Ulimit,
            None if self.was_killed() => Cause::Killed,
            None => return Ok(()),
        };
        Err(cause.fault(format!("{who} {}", self.describe(limits))))
    }

    /// Whether a SIGKILL that the sandbox did not send ended it, as when memory runs out.
    pub fn was_killed(&self) -> bool {
        self.ending == Ending::Signaled(libc::SIGKILL)
    }

    /// Whether waiting for a core may be why it reached the wall limit.
    pub fn was_starved(&self, limits: &Limits) -> bool {
        self.starved >= limits.wall / 10
    }

    /// Says how the run ended, as the rest of a sentence that starts with the program.
    pub fn describe(&self, limits: &Limits) -> String {
        let size = crate::text::byte_size;
        let [cpu, wall, starved] =
            [limits.cpu, limits.wall, self.starved].map(|it| it.as_secs_f64());
        if let Some(ulimit) = self.ulimit_hit {
            return format!("could not run freely, as {}", ulimit.describe());
        }
        match self.ending {
            Ending::Exited(code) => format!("exited with code {code}"),
            Ending::Signaled(signal) => format!("was killed by {}", signal_in_words(signal)),
            Ending::Exceeded(Limit::Cpu) => format!("used more than {cpu} s of CPU time"),
            Ending::Exceeded(Limit::Wall) if self.was_starved(limits) => format!(
                "passed the wall limit of {wall} s, but waited {starved:.1} s for a core; run it \
                 again when the machine is less busy"
            ),
            Ending::Exceeded(Limit::Wall) => {
                format!("was still waiting or sleeping at the wall limit of {wall} s")
            }
            Ending::Exceeded(Limit::Memory) => {
                format!("used more than {} of memory", size(limits.memory))
            }
            Ending::Exceeded(Limit::Output) => format!("wrote more than {}", size(limits.output)),
            Ending::Cancelled => "was stopped".into(),
        }
    }
}

fn signal_in_words(signal: i32) -> String {
    let words = match signal {
        libc::SIGSEGV => "SIGSEGV (segmentation fault: a bad memory access)",
        libc::SIGABRT => "SIGABRT (aborted: a failed assertion or an uncaught exception)",
        libc::SIGFPE => "SIGFPE (arithmetic error, such as division by zero)",
        libc::SIGILL => "SIGILL (illegal instruction)",
        libc::SIGTRAP => "SIGTRAP (trap)",
        libc::SIGBUS => "SIGBUS (bus error: a bad memory access)",
        libc::SIGPIPE => "SIGPIPE (wrote to a closed pipe)",
        libc::SIGSYS => "SIGSYS (forbidden system call)",
        libc::SIGKILL => "SIGKILL (killed)",
        libc::SIGTERM => "SIGTERM (terminated)",
        libc::SIGALRM => "SIGALRM (alarm clock)",
        _ => return format!("signal {signal}"),
    };
    words.into()
}

/// Which of the kernel's protections are in force. The limits always are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Protection {
    pub landlock: bool,
    pub seccomp: bool,
}

impl Protection {
    /// Says what is missing and what that allows. Returns None if all is in force.
    pub fn missing(self) -> Option<&'static str> {
        match (self.landlock, self.seccomp) {
            (true, true) => None,
            (false, true) => Some(
                "Landlock is not available (it needs Linux 5.13, with Landlock enabled), so \
                 programs can read and write your files",
            ),
            (true, false) => Some(
                "seccomp supervision is not available, so programs can start processes and signal \
                 yours",
            ),
            (false, false) => Some(
                "neither Landlock nor seccomp supervision is available, so programs can do all \
                 that you can",
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_busy_machine_is_named_as_a_cause_of_the_wall_limit() {
        let limits = Limits::new(Duration::from_secs(2), 0, 0);
        let having_waited = |milliseconds| Outcome {
            ending: Ending::Exceeded(Limit::Wall),
            starved: Duration::from_millis(milliseconds),
            ..Outcome::default()
        };
        let message = |milliseconds| having_waited(milliseconds).describe(&limits);
        assert!(message(20).contains("waiting or sleeping"));
        assert!(message(5200).contains("wall limit of 5 s, but waited 5.2 s for a core"));
    }
}
