//! Auditing the checker: it must accept the jury's answers, and reject nonsense without crashing.

use super::findings::{Findings, Severity};
use crate::grade::OpenProblem;
use crate::progress::Event;
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::testset::TestSet;
use crate::text::clipped;
use anyhow::Result;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Bad outputs are tried on this many of the smallest tests, and as many more spread over the rest.
const TESTS_TRIED: usize = 6;

/// A kind of output that a checker should reject.
#[derive(Clone, Copy, PartialEq)]
enum BadOutput {
    Garbage,
    Binary,
    HugeNumber,
    Empty,
    CutOff,
    /// The first half of a one-word answer. It can be another right answer, so accepting it is a
    /// defect only if the checker always does.
    HalfWord,
}
use BadOutput::*;

impl BadOutput {
    fn in_words(self) -> &'static str {
        match self {
            Garbage => "garbage output",
            Binary => "binary garbage",
            HugeNumber => "a huge number",
            Empty => "empty output",
            CutOff => "a cut-off answer",
            HalfWord => "a cut-off answer of one word",
        }
    }
}

/// What a checker did wrong.
#[derive(Clone, Copy, PartialEq)]
enum Mistake {
    RejectsAnswer,
    Crashes(BadOutput),
    Accepts(BadOutput),
    GivesPoints(BadOutput),
}
use Mistake::*;

fn bad_outputs(answer: &[u8]) -> Vec<(BadOutput, Vec<u8>)> {
    let answer = answer.trim_ascii_end();
    let mut outputs = vec![
        (Garbage, b"%garbage% -- not an answer\n".repeat(3)),
        (Binary, (0..=255).rev().collect()),
        (HugeNumber, [&b"-"[..], &[b'9'; 400], b"\n"].concat()),
    ];
    outputs.extend((!answer.is_empty()).then(|| (Empty, Vec::new())));
    let half = &answer[..answer.len() / 2];
    let between_words = half.iter().rposition(u8::is_ascii_whitespace);
    match between_words.or(answer.iter().position(u8::is_ascii_whitespace)) {
        Some(cut) => outputs.push((CutOff, answer[..cut].to_vec())),
        // A decimal is not shortened, since it may stay within the tolerance.
        None if !half.is_empty() && !answer.contains(&b'.') => {
            outputs.push((HalfWord, half.into()))
        }
        None => {}
    }
    outputs
}

/// Returns false if the checker is called by the wrong protocol. Later checks would only repeat that.
pub fn audit(open: &OpenProblem, set: &TestSet, findings: &mut Findings) -> Result<bool> {
    let (problem, runner, workers) = (open.problem(), open.runner(), &open.host().workers);
    let Some(first) = set.tests.first().filter(|_| problem.needs_answers()) else {
        return Ok(true);
    };
    if let Some(message) = runner.checker.miscalled(first.case())? {
        let fix = "Fix this first: the other checks need the checker.";
        findings.defect("checker", message, fix);
        return Ok(false);
    }
    workers.tell(Event::Stage {
        name: "trying the checker",
        steps: set.tests.len(),
    });
    let stride = set.tests.len().div_ceil(TESTS_TRIED);
    let numbered = Vec::from_iter(set.tests.iter().enumerate());
    let rejects_half_words = AtomicBool::new(false);
    let mistakes = workers.map(&numbered, |&(index, test)| {
        workers.tell(Event::Advanced(1));
        let mut mistakes = Vec::new();
        let result = runner.check(test.case(), &test.answer.open()?)?;
        if result.verdict != Verdict::Ac {
            mistakes.push((RejectsAnswer, &test.name, result.message));
        }
        if index >= TESTS_TRIED && index % stride != 0 {
            return Ok(mistakes);
        }
        for (kind, output) in bad_outputs(&test.answer.read()?) {
            let result = runner.check(test.case(), &MemoryFile::new(&output)?.hashed.open()?)?;
            let is_worthless = matches!(kind, Garbage | Binary) || output.is_empty();
            let (mistake, detail) = match result.verdict {
                Verdict::Je => (Crashes(kind), result.message),
                Verdict::Ac => (Accepts(kind), format!("`{}`", clipped(&output, 40))),
                Verdict::Pa if is_worthless => (GivesPoints(kind), result.message),
                _ => {
                    rejects_half_words.fetch_or(kind == HalfWord, Relaxed);
                    continue;
                }
            };
            mistakes.push((mistake, &test.name, detail));
        }
        Ok(mistakes)
    })?;
    let mut reported = Vec::new();
    for (mistake, test, detail) in mistakes.into_iter().flatten() {
        if reported.contains(&mistake) {
            continue;
        }
        reported.push(mistake);
        let what = match mistake {
            RejectsAnswer => "does not accept the jury's own answer".into(),
            Crashes(kind) => format!("crashes on {}", kind.in_words()),
            Accepts(kind) => format!("accepts {}", kind.in_words()),
            GivesPoints(kind) => format!("gives points for {}", kind.in_words()),
        };
        let fix = match mistake {
            RejectsAnswer => "Fix the checker, or that answer.",
            Accepts(CutOff | HalfWord) => {
                "Unless that output is right too, make the checker call it a wrong answer."
            }
            _ => "Make it check each read of the output, and call a bad one a wrong answer.",
        };
        let severity = match mistake {
            // A contest's answer file may be only a hint for the checker, such as the best cost.
            RejectsAnswer => Severity::of_weak_tests(problem),
            Accepts(HalfWord) if rejects_half_words.load(Relaxed) => Severity::Warning,
            _ => Severity::Defect,
        };
        let colon = if detail.is_empty() { "" } else { ": " };
        let detail = clipped(detail, 200);
        let message = format!("The checker {what}, on test {test}{colon}{detail}");
        findings.add("checker", severity, message, fix);
    }
    let message = "The checker accepts the answers, and rejects empty, cut-off and garbage output.";
    findings.otherwise("checker", message);
    Ok(true)
}
