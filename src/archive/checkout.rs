//! Which files a git checkout tracks, with its submodules.
//!
//! The index is read here, since running `git` in a stranger's checkout obeys its configuration.

use super::deferred::DeferredFault;
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const MAX_INDEX_BYTES: u64 = 256 << 20;
/// The size of an entry's times, owner, mode and size, which come before its hash.
const STAT_BYTES: usize = 40;
const SHA1_BYTES: usize = 20;
const SHA256_BYTES: usize = 32;
const HAS_MORE_FLAGS: u8 = 0x40;

/// The tracked paths of each checkout that has been read, by its folder.
#[derive(Default)]
pub struct Checkouts(RefCell<HashMap<PathBuf, BTreeSet<PathBuf>>>);

impl Checkouts {
    /// Whether one checkout tracks both paths. Their folders must have no links in them.
    pub fn track_both(&self, one: &Path, other: &Path, fault: &DeferredFault) -> bool {
        let top = self.top(one, fault);
        top.is_some() && self.top(other, fault) == top
    }

    /// Returns the outermost checkout that tracks a file, or any file in a folder.
    fn top(&self, path: &Path, fault: &DeferredFault) -> Option<PathBuf> {
        let has_git = |folder: &&Path| folder.join(".git").symlink_metadata().is_ok();
        let root = path.ancestors().skip(1).find(has_git)?;
        let inside = path.strip_prefix(root).ok()?;
        let is_tracked = {
            let mut known = self.0.borrow_mut();
            let read = || tracked_in(root, fault).unwrap_or_default();
            let tracked = known.entry(root.into()).or_insert_with(read);
            let first = tracked.range(inside.to_path_buf()..).next();
            first.is_some_and(|first| first.starts_with(inside))
        };
        is_tracked.then(|| self.top(root, fault).unwrap_or(root.into()))
    }
}

fn tracked_in(root: &Path, fault: &DeferredFault) -> Option<BTreeSet<PathBuf>> {
    let read = |path: &Path| fault.ok(crate::text::read_limited(path, MAX_INDEX_BYTES));
    let mut folder = root.join(".git");
    if folder.is_file() {
        let text = read(&folder)?;
        let written = text.strip_prefix(b"gitdir:")?.trim_ascii();
        folder = root.join(OsStr::from_bytes(written));
    }
    let is_sha256 = read(&folder.join("config"))
        .is_some_and(|config| String::from_utf8_lossy(&config).contains("objectformat = sha256"));
    let hash_bytes = if is_sha256 { SHA256_BYTES } else { SHA1_BYTES };
    paths_in(&read(&folder.join("index"))?, hash_bytes)
}

/// Parses a git index, and returns its paths. Returns None if it is damaged.
fn paths_in(index: &[u8], hash_bytes: usize) -> Option<BTreeSet<PathBuf>> {
    let number = |at: usize| Some(u32::from_be_bytes(index.get(at..at + 4)?.try_into().ok()?));
    let (version, count) = (number(4)?, number(8)?);
    let mut rest = index.strip_prefix(b"DIRC")?.get(8..)?;
    let (mut paths, mut name) = (BTreeSet::new(), Vec::new());
    for _ in 0..count {
        let flags_at = STAT_BYTES + hash_bytes;
        let mut at = flags_at
            + if rest.get(flags_at)? & HAS_MORE_FLAGS == 0 {
                2
            } else {
                4
            };
        // Version 4 says how much of the name before to drop, and then what to add.
        let dropped = if version == 4 {
            varint(rest, &mut at)?
        } else {
            name.len()
        };
        name.truncate(name.len().checked_sub(dropped)?);
        let end = at + memchr::memchr(0, rest.get(at..)?)?;
        name.extend(&rest[at..end]);
        if name.len() > libc::PATH_MAX as usize {
            return None;
        }
        paths.insert(OsStr::from_bytes(&name).into());
        rest = rest.get(
            if version == 4 {
                end + 1
            } else {
                (end + 1).next_multiple_of(8)
            }..,
        )?;
    }
    Some(paths)
}

fn varint(bytes: &[u8], at: &mut usize) -> Option<usize> {
    let mut value = 0usize;
    loop {
        let byte = *bytes.get(*at)?;
        *at += 1;
        value += usize::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(value);
        }
        value = value.checked_add(1)?.checked_mul(0x80)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]
        #[test]
        fn any_index_is_refused_or_has_at_most_its_count(version in 2..5u8, count in 0..4u8, body in prop::collection::vec(prop::sample::select(vec![0u8, 1, 0x40, 0x61, 0xff]), 0..300)) {
            let index = [&b"DIRC\0\0\0"[..], &[version, 0, 0, 0, count], &body].concat();
            prop_assert!(paths_in(&index, SHA1_BYTES).is_none_or(|paths| paths.len() <= count.into()));
        }
    }
}
