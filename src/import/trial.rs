//! Trying the jury's own programs on the problem, before anyone trusts its scores.

use super::Draft;
use crate::class::Solution;
use crate::fault::SplitFault;
use crate::grade::Timing;
use crate::grade::{OpenProblem, Options, Policy, SolutionResult};
use crate::problem::{GroupMember, Problem, Programs};
use crate::scoring::{Combine, Verdict};
use crate::testset::{self, Selection, TestSet};
use crate::text::{clipped, counted};
use anyhow::Result;
use serde::Serialize;
use std::collections::BTreeSet;
use std::time::Duration;

/// Of each subtask, this many of the smallest tests are tried.
const TESTS_TRIED: usize = 2;
/// One right solution may not build here, or fall short of the best score.
const SOLUTIONS_TRIED: usize = 3;
const FAST_LANGUAGES: [&str; 3] = ["cpp", "c", "rust"];

/// How one of the jury's full solutions did.
#[derive(Serialize)]
pub struct Trial {
    pub solution: String,
    pub tests: usize,
    pub full_marks: bool,
    pub verdict: Verdict,
    /// All of it in words, with the likely cause.
    pub message: String,
    /// What it got, in words, without the likely cause.
    #[serde(skip)]
    pub finding: String,
}

impl Draft<'_> {
    pub fn is_fast(&self, solution: &str) -> bool {
        let first = self
            .folder
            .join(solution)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let mut languages = first
            .chain([solution.into()])
            .filter_map(|path| Some(self.languages.of(&path)?.id.as_str()));
        languages.any(|id| FAST_LANGUAGES.contains(&id))
    }

    /// The solutions that the jury calls right: those in fast languages first, and then the model.
    pub fn right_solutions(&self) -> Vec<String> {
        let right = self
            .file
            .solution
            .iter()
            .filter(|expected| self.is_right(expected));
        let mut paths = Vec::from_iter(right.map(|expected| expected.path.clone()));
        paths.sort_by_key(|path| (!self.is_fast(path), self.file.model.as_ref() != Some(path)));
        paths
    }
}

fn collect_tests(
    draft: &mut Draft,
    selection: &dyn Fn(&Problem) -> Result<Selection>,
) -> Result<Result<TestSet>> {
    let (problem, host) = draft.open_for_running()?;
    let open = OpenProblem::new(&problem, &host)?;
    selection(&problem)
        .and_then(|selection| open.tests(&selection))
        .split_fault()
}

/// Leaves out validators that fail here on the contest's own tests, since they would stop all
/// grading.
pub fn try_validators(draft: &mut Draft) -> Result<()> {
    if draft.file.validator.is_none() {
        return Ok(());
    }
    let is_generated = draft.is_generated;
    let selection = |problem: &Problem| {
        if is_generated {
            smallest(problem, TESTS_TRIED)
        } else {
            Ok(Selection::default())
        }
    };
    let Err(error) = collect_tests(draft, &selection)? else {
        return Ok(());
    };
    draft.file.validator = None;
    draft.file.sample_validator_args.clear();
    draft
        .file
        .subtask
        .iter_mut()
        .for_each(|subtask| subtask.validator_args.clear());
    collect_tests(draft, &selection)??;
    draft.leave_out(format!(
        "The validators are not used, because they fail here: {}",
        clipped(format!("{error:#}").replace('\n', " "), 400)
    ));
    Ok(())
}

/// The smallest files of each subtask's own, or else the `generate` line that looks the smallest.
pub fn smallest(problem: &Problem, count: usize) -> Result<Selection> {
    let mut tests = testset::as_written(problem)?;
    tests.sort_by_key(|test| (test.likely_size, test.bytes));
    let mut names = BTreeSet::new();
    for subtask in &problem.subtasks {
        let own = tests
            .iter()
            .filter(|test| test.written_for.contains(&subtask.id));
        // A test that is still to be made may be a large one.
        let chosen = own
            .take(count)
            .enumerate()
            .filter(|(place, test)| *place == 0 || test.bytes.is_some());
        names.extend(chosen.map(|(_, test)| test.name.clone()));
    }
    Ok(Selection {
        names: names.into_iter().collect(),
        ..Selection::default()
    })
}

