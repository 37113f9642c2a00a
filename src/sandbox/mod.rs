//! The one way to run a program: confined, under limits, and measured.
//!
//! A thread takes a [`Slot`] from the [`Sandbox`], and runs a [`Spec`] in it. Each slot is a
//! launcher process with a scratch folder; `launcher.rs` explains why. What only one system has is
//! in that system's back end, `linux/`, which is known here as `os`. The rest needs only POSIX.

mod capture;
mod cores;
mod handle;
pub mod launcher;
#[cfg(target_os = "linux")]
mod linux;
pub mod machine;
mod relay;
mod spec;
mod stop;
pub mod ulimit;
mod ulimit_signs;
mod wire;

pub use capture::MemoryFile;
pub use relay::{Relay, Stream};
pub use spec::{Ending, Limit, Limits, Outcome, Protection, Spec};
pub use stop::Stopper;

use crate::fault::{Cause, MachineFault, SplitFault};
use crate::store::{files, write_fault};
use crate::text::cannot_read;
use anyhow::{Context, Result, bail};
use handle::Handle;
#[cfg(target_os = "linux")]
use linux as os;
use machine::Shortage;
use rustix::process::Pid;
use std::fs::{self, File};
use std::io::Seek;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use ulimit::Ulimit;
use wire::{Request, StartError};

/// After a run shorter than this, a thread and its launcher share a core. In longer runs, the cost
/// of waking across cores does not matter.
const QUICK_RUN: Duration = Duration::from_millis(10);

/// A pool of launchers, which grows as threads ask for slots.
pub struct Sandbox {
    folder: PathBuf,
    idle: Mutex<Vec<Handle>>,
    protection: Protection,
    interrupt: Stopper,
    pub cores: cores::Cores,
}

impl Sandbox {
    /// Starts the first launchers, with their scratch folders in `folder`. Once `interrupt` is
    /// stopped, every run fails.
    pub fn new(folder: &Path, interrupt: Stopper, jobs: usize) -> Result<Sandbox> {
        // A second launcher sets itself up meanwhile, on a core that would be idle.
        let idle = (0..jobs.clamp(1, 2)).map(|_| Handle::spawn(folder));
        let mut idle = idle.collect::<Result<Vec<_>>>()?;
        let protection = idle[0].ready()?;
        idle.reverse();
        Ok(Sandbox {
            folder: folder.to_path_buf(),
            idle: Mutex::new(idle),
            protection,
            interrupt,
            cores: cores::Cores::new(),
        })
    }

    pub fn protection(&self) -> Protection {
        self.protection
    }

    pub fn check_interrupt(&self) -> Result<()> {
        self.interrupt.check()
    }

    /// Makes a folder beside the scratch folders, for files that programs share.
    pub fn temporary_folder(&self) -> Result<tempfile::TempDir> {
        tempfile::tempdir_in(&self.folder).with_context(|| write_fault(&self.folder))
    }

    /// Takes an idle launcher, or starts one. Its scratch folder is empty.
    pub fn slot(&self) -> Result<Slot<'_>> {
        let idle = {
            let (mut idle, here) = (self.idle.lock().unwrap(), Some(os::current_core()));
            let near = idle.iter().rposition(|launcher| launcher.core == here);
            near.map(|at| idle.remove(at)).or_else(|| idle.pop())
        };
        let mut launcher = idle.map_or_else(|| Handle::spawn(&self.folder), Ok)?;
        if launcher.ready()? != self.protection {
            bail!(Cause::Resources.fault("cannot set up the sandbox again"));
        }
        Ok(Slot {
            sandbox: self,
            launcher: Some(launcher),
            is_broken: false,
        })
    }
}

impl Drop for Sandbox {
    /// Closes every launcher before waiting for any, so that they end side by side.
    fn drop(&mut self) {
        let idle = self.idle.get_mut().into_iter().flatten();
        idle.for_each(|launcher| launcher.close());
    }
}

/// A launcher on loan, which runs programs one after another in one scratch folder.
pub struct Slot<'a> {
    sandbox: &'a Sandbox,
    launcher: Option<Handle>,
    is_broken: bool,
}

