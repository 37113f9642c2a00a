//! The launcher's answers to the system calls that depend on the run.
//!
//! Each answer rests on arguments in registers, which the program cannot change while it waits.

use super::usage;
use crate::sandbox::spec::Outcome;
use crate::sandbox::ulimit::Ulimit;
use std::os::fd::{AsRawFd, OwnedFd};

const MAX_TASKS: u64 = 512;
/// The C library reserves this much for each thread's heap, and does without if it is refused.
const ARENA_BYTES: [u64; 2] = [64 << 20, 128 << 20];
const NAMESPACES: i32 =
    libc::CLONE_NEWUSER | libc::CLONE_NEWPID | libc::CLONE_NEWNET | libc::CLONE_NEWNS;

/// Decides on one run's requests for memory, signals, threads and processes.
pub struct Supervisor {
    group: i32,
    pub may_spawn: bool,
    machine_memory: u64,
    /// The parts of the outcome that show only in system calls.
    pub outcome: Outcome,
}

impl Supervisor {
    pub fn new(group: i32, may_spawn: bool, machine_memory: u64) -> Supervisor {
        Supervisor {
            group,
            may_spawn,
            machine_memory,
            outcome: Outcome::default(),
        }
    }

    /// Answers the call that waits on `listener`, unless its caller has died.
    pub fn answer(&mut self, listener: &OwnedFd) {
        let listener = listener.as_raw_fd();
        // SAFETY: both structures are plain data of the sizes that these requests name.
        unsafe {
            let mut request: libc::seccomp_notif = std::mem::zeroed();
            if libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_RECV, &mut request) != 0 {
                return;
            }
            let mut response: libc::seccomp_notif_resp = std::mem::zeroed();
            response.id = request.id;
            match self.decide(request.pid, request.data.nr.into(), request.data.args) {
                Ok(()) => response.flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
                Err(errno) => response.error = -errno,
            }
            libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_SEND, &mut response);
        }
    }

    fn decide(&mut self, caller: u32, call: libc::c_long, arguments: [u64; 6]) -> Result<(), i32> {
        match call {
            libc::SYS_mmap | libc::SYS_mremap | libc::SYS_mprotect => {
                self.map(caller, call, arguments)
            }
            libc::SYS_kill | libc::SYS_tkill | libc::SYS_tgkill => self.signal(arguments[0] as i32),
            libc::SYS_execve => self.spawn(),
            libc::SYS_clone => {
                let flags = arguments[0] as i32;
                if flags & NAMESPACES != 0 {
                    return Err(libc::EPERM);
                }
                if flags & libc::CLONE_THREAD == 0 {
                    self.spawn()?;
                }
                self.start_task()
            }
            // `fork` and `vfork`.
            _ => self.spawn().and_then(|()| self.start_task()),
        }
    }

    /// Refuses a request for more memory than the machine has, and notes one that a `ulimit` will
    /// refuse.
    fn map(&mut self, caller: u32, call: libc::c_long, arguments: [u64; 6]) -> Result<(), i32> {
        let [_, bytes, third, flags, ..] = arguments;
        let has = |value: u64, bit: i32| value & bit as u64 != 0;
        let writes = has(third, libc::PROT_WRITE);
        let is_reserve = has(flags, libc::MAP_NORESERVE);
        let is_arena = is_reserve && !writes && ARENA_BYTES.contains(&bytes);
        let takes_space = !has(flags, libc::MAP_FIXED) && !is_arena;
        let bytes_if = |holds: bool| if holds { bytes } else { 0 };
        let (growth, written) = (third.saturating_sub(bytes), bytes_if(writes));
        // What it commits, and what it adds to its address space and to its data.
        let (committed, space, data) = match call {
            libc::SYS_mremap => (third, growth, growth),
            libc::SYS_mprotect => (0, 0, written),
            _ => (
                bytes_if(writes && !is_reserve),
                bytes_if(takes_space),
                written,
            ),
        };
        if committed > self.machine_memory {
            self.outcome.refused_bytes = Some(committed);
            return Err(libc::ENOMEM);
        }
        let (used_space, used_data) = usage::mapped_bytes(caller).unwrap_or_default();
        for (ulimit, used, more) in [
            (Ulimit::AddressSpace, used_space, space),
            (Ulimit::Data, used_data, data),
        ] {
            if more > 0 && ulimit.is_below(used.saturating_add(more)) {
                self.outcome.ulimit_hit = Some(ulimit);
            }
        }
        Ok(())
    }

    /// Allows a signal only within the run's process group.
    fn signal(&self, target: i32) -> Result<(), i32> {
        // SAFETY: takes and returns integers.
        let is_own = target == 0
            || target == -self.group
            || target > 0 && unsafe { libc::getpgid(target) } == self.group;
        if is_own { Ok(()) } else { Err(libc::EPERM) }
    }

    fn spawn(&mut self) -> Result<(), i32> {
        self.outcome.tried_to_spawn |= !self.may_spawn;
        self.may_spawn.then_some(()).ok_or(libc::EPERM)
    }

    fn start_task(&mut self) -> Result<(), i32> {
        // Counting the live tasks is slow, so it waits until there could be too many.
        let tasks = &mut self.outcome.tasks_started;
        if *tasks >= MAX_TASKS {
            *tasks = usage::sample(self.group, self.may_spawn).tasks;
        }
        *tasks += 1;
        (*tasks <= MAX_TASKS).then_some(()).ok_or(libc::EAGAIN)
    }
}
