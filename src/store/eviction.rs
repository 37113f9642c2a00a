//! Keeping the cache within its size bound.

use super::{SECTIONS, files};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

struct Entry {
    path: PathBuf,
    bytes: u64,
    last_used: i64,
}

fn measure(path: PathBuf) -> Entry {
    let (mut bytes, mut last_used) = (0, 0);
    let found = WalkDir::new(&path).follow_root_links(false).into_iter();
    for file in found.filter_map(|found| found.ok()?.metadata().ok()) {
        bytes += file.blocks() * 512;
        // Listing a folder counts as reading it, so only files tell of real use.
        if file.is_file() {
            last_used = last_used.max(file.atime()).max(file.mtime());
        }
    }
    Entry {
        path,
        bytes,
        last_used,
    }
}

/// If the cache is over `bound` bytes, removes what was used longest ago. Returns the bytes freed.
///
/// The caller holds the cache's exclusive lock.
pub fn trim(root: &Path, bound: u64) -> u64 {
    let sections = SECTIONS
        .iter()
        .flat_map(|name| fs::read_dir(root.join(name)));
    let mut entries = Vec::from_iter(sections.flatten().flatten().map(|it| measure(it.path())));
    let total: u64 = entries.iter().map(|entry| entry.bytes).sum();
    if total <= bound && bound > 0 {
        return 0;
    }
    entries.sort_by_key(|entry| entry.last_used);
    // Going well under the bound spares the next commands from trimming again.
    let goal = bound / 4 * 3;
    let mut freed = 0;
    for entry in entries {
        if (goal == 0 || total - freed > goal) && files::remove_all(&entry.path).is_ok() {
            freed += entry.bytes;
        }
    }
    freed
}
