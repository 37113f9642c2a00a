//! Listing all that lies in a class's folders and archives. Nothing is passed over without an entry.

use crate::archive::{Bounds, Unpacked, unpack};
use crate::fault;
use crate::problem::FILE_NAME;
use crate::store::{Digest, Store};
use crate::text::{cannot_write, extension_of, name_of, shown};
use anyhow::{Context, Result, bail};
use std::cell::RefCell;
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

pub struct Entry {
    /// Its path as the user knows it, which may lead through archives.
    pub origin: PathBuf,
    pub real: PathBuf,
    pub kind: Kind,
}

#[derive(PartialEq)]
pub enum Kind {
    File,
    /// A folder or an archive that is one solution.
    Whole,
    /// A link to the entry of this origin.
    Link(PathBuf),
    EmptyFolder,
    Clutter(&'static str),
    /// With the cause and the fix.
    Unreadable(String),
}

pub struct Gatherer<'a> {
    pub store: &'a Store,
    pub bounds: &'a Bounds,
    pub is_whole: &'a dyn Fn(&Path) -> bool,
    /// On what was guessed or lost in the archives.
    pub notes: RefCell<Vec<String>>,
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

fn clutter(real: &Path) -> Option<&'static str> {
    let name = name_of(real);
    if name.starts_with('.') {
        Some("it is hidden")
    } else if TOOL_FOLDERS.contains(&name.as_str())
        || TOOL_MARKS.iter().any(|mark| real.join(mark).exists())
    {
        Some("a tool left it there")
    } else {
        None
    }
}

