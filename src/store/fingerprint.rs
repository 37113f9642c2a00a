//! Hashes that outlive a release: in stored results, in the names of tests, and as seeds.
//!
//! Each value is spelt out here byte by byte, so that no change to a struct or a crate can move
//! one. docs/stored-hashes.md is the specification.

use super::Digest;
use std::time::Duration;

/// The bytes to hash. Each method appends one value, and `finish` hashes them.
#[derive(Clone, Default)]
#[must_use]
pub struct Fingerprint(Vec<u8>);

impl Fingerprint {
    pub fn new() -> Fingerprint {
        Fingerprint::default()
    }

    /// Appends a number as LEB128: seven bits to a byte, the lowest first.
    pub fn number(mut self, mut number: u64) -> Self {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
        self
    }

    pub fn count(self, count: usize) -> Self {
        self.number(count as u64)
    }

    pub fn flag(self, is_set: bool) -> Self {
        self.number(is_set.into())
    }

    pub fn real(mut self, real: f64) -> Self {
        self.0.extend(real.to_le_bytes());
        self
    }

    pub fn time(self, time: Duration) -> Self {
        self.number(time.as_secs())
            .number(time.subsec_nanos().into())
    }

    pub fn text(self, text: impl AsRef<[u8]>) -> Self {
        let mut counted = self.count(text.as_ref().len());
        counted.0.extend(text.as_ref());
        counted
    }

    pub fn digest(mut self, digest: Digest) -> Self {
        self.0.extend(digest.0);
        self
    }

    pub fn optional<T>(self, value: Option<T>, add: impl Fn(Self, T) -> Self) -> Self {
        let flagged = self.flag(value.is_some());
        value.into_iter().fold(flagged, add)
    }

    pub fn list<T>(
        self,
        items: impl IntoIterator<Item = T>,
        add: impl Fn(Self, T) -> Self,
    ) -> Self {
        let items: Vec<T> = items.into_iter().collect();
        let counted = self.count(items.len());
        items.into_iter().fold(counted, add)
    }

    pub fn texts(self, texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.list(texts, Self::text)
    }

    /// Appends one of the `first` choices as its place among them, or a later one as its name.
    pub fn choice(self, name: &str, first: &[&str]) -> Self {
        match first.iter().position(|known| *known == name) {
            Some(place) => self.count(place),
            None => self.count(first.len()).text(name),
        }
    }

    pub fn finish(self) -> Digest {
        Digest::of_bytes(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_have_the_documented_bytes() {
        let new = Fingerprint::new;
        assert_eq!(
            new().number(127).number(128).number(300).0,
            [127, 128, 1, 172, 2]
        );
        assert_eq!(new().real(1.0).0, [0, 0, 0, 0, 0, 0, 0xf0, 0x3f]);
        assert_eq!(new().time(Duration::new(2, 5)).0, [2, 5]);
        assert_eq!(new().texts(["ç", ""]).0, [2, 2, 0xc3, 0xa7, 0]);
        assert_eq!(
            new()
                .optional(None, Fingerprint::number)
                .optional(Some(9), Fingerprint::number)
                .0,
            [0, 1, 9]
        );
        assert_eq!(
            new().choice("b", &["a", "b"]).choice("c", &["a", "b"]).0,
            [1, 2, 1, b'c']
        );
    }
}
