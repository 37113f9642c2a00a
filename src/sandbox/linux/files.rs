//! Operations on files that POSIX lacks, or that Linux does faster.

use rustix::fs::{CWD, MemfdFlags, Mode, RawDir, RenameFlags, SealFlags, StatVfsMountFlags};
use rustix::pty::{self, OpenptFlags};
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::{Path, PathBuf};

/// Makes a nameless file that takes no disk space.
pub fn memory_file() -> io::Result<File> {
    Ok(rustix::fs::memfd_create(c"judge", MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING)?.into())
}

/// A file in memory that no program can change.
pub struct SealedFile(File);

impl SealedFile {
    pub fn new(bytes: &[u8]) -> io::Result<SealedFile> {
        let mut file = memory_file()?;
        file.write_all(bytes)?;
        let seals = SealFlags::WRITE | SealFlags::GROW | SealFlags::SHRINK;
        rustix::fs::fcntl_add_seals(&file, seals)?;
        Ok(SealedFile(file))
    }

    /// A path by which this process can open it. Each opening reads from the start.
    pub fn path(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.0.as_raw_fd()).into()
    }
}

/// Whether an open folder has anything in it, or cannot be listed.
pub fn has_entries(mut folder: &File) -> bool {
    if folder.rewind().is_err() {
        return true;
    }
    let mut buffer = [MaybeUninit::uninit(); 512];
    let mut entries = RawDir::new(folder, &mut buffer);
    while let Some(entry) = entries.next() {
        if !entry.is_ok_and(|entry| [c".", c".."].contains(&entry.file_name())) {
            return true;
        }
    }
    false
}

/// Opens a new pseudo-terminal. Returns the end for `judge`, and the end for a program.
pub fn open_terminal() -> io::Result<(OwnedFd, OwnedFd)> {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let own_end = pty::openpt(flags)?;
    pty::unlockpt(&own_end)?;
    let far_end = pty::ioctl_tiocgptpeer(&own_end, flags)?;
    Ok((own_end, far_end))
}

pub fn make_fifo(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::mkfifoat(CWD, path, Mode::RUSR | Mode::WUSR)?)
}

/// Renames a file or a folder, and fails if `to` exists.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        // Some file systems do not know the flag.
        Err(rustix::io::Errno::INVAL) if to.symlink_metadata().is_err() => fs::rename(from, to),
        moved => Ok(moved?),
    }
}

/// Whether `folder` is on a disk that is mounted `noexec`.
pub fn forbids_programs(folder: &Path) -> bool {
    rustix::fs::statvfs(folder).is_ok_and(|disk| disk.f_flag.contains(StatVfsMountFlags::NOEXEC))
}
