//! The FIFOs between a manager and one process.
//!
//! A solution that opens them itself may use them either way round. So nothing is taken out of a
//! FIFO unless it is full, and the one who would read it has gone.

use crate::sandbox::machine;
use crate::store::write_fault;
use anyhow::{Context, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

const DISCARDED_AT_ONCE: u64 = 1 << 20;

/// A FIFO with a reader that is always there, so that a writer neither waits to open it nor gets
/// SIGPIPE.
pub struct Fifo {
    pub path: PathBuf,
    pub reader: File,
}

/// Opens a FIFO for reading, without waiting for a writer.
pub fn open_reader(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

fn is_ready(file: &File, event: PollFlags) -> bool {
    let mut source = [PollFd::new(file, event)];
    poll(&mut source, Some(&Timespec::default())).is_ok() && source[0].revents().contains(event)
}

impl Fifo {
    fn new(path: PathBuf) -> Result<Fifo> {
        let reader = machine::make_fifo(&path).and_then(|()| open_reader(&path));
        let reader = reader.with_context(|| write_fault(&path))?;
        Ok(Fifo { path, reader })
    }

    pub fn writer(&self) -> io::Result<File> {
        File::options().write(true).open(&self.path)
    }

    /// Whether a writer has opened the FIFO, and none has it open now.
    fn writer_has_come_and_gone(&self) -> bool {
        is_ready(&self.reader, PollFlags::HUP)
    }

    /// Whether a writer would have to wait. Asking releases anyone who waits to open it.
    pub fn is_full(&self) -> bool {
        self.writer()
            .is_ok_and(|writer| !is_ready(&writer, PollFlags::OUT))
    }
}

/// The two FIFOs of one process.
pub struct Link {
    pub from_solution: Fifo,
    pub to_solution: Fifo,
    pub has_ended: AtomicBool,
}

impl Link {
    /// Makes the FIFOs of process `index`. Also returns the solution's writing end.
    pub fn new(folder: &Path, index: usize) -> Result<(Link, File)> {
        let link = Link {
            from_solution: Fifo::new(folder.join(format!("from{index}")))?,
            to_solution: Fifo::new(folder.join(format!("to{index}")))?,
            has_ended: AtomicBool::new(false),
        };
        let writer = link.from_solution.writer()?;
        Ok((link, writer))
    }

    pub fn fifos(&self) -> [&Fifo; 2] {
        [&self.from_solution, &self.to_solution]
    }

    /// Releases anyone who waits for a side that has gone: to open a FIFO, or for room in it.
    pub fn unblock(&self, manager_has_ended: bool) {
        if self.has_ended.load(SeqCst) {
            for fifo in self.fifos() {
                // The remaining writer is the manager, and nobody is left to read what it sends.
                if fifo.is_full() && !fifo.writer_has_come_and_gone() {
                    let _ = io::copy(&mut (&fifo.reader).take(DISCARDED_AT_ONCE), &mut io::sink());
                }
            }
        }
        if manager_has_ended || self.to_solution.writer_has_come_and_gone() {
            let _ = self.to_solution.writer();
        }
    }
}
