//! Writing and removing files so that a crash leaves either the old state or the new one.
//!
//! A file or folder is written under a hidden, "unfinished" name, and renamed once it is whole.
//! Its command holds a lock on it meanwhile. The kernel frees the lock if the command is killed, so
//! [`sweep`] can tell what was abandoned from what is in use.

use crate::text::cannot_write;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use tempfile::{NamedTempFile, TempPath};

/// An unfinished file or folder is named by this prefix and `NAME_DIGITS` random hex digits.
pub const UNFINISHED_PREFIX: &str = ".judge-unfinished-";
const NAME_DIGITS: usize = 16;
/// The file that is locked in an unfinished folder. Over NFS, other hosts do not see a lock on
/// the folder itself.
const FOLDER_LOCK: &str = ".lock";

fn unfinished_name() -> String {
    format!("{UNFINISHED_PREFIX}{:0NAME_DIGITS$x}", fastrand::u64(..))
}

/// Opens the file whose lock shows that the unfinished file or folder at `path` is in use.
fn open_lock(path: &Path, is_folder: bool) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).custom_flags(libc::O_NOFOLLOW);
    match is_folder {
        true => options
            .create(true)
            .write(true)
            .open(path.join(FOLDER_LOCK)),
        false => options.open(path),
    }
}

/// Removes the unfinished files and folders that killed commands left in `folder`.
///
/// A command reads each folder only once, however many files it writes there. Errors are ignored,
/// since a later command tries again.
pub fn sweep(folder: &Path) {
    static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    if !SWEPT.lock().unwrap().insert(folder.to_path_buf()) {
        return;
    }
    let remove_if_abandoned = |path: &Path| -> io::Result<()> {
        let metadata = path.symlink_metadata()?;
        let is_own = metadata.uid() == rustix::process::geteuid().as_raw();
        if is_own && (metadata.is_file() || metadata.is_dir()) {
            let lock = open_lock(path, metadata.is_dir())?;
            lock.try_lock_shared()?;
            // NFS cannot remove a folder with an open file in it, so the lock covers only a rename.
            let taken = folder.join(unfinished_name());
            fs::rename(path, &taken)?;
            drop(lock);
            remove_all(&taken)?;
        }
        Ok(())
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let digits = name
            .to_str()
            .and_then(|name| name.strip_prefix(UNFINISHED_PREFIX));
        if digits.is_some_and(|it| it.len() == NAME_DIGITS && u64::from_str_radix(it, 16).is_ok()) {
            let _ = remove_if_abandoned(&entry.path());
        }
    }
}

/// Sweeps `folder`, then has `create` make an unfinished entry there, and locks the file it returns.
fn claim(folder: &Path, create: impl Fn(&Path) -> io::Result<File>) -> io::Result<(PathBuf, File)> {
    sweep(folder);
    // Another command's sweep can take the new entry just before it is locked.
    for _ in 0..100 {
        let path = std::path::absolute(folder.join(unfinished_name()))?;
        let file = match create(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            created => created?,
        };
        // On a file system without locks, a sweep cannot lock it either, and so leaves it.
        let _ = file.lock();
        if path.try_exists()? {
            return Ok((path, file));
        }
    }
    Err(ErrorKind::NotFound.into())
}

/// Makes the folder that `target` is to be in, and returns it.
fn make_parent(target: &Path) -> io::Result<&Path> {
    let folder = target.parent().filter(|parent| parent != &Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map(|()| folder)
}

/// Makes an unfinished file in the folder of `target`, to be renamed to it once it is whole.
pub fn unfinished_beside(target: &Path) -> io::Result<NamedTempFile> {
    let (path, file) = claim(make_parent(target)?, |path| File::create_new(path))?;
    Ok(NamedTempFile::from_parts(
        file,
        TempPath::try_from_path(path)?,
    ))
}

/// A hidden folder to prepare files in. It is removed when dropped, or else by a later sweep.
pub struct UnfinishedFolder {
    path: PathBuf,
    lock: Option<File>,
}

impl UnfinishedFolder {
    pub fn new_in(parent: &Path) -> io::Result<UnfinishedFolder> {
        let create = |path: &Path| fs::create_dir(path).and_then(|()| open_lock(path, true));
        let (path, lock) = claim(parent, create)?;
        Ok(UnfinishedFolder {
            path,
            lock: Some(lock),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for UnfinishedFolder {
    fn drop(&mut self) {
        drop(self.lock.take());
        let _ = remove_all(&self.path);
    }
}

/// Makes the folder `path` with what `fill` writes in it. The folder appears whole, or not at all.
pub fn create_folder(path: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let write = || -> Result<()> {
        let staging = UnfinishedFolder::new_in(make_parent(path)?)?;
        let made = staging.path().join("new");
        fs::create_dir(&made)?;
        fill(&made)?;
        Ok(fs::rename(made, path)?)
    };
    write().with_context(|| cannot_write(path))
}

/// Puts `bytes` at `path`, over what is there.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let mut file = unfinished_beside(path)?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    };
    write().with_context(|| cannot_write(path))
}

/// Puts `bytes` at `path`, and fails if a file with other content is there.
pub fn create_or_keep(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|there| there == bytes) {
        return Ok(());
    }
    let write = || -> io::Result<()> {
        let mut file = unfinished_beside(path)?;
        file.as_file_mut().write_all(bytes)?;
        file.persist_noclobber(path)?;
        Ok(())
    };
    write().with_context(|| cannot_write(path))
}

/// Empties a folder that an untrusted program wrote in.
///
/// Subfolders are made writable and moved to the top, so neither modes nor depth can stop it.
pub fn empty_folder(top: &Path) -> io::Result<()> {
    let mut pending = vec![top.to_path_buf()];
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder)?.collect::<io::Result<Vec<_>>>()? {
            if entry.file_type()?.is_dir() {
                fs::set_permissions(entry.path(), Permissions::from_mode(0o700))?;
                let hoisted = top.join(format!("{:032x}", fastrand::u128(..)));
                fs::rename(entry.path(), &hoisted)?;
                pending.push(hoisted);
            } else {
                fs::remove_file(entry.path())?;
            }
        }
        if folder != top {
            fs::remove_dir(&folder)?;
        }
    }
    Ok(())
}

/// Removes a file or a whole folder of ours.
pub fn remove_all(path: &Path) -> io::Result<()> {
    if fs::symlink_metadata(path)?.is_dir() {
        empty_folder(path)?;
        fs::remove_dir(path)
    } else {
        fs::remove_file(path)
    }
}
