//! Hashes of content, and the file stamps that say when a hash is still good.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::fs::Metadata;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime};

/// The first 160 bits of a BLAKE3 hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Digest(pub(super) [u8; Digest::LEN]);

impl Digest {
    pub(super) const LEN: usize = 20;

    pub fn of_bytes(bytes: &[u8]) -> Self {
        blake3::hash(bytes).into()
    }

    pub fn of_reader(reader: impl Read) -> io::Result<Self> {
        let mut hasher = blake3::Hasher::new();
        Ok(hasher.update_reader(reader)?.finalize().into())
    }

    /// Hashes a value to make a cache key. The key changes with the value's type, so a hash that
    /// users keep takes a `Fingerprint`.
    pub fn of(value: &impl Serialize) -> Self {
        Self::of_bytes(&postcard::to_stdvec(value).expect("cache keys are plain data"))
    }

    pub fn to_u64(self) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|i| self.0[i]))
    }

    /// Eight hex digits, for names that people read.
    pub fn short(self) -> String {
        format!("{:08x}", self.to_u64() >> 32)
    }
}

impl From<blake3::Hash> for Digest {
    fn from(hash: blake3::Hash) -> Self {
        Digest(std::array::from_fn(|i| hash.as_bytes()[i]))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// The metadata that changes whenever a file does. It includes the change time, which no program
/// can set back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    device: u64,
    inode: u64,
    size: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        Stamp {
            device: file.dev(),
            inode: file.ino(),
            size: file.len(),
            modified: (file.mtime(), file.mtime_nsec()),
            changed: (file.ctime(), file.ctime_nsec()),
        }
    }

    /// Whether the last change is old enough that another would get a different time.
    pub fn has_settled(&self) -> bool {
        let (seconds, nanos) = self.changed;
        let tick = Duration::from_millis(if nanos == 0 { 2100 } else { 25 });
        let changed = Duration::new(seconds.max(0) as u64, nanos as u32);
        SystemTime::UNIX_EPOCH
            .elapsed()
            .is_ok_and(|now| now > changed + tick)
    }
}
