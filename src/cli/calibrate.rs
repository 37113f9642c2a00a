//! `judge calibrate`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use crate::audit::calibration::{self, Bound, Fit};
use crate::grade::OpenProblem;
use crate::history;
use crate::problem::{self, Problem, Programs, Task};
use crate::report::style::{BAD, BOLD, GOOD, MIXED, PLAIN, Page};
use crate::scoring::rounded;
use crate::testset::Selection;
use crate::text::counted;
use anyhow::{Context, Result, bail};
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
    if matches!(problem.task, Task::OutputOnly) {
        bail!("an output-only task has no time limit to fit");
    }
    let programs = &Programs::new(problem, host, None)?;
    let set = OpenProblem::shim(programs).tests(&Selection::default())?;
    let fit = calibration::fit(problem, &OpenProblem::shim(programs), &set)?;
    drop(progress);
    let kept = fit.factor.filter(|_| !args.dry_run);
    if let Some(factor) = kept {
        history::prepare(&problem.own_folder())?;
        problem::calibration::write(&problem.folder, factor)?;
    }
    if args.common.json {
        let mut object = serde_json::to_value(&fit)?;
        (object["format"], object["problem"], object["kept"]) =
            (json!(1), json!(problem.name), json!(kept.is_some()));
        console::print_json(&object)?;
    } else {
        console::print(&page(problem, &fit, args.dry_run))?;
    }
    Ok(fit.factor.is_some().into())
}

/// The problem is not loaded, so that this works where a damaged factor keeps it from loading.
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

fn page(problem: &Problem, fit: &Fit, is_dry: bool) -> Page {
    let (mut page, limit) = (Page::default(), problem.time_limit.as_secs_f64());
    let seconds = |factor: f64| rounded(factor * limit, 3);
    page.text(
        0,
        BOLD,
        format!(
            "{}: {} with listed results",
            problem.title,
            counted(fit.solutions, "solution")
        ),
    );
    page.blank();
    for (bound, duty) in [(&fit.at_least, "pass"), (&fit.below, "fail")] {
        if let Some(Bound {
            factor,
            solution,
            subtask,
        }) = bound
        {
            page.text(
                0,
                PLAIN,
                format!(
                    "{solution} must {duty} subtask {subtask}, and takes {factor:.2} times its \
                     limit there."
                ),
            );
        }
    }
    fit.unrelated
        .iter()
        .for_each(|note| page.text(0, MIXED, format!("No time limit mends this: {note}.")));
    page.blank();
    match fit.factor {
        None => page.text(
            0,
            BAD.bold(),
            format!(
                "No factor gives every listed result. The limit here stays {} s.",
                seconds(problem.time_factor)
            ),
        ),
        Some(1.0) => page.text(
            0,
            GOOD.bold(),
            format!("The contest's own limit of {limit} s fits this machine."),
        ),
        Some(factor) => {
            page.text(
                0,
                GOOD.bold(),
                format!(
                    "The factor is {factor}: {} s here stands for the contest's {limit} s.",
                    seconds(factor)
                ),
            );
            page.text(
                0,
                PLAIN,
                if is_dry {
                    "Nothing is changed; without --dry-run it is kept."
                } else {
                    "It is kept for this machine, until `judge calibrate --reset`."
                },
            );
        }
    }
    page
}
