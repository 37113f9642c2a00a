//! The first and last steps for each solution: building it, and scoring its test results.

use super::explain;
use super::journal::Journal;
use super::outputs::Outputs;
use super::results::*;
use super::runner::{BuiltSolution, TestRunner};
use super::schedule::RoundResults;
use super::scorer::Scorer;
use super::{Options, schedule};
use crate::class::Solution;
use crate::compile::{CompileError, Target};
use crate::fault::{Cause, SplitFault};
use crate::problem::workspace::location_of;
use crate::problem::{Problem, Programs, Task};
use crate::progress::{Event, Workers};

use crate::scoring::Verdict;
use crate::store::Store;
use crate::testset::TestSet;
use crate::text::{self, printable, shown};
use anyhow::Result;
use std::path::PathBuf;
use std::sync::Mutex;

/// A report keeps this many characters of a source, and of a compiler's messages.
const KEPT_CHARS: usize = 64 * 1024;

pub fn build(programs: &Programs, solution: &Solution, options: Options) -> Result<BuiltSolution> {
    Ok(programs
        .build(&Target {
            debug: options.debug,
            skip_precompile: options.skip_precompile,
            ..solution.target()
        })?
        .into())
}

/// One run of `judge` over many solutions. The scheduler calls it to start and finish each.
pub struct Grading<'a> {
    pub problem: &'a Problem,
    pub programs: &'a Programs<'a>,
    pub runner: &'a TestRunner<'a>,
    pub store: &'a Store,
    pub workers: &'a Workers,
    pub solutions: &'a [Solution],
    pub set: &'a TestSet,
    pub options: Options,
    pub root: PathBuf,
    pub scorer: &'a Scorer<'a>,
    pub journal: Option<Journal<'a>>,
    pub first_built: Mutex<Option<Result<BuiltSolution>>>,
    pub round_results: Option<&'a RoundResults>,
    pub results: Mutex<Vec<(usize, SolutionResult)>>,
}

impl schedule::Solutions for Grading<'_> {
    fn count(&self) -> usize {
        self.solutions.len()
    }

    fn enter(&self, index: usize) -> Result<Option<BuiltSolution>> {
        let (programs, solution) = (self.programs, &self.solutions[index]);
        if let Some(result) = self
            .journal
            .as_ref()
            .and_then(|journal| journal.finished(programs, index, solution))
        {
            self.announce(index, result);
            return Ok(None);
        }
        let built = self.first_built.lock().unwrap().take_if(|_| index == 0);
        let error = match built.unwrap_or_else(|| match self.problem.task {
            Task::OutputOnly => Outputs::read(self.store, &solution.path, &self.set.tests)
                .map(BuiltSolution::Outputs),
            _ => build(programs, solution, self.options),
        }) {
            Ok(built) => return Ok(Some(built)),

            Err(error) => error,
        };
        let verdict = if error.is::<CompileError>() {
            Verdict::Ce
        } else {
            Verdict::Je
        };
        let error = self.options.for_one_solution(error)?;
        let skipped = self.set.tests.iter().map(|test| TestResult {
            name: test.name.clone(),
            ..TestResult::default()
        });
        let mut result = self.scored(solution, skipped.collect())?;
        result
            .subtasks
            .iter_mut()
            .for_each(|subtask| subtask.verdict = verdict);
        self.record(
            index,
            SolutionResult {
                verdict,
                contest_verdict: result.contest_verdict.map(|_| verdict),
                message: kept(&format!("{error:#}")),
                has_machine_fault: Cause::of(&error).is_some(),
                ..result
            },
        );
        Ok(None)
    }

    fn round_results(&self) -> Option<&RoundResults> {
        self.round_results
    }

    fn finish(
        &self,
        index: usize,
        built: &BuiltSolution,
        mut tests: Vec<TestResult>,
    ) -> Result<()> {
        for test in tests
            .iter_mut()
            .filter(|test| !test.verdict.is_failure() && !self.options.keeps_stderr)
        {
            test.stderr = String::new();
        }
        let mut result = self.scored(&self.solutions[index], tests)?;
        let first_failed = result
            .subtasks
            .iter()
            .filter(|subtask| subtask.verdict.is_failure())
            .find_map(|subtask| {
                let is_member = |at: &usize| {
                    self.set.tests[*at].subtasks.contains(&subtask.id)
                        && result.tests[*at].verdict.is_failure()
                };
                let worst = (0..result.tests.len())
                    .filter(is_member)
                    .min_by(|&a, &b| result.tests[a].outcome.total_cmp(&result.tests[b].outcome));
                Some((subtask.id, worst?))
            });
        if let Some((subtask, at)) = first_failed.filter(|_| self.options.explain) {
            let (test, verdict) = (&self.set.tests[at], result.tests[at].verdict);
            let in_full = self.solutions.len() == 1 && verdict != Verdict::Je;
            let mut failure = Failure {
                test: test.name.clone(),
                subtask,
                ..self.runner.explain(built, test.case(), in_full)?
            };
            if let (BuiltSolution::Program(program), true, Verdict::Re) =
                (built, self.options.debug, verdict)
            {
                failure.debug = Some(explain::diagnosis(program, &result.tests[at].message));
            }
            result.failure = Some(failure);
        }
        match built {
            BuiltSolution::Program(program) => {
                result.time_limit_ms = self.runner.time_limit(program).as_secs_f64() * 1000.0;
                if result.message.is_empty() {
                    result.message = kept(&program.facts.warnings);
                }
                let own_limit = self.problem.time_limit_for(program.language());
                result.contest_time_limit_ms =
                    (self.runner.time_factor() != 1.0).then_some(own_limit.as_secs_f64() * 1000.0);
                result
                    .notes
                    .extend(self.too_slow_for_the_jury(&self.solutions[index], &result));
                result.notes.extend(
                    program
                        .facts
                        .other_flag
                        .iter()
                        .map(|flag| format!("it builds only with {flag}")),
                );
                if program.plan.grader_was_offered && program.facts.has_own_main {
                    result.notes.push(
                        "it has its own main, so it was built alone, without the grader".into(),
                    );
                }
            }
            BuiltSolution::Outputs(outputs) => result.notes.extend(
                outputs
                    .unused
                    .iter()
                    .take(5)
                    .map(|name| format!("{name} is named after no test, and was left out")),
            ),
        }
        self.record(index, result);
        Ok(())
    }
}

