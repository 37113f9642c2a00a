//! A [`Problem`]: loading it from `problem.toml` or from loose samples, and building its programs.

pub mod calibration;
pub mod choice;
mod comparison;
pub mod edit;
pub mod file;
pub mod generate_line;
mod groups;
mod load;
pub mod loose;
mod overrides;
pub mod pairs;
mod programs;
mod quantity;
mod running;
pub mod samples;
pub mod statements;
pub mod workspace;

pub use comparison::Comparison;
pub use file::{Compare, Objective, Rounding};
pub use groups::{Group, GroupMember};
pub use overrides::Overrides;
pub use programs::{HelperRun, Programs};
pub use running::{SolutionRun, output_in_a_file};

use crate::compile::Additions;
use crate::input::{Constraint, Description, Space};
use crate::protocol::{Protocol, Wiring};
use crate::sandbox::Limits;
use crate::scoring::Rule;
use crate::store::Digest;
use crate::text::{Document, Key};
use anyhow::{Result, anyhow};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const FILE_NAME: &str = "problem.toml";
pub const FORMAT: u32 = 1;
pub const MAX_TESTS: usize = 100_000;
pub const MAX_SUBTASKS: usize = 1000;

/// A task's limits, tests, programs and scoring. docs/problem-toml.md explains the fields.
#[derive(Debug)]
pub struct Problem {
    pub document: Document,
    pub folder: PathBuf,
    pub name: String,
    pub title: String,
    pub url: Option<String>,
    pub time_limit: Duration,
    /// What `judge calibrate` multiplies time limits by on this machine.
    pub time_factor: f64,
    pub memory_limit: u64,
    pub output_limit: Option<u64>,
    /// Tests that were written for no one subtask.
    pub shared_tests: Vec<Pattern>,
    /// The samples beside the solution, if this is a *loose* problem: one with no `problem.toml`.
    pub loose_tests: Option<Vec<LooseTest>>,
    pub verbatim_tests: bool,
    pub official_tests: bool,
    pub solutions_folder: Option<PathBuf>,
    pub model: Option<PathBuf>,
    pub generated_header: Option<PathBuf>,
    pub validators: Vec<Helper>,
    pub visualizer: Option<PathBuf>,
    pub solution_name: String,
    pub task: Task,
    pub two_steps: bool,
    pub may_spawn: bool,
    /// Whether solutions are built with `ONLINE_JUDGE` defined.
    pub online_judge: bool,
    pub checker: Checker,
    /// More checkers, which must accept an output too.
    pub further_checkers: Vec<Helper>,
    /// The most times that a solution runs on one test.
    pub passes: usize,
    /// What helpers find in their current folder, by name.
    pub helper_files: BTreeMap<String, PathBuf>,
    pub helper_programs: BTreeMap<String, PathBuf>,
    pub caveats: Vec<String>,
    pub rounding: Rounding,
    pub objective: Objective,
    /// The tree of test groups, the root first. With none, the subtasks are scored by their own
    /// rules.
    pub groups: Vec<Group>,
    pub group_grader: Option<PathBuf>,
    pub score_precision: u8,
    /// What the points should add up to.
    pub max_score: f64,
    pub languages: BTreeMap<String, LanguageSettings>,
    pub input: Option<Input>,
    /// The subtasks, by number. Subtask 0 holds the samples, and may be empty.
    pub subtasks: Vec<Subtask>,
    pub expectations: Vec<Expectation>,
}

/// A checker, an interactor or a validator, with the protocol by which it is called.
#[derive(Clone, Debug, Serialize)]
pub struct Helper {
    #[serde(skip)]
    pub path: PathBuf,
    pub protocol: Protocol,
    pub args: Vec<String>,
    /// What a testlib or Kattis score is out of.
    pub full_score: f64,
}

/// How a solution gets its input and gives its output.
#[derive(Debug, Serialize)]
pub enum Task {
    Batch {
        input_file: Option<String>,
        output_file: Option<String>,
    },
    Interactive(Interaction),
    OutputOnly,
}

