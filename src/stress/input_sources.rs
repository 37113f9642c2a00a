//! Sharing a search's time among its sources of inputs.
//!
//! Each source is a numbered sequence. The first ones each have the search to themselves for a
//! while, so a failure that comes early does not depend on the threads or the clock.

use crate::progress::Workers;

use anyhow::Result;
use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Most bugs show on a small input, so where those are slow to try they keep the lead for longer.
const FEW_SMALL_INPUTS: u64 = 600;
const LEAD_WHILE_FEW: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Tests,
    OwnGenerator,
    Small,
    Large,
    Generators,
}

impl Kind {
    /// The part of the time that it has to itself, its share of the rest, and after how many inputs
    /// in a row that are nothing new it ends.
    fn terms(self) -> (f64, f64, u64) {
        match self {
            Kind::Tests => (0.3, 5.0, u64::MAX),
            Kind::OwnGenerator => (0.3, 8.0, 200),
            Kind::Small => (0.1, 3.0, 3000),
            Kind::Large => (0.0, 4.0, 20),
            Kind::Generators => (0.0, 1.0, 20),
        }
    }
}

pub enum Attempt<T> {
    Failed(T),
    Passed,
    NothingNew,
}

struct Lane {
    kind: Kind,
    left: Range<u64>,
    last_new: u64,
    spent: Duration,
    running: Vec<Instant>,
}

pub struct Lanes {
    lanes: Mutex<Vec<Lane>>,
    /// The time of all threads together.
    time: Duration,
}

impl Lane {
    fn seconds(&self) -> f64 {
        self.running
            .iter()
            .map(Instant::elapsed)
            .fold(self.spent, Duration::saturating_add)
            .as_secs_f64()
    }

    fn lead(&self) -> f64 {
        match self.kind {
            Kind::Small if self.left.start < FEW_SMALL_INPUTS => LEAD_WHILE_FEW,
            kind => kind.terms().0,
        }
    }

    fn is_open(&self) -> bool {
        !self.left.is_empty()
            && self.left.start.saturating_sub(self.last_new) <= self.kind.terms().2
    }
}

impl Lanes {
    pub fn new(lanes: impl IntoIterator<Item = (Kind, Range<u64>)>, time: Duration) -> Lanes {
        let lane = |(kind, left): (Kind, Range<u64>)| Lane {
            kind,
            last_new: left.start,
            left,
            spent: Duration::ZERO,
            running: Vec::new(),
        };
        Lanes {
            lanes: Mutex::new(lanes.into_iter().map(lane).collect()),
            time,
        }
    }

    fn next(&self) -> Option<(usize, Kind, u64, Instant)> {
        let mut lanes = self.lanes.lock().unwrap();
        let open = || lanes.iter().enumerate().filter(|(_, lane)| lane.is_open());
        let leading =
            open().find(|(_, lane)| lane.seconds() < lane.lead() * self.time.as_secs_f64());
        let owed = |(_, lane): &(usize, &Lane)| (lane.seconds() / lane.kind.terms().1 * 1e6) as u64;
        let (at, _) = leading.or_else(|| open().min_by_key(owed))?;
        let (lane, start) = (&mut lanes[at], Instant::now());
        lane.running.push(start);
        Some((at, lane.kind, lane.left.next()?, start))
    }

    /// The failure that is earliest in the earliest lane, of those that were under way when one
    /// came. A later call goes on after it.
    pub fn first_failure<T: Send>(
        &self,
        workers: &Workers,
        is_over: impl Fn() -> bool + Sync,
        attempt: impl Fn(Kind, u64) -> Result<Attempt<T>> + Sync,
    ) -> Result<Option<T>> {
        let failures = Mutex::new(Vec::new());
        let has_failed = || !failures.lock().unwrap().is_empty();
        workers.run(|| {
            while !has_failed()
                && !is_over()
                && let Some((at, kind, index, start)) = self.next()
            {
                let outcome = attempt(kind, index);
                let lane = &mut self.lanes.lock().unwrap()[at];
                if let Some(own) = lane.running.iter().position(|&other| other == start) {
                    lane.running.swap_remove(own);
                }
                lane.spent += start.elapsed();
                match outcome {
                    Ok(Attempt::NothingNew) => continue,
                    Ok(Attempt::Passed) => {}
                    Ok(Attempt::Failed(failure)) => {
                        failures.lock().unwrap().push((at, index, Ok(failure)))
                    }
                    Err(error) => failures.lock().unwrap().push((at, index, Err(error))),
                }
                lane.last_new = lane.last_new.max(index);
            }
        });
        let mut failures = failures.into_inner().unwrap();
        failures.sort_by_key(|(at, index, _)| (*at, *index));
        for &(at, index, _) in failures.iter().rev() {
            let lane = &mut self.lanes.lock().unwrap()[at];
            let is_first = (at, index) == (failures[0].0, failures[0].1);
            lane.left.start = index + u64::from(is_first);
            lane.last_new = index;
        }
        failures
            .into_iter()
            .next()
            .map(|(_, _, failure)| failure)
            .transpose()
    }
}
