//! Measuring the tests with mutants: right solutions with one small change each.
//!
//! A hole is a mutant that passes a subtask, together with an input of that subtask on which it is
//! wrong. New inputs are made, answered and judged as in `stress`.

mod fix;
mod holes;
mod mutant;
mod mutate;

pub use holes::Hole;

use crate::grade::{OpenProblem, Options};
use crate::problem::Task;
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::scoring::Verdict;
use crate::stress::{Binaries, Reference, Spaces, choose_reference};
use crate::testset::TestSet;
use crate::text::shown;
use anyhow::{Context, Result, bail};
use holes::HoleFinder;
use serde::Serialize;
use std::path::PathBuf;
use std::time::Duration;

/// The options of `judge check --mutants`.
pub struct Plan {
    /// The right solutions to make mutants of.
    pub solutions: Vec<PathBuf>,
    /// At most this many mutants of each solution.
    pub limit: usize,
    pub seed: u64,
    /// How long to search for each mutant's wrong answer.
    pub time: Duration,
    /// Whether to add tests that close the holes.
    pub fix: bool,
}

/// What became of one solution's mutants.
#[derive(Default, Serialize)]
pub struct MutantCounts {
    pub path: String,
    pub not_compiling: usize,
    /// Mutants that fail some subtask, and have no known hole in the others.
    pub caught: usize,
    /// Mutants that pass every subtask and every new input.
    pub unproven: usize,
    pub with_holes: usize,
}

/// What the mutants showed. It is `mutants` in the JSON of `judge check`.
#[derive(Serialize)]
pub struct MutationReport {
    pub solutions: Vec<MutantCounts>,
    pub holes: Vec<Hole>,
    /// How many new inputs there were to try.
    pub inputs: usize,
    /// Whether they followed a description that was inferred from the tests.
    pub inferred: bool,
    /// The paths of the tests that were added.
    pub added: Vec<String>,
}

/// Grades mutants of the plan's solutions, and looks for holes in the subtasks that they pass.
pub fn run(open: &OpenProblem, set: &TestSet, plan: &Plan) -> Result<MutationReport> {
    let (problem, workers, tests) = (open.problem(), &open.host().workers, &set.tests);
    if matches!(problem.task, Task::OutputOnly) {
        bail!("an output-only task has no programs to make mutants of");
    }
    let path = choose_reference(open, None, tests)?
        .context("mutants are compared with the model solution; set `model` in problem.toml")?;
    if problem.model.as_deref() != Some(path) {
        let note = format!(
            "no `model` passes the tests, so {} answers new inputs",
            shown(path)
        );
        workers.tell(Event::Note(&note));
    }
    let mutants = mutant::make(open, &plan.solutions, plan.limit, plan.seed)?;
    let (binaries, stopper) = (
        Binaries::build(open, path, Some(path), false, tests)?,
        &Stopper::default(),
    );
    let reference = Reference::new(open, &binaries, tests, None, Duration::MAX)?;
    reference.check_on_tests(Duration::MAX, &open.runner(), stopper)?;
    let spaces = Spaces::work_out(open, tests, stopper)?;
    let finder = HoleFinder::new(open, &reference, &spaces, tests, plan.seed)?;

    let mut options = Options {
        is_quiet: true,
        ..Options::default()
    };
    // A mutant near the time limit is caught or not by luck, so a second run settles nothing.
    options.policy.never_repeat = true;
    let solutions = Vec::from_iter(mutants.iter().map(|mutant| mutant.solution.clone()));
    let results = open.grade_on(&solutions, set, options)?.solutions;
    if let Some(result) = results.iter().find(|result| result.verdict == Verdict::Je) {
        let test = result.tests.iter().find(|test| test.verdict == Verdict::Je);
        let message = test.map_or(&result.message, |test| &test.message);
        bail!("cannot grade a mutant of {}: {message}", result.path);
    }

    let (name, steps) = ("searching where mutants pass", results.len());
    workers.tell(Event::Stage { name, steps });
    let graded = Vec::from_iter(mutants.iter().zip(&results));
    let holes = workers.map(&graded, |(mutant, result)| {
        let holes = finder.holes_of(mutant, result.passed(), plan.time);
        holes.inspect(|_| workers.tell(Event::Advanced(1)))
    })?;
    let mut solutions = Vec::from_iter(plan.solutions.iter().map(|path| MutantCounts {
        path: shown(path),
        ..MutantCounts::default()
    }));
    for ((mutant, result), holes) in graded.iter().zip(&holes) {
        let counts = &mut solutions[mutant.parent];
        match result.verdict {
            Verdict::Ce => counts.not_compiling += 1,
            _ if !holes.is_empty() => counts.with_holes += 1,
            Verdict::Ac => counts.unproven += 1,
            _ => counts.caught += 1,
        }
    }
    let holes = Vec::from_iter(holes.into_iter().flatten());
    let added = match plan.fix && !holes.is_empty() {
        true => fix::add_tests(open, &holes)?,
        false => Vec::new(),
    };
    Ok(MutationReport {
        solutions,
        holes,
        inputs: finder.inputs.len(),
        inferred: spaces.guess.is_some(),
        added,
    })
}
