//! Parsing a guess for validating, drawing and shrinking, and widening its ranges.

use super::guess::{Fact, Guess, Loosening};
use crate::input::{Constraint, Description, Sampler, Space};
use fastrand::Rng;

/// The upper bounds that statements mostly have. Counts use those up to `MAX_COUNT`.
const ROUND_BOUNDS: [i128; 15] = [
    20,
    50,
    100,
    500,
    1000,
    2000,
    5000,
    10_000,
    100_000,
    200_000,
    1_000_000,
    10_000_000,
    1_000_000_000,
    1_000_000_000_000,
    1_000_000_000_000_000_000,
];
const MAX_COUNT: i128 = 200_000;
const MAX_LOWER_COUNTS: usize = 2;
const DRAWS_PER_PROBE: usize = 3;

/// A parsed guess, with each of its loosenings.
pub struct Inferred {
    pub description: Description,
    strict: Vec<Constraint>,
    /// The constraints of each loosening.
    looser: Vec<Vec<Constraint>>,
    subtasks: Vec<Vec<Constraint>>,
}

impl Guess {
    /// Parses the guess. None if any of its text does not parse.
    pub fn parsed(&self, has_validator: bool) -> Option<Inferred> {
        let description = Description::from_lines(&self.lines)?;
        let parse = |text: &String| description.constraint(text).ok();
        let loosened = |loosening| {
            let texts = self.constraints(loosening);
            texts.iter().map(|(text, _)| parse(text)).collect()
        };
        let looser = self.loosenings(has_validator).into_iter().map(loosened);
        let subtasks = self
            .subtasks
            .iter()
            .map(|own| own.iter().map(parse).collect());
        Some(Inferred {
            strict: loosened(Loosening::None)?,
            looser: looser.collect::<Option<_>>()?,
            subtasks: subtasks.collect::<Option<_>>()?,
            description,
        })
    }

    /// Widens the ranges as far as the validator `accepts` allows. It lowers the min of counts, and
    /// if the tests are too few to show them, raises each max.
    pub fn widen(&mut self, accepts: &mut dyn FnMut(&[u8]) -> bool, is_stopped: &dyn Fn() -> bool) {
        for index in 0..self.ranges.len() {
            let range = &self.ranges[index];
            let mut lower = (range.floor..range.low)
                .take(MAX_LOWER_COUNTS)
                .take_while(|_| range.is_count && range.is_single && !is_stopped());
            if let Some(low) = lower.find(|&low| self.can_reach(index, low, accepts)) {
                self.ranges[index].low = low;
            }
        }
        if !self.is_thin {
            return;
        }
        for index in 0..self.ranges.len() {
            let range = self.ranges[index].clone();
            let is_cap = |fact: &Fact| fact.caps == Some(index) && !fact.is_weak;
            if self.facts.iter().any(is_cap) {
                continue;
            }
            let is_untried =
                |&bound: &i128| bound > range.high && (bound <= MAX_COUNT || !range.is_count);
            let mut bounds: Vec<i128> = ROUND_BOUNDS.into_iter().filter(is_untried).collect();
            while !bounds.is_empty() && !is_stopped() {
                let middle = (bounds.len() - 1) / 2;
                if self.can_reach(index, bounds[middle], accepts) {
                    self.ranges[index].high = bounds[middle];
                    if range.low == -range.high {
                        (self.ranges[index].low, self.ranges[index].floor) =
                            (-bounds[middle], -bounds[middle]);
                    }
                    bounds.drain(..=middle);
                } else {
                    bounds.truncate(middle);
                }
            }
        }
    }

    /// Whether the validator accepts an input drawn with range number `index` at `bound`.
    fn can_reach(&self, index: usize, bound: i128, accepts: &mut dyn FnMut(&[u8]) -> bool) -> bool {
        let mut probe = self.clone();
        let range = &mut probe.ranges[index];
        (range.low, range.high) = (if range.is_single { bound } else { bound - 15 }, bound);
        for fact in &mut probe.facts {
            fact.is_weak |= fact.caps == Some(index) && !fact.is_structural;
        }
        let Some(description) = Description::from_lines(&probe.lines) else {
            return false;
        };
        let texts = probe.constraints(Loosening::DropWeakFacts);
        let constraints: Vec<Constraint> = texts
            .iter()
            .flat_map(|(text, _)| description.constraint(text))
            .collect();
        let space = Space {
            description: &description,
            constraints: constraints.iter().collect(),
        };
        let (sampler, mut rng) = (Sampler::new(&space), Rng::with_seed(1));
        (0..DRAWS_PER_PROBE)
            .find_map(|_| sampler.sample(&mut rng, 2, true))
            .is_some_and(|input| accepts(&input))
    }
}

impl Inferred {
    /// The number of loosenings. The first drops all weak facts, if there are any.
    pub fn loosenings(&self) -> usize {
        self.looser.len()
    }

    /// Whether an input has what sets a subtask's tests apart. False if nothing is known to.
    pub fn is_like(&self, subtask: usize, input: &[u8]) -> bool {
        let constraints = Vec::from_iter(self.subtasks.get(subtask).into_iter().flatten());
        !constraints.is_empty()
            && Space {
                description: &self.description,
                constraints,
            }
            .admit(input)
            .is_ok()
    }

    /// The space of the whole problem or of a subtask, with a loosening given by its index.
    pub fn space(&self, subtask: Option<usize>, loosening: Option<usize>) -> Space<'_> {
        let looser = loosening.and_then(|way| self.looser.get(way));
        let own = looser.unwrap_or(&self.strict);
        let added = subtask.into_iter().flat_map(|id| self.subtasks.get(id));
        Space {
            description: &self.description,
            constraints: own.iter().chain(added.flatten()).collect(),
        }
    }
}
