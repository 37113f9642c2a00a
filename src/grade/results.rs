//! The one `Report`: what `judge run` finds, as it is printed as JSON and kept in the history.

use crate::class::ClassFile;
use crate::fault::{self, Cause};
use crate::scoring::{Mark, Verdict};
use anyhow::{Error, Result};
use serde::{Deserialize, Serialize, Serializer};
use std::collections::BTreeMap;

pub const FORMAT: u32 = 1;

/// An option of `judge run` that chooses other tests or rules than the problem's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum RunOption {
    #[serde(rename = "--subtask")]
    Subtask,
    #[serde(rename = "--test")]
    SingleTests,
    #[serde(rename = "--tests")]
    TestFolder,
    #[serde(rename = "--debug")]
    Debug,
    #[serde(rename = "--time-limit")]
    TimeLimit,
    #[serde(rename = "--memory-limit")]
    MemoryLimit,
    #[serde(rename = "--tolerance")]
    Tolerance,
    #[serde(rename = "--checker")]
    Checker,
    /// An option that another version of `judge` stored.
    #[serde(untagged)]
    Unknown(String),
}

/// Whole scores are written without a fraction, so that scripts can read them as integers.
pub fn points<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if value.fract() == 0.0 && value.abs() < 1e18 {
        serializer.serialize_i64(*value as i64)
    } else {
        serializer.serialize_f64(*value)
    }
}

/// The result of grading some solutions of one problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub problem: String,
    #[serde(serialize_with = "points")]
    pub max_score: f64,
    #[serde(default)]
    pub title: String,
    /// When it was graded, in RFC 3339.
    #[serde(default)]
    pub date: String,
    #[serde(default)]
    pub memory_limit_kib: u64,
    #[serde(default)]
    pub sandbox: Option<SandboxState>,
    /// A hash of the tests, limits, graders, checker and scoring. Scores compare only where it is
    /// equal.
    #[serde(default)]
    pub conditions: String,
    /// The same for each subtask by itself.
    #[serde(default)]
    pub subtask_conditions: Vec<(usize, String)>,
    /// Hashes by which it is compared with a run that made only some of the generated tests.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outline: Option<Outline>,
    /// The options that chose other tests or rules than the problem's own; empty if there were none.
    #[serde(default)]
    pub selection: Vec<RunOption>,
    /// What may make these scores differ from the contest's.
    #[serde(default)]
    pub caveats: Vec<String>,
    /// What this run assumed or was told to change, such as its problem or its limits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Whether there was no problem, and the tests are the samples beside each solution.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_loose: bool,
    #[serde(default)]
    pub scale: Scale,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub solutions: Vec<SolutionResult>,
    /// The other files in the folders that were given.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<ClassFile>,
    /// Sets of students' files that are the same program.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<Vec<String>>,
}

/// The conditions of a run, with each generated test apart from the rest.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outline {
    /// A hash for each subtask, in which its generated tests are only names.
    pub subtasks: Vec<(usize, String)>,
    /// A hash for each generated test that was made, by name.
    pub made: BTreeMap<String, String>,
    /// The others, which could not have changed the score.
    pub unmade: Vec<String>,
}

/// How scores compare, and how they make a contest's total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scale {
    /// There is no highest score, so `max_score` and `points` say nothing.
    pub unbounded: bool,
    pub lower_is_better: bool,
    /// The subtasks do not add up, so the contest's total is the best submission's score.
    pub by_submission: bool,
    /// The decimals of a total whose subtasks are not rounded.
    pub total_precision: Option<u8>,
}

/// Which of the kernel's protections were in force.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SandboxState {
    pub landlock: bool,
    pub seccomp: bool,
}

/// Which part of a list of solutions was graded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
    /// A hash of the whole list of solutions that was split.
    pub of: String,
}

