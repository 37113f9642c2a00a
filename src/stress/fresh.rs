//! An endless, repeatable sequence of new valid inputs, the small ones first.

use crate::build::Engine;
use crate::input::Sampler;
use crate::problem::Generated;
use crate::sandbox::MemoryFile;
use crate::store::Digest;
use crate::testset::{Origin, Placer, Test, making};
use anyhow::Result;
use fastrand::Rng;
use std::io::Read;

/// With a description, one input in so many comes from a generator.
const GENERATED_EVERY: u64 = 8;
const DRAWS_PER_INPUT: usize = 20;

pub struct Fresh<'a> {
    engine: &'a Engine,
    placer: Placer<'a>,
    subtask: Option<usize>,
    seed: u64,
    /// The generated tests, the smallest first.
    generated: Vec<(&'a Test, &'a Generated)>,
}

pub struct Drawn<'a> {
    pub input: Vec<u8>,
    /// The test whose generator line made it, unless it was drawn from the description.
    pub like: Option<&'a Test>,
}

impl<'a> Fresh<'a> {
    pub fn new(engine: &'a Engine, tests: &'a [Test], subtask: Option<usize>, seed: u64) -> Result<Fresh<'a>> {
        let inside = tests.iter().filter(|test| subtask.is_none_or(|id| test.subtasks.contains(&id)));
        let generated = inside
            .filter_map(|test| if let Origin::Generated(call) = &test.origin { Some((test, call)) } else { None })
            .collect();
        Ok(Fresh { engine, placer: Placer::new(engine)?, subtask, seed, generated })
    }

    pub fn has_source(&self) -> bool {
        self.engine.problem.input.is_some() || !self.generated.is_empty()
    }

    /// The input at `index`, which depends on nothing else but the seed. None if that draw failed.
    pub fn draw(&self, index: u64) -> Result<Option<Drawn<'a>>> {
        let problem = &self.engine.problem;
        let mut rng = Rng::with_seed(Digest::of(&(self.seed, self.subtask, index)).to_u64());
        if problem.input.is_none() || index % GENERATED_EVERY == GENERATED_EVERY - 1 && !self.generated.is_empty() {
            return self.generate(&mut rng, index);
        }
        // The subtasks' constraints give shapes that the whole space would hardly ever take.
        let shape = self.subtask.or_else(|| rng.bool().then(|| rng.usize(1..problem.subtasks.len())));
        let Some(space) = problem.space(shape) else { return Ok(None) };
        let largest = match rng.u8(..100) {
            0 => index.min(5000),
            1..10 => (index / 8).min(100),
            _ => (index.isqrt() / 3).min(10),
        };
        let (sampler, size) = (Sampler::new(&space), rng.u64(1..=2 + largest));
        let Some(input) = (0..DRAWS_PER_INPUT).find_map(|_| sampler.sample(&mut rng, size)) else { return Ok(None) };
        Ok(self.passes_validators(&input)?.then_some(Drawn { input, like: None }))
    }

    fn generate(&self, rng: &mut Rng, index: u64) -> Result<Option<Drawn<'a>>> {
        // Larger lines come in as the search goes on, and stay rare.
        let reach = if rng.u8(..16) == 0 {
            index.saturating_mul(index).saturating_mul(4)
        } else {
            index.saturating_mul(40).min(50_000)
        };
        let small =
            self.generated.partition_point(|(test, _)| test.input.size <= reach).max(self.generated.len().div_ceil(4));
        let Some(&(test, call)) = rng.choice(&self.generated[..small]) else { return Ok(None) };
        let seed = rng.u64(..) >> 1;
        let run = |call: &Generated| -> Result<Option<Vec<u8>>> {
            let mut input = Vec::new();
            let made = making::generate(self.engine, call, seed).map(|mut output| output.read_to_end(&mut input));
            self.engine.sandbox.check_interrupt()?;
            Ok(made.is_ok_and(|read| read.is_ok()).then_some(input))
        };
        let mut input = run(call)?;
        // Generators built on testlib take their seed from their arguments, whatever those are.
        if self.placer.can_tell() && input.as_ref().is_some_and(|input| Digest::of_bytes(input) == test.input.digest) {
            input = run(&Generated { words: [&call.words[..], &[seed.to_string()]].concat(), ..call.clone() })?;
        }
        let Some(input) = input else { return Ok(None) };
        let candidates = if self.engine.problem.input.is_some() {
            self.subtask.into_iter().collect()
        } else {
            test.subtasks.clone()
        };
        let is_valid = self
            .placer
            .work_out_fitting(&MemoryFile::new(&input)?.hashed, &candidates)?
            .is_ok_and(|fitting| fitting == candidates);
        Ok(is_valid.then_some(Drawn { input, like: Some(test) }))
    }

    /// A description may leave some of the rules to a validator.
    pub fn passes_validators(&self, input: &[u8]) -> Result<bool> {
        let problem = &self.engine.problem;
        if problem.validators.is_empty() {
            return Ok(true);
        }
        let candidates: Vec<usize> = self.subtask.map_or((1..problem.subtasks.len()).collect(), |id| vec![id]);
        Ok(self
            .placer
            .work_out_fitting(&MemoryFile::new(input)?.hashed, &candidates)?
            .is_ok_and(|fitting| !fitting.is_empty()))
    }
}
