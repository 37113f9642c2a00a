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

mod checks;
mod narrowing;
mod plan;
mod recipe;
mod repair;
mod spread;
mod state;
mod structures;
mod values;
mod walk;

pub use recipe::DrawParams;

use crate::input::Space;
use crate::input::language::ast::*;
use crate::input::shape::ends::Boundary;
use crate::input::shape::model::Model;
use crate::input::validate::data::Data;
use checks::Demands;
use fastrand::Rng;
use state::{Draw, Notes, Step};

/// How many small inputs are drawn to reach a boundary. They seldom reach that of a count.
const SMALL_DRAWS: u64 = 60;
const SMALL_DRAWS_FOR_A_COUNT: u64 = 6;
const DRAWS_PER_SIZE: u64 = 3;
/// How many inputs of the largest size are drawn after those.
const MAX_DRAWS: usize = 2;
/// The sizes to fall back to when no input of a larger one can be drawn.
const LESSER_SIZES: [u64; 4] = [100_000, 2000, 300, 40];

/// Draws random inputs of one space.
pub struct Sampler<'a> {
    model: Model<'a>,
    demands: Vec<Demands<'a>>,
    are_counts: Vec<bool>,
}

impl<'a> Sampler<'a> {
    /// The `size` that makes every count as large as it can be.
    pub const LARGEST: u64 = u64::MAX;

    pub fn new(space: &'a Space<'a>) -> Sampler<'a> {
        let model = Model::new(space);
        Sampler {
            demands: checks::by_variable(&model),
            are_counts: (0..model.sets_size.len())
                .map(|var| recipe::is_count(&model, var))
                .collect(),
            model,
        }
    }

    /// Draws a small input, whose counts are at most about `size` above their min. None if this
    /// draw failed.
    pub fn sample(&self, rng: &mut Rng, size: u64, is_modest: bool) -> Option<Vec<u8>> {
        let recipe = DrawParams::small(&self.model, rng, size, is_modest);
        self.draw(&recipe, None, &|| false).map(|(text, _)| text)
    }

    /// Chooses parameters for an input whose counts are as near to `size` as they can be. The first
    /// few values of `nth` give the extremes.
    pub fn large(&self, rng: &mut Rng, size: u64, nth: usize) -> DrawParams {
        DrawParams::large(&self.model, rng, size, nth)
    }

    /// Returns parameters that differ from these in a choice or two, for hill climbing.
    pub fn changed(&self, recipe: &DrawParams, rng: &mut Rng) -> DrawParams {
        recipe.changed(&self.model, rng)
    }

    /// Draws the input that some parameters give, at their size or else at a smaller one.
    pub fn follow(&self, recipe: &DrawParams, is_stopped: &dyn Fn() -> bool) -> Option<Vec<u8>> {
        let lesser = LESSER_SIZES.into_iter().filter(|&size| size < recipe.size);
        let sizes = [recipe.size]
            .into_iter()
            .chain(lesser)
            .take_while(|_| !is_stopped());
        let mut recipes = sizes.zip(recipe.seed / 2..).map(|(size, seed)| DrawParams {
            size,
            seed,
            ..recipe.clone()
        });
        recipes
            .find_map(|recipe| self.draw(&recipe, None, is_stopped))
            .map(|(text, _)| text)
    }

    /// Draws an input that reaches a boundary, which proves that a test could.
    pub fn reaching(&self, end: &Boundary) -> Option<Vec<u8>> {
        if self.is_ruled_out(end) {
            return None;
        }
        let mut rng = Rng::with_seed(1);
        let variables = end.part.variables();
        let draws = match variables.iter().any(|&var| self.model.sets_size[var]) {
            true => SMALL_DRAWS_FOR_A_COUNT,
            false => SMALL_DRAWS,
        };
        let reaches = |(_, data): &(Vec<u8>, Data)| self.model.space.reaches(end, data);
        let mut small = (0..draws).filter_map(|round| {
            let size = 1 + round / DRAWS_PER_SIZE;
            let recipe = DrawParams::small(&self.model, &mut rng, size, false);
            self.draw(&recipe, Some(end), &|| false)
        });
        // Making everything as large as it can be is slow, so there are few such draws, and none
        // after a dead end.
        let found = small.find(reaches).or_else(|| {
            (0..MAX_DRAWS)
                .map_while(|_| {
                    let recipe = self.large(&mut rng, Sampler::LARGEST, recipe::UNIFORM);
                    self.draw(&recipe, Some(end), &|| false)
                })
                .find(reaches)
        });
        found.map(|(text, _)| text)
    }

    /// Whether a constant bound forbids a boundary, as `N <= 300` forbids `N = 100000`.
    fn is_ruled_out(&self, end: &Boundary) -> bool {
        let Expr::Compare(_, subject, wanted) = &end.part else {
            return false;
        };
        self.model.bounds.iter().any(|bound| {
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
        recipe: &DrawParams,
        goal: Option<&Boundary>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Option<(Vec<u8>, Data)> {
        let (model, description) = (&self.model, self.model.space.description);
        let mut draw = Draw {
            description,
            model,
            demands: &self.demands,
            are_counts: &self.are_counts,
            recipe,
            goal,
            is_stopped,
            rng: Rng::with_seed(recipe.seed),
            data: description.empty_data(),
            notes: vec![Notes::default(); self.demands.len()],
            spent_on_cases: Default::default(),
            seen: Default::default(),
            sweep: None,
            cells: 0,
            case: Step::ONLY,
            row: Step::ONLY,
            column: Step::ONLY,
        };
        draw.all()?;
        let (mut data, mut rng) = (draw.data, draw.rng);
        if description.cases.is_some() {
            return model.admitted(&data);
        }
        // A boundary such as `A + B = 150` is about no single cell, so only a repair can reach it.
        let whole_goal = goal.filter(|end| end.bound.is_none() && end.part.free_slots().is_empty());
        let admitted = model.admitted(&data).filter(|_| whole_goal.is_none());
        admitted.or_else(|| {
            let goal = whole_goal.map(|end| &end.part);
            repair::repair(model, &mut data, Level::Head, goal, &mut rng);
            model.admitted(&data)
        })
    }
}
