//! Running a program while its output is shown as it comes.
//!
//! The program never waits for the display, so a slow terminal or pager changes no verdict.

use super::{Ending, Limit, Outcome, Slot, Spec, Stopper, capture, machine, os, ulimit_signs};
use crate::progress::joined;
use anyhow::Result;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(20);
const KEPT_STDERR: usize = 32 * 1024;
/// The wall limit given to the launcher when the relay keeps the real one itself.
const ENDLESS: Duration = Duration::from_secs(7 * 24 * 3600);

/// Standard output or standard error.
#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Out,
    Err,
}

/// How to show a run.
#[derive(Clone, Copy)]
pub struct Relay<'a> {
    pub show: &'a (dyn Fn(Stream, &[u8]) + Sync),
    /// Set while the input is being typed. Tells whether the program has read all of it so far;
    /// that time does not count towards its wall limit.
    pub awaits_input: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// Whether its standard output is a terminal, so that it flushes each line.
    pub is_line_by_line: bool,
}

/// Opens a pseudo-terminal to use as a pipe. It changes no byte.
fn terminal() -> io::Result<(File, File)> {
    let (reader, writer) = os::open_terminal()?;
    let mut settings = tcgetattr(&writer)?;
    settings.make_raw();
    tcsetattr(&writer, OptionalActions::Now, &settings)?;
    Ok((reader.into(), writer.into()))
}

/// The queue of output that is still to be shown.
type ShowQueue = Sender<(Stream, Vec<u8>)>;

/// What the program has printed so far.
struct Captured {
    stdout: File,
    stderr: Vec<u8>,
    /// The bytes of each `Stream`.
    counts: [u64; 2],
    exceeded: Option<Limit>,
}

impl Captured {
    fn add(
        &mut self,
        stream: Stream,
        bytes: &[u8],
        limit: u64,
        queue: &ShowQueue,
    ) -> io::Result<()> {
        let count = &mut self.counts[stream as usize];
        let was_within = *count <= limit;
        *count += bytes.len() as u64;
        let is_within = *count <= limit;
        if was_within {
            let _ = queue.send((stream, bytes.to_vec()));
        }
        match stream {
            Stream::Out if is_within => self.stdout.write_all(bytes)?,
            Stream::Out => self.exceeded = Some(Limit::Output),
            Stream::Err => {
                if was_within && !is_within {
                    let note = b"\n[the rest of standard error is left out]\n";
                    let _ = queue.send((stream, note.into()));
                }
                self.stderr.extend_from_slice(bytes);
                self.stderr
                    .drain(..self.stderr.len().saturating_sub(KEPT_STDERR));
            }
        }
        Ok(())
    }
}

impl Relay<'_> {
    /// Reads the pipes until they end, and stops a program that passes a limit.
    fn read_streams(
        &self,
        mut pipes: Vec<(Stream, File)>,
        captured: &mut Captured,
        spec: &Spec,
        stopper: &Stopper,
        queue: ShowQueue,
    ) -> io::Result<()> {
        let (mut buffer, mut wall, mut last) = (vec![0; 1 << 16], Duration::ZERO, Instant::now());
        while !pipes.is_empty() {
            let sources = pipes
                .iter()
                .map(|(_, pipe)| PollFd::new(pipe, PollFlags::IN));
            let mut sources = Vec::from_iter(sources);
            let _ = poll(&mut sources, Timespec::try_from(TICK).ok().as_ref());
            let ready = Vec::from_iter(sources.iter().map(|source| !source.revents().is_empty()));
            for at in (0..pipes.len()).rev().filter(|&at| ready[at]) {
                let count = match pipes[at].1.read(&mut buffer) {
                    // This is how a terminal ends.
                    Err(error) if error.raw_os_error() == Some(libc::EIO) => 0,
                    count => count?,
                };
                match count {
                    0 => drop(pipes.remove(at)),
                    _ => captured.add(pipes[at].0, &buffer[..count], spec.limits.output, &queue)?,
                }
            }
            let passed = std::mem::replace(&mut last, Instant::now()).elapsed();
            if self.awaits_input.is_some_and(|awaits| !awaits()) {
                wall += passed;
            }
            if wall > spec.limits.wall {
                captured.exceeded.get_or_insert(Limit::Wall);
            }
            if captured.exceeded.is_some() {
                stopper.stop();
            }
        }
        Ok(())
    }

    /// Runs a program and returns what it printed, as `Slot::capture` does.
    pub fn run(
        &self,
        slot: &mut Slot,
        spec: &Spec,
        stdin: Option<&File>,
    ) -> Result<(Outcome, File)> {
        let mut relayed = spec.clone();
        relayed.has_own_stderr = true;
        if self.awaits_input.is_some() {
            relayed.limits.wall = ENDLESS;
        }
        let stdin = stdin.map_or_else(|| File::open("/dev/null"), File::try_clone)?;
        let terminal = self.is_line_by_line.then(terminal).and_then(Result::ok);
        let ((out, out_writer), (err, err_writer)) =
            (terminal.map_or_else(machine::pipe, Ok)?, machine::pipe()?);
        // The clock must run on after the program has closed its streams.
        let held_open = err_writer.try_clone()?;
        let streams = vec![stdin, out_writer, err_writer];
        let mut captured = Captured {
            stdout: capture::output_file(spec.limits.output, &slot.sandbox.folder)?,
            stderr: Vec::new(),
            counts: [0; 2],
            exceeded: None,
        };
        let (stopper, (queue, to_show)) = (&Stopper::default(), channel::<(Stream, Vec<u8>)>());
        let mut outcome = std::thread::scope(|scope| {
            scope.spawn(move || {
                for (stream, bytes) in to_show {
                    (self.show)(stream, &bytes);
                }
            });
            // Standard error is read first, since standard output tends to be held back longer.
            let (pipes, captured) = (vec![(Stream::Out, out), (Stream::Err, err)], &mut captured);
            let reading =
                scope.spawn(move || self.read_streams(pipes, captured, spec, stopper, queue));
            let outcome = slot.run(&relayed, streams, [stopper]);
            drop(held_open);
            joined(reading)?;
            outcome
        })?;
        if let Some(limit) = captured.exceeded
            && (limit == Limit::Output || outcome.was_stopped)
        {
            outcome.ending = Ending::Exceeded(limit);
        }
        outcome.stderr = captured.stderr;
        captured.stdout.rewind()?;
        outcome.ulimit_hit = ulimit_signs::ulimit_hit(&outcome, &spec.limits);
        Ok((outcome, captured.stdout))
    }
}
