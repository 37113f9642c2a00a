//! The seccomp filters: which system calls a program may make.
//!
//! Loading a filter costs a good part of starting a program, so the launcher loads three into
//! itself once and every program inherits them. The kernel takes the strictest answer of the three:
//!
//! 1. A call that is not on the list of harmless ones fails with ENOSYS, so libraries fall back.
//! 2. A call that is known to do harm fails with EPERM, so the program's error makes sense.
//! 3. A call whose answer depends on the run waits for the launcher to decide.
//!
//! The launcher needs some of what it forbids. It passes a random `Secret` as the fifth argument,
//! which none of those calls use. A program cannot learn it: `execve` clears registers and memory.

use crate::sandbox::ulimit::Ulimit;
use libc::*;
use seccompiler::SeccompAction::{self, Allow, Errno, Trace};
use seccompiler::{
    BpfProgram, SeccompCmpArgLen, SeccompCmpOp as Op, SeccompCondition, SeccompFilter, SeccompRule,
};
use std::collections::BTreeMap;
use std::os::fd::{FromRawFd, OwnedFd};

/// Under a `ulimit` on memory, requests from this size up are supervised. An allocator that is
/// refused less asks for this much before it gives up. The launcher must never ask for as much,
/// since it would wait for its own answer.
const WATCHED_BYTES: u64 = 1 << 20;

/// A random number that exempts the launcher's own system calls from the filters.
#[derive(Clone, Copy)]
pub struct Secret(pub u64);

#[rustfmt::skip]
const HARMLESS: &[c_long] = &[
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev,
    SYS_lseek, SYS_close, SYS_close_range, SYS_dup, SYS_dup3, SYS_pipe2, SYS_eventfd2, SYS_ppoll,
    SYS_pselect6, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_sendmsg, SYS_recvmsg,
    SYS_sendto, SYS_recvfrom, SYS_copy_file_range,
    // Landlock decides on paths.
    SYS_openat, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_faccessat,
    SYS_faccessat2, SYS_readlinkat, SYS_getdents64, SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_mkdirat,
    SYS_unlinkat, SYS_renameat2, SYS_ftruncate, SYS_fsync, SYS_fdatasync, SYS_umask,
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_msync, SYS_mincore,
    SYS_membarrier, SYS_futex, SYS_set_robust_list, SYS_set_tid_address, SYS_rseq, SYS_sched_yield,
    SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler, SYS_getcpu, SYS_getpriority,
    SYS_sched_get_priority_max, SYS_sched_get_priority_min,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigpending, SYS_rt_sigsuspend,
    SYS_rt_sigtimedwait, SYS_sigaltstack, SYS_restart_syscall,
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
    SYS_getitimer, SYS_setitimer, SYS_timer_create, SYS_timer_settime, SYS_timer_gettime,
    SYS_timer_delete, SYS_times, SYS_getrusage,
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getpgid, SYS_getsid, SYS_getuid, SYS_geteuid,
    SYS_getgid, SYS_getegid, SYS_getresuid, SYS_getresgid, SYS_getgroups, SYS_uname, SYS_sysinfo,
    SYS_getrandom, SYS_exit, SYS_exit_group, SYS_wait4, SYS_waitid,
    SYS_landlock_create_ruleset, SYS_landlock_add_rule, SYS_landlock_restrict_self,
    // Narrowed by the other two filters.
    SYS_clone, SYS_execve, SYS_kill, SYS_tkill, SYS_tgkill, SYS_setpgid, SYS_prlimit64,
];

/// Calls that are refused, because Landlock does not see them on every kernel.
#[rustfmt::skip]
const HARMFUL: &[c_long] = &[
    SYS_socket, SYS_ptrace, SYS_process_vm_readv, SYS_process_vm_writev, SYS_setsid, SYS_truncate,
    SYS_fchmod, SYS_fchmodat, SYS_fchown, SYS_fchownat, SYS_utimensat, SYS_linkat, SYS_symlinkat,
    SYS_mknodat,
];

/// Calls that only x86-64 still has.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
mod legacy {
    use libc::*;
    pub const HARMLESS: &[c_long] = &[
        SYS_open, SYS_creat, SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_getdents, SYS_mkdir,
        SYS_rmdir, SYS_unlink, SYS_rename, SYS_renameat, SYS_dup2, SYS_pipe, SYS_poll, SYS_select,
        SYS_epoll_wait, SYS_pause, SYS_alarm, SYS_time, SYS_getpgrp, SYS_getrlimit, SYS_setrlimit,
        SYS_arch_prctl, SYS_fork, SYS_vfork, SYS_sendfile, SYS_fadvise64,
    ];
    pub const HARMFUL: &[c_long] = &[SYS_chmod, SYS_chown, SYS_lchown, SYS_link, SYS_symlink, SYS_mknod];
    pub const FORKS: &[c_long] = &[SYS_fork, SYS_vfork];
    pub const OPENS: &[c_long] = &[SYS_open];
}

