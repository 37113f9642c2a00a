//! Deciding from the evidence which ranges and facts to believe.

use super::alphabet::alphabet_constraint;
use super::conjectures::{Claim, Conjecture, Prior};
use super::guess::{Fact, Range, as_in_statement};
use super::operands::Operand;
use super::quantities::Quantity;
use super::survey::{Evidence, Span};
use std::collections::BTreeSet;

/// With so many tests, or so many values of an array, what holds in all is hardly by chance.
const MANY_TESTS: usize = 6;
const MANY_VALUES: usize = 60;
/// With few tests, a range is taken to go up to at least this.
const MIN_HIGH_IF_THIN: i128 = 10;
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
pub struct Selector<'a> {
    pub operands: &'a [Operand<'a>],
    pub conjectures: &'a [Conjecture],
    pub quantities: &'a [Quantity],
    /// The evidence of all tests.
    pub all: &'a Evidence,
    pub shows_bounds: bool,
}

impl Selector<'_> {
    /// Whether the tests are *thin*: too few, or of the wrong kind, to show the bounds.
    pub fn is_thin(&self) -> bool {
        self.all.tests < MANY_TESTS || !self.shows_bounds
    }

    fn has_many_values(&self, group: &Evidence, operand: usize) -> bool {
        let count = group.values[operand].count;
        count >= MANY_VALUES || group.tests >= MANY_TESTS && count >= 2 * MANY_TESTS
    }

    /// The indices of the conjectures that a group of tests supports.
    pub fn supported(&self, group: &Evidence) -> Vec<usize> {
        let is_supported = |&index: &usize| {
            let conjecture = &self.conjectures[index];
            let (at, prior) = (conjecture.operand, conjecture.prior);
            let (operand, values) = (&self.operands[at], &group.values[at]);
            let has_many_values = self.has_many_values(group, at);
            // An array that never varies is sorted, even and much else, and its range says it all.
            let varies = values.span.is_some_and(|(low, high)| low < high) || operand.is_string();
            let is_shown = operand.is_single() || values.count > group.tests;
            let is_size = prior == Prior::Structural || conjecture.upper_bound.is_some();
            // A short `1 2 3` is weak evidence of a permutation.
            let is_counting_up = conjecture.claim == Some(Claim::Permutation)
                && !has_many_values
                && operand.is_list()
                && self
                    .holding(group)
                    .any(|each| each.operand == at && each.claim == Some(Claim::Increasing));
            group.holds[index]
                && group.is_tight[index]
                && (is_size && values.count > 0 || is_shown && (varies || !has_many_values))
                && (prior != Prior::Rare || has_many_values)
                && !is_counting_up
        };
        (0..self.conjectures.len()).filter(is_supported).collect()
    }

    /// The conjectures that hold in every test of a group.
    fn holding(&self, group: &Evidence) -> impl Iterator<Item = &Conjecture> {
        let all = self.conjectures.iter().zip(&group.holds);
        all.filter_map(|(conjecture, holds)| holds.then_some(conjecture))
    }

    /// The range of each operand. None for one that has no values.
    pub fn ranges(&self) -> Vec<Option<Range>> {
        (0..self.operands.len()).map(|at| self.range(at)).collect()
    }

    fn range(&self, at: usize) -> Option<Range> {
        let (operand, values) = (&self.operands[at], &self.all.values[at]);
        let (min, max) = values.span?;
        let is_count = operand.is_size();
        let is_thin = match self.shows_bounds || self.all.tests < MANY_TESTS {
            true => self.is_thin() && values.count < MANY_VALUES,
            // A generator's sizes are arbitrary, but a value that never changes may be a modulus.
            false => is_count || min < max,
        };
        let is_few_kinds = max <= 2 && values.count >= 4 && !operand.is_count;
        let high = match is_thin
            && !is_few_kinds
            && !(operand.is_string() && min == max && values.count > 1)
        {
            true if max > 0 || is_count => {
                max.max(MIN_HIGH_IF_THIN - i128::from(!is_count && !operand.is_single()))
            }
            _ => rounded(max, 1000),
        };
        // A tree of one vertex has no edges, which statements often rule out.
        let one_fewer = Some((operand.var, -1));
        let has_one_fewer = self.operands.iter().any(|each| each.counter() == one_fewer);
        let usual_min = 1 + i128::from(has_one_fewer);
        let low = match min {
            ..0 if (-min).abs_diff(high) <= high.unsigned_abs() / 100 || is_thin && -min < high => {
                -high.max(-min)
            }
            ..0 => -rounded(-min, 1000),
            _ if operand.is_count && (self.is_thin() || operand.counts_cases) => min.min(usual_min),
            _ if min == high && self.all.tests > 1 || min <= MAX_LOW && !is_thin => min,
            _ if self.counts_from_zero(at) => 0,
            _ if is_thin || is_count || min <= high / 10 => min.min(usual_min),
            _ => min,
        };
        Some(Range {
            subject: operand.number.clone(),
            low,
            high,
            floor: low.min(i128::from(is_count)),
            is_count,
            is_single: operand.is_single(),
        })
    }

    /// Whether it is an index, and another index into the same thing is at times 0.
    fn counts_from_zero(&self, at: usize) -> bool {
        let caps = |operand: usize| -> BTreeSet<usize> {
            let tight = (0..self.conjectures.len())
                .filter(|&index| self.all.holds[index] && self.all.is_tight[index]);
            tight
                .map(|index| &self.conjectures[index])
                .filter(|each| each.operand == operand && each.claim == Some(Claim::Less))
                .filter_map(|each| each.upper_bound)
                .collect()
        };
        let has_zero = |other: usize| self.all.values[other].span.is_some_and(|(low, _)| low == 0);
        self.operands[at].is_list()
            && (0..self.operands.len()).any(|other| {
                self.operands[other].is_beside(&self.operands[at])
                    && has_zero(other)
                    && !caps(other).is_disjoint(&caps(at))
            })
    }

    /// All facts to believe. `range_indices` gives the index of each operand's range in the guess.
    pub fn facts(&self, range_indices: &[Option<usize>]) -> Vec<Fact> {
        let kept = self.supported(self.all);
        let mut facts = Vec::from_iter(
            kept.iter()
                .map(|&index| self.fact(index, &kept, range_indices)),
        );
        let plain = |text, is_structural| Fact {
            text,
            is_structural,
            ..Fact::default()
        };
        for (operand, values) in self.operands.iter().zip(&self.all.values) {
            if operand.is_string() {
                facts.extend(alphabet_constraint(operand, values).map(|text| plain(text, true)));
            }
        }
        for (quantity, &span) in self.quantities.iter().zip(&self.all.quantities) {
            facts.extend(self.bound_on(quantity, span).map(|text| plain(text, false)));
        }
        facts
    }

    /// Makes a fact of the conjecture `index`, which is one of the supported ones in `kept`.
    fn fact(&self, index: usize, kept: &[usize], range_indices: &[Option<usize>]) -> Fact {
        let conjecture = &self.conjectures[index];
        let (at, prior, cap) = (conjecture.operand, conjecture.prior, conjecture.upper_bound);
        let low = self.all.values[at].span.map(|(low, _)| low);
        // Indices from 0 stop short of their count, so their `<` is as strong as the `<=` after it.
        let is_from_zero = cap.is_some()
            && !self.operands[at].is_single()
            && (low == Some(0) || self.counts_from_zero(at));
        let next = self.conjectures.get(index + 1);
        let is_upgraded = is_from_zero
            && next.is_some_and(|next| next.upper_bound == cap && next.prior == Prior::Strong);
        let is_thin = !self.has_many_values(self.all, at);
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
            caps: range_indices[at].filter(|_| is_reached),
        }
    }

    /// Whether an operand's max is near that of `cap`. If not, it has a tighter bound of its own.
    fn comes_near(&self, group: &Evidence, operand: usize, cap: usize) -> bool {
        let max = |at: usize| group.values[at].span.map_or(0, |(_, max)| max);
        2 * max(operand) + 2 >= max(cap)
    }

    /// The bound on a quantity, if its values stay far below what its factors would allow.
    fn bound_on(&self, quantity: &Quantity, span: Span) -> Option<String> {
        let max_of =
            |factor: usize| Some(self.all.values[factor].span.filter(|(low, _)| *low >= 0)?.1);
        let [first, second] = quantity.factors;
        let max = max_of(first)?.checked_mul(max_of(second)?)?;
        let reached = span.filter(|_| !self.is_thin() && max >= 10_000)?.1;
        let is_of_sizes = self.operands[first].is_size() && self.operands[second].is_size();
        let equality = Some(Claim::SumEquals(second));
        let has_equality = self.holding(self.all).any(|each| each.claim == equality);
        (reached <= max / if is_of_sizes { 4 } else { 30 } && !has_equality).then(|| {
            format!(
                "{} <= {}",
                quantity.text,
                as_in_statement(rounded(reached, 1000))
            )
        })
    }

    /// The constraints that hold in a subtask's tests, and not in all tests.
    pub fn subtask_constraints(&self, group: &Evidence) -> Vec<String> {
        let own = self.supported(group);
        let mut constraints = Vec::new();
        for (at, operand) in self.operands.iter().enumerate() {
            let Some(((min, max), (lowest, highest))) =
                group.values[at].span.zip(self.all.values[at].span)
            else {
                continue;
            };
            let conjectures = own.iter().map(|&index| &self.conjectures[index]);
            let follows = conjectures
                .filter(|each| each.operand == at)
                .filter_map(|each| each.upper_bound)
                .any(|cap| self.comes_near(group, at, cap) && !operand.is_count);
            let (number, round) = (&operand.number, rounded(max, 20));
            if min == max && lowest < highest && group.values[at].count >= 3 {
                constraints.push(format!("{number} == {}", as_in_statement(min)));
            } else if max >= 0
                && (round <= highest / 2 || max < highest && highest <= MIN_HIGH_IF_THIN)
                && !follows
            {
                constraints.push(format!("{number} <= {}", as_in_statement(round)));
            } else if min >= 0 && lowest < 0 && self.has_many_values(group, at) {
                constraints.push(format!("{number} >= {}", min.min(1)));
            }
            let values = &group.values[at];
            if values.characters.len() < self.all.values[at].characters.len() && group.tests > 1 {
                constraints.extend(alphabet_constraint(operand, values));
            }
        }
        let is_new = |index: &&usize| {
            let conjecture = &self.conjectures[**index];
            let at = conjecture.operand;
            let is_above_one = group.values[at].span.is_some_and(|(_, max)| max > 1);
            // A bound that follows from a subtask's small values adds nothing.
            !self.all.holds[**index]
                && (conjecture.upper_bound.is_none()
                    || conjecture.claim == Some(Claim::LengthEquals))
                && self.has_many_values(group, at)
                && (self.operands[at].is_single() || is_above_one)
                && !conjecture
                    .implied_by
                    .iter()
                    .any(|other| own.contains(other))
        };
        let new = own.iter().filter(is_new).take(MAX_FACTS_OF_SUBTASK);
        constraints.extend(new.map(|&index| self.conjectures[index].text.clone()));
        constraints
    }
}
