//! From what the tests have shown to the bounds and facts that are believed.

use super::conjectures::{Conjecture, Credit};
use super::guess::{Fact, Range, written};
use super::letters::letters;
use super::subjects::Subject;
use super::survey::Evidence;
use std::collections::BTreeSet;

/// With so many tests, or so many values of an array, what holds in all is hardly chance.
const MANY_TESTS: usize = 6;
const MANY_VALUES: usize = 60;
/// Where tests are few, a number may go up to this.
const THIN_HIGH: i128 = 10;
/// With many tests, a least value up to this is taken for the real bound.
const MAX_LOW: i128 = 3;
const MAX_FACTS_OF_SUBTASK: usize = 6;

/// A sum or a product that a statement may bound.
pub struct Quantity {
    pub text: String,
    /// The subjects whose greatest values, multiplied, it would reach if it had no bound of its
    /// own.
    factors: Vec<usize>,
}

pub fn quantities(subjects: &[Subject]) -> Vec<Quantity> {
    let place = |var| subjects.iter().position(|subject| subject.var == var);
    let cases = subjects.iter().position(|subject| subject.counts_cases);
    let mut quantities = Vec::new();
    for (at, subject) in subjects
        .iter()
        .enumerate()
        .filter(|(_, subject)| !subject.counts_cases)
    {
        let is_size = subject.is_count || subject.is_string();
        let counter = subject.counter().and_then(|(var, _)| place(var));
        let over = if subject.is_single() {
            cases.filter(|_| subject.variable.is_in_case && is_size)
        } else {
            counter
        };
        if subject.variable.dimensions.len() < 2 && (is_size || subject.is_integer()) {
            let whole = if subject.is_list() && subject.is_integer() {
                subject.name()
            } else {
                &subject.number
            };
            quantities.extend(over.map(|over| Quantity {
                text: format!("sum({whole})"),
                factors: vec![over, at],
            }));
        }
        let is_side =
            |other: &Subject| other.is_single() && other.is_integer() && !other.counts_cases;
        for earlier in (0..at).filter(|&earlier| {
            is_side(subject) && is_side(&subjects[earlier]) && subjects[earlier].is_count
        }) {
            let text = format!("{} * {}", subjects[earlier].number, subject.number);
            quantities.push(Quantity {
                text,
                factors: vec![earlier, at],
            });
        }
    }
    quantities
}

/// The round number just above, if it is within one part in `parts`.
fn rounded(value: i128, parts: i128) -> i128 {
    let rounds = (1..37).flat_map(|zeros| [1, 2, 3, 4, 5].map(|digit| digit * 10i128.pow(zeros)));
    rounds
        .into_iter()
        .find(|&round| round >= value)
        .filter(|&round| value > 0 && round - value <= round / parts)
        .unwrap_or(value)
}

pub struct Scales<'a> {
    pub subjects: &'a [Subject<'a>],
    pub conjectures: &'a [Conjecture],
    pub quantities: &'a [Quantity],
    pub all: &'a Evidence,
    pub shows_bounds: bool,
}

