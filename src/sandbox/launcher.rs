//! The launcher: a small process that starts programs for `judge`, one at a time, and watches them.
//!
//! It exists for three reasons. A child's peak memory starts from its parent's, so the parent must
//! be small. It carries the seccomp filters, so they are loaded once. And it sees its socket close
//! however `judge` dies, and then ends the program.

use super::os::{Process, Spawner};
use super::spec::{Ending, Limit, Outcome, Spec};
use super::ulimit::Ulimit;
use super::wire::{self, Request, StartError};
use crate::fault::Cause;
use anyhow::Result;
use rustix::fs::{FileType, Mode, OFlags};
use std::io::PipeReader;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;
use walkdir::WalkDir;

/// The first argument that makes the `judge` binary a launcher.
pub const ARGUMENT: &str = "--sandbox-launcher";

/// How often a running program's usage is sampled.
const TICK: Duration = Duration::from_millis(10);
/// How far past the CPU limit a program may run, so that a near miss shows its real time.
const CPU_GRACE: Duration = Duration::from_millis(100);
const IDLE_TICKS: u32 = 5;
const TICKS_PER_FOLDER_CHECK: u32 = 3;
/// What a scratch folder may hold beyond the output limit: staged sources, and the cost of entries.
const FOLDER_SLACK: u64 = 1 << 20;
const STDERR_HEAD: usize = 24 * 1024;
const STDERR_TAIL: usize = 8 * 1024;

/// Serves the socket on standard input until it closes. Programs run in the current folder.
pub fn serve() -> Result<()> {
    // Its own session keeps Ctrl-C from killing it before it has ended the program.
    rustix::process::setsid()?;
    rustix::process::umask(Mode::from_raw_mode(0o022));
    let (mut spawner, protection) = Spawner::prepare()?;
    let socket = UnixStream::from(std::io::stdin().as_fd().try_clone_to_owned()?);
    let scratch = std::env::current_dir()?;
    wire::send(&socket, &protection, &[])?;
    let mut streams = Vec::new();
    while let Ok((request, files)) = wire::receive::<Request>(&socket) {
        streams.extend(files);
        // A request to stop that comes between runs was for one that has ended.
        if let Request::Run(spec) = request {
            let streams = std::mem::take(&mut streams);
            let outcome = run(&mut spawner, &socket, &scratch, &spec, streams);
            let reply = outcome.map_err(|error| StartError {
                message: format!("{error:#}"),
                is_shortage: Cause::of(&error).is_some(),
            });
            wire::send(&socket, &reply, &[])?;
        }
    }
    Ok(())
}

/// Runs one program to its end.
fn run(
    spawner: &mut Spawner,
    socket: &UnixStream,
    scratch: &Path,
    spec: &Spec,
    streams: Vec<OwnedFd>,
) -> Result<Outcome> {
    // The writing end stays open here, so the pipe wakes the launcher only when it has data.
    let (stderr, stderr_writer) = std::io::pipe()?;
    rustix::fs::fcntl_setfl(&stderr, OFlags::NONBLOCK)?;
    let mut files: Vec<_> = streams.iter().map(AsRawFd::as_raw_fd).collect();
    if !spec.has_own_stderr {
        files.insert(2, stderr_writer.as_raw_fd());
    }
    let process = spawner.start(spec, scratch, &streams, &mut files)?;
    // Pipes are closed at once, so that their other ends see the program close them.
    let is_file = |stream: &OwnedFd| {
        rustix::fs::fstat(stream).is_ok_and(|stat| FileType::from_raw_mode(stat.st_mode).is_file())
    };
    let stdout = streams.into_iter().nth(1).filter(is_file);
    let mut watch = Watch {
        scratch,
        spec,
        process,
        stdout,
        stderr,
        captured: Vec::new(),
        stderr_was_cut: false,
        peak_memory: 0,
        starved: Duration::ZERO,
        idle: None,
    };
    let stopped_for = watch.until_end(socket);
    Ok(watch.finish(stopped_for))
}

/// One running program.
struct Watch<'a> {
    scratch: &'a Path,
    spec: &'a Spec,
    process: Process<'a>,
    stdout: Option<OwnedFd>,
    stderr: PipeReader,
    captured: Vec<u8>,
    stderr_was_cut: bool,
    peak_memory: u64,
    starved: Duration,
    /// Once it is to be stopped when idle: its CPU time, and for how many ticks that has not grown.
    idle: Option<(Duration, u32)>,
}

