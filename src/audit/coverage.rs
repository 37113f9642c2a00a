//! Auditing the tests: bounds, duplicates, answers that never vary, generators that do.

use super::findings::{Findings, Severity};
use crate::input::{Boundary, Sampler};
use crate::problem::{Problem, Programs};
use crate::progress::{Event, Workers};
use crate::store::{Digest, HashedFile, Store};
use crate::testset::{Test, TestSet, Validation, making};
use crate::text::{byte_size, clipped, counted, listed, shown};
use anyhow::Result;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub fn audit(
    problem: &Problem,
    programs: &Programs,
    store: &Store,
    workers: &Workers,
    set: &TestSet,
    findings: &mut Findings,
) -> Result<()> {
    let size = byte_size(
        set.tests
            .iter()
            .map(|test| test.input.size + test.answer.size)
            .sum(),
    );
    let validation = Validation::new(problem, programs, store)?;
    if validation.can_tell() {
        findings.otherwise(
            "valid",
            format!(
                "Every test is valid: {} of {size}.",
                counted(set.tests.len(), "test")
            ),
        );
    } else {
        findings.warning(
            "valid",
            "Nothing checks that the tests are valid.".into(),
            "Describe the input under [input], or name a `validator`.",
        );
    }
    let idle: Vec<_> = set
        .tests
        .iter()
        .filter(|test| test.subtasks.is_empty())
        .map(|test| &test.name)
        .collect();
    if !idle.is_empty() {
        let message = format!(
            "These tests meet the constraints of no subtask, so they never count: {}.",
            listed(idle)
        );
        findings.warning(
            "valid",
            message,
            "Remove them, or add a subtask that takes them.",
        );
    }
    // A contest's own tests are kept as they were, weak or not.
    let weakness = if problem.official_tests {
        Severity::Warning
    } else {
        Severity::Fault
    };
    bounds(
        problem,
        &validation,
        store,
        workers,
        set,
        weakness,
        findings,
    )?;
    duplicates(set, weakness, findings);
    if problem.needs_answers() {
        constant_answers(set, weakness, findings)?;
    }
    generators(problem, programs, workers, set, findings)
}

/// A bound is reported only with an input in hand that reaches it, so none that cannot be reached
/// is.
fn bounds(
    problem: &Problem,
    validation: &Validation,
    store: &Store,
    workers: &Workers,
    set: &TestSet,
    severity: Severity,
    findings: &mut Findings,
) -> Result<()> {
    let (Some(whole), Some(input)) = (problem.space(None), &problem.input) else {
        return Ok(());
    };
    let spaces: Vec<_> = (0..problem.subtasks.len())
        .filter_map(|id| problem.space(Some(id)))
        .collect();
    let of_subtask = |id: usize| {
        spaces[id]
            .boundaries()
            .into_iter()
            .map(move |end| (id, end, AtomicBool::new(false)))
    };
    let ends: Vec<(usize, Boundary, AtomicBool)> = (1..spaces.len()).flat_map(of_subtask).collect();
    workers.tell(Event::Stage {
        name: "looking for bounds that no test reaches",
        steps: set.tests.len(),
    });
    workers.map(&set.tests, |test| {
        workers.tell(Event::Advanced(1));
        let open: Vec<_> = ends
            .iter()
            .filter(|(id, _, reached)| test.subtasks.contains(id) && !reached.load(Relaxed))
            .collect();
        if let Some(Ok(data)) = (!open.is_empty())
            .then(|| test.input.read())
            .transpose()?
            .map(|text| whole.admit(&text))
        {
            open.iter()
                .filter(|(id, end, _)| spaces[*id].reaches(end, &data))
                .for_each(|(_, _, reached)| reached.store(true, Relaxed));
        }
        Ok(())
    })?;
    let open: Vec<_> = ends
        .iter()
        .filter(|(_, _, reached)| !reached.load(Relaxed))
        .collect();
    let table = store.table(&("reachable", input.digest));
    let can_be_reached = workers.map(&open, |(id, end, _)| {
        let Some(witness) = table.get_or(Digest::of(&(id, &end.text)), || {
            Ok(Sampler::new(&spaces[*id]).reaching(end))
        })?
        else {
            return Ok(false);
        };
        Ok(validation.home(&witness, Some(*id), None)?.is_ok())
    })?;
    let mut missed: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    open.iter()
        .zip(can_be_reached)
        .filter(|(_, can)| *can)
        .for_each(|((id, end, _), _)| missed.entry(*id).or_default().push(&end.text));
    for (id, texts) in missed {
        findings.add(
            "bounds",
            severity,
            format!("No test of subtask {id} has {}.", texts.join(", or ")),
            "Add tests that do: a valid input can.",
        );
    }
    findings.otherwise(
        "bounds",
        format!(
            "The tests reach {} of bounds; no input was found for the other {}.",
            counted(ends.len() - open.len(), "end"),
            open.len()
        ),
    );
    Ok(())
}

