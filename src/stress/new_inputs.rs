//! Endless, repeatable sequences of new inputs, the small ones first.

use super::found::SMALL_BYTES;
use super::spaces::Spaces;
use crate::input::{Sampler, varied};
use crate::problem::{Generated, Programs};
use crate::sandbox::Stopper;
use crate::store::{Digest, Fingerprint};
use crate::testset::{Test, making};
use anyhow::Result;
use fastrand::Rng;
use std::io::Read;

/// With a description, one input in so many comes from a generator, and with a validator another
/// is a test with a few changes.
const OTHERS_EVERY: u64 = 8;
const DRAWS_PER_INPUT: usize = 20;
/// So many inputs have small values before any has large ones, which can make a solution slow.
const MODEST_FIRST: u64 = 24;

pub struct Fresh<'a> {
    spaces: Spaces<'a>,
    programs: &'a Programs<'a>,
    subtask: Option<usize>,
    seed: u64,
    /// The generated tests, the smallest first.
    generated: Vec<(&'a Test, &'a Generated)>,
    /// The small tests, where a validator can tell whether a changed one is still valid.
    variable: Vec<&'a Test>,
}

pub struct Drawn<'a> {
    pub input: Vec<u8>,
    pub source: Source<'a>,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Description,
    /// The generator line of this test.
    Line(&'a Test),
    Changed(&'a Test),
    /// The user's generator, with this seed.
    Own(u64),
}

/// Whether the input at an index has only small values.
pub fn is_modest(index: u64) -> bool {
    index < MODEST_FIRST || index % 5 < 2
}

impl<'a> Fresh<'a> {
    pub fn new(
        spaces: Spaces<'a>,
        programs: &'a Programs<'a>,
        tests: &'a [Test],
        subtask: Option<usize>,
        seed: u64,
    ) -> Fresh<'a> {
        let mut inside: Vec<&Test> = tests
            .iter()
            .filter(|test| subtask.is_none_or(|id| test.subtasks.contains(&id)))
            .collect();
        inside.sort_by_key(|test| test.input.size);
        let is_variable = |test: &&Test| {
            test.input.size <= SMALL_BYTES as u64 / 8 && !spaces.problem.validators.is_empty()
        };
        Fresh {
            spaces,
            programs,
            subtask,
            seed,
            generated: inside.iter().copied().filter_map(Test::generated).collect(),
            variable: inside.into_iter().filter(is_variable).collect(),
        }
    }

    pub fn has_source(&self) -> bool {
        self.spaces.of(None).is_some() || self.has_generators() || !self.variable.is_empty()
    }

    pub fn has_generators(&self) -> bool {
        !self.generated.is_empty()
    }

    /// For the input at `index` of some sequence, which then depends on nothing else but the seed.
    pub fn rng(&self, sequence: &str, index: u64) -> Rng {
        let seed = Fingerprint::new()
            .number(self.seed)
            .optional(self.subtask, Fingerprint::count);
        Rng::with_seed(seed.text(sequence).number(index).finish().to_u64())
    }

    /// None if that draw failed. No validator has seen it.
    pub fn draw(
        &self,
        index: u64,
        max_bytes: usize,
        stopper: &Stopper,
    ) -> Result<Option<Drawn<'a>>> {
        let (mut rng, turn) = (self.rng("small", index), index % OTHERS_EVERY);
        let space = self.spaces.for_draw(&mut rng, self.subtask, index);
        let drawn = if self.has_generators()
            && (turn == OTHERS_EVERY - 1
                || space.is_none() && (turn < OTHERS_EVERY / 2 || self.variable.is_empty()))
        {
            self.generate(index, max_bytes, stopper)?
        } else if let Some(&test) = rng
            .choice(&self.variable)
            .filter(|_| turn == OTHERS_EVERY / 2 || space.is_none())
        {
            Some(Drawn {
                input: varied(&test.input.read()?, &mut rng),
                source: Source::Changed(test),
            })
        } else {
            let largest = match rng.u8(..100) {
                0 => index.min(5000),
                1..10 => (index / 8).min(100),
                _ => (index.isqrt() / 2).min(10),
            };
            let size = rng.u64(1..=2 + largest.min(max_bytes as u64 / 8));
            let sampler = space.as_ref().map(Sampler::new);
            let mut tries = (0..DRAWS_PER_INPUT).take_while(|_| !stopper.is_stopped());
            let input =
                tries.find_map(|_| sampler.as_ref()?.sample(&mut rng, size, is_modest(index)));
            input.map(|input| Drawn {
                input,
                source: Source::Description,
            })
        };
        Ok(drawn.filter(|drawn| drawn.input.len() <= max_bytes))
    }

    /// One of the problem's generator lines, with a new seed.
    pub fn generate(
        &self,
        index: u64,
        max_bytes: usize,
        stopper: &Stopper,
    ) -> Result<Option<Drawn<'a>>> {
        let (problem, mut rng) = (
            self.spaces.problem,
            self.rng(
                if max_bytes == usize::MAX {
                    "any line"
                } else {
                    "line"
                },
                index,
            ),
        );
        // Larger lines come in as the search goes on, and stay rare.
        let reach = match rng.u8(..16) {
            _ if max_bytes == usize::MAX => u64::MAX,
            0 => index.saturating_mul(index).saturating_mul(4),
            _ => index.saturating_mul(40).min(50_000),
        };
        let small = self
            .generated
            .partition_point(|(test, _)| test.input.size <= reach)
            .max(self.generated.len().div_ceil(4));
        let chosen = rng
            .choice(&self.generated[..small])
            .filter(|(test, _)| test.input.size / 2 <= max_bytes as u64);
        let Some(&(test, call)) = chosen else {
            return Ok(None);
        };
        let seed = rng.u64(..) >> 1;
        let run = |call: &Generated| -> Result<Option<Vec<u8>>> {
            let mut input = Vec::new();
            let made = making::generate(problem, self.programs, call, seed, Some(stopper))
                .map(|mut output| output.read_to_end(&mut input));
            self.programs.check_interrupt()?;
            Ok(made.is_ok_and(|read| read.is_ok()).then_some(input))
        };
        let mut input = run(call)?;
        // Generators built on testlib take their seed from their arguments, whatever those are.
        if !self.spaces.are_guessed()
            && input
                .as_ref()
                .is_some_and(|input| Digest::of_bytes(input) == test.input.digest)
        {
            input = run(&Generated {
                words: [&call.words[..], &[seed.to_string()]].concat(),
                ..call.clone()
            })?;
        }
        Ok(input.map(|input| Drawn {
            input,
            source: Source::Line(test),
        }))
    }
}
