//! Templates: layouts with no names or types, which only say how many words and lines come when.

use std::rc::Rc;

/// The index of a value or an array in a template, in the order of the file.
pub type Slot = usize;

/// What a slot holds while a test is read.
#[derive(Clone, Default)]
pub enum SlotValue {
    #[default]
    Nothing,
    Number(i64),
    /// A word that is not a number, by its length.
    Word(i64),
    Numbers(Rc<[i64]>),
}

/// A number that a count may be computed from.
#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    Value(Slot),
    Length(Slot),
    Sum(Slot),
    /// On a line that repeats: the value of an earlier array at that line's index.
    Each(Slot),
    /// The index of the current row.
    Index,
}

/// A way to compute a count from two terms, `a` and `b`. Rarer ones cost more.
pub struct Formula {
    pub text: &'static str,
    pub cost: f64,
    apply: fn(i128, i128) -> i128,
}

const fn formula(text: &'static str, cost: f64, apply: fn(i128, i128) -> i128) -> Formula {
    Formula { text, cost, apply }
}

fn power(of: i128) -> i128 {
    if (0..40).contains(&of) { 1 << of } else { -1 }
}

/// The formulas of one term, the likeliest first.
pub static OF_ONE: [Formula; 13] = [
    formula("a", 0.0, |a, _| a),
    formula("a-1", 0.3, |a, _| a - 1),
    formula("a+1", 0.7, |a, _| a + 1),
    formula("2*a", 0.8, |a, _| 2 * a),
    formula("a*(a-1)/2", 1.2, |a, _| a * (a - 1) / 2),
    formula("2^a", 1.3, |a, _| power(a)),
    formula("a*a", 1.4, |a, _| a * a),
    formula("a-2", 1.5, |a, _| a - 2),
    formula("2*a-1", 1.5, |a, _| 2 * a - 1),
    formula("2*a+1", 1.6, |a, _| 2 * a + 1),
    formula("3*a", 1.6, |a, _| 3 * a),
    formula("2^a-1", 1.7, |a, _| power(a) - 1),
    formula("a*(a+1)/2", 1.7, |a, _| a * (a + 1) / 2),
];

pub static OF_TWO: [Formula; 5] = [
    formula("a+b", 1.0, |a, b| a + b),
    formula("a*b", 1.3, |a, b| a * b),
    formula("a-b", 1.6, |a, b| a - b),
    formula("a-b-1", 1.8, |a, b| a - b - 1),
    formula("a+b-1", 1.8, |a, b| a + b - 1),
];

/// The length of an array or a run.
#[derive(Clone, Copy)]
pub enum Count {
    Fixed(usize),
    Of(&'static Formula, Term, Term),
}

/// What stands between the single words of a line.
#[derive(Clone, Copy)]
pub enum Middle {
    Nothing,
    Array(Count),
    /// An array with no count.
    Open,
    /// The rest of the line, spaces and all.
    Text,
}

/// The words of a line: `lead` single ones, then `middle`, then `trail` single ones.
#[derive(Clone, Copy)]
pub struct LineShape {
    pub lead: usize,
    pub middle: Middle,
    pub trail: usize,
}

/// How a run of rows or of cases ends.
#[derive(Clone)]
pub enum Until {
    Count(Count),
    End,
    Sentinel(String),
}

/// One entry of `lines`.
#[derive(Clone)]
pub enum Entry {
    Empty,
    Line(LineShape),
    Rows(Until, LineShape),
    /// Rows whose first word says what follows it.
    Tagged(Until),
}

/// A layout, or the start of one.
#[derive(Clone, Default)]
pub struct Template {
    /// Each entry with the first of its slots.
    pub entries: Vec<(Entry, Slot)>,
    pub slots: usize,
    /// The first entry of a case, and how long the cases go on.
    pub cases: Option<(usize, Until)>,
}

impl SlotValue {
    pub fn is(&self, number: usize) -> bool {
        matches!(self, SlotValue::Number(own) if *own == number as i64)
    }
}

impl Term {
    pub fn slot(self) -> Option<Slot> {
        match self {
            Term::Value(slot) | Term::Length(slot) | Term::Sum(slot) | Term::Each(slot) => {
                Some(slot)
            }
            Term::Index => None,
        }
    }

