//! The keys of `problem.toml`, as they are written. The comments here become its JSON Schema.

use crate::protocol::Protocol;
use crate::scoring::{Combine, Excess, GroupVerdict, Scoring};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A problem for judge. Paths are relative to this file.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ProblemFile {
    /// The version of this file's format.
    pub format: Option<u32>,
    pub title: Option<String>,
    /// Where its statement is on the web.
    pub url: Option<String>,
    /// Seconds of CPU time for one test, or a string such as "1500ms".
    pub time_limit: Quantity,
    /// MiB of resident memory, or a string such as "1 GiB".
    pub memory_limit: Quantity,
    /// MiB of output. By default 64, or twice the answer if that is more.
    pub output_limit: Option<Quantity>,
    /// Patterns for the inputs of subtask 0.
    #[serde(default)]
    pub samples: Vec<String>,
    /// The `validator_args` of subtask 0.
    #[serde(default)]
    pub sample_validator_args: Vec<String>,
    /// The `checker_args` of subtask 0.
    #[serde(default)]
    pub sample_checker_args: Vec<String>,
    /// Patterns for inputs that count in every subtask whose constraints they meet.
    #[serde(default)]
    pub tests: Vec<String>,
    /// Use test files byte for byte, with their line ends and trailing blanks.
    #[serde(default)]
    pub verbatim_tests: bool,
    /// The tests are a contest's own, so `judge check` only warns of their weaknesses.
    #[serde(default)]
    pub official_tests: bool,
    /// The folder that `judge run` grades when it is given nothing.
    pub solutions: Option<String>,
    /// The solution that makes the answers.
    pub model: Option<String>,
    /// The program that runs the `generate` lines.
    pub generator: Option<String>,
    /// Further generators. A line whose first word is one of these names goes to that program.
    #[serde(default)]
    pub generators: BTreeMap<String, String>,
    /// A file whose text goes before each generated input, such as a grader's secret line.
    pub generated_header: Option<String>,
    /// Programs that read an input and exit with 0 if it is valid.
    pub validator: Option<OneOrMany<ValidatorEntry>>,
    /// A program that reads a small input and prints a picture of it.
    pub visualizer: Option<String>,
    /// The name by which graders import the solution. By default "solution".
    pub solution_name: Option<String>,
    /// Solutions read this file, not standard input.
    pub input_file: Option<String>,
    /// Solutions write this file, not standard output.
    pub output_file: Option<String>,
    /// A solution is a folder or a zip of outputs.
    #[serde(default)]
    pub output_only: bool,
    /// A solution runs twice: as `0 FILE` on the input, then as `1 FILE` to give the output.
    #[serde(default)]
    pub two_steps: bool,
    /// Solutions may start processes, as some graders do.
    #[serde(default)]
    pub may_spawn: bool,
    /// Solutions are built with ONLINE_JUDGE defined, as on Codeforces and AtCoder.
    #[serde(default)]
    pub online_judge: bool,
    /// Files that generators, validators and checkers find in their current folder, by name.
    #[serde(default)]
    pub helper_files: BTreeMap<String, String>,
    /// Programs that they find there, compiled, by name.
    #[serde(default)]
    pub helper_programs: BTreeMap<String, String>,
    /// What may make scores here differ from the contest's. Every report shows them.
    #[serde(default)]
    pub caveats: Vec<String>,
    /// What is rounded. By default "subtasks".
    pub rounding: Option<Rounding>,
    /// Whether a higher or a lower score is better. By default "max".
    pub objective: Option<Objective>,
    /// The program of the groups with combine = "program".
    pub group_grader: Option<String>,
    /// The decimals to which scores are rounded. By default 2.
    pub score_precision: Option<u8>,
    /// What `judge check` expects the points to add up to, by default 100. With groups, the highest
    /// score, by default the sum of the points; `inf` if there is none.
    pub max_score: Option<f64>,
    #[serde(default)]
    pub checker: CheckerTable,
    pub interactor: Option<InteractorTable>,
    /// Settings for one language: cpp, c, rust, python, java, or one of the user's own.
    #[serde(default)]
    pub language: BTreeMap<String, LanguageTable>,
    pub input: Option<InputTable>,
    #[serde(default)]
    pub subtask: Vec<SubtaskTable>,
    /// Nested groups that decide the score, the outermost first.
    #[serde(default)]
    pub group: Vec<GroupTable>,
    #[serde(default)]
    pub solution: Vec<SolutionTable>,
}

