//! Auditing the tests: validity, unreached bounds, duplicates, constant answers and generators
//! that are not deterministic.

use super::findings::{Findings, Severity};
use crate::grade::OpenProblem;
use crate::input::Sampler;
use crate::progress::Event;
use crate::store::Digest;
use crate::testset::{Test, TestSet, making};
use crate::text::{byte_size, clipped, counted, listed, shown};
use anyhow::Result;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Answers of this size or more are compared byte by byte. Nobody would guess one.
const MAX_GUESSABLE_BYTES: u64 = 4096;

pub fn audit(open: &OpenProblem, set: &TestSet, findings: &mut Findings) -> Result<()> {
    let tests = &set.tests;
    if open.validation()?.can_tell() {
        let sizes = tests.iter().map(|test| test.input.size + test.answer.size);
        let (count, size) = (counted(tests.len(), "test"), byte_size(sizes.sum()));
        findings.otherwise("valid", format!("Every test is valid: {count} of {size}."));
    } else {
        let fix = "Describe the input under [input], or name a `validator`.";
        findings.warning("valid", "Nothing checks that the tests are valid.", fix);
    }
    let unused = tests.iter().filter(|test| test.subtasks.is_empty());
    let unused = listed(unused.map(|test| &test.name));
    if !unused.is_empty() {
        findings.warning(
            "valid",
            format!(
                "These tests meet the constraints of no subtask, so they never count: {unused}."
            ),
            "Remove them, or add a subtask that takes them.",
        );
    }
    let severity = Severity::of_weak_tests(open.problem());
    bounds(open, set, findings)?;
    duplicates(set, severity, findings);
    if open.problem().needs_answers() {
        constant_answers(set, severity, findings)?;
    }
    generators(open, set, findings)
}

/// Reports the bounds that no test reaches. To rule out bounds that no input can reach, it reports
/// one only after making a valid input that does.
fn bounds(open: &OpenProblem, set: &TestSet, findings: &mut Findings) -> Result<()> {
    let (problem, workers) = (open.problem(), &open.host().workers);
    let (Some(whole), Some(input)) = (problem.space(None), &problem.input) else {
        return Ok(());
    };
    let spaces = Vec::from_iter((0..problem.subtasks.len()).flat_map(|id| problem.space(Some(id))));
    let mut ends = Vec::new();
    for (id, space) in spaces.iter().enumerate().skip(1) {
        let own = space.boundaries().into_iter();
        ends.extend(own.map(|end| (id, end, AtomicBool::new(false))));
    }
    let unreached = || ends.iter().filter(|(.., reached)| !reached.load(Relaxed));
    workers.tell(Event::Stage {
        name: "looking for bounds that no test reaches",
        steps: set.tests.len(),
    });
    workers.map(&set.tests, |test| {
        workers.tell(Event::Advanced(1));
        let own = Vec::from_iter(unreached().filter(|(id, ..)| test.subtasks.contains(id)));
        if !own.is_empty()
            && let Ok(data) = whole.admit(&test.input.read()?)
        {
            for (id, end, reached) in own {
                reached.fetch_or(spaces[*id].reaches(end, &data), Relaxed);
            }
        }
        Ok(())
    })?;
    let (unreached, validation) = (Vec::from_iter(unreached()), open.validation()?);
    let table = open.host().store.table(&("reachable", input.digest));
    let are_reachable = workers.map(&unreached, |(id, end, _)| {
        let draw = || Ok(Sampler::new(&spaces[*id]).reaching(end));
        match table.get_or(Digest::of(&(id, &end.text)), draw)? {
            Some(input) => Ok(validation.home(&input, Some(*id), None)?.is_ok()),
            None => Ok(false),
        }
    })?;
    let mut missed: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    for ((id, end, _), _) in unreached.iter().zip(are_reachable).filter(|(_, is)| *is) {
        missed.entry(*id).or_default().push(&end.text);
    }
    for (id, texts) in missed {
        let message = format!("No test of subtask {id} has {}.", texts.join(", or "));
        let fix = "Add tests that do: a valid input can.";
        findings.add("bounds", Severity::of_weak_tests(problem), message, fix);
    }
    let message = format!(
        "The tests reach {} of bounds; no input was found for the other {}.",
        counted(ends.len() - unreached.len(), "end"),
        unreached.len()
    );
    findings.otherwise("bounds", message);
    Ok(())
}

