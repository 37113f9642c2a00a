//! What the rest of `judge` may ask about this machine, on any system.

pub use super::os::{available_memory, has_room_for, keep_freed_memory, memory_and_swap};
pub use super::os::{make_fifo, rename_new};
use crate::fault::SplitFault;
use anyhow::Result;
use std::fs::File;
use std::os::fd::OwnedFd;
use std::path::Path;

/// What a disk has run out of.
#[derive(PartialEq)]
pub enum Shortage {
    Space,
    Inodes,
}

/// Returns why a write in `folder` may just have failed, if its disk is all but full.
pub fn disk_shortage(folder: &Path) -> Option<Shortage> {
    let disk = rustix::fs::statvfs(folder).ok()?;
    // A file system that keeps no count gives a total of 0.
    let lacks_inodes = disk.f_files > 0 && disk.f_favail < 8;
    let lacks_space = disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < 64 * 1024;
    lacks_inodes
        .then_some(Shortage::Inodes)
        .or(lacks_space.then_some(Shortage::Space))
}

/// Whether a program that may write `bytes` in `folder` could have filled its disk.
pub fn could_fill_disk(folder: &Path, bytes: u64) -> bool {
    rustix::fs::statvfs(folder).map_or(true, |disk| {
        disk.f_bavail * disk.f_frsize < bytes || disk.f_favail < disk.f_files.min(64)
    })
}

/// Returns the machine's name, and that of its processor.
pub fn identity() -> Result<[String; 2]> {
    let system = rustix::system::uname();
    let name = system.nodename().to_string_lossy().into_owned();
    let processor = super::os::processor().ok_unless_fault()?;
    Ok([name, processor.unwrap_or_default()])
}

/// Makes a pipe, and returns its reading and its writing end.
pub fn pipe() -> std::io::Result<(File, File)> {
    let (reader, writer) = std::io::pipe()?;
    Ok((OwnedFd::from(reader).into(), OwnedFd::from(writer).into()))
}
