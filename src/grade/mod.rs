//! Grading solutions on a set of tests, into a `Report`.
//!
//! `grader` has `schedule` hand out the runs, which `runner` judges by `check` or `exchange`.

mod check;
mod conditions;
mod exchange;
mod explain;
mod feedback;
mod grader;
mod grading;
mod journal;
mod judged;
mod outputs;
mod results;
mod rounds;
mod runner;
mod schedule;
pub mod solutions;
pub mod tally;

pub use explain::{Explainer, diagnosis};
pub use grader::Grader;
pub use judged::Case;
pub use runner::{BuiltSolution, TestRunner};

pub use results::*;
pub use schedule::Policy;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub policy: Policy,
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