/// One solution's score, with the results of its subtasks and tests.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SolutionResult {
    pub path: String,
    #[serde(serialize_with = "points")]
    pub score: f64,
    pub verdict: Verdict,
    /// Its path from the workspace, or in full: the same wherever `judge` was called from.
    #[serde(default)]
    pub location: String,
    /// Whose it is, if it is one of a class.
    #[serde(default)]
    pub student: String,
    /// Whether `problem.toml` names it, as the model or in a `[[solution]]`.
    #[serde(default)]
    pub is_jurys: bool,
    #[serde(default)]
    pub language: String,
    #[serde(default)]
    pub time_limit_ms: f64,
    /// The problem's own limit, where `judge calibrate` has set another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contest_time_limit_ms: Option<f64>,
    /// The outermost group's verdict, if there are groups. Without AC there is no score.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contest_verdict: Option<Verdict>,
    /// What the compiler said, or the cause of a JE.
    #[serde(default)]
    pub message: String,
    #[serde(default)]
    pub notes: Vec<String>,
    pub subtasks: Vec<SubtaskResult>,
    pub tests: Vec<TestResult>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    #[serde(default)]
    pub source: String,
    /// Whether a machine fault gave it, or one of its tests, a JE. Such a result is never stored.
    #[serde(skip)]
    pub has_machine_fault: bool,
}

/// One solution's score on one subtask.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SubtaskResult {
    pub id: usize,
    #[serde(serialize_with = "points")]
    pub points: f64,
    #[serde(serialize_with = "points")]
    pub score: f64,
    /// The exact score, where only the total is rounded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unrounded: Option<f64>,
    pub verdict: Verdict,
    #[serde(default)]
    pub title: String,
    pub tests: Vec<String>,
}

/// One solution's verdict, time and memory on one test.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TestResult {
    pub name: String,
    pub verdict: Verdict,
    pub outcome: f64,
    /// The checker's points, on its own scale.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<f64>,
    pub cpu_ms: f64,
    pub wall_ms: f64,
    pub memory_kib: u64,
    pub message: String,
    /// The end of the solution's standard error. A report keeps it where the test failed, or was
    /// asked for by name.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stderr: String,
    /// Whether it was killed from outside, or kept waiting for a core.
    #[serde(skip)]
    pub was_disturbed: bool,
    /// Whether its verdict is a JE that a machine fault caused.
    #[serde(skip)]
    pub is_machine_fault: bool,
    #[serde(default)]
    pub cached: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub difference: Option<Box<Difference>>,
}

/// The answer and the output around the place where they part.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Difference {
    pub expected: String,
    pub got: String,
}

/// What helps to understand the first test that a solution fails.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Failure {
    pub test: String,
    pub subtask: usize,
    pub input_bytes: u64,
    /// Only when it is small.
    pub input: Option<String>,
    pub picture: Option<String>,
    /// In an interactive task, what the two sides said.
    pub exchange: Option<String>,
    /// What a build with debug checks says about it.
    pub debug: Option<String>,
    /// Commands to type next, each with what it does.
    pub commands: Vec<(String, String)>,
}

impl Shard {
    pub const MAX: usize = 100_000;
}

impl TestResult {
    /// Turns a machine fault that spoils only this run into a JE. Any other error is passed on.
    pub fn of_fault(error: Error) -> Result<TestResult> {
        if Cause::of(&error).is_none() || fault::ends_the_run(&error) {
            return Err(error);
        }
        Ok(TestResult {
            verdict: Verdict::Je,
            message: format!("{error:#}"),
            is_machine_fault: true,
            ..TestResult::default()
        })
    }

    pub fn mark(&self) -> Mark {
        Mark {
            verdict: self.verdict,
            outcome: self.outcome,
            points: self.points,
        }
    }
}

/// Says that the time limit is `here` seconds on this machine, and `own` in the contest.
pub fn calibration_note(here: f64, own: f64) -> String {
    format!("The time limit is {here} s here, by `judge calibrate`, and {own} s in the contest.")
}

impl Scale {
    pub fn has_full_marks(self) -> bool {
        !self.unbounded && !self.lower_is_better
    }

