//! Finding the solutions of one problem among the paths that a command was given.

use super::catalogue::Catalogue;
use super::gathering::{Entry, Gatherer, Kind};
use super::label::{Ambiguity, NameSource};
use super::sorting::{Sorted, Sorter};
use super::words::is_nameless;
use super::{ClassFile, Solution, is_output, ownership};
use crate::archive::Bounds;
use crate::compile::Languages;
use crate::fault::SplitFault;
use crate::host::Host;
use crate::problem::workspace::{Workspace, location_of, root_for};
use crate::problem::{Problem, Task};
use crate::text::{common_folder, extension_of, file_name, listed, name_of, shown, suggestion};
use anyhow::{Result, bail};
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct FoundSolutions {
    pub solutions: Vec<Solution>,
    pub left_out: Vec<ClassFile>,
    /// On who is who.
    pub notes: Vec<String>,
}

/// The solutions at and below `paths`, or all of the problem's own if there are none.
pub fn find(
    problem: &Problem,
    languages: &Languages,
    host: &Host,
    paths: &[PathBuf],
) -> Result<FoundSolutions> {
    let finder = Finder {
        problem,
        languages,
        host,
    };
    let mut found = match paths {
        [] => finder.own()?,
        paths => finder.among(paths)?,
    };
    let mut seen = HashSet::new();
    found
        .solutions
        .retain(|solution| seen.insert(solution.origin.clone()));
    Ok(found)
}

impl FoundSolutions {
    /// Fails, with advice, if no solution was found among `paths`.
    pub fn or_fail(self, problem: &Problem, paths: &[PathBuf]) -> Result<FoundSolutions> {
        let why = self
            .left_out
            .iter()
            .find(|file| file.needs_attention)
            .map_or(String::new(), |file| {
                format!("; {}: {}", file.path, file.reason)
            });
        match paths {
            _ if !self.solutions.is_empty() => Ok(self),
            [only] => bail!("there are no solutions in {}{why}", shown(only)),
            [_, ..] => bail!("there are no solutions in any of these folders{why}"),
            [] if problem.loose_tests.is_some() => bail!(
                "there is no problem.toml here or above, and no source file here; name a solution, \
                 as in `judge run a.cpp`, or start with `judge init`"
            ),
            [] => bail!(
                "{} has no solutions of its own; name one, as in `judge run mine.cpp`{why}",
                problem.name
            ),
        }
    }
}

struct Finder<'a> {
    problem: &'a Problem,
    languages: &'a Languages,
    host: &'a Host,
}

