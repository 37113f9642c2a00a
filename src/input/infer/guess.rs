//! An inferred description, and its constraints as strictly or as loosely as they are wanted.

use serde::{Deserialize, Serialize};

/// An inferred description, as text that can be shown, cached and parsed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Guess {
    /// The entries of `lines`.
    pub lines: Vec<String>,
    /// Whether another layout, about as likely, reads the tests too.
    pub has_rival: bool,
    /// Whether there are too few tests to show the bounds.
    pub is_thin: bool,
    pub(super) ranges: Vec<Range>,
    pub(super) facts: Vec<Fact>,
    /// For each subtask by its number, the constraints that set its tests apart.
    pub subtasks: Vec<Vec<String>>,
}

/// The inferred min and max of one variable.
#[derive(Clone, Serialize, Deserialize)]
pub struct Range {
    /// What it bounds, such as `N` or `len(S[i])`.
    pub subject: String,
    pub low: i128,
    pub high: i128,
    /// The lowest that `low` may really be, though no test shows it.
    pub floor: i128,
    pub is_count: bool,
    pub is_single: bool,
}

/// An inferred constraint other than a range, such as `distinct(A)`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Fact {
    pub text: String,
    /// Whether the tests are too few to show it.
    pub is_unproven: bool,
    /// Whether so few tests are more likely to have it by chance than by a rule.
    pub is_weak: bool,
    /// Whether the input makes no sense without it.
    pub is_structural: bool,
    /// Whether it sets a length exactly, so that the length needs no range.
    pub is_equality: bool,
    /// The indices of the stronger facts that make it needless.
    pub unless: Vec<usize>,
    /// The index of the range whose max it can replace, as `X[i] < N` does that of `X[i]`.
    pub caps: Option<usize>,
}

/// Which facts to drop from a guess. They may hold only by chance, and hide a failing input.
#[derive(Clone, Copy, PartialEq)]
pub enum Loosening {
    None,
    DropFact(usize),
    DropWeakFacts,
    /// Drops all facts but those on lengths and indices, and lowers every range to its floor.
    DropAll,
}

/// Writes a number as statements do: `10^9`, `2 * 10^5`, `998244353`.
pub fn as_in_statement(value: i128) -> String {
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
    /// Writes the constraints, each with whether it may hold only by chance.
    pub fn constraints(&self, loosening: Loosening) -> Vec<(String, bool)> {
        let kept_facts = self.kept_facts(loosening);
        let mut facts = Vec::from_iter(kept_facts.into_iter().map(|fact| &self.facts[fact]));
        let mut constraints = Vec::new();
        for (index, range) in self.ranges.iter().enumerate() {
            let low = match loosening {
                Loosening::DropAll => range.floor,
                _ => range.low,
            };
            let (name, min, max) = (
                &range.subject,
                as_in_statement(low),
                as_in_statement(range.high),
            );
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

    /// The unproven facts that every draw keeps to when there is no validator.
    pub fn assumptions(&self) -> Vec<&str> {
        let kept_facts = self.kept_facts(Loosening::DropWeakFacts).into_iter();
        let facts = kept_facts.map(|fact| &self.facts[fact]);
        let unproven = facts.filter(|fact| fact.is_unproven);
        unproven.map(|fact| fact.text.as_str()).collect()
    }

    /// The facts that are kept, and that no other kept fact implies. A weak fact never replaces a
    /// strong one.
    pub(super) fn kept_facts(&self, loosening: Loosening) -> Vec<usize> {
        let is_kept = |index: &usize| {
            let fact = &self.facts[*index];
            match loosening {
                Loosening::None => true,
                Loosening::DropFact(other) => *index != other,
                Loosening::DropWeakFacts => !fact.is_weak,
                Loosening::DropAll => fact.is_structural || fact.caps.is_some() && !fact.is_weak,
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

    /// The loosenings that are worth a search. Without a validator only weak facts are dropped,
    /// since nothing would notice an invalid input.
    pub fn loosenings(&self, has_validator: bool) -> Vec<Loosening> {
        let is_doubted = |index: &usize| {
            let fact = &self.facts[*index];
            fact.is_weak
                || has_validator && !fact.is_structural && (fact.caps.is_none() || self.is_thin)
        };
        let mut doubted = self.kept_facts(Loosening::None);
        doubted.retain(is_doubted);
        let has_weak = self.facts.iter().any(|fact| fact.is_weak);
        // Weak facts are many and mostly chance, so half of the ways drop them all.
        let all_weak = std::iter::repeat_n(
            Loosening::DropWeakFacts,
            if has_weak { doubted.len() } else { 0 },
        );
        let singly = doubted.iter().map(|&fact| Loosening::DropFact(fact));
        all_weak
            .chain(singly)
            .chain(has_validator.then_some(Loosening::DropAll))
            .collect()
    }
}
