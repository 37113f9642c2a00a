//! Auditing a problem: its points, tests, checker, time limit and recorded results.

mod checker;
pub mod holes;
mod mutate;
mod results;
mod tests;

pub use results::record;

use crate::build::Engine;
use crate::grade::{Jury, Report, rounded};
use crate::testset::{Selection, TestSet};
use anyhow::Result;
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Ok,
    Warning,
    Fault,
}

#[derive(Serialize)]
pub struct Finding {
    /// Which check it is from.
    pub check: &'static str,
    pub severity: Severity,
    pub message: String,
    /// What to do about it.
    pub fix: String,
}

#[derive(Default)]
pub struct Findings(pub Vec<Finding>);

impl Findings {
    fn add(&mut self, check: &'static str, severity: Severity, message: String, fix: &str) {
        self.0.push(Finding { check, severity, message, fix: fix.to_owned() });
    }

    fn fault(&mut self, check: &'static str, message: String, fix: &str) {
        self.add(check, Severity::Fault, message, fix);
    }

    fn warning(&mut self, check: &'static str, message: String, fix: &str) {
        self.add(check, Severity::Warning, message, fix);
    }

    /// Says what was found to be in order, unless that check has found something else.
    fn otherwise(&mut self, check: &'static str, message: String) {
        if self.0.iter().all(|finding| finding.check != check) {
            self.add(check, Severity::Ok, message, "");
        }
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.0.iter().filter(|finding| finding.severity == severity).count()
    }
}

/// The tests, unless a fault keeps them from being made.
pub fn points_and_tests(engine: &Engine, findings: &mut Findings) -> Result<Option<TestSet>> {
    let problem = &engine.problem;
    let total = rounded(problem.subtasks.iter().map(|subtask| subtask.points).sum(), 6);
    if total != problem.max_score {
        let fix = format!("Change a subtask's `points`, or set `max_score = {total}` if that is meant.");
        findings.fault("points", format!("The points add up to {total}, not {}.", problem.max_score), &fix);
    }
    findings.otherwise("points", format!("The points add up to {total}."));
    // A missing compiler is no fault of the problem, and ends the audit here.
    for path in
        problem.subtasks.iter().flat_map(|subtask| &subtask.generate).map(|call| &call.program).chain(&problem.model)
    {
        engine.own_identity(&if Some(path) == problem.model.as_ref() {
            crate::build::Target::solution(path)
        } else {
            crate::build::Target::helper(path)
        })?;
    }
    let set = TestSet::collect(engine, &Selection::default());
    engine.sandbox.check_interrupt()?;
    let fix = "Mend this first: the other checks need the tests.";
    Ok(set.inspect_err(|error| findings.fault("valid", format!("{error:#}"), fix)).ok())
}

/// Audits all that rests on the tests. Returns the solutions' results, if there are solutions.
pub fn audit(
    jury: &Jury,
    set: &TestSet,
    is_recording: bool,
    findings: &mut Findings,
) -> Result<Option<(Vec<crate::grade::Solution>, Report)>> {
    tests::audit(jury.engine, set, findings)?;
    checker::audit(jury, set, findings)?;
    results::audit(jury, set, is_recording, findings)
}
