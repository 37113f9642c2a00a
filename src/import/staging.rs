//! The hidden folder in which an import works, and from which its problems enter the workspace.

use crate::problem::workspace::Workspace;
use crate::store::files::{self, UnfinishedFolder};
use crate::text::{cannot_write, shown};
use anyhow::{Context, Result, anyhow, bail};
use std::fs;
use std::path::PathBuf;

/// The subfolders: an unpacked zip, a zip from inside a contest, what a format's `prepare` makes,
/// and the problem that is being built.
pub const UNPACKED: &str = "package";
pub const INNER_ZIP: &str = "zipped";
pub const PREPARED: &str = "prepared";
pub const PROBLEM: &str = "problem";

/// The hidden folder of one import. It is removed when dropped, or by the next import after a kill.
pub struct Staging<'a> {
    workspace: &'a Workspace,
    folder: UnfinishedFolder,
}

impl<'a> Staging<'a> {
    pub fn new(workspace: &'a Workspace) -> Result<Staging<'a>> {
        // `problems/` may be on another disk, which a rename could not reach.
        let problems = workspace.root.join("problems").canonicalize();
        let parent = problems.unwrap_or(workspace.root.clone());
        files::sweep(&workspace.root);
        let folder = UnfinishedFolder::new_in(&parent).with_context(|| cannot_write(&parent))?;
        Ok(Staging { workspace, folder })
    }

    /// Returns a subfolder, emptied of what an earlier task left in it.
    pub fn empty(&self, name: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        fs::create_dir_all(&path)
            .and_then(|()| files::empty_folder(&path))
            .with_context(|| cannot_write(&path))?;
        Ok(path)
    }

    /// Removes the subfolders from the paths in `message`. They are gone by the time it is read.
    pub fn hide_paths(&self, message: &str) -> String {
        let paths = [PROBLEM, PREPARED, UNPACKED, INNER_ZIP].map(|it| self.folder.path().join(it));
        let spellings = paths.map(|path| [path.display().to_string(), shown(&path)]);
        let hide = |message: String, path: &String| message.replace(&format!("{path}/"), "");
        spellings.iter().flatten().fold(message.into(), hide)
    }

    /// Returns the folder that the problem `name` will have, or fails if that name is taken.
    pub fn destination(&self, name: &str) -> Result<PathBuf> {
        let destination = self.workspace.place_for(name);
        if destination.is_ok() && self.finished(name).exists() {
            bail!("another task is called `{name}` too; import this one by itself, with --name");
        }
        destination.map_err(|error| anyhow!("{error} with --name"))
    }

    fn finished(&self, name: &str) -> PathBuf {
        self.folder.path().join(format!("finished-{name}"))
    }

    /// Keeps the problem that was just built, for `publish`.
    pub fn finish(&self, name: &str) -> Result<()> {
        let path = self.finished(name);
        fs::rename(self.folder.path().join(PROBLEM), &path).with_context(|| cannot_write(&path))
    }

    /// Moves the finished problems into the workspace. If any name is taken, none is moved.
    pub fn publish(&self, names: &[&str]) -> Result<()> {
        let Some((name, others)) = names.split_first() else {
            return Ok(());
        };
        let (problems, finished) = (self.workspace.root.join("problems"), self.finished(name));
        let target = problems.join(name);
        // Making the folder claims the name, so that two imports cannot both get it.
        fs::create_dir_all(&problems)
            .and_then(|()| fs::create_dir(&target))
            .with_context(|| cannot_write(&target))?;
        // All names are claimed before the first problem moves.
        self.publish(others)
            .and_then(|()| fs::rename(finished, &target).with_context(|| cannot_write(&target)))
            .inspect_err(|_| drop(fs::remove_dir(&target)))
    }
}
