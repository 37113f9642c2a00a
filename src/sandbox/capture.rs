//! Nameless files that carry a program's input or output.

use super::os;
use crate::fault::{Cause, MachineFault};
use crate::store::{Digest, HashedFile, write_fault};
use anyhow::{Context, Result};
use std::fs::File;
use std::path::Path;

/// Output up to this limit is kept in memory, where a full disk cannot turn it into a wrong answer.
const IN_MEMORY_LIMIT: u64 = 128 << 20;

pub fn is_kept_on_disk(limit: u64) -> bool {
    limit > IN_MEMORY_LIMIT
}

/// Makes a file for at most `limit` bytes of output. A large one is on the disk of `folder`.
pub fn output_file(limit: u64, folder: &Path) -> Result<File> {
    match is_kept_on_disk(limit) {
        true => tempfile::tempfile_in(folder).with_context(|| write_fault(folder)),
        false => os::memory_file().with_context(memory_fault),
    }
}

fn memory_fault() -> MachineFault {
    Cause::Resources.fault("cannot make a file in memory")
}

/// Bytes in memory that can be opened like a test on disk, for as long as this value lives.
pub struct MemoryFile {
    pub hashed: HashedFile,
    _file: os::SealedFile,
}

impl MemoryFile {
    pub fn new(bytes: &[u8]) -> Result<MemoryFile> {
        let _file = os::SealedFile::new(bytes).with_context(memory_fault)?;
        let (path, digest, size) = (_file.path(), Digest::of_bytes(bytes), bytes.len() as u64);
        let hashed = HashedFile { path, digest, size };
        Ok(MemoryFile { hashed, _file })
    }
}
