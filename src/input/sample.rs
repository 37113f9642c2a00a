//! Drawing random inputs from a description.
//!
//! `draw` builds in bounds, trees, permutations and order. What is still broken is left to `repair`,
//! and the result is validated, so a wrong guess costs time but never gives an invalid input.

use super::ast::*;
use super::bounds::End;
use super::data::Data;
use super::model::Model;
use super::{Space, draw, repair};
use fastrand::Rng;

pub struct Sampler<'a> {
    pub(super) model: Model<'a>,
    /// For each variable, the parts of constraints that can be checked once a value of it is drawn.
    pub(super) checks: Vec<Vec<Check<'a>>>,
}

pub(super) struct Check<'a> {
    pub(super) constraint: &'a Constraint,
    pub(super) part: &'a Expr,
    pub(super) subscripts: Vec<(Slot, i64)>,
}

impl<'a> Sampler<'a> {
    pub fn new(space: &'a Space<'a>) -> Sampler<'a> {
        let mut checks: Vec<Vec<Check>> = space.description.variables.iter().map(|_| Vec::new()).collect();
        for &constraint in &space.constraints {
            for part in constraint.parts.iter().filter(|part| {
                !part.descendants().iter().any(|expr| matches!(expr, Expr::Aggregate(_) | Expr::ArrayLen(..)))
            }) {
                for (var, subscripts) in part.descendants().into_iter().filter_map(Expr::as_plain_cell) {
                    checks[var].push(Check { constraint, part, subscripts });
                }
            }
        }
        Sampler { model: Model::new(space), checks }
    }

    /// A valid input whose counts are at most `size` above their least, or None if this draw failed.
    pub fn sample(&self, rng: &mut Rng, size: u64) -> Option<Vec<u8>> {
        self.draw(rng, size, None).map(|(text, _)| text)
    }

    /// A valid input that reaches `end`. To find one proves that a test could.
    pub fn reaching(&self, end: &End) -> Option<Vec<u8>> {
        if self.is_ruled_out(end) {
            return None;
        }
        let mut rng = Rng::with_seed(1);
        let sets_size = end.part.variables().iter().any(|&var| self.model.sets_size[var]);
        let reaches = |(_, data): &(Vec<u8>, Data)| self.model.space.reaches(end, data);
        let mut small =
            (0..if sets_size { 6 } else { 60 }).filter_map(|round| self.draw(&mut rng, 1 + round / 3, Some(end)));
        // Making everything as large as it can be is slow, so there are few such draws, and none after a dead end.
        let found = small
            .find(reaches)
            .or_else(|| (0..2).map_while(|_| self.draw(&mut rng, u64::MAX, Some(end))).find(reaches));
        found.map(|(text, _)| text)
    }

    /// Whether a plain bound forbids it, as `N <= 300` does `N = 100000`.
    fn is_ruled_out(&self, end: &End) -> bool {
        let Expr::Compare(_, subject, wanted) = &end.part else { return false };
        self.model.bounds.iter().any(|bound| {
            let is_about_it = subject.as_plain_cell() == Some((bound.var, Vec::new())) && !bound.of_length && bound.guard.is_none();
            matches!((&**wanted, &bound.limit), (Expr::Int(wanted), Expr::Int(limit)) if is_about_it && !bound.comparison.accepts(wanted.cmp(limit)))
        })
    }

    fn draw(&self, rng: &mut Rng, size: u64, goal: Option<&End>) -> Option<(Vec<u8>, Data)> {
        let mut data = draw::draw(self, rng, size, goal)?;
        // No single value is aimed at an end such as `A + B = 150`.
        let whole_goal = goal.filter(|end| end.bound.is_none() && end.part.free_slots().is_empty());
        self.model.admitted(&data).filter(|_| whole_goal.is_none()).or_else(|| {
            repair::repair(&self.model, &mut data, whole_goal.map(|end| &end.part), rng);
            self.model.admitted(&data)
        })
    }
}
