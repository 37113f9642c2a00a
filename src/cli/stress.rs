//! `judge stress`: its arguments, and printing its result.

use super::Status;
use super::alarm::{self, Alarm};
use super::common::Common;
use super::console::{self, Progress};
use super::overrides::OverrideArgs;
use crate::commands::stress;
use crate::grade::OpenProblem;
use crate::host::Host;
use crate::report::stress as draw;
use crate::stress::SearchPlan;
use anyhow::Result;
use std::path::PathBuf;
use std::slice;
use std::time::Duration;

const SEARCH_TIME: Duration = Duration::from_secs(10);
const SHRINK_TIME: Duration = Duration::from_secs(45);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge stress mine.cpp                       the smallest input that breaks it
  judge stress mine.cpp --subtask 4           stay inside subtask 4
  judge stress a.cpp --against brute.py       in any folder, from its samples
  judge stress a.cpp --against b.cpp --gen g.py    with your own generator")]
pub struct Args {
    /// The source file to test
    pub solution: PathBuf,
    /// Try only inputs of this subtask
    #[arg(long, value_name = "K")]
    subtask: Option<usize>,
    /// Take the answers from this solution, not from the model
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,
    /// Also try what this program prints; its first argument is a seed
    #[arg(long = "gen", value_name = "PROGRAM")]
    generator: Option<PathBuf>,
    /// Repeat the search that printed this seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Seconds to search, and again to shrink [default: 10, and 45]
    #[arg(long, value_name = "SECONDS", value_parser = alarm::seconds)]
    time: Option<Duration>,
    /// Try this many inputs, however long that takes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with = "time")]
    inputs: Option<u64>,
    /// Add the input to the problem's own tests
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    rules: OverrideArgs,
}

pub fn main(args: &Args) -> Result<Status> {
    let (progress, request) = (Progress::new(), args.rules.request(&args.common.choice));
    let mut resolved = request.resolve(slice::from_ref(&args.solution), None)?;
    if let (Some(against), true) = (&args.against, resolved.problem.is_loose()) {
        resolved = request.loose(&[&args.solution, against], None)?;
    }
    let time = args.time.or(args.inputs.map(|_| Duration::MAX));
    let plan = SearchPlan {
        solution: &args.solution,
        against: args.against.as_deref(),
        generator: args.generator.as_deref(),
        subtask: args.subtask,
        seed: args.seed.unwrap_or_else(|| fastrand::u64(..1_000_000)),
        max_inputs: args.inputs,
        search_time: time.unwrap_or(SEARCH_TIME),
        shrink_time: time.unwrap_or(SHRINK_TIME),
    };
    stress::check_needs(&resolved.problem, &plan)?;
    let settings = args.common.settings(&progress);
    let host = &Host::open(settings, resolved.problem.memory_limit)?;
    resolved.detect_protocol(host)?;
    let open = &OpenProblem::new(&resolved.problem, host)?;
    let report = &stress::run(open, plan, args.save, Alarm::catching_ctrl_c)?;
    drop(progress);

    let (notes, options) = (
        [draw::notes(report), resolved.notes()].concat(),
        request.as_options(),
    );
    draw::warning(report).inspect(|warning| console::warn(warning));
    if args.common.json {
        if report.failing.is_none() {
            notes.iter().for_each(|note| console::note(note));
            console::note(&draw::tried_in_words(report));
        }
        console::print_json(&draw::json(report, &notes, &options))?;
    } else {
        console::print(&draw::page(report, &notes, &options))?;
    }
    Ok(report.failing.is_none().into())
}
