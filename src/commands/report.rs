//! `judge report`: reading the history, or merging result files. It runs nothing.

use crate::compile::Languages;
use crate::fault::{Cause, SplitFault};
use crate::grade::Report;
use crate::gradebook::Class;
use crate::gradebook::contest::{self, Contest};
use crate::gradebook::stored::{self, Context};
use crate::history::standing::{self, Standing};
use crate::history::{self, History, merge};
use crate::problem::workspace::root_for;
use crate::problem::{FILE_NAME, Problem};
use crate::text::{listed, name_of};
use anyhow::{Error, Result, bail};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Something that the results lack, or that may make them out of date.
pub enum Warning {
    /// A result file is empty, as a killed job leaves it.
    EmptyFile(PathBuf),
    /// The results with this name lack these shards, each as `K/N`.
    MissingShards(String, Vec<String>),
    /// A file of the history cannot be read.
    Unreadable(Error),
    /// This problem file is newer than the results.
    ProblemChanged(PathBuf),
    /// On this problem, these students' solutions have results only from other tests or limits.
    Outdated(String, Vec<String>),
}

/// What result files hold.
pub enum Results {
    Contest(Box<Contest>),
    Runs(Runs),
}

/// The results of `judge run`, combined by problem.
#[derive(Default)]
pub struct Runs {
    standings: Vec<Standing>,
    /// One for each standing if they come from the history, and otherwise none.
    contexts: Vec<Context>,
}

/// Which stored runs are wanted.
#[derive(Clone, Copy)]
pub struct Scope {
    pub only_last: bool,
    /// Whether they are for a table of students.
    pub by_student: bool,
}

impl Warning {
    /// Whether a part of the results that were asked for is missing.
    pub fn is_gap(&self) -> bool {
        matches!(self, Warning::EmptyFile(_) | Warning::MissingShards(..))
    }
}

impl Runs {
    /// Returns each student's totals over all of the problems.
    pub fn class(&self) -> Result<Class> {
        stored::class(&self.standings, &self.contexts, &Languages::load()?)
    }

    /// Returns the one problem's standing, and fails if there are several problems.
    pub fn only(&self) -> Result<&Standing> {
        let [standing] = &self.standings[..] else {
            bail!(
                "these results are of different problems ({}); give those of one, or add --by-student",
                listed(self.standings.iter().map(|it| &it.report.problem))
            );
        };
        Ok(standing)
    }
}

/// Reads the histories of the problems in `folders`.
pub fn from_history(
    folders: &[PathBuf],
    scope: Scope,
    warnings: &mut Vec<Warning>,
) -> Result<Runs> {
    let mut runs = Runs::default();
    for folder in folders {
        let Some(standing) = standing_of(folder, scope, warnings)? else {
            continue;
        };
        let outdated = standing.outdated();
        if !outdated.is_empty() {
            warnings.push(Warning::Outdated(standing.report.problem.clone(), outdated));
        }
        runs.standings.push(standing);
        runs.contexts.push(Context {
            problem: Problem::load(&folder.join(FILE_NAME)).ok_unless_fault()?,
            root: root_for(folder),
        });
    }
    if runs.standings.is_empty() {
        let names = listed(folders.iter().map(|folder| name_of(folder)));
        bail!("there are no results for {names} yet; `judge run` makes some");
    }
    Ok(runs)
}

/// Returns the run that the others are compared with: the newest whole one, if there is any.
///
/// So a run of one test or one subtask does not push whole results aside, and a run with `--tests`
/// does not push a class aside.
fn main_run(files: &[PathBuf], scope: Scope) -> Result<Option<Report>> {
    let mut fallback = None::<Report>;
    for path in files.iter().rev() {
        let Some(run) = history::read::<Report>(path).ok_unless_fault()? else {
            continue;
        };
        let is_of_a_class = run.solutions.iter().any(|it| !it.student.is_empty());
        let is_fit = !scope.by_student || is_of_a_class || run.selection.is_empty();
        if scope.only_last || standing::is_whole(&run) && is_fit {
            return Ok(Some(run));
        }
        fallback.take_if(|newer| newer.is_adjusted() && !run.is_adjusted());
        fallback.get_or_insert(run);
    }
    Ok(fallback)
}

fn standing_of(
    folder: &Path,
    scope: Scope,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Standing>> {
    let files = History::of(folder).files()?;
    let Some(latest) = main_run(&files, scope)? else {
        return Ok(None);
    };
    let file = folder.join(FILE_NAME);
    if let Ok(edited) = file.metadata().and_then(|file| file.modified())
        && let Ok(graded) = latest.date.parse::<jiff::Timestamp>()
        && edited > graded.into()
    {
        warnings.push(Warning::ProblemChanged(file));
    }
    // The runs are read one at a time, as a class's history can be large.
    let mut errors = Vec::new();
    let runs = files
        .iter()
        .filter(|_| !scope.only_last)
        .filter_map(|path| history::read(path).map_err(|error| errors.push(error)).ok())
        .filter(|run: &Report| !run.is_of_single_tests() || run.has_conditions_of(&latest));
    let mut standing = Standing::new(&latest, runs.chain(scope.only_last.then(|| latest.clone())));
    for error in errors {
        match Cause::of(&error) {
            Some(_) => return Err(error),
            None => warnings.push(Warning::Unreadable(error)),
        }
    }
    if latest.is_adjusted() {
        standing.count_nothing();
    }
    // A table of students identifies them over all problems at once.
    if !scope.by_student {
        stored::assign(&mut standing);
    }
    Ok(Some(standing))
}

/// Merges the files that `judge run --json` or `judge contest --json` wrote.
pub fn from_files(given: &[PathBuf], warnings: &mut Vec<Warning>) -> Result<Results> {
    #[derive(Deserialize)]
    struct OfAContest {
        #[serde(rename = "results")]
        _results: IgnoredAny,
    }
    let size = |path: &Path| Some(path.metadata().ok().filter(|file| file.is_file())?.len());
    let (empty, paths): (Vec<_>, Vec<_>) = given
        .iter()
        .cloned()
        .partition(|path| given.len() > 1 && size(path) == Some(0));
    warnings.extend(empty.into_iter().map(Warning::EmptyFile));
    if paths.is_empty() {
        bail!("none of these files has results; run those jobs again");
    }
    let mut note_missing = |name: &str, shards: Vec<String>| {
        warnings.extend((!shards.is_empty()).then(|| Warning::MissingShards(name.into(), shards)));
    };
    // A pipe can be read only once, so only a file is asked for its kind.
    if let Some(first) = paths.iter().find(|path| size(path).is_some())
        && let Ok(OfAContest { .. }) = history::read(first).split_fault()?
    {
        let (whole, missing) = contest::merge(read_all(paths)?)?;
        note_missing(&whole.title, missing);
        return Ok(Results::Contest(whole.into()));
    }
    let (mut by_problem, mut runs) = (BTreeMap::<String, Vec<_>>::new(), Runs::default());
    for (path, report) in read_all::<Report>(paths)? {
        let files = by_problem.entry(report.problem.clone()).or_default();
        files.push((path, report));
    }
    for (problem, files) in by_problem {
        let (mut standing, missing) = merge::merge(files)?;
        note_missing(&problem, missing);
        stored::assign(&mut standing);
        runs.standings.push(standing);
    }
    Ok(Results::Runs(runs))
}

fn read_all<T: DeserializeOwned>(paths: Vec<PathBuf>) -> Result<Vec<(PathBuf, T)>> {
    let read = |path: PathBuf| history::read(&path).map(|result| (path, result));
    paths.into_iter().map(read).collect()
}
