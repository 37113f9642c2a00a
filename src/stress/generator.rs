//! Running the user's own generator, which takes a seed as its first argument.

use crate::grade::OpenProblem;
use crate::sandbox::Stopper;
use crate::testset::making;
use anyhow::Result;
use std::io::Read;
use std::path::Path;

/// Returns the seed of the run at `index`. It fits a C `int`.
pub fn seed(first_seed: u64, index: u64) -> u64 {
    first_seed.wrapping_add(index) % (1 << 31)
}

/// Returns the generator's input, or how it failed, as the rest of a sentence about it.
pub fn run(
    open: &OpenProblem,
    path: &Path,
    seed: u64,
    stopper: &Stopper,
) -> Result<Result<Vec<u8>, String>> {
    let (problem, programs) = (open.problem(), open.programs());
    let limits = problem.helper_limits(making::GENERATOR_SECONDS, making::OUTPUT_LIMITS[0]);
    let (args, env) = ([seed.to_string()], [format!("JUDGE_SEED={seed}")]);
    let mut ran = programs.run_helper(path, &args, &env, None, limits, Some(stopper))?;
    if !ran.outcome.succeeded() {
        return Ok(Err(ran.failure()));
    }
    let mut input = Vec::new();
    ran.stdout.read_to_end(&mut input)?;
    if input.trim_ascii().is_empty() {
        let cause = "printed nothing; it must write the input to standard output";
        return Ok(Err(cause.into()));
    }
    // A student's generator knows nothing of a grader's secret line.
    let header = making::header(problem)?;
    if !input.starts_with(&header) {
        input.splice(..0, header);
    }
    Ok(Ok(input))
}
