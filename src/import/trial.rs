//! The trial: grading one of the jury's solutions on a few small tests, to see that all works.

use super::builder::ProblemBuilder;
use crate::class::Solution;
use crate::grade::{Options, SolutionResult, Timing};
use crate::problem::{GroupMember, Problem};
use crate::scoring::{Combine, Verdict};
use crate::testset::{self, Selection};
use crate::text::{clipped, counted};
use anyhow::{Context, Result};
use serde::Serialize;
use std::collections::BTreeSet;
use std::time::Duration;

/// How one of the jury's full solutions did on the imported problem.
#[derive(Serialize)]
pub struct Trial {
    pub solution: String,
    pub tests: usize,
    pub full_marks: bool,
    pub verdict: Verdict,
    /// The outcome in words, with the likely cause of a failure.
    pub message: String,
    /// The outcome in words, without the likely cause.
    #[serde(skip)]
    pub finding: String,
}

/// The tests that a trial runs.
pub(super) enum Scope {
    /// This many of the smallest tests of each subtask.
    EachSubtask(usize),
    /// One small test, for a second at most. With a wrong wiring both sides wait until the limit.
    OneQuickTest,
}

/// Selects the `count` smallest files of each subtask, or else the `generate` line that looks the
/// smallest.
pub(super) fn smallest(problem: &Problem, count: usize) -> Result<Selection> {
    let mut tests = testset::as_written(problem)?;
    tests.sort_by_key(|test| (test.likely_size, test.bytes));
    let mut names = BTreeSet::new();
    for id in problem.subtasks.iter().map(|subtask| subtask.id) {
        let own = tests.iter().filter(|test| test.written_for.contains(&id));
        for (rank, test) in own.take(count).enumerate() {
            // A generated test may turn out large, so only the first is taken.
            if rank == 0 || test.bytes.is_some() {
                names.insert(test.name.clone());
            }
        }
    }
    Ok(Selection {
        names: names.into_iter().collect(),
        ..Selection::default()
    })
}

/// Grades the solution at `path`, in the problem's folder, on the problem as it stands.
pub(super) fn grade(builder: &mut ProblemBuilder, path: &str, scope: Scope) -> Result<Trial> {
    let staging = &builder.context.staging;
    builder.with_problem(|open| {
        let problem = open.problem();
        let mut options = Options::default();
        let selection = match scope {
            Scope::EachSubtask(count) => smallest(problem, count)?,
            Scope::OneQuickTest => {
                options.timing = Timing::Fixed(problem.time_limit.min(Duration::from_secs(1)));
                options.policy.never_repeat = true;
                let mut selection = smallest(problem, 1)?;
                selection.names.truncate(1);
                selection
            }
        };
        let solution = Solution::at(problem.folder.join(path));
        let report = open.grade(&[solution], &selection, options);
        let report = report.with_context(|| format!("cannot try the jury's {path}"))?;
        let result = &report.solutions[0];
        let failure = failure(problem, result, |message| staging.hide_paths(message));
        let tests = counted(result.tests.len(), "test");
        let finding = match &failure {
            None => format!("earns full marks on {tests}, the smallest of each subtask"),
            Some((_, what)) => format!("does not earn full marks here: {what}"),
        };
        let finding = format!("The jury's {path} {finding}");
        let verdict = failure.map(|(verdict, _)| verdict);
        Ok(Trial {
            solution: path.into(),
            tests: result.tests.len(),
            full_marks: verdict.is_none(),
            verdict: verdict.unwrap_or(Verdict::Ac),
            message: match verdict {
                None => format!("{finding}."),
                Some(verdict) => format!("{finding}. {}", likely_cause(verdict, &result.message)),
            },
            finding,
        })
    })
}

/// Returns how a solution misses full marks, if it does: its verdict, and a phrase for the user.
fn failure(
    problem: &Problem,
    result: &SolutionResult,
    hide_paths: impl Fn(&str) -> String,
) -> Option<(Verdict, String)> {
    let gets = |verdict: Verdict, place: &str, message: &str| {
        // Of a compiler's many lines, the first error says the most.
        let line = message.lines().find(|line| line.contains("error"));
        let detail = match line.unwrap_or(message).trim() {
            "" => String::new(),
            detail => format!(" ({})", clipped(hide_paths(detail), 200)),
        };
        Some((verdict, format!("it gets {verdict}{place}{detail}")))
    };
    if let Some(test) = result.tests.iter().find(|test| test.verdict.is_failure()) {
        let place = format!(" on test {}", test.name);
        return gets(test.verdict, &place, &test.message);
    } else if matches!(result.verdict, Verdict::Ce | Verdict::Je) {
        return gets(result.verdict, "", &result.message);
    }
    // A few tests say nothing of a sum or a mean over all of them.
    let needs_all_tests = |id: usize| {
        problem.groups.iter().enumerate().any(|(at, group)| {
            let is_wrapper = matches!(group.members[..], [GroupMember::Group(_)]);
            problem.subtask_of(at) == Some(id) && !is_wrapper && group.rule.combine != Combine::Min
        })
    };
    let mut subtasks = result.subtasks.iter();
    let short = subtasks.find(|it| it.verdict == Verdict::Pa && !needs_all_tests(it.id))?;
    let (score, points, id) = (short.score, short.points, short.id);
    let what = format!("it scores {score} of {points} on subtask {id}");
    Some((Verdict::Pa, what))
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
            "The checker or the interactor may follow another protocol; see its `protocol`."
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
