//! A launcher as `judge` holds it: its process, its socket and its scratch folder.

use super::spec::Protection;
use super::{launcher, os, wire};
use crate::fault::Cause;
use crate::store::write_fault;
use anyhow::{Context, Error, Result};
use std::fs::File;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

/// A running launcher. Dropping this ends it.
pub struct Handle {
    pub process: std::process::Child,
    pub socket: Arc<UnixStream>,
    pub scratch: PathBuf,
    /// The scratch folder, kept open since it is looked into after every run.
    folder: File,
    protection: Option<Protection>,
    /// The core that the launcher is pinned to. Its programs are not.
    pub core: Option<usize>,
    /// Whether its last run was shorter than `QUICK_RUN`.
    pub was_quick: bool,
}

fn cannot_start(error: std::io::Error) -> Error {
    let error = Error::from(error);
    let message = match Cause::of(&error) {
        Some(_) => "cannot set up the sandbox".into(),
        None => format!("cannot set up the sandbox; judge needs {}", os::NEEDS),
    };
    error.context(Cause::Resources.fault(message))
}

impl Handle {
    /// Starts a launcher, with a scratch folder in `parent`. It takes some milliseconds to be
    /// `ready`.
    pub fn spawn(parent: &Path) -> Result<Handle> {
        let scratch = tempfile::TempDir::with_prefix_in("run", parent);
        let scratch = scratch.with_context(|| write_fault(parent))?.keep();
        let folder = File::open(&scratch).with_context(|| write_fault(&scratch))?;
        let (socket, far_end) = UnixStream::pair().map_err(cannot_start)?;
        let process = Command::new(os::OWN_EXECUTABLE)
            .arg0("sandbox")
            .arg(launcher::ARGUMENT)
            .env_clear()
            .current_dir(&scratch)
            .stdin(OwnedFd::from(far_end))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .map_err(cannot_start)?;
        Ok(Handle {
            process,
            socket: Arc::new(socket),
            folder,
            scratch,
            protection: None,
            core: None,
            was_quick: false,
        })
    }

    /// Waits until the launcher has set itself up, and returns the protection that it has.
    pub fn ready(&mut self) -> Result<Protection> {
        if let Some(protection) = self.protection {
            return Ok(protection);
        }
        let (protection, _) = wire::receive(&self.socket).map_err(cannot_start)?;
        Ok(*self.protection.insert(protection))
    }

    /// Closes the socket, which makes the launcher exit.
    pub fn close(&self) {
        let _ = self.socket.shutdown(std::net::Shutdown::Both);
    }

    /// Whether the scratch folder has anything in it, or cannot be listed.
    pub fn has_files(&self) -> bool {
        os::has_entries(&self.folder)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.close();
        let _ = self.process.wait();
    }
}
