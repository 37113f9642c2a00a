//! Grading solutions on a set of tests, into a [`Report`].
//!
//! Start at [`OpenProblem`]. To grade, `schedule` hands out the runs, and a [`TestRunner`] judges
//! each by `check` or `exchange`. docs/architecture.md follows one test all the way.

mod answer;
mod check;
mod conditions;
mod exchange;
mod explain;
mod feedback;
mod grader;
mod grading;
mod journal;
mod judged;
mod open;
mod outputs;
mod results;
mod rounds;
mod runner;
mod schedule;
pub mod solutions;
pub mod tally;

pub use explain::diagnosis;
pub use judged::Case;
pub use open::OpenProblem;
pub use runner::{BuiltSolution, TestRunner, Timing};

pub use results::*;
pub use schedule::Policy;

use crate::fault::Cause;
use anyhow::{Error, Result};

/// How a run of solutions is graded.
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub policy: Policy,
    pub timing: Timing,
    /// Whether a missing compiler, a `ulimit` or a killed helper gives the solution a JE, so that
    /// the others are still graded. By default any machine fault ends the run.
    pub reports_faults: bool,
    pub debug: bool,
    /// Whether to gather what explains each solution's first failure.
    pub explain: bool,
    /// Whether to keep the standard error of tests that pass.
    pub keeps_stderr: bool,
    /// Whether each solution's whole result is kept for later runs, a TLE or a CE too.
    pub remembers: bool,
    /// Whether a build does nothing for the sake of later ones.
    pub skip_precompile: bool,
    /// Whether to leave out the event for each solution.
    pub is_quiet: bool,
}

impl Options {
    /// Returns the message of the JE that `error` gives a solution, or the error if it ends the run.
    fn judge_error(&self, error: Error) -> Result<JudgeError> {
        let cause = Cause::of(&error);
        let affects_one = matches!(
            cause,
            Some(Cause::Toolchain | Cause::Ulimit | Cause::Killed)
        );
        if cause.is_some() && !(affects_one && self.reports_faults) {
            return Err(error);
        }
        Ok(JudgeError {
            message: format!("{error:#}"),
            is_machine_fault: cause.is_some(),
        })
    }
}

struct JudgeError {
    message: String,
    is_machine_fault: bool,
}
