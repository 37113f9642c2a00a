//! Auditing the checker: it must accept the jury's answers, and refuse nonsense without breaking.

use super::findings::{Findings, Severity};
use crate::grade::TestRunner;
use crate::problem::Problem;
use crate::progress::{Event, Workers};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::testset::{Test, TestSet};
use crate::text::clipped;
use anyhow::Result;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Bad outputs are tried on this many of the smallest tests, and as many more spread over the rest.
const TESTS_TRIED: usize = 6;

/// Half of a number can be another right answer, so this is a fault only if it is always accepted.
const HALF_A_WORD: &str = "a cut-off answer of one word";

fn bad_outputs(answer: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let answer = answer.trim_ascii_end();
    let mut outputs = vec![
        ("garbage output", b"%garbage% -- not an answer\n".repeat(3)),
        ("binary garbage", (0..=255).rev().collect()),
        ("a huge number", [&b"-"[..], &[b'9'; 400], b"\n"].concat()),
    ];
    outputs.extend((!answer.is_empty()).then(|| ("empty output", Vec::new())));
    let between_words = answer[..answer.len() / 2]
        .iter()
        .rposition(u8::is_ascii_whitespace)
        .or(answer.iter().position(u8::is_ascii_whitespace));
    match between_words {
        Some(cut) => outputs.push(("a cut-off answer", answer[..cut].to_vec())),
        // A shortened decimal may well be within the tolerance.
        None if answer.len() > 1 && !answer.contains(&b'.') => {
            outputs.push((HALF_A_WORD, answer[..answer.len() / 2].to_vec()))
        }
        None => {}
    }
    outputs
}

/// If it is not, every other check would only repeat that.
pub fn is_called_rightly(
    problem: &Problem,
    runner: &TestRunner,
    set: &TestSet,
    findings: &mut Findings,
) -> Result<bool> {
    let test = set.tests.first().filter(|_| problem.needs_answers());
    let fault = test
        .map(|test| runner.checker.miscalled(test.case()))
        .transpose()?
        .flatten();
    let fix = "Mend this first: the other checks need the checker.";
    Ok(fault
        .map(|fault| findings.fault("checker", fault, fix))
        .is_none())
}

pub fn audit(
    problem: &Problem,
    runner: &TestRunner,
    workers: &Workers,
    set: &TestSet,
    findings: &mut Findings,
) -> Result<()> {
    if !problem.needs_answers() {
        return Ok(());
    }
    workers.tell(Event::Stage {
        name: "trying the checker",
        steps: set.tests.len(),
    });
    let stride = set.tests.len().div_ceil(TESTS_TRIED);
    let numbered: Vec<(usize, &Test)> = set.tests.iter().enumerate().collect();
    let refuses_half_words = AtomicBool::new(false);
    let complaints = workers.map(&numbered, |(index, test)| {
        workers.tell(Event::Advanced(1));
        let mut complaints = Vec::new();
        let ruling = runner.check(test.case(), &test.answer.open()?)?;
        if ruling.verdict != Verdict::Ac {
            complaints.push((
                "does not accept the jury's own answer".to_owned(),
                &test.name,
                ruling.message,
            ));
        }
        let outputs = if *index < TESTS_TRIED || index % stride == 0 {
            bad_outputs(&test.answer.read()?)
        } else {
            Vec::new()
        };
        for (what, output) in outputs {
            let ruling = runner.check(test.case(), &MemoryFile::new(&output)?.hashed.open()?)?;
            match ruling.verdict {
                Verdict::Je => {
                    complaints.push((format!("crashes on {what}"), &test.name, ruling.message))
                }
                Verdict::Ac => complaints.push((
                    format!("accepts {what}"),
                    &test.name,
                    format!("`{}`", clipped(&output, 40)),
                )),
                Verdict::Pa if what.contains("garbage") || output.is_empty() => complaints.push((
                    format!("gives points for {what}"),
                    &test.name,
                    ruling.message,
                )),
                _ => drop(refuses_half_words.fetch_or(what == HALF_A_WORD, Relaxed)),
            }
        }
        Ok(complaints)
    })?;
    let mut said = Vec::new();
    for (complaint, test, message) in complaints.into_iter().flatten() {
        if !said.contains(&complaint) {
            let message = if message.is_empty() {
                String::new()
            } else {
                format!(": {}", clipped(message, 200))
            };
            let fix = if complaint.contains("jury") {
                "Mend the checker, or that answer."
            } else if complaint.starts_with("accepts a cut-off") {
                "Unless that output is right too, make the checker call it a wrong answer."
            } else {
                "Make it check each read of the output, and call a bad one a wrong answer."
            };
            // In a contest's package an answer may be only a hint for the checker, such as the best
            // cost.
            let is_hint = complaint.contains("jury") && problem.official_tests;
            let may_be_right =
                complaint == format!("accepts {HALF_A_WORD}") && refuses_half_words.load(Relaxed);
            let severity = if is_hint || may_be_right {
                Severity::Warning
            } else {
                Severity::Fault
            };
            findings.add(
                "checker",
                severity,
                format!("The checker {complaint}, on test {test}{message}"),
                fix,
            );
            said.push(complaint);
        }
    }
    findings.otherwise(
        "checker",
        "The checker accepts the answers, and refuses empty, cut-off and garbage output.".into(),
    );
    Ok(())
}
