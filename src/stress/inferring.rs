//! Inferring a problem's input description from its tests, with the help of its validators.

use super::counterexample::SMALL_BYTES;
use crate::grade::OpenProblem;
use crate::input::infer::{self, Corpus, Guess};
use crate::input::{Constraint, Sampler, Space};
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::store::Digest;
use crate::testset::Test;
use anyhow::Result;
use fastrand::Rng;

/// A search learns from all tests up to this size, and from `MAX_LARGE_BYTES` of larger ones.
const LARGE_BYTES: u64 = 100_000;
const MAX_LARGE_BYTES: u64 = 12 << 20;
const MAX_SMALL_INPUTS: usize = 20;
/// This many small inputs are put to the validators. The plain ones meet only the description.
const MAX_PROBES: usize = 40;
const PLAIN_PROBES: usize = 8;
const PROBE_SIZE: u64 = 6;

/// Picks enough tests to learn from. Large ones take long to read, and mostly repeat each other.
pub fn enough_tests(tests: &[Test]) -> Vec<&Test> {
    let is_small = |test: &&Test| test.input.size <= LARGE_BYTES;
    let (mut chosen, mut large): (Vec<_>, Vec<_>) = tests.iter().partition(is_small);
    // The largest first, then from the middle and the quarters, so that they differ.
    let mut order = Vec::from_iter(0..large.len());
    order.sort_by_key(|&place| place.reverse_bits());
    large.sort_by_key(|test| std::cmp::Reverse(test.input.size));
    let mut bytes = 0;
    for test in order.into_iter().map(|place| large[place]) {
        if bytes == 0 || bytes + test.input.size <= MAX_LARGE_BYTES {
            bytes += test.input.size;
            chosen.push(test);
        }
    }
    chosen
}

/// Infers a description, or returns None if no layout reads the tests. The result is cached.
///
/// The validators are asked about bounds that the tests do not show, until `stopper` stops.
pub fn from_tests(
    open: &OpenProblem,
    mut tests: Vec<&Test>,
    stopper: &Stopper,
) -> Result<Option<Guess>> {
    let (problem, validation) = (open.problem(), open.validation()?);
    let name = "working out the input's description";
    open.host().workers.tell(Event::Stage { name, steps: 0 });
    tests.sort_by_key(|test| (test.input.size, test.input.digest));
    tests.dedup_by_key(|test| (test.input.digest, &test.subtasks));
    let contents = Vec::from_iter(tests.iter().map(|test| (test.input.digest, &test.subtasks)));
    let (table, key) = (open.host().store.table(&"guessed"), Digest::of(&contents));
    let widened_key = Digest::of(&(key, validation.identity));
    if let Some(known) = table.get(widened_key) {
        return Ok(known);
    }
    let corpus = Corpus {
        subtasks: tests.iter().map(|test| &test.subtasks[..]).collect(),
        text: &|test| tests[test].input.read(),
        shows_bounds: true,
    };
    let mut guess = table.get_or(key, || infer::infer(&corpus))?;
    if problem.input.is_none()
        && validation.can_tell()
        && let Some(guess) = &mut guess
    {
        let mut error = None;
        let mut accepts = |input: &[u8]| {
            let home = validation.home(input, None, Some(stopper));
            matches!(home.map_err(|new| error = Some(new)), Ok(Ok(_)))
        };
        guess.widen(&mut accepts, &|| stopper.is_stopped());
        error.map_or(Ok(()), Err)?;
        // A stopped validator rejects everything, so its answers are not kept.
        if !stopper.is_stopped() {
            table.put(widened_key, &Some(guess));
        }
    }
    Ok(guess)
}

/// Infers a description from inputs that need not reach any bound, as from a student's generator.
pub fn from_inputs<'a>(inputs: impl Iterator<Item = &'a Vec<u8>>) -> Result<Option<Guess>> {
    let mut inputs = Vec::from_iter(inputs);
    inputs.sort_by_key(|input| (input.len(), *input));
    inputs.dedup();
    infer::infer(&Corpus {
        subtasks: vec![&[]; inputs.len()],
        text: &|index| Ok(inputs[index].to_vec()),
        shows_bounds: false,
    })
}

/// Reads the inputs of the first few small tests.
pub fn small_inputs<'a>(tests: impl Iterator<Item = &'a Test>) -> Result<Vec<Vec<u8>>> {
    let small = tests.filter(|test| test.input.size <= SMALL_BYTES as u64);
    let first = small.take(MAX_SMALL_INPUTS);
    first.map(|test| test.input.read()).collect()
}

/// Finds the relations beyond `[input]` that all tests have and the validators seem to insist on:
/// they rejected some input that breaks the relation, and accepted none.
pub fn patterns(open: &OpenProblem, tests: &[Test], stopper: &Stopper) -> Result<Vec<Constraint>> {
    let (problem, validation) = (open.problem(), open.validation()?);
    let space = problem.space(None);
    let Some(space) = space.filter(|_| !problem.validators.is_empty()) else {
        return Ok(Vec::new());
    };
    // Each pattern that may still be required, with whether a rejected input broke it.
    let patterns = infer::patterns(&space, &small_inputs(tests.iter())?).into_iter();
    let mut patterns = Vec::from_iter(patterns.map(|pattern| (pattern, false)));
    let (mut rng, mut any_rejected) = (Rng::with_seed(1), false);
    for probe in 0..MAX_PROBES {
        if patterns.is_empty() || probe == PLAIN_PROBES && !any_rejected {
            break;
        }
        // After the plain probes, each meets some patterns, so that a few are accepted.
        let met = (patterns.iter()).filter(|_| probe >= PLAIN_PROBES && rng.u8(..3) == 0);
        let mut constraints = space.constraints.clone();
        constraints.extend(met.map(|(pattern, _)| pattern));
        let shaped = Space {
            constraints,
            ..space
        };
        if let Some(input) = Sampler::new(&shaped).sample(&mut rng, PROBE_SIZE, true)
            && let Ok(data) = space.admit(&input)
        {
            let is_valid = validation.home(&input, None, Some(stopper))?.is_ok();
            if stopper.is_stopped() {
                break;
            }
            patterns.retain_mut(|(pattern, was_rejected)| {
                let is_broken = !pattern.holds(space.description, &data);
                *was_rejected |= is_broken;
                any_rejected |= is_broken && !is_valid;
                !(is_broken && is_valid)
            });
        }
    }
    patterns.retain(|(_, was_rejected)| *was_rejected);
    Ok(patterns.into_iter().map(|(pattern, _)| pattern).collect())
}
