//! A launcher as `judge` holds it: its process, its socket and its scratch folder.

use super::spec::Protection;
use super::{launcher, wire};
use crate::text::cannot_write;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Seek;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

pub struct Handle {
    pub process: std::process::Child,
    pub socket: Arc<UnixStream>,
    pub scratch: PathBuf,
    /// The scratch folder, kept open since it is looked into after every run.
    folder: File,
    protection: Option<Protection>,
    /// The one that it is kept on. Its programs are not.
    pub core: Option<usize>,
    pub was_quick: bool,
}

impl Handle {
    /// It takes some milliseconds to be `ready`.
    pub fn spawn(folder: &Path) -> Result<Handle> {
        let scratch = tempfile::Builder::new()
            .prefix("run")
            .tempdir_in(folder)
            .with_context(|| cannot_write(folder))?
            .keep();
        let (socket, far_end) = UnixStream::pair()?;
        // This name still works after the binary on disk has been replaced.
        let process = Command::new("/proc/self/exe")
            .arg0("sandbox")
            .arg(launcher::ARGUMENT)
            .env_clear()
            .current_dir(&scratch)
            .stdin(OwnedFd::from(far_end))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .context("cannot start the sandbox; judge needs /proc to be mounted")?;
        Ok(Handle {
            process,
            socket: Arc::new(socket),
            folder: File::open(&scratch).with_context(|| cannot_write(&scratch))?,
            scratch,
            protection: None,
            core: None,
            was_quick: false,
        })
    }

    /// Waits until it has set itself up, and returns what it could.
    pub fn ready(&mut self) -> Result<Protection> {
        if let Some(protection) = self.protection {
            return Ok(protection);
        }
        let (protection, _) = wire::receive(&self.socket)
            .context("cannot set up the sandbox; judge needs Linux 5.3 or later")?;
        Ok(*self.protection.insert(protection))
    }

    pub fn dismiss(&self) {
        let _ = self.socket.shutdown(std::net::Shutdown::Both);
    }

    /// Also true if that cannot be told.
    pub fn has_files(&self) -> bool {
        let mut buffer = [MaybeUninit::uninit(); 512];
        let Ok(()) = (&self.folder).rewind() else {
            return true;
        };
        let mut entries = rustix::fs::RawDir::new(&self.folder, &mut buffer);
        while let Some(entry) = entries.next() {
            if !entry.is_ok_and(|entry| [c".", c".."].contains(&entry.file_name())) {
                return true;
            }
        }
        false
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.dismiss();
        let _ = self.process.wait();
    }
}
