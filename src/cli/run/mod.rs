//! `judge run`

mod loose;
mod suggestions;

use super::Status;
use super::common::{self, Common};
use super::console::{self, Progress};
use super::subject::{Overrides, ResolvedProblem};
use super::watch::{self, Watched};
use crate::class::Solution;
use crate::class::{self, FoundSolutions};
use crate::compile::Languages;
use crate::grade::{OpenProblem, Options, Policy, Report, solutions};
use crate::history::History;
use crate::host::{Host, Settings};
use crate::problem::{Programs, choice};
use crate::report::{compact, style::Page, terminal};
use crate::sandbox::Stopper;
use crate::scoring::Verdict;
use crate::testset::Selection;
use anyhow::{Context, Result};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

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
    #[arg(long, value_name = "K/N", value_parser = common::shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    rules: Overrides,
}

pub fn main(args: &Args) -> Result<Status> {
    if !args.watch {
        return once(args, Stopper::default(), None);
    }
    let watched = Watched::default();
    // A fault in the problem's file can be mended meanwhile, but not the lack of a choice.
    let found = choice::find(
        args.common.choice.problem.as_deref(),
        &args.solutions,
        &|| true,
    )?;
    found
        .iter()
        .filter_map(|found| found.file.parent())
        .for_each(|folder| watched.add(folder));
    args.solutions.iter().for_each(|path| watched.add(path));
    args.rules.checker().inspect(|path| watched.add(path));
    watch::repeat(&watched, |interrupt| {
        once(args, interrupt, Some(&watched)).map(drop)
    });
    Ok(Status::Good)
}

/// One time through the command.
struct Run<'a> {
    args: &'a Args,
    host: &'a Host,
    /// That of `--tests`.
    folder: Option<&'a Path>,
    watched: Option<&'a Watched>,
    owners: HashMap<PathBuf, String>,
}

fn once(args: &Args, interrupt: Stopper, watched: Option<&Watched>) -> Result<Status> {
    let progress = Progress::new();
    let in_full = |folder: &PathBuf| {
        folder
            .canonicalize()
            .with_context(|| format!("cannot read the folder {}", folder.display()))
    };
    let folder = args.tests.as_ref().map(in_full).transpose()?;
    let folder = folder.as_deref();
    let subject = args
        .rules
        .subject(&args.common.choice, &args.solutions, folder)?;
    let settings = Settings {
        interrupt,
        ..args.common.settings(&progress)
    };
    let host = &Host::open(settings, subject.problem.memory_limit)?;
    let languages = &Languages::load()?;
    let FoundSolutions {
        mut solutions,
        left_out,
        notes,
    } = class::find(&subject.problem, languages, host, &args.solutions)?
        .or_fail(&subject.problem, &args.solutions)?;
    let copies = class::copies_in(&subject.problem, languages, &solutions);
    let run = Run {
        args,
        host,
        folder,
        watched,
        owners: solutions::owners(&solutions),
    };
    let shard = args
        .shard
        .map(|(index, count)| solutions::keep_shard(&mut solutions, index, count));
    let history = History::of(&subject.problem.folder);
    let mut report = match subject.problem.loose_tests {
        Some(_) => loose::grade(&run, solutions)?,
        None => run.grade(subject, &solutions, args.all)?,
    };
    drop(progress);
    (report.shard, report.left_out, report.copies) = (shard, left_out, copies);
    report.notes.extend(notes);
    if !report.is_loose
        && let Err(error) = history.add(&report)
    {
        console::warn(&format!(
            "this result is not kept for `judge report`: {error:#}"
        ));
    }
    if args.common.json {
        for file in report.left_out.iter().filter(|file| file.needs_attention) {
            console::warn(&format!("{} is left out: {}", file.path, file.reason));
        }
        console::print_json(&report)?;
    } else if let Some(screen) = watched.and_then(|_| watch::screen()) {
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

impl Run<'_> {
    fn grade(
        &self,
        mut subject: ResolvedProblem,
        solutions: &[Solution],
        all: bool,
    ) -> Result<Report> {
        let Run {
            args, host, folder, ..
        } = *self;
        args.rules.try_checker(&mut subject.problem, host)?;
        let problem = &subject.problem;
        let programs = &Programs::new(problem, host, folder)?.keeping_apart(self.owners.clone());
        if let Some(watched) = self.watched {
            let plans = solutions
                .iter()
                .filter_map(|solution| programs.plan(&solution.target()).ok());
            plans.for_each(|plan| plan.source_paths().for_each(|path| watched.add(path)));
            let own = problem
                .solutions_folder
                .as_deref()
                .filter(|_| args.solutions.is_empty());
            own.into_iter()
                .chain(folder)
                .for_each(|path| watched.add(path));
        }
        let selection = Selection {
            subtask: args.subtask,
            names: args.test.clone(),
            folder: folder
                .filter(|_| problem.loose_tests.is_none())
                .map(Path::to_path_buf),
            ..Selection::default()
        };
        let options = Options {
            reports_faults: true,
            policy: Policy {
                all: all || !args.test.is_empty(),
                no_cache: args.no_cache,
                ..Policy::default()
            },
            debug: args.debug,
            explain: true,
            keeps_stderr: !args.test.is_empty(),
            ..Options::default()
        };
        let grader = OpenProblem::shim(programs);
        let is_whole = args.subtask.is_none() && folder.is_none() && args.shard.is_none();
        let mut report = match solutions {
            [solution] if is_whole && !options.policy.all => {
                let history = History::of(&problem.folder);
                grader.grade_lazily(solution, options, || history.tests_to_make())?
            }
            _ => grader.grade(solutions, &selection, options)?,
        };
        report.selection.extend(args.rules.given());
        report.notes = args.rules.notes(&subject);
        suggestions::add(args, problem, programs.languages(), &mut report);
        Ok(report)
    }
}
