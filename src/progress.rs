//! Progress events, and sharing work over threads.

use crate::fault;
use anyhow::Result;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

/// What a long job reports while it runs.
pub enum Event<'a> {
    /// A stage of `steps` steps begins. A stage with no name is expected to be quick.
    Stage {
        name: &'a str,
        steps: usize,
    },
    /// This many more steps are done.
    Advanced(usize),
    /// How a stage with no steps is going.
    Status(&'a str),
    /// One of several solutions has its result.
    Finished(&'a str),
    /// Something worth a line of its own.
    Note(&'a str),
    Warning(&'a str),
}

/// Receives events, from any thread.
pub type Listener = Box<dyn Fn(Event) + Send + Sync>;

/// A number of threads to share work over, and the listener for its progress.
pub struct Workers {
    pub count: usize,
    pub listener: Listener,
}

impl Workers {
    /// Sends an event to the listener.
    pub fn tell(&self, event: Event) {
        (self.listener)(event);
    }

    /// Maps `items` in parallel. The error is that of the earliest item, however many threads there
    /// are.
    pub fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let next = AtomicUsize::new(0);
        let failed = AtomicBool::new(false);
        let results = Mutex::new(Vec::with_capacity(items.len()));
        on_threads(self.count.min(items.len()), || {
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

    /// Runs `worker` once on each thread.
    pub fn run(&self, worker: impl Fn() + Sync) {
        on_threads(self.count, worker);
    }
}

/// Runs `worker` on `count` threads, this one among them.
fn on_threads(count: usize, worker: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..count {
            // If no more threads can be started, the others do all the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, &worker);
        }
        worker();
    });
}

type Cell<V> = Arc<OnceLock<Result<Arc<V>>>>;

/// A map whose values are each computed once, by the first thread to ask. Errors are kept too.
pub struct Once<K, V>(Mutex<HashMap<K, Cell<V>>>);

impl<K: std::hash::Hash + Eq, V> Once<K, V> {
    pub fn new() -> Self {
        Once(Mutex::default())
    }

    pub fn get(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let cell = self.0.lock().unwrap().entry(key).or_default().clone();
        let result = cell.get_or_init(|| make().map(Arc::new)).as_ref();
        result
            .cloned()
            .map_err(|error| fault::reworded(error, format!("{error:#}")))
    }
}

/// Waits for a thread, and passes on its panic.
pub fn joined<T>(thread: std::thread::ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
