//! Inferring a problem's description from its tests, with its validators' help, and remembering it.

use super::found::SMALL_BYTES;
use crate::input::infer::{self, Corpus, Guess};
use crate::input::{Constraint, Sampler, Space};
use crate::problem::Problem;
use crate::sandbox::Stopper;
use crate::store::{Digest, Store};
use crate::testset::{Test, Validation};
use anyhow::Result;
use fastrand::Rng;

/// A search learns from all tests up to this size, and from so many bytes of larger ones.
const MODEST_BYTES: u64 = 100_000;
const MAX_LARGE_BYTES: u64 = 12 << 20;
const TESTS_FOR_PATTERNS: usize = 20;
/// So many small inputs are put to the validators, the first few with nothing added to the
/// description.
const MAX_PROBES: usize = 40;
const PLAIN_PROBES: usize = 8;
const PROBE_SIZE: u64 = 6;

/// Enough of the tests to search by: large ones take long to read, and mostly repeat each other.
pub fn enough(tests: &[Test]) -> Vec<&Test> {
    let (mut chosen, mut large): (Vec<&Test>, Vec<&Test>) = tests
        .iter()
        .partition(|test| test.input.size <= MODEST_BYTES);
    // The largest first, then from the middle and the quarters, so that they differ.
    let count = large.len();
    let mut order: Vec<usize> = (0..count).collect();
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

/// None if no layout reads the tests. The validators are asked about bounds until `stopper` stops.
pub fn from_tests(
    problem: &Problem,
    validation: &Validation,
    store: &Store,
    tests: &[&Test],
    stopper: &Stopper,
) -> Result<Option<Guess>> {
    let mut tests = tests.to_vec();
    tests.sort_by_key(|test| (test.input.size, test.input.digest));
    tests.dedup_by_key(|test| (test.input.digest, &test.subtasks));
    let contents: Vec<_> = tests
        .iter()
        .map(|test| (test.input.digest, &test.subtasks))
        .collect();
    let (table, key) = (
        store.table(&"guessed"),
        Digest::of(&(contents, validation.identity)),
    );
    if let Some(known) = table.get(key) {
        return Ok(known);
    }
    let mut guess = infer::infer(&Corpus {
        subtasks: tests.iter().map(|test| &test.subtasks[..]).collect(),
        text: &|test| tests[test].input.read(),
        shows_bounds: true,
    })?;
    let mut failure = None;
    if let Some(guess) = guess
        .as_mut()
        .filter(|_| !problem.validators.is_empty() && problem.input.is_none())
    {
        let mut accepts = |input: &[u8]| {
            validation
                .home(input, None, Some(stopper))
                .map_err(|error| failure = Some(error))
                .is_ok_and(|home| home.is_ok())
        };
        guess.widen(&mut accepts, &|| stopper.is_stopped());
    }
    failure.map_or(Ok(()), Err)?;
    if !stopper.is_stopped() || guess.as_ref().is_none_or(|guess| !guess.is_thin) {
        table.put(key, &guess);
    }
    Ok(guess)
}

/// From inputs that are not meant to reach any bound, such as a student's generator makes.
pub fn from_inputs(mut inputs: Vec<&[u8]>) -> Result<Option<Guess>> {
    inputs.sort_by_key(|input| (input.len(), *input));
    inputs.dedup();
    infer::infer(&Corpus {
        subtasks: vec![&[]; inputs.len()],
        text: &|index| Ok(inputs[index].to_vec()),
        shows_bounds: false,
    })
}

pub fn small_inputs(tests: &[Test]) -> Result<Vec<Vec<u8>>> {
    let small = tests
        .iter()
        .filter(|test| test.input.size <= SMALL_BYTES as u64);
    small
        .take(TESTS_FOR_PATTERNS)
        .map(|test| test.input.read())
        .collect()
}

/// What the tests have in common, and the validators seem to insist on beyond a stated description:
/// no input that breaks it was accepted, and some was refused. They are asked until `stopper`
/// stops.
pub fn patterns(
    problem: &Problem,
    validation: &Validation,
    tests: &[Test],
    stopper: &Stopper,
) -> Result<Vec<Constraint>> {
    let Some(space) = problem
        .space(None)
        .filter(|_| !problem.validators.is_empty())
    else {
        return Ok(Vec::new());
    };
    let patterns = infer::patterns(&space, &small_inputs(tests)?);
    let (mut rng, mut is_needless) = (Rng::with_seed(1), vec![false; patterns.len()]);
    let mut explains_refusal = is_needless.clone();
    for probe in 0..MAX_PROBES {
        let open: Vec<usize> = (0..patterns.len())
            .filter(|&index| !is_needless[index])
            .collect();
        if open.is_empty() || probe == PLAIN_PROBES && !explains_refusal.contains(&true) {
            break;
        }
        // After the plain ones, each meets some patterns, so that a few are accepted.
        let met = open
            .iter()
            .filter(|_| probe >= PLAIN_PROBES && rng.u8(..3) == 0)
            .map(|&index| &patterns[index]);
        let shaped = Space {
            constraints: space.constraints.iter().copied().chain(met).collect(),
            ..space
        };
        let Some(input) = Sampler::new(&shaped).sample(&mut rng, PROBE_SIZE, true) else {
            continue;
        };
        let (Ok(data), is_valid) = (
            space.admit(&input),
            validation.home(&input, None, Some(stopper))?.is_ok(),
        ) else {
            continue;
        };
        if stopper.is_stopped() {
            break;
        }
        for index in open
            .into_iter()
            .filter(|&index| !patterns[index].holds(space.description, &data))
        {
            if is_valid {
                is_needless[index] = true
            } else {
                explains_refusal[index] = true
            }
        }
    }
    let patterns = patterns
        .into_iter()
        .enumerate()
        .filter(|&(index, _)| explains_refusal[index] && !is_needless[index]);
    Ok(patterns.map(|(_, pattern)| pattern).collect())
}