impl Watch<'_> {
    /// Waits until the program ends, or must be stopped for the reason returned.
    fn until_end(&mut self, socket: &UnixStream) -> Option<Ending> {
        let (started, mut next_tick, mut ticks) = (self.process.started, TICK, 0);
        loop {
            let files = [self.stderr.as_fd(), socket.as_fd()];
            let timeout = next_tick.saturating_sub(started.elapsed());
            let [has_stderr, has_request] = self.process.wait(files, timeout)?;
            if has_stderr {
                self.read_stderr();
            }
            if has_request {
                match wire::receive::<Request>(socket) {
                    Ok((Request::StopWhenIdle, _)) => self.idle = Some((Duration::ZERO, 0)),
                    _ => return Some(Ending::Cancelled),
                }
            }
            if started.elapsed() >= next_tick {
                ticks += 1;
                next_tick = started.elapsed() + TICK;
                if let Some(ending) = self.reason_to_stop(ticks) {
                    return Some(ending);
                }
            }
        }
    }

    /// Samples the program's usage, and returns why it must be stopped, if it must.
    fn reason_to_stop(&mut self, ticks: u32) -> Option<Ending> {
        let limits = &self.spec.limits;
        let now = self.process.usage();
        self.peak_memory = self.peak_memory.max(now.memory);
        if let Some((cpu, still_for)) = &mut self.idle {
            let is_active = now.is_running || now.cpu != *cpu;
            *still_for = if is_active { 0 } else { *still_for + 1 };
            *cpu = now.cpu;
            if *still_for >= IDLE_TICKS {
                return Some(Ending::Cancelled);
            }
        }
        let folder_is_full = || {
            folder_bytes(self.scratch) > 2 * limits.output + self.spec.given_bytes + FOLDER_SLACK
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

    /// Checks the wall limit. Time spent waiting for a core does not count.
    fn is_past_wall_limit(&mut self) -> bool {
        let (elapsed, wall) = (self.process.started.elapsed(), self.spec.limits.wall);
        if elapsed > wall + self.starved {
            self.starved = self.starved.max(self.process.time_starved());
        }
        elapsed > (wall + self.starved).min(wall * self.spec.limits.max_stretch)
    }

    fn printed_bytes(&self) -> u64 {
        let size = |file| Some(rustix::fs::fstat(file).ok()?.st_size as u64);
        self.stdout.as_ref().and_then(size).unwrap_or(0)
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

    /// Ends the program, and applies the limits to what it used.
    fn finish(mut self, stopped_for: Option<Ending>) -> Outcome {
        let (wall, limits) = (self.process.started.elapsed(), self.spec.limits);
        let ended = self.process.end();
        while self.read_stderr() {}
        if self.stderr_was_cut {
            self.captured
                .splice(STDERR_HEAD..STDERR_HEAD, *b"\n[...]\n");
        }
        let (memory, printed) = (ended.memory.max(self.peak_memory), self.printed_bytes());
        let is_cut_off = printed <= limits.output && Ulimit::FileSize.is_below(printed + 1);
        // A limit that was passed is the cause, however the program then ended.
        let ending = if stopped_for == Some(Ending::Cancelled) {
            Ending::Cancelled
        } else if memory > limits.memory {
            Ending::Exceeded(Limit::Memory)
        } else if printed > limits.output
            || ended.ending == Ending::Signaled(libc::SIGXFSZ)
            || stopped_for == Some(Ending::Exceeded(Limit::Output))
        {
            Ending::Exceeded(Limit::Output)
        } else if ended.cpu > limits.cpu {
            Ending::Exceeded(Limit::Cpu)
        } else {
            stopped_for.unwrap_or(ended.ending)
        };
        Outcome {
            ending,
            wall,
            memory,
            was_stopped: stopped_for.is_some(),
            starved: self.starved,
            ulimit_hit: ended.ulimit_hit.or(is_cut_off.then_some(Ulimit::FileSize)),
            stderr: self.captured,
            ..ended
        }
    }
}

/// Adds up the bytes in a scratch folder. Each entry counts a block more, so that empty files are
/// bounded too.
fn folder_bytes(folder: &Path) -> u64 {
    let entries = WalkDir::new(folder).min_depth(1).into_iter().flatten();
    entries
        .filter_map(|entry| entry.metadata().ok())
        .map(|file| file.len() + 4096)
        .sum()
}
