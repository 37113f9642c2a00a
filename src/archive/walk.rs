//! Listing a folder as a package, with every link checked once, before anything is read.

use super::checkout::Checkouts;
use super::deferred::DeferredFault;
use super::package::{Bounds, Entry, MAX_FILES, Package};
use crate::text::{cannot_read, decode, printable, read_limited, shown};
use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

const MAX_DEPTH: usize = 64;
/// The hidden files in which contests publish their limits.
const LIMIT_FILES: [&str; 2] = [".timelimit", ".memlimit"];
const LOOP: &str = "is a loop of links";

/// Lists a folder, and decides which links may be followed.
pub struct Walker<'a> {
    root: PathBuf,
    /// The root as the user named it, for messages.
    given: &'a Path,
    bounds: &'a Bounds,
    checkouts: Checkouts,
    pub fault: DeferredFault,
}

/// The state of one listing.
#[derive(Default)]
struct Walk {
    files: BTreeMap<String, Entry>,
    /// The real paths of the folders on the way to the current one, which is last.
    trail: Vec<PathBuf>,
    entries: usize,
}

impl<'a> Walker<'a> {
    pub fn new(root: &Path, given: &'a Path, bounds: &'a Bounds) -> Result<Walker<'a>> {
        let root = root.canonicalize().with_context(|| cannot_read(given))?;
        Ok(Walker {
            root,
            given,
            bounds,
            checkouts: Checkouts::default(),
            fault: DeferredFault::default(),
        })
    }

    /// Lists the whole folder.
    pub fn package(&self) -> Result<Package> {
        let mut walk = Walk {
            trail: vec![self.root.clone()],
            ..Walk::default()
        };
        self.folder(&mut walk, "", None)?;
        Ok(Package::new(self.root.clone(), walk.files))
    }

    /// Returns the files in `folder`, near the package, that a link at its file `from` could lead
    /// to.
    pub fn files_around(&self, package: &Package, from: &str, folder: &str) -> Vec<PathBuf> {
        let entries = self.try_list(&package.root.join(folder));
        let real = |path: &PathBuf| self.fault.ok(path.canonicalize());
        let mut files = Vec::from_iter(entries.iter().filter_map(real));
        files.retain(|real| real.is_file() && self.may_link(&package.root.join(from), real));
        files.sort();
        files
    }

    /// Returns the entries of a folder, or none if it cannot be read.
    pub fn try_list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = self.fault.ok(folder.read_dir()).into_iter().flatten();
        Vec::from_iter(entries.filter_map(|entry| Some(self.fault.ok(entry)?.path())))
    }

    /// Returns the text of a file, unless it cannot be read or is larger than `max_bytes`.
    pub fn try_read(&self, path: &Path, max_bytes: u64) -> Option<String> {
        Some(decode(&self.fault.ok(read_limited(path, max_bytes))?))
    }

    fn is_allowed(&self, path: &Path) -> bool {
        path.starts_with(&self.root)
            || self
                .bounds
                .linkable
                .iter()
                .any(|folder| path.starts_with(folder))
    }

    fn may_link(&self, link: &Path, real: &Path) -> bool {
        self.is_allowed(real) || self.checkouts.track_both(link, real, &self.fault)
    }

    /// Lists the last folder of the trail. `through` is the link that led here, if only a git
    /// checkout allows it. Each file must then be tracked too.
    fn folder(&self, walk: &mut Walk, prefix: &str, through: Option<&Path>) -> Result<()> {
        let folder = walk.trail.last().cloned().unwrap_or_default();
        let entries = folder
            .read_dir()
            .and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        for entry in entries.with_context(|| cannot_read(&folder))? {
            self.bounds.check_interrupt()?;
            let own_name = entry.file_name().to_string_lossy().into_owned();
            let is_hidden = own_name.starts_with('.') && !LIMIT_FILES.contains(&own_name.as_str());
            if is_hidden || ["__MACOSX", "__pycache__"].contains(&own_name.as_str()) {
                continue;
            }
            walk.entries += 1;
            if walk.entries > MAX_FILES {
                bail!(
                    "{} has more than the limit of {MAX_FILES} files",
                    shown(self.given)
                );
            }
            let (name, path) = (format!("{prefix}{own_name}"), entry.path());
            let real = match through {
                Some(link) if !self.may_link(link, &path) => Err(outside(&path)),
                _ if path.is_symlink() => self.followed(&path),
                _ => Ok(path.clone()),
            };
            let cause = match real {
                Ok(real) if real.is_file() => {
                    walk.files.insert(name, Entry::File(real));
                    continue;
                }
                Ok(real) if walk.trail.contains(&real) => LOOP.into(),
                Ok(real) if real.is_dir() => {
                    if walk.trail.len() > MAX_DEPTH {
                        bail!(
                            "{} is refused: `{}` is more than {MAX_DEPTH} folders deep",
                            shown(self.given),
                            printable(name)
                        );
                    }
                    let through = (!self.is_allowed(&real)).then_some(through.unwrap_or(&path));
                    walk.trail.push(real);
                    self.folder(walk, &format!("{name}/"), through)?;
                    walk.trail.pop();
                    continue;
                }
                Ok(_) => "is neither a file nor a folder".into(),
                Err(cause) => cause,
            };
            let may_be_folder = path.is_dir() || !path.exists() && !own_name.contains('.');
            walk.files.insert(
                name,
                Entry::Unreadable {
                    cause,
                    may_be_folder,
                },
            );
        }
        Ok(())
    }

    /// Returns where a link leads, or why it is not followed.
    fn followed(&self, link: &Path) -> Result<PathBuf, String> {
        let destination = link
            .read_link()
            .map_err(|error| format!("cannot be read: {error}"))?;
        let meant = match link.canonicalize() {
            Ok(real) if self.may_link(link, &real) => return Ok(real),
            Ok(real) => real,
            Err(error) if error.raw_os_error() == Some(libc::ELOOP) => return Err(LOOP.into()),
            Err(_) => without_dots(&link.with_file_name("").join(&destination)),
        };
        // A task that was zipped or moved has left its shared folder behind. So look for the
        // destination in an allowed folder of the same name.
        let below_ancestor: PathBuf = destination
            .components()
            .skip_while(|part| *part == Component::ParentDir)
            .collect();
        let moved = self.bounds.linkable.iter().find_map(|folder| {
            let real = folder
                .join(below_ancestor.strip_prefix(folder.file_name()?).ok()?)
                .canonicalize()
                .ok()?;
            real.starts_with(folder).then_some(real)
        });
        let is_in_checkout = meant
            .ancestors()
            .skip(1)
            .find(|folder| folder.exists())
            .is_some_and(|folder| self.checkouts.track_both(link, folder, &self.fault));
        moved.ok_or_else(
            || match self.is_allowed(&meant) || is_in_checkout && !meant.exists() {
                true => format!(
                    "is a link to {}, which does not exist; is the package complete, with any git \
                 submodules?",
                    destination.display()
                ),
                false => outside(&destination),
            },
        )
    }
}

fn outside(destination: &Path) -> String {
    format!(
        "is a link to {}, outside the package; if you trust the folder that it leads into, name \
         it with --allow-links",
        destination.display()
    )
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}
