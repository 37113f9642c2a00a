//! `judge export`

use super::Status;
use super::alarm::Alarm;
use super::common::Common;
use super::console::{self, Progress};
use crate::archive::Bounds;
use crate::commands::export::Export;
use crate::formats::TARGETS;
use crate::grade::OpenProblem;
use crate::host::Settings;
use crate::report;
use crate::sandbox::Stopper;
use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge export --format kattis sums        a folder for problemtools
  judge export --format kattis sums.zip    a zip for DOMjudge
  judge export --format cms out -p sums    a task for CMS and task-maker

It grades the problem's solutions, to file each under its result. It names
all that the format cannot say, and never writes over a file.")]
pub struct Args {
    /// A new folder, or a new zip
    #[arg(value_name = "DIR|FILE.zip")]
    destination: PathBuf,
    /// The system to write it for
    #[arg(long, value_parser = formats())]
    format: String,
    #[command(flatten)]
    common: Common,
}

fn formats() -> PossibleValuesParser {
    let values = TARGETS
        .iter()
        .map(|target| PossibleValue::new(target.id).help(target.in_words));
    PossibleValuesParser::new(values)
}

pub fn main(args: &Args) -> Result<Status> {
    let (progress, interrupt) = (Progress::new(), Stopper::default());
    let settings = &|| Settings {
        interrupt: interrupt.clone(),
        ..args.common.settings(&progress)
    };
    let target = TARGETS.iter().find(|target| target.id == args.format);
    let target = target.context("there is no such format")?;
    let (problem, host) = &args.common.open(&[], settings())?;
    let export = Export {
        open: &OpenProblem::new(problem, host)?,
        target,
        destination: &args.destination,
        bounds: Bounds {
            interrupt: interrupt.clone(),
            ..Bounds::default()
        },
        settings,
    };
    // Signals are caught so that the unfinished folder is removed.
    let alarm = Alarm::catching_ctrl_c()?.and_termination()?;
    let exported = alarm.during(Duration::MAX, &interrupt, || export.run())?;
    drop(progress);
    match args.common.json {
        true => console::print_json(&exported)?,
        false => console::print(&report::export::page(&exported, target))?,
    }
    Ok(Status::Good)
}