impl<'a> Slot<'a> {
    /// Pins this thread and its launcher to one core if the last run was quick, or else unpins the
    /// launcher.
    fn share_core(&mut self, spec: &Spec) -> Option<cores::Claim<'a>> {
        let (cores, launcher) = (&self.sandbox.cores, self.launcher.as_mut()?);
        let claim =
            (launcher.was_quick && spec.limits.core.is_none()).then(|| cores.claim_and_pin());
        let core = claim.as_ref().and_then(|claim| claim.core);
        if std::mem::replace(&mut launcher.core, core) != core {
            let process = Pid::from_child(&launcher.process);
            cores.affinity.pin(Some(process), core);
        }
        claim
    }

    fn launcher(&self) -> &Handle {
        self.launcher.as_ref().expect("taken only by `drop`")
    }

    /// The current folder of the programs run here, and the only one that they can write.
    pub fn scratch(&self) -> &Path {
        &self.launcher().scratch
    }

    /// Copies a file into the scratch folder, and returns its size.
    pub fn put_file(&self, name: impl AsRef<Path>, content: &mut File) -> Result<u64> {
        let path = self.scratch().join(name);
        let copy = File::create(&path).and_then(|mut copy| std::io::copy(content, &mut copy));
        copy.with_context(|| write_fault(&path))
    }

    /// Makes `name` in the scratch folder a link to `target`, unless the name is taken.
    pub fn link(&self, name: impl AsRef<Path>, target: impl AsRef<Path>) -> Result<()> {
        let link = self.scratch().join(name);
        if link.symlink_metadata().is_ok() {
            return Ok(());
        }
        fs::create_dir_all(link.with_file_name(""))
            .and_then(|()| std::os::unix::fs::symlink(target, &link))
            .with_context(|| write_fault(&link))
    }

    /// Opens a file that a program left in the scratch folder, if it is an ordinary, readable one.
    pub fn left_file(&self, name: &str) -> Result<Option<File>> {
        let path = self.scratch().join(name);
        let open = |found: fs::Metadata| found.is_file().then(|| File::open(&path)).transpose();
        let file = fs::symlink_metadata(&path).and_then(open);
        let file = file.with_context(|| cannot_read(&path));
        Ok(file.ok_unless_fault()?.flatten())
    }

    /// Runs a program with `streams` as its standard input, standard output, and descriptors 3 and
    /// up. They are closed here as soon as it has them.
    pub fn run<'s>(
        &mut self,
        spec: &Spec,
        streams: Vec<impl AsFd>,
        stoppers: impl IntoIterator<Item = &'s Stopper>,
    ) -> Result<Outcome> {
        self.sandbox.check_interrupt()?;
        for (name, file) in &spec.given {
            self.link(name, file)?;
        }
        let _claim = self.share_core(spec);
        let socket = &self.launcher().socket;
        let exchange = || {
            let files: Vec<BorrowedFd> = streams.iter().map(AsFd::as_fd).collect();
            let (first, last) = files.split_at(files.len() / wire::MAX_FILES * wire::MAX_FILES);
            for files in first.chunks(wire::MAX_FILES) {
                wire::send(socket, &Request::<Spec>::Files, files)?;
            }
            wire::send(socket, &Request::Run(spec), last)?;
            drop(streams);
            let _interrupt = self.sandbox.interrupt.register(socket);
            let _stoppers = Vec::from_iter(stoppers.into_iter().map(|it| it.register(socket)));
            wire::wait_for_message(socket);
            wire::receive::<Result<Outcome, StartError>>(socket)
        };
        let reply = exchange();
        self.is_broken = reply.is_err();
        self.sandbox.check_interrupt()?;
        let killed = || Cause::Killed.fault("the sandbox was killed while it ran a program");
        let (reply, _) = reply.with_context(killed)?;
        let mut outcome = reply.map_err(|error| self.cannot_start(spec, error))?;
        // A temporary file goes when its program ends, so the disk may have room again by now. The
        // message alone is not believed, since any program can print it.
        if memchr::memmem::find(&outcome.stderr, b"No space left on device").is_some()
            && machine::could_fill_disk(self.scratch(), 2 * spec.limits.output)
        {
            bail!(self.full_disk("no space is left"));
        }
        outcome.ulimit_hit = ulimit_signs::ulimit_hit(&outcome, &spec.limits);
        if let Some(launcher) = &mut self.launcher {
            launcher.was_quick = outcome.wall < QUICK_RUN;
        }
        Ok(outcome)
    }

    fn cannot_start(&self, spec: &Spec, error: StartError) -> MachineFault {
        let mut message = format!("cannot start {}: {}", spec.argv[0].display(), error.message);
        if error.is_shortage {
            return Cause::Resources.fault(message);
        }
        if os::forbids_programs(self.scratch()) {
            message += "; the cache is on a disk mounted `noexec`, so set JUDGE_CACHE_DIR to a \
                        folder on another";
        }
        Cause::Toolchain.fault(message)
    }

    /// Runs a program on `stdin`, with `extra` files as descriptors 3 and up, and returns what it
    /// prints.
    pub fn capture<'s>(
        &mut self,
        spec: &Spec,
        stdin: Option<&File>,
        extra: &[&File],
        stoppers: impl IntoIterator<Item = &'s Stopper>,
    ) -> Result<(Outcome, File)> {
        let mut stdout = capture::output_file(spec.limits.output, &self.sandbox.folder)?;
        let stdin = match stdin {
            Some(file) => file,
            None => &File::open("/dev/null")?,
        };
        let outcome = self.run(spec, [&[stdin, &stdout], extra].concat(), stoppers)?;
        let has_used_disk =
            || capture::is_kept_on_disk(spec.limits.output) || self.launcher().has_files();
        // Without inodes, a program's attempt to make a file leaves no trace.
        let shortage = machine::disk_shortage(self.scratch());
        if shortage.is_some_and(|shortage| shortage == Shortage::Inodes || has_used_disk()) {
            self.check_disk()?;
        }
        stdout.rewind()?;
        Ok((outcome, stdout))
    }

    /// Fails if the disk is full. A program's writes may then be lost, which must not be held
    /// against it.
    pub fn check_disk(&self) -> Result<()> {
        let what = match machine::disk_shortage(self.scratch()) {
            Some(Shortage::Space) => "no space is left",
            Some(Shortage::Inodes) => "no space for more files (inodes) is left",
            None => return Ok(()),
        };
        bail!(self.full_disk(what))
    }

    fn full_disk(&self, what: &str) -> MachineFault {
        let folder = self.sandbox.folder.display();
        Cause::Resources.fault(format!(
            "{what} on the disk that holds {folder}; free some, or run `judge clean`"
        ))
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        if let Some(launcher) = self.launcher.take()
            && !self.is_broken
            && (!launcher.has_files() || files::empty_folder(&launcher.scratch).is_ok())
        {
            self.sandbox.idle.lock().unwrap().push(launcher);
        }
    }
}

