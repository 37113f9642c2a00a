//! The launcher: a small process that starts programs for `judge`, one at a time, and watches them.
//!
//! It exists for three reasons. A child's peak memory starts from its parent's, so the parent must
//! be small. It carries the seccomp filters, so they are loaded once. And it sees its socket close
//! however `judge` dies, and then ends the program.

use super::child::{self, Child, Inherited};
use super::spec::{Ending, Limit, Outcome, Protection, Spec};
use super::supervisor::Supervisor;
use super::syscalls::{self, Pass};
use super::ulimit::Ulimit;
use super::wire::{self, Request};
use super::{footprint, machine, paths, usage};
use anyhow::{Context, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FileType, OFlags};
use rustix::pipe::PipeFlags;
use rustix::process::{DumpableBehavior, getpid};
use rustix::thread::{CapabilitySet, CapabilitySets};
use std::fs::File;
use std::io::Read;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The first argument that makes the `judge` binary a launcher.
pub const ARGUMENT: &str = "--sandbox-launcher";

const TICK: Duration = Duration::from_millis(10);
/// How far past the CPU limit a program may run, so that a near miss shows its real time.
const CPU_GRACE: Duration = Duration::from_millis(100);
const IDLE_TICKS: u32 = 5;
const TICKS_PER_FOLDER_CHECK: u32 = 3;
/// What a scratch folder may hold beyond the output limit: staged sources, and the cost of entries.
const FOLDER_SLACK: u64 = 1 << 20;
const STDERR_HEAD: usize = 24 * 1024;
const STDERR_TAIL: usize = 8 * 1024;

struct Launcher {
    socket: UnixStream,
    scratch: PathBuf,
    listener: Option<OwnedFd>,
    rules: Option<paths::Rules>,
    inherited: Inherited,
}

/// Serves the socket on standard input until it closes. Programs run in the current folder.
pub fn serve() -> Result<()> {
    child::reset_inherited_state();
    let (mut launcher, protection) = Launcher::prepare()?;
    wire::send(&launcher.socket, &protection, &[])?;
    let mut streams = Vec::new();
    while let Ok((request, files)) = wire::receive::<Request>(&launcher.socket) {
        streams.extend(files);
        // A request to stop that comes between runs was for one that has ended.
        if let Request::Run(spec) = request {
            let outcome = launcher
                .run(&spec, std::mem::take(&mut streams))
                .map_err(|error| format!("{error:#}"));
            wire::send(&launcher.socket, &outcome, &[])?;
        }
    }
    Ok(())
}

impl Launcher {
    fn prepare() -> Result<(Launcher, Protection)> {
        // Its own session keeps Ctrl-C from killing it before it has ended the program.
        rustix::process::setsid()?;
        rustix::thread::set_name(c"sandbox")?;
        rustix::process::set_child_subreaper(Some(getpid()))?;
        rustix::thread::set_no_new_privs(true)?;
        // Root's tests and tools may belong to another user. Landlock still decides which are
        // opened.
        let landlock = paths::landlock_is_available();
        let none = CapabilitySet::empty();
        let kept = rustix::thread::capabilities(None)?.effective
            & if landlock {
                CapabilitySet::DAC_OVERRIDE
            } else {
                none
            };
        rustix::thread::set_capabilities(
            None,
            CapabilitySets {
                effective: kept,
                permitted: kept,
                inheritable: none,
            },
        )?;
        footprint::shrink();
        rustix::process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?;
        rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o022));

        let socket = UnixStream::from(std::io::stdin().as_fd().try_clone_to_owned()?);
        let mut random = [0; 8];
        File::open("/dev/urandom")?.read_exact(&mut random)?;
        let pass = Pass(u64::from_le_bytes(random));
        let machine_memory = machine::memory_and_swap();
        let (listener, seccomp) = syscalls::load(pass, machine_memory);
        let rules = landlock.then(paths::Rules::default);
        let launcher = Launcher {
            socket,
            scratch: std::env::current_dir()?,
            listener,
            rules,
            inherited: Inherited {
                pass,
                machine_memory,
                cores: child::allowed_cores(),
            },
        };
        Ok((launcher, Protection { landlock, seccomp }))
    }

    fn run(&mut self, spec: &Spec, streams: Vec<OwnedFd>) -> Result<Outcome> {
        let ruleset = match &mut self.rules {
            Some(rules) => Some(
                rules
                    .build(spec, self.scratch.as_os_str(), &streams)?
                    .context("Landlock stopped working")?,
            ),
            None => None,
        };
        // The writing end stays open here, so the pipe wakes the launcher only when it has data.
        let (stderr, stderr_writer) = rustix::pipe::pipe_with(PipeFlags::CLOEXEC)?;
        rustix::fs::fcntl_setfl(&stderr, OFlags::NONBLOCK)?;
        let mut files: Vec<_> = streams.iter().map(AsRawFd::as_raw_fd).collect();
        if !spec.has_own_stderr {
            files.insert(2, stderr_writer.as_raw_fd());
        }

        let started = Instant::now();
        let child = Child::start(spec, &mut files, ruleset.as_ref(), &self.inherited)?;
        // Pipes are closed at once, so that their other ends see the program close them.
        let is_file = |stream: &OwnedFd| {
            rustix::fs::fstat(stream)
                .is_ok_and(|stat| FileType::from_raw_mode(stat.st_mode).is_file())
        };
        let stdout = streams.into_iter().nth(1).filter(is_file);
        let supervisor = Supervisor::new(child.pid, spec.may_spawn, self.inherited.machine_memory);
        let mut watch = Watch {
            launcher: self,
            spec,
            child,
            started,
            supervisor,
            stdout,
            stderr,
            captured: Vec::new(),
            stderr_was_cut: false,
            peak_memory: 0,
            starved: Duration::ZERO,
            idle: None,
        };
        let stopped_for = watch.until_end();
        Ok(watch.finish(stopped_for))
    }
}

