//! Auditing what the solutions get, and the range of time limits in which that holds.

use super::findings::Findings;
use crate::class::Solution;
use crate::grade::Timing;
use crate::grade::{self, OpenProblem, Options, Report, SolutionResult, SubtaskResult};
use crate::problem::edit::Editor;
use crate::problem::{Expectation, Problem, Task};
use crate::scoring::{Verdict, rounded};
use crate::testset::{Origin, TestSet};
use crate::text::{clipped, counted, listed, shell_word, shown};
use anyhow::Result;

/// A limit closer than this factor to either end of its range draws a warning.
const MARGIN: f64 = 1.5;
/// Slow solutions are run again with this many times the limit, to see how slow they are.
const PROBE_FACTOR: u32 = 2;

fn expectation<'a>(problem: &'a Problem, solution: &Solution) -> Option<&'a Expectation> {
    problem
        .expectations
        .iter()
        .find(|expectation| expectation.path == solution.path)
}

/// `solutions` are the problem's own, if it has any.
pub fn audit(
    problem: &Problem,
    grader: &OpenProblem,
    solutions: Option<Vec<Solution>>,
    set: &TestSet,
    is_recording: bool,
    findings: &mut Findings,
) -> Result<Option<(Vec<Solution>, Report)>> {
    for gone in problem
        .expectations
        .iter()
        .filter(|expectation| !expectation.path.exists())
    {
        findings.fault(
            "solutions",
            format!(
                "{} has a [[solution]] entry, but does not exist.",
                shown(&gone.path)
            ),
            "Mend the path, or remove the entry.",
        );
    }
    let Some(solutions) = solutions else {
        findings.warning(
            "solutions",
            "There are no solutions to try on the tests.".into(),
            "Put some in solutions/, and name the right one as `model`.",
        );
        return Ok(None);
    };
    let report = grader.grade_on(&solutions, set, Options::default())?;
    if let Some(broken) = report.solutions.iter().find(|result| {
        result.verdict == Verdict::Je && !result.message.is_empty() && result.time_limit_ms == 0.0
    }) {
        anyhow::bail!("cannot grade {}: {}", broken.path, broken.message);
    }
    let (mut unrecorded, mut recorded) = (Vec::new(), 0);
    for (solution, result) in solutions.iter().zip(&report.solutions) {
        let is_model = problem.model.as_ref() == Some(&solution.path);
        if is_model {
            model(set, result, findings);
        }
        match expectation(problem, solution) {
            _ if is_recording => {}
            Some(expected) => {
                compare(expected, result, findings);
                recorded += 1;
            }
            None if is_model => {}
            None => unrecorded.push(&result.path),
        }
        if let Some(test) = result.tests.iter().find(|test| test.verdict == Verdict::Je) {
            findings.fault(
                "solutions",
                format!(
                    "{} gets JE on test {}: {}",
                    result.path, test.name, test.message
                ),
                "Mend that program of the problem's.",
            );
        }
    }
    if recorded > 0 {
        findings.otherwise(
            "solutions",
            format!(
                "The recorded results hold for {}.",
                counted(recorded, "solution")
            ),
        );
    }
    if !unrecorded.is_empty() {
        findings.warning(
            "solutions",
            format!("No result is recorded for {}.", listed(unrecorded)),
            "`judge check --record` writes down what each gets now.",
        );
    }
    if !matches!(problem.task, Task::OutputOnly) {
        time_range(problem, grader, set, &solutions, &report, findings)?;
    }
    Ok(Some((solutions, report)))
}

fn model(set: &TestSet, result: &SolutionResult, findings: &mut Findings) {
    if result.verdict == Verdict::Ce {
        findings.fault(
            "model",
            format!("The model solution does not compile:\n{}", result.message),
            "Mend it.",
        );
    }
    for (test, failed) in set
        .tests
        .iter()
        .zip(&result.tests)
        .filter(|(_, result)| result.verdict.is_failure())
    {
        let kind = if test.subtasks.contains(&0) {
            "sample"
        } else {
            "test"
        };
        let fix = match (&test.origin, failed.verdict) {
            (Origin::File(path), Verdict::Wa | Verdict::Pa) => {
                format!(
                    "Mend the answer beside {}, or the model solution.",
                    shown(path)
                )
            }
            _ => "Mend the model solution, or the limits.".into(),
        };
        findings.fault(
            "model",
            format!(
                "The model solution gets {} on {kind} {}: {}",
                failed.verdict,
                test.name,
                clipped(&failed.message, 200)
            ),
            &fix,
        );
    }
    findings.otherwise(
        "model",
        "The model solution agrees with the samples and all other answers.".into(),
    );
}