impl Finder<'_> {
    fn takes_outputs(&self) -> bool {
        matches!(self.problem.task, Task::OutputOnly)
    }

    fn own_folder(&self) -> Option<PathBuf> {
        let problem = self.problem;
        let only_problem = Workspace::around(&problem.folder)
            .filter(|workspace| workspace.problems() == [problem.folder.clone()]);
        let usual = [
            Some(problem.folder.join("solutions")),
            only_problem.map(|workspace| workspace.root.join("solutions")),
        ];
        problem
            .solutions_folder
            .clone()
            .or_else(|| usual.into_iter().flatten().find(|folder| folder.is_dir()))
    }

    fn own(&self) -> Result<FoundSolutions> {
        let problem = self.problem;
        if problem.loose_tests.is_some() {
            // Not those further down: a folder with no problem may be the user's home.
            let files = problem
                .folder
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path());
            let is_solution = |path: &PathBuf| {
                let is_helper = problem.helper_paths().any(|helper| helper == path);
                path.is_file()
                    && self.languages.is_found(path)
                    && !name_of(path).starts_with('.')
                    && !is_helper
            };
            let solutions = BTreeSet::from_iter(files.filter(is_solution))
                .into_iter()
                .map(Solution::at)
                .collect();
            return Ok(FoundSolutions {
                solutions,
                ..FoundSolutions::default()
            });
        }
        let mut found = self
            .own_folder()
            .map(|folder| self.among(&[folder]))
            .transpose()?
            .unwrap_or_default();
        let named = problem
            .expectations
            .iter()
            .map(|expected| &expected.path)
            .filter(|path| path.exists());
        for path in named.chain(problem.model.iter().filter(|_| !self.takes_outputs())) {
            match self.among(std::slice::from_ref(path)).split_fault()? {
                Ok(named) => found.solutions.extend(named.solutions),
                Err(error) => {
                    found.left_out.retain(|file| file.path != shown(path));
                    found.left_out.push(ClassFile {
                        path: shown(path),
                        location: location_of(path, &root_for(&problem.folder)),
                        reason: format!("{error:#}"),
                        needs_attention: true,
                        ..ClassFile::default()
                    });
                }
            }
        }
        found.left_out.retain(|file| {
            !found
                .solutions
                .iter()
                .any(|solution| shown(&solution.origin) == file.path)
        });
        Ok(found)
    }

    /// A folder that the problem names as one program, or a folder or a zip of outputs.
    fn is_one_solution(&self, path: &Path) -> bool {
        let holds_outputs = || {
            path.read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .any(|entry| is_output(&entry.path()))
        };
        path.is_dir() && self.problem.is_jurys(path)
            || self.takes_outputs() && (extension_of(path) == "zip" || holds_outputs())
    }

    /// With no links in its folders. It exists, or leads into an archive.
    fn resolved(&self, given: &Path) -> Result<PathBuf> {
        let path = std::path::absolute(given)?;
        let archive = path
            .ancestors()
            .find(|path| path.is_file() && extension_of(path) == "zip");
        match (path.canonicalize(), archive) {
            (Ok(real), _) => Ok(if path.is_symlink() && real.is_file() {
                path
            } else {
                real
            }),
            (_, Some(archive)) => Ok(archive.canonicalize()?.join(path.strip_prefix(archive)?)),
            _ => bail!(
                "there is no {}{}",
                shown(&path),
                likely_meant(&path, self.own_folder())
            ),
        }
    }

    fn among(&self, paths: &[PathBuf]) -> Result<FoundSolutions> {
        let paths = paths
            .iter()
            .map(|path| self.resolved(path))
            .collect::<Result<Vec<_>>>()?;
        let gatherer = Gatherer {
            store: &self.host.store,
            bounds: &Bounds::default(),
            is_whole: &|path| self.is_one_solution(path),
            notes: Default::default(),
        };
        let mut entries = Vec::new();
        for path in &paths {
            entries.extend(gatherer.gather(path)?);
        }
        // A file that is named is graded, whatever it is called.
        let named = HashSet::<&PathBuf>::from_iter(&paths);
        for entry in entries
            .iter_mut()
            .filter(|entry| named.contains(&entry.origin) && entry.kind == Kind::File)
        {
            if !self.takes_outputs() {
                self.languages.require(&entry.origin)?;
            }
            entry.kind = Kind::Whole;
        }
        let are_all_named = entries.iter().all(|entry| named.contains(&entry.origin));
        let top = match (&paths[..], &entries[..]) {
            ([_], [only]) if are_all_named && only.kind == Kind::Whole => {
                let solution = Solution {
                    origin: only.origin.clone(),
                    ..Solution::at(only.real.clone())
                };
                return Ok(FoundSolutions {
                    solutions: vec![solution],
                    ..FoundSolutions::default()
                });
            }
            ([only], _) => only.clone(),
            _ => common_folder(paths.iter().map(PathBuf::as_path)),
        };
        let is_own = |folder: PathBuf| top.starts_with(folder);
        // A file that is named comes without the headers beside it, so those have no owner.
        let may_be_personal = self.own_folder().is_some_and(is_own)
            || entries.iter().any(|entry| named.contains(&entry.origin));
        let mut found = self.sorted(&top, &entries, are_all_named, may_be_personal)?;
        found.notes.extend(gatherer.notes.take());
        Ok(found)
    }

    fn sorted(
        &self,
        top: &Path,
        entries: &[Entry],
        are_all_named: bool,
        may_be_personal: bool,
    ) -> Result<FoundSolutions> {
        let problem = self.problem;
        let workspace =
            Workspace::around(&problem.folder).filter(|_| problem.loose_tests.is_none());
        let others = workspace
            .iter()
            .flat_map(Workspace::problems)
            .filter(|folder| *folder != problem.folder);
        let own = (
            if problem.loose_tests.is_some() {
                String::new()
            } else {
                problem.name.clone()
            },
            Some(problem),
        );
        let known = Vec::from_iter(
            [own]
                .into_iter()
                .chain(others.map(|folder| (name_of(&folder), None))),
        );
        let sorter = Sorter {
            catalogue: &Catalogue::new(&known),
            problems: &Vec::from_iter(known.iter().map(|(_, problem)| *problem)),
            default: Some(0),
            pattern: None,
            languages: self.languages,
        };
        let (mut files, mut notes) = sorter.sort(top, entries)?;
        if !keep_students(&mut files, are_all_named, &mut notes) {
            notes.clear();
        } else if files
            .iter()
            .any(|sorted| sorted.file.graded && sorted.label.problems == [0])
        {
            let is_for_another = |sorted: &&mut Sorted| {
                sorted
                    .label
                    .problems
                    .first()
                    .is_some_and(|&first| first > 0)
                    && !are_all_named
                    && !problem.is_jurys(&sorted.real)
            };
            for sorted in files.iter_mut().filter(is_for_another) {
                let others = listed(sorted.label.problems.iter().map(|&index| &known[index].0));
                sorted.leave_out(
                    format!("it is named after another problem, {others}"),
                    false,
                );
            }
        }
        let may_be_personal = may_be_personal || count_named_students(&files) < 2;
        ownership::restrict(&mut files, self.languages, may_be_personal)?;
        for sorted in &mut files {
            sorted
                .allow_list
                .take_if(|_| problem.is_jurys(&sorted.real));
        }
        let (graded, left_out): (Vec<Sorted>, Vec<Sorted>) =
            files.into_iter().partition(|sorted| sorted.file.graded);
        let root = root_for(&problem.folder);
        let as_file = |Sorted { file, origin, .. }| ClassFile {
            path: shown(&origin),
            location: location_of(&origin, &root),
            ..file
        };
        Ok(FoundSolutions {
            solutions: graded
                .iter()
                .filter(|sorted| sorted.is_solution)
                .map(|sorted| sorted.solution(sorted.origin.clone()))
                .collect(),
            left_out: left_out.into_iter().map(as_file).collect(),
            notes,
        })
    }
}