/// An interactor, and how it is joined to the solution.
#[derive(Debug, Serialize)]
pub struct Interaction {
    pub interactor: Helper,
    pub processes: usize,
    pub fifo_arguments: bool,
    pub fifos_reversed: bool,
}

/// What judges an output.
#[derive(Debug, Serialize)]
pub enum Checker {
    BuiltIn(Comparison),
    Program(Helper),
}

/// What a test's answer file holds.
#[derive(Clone, Copy, PartialEq)]
pub enum AnswerKind {
    /// The output of a right solution.
    Output,
    /// What the interactor tells the checker after it has talked to a right solution.
    InteractorOutput,
    /// Nothing: an interactor, or a checker of several passes, judges by the input alone.
    None,
}

/// A `[language.ID]` table.
#[derive(Debug, Default)]
pub struct LanguageSettings {
    pub time_limit: Option<Duration>,
    pub additions: Additions,
}

/// The `[input]` table: a description of the valid inputs.
#[derive(Debug)]
pub struct Input {
    pub description: Description,
    pub constraints: Vec<Constraint>,
    /// Whether a test counts only in the subtasks that list it.
    pub keeps_subtasks: bool,
    /// A hash of the lines, and of the constraints here and in every subtask.
    pub digest: Digest,
}

/// A sample that lies beside a solution.
#[derive(Clone, Debug, PartialEq)]
pub struct LooseTest {
    pub name: String,
    pub input: PathBuf,
    pub answer: Option<PathBuf>,
}

/// A path or a glob that names input files, with the key at which it was written.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub text: String,
    pub key: Key,
}

/// One call of a generator.
#[derive(Clone, Debug)]
pub struct Generated {
    pub program: PathBuf,
    /// The whole line, from which the test's name and seed come.
    pub words: Vec<String>,
    /// Whether the first word names the generator, and so is not an argument.
    pub is_named: bool,
    pub key: Key,
}

impl Generated {
    pub fn arguments(&self) -> &[String] {
        &self.words[usize::from(self.is_named)..]
    }
}

/// A `[[subtask]]` table, or the samples.
#[derive(Debug, Default)]
pub struct Subtask {
    pub id: usize,
    pub points: f64,
    pub title: String,
    pub constraints: Vec<Constraint>,
    pub tests: Vec<Pattern>,
    pub generate: Vec<Generated>,
    pub includes: Vec<usize>,
    pub rule: Rule,
    pub group: Option<usize>,
    pub validator_args: Vec<String>,
    pub checker_args: Vec<String>,
}

/// A `[[solution]]` table: the result that a jury's solution should get.
#[derive(Debug)]
pub struct Expectation {
    pub path: PathBuf,
    pub passes: Option<Vec<usize>>,
    pub may_pass: Vec<usize>,
    pub score: Option<f64>,
    pub fails_with: Vec<String>,
}

impl Problem {
    pub fn has_generated_tests(&self) -> bool {
        self.subtasks
            .iter()
            .any(|subtask| !subtask.generate.is_empty())
    }

    pub fn subtask(&self, id: usize) -> Result<&Subtask> {
        let found = self
            .subtasks
            .get(id)
            .filter(|subtask| id > 0 || !subtask.tests.is_empty());
        found.ok_or_else(|| {
            anyhow!(
                "{} has no subtask {id}; its subtasks are 1 to {}",
                self.name,
                self.subtasks.len() - 1
            )
        })
    }

    /// The subtasks that can carry points.
    pub fn scored_subtasks(&self) -> &[Subtask] {
        &self.subtasks[1..]
    }

    /// Whether these are all the subtasks that can carry points.
    pub fn is_all_of(&self, subtasks: &[usize]) -> bool {
        subtasks.iter().filter(|&&id| id > 0).count() == self.scored_subtasks().len()
    }

    /// Whether the problem names this solution, as the model or in a `[[solution]]`.
    pub fn is_jurys(&self, solution: &Path) -> bool {
        let mut named = self
            .expectations
            .iter()
            .map(|expected| &expected.path)
            .chain(&self.model);
        named.any(|path| path == solution)
    }

    pub fn has_grader(&self) -> bool {
        let mut additions = self.languages.values().map(|settings| &settings.additions);
        additions.any(|additions| !additions.grader.is_empty() || additions.include.is_some())
    }

