//! Many small cached facts in one append-only file.
//!
//! A record is `length, checksum, key, value`. Reading stops at the first one that is torn or
//! damaged, and what was lost is worked out again.

use super::{Digest, files};
use serde::{Serialize, de::DeserializeOwned};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;

const HEADER: usize = 4 + 8;

/// A map from hashes to values, kept in memory and in a file.
pub struct Table {
    path: PathBuf,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    values: HashMap<Digest, Box<[u8]>>,
    appender: Option<File>,
}

impl Table {
    /// Reads the file, and rewrites it if it is damaged or mostly stale. A file that cannot be read
    /// is left as it is, and its facts are worked out again.
    pub(super) fn open(path: PathBuf) -> Table {
        let bytes = fs::read(&path).unwrap_or_default();
        let mut values = HashMap::new();
        let mut rest = bytes.as_slice();
        let mut records = 0;
        while let Some((key, value)) = decode(&mut rest) {
            values.insert(key, Box::from(value));
            records += 1;
        }
        if !rest.is_empty() || records > 2 * values.len() + 64 {
            let records = values.iter().flat_map(|(key, value)| encode(*key, value));
            let _ = files::replace(&path, &Vec::from_iter(records));
        }
        let appender = None;
        let state = Mutex::new(State { values, appender });
        Table { path, state }
    }

    pub fn get<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        postcard::from_bytes(self.state.lock().unwrap().values.get(&key)?).ok()
    }

    /// Remembers a value. A failed write is ignored, as it costs only the time to work it out
    /// again.
    pub fn put(&self, key: Digest, value: &impl Serialize) {
        let Ok(value) = postcard::to_stdvec(value) else {
            return;
        };
        let record = encode(key, &value);
        let mut state = self.state.lock().unwrap();
        if state.values.get(&key).is_some_and(|old| **old == *value) {
            return;
        }
        state.values.insert(key, value.into());
        if state.appender.is_none() {
            let file = File::options().create(true).append(true).open(&self.path);
            state.appender = file.ok();
        }
        if let Some(file) = &mut state.appender {
            let _ = file.write_all(&record);
        }
    }

    /// Returns the value for `key`, or computes and remembers it.
    pub fn get_or<T: Serialize + DeserializeOwned>(
        &self,
        key: Digest,
        compute: impl FnOnce() -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        match self.get(key) {
            Some(value) => Ok(value),
            None => compute().inspect(|value| self.put(key, value)),
        }
    }

    /// Forgets everything, here and on disk.
    pub fn discard(&self) {
        *self.state.lock().unwrap() = State::default();
        let _ = fs::remove_file(&self.path);
    }
}

fn encode(key: Digest, value: &[u8]) -> Vec<u8> {
    let body = [&key.0, value].concat();
    let length = (body.len() as u32).to_le_bytes();
    let checksum = Digest::of_bytes(&body).to_u64().to_le_bytes();
    [&length[..], &checksum, &body].concat()
}

fn decode<'a>(bytes: &mut &'a [u8]) -> Option<(Digest, &'a [u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (checksum, rest) = rest.split_first_chunk()?;
    let body = rest.get(..u32::from_le_bytes(*length) as usize)?;
    if Digest::of_bytes(body).to_u64() != u64::from_le_bytes(*checksum) {
        return None;
    }
    let (key, value) = body.split_first_chunk()?;
    *bytes = &bytes[HEADER + body.len()..];
    Some((Digest(*key), value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_at_any_byte_loses_facts_but_never_changes_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table");
        let table = Table::open(path.clone());
        (0..4u32).for_each(|n| table.put(Digest::of(&n), &(n * 1000)));
        let whole = fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 0x55;
            for damaged in [&flipped[..], &whole[..at]] {
                fs::write(&path, damaged).unwrap();
                Table::open(path.clone()).put(Digest::of(&9u32), &9000u32);
                let table = Table::open(path.clone());
                for n in 0..4u32 {
                    let value = table.get::<u32>(Digest::of(&n));
                    assert!(value.is_none_or(|value| value == n * 1000));
                }
                assert_eq!(table.get(Digest::of(&9u32)), Some(9000u32));
            }
        }
    }
}