/// Grades a solution on the `count` smallest tests of each subtask.
pub fn grade(
    draft: &mut Draft,
    path: &str,
    count: usize,
    time_limit: Option<Duration>,
) -> Result<Trial> {
    let (problem, host) = draft.open_for_running()?;
    let programs = Programs::new(&problem, &host, None)?;
    let grader = OpenProblem::shim(&programs);
    let mut selection = smallest(&problem, count)?;
    if time_limit.is_some() {
        selection.names.truncate(1);
    }
    let solution = Solution::at(problem.folder.join(path));
    let options = Options {
        is_quiet: true,
        timing: time_limit.map_or(Timing::Calibrated, |limit| {
            Timing::Fixed(limit.min(problem.time_limit))
        }),
        policy: Policy {
            never_repeat: time_limit.is_some(),
            ..Policy::default()
        },
        ..Options::default()
    };
    let result = grader
        .grade(&[solution], &selection, options)?
        .solutions
        .remove(0);
    let (tests, shortfall) = (result.tests.len(), shortfall(&problem, &result));
    Ok(Trial {
        solution: path.into(),
        tests,
        full_marks: shortfall.is_none(),
        verdict: shortfall
            .as_ref()
            .map_or(Verdict::Ac, |(verdict, _)| *verdict),
        finding: shortfall.as_ref().map_or(String::new(), |(_, what)| {
            format!("The jury's {path} does not earn full marks here: {what}")
        }),
        message: match shortfall {
            None => format!(
                "The jury's {path} earns full marks on {}, the smallest of each subtask.",
                counted(tests, "test")
            ),
            Some((verdict, what)) => format!(
                "The jury's {path} does not earn full marks here: {what}. {}",
                likely_cause(verdict, &result.message)
            ),
        },
    })
}

fn shortfall(problem: &Problem, result: &SolutionResult) -> Option<(Verdict, String)> {
    let said = |message: &str| match message
        .lines()
        .find(|line| line.contains("error"))
        .unwrap_or(message)
        .trim()
    {
        "" => String::new(),
        message => format!(" ({})", clipped(message, 200)),
    };
    if let Some(test) = result.tests.iter().find(|test| test.verdict.is_failure()) {
        return Some((
            test.verdict,
            format!(
                "it gets {} on test {}{}",
                test.verdict,
                test.name,
                said(&test.message)
            ),
        ));
    } else if matches!(result.verdict, Verdict::Ce | Verdict::Je) {
        return Some((
            result.verdict,
            format!("it gets {}{}", result.verdict, said(&result.message)),
        ));
    }
    // A few tests say nothing of a sum or a mean over all of them.
    let needs_all = |id: usize| {
        let mut groups = problem
            .groups
            .iter()
            .enumerate()
            .filter(|(at, _)| problem.subtask_of(*at) == Some(id));
        groups.any(|(_, group)| {
            let is_one_group = matches!(group.members[..], [GroupMember::Group(_)]);
            !is_one_group && group.rule.combine != Combine::Min
        })
    };
    let short = result
        .subtasks
        .iter()
        .find(|subtask| subtask.verdict == Verdict::Pa && !needs_all(subtask.id))?;
    Some((
        Verdict::Pa,
        format!(
            "it scores {} of {} on subtask {}",
            short.score, short.points, short.id
        ),
    ))
}

fn likely_cause(verdict: Verdict, warnings: &str) -> &'static str {
    match verdict {
        Verdict::Re | Verdict::Tle if warnings.contains("no return statement") => {
            "One of its functions lacks a `return`, which older compilers let pass."
        }
        Verdict::Tle => {
            "This machine may be slower than the contest's; `judge calibrate` fits the limit to it."
        }
        Verdict::Ce => {
            "It may need a grader or a header that the package lacks, or an older compiler."
        }
        Verdict::Je => {
            "The checker or the interactor may follow another convention; see its `protocol`."
        }
        Verdict::Mle | Verdict::Ole => {
            "The contest's limit may have been higher than the one in problem.toml."
        }
        Verdict::Re => {
            "It may expect files, arguments or a grader that the package does not mention."
        }
        Verdict::Pa => {
            "The checker's points may be on another scale, or the jury's solution not the best."
        }
        _ => {
            "The task may need a checker, a grader or named files that the package does not \
             mention."
        }
    }
}

/// The first of the jury's full solutions that earns full marks, or else the first that does not.
pub fn try_the_jury(draft: &mut Draft) -> Result<Option<Trial>> {
    let mut first = None;
    for path in draft.right_solutions().iter().take(SOLUTIONS_TRIED) {
        let trial = grade(draft, path, TESTS_TRIED, None)?;
        if trial.full_marks {
            return Ok(Some(trial));
        }
        first.get_or_insert(trial);
    }
    Ok(first)
}
