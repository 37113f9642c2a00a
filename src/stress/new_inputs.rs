//! Endless, repeatable sequences of new inputs, the small ones first.

use super::counterexample::SMALL_BYTES;
use super::spaces::Spaces;
use crate::fault::SplitFault;
use crate::grade::OpenProblem;
use crate::input::{Sampler, varied};
use crate::problem::Generated;
use crate::sandbox::Stopper;
use crate::store::{Digest, Fingerprint};
use crate::testset::{Test, making};
use crate::text::shown;
use anyhow::Result;
use fastrand::Rng;
use std::io::Read;
use std::path::Path;

/// Of every so many small inputs, one comes from a generator and one is a changed test.
const TURNS: u64 = 8;
const DRAWS_PER_INPUT: usize = 20;
/// This many inputs have small values before any has large ones, which can make a solution slow.
const SMALL_VALUES_FIRST: u64 = 24;

/// An input that no validator has seen yet.
#[derive(Clone)]
pub struct NewInput<'a> {
    pub input: Vec<u8>,
    pub made_by: MadeBy<'a>,
}

/// What made a new input.
#[derive(Clone, Copy)]
pub enum MadeBy<'a> {
    Description,
    /// The generator line of this test.
    Line(&'a Test),
    /// A few changes to this test.
    Changing(&'a Test),
    /// The user's generator, with this seed.
    UserGenerator(&'a Path, u64),
}

impl<'a> NewInput<'a> {
    /// Returns the test whose generator line made it, if any.
    pub fn line(&self) -> Option<&'a Test> {
        match self.made_by {
            MadeBy::Line(test) => Some(test),
            _ => None,
        }
    }

    /// Says where it came from.
    pub fn origin(&self) -> String {
        match self.made_by {
            MadeBy::Description => "a random input".into(),
            MadeBy::Line(test) => format!("a new input like test {}", test.name),
            MadeBy::Changing(test) => format!("test {} with a few changes", test.name),
            MadeBy::UserGenerator(path, seed) => format!("the input of `{} {seed}`", shown(path)),
        }
    }
}

/// Whether the small input at `index` has only small values.
pub fn has_small_values(index: u64) -> bool {
    index < SMALL_VALUES_FIRST || index % 5 < 2
}

/// Returns the tests of a subtask, or all if there is none.
pub fn tests_of(subtask: Option<usize>, tests: &[Test]) -> Vec<&Test> {
    let is_inside = |test: &&Test| subtask.is_none_or(|id| test.subtasks.contains(&id));
    tests.iter().filter(is_inside).collect()
}

/// Makes new inputs for one subtask or for all: by the description, the generators or the tests.
pub struct NewInputs<'a> {
    open: &'a OpenProblem<'a>,
    spaces: &'a Spaces<'a>,
    subtask: Option<usize>,
    seed: u64,
    /// The generated tests, the smallest first.
    generated: Vec<(&'a Test, &'a Generated)>,
    /// The small tests, where a validator can tell whether a changed one is still valid.
    changeable: Vec<&'a Test>,
}

