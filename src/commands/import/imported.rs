//! The typed result of an import. Its JSON is what `--json` prints.

use crate::import::trial::Trial;
use crate::problem::{Problem, Task};
use crate::testset;
use anyhow::{Result, bail};
use serde::Serialize;

const OUTPUT_ONLY: &str = "output-only";

/// What an import made: one problem, or a result for each task of a contest.
#[derive(Serialize)]
#[serde(untagged)]
pub enum ImportStatus {
    Problem(Box<Imported>),
    Contest { tasks: Vec<ContestTask> },
}

impl ImportStatus {
    pub fn problem_names(&self) -> Vec<&str> {
        let made = match self {
            ImportStatus::Problem(imported) => vec![&**imported],
            ImportStatus::Contest { tasks } => tasks.iter().flat_map(|it| &it.imported).collect(),
        };
        made.iter().map(|it| it.problem.as_str()).collect()
    }
}

/// One task of a contest, with either its problem or the reason why it has none.
#[derive(Serialize)]
pub struct ContestTask {
    /// Its path in the contest.
    pub folder: String,
    pub imported: Option<Imported>,
    pub error: Option<String>,
}

impl ContestTask {
    pub fn new(folder: &str, imported: Result<Imported>) -> ContestTask {
        ContestTask {
            folder: folder.into(),
            error: imported.as_ref().err().map(|error| format!("{error:#}")),
            imported: imported.ok(),
        }
    }
}

/// A problem that was made, and all that the user should know about it.
#[derive(Serialize)]
pub struct Imported {
    pub problem: String,
    pub path: String,
    pub title: String,
    pub package_format: &'static str,
    pub kind: &'static str,
    pub time_limit_ms: u64,
    pub memory_limit_kib: u64,
    /// None where the score has no upper bound.
    pub max_score: Option<f64>,
    pub tests: usize,
    pub subtasks: Vec<ImportedSubtask>,
    pub solutions: usize,
    pub guesses: Vec<String>,
    pub left_out: Vec<String>,
    /// The guesses and omissions that can change scores, which every report repeats.
    pub caveats: Vec<String>,
    /// None if the package has no full solution to try.
    pub trial: Option<Trial>,
    /// The package's files and folders that the problem has no use for.
    pub not_copied: Vec<String>,
}

impl Imported {
    /// Returns the time limit. An output-only task has none.
    pub fn seconds(&self) -> Option<f64> {
        (self.kind != OUTPUT_ONLY).then(|| self.time_limit_ms as f64 / 1000.0)
    }
}

/// A subtask, with the names of its tests.
#[derive(Serialize)]
pub struct ImportedSubtask {
    pub id: usize,
    #[serde(serialize_with = "crate::grade::points")]
    pub points: f64,
    pub title: String,
    pub tests: Vec<String>,
}

pub fn kind_of(task: &Task) -> &'static str {
    match task {
        Task::Batch { .. } => "batch",
        Task::Interactive { .. } => "interactive",
        Task::OutputOnly => OUTPUT_ONLY,
    }
}

/// Returns the number of tests, and the subtasks as `judge run` will find them. Fails if a scored
/// subtask has no tests.
pub fn subtasks_of(problem: &Problem) -> Result<(usize, Vec<ImportedSubtask>)> {
    let (all, mut subtasks) = (testset::as_written(problem)?, Vec::new());
    for subtask in &problem.subtasks {
        let id = subtask.id;
        let own = all.iter().filter(|test| test.subtasks.contains(&id));
        let tests = Vec::from_iter(own.map(|test| test.name.clone()));
        if !tests.is_empty() {
            subtasks.push(ImportedSubtask {
                id,
                points: subtask.points,
                title: subtask.title.clone(),
                tests,
            });
        } else if id > 0 {
            bail!("subtask {id} of the package has no tests; is the package complete?");
        }
    }
    Ok((all.len(), subtasks))
}
