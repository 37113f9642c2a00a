//! Finding the problem that a command is about.

use super::FILE_NAME;
use crate::text::{Document, listed, name_of, shown, suggestion};
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use std::path::{Path, PathBuf};

pub const SETTINGS_FILE: &str = "judge.toml";

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    default_problem: Option<String>,
}

/// A folder with `problems/` or `judge.toml` in it.
pub struct Workspace {
    pub root: PathBuf,
}

impl Workspace {
    pub fn around(path: &Path) -> Option<Workspace> {
        let is_root = |folder: &&Path| {
            folder.join(SETTINGS_FILE).is_file() || !problems_in(folder).is_empty()
        };
        path.ancestors().find(is_root).map(|root| Workspace {
            root: root.to_path_buf(),
        })
    }

    /// The workspace around the current folder, or that folder as the start of a new one.
    pub fn here() -> Result<Workspace> {
        let here = current_folder()?;
        Ok(Workspace::around(&here).unwrap_or(Workspace { root: here }))
    }

    /// The folders of its problems, by name.
    pub fn problems(&self) -> Vec<PathBuf> {
        problems_in(&self.root)
    }

    /// Where a new problem of that name goes.
    pub fn place_for(&self, name: &str) -> Result<PathBuf> {
        if name.is_empty()
            || name.starts_with(['.', '-'])
            || !name
                .chars()
                .all(|c| c.is_alphanumeric() || "-_. ".contains(c))
        {
            bail!("`{name}` cannot name a problem; use letters, digits, `-` and `_`");
        }
        let folder = self.root.join("problems").join(name);
        if folder.symlink_metadata().is_ok() {
            bail!(
                "{} exists already, and is left as it is; choose another name",
                shown(&folder)
            );
        }
        Ok(folder)
    }

    fn named(&self, name: &str) -> Result<PathBuf> {
        let problems = self.problems();
        let names: Vec<String> = problems.iter().map(|folder| name_of(folder)).collect();
        match names.iter().position(|known| known == name) {
            Some(index) => Ok(problems[index].clone()),
            None => bail!(
                "there is no problem `{name}` in {} (it has: {}){}",
                self.root.display(),
                listed(&names),
                suggestion(name, names.iter().map(String::as_str))
            ),
        }
    }

    fn default_problem(&self) -> Result<PathBuf> {
        let path = self.root.join(SETTINGS_FILE);
        if path.is_file() {
            let document = Document::read(&path)?;
            if let Some(name) = document.parse::<Settings>()?.default_problem {
                return self
                    .named(&name)
                    .map_err(|error| document.error("default_problem", error.to_string()));
            }
        }
        match &self.problems()[..] {
            [] => bail!(
                "{} has no problems yet; make one with `judge new NAME` or `judge import PACKAGE`",
                self.root.display()
            ),
            [only] => Ok(only.clone()),
            several => bail!(
                "there are several problems ({}); choose one with --problem NAME, or set \
                 default_problem in {SETTINGS_FILE}",
                listed(several.iter().map(|folder| name_of(folder)))
            ),
        }
    }
}

fn problems_in(root: &Path) -> Vec<PathBuf> {
    let folders = std::fs::read_dir(root.join("problems"))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut problems: Vec<PathBuf> = folders
        .filter(|folder| !name_of(folder).starts_with('.') && folder.join(FILE_NAME).is_file())
        .collect();
    problems.sort();
    problems
}

pub fn current_folder() -> Result<PathBuf> {
    std::env::current_dir().context("the current folder is gone; change to another")
}

/// The `problem.toml` that `--problem` names, or else the one that `paths` or the current folder
/// point to. None if there is no problem here at all.
pub fn find_problem(chosen: Option<&Path>, paths: &[PathBuf]) -> Result<Option<PathBuf>> {
    let here = current_folder()?;
    let first_path = paths.first().and_then(|path| path.canonicalize().ok());
    let starts = [Some(here.as_path()), first_path.as_deref()];
    let workspace = || {
        starts
            .iter()
            .flatten()
            .find_map(|start| Workspace::around(start))
    };
    let folder = match chosen {
        Some(file) if file.is_file() => return Ok(Some(file.canonicalize()?)),
        Some(folder) if folder.join(FILE_NAME).is_file() => folder.to_path_buf(),
        Some(name) => match workspace().filter(|_| name.components().count() == 1) {
            Some(workspace) => workspace.named(&name.to_string_lossy())?,
            None => bail!(
                "there is no {}; give --problem the folder of a problem",
                name.join(FILE_NAME).display()
            ),
        },
        // A solution inside a problem's folder is surely for that problem.
        None => match starts
            .iter()
            .rev()
            .flatten()
            .flat_map(|start| start.ancestors())
            .find(|folder| folder.join(FILE_NAME).is_file())
        {
            Some(folder) => folder.to_path_buf(),
            None => match workspace() {
                Some(workspace) => workspace.default_problem()?,
                None => return Ok(None),
            },
        },
    };
    Ok(Some(folder.canonicalize()?.join(FILE_NAME)))
}
