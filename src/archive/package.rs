//! The files of a package, by name.
//!
//! The formats know files only by their names in this list, so no path in a package's own
//! descriptions can reach outside it. A link that may not be followed is listed as unreadable,
//! and is an error only once its file is needed.

use crate::sandbox::Stopper;
use crate::text::{self, printable, shown};
pub use crate::text::{file_name, parent};
use anyhow::{Context, Error, Result, anyhow, bail};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

pub const MAX_FILES: usize = 500_000;

const MAX_TEXT_BYTES: u64 = 16 << 20;

/// The limits on what a package may hold and may link to.
pub struct Bounds {
    pub max_bytes: u64,
    /// Outside folders into which links may lead.
    pub linkable: Vec<PathBuf>,
    pub interrupt: Stopper,
}

impl Default for Bounds {
    fn default() -> Bounds {
        Bounds {
            max_bytes: 4 << 30,
            linkable: Vec::new(),
            interrupt: Stopper::default(),
        }
    }
}

impl Bounds {
    /// Fails if `bytes`, the size of `package`, is over the limit.
    pub fn check_size(&self, bytes: u64, package: &Path) -> Result<()> {
        if bytes <= self.max_bytes {
            return Ok(());
        }
        Err(self.too_large(package))
    }

    pub fn too_large(&self, package: &Path) -> Error {
        let (package, limit) = (shown(package), text::byte_size(self.max_bytes));
        anyhow!(
            "{package} is refused: it holds more than the limit of {limit}; if you trust it, \
             raise --max-size"
        )
    }

    pub fn check_interrupt(&self) -> Result<()> {
        self.interrupt.check()
    }
}

/// What a name in a package stands for.
#[derive(Clone)]
pub(super) enum Entry {
    /// A file, by its real path.
    File(PathBuf),
    /// A link that may not be followed, or a special file. `cause` is the rest of a sentence that
    /// starts with its name.
    Unreadable { cause: String, may_be_folder: bool },
}

impl Entry {
    fn path(&self) -> Option<&Path> {
        match self {
            Entry::File(path) => Some(path),
            Entry::Unreadable { .. } => None,
        }
    }
}

/// A list of files by their names, with `/` between folders. It records which of them were used.
pub struct Package {
    pub root: PathBuf,
    files: BTreeMap<String, Entry>,
    used: RefCell<HashSet<String>>,
    unreadable_folders: RefCell<BTreeSet<String>>,
}

/// Returns a file's name without its folder and its ending.
pub fn stem(name: &str) -> &str {
    file_name(name)
        .rsplit_once('.')
        .map_or(file_name(name), |(stem, _)| stem)
}

