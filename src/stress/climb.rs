//! Large inputs: first the extremes, and then ever slower ones for the solution at hand.

use super::spaces::Spaces;
use crate::input::{DrawParams, Sampler};
use crate::sandbox::Stopper;
use fastrand::Rng;
use std::sync::Mutex;

/// So many extremes come before any input is a change to the slowest.
const EXTREMES: u64 = 6;
/// A reference that may be a brute force meets these sizes before the largest.
const RISING_SIZES: [u64; 4] = [20, 100, 1000, 10_000];

#[derive(Clone)]
pub struct Step {
    recipe: DrawParams,
    subtask: Option<usize>,
}

pub struct Climb<'a> {
    pub spaces: Spaces<'a>,
    pub subtask: Option<usize>,
    pub is_cautious: bool,
    /// With the milliseconds that it took.
    pub slowest: Mutex<Option<(f64, Step)>>,
}

impl Climb<'_> {
    /// How large the counts of the input at an index may be.
    pub fn size(&self, index: u64) -> u64 {
        let rising = RISING_SIZES
            .get(index as usize / 2)
            .filter(|_| self.is_cautious);
        rising.copied().unwrap_or(Sampler::LARGEST)
    }

    pub fn draw(&self, index: u64, rng: &mut Rng, stopper: &Stopper) -> Option<(Vec<u8>, Step)> {
        let (size, last) = (self.size(index), self.spaces.problem.subtasks.len() - 1);
        let nth = match self.is_cautious {
            true => index
                .checked_sub(2 * RISING_SIZES.len() as u64)
                .unwrap_or(index % 2),
            false => index,
        };
        let slowest = self
            .slowest
            .lock()
            .unwrap()
            .clone()
            .filter(|_| nth >= EXTREMES && nth % 3 > 0);
        // The last subtask is mostly the one with no further bounds.
        let any = if nth < EXTREMES || rng.bool() {
            last
        } else {
            rng.usize(1..=last)
        };
        let subtask = slowest
            .as_ref()
            .map_or(self.subtask.or(Some(any)), |(_, step)| step.subtask);
        let space = self.spaces.of(subtask)?;
        let sampler = Sampler::new(&space);
        let recipe = match slowest {
            Some((_, step)) => sampler.changed(&step.recipe, rng),
            None => sampler.large(rng, size, nth as usize),
        };
        Some((
            sampler.follow(&recipe, &|| stopper.is_stopped())?,
            Step { recipe, subtask },
        ))
    }

    pub fn note(&self, index: u64, step: Step, milliseconds: f64) {
        let mut slowest = self.slowest.lock().unwrap();
        if self.size(index) == Sampler::LARGEST
            && slowest
                .as_ref()
                .is_none_or(|(most, _)| milliseconds > *most)
        {
            *slowest = Some((milliseconds, step));
        }
    }
}
