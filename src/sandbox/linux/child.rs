//! Starting and reaping the program's process.
//!
//! Until `execve` the child shares the launcher's memory, as after `vfork`, so nothing is copied.
//! It must not allocate or unwind, and makes only plain system calls.

use super::seccomp::Secret;
use crate::sandbox::spec::{Ending, OPEN_FILES, Outcome, Spec};
use crate::sandbox::ulimit::Ulimit;
use libc::{c_char, c_int, c_void};
use std::ffi::{CString, NulError, OsString};
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::ptr::{null, null_mut};
use std::time::Duration;

const STACK_BYTES: usize = 64 * 1024;
/// Descriptors that a program is given beyond this many are added to its limit on open files.
const USUAL_FILES: usize = 16;

/// All that the child needs, prepared beforehand. It reports a failure in `errno`.
struct Plan<'a> {
    argv: &'a [*const c_char],
    env: &'a [*const c_char],
    /// The program's descriptors 0, 1, 2 and so on.
    files: &'a mut [RawFd],
    rlimits: [(c_int, u64); 5],
    /// The hard limit on the stack. Many programs raise their own soft limit; memory bounds it.
    max_stack: u64,
    ruleset: Option<RawFd>,
    cores: libc::cpu_set_t,
    spec: &'a Spec,
    secret: Secret,
    launcher: c_int,
    errno: c_int,
}

/// What is the same for all of a launcher's programs.
pub struct Inherited {
    pub secret: Secret,
    pub machine_memory: u64,
    /// The cores that `judge` may use. The launcher itself may be pinned to one.
    pub cores: libc::cpu_set_t,
}

/// Returns the cores that this process may run on.
pub fn allowed_cores() -> libc::cpu_set_t {
    // SAFETY: fills plain data of the size that it is told.
    unsafe {
        let mut cores = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of::<libc::cpu_set_t>(), &mut cores);
        cores
    }
}

/// The program's first process, which leads the process group of the run.
pub struct Child {
    pub pid: c_int,
    /// Readable once the process has ended.
    pub pidfd: OwnedFd,
    secret: Secret,
}

impl Child {
    /// Starts the program, and returns once it has called `execve`.
    pub fn start(
        spec: &Spec,
        files: &mut [RawFd],
        ruleset: Option<&OwnedFd>,
        inherited: &Inherited,
    ) -> io::Result<Child> {
        let Inherited { secret, cores, .. } = *inherited;
        let (argv, env) = (c_strings(&spec.argv)?, c_strings(&spec.env)?);
        // The stack may pass the memory limit, so that endless recursion reads as MLE. It stays
        // within the machine, because the C library gives each new thread a stack of this size.
        let stack = (spec.limits.memory + (8 << 20)).min(inherited.machine_memory / 2);
        let open_files = OPEN_FILES + files.len().saturating_sub(USUAL_FILES) as u64;
        let rlimits = [
            (libc::RLIMIT_STACK as c_int, stack),
            // Only a backstop, should the launcher itself be killed.
            (libc::RLIMIT_CPU as c_int, spec.limits.cpu.as_secs() + 3),
            (libc::RLIMIT_FSIZE as c_int, spec.limits.output + 1),
            (libc::RLIMIT_NOFILE as c_int, open_files),
            (libc::RLIMIT_CORE as c_int, 0),
        ];
        let mut plan = Plan {
            argv: &pointers(&argv),
            env: &pointers(&env),
            files,
            rlimits,
            max_stack: Ulimit::Stack.amount().unwrap_or(libc::RLIM_INFINITY),
            ruleset: ruleset.map(AsRawFd::as_raw_fd),
            cores,
            spec,
            secret,
            launcher: std::process::id() as c_int,
            errno: 0,
        };
        let mut stack = Vec::<u128>::with_capacity(STACK_BYTES / 16);
        let mut pidfd: c_int = -1;
        let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::CLONE_PIDFD | libc::SIGCHLD;
        // SAFETY: this thread sleeps until the child has called `execve` or exited, so `plan` and
        // `stack` outlive its use of them. The secret goes twice, as its place varies by CPU.
        let pid = unsafe {
            let top = stack.as_mut_ptr().add(STACK_BYTES / 16).cast();
            let plan = (&raw mut plan).cast();
            libc::clone(enter, top, flags, plan, &raw mut pidfd, secret.0, secret.0)
        };
        if pid < 0 {
            return Err(io::Error::last_os_error());
        }
        if pidfd < 0 {
            return Err(io::Error::other("judge needs Linux 5.3 or later"));
        }
        // SAFETY: CLONE_PIDFD made this descriptor for us.
        let pidfd = unsafe { OwnedFd::from_raw_fd(pidfd) };
        let child = Child { pid, pidfd, secret };
        if plan.errno != 0 {
            child.end(Outcome::default());
            return Err(io::Error::from_raw_os_error(plan.errno));
        }
        Ok(child)
    }

