//! What a search is asked to do, and what stops it.

use crate::sandbox::Stopper;
use std::path::Path;
use std::time::Duration;

/// The options of one search.
#[derive(Clone, Copy)]
pub struct SearchPlan<'a> {
    pub solution: &'a Path,
    /// The user's own reference, which may be a brute force.
    pub against: Option<&'a Path>,
    pub generator: Option<&'a Path>,
    pub subtask: Option<usize>,
    pub seed: u64,
    /// Ends the search after this many inputs. Both times are then `Duration::MAX`.
    pub max_inputs: Option<u64>,
    pub search_time: Duration,
    pub shrink_time: Duration,
}

/// Stops a step of a search when its time is up, or when the user asks.
pub trait Timer {
    /// Does `work`, and stops `stopper` if that takes longer than `time`.
    fn during<T>(&self, time: Duration, stopper: &Stopper, work: impl FnOnce() -> T) -> T;
    fn was_interrupted(&self) -> bool;
}
