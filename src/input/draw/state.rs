//! The state of one attempt to draw an input.

use super::params::DrawParams;
use super::requirements::Requirements;
use crate::input::Description;
use crate::input::analysis::boundaries::Boundary;
use crate::input::analysis::bounds::Interval;
use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::VarId;
use crate::input::validate::data::Data;
use fastrand::Rng;
use foldhash::HashMap;

/// A draw gives up beyond so many values and characters.
pub const MAX_CELLS: usize = 5_000_000;

/// The position in a run of cases, lines or values: number `at` of `of`, counted from 0.
#[derive(Clone, Copy)]
pub struct LoopIndex {
    pub at: usize,
    pub of: usize,
}

impl LoopIndex {
    pub const ONLY: LoopIndex = LoopIndex { at: 0, of: 1 };

    /// How many come after it.
    pub fn rest(self) -> usize {
        self.of - self.at - 1
    }
}

/// What is kept for a variable while one case is drawn.
#[derive(Clone, Default)]
pub struct VarState {
    /// Values to try first, for graphs and permutations.
    pub planned: Vec<i64>,
    /// What its fixed bounds allow, once that has been worked out.
    pub fixed: Option<Interval>,
    /// For each of its sum bounds, the prefix sums of the terms.
    pub prefix_sums: Vec<Vec<i128>>,
}

/// One attempt to draw an input. Its methods return None at a dead end.
pub struct Draw<'a> {
    pub description: &'a Description,
    pub analysis: &'a Analysis<'a>,
    pub requirements: &'a [Requirements<'a>],
    /// For each variable, whether it says how large something is.
    pub are_counts: &'a [bool],
    pub params: &'a DrawParams,
    /// The boundary to reach, if any.
    pub goal: Option<&'a Boundary>,
    pub is_stopped: &'a dyn Fn() -> bool,
    pub rng: Rng,
    pub data: Data,
    pub states: Vec<VarState>,
    /// For a variable and one of its sum bounds, the sum over the cases so far.
    pub case_sums: HashMap<(VarId, usize), i128>,
    /// How often each tuple has occurred, by its index in the analysis's `repeats` and its hash.
    pub seen: HashMap<(usize, u64), usize>,
    /// While rows are enumerated and not drawn: the digits of the counter that are not yet used.
    pub enumeration: Option<u128>,
    /// How many values and characters have been drawn.
    pub cells: usize,
    pub case: LoopIndex,
    pub row: LoopIndex,
    pub column: LoopIndex,
}