fn has_wanted_failure(expected: &Expectation, result: &SolutionResult) -> bool {
    let mut verdicts = result
        .tests
        .iter()
        .map(|test| test.verdict)
        .chain([result.verdict]);
    verdicts.any(|verdict| expected.fails_with.contains(&verdict.to_string()))
}

fn compare(expected: &Expectation, result: &SolutionResult, findings: &mut Findings) {
    let mut differences = Vec::new();
    let is_fixed = |subtask: &&SubtaskResult| !expected.may_pass.contains(&subtask.id);
    for subtask in result
        .subtasks
        .iter()
        .filter(is_fixed)
        .filter(|_| result.verdict != Verdict::Ce)
    {
        match expected
            .passes
            .as_ref()
            .map(|passes| passes.contains(&subtask.id))
        {
            Some(true) if subtask.verdict != Verdict::Ac => differences.push(format!(
                "gets {} on subtask {}, which it should pass",
                subtask.verdict, subtask.id
            )),
            Some(false) if subtask.verdict == Verdict::Ac && subtask.id > 0 => differences.push(
                format!("passes subtask {}, which it should fail", subtask.id),
            ),
            _ => {}
        }
    }
    let has_wanted_failure = has_wanted_failure(expected, result);
    if result.verdict == Verdict::Ce && !has_wanted_failure {
        differences.push(format!(
            "does not compile: {}",
            clipped(&result.message, 200)
        ));
    } else if !expected.fails_with.is_empty() && !has_wanted_failure {
        differences.push(format!(
            "gets {}, but should get {}",
            result.verdict,
            expected.fails_with.join(" or ")
        ));
    }
    if let Some(score) = expected
        .score
        .filter(|score| (score - result.score).abs() > 1e-6)
    {
        differences.push(format!("scores {}, not {score}", result.score));
    }
    if !differences.is_empty() {
        let fix = format!(
            "See `judge run {}`. Mend it or the tests, or accept this with --record.",
            shell_word(&result.path)
        );
        findings.fault(
            "solutions",
            format!("{} {}.", result.path, differences.join("; ")),
            &fix,
        );
    }
}

/// The slowest test of a subtask, as a share of the solution's time limit.
fn slowest(result: &SolutionResult, subtask: &SubtaskResult) -> f64 {
    let names: std::collections::HashSet<&String> = subtask.tests.iter().collect();
    result
        .tests
        .iter()
        .filter(|test| names.contains(&test.name))
        .map(|test| test.cpu_ms)
        .fold(0.0, f64::max)
        / result.time_limit_ms
}

