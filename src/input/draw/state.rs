//! The state of one attempt to draw an input.

use super::checks::Demands;
use super::recipe::DrawParams;
use crate::input::Description;
use crate::input::language::ast::VarId;
use crate::input::shape::bounds::Limits;
use crate::input::shape::ends::Boundary;
use crate::input::shape::model::Model;
use crate::input::validate::data::Data;
use fastrand::Rng;
use foldhash::HashMap;

/// A draw gives up beyond so many values and characters.
pub const MAX_CELLS: usize = 5_000_000;

/// The position in a run of cases, lines or values: number `at` of `of`, counted from 0.
#[derive(Clone, Copy)]
pub struct Step {
    pub at: usize,
    pub of: usize,
}

impl Step {
    pub const ONLY: Step = Step { at: 0, of: 1 };

    /// How many come after it.
    pub fn rest(self) -> usize {
        self.of - self.at - 1
    }
}

/// What is kept for a variable while one case is drawn.
#[derive(Clone, Default)]
pub struct Notes {
    /// Values to try first, for graphs and permutations.
    pub planned: Vec<i64>,
    /// What its fixed bounds allow, once that has been worked out.
    pub steady: Option<Limits>,
    /// For each of its sum bounds, the prefix sums of the terms.
    pub spent: Vec<Vec<i128>>,
}

/// One attempt to draw an input. Its methods return None at a dead end.
pub struct Draw<'a> {
    pub description: &'a Description,
    pub model: &'a Model<'a>,
    pub demands: &'a [Demands<'a>],
    /// For each variable, whether it says how large something is.
    pub are_counts: &'a [bool],
    pub recipe: &'a DrawParams,
    /// The boundary to reach, if any.
    pub goal: Option<&'a Boundary>,
    pub is_stopped: &'a dyn Fn() -> bool,
    pub rng: Rng,
    pub data: Data,
    pub notes: Vec<Notes>,
    /// For a variable and one of its sum bounds, the sum over the cases so far.
    pub spent_on_cases: HashMap<(VarId, usize), i128>,
    /// How often each tuple has occurred, by its index in the analysis's `repeats` and its hash.
    pub seen: HashMap<(usize, u64), usize>,
    /// While rows are enumerated and not drawn: the digits of the counter that are not yet used.
    pub sweep: Option<u128>,
    /// How many values and characters have been drawn.
    pub cells: usize,
    pub case: Step,
    pub row: Step,
    pub column: Step,
}