impl Scales<'_> {
    pub fn is_thin(&self) -> bool {
        self.all.tests < MANY_TESTS || !self.shows_bounds
    }

    fn is_rich(&self, group: &Evidence, subject: usize) -> bool {
        let count = group.values[subject].count;
        count >= MANY_VALUES || group.tests >= MANY_TESTS && count >= 2 * MANY_TESTS
    }

    /// The conjectures that a group of tests bears out.
    pub fn borne_out(&self, group: &Evidence) -> Vec<usize> {
        let is_borne_out = |&index: &usize| {
            let Conjecture {
                subject,
                credit,
                text,
                ..
            } = &self.conjectures[index];
            let values = &group.values[*subject];
            // An array that never varies is sorted, even and much else, and its range says it all.
            let varies = values.span.is_some_and(|(low, high)| low < high)
                || self.subjects[*subject].is_string();
            let is_shown = self.subjects[*subject].is_single() || values.count > group.tests;
            let is_size = *credit == Credit::Structural || self.conjectures[index].cap.is_some();
            let is_counting_up = text.starts_with("permutation")
                && !self.is_rich(group, *subject)
                && self.holds(
                    group,
                    &format!("increasing({})", self.subjects[*subject].name()),
                );
            group.holds[index]
                && group.is_tight[index]
                && (is_size && values.count > 0
                    || is_shown && (varies || !self.is_rich(group, *subject)))
                && (*credit != Credit::None || self.is_rich(group, *subject))
                && !is_counting_up
        };
        (0..self.conjectures.len()).filter(is_borne_out).collect()
    }

    fn holds(&self, group: &Evidence, text: &str) -> bool {
        self.conjectures
            .iter()
            .zip(&group.holds)
            .any(|(conjecture, &holds)| holds && conjecture.text == text)
    }

    /// By subject, where it has any values.
    pub fn ranges(&self) -> Vec<Option<Range>> {
        (0..self.subjects.len()).map(|at| self.range(at)).collect()
    }

    fn range(&self, at: usize) -> Option<Range> {
        let (subject, values) = (&self.subjects[at], &self.all.values[at]);
        let (least, most) = values.span?;
        let is_count = subject.is_count || subject.is_string();
        let is_thin = match self.shows_bounds || self.all.tests < MANY_TESTS {
            true => self.is_thin() && values.count < MANY_VALUES,
            // A generator's sizes are its author's whim, but a constant may be a modulus.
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
        let has_one_fewer = self
            .subjects
            .iter()
            .any(|other| other.counter() == Some((subject.var, -1)));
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
            let own = self
                .conjectures
                .iter()
                .enumerate()
                .filter(|(_, each)| each.subject == subject && each.text.contains(" < "));
            own.filter(|(index, _)| self.all.holds[*index] && self.all.is_tight[*index])
                .filter_map(|(_, each)| each.cap)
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

    /// `places` gives each subject's range.
    pub fn facts(&self, places: &[Option<usize>]) -> Vec<Fact> {
        let kept = self.borne_out(self.all);
        let mut facts: Vec<Fact> = kept
            .iter()
            .map(|&index| self.fact(index, &kept, places))
            .collect();
        let plain = |text, is_structural| Fact {
            text,
            is_weak: false,
            is_unproven: false,
            is_structural,
            unless: Vec::new(),
            caps: None,
        };
        for (subject, values) in self
            .subjects
            .iter()
            .zip(&self.all.values)
            .filter(|(subject, _)| subject.is_string())
        {
            facts.extend(letters(subject, values).map(|text| plain(text, true)));
        }
        facts.extend(
            self.quantity_bounds(self.all)
                .into_iter()
                .map(|text| plain(text, false)),
        );
        facts
    }

    fn fact(&self, index: usize, kept: &[usize], places: &[Option<usize>]) -> Fact {
        let Conjecture {
            text,
            subject,
            credit,
            unless,
            cap,
            ..
        } = &self.conjectures[index];
        let span = self.all.values[*subject].span;
        // Indices from 0 stop short of their count.
        let is_from_zero = cap.is_some()
            && !self.subjects[*subject].is_single()
            && (span.is_some_and(|(low, _)| low == 0) || self.counts_from_zero(*subject));
        let has_firm_twin = self
            .conjectures
            .get(index + 1)
            .is_some_and(|next| next.cap == *cap && next.credit == Credit::Firm);
        let is_thin = !self.is_rich(self.all, *subject);
        let is_signed = cap.is_some() && span.is_some_and(|(low, _)| low < -1);
        Fact {
            text: text.clone(),
            is_weak: is_thin
                && (*credit == Credit::Weak && !(is_from_zero && has_firm_twin) || is_signed),
            is_unproven: is_thin && *credit != Credit::Structural,
            is_structural: *credit == Credit::Structural,
            unless: unless
                .iter()
                .filter_map(|other| kept.binary_search(other).ok())
                .collect(),
            caps: places[*subject].filter(|_| {
                cap.is_some_and(|cap| {
                    text.contains("==") || self.comes_near(self.all, *subject, cap)
                })
            }),
        }
    }

    /// Whether a subject's greatest value is about that of another, or else has a bound of its own.
    fn comes_near(&self, group: &Evidence, subject: usize, cap: usize) -> bool {
        let most = |at: usize| group.values[at].span.map_or(0, |(_, most)| most);
        2 * most(subject) + 2 >= most(cap)
    }

    /// Those that are far below what their parts would allow.
    fn quantity_bounds(&self, group: &Evidence) -> Vec<String> {
        let bound = |(quantity, span): (&Quantity, &Option<(i128, i128)>)| {
            let spans = quantity
                .factors
                .iter()
                .map(|&factor| group.values[factor].span);
            let most = spans.clone().try_fold(1i128, |product, span| {
                product.checked_mul(span.filter(|(low, _)| *low >= 0)?.1)
            })?;
            let reached = span.filter(|_| !self.is_thin() && most >= 10_000)?.1;
            let is_of_sizes = quantity
                .factors
                .iter()
                .all(|&factor| self.subjects[factor].is_count || self.subjects[factor].is_string());
            let has_equality = self
                .conjectures
                .iter()
                .zip(&group.holds)
                .any(|(each, &holds)| {
                    holds && each.text.starts_with(&format!("{} ==", quantity.text))
                });
            (reached <= most / if is_of_sizes { 4 } else { 30 } && !has_equality)
                .then(|| format!("{} <= {}", quantity.text, written(rounded(reached, 1000))))
        };
        self.quantities
            .iter()
            .zip(&group.quantities)
            .filter_map(bound)
            .collect()
    }

    /// What holds in a subtask's tests, and not in all.
    pub fn apart(&self, group: &Evidence) -> Vec<String> {
        let own = self.borne_out(group);
        let mut apart = Vec::new();
        for (at, subject) in self.subjects.iter().enumerate() {
            let Some(((least, most), (lowest, highest))) =
                group.values[at].span.zip(self.all.values[at].span)
            else {
                continue;
            };
            let caps = own
                .iter()
                .map(|&index| &self.conjectures[index])
                .filter(|each| each.subject == at);
            let follows = caps
                .filter_map(|each| each.cap)
                .any(|cap| self.comes_near(group, at, cap) && !subject.is_count);
            if least == most && lowest < highest && group.values[at].count >= 3 {
                apart.push(format!("{} == {}", subject.number, written(least)));
            } else if most >= 0
                && (rounded(most, 20) <= highest / 2 || most < highest && highest <= THIN_HIGH)
                && !follows
            {
                apart.push(format!(
                    "{} <= {}",
                    subject.number,
                    written(rounded(most, 20))
                ));
            } else if least >= 0 && lowest < 0 && self.is_rich(group, at) {
                apart.push(format!("{} >= {}", subject.number, least.min(1)));
            }
            let has_fewer_letters =
                group.values[at].characters.len() < self.all.values[at].characters.len();
            apart.extend(
                letters(subject, &group.values[at])
                    .filter(|_| has_fewer_letters && group.tests > 1),
            );
        }
        let is_new = |index: &&usize| {
            let conjecture = &self.conjectures[**index];
            // A bound that follows from a subtask's small values adds nothing.
            !self.all.holds[**index]
                && conjecture
                    .cap
                    .is_none_or(|_| conjecture.text.contains("=="))
                && self.is_rich(group, conjecture.subject)
                && (self.subjects[conjecture.subject].is_single()
                    || group.values[conjecture.subject]
                        .span
                        .is_some_and(|(_, most)| most > 1))
                && !conjecture.unless.iter().any(|other| own.contains(other))
        };
        apart.extend(
            own.iter()
                .filter(is_new)
                .map(|&index| self.conjectures[index].text.clone())
                .take(MAX_FACTS_OF_SUBTASK),
        );
        apart
    }
}