/// What is rounded to `score_precision`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Rounding {
    /// Each subtask's score, before they are added up.
    #[default]
    Subtasks,
    /// Only the total.
    Total,
}

/// Whether a higher or a lower score is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    #[default]
    Max,
    Min,
}

/// A limit: a number, or a string with a unit.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a number, or a string such as \"1.5s\" or \"256 MiB\""
)]
pub enum Quantity {
    Number(f64),
    WithUnit(String),
}

impl Default for Quantity {
    fn default() -> Quantity {
        Quantity::Number(1.0)
    }
}

/// One value, or a list of them.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a path, a table with `program`, `protocol` and `args`, or a list of \
                 these"
)]
pub enum OneOrMany<T> {
    Many(Vec<T>),
    One(T),
}

/// A validator's path, or a table with its protocol and arguments.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
pub enum ValidatorEntry {
    Path(String),
    Table {
        program: String,
        /// With "kattis", exit code 42 means valid.
        protocol: Option<Protocol>,
        #[serde(default)]
        args: Vec<String>,
    },
}

/// A built-in way to compare an output with the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Compare {
    /// Line by line, ignoring the amount of white space, as CMS does.
    #[default]
    Lines,
    /// Word by word, ignoring all white space.
    Tokens,
    /// Byte by byte.
    Exact,
    /// Word by word, with numbers equal within a tolerance.
    Floats,
    /// As Kattis's default validator does, with each test's `checker_args` as its flags.
    Kattis,
}

/// How an output is judged: by a built-in comparison, or by a program.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CheckerTable {
    pub compare: Option<Compare>,
    #[serde(default)]
    pub ignore_case: bool,
    /// Sets both of the tolerances. By default 1e-6 when comparing floats.
    pub tolerance: Option<f64>,
    pub absolute_tolerance: Option<f64>,
    pub relative_tolerance: Option<f64>,
    /// No tolerance applies where both the answer and the output have an integer.
    #[serde(default)]
    pub exact_integers: bool,
    pub program: Option<String>,
    /// By default "cms".
    pub protocol: Option<Protocol>,
    #[serde(default)]
    pub args: Vec<String>,
    /// For "testlib" and "kattis": the score that it reports for a perfect output. By default 1.
    pub full_score: Option<f64>,
    /// For "kattis": the most times that a solution runs on a test. By default 1.
    pub passes: Option<usize>,
    /// Further programs, called alike, which must accept the output too.
    #[serde(default)]
    pub also: Vec<String>,
}

/// The program that a solution talks to.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct InteractorTable {
    pub program: String,
    /// With "cms" it is a manager, and talks over FIFOs.
    pub protocol: Protocol,
    #[serde(default)]
    pub args: Vec<String>,
    /// For "testlib" and "kattis": the score that it reports for a perfect output. By default 1.
    pub full_score: Option<f64>,
    /// For "cms": how many copies of the solution run. For "task-maker": the most. By default 1.
    pub processes: Option<usize>,
    /// For "cms": the solution gets its FIFOs as arguments, not as standard input and output.
    #[serde(default)]
    pub fifo_arguments: bool,
    /// For "cms": the manager and the solution each take their two FIFOs in the other order.
    #[serde(default)]
    pub fifos_reversed: bool,
    /// For "kattis": the most times that a solution runs on a test. By default 1.
    pub passes: Option<usize>,
}

impl InteractorTable {
    pub fn new(program: String, protocol: Protocol) -> InteractorTable {
        InteractorTable {
            program,
            protocol,
            args: Vec::new(),
            full_score: None,
            processes: None,
            fifo_arguments: false,
            fifos_reversed: false,
            passes: None,
        }
    }
}

/// The settings for solutions in one language.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LanguageTable {
    /// The grader's source and its headers, the source first.
    #[serde(default)]
    pub grader: Vec<String>,
    /// A folder whose files are all built with each solution, and lie beside it when it runs.
    pub include: Option<String>,
    pub time_limit: Option<Quantity>,
    /// Added to the compiler's flags.
    #[serde(default)]
    pub flags: Vec<String>,
    /// Added after those, for the problem's own programs, the model and each `[[solution]]`.
    #[serde(default)]
    pub jury_flags: Vec<String>,
}

