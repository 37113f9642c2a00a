//! Finding the problem that a command is about.

use super::workspace::{SETTINGS_FILE, Workspace, current_folder};
use super::{FILE_NAME, Problem};
use crate::text::{first_listed, name_of, shell_word, shown};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};

const NAMES_SHOWN: usize = 12;

/// The problem that was chosen, and why.
pub struct Choice {
    /// Its `problem.toml`.
    pub file: PathBuf,
    reason: Reason,
}

enum Reason {
    /// `--problem`, the solution's place or the current folder points to it.
    Pointed,
    /// This file is named after it, and after these older problems too.
    NamedLike(PathBuf, Vec<String>),
    /// It is the workspace's default. `rival` is a file that is named after other problems, with
    /// those.
    Default {
        among: usize,
        rival: Option<(PathBuf, Vec<String>)>,
    },
}

fn words(name: &str) -> Vec<String> {
    let parts = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|part| !part.is_empty());
    parts.map(str::to_lowercase).collect()
}

/// Rates how much a solution's name is like a problem's. Lower is closer, and None is unlike.
fn distance(path: &Path, problem: &str) -> Option<usize> {
    let (own, problem) = (words(&path.file_stem()?.to_string_lossy()), words(problem));
    let folder = path.parent().map(|folder| words(&name_of(folder)));
    let (first, whole) = (own.first()?, problem.concat());
    let signs = [
        own.concat() == whole,
        // `sums_slow.cpp`, `sums2.cpp` and `sums/main.cpp`.
        own.starts_with(&problem) && !problem.is_empty()
            || own.concat().trim_end_matches(|c: char| c.is_ascii_digit()) == whole
            || folder.is_some_and(|folder| folder == problem),
        // `a.cpp`, `a_slow.cpp` and `TheatreSquare.java`, for `a-theatre-square`.
        problem.starts_with(&own)
            || problem.first() == Some(first) && first.len() <= 2
            || problem
                .get(1..)
                .is_some_and(|title| title.concat() == own.concat()),
    ];
    signs.iter().position(|&holds| holds)
}

/// The names among `problems` that `path` is most like.
pub fn named_like(path: &Path, problems: &[String]) -> Vec<String> {
    let least = problems
        .iter()
        .filter_map(|name| distance(path, name))
        .min();
    let is_nearest = |name: &&String| least.is_some() && distance(path, name) == least;
    problems.iter().filter(is_nearest).cloned().collect()
}

fn in_workspace(
    workspace: &Workspace,
    paths: &[PathBuf],
    has_samples: &dyn Fn() -> bool,
) -> Result<Option<(PathBuf, Reason)>> {
    let names = Vec::from_iter(workspace.problems().iter().map(|folder| name_of(folder)));
    let mut likes = paths
        .iter()
        .map(|path| (path.clone(), named_like(path, &names)));
    if let Some(folder) = workspace.default_problem()? {
        let is_like_it = |(_, like): &(PathBuf, Vec<String>)| like.contains(&name_of(&folder));
        let reason = match !paths.is_empty() && likes.clone().all(|like| is_like_it(&like)) {
            true => Reason::Pointed,
            false => Reason::Default {
                among: names.len(),
                rival: likes.find(|like| !like.1.is_empty() && !is_like_it(like)),
            },
        };
        return Ok(Some((folder, reason)));
    }
    let (path, mut like) = likes.next().unwrap_or_default();
    let agree = likes.all(|(_, other)| other == like);
    // Each contest from the browser has its own problem `a`, so the newest is taken.
    let file = |name: &String| workspace.root.join("problems").join(name).join(FILE_NAME);
    let are_from_browser = like
        .iter()
        .all(|name| Problem::load(&file(name)).is_ok_and(|problem| problem.url.is_some()));
    like.sort_by_cached_key(|name| file(name).metadata().and_then(|file| file.modified()).ok());
    match &like[..] {
        [older @ .., last] if agree && (older.is_empty() || are_from_browser) => Ok(Some((
            workspace.named(last)?,
            Reason::NamedLike(path, older.into()),
        ))),
        [_, ..] if !agree && !has_samples() => bail!(
            "these solutions are not all named after one problem; grade them one at a time, or \
             choose one with --problem NAME"
        ),
        _ if has_samples() => Ok(None),
        _ if names.is_empty() => bail!(
            "{} has no problems yet; make one with `judge new NAME` or `judge import PACKAGE`",
            workspace.root.display()
        ),
        _ => bail!(
            "there are several problems ({}); choose one with --problem NAME, or set \
             default_problem in {SETTINGS_FILE}",
            first_listed(if like.len() > 1 { &like } else { &names }, NAMES_SHOWN)
        ),
    }
}

