//! Auditing a problem: its points, tests, checker, time limit and recorded results.

pub mod calibration;
mod checker;
mod coverage;
mod findings;

mod points;
mod results;

pub use findings::{Findings, Severity};
pub use results::record;

use crate::class;
use crate::class::Solution;
use crate::compile::Target;
use crate::fault::SplitFault;
use crate::grade::{OpenProblem, Report, TestRunner, calibration_note};
use crate::host::Host;
use crate::problem::{Problem, Programs};
use crate::scoring::rounded;
use crate::testset::{Selection, TestSet};
use anyhow::Result;

/// The tests, unless a fault keeps them from being made.
pub fn points_and_tests(
    problem: &Problem,
    programs: &Programs,
    host: &Host,
    findings: &mut Findings,
) -> Result<Option<TestSet>> {
    // A missing compiler is no fault of the problem, and ends the audit here.
    for path in problem
        .subtasks
        .iter()
        .flat_map(|subtask| &subtask.generate)
        .map(|call| &call.program)
        .chain(&problem.model)
    {
        programs.own_identity(&if Some(path) == problem.model.as_ref() {
            Target::solution(path)
        } else {
            Target::helper(path)
        })?;
    }
    let set = OpenProblem::shim(programs)
        .tests(&Selection::default())
        .split_fault()?;
    points::audit(problem, set.as_ref().ok(), findings)?;
    for caveat in &problem.caveats {
        let fix = "Once that is settled, take it out of `caveats` in problem.toml.";
        findings.warning("caveats", caveat.clone(), fix);
    }
    if problem.time_factor != 1.0 {
        let own = problem.time_limit.as_secs_f64();
        let note = calibration_note(rounded(own * problem.time_factor, 6), own);
        findings.otherwise("calibration", note);
    }
    let fix = "Mend this first: the other checks need the tests.";
    Ok(set
        .inspect_err(|error| findings.fault("valid", format!("{error:#}"), fix))
        .ok())
}

/// Audits all that rests on the tests. Returns the solutions' results, if there are solutions.
pub fn audit(
    problem: &Problem,
    programs: &Programs,
    host: &Host,
    set: &TestSet,
    is_recording: bool,
    findings: &mut Findings,
) -> Result<Option<(Vec<Solution>, Report)>> {
    let Host {
        store,
        workers,
        sandbox,
    } = host;
    coverage::audit(problem, programs, store, workers, set, findings)?;
    let runner = &TestRunner::new(problem, programs, sandbox);
    if !checker::is_called_rightly(problem, runner, set, findings)? {
        return Ok(None);
    }
    checker::audit(problem, runner, workers, set, findings)?;
    let solutions = class::find(problem, programs.languages(), host, &[])
        .ok()
        .map(|found| found.solutions);
    results::audit(
        problem,
        &OpenProblem::shim(programs),
        solutions,
        set,
        is_recording,
        findings,
    )
}
