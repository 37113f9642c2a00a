//! Finding the solutions to grade.

use super::outputs::is_output;
use super::results::Shard;
use crate::compile::{Languages, Target};
use crate::problem::workspace::Workspace;
use crate::problem::{Problem, Task};
use crate::progress::{Event, Workers};
use crate::store::Fingerprint;
use crate::text::{extension_of, name_of, shown, suggestion};
use anyhow::{Result, bail};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

#[derive(Clone, Debug)]
pub struct Solution {
    /// Absolute.
    pub path: PathBuf,
    /// The first folder below the one that was given, if it lies that deep.
    pub student: String,
    /// Stands in for the content of the file.
    pub text: Option<String>,
}

impl Solution {
    pub fn target(&self) -> Target<'_> {
        Target {
            text: self.text.as_deref(),
            ..Target::solution(&self.path)
        }
    }
}

/// The solutions at and below `paths`, or all of the problem's own if there are none.
pub fn find(
    problem: &Problem,
    languages: &Languages,
    workers: &Workers,
    paths: &[PathBuf],
) -> Result<Vec<Solution>> {
    let own = match problem.loose_tests {
        Some(_) => sources_in(problem, languages),
        None => own_paths(problem),
    };
    let mut found = Vec::new();
    for given in if paths.is_empty() { &own } else { paths } {
        let path = std::path::absolute(given)?;
        let Ok(real) = path.canonicalize() else {
            bail!("there is no {}{}", shown(&path), likely_meant(&path, &own))
        };
        if real.is_file() || is_one_solution(problem, &real) {
            if !matches!(problem.task, Task::OutputOnly) && real.is_file() {
                languages.require(&path)?;
            }
            let path = if path.is_symlink() { path } else { real };
            found.push(Solution {
                path,
                student: String::new(),
                text: None,
            });
        } else {
            let mut below = below(problem, languages, workers, &real);
            // Given several folders, as by `class/*`, each is a student's.
            below
                .iter_mut()
                .filter(|_| paths.len() > 1)
                .for_each(|solution| solution.student = name_of(&real));
            if below.is_empty() && paths.len() == 1 {
                bail!("there are no solutions in {}", shown(&path));
            }
            found.extend(below);
        }
    }
    let mut seen = HashSet::new();
    found.retain(|solution| seen.insert(solution.path.clone()));
    if found.is_empty() && !paths.is_empty() {
        bail!("there are no solutions in any of these folders");
    } else if found.is_empty() && problem.loose_tests.is_some() {
        bail!(
            "there is no problem.toml here or above, and no source file here; name a solution, as in \
             `judge run a.cpp`, or start with `judge init`"
        );
    } else if found.is_empty() {
        bail!(
            "{} has no solutions of its own; name one, as in `judge run mine.cpp`",
            problem.name
        );
    }
    Ok(found)
}

/// Keeps every `count`th solution, so that slow ones which stand together are spread out.
pub fn keep_shard(solutions: &mut Vec<Solution>, index: usize, count: usize) -> Shard {
    // Not their whole paths, which may differ from one machine to another.
    let name = |hash: Fingerprint, solution: &Solution| {
        hash.text(&solution.student).text(name_of(&solution.path))
    };
    let of = Fingerprint::new()
        .list(solutions.iter(), name)
        .finish()
        .to_string();
    *solutions = solutions.drain(..).skip(index - 1).step_by(count).collect();
    Shard { index, count, of }
}

/// A hint at one of the problem's own solutions with the same name, or else at a neighbour with a
/// like one.
fn likely_meant(missing: &Path, own: &[PathBuf]) -> String {
    let name = name_of(missing);
    if let Some(found) = own
        .iter()
        .map(|folder| folder.join(&name))
        .find(|path| path.is_file())
    {
        return format!("; did you mean `{}`?", shown(&found));
    }
    let siblings = missing
        .parent()
        .and_then(|folder| folder.read_dir().ok())
        .into_iter()
        .flatten()
        .flatten();
    let siblings: Vec<String> = siblings.map(|entry| name_of(&entry.path())).collect();
    suggestion(&name, siblings.iter().map(String::as_str))
}

