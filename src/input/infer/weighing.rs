//! Deciding from the evidence which ranges and facts to believe.

use super::conjectures::{Claim, Conjecture, Prior};
use super::guess::{Fact, Range, written};
use super::letters::letters;
use super::quantities::Quantity;
use super::subjects::Subject;
use super::survey::{Evidence, Span};
use std::collections::BTreeSet;

/// With so many tests, or so many values of an array, what holds in all is hardly by chance.
const MANY_TESTS: usize = 6;
const MANY_VALUES: usize = 60;
/// With few tests, a range is taken to go up to at least this.
const THIN_HIGH: i128 = 10;
/// With many tests, a min up to this is taken for the real bound.
const MAX_LOW: i128 = 3;
const MAX_FACTS_OF_SUBTASK: usize = 6;

/// Rounds up to a number such as `2 * 10^5`, if one is within one part in `parts`.
fn rounded(value: i128, parts: i128) -> i128 {
    let rounds = (1..37).flat_map(|zeros| [1, 2, 3, 4, 5].map(|digit| digit * 10i128.pow(zeros)));
    rounds
        .into_iter()
        .find(|&round| round >= value)
        .filter(|&round| value > 0 && round - value <= round / parts)
        .unwrap_or(value)
}

/// Turns evidence into the ranges and facts of a guess.
pub struct Scales<'a> {
    pub subjects: &'a [Subject<'a>],
    pub conjectures: &'a [Conjecture],
    pub quantities: &'a [Quantity],
    /// The evidence of all tests.
    pub all: &'a Evidence,
    pub shows_bounds: bool,
}

