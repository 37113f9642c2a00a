//! An inferred description, and its constraints as strictly or as loosely as they are wanted.

use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Guess {
    pub lines: Vec<String>,
    /// Whether another layout, about as likely, reads the tests too.
    pub has_rival: bool,
    /// Whether there are too few tests to show the bounds.
    pub is_thin: bool,
    pub(super) ranges: Vec<Range>,
    pub(super) facts: Vec<Fact>,
    /// For each subtask by its number, what sets its tests apart.
    pub subtasks: Vec<Vec<String>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Range {
    /// Such as `N` or `len(S[i])`.
    pub subject: String,
    pub low: i128,
    pub high: i128,
    /// What `low` may really be, though no test shows it.
    pub floor: i128,
    pub is_count: bool,
    pub is_single: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Fact {
    pub text: String,
    /// Whether the tests are too few to show it.
    pub is_unproven: bool,
    /// Whether so few tests even have it by chance more often than not.
    pub is_weak: bool,
    /// Whether the input makes no sense without it.
    pub is_structural: bool,
    /// Whether it sets a length exactly, so that the length needs no range.
    pub is_equality: bool,
    /// The facts that make it needless.
    pub unless: Vec<usize>,
    /// The range whose upper end it can stand for.
    pub caps: Option<usize>,
}

/// Which facts a list of constraints leaves out.
#[derive(Clone, Copy, PartialEq)]
pub enum Loosening {
    None,
    Fact(usize),
    WeakFacts,
    /// All but the lengths and the indices, with every range down to its floor.
    AllItCan,
}

/// As statements write it: `10^9`, `2 * 10^5`, `998244353`.
pub fn written(value: i128) -> String {
    let digits = value.unsigned_abs().to_string();
    let front = digits.trim_end_matches('0');
    let sign = if value < 0 { "-" } else { "" };
    match (front, digits.len() - front.len()) {
        ("1", zeros @ 4..) => format!("{sign}10^{zeros}"),
        (_, zeros @ 5..) if front.len() == 1 => format!("{sign}{front} * 10^{zeros}"),
        _ => value.to_string(),
    }
}

impl Guess {
    /// Each with whether it may hold by chance.
    pub fn constraints(&self, without: Loosening) -> Vec<(String, bool)> {
        let shown = self.shown(without);
        let mut facts = Vec::from_iter(shown.into_iter().map(|fact| &self.facts[fact]));
        let mut constraints = Vec::new();
        for (index, range) in self.ranges.iter().enumerate() {
            let low = match without {
                Loosening::AllItCan => range.floor,
                _ => range.low,
            };
            let (name, min, max) = (&range.subject, written(low), written(range.high));
            let cap = facts
                .iter()
                .position(|fact| fact.caps == Some(index) && !fact.is_weak);
            constraints.push(match cap {
                Some(cap) if facts[cap].is_equality => continue,
                Some(cap) => {
                    let fact = facts.remove(cap);
                    (format!("{min} <= {}", fact.text), fact.is_unproven)
                }
                None if low == range.high => (format!("{name} == {min}"), false),
                None => (format!("{min} <= {name} <= {max}"), false),
            });
        }
        constraints.extend(
            facts
                .iter()
                .map(|fact| (fact.text.clone(), fact.is_unproven)),
        );
        constraints
    }

    /// What few tests have in common, and even the loosest draw without a validator keeps to.
    pub fn assumptions(&self) -> Vec<&str> {
        let shown = self.shown(Loosening::WeakFacts).into_iter();
        let facts = shown.map(|fact| &self.facts[fact]);
        let unproven = facts.filter(|fact| fact.is_unproven);
        unproven.map(|fact| fact.text.as_str()).collect()
    }

    /// The facts that are kept, and that no other makes needless. A weak one makes no firm one so.
    pub(super) fn shown(&self, without: Loosening) -> Vec<usize> {
        let is_kept = |index: &usize| {
            let fact = &self.facts[*index];
            match without {
                Loosening::None => true,
                Loosening::Fact(other) => *index != other,
                Loosening::WeakFacts => !fact.is_weak,
                Loosening::AllItCan => fact.is_structural || fact.caps.is_some() && !fact.is_weak,
            }
        };
        let is_needed = |index: &usize| {
            let fact = &self.facts[*index];
            let overrules = |other: &usize| fact.is_weak || !self.facts[*other].is_weak;
            !fact
                .unless
                .iter()
                .any(|each| is_kept(each) && overrules(each))
        };
        let kept = (0..self.facts.len()).filter(is_kept);
        kept.filter(is_needed).collect()
    }

    /// The ways to loosen it that are worth a search. Only a validator can vouch for all of them.
    pub fn loosenings(&self, has_validator: bool) -> Vec<Loosening> {
        let is_doubted = |index: &usize| {
            let fact = &self.facts[*index];
            fact.is_weak
                || has_validator && !fact.is_structural && (fact.caps.is_none() || self.is_thin)
        };
        let mut doubted = self.shown(Loosening::None);
        doubted.retain(is_doubted);
        let has_weak = self.facts.iter().any(|fact| fact.is_weak);
        // Weak facts are many and mostly chance, so half of the ways drop them all.
        let all_weak = std::iter::repeat_n(
            Loosening::WeakFacts,
            if has_weak { doubted.len() } else { 0 },
        );
        let singly = doubted.iter().map(|&fact| Loosening::Fact(fact));
        all_weak
            .chain(singly)
            .chain(has_validator.then_some(Loosening::AllItCan))
            .collect()
    }
}
