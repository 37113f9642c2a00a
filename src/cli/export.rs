//! `judge export`

use super::Status;
use super::alarm::Alarm;
use super::common::Common;
use super::console::{self, Progress};
use crate::archive::Bounds;
use crate::class;
use crate::commands::export::{Export, Exported};
use crate::formats::TARGETS;
use crate::host::Settings;
use crate::problem::Programs;
use crate::report::style::{BOLD, GOOD, PLAIN, Page, heading};
use crate::sandbox::Stopper;
use crate::text::{counted, file_name};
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
    let (problem, host) = &args.common.open(&[], settings())?;
    let programs = &Programs::new(problem, host, None)?;
    // A problem with no solutions can be exported too.
    let found = class::find(problem, programs.languages(), host, &[]);
    let (solutions, left_out) = found
        .map(|found| (found.solutions, found.left_out))
        .unwrap_or_default();
    let export = Export {
        problem,
        programs,
        host,
        solutions: &solutions,
        target: target.context("there is no such format")?,
        destination: &args.destination,
        bounds: Bounds {
            interrupt: interrupt.clone(),
            ..Bounds::default()
        },
        settings,
    };
    // Signals are caught so that the unfinished folder is removed.
    let alarm = Alarm::catching_ctrl_c()?.and_termination()?;
    let mut exported = alarm.during(Duration::MAX, &interrupt, || export.run())?;
    let left_out = left_out.iter().filter(|file| file.needs_attention);
    exported
        .notes
        .extend(left_out.map(|file| format!("{} is left out: {}.", file.path, file.reason)));
    let page = page(&exported, export.target.in_words);
    drop(progress);
    if args.common.json {
        let mut object = serde_json::to_value(&exported)?;
        object["format"] = 1.into();
        console::print_json(&object)?;
    } else {
        console::print(&page)?;
    }
    Ok(Status::Good)
}

fn page(exported: &Exported, format: &str) -> Page {
    let mut page = Page::default();
    if !exported.solutions.is_empty() {
        let filed = exported.solutions.iter();
        let rows =
            filed.map(|filed| vec![file_name(&filed.path).into(), filed.place.as_str().into()]);
        page.table(
            "ww",
            &Vec::from_iter([heading(&["Solution", "Filed as"])].into_iter().chain(rows)),
        );
        page.blank();
    }
    if !exported.notes.is_empty() {
        page.text(0, BOLD, "What differs from the problem");
        for note in &exported.notes {
            page.text(2, PLAIN, note);
            page.blank();
        }
    }
    let trial = exported
        .trial
        .as_ref()
        .map(|trial| format!("Imported again: {trial}"));
    page.text(
        0,
        PLAIN,
        trial.unwrap_or("It has no right solution to try the package with.".into()),
    );
    let (path, tests) = (&exported.path, counted(exported.tests, "test"));
    page.text(0, GOOD, format!("Made {path}, {format} of {tests}."));
    page
}