impl Gatherer<'_> {
    /// All at and below a path that the user gave, which may lead into an archive.
    pub fn gather(&self, given: &Path) -> Result<Vec<Entry>> {
        let existing = given
            .ancestors()
            .find(|path| path.exists())
            .unwrap_or(given);
        let (origin, mut entries) = (existing.to_path_buf(), Vec::new());
        let whole = |kind| Entry {
            origin: origin.clone(),
            real: origin.clone(),
            kind,
        };
        if (self.is_whole)(existing) {
            entries.push(whole(Kind::Whole));
        } else if existing.is_dir() || is_archive(existing) {
            let real = match existing.is_dir() {
                true => origin.clone(),
                false => self.unpacked(existing, existing, &mut { self.bounds.max_bytes })?,
            };
            let within = Within {
                origin: &origin,
                real: &real,
                depth: 0,
                archives: 0,
            };
            self.folder(&origin, &real, within, None, &mut entries)?;
        } else {
            entries.push(whole(Kind::File));
        }
        entries.retain(|entry| {
            entry.origin.starts_with(given)
                && !(entry.origin == given && entry.kind == Kind::EmptyFolder)
        });
        Ok(entries)
    }

    /// The folder in the cache that has an archive's files, whose size is taken from `room`.
    fn unpacked(&self, origin: &Path, archive: &Path, room: &mut u64) -> Result<PathBuf> {
        let store = self.store;
        let key = Digest::of(&(
            env!("JUDGE_BUILD"),
            "unpacked",
            store.hash(archive.to_path_buf())?.digest,
        ));
        let turn = store.build_lock(key)?;
        turn.lock()?;
        let (folder, unpacked) = match store.built::<Unpacked>(key) {
            Some(unpacked) => unpacked,
            None => {
                let draft = tempfile::tempdir_in(store.work_folder())
                    .with_context(|| cannot_write(store.root()))?;
                let bounds = Bounds {
                    max_bytes: *room,
                    linkable: Vec::new(),
                    interrupt: self.bounds.interrupt.clone(),
                };
                let unpacked = unpack(archive, &draft.path().join("all/files"), &bounds)?;
                (
                    store.put_build(key, &draft.path().join("all"), &unpacked)?,
                    unpacked,
                )
            }
        };
        *room = room
            .checked_sub(unpacked.bytes)
            .ok_or_else(|| self.bounds.too_large(archive))?;
        let notes = unpacked
            .remarks
            .iter()
            .map(|remark| format!("In {}, {remark}.", name_of(origin)));
        self.notes.borrow_mut().extend(notes);
        Ok(folder.join("files"))
    }

    /// `room` is what the archive around it may still unpack to, with the archives in that.
    fn folder(
        &self,
        origin: &Path,
        real: &Path,
        within: Within,
        mut room: Option<&mut u64>,
        entries: &mut Vec<Entry>,
    ) -> Result<()> {
        if within.depth > MAX_DEPTH {
            bail!("it is more than {MAX_DEPTH} folders deep; move its files up");
        }
        let names = real
            .read_dir()
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<_> = names.context("it cannot be read; check its permissions")?;
        names.sort();
        if names.is_empty() {
            entries.push(Entry {
                origin: origin.into(),
                real: real.into(),
                kind: Kind::EmptyFolder,
            });
        }
        let within = Within {
            depth: within.depth + 1,
            ..within
        };
        for name in names {
            self.bounds.check_interrupt()?;
            let (origin, real) = (origin.join(&name), real.join(&name));
            match self.entry(&origin, &real, within, room.as_deref_mut(), entries) {
                Ok(None) => {}
                Ok(Some(kind)) => entries.push(Entry { origin, real, kind }),
                Err(error) if fault::is_interrupt(&error) => return Err(error),
                Err(error) => {
                    let kind = Kind::Unreadable(
                        format!("{error:#}").replace(&shown(&real), &name_of(&origin)),
                    );
                    entries.push(Entry { origin, real, kind });
                }
            }
        }
        Ok(())
    }

    /// Its kind, unless it is a folder or an archive, whose own entries have been added.
    fn entry(
        &self,
        origin: &Path,
        real: &Path,
        within: Within,
        room: Option<&mut u64>,
        entries: &mut Vec<Entry>,
    ) -> Result<Option<Kind>> {
        let is_problem = || {
            real.join(FILE_NAME)
                .is_file()
                .then_some("it is a problem's own")
        };
        if let Some(cause) = clutter(real).or_else(|| {
            is_problem().filter(|_| {
                !real.starts_with(self.store.root())
                    && real.with_file_name("").ends_with("problems")
            })
        }) {
            let files = walkdir::WalkDir::new(real)
                .follow_root_links(false)
                .sort_by_file_name()
                .into_iter()
                .flatten();
            let files = Vec::from_iter(
                files
                    .filter(|file| !file.file_type().is_dir())
                    .take(MAX_CLUTTER + 1),
            );
            if !real.is_dir() || files.len() > MAX_CLUTTER {
                return Ok(Some(Kind::Clutter(cause)));
            }
            entries.extend(files.into_iter().map(|file| Entry {
                origin: origin.join(file.path().strip_prefix(real).unwrap_or(file.path())),
                real: file.into_path(),
                kind: Kind::Clutter(cause),
            }));
            return Ok(None);
        }
        if real.is_symlink() {
            let target = real
                .canonicalize()
                .ok()
                .context("it is a link that leads nowhere; put the file itself there")?;
            let is_allowed = self
                .bounds
                .linkable
                .iter()
                .any(|folder| target.starts_with(folder));
            match target.strip_prefix(within.real) {
                _ if is_allowed && !real.starts_with(&target) => {}
                Ok(inside) if target.is_file() => {
                    return Ok(Some(Kind::Link(within.origin.join(inside))));
                }
                _ => bail!("it is a link that leads out of its folder; put the file itself there"),
            }
        }
        if (self.is_whole)(real) {
            return Ok(Some(Kind::Whole));
        } else if real.is_dir() {
            self.folder(origin, real, within, room, entries)?;
        } else if is_archive(real) && within.archives == MAX_ARCHIVES_DEEP {
            bail!("it is more than {MAX_ARCHIVES_DEEP} archives deep; unpack it");
        } else if is_archive(real) {
            let own_room = &mut { self.bounds.max_bytes };
            let room = room.unwrap_or(own_room);
            let files = &self.unpacked(origin, real, room)?;
            let within = Within {
                origin,
                real: files,
                archives: within.archives + 1,
                ..within
            };
            self.folder(origin, files, within, Some(room), entries)?;
        } else if real.is_file() {
            return Ok(Some(Kind::File));
        } else {
            bail!("it is neither a file nor a folder; remove it");
        }
        Ok(None)
    }
}
