//! The one cache: files by content, built folders by key, and tables of small facts.
//!
//! Everything read from it is checked against a hash first, so a damaged entry is only a miss.

mod digest;
mod eviction;
pub mod files;
mod fingerprint;
mod table;

pub use digest::{Digest, Stamp};
pub use fingerprint::Fingerprint;
pub use table::Table;

use crate::fault::{Cause, MachineFault, SplitFault};
use crate::text::{cannot_read, cannot_write};
use anyhow::{Context, Result, bail, ensure};
use serde::{Serialize, de::DeserializeOwned};
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use walkdir::WalkDir;

/// The folder that the cache makes for itself. A new layout takes a new name.
const LAYOUT: &str = "judge-cache-1";
const SECTIONS: [&str; 6] = ["files", "builds", "tables", "locks", "work", "found"];
const DEFAULT_BOUND_MIB: u64 = 4096;
/// The file that holds a bound that the cache is known to be within. Adding to the cache removes
/// it.
const TRIMMED_TO: &str = "trimmed-to";
const BUILD_RECORD: &str = ".record";

/// A file, with the hash and the size of its content.
#[derive(Clone, Debug)]
pub struct HashedFile {
    pub path: PathBuf,
    pub digest: Digest,
    pub size: u64,
}

impl HashedFile {
    pub fn open(&self) -> Result<File> {
        File::open(&self.path).with_context(|| read_fault(&self.path))
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        fs::read(&self.path).with_context(|| read_fault(&self.path))
    }
}

/// The context for a failed read of a file that was there a moment ago.
pub fn read_fault(path: &Path) -> MachineFault {
    Cause::Resources.fault(cannot_read(path))
}

/// The context for a failed write to a file or a folder of `judge`'s own.
pub fn write_fault(path: &Path) -> MachineFault {
    Cause::Resources.fault(cannot_write(path))
}

/// The cache, opened for one command.
pub struct Store {
    root: PathBuf,
    /// This command's own temporary folder.
    work: PathBuf,
    /// The most bytes that the cache may keep.
    bound: u64,
    /// A lock that running commands share. Trimming needs it alone, so nothing in use is removed.
    in_use: File,
    _work_lock: File,
    tables: Mutex<HashMap<Digest, Arc<Table>>>,
    has_grown: AtomicBool,
}

impl Store {
    /// Opens the cache, and makes this command's work folder in it. Every error is a machine fault.
    pub fn open() -> Result<Store> {
        let not_a_number =
            || Cause::Resources.fault("JUDGE_CACHE_MIB must be a whole number of MiB");
        let bound_mib =
            std::env::var("JUDGE_CACHE_MIB").map_or(Ok(DEFAULT_BOUND_MIB), |text| text.parse());
        let bound_mib = bound_mib.with_context(not_a_number)?;
        let root = locate()?;
        let in_use = lock_file(&root.join("lock"))?;
        in_use.lock_shared().with_context(|| write_fault(&root))?;
        for section in SECTIONS.map(|section| root.join(section)) {
            // A file may be in the way.
            if !section.is_dir() {
                let _ = fs::remove_file(&section);
                fs::create_dir_all(&section).with_context(|| write_fault(&section))?;
            }
        }
        let (work, work_lock) =
            claim_work_folder(&root.join("work")).with_context(|| write_fault(&root))?;
        Ok(Store {
            root,
            work,
            bound: bound_mib.saturating_mul(1 << 20),
            in_use,
            _work_lock: work_lock,
            tables: Mutex::default(),
            has_grown: AtomicBool::new(false),
        })
    }

