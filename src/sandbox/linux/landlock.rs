//! The Landlock rules: which files a program may touch.

use crate::fault::SplitFault;
use crate::sandbox::spec::Spec;
use anyhow::{Context, Result};
use landlock::{
    ABI, Access, AccessFs, BitFlags, PathBeneath, Ruleset, RulesetAttr, RulesetCreatedAttr, Scope,
    make_bitflags,
};
use rustix::fs::{FileType, Mode, OFlags};
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;

const READ: BitFlags<AccessFs> = make_bitflags!(AccessFs::{ReadFile | ReadDir | Execute});
const READ_WRITE: BitFlags<AccessFs> = make_bitflags!(AccessFs::{ReadFile | WriteFile | Truncate});
/// What a program may do in its scratch folder. It makes no links, FIFOs or devices, since `judge`
/// reads files from there afterwards.
const SCRATCH: BitFlags<AccessFs> = make_bitflags!(AccessFs::{ReadFile | ReadDir | WriteFile | Truncate | MakeReg | MakeDir | RemoveFile | RemoveDir | Refer});

/// Makes a ruleset that forbids everything, until rules are added.
fn handling_everything() -> Result<landlock::RulesetCreated> {
    Ok(Ruleset::default()
        .handle_access(AccessFs::from_all(ABI::V5))?
        .scope(Scope::from_all(ABI::V6))?
        .create()?)
}

pub fn is_available() -> bool {
    handling_everything().is_ok_and(|ruleset| Option::<OwnedFd>::from(ruleset).is_some())
}

/// Builds rulesets, and keeps the paths of the last one open, since the next is much the same.
#[derive(Default)]
pub struct Rules {
    opened: HashMap<OsString, (OwnedFd, bool)>,
}

impl Rules {
    /// Builds the ruleset for one run, whose `streams` are its standard input, output and extra
    /// files.
    pub fn build(&mut self, spec: &Spec, scratch: &Path, streams: &[OwnedFd]) -> Result<OwnedFd> {
        let read_file = BitFlags::from(AccessFs::ReadFile);
        let mut wanted = vec![
            (scratch.as_os_str(), SCRATCH),
            (OsStr::new("/dev/null"), READ_WRITE),
            (OsStr::new("/dev/urandom"), read_file),
            (OsStr::new("/dev/random"), read_file),
        ];
        wanted.extend(spec.readable.iter().map(|path| (&**path, READ)));
        wanted.extend(spec.writable.iter().map(|path| (&**path, READ_WRITE)));

        let mut ruleset = handling_everything()?;
        let mut previous = std::mem::take(&mut self.opened);
        for (path, mut access) in wanted {
            let opened = match previous.remove(path) {
                // A path that is missing gets no rule. Out of descriptors, the program must not start.
                None => open(path).ok_unless_fault()?,
                opened => opened,
            };
            let Some((file, is_folder)) = opened else {
                continue;
            };
            if !is_folder {
                access &= AccessFs::from_file(ABI::V5);
            }
            (&mut ruleset).add_rule(PathBeneath::new(&file, access))?;
            self.opened.insert(path.into(), (file, is_folder));
        }
        // Programs open their streams again as `/dev/stdin` or `/dev/fd/3`. Pipes and files in
        // memory take no rule and need none.
        for (index, stream) in streams.iter().enumerate() {
            if is_on_disk(stream.as_fd()) {
                let access = if index == 1 { READ_WRITE } else { read_file };
                (&mut ruleset).add_rule(PathBeneath::new(stream, access))?;
            }
        }
        // A writable file belongs to one run, and its name may come back as another file.
        spec.writable
            .iter()
            .for_each(|path| drop(self.opened.remove(path)));
        Option::from(ruleset).context("Landlock stopped working")
    }
}

/// Opens a path to name it in a rule. Also returns whether it is a folder.
fn open(path: &OsStr) -> std::io::Result<(OwnedFd, bool)> {
    let file = rustix::fs::open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty())?;
    let is_folder = FileType::from_raw_mode(rustix::fs::fstat(&file)?.st_mode).is_dir();
    Ok((file, is_folder))
}

fn is_on_disk(file: BorrowedFd) -> bool {
    let is_in_memory = |links| {
        links == 0
            && rustix::fs::fstatfs(file).is_ok_and(|system| system.f_type == libc::TMPFS_MAGIC)
    };
    rustix::fs::fstat(file).is_ok_and(|stat| {
        FileType::from_raw_mode(stat.st_mode).is_file() && !is_in_memory(stat.st_nlink)
    })
}
