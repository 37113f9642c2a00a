//! Drawing large inputs: first the extremes, then changes to the one that was slowest so far.

use super::plan::SearchPlan;
use super::spaces::Spaces;
use crate::input::{DrawParams, Sampler};
use crate::sandbox::Stopper;
use crate::testset::Test;
use fastrand::Rng;
use std::sync::Mutex;

/// This many extreme inputs come before any change to the slowest.
const EXTREMES: u64 = 6;
/// The user's reference may be a brute force, so it meets each of these sizes twice first.
const RISING_SIZES: &[u64] = &[20, 100, 1000, 10_000];

/// How a large input was drawn.
#[derive(Clone)]
pub struct LargeShape {
    params: DrawParams,
    subtask: Option<usize>,
}

/// The sequence of a search's large inputs.
pub struct LargeInputs<'a> {
    spaces: &'a Spaces<'a>,
    subtask: Option<usize>,
    rising_sizes: &'static [u64],
    max_bytes: u64,
    /// The shape on which the solution was slowest, with its milliseconds.
    slowest: Mutex<Option<(f64, LargeShape)>>,
}

impl<'a> LargeInputs<'a> {
    pub fn new(spaces: &'a Spaces<'a>, tests: &[&Test], plan: &SearchPlan) -> LargeInputs<'a> {
        let largest = tests.iter().map(|test| test.input.size).max().unwrap_or(0);
        LargeInputs {
            spaces,
            subtask: plan.subtask,
            rising_sizes: plan.against.map_or(&[], |_| RISING_SIZES),
            // Guessed bounds are each reached by some test, but may not be allowed all at once.
            max_bytes: match spaces.are_guessed() {
                true => (largest + largest / 4).max(1000),
                false => u64::MAX,
            },
            slowest: Mutex::default(),
        }
    }

    /// Returns how large the counts of the input at `index` may be.
    pub fn size(&self, index: u64) -> u64 {
        *(self.rising_sizes.get(index as usize / 2)).unwrap_or(&Sampler::LARGEST)
    }

    pub fn draw(
        &self,
        index: u64,
        rng: &mut Rng,
        stopper: &Stopper,
    ) -> Option<(Vec<u8>, LargeShape)> {
        let (size, last) = (self.size(index), self.spaces.problem.subtasks.len() - 1);
        let rising = 2 * self.rising_sizes.len() as u64;
        let nth = index.checked_sub(rising).unwrap_or(index % 2);
        let slowest = self.slowest.lock().unwrap().clone();
        let slowest = slowest.filter(|_| nth >= EXTREMES && !nth.is_multiple_of(3));
        // The last subtask is usually the one with no further bounds.
        let any = match nth < EXTREMES || rng.bool() {
            true => last,
            false => rng.usize(1..=last),
        };
        let subtask = match &slowest {
            Some((_, shape)) => shape.subtask,
            None => self.subtask.or(Some(any)),
        };
        let space = self.spaces.of(subtask)?;
        let sampler = Sampler::new(&space);
        let params = match slowest {
            Some((_, shape)) => sampler.changed(&shape.params, rng),
            None => sampler.large(rng, size, nth as usize),
        };
        let input = sampler.follow(&params, &|| stopper.is_stopped())?;
        (input.len() as u64 <= self.max_bytes).then_some((input, LargeShape { params, subtask }))
    }

    /// Remembers a shape of the full size, if the solution was slower on it than on any before.
    pub fn record_time(&self, index: u64, shape: LargeShape, milliseconds: f64) {
        let mut slowest = self.slowest.lock().unwrap();
        let is_slowest = slowest.as_ref().is_none_or(|(max, _)| milliseconds > *max);
        if is_slowest && self.size(index) == Sampler::LARGEST {
            *slowest = Some((milliseconds, shape));
        }
    }
}
