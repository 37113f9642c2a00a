//! Keeping the launcher's resident memory small, as a program's peak is never reported below it.
//!
//! Touching one page of a file can map megabytes of it, but never past the end of a mapping. So the
//! launcher's code is cut into small mappings and dropped, and only the pieces in use come back.

use libc::{c_int, c_void};

const MIN_PIECE: usize = 16 * 1024;

/// Drops this process's code from memory, and resets its peak. Call it while the process is still
/// dumpable, as `/proc/self` is closed to it afterwards.
pub fn shrink() {
    // SAFETY: the callback has the signature that the C library expects, and uses no data.
    unsafe { libc::dl_iterate_phdr(Some(drop_read_only_segments), std::ptr::null_mut()) };
    // Starts the peak again from what is resident now.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

unsafe extern "C" fn drop_read_only_segments(
    object: *mut libc::dl_phdr_info,
    _: usize,
    _: *mut c_void,
) -> c_int {
    // SAFETY: the loader describes a loaded object. A segment that was never writable holds only
    // the bytes of its file, which are read in again when they are touched.
    unsafe {
        let object = &*object;
        let piece = MIN_PIECE.max(libc::sysconf(libc::_SC_PAGESIZE) as usize);
        for segment in std::slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into()) {
            if segment.p_type != libc::PT_LOAD || segment.p_flags & libc::PF_W != 0 {
                continue;
            }
            let first = object.dlpi_addr.wrapping_add(segment.p_vaddr) as usize;
            let start = first.next_multiple_of(piece);
            let end = (first + segment.p_filesz as usize) / piece * piece;
            // Neighbours that differ in a flag are separate mappings.
            for at in (start..end).step_by(2 * piece) {
                libc::madvise(at as *mut c_void, piece, libc::MADV_DONTDUMP);
            }
            let length = end.saturating_sub(start);
            libc::madvise(start as *mut c_void, length, libc::MADV_DONTNEED);
        }
    }
    0
}
