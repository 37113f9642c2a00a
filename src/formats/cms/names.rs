//! The names in a CMS task, which its reader and its writer share.

use crate::import::expectations;

/// CMS reads the first. task-maker writes it from one of the others.
pub const SETTINGS_FILES: [&str; 3] = ["task.yaml", "task.yaml.orig", "task.toml"];
pub const CASES_FILE: &str = "gen/cases.gen";
/// In a solution it is followed by a result, a colon and the subtasks that get it.
pub const CHECK: &str = "@check-";
pub const ANY_FAILURE: &str = "zero";

/// The results of a check, each with the verdicts that it stands for. Of two for one verdict, the
/// first is written.
pub const CHECKS: [(&str, &[&str]); 8] = [
    ("accepted", &[]),
    ("partial-score", &["PA"]),
    ("wrong-answer", &["WA"]),
    ("time-limit-exceeded", &["TLE"]),
    ("wall-time-limit-exceeded", &["TLE"]),
    ("memory-limit-exceeded", &["MLE"]),
    ("runtime-error", &["RE"]),
    (ANY_FAILURE, expectations::ANY_FAILURE.split_at(1).1),
];

pub fn test_name(index: usize) -> String {
    format!("{index:03}")
}

/// A test's input and answer.
pub fn test_files(index: usize) -> [String; 2] {
    ["input", "output"].map(|kind| format!("{kind}/{kind}{index}.txt"))
}
