//! The problem's own solutions, each with what `problem.toml` expects of it and what it gets.

use crate::class::{ClassFile, Solution};
use crate::grade::{OpenProblem, Options, SolutionResult, SubtaskResult};
use crate::problem::{Expectation, Problem};
use crate::scoring::Verdict;
use crate::testset::TestSet;
use crate::text::shown;
use anyhow::{Result, bail};
use std::collections::HashSet;
use std::path::Path;

/// Returns the record of a solution that a command leaves out.
pub fn left_out(path: &Path, reason: &str) -> ClassFile {
    ClassFile {
        path: shown(path),
        reason: reason.into(),
        needs_attention: true,
        ..ClassFile::default()
    }
}

/// Returns a sentence for each file that may be a solution, and was left out.
pub fn left_out_notes(files: &[ClassFile]) -> impl Iterator<Item = (&ClassFile, String)> {
    let solutions = files.iter().filter(|file| file.needs_attention);
    solutions.map(|file| (file, format!("{} is left out: {}.", file.path, file.reason)))
}

/// Returns the `[[solution]]` entry of `solution`.
pub fn expectation<'a>(problem: &'a Problem, solution: &Solution) -> Option<&'a Expectation> {
    let mut all = problem.expectations.iter();
    all.find(|expected| [&solution.path, &solution.origin].contains(&&expected.path))
}

/// A solution with its expected result and its actual one.
pub struct Graded<'a> {
    pub solution: Solution,
    pub expected: Option<&'a Expectation>,
    pub is_model: bool,
    pub result: SolutionResult,
}

/// Grades `solutions`, and returns them in the same order. A machine fault is an error.
pub fn grade<'a>(
    open: &OpenProblem<'a>,
    solutions: &[Solution],
    set: &TestSet,
    options: Options,
) -> Result<Vec<Graded<'a>>> {
    if solutions.is_empty() {
        return Ok(Vec::new());
    }
    let results = open.grade_on(solutions, set, options)?.solutions;
    let graded = |(solution, result): (&Solution, _)| Graded {
        expected: expectation(open.problem(), solution),
        is_model: open.problem().model.as_ref() == Some(&solution.path),
        solution: solution.clone(),
        result,
    };
    Ok(solutions.iter().zip(results).map(graded).collect())
}

impl Graded<'_> {
    /// Whether it is listed as free to pass or fail subtask `id`.
    pub fn may_pass(&self, id: usize) -> bool {
        self.expected.is_some_and(|own| own.may_pass.contains(&id))
    }

    /// Whether it must pass subtask `id` or must fail it. None if either is allowed.
    pub fn must_pass(&self, id: usize) -> Option<bool> {
        let passes = self.expected?.passes.as_ref()?;
        (id > 0 && !self.may_pass(id)).then(|| passes.contains(&id))
    }

    /// Returns the CPU time of the slowest test of `subtask`.
    pub fn slowest_ms(&self, subtask: &SubtaskResult) -> f64 {
        let names = HashSet::<&String>::from_iter(&subtask.tests);
        let tests = self.result.tests.iter();
        let own = tests.filter(|test| names.contains(&test.name));
        own.map(|test| test.cpu_ms).fold(0.0, f64::max)
    }

    /// Describes its first judge error, if it has one.
    pub fn judge_error(&self) -> Option<String> {
        let SolutionResult { path, message, .. } = &self.result;
        let mut tests = self.result.tests.iter();
        match tests.find(|test| test.verdict == Verdict::Je) {
            Some(test) => Some(format!(
                "{path} gets JE on test {}: {}",
                test.name, test.message
            )),
            None => {
                (self.result.verdict == Verdict::Je).then(|| format!("{path} gets JE: {message}"))
            }
        }
    }

    /// Fails if it has a judge error, since its result then says nothing about it.
    pub fn require_no_judge_error(&self) -> Result<()> {
        match self.judge_error() {
            Some(error) => bail!("fix this judge error first: {error}"),
            None => Ok(()),
        }
    }
}
