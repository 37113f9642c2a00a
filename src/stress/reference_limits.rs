//! Up to what size a brute force is trusted: below the inputs on which it was slow or broken.

use super::counterexample::weight;
use std::sync::Mutex;

/// A failure on an input of less weight than this is not caused by its size.
const MIN_WEIGHT: usize = 12;
/// The same for an input that may not be valid.
const MIN_GUESSED_WEIGHT: usize = 80;
/// An input has large values if some number in it has more digits than this.
const MAX_SMALL_DIGITS: usize = 3;

/// How a brute force failed on an input.
#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    Slow,
    Broken,
    /// It broke on an input that may not be valid.
    MaybeBroken,
}

impl Flaw {
    pub fn of(is_slow: bool, may_be_invalid: bool) -> Flaw {
        match (is_slow, may_be_invalid) {
            (true, _) => Flaw::Slow,
            (false, true) => Flaw::MaybeBroken,
            (false, false) => Flaw::Broken,
        }
    }
}

/// The size above which a brute force is not trusted.
#[derive(Clone)]
pub struct SizeLimit {
    /// The weight of the largest input that is still trusted.
    pub weight: usize,
    /// What the brute force did on a larger input, as the rest of a sentence.
    pub cause: String,
}

/// The size limits of a brute force. Inputs with large values have their own, since the values may
/// be what it cannot handle.
#[derive(Default)]
pub struct ReferenceLimits {
    of_all: Mutex<Option<SizeLimit>>,
    of_large_values: Mutex<Option<SizeLimit>>,
}

fn has_large_values(input: &[u8]) -> bool {
    let mut numbers = input.split(|c| !c.is_ascii_digit());
    numbers.any(|digits| (MAX_SMALL_DIGITS + 1..=20).contains(&digits.len()))
}

impl ReferenceLimits {
    /// Returns the limit for all inputs, and the limit for those with large values if it is lower.
    pub fn get(&self) -> [Option<SizeLimit>; 2] {
        let all = self.of_all.lock().unwrap().clone();
        let large = self.of_large_values.lock().unwrap().clone();
        let large = large.filter(|large| all.as_ref().is_none_or(|all| large.weight < all.weight));
        [all, large]
    }

    /// Whether the reference is trusted on `input`.
    pub fn allow(&self, input: &[u8]) -> bool {
        let [all, large] = self.get();
        let limits = [all, large.filter(|_| has_large_values(input))];
        (limits.iter().flatten()).all(|limit| weight(input) <= limit.weight)
    }

    /// Lowers a limit to below `input`, unless that is too small for its size to be the cause.
    pub fn lower_for(&self, input: &[u8], flaw: Flaw, cause: String) {
        // A brute force's time grows so fast that a slightly smaller input would be slow too.
        let below = match flaw {
            Flaw::Slow => weight(input) * 2 / 3,
            _ => weight(input).saturating_sub(1),
        };
        match has_large_values(input) {
            _ if flaw == Flaw::MaybeBroken && below < MIN_GUESSED_WEIGHT => {}
            true if flaw == Flaw::Slow => lower(&self.of_large_values, below, cause),
            true if below >= MIN_WEIGHT => lower(&self.of_large_values, below, cause),
            false if below >= MIN_WEIGHT => lower(&self.of_all, below, cause),
            _ => {}
        }
    }

    /// Lowers the limit for all inputs.
    pub fn lower_to(&self, weight: usize, cause: String) {
        lower(&self.of_all, weight, cause);
    }
}

fn lower(limit: &Mutex<Option<SizeLimit>>, weight: usize, cause: String) {
    let mut limit = limit.lock().unwrap();
    if limit.as_ref().is_none_or(|old| weight < old.weight) {
        *limit = Some(SizeLimit { weight, cause });
    }
}
