//! The options that replace a problem's limits or its checker.

use super::common::ProblemChoice;
use crate::commands::resolve::ProblemRequest;
use crate::problem::Overrides;
use crate::problem::file::Quantity;
use crate::protocol::{self, Protocol};
use crate::text::listed;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Other rules than the problem's")]
pub struct OverrideArgs {
    /// Seconds of CPU time [default with no problem: 2]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| Quantity::WithUnit(text.into()).time())]
    time_limit: Option<Duration>,
    /// MiB of memory [default with no problem: 1024]
    #[arg(long, value_name = "MIB", value_parser = |text: &str| Quantity::WithUnit(text.into()).bytes())]
    memory_limit: Option<u64>,
    /// Take numbers as equal within this absolute or relative error
    #[arg(long, value_name = "ERROR", value_parser = tolerance, conflicts_with = "checker")]
    tolerance: Option<f64>,
    /// A checker's source, or one of lines, tokens, exact, floats and kattis
    #[arg(long, value_name = "PROGRAM|NAME")]
    checker: Option<PathBuf>,
    /// How that checker is called, such as testlib [default: found by trying it]
    #[arg(long, value_name = "NAME", value_parser = protocol, requires = "checker")]
    protocol: Option<Protocol>,
    /// Use the samples beside the solution, even where there is a problem
    #[arg(long, conflicts_with = "problem")]
    no_problem: bool,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("write a number such as 1e-6 or 0.001")
}

fn protocol(name: &str) -> Result<Protocol, String> {
    let known = protocol::ALL.iter().find(|protocol| protocol.name == name);
    known.copied().ok_or_else(|| {
        format!(
            "write one of {}",
            listed(protocol::ALL.iter().map(|protocol| protocol.name))
        )
    })
}

impl OverrideArgs {
    pub fn request(&self, choice: &ProblemChoice) -> ProblemRequest {
        ProblemRequest {
            problem: choice.problem.clone(),
            no_problem: self.no_problem,
            overrides: Overrides {
                time_limit: self.time_limit,
                memory_limit: self.memory_limit,
                tolerance: self.tolerance,
                checker: self.checker.clone(),
                protocol: self.protocol,
            },
        }
    }
}