fn duplicates(set: &TestSet, severity: Severity, findings: &mut Findings) {
    let mut by_input: BTreeMap<Digest, Vec<&str>> = BTreeMap::new();
    for Test { input, name, .. } in &set.tests {
        by_input.entry(input.digest).or_default().push(name);
    }
    for names in by_input.values().filter(|names| names.len() > 1) {
        let names = listed(names);
        let message = format!("These tests are duplicates, with the same input: {names}.");
        let fix = "Keep one, or change the others.";
        findings.add("duplicates", severity, message, fix);
    }
    findings.otherwise("duplicates", "No two tests are the same.");
}

/// Returns a hash of a test's answer. For a short answer it ignores white space.
fn answer_key(test: &Test) -> Result<Digest> {
    if test.answer.size >= MAX_GUESSABLE_BYTES {
        return Ok(test.answer.digest);
    }
    let text = String::from_utf8_lossy(&test.answer.read()?).into_owned();
    Ok(Digest::of(&Vec::from_iter(text.split_ascii_whitespace())))
}

fn constant_answers(set: &TestSet, severity: Severity, findings: &mut Findings) -> Result<()> {
    let keys: Vec<_> = set.tests.iter().map(answer_key).collect::<Result<_>>()?;
    for id in set.subtasks.iter().filter(|&&id| id > 0) {
        let all = set.tests.iter().zip(&keys);
        let own = Vec::from_iter(all.filter(|(test, _)| test.subtasks.contains(id)));
        if own.len() > 1 && own.iter().all(|(_, key)| *key == own[0].1) {
            let (count, answer) = (own.len(), clipped(own[0].0.answer.read()?.trim_ascii(), 30));
            let message =
                format!("All {count} tests of subtask {id} have the same answer, `{answer}`.");
            let fix = "Add tests with other answers, or printing that one earns the points.";
            findings.add("answers", severity, message, fix);
        }
    }
    findings.otherwise("answers", "The answers vary within each subtask.");
    Ok(())
}

fn generators(open: &OpenProblem, set: &TestSet, findings: &mut Findings) -> Result<()> {
    let generated = Vec::from_iter(set.tests.iter().filter_map(Test::generated));
    if generated.is_empty() {
        return Ok(());
    }
    let workers = &open.host().workers;
    workers.tell(Event::Stage {
        name: "running the generators again",
        steps: generated.len(),
    });
    // Waits until a second has passed since the first test was made. A generator that is seeded
    // with the time would otherwise give the same bytes again.
    let age = |test: &Test| {
        test.input
            .path
            .metadata()
            .ok()?
            .modified()
            .ok()?
            .elapsed()
            .ok()
    };
    let oldest = generated.iter().filter_map(|(test, _)| age(test)).max();
    std::thread::sleep(Duration::from_millis(1100).saturating_sub(oldest.unwrap_or_default()));
    let differs = workers.map(&generated, |(test, call)| {
        workers.tell(Event::Advanced(1));
        let seed = making::seed_of(call);
        let input = making::generate(open.problem(), open.programs(), call, seed, None)?;
        Ok(Digest::of_reader(input)? != test.input.digest)
    })?;
    let mut by_program: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    for ((test, call), _) in generated.iter().zip(differs).filter(|(_, does)| *does) {
        let names = by_program.entry(&call.program).or_default();
        names.push(&test.name);
    }
    for (program, names) in by_program {
        let message = format!(
            "{} gives different bytes on a second run, for {} such as {}.",
            shown(program),
            counted(names.len(), "test"),
            names[0]
        );
        let fix = "Seed it from JUDGE_SEED alone: not from the time, the system or the order of a \
                   hash table.";
        findings.defect("generators", message, fix);
    }
    let message = "The generators give the same bytes on a second run.";
    findings.otherwise("generators", message);
    Ok(())
}
