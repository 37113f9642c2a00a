//! The title, notes and counts that the views of a report share.

use super::style::{DIM, MIXED, Page};
use crate::grade::{Report, RunOption, SolutionResult, TestResult};
use crate::scoring::Verdict;
use crate::text::counted;

pub fn title(report: &Report) -> &str {
    if report.title.is_empty() {
        &report.problem
    } else {
        &report.title
    }
}

/// Says how many of the solutions' test results came from the cache, if any did.
pub fn cached_note(solutions: &[SolutionResult]) -> Option<String> {
    let tests = solutions.iter().flat_map(|solution| &solution.tests);
    let count = tests.filter(|test| test.cached).count();
    let results = counted(count, "result");
    (count > 0).then(|| format!("{results} cached (--no-cache runs them again)"))
}

/// Draws the run's notes, and all that may make its scores differ from the contest's.
pub fn remarks(page: &mut Page, report: &Report) {
    report.notes.iter().for_each(|note| page.line(MIXED, note));
    for caveat in report.all_caveats() {
        page.line(MIXED, format!("Note: {caveat}"));
    }
    if report.scale.lower_is_better {
        page.line(DIM, "A lower score is better.");
    }
    if report
        .sandbox
        .is_some_and(|sandbox| !sandbox.landlock || !sandbox.seccomp)
    {
        page.line(MIXED, "Note: graded without the full sandbox.");
    }
    if report.selection.contains(&RunOption::Debug) {
        page.line(
            MIXED,
            "Note: built with debug checks and run under wider limits.",
        );
    }
}

/// Counts the tests that got `verdict`.
pub fn count_verdict<'a>(
    tests: impl IntoIterator<Item = &'a TestResult>,
    verdict: Verdict,
) -> usize {
    tests.into_iter().filter(|it| it.verdict == verdict).count()
}