/// One running program.
struct Watch<'a> {
    launcher: &'a Launcher,
    spec: &'a Spec,
    child: Child,
    started: Instant,
    supervisor: Supervisor,
    stdout: Option<OwnedFd>,
    stderr: OwnedFd,
    captured: Vec<u8>,
    stderr_was_cut: bool,
    peak_memory: u64,
    starved: Duration,
    /// Once it is to be stopped when idle: its CPU time, and for how many ticks that has stood
    /// still.
    idle: Option<(Duration, u32)>,
}

impl Watch<'_> {
    /// Waits until the program ends, or must be stopped for the reason returned.
    fn until_end(&mut self) -> Option<Ending> {
        let mut next_tick = TICK;
        let mut ticks = 0;
        loop {
            let [ended, has_stderr, has_request, has_call] =
                self.wait(next_tick.saturating_sub(self.started.elapsed()));
            if ended {
                return None;
            }
            if has_stderr {
                self.read_stderr();
            }
            if let (true, Some(listener)) = (has_call, &self.launcher.listener) {
                self.supervisor.answer(listener);
            }
            if has_request {
                match wire::receive::<Request>(&self.launcher.socket) {
                    Ok((Request::StopWhenIdle, _)) => self.idle = Some((Duration::ZERO, 0)),
                    _ => return Some(Ending::Cancelled),
                }
            }
            if self.started.elapsed() >= next_tick {
                ticks += 1;
                next_tick = self.started.elapsed() + TICK;
                if let Some(ending) = self.reason_to_stop(ticks) {
                    return Some(ending);
                }
            }
        }
    }

    fn wait(&self, timeout: Duration) -> [bool; 4] {
        let listener = self.launcher.listener.as_ref().unwrap_or(&self.child.pidfd);
        let sources = [
            self.child.pidfd.as_fd(),
            self.stderr.as_fd(),
            self.launcher.socket.as_fd(),
            listener.as_fd(),
        ];
        let mut sources = sources.map(|source| PollFd::from_borrowed_fd(source, PollFlags::IN));
        let _ = poll(&mut sources, Timespec::try_from(timeout).ok().as_ref());
        sources.map(|source| !source.revents().is_empty())
    }

    fn reason_to_stop(&mut self, ticks: u32) -> Option<Ending> {
        let limits = &self.spec.limits;
        let now = usage::sample(self.child.pid, self.spec.may_spawn);
        self.peak_memory = self.peak_memory.max(now.memory);
        if let Some((cpu, still_for)) = &mut self.idle {
            *still_for = if now.is_running || now.cpu != *cpu {
                0
            } else {
                *still_for + 1
            };
            *cpu = now.cpu;
            if *still_for >= IDLE_TICKS {
                return Some(Ending::Cancelled);
            }
        }
        let folder_is_full = || {
            usage::folder_bytes(&self.launcher.scratch)
                > 2 * limits.output + self.spec.given_bytes + FOLDER_SLACK
        };
        let limit = if now.memory > limits.memory {
            Limit::Memory
        } else if self.printed_bytes() > limits.output
            || ticks.is_multiple_of(TICKS_PER_FOLDER_CHECK) && folder_is_full()
        {
            Limit::Output
        } else if now.cpu > limits.cpu + CPU_GRACE {
            Limit::Cpu
        } else if self.is_past_wall_limit() {
            Limit::Wall
        } else {
            return None;
        };
        Some(Ending::Exceeded(limit))
    }

    /// Time spent waiting for a core is the machine's fault, and does not count.
    fn is_past_wall_limit(&mut self) -> bool {
        let (elapsed, wall) = (self.started.elapsed(), self.spec.limits.wall);
        if elapsed > wall + self.starved {
            self.starved = self
                .starved
                .max(usage::time_starved(self.child.pid, self.spec.may_spawn));
        }
        elapsed > (wall + self.starved).min(wall * self.spec.limits.max_stretch)
    }

    fn printed_bytes(&self) -> u64 {
        let stat = self
            .stdout
            .as_ref()
            .and_then(|file| rustix::fs::fstat(file).ok());
        stat.map_or(0, |stat| stat.st_size as u64)
    }

    /// Reads what is in the pipe, and drops the middle of a flood. Returns whether there was any.
    fn read_stderr(&mut self) -> bool {
        let mut buffer = [std::mem::MaybeUninit::uninit(); 1 << 16];
        let Ok((bytes, _)) = rustix::io::read(&self.stderr, &mut buffer) else {
            return false;
        };
        self.captured.extend_from_slice(bytes);
        if self.captured.len() > STDERR_HEAD + STDERR_TAIL {
            self.captured
                .drain(STDERR_HEAD..self.captured.len() - STDERR_TAIL);
            self.stderr_was_cut = true;
        }
        !bytes.is_empty()
    }

    fn finish(mut self, stopped_for: Option<Ending>) -> Outcome {
        let wall = self.started.elapsed();
        let reaped = self.child.end();
        while self.read_stderr() {}
        if self.stderr_was_cut {
            self.captured
                .splice(STDERR_HEAD..STDERR_HEAD, *b"\n[...]\n");
        }
        let memory = reaped.memory.max(self.peak_memory);
        let signal = libc::WIFSIGNALED(reaped.status).then(|| libc::WTERMSIG(reaped.status));
        let printed = self.printed_bytes();
        let is_cut_off =
            printed <= self.spec.limits.output && Ulimit::FileSize.is_below(printed + 1);
        // A limit that was passed is the cause, however the program then ended.
        let ending = if stopped_for == Some(Ending::Cancelled) {
            Ending::Cancelled
        } else if memory > self.spec.limits.memory {
            Ending::Exceeded(Limit::Memory)
        } else if printed > self.spec.limits.output
            || signal == Some(libc::SIGXFSZ)
            || stopped_for == Some(Ending::Exceeded(Limit::Output))
        {
            Ending::Exceeded(Limit::Output)
        } else if reaped.cpu > self.spec.limits.cpu {
            Ending::Exceeded(Limit::Cpu)
        } else {
            stopped_for
                .or(signal.map(Ending::Signaled))
                .unwrap_or(Ending::Exited(libc::WEXITSTATUS(reaped.status)))
        };
        Outcome {
            ending,
            cpu: reaped.cpu,
            wall,
            memory,
            was_stopped: stopped_for.is_some(),
            starved: self.starved,
            refused_bytes: self.supervisor.refused_bytes,
            tried_to_spawn: self.supervisor.tried_to_spawn,
            tasks_started: self.supervisor.tasks_started,
            ulimit_hit: self
                .supervisor
                .ulimit_hit
                .or(is_cut_off.then_some(Ulimit::FileSize)),
            stderr: self.captured,
        }
    }
}
