//! `judge validate`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use crate::input::Violation;
use crate::problem::Programs;
use crate::report::style::{BAD, DIM, GOOD, Page, paint};
use crate::testset::{Validation, inputs_below, making, tells_subtasks_apart};
use crate::text::listed;
use anyhow::{Result, bail};
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge validate my.in               which subtasks is it in?
  judge validate --subtask 3 *.in    fail unless each is in subtask 3")]
pub struct Args {
    /// Input files, or folders of NAME.in
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Count an input as valid only if it is in this subtask
    #[arg(long, value_name = "K")]
    subtask: Option<usize>,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Checked {
    path: String,
    valid: bool,
    subtasks: Vec<usize>,
    #[serde(flatten)]
    violation: Option<Violation>,
    /// The subtasks that it is not in, each with the reason.
    outside: Vec<(usize, String)>,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let (problem, host) = &args
        .common
        .open(&args.files, args.common.settings(&progress))?;
    let programs = &Programs::new(problem, host, None)?;
    let validation = Validation::new(problem, programs, &host.store)?;
    if !validation.can_tell() {
        bail!(
            "{} does not say what a valid input is; add [input] or a `validator` to its \
             problem.toml",
            problem.name
        );
    }
    args.subtask.map(|id| problem.subtask(id)).transpose()?;
    let can_place = tells_subtasks_apart(problem);
    if args.subtask.is_some() && !can_place {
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
    let paths = args
        .files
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
        if let (Some(id), None) = (args.subtask, &violation) {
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
    drop(progress);
    let status = files.iter().all(|file| file.valid).into();
    if args.common.json {
        return console::print_json(
            &serde_json::json!({"format": 1, "problem": problem.name, "files": files}),
        )
        .map(|()| status);
    }
    // One line for each file, unwrapped, so that editors and grep can follow it.
    let mut page = Page::default();
    for file in &files {
        page.0 += &match &file.violation {
            Some(violation) => paint(BAD, format!("{}: {violation}", file.path)),
            None if !can_place => paint(GOOD, format!("{}: valid", file.path)),
            None if file.subtasks.is_empty() => {
                paint(GOOD, format!("{}: valid, but in no subtask", file.path))
            }
            None => paint(
                GOOD,
                format!(
                    "{}: valid, in subtask{} {}",
                    file.path,
                    if file.subtasks.len() > 1 { "s" } else { "" },
                    listed(&file.subtasks)
                ),
            ),
        };
        page.0.push('\n');
        file.outside
            .iter()
            .for_each(|(id, cause)| page.text(2, DIM, format!("not in {id}: {cause}")));
    }
    console::print(&page).map(|()| status)
}