fn time_range(
    problem: &Problem,
    grader: &OpenProblem,
    set: &TestSet,
    solutions: &[Solution],
    report: &Report,
    findings: &mut Findings,
) -> Result<()> {
    // Each end as a factor of the limit, with the solution that sets it. Limits for languages scale
    // along.
    let (mut low, mut high) = ((0.0, ""), (f64::from(PROBE_FACTOR), ""));
    let mut has_slow_solution = false;
    for (solution, result) in solutions
        .iter()
        .zip(&report.solutions)
        .filter(|(_, result)| result.time_limit_ms > 0.0)
    {
        let expected = expectation(problem, solution);
        let should_pass = |subtask: &SubtaskResult| match expected
            .and_then(|expected| expected.passes.as_ref())
        {
            _ if expected.is_some_and(|expected| expected.may_pass.contains(&subtask.id)) => None,
            Some(passes) if subtask.id > 0 => Some(passes.contains(&subtask.id)),
            _ if problem.model.as_ref() == Some(&solution.path) => Some(true),
            _ => (subtask.id > 0 && expected.is_none()).then_some(subtask.verdict == Verdict::Ac),
        };
        let is_slow = result
            .subtasks
            .iter()
            .any(|subtask| subtask.verdict == Verdict::Tle && should_pass(subtask).is_some());
        let time_limit =
            std::time::Duration::from_secs_f64(result.time_limit_ms / 1000.0) * PROBE_FACTOR;
        let options = Options {
            policy: grade::Policy {
                never_repeat: true,
                ..Default::default()
            },
            ..Options::default()
        };
        let probe = is_slow
            .then(|| {
                grader.grade_on(
                    std::slice::from_ref(solution),
                    set,
                    Options {
                        timing: Timing::Fixed(time_limit),
                        ..options
                    },
                )
            })
            .transpose()?;
        let (measured, scale) = probe.as_ref().map_or((result, 1.0), |probe| {
            (&probe.solutions[0], f64::from(PROBE_FACTOR))
        });
        for (subtask, first) in measured.subtasks.iter().zip(&result.subtasks) {
            let share = (slowest(measured, subtask) * scale, result.path.as_str());
            has_slow_solution |= subtask.verdict == Verdict::Tle;
            match (should_pass(first), subtask.verdict) {
                (Some(true), Verdict::Ac | Verdict::Tle) if share.0 > low.0 => low = share,
                (Some(false), Verdict::Ac) if share.0 < high.0 => high = share,
                _ => {}
            }
        }
    }
    let limit = rounded(problem.time_limit.as_secs_f64() * problem.time_factor, 6);
    let seconds = |factor: f64| format!("{} s", rounded(factor * limit, 3));
    let upper = match high.1 {
        "" if has_slow_solution => format!("over {}", seconds(high.0)),
        "" => "any higher limit".into(),
        path => format!("{} ({path})", seconds(high.0)),
    };
    if low.1.is_empty() {
        return Ok(());
    } else if low.0 >= high.0 {
        let message = format!(
            "No time limit gives every expected result: {} needs {}, but the limit must be under \
             {upper}.",
            low.1,
            seconds(low.0)
        );
        findings.warning("time", message, "Make the tests tell the two apart.");
        return Ok(());
    }
    findings.otherwise(
        "time",
        format!(
            "The results hold for a time limit from {} ({}) to {upper}.",
            seconds(low.0),
            low.1
        ),
    );
    if low.0 * MARGIN > 1.0 {
        let fix = format!(
            "Raise it to {} or more, or a slower machine will fail that solution.",
            seconds(low.0 * MARGIN)
        );
        findings.warning(
            "time",
            format!(
                "The time limit of {limit} s is near the lower end: {} takes {}.",
                low.1,
                seconds(low.0)
            ),
            &fix,
        );
    }
    if high.0 < MARGIN {
        let fix = format!(
            "Lower it to {} or less, or add harder tests, or a faster machine will pass that \
             solution.",
            seconds(high.0 / MARGIN)
        );
        findings.warning(
            "time",
            format!(
                "The time limit of {limit} s is near the upper end: {} should fail, and takes {}.",
                high.1,
                seconds(high.0)
            ),
            &fix,
        );
    }
    Ok(())
}

/// Writes what each solution got into `problem.toml`. Returns how many entries changed.
pub fn record(problem: &Problem, solutions: &[Solution], report: &Report) -> Result<usize> {
    let mut editor = Editor::new(problem)?;
    let mut changed = 0;
    for (solution, result) in solutions
        .iter()
        .zip(&report.solutions)
        .filter(|(_, result)| result.verdict != Verdict::Je)
    {
        let mut differences = Findings::default();
        let expected = expectation(problem, solution)
            .inspect(|expected| compare(expected, result, &mut differences));
        if expected.is_none_or(|expected| {
            expected.passes.is_none() && expected.score.is_none() && expected.fails_with.is_empty()
        }) || !differences.0.is_empty()
        {
            let is_partial = result
                .subtasks
                .iter()
                .any(|subtask| subtask.verdict == Verdict::Pa);
            let has_score = is_partial || expected.is_some_and(|expected| expected.score.is_some());
            let fails_with: Option<&[&str]> = match expected {
                Some(expected) if has_wanted_failure(expected, result) => None,
                _ if result.verdict == Verdict::Ce => Some(&["CE"]),
                _ => Some(&[]),
            };
            editor.record(
                &solution.path,
                &result.passed(),
                has_score.then_some(result.score),
                fails_with,
            )?;
            changed += 1;
        }
    }
    if changed > 0 {
        editor.save()?;
    }
    Ok(changed)
}
