//! What an import has made, as the user is told it.

use crate::import::trial::Trial;
use serde::Serialize;

pub const OUTPUT_ONLY: &str = "output-only";

pub enum ImportStatus {
    Problem(Box<Imported>),
    Contest(Vec<ContestTask>),
}

#[derive(Serialize)]
pub struct ContestTask {
    /// Where it is in the contest.
    pub folder: String,
    pub imported: Option<Imported>,
    pub error: Option<String>,
}

impl ContestTask {
    pub fn new(folder: String, imported: anyhow::Result<Imported>) -> ContestTask {
        ContestTask {
            folder,
            error: imported.as_ref().err().map(|error| format!("{error:#}")),
            imported: imported.ok(),
        }
    }
}

/// What was made, and all that the user should know about it.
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
    /// Those of the guesses and omissions that every report repeats.
    pub caveats: Vec<String>,
    /// None if the package has no full solution to try.
    pub trial: Option<Trial>,
    /// The package's files and folders that the problem has no use for.
    pub not_copied: Vec<String>,
}

impl Imported {
    /// The time limit, unless nothing is run.
    pub fn seconds(&self) -> Option<f64> {
        (self.kind != OUTPUT_ONLY).then(|| self.time_limit_ms as f64 / 1000.0)
    }
}

#[derive(Serialize)]
pub struct ImportedSubtask {
    pub id: usize,
    #[serde(serialize_with = "crate::grade::points")]
    pub points: f64,
    pub title: String,
    pub tests: Vec<String>,
}