/// The problem that `--problem` names, or else the one that `paths` or the current folder point to.
/// None if there is no problem here at all, or if nothing tells which is meant and the command
/// `has_samples` to go by.
pub fn find(
    chosen: Option<&Path>,
    paths: &[PathBuf],
    has_samples: &dyn Fn() -> bool,
) -> Result<Option<Choice>> {
    let here = current_folder()?;
    let first_path = paths.first().and_then(|path| path.canonicalize().ok());
    let starts = [Some(here.as_path()), first_path.as_deref()];
    let workspace = || {
        starts
            .iter()
            .flatten()
            .find_map(|start| Workspace::around(start))
    };
    // A solution inside a problem's folder is surely for that problem.
    let mut around = starts
        .iter()
        .rev()
        .flatten()
        .flat_map(|start| start.ancestors());
    let (folder, reason) = match chosen {
        Some(file) if file.is_file() => {
            return Ok(Some(Choice {
                file: file.canonicalize()?,
                reason: Reason::Pointed,
            }));
        }
        Some(folder) if folder.join(FILE_NAME).is_file() => (folder.to_path_buf(), Reason::Pointed),
        Some(name) => match workspace().filter(|_| name.components().count() == 1) {
            Some(workspace) => (workspace.named(&name.to_string_lossy())?, Reason::Pointed),
            None => bail!(
                "there is no {}; give --problem the folder of a problem",
                name.join(FILE_NAME).display()
            ),
        },
        None => match around.find(|folder| folder.join(FILE_NAME).is_file()) {
            Some(folder) => (folder.to_path_buf(), Reason::Pointed),
            None => {
                let paths = Vec::from_iter(paths.iter().map(|path| here.join(path)));
                let found =
                    workspace().map(|workspace| in_workspace(&workspace, &paths, has_samples));
                let Some(found) = found.transpose()?.flatten() else {
                    return Ok(None);
                };
                found
            }
        },
    };
    Ok(Some(Choice {
        file: folder.canonicalize()?.join(FILE_NAME),
        reason,
    }))
}

impl Choice {
    /// Says which problem was taken, where the user's own words did not.
    pub fn note(&self, problem: &Problem, paths: &[PathBuf]) -> Option<String> {
        let name = &problem.name;
        let is_jurys = |path: &PathBuf| {
            let mut own = problem
                .expectations
                .iter()
                .map(|expected| &expected.path)
                .chain(&problem.model)
                .chain(&problem.solutions_folder);
            path.canonicalize()
                .is_ok_and(|path| own.any(|own| path.starts_with(own)))
        };
        match &self.reason {
            Reason::Pointed => None,
            Reason::NamedLike(path, older) if older.is_empty() => Some(format!(
                "The problem is {name}, as {} is named after it.",
                shown(path)
            )),
            Reason::NamedLike(path, older) => Some(format!(
                "The problem is {name}, the newest that {} is named after. For {}, add --problem.",
                shown(path),
                first_listed(older, 3)
            )),
            Reason::Default {
                rival: Some((path, others)),
                ..
            } => Some(format!(
                "The problem is {name}, the workspace's default, but {} is named like {}. For \
                 that, add --problem {}.",
                shown(path),
                first_listed(others, NAMES_SHOWN),
                shell_word(&others[0])
            )),
            Reason::Default { among: 1, .. } if paths.is_empty() => None,
            Reason::Default { .. } if !paths.is_empty() && paths.iter().all(is_jurys) => None,
            Reason::Default { among: 1, .. } => {
                Some(format!("The problem is {name}, the workspace's only one."))
            }
            Reason::Default { .. } => Some(format!(
                "The problem is {name}, the workspace's default; --problem names another."
            )),
        }
    }
}
