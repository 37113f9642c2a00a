//! Listing the files in a class's folders and archives. Nothing is passed over without an entry.

use crate::archive::{Bounds, Unpacked, unpack};
use crate::fault::SplitFault;
use crate::problem::FILE_NAME;
use crate::store::{Digest, Store};
use crate::text::{cannot_read, extension_of, name_of, shown};
use anyhow::{Context, Result, anyhow, bail};

use std::path::{Path, PathBuf};

const MAX_DEPTH: usize = 64;
const MAX_ARCHIVES_DEEP: usize = 4;
/// A folder of clutter with more files than this has one entry for them all.
const MAX_CLUTTER: usize = 100;
/// A folder with one of these in it is a cache, or a Python environment.
const TOOL_MARKS: [&str; 2] = ["CACHEDIR.TAG", "pyvenv.cfg"];
const TOOL_FOLDERS: [&str; 5] = [
    "site-packages",
    "__MACOSX",
    "__pycache__",
    "node_modules",
    "CMakeFiles",
];

/// The reason given for a link that leads out of the class, or out of its student's files.
pub const FOREIGN_LINK: &str =
    "it is a link that leads out of its folder; put the file itself there";

/// One file of a class, or a folder that stands for its files.
pub struct Entry {
    /// Its path as the user knows it, which may lead through archives.
    pub origin: PathBuf,
    pub real: PathBuf,
    pub kind: Kind,
}

/// What an entry is.
#[derive(PartialEq)]
pub enum Kind {
    File,
    /// A folder or an archive that is one solution.
    Solution,
    /// A link to the entry with this origin.
    Link(PathBuf),
    EmptyFolder,
    /// A hidden file or a tool's by-product, with the reason to ignore it.
    Clutter(&'static str),
    /// Something that cannot be read, with the cause and the fix.
    Unreadable(String),
}

/// Walks folders and archives, and collects an entry for each file.
pub struct Gatherer<'a> {
    store: &'a Store,
    bounds: &'a Bounds,
    /// Whether a folder or an archive is one solution, and so is not entered.
    is_one_solution: &'a dyn Fn(&Path) -> bool,
    pub entries: Vec<Entry>,
    /// Notes on what was guessed or lost in the archives.
    pub notes: Vec<String>,
}

/// The folder or archive within which links may lead.
#[derive(Clone, Copy)]
struct Within<'a> {
    origin: &'a Path,
    real: &'a Path,
    depth: usize,
    archives: usize,
}

fn is_archive(path: &Path) -> bool {
    extension_of(path) == "zip" && path.is_file()
}

