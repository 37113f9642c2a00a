//! The cache, the sandbox and the threads, opened once for a command.

use crate::fault::Cause;
use crate::progress::{Event, Listener, Workers};
use crate::sandbox::ulimit::Ulimit;
use crate::sandbox::{Sandbox, Stopper, machine};
use crate::store::Store;
use crate::text;
use anyhow::Result;

/// The threads and processes that each job needs: a thread, a launcher, and a compiler's.
const TASKS_PER_JOB: u64 = 8;
const MIN_OPEN_FILES: u64 = 64;

/// What a command needs to build and run programs on this machine.
pub struct Host {
    /// Declared first, so that it is dropped before the store, which holds its scratch folders.
    pub sandbox: Sandbox,
    pub store: Store,
    pub workers: Workers,
}

/// The user's choices for opening a `Host`.
pub struct Settings {
    pub jobs: Option<usize>,
    pub require_sandbox: bool,
    pub interrupt: Stopper,
    pub listener: Listener,
}

impl Host {
    /// Opens the host, with no more threads than runs of `memory_limit` fit in memory. Every error
    /// is a machine fault.
    pub fn open(settings: Settings, memory_limit: u64) -> Result<Host> {
        let listener = settings.listener;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = settings.jobs.unwrap_or(cores);
        let refuse = |message: String| Err(Cause::Resources.fault(message).into());
        if !machine::has_room_for(wanted as u64 * TASKS_PER_JOB) {
            let ulimit = Ulimit::Tasks.describe();
            return refuse(format!(
                "too few threads can be started, as {ulimit}, or a lower -j"
            ));
        }
        if Ulimit::OpenFiles.is_below(MIN_OPEN_FILES) {
            let ulimit = Ulimit::OpenFiles.describe();
            return refuse(format!("too few files can be opened, as {ulimit}"));
        }
        let store = Store::open()?;
        let sandbox = Sandbox::new(store.work_folder(), settings.interrupt, wanted)?;
        if let Some(missing) = sandbox.protection().missing() {
            if settings.require_sandbox {
                return refuse(format!(
                    "{missing}. Nothing was run, because of --require-sandbox"
                ));
            }
            listener(Event::Warning(&format!(
                "{missing}. The limits still hold. Use --require-sandbox to refuse instead."
            )));
        }
        if Ulimit::Stack.is_below(memory_limit) {
            let warning = format!("deep recursion may fail, as {}", Ulimit::Stack.describe());
            listener(Event::Warning(&warning));
        }
        let available = machine::available_memory();
        let jobs = wanted.min((available / memory_limit).max(1) as usize);
        if jobs < wanted && settings.jobs.is_some() {
            let (free, limit) = (text::byte_size(available), text::byte_size(memory_limit));
            listener(Event::Note(&format!(
                "running {jobs} at a time, not {wanted}: each may use {limit}, and {free} of \
                 memory is free"
            )));
        }
        Ok(Host {
            sandbox,
            store,
            workers: Workers {
                count: jobs,
                listener,
            },
        })
    }
}
