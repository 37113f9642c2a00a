//! The inputs that a search draws from and shrinks within: as described, or as inferred.

use crate::input::infer::Inferred;
use crate::input::{Constraint, Space};
use crate::problem::Problem;
use fastrand::Rng;

/// Up to this index every input is like the tests in all that they have in common.
const STRICT_DRAWS: u64 = 48;
const PATTERN_LEFT_ONE_IN: u8 = 12;

#[derive(Clone, Copy)]
pub struct Spaces<'a> {
    pub problem: &'a Problem,
    pub inferred: Option<&'a Inferred>,
    /// What the tests have in common beyond a stated description, and the validators seem to insist
    /// on.
    pub patterns: &'a [Constraint],
}

impl<'a> Spaces<'a> {
    pub fn stated(problem: &'a Problem) -> Spaces<'a> {
        Spaces {
            problem,
            inferred: None,
            patterns: &[],
        }
    }

    pub fn of(&self, subtask: Option<usize>) -> Option<Space<'a>> {
        let mut space = self
            .problem
            .space(subtask)
            .or_else(|| Some(self.inferred?.space(subtask, None)))?;
        space.constraints.extend(self.patterns);
        Some(space)
    }

    /// Whether nothing but the inferred description says that its inputs are valid.
    pub fn are_guessed(&self) -> bool {
        self.problem.input.is_none() && self.problem.validators.is_empty()
    }

    /// Now and then with more constraints than there must be, or with fewer than the tests meet.
    pub fn for_draw(&self, rng: &mut Rng, subtask: Option<usize>, index: u64) -> Option<Space<'a>> {
        // The subtasks' constraints give shapes that the whole space would hardly ever take.
        let shape = subtask.or_else(|| {
            rng.bool()
                .then(|| rng.usize(1..self.problem.subtasks.len()))
        });
        if let Some(inferred) = self.inferred {
            let is_loose = index >= STRICT_DRAWS && inferred.loosenings() > 0 && rng.bool();
            return Some(
                inferred.space(shape, is_loose.then(|| rng.usize(..inferred.loosenings()))),
            );
        }
        let mut space = self.problem.space(shape)?;
        // One that the validators only seem to insist on must not hide a bug for ever.
        space.constraints.extend(
            self.patterns
                .iter()
                .filter(|_| rng.u8(..PATTERN_LEFT_ONE_IN) > 0),
        );
        Some(space)
    }

    /// The spaces to shrink an input in, one after another. Only a validator lets it leave the
    /// strictest one that it is in.
    pub fn for_shrinking(&self, subtask: Option<usize>, input: &[u8]) -> Vec<Space<'a>> {
        let Some(inferred) = self.inferred else {
            return Vec::from_iter(self.problem.space(subtask));
        };
        let ways = [None].into_iter().chain(
            (0..inferred.loosenings())
                .rev()
                .skip(usize::from(!self.are_guessed()))
                .map(Some),
        );
        let own = ways
            .map(|way| inferred.space(subtask, way))
            .find(|space| space.admit(input).is_ok());
        // A validator that knows the subtask needs no guess at it.
        let unchecked = subtask.filter(|&id| self.problem.subtasks[id].validator_args.is_empty());
        let loosest = inferred
            .loosenings()
            .checked_sub(1)
            .filter(|_| !self.are_guessed());
        own.into_iter()
            .chain(loosest.map(|way| inferred.space(unchecked, Some(way))))
            .collect()
    }
}
