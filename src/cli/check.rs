//! `judge check`

use super::common::Common;
use super::console::{self, Progress};
use super::{Status, alarm};
use crate::audit::{self, Findings, Severity};
use crate::class;
use crate::class::Solution;

use crate::grade::{self, OpenProblem, Options};
use crate::host::Host;
use crate::mutants::{self, Plan};
use crate::problem::{Problem, Programs};
use crate::report::findings;
use crate::report::style::{BAD, BOLD, GOOD, PLAIN, Page};

use crate::scoring::Verdict;

use crate::testset::TestSet;
use crate::text::{counted, listed, shown};
use anyhow::{Result, bail};
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge check                       audit the problem
  judge check --record              write down what each solution gets now
  judge check --mutants             find wrong programs that the tests pass
  judge check --mutants mine.cpp    do so with mutants of one right solution
  judge check --mutants --fix       add tests that catch them")]
pub struct Args {
    /// Right solutions to make mutants of [default: all of the problem's]
    #[arg(value_name = "SOLUTION", requires = "mutants")]
    solutions: Vec<PathBuf>,
    /// Write each solution's result into problem.toml
    #[arg(long, conflicts_with = "fix")]
    record: bool,
    /// Measure the tests with small changes to right solutions
    #[arg(long)]
    mutants: bool,
    /// Add a few tests that close the holes
    #[arg(long, requires = "mutants")]
    fix: bool,
    /// The most mutants of each solution
    #[arg(long, value_name = "N", default_value_t = 100, requires = "mutants")]
    limit: usize,
    /// Chooses the mutants, and the inputs tried on them
    #[arg(long, value_name = "N", default_value_t = 1, requires = "mutants")]
    seed: u64,
    /// Seconds to search for each mutant's wrong answer
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = alarm::seconds, requires = "mutants")]
    time: Duration,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let (problem, host) = &args
        .common
        .open(&args.solutions, args.common.settings(&progress))?;
    let programs = &Programs::new(problem, host, None)?;
    let mut found = Findings::default();
    let set = audit::points_and_tests(problem, programs, host, &mut found)?;
    // With solutions named, it is only their mutants that are asked about.
    let audited = set.as_ref().filter(|_| args.solutions.is_empty());
    let graded = audited
        .map(|set| audit::audit(problem, programs, host, set, args.record, &mut found))
        .transpose()?
        .flatten();
    let recorded = graded
        .as_ref()
        .filter(|_| args.record)
        .map(|(solutions, report)| audit::record(problem, solutions, report))
        .transpose()?;

    let study = match set.as_ref().filter(|_| args.mutants) {
        Some(set) => {
            let plan = Plan {
                solutions: right_solutions(args, problem, programs, host, set, graded)?,
                limit: args.limit,
                seed: args.seed,
                time: args.time,
                fix: args.fix,
            };
            Some(mutants::run(&OpenProblem::shim(programs), set, &plan)?)
        }
        None => None,
    };
    let holes = study.as_ref().map_or(0, |study| study.holes.len());
    let added = study.as_ref().map_or(&[][..], |study| &study.added);
    drop(progress);

    let (faults, warnings) = (found.count(Severity::Fault), found.count(Severity::Warning));
    let is_clean = faults == 0 && (holes == 0 || args.fix);
    if args.common.json {
        let report = json!({"format": 1, "problem": problem.name, "clean": is_clean, "findings": found.0, "recorded": recorded, "mutants": study});
        return console::print_json(&report).map(|()| is_clean.into());
    }
    let mut page = Page::default();
    page.text(0, BOLD, &problem.title);
    page.blank();
    findings::findings(&mut page, &found);
    study
        .iter()
        .for_each(|study| findings::mutants(&mut page, study));
    page.blank();
    recorded.iter().for_each(|count| {
        page.text(
            0,
            PLAIN,
            format!(
                "Recorded {} in {}.",
                counted(*count, "changed result"),
                shown(&problem.document.path)
            ),
        )
    });
    if !added.is_empty() {
        page.text(
            0,
            PLAIN,
            format!(
                "Added {} to close the holes: {}. Each shows a kind of case that the generators \
                 lack.",
                counted(added.len(), "test"),
                listed(added)
            ),
        );
    } else if holes > 0 {
        page.text(
            0,
            PLAIN,
            "Teach the generators such cases, or add these inputs with --fix.",
        );
    }
    let holes = if args.mutants {
        format!(", {}", counted(holes, "hole"))
    } else {
        String::new()
    };
    page.text(
        0,
        if is_clean { GOOD } else { BAD }.bold(),
        format!(
            "{}, {}{holes}",
            counted(faults, "fault"),
            counted(warnings, "warning")
        ),
    );
    console::print(&page).map(|()| is_clean.into())
}

fn right_solutions(
    args: &Args,
    problem: &Problem,
    programs: &Programs,
    host: &Host,
    set: &TestSet,
    graded: Option<(Vec<Solution>, grade::Report)>,
) -> Result<Vec<PathBuf>> {
    let (solutions, report) = match graded {
        Some(graded) => graded,
        None => {
            let solutions = class::find(problem, programs.languages(), host, &args.solutions)?
                .or_fail(problem, &args.solutions)?
                .solutions;
            let report =
                OpenProblem::shim(programs).grade_on(&solutions, set, Options::default())?;
            if let Some(wrong) = report
                .solutions
                .iter()
                .find(|result| result.verdict != Verdict::Ac)
            {
                bail!(
                    "{} gets {}; mutants are made of solutions that pass everything",
                    wrong.path,
                    wrong.verdict
                );
            }
            (solutions, report)
        }
    };
    let is_right = |(solution, result): &(Solution, grade::SolutionResult)| {
        result.verdict == Verdict::Ac && solution.path.is_file()
    };
    Ok(solutions
        .into_iter()
        .zip(report.solutions)
        .filter(is_right)
        .map(|(solution, _)| solution.path)
        .collect())
}
