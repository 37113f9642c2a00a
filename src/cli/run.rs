//! `judge run`

use super::Status;
use super::common::{self, Common};
use super::console::{self, Progress};
use super::overrides::OverrideArgs;
use super::watch::{self, Watched};
use crate::commands::run::{self, Request, Used};
use crate::host::Settings;
use crate::problem::choice;
use crate::report::{compact, style::Page, terminal};
use crate::sandbox::Stopper;
use crate::scoring::Verdict;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge run a.cpp                   with no problem: on the samples beside it
  judge run solutions/full.rs       grade one solution
  judge run                         grade every solution of the problem
  judge run mine.cpp --subtask 3    only the tests of subtask 3
  judge run class/ --problem fish   every solution below a folder")]
pub struct Args {
    /// Source files, or folders of them [default: the problem's own solutions]
    #[arg(value_name = "SOLUTION|DIR")]
    pub solutions: Vec<PathBuf>,
    /// Grade only this subtask
    #[arg(long, value_name = "K")]
    subtask: Option<usize>,
    /// Run only this test, or this input file; may be repeated
    #[arg(long, value_name = "NAME")]
    test: Vec<String>,
    /// Grade on a folder of NAME.in and NAME.ans, placed in subtasks by their constraints
    #[arg(long, value_name = "DIR")]
    tests: Option<PathBuf>,
    /// Run every test, even when the score is settled
    #[arg(long)]
    all: bool,
    /// Run the tests again, even where a result is cached
    #[arg(long)]
    no_cache: bool,
    /// Build with sanitizers and debug checks, and show the source line of a crash
    #[arg(long)]
    debug: bool,
    /// Grade again whenever a solution or the problem is saved
    #[arg(long)]
    watch: bool,
    /// Grade only the Kth of N parts of the solutions; `judge report` merges the results
    #[arg(long, value_name = "K/N", value_parser = common::shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    rules: OverrideArgs,
}

pub fn main(args: &Args) -> Result<Status> {
    let request = &Request {
        problem: args.rules.request(&args.common.choice),
        solutions: &args.solutions,
        subtask: args.subtask,
        test_names: &args.test,
        test_folder: args.tests.as_deref(),
        all: args.all,
        no_cache: args.no_cache,
        debug: args.debug,
        shard: args.shard,
        on_use: None,
    };
    if !args.watch {
        return once(args, request, Stopper::default());
    }
    let watched = &Watched::default();
    // The problem is not loaded yet, since a mistake in its file can be mended while watching.
    let found = choice::find(request.problem.problem.as_deref(), &args.solutions, &|| {
        true
    })?;
    let folder = found.as_ref().and_then(|found| found.file.parent());
    let given = args
        .solutions
        .iter()
        .chain(&request.problem.overrides.checker);
    given
        .map(PathBuf::as_path)
        .chain(folder)
        .for_each(|path| watched.add(path));
    let on_use = |used: Used| match used {
        Used::All(path) => watched.add(path),
        Used::FilesIn(folder) => watched.add_top_of(folder),
    };
    let request = &Request {
        on_use: Some(&on_use),
        ..request.clone()
    };
    watch::repeat(watched, |interrupt| {
        once(args, request, interrupt).map(drop)
    });
    Ok(Status::Good)
}

fn once(args: &Args, request: &Request, interrupt: Stopper) -> Result<Status> {
    let progress = Progress::new();
    let settings = Settings {
        interrupt,
        ..args.common.settings(&progress)
    };
    let report = run::run(request, settings)?;
    drop(progress);
    if args.common.json {
        for file in report.left_out.iter().filter(|file| file.needs_attention) {
            console::warn(&format!("{} is left out: {}", file.path, file.reason));
        }
        console::print_json(&report)?;
    } else if let Some(screen) = args.watch.then(watch::screen).flatten() {
        console::print(&compact::render(&report, screen))?;
    } else {
        let mut page = Page::default();
        terminal::render(&mut page, &report);
        console::print(&page)?;
    }
    let is_clean = report
        .solutions
        .iter()
        .all(|solution| solution.verdict == Verdict::Ac);
    Ok(if report.has_judge_error() {
        Status::Failed
    } else {
        is_clean.into()
    })
}
