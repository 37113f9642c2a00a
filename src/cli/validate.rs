//! `judge validate`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use crate::grade::OpenProblem;
use crate::testset::tells_subtasks_apart;
use crate::{commands, report};
use anyhow::Result;
use serde_json::json;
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

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let (problem, host) = &args
        .common
        .open(&args.files, args.common.settings(&progress))?;
    let files =
        commands::validate::run(&OpenProblem::new(problem, host)?, &args.files, args.subtask)?;
    drop(progress);
    match args.common.json {
        true => {
            console::print_json(&json!({"format": 1, "problem": problem.name, "files": files}))?
        }
        false => console::print(&report::validate::render(
            &files,
            tells_subtasks_apart(problem),
        ))?,
    }
    Ok(files.iter().all(|file| file.valid).into())
}
