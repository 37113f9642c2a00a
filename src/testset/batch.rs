//! Running a solution on one input, by standard streams or by the files that the problem names.

use crate::build::{Engine, Program};
use crate::problem::Task;
use crate::sandbox::{Ending, Limit, Limits, Outcome, Stopper};
use crate::store::{HashedFile, files::cannot_write};
use anyhow::{Context, Result};
use std::fs::File;

/// Returns how it went, and its output, unless it did not write the file that it should have.
pub fn run(
    engine: &Engine,
    program: &Program,
    input: &HashedFile,
    limits: Limits,
    stopper: Option<&Stopper>,
) -> Result<(Outcome, Option<File>)> {
    let (input_file, output_file) = match &engine.problem.task {
        Task::Batch { input_file, output_file } => (input_file.as_ref(), output_file.as_ref()),
        _ => (None, None),
    };
    let mut slot = engine.sandbox.slot()?;
    let mut spec = program.spec(limits, [""; 0]);
    let mut stdin = Some(input.open()?);
    if let (Some(name), Some(mut input)) = (input_file, stdin.take_if(|_| input_file.is_some())) {
        let copy = File::create(slot.scratch().join(name)).and_then(|mut copy| std::io::copy(&mut input, &mut copy));
        spec.given_bytes = copy.with_context(|| cannot_write(engine.store.root()))?;
    }
    let (mut outcome, stdout) = slot.capture(&spec, stdin.as_ref(), &[], stopper)?;
    let Some(name) = output_file else { return Ok((outcome, Some(stdout))) };
    slot.check_disk()?;
    let output = slot.left_file(name);
    if output.as_ref().is_some_and(|file| file.metadata().is_ok_and(|file| file.len() > limits.output)) {
        outcome.ending = Ending::Exceeded(Limit::Output);
    }
    Ok((outcome, output))
}
