//! What long jobs tell whoever is watching, and the way they share out their work.

use anyhow::Result;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub enum Event<'a> {
    /// A stage of `steps` steps begins, and ends the one before it. One with no name is expected to be quick.
    Stage {
        name: &'a str,
        steps: usize,
    },
    Advanced(usize),
    /// How a stage with no steps is going.
    Status(&'a str),
    /// One of several solutions has its result.
    Finished(&'a str),
    /// Something worth a line of its own.
    Note(&'a str),
    Warning(&'a str),
}

pub type Listener = Box<dyn Fn(Event) + Send + Sync>;

/// Maps `items` on up to `jobs` threads. The error is that of the earliest item, whatever `jobs` is.
pub fn parallel_map<T: Sync, R: Send>(
    jobs: usize,
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let failed = AtomicBool::new(false);
    let results = Mutex::new(Vec::with_capacity(items.len()));
    on_threads(jobs.min(items.len()), || {
        while !failed.load(Ordering::Relaxed) {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { break };
            let result = work(item);
            failed.fetch_or(result.is_err(), Ordering::Relaxed);
            results.lock().unwrap().push((index, result));
        }
    });
    let mut results = results.into_inner().unwrap();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `worker` on `count` threads, this one among them.
pub fn on_threads(count: usize, worker: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..count {
            scope.spawn(&worker);
        }
        worker();
    });
}
