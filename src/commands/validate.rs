//! `judge validate`: says whether inputs are valid, and in which subtasks they are.

use crate::grade::OpenProblem;
use crate::input::Violation;
use crate::testset::{inputs_below, making, tells_subtasks_apart};
use anyhow::{Result, bail};
use serde::Serialize;
use std::path::PathBuf;

/// What was found about one input.
#[derive(Serialize)]
pub struct Checked {
    pub path: String,
    pub valid: bool,
    pub subtasks: Vec<usize>,
    #[serde(flatten)]
    pub violation: Option<Violation>,
    /// The subtasks that it is not in, each with the reason.
    pub outside: Vec<(usize, String)>,
}

/// Checks each file at or below `given`. With `subtask`, only an input of that subtask is valid.
pub fn run(open: &OpenProblem, given: &[PathBuf], subtask: Option<usize>) -> Result<Vec<Checked>> {
    let (problem, host, validation) = (open.problem(), open.host(), open.validation()?);
    if !validation.can_tell() {
        bail!(
            "{} does not say what a valid input is; add [input] or a `validator` to its \
             problem.toml",
            problem.name
        );
    }
    subtask.map(|id| problem.subtask(id)).transpose()?;
    let can_place = tells_subtasks_apart(problem);
    if subtask.is_some() && !can_place {
        bail!(
            "{} does not say what is in a subtask; add [input] or `validator_args`, or drop \
             --subtask",
            problem.name
        );
    }
    let all: Vec<usize> = problem
        .scored_subtasks()
        .iter()
        .map(|subtask| subtask.id)
        .filter(|_| can_place)
        .collect();
    let expanded = |path: &PathBuf| {
        if path.is_dir() {
            inputs_below(path)
        } else {
            Ok(vec![path.clone()])
        }
    };
    let paths = given
        .iter()
        .map(expanded)
        .collect::<Result<Vec<_>>>()?
        .concat();
    let mut files = Vec::new();
    for path in &paths {
        let input = making::tidied(problem, &host.store, &std::path::absolute(path)?, false)?;
        let (subtasks, mut violation) = match validation.fitting(&input, &all)? {
            Ok(subtasks) => (subtasks, None),
            Err(violation) => (Vec::new(), Some(violation)),
        };
        let mut outside = Vec::new();
        if let (Some(id), None) = (subtask, &violation) {
            violation = validation.misfit(&input, id)?;
        } else if violation.is_none() && paths.len() == 1 {
            for &id in all.iter().filter(|id| !subtasks.contains(id)) {
                outside.extend(
                    validation
                        .misfit(&input, id)?
                        .map(|cause| (id, cause.to_string())),
                );
            }
        }
        files.push(Checked {
            path: path.to_string_lossy().into_owned(),
            valid: violation.is_none(),
            subtasks,
            violation,
            outside,
        });
    }
    Ok(files)
}
