//! The pipes between a solution and an interactor, and a transcript of what goes through them.

use crate::sandbox::machine;
use crate::text::clipped;
use rustix::fs::OFlags;
use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::Mutex;
use std::thread::Scope;

const FIRST_LINES: usize = 14;
const LAST_LINES: usize = 14;
const LINE_BYTES: usize = 60;

/// Who wrote a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Speaker {
    Interactor,
    /// The solution, with the index of its process if there are several.
    Solution(Option<usize>),
}

/// The first and the last lines of an exchange.
#[derive(Default)]
pub struct Transcript(Mutex<Lines>);

#[derive(Default)]
struct Lines {
    kept: Vec<(Speaker, Vec<u8>)>,
    dropped: usize,
    last_is_open: bool,
    /// Why a pipe could not be relayed.
    error: Option<io::Error>,
}

/// Makes a pipe for `speaker` to write to, and records it in `transcript` if there is one. Returns
/// the reading and the writing end.
pub fn pipe<'a>(
    scope: &'a Scope<'a, '_>,
    transcript: Option<&'a Transcript>,
    speaker: Speaker,
) -> io::Result<(File, File)> {
    let (reader, writer) = machine::pipe()?;
    match transcript {
        Some(transcript) => Ok((reader, transcript.tap_writer(scope, writer, speaker)?)),
        None => Ok((reader, writer)),
    }
}

/// Reads and drops all that comes, and calls `on_flood` once that is more than `limit` bytes.
pub fn drain(mut reader: &File, limit: u64, on_flood: impl FnOnce()) {
    let _ = rustix::fs::fcntl_setfl(reader, OFlags::empty());
    if io::copy(&mut reader.take(limit.saturating_add(1)), &mut io::sink())
        .is_ok_and(|bytes| bytes > limit)
    {
        on_flood();
        let _ = io::copy(&mut reader, &mut io::sink());
    }
}

impl Transcript {
    /// Returns a reader of the file that `connect` opens, and records what it reads. Opening may
    /// take a while.
    pub fn tap_reader<'a>(
        &'a self,
        scope: &'a Scope<'a, '_>,
        connect: impl FnOnce() -> io::Result<File> + Send + 'a,
        speaker: Speaker,
    ) -> io::Result<File> {
        let (reader, writer) = machine::pipe()?;
        scope.spawn(move || match connect() {
            Ok(source) => self.relay(source, writer, speaker),
            Err(error) => self.0.lock().unwrap().error = Some(error),
        });
        Ok(reader)
    }

    /// Returns a writer to `target`, and records what it writes.
    pub fn tap_writer<'a>(
        &'a self,
        scope: &'a Scope<'a, '_>,
        target: File,
        speaker: Speaker,
    ) -> io::Result<File> {
        let (reader, writer) = machine::pipe()?;
        scope.spawn(move || self.relay(reader, target, speaker));
        Ok(writer)
    }

    fn relay(&self, mut source: File, mut target: File, speaker: Speaker) {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(count @ 1..) = source.read(&mut buffer) {
            self.0.lock().unwrap().add(speaker, &buffer[..count]);
            if target.write_all(&buffer[..count]).is_err() {
                return;
            }
        }
    }

    /// Fails if a side saw the end of its input only because it could not be relayed.
    pub fn check(&self) -> io::Result<()> {
        self.0.lock().unwrap().error.take().map_or(Ok(()), Err)
    }

    pub fn into_text(self) -> String {
        let mut lines = self.0.into_inner().unwrap();
        lines.kept.retain(|(_, line)| line != super::probe::SPACE);
        let shown = |(speaker, line): &(Speaker, Vec<u8>)| {
            let name = match speaker {
                Speaker::Interactor => "judge".into(),
                Speaker::Solution(None) => "solution".into(),
                Speaker::Solution(Some(index)) => format!("process {index}"),
            };
            let line = clipped(line.trim_ascii_end(), LINE_BYTES);
            format!("{:>11} {line}", name + ":")
        };
        let mut text: Vec<String> = lines.kept.iter().map(shown).collect();
        if lines.dropped > 0 {
            text.insert(FIRST_LINES, format!("{:>11} {} more", "…", lines.dropped));
        }
        text.join("\n")
    }
}

impl Lines {
    fn add(&mut self, speaker: Speaker, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            if !self.last_is_open || self.kept.last().is_none_or(|(last, _)| *last != speaker) {
                if self.kept.len() == FIRST_LINES + LAST_LINES {
                    self.kept.remove(FIRST_LINES);
                    self.dropped += 1;
                }
                self.kept.push((speaker, Vec::new()));
            }
            if let Some((_, line)) = self.kept.last_mut() {
                let room = (LINE_BYTES + 2).saturating_sub(line.len());
                line.extend(piece.iter().take(room));
            }
            self.last_is_open = !piece.ends_with(b"\n");
        }
    }
}
