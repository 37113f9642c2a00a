//! Telling the format's version from the folders' settings, and noting those that are ignored.

use super::Kind;
use super::data::Folder;
use crate::formats::yaml::{self, Yaml};
use crate::import::ProblemBuilder;

/// The keys of a folder's settings: in any version, in the legacy one, and in 2025-09.
const COMMON_KEYS: [&str; 13] = [
    "args",
    "input_validator_args",
    "input_validator_flags",
    "output_validator_args",
    "output_validator_flags",
    "input_visualizer_args",
    "output_visualizer_args",
    "static_validation",
    "static_validation_score",
    "static_validator_args",
    "full_feedback",
    "hint",
    "description",
];
const LEGACY_KEYS: [&str; 6] = [
    "on_reject",
    "grading",
    "grader_flags",
    "accept_score",
    "reject_score",
    "range",
];
const MODERN_KEYS: [&str; 4] = ["max_score", "score_aggregation", "require_pass", "scoring"];

/// Returns whether the folders are scored the legacy way, and notes the keys that then have no
/// effect.
pub fn is_scored_as_legacy(
    builder: &mut ProblemBuilder,
    root: &Folder,
    kind: &Kind,
    problem: &Yaml,
) -> bool {
    // Packages from the drafts between the two versions may still score the legacy way.
    let has_legacy_keys = |folder: &Folder| {
        ["accept_score", "grader_flags"]
            .iter()
            .any(|key| yaml::is_set(folder.own_setting(key)))
    };
    let has_modern_keys = |folder: &Folder| {
        MODERN_KEYS
            .iter()
            .any(|key| yaml::is_set(folder.own_setting(key)))
    };
    let is_unmarked =
        !yaml::is_set(&problem["problem_format_version"]) && root.any(&has_modern_keys);
    let is_legacy = kind.is_legacy && !is_unmarked || root.any(&has_legacy_keys);
    if is_unmarked && !is_legacy {
        builder.guess(
            "problem.yaml has no `problem_format_version`, and the groups have the keys of \
             2025-09, so they are scored by that.",
        );
    }
    note_unknown_keys(
        builder,
        root,
        if is_legacy {
            &LEGACY_KEYS
        } else {
            &MODERN_KEYS
        },
    );
    is_legacy
}

pub fn has_grader_flag(folder: &Folder, wanted: &str) -> bool {
    let flags = yaml::words(folder.own_setting("grader_flags")).unwrap_or_default();
    flags.iter().any(|flag| flag == wanted)
}

/// Adds a caveat for each folder of a pass-fail problem whose rule could accept a failing solution.
pub fn note_lenient_rules(builder: &mut ProblemBuilder, folder: &Folder) {
    let is_lenient = ["always_accept", "accept_if_any_accepted"]
        .iter()
        .any(|flag| has_grader_flag(folder, flag));
    if is_lenient || folder.own_setting("grading").as_str() == Some("custom") {
        builder.caveat(format!(
            "{} has its own rule for the verdict, which is not used: here a solution must pass \
             every test.",
            folder.path
        ));
    }
    folder
        .folders
        .iter()
        .for_each(|inner| note_lenient_rules(builder, inner));
}

fn note_unknown_keys(builder: &mut ProblemBuilder, folder: &Folder, known: &[&str]) {
    let is_unknown = |key: &&str| !known.contains(key) && !COMMON_KEYS.contains(key);
    builder.caveat_keys(&folder.path, folder.own_keys().filter(is_unknown));
    folder
        .folders
        .iter()
        .for_each(|inner| note_unknown_keys(builder, inner, known));
}
