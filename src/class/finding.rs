//! Finding the solutions of one problem among the paths that a command was given.

use super::gathering::{Entry, Gatherer, Kind};
use super::label::{Ambiguity, NameSource};
use super::words::is_generic;
use super::{ClassFile, Classified, Classifier, Solution, classify, is_output, ownership};
use crate::archive::Bounds;
use crate::compile::{Languages, list_folder};
use crate::fault::SplitFault;
use crate::host::Host;
use crate::problem::workspace::{Workspace, location_of, root_for};
use crate::problem::{Problem, Task};
use crate::text::{common_folder, extension_of, file_name, listed, name_of, shown, suggestion};
use anyhow::{Result, anyhow, bail};
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

/// The solutions that were found for a problem, and the files that were passed over.
#[derive(Default)]
pub struct FoundSolutions {
    pub solutions: Vec<Solution>,
    pub left_out: Vec<ClassFile>,
    /// Notes on how the students were identified.
    pub notes: Vec<String>,
}

/// Finds the solutions at and below `paths`, or the problem's own if `paths` is empty.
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
    let (solutions, mut seen) = (&mut found.solutions, HashSet::new());
    solutions.retain(|solution| seen.insert(solution.origin.clone()));
    Ok(found)
}

impl FoundSolutions {
    fn of(solutions: Vec<Solution>) -> FoundSolutions {
        FoundSolutions {
            solutions,
            ..FoundSolutions::default()
        }
    }

