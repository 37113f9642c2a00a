//! The relations that inputs of some layout might all have, before the tests are asked.

mod arrays;
mod pairs;
mod strings;

use super::subjects::Subject;
use crate::input::Description;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;

/// A bound that statements seldom have is believed only if values this large come near it.
const MIN_WITNESS: usize = 20;

/// How far a conjecture is believed when it holds in only a sample or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Credit {
    /// The input makes no sense without it, whatever a validator says.
    Structural,
    /// Statements promise it far more often than samples have it by chance.
    Firm,
    /// Samples often have it by chance.
    Weak,
    /// It is not mentioned without many tests.
    None,
}

pub struct Conjecture {
    pub text: String,
    /// The subject whose values are the evidence for it.
    pub subject: usize,
    pub credit: Credit,
    /// If this holds in every test too, the conjecture is true only because its sides are far
    /// apart.
    pub slack: Option<String>,
    /// The conjectures that make it needless.
    pub unless: Vec<usize>,
    /// The subject by which it bounds its own from above.
    pub cap: Option<usize>,
}

struct List<'a> {
    subjects: &'a [Subject<'a>],
    all: Vec<Conjecture>,
}

/// `first` is one of the tests.
pub fn of(description: &Description, subjects: &[Subject], first: &Data) -> Vec<Conjecture> {
    let mut list = List {
        subjects,
        all: Vec::new(),
    };
    for (at, subject) in subjects
        .iter()
        .enumerate()
        .filter(|(_, subject)| !subject.counts_cases)
    {
        match subject.variable.kind {
            Kind::String => list.of_strings(at, first),
            Kind::Integer if subject.is_single() => list.of_single(at),
            Kind::Integer if !subject.variable.is_implied => list.of_array(at),
            _ => {}
        }
    }
    for second in 0..subjects.len() {
        let is_pair = |&first: &usize| {
            subjects[first].is_beside(&subjects[second])
                && subjects[first].variable.kind == subjects[second].variable.kind
        };
        (0..second)
            .filter(is_pair)
            .for_each(|first| list.of_pair(first, second));
    }
    list.of_kinds(description);
    list.all
}

impl List<'_> {
    fn add(&mut self, subject: usize, text: String, credit: Credit, unless: &[usize]) -> usize {
        self.all.push(Conjecture {
            text,
            subject,
            credit,
            slack: None,
            unless: unless.to_vec(),
            cap: None,
        });
        self.all.len() - 1
    }

    /// `left < right` and `left <= right`, where the left at times comes near the right.
    fn below(
        &mut self,
        subject: usize,
        [left, right]: [&str; 2],
        credit: Credit,
        unless: &[usize],
    ) -> [usize; 2] {
        // A length that equals a count is spoken of as that count.
        let is_alias = |index: &usize| {
            self.all[*index].credit == Credit::Structural
                && self.all[*index].text.starts_with(&format!("{right} == "))
        };
        let unless = &[
            unless,
            &Vec::from_iter((0..self.all.len()).filter(is_alias)),
        ]
        .concat()[..];
        // Small numbers meet a formula by chance.
        let least = if credit == Credit::None {
            MIN_WITNESS
        } else {
            0
        };
        let strictly = self.add(
            subject,
            format!("{left} < {right}"),
            if credit == Credit::None {
                credit
            } else {
                Credit::Weak
            },
            unless,
        );
        let at_most = self.add(
            subject,
            format!("{left} <= {right}"),
            credit,
            &[unless, &[strictly]].concat(),
        );
        for index in [strictly, at_most] {
            self.all[index].slack = Some(format!(
                "abs({left}) < {least} or 2 * abs({left}) + 2 < abs({right})"
            ));
        }
        [strictly, at_most]
    }

    /// The single values, and lengths of single strings, that come before a subject.
    fn singles_before(&self, at: usize) -> Vec<usize> {
        let is_single = |other: &Subject| {
            other.is_single() && !other.counts_cases && other.variable.kind != Kind::Real
        };
        (0..at)
            .filter(|&other| is_single(&self.subjects[other]))
            .collect()
    }

    /// Whether it says how large an array or a string is, or is the first number of all.
    fn is_size(&self, at: usize) -> bool {
        self.subjects[at].is_count
            || self.subjects[at].is_string()
            || self.singles_before(at).is_empty()
    }

    fn of_single(&mut self, at: usize) {
        let subjects = self.subjects;
        let own = &subjects[at].number;
        for other in self.singles_before(at) {
            let earlier = &subjects[other].number;
            // While they are equal, it does not matter which of them is really the count.
            let credit = if subjects[at].is_count || subjects[other].is_count {
                Credit::Firm
            } else {
                Credit::Weak
            };
            let equal = self.add(at, format!("{own} == {earlier}"), credit, &[]);
            let one_less = self.add(
                at,
                format!("{own} == {earlier} - 1"),
                if subjects[at].is_count {
                    Credit::Weak
                } else {
                    Credit::None
                },
                &[],
            );
            let credit = if self.is_size(other) && !subjects[at].is_count {
                Credit::Firm
            } else {
                Credit::Weak
            };
            let below = self.below(at, [own, earlier], credit, &[equal, one_less]);
            below
                .iter()
                .for_each(|&index| self.all[index].cap = Some(other));
            self.below(at, [earlier, own], Credit::Weak, &[equal]);
            let mut tighter = [&below[..], &[equal, one_less]].concat();
            for most in [
                format!("{earlier} * ({earlier} - 1) / 2"),
                format!("{earlier} * {earlier}"),
            ] {
                tighter.extend(self.below(at, [own, &most], Credit::None, &tighter.clone()));
            }
        }
        self.of_parity(at);
    }

    fn of_parity(&mut self, at: usize) {
        for rest in 0..2 {
            self.add(
                at,
                format!("{} % 2 == {rest}", self.subjects[at].cell),
                Credit::None,
                &[],
            );
        }
    }

    /// `count(T[i] == 1) == M`, where a heading says how many lines there are of each kind.
    fn of_kinds(&mut self, description: &Description) {
        for line in &description.lines {
            let Some(counts) = line
                .rows
                .as_ref()
                .map(|rows| rows.end.variables())
                .filter(|counts| counts.len() == 2)
            else {
                continue;
            };
            let (first, count) = (&description.variables[line.items[0]], counts[0]);
            let tags = line
                .forms
                .iter()
                .flat_map(|form| &form.tag)
                .map(|tag| match tag {
                    Tag::Int(value) => value.to_string(),
                    Tag::Text(word) => format!("'{}'", String::from_utf8_lossy(word)),
                });
            let numbers = (0..3)
                .map(|kind| kind.to_string())
                .filter(|_| line.forms.len() == 1 && first.kind == Kind::Integer);
            let at = self
                .subjects
                .iter()
                .position(|subject| subject.var == count)
                .unwrap_or(0);
            for kind in tags.chain(numbers) {
                let text = format!(
                    "count({}[i] == {kind}) == {}",
                    first.name, description.variables[count].name
                );
                self.add(at, text, Credit::Structural, &[]);
            }
        }
    }
}
