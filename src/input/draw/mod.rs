//! Drawing random inputs from a description.
//!
//! A `DrawParams` holds the choices. `walk` follows the lines, `plan` lays out graphs and permutations,
//! and `values` draws each cell from what its bounds and `narrowing` leave. What is still broken is
//! left to `repair`, and the result is validated, so a wrong guess costs time but never gives an
//! invalid input.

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

/// The draws that are aimed at an end: small ones, which are no use for the end of a count, then
/// the largest.
const SMALL_DRAWS: u64 = 60;
const SMALL_DRAWS_FOR_A_COUNT: u64 = 6;
const DRAWS_PER_SIZE: u64 = 3;
const MAX_DRAWS: usize = 2;
/// Where the counts of a large input do not fit together, they are held to each of these in turn.
const LESSER_SIZES: [u64; 4] = [100_000, 2000, 300, 40];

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

    /// A valid input whose counts are at most about `size` above their least, or None if this draw
    /// failed. A modest one has small values too.
    pub fn sample(&self, rng: &mut Rng, size: u64, is_modest: bool) -> Option<Vec<u8>> {
        let recipe = DrawParams::small(&self.model, rng, size, is_modest);
        self.draw(&recipe, None, &|| false).map(|(text, _)| text)
    }

    /// For an input whose counts are as near to `size` as they can be. The first few are extremes.
    pub fn large(&self, rng: &mut Rng, size: u64, nth: usize) -> DrawParams {
        DrawParams::large(&self.model, rng, size, nth)
    }

    pub fn changed(&self, recipe: &DrawParams, rng: &mut Rng) -> DrawParams {
        recipe.changed(&self.model, rng)
    }

    /// The valid input that a recipe makes, at its size or else at a lesser one.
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

    /// A valid input that reaches `end`. To find one proves that a test could.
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

    /// Whether a plain bound forbids it, as `N <= 300` does `N = 100000`.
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
        // No single value is aimed at an end such as `A + B = 150`.
        let whole_goal = goal.filter(|end| end.bound.is_none() && end.part.free_slots().is_empty());
        let admitted = model.admitted(&data).filter(|_| whole_goal.is_none());
        admitted.or_else(|| {
            let goal = whole_goal.map(|end| &end.part);
            repair::repair(model, &mut data, Level::Head, goal, &mut rng);
            model.admitted(&data)
        })
    }
}
