//! A folder of problems.

use super::FILE_NAME;
use crate::store::files;
use crate::text::{Document, listed, name_of, shown, suggestion};
use anyhow::{Context, Result, bail};
use serde::{Deserialize, de::IgnoredAny};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const SETTINGS_FILE: &str = "judge.toml";

const KEYS: [&str; 1] = ["default_problem"];

#[derive(Deserialize)]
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
        path.ancestors().find(is_root).map(Workspace::open)
    }

    /// Opens the workspace at `root`, and removes what killed commands left in it.
    fn open(root: &Path) -> Workspace {
        files::sweep(root);
        files::sweep(&root.join("problems"));
        Workspace { root: root.into() }
    }

    /// The workspace around the current folder, or that folder as the start of a new one.
    pub fn here() -> Result<Workspace> {
        let here = current_folder()?;
        Ok(Workspace::around(&here).unwrap_or_else(|| Workspace::open(&here)))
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

    pub fn named(&self, name: &str) -> Result<PathBuf> {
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

    /// Returns a warning for each unknown key of `judge.toml`, or for the file if it is unreadable.
    pub fn warnings(&self) -> Vec<String> {
        let path = self.root.join(SETTINGS_FILE);
        let unknown = || -> Result<Vec<String>> {
            let document = Document::read(&path)?;
            let keys = document
                .parse::<BTreeMap<String, IgnoredAny>>()?
                .into_keys();
            let warning = |key: String| {
                let hint = suggestion(&key, KEYS);
                document
                    .error(&key, format!("the unknown key `{key}` is ignored{hint}"))
                    .to_string()
            };
            Ok(keys
                .filter(|key| !KEYS.contains(&key.as_str()))
                .map(warning)
                .collect())
        };
        match path.is_file() {
            true => unknown().unwrap_or_else(|error| vec![format!("{error:#}")]),
            false => Vec::new(),
        }
    }

    /// Returns the problem that `judge.toml` names, or else its only one.
    pub fn default_problem(&self) -> Result<Option<PathBuf>> {
        let path = self.root.join(SETTINGS_FILE);
        if path.is_file() {
            let document = Document::read(&path)?;
            if let Some(name) = document.parse::<Settings>()?.default_problem {
                let named = self.named(&name).map(Some);
                return named.map_err(|error| document.error("default_problem", error.to_string()));
            }
        }
        let mut problems = self.problems();
        Ok(problems.pop().filter(|_| problems.is_empty()))
    }
}

/// The folder from which results give the locations of a problem's solutions.
pub fn root_for(problem_folder: &Path) -> PathBuf {
    Workspace::around(problem_folder)
        .map_or(problem_folder.to_path_buf(), |workspace| workspace.root)
}

/// Returns a file's path from `root`, or its whole path if it lies elsewhere.
pub fn location_of(path: &Path, root: &Path) -> String {
    path.strip_prefix(root)
        .unwrap_or(path)
        .to_string_lossy()
        .into_owned()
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