    fn value(self, slot_values: &[SlotValue], row: usize) -> Option<i128> {
        let Some(slot) = self.slot() else {
            return Some(row as i128);
        };
        match (self, slot_values.get(slot)?) {
            (Term::Value(_), SlotValue::Number(value))
            | (Term::Length(_), SlotValue::Word(value)) => Some((*value).into()),
            (Term::Sum(_), SlotValue::Numbers(values)) => {
                Some(values.iter().map(|&value| i128::from(value)).sum())
            }
            (Term::Each(_), SlotValue::Numbers(values)) => Some((*values.get(row)?).into()),
            _ => None,
        }
    }
}

impl Count {
    pub fn value(self, slot_values: &[SlotValue], row: usize) -> Option<usize> {
        match self {
            Count::Fixed(count) => Some(count),
            Count::Of(formula, a, b) => {
                let [a, b] = [a, b].map(|term| {
                    term.value(slot_values, row)
                        .filter(|value| value.abs() < 1 << 60)
                });
                usize::try_from((formula.apply)(a?, b?)).ok()
            }
        }
    }

    pub fn terms(self) -> Vec<Term> {
        match self {
            Count::Fixed(_) => Vec::new(),
            Count::Of(_, a, b) => vec![a, b],
        }
    }
}

impl Until {
    /// Whether it is a count such as `N` or `N-1`.
    pub fn is_plain(&self) -> bool {
        matches!(self, Until::Count(Count::Of(formula, ..)) if formula.cost <= OF_ONE[1].cost)
    }
}

impl LineShape {
    /// `lead` single words, and then `middle` to the end of the line.
    pub fn new(lead: usize, middle: Middle) -> LineShape {
        LineShape {
            lead,
            middle,
            trail: 0,
        }
    }

    pub fn slots(self) -> usize {
        self.lead + self.trail + usize::from(!matches!(self.middle, Middle::Nothing))
    }
}

impl Entry {
    pub fn shape(&self) -> Option<LineShape> {
        match self {
            Entry::Line(shape) | Entry::Rows(_, shape) => Some(*shape),
            Entry::Empty | Entry::Tagged(_) => None,
        }
    }

    pub fn until(&self) -> Option<&Until> {
        match self {
            Entry::Rows(until, _) | Entry::Tagged(until) => Some(until),
            Entry::Empty | Entry::Line(_) => None,
        }
    }
}

impl Template {
    /// Returns a copy with one more entry.
    pub fn with(&self, entry: Entry) -> Template {
        let mut longer = self.clone();
        longer.slots += entry.shape().map_or(0, LineShape::slots);
        longer.entries.push((entry, self.slots));
        longer
    }

    /// Whether they differ in more than where an empty line belongs.
    pub fn differs_from(&self, other: &Template) -> bool {
        let empty_lines = |template: &Template| {
            let entries = template.entries.iter();
            entries.filter(|own| matches!(own.0, Entry::Empty)).count()
        };
        empty_lines(self) == empty_lines(other) || self.slots != other.slots
    }

    /// Whether the number of cases depends on a slot.
    pub fn counts_cases_by(&self, slot: Slot) -> bool {
        let Some((_, Until::Count(count))) = self.cases else {
            return false;
        };
        count.terms().contains(&Term::Value(slot))
    }

    /// Whether some count depends on a slot.
    pub fn counts_by(&self, slot: Slot) -> bool {
        let uses = |count: Count| count.terms().iter().any(|term| term.slot() == Some(slot));
        let ends_by = |until: &Until| matches!(until, Until::Count(count) if uses(*count));
        let is_sized_by = |shape: LineShape| matches!(shape.middle, Middle::Array(n) if uses(n));
        let mut entries = self.entries.iter().map(|(entry, _)| entry);
        self.cases.as_ref().is_some_and(|(_, until)| ends_by(until))
            || entries.any(|entry| {
                entry.until().is_some_and(ends_by) || entry.shape().is_some_and(is_sized_by)
            })
    }

    /// `counts_by` for each slot.
    pub fn counting_slots(&self) -> Vec<bool> {
        (0..self.slots).map(|slot| self.counts_by(slot)).collect()
    }
}
