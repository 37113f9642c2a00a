//! What the rest of `judge` may ask about this machine, on any system.

pub use super::os::{available_memory, has_room_for, keep_freed_memory, memory_and_swap};
pub use super::os::{make_fifo, rename_new};
use std::path::Path;

/// Whether a write in `folder` may just have failed for lack of space.
pub fn disk_is_full(folder: &Path) -> bool {
    rustix::fs::statvfs(folder)
        .is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < 64 * 1024)
}

/// The machine's name, and that of its processor.
pub fn identity() -> [String; 2] {
    let system = rustix::system::uname();
    let name = system.nodename().to_string_lossy().into_owned();
    [name, super::os::processor().unwrap_or_default()]
}