#[cfg(not(target_arch = "x86_64"))]
mod legacy {
    /// `renameat`, which `libc` leaves unnamed here.
    pub const HARMLESS: &[libc::c_long] = &[38];
    pub const HARMFUL: &[libc::c_long] = &[];
    pub const FORKS: &[libc::c_long] = &[];
    pub const OPENS: &[libc::c_long] = &[];
}

/// For each call, the cases that match; none means every case.
type Rules = BTreeMap<c_long, Vec<Vec<Condition>>>;

/// An argument's index, whether all 64 bits of it count, and the test.
#[derive(Clone)]
struct Condition(u8, SeccompCmpArgLen, Op, u64);

fn int(argument: u8, op: Op, value: u64) -> Condition {
    Condition(argument, SeccompCmpArgLen::Dword, op, value)
}

fn long(argument: u8, op: Op, value: u64) -> Condition {
    Condition(argument, SeccompCmpArgLen::Qword, op, value)
}

fn always(calls: &[&[c_long]]) -> Rules {
    Rules::from_iter(calls.concat().into_iter().map(|call| (call, Vec::new())))
}

fn one_of(argument: u8, values: &[u64]) -> Vec<Vec<Condition>> {
    let case = |&value: &u64| vec![int(argument, Op::Eq, value)];
    values.iter().map(case).collect()
}

/// The rules of the first filter: the calls that may be made at all.
fn allowed(secret: Secret) -> Rules {
    let mut rules = always(&[HARMLESS, legacy::HARMLESS]);
    // Not F_SETOWN, which aims signals at any process, nor locks and leases, which block others.
    let commands = [F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL];
    rules.insert(SYS_fcntl, one_of(1, &commands.map(|it| it as u64)));
    let harmless = [TCGETS, TIOCGWINSZ, FIONREAD, FIONBIO, FIOCLEX, FIONCLEX];
    let launchers = [SECCOMP_IOCTL_NOTIF_RECV, SECCOMP_IOCTL_NOTIF_SEND];
    let requests = harmless.into_iter().chain(launchers);
    let requests = Vec::from_iter(requests.map(|request| u64::from(request as u32)));
    rules.insert(SYS_ioctl, one_of(1, &requests));
    let mut options = one_of(0, &[PR_SET_NAME as u64, PR_GET_NAME as u64]);
    options.push(vec![long(4, Op::Eq, secret.0)]);
    rules.insert(SYS_prctl, options);
    rules.insert(SYS_sched_setaffinity, vec![vec![long(4, Op::Eq, secret.0)]]);
    // A datagram pair could send to any named socket.
    let of_kind = |kind| int(1, Op::MaskedEq(0xf), kind as u64);
    let pair = |kind| vec![int(0, Op::Eq, AF_UNIX as u64), of_kind(kind)];
    rules.insert(
        SYS_socketpair,
        vec![pair(SOCK_STREAM), pair(SOCK_SEQPACKET)],
    );
    rules
}

/// The rules of the second filter: the calls that fail with EPERM.
fn forbidden(secret: Secret) -> Rules {
    let mut rules = always(&[HARMFUL, legacy::HARMFUL]);
    // One process group holds the whole run, so that one signal ends it.
    rules.insert(SYS_setpgid, vec![vec![long(4, Op::Ne, secret.0)]]);
    rules.insert(SYS_prlimit64, vec![vec![int(0, Op::Ne, 0)]]);
    rules.insert(SYS_openat, unseen_opens(2));
    rules.extend(legacy::OPENS.iter().map(|&call| (call, unseen_opens(1))));
    rules
}

/// Matches the ways of opening a file that do more than Landlock checks. `flags` is the index of
/// that argument.
fn unseen_opens(flags: u8) -> Vec<Vec<Condition>> {
    let masked =
        |mask: c_int, value: c_int| vec![int(flags, Op::MaskedEq(mask as u64), value as u64)];
    // Not O_ACCMODE, which under musl has a further bit.
    let mode = O_WRONLY | O_RDWR;
    vec![
        // Before Linux 6.2 this truncates a file that may only be read.
        masked(mode | O_TRUNC, O_RDONLY | O_TRUNC),
        // Mode 3 asks for neither reading nor writing, so it opens any file, and before 6.2
        // truncates it too.
        masked(mode, mode),
    ]
}

