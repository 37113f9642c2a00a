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
mod journal;
mod judged;
mod open;
mod outputs;
mod per_solution;
mod pipeline;
mod results;
mod rounds;
mod runner;
mod schedule;
pub mod scorer;
pub mod solutions;

pub use answer::Unanswered;
pub use explain::diagnosis;
pub use judged::Case;
pub use open::OpenProblem;
pub use runner::{BuiltSolution, TestRunner, Timing};

pub use results::*;
pub use schedule::Policy;

use crate::fault::{self, Cause};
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
    /// Returns `error` as the outer error if it ends the run, and as the inner one if it only gives
    /// one solution a JE.
    fn for_one_solution(&self, error: Error) -> Result<Error> {
        let ends = match self.reports_faults {
            true => fault::ends_the_run(&error),
            false => Cause::of(&error).is_some(),
        };
        if ends { Err(error) } else { Ok(error) }
    }
}
