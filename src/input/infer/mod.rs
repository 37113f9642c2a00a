//! Inferring a description from tests. Start at `infer`.
//!
//! 1. `layout` finds the lines, and `operands` names their variables for the later steps.
//! 2. `conjectures` lists the constraints that might hold, and `quantities` the sums worth
//!    bounding.
//! 3. `survey` reads each test once, for the ranges of values and the conjectures that survive.
//! 4. `selection` decides what to believe. Its result is the `Guess` of `guess`, which is text.
//! 5. `parsed` parses a guess for use, and widens its ranges with a validator's help.

mod alphabet;
mod conjectures;
mod guess;
mod layout;
mod operands;
mod parsed;
mod quantities;
mod selection;
mod survey;

pub use guess::{Guess, Loosening};
pub use parsed::Inferred;

use super::{Constraint, Description, Space};
use anyhow::Result;
use selection::Selector;
use survey::Survey;

/// The tests to infer from, the smallest first. They are read one at a time, since together they
/// may be large.
pub struct Corpus<'a> {
    /// For each test, the subtasks that it is in.
    pub subtasks: Vec<&'a [usize]>,
    pub text: &'a dyn Fn(usize) -> Result<Vec<u8>>,
    /// Whether they are meant to reach the bounds, as a contest's are and a student's are not.
    pub shows_bounds: bool,
}

impl Corpus<'_> {
    fn len(&self) -> usize {
        self.subtasks.len()
    }

    fn read(&self, test: usize) -> Result<Vec<u8>> {
        (self.text)(test)
    }
}

/// Finds the properties of arrays that these inputs all have, whether or not `space` requires them.
pub fn patterns(space: &Space, inputs: &[Vec<u8>]) -> Vec<Constraint> {
    let (description, operands) = (space.description, &operands::of(space.description));
    let inputs: Vec<_> = inputs.iter().flat_map(|input| space.admit(input)).collect();
    let conjectures = &inputs
        .first()
        .map(|first| conjectures::of(description, operands, first))
        .unwrap_or_default();
    let mut survey = Survey::new(description, operands, conjectures, &[], 1);
    inputs.iter().for_each(|data| survey.add(data, &[0]));
    let selector = Selector {
        operands,
        conjectures,
        quantities: &[],
        all: &survey.groups[0],
        shows_bounds: false,
    };
    let kept = selector.supported(selector.all).into_iter();
    kept.map(|index| &conjectures[index])
        .filter(|each| each.upper_bound.is_none() && !operands[each.operand].is_single())
        .flat_map(|each| description.constraint(&each.text))
        .collect()
}

/// Infers a description that every test meets. None if no layout reads them all.
pub fn infer(corpus: &Corpus) -> Result<Option<Guess>> {
    let Some(layout) = layout::infer(corpus)? else {
        return Ok(None);
    };
    let Some(description) = Description::from_lines(&layout.lines) else {
        return Ok(None);
    };
    let space = Space {
        description: &description,
        constraints: Vec::new(),
    };
    let Ok(first) = space.admit(&corpus.read(0)?) else {
        return Ok(None);
    };
    let operands = &operands::of(&description);
    let conjectures = &conjectures::of(&description, operands, &first);
    let quantities = &quantities::of(operands);
    let last_subtask = corpus.subtasks.iter().copied().flatten().max();
    let groups = 1 + last_subtask.unwrap_or(&0);
    let mut survey = Survey::new(&description, operands, conjectures, quantities, groups);
    for (test, subtasks) in corpus.subtasks.iter().enumerate() {
        let Ok(data) = space.admit(&corpus.read(test)?) else {
            return Ok(None);
        };
        // Group 0 is all tests. That number is free, since the samples' subtask has no constraints.
        let own = subtasks.iter().copied().filter(|&id| id > 0);
        survey.add(&data, &Vec::from_iter([0].into_iter().chain(own)));
    }
    let selector = Selector {
        operands,
        conjectures,
        quantities,
        all: &survey.groups[0],
        shows_bounds: corpus.shows_bounds,
    };
    let ranges = selector.ranges();
    let mut next = 0..;
    let range_indices: Vec<Option<usize>> = ranges
        .iter()
        .map(|range| range.as_ref().and_then(|_| next.next()))
        .collect();
    Ok(Some(Guess {
        has_rival: layout.has_rival,
        is_thin: selector.is_thin(),
        facts: selector.facts(&range_indices),
        ranges: ranges.into_iter().flatten().collect(),
        subtasks: survey
            .groups
            .iter()
            .map(|own| selector.subtask_constraints(own))
            .collect(),
        lines: layout.lines,
    }))
}