/// The rules of the third filter: the calls that the launcher decides on.
fn supervised(secret: Secret, machine_memory: u64) -> Rules {
    let mut rules = always(&[legacy::FORKS]);
    for call in [SYS_clone, SYS_execve, SYS_kill, SYS_tkill, SYS_tgkill] {
        rules.insert(call, vec![vec![long(4, Op::Ne, secret.0)]]);
    }
    let commits = vec![
        long(1, Op::Gt, machine_memory),
        int(2, Op::MaskedEq(PROT_WRITE as u64), PROT_WRITE as u64),
        int(3, Op::MaskedEq(MAP_NORESERVE as u64), 0),
    ];
    rules.insert(SYS_mmap, vec![commits]);
    rules.insert(SYS_mremap, vec![vec![long(2, Op::Gt, machine_memory)]]);
    // With these supervised too, the launcher can tell when a `ulimit` refuses a request.
    if Ulimit::AddressSpace.amount().is_some() || Ulimit::Data.amount().is_some() {
        for (call, size) in [(SYS_mmap, 1), (SYS_mprotect, 1), (SYS_mremap, 2)] {
            rules.insert(call, vec![vec![long(size, Op::Ge, WATCHED_BYTES)]]);
        }
    }
    rules
}

fn compile(rules: Rules, on_match: SeccompAction, otherwise: SeccompAction) -> Option<BpfProgram> {
    let condition = |Condition(at, width, op, value)| SeccompCondition::new(at, width, op, value);
    let rule = |case: Vec<Condition>| {
        SeccompRule::new(case.into_iter().map(condition).collect::<Result<_, _>>()?)
    };
    let mut compiled = BTreeMap::new();
    for (call, cases) in rules {
        let cases: Result<Vec<_>, _> = cases.into_iter().map(rule).collect();
        compiled.insert(call, cases.ok()?);
    }
    let architecture = std::env::consts::ARCH.try_into().ok()?;
    let filter = SeccompFilter::new(compiled, otherwise, on_match, architecture);
    filter.and_then(BpfProgram::try_from).ok()
}

/// Loads the third filter, and returns the descriptor at which its calls arrive.
fn load_supervised(secret: Secret, machine_memory: u64) -> Option<OwnedFd> {
    // seccompiler cannot name this action, so another stands in for it until here.
    let mut program = compile(supervised(secret, machine_memory), Trace(0), Allow)?;
    for instruction in &mut program {
        if u32::from(instruction.code) == BPF_RET | BPF_K && instruction.k == SECCOMP_RET_TRACE {
            instruction.k = SECCOMP_RET_USER_NOTIF;
        }
    }
    let program = sock_fprog {
        len: program.len() as u16,
        filter: program.as_mut_ptr().cast(),
    };
    // The first flag, from Linux 5.19, keeps signals from interrupting the wait. The second has no
    // use with one thread, but shows a kernel (5.7) that can let a supervised call go on.
    let load = |flag: c_ulong| {
        let flags = SECCOMP_FILTER_FLAG_NEW_LISTENER | flag;
        // SAFETY: `program` points at live instructions. A result from 0 up is a new descriptor.
        unsafe {
            let listener = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program);
            (listener >= 0).then(|| OwnedFd::from_raw_fd(listener as c_int))
        }
    };
    load(SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV).or_else(|| load(SECCOMP_FILTER_FLAG_TSYNC_ESRCH))
}

/// Filters this process and all that it starts. Returns where supervised calls arrive, and whether
/// all three filters are in force.
pub fn load(secret: Secret, machine_memory: u64) -> (Option<OwnedFd>, bool) {
    let listener = load_supervised(secret, machine_memory);
    let apply = |program: Option<BpfProgram>| {
        program.is_some_and(|program| seccompiler::apply_filter(&program).is_ok())
    };
    // Between two errors the later filter wins, so the list goes first, and must let the last one
    // load.
    let mut list = allowed(secret);
    list.insert(SYS_seccomp, one_of(1, &[0]));
    list.entry(SYS_prctl)
        .or_default()
        .extend(one_of(0, &[PR_SET_NO_NEW_PRIVS as u64]));
    let mut harmful = forbidden(secret);
    harmful.insert(SYS_seccomp, Vec::new());
    let listed = apply(compile(list, Allow, Errno(ENOSYS as u32)));
    let guarded = apply(compile(harmful, Errno(EPERM as u32), Allow));
    let complete = listener.is_some() && listed && guarded;
    (listener, complete)
}
