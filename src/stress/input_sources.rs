//! Sharing a search's budget, of time or of inputs, among its sources of inputs.
//!
//! Each source is a numbered sequence. The first sources each have the search to themselves for a
//! while, so a failure that comes early does not depend on the threads or the clock.

use super::plan::SearchPlan;
use crate::progress::Workers;
use anyhow::Result;
use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Small inputs keep a longer head start until this many are tried, since most bugs show on one.
const FEW_SMALL_INPUTS: u64 = 600;
/// Where a budget of inputs is shared out, a large input counts as this many small ones.
const LARGE_INPUT_COST: f64 = 10.0;

/// Where an input comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Tests,
    UserGenerator,
    Small,
    Large,
    /// The problem's generator lines, with new seeds.
    Lines,
}

/// What came of one index of a source.
pub enum Attempt<T> {
    Failed(T),
    /// The solution passed, in this many milliseconds.
    Passed(f64),
    /// No input was judged: it was seen before, invalid or unanswered.
    NothingNew,
}

/// How far one source has got.
struct Sequence {
    source: Source,
    left: Range<u64>,
    /// The highest index that gave a new input.
    last_new: u64,
    judged: u64,
    spent: Duration,
    /// When each attempt that is under way started.
    running: Vec<Instant>,
}

impl Sequence {
    /// Returns the part of the budget that it has to itself, its share of the rest, and after how
    /// many attempts in a row with nothing new it ends.
    fn terms(&self) -> (f64, f64, u64) {
        match self.source {
            Source::Tests => (0.3, 5.0, u64::MAX),
            Source::UserGenerator => (0.3, 8.0, 200),
            Source::Small if self.left.start < FEW_SMALL_INPUTS => (0.35, 3.0, 3000),
            Source::Small => (0.1, 3.0, 3000),
            Source::Large => (0.0, 4.0, 20),
            Source::Lines => (0.0, 1.0, 20),
        }
    }

    /// Returns how much of the budget it has used, in inputs or else in seconds.
    fn used(&self, in_inputs: bool) -> f64 {
        let running = self.running.iter().map(Instant::elapsed);
        match self.source {
            _ if !in_inputs => (self.spent + running.sum()).as_secs_f64(),
            Source::Large | Source::Lines => self.left.start as f64 * LARGE_INPUT_COST,
            _ => self.left.start as f64,
        }
    }

    fn is_open(&self) -> bool {
        !self.left.is_empty() && self.left.start.saturating_sub(self.last_new) <= self.terms().2
    }
}

/// Decides which source gives the next input, and runs the attempts on all threads.
pub struct Sources {
    sequences: Mutex<Vec<Sequence>>,
    max_inputs: Option<u64>,
    /// `max_inputs`, or else the seconds of all threads together.
    budget: f64,
}

impl Sources {
    /// Takes each source with the indices to try.
    pub fn new(
        sources: impl IntoIterator<Item = (Source, Range<u64>)>,
        plan: &SearchPlan,
        workers: &Workers,
    ) -> Sources {
        let sequences = sources.into_iter().map(|(source, left)| Sequence {
            source,
            last_new: left.start,
            left,
            judged: 0,
            spent: Duration::ZERO,
            running: Vec::new(),
        });
        let seconds = plan.search_time.as_secs_f64() * workers.count as f64;
        Sources {
            sequences: Mutex::new(sequences.collect()),
            max_inputs: plan.max_inputs,
            budget: plan.max_inputs.map_or(seconds, |max| max as f64),
        }
    }

    /// Starts the next attempt. Returns its sequence's place, its source, its index and its start.
    fn next(&self) -> Option<(usize, Source, u64, Instant)> {
        let mut all = self.sequences.lock().unwrap();
        let started = all.iter().map(|one| one.judged + one.running.len() as u64);
        if self
            .max_inputs
            .is_some_and(|max| started.sum::<u64>() >= max)
        {
            return None;
        }
        let used = |at: usize| all[at].used(self.max_inputs.is_some());
        let open = || (0..all.len()).filter(|&at| all[at].is_open());
        let leading = open().find(|&at| used(at) < all[at].terms().0 * self.budget);
        let used_of_share = |&at: &usize| (used(at) / all[at].terms().1 * 1e6) as u64;
        let at = leading.or_else(|| open().min_by_key(used_of_share))?;
        let (sequence, start) = (&mut all[at], Instant::now());
        sequence.running.push(start);
        Some((at, sequence.source, sequence.left.next()?, start))
    }

    /// Runs attempts until one fails. Of those that fail at once, it returns the earliest of the
    /// earliest source, and a later call goes on after that.
    pub fn first_failure<T: Send>(
        &self,
        workers: &Workers,
        is_over: impl Fn() -> bool + Sync,
        attempt: impl Fn(Source, u64) -> Result<Attempt<T>> + Sync,
    ) -> Result<Option<T>> {
        let failures = Mutex::new(Vec::new());
        let fail = |at, index, failure| failures.lock().unwrap().push((at, index, failure));
        let has_failed = || !failures.lock().unwrap().is_empty();
        workers.run(|| {
            while !has_failed()
                && !is_over()
                && let Some((at, source, index, start)) = self.next()
            {
                let attempt = attempt(source, index);
                let sequence = &mut self.sequences.lock().unwrap()[at];
                if let Some(own) = sequence.running.iter().position(|&other| other == start) {
                    sequence.running.swap_remove(own);
                }
                sequence.spent += start.elapsed();
                match attempt {
                    Ok(Attempt::NothingNew) => continue,
                    Ok(Attempt::Passed(_)) => {}
                    Ok(Attempt::Failed(failure)) => fail(at, index, Ok(failure)),
                    Err(error) => fail(at, index, Err(error)),
                }
                sequence.judged += 1;
                sequence.last_new = sequence.last_new.max(index);
            }
        });
        let mut failures = failures.into_inner().unwrap();
        failures.sort_by_key(|(at, index, _)| (*at, *index));
        for (place, &(at, index, _)) in failures.iter().enumerate().rev() {
            let sequence = &mut self.sequences.lock().unwrap()[at];
            sequence.left.start = index + u64::from(place == 0);
            sequence.last_new = index;
        }
        let first = failures.into_iter().next();
        first.map(|(_, _, failure)| failure).transpose()
    }
}
