//! Telling from a failed run whether a `ulimit` caused the failure.

use super::os;
use super::spec::{Ending, Limit, Limits, OPEN_FILES, Outcome};
use super::ulimit::Ulimit::{self, *};

/// One large local array overflows a stack below this size, with next to no memory touched.
const ROOMY_STACK: u64 = 128 << 20;
/// Runs that ended meanwhile may have had this many threads.
const TASKS_NEARBY: u64 = 64;

/// Returns the `ulimit` that a run met: one that the launcher saw, or that its failure shows.
pub fn ulimit_hit(run: &Outcome, limits: &Limits) -> Option<Ulimit> {
    match run.ending {
        Ending::Exited(0) => return run.ulimit_hit,
        // To pass the memory limit is the program's own doing, whatever else it was refused.
        Ending::Exceeded(Limit::Memory) | Ending::Cancelled => return None,
        _ => {}
    }
    let has_printed = |words: &str| memchr::memmem::find(&run.stderr, words.as_bytes()).is_some();
    let has_bad_access = run.ending == Ending::Signaled(libc::SIGSEGV);
    let has_overflowed = has_bad_access && Stack.is_below(ROOMY_STACK.max(run.memory * 8))
        || has_printed("thread 'main'") && has_printed("has overflowed its stack");
    let is_cut_off = run.ending == Ending::Exceeded(Limit::Output)
        || has_printed("File size limit exceeded")
        || has_printed("File too large");
    let is_met = |ulimit: &Ulimit| match ulimit {
        AddressSpace | Data => has_bad_access && ulimit.is_below(run.memory * 2),
        Stack => {
            Stack.is_below(limits.memory) && has_overflowed
                || Stack.amount().is_some() && has_printed("not allowed to raise maximum limit")
        }
        FileSize => FileSize.is_below(limits.output) && is_cut_off,
        CpuTime => run.cpu <= limits.cpu && CpuTime.is_below((run.cpu.as_secs_f64() + 1.1) as u64),
        OpenFiles => OpenFiles.is_below(OPEN_FILES) && has_printed("Too many open files"),
        Tasks => {
            let tasks = run.tasks_started;
            tasks > 0 && !run.was_stopped && !os::has_room_for(tasks + TASKS_NEARBY)
        }
    };
    run.ulimit_hit.or_else(|| Ulimit::all().find(is_met))
}
