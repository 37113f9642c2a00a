//! `judge import`

use super::Status;
use super::alarm::Alarm;
use super::bounds::{BoundsArgs, size};
use super::console::{self, Progress};
use crate::commands::import::{ImportStatus, import};
use crate::host::Settings;
use crate::import::Request;
use crate::problem::file::Quantity;
use crate::problem::workspace::Workspace;
use crate::report;
use crate::sandbox::Stopper;
use anyhow::Result;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge import fish.zip                        make problems/fish/
  judge import tasks/fish --allow-links tasks/tps
                                               a TPS source and its shared folder
  judge import tests/ --name sum --time-limit 1
                                               a folder of inputs and answers
  judge import egoi-2024/                      every task of a contest

It reads TPS, Kattis, Polygon, CMS, task-maker, BAPCtools, Library Checker,
tcframe and Terry packages, and bare folders of tests. It tells which by itself.")]
pub struct Args {
    /// A folder or a zip: one task, or a contest
    package: PathBuf,
    /// The problem's name, or a prefix for a contest's [default: the package's own]
    #[arg(long)]
    name: Option<String>,
    /// Seconds of CPU time, in place of the package's
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| Quantity::WithUnit(text.into()).time())]
    time_limit: Option<Duration>,
    /// MiB of memory, in place of the package's
    #[arg(long, value_name = "MIB", value_parser = size)]
    memory_limit: Option<u64>,
    #[command(flatten)]
    bounds: BoundsArgs,
    /// Refuse to run the package's programs if part of the sandbox is not available
    #[arg(long)]
    require_sandbox: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args) -> Result<Status> {
    let (progress, interrupt) = (Progress::new(), Stopper::default());
    let in_mib = |bytes| bytes as f64 / f64::from(1 << 20);
    let request = Request {
        package: &args.package,
        name: args.name.as_deref(),
        seconds: args.time_limit.map(|limit| limit.as_secs_f64()),
        memory_mib: args.memory_limit.map(in_mib),
        bounds: args.bounds.bounds(interrupt.clone())?,
        settings: &|| Settings {
            jobs: None,
            require_sandbox: args.require_sandbox,
            interrupt: interrupt.clone(),
            listener: progress.listener(),
        },
    };
    let workspace = Workspace::here()?;
    // Signals are caught so that the staging folder is removed.
    let alarm = Alarm::catching_ctrl_c()?.and_termination()?;
    let status = alarm.during(Duration::MAX, &interrupt, || import(&workspace, &request))?;
    drop(progress);
    if args.json {
        let mut object = serde_json::to_value(&status)?;
        object["format"] = 1.into();
        console::print_json(&object)?
    } else {
        console::print(&report::import::page(&status))?
    }
    Ok(match (&status, status.problem_names().len()) {
        (_, 0) => Status::Failed,
        (ImportStatus::Contest { tasks }, made) => (made == tasks.len()).into(),
        (ImportStatus::Problem(_), _) => Status::Good,
    })
}
