//! `judge stress`

mod keeping;
mod notes;
mod showing;

use super::Status;
use super::alarm::{self, Alarm};
use super::common::Common;
use super::console::Progress;
use super::overrides::OverrideArgs;
use crate::grade::OpenProblem;
use crate::grade::{Failure, Report, TestRunner};
use crate::history::{self, History};
use crate::host::Host;
use crate::problem::{Problem, Programs, Task};
use crate::scoring::Verdict;
use crate::stress::{Binaries, Found, SMALL_BYTES, Session, reference};
use crate::testset::{Purpose, Selection, Test};
use crate::text::shown;
use anyhow::{Result, bail};
use std::path::PathBuf;
use std::slice;
use std::time::Duration;

const SEARCH_TIME: Duration = Duration::from_secs(10);
const SHRINK_TIME: Duration = Duration::from_secs(45);
/// So many of the latest runs are read for the tests that a solution has failed.
const RUNS_RECALLED: usize = 3;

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
    /// Add the input to the problem's own tests
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    rules: OverrideArgs,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let mut subject = args
        .rules
        .request(&args.common.choice)
        .resolve(slice::from_ref(&args.solution), None)?;
    if let (Some(against), Some(_)) = (&args.against, &subject.problem.loose_tests) {
        subject = args
            .rules
            .request(&args.common.choice)
            .loose(&[&args.solution, against], None)?;
    }
    check_needs(args, &subject.problem)?;
    let host = &Host::open(
        args.common.settings(&progress),
        subject.problem.memory_limit,
    )?;
    subject.detect_protocol(host)?;
    let problem = &subject.problem;
    let session = Session {
        problem,
        programs: &Programs::new(problem, host, None)?,
        host,
        solution: &args.solution,
        against: args.against.as_deref(),
        jurys_reference: None,
        generator: args.generator.as_deref(),
        subtask: args.subtask,
        seed: args.seed.unwrap_or_else(|| fastrand::u64(..1_000_000)),
        search_time: args.time.unwrap_or(SEARCH_TIME),
        shrink_time: args.time.unwrap_or(SHRINK_TIME),
    };
    let tests = tests(&session)?;
    let jurys_reference = match args.against {
        Some(_) => None,
        None => reference::choose(problem, session.programs, host, &args.solution, &tests)?,
    };
    let session = &Session {
        jurys_reference,
        ..session
    };
    let cast = session.build()?;
    session.build_helpers(&tests)?;
    let alarm = Alarm::catching_ctrl_c()?;
    let conclusion = &session.run(&cast, &tests, &alarm)?;
    let mut notes = notes::of(session, conclusion, alarm.was_pressed());
    notes.extend(subject.notes());
    let Some((discovery, _)) = &conclusion.failure else {
        drop(progress);
        if alarm.was_pressed() && conclusion.tried.total() == 0 {
            bail!("the search was interrupted before any input had been tried");
        }
        notes::check_something_was_tried(session, conclusion, &tests)?;
        let own = tests
            .iter()
            .filter(|test| args.subtask.is_none_or(|id| test.subtasks.contains(&id)));
        return showing::nothing_found(session, conclusion, own.count(), &notes, args.common.json);
    };
    let failure = explain(session, &cast, &discovery.found, !alarm.was_pressed())?;
    let kept = keeping::keep(
        session, conclusion, discovery, &tests, args.save, &mut notes,
    )?;
    drop(progress);
    showing::found(session, conclusion, discovery, failure, &kept, &notes, args)
}

/// Says in one message all that is missing.
fn check_needs(args: &Args, problem: &Problem) -> Result<()> {
    if matches!(problem.task, Task::OutputOnly) {
        bail!(
            "{} is an output-only task, so there is no program to try inputs on; use `judge run`",
            problem.name
        );
    }
    args.subtask.map(|id| problem.subtask(id)).transpose()?;
    let given = [
        Some(&args.solution),
        args.against.as_ref(),
        args.generator.as_ref(),
    ];
    let absent = given.into_iter().flatten().filter(|path| !path.exists());
    let mut needs: Vec<String> = absent
        .map(|path| format!("{}, which is not there; check the path", shown(path)))
        .collect();
    let listed = problem
        .subtasks
        .iter()
        .any(|subtask| !subtask.tests.is_empty() || !subtask.generate.is_empty());
    let has_tests = problem
        .loose_tests
        .as_ref()
        .map_or(listed || !problem.shared_tests.is_empty(), |tests| {
            !tests.is_empty()
        });
    let can_answer = args.against.is_some()
        || problem
            .model
            .iter()
            .chain(problem.full_solutions())
            .next()
            .is_some()
        || !problem.needs_answers();
    if !can_answer && (problem.loose_tests.is_some() || !has_tests) {
        needs.push(
            "a solution that you trust, such as a brute force: add --against brute.cpp".into(),
        );
    }
    if !has_tests && problem.input.is_none() && args.generator.is_none() {
        let sample = match problem.loose_tests {
            Some(_) => "put a sample beside the solution, such as 1.in or test/sample-1.in",
            None => "list a sample in problem.toml, under `samples`",
        };
        needs.push(format!(
            "inputs to start from: {sample}, or add\n    --gen gen.py, a program that prints an \
             input and takes a seed as its first argument"
        ));
    }
    match (&needs[..], &problem.loose_tests) {
        ([], _) => Ok(()),
        (_, None) => bail!("`judge stress` needs:\n  - {}", needs.join("\n  - ")),
        (_, Some(_)) => bail!(
            "there is no problem.toml here or above, so `judge stress` needs:\n  - {}\nOr name a \
             problem with --problem.",
            needs.join("\n  - ")
        ),
    }
}

/// The smallest first, but large ones that the solution has lately failed before the other large
/// ones, since there may not be time for all.
fn tests(session: &Session) -> Result<Vec<Test>> {
    let Session {
        problem, programs, ..
    } = *session;
    // What sets a subtask apart shows only beside the others' tests.
    let subtask = session.subtask.filter(|_| problem.input.is_some());
    let selection = Selection {
        subtask,
        purpose: Purpose::Searching,
        ..Selection::default()
    };
    let mut tests = OpenProblem::shim(programs).tests(&selection)?.tests;
    let files = History::of(&problem.folder).files()?;
    let reports = files
        .iter()
        .rev()
        .take(RUNS_RECALLED)
        .flat_map(|file| history::read::<Report>(file));
    let own = reports
        .flat_map(|report| report.solutions)
        .filter(|result| result.path == shown(session.solution));
    let failed: Vec<String> = own
        .flat_map(|result| result.tests)
        .filter(|test| test.verdict.is_failure())
        .map(|test| test.name)
        .collect();
    tests.sort_by_key(|test| test.input.size > SMALL_BYTES as u64 && !failed.contains(&test.name));
    Ok(tests)
}

fn explain(session: &Session, cast: &Binaries, found: &Found, may_debug: bool) -> Result<Failure> {
    let Session {
        problem,
        programs,
        host,
        ..
    } = *session;
    let runner = &TestRunner::new(problem, programs, &host.sandbox);
    found.with_case(|case| {
        let wants_debug = found.result.verdict == Verdict::Re && may_debug;
        let debug = wants_debug
            .then(|| runner.debug_run(session.solution, case))
            .transpose()?;
        Ok(Failure {
            debug: debug.flatten(),
            ..runner.explain(&cast.solution, case, !found.is_costly())?
        })
    })
}
