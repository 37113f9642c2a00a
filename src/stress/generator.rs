//! The user's own generator, which takes a seed as its first argument.

use crate::problem::{Problem, Programs};
use crate::sandbox::Stopper;
use crate::testset::making;
use anyhow::Result;
use std::io::Read;
use std::path::Path;

/// Seeds fit a C `int`.
const SEEDS: u64 = 1 << 31;

#[derive(Clone, Copy)]
pub struct Generator<'a> {
    pub path: &'a Path,
    pub problem: &'a Problem,
    pub programs: &'a Programs<'a>,
    pub first_seed: u64,
}

impl Generator<'_> {
    pub fn seed(&self, index: u64) -> u64 {
        self.first_seed.wrapping_add(index) % SEEDS
    }

    /// The error is how it failed, as the rest of a sentence about it.
    pub fn run(&self, index: u64, stopper: &Stopper) -> Result<Result<Vec<u8>, String>> {
        let seed = self.seed(index);
        let limits = self
            .problem
            .helper_limits(making::GENERATOR_SECONDS, making::OUTPUT_LIMITS[0]);
        let env = [format!("JUDGE_SEED={seed}")];
        let mut ran = self.programs.run_helper(
            self.path,
            &[seed.to_string()],
            &env,
            None,
            limits,
            Some(stopper),
        )?;
        if !ran.outcome.succeeded() {
            return Ok(Err(format!("with the seed {seed} {}", ran.failure())));
        }
        let mut input = Vec::new();
        ran.stdout.read_to_end(&mut input)?;
        if input.trim_ascii().is_empty() {
            return Ok(Err(format!(
                "with the seed {seed} printed nothing; it must write the input to standard output"
            )));
        }
        // A student's generator knows nothing of a grader's secret line.
        let header = making::header(self.problem)?;
        Ok(Ok(if input.starts_with(&header) {
            input
        } else {
            [header, input].concat()
        }))
    }
}