/// Joins `written` to `folder` and resolves `.` and `..`. Returns None if that leaves the package.
pub fn joined(folder: &str, written: &str) -> Option<String> {
    let mut parts: Vec<&str> = Vec::new();
    for part in folder.split('/').chain(written.split('/')) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

fn as_prefix(folder: &str) -> String {
    if folder.is_empty() {
        String::new()
    } else {
        format!("{folder}/")
    }
}

impl Package {
    pub(super) fn new(root: PathBuf, files: BTreeMap<String, Entry>) -> Package {
        Package {
            root,
            files,
            used: RefCell::default(),
            unreadable_folders: RefCell::default(),
        }
    }

    /// Returns one of its folders as a package of its own.
    pub fn part(&self, folder: &str) -> Package {
        let start = as_prefix(folder).len();
        let inner = self
            .below(folder)
            .map(|name| (name[start..].to_owned(), self.files[name].clone()));
        Package::new(self.root.join(folder), inner.collect())
    }

    /// Returns the size of its files. Each counts once, however many links lead to it.
    pub fn bytes(&self) -> u64 {
        let paths: HashSet<&Path> = self.files.values().filter_map(Entry::path).collect();
        paths
            .iter()
            .filter_map(|path| path.metadata().ok())
            .fold(0, |sum, file| sum.saturating_add(file.len()))
    }

    /// Adds a file that the import made, or found outside the package.
    pub fn add(&mut self, name: String, real: PathBuf) {
        self.files.insert(name, Entry::File(real));
    }

    pub fn is_readable(&self, name: &str) -> bool {
        self.peek(name).is_some()
    }

    /// Returns a file's real path. The file does not count as used.
    pub fn peek(&self, name: &str) -> Option<&Path> {
        self.files.get(name)?.path()
    }

    /// Returns the links that may not be followed, and what is neither a file nor a folder.
    pub fn unreadable(&self) -> Vec<&str> {
        self.below("")
            .filter(|name| !self.is_readable(name))
            .collect()
    }

    /// Fails if a folder that was looked into is an unreadable link, as its files would be missed.
    pub fn check_folders(&self) -> Result<()> {
        self.unreadable_folders
            .borrow()
            .iter()
            .try_for_each(|name| self.real_path(name).map(drop))
    }

    fn is_unreadable_folder(&self, name: &str) -> bool {
        matches!(
            self.files.get(name),
            Some(Entry::Unreadable {
                may_be_folder: true,
                ..
            })
        )
    }

    /// Records that `folder` is needed, so that `check_folders` fails if it is behind a broken
    /// link.
    pub fn look_into(&self, folder: &str) {
        let mut around = std::iter::successors(Some(folder), |name| {
            Some(parent(name)).filter(|name| !name.is_empty())
        });
        if let Some(unreadable) = around.find(|name| self.is_unreadable_folder(name)) {
            self.unreadable_folders
                .borrow_mut()
                .insert(unreadable.into());
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    pub fn has_folder(&self, folder: &str) -> bool {
        self.below(folder).next().is_some()
    }

    /// Returns the files at any depth in a folder, in order.
    pub fn below(&self, folder: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.look_into(folder);
        let prefix = as_prefix(folder);
        self.files
            .range(prefix.clone()..)
            .map(|(name, _)| name.as_str())
            .take_while(move |name| name.starts_with(&prefix))
    }

    pub fn files_in(&self, folder: &str) -> Vec<&str> {
        self.below(folder)
            .filter(|name| parent(name) == folder)
            .collect()
    }

    /// Returns the files and folders directly in a folder.
    pub fn children(&self, folder: &str) -> Vec<String> {
        let start = as_prefix(folder).len();
        let child = |name: &str| {
            name[..name[start..]
                .find('/')
                .map_or(name.len(), |slash| start + slash)]
                .to_owned()
        };
        self.below(folder)
            .map(child)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    pub fn folders_in(&self, folder: &str) -> Vec<String> {
        self.children(folder)
            .into_iter()
            .filter(|child| !self.has(child) || self.is_unreadable_folder(child))
            .collect()
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.used.borrow().contains(name)
    }

    /// Counts a file as used, so that it is not listed as "not copied".
    pub fn mark_used(&self, name: &str) {
        self.used.borrow_mut().insert(name.to_owned());
    }

    /// Returns the real path of a file that is needed, and counts it as used.
    pub fn real_path(&self, name: &str) -> Result<&Path> {
        self.mark_used(name);
        match self.files.get(name) {
            Some(Entry::File(path)) => Ok(path),
            Some(Entry::Unreadable { cause, .. }) => {
                bail!("`{}` {}", printable(name), printable(cause))
            }
            None => {
                self.look_into(parent(name));
                self.check_folders()?;
                bail!(
                    "the package needs `{}`, but has no such file; is it complete?",
                    printable(name)
                )
            }
        }
    }

    pub fn open(&self, name: &str) -> Result<File> {
        let file = File::open(self.real_path(name)?);
        file.with_context(|| format!("cannot read the package's {name}"))
    }

    pub fn text(&self, name: &str) -> Result<String> {
        let bytes = text::read_limited(self.real_path(name)?, MAX_TEXT_BYTES)?;
        Ok(text::decode(&bytes))
    }

    /// Returns the text of a file, or an empty text if the package has no such file.
    pub fn text_or_empty(&self, name: &str) -> Result<String> {
        match self.has(name) {
            true => self.text(name),
            false => Ok(String::new()),
        }
    }

    pub fn json<T: serde::de::DeserializeOwned>(&self, name: &str) -> Result<T> {
        serde_json::from_str(&self.text(name)?)
            .with_context(|| format!("cannot understand the package's {name}"))
    }

    /// Returns the files that were not used. A folder stands for its files if none of them was.
    pub fn unused(&self, folder: &str) -> Vec<String> {
        let is_unused = |name: &str| !self.is_used(name);
        let of_child = |child: String| match self.has(&child) {
            true => Vec::from_iter(is_unused(&child).then_some(child)),
            false if self.below(&child).all(is_unused) => vec![child + "/"],
            false => self.unused(&child),
        };
        self.children(folder)
            .into_iter()
            .flat_map(of_child)
            .collect()
    }
}