fn duplicates(set: &TestSet, severity: Severity, findings: &mut Findings) {
    let mut by_input: BTreeMap<Digest, Vec<&str>> = BTreeMap::new();
    set.tests.iter().for_each(|test| {
        by_input
            .entry(test.input.digest)
            .or_default()
            .push(&test.name)
    });
    for names in by_input.values().filter(|names| names.len() > 1) {
        findings.add(
            "duplicates",
            severity,
            format!(
                "These tests are duplicates, with the same input: {}.",
                listed(names)
            ),
            "Keep one, or change the others.",
        );
    }
    findings.otherwise("duplicates", "No two tests are the same.".into());
}

/// An answer without its layout, unless it is too long to be guessed.
fn short_words(answer: &HashedFile) -> Option<Vec<String>> {
    let bytes = (answer.size < 4096).then(|| answer.read().ok())??;
    Some(
        String::from_utf8_lossy(&bytes)
            .split_ascii_whitespace()
            .map(String::from)
            .collect(),
    )
}

fn constant_answers(set: &TestSet, severity: Severity, findings: &mut Findings) -> Result<()> {
    for &id in set.subtasks.iter().filter(|&&id| id > 0) {
        let tests: Vec<&Test> = set
            .tests
            .iter()
            .filter(|test| test.subtasks.contains(&id))
            .collect();
        let is_like_first = |test: &&Test| {
            test.answer.digest == tests[0].answer.digest
                || short_words(&test.answer)
                    .is_some_and(|words| Some(words) == short_words(&tests[0].answer))
        };
        if tests.len() > 1 && tests.iter().all(is_like_first) {
            let answer = clipped(tests[0].answer.read()?.trim_ascii(), 30);
            let message = format!(
                "All {} tests of subtask {id} have the same answer, `{answer}`.",
                tests.len()
            );
            findings.add(
                "answers",
                severity,
                message,
                "Add tests with other answers, or printing that one earns the points.",
            );
        }
    }
    findings.otherwise("answers", "The answers vary within each subtask.".into());
    Ok(())
}

fn generators(
    problem: &Problem,
    programs: &Programs,
    workers: &Workers,
    set: &TestSet,
    findings: &mut Findings,
) -> Result<()> {
    let generated: Vec<_> = set.tests.iter().filter_map(Test::generated).collect();
    if generated.is_empty() {
        return Ok(());
    }
    workers.tell(Event::Stage {
        name: "running the generators again",
        steps: generated.len(),
    });
    // One that is seeded with the time in seconds would agree with itself within the same second.
    let made = generated
        .iter()
        .filter_map(|(test, _)| {
            test.input
                .path
                .metadata()
                .ok()?
                .modified()
                .ok()?
                .elapsed()
                .ok()
        })
        .max();
    std::thread::sleep(
        std::time::Duration::from_millis(1100).saturating_sub(made.unwrap_or_default()),
    );
    let differs = workers.map(&generated, |(test, call)| {
        workers.tell(Event::Advanced(1));
        Ok(Digest::of_reader(making::generate(
            problem,
            programs,
            call,
            making::seed_of(call),
            None,
        )?)? != test.input.digest)
    })?;
    let mut by_program: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    generated
        .iter()
        .zip(differs)
        .filter(|(_, differs)| *differs)
        .for_each(|((test, call), _)| {
            by_program
                .entry(&call.program)
                .or_default()
                .push(&test.name)
        });
    for (program, names) in by_program {
        let message = format!(
            "{} gives different bytes on a second run, for {} such as {}.",
            shown(program),
            counted(names.len(), "test"),
            names[0]
        );
        findings.fault(
            "generators",
            message,
            "Seed it from JUDGE_SEED alone: not from the time, the system or the order of a hash \
             table.",
        );
    }
    findings.otherwise(
        "generators",
        "The generators give the same bytes on a second run.".into(),
    );
    Ok(())
}
