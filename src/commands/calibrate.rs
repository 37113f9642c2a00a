//! `judge calibrate`: fitting the time limit to this machine, and storing the factor.

use crate::audit::calibration::{self, Fit};
use crate::audit::solutions::{expectation, left_out_notes};
use crate::class::ClassFile;
use crate::grade::OpenProblem;
use crate::history;
use crate::problem::{self, Expectation, Task};
use crate::testset::Selection;
use anyhow::{Result, bail};
use serde::Serialize;

/// The result of `judge calibrate`, which is also its JSON.
#[derive(Serialize)]
pub struct Calibrated {
    format: u32,
    pub problem: String,
    #[serde(flatten)]
    pub fit: Fit,
    /// Whether the factor was stored.
    pub kept: bool,
    pub left_out: Vec<ClassFile>,
}

/// Fits a factor, and stores it unless `is_dry_run`. An error leaves the stored factor as it is.
pub fn calibrate(open: &OpenProblem, is_dry_run: bool) -> Result<Calibrated> {
    let problem = open.problem();
    if matches!(problem.task, Task::OutputOnly) {
        bail!("an output-only task has no time limit to fit");
    }
    let found = open.solutions(&[])?;
    let has_result = |own: &Expectation| own.passes.is_some() || !own.fails_with.is_empty();
    let mut listed = found.solutions;
    listed.retain(|solution| expectation(problem, solution).is_some_and(has_result));
    // Solutions that must fail cannot stand in for those that must pass: any small factor fits them.
    let must_pass = |own: &Expectation| own.passes.as_ref().is_some_and(|ids| !ids.is_empty());
    let mut usable = listed.iter().flat_map(|own| expectation(problem, own));
    if listed.is_empty() || problem.expectations.iter().any(must_pass) && !usable.any(must_pass) {
        let notes = left_out_notes(&found.left_out).map(|(_, note)| format!("\n{note}"));
        bail!(
            "{} lists no results of solutions that can be timed; give some a [[solution]] with \
             `passes`{}",
            problem.name,
            String::from_iter(notes)
        );
    }
    let fit = calibration::fit(open, &listed, &open.tests(&Selection::default())?)?;
    let kept = fit.factor.filter(|_| !is_dry_run);
    if let Some(factor) = kept {
        history::prepare(&problem.own_folder())?;
        problem::calibration::write(&problem.folder, factor)?;
    }
    Ok(Calibrated {
        format: 1,
        problem: problem.name.clone(),
        fit,
        kept: kept.is_some(),
        left_out: found.left_out,
    })
}
