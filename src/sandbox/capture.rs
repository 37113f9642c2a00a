//! Nameless files that carry a program's input or output.

use super::os;
use crate::store::{Digest, HashedFile};
use std::fs::File;
use std::io;
use std::path::Path;

/// Output up to this limit is kept in memory, where a full disk cannot turn it into a wrong answer.
const IN_MEMORY_LIMIT: u64 = 128 << 20;

pub fn is_kept_on_disk(limit: u64) -> bool {
    limit > IN_MEMORY_LIMIT
}

pub fn output_file(limit: u64, folder: &Path) -> io::Result<File> {
    if is_kept_on_disk(limit) {
        tempfile::tempfile_in(folder)
    } else {
        os::memory_file()
    }
}

/// Bytes that can be opened by a path, like a test on disk, for as long as this value lives.
pub struct MemoryFile {
    pub hashed: HashedFile,
    _file: os::SealedFile,
}

impl MemoryFile {
    pub fn new(bytes: &[u8]) -> io::Result<MemoryFile> {
        let _file = os::SealedFile::new(bytes)?;
        let (path, digest, size) = (_file.path(), Digest::of_bytes(bytes), bytes.len() as u64);
        let hashed = HashedFile { path, digest, size };
        Ok(MemoryFile { hashed, _file })
    }
}