    /// Empties the cache once no other command uses it. Returns its folder and the bytes freed.
    pub fn clean(on_wait: impl FnOnce()) -> Result<(PathBuf, u64)> {
        let root = locate()?;
        let lock = lock_file(&root.join("lock"))?;
        if lock.try_lock().is_err() {
            on_wait();
            lock.lock().with_context(|| write_fault(&root))?;
        }
        let freed = eviction::trim(&root, 0);
        Ok((root, freed))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder for failing inputs that have no problem's folder to be kept in.
    pub fn found_folder(&self) -> PathBuf {
        self.root.join("found")
    }

    /// A folder for this command alone, on the cache's file system.
    pub fn work_folder(&self) -> &Path {
        &self.work
    }

    /// Opens a table, and keeps it in memory for as long as the store is open.
    pub fn table(&self, name: &impl Serialize) -> Arc<Table> {
        let mut tables = self.tables.lock().unwrap();
        tables
            .entry(Digest::of(name))
            .or_insert_with(|| Arc::new(self.own_table(name)))
            .clone()
    }

    /// Opens a table for a caller that needs it only for a while.
    pub fn own_table(&self, name: &impl Serialize) -> Table {
        let name = Digest::of(&(env!("JUDGE_BUILD"), name));
        Table::open(self.root.join("tables").join(name.to_string()))
    }

    /// Returns the table that remembers the stamp and the hash of `path`, and its key there.
    fn stamps_for(&self, path: &Path) -> (Arc<Table>, Digest) {
        let group = match path.parent() {
            Some(folder) if !path.starts_with(&self.root) => folder,
            _ => &self.root,
        };
        let key = Digest::of_bytes(path.as_os_str().as_bytes());
        (self.table(&("stamps", group.as_os_str())), key)
    }

    /// Hashes a file, unless its stamp shows that it has not changed since the last time.
    pub fn hash(&self, path: PathBuf) -> Result<HashedFile> {
        let metadata = fs::metadata(&path).with_context(|| cannot_read(&path))?;
        if !metadata.is_file() {
            bail!("{} is not an ordinary file", path.display());
        }
        let stamp = Stamp::of(&metadata);
        let (stamps, key) = self.stamps_for(&path);
        let digest = match stamps.get::<(Stamp, Digest)>(key) {
            Some((known, digest)) if known == stamp => digest,
            _ => {
                let is_settled = stamp.has_settled();
                let digest = File::open(&path)
                    .and_then(Digest::of_reader)
                    .with_context(|| cannot_read(&path))?;
                if is_settled {
                    stamps.put(key, &(stamp, digest));
                }
                digest
            }
        };
        let size = metadata.len();
        Ok(HashedFile { path, digest, size })
    }

    fn note_written(&self, path: &Path, digest: Digest) -> io::Result<()> {
        let (stamps, key) = self.stamps_for(path);
        stamps.put(key, &(Stamp::of(&fs::metadata(path)?), digest));
        if !self.has_grown.swap(true, Ordering::Relaxed) {
            let _ = fs::remove_file(self.root.join(TRIMMED_TO));
        }
        Ok(())
    }

    /// Finds the stored file with this content. If it is damaged or unreadable, the caller makes it
    /// again.
    pub fn file(&self, digest: Digest) -> Option<HashedFile> {
        self.hash(self.root.join("files").join(digest.to_string()))
            .ok()
            .filter(|file| file.digest == digest)
    }

    /// Returns the file that `table` names for `key`, or makes it and notes it there.
    pub fn file_or(
        &self,
        table: &Table,
        key: Digest,
        make: impl FnOnce() -> Result<HashedFile>,
    ) -> Result<HashedFile> {
        match table.get(key).and_then(|digest| self.file(digest)) {
            Some(file) => Ok(file),
            None => make().inspect(|file| table.put(key, &file.digest)),
        }
    }

    /// The context for a write to the cache that failed.
    pub fn cannot_write(&self) -> MachineFault {
        write_fault(&self.root)
    }

    /// Stores all that `content` has left to read, under its hash.
    pub fn put_file(&self, mut content: impl Read) -> Result<HashedFile> {
        let mut write = || -> io::Result<HashedFile> {
            let mut file = tempfile::NamedTempFile::new_in(&self.work)?;
            let mut hasher = blake3::Hasher::new();
            let mut buffer = vec![0; 1 << 16];
            while let count @ 1.. = content.read(&mut buffer)? {
                hasher.update(&buffer[..count]);
                file.as_file_mut().write_all(&buffer[..count])?;
            }
            let (digest, size) = (Digest::from(hasher.finalize()), hasher.count());
            // Replacing a good copy would change the stamp that other commands have noted for it.
            if let Some(stored) = self.file(digest) {
                return Ok(stored);
            }
            let path = self.root.join("files").join(digest.to_string());
            // A file is replaced in one step, since another thread may be storing the same.
            if path.is_dir() {
                files::remove_all(&path)?;
            }
            file.persist(&path)?;
            self.note_written(&path, digest)?;
            Ok(HashedFile { path, digest, size })
        };
        write().with_context(|| self.cannot_write())
    }

    /// Returns the folder built for `key` and the note that was left with it, if all is whole.
    ///
    /// A machine fault is not taken for damage: building again would replace a folder in use.
    pub fn built<T: DeserializeOwned>(&self, key: Digest) -> Result<Option<(PathBuf, T)>> {
        let folder = self.root.join("builds").join(key.to_string());
        let read = || -> Result<T> {
            let path = folder.join(BUILD_RECORD);
            let record = fs::read(&path).with_context(|| cannot_read(&path))?;
            let (checksum, record) = record.split_first_chunk().context("damaged")?;
            ensure!(Digest(*checksum) == Digest::of_bytes(record));
            let (contents, note): (Vec<(OsString, Digest, u32)>, T) = postcard::from_bytes(record)?;
            for (name, digest, mode) in contents {
                let path = folder.join(name);
                ensure!(fs::metadata(&path)?.mode() == mode && self.hash(path)?.digest == digest);
            }
            Ok(note)
        };
        Ok(read().ok_unless_fault()?.map(|note| (folder, note)))
    }

    /// Opens the file that a thread or a command keeps locked while it builds `key`.
    pub fn build_lock(&self, key: Digest) -> Result<File> {
        lock_file(&self.root.join("locks").join(key.to_string()))
    }

    /// Moves the folder `made` into the cache as the build for `key`. The caller holds its lock.
    pub fn put_build(&self, key: Digest, made: &Path, note: &impl Serialize) -> Result<PathBuf> {
        let folder = self.root.join("builds").join(key.to_string());
        let publish = || -> Result<()> {
            let mut contents = Vec::new();
            for entry in WalkDir::new(made) {
                let entry = entry?;
                if entry.file_type().is_file() {
                    let digest = Digest::of_reader(File::open(entry.path())?)?;
                    let name = entry.path().strip_prefix(made)?.as_os_str().to_owned();
                    contents.push((name, digest, entry.metadata()?.mode()));
                }
            }
            let record = postcard::to_stdvec(&(&contents, note))?;
            let checksum = Digest::of_bytes(&record).0;
            fs::write(made.join(BUILD_RECORD), [&checksum[..], &record].concat())?;
            let _ = files::remove_all(&folder);
            fs::rename(made, &folder)?;
            for (name, digest, _) in contents {
                self.note_written(&folder.join(name), digest)?;
            }
            Ok(())
        };
        publish().with_context(|| self.cannot_write())?;
        Ok(folder)
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        let _ = files::remove_all(&self.work);
        // Only the last command to end can trim. If it is killed, a later one does.
        let (mark, bound) = (self.root.join(TRIMMED_TO), self.bound.to_string());
        let is_trimmed = !*self.has_grown.get_mut()
            && fs::read_to_string(&mark).is_ok_and(|known| known == bound);
        if !is_trimmed && self.in_use.try_lock().is_ok() {
            let _ = files::empty_folder(&self.root.join("locks"));
            eviction::trim(&self.root, self.bound);
            let _ = fs::write(mark, bound);
        }
    }
}

/// Opens a file that exists only to be locked.
fn lock_file(path: &Path) -> Result<File> {
    // A folder may be in the way. A file is never replaced, as another command may hold its lock.
    if path.is_dir() {
        let _ = files::remove_all(path);
    }
    let file = File::options().create(true).append(true).open(path);
    file.with_context(|| write_fault(path))
}

/// Makes this command's folder, and removes those of commands that were killed.
fn claim_work_folder(parent: &Path) -> io::Result<(PathBuf, File)> {
    // Held until the new folder is locked, or another command could take it for an abandoned one.
    let parent_lock = File::open(parent)?;
    parent_lock.lock()?;
    for entry in fs::read_dir(parent)?.flatten() {
        if File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok()) {
            let _ = files::remove_all(&entry.path());
        }
    }
    let folder = tempfile::TempDir::with_prefix_in("", parent)?.keep();
    let lock = File::open(&folder)?;
    lock.lock()?;
    Ok((folder, lock))
}

