//! `judge check`

use super::common::Common;
use super::console::{self, Progress};
use super::{Status, alarm};
use crate::commands::check::check;
use crate::grade::OpenProblem;
use crate::mutants::Plan;
use crate::report;
use anyhow::Result;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge check                       audit the problem
  judge check --record              write down what each solution gets now
  judge check --mutants             find wrong programs that the tests pass
  judge check --mutants mine.cpp    do so with mutants of one right solution
  judge check --mutants --fix       add tests that catch them")]
pub struct Args {
    /// Right solutions to make mutants of [default: all of the problem's]
    #[arg(value_name = "SOLUTION", requires = "mutants")]
    solutions: Vec<PathBuf>,
    /// Write each solution's result into problem.toml
    #[arg(long, conflicts_with = "fix")]
    record: bool,
    /// Measure the tests with small changes to right solutions
    #[arg(long)]
    mutants: bool,
    /// Add a few tests that close the holes
    #[arg(long, requires = "mutants")]
    fix: bool,
    /// The most mutants of each solution
    #[arg(long, value_name = "N", default_value_t = 100, requires = "mutants")]
    limit: usize,
    /// Chooses the mutants, and the inputs tried on them
    #[arg(long, value_name = "N", default_value_t = 1, requires = "mutants")]
    seed: u64,
    /// Seconds to search for each mutant's wrong answer
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = alarm::seconds, requires = "mutants")]
    time: Duration,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let settings = args.common.settings(&progress);
    let (problem, host) = &args.common.open(&args.solutions, settings)?;
    let plan = args.mutants.then(|| Plan {
        solutions: args.solutions.clone(),
        limit: args.limit,
        seed: args.seed,
        time: args.time,
        fix: args.fix,
    });
    let result = check(&OpenProblem::new(problem, host)?, args.record, plan)?;
    drop(progress);
    match args.common.json {
        true => console::print_json(&result)?,
        false => console::print(&report::findings::page(problem, &result))?,
    }
    Ok(result.clean.into())
}