/// The description of the input.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct InputTable {
    /// One entry for each kind of line, such as "N M" or "X[i] Y[i] for i in 0..M".
    pub lines: Vec<String>,
    /// What every input meets, such as "1 <= X[i] <= N".
    #[serde(default)]
    pub constraints: Vec<String>,
    /// A test that subtasks list counts only in those, and not in all whose constraints it meets.
    #[serde(default)]
    pub keep_subtasks: bool,
}

/// A subtask: its points, constraints and tests.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SubtaskTable {
    pub points: f64,
    /// Its constraints in a few words, for reports.
    pub title: Option<String>,
    /// What its inputs meet, beyond the constraints of [input].
    #[serde(default)]
    pub constraints: Vec<String>,
    /// Patterns for input files.
    #[serde(default)]
    pub tests: Vec<String>,
    /// Arguments for a generator, one test each. {1..3} and {a,b} expand as in a shell.
    #[serde(default)]
    pub generate: Vec<String>,
    /// Earlier subtasks whose tests also count in this one.
    #[serde(default)]
    pub includes: Vec<usize>,
    /// Earlier subtasks that must be passed for this one to score.
    #[serde(default)]
    pub requires: Vec<usize>,
    #[serde(default)]
    pub scoring: Scoring,
    pub threshold: Option<f64>,
    /// Further arguments with which the validators check this subtask's constraints.
    #[serde(default)]
    pub validator_args: Vec<String>,
    /// Further arguments for the checker or interactor, on the tests written for this subtask.
    #[serde(default)]
    pub checker_args: Vec<String>,
    /// The group whose tests and result are this subtask's.
    pub group: Option<String>,
}

/// Tests and other groups whose results make one verdict and one score.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GroupTable {
    pub name: String,
    /// Names of groups and patterns for input files, in the order in which the contest ran them.
    pub members: Vec<String>,
    /// How its members' scores make its own. By default "sum".
    pub combine: Option<Combine>,
    /// How its members' verdicts make its own. By default "first".
    pub verdict: Option<GroupVerdict>,
    /// It is accepted if any member is.
    #[serde(default)]
    pub accept_if_any: bool,
    /// The members after one that is not accepted do not count.
    #[serde(default)]
    pub stop: bool,
    /// Of the members that were reached, only the last counts.
    #[serde(default)]
    pub only_last: bool,
    /// What each of its tests is worth, unless the checker gives points. By default 1.
    pub test_points: Option<f64>,
    /// What a test that is not accepted scores. By default 0.
    pub reject_points: Option<f64>,
    /// What becomes of a checker's points beyond `test_points`. By default "keep".
    pub excess: Option<Excess>,
    /// The least and the most that it should score. Reports point out a score outside.
    pub range: Option<[f64; 2]>,
    /// Earlier groups, all of whose tests must be accepted for this one to score.
    #[serde(default)]
    pub requires: Vec<String>,
    /// Arguments for the `group_grader`.
    #[serde(default)]
    pub args: Vec<String>,
    /// Further arguments for the checker or interactor, on its own tests.
    #[serde(default)]
    pub checker_args: Vec<String>,
}

/// What a solution is expected to get.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SolutionTable {
    pub path: String,
    /// The subtasks that it passes. It must fail the others.
    pub passes: Option<Vec<usize>>,
    /// Subtasks that it may pass or fail.
    #[serde(default)]
    pub may_pass: Vec<usize>,
    /// Its total score.
    pub score: Option<f64>,
    /// Verdicts, one of which it must get somewhere, such as ["TLE"].
    #[serde(default)]
    pub fails_with: Vec<String>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Document;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn any_fault_is_shown_at_a_line_of_the_file(
            text in r#"(title|time_limit|subtask|tests| = |[\[\]{}"'\\,.#1é“\t\r\n\x00]){0,14}"#,
        ) {
            let document = Document { path: "p".into(), text };
            for error in [document.parse::<ProblemFile>().unwrap_err(), document.error("subtask.0.tests", "no")] {
                let line: usize = error.to_string().split(':').nth(1).unwrap().parse().unwrap();
                prop_assert!((1..=document.text.split('\n').count()).contains(&line));
            }
        }
    }
}
