//! How far a brute force can be trusted: below the inputs on which it has been slow or broken.

use super::found::weight;
use std::sync::Mutex;

/// On a smaller input than this, a fault is not a matter of size.
const MIN_CEILING: usize = 12;
const MIN_GUESSED_CEILING: usize = 80;
/// An input has small values if no number in it has more digits.
const MAX_SMALL_DIGITS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    Slow,
    Broken,
    /// It broke on an input that may not be valid.
    MaybeBroken,
}

#[derive(Clone)]
pub struct Ceiling {
    /// The weight of the largest input that is still trusted.
    pub weight: usize,
    /// What the brute force did on a larger one, as the rest of a sentence.
    pub cause: String,
}

/// Large values can be what it cannot bear, so inputs that have them get a ceiling of their own.
#[derive(Default)]
pub struct Trust {
    of_all: Mutex<Option<Ceiling>>,
    of_large_values: Mutex<Option<Ceiling>>,
}

fn has_large_values(input: &[u8]) -> bool {
    input
        .split(|c| !c.is_ascii_digit())
        .any(|digits| (MAX_SMALL_DIGITS + 1..=20).contains(&digits.len()))
}

impl Trust {
    /// That of all inputs, and that of inputs with large values where it is lower.
    pub fn ceilings(&self) -> [Option<Ceiling>; 2] {
        let [all, large] =
            [&self.of_all, &self.of_large_values].map(|ceiling| ceiling.lock().unwrap().clone());
        let large = large.filter(|large| all.as_ref().is_none_or(|all| large.weight < all.weight));
        [all, large]
    }

    pub fn covers(&self, input: &[u8]) -> bool {
        let [all, large] = self.ceilings();
        let mut own = all
            .into_iter()
            .chain(large.filter(|_| has_large_values(input)));
        own.all(|ceiling| weight(input) <= ceiling.weight)
    }

    pub fn note(&self, input: &[u8], flaw: Flaw, cause: String) {
        // The time of a brute force grows so fast that a step back saves none.
        let below = if flaw == Flaw::Slow {
            weight(input) * 2 / 3
        } else {
            weight(input).saturating_sub(1)
        };
        match has_large_values(input) {
            _ if flaw == Flaw::MaybeBroken && below < MIN_GUESSED_CEILING => {}
            true if flaw == Flaw::Slow => lower(&self.of_large_values, below, cause),
            true if below >= MIN_CEILING => lower(&self.of_large_values, below, cause),
            false if below >= MIN_CEILING => lower(&self.of_all, below, cause),
            _ => {}
        }
    }

    pub fn hold_to(&self, weight: usize, cause: String) {
        lower(&self.of_all, weight, cause);
    }
}

fn lower(ceiling: &Mutex<Option<Ceiling>>, weight: usize, cause: String) {
    let mut ceiling = ceiling.lock().unwrap();
    if ceiling.as_ref().is_none_or(|old| weight < old.weight) {
        *ceiling = Some(Ceiling { weight, cause });
    }
}