/// Asks one of the user's own tools about itself, outside the sandbox, and returns all that it
/// printed.
///
/// Version managers need the user's environment and home. The folder is a neutral one, so that no
/// file of a stranger's problem can steer them.
pub fn ask_tool(tool: &Path, arguments: &[String]) -> Result<String> {
    const TIMEOUT: Duration = Duration::from_secs(30);
    let mut output = capture::output_file(0, Path::new("/"))?;
    let mut command = Command::new(tool);
    command
        .args(arguments)
        .current_dir("/")
        .stdin(Stdio::null());
    command
        .stdout(output.try_clone()?)
        .stderr(output.try_clone()?);
    let (mut child, started) = (command.spawn()?, Instant::now());
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if started.elapsed() > TIMEOUT {
            let _ = child.kill().and_then(|()| child.wait());
            bail!("it gave no answer in {} s", TIMEOUT.as_secs());
        }
        std::thread::sleep(Duration::from_millis(1));
    };
    output.rewind()?;
    let mut printed = Vec::new();
    std::io::Read::read_to_end(&mut output, &mut printed)?;
    if Ulimit::FileSize.is_below(printed.len() as u64 + 1) {
        bail!(Cause::Ulimit.fault(Ulimit::FileSize.describe()));
    }
    let printed = String::from_utf8_lossy(&printed).into_owned();
    match printed.trim() {
        _ if status.success() => Ok(printed),
        "" => bail!("{status}"),
        message => bail!("{message}"),
    }
}
