//! Auditing a problem: its points, tests, checker, time limit and recorded results.
//!
//! Each file is one group of checks, and adds to [`Findings`]. A machine fault is never a finding:
//! it ends the audit with an error.

pub mod calibration;
mod checker;
mod coverage;
mod findings;
mod points;
mod results;
pub mod solutions;
mod time_limit;

pub use findings::{Findings, Severity};
pub use results::{left_out, record};

use crate::class::Solution;
use crate::compile::Target;
use crate::fault::SplitFault;
use crate::grade::{OpenProblem, Options, calibration_note};
use crate::scoring::rounded;
use crate::testset::{Selection, TestSet};
use anyhow::Result;
use solutions::Graded;

/// Makes the tests and audits the points. Returns None if a defect keeps a test from being made.
pub fn points_and_tests(open: &OpenProblem, findings: &mut Findings) -> Result<Option<TestSet>> {
    let problem = open.problem();
    // A generator in a language that is not set up here may be sound, so that is no finding.
    for call in problem.subtasks.iter().flat_map(|own| &own.generate) {
        let generator = Target::helper(&call.program);
        open.programs().own_identity(&generator)?;
    }
    let set = open.tests(&Selection::default()).split_fault()?;
    points::audit(problem, set.as_ref().ok(), findings)?;
    for caveat in &problem.caveats {
        let fix = "Once that is settled, take it out of `caveats` in problem.toml.";
        findings.warning("caveats", caveat, fix);
    }
    if problem.time_factor != 1.0 {
        let own = problem.time_limit.as_secs_f64();
        let note = calibration_note(rounded(own * problem.time_factor, 6), own);
        findings.otherwise("calibration", note);
    }
    if let Err(error) = &set {
        let fix = "Fix this first: the other checks need the tests.";
        findings.defect("valid", format!("{error:#}"), fix);
    }
    Ok(set.ok())
}

/// Runs the checks that need the tests. Returns the solutions' results, if it got that far.
pub fn audit<'a>(
    open: &OpenProblem<'a>,
    set: &TestSet,
    solutions: &[Solution],
    is_recording: bool,
    findings: &mut Findings,
) -> Result<Option<Vec<Graded<'a>>>> {
    coverage::audit(open, set, findings)?;
    if !checker::audit(open, set, findings)? {
        return Ok(None);
    } else if solutions.is_empty() {
        let fix = "Put some in solutions/, and name the right one as `model`.";
        findings.warning(
            "solutions",
            "There are no solutions to try on the tests.",
            fix,
        );
        return Ok(None);
    }
    let graded = solutions::grade(open, solutions, set, Options::default())?;
    results::audit(set, &graded, is_recording, findings)?;
    time_limit::audit(open, set, &graded, findings)?;
    Ok(Some(graded))
}