impl Scales<'_> {
    /// Whether the tests are too few, or of the wrong kind, to show the bounds.
    pub fn is_thin(&self) -> bool {
        self.all.tests < MANY_TESTS || !self.shows_bounds
    }

    fn is_rich(&self, group: &Evidence, subject: usize) -> bool {
        let count = group.values[subject].count;
        count >= MANY_VALUES || group.tests >= MANY_TESTS && count >= 2 * MANY_TESTS
    }

    /// The indices of the conjectures that a group of tests supports.
    pub fn borne_out(&self, group: &Evidence) -> Vec<usize> {
        let is_borne_out = |&index: &usize| {
            let conjecture = &self.conjectures[index];
            let (at, prior) = (conjecture.subject, conjecture.prior);
            let (subject, values) = (&self.subjects[at], &group.values[at]);
            let is_rich = self.is_rich(group, at);
            // An array that never varies is sorted, even and much else, and its range says it all.
            let varies = values.span.is_some_and(|(low, high)| low < high) || subject.is_string();
            let is_shown = subject.is_single() || values.count > group.tests;
            let is_size = prior == Prior::Structural || conjecture.upper_bound.is_some();
            // A short `1 2 3` is weak evidence of a permutation.
            let is_counting_up = conjecture.claim == Some(Claim::Permutation)
                && !is_rich
                && subject.is_list()
                && self
                    .holding(group)
                    .any(|each| each.subject == at && each.claim == Some(Claim::Increasing));
            group.holds[index]
                && group.is_tight[index]
                && (is_size && values.count > 0 || is_shown && (varies || !is_rich))
                && (prior != Prior::Rare || is_rich)
                && !is_counting_up
        };
        (0..self.conjectures.len()).filter(is_borne_out).collect()
    }

    /// The conjectures that hold in every test of a group.
    fn holding(&self, group: &Evidence) -> impl Iterator<Item = &Conjecture> {
        let all = self.conjectures.iter().zip(&group.holds);
        all.filter_map(|(conjecture, holds)| holds.then_some(conjecture))
    }

    /// The range of each operand. None for one that has no values.
    pub fn ranges(&self) -> Vec<Option<Range>> {
        (0..self.subjects.len()).map(|at| self.range(at)).collect()
    }

    fn range(&self, at: usize) -> Option<Range> {
        let (subject, values) = (&self.subjects[at], &self.all.values[at]);
        let (least, most) = values.span?;
        let is_count = subject.is_size();
        let is_thin = match self.shows_bounds || self.all.tests < MANY_TESTS {
            true => self.is_thin() && values.count < MANY_VALUES,
            // A generator's sizes are arbitrary, but a value that never changes may be a modulus.
            false => is_count || least < most,
        };
        let is_few_kinds = most <= 2 && values.count >= 4 && !subject.is_count;
        let high = match is_thin
            && !is_few_kinds
            && !(subject.is_string() && least == most && values.count > 1)
        {
            true if most > 0 || is_count => {
                most.max(THIN_HIGH - i128::from(!is_count && !subject.is_single()))
            }
            _ => rounded(most, 1000),
        };
        // A tree of one vertex has no edges, which statements often rule out.
        let one_fewer = Some((subject.var, -1));
        let has_one_fewer = self.subjects.iter().any(|each| each.counter() == one_fewer);
        let plainest = 1 + i128::from(has_one_fewer);
        let low = match least {
            ..0 if (-least).abs_diff(high) <= high.unsigned_abs() / 100
                || is_thin && -least < high =>
            {
                -high.max(-least)
            }
            ..0 => -rounded(-least, 1000),
            _ if subject.is_count && (self.is_thin() || subject.counts_cases) => {
                least.min(plainest)
            }
            _ if least == high && self.all.tests > 1 || least <= MAX_LOW && !is_thin => least,
            _ if self.counts_from_zero(at) => 0,
            _ if is_thin || is_count || least <= high / 10 => least.min(plainest),
            _ => least,
        };
        Some(Range {
            subject: subject.number.clone(),
            low,
            high,
            floor: low.min(i128::from(is_count)),
            is_count,
            is_single: subject.is_single(),
        })
    }

    /// Whether it is an index, and another index into the same thing is at times 0.
    fn counts_from_zero(&self, at: usize) -> bool {
        let caps = |subject: usize| -> BTreeSet<usize> {
            let tight = (0..self.conjectures.len())
                .filter(|&index| self.all.holds[index] && self.all.is_tight[index]);
            tight
                .map(|index| &self.conjectures[index])
                .filter(|each| each.subject == subject && each.claim == Some(Claim::Less))
                .filter_map(|each| each.upper_bound)
                .collect()
        };
        let has_zero = |other: usize| self.all.values[other].span.is_some_and(|(low, _)| low == 0);
        self.subjects[at].is_list()
            && (0..self.subjects.len()).any(|other| {
                self.subjects[other].is_beside(&self.subjects[at])
                    && has_zero(other)
                    && !caps(other).is_disjoint(&caps(at))
            })
    }

    /// All facts to believe. `range_indices` gives the index of each operand's range in the guess.
    pub fn facts(&self, places: &[Option<usize>]) -> Vec<Fact> {
        let kept = self.borne_out(self.all);
        let mut facts = Vec::from_iter(kept.iter().map(|&index| self.fact(index, &kept, places)));
        let plain = |text, is_structural| Fact {
            text,
            is_structural,
            ..Fact::default()
        };
        for (subject, values) in self.subjects.iter().zip(&self.all.values) {
            if subject.is_string() {
                facts.extend(letters(subject, values).map(|text| plain(text, true)));
            }
        }
        for (quantity, &span) in self.quantities.iter().zip(&self.all.quantities) {
            facts.extend(self.bound_on(quantity, span).map(|text| plain(text, false)));
        }
        facts
    }

    /// Makes a fact of the conjecture `index`, which is one of the supported ones in `kept`.
    fn fact(&self, index: usize, kept: &[usize], places: &[Option<usize>]) -> Fact {
        let conjecture = &self.conjectures[index];
        let (at, prior, cap) = (conjecture.subject, conjecture.prior, conjecture.upper_bound);
        let low = self.all.values[at].span.map(|(low, _)| low);
        // Indices from 0 stop short of their count, so their `<` is as strong as the `<=` after it.
        let is_from_zero = cap.is_some()
            && !self.subjects[at].is_single()
            && (low == Some(0) || self.counts_from_zero(at));
        let next = self.conjectures.get(index + 1);
        let is_upgraded = is_from_zero
            && next.is_some_and(|next| next.upper_bound == cap && next.prior == Prior::Strong);
        let is_thin = !self.is_rich(self.all, at);
        let is_signed = cap.is_some() && low.is_some_and(|low| low < -1);
        let is_equality = conjecture.claim == Some(Claim::LengthEquals);
        let is_reached = cap.is_some_and(|cap| is_equality || self.comes_near(self.all, at, cap));
        let stronger = conjecture.implied_by.iter();
        Fact {
            text: conjecture.text.clone(),
            is_weak: is_thin && (prior == Prior::Weak && !is_upgraded || is_signed),
            is_unproven: is_thin && prior != Prior::Structural,
            is_structural: prior == Prior::Structural,
            is_equality,
            unless: stronger.flat_map(|each| kept.binary_search(each)).collect(),
            caps: places[at].filter(|_| is_reached),
        }
    }

    /// Whether an operand's max is near that of `cap`. If not, it has a lower bound of its own.
    fn comes_near(&self, group: &Evidence, subject: usize, cap: usize) -> bool {
        let most = |at: usize| group.values[at].span.map_or(0, |(_, most)| most);
        2 * most(subject) + 2 >= most(cap)
    }

    /// The bound on a quantity, if its values stay far below what its factors would allow.
    fn bound_on(&self, quantity: &Quantity, span: Span) -> Option<String> {
        let max_of =
            |factor: usize| Some(self.all.values[factor].span.filter(|(low, _)| *low >= 0)?.1);
        let [first, second] = quantity.factors;
        let most = max_of(first)?.checked_mul(max_of(second)?)?;
        let reached = span.filter(|_| !self.is_thin() && most >= 10_000)?.1;
        let is_of_sizes = self.subjects[first].is_size() && self.subjects[second].is_size();
        let equality = Some(Claim::SumEquals(second));
        let has_equality = self.holding(self.all).any(|each| each.claim == equality);
        (reached <= most / if is_of_sizes { 4 } else { 30 } && !has_equality)
            .then(|| format!("{} <= {}", quantity.text, written(rounded(reached, 1000))))
    }

    /// The constraints that hold in a subtask's tests, and not in all tests.
    pub fn apart(&self, group: &Evidence) -> Vec<String> {
        let own = self.borne_out(group);
        let mut apart = Vec::new();
        for (at, subject) in self.subjects.iter().enumerate() {
            let Some(((least, most), (lowest, highest))) =
                group.values[at].span.zip(self.all.values[at].span)
            else {
                continue;
            };
            let conjectures = own.iter().map(|&index| &self.conjectures[index]);
            let follows = conjectures
                .filter(|each| each.subject == at)
                .filter_map(|each| each.upper_bound)
                .any(|cap| self.comes_near(group, at, cap) && !subject.is_count);
            let (number, round) = (&subject.number, rounded(most, 20));
            if least == most && lowest < highest && group.values[at].count >= 3 {
                apart.push(format!("{number} == {}", written(least)));
            } else if most >= 0
                && (round <= highest / 2 || most < highest && highest <= THIN_HIGH)
                && !follows
            {
                apart.push(format!("{number} <= {}", written(round)));
            } else if least >= 0 && lowest < 0 && self.is_rich(group, at) {
                apart.push(format!("{number} >= {}", least.min(1)));
            }
            let values = &group.values[at];
            if values.characters.len() < self.all.values[at].characters.len() && group.tests > 1 {
                apart.extend(letters(subject, values));
            }
        }
        let is_new = |index: &&usize| {
            let conjecture = &self.conjectures[**index];
            let at = conjecture.subject;
            let is_above_one = group.values[at].span.is_some_and(|(_, most)| most > 1);
            // A bound that follows from a subtask's small values adds nothing.
            !self.all.holds[**index]
                && (conjecture.upper_bound.is_none()
                    || conjecture.claim == Some(Claim::LengthEquals))
                && self.is_rich(group, at)
                && (self.subjects[at].is_single() || is_above_one)
                && !conjecture
                    .implied_by
                    .iter()
                    .any(|other| own.contains(other))
        };
        let new = own.iter().filter(is_new).take(MAX_FACTS_OF_SUBTASK);
        apart.extend(new.map(|&index| self.conjectures[index].text.clone()));
        apart
    }
}
