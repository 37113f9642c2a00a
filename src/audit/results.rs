//! Comparing the solutions' results with those that `problem.toml` records, and recording them.

use super::findings::{Findings, Severity};
use super::solutions::{Graded, left_out_notes};
use crate::class::ClassFile;
use crate::grade::SolutionResult;
use crate::problem::edit::Editor;
use crate::problem::{Expectation, Problem};
use crate::scoring::Verdict;
use crate::testset::{Origin, TestSet};
use crate::text::{clipped, counted, listed, shell_word, shown};
use anyhow::{Result, bail};

const CHECK: &str = "solutions";

/// With `is_recording`, the recorded results are about to be replaced, and are not compared.
pub fn audit(
    set: &TestSet,
    all: &[Graded],
    is_recording: bool,
    findings: &mut Findings,
) -> Result<()> {
    let (mut unrecorded, mut recorded) = (Vec::new(), 0);
    for graded in all {
        let (result, path) = (&graded.result, &graded.result.path);
        if result.verdict == Verdict::Je && result.is_unbuilt() {
            bail!("cannot grade {path}: {}", result.message);
        } else if graded.is_model {
            model(set, result, findings);
        }
        match graded.expected {
            _ if is_recording => {}
            Some(expected) => {
                recorded += 1;
                let differences = differences(expected, result).join("; ");
                if !differences.is_empty() {
                    let fix = format!(
                        "See `judge run {}`. Fix it or the tests, or accept this with --record.",
                        shell_word(path)
                    );
                    findings.defect(CHECK, format!("{path} {differences}."), &fix);
                }
            }
            None if graded.is_model => {}
            None => unrecorded.push(path),
        }
        if let Some(error) = graded.judge_error() {
            findings.defect(CHECK, error, "Fix the problem's program that failed.");
        }
    }
    if recorded > 0 {
        let count = counted(recorded, "solution");
        findings.otherwise(CHECK, format!("The recorded results hold for {count}."));
    }
    if !unrecorded.is_empty() {
        let message = format!("No result is recorded for {}.", listed(unrecorded));
        let fix = "`judge check --record` writes down what each gets now.";
        findings.warning(CHECK, message, fix);
    }
    Ok(())
}

/// Adds a finding for each solution that was left out. The model and listed files must be there.
pub fn left_out(problem: &Problem, files: &[ClassFile], findings: &mut Findings) {
    for (file, message) in left_out_notes(files) {
        let is_it = |path: &std::path::PathBuf| shown(path) == file.path;
        let is_missing = |listed: &Expectation| is_it(&listed.path) && !listed.path.exists();
        let (check, severity, fix) = if problem.expectations.iter().any(is_missing) {
            (
                CHECK,
                Severity::Defect,
                "Fix the path, or remove the entry.",
            )
        } else if problem.model.as_ref().is_some_and(is_it) {
            (
                "model",
                Severity::Defect,
                "Nothing checks the answers until it runs.",
            )
        } else {
            (
                CHECK,
                Severity::Warning,
                "Its result is not checked until it runs.",
            )
        };
        findings.add(check, severity, message, fix);
    }
}

fn model(set: &TestSet, result: &SolutionResult, findings: &mut Findings) {
    if result.verdict == Verdict::Ce {
        let message = format!("The model solution does not compile:\n{}", result.message);
        findings.defect("model", message, "Fix it.");
    }
    let tests = set.tests.iter().zip(&result.tests);
    for (test, failed) in tests.filter(|(_, result)| result.verdict.is_failure()) {
        let is_sample = test.subtasks.contains(&0);
        let fix = match (&test.origin, failed.verdict) {
            (Origin::File(path), Verdict::Wa | Verdict::Pa) => {
                format!("Fix the answer beside {}, or the model.", shown(path))
            }
            _ => "Fix the model solution, or the limits.".into(),
        };
        let message = format!(
            "The model solution gets {} on {} {}: {}",
            failed.verdict,
            if is_sample { "sample" } else { "test" },
            test.name,
            clipped(&failed.message, 200)
        );
        findings.defect("model", message, &fix);
    }
    let message = "The model solution agrees with the samples and all other answers.";
    findings.otherwise("model", message);
}

/// Whether the solution gets one of the verdicts of its `fails_with`.
fn fails_as_listed(expected: &Expectation, result: &SolutionResult) -> bool {
    let is_listed = |verdict: Verdict| expected.fails_with.contains(&verdict.to_string());
    is_listed(result.verdict) || result.tests.iter().any(|test| is_listed(test.verdict))
}

/// Lists how `result` differs from `expected`, as phrases that follow the solution's name.
fn differences(expected: &Expectation, result: &SolutionResult) -> Vec<String> {
    let mut all = Vec::new();
    let is_built = result.verdict != Verdict::Ce;
    for subtask in result.subtasks.iter().filter(|_| is_built) {
        let (id, verdict) = (subtask.id, subtask.verdict);
        match expected.passes.as_ref().map(|passes| passes.contains(&id)) {
            _ if expected.may_pass.contains(&id) => {}
            Some(true) if verdict != Verdict::Ac => {
                all.push(format!(
                    "gets {verdict} on subtask {id}, which it should pass"
                ));
            }
            Some(false) if verdict == Verdict::Ac && id > 0 => {
                all.push(format!("passes subtask {id}, which it should fail"));
            }
            _ => {}
        }
    }
    if !fails_as_listed(expected, result) {
        let (message, wanted) = (clipped(&result.message, 200), &expected.fails_with);
        if !is_built {
            all.push(format!("does not compile: {message}"));
        } else if !wanted.is_empty() {
            let wanted = wanted.join(" or ");
            all.push(format!("gets {}, but should get {wanted}", result.verdict));
        }
    }
    if let Some(score) = expected.score
        && (score - result.score).abs() > 1e-6
    {
        all.push(format!("scores {}, not {score}", result.score));
    }
    all
}

/// Writes each solution's result into `problem.toml`. Returns how many entries changed.
pub fn record(problem: &Problem, all: &[Graded]) -> Result<usize> {
    let (mut editor, mut changed) = (Editor::new(problem)?, 0);
    for graded in all.iter().filter(|graded| graded.judge_error().is_none()) {
        let (expected, result) = (graded.expected, &graded.result);
        let is_up_to_date = |own: &Expectation| {
            (own.passes.is_some() || own.score.is_some() || !own.fails_with.is_empty())
                && differences(own, result).is_empty()
        };
        if expected.is_some_and(is_up_to_date) {
            continue;
        }
        let is_partial = result.subtasks.iter().any(|own| own.verdict == Verdict::Pa);
        let has_score = is_partial || expected.is_some_and(|own| own.score.is_some());
        let fails_with: Option<&[&str]> = match expected {
            Some(expected) if fails_as_listed(expected, result) => None,
            _ if result.verdict == Verdict::Ce => Some(&["CE"]),
            _ => Some(&[]),
        };
        let score = has_score.then_some(result.score);
        editor.record(&graded.solution.path, &result.passed(), score, fails_with)?;
        changed += 1;
    }
    if changed > 0 {
        editor.save()?;
    }
    Ok(changed)
}
