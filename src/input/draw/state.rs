//! What one draw has made so far.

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

pub const MAX_CELLS: usize = 5_000_000;

/// Which of some cases, lines or values is being drawn.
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
    pub steady: Option<Limits>,
    /// For each of its quotas, the sum up to each of its cells.
    pub spent: Vec<Vec<i128>>,
}

pub struct Draw<'a> {
    pub description: &'a Description,
    pub model: &'a Model<'a>,
    pub demands: &'a [Demands<'a>],
    /// For each variable, whether it says how large something is.
    pub are_counts: &'a [bool],
    pub recipe: &'a DrawParams,
    pub goal: Option<&'a Boundary>,
    pub is_stopped: &'a dyn Fn() -> bool,
    pub rng: Rng,
    pub data: Data,
    pub notes: Vec<Notes>,
    /// For a variable and one of its quotas, the sum over the cases so far.
    pub spent_on_cases: HashMap<(VarId, usize), i128>,
    /// How often each tuple has occurred, by its hash, for each of the model's `repeats`.
    pub seen: HashMap<(usize, u64), usize>,
    /// While a row is being counted out and not drawn: what is left of the counter.
    pub sweep: Option<u128>,
    pub cells: usize,
    pub case: Step,
    pub row: Step,
    pub column: Step,
}
