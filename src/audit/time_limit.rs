//! Finding the range of time limits in which every solution keeps its result.

use super::findings::Findings;
use super::solutions::{Graded, grade};
use crate::grade::{OpenProblem, Options, SubtaskResult, Timing};
use crate::problem::Task;
use crate::scoring::{Verdict, rounded};
use crate::testset::TestSet;
use anyhow::Result;
use std::time::Duration;

/// A limit closer than this factor to either end of its range draws a warning.
const MARGIN: f64 = 1.5;
/// Slow solutions are run again with this many times the limit, to see how slow they are.
const PROBE_FACTOR: f64 = 2.0;

/// Whether `graded` should pass `subtask`. An unlisted solution should keep what it gets now.
fn should_pass(graded: &Graded, subtask: &SubtaskResult) -> Option<bool> {
    let is_unlisted = subtask.id > 0 && graded.expected.is_none();
    let listed = graded.must_pass(subtask.id);
    listed
        .or(graded.is_model.then_some(true))
        .or(is_unlisted.then_some(subtask.verdict == Verdict::Ac))
        .filter(|_| !graded.may_pass(subtask.id))
}

pub fn audit(
    open: &OpenProblem,
    set: &TestSet,
    all: &[Graded],
    findings: &mut Findings,
) -> Result<()> {
    let problem = open.problem();
    if matches!(problem.task, Task::OutputOnly) {
        return Ok(());
    }
    // Each end of the range is a factor of the limit, so that limits for languages scale along.
    let ((mut low, mut low_by), (mut high, mut high_by)) = ((0.0, None), (PROBE_FACTOR, None));
    let mut has_slow_solution = false;
    for graded in all.iter().filter(|own| own.result.time_limit_ms > 0.0) {
        let (result, limit_ms) = (&graded.result, graded.result.time_limit_ms);
        let is_slow =
            |own: &SubtaskResult| own.verdict == Verdict::Tle && should_pass(graded, own).is_some();
        let mut probe = None;
        if result.subtasks.iter().any(is_slow) {
            let mut options = Options::default();
            options.policy.never_repeat = true;
            options.timing = Timing::Fixed(Duration::from_secs_f64(limit_ms * PROBE_FACTOR / 1e3));
            probe = grade(open, std::slice::from_ref(&graded.solution), set, options)?.pop();
        }
        let measured = probe.as_ref().unwrap_or(graded);
        for (subtask, first) in measured.result.subtasks.iter().zip(&result.subtasks) {
            let (factor, by) = (measured.slowest_ms(subtask) / limit_ms, Some(&result.path));
            has_slow_solution |= subtask.verdict == Verdict::Tle;
            match (should_pass(graded, first), subtask.verdict) {
                (Some(true), Verdict::Ac | Verdict::Tle) if factor > low => {
                    (low, low_by) = (factor, by)
                }
                (Some(false), Verdict::Ac) if factor < high => (high, high_by) = (factor, by),
                _ => {}
            }
        }
    }
    let Some(low_by) = low_by else { return Ok(()) };
    let limit = rounded(problem.time_limit.as_secs_f64() * problem.time_factor, 6);
    let [min, max, raised, lowered] = [low, high, low * MARGIN, high / MARGIN]
        .map(|factor| format!("{} s", rounded(factor * limit, 3)));
    let upper = match high_by {
        Some(path) => format!("{max} ({path})"),
        None if has_slow_solution => format!("over {max}"),
        None => "any higher limit".into(),
    };
    if low >= high {
        let message = format!(
            "No time limit gives every expected result: {low_by} needs {min}, but the limit must \
             be under {upper}."
        );
        findings.warning("time", message, "Make the tests tell the two apart.");
        return Ok(());
    }
    let message = format!("The results hold for a time limit from {min} ({low_by}) to {upper}.");
    findings.otherwise("time", message);
    let near = format!("The time limit of {limit} s is near the");
    if low * MARGIN > 1.0 {
        let message = format!("{near} lower end: {low_by} takes {min}.");
        let fix =
            format!("Raise it to {raised} or more, or a slower machine will fail that solution.");
        findings.warning("time", message, &fix);
    }
    if let Some(path) = high_by.filter(|_| high < MARGIN) {
        let message = format!("{near} upper end: {path} should fail, and takes {max}.");
        let fix = format!(
            "Lower it to {lowered} or less, or add harder tests, or a faster machine will pass \
             that solution."
        );
        findings.warning("time", message, &fix);
    }
    Ok(())
}