    /// Lists its generators, validators and other helpers, which may lie among the solutions.
    pub fn helper_paths(&self) -> impl Iterator<Item = &Path> {
        let generators = self
            .subtasks
            .iter()
            .flat_map(|subtask| &subtask.generate)
            .map(|call| &call.program);
        let judging = self
            .validators
            .iter()
            .chain(self.judging_helpers())
            .map(|helper| &helper.path);
        generators
            .chain(judging)
            .chain(&self.visualizer)
            .chain(&self.group_grader)
            .map(PathBuf::as_path)
    }

    /// The valid inputs, or those of one subtask, if the problem describes them.
    pub fn space(&self, subtask: Option<usize>) -> Option<Space<'_>> {
        let input = self.input.as_ref()?;
        let added = subtask
            .into_iter()
            .flat_map(|id| &self.subtasks[id].constraints);
        Some(Space {
            description: &input.description,
            constraints: input.constraints.iter().chain(added).collect(),
        })
    }

    /// The solutions besides the model that are meant to pass every subtask.
    pub fn full_solutions(&self) -> impl Iterator<Item = &PathBuf> {
        let is_full = |expected: &&Expectation| {
            let passes = expected.passes.as_ref().map(|passes| {
                self.scored_subtasks()
                    .iter()
                    .all(|subtask| passes.contains(&subtask.id))
            });
            let scores = expected.score.map(|score| score >= self.max_score);
            passes.or(scores) == Some(true) && expected.fails_with.is_empty()
        };
        let paths = self
            .expectations
            .iter()
            .filter(is_full)
            .map(|expected| &expected.path);
        paths.filter(|path| Some(*path) != self.model.as_ref())
    }

    /// The checker and the interactor, where they are programs.
    pub fn judging_helpers(&self) -> impl Iterator<Item = &Helper> {
        let checker = if let Checker::Program(helper) = &self.checker {
            Some(helper)
        } else {
            None
        };
        checker
            .into_iter()
            .chain(&self.further_checkers)
            .chain(self.interactor())
    }

    pub fn interactor(&self) -> Option<&Helper> {
        match &self.task {
            Task::Interactive(interaction) => Some(&interaction.interactor),
            _ => None,
        }
    }

    /// Returns the contest's time limit for a language, without this machine's factor.
    pub fn time_limit_for(&self, language: &str) -> Duration {
        self.languages
            .get(language)
            .and_then(|settings| settings.time_limit)
            .unwrap_or(self.time_limit)
    }

    /// Returns the limits of the problem's own programs: far above real use, but not endless.
    pub fn helper_limits(&self, min_seconds: u64, output: u64) -> Limits {
        let cpu = Duration::from_secs(min_seconds).max(self.time_limit * 5);
        Limits::new(cpu, (self.memory_limit * 2).max(2 << 30), output)
    }

    pub fn answer_kind(&self) -> AnswerKind {
        let is_checked = matches!(self.checker, Checker::Program(_));
        match self.interactor().map(|helper| helper.protocol.wiring) {
            _ if self.passes > 1 => AnswerKind::None,
            None => AnswerKind::Output,
            Some(
                Wiring::Fifos
                | Wiring::Streams {
                    checker_file: Some(_),
                    ..
                },
            ) if is_checked => AnswerKind::InteractorOutput,
            Some(_) => AnswerKind::None,
        }
    }

    /// Whether a test cannot be judged with an empty answer. An interactor's checker may not read it.
    pub fn needs_answers(&self) -> bool {
        self.answer_kind() == AnswerKind::Output
    }

    /// Whether there is a best score, which a right solution gets.
    pub fn has_full_marks(&self) -> bool {
        self.max_score.is_finite() && self.objective == Objective::Max
    }

    /// An error that points at a key of its file.
    pub fn error(&self, key: &str, message: impl AsRef<str>) -> anyhow::Error {
        self.document.error(key, message)
    }

    /// Where `judge` keeps this problem's history and the inputs that it has found.
    pub fn own_folder(&self) -> PathBuf {
        self.folder.join(".judge")
    }
}
