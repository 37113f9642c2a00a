//! `judge describe`: its arguments, and printing its result.

use super::Status;
use super::alarm::Alarm;
use super::common::Common;
use super::console::{self, Progress};
use super::overrides::OverrideArgs;
use crate::commands::describe;
use crate::grade::OpenProblem;
use crate::host::Host;
use crate::report::describe as draw;
use crate::text::shown;
use anyhow::Result;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge describe            the layout and the bounds that the tests show
  judge describe --write    add them to problem.toml")]
pub struct Args {
    /// Add the description to problem.toml. Every test keeps its subtasks.
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let request = OverrideArgs::default().request(&args.common.choice);
    let resolved = request.resolve(&[], None)?;
    let problem = &resolved.problem;
    if !problem.is_loose() {
        resolved.notes().iter().for_each(|note| console::note(note));
    }
    let host = &Host::open(args.common.settings(&progress), problem.memory_limit)?;
    let open = &OpenProblem::new(problem, host)?;
    let report = &describe::run(open, args.write, &Alarm::default())?;
    drop(progress);
    if args.common.json {
        console::print_json(&draw::json(problem, report))?;
    } else {
        console::print_bytes(draw::text(problem, report).as_bytes())?;
    }
    if report.is_written && !args.common.json {
        let path = shown(&problem.document.path);
        console::note(&format!("Added to {path}. Every test keeps its subtasks."));
    }
    Ok(report.guess.is_some().into())
}
