//! `judge run`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use super::watch::{self, Watched};
use crate::grade::{Grader, Options, Policy, Report, Shard, solutions};
use crate::history::History;
use crate::host::Settings;
use crate::problem::{Problem, Programs, Task};
use crate::report::{style::Page, terminal};
use crate::sandbox::Stopper;
use crate::scoring::Verdict;
use crate::testset::{Selection, export};
use crate::text::{shell_word, shown};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge run solutions/full.rs       grade one solution
  judge run                         grade every solution of the problem
  judge run mine.cpp --subtask 3    only the tests of subtask 3
  judge run class/ --problem fish   every solution below a folder")]
pub struct Args {
    /// Source files, or folders of them [default: the problem's own solutions]
    #[arg(value_name = "SOLUTION|DIR")]
    solutions: Vec<PathBuf>,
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
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    common: Common,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    let is_valid =
        |&(index, count): &(usize, usize)| (1..=count).contains(&index) && count <= Shard::MOST;
    numbers
        .filter(is_valid)
        .ok_or("write K/N with K from 1 to N, such as 2/8".into())
}

pub fn main(args: &Args) -> Result<Status> {
    if !args.watch {
        return once(args, Stopper::default(), None);
    }
    let watched = Watched::default();
    watched.add(
        args.common
            .choice
            .file(&args.solutions)?
            .parent()
            .unwrap_or(Path::new(".")),
    );
    args.solutions.iter().for_each(|path| watched.add(path));
    watch::repeat(&watched, |interrupt| {
        once(args, interrupt, Some(&watched)).map(drop)
    });
    Ok(Status::Good)
}

fn once(args: &Args, interrupt: Stopper, watched: Option<&Watched>) -> Result<Status> {
    let progress = Progress::new();
    let folder = args
        .tests
        .as_ref()
        .map(|folder| {
            folder
                .canonicalize()
                .with_context(|| format!("cannot read the folder {}", folder.display()))
        })
        .transpose()?;
    let (problem, host) = &args.common.open(
        &args.solutions,
        Settings {
            interrupt,
            ..args.common.settings(&progress)
        },
    )?;
    let programs = &Programs::new(problem, host, folder.as_deref())?;
    let mut solutions = solutions::find(
        problem,
        programs.languages(),
        &host.workers,
        &args.solutions,
    )?;
    let shard = args
        .shard
        .map(|(index, count)| solutions::keep_shard(&mut solutions, index, count));
    if let Some(watched) = watched {
        let plans = solutions
            .iter()
            .filter_map(|solution| programs.plan(&solution.target()).ok());
        plans.for_each(|plan| plan.source_paths().for_each(|path| watched.add(path)));
        problem
            .solutions_folder
            .iter()
            .filter(|_| args.solutions.is_empty())
            .chain(&folder)
            .for_each(|path| watched.add(path));
    }
    let selection = Selection {
        subtask: args.subtask,
        names: args.test.clone(),
        folder,
        ..Selection::default()
    };
    let policy = Policy {
        all: args.all || !args.test.is_empty(),
        no_cache: args.no_cache,
        ..Policy::default()
    };
    let mut report = Grader::new(problem, programs, host).grade(
        &solutions,
        &selection,
        Options {
            policy,
            debug: args.debug,
            explain: true,
            keeps_stderr: !args.test.is_empty(),
            is_quiet: false,
        },
    )?;
    drop(progress);
    report.shard = shard;
    suggest_commands(args, problem, &mut report);
    if let Err(error) = History::of(&problem.folder).add(&report) {
        console::warn(&format!(
            "this result is not kept for `judge report`: {error:#}"
        ));
    }
    if args.common.json {
        console::print_json(&report)?;
    } else {
        let mut page = Page::default();
        terminal::render(&mut page, &report);
        console::print(&page)?;
    }
    Ok(
        match report
            .solutions
            .iter()
            .all(|solution| solution.verdict == Verdict::Ac)
        {
            _ if report.has_judge_error() => Status::Failed,
            is_clean => is_clean.into(),
        },
    )
}

fn suggest_commands(args: &Args, problem: &Problem, report: &mut Report) {
    let chosen = args.common.choice.as_option();
    let tests = args
        .tests
        .as_ref()
        .map(|folder| format!(" --tests {}", shell_word(&folder.to_string_lossy())))
        .unwrap_or_default();
    for solution in &mut report.solutions {
        let verdict = solution
            .failure
            .as_ref()
            .and_then(|failure| solution.test(&failure.test))
            .map(|test| test.verdict);
        let Some(failure) = &mut solution.failure else {
            continue;
        };
        let path = shell_word(&solution.path);
        let test = if failure.test.starts_with('-') {
            format!("={}", shell_word(&failure.test).replacen("./", "", 1))
        } else {
            format!(" {}", shell_word(&failure.test))
        };
        let rerun = format!("judge run {path}{chosen}{tests} --test{test}");
        failure
            .commands
            .push(("Run this test again".into(), rerun.clone()));
        if verdict == Some(Verdict::Re) && !args.debug {
            failure
                .commands
                .push(("Find the line that crashes".into(), rerun + " --debug"));
        }
        if failure.input.is_some() || verdict == Some(Verdict::Je) {
            continue;
        }
        if !matches!(problem.task, Task::OutputOnly)
            && !matches!(verdict, Some(Verdict::Tle | Verdict::Mle))
        {
            failure.commands.push((
                "Find a small input that fails".into(),
                format!(
                    "judge stress {path}{chosen} --subtask {}",
                    failure.subtask.max(1)
                ),
            ));
        }
        if args.tests.is_none() && args.test.is_empty() {
            let folder = export::folder(problem).join(export::subtask_folder(failure.subtask));
            failure.commands.push((
                format!("Write the test out to {}/", shown(&folder)),
                format!("judge gen{chosen} --subtask {}", failure.subtask),
            ));
        }
    }
}
