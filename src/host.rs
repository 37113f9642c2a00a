//! This machine, made ready for a command. It is opened where a command starts, and its parts are
//! handed out.

use crate::fault::Cause;
use crate::progress::{Event, Listener, Workers};
use crate::sandbox::ulimit::Ulimit;
use crate::sandbox::{Sandbox, Stopper, machine};
use crate::store::Store;
use crate::text;
use anyhow::Result;

/// What `judge` itself needs for each job: a thread, a launcher, and a compiler's processes.
const TASKS_PER_JOB: u64 = 8;
const MIN_OPEN_FILES: u64 = 64;

pub struct Host {
    /// Before the store, so that it is dropped first: its scratch folders are in there.
    pub sandbox: Sandbox,
    pub store: Store,
    pub workers: Workers,
}

pub struct Settings {
    pub jobs: Option<usize>,
    pub require_sandbox: bool,
    pub interrupt: Stopper,
    pub listener: Listener,
}

impl Host {
    /// No more programs run at once than fit in memory at `memory_limit` each.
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
        if let Some(shortfall) = sandbox.protection().shortfall() {
            if settings.require_sandbox {
                return refuse(format!(
                    "{shortfall}. Nothing was run, because of --require-sandbox"
                ));
            }
            listener(Event::Warning(&format!(
                "{shortfall}. The limits still hold. Use --require-sandbox to refuse instead."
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
