//! `judge calibrate`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use crate::commands::calibrate::calibrate;
use crate::grade::OpenProblem;
use crate::{problem, report};
use anyhow::{Context, Result};
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge calibrate              fit the time limit to this machine, and keep it
  judge calibrate --dry-run    only say what would fit
  judge calibrate --reset      go back to the contest's limit")]
pub struct Args {
    /// Find the factor, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Forget this machine's factor
    #[arg(long, conflicts_with = "dry_run")]
    reset: bool,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    if args.reset {
        return reset(args);
    }
    let progress = Progress::new();
    let (problem, host) = &args.common.open(&[], args.common.settings(&progress))?;
    let result = calibrate(&OpenProblem::new(problem, host)?, args.dry_run)?;
    drop(progress);
    match args.common.json {
        true => console::print_json(&result)?,
        false => console::print(&report::calibrate::page(problem, &result))?,
    }
    Ok(result.fit.factor.is_some().into())
}

/// Removes the stored factor. It does not load the problem, which a damaged factor would prevent.
fn reset(args: &Args) -> Result<Status> {
    let file = args.common.choice.find(&[])?.file;
    let folder = file.parent().context("the problem has no folder")?;
    problem::calibration::write(folder, 1.0)?;
    let name = crate::text::name_of(folder);
    match args.common.json {
        true => console::print_json(
            &json!({"format": 1, "problem": name, "factor": 1.0, "kept": true}),
        )?,
        false => console::note(&format!(
            "{name} has the contest's own time limit on this machine"
        )),
    }
    Ok(Status::Good)
}
