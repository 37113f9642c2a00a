//! The sets of inputs that a search draws from and shrinks within: as described, or as inferred.

use super::inferring;
use crate::grade::OpenProblem;
use crate::input::infer::{Guess, Inferred};
use crate::input::{Constraint, Space};
use crate::problem::Problem;
use crate::sandbox::{MemoryFile, Stopper};
use crate::testset::{Test, Validation};
use anyhow::Result;
use fastrand::Rng;

/// This many first inputs keep every relation that the tests have in common.
const STRICT_DRAWS: u64 = 48;
/// One draw in so many drops a pattern, so that a wrong one cannot hide a bug for ever.
const DROP_PATTERN_ONE_IN: u8 = 12;

/// Whether only a subtask's tests suggest which inputs belong to it.
pub fn is_subtask_guessed(problem: &Problem, id: usize) -> bool {
    let is_told = problem.input.is_some() || !problem.subtasks[id].validator_args.is_empty();
    !is_told && problem.subtasks.len() > 2
}

/// What is known of a problem's valid inputs: its `[input]`, or else a guess from its tests.
pub struct Spaces<'a> {
    pub problem: &'a Problem,
    pub guess: Option<Guess>,
    /// The guess, parsed.
    inferred: Option<Inferred>,
    /// Relations beyond `[input]` that the validators seem to insist on.
    patterns: Vec<Constraint>,
}

impl<'a> Spaces<'a> {
    pub fn new(problem: &'a Problem, guess: Option<Guess>) -> Spaces<'a> {
        let has_validator = !problem.validators.is_empty();
        let inferred = guess.as_ref().and_then(|guess| guess.parsed(has_validator));
        Spaces {
            problem,
            guess: guess.filter(|_| inferred.is_some()),
            inferred,
            patterns: Vec::new(),
        }
    }

    /// Learns from the tests what `[input]` does not say. Validators are asked until `stopper` stops.
    pub fn work_out(
        open: &OpenProblem<'a>,
        tests: &[Test],
        stopper: &Stopper,
    ) -> Result<Spaces<'a>> {
        let guess = match open.problem().input {
            Some(_) => None,
            None => inferring::from_tests(open, inferring::enough_tests(tests), stopper)?,
        };
        let mut spaces = Spaces::new(open.problem(), guess);
        spaces.patterns = inferring::patterns(open, tests, stopper)?;
        Ok(spaces)
    }

    /// Returns the inputs of a subtask, or of the whole problem.
    pub fn of(&self, subtask: Option<usize>) -> Option<Space<'_>> {
        let inferred = || Some(self.inferred.as_ref()?.space(subtask, None));
        let mut space = self.problem.space(subtask).or_else(inferred)?;
        space.constraints.extend(&self.patterns);
        Some(space)
    }

    /// Whether nothing but an inferred description says that an input is valid.
    pub fn are_guessed(&self) -> bool {
        self.problem.input.is_none() && self.problem.validators.is_empty()
    }

    /// Chooses the space for one draw. It may add a subtask's constraints, or drop guessed ones.
    pub fn for_draw(&self, rng: &mut Rng, subtask: Option<usize>, index: u64) -> Option<Space<'_>> {
        // The subtasks' constraints give shapes that the whole space would hardly ever take.
        let count = self.problem.subtasks.len();
        let shape = subtask.or_else(|| rng.bool().then(|| rng.usize(1..count)));
        if let Some(inferred) = &self.inferred {
            let is_loose = index >= STRICT_DRAWS && inferred.loosenings() > 0 && rng.bool();
            let loosening = is_loose.then(|| rng.usize(..inferred.loosenings()));
            return Some(inferred.space(shape, loosening));
        }
        let mut space = self.problem.space(shape)?;
        let kept = (self.patterns.iter()).filter(|_| rng.u8(..DROP_PATTERN_ONE_IN) > 0);
        space.constraints.extend(kept);
        Some(space)
    }

    /// Lists the spaces to shrink an input in, in turn: the strictest that holds it, and then, if a
    /// validator checks each step, the loosest.
    pub fn for_shrinking(&self, subtask: Option<usize>, input: &[u8]) -> Vec<Space<'_>> {
        let Some(inferred) = &self.inferred else {
            return Vec::from_iter(self.problem.space(subtask));
        };
        let mut loosenings = (0..inferred.loosenings()).rev().map(Some);
        let loosest = (!self.are_guessed()).then(|| loosenings.next()).flatten();
        let ways = [None].into_iter().chain(loosenings);
        let mut spaces = ways.map(|way| inferred.space(subtask, way));
        let strictest = spaces.find(|space| space.admit(input).is_ok());
        // A validator that is told the subtask needs no guess at its constraints.
        let unchecked = subtask.filter(|&id| self.problem.subtasks[id].validator_args.is_empty());
        let loosest = loosest.map(|way| inferred.space(unchecked, way));
        strictest.into_iter().chain(loosest).collect()
    }

    /// Returns the subtasks that a new input is in, or none if it is not valid.
    ///
    /// Where nothing tells, that is `assumed` or the last, and each whose tests the input is like.
    pub fn subtasks_of(
        &self,
        validation: &Validation,
        input: &[u8],
        assumed: Option<usize>,
    ) -> Result<Vec<usize>> {
        let all = Vec::from_iter(1..self.problem.subtasks.len());
        let fitting = validation.work_out_fitting(&MemoryFile::new(input)?.hashed, &all)?;
        let mut subtasks = fitting.unwrap_or_default();
        subtasks.retain(|&id| {
            !is_subtask_guessed(self.problem, id)
                || id == assumed.unwrap_or(all.len())
                || (self.inferred.iter()).any(|inferred| inferred.is_like(id, input))
        });
        Ok(subtasks)
    }
}