    /// A score, with the most that it can be where there is such a thing.
    pub fn out_of(self, score: f64, most: f64) -> String {
        if self.has_full_marks() {
            format!("{score}/{most}")
        } else {
            score.to_string()
        }
    }
}

impl Report {
    pub fn has_unmade_tests(&self) -> bool {
        self.outline
            .as_ref()
            .is_some_and(|outline| !outline.unmade.is_empty())
    }

    /// Whether each of its subtasks had the same tests, limits and rules in `other`. A test that
    /// only one of them made is taken to be the same.
    pub fn is_part_of(&self, other: &Report) -> bool {
        if !self.has_unmade_tests() && !other.has_unmade_tests() {
            let mut own = self.subtask_conditions.iter();
            return own.all(|hash| other.subtask_conditions.contains(hash));
        }
        let (Some(own), Some(other)) = (&self.outline, &other.outline) else {
            return false;
        };
        let agrees = |(name, hash)| other.made.get(name).is_none_or(|theirs| theirs == hash);
        own.subtasks
            .iter()
            .all(|hash| other.subtasks.contains(hash))
            && own.made.iter().all(agrees)
    }

    /// Whether the two had the same tests, limits and rules.
    pub fn has_conditions_of(&self, other: &Report) -> bool {
        self.conditions == other.conditions
            || (self.has_unmade_tests() || other.has_unmade_tests())
                && self.is_part_of(other)
                && other.is_part_of(self)
    }

    /// The problem's caveats, and both time limits where they differ.
    pub fn all_caveats(&self) -> Vec<String> {
        let mut caveats = self.caveats.clone();
        for solution in &self.solutions {
            let Some(own) = solution.contest_time_limit_ms else {
                continue;
            };
            let (own, here) = (own / 1000.0, solution.time_limit_ms / 1000.0);
            let note = calibration_note(here, own);
            caveats.extend((!caveats.contains(&note)).then_some(note));
        }
        caveats
    }

    pub fn has_judge_error(&self) -> bool {
        let has_one = |solution: &SolutionResult| {
            solution.verdict == Verdict::Je
                || solution
                    .tests
                    .iter()
                    .any(|test| test.verdict == Verdict::Je)
        };
        self.solutions.iter().any(has_one)
    }

    /// Whether a solution has no score at all. Where lower is better, a 0 would read as the best.
    pub fn is_unscored(&self, solution: &SolutionResult) -> bool {
        self.scale.lower_is_better && solution.contest_verdict != Some(Verdict::Ac)
    }

    pub fn is_adjusted(&self) -> bool {
        use RunOption::{Checker, MemoryLimit, TimeLimit, Tolerance};
        let rules = [TimeLimit, MemoryLimit, Tolerance, Checker];
        rules.iter().any(|rule| self.selection.contains(rule))
    }

    /// Whether it was graded on single tests, so that its scores mean nothing.
    pub fn is_of_single_tests(&self) -> bool {
        self.selection.contains(&RunOption::SingleTests)
    }
}

impl SolutionResult {
    /// Returns the message of its first JE, if it has one.
    pub fn judge_error(&self) -> Option<&str> {
        let of_test = self.tests.iter().find(|test| test.verdict == Verdict::Je);
        let own = (self.verdict == Verdict::Je).then_some(&*self.message);
        of_test.map(|test| &*test.message).or(own)
    }

    pub fn test(&self, name: &str) -> Option<&TestResult> {
        self.tests.iter().find(|test| test.name == name)
    }

    /// Whether it was never run, and `message` says why.
    pub fn is_unbuilt(&self) -> bool {
        !self.message.is_empty() && self.tests.iter().all(|test| test.verdict == Verdict::Skip)
    }

    /// The subtasks with points that it passed.
    pub fn passed(&self) -> Vec<usize> {
        self.subtasks
            .iter()
            .filter(|subtask| subtask.id > 0 && subtask.verdict == Verdict::Ac)
            .map(|subtask| subtask.id)
            .collect()
    }
}