impl<'a> NewInputs<'a> {
    pub fn new(
        open: &'a OpenProblem<'a>,
        spaces: &'a Spaces<'a>,
        tests: &'a [Test],
        subtask: Option<usize>,
        seed: u64,
    ) -> NewInputs<'a> {
        let mut tests = tests_of(subtask, tests);
        tests.sort_by_key(|test| test.input.size);
        let generated = tests.iter().copied().filter_map(Test::generated).collect();
        let has_validator = !open.problem().validators.is_empty();
        tests.retain(|test| has_validator && test.input.size <= SMALL_BYTES as u64 / 8);
        NewInputs {
            open,
            spaces,
            subtask,
            seed,
            generated,
            changeable: tests,
        }
    }

    pub fn has_source(&self) -> bool {
        self.spaces.of(None).is_some() || self.has_generators() || !self.changeable.is_empty()
    }

    pub fn has_generators(&self) -> bool {
        !self.generated.is_empty()
    }

    /// Returns the random numbers for one input of a sequence. They depend on no earlier input.
    pub fn rng(&self, sequence: &str, index: u64) -> Rng {
        let seed = Fingerprint::new().number(self.seed);
        let seed = seed.optional(self.subtask, Fingerprint::count);
        Rng::with_seed(seed.text(sequence).number(index).finish().to_u64())
    }

    /// Makes the small input at `index`, or returns None if that draw fails.
    pub fn draw(
        &self,
        index: u64,
        max_bytes: usize,
        stopper: &Stopper,
    ) -> Result<Option<NewInput<'a>>> {
        let (mut rng, turn) = (self.rng("small", index), index % TURNS);
        let space = self.spaces.for_draw(&mut rng, self.subtask, index);
        let fills_in = space.is_none() && (turn < TURNS / 2 || self.changeable.is_empty());
        let new = if self.has_generators() && (turn == TURNS - 1 || fills_in) {
            self.generate(index, Some(max_bytes), stopper)?
        } else if let Some(&test) = rng.choice(&self.changeable)
            && (turn == TURNS / 2 || space.is_none())
        {
            let (input, made_by) = (
                varied(&test.input.read()?, &mut rng),
                MadeBy::Changing(test),
            );
            Some(NewInput { input, made_by })
        } else {
            let largest = match rng.u8(..100) {
                0 => index.min(5000),
                1..10 => (index / 8).min(100),
                _ => (index.isqrt() / 2).min(10),
            };
            let size = rng.u64(1..=2 + largest.min(max_bytes as u64 / 8));
            let (sampler, made_by) = (space.as_ref().map(Sampler::new), MadeBy::Description);
            let sample = |_| (sampler.as_ref()?).sample(&mut rng, size, has_small_values(index));
            let mut tries = (0..DRAWS_PER_INPUT).take_while(|_| !stopper.is_stopped());
            let input = tries.find_map(sample);
            input.map(|input| NewInput { input, made_by })
        };
        Ok(new.filter(|new| new.input.len() <= max_bytes))
    }

    /// Runs one of the problem's generator lines with a new seed. With `max_bytes`, a small one.
    pub fn generate(
        &self,
        index: u64,
        max_bytes: Option<usize>,
        stopper: &Stopper,
    ) -> Result<Option<NewInput<'a>>> {
        let mut rng = self.rng(max_bytes.map_or("any line", |_| "line"), index);
        // Larger lines come in as the search goes on, and stay rare.
        let reach = match rng.u8(..16) {
            _ if max_bytes.is_none() => u64::MAX,
            0 => index.saturating_mul(index).saturating_mul(4),
            _ => index.saturating_mul(40).min(50_000),
        };
        let lines = &self.generated;
        let within_reach = lines.partition_point(|(test, _)| test.input.size <= reach);
        let chosen = rng.choice(&lines[..within_reach.max(lines.len().div_ceil(4))]);
        let fits = |test: &Test| max_bytes.is_none_or(|max| test.input.size / 2 <= max as u64);
        let Some(&(test, call)) = chosen.filter(|(test, _)| fits(test)) else {
            return Ok(None);
        };
        let (seed, problem, programs) =
            (rng.u64(..) >> 1, self.open.problem(), self.open.programs());
        // A generator may fail on a seed that its author never tried.
        let run = |call: &Generated| -> Result<Option<Vec<u8>>> {
            let made = making::generate(problem, programs, call, seed, Some(stopper));
            let Some(mut output) = made.ok_unless_fault()? else {
                return Ok(None);
            };
            let mut input = Vec::new();
            output.read_to_end(&mut input)?;
            Ok(Some(input))
        };
        let mut input = run(call)?;
        // Generators built on testlib take their seed from their arguments, whatever those are.
        let is_old = |input: &Vec<u8>| Digest::of_bytes(input) == test.input.digest;
        if !self.spaces.are_guessed() && input.as_ref().is_some_and(is_old) {
            let mut call = call.clone();
            call.words.push(seed.to_string());
            input = run(&call)?;
        }
        let made_by = MadeBy::Line(test);
        Ok(input.map(|input| NewInput { input, made_by }))
    }
}
