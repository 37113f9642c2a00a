//! Writing tests out to `tests/subtaskK/` for `judge gen`, and removing only what it wrote before.
//!
//! A manifest lists the files that `judge` wrote. It names a file before that is written, so a
//! crash at any moment leaves none that looks like the user's.

use super::{TestSet, making};
use crate::fault::SplitFault;
use crate::problem::Problem;
use crate::progress::{Event, Workers};
use crate::store::files;
use crate::store::{Digest, Fingerprint, HashedFile, Store};
use crate::text::{cannot_read, cannot_write, name_of, shown};
use anyhow::{Context, Result, bail};
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs::{self, File};
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const MANIFEST: &str = ".written-by-judge.json";
const IGNORE_HEADER: &str = "# Written by judge gen.\n";

/// For each file, by its path below `tests/`, the hashes that it may have.
type Manifest = BTreeMap<String, BTreeSet<String>>;

/// How many files were written and removed.
#[derive(Default)]
pub struct Changes {
    pub written: usize,
    pub removed: usize,
}

pub fn folder(problem: &Problem) -> PathBuf {
    problem.folder.join("tests")
}

pub fn subtask_folder(id: usize) -> String {
    format!("subtask{id}")
}

/// Reads a file that may be missing. Any other failure is an error.
fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
        read => read.map(Some).with_context(|| cannot_read(path)),
    }
}

fn read_manifest(folder: &Path) -> Result<Manifest> {
    let bytes = read_if_there(&folder.join(MANIFEST))?.unwrap_or_default();
    // With a damaged manifest, every file counts as the user's.
    let mut manifest: Manifest = serde_json::from_slice(&bytes).unwrap_or_default();
    // A stranger's problem could come with a manifest that points anywhere.
    let is_ours = |(subtask, file): (&str, &str)| {
        subtask.starts_with("subtask") && !file.contains('/') && !folder.join(subtask).is_symlink()
    };
    manifest.retain(|name, _| name.split_once('/').is_some_and(is_ours));
    Ok(manifest)
}

/// Lists the files in `tests/` that `judge gen` wrote.
pub fn written_files(problem: &Problem) -> Result<HashSet<PathBuf>> {
    let folder = folder(problem);
    let names = read_manifest(&folder)?.into_keys();
    Ok(names.map(|name| folder.join(name)).collect())
}

/// Makes the folders of `only`, or of all subtasks, hold exactly their tests.
pub fn write(
    problem: &Problem,
    store: &Store,
    workers: &Workers,
    set: &TestSet,
    only: Option<usize>,
) -> Result<Changes> {
    let folder = folder(problem);
    fs::create_dir_all(&folder).with_context(|| cannot_write(&folder))?;
    let lock = File::open(&folder)?;
    lock.lock()?;
    files::sweep(&folder);
    let mut wanted: BTreeMap<String, &HashedFile> = BTreeMap::new();
    for test in &set.tests {
        let is_wanted = |&&id: &&usize| only.is_none_or(|only| only == id);
        for &id in test.subtasks.iter().filter(is_wanted) {
            let stem = format!("{}/{}", subtask_folder(id), test.name);
            wanted.insert(format!("{stem}.in"), &test.input);
            wanted.insert(format!("{stem}.ans"), &test.answer);
        }
    }
    let scope = only.map_or(String::new(), |id| subtask_folder(id) + "/");
    let mut writer = Writer {
        problem,
        store,
        workers,
        manifest: read_manifest(&folder)?,
        folder,
        hashed: HashMap::new(),
    };
    writer.leave_out_users_files(&mut wanted)?;
    for (name, file) in &wanted {
        let digests = writer.manifest.entry(name.clone()).or_default();
        digests.insert(file.digest.to_string());
    }
    writer.save_manifest()?;

    // Files with the same content and file name become links to one copy. Content alone is not
    // enough: answers are often equal by chance, and an edit to one should not change the others.
    let (mut copies, mut missing) = (HashMap::new(), BTreeMap::new());
    let mut changes = Changes::default();
    for name in Vec::from_iter(writer.manifest.keys().cloned()) {
        let (current, path) = (writer.digest_of(&name)?, writer.folder.join(&name));
        match wanted.get(&name) {
            Some(&file) if current != Some(file.digest) => {
                writer.remove(&name, current)?;
                changes.written += 1;
                let entry = missing.entry((file.digest, name_of(&path)));
                entry.or_insert((file, Vec::new())).1.push(path);
            }
            None if name.starts_with(&scope) => {
                changes.removed += usize::from(current.is_some());
                writer.remove(&name, current)?;
                writer.manifest.remove(&name);
            }
            _ => copies.extend(current.map(|digest| ((digest, name_of(&path)), path))),
        }
    }
    workers.map(&Vec::from_iter(missing), |(key, (file, paths))| {
        let mut copy = copies.get(key);
        for path in paths {
            let written = writer.put(path, file, copy.replace(path));
            written.with_context(|| cannot_write(path))?;
        }
        Ok(())
    })?;
    for (name, file) in wanted {
        let digests = BTreeSet::from([file.digest.to_string()]);
        writer.manifest.insert(name, digests);
    }
    writer.save_manifest().map(|()| changes)
}