fn kept(text: &str) -> String {
    printable(text)
        .trim_end()
        .chars()
        .take(KEPT_CHARS)
        .collect()
}

impl Grading<'_> {
    fn record(&self, index: usize, mut result: SolutionResult) {
        self.solutions[index].put_origin_in(&mut result);
        self.journal
            .iter()
            .for_each(|journal| journal.note(index, &result));
        self.announce(index, result);
    }

    fn announce(&self, index: usize, result: SolutionResult) {
        if self.solutions.len() > 1 && !self.options.is_quiet {
            self.workers.tell(Event::Finished(&format!(
                "{}: {} {}",
                result.path, result.score, result.verdict
            )));
        }
        self.results.lock().unwrap().push((index, result));
    }

    fn scored(&self, solution: &Solution, tests: Vec<TestResult>) -> Result<SolutionResult> {
        let (problem, languages) = (self.problem, self.programs.languages());

        let language = languages.of(&solution.path);
        let is_source = solution
            .path
            .canonicalize()
            .is_ok_and(|real| languages.of(&real).is_some());
        let source = text::read_limited(&solution.path, 1 << 20)
            .ok_unless_fault()?
            .filter(|_| is_source);
        Ok(SolutionResult {
            path: shown(&solution.origin),
            location: location_of(&solution.origin, &self.root),
            student: solution.student.clone(),
            is_jurys: problem.is_jurys(&solution.path),
            language: language
                .map(|language| language.name.clone())
                .unwrap_or_default(),
            source: source
                .map(|bytes| kept(&text::decode(&bytes)))
                .unwrap_or_default(),
            ..self.scorer.scored(tests)?
        })
    }

    /// Suggests `judge calibrate` if a jury's solution is too slow on a subtask that it should
    /// pass.
    fn too_slow_for_the_jury(
        &self,
        solution: &Solution,
        result: &SolutionResult,
    ) -> Option<String> {
        let mut expectations = self.problem.expectations.iter();
        let passes = expectations
            .find(|expected| expected.path == solution.path)?
            .passes
            .as_ref()?;
        let is_slow = |subtask: &&SubtaskResult| {
            subtask.verdict == Verdict::Tle && passes.contains(&subtask.id)
        };
        let id = result.subtasks.iter().find(is_slow)?.id;
        Some(format!(
            "the jury has it pass subtask {id}; if this machine is slower than theirs, `judge \
             calibrate` fits the time limit to it"
        ))
    }
}
