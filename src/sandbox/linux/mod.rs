//! The Linux back end: everything that `judge` needs beyond POSIX.
//!
//! The rest of `sandbox` calls this module `os`, and uses only the names exported here. A back end
//! for another system exports the same names. `tests/judge/layout.rs` keeps Linux out of all else.

mod affinity;
mod child;
mod files;
mod footprint;
mod landlock;
mod machine;
mod process;
mod seccomp;
mod supervisor;
mod usage;

pub use affinity::{Affinity, current_core};
pub use files::{SealedFile, forbids_programs, has_entries, make_fifo, memory_file};
pub use files::{open_terminal, rename_new};
pub use machine::{available_memory, has_room_for, keep_freed_memory, memory_and_swap, processor};
pub use process::{Process, Spawner};

use rustix::net::{RecvFlags, SendFlags};

/// What the back end needs of the system, for the error when a launcher does not start.
pub const NEEDS: &str = "Linux 5.3 or later, with /proc mounted";
/// The running `judge`. This name still works after the binary on disk has been replaced.
pub const OWN_EXECUTABLE: &str = "/proc/self/exe";
/// Sending to a closed socket raises no SIGPIPE.
pub const SEND_FLAGS: SendFlags = SendFlags::NOSIGNAL;
/// No program inherits a received file by accident.
pub const RECEIVE_FLAGS: RecvFlags = RecvFlags::CMSG_CLOEXEC;
