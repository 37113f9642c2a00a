//! The names in a CMS task, which its reader and its writer share.

use crate::import::expectations;

/// The files with a task's settings. CMS reads the first, which task-maker writes from one of the
/// others.
pub const SETTINGS_FILES: [&str; 3] = ["task.yaml", "task.yaml.orig", "task.toml"];
pub const CASES_FILE: &str = "gen/cases.gen";
/// The start of a solution's check. A result, a colon and the subtasks that get it follow.
pub const CHECK: &str = "@check-";
pub const ANY_FAILURE: &str = "zero";

/// The results of a check, each with the verdicts that it stands for. Where two stand for the same
/// verdict, an export writes the first.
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

/// Returns the names of a test's input and answer.
pub fn test_files(index: usize) -> [String; 2] {
    ["input", "output"].map(|kind| format!("{kind}/{kind}{index}.txt"))
}
