//! Going through the tests once, for what their values range over and which conjectures hold.

use super::conjectures::Conjecture;
use super::operands::Operand;
use super::quantities::Quantity;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use crate::input::validate::eval::Scope;
use crate::input::{Constraint, Description};
use std::collections::BTreeSet;

const FEW_WORDS: usize = 8;
const MAX_LISTED_WORD_LEN: usize = 60;

/// The min and the max of the values seen. None before the first.
pub type Span = Option<(i128, i128)>;

fn widen(span: &mut Span, (low, high): (i128, i128)) {
    *span = Some(span.map_or((low, high), |(min, max)| (min.min(low), max.max(high))));
}

/// What some tests have shown of one operand.
#[derive(Clone, Default)]
pub struct Values {
    pub span: Span,
    pub count: usize,
    pub characters: BTreeSet<u8>,
    /// The different strings. None once there are more than a few.
    pub words: Option<BTreeSet<Vec<u8>>>,
}

/// What a group of tests has shown: all of them, or those of a subtask.
#[derive(Clone, Default)]
pub struct Evidence {
    pub tests: usize,
    /// The values of each operand.
    pub values: Vec<Values>,
    /// The span of each quantity.
    pub quantities: Vec<Span>,
    /// For each conjecture, whether it holds in every test.
    pub holds: Vec<bool>,
    /// For each conjecture, whether some test meets it other than vacuously.
    pub is_tight: Vec<bool>,
}

/// Gathers evidence from tests, one at a time.
pub struct Survey<'a> {
    description: &'a Description,
    operands: &'a [Operand<'a>],
    /// Each conjecture and its `vacuous_if`, parsed. None if it does not parse for this layout.
    conjectures: Vec<Option<(Constraint, Option<Constraint>)>>,
    /// Each quantity, parsed as the left side of `quantity <= 0`.
    quantities: Vec<Option<Constraint>>,
    /// The evidence of all tests, and then that of each subtask by its number.
    pub groups: Vec<Evidence>,
}

impl<'a> Survey<'a> {
    pub fn new(
        description: &'a Description,
        operands: &'a [Operand<'a>],
        conjectures: &[Conjecture],
        quantities: &[Quantity],
        groups: usize,
    ) -> Survey<'a> {
        let parse = |text: &str| description.constraint(text).ok();
        let parsed: Vec<_> = conjectures
            .iter()
            .map(|each| {
                Some((
                    parse(&each.text)?,
                    each.vacuous_if.as_deref().and_then(parse),
                ))
            })
            .collect();
        let mut nothing = Evidence::empty(operands.len(), quantities.len());
        for each in &parsed {
            nothing.holds.push(each.is_some());
            nothing.is_tight.push(matches!(each, Some((_, None))));
        }
        let quantity = |quantity: &Quantity| parse(&format!("{} <= 0", quantity.text));
        Survey {
            description,
            operands,
            conjectures: parsed,
            quantities: quantities.iter().map(quantity).collect(),
            groups: vec![nothing; groups],
        }
    }

    /// Adds a test to the evidence of these groups.
    pub fn add(&mut self, data: &Data, groups: &[usize]) {
        let mut own = Evidence::empty(self.operands.len(), self.quantities.len());
        own.tests = 1;
        // What every group has settled already is not worked out again.
        for index in 0..self.conjectures.len() {
            let groups = groups.iter().map(|&group| &self.groups[group]);
            let mut holding = groups.filter(|group| group.holds[index]).peekable();
            own.holds.push(holding.peek().is_some());
            own.is_tight
                .push(holding.all(|group| group.is_tight[index]));
        }
        self.observe(data, false, &mut own);
        data.for_each_case(|case| self.observe(case, true, &mut own));
        groups
            .iter()
            .for_each(|&group| self.groups[group].merge(&own));
    }

    /// Adds the head of a test, or one of its cases, to `own`.
    fn observe(&self, data: &Data, is_case: bool, own: &mut Evidence) {
        let description = self.description;
        let is_here = |constraint: &&Constraint| (constraint.level == Level::EachCase) == is_case;
        for (operand, values) in self.operands.iter().zip(&mut own.values) {
            if operand.variable.is_in_case == is_case {
                self.note_values(operand, data, values);
            }
        }
        for (quantity, span) in self.quantities.iter().zip(&mut own.quantities) {
            if let Some(whole) = quantity.as_ref().filter(is_here)
                && let Expr::Compare(_, quantity, _) = &whole.parts[0]
                && let Ok(value) = Scope::new(description, data).integer(quantity)
            {
                widen(span, (value, value));
            }
        }
        for (index, parsed) in self.conjectures.iter().enumerate() {
            if let Some((conjecture, vacuous_if)) = parsed
                && own.holds[index]
                && is_here(&conjecture)
            {
                let holds = |constraint: &Constraint| constraint.holds_here(description, data);
                own.holds[index] = holds(conjecture);
                if own.holds[index] && !own.is_tight[index] {
                    own.is_tight[index] = vacuous_if.as_ref().is_some_and(|each| !holds(each));
                }
            }
        }
    }

    fn note_values(&self, operand: &Operand, data: &Data, values: &mut Values) {
        let mut has = [false; 256];
        let cells = data.columns[operand.var].cells().iter().enumerate();
        for (_, &cell) in
            cells.filter(|(position, _)| !self.description.is_filler(operand.var, data, *position))
        {
            let real = f64::from_bits(cell as u64);
            let span = match operand.variable.kind {
                Kind::Integer => (cell.into(), cell.into()),
                Kind::Real => (real.floor() as i128, real.ceil() as i128),
                Kind::String => {
                    let text = &data.strings[cell as usize];
                    text.iter().for_each(|&c| has[usize::from(c)] = true);
                    values.words.take_if(|words| {
                        words.len() > FEW_WORDS || text.len() > MAX_LISTED_WORD_LEN
                    });
                    if let Some(words) = values.words.as_mut().filter(|words| !words.contains(text))
                    {
                        words.insert(text.clone());
                    }
                    (text.len() as i128, text.len() as i128)
                }
            };
            widen(&mut values.span, span);
            values.count += 1;
        }
        let characters = (0..=u8::MAX).filter(|&c| has[usize::from(c)]);
        if operand.is_string() {
            values.characters.extend(characters);
        }
    }
}

impl Evidence {
    /// The evidence of no tests, with no conjectures yet.
    fn empty(operands: usize, quantities: usize) -> Evidence {
        let values = Values {
            words: Some(BTreeSet::new()),
            ..Values::default()
        };
        Evidence {
            values: vec![values; operands],
            quantities: vec![None; quantities],
            ..Evidence::default()
        }
    }

    fn merge(&mut self, other: &Evidence) {
        self.tests += other.tests;
        for (own, other) in self.values.iter_mut().zip(&other.values) {
            other
                .span
                .iter()
                .for_each(|&span| widen(&mut own.span, span));
            own.count += other.count;
            own.characters.extend(&other.characters);
            let both = own.words.as_ref().zip(other.words.as_ref());
            let words = both.map(|(own, other)| own | other);
            own.words = words.filter(|words| words.len() <= FEW_WORDS);
        }
        for (own, other) in self.quantities.iter_mut().zip(&other.quantities) {
            other.iter().for_each(|&span| widen(own, span));
        }
        for index in 0..self.holds.len() {
            self.holds[index] &= other.holds[index];
            self.is_tight[index] |= other.is_tight[index];
        }
    }
}