impl<'a> Gatherer<'a> {
    pub fn new(
        store: &'a Store,
        bounds: &'a Bounds,
        is_one_solution: &'a dyn Fn(&Path) -> bool,
    ) -> Self {
        Gatherer {
            store,
            bounds,
            is_one_solution,
            entries: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Adds all that is at or below a path that the user gave, which may lead into an archive.
    pub fn gather(&mut self, given: &Path) -> Result<()> {
        let origin = given.ancestors().find(|it| it.exists()).unwrap_or(given);
        let start = self.entries.len();
        if (self.is_one_solution)(origin) {
            self.add(origin, origin, Kind::Solution);
        } else if origin.is_dir() || is_archive(origin) {
            let real = &match origin.is_dir() {
                true => origin.into(),
                false => self.unpack(origin, origin, &mut { self.bounds.max_bytes })?,
            };
            let within = Within {
                origin,
                real,
                depth: 0,
                archives: 0,
            };
            self.add_folder(origin, real, within, None)?;
        } else {
            self.add(origin, origin, Kind::File);
        }
        let mut added = self.entries.split_off(start);
        added.retain(|it| it.origin.starts_with(given));
        added.retain(|it| it.origin != given || it.kind != Kind::EmptyFolder);
        self.entries.extend(added);
        Ok(())
    }

    fn add(&mut self, origin: &Path, real: &Path, kind: Kind) {
        let (origin, real) = (origin.into(), real.into());
        self.entries.push(Entry { origin, real, kind });
    }

    /// Unpacks an archive into the cache, takes its size from `room`, and returns its folder.
    fn unpack(&mut self, origin: &Path, archive: &Path, room: &mut u64) -> Result<PathBuf> {
        let (store, digest) = (self.store, self.store.hash(archive.into())?.digest);
        let key = Digest::of(&(env!("JUDGE_BUILD"), "unpacked", digest));
        let lock = store.build_lock(key)?;
        lock.lock()?;
        let (folder, unpacked) = match store.built::<Unpacked>(key)? {
            Some(unpacked) => unpacked,
            None => {
                let draft = tempfile::tempdir_in(store.work_folder())
                    .with_context(|| store.cannot_write())?;
                let bounds = Bounds {
                    max_bytes: *room,
                    linkable: Vec::new(),
                    interrupt: self.bounds.interrupt.clone(),
                };
                let all = draft.path().join("all");
                let unpacked = unpack(archive, &all.join("files"), &bounds)?;
                (store.put_build(key, &all, &unpacked)?, unpacked)
            }
        };
        let left = room.checked_sub(unpacked.bytes);
        *room = left.ok_or_else(|| self.bounds.too_large(archive))?;
        let note = |remark| format!("In {}, {remark}.", name_of(origin));
        self.notes.extend(unpacked.remarks.iter().map(note));
        Ok(folder.join("files"))
    }

    /// Adds a folder's contents. A broken file becomes an entry, and only a machine fault ends the
    /// walk. `room` is how many bytes the enclosing archive may still unpack to.
    fn add_folder(
        &mut self,
        origin: &Path,
        real: &Path,
        mut within: Within,
        mut room: Option<&mut u64>,
    ) -> Result<()> {
        if within.depth > MAX_DEPTH {
            bail!("it is more than {MAX_DEPTH} folders deep; move its files up");
        }
        within.depth += 1;
        let names = (real.read_dir()).and_then(|all| all.map(|it| Ok(it?.file_name())).collect());
        let mut names: Vec<_> = (names.with_context(|| cannot_read(origin)).split_fault()?)
            .map_err(|error| {
                anyhow!(
                    "it cannot be read; check its permissions: {}",
                    error.root_cause()
                )
            })?;
        names.sort();
        if names.is_empty() {
            self.add(origin, real, Kind::EmptyFolder);
        }
        for name in names {
            self.bounds.check_interrupt()?;
            let (origin, real) = (&origin.join(&name), &real.join(&name));
            let added = self.add_entry(origin, real, within, room.as_deref_mut());
            if let Err(error) = added.split_fault()? {
                let cause = format!("{error:#}").replace(&shown(real), &name_of(origin));
                self.add(origin, real, Kind::Unreadable(cause));
            }
        }
        Ok(())
    }

    /// Returns why a file or a folder can be no student's work, if so.
    fn clutter(&self, real: &Path) -> Option<&'static str> {
        let (name, has) = (name_of(real), |file: &str| real.join(file).exists());
        let is_in_workspace =
            !real.starts_with(self.store.root()) && real.with_file_name("").ends_with("problems");
        if name.starts_with('.') {
            Some("it is hidden")
        } else if TOOL_FOLDERS.contains(&name.as_str()) || TOOL_MARKS.into_iter().any(has) {
            Some("a tool left it there")
        } else {
            (is_in_workspace && has(FILE_NAME)).then_some("it is a problem's own")
        }
    }

    fn add_clutter(&mut self, origin: &Path, real: &Path, cause: &'static str) {
        let walk = walkdir::WalkDir::new(real).follow_root_links(false);
        // Clutter is never graded, so a part that cannot be listed is no loss.
        let files = walk.sort_by_file_name().into_iter().flatten();
        let files = files.filter(|file| !file.file_type().is_dir());
        let files = Vec::from_iter(files.take(MAX_CLUTTER + 1));
        if !real.is_dir() || files.len() > MAX_CLUTTER {
            return self.add(origin, real, Kind::Clutter(cause));
        }
        for file in files.iter().map(walkdir::DirEntry::path) {
            let name = file.strip_prefix(real).unwrap_or(file);
            self.add(&origin.join(name), file, Kind::Clutter(cause));
        }
    }

    /// Adds one item of a folder: a file, a link, a folder or an archive.
    fn add_entry(
        &mut self,
        origin: &Path,
        real: &Path,
        mut within: Within,
        room: Option<&mut u64>,
    ) -> Result<()> {
        if let Some(cause) = self.clutter(real) {
            self.add_clutter(origin, real, cause);
        } else if let Some(target) = self.link_target(real, within)? {
            self.add(origin, real, Kind::Link(target));
        } else if (self.is_one_solution)(real) {
            self.add(origin, real, Kind::Solution);
        } else if real.is_dir() {
            self.add_folder(origin, real, within, room)?;
        } else if is_archive(real) && within.archives == MAX_ARCHIVES_DEEP {
            bail!("it is more than {MAX_ARCHIVES_DEEP} archives deep; unpack it");
        } else if is_archive(real) {
            let own_room = &mut { self.bounds.max_bytes };
            let room = room.unwrap_or(own_room);
            let real = &self.unpack(origin, real, room)?;
            within.archives += 1;
            self.add_folder(
                origin,
                real,
                Within {
                    origin,
                    real,
                    ..within
                },
                Some(room),
            )?;
        } else if real.is_file() {
            self.add(origin, real, Kind::File);
        } else {
            bail!("it is neither a file nor a folder; remove it");
        }
        Ok(())
    }

    /// Returns the origin of the file that a link leads to. Returns None for what is no link, and
    /// for a link that `--allow-links` lets stand for its target.
    fn link_target(&self, real: &Path, within: Within) -> Result<Option<PathBuf>> {
        if !real.is_symlink() {
            return Ok(None);
        }
        let Some(target) = real.canonicalize().ok_unless_fault()? else {
            bail!("it is a link that leads nowhere; put the file itself there");
        };
        let is_allowed = self.bounds.linkable.iter().any(|it| target.starts_with(it));
        match target.strip_prefix(within.real) {
            _ if is_allowed && !real.starts_with(&target) => Ok(None),
            Ok(inside) if target.is_file() => Ok(Some(within.origin.join(inside))),
            _ => bail!(FOREIGN_LINK),
        }
    }
}