/// Counts the students of solutions, without names such as `old/` and `kadane.cpp`, which one
/// person's folder has too.
fn count_named_students(files: &[Sorted]) -> usize {
    let is_named = |sorted: &&Sorted| match &sorted.label.student {
        Ok((claim, source)) => *source != NameSource::ByBareName && !is_nameless(&claim.name),
        Err(_) => true,
    };
    let solutions = files.iter().filter(|sorted| sorted.is_solution);
    let students = solutions
        .filter(is_named)
        .flat_map(|sorted| &sorted.file.student);
    HashSet::<&String>::from_iter(students).len()
}

/// Takes the students off files that are more likely one person's attempts. Returns whether any is
/// left.
fn keep_students(files: &mut [Sorted], are_all_named: bool, notes: &mut Vec<String>) -> bool {
    let told = |wanted: NameSource| {
        let solutions = files
            .iter()
            .filter(|sorted| sorted.is_solution)
            .filter_map(|sorted| sorted.label.student.as_ref().ok());
        let names = solutions.filter(|(claim, told)| {
            *told == wanted && !(are_all_named && is_nameless(&claim.name))
        });
        BTreeSet::from_iter(names.map(|(claim, _)| &claim.name)).len()
    };
    let is_class = told(NameSource::ByDownload) > 0
        || told(NameSource::ByFolder) > usize::from(are_all_named)
        || told(NameSource::BesideProblem) > 1 && !are_all_named;
    let mut crowds = BTreeSet::new();
    for sorted in files {
        if let Err(Ambiguity::Crowd(folder)) = &sorted.label.student {
            sorted.file.student = Some(file_name(folder).into());
            crowds.insert(folder.clone());
        } else if !is_class {
            sorted.file.student = None;
        }
    }
    notes.extend(crowds.first().map(|first| {
        format!(
            "Folders such as {first} are taken for one student each. If they hold several, give \
             each of them to `judge run` by itself."
        )
    }));
    is_class || !crowds.is_empty()
}

/// A hint at one of the problem's own solutions with the same name, or else at a neighbour with a
/// like one.
fn likely_meant(missing: &Path, own: Option<PathBuf>) -> String {
    let name = name_of(missing);
    if let Some(found) = own
        .map(|folder| folder.join(&name))
        .filter(|path| path.is_file())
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
