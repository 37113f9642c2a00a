//! `judge gen`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use crate::grade::OpenProblem;
use crate::{commands, report};
use anyhow::Result;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge gen               write tests/subtask1/, tests/subtask2/ and so on
  judge gen --subtask 7   write only tests/subtask7/")]
pub struct Args {
    /// Write only this subtask's folder
    #[arg(long, value_name = "K")]
    subtask: Option<usize>,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let (problem, host) = &args.common.open(&[], args.common.settings(&progress))?;
    let written = commands::generate::run(&OpenProblem::new(problem, host)?, args.subtask)?;
    drop(progress);
    match args.common.json {
        true => console::print_json(&report::generate::json(problem, &written))?,
        false => console::print(&report::generate::render(problem, &written))?,
    }
    Ok(Status::Good)
}
