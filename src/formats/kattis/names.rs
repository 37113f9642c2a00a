//! The names in a Kattis package, which its reader and its writer share.

use crate::scoring::{Combine, GroupVerdict, Verdict};

pub const PROBLEM_FILE: &str = "problem.yaml";
pub const SAMPLES: &str = "sample";
pub const SECRET: &str = "secret";
pub const RULES_FILE: &str = "submissions/submissions.yaml";
pub const TIME_LIMIT_FILE: &str = ".timelimit";
pub const DOMJUDGE_FILE: &str = "domjudge-problem.ini";
/// The input validator of an export whose problem had none.
pub const NO_VALIDATOR: &str = "accepts_any_input";
/// The mark in a solution that is followed by a verdict for each secret group.
pub const EXPECTED_GRADES: &str = "@EXPECTED_GRADES@";

/// These three have the 2025-09 name first, and then the legacy one.
pub const SETTINGS_FILES: [&str; 2] = ["test_group.yaml", "testdata.yaml"];
pub const CHECKER_ARGS: [&str; 2] = ["output_validator_args", "output_validator_flags"];
pub const VALIDATOR_ARGS: [&str; 2] = ["input_validator_args", "input_validator_flags"];

/// The flags of Kattis's default grader. Where two mean the same, an export writes the first.
pub const COMBINE_FLAGS: [(&str, Combine); 4] = [
    ("sum", Combine::Sum),
    ("avg", Combine::Mean),
    ("min", Combine::Min),
    ("max", Combine::Max),
];
pub const VERDICT_FLAGS: [(&str, GroupVerdict); 4] = [
    ("worst_error", GroupVerdict::Worst),
    ("no_errors", GroupVerdict::Worst),
    ("first_error", GroupVerdict::First),
    ("always_accept", GroupVerdict::Always),
];

pub fn language_name(id: &str) -> &str {
    if id == "python" { "python3" } else { id }
}

/// Returns Kattis's name for a verdict. It counts a partial score as accepted.
pub fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Ac | Verdict::Pa => "AC",
        Verdict::Tle => "TLE",
        Verdict::Re | Verdict::Mle | Verdict::Ole => "RTE",
        _ => "WA",
    }
}