/// The problem's generators, validators and the like, which a folder of solutions may hold too.
fn helper_paths(problem: &Problem) -> HashSet<&Path> {
    let generators = problem
        .subtasks
        .iter()
        .flat_map(|subtask| &subtask.generate)
        .map(|call| &call.program);
    let judging = problem
        .validators
        .iter()
        .chain(problem.judging_helpers())
        .map(|helper| &helper.path);
    generators
        .chain(judging)
        .chain(&problem.visualizer)
        .chain(&problem.group_grader)
        .map(PathBuf::as_path)
        .collect()
}

/// Not those further down: a folder with no problem may be the user's home.
fn sources_in(problem: &Problem, languages: &Languages) -> Vec<PathBuf> {
    let helpers = helper_paths(problem);
    let files = problem
        .folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut sources = Vec::from_iter(files.filter(|path| {
        path.is_file()
            && languages.is_found(path)
            && !name_of(path).starts_with('.')
            && !helpers.contains(&**path)
    }));
    sources.sort();
    sources
}

fn own_paths(problem: &Problem) -> Vec<PathBuf> {
    let only_problem = || {
        Workspace::around(&problem.folder)
            .filter(|workspace| workspace.problems() == [problem.folder.clone()])
    };
    let usual = [
        Some(problem.folder.join("solutions")),
        only_problem().map(|workspace| workspace.root.join("solutions")),
    ];
    let folder = problem
        .solutions_folder
        .clone()
        .or_else(|| usual.into_iter().flatten().find(|folder| folder.is_dir()));
    let named = problem
        .expectations
        .iter()
        .map(|expectation| expectation.path.clone())
        .filter(|path| path.exists());
    let model = problem
        .model
        .clone()
        .filter(|_| !matches!(problem.task, Task::OutputOnly));
    folder.into_iter().chain(named).chain(model).collect()
}

/// A folder that the problem names as one program, or one that holds outputs.
fn is_one_solution(problem: &Problem, folder: &Path) -> bool {
    let holds_outputs = || {
        folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .any(|entry| is_output(&entry.path()))
    };
    let is_named = problem
        .expectations
        .iter()
        .map(|expectation| &expectation.path)
        .chain(&problem.model)
        .any(|path| path == folder);
    is_named || matches!(problem.task, Task::OutputOnly) && holds_outputs()
}

fn below(
    problem: &Problem,
    languages: &Languages,
    workers: &Workers,
    folder: &Path,
) -> Vec<Solution> {
    // Students hand in the grader that they were given along with their work.
    let graders: HashSet<String> = problem
        .languages
        .values()
        .flat_map(|settings| &settings.additions.grader)
        .map(|path| name_of(path))
        .collect();
    let is_clutter = |name: &str| {
        name.starts_with('.') || ["__MACOSX", "__pycache__", "node_modules"].contains(&name)
    };
    let helpers = helper_paths(problem);
    let mut found = Vec::new();
    let mut entries = WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter();
    while let Some(entry) = entries.next() {
        let path = match &entry {
            Ok(entry) => entry.path(),
            Err(error) => {
                workers.tell(Event::Warning(&format!(
                    "left out, as it cannot be read: {error}"
                )));
                continue;
            }
        };
        let (name, is_folder) = (
            name_of(path),
            entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir()),
        );
        let is_left_out = is_clutter(&name) || helpers.contains(path);
        let is_solution = match problem.task {
            _ if is_left_out => false,
            _ if is_folder => is_one_solution(problem, path),
            Task::OutputOnly => extension_of(path) == "zip",
            _ => languages.is_found(path) && !graders.contains(&name),
        };
        if is_folder && (is_solution || is_left_out || path.join("CACHEDIR.TAG").exists()) {
            entries.skip_current_dir();
        }
        // A link could hand in the model solution, or a classmate's.
        let relative = path.strip_prefix(folder).unwrap_or(path);
        let student = relative
            .parent()
            .and_then(|parent| parent.iter().next())
            .unwrap_or_default();
        if is_solution
            && path.is_symlink()
            && !path
                .canonicalize()
                .is_ok_and(|real| real.starts_with(folder.join(student)))
        {
            workers.tell(Event::Warning(&format!(
                "{} is left out: it is a link that leads out of its folder",
                shown(path)
            )));
        } else if is_solution {
            found.push(Solution {
                path: path.to_path_buf(),
                student: student.to_string_lossy().into_owned(),
                text: None,
            });
        }
    }
    found
}