/// Finds or makes the cache's folder.
fn locate() -> Result<PathBuf> {
    let is_set = |value: &OsString| !value.is_empty();
    let variable = |name| std::env::var_os(name).filter(is_set).map(PathBuf::from);
    let make = |parent: PathBuf| -> io::Result<PathBuf> {
        let root = parent.join(LAYOUT);
        let mut builder = fs::DirBuilder::new();
        builder.recursive(true).mode(0o700).create(&root)?;
        rustix::fs::access(&root, rustix::fs::Access::WRITE_OK)?;
        root.canonicalize()
    };
    if let Some(chosen) = variable("JUDGE_CACHE_DIR") {
        let message = format!("cannot use JUDGE_CACHE_DIR, {}", chosen.display());
        return make(chosen).context(Cause::Resources.fault(message));
    }
    let usual = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    if let Some(Ok(root)) = usual.map(|cache| make(cache.join("judge"))) {
        return Ok(root);
    }
    // Programs are run from the cache, so a folder that another user made is not trusted.
    let user = rustix::process::getuid().as_raw();
    let fallback = std::env::temp_dir().join(format!("judge-{user}"));
    match make(fallback.clone()) {
        Ok(root) if fs::symlink_metadata(&fallback)?.uid() == user => Ok(root),
        _ => {
            bail!(Cause::Resources.fault(
                "found no folder for the cache; set JUDGE_CACHE_DIR to one that you can write"
            ))
        }
    }
}
