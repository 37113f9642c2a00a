//! The launcher's half of the back end: starting a confined program, and watching it.

use super::child::{self, Child, Inherited};
use super::seccomp::{self, Secret};
use super::supervisor::Supervisor;
use super::{footprint, landlock, machine, usage};
use crate::sandbox::spec::{Outcome, Protection, Spec, Usage};
use anyhow::Result;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{DumpableBehavior, getpid};
use rustix::thread::{CapabilitySet, CapabilitySets};
use std::fs::File;
use std::io::Read;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd, RawFd};
use std::path::Path;
use std::time::{Duration, Instant};

/// Starts confined programs, one at a time.
pub struct Spawner {
    /// Where supervised system calls arrive.
    listener: Option<OwnedFd>,
    rules: Option<landlock::Rules>,
    inherited: Inherited,
}

impl Spawner {
    /// Confines this process, which must have one thread, and closes its descriptors above 2.
    pub fn prepare() -> Result<(Spawner, Protection)> {
        child::reset_inherited_state();
        rustix::thread::set_name(c"sandbox")?;
        rustix::process::set_child_subreaper(Some(getpid()))?;
        rustix::thread::set_no_new_privs(true)?;
        let landlock = landlock::is_available();
        // Root's tests and tools may belong to another user. Landlock still decides what is opened.
        let mut kept = rustix::thread::capabilities(None)?.effective;
        kept &= CapabilitySet::DAC_OVERRIDE;
        if !landlock {
            kept = CapabilitySet::empty();
        }
        let capabilities = CapabilitySets {
            effective: kept,
            permitted: kept,
            inheritable: CapabilitySet::empty(),
        };
        rustix::thread::set_capabilities(None, capabilities)?;
        footprint::shrink();
        rustix::process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?;

        let mut random = [0; 8];
        File::open("/dev/urandom")?.read_exact(&mut random)?;
        let inherited = Inherited {
            secret: Secret(u64::from_le_bytes(random)),
            machine_memory: machine::memory_and_swap(),
            cores: child::allowed_cores(),
        };
        let (listener, seccomp) = seccomp::load(inherited.secret, inherited.machine_memory);
        let spawner = Spawner {
            listener,
            rules: landlock.then(landlock::Rules::default),
            inherited,
        };
        Ok((spawner, Protection { landlock, seccomp }))
    }

    /// Starts a program with `files` as its descriptors from 0. It may open `streams` again.
    pub fn start(
        &mut self,
        spec: &Spec,
        scratch: &Path,
        streams: &[OwnedFd],
        files: &mut [RawFd],
    ) -> Result<Process<'_>> {
        let rules = self.rules.as_mut();
        let ruleset = rules.map(|rules| rules.build(spec, scratch, streams));
        let (ruleset, started) = (ruleset.transpose()?, Instant::now());
        let child = Child::start(spec, files, ruleset.as_ref(), &self.inherited)?;
        Ok(Process {
            started,
            supervisor: Supervisor::new(child.pid, spec.may_spawn, self.inherited.machine_memory),
            child,
            listener: self.listener.as_ref(),
        })
    }
}

/// A running program, with all the processes that it has started.
pub struct Process<'a> {
    pub started: Instant,
    child: Child,
    supervisor: Supervisor,
    listener: Option<&'a OwnedFd>,
}

impl Process<'_> {
    /// Waits for at most `timeout`. Returns which `files` can be read, or None once it has ended.
    pub fn wait(&mut self, files: [BorrowedFd; 2], timeout: Duration) -> Option<[bool; 2]> {
        let pidfd = self.child.pidfd.as_fd();
        let listener = self.listener.map_or(pidfd, AsFd::as_fd);
        let sources = [pidfd, files[0], files[1], listener];
        let mut sources = sources.map(|source| PollFd::from_borrowed_fd(source, PollFlags::IN));
        let _ = poll(&mut sources, Timespec::try_from(timeout).ok().as_ref());
        let [has_ended, ready @ .., has_call] = sources.map(|source| !source.revents().is_empty());
        if let (false, true, Some(listener)) = (has_ended, has_call, self.listener) {
            self.supervisor.answer(listener);
        }
        (!has_ended).then_some(ready)
    }

    pub fn usage(&self) -> Usage {
        usage::sample(self.child.pid, self.supervisor.may_spawn)
    }

    /// The longest that any of its threads has waited for a core.
    pub fn time_starved(&self) -> Duration {
        usage::time_starved(self.child.pid, self.supervisor.may_spawn)
    }

    /// Kills what is left of it. Returns the outcome as the kernel saw it, with no limit applied.
    pub fn end(&mut self) -> Outcome {
        self.child.end(std::mem::take(&mut self.supervisor.outcome))
    }
}