    /// Fails, with advice, if no solution was found among `paths`.
    pub fn or_fail(self, problem: &Problem, paths: &[PathBuf]) -> Result<FoundSolutions> {
        let file = self.left_out.iter().find(|file| file.needs_attention);
        let why = file.map_or(String::new(), |it| format!("; {}: {}", it.path, it.reason));
        match paths {
            _ if !self.solutions.is_empty() => Ok(self),
            [only] => bail!("there are no solutions in {}{why}", shown(only)),
            [_, ..] => bail!("there are no solutions in any of these folders{why}"),
            [] if problem.is_loose() => bail!(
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

    /// Returns the folder of the problem's own solutions.
    fn own_folder(&self) -> Option<PathBuf> {
        let folder = &self.problem.folder;
        let workspace = Workspace::around(folder).filter(|it| it.problems() == [folder.clone()]);
        let parents = [folder.clone()]
            .into_iter()
            .chain(workspace.map(|it| it.root));
        let mut usual = parents.map(|parent| parent.join("solutions"));
        (self.problem.solutions_folder.clone()).or_else(|| usual.find(|it| it.is_dir()))
    }

    /// Finds the problem's own solutions: those in its folder for them, and those that it names.
    fn own(&self) -> Result<FoundSolutions> {
        let problem = self.problem;
        if problem.is_loose() {
            // Subfolders are not searched, as a folder with no problem may be the user's home.
            let mut files = list_folder(&problem.folder)?;
            files.retain(|path| {
                let is_helper = problem.helper_paths().any(|helper| helper == path);
                let is_source = path.is_file() && self.languages.is_found(path);
                is_source && !is_helper && !name_of(path).starts_with('.')
            });
            let solutions = files.into_iter().map(Solution::at);
            return Ok(FoundSolutions::of(solutions.collect()));
        }
        let mut found = match self.own_folder() {
            Some(folder) => self.among(&[folder])?,
            None => FoundSolutions::default(),
        };
        let named = problem.expectations.iter().map(|expected| &expected.path);
        let model = problem.model.iter().filter(|_| !self.takes_outputs());
        for path in named.chain(model) {
            let named = match path.exists() {
                true => self.among(std::slice::from_ref(path)),
                false => Err(anyhow!("it has a [[solution]] entry, but does not exist")),
            };
            match named.split_fault()? {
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
        let graded =
            HashSet::<String>::from_iter(found.solutions.iter().map(|it| shown(&it.origin)));
        found.left_out.retain(|file| !graded.contains(&file.path));
        Ok(found)
    }

    /// Whether `path` is a folder that the problem names as one program, or holds a set of outputs.
    fn is_one_solution(&self, path: &Path) -> bool {
        // A folder that cannot be listed is then entered, which reports the error.
        let holds_outputs =
            || list_folder(path).is_ok_and(|all| all.iter().any(|it| is_output(it)));
        path.is_dir() && self.problem.is_jurys(path)
            || self.takes_outputs() && (extension_of(path) == "zip" || holds_outputs())
    }

    /// Makes a given path absolute, with no links in its folders. It may lead into an archive.
    fn resolve(&self, given: &Path) -> Result<PathBuf> {
        let path = std::path::absolute(given)?;
        let archive = (path.ancestors()).find(|it| it.is_file() && extension_of(it) == "zip");
        match (path.canonicalize().ok_unless_fault()?, archive) {
            (Some(real), _) if path.is_symlink() && real.is_file() => Ok(path),
            (Some(real), _) => Ok(real),
            (_, Some(archive)) => Ok(archive.canonicalize()?.join(path.strip_prefix(archive)?)),
            _ => bail!("there is no {}{}", shown(&path), self.did_you_mean(&path)?),
        }
    }

    /// Suggests the problem's own solution with this name, or else a neighbour with a similar one.
    fn did_you_mean(&self, missing: &Path) -> Result<String> {
        let name = name_of(missing);
        let own = self.own_folder().map(|folder| folder.join(&name));
        if let Some(found) = own.filter(|path| path.is_file()) {
            return Ok(format!("; did you mean `{}`?", shown(&found)));
        }
        let siblings = list_folder(&missing.with_file_name(""))?;
        let names = Vec::from_iter(siblings.iter().map(|path| name_of(path)));
        Ok(suggestion(&name, names.iter().map(String::as_str)))
    }

    /// Finds the solutions at and below `paths`.
    fn among(&self, paths: &[PathBuf]) -> Result<FoundSolutions> {
        let paths: Result<Vec<_>> = paths.iter().map(|path| self.resolve(path)).collect();
        let (paths, bounds) = (paths?, &Bounds::default());
        let is_one_solution = &|path: &Path| self.is_one_solution(path);
        let mut gatherer = Gatherer::new(&self.host.store, bounds, is_one_solution);
        paths.iter().try_for_each(|path| gatherer.gather(path))?;
        let (mut entries, given) = (gatherer.entries, HashSet::<&PathBuf>::from_iter(&paths));
        let mut named = 0;
        for entry in entries.iter_mut().filter(|it| given.contains(&it.origin)) {
            named += 1;
            // A file that is named is graded, whatever it is called.
            if entry.kind == Kind::File && !self.takes_outputs() {
                self.languages.require(&entry.origin)?;
            }
            if entry.kind == Kind::File {
                entry.kind = Kind::Solution;
            }
        }
        let top = match (&paths[..], &entries[..]) {
            ([_], [only]) if named == 1 && only.kind == Kind::Solution => {
                let mut solution = Solution::at(only.real.clone());
                solution.origin = only.origin.clone();
                return Ok(FoundSolutions::of(vec![solution]));
            }
            ([only], _) => only.clone(),
            _ => common_folder(paths.iter().map(PathBuf::as_path)),
        };
        let mut found = self.classify(&top, entries, named)?;
        found.notes.extend(gatherer.notes);
        Ok(found)
    }

    /// Picks this problem's solutions out of `entries`, of which the user `named` some one by one.
    fn classify(&self, top: &Path, entries: Vec<Entry>, named: usize) -> Result<FoundSolutions> {
        let (problem, are_all_named) = (self.problem, named == entries.len());
        let mut known = vec![(String::new(), Some(problem))];
        if !problem.is_loose() {
            known[0].0 = problem.name.clone();
            let workspace = Workspace::around(&problem.folder);
            let folders = workspace.iter().flat_map(Workspace::problems);
            let others = folders.filter(|folder| *folder != problem.folder);
            known.extend(others.map(|folder| (name_of(&folder), None)));
        }
        let classifier = Classifier::new(&known, Some(0), self.languages);
        let (mut files, mut notes) = classify(&classifier, None, top, entries)?;
        let names_this = |it: &Classified| it.file.graded && it.label.problems == [0];
        if !keep_students(&mut files, are_all_named, &mut notes) {
            notes.clear();
        } else if !are_all_named && files.iter().any(names_this) {
            for it in files.iter_mut().filter(|it| !problem.is_jurys(&it.real)) {
                if it.label.problems.first() > Some(&0) {
                    let others = listed(it.label.problems.iter().map(|&index| &known[index].0));
                    let reason = format!("it is named after another problem, {others}");
                    it.leave_out(reason, false);
                }
            }
        }
        // A file that is named comes without the headers beside it, so those can have no owner.
        let may_be_personal = named > 0
            || count_named_students(&files) < 2
            || self.own_folder().is_some_and(|own| top.starts_with(own));
        ownership::restrict(&mut files, self.languages, may_be_personal)?;
        let (mut found, root) = (FoundSolutions::default(), root_for(&problem.folder));
        for mut it in files {
            it.allow_list.take_if(|_| problem.is_jurys(&it.real));
            if !it.file.graded {
                (it.file.path, it.file.location) =
                    (shown(&it.origin), location_of(&it.origin, &root));
                found.left_out.push(it.file);
            } else if it.is_solution {
                found.solutions.push(it.solution(it.origin.clone()));
            }
        }
        Ok(FoundSolutions { notes, ..found })
    }
}

/// Counts the students of solutions, without names such as `old/` and `kadane.cpp`, which one
/// person's folder has too.
fn count_named_students(files: &[Classified]) -> usize {
    let named = files.iter().filter(|it| {
        let is_common = it.label.claim().is_some_and(|it| is_generic(&it.name));
        it.is_solution && !is_common && it.label.source() != Some(NameSource::ByBareName)
    });
    HashSet::<&String>::from_iter(named.flat_map(|it| &it.file.student)).len()
}

/// Takes the students off the files if they are more likely one person's attempts. Returns whether
/// any student is left.
fn keep_students(files: &mut [Classified], are_all_named: bool, notes: &mut Vec<String>) -> bool {
    let count = |source: NameSource| {
        let solutions = files
            .iter()
            .filter(|it| it.is_solution && it.label.source() == Some(source));
        let names = solutions.filter_map(|it| Some(&it.label.claim()?.name));
        BTreeSet::from_iter(names.filter(|name| !(are_all_named && is_generic(name)))).len()
    };
    let is_class = count(NameSource::ByDownload) > 0
        || count(NameSource::ByFolder) > usize::from(are_all_named)
        || count(NameSource::BesideProblem) > 1 && !are_all_named;
    let mut unclear = BTreeSet::new();
    for it in files {
        if let Err(Ambiguity::StudentOrGroup(folder)) = &it.label.student {
            it.file.student = Some(file_name(folder).into());
            unclear.insert(folder.clone());
        } else if !is_class {
            it.file.student = None;
        }
    }
    notes.extend(unclear.first().map(|first| {
        format!(
            "Folders such as {first} are taken for one student each. If they hold several, give \
             each of them to `judge run` by itself."
        )
    }));
    is_class || !unclear.is_empty()
}
