//! Drawing random valid inputs from a description. Start at `Sampler::draw`.
//!
//! 1. `params` makes the choices for one input, such as each variable's `distribution`.
//! 2. `walk` goes through the lines in order. `plan` first lays out any graph or permutation from
//!    `structures`.
//! 3. `values` draws each cell to meet its `requirements`, in the range that `narrowing` leaves.
//! 4. `repair` nudges the input towards any constraint that is still broken.
//! 5. The result is validated. So a poor heuristic costs time, but never gives an invalid input.
//!
//! A seed must keep giving the same input, so the order of calls to the `Rng` matters.

mod distribution;
mod narrowing;
mod params;
mod plan;
mod repair;
mod requirements;
mod state;
mod structures;
mod values;
mod walk;

pub use params::DrawParams;

use crate::input::Space;
use crate::input::analysis::boundaries::Boundary;
use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use fastrand::Rng;
use requirements::Requirements;
use state::{Draw, LoopIndex, VarState};

/// How many small inputs are drawn to reach a boundary. They seldom reach that of a count.
const SMALL_DRAWS: u64 = 60;
const SMALL_DRAWS_FOR_A_COUNT: u64 = 6;
const DRAWS_PER_SIZE: u64 = 3;
/// How many inputs of the largest size are drawn after those.
const LARGEST_DRAWS: usize = 2;
/// The sizes to fall back to when no input of a larger one can be drawn.
const FALLBACK_SIZES: [u64; 4] = [100_000, 2000, 300, 40];

/// Draws random inputs of one space.
pub struct Sampler<'a> {
    analysis: Analysis<'a>,
    requirements: Vec<Requirements<'a>>,
    are_counts: Vec<bool>,
}

impl<'a> Sampler<'a> {
    /// The `size` that makes every count as large as it can be.
    pub const LARGEST: u64 = u64::MAX;

    pub fn new(space: &'a Space<'a>) -> Sampler<'a> {
        let analysis = Analysis::new(space);
        Sampler {
            requirements: requirements::by_variable(&analysis),
            are_counts: (0..analysis.sets_size.len())
                .map(|var| params::is_count(&analysis, var))
                .collect(),
            analysis,
        }
    }

    /// Draws a small input, whose counts are at most about `size` above their min. None if this
    /// draw failed.
    pub fn sample(&self, rng: &mut Rng, size: u64, has_small_values: bool) -> Option<Vec<u8>> {
        let params = DrawParams::small(&self.analysis, rng, size, has_small_values);
        self.draw(&params, None, &|| false).map(|(text, _)| text)
    }

    /// Chooses parameters for an input whose counts are as near to `size` as they can be. The first
    /// few values of `nth` give the extremes.
    pub fn large(&self, rng: &mut Rng, size: u64, nth: usize) -> DrawParams {
        DrawParams::large(&self.analysis, rng, size, nth)
    }

    /// Returns parameters that differ from these in a choice or two, for hill climbing.
    pub fn changed(&self, params: &DrawParams, rng: &mut Rng) -> DrawParams {
        params.changed(&self.analysis, rng)
    }

    /// Draws the input that some parameters give, at their size or else at a smaller one.
    pub fn follow(&self, params: &DrawParams, is_stopped: &dyn Fn() -> bool) -> Option<Vec<u8>> {
        let lesser = FALLBACK_SIZES
            .into_iter()
            .filter(|&size| size < params.size);
        let sizes = [params.size]
            .into_iter()
            .chain(lesser)
            .take_while(|_| !is_stopped());
        let mut attempts = sizes.zip(params.seed / 2..).map(|(size, seed)| DrawParams {
            size,
            seed,
            ..params.clone()
        });
        attempts
            .find_map(|params| self.draw(&params, None, is_stopped))
            .map(|(text, _)| text)
    }

    /// Draws an input that reaches a boundary, which proves that a test could.
    pub fn reaching(&self, boundary: &Boundary) -> Option<Vec<u8>> {
        if self.is_ruled_out(boundary) {
            return None;
        }
        let mut rng = Rng::with_seed(1);
        let variables = boundary.part.variables();
        let draws = match variables.iter().any(|&var| self.analysis.sets_size[var]) {
            true => SMALL_DRAWS_FOR_A_COUNT,
            false => SMALL_DRAWS,
        };
        let reaches = |(_, data): &(Vec<u8>, Data)| self.analysis.space.reaches(boundary, data);
        let mut small = (0..draws).filter_map(|round| {
            let size = 1 + round / DRAWS_PER_SIZE;
            let params = DrawParams::small(&self.analysis, &mut rng, size, false);
            self.draw(&params, Some(boundary), &|| false)
        });
        // Making everything as large as it can be is slow, so there are few such draws, and none
        // after a dead end.
        let found = small.find(reaches).or_else(|| {
            (0..LARGEST_DRAWS)
                .map_while(|_| {
                    let params = self.large(&mut rng, Sampler::LARGEST, params::UNIFORM);
                    self.draw(&params, Some(boundary), &|| false)
                })
                .find(reaches)
        });
        found.map(|(text, _)| text)
    }

    /// Whether a constant bound forbids a boundary, as `N <= 300` forbids `N = 100000`.
    fn is_ruled_out(&self, boundary: &Boundary) -> bool {
        let Expr::Compare(_, subject, wanted) = &boundary.part else {
            return false;
        };
        self.analysis.bounds.iter().any(|bound| {
            let is_about_it = subject.as_cell() == Some((bound.var, Vec::new()))
                && !bound.of_length
                && bound.guard.is_none();
            match (&**wanted, &bound.limit) {
                (Expr::Int(wanted), Expr::Int(limit)) => {
                    is_about_it && !bound.comparison.accepts(wanted.cmp(limit))
                }
                _ => false,
            }
        })
    }

    /// Makes one attempt at a valid input, aiming at `goal` if there is one.
    fn draw(
        &self,
        params: &DrawParams,
        goal: Option<&Boundary>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Option<(Vec<u8>, Data)> {
        let (analysis, description) = (&self.analysis, self.analysis.space.description);
        let mut draw = Draw {
            description,
            analysis,
            requirements: &self.requirements,
            are_counts: &self.are_counts,
            params,
            goal,
            is_stopped,
            rng: Rng::with_seed(params.seed),
            data: description.empty_data(),
            states: vec![VarState::default(); self.requirements.len()],
            case_sums: Default::default(),
            seen: Default::default(),
            enumeration: None,
            cells: 0,
            case: LoopIndex::ONLY,
            row: LoopIndex::ONLY,
            column: LoopIndex::ONLY,
        };
        draw.all()?;
        let (mut data, mut rng) = (draw.data, draw.rng);
        if description.cases.is_some() {
            return analysis.validated(&data);
        }
        // A boundary such as `A + B = 150` is about no single cell, so only a repair can reach it.
        let whole_goal = goal
            .filter(|boundary| boundary.bound.is_none() && boundary.part.free_slots().is_empty());
        let validated = analysis.validated(&data).filter(|_| whole_goal.is_none());
        validated.or_else(|| {
            let goal = whole_goal.map(|boundary| &boundary.part);
            repair::repair(analysis, &mut data, Level::Head, goal, &mut rng);
            analysis.validated(&data)
        })
    }
}