/// The `tests/` folder and its manifest, while they are updated.
struct Writer<'a> {
    problem: &'a Problem,
    store: &'a Store,
    workers: &'a Workers,
    folder: PathBuf,
    manifest: Manifest,
    /// Hashes by inode, so that the links to one file are hashed once.
    hashed: HashMap<u64, Option<Digest>>,
}

impl Writer<'_> {
    /// Hashes a file. Returns None if it is missing, or no ordinary file.
    fn digest_of(&mut self, name: &str) -> Result<Option<Digest>> {
        let path = self.folder.join(name);
        let Some(metadata) = fs::symlink_metadata(&path).ok_unless_fault()? else {
            return Ok(None);
        };
        if let Entry::Vacant(entry) = self.hashed.entry(metadata.ino()) {
            let file = self.store.hash(path).ok_unless_fault()?;
            entry.insert(file.map(|file| file.digest));
        }
        Ok(self.hashed[&metadata.ino()])
    }

    /// Takes out of `wanted` each test that the user already has in its place. Any other file of
    /// theirs in the way is an error.
    fn leave_out_users_files(&mut self, wanted: &mut BTreeMap<String, &HashedFile>) -> Result<()> {
        let is_users = |name: &&String| {
            !self.manifest.contains_key(*name) && self.folder.join(name).symlink_metadata().is_ok()
        };
        for name in wanted.keys().filter(is_users).cloned().collect::<Vec<_>>() {
            let path = self.folder.join(&name);
            let found = making::tidied(self.problem, self.store, &path, name.ends_with(".ans"));
            let found = found.ok_unless_fault()?.map(|file| file.digest);
            if found != wanted.remove(&name).map(|file| file.digest) {
                let path = shown(&path);
                bail!("{path} is in the way, and judge did not write it; move it or rename it");
            }
        }
        Ok(())
    }

    /// Removes a file that `judge` wrote, or moves it to `edited/` if it has been changed since.
    fn remove(&mut self, name: &str, current: Option<Digest>) -> Result<()> {
        let path = self.folder.join(name);
        match current {
            None if path.symlink_metadata().is_err() => {}
            Some(digest) if self.manifest[name].contains(&digest.to_string()) => {
                fs::remove_file(&path).with_context(|| cannot_write(&path))?
            }
            _ => {
                let version = current.unwrap_or(Fingerprint::new().text(name).finish());
                let kept = self.folder.join("edited").join(version.short()).join(name);
                fs::create_dir_all(kept.with_file_name(""))
                    .and_then(|()| fs::rename(&path, &kept))
                    .with_context(|| cannot_write(&kept))?;
                let (old, new) = (shown(&path), shown(&kept));
                let warning =
                    format!("{old} was changed after judge wrote it; it is kept as {new}");
                self.workers.tell(Event::Warning(&warning));
            }
        }
        // Succeeds only once the folder is empty.
        let _ = path.parent().map(fs::remove_dir);
        Ok(())
    }

    /// Writes one test file, as a hard link to `copy` where that is possible.
    fn put(&self, path: &Path, file: &HashedFile, copy: Option<&PathBuf>) -> Result<()> {
        fs::create_dir_all(path.parent().unwrap_or(&self.folder))?;
        if copy.is_none_or(|copy| fs::hard_link(copy, path).is_err()) {
            let mut copy = files::unfinished_beside(&self.folder.join(MANIFEST))?;
            std::io::copy(&mut file.open()?, copy.as_file_mut())?;
            copy.persist_noclobber(path)?;
        }
        Ok(())
    }

    /// Writes the manifest, and a `.gitignore` of the same files unless the user has their own.
    fn save_manifest(&self) -> Result<()> {
        let mut ignore = IGNORE_HEADER.to_owned();
        let names = self.manifest.keys().map(String::as_str);
        for name in names.chain([MANIFEST, ".gitignore"]) {
            let escape = |name: String, mark| name.replace(mark, &format!("\\{mark}"));
            ignore += &format!("/{}\n", "\\*?[".chars().fold(name.into(), escape));
        }
        let manifest = serde_json::to_string(&self.manifest)?;
        for (name, text, header) in [
            (MANIFEST, manifest, ""),
            (".gitignore", ignore, IGNORE_HEADER),
        ] {
            let (path, bytes) = (self.folder.join(name), text.as_bytes());
            if read_if_there(&path)?
                .is_none_or(|old| old != bytes && old.starts_with(header.as_bytes()))
            {
                files::replace(&path, bytes)?;
            }
        }
        Ok(())
    }
}