    /// Kills whatever is left of the run, waits for every process of it, and adds their totals and
    /// the program's ending to `outcome`.
    pub fn end(&self, mut outcome: Outcome) -> Outcome {
        let time =
            |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        // SAFETY: the group's leader is not reaped yet, so its number cannot name another group.
        // `wait4` fills plain data.
        unsafe {
            libc::syscall(
                libc::SYS_kill,
                -self.pid,
                libc::SIGKILL,
                0,
                0,
                self.secret.0,
            );
            let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
            // The launcher adopts orphans, so this finds them all.
            while let pid @ 1.. = libc::wait4(-self.pid, &mut status, libc::__WALL, &mut usage) {
                outcome.cpu += time(usage.ru_utime) + time(usage.ru_stime);
                outcome.memory = outcome.memory.max(usage.ru_maxrss as u64 * 1024);
                if pid == self.pid {
                    outcome.ending = match libc::WIFSIGNALED(status) {
                        true => Ending::Signaled(libc::WTERMSIG(status)),
                        false => Ending::Exited(libc::WEXITSTATUS(status)),
                    };
                }
            }
        }
        outcome
    }
}

fn c_strings(words: &[OsString]) -> Result<Vec<CString>, NulError> {
    let strings = words.iter().map(|word| CString::new(word.as_bytes()));
    strings.collect()
}

fn pointers(strings: &[CString]) -> Vec<*const c_char> {
    let pointers = strings.iter().map(|string| string.as_ptr());
    pointers.chain([null()]).collect()
}

extern "C" fn enter(plan: *mut c_void) -> c_int {
    // SAFETY: `Child::start` passes its plan, and sleeps.
    unsafe {
        let plan = &mut *plan.cast::<Plan>();
        confine_and_execute(plan);
        plan.errno = *libc::__errno_location();
        libc::_exit(127)
    }
}

/// Confines the child and executes the program. Returns only when a step has failed.
unsafe fn confine_and_execute(plan: &mut Plan) -> Option<()> {
    let check = |result: i64| (result >= 0).then_some(result as c_int);
    let secret = plan.secret.0;
    // SAFETY: each call takes integers, or pointers to data that the plan or this frame keeps
    // alive.
    unsafe {
        let with_secret =
            |call, [a, b, c]: [usize; 3]| libc::syscall(call, a, b, c, 0usize, secret);
        check(with_secret(libc::SYS_setpgid, [0; 3]))?;
        let on_parents_death = [libc::PR_SET_PDEATHSIG as usize, libc::SIGKILL as usize, 0];
        check(with_secret(libc::SYS_prctl, on_parents_death))?;
        if libc::getppid() != plan.launcher {
            return None;
        }
        if let Some(ruleset) = plan.ruleset {
            if plan.spec.may_inspect_itself {
                allow_own_proc_folder(ruleset);
            }
            check(libc::syscall(libc::SYS_landlock_restrict_self, ruleset, 0))?;
        }
        // The files are moved out of the way first, or placing one could close another.
        let first_spare = plan.files.len() as c_int;
        for file in plan.files.iter_mut() {
            *file = check(libc::fcntl(*file, libc::F_DUPFD_CLOEXEC, first_spare).into())?;
        }
        for (target, &file) in plan.files.iter().enumerate() {
            check(libc::dup2(file, target as c_int).into())?;
        }
        for (resource, value) in plan.rlimits {
            let is_stack = resource == libc::RLIMIT_STACK as c_int;
            let mut limit = libc::rlimit {
                rlim_cur: value,
                rlim_max: if is_stack { plan.max_stack } else { value },
            };
            if libc::setrlimit(resource as _, &limit) != 0 {
                // The user's own hard limit is lower: take all of it.
                check(libc::getrlimit(resource as _, &mut limit).into())?;
                limit.rlim_cur = limit.rlim_max;
                check(libc::setrlimit(resource as _, &limit).into())?;
            }
        }
        let core = plan.spec.limits.core;
        if let Some(core) = core.filter(|&core| core < libc::CPU_SETSIZE as usize) {
            libc::CPU_ZERO(&mut plan.cores);
            libc::CPU_SET(core, &mut plan.cores);
        }
        // If this fails, the run is only slower.
        let cores = [0, size_of_val(&plan.cores), &raw const plan.cores as usize];
        with_secret(libc::SYS_sched_setaffinity, cores);
        if !plan.spec.ignores_sigpipe {
            libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        }
        let (argv, env) = (plan.argv.as_ptr() as usize, plan.env.as_ptr() as usize);
        with_secret(libc::SYS_execve, [plan.argv[0] as usize, argv, env]);
    }
    None
}

/// Lets the program read `/proc/self`. The child adds this rule itself, as the folder exists only
/// once it does.
unsafe fn allow_own_proc_folder(ruleset: RawFd) {
    #[repr(C, packed)]
    struct PathBeneath(u64, c_int);
    const READ_FILE_AND_FOLDER: u64 = 0b1100;
    const PATH_BENEATH: c_int = 1;
    // SAFETY: the rule has the layout of the kernel's `landlock_path_beneath_attr`.
    unsafe {
        let folder = libc::open(c"/proc/self".as_ptr(), libc::O_PATH | libc::O_CLOEXEC);
        let rule = &PathBeneath(READ_FILE_AND_FOLDER, folder);
        libc::syscall(libc::SYS_landlock_add_rule, ruleset, PATH_BENEATH, rule, 0);
    }
}

/// Undoes what the launcher inherited and a program must not: signal settings and open files.
pub fn reset_inherited_state() {
    // SAFETY: the launcher has one thread and owns no descriptor above 2 yet.
    unsafe {
        for signal in (1..32).filter(|&signal| signal != libc::SIGPIPE) {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::sigprocmask(libc::SIG_SETMASK, &std::mem::zeroed(), null_mut());
        if libc::syscall(libc::SYS_close_range, 3, c_int::MAX, 0) != 0 {
            for file in 3..4096 {
                libc::close(file);
            }
        }
    }
}
