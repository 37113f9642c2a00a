//! Where output goes: results to standard output, progress and warnings to standard error.

use crate::progress::{Event, Listener};
use crate::report::style::{self, DIM, MIXED, Page};
use crate::text::{clipped, printable};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Stat, fstat};
use std::io::{ErrorKind, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;
use std::time::Duration;

/// Ignores a broken pipe: a reader may stop early, as `head` does.
fn unless_closed(result: std::io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

pub fn print(page: &Page) -> Result<()> {
    let mut out = anstream::stdout().lock();
    unless_closed(out.write_all(page.0.as_bytes()).and_then(|()| out.flush()))
}

/// Prints to standard error, for when standard output carries a program's output.
pub fn print_aside(page: &Page) {
    let _ = anstream::stderr().write_all(page.0.as_bytes());
}

pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    unless_closed(out.write_all(bytes).and_then(|()| out.flush()))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    let written = serde_json::to_writer(&mut out, value).map_err(Into::into);
    unless_closed(
        written
            .and_then(|()| writeln!(out))
            .and_then(|()| out.flush()),
    )
}

/// Whether standard output is a pipe that nobody reads.
pub fn has_no_reader() -> bool {
    let out = std::io::stdout();
    let mut sources = [PollFd::new(&out, PollFlags::empty())];
    let _ = poll(&mut sources, Some(&Timespec::default()));
    sources[0]
        .revents()
        .intersects(PollFlags::ERR | PollFlags::HUP)
}

/// Whether standard output or standard error goes to this file.
pub fn is_written_to(file: &std::fs::Metadata) -> bool {
    let is_it = |stream: Stat| (stream.st_dev, stream.st_ino) == (file.dev(), file.ino());
    fstat(std::io::stdout()).is_ok_and(is_it) || fstat(std::io::stderr()).is_ok_and(is_it)
}

/// Clears a terminal for the next result.
pub fn start_afresh() {
    if std::io::stdout().is_terminal() {
        let _ = print_bytes(b"\x1b[H\x1b[2J");
    }
    note("a file changed; grading again");
}

fn say(line: &str) {
    let _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn note(text: &str) {
    say(&style::paint(DIM, text));
}

pub fn warn(text: &str) {
    let label = style::paint(MIXED.bold(), "warning:");
    say(&format!("{label} {}", printable(text)));
}

pub fn error(error: &anyhow::Error) {
    let label = style::paint(style::BAD.bold(), "error:");
    say(&format!("{label} {}", printable(with_fix(error))));
}

/// Formats an error, with advice in place of the system's error number.
fn with_fix(error: &anyhow::Error) -> String {
    use std::io::ErrorKind::*;
    let message = format!("{error:#}");
    let Some(cause) = error.root_cause().downcast_ref::<std::io::Error>() else {
        return message;
    };
    let fix = match cause.kind() {
        NotFound | NotADirectory | IsADirectory => "; check the path",
        PermissionDenied | ReadOnlyFilesystem => "; check its permissions, or use another place",
        StorageFull | QuotaExceeded => "; free some space, as with `judge clean`",
        FileTooLarge => "; check `ulimit -f`",
        _ if cause.raw_os_error() == Some(libc::EMFILE) => "; raise `ulimit -n`, or use a lower -j",
        _ => "",
    };
    let number = cause.raw_os_error().unwrap_or(0);
    message.replace(&format!(" (os error {number})"), fix)
}

/// Shows progress: a bar on a terminal, and plain lines elsewhere. Dropping it clears the bar.
pub struct Progress(Arc<Option<ProgressBar>>);

impl Progress {
    pub fn new() -> Progress {
        let can_redraw = std::io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
        Progress(Arc::new(can_redraw.then(|| {
            let bar =
                ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::stderr_with_hz(15));
            let style = ProgressStyle::with_template("{msg} [{bar:20}] {percent:>3}% {elapsed}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            bar.with_style(style.progress_chars("=> "))
        })))
    }

    /// Shows only notes and warnings.
    pub fn quiet() -> Progress {
        Progress(Arc::new(Some(ProgressBar::hidden())))
    }

    pub fn listener(&self) -> Listener {
        let bar = self.0.clone();
        Box::new(move |event| match (event, &*bar) {
            (Event::Stage { name, steps }, Some(bar)) => {
                bar.update(|state| {
                    state.set_pos(0);
                    state.set_len(steps as u64);
                });
                let name = Some(name).filter(|name| !name.is_empty());
                bar.set_message(clipped(name.unwrap_or("checking tests"), 46));
                // The clock shows that a long compilation has not hung.
                bar.enable_steady_tick(Duration::from_millis(100));
            }
            (Event::Status(text), Some(bar)) => bar.set_message(clipped(text, 70)),
            (Event::Status(_), None) => {}
            (Event::Advanced(steps), Some(bar)) => bar.inc(steps as u64),
            (Event::Note(text), Some(bar)) => bar.suspend(|| note(text)),
            (Event::Warning(text), Some(bar)) => bar.suspend(|| warn(text)),
            (Event::Finished(_), Some(_))
            | (Event::Advanced(_) | Event::Stage { name: "", .. }, None) => {}
            (Event::Stage { name: text, .. } | Event::Finished(text) | Event::Note(text), None) => {
                note(text)
            }
            (Event::Warning(text), None) => warn(text),
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &*self.0 {
            bar.disable_steady_tick();
            bar.finish_and_clear();
        }
    }
}
