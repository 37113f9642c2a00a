//! From solutions and tests to a `Report`: building, having the runs scheduled, and scoring.

use super::explain::{self, Explainer};
use super::journal::Journal;
use super::jury::{Contestant, Jury};
use super::outputs::Outputs;
use super::results::*;
use super::solutions::Solution;
use super::tally::{self, Tally};
use super::{Options, conditions, schedule};
use crate::compile::{CompileError, Target};
use crate::host::Host;
use crate::problem::workspace::root_for;
use crate::problem::{Problem, Programs, Task};
use crate::progress::{Event, Workers, joined};
use crate::sandbox::Interrupted;
use crate::scoring::Verdict;
use crate::store::Store;
use crate::testset::{self, Maker, Selection, TestSet};
use crate::text::{self, counted, printable, shown};
use anyhow::Result;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

/// Of a source, and of a compiler's messages, a report keeps this much.
const KEPT_CHARS: usize = 64 * 1024;

pub struct Grader<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    host: &'a Host,
    jury: Jury<'a>,
}

impl<'a> Grader<'a> {
    pub fn new(problem: &'a Problem, programs: &'a Programs<'a>, host: &'a Host) -> Grader<'a> {
        Grader {
            problem,
            programs,
            host,
            jury: Jury::new(problem, programs, &host.sandbox),
        }
    }

    /// One that allows every solution this time, whatever the problem says.
    pub fn with_time_limit(&self, time_limit: Duration) -> Grader<'a> {
        let mut grader = Grader::new(self.problem, self.programs, self.host);
        grader.jury.time_limit = Some(time_limit);
        grader
    }

    /// One that multiplies the problem's time limits by this, in place of this machine's factor.
    pub fn with_time_factor(&self, factor: f64) -> Grader<'a> {
        let mut grader = Grader::new(self.problem, self.programs, self.host);
        grader.jury.time_factor = factor;
        grader
    }

    /// Collects the tests and grades the solutions on them.
    pub fn grade(
        &self,
        solutions: &[Solution],
        selection: &Selection,
        options: Options,
    ) -> Result<Report> {
        let (
            Grader {
                problem, programs, ..
            },
            Host { store, workers, .. },
        ) = (self, self.host);
        let first = solutions.first().filter(|_| {
            workers.count > 1 && !options.remembers && !matches!(problem.task, Task::OutputOnly)
        });
        // The first solution and the checker compile while the tests are made.
        let (set, built) = std::thread::scope(|scope| {
            let built =
                first.map(|solution| scope.spawn(|| build(programs, solution, options.debug)));
            let set = Maker::new(problem, programs, store, workers)
                .and_then(|maker| maker.collect(selection));
            if set.is_ok() {
                problem
                    .judging_helpers()
                    .for_each(|helper| drop(programs.helper(&helper.path)));
            }
            (set, built.map(joined))
        });
        let mut report = self.grade_with(solutions, &set?, options, built)?;
        let chosen = [
            (selection.subtask.is_some(), "--subtask"),
            (!selection.names.is_empty(), "--test"),
            (selection.folder.is_some(), "--tests"),
            (options.debug, "--debug"),
        ];
        report.selection = chosen
            .into_iter()
            .filter(|(is_given, _)| *is_given)
            .map(|(_, option)| option.to_owned())
            .collect();
        Ok(report)
    }

    pub fn grade_on(
        &self,
        solutions: &[Solution],
        set: &TestSet,
        options: Options,
    ) -> Result<Report> {
        self.grade_with(solutions, set, options, None)
    }

    fn grade_with(
        &self,
        solutions: &[Solution],
        set: &TestSet,
        options: Options,
        first_built: Option<Result<Contestant>>,
    ) -> Result<Report> {
        let (
            Grader {
                problem,
                programs,
                jury,
                ..
            },
            Host {
                store,
                workers,
                sandbox,
            },
        ) = (self, self.host);
        let name = format!(
            "grading {} on {}",
            counted(solutions.len(), "solution"),
            counted(set.tests.len(), "test")
        );
        workers.tell(Event::Stage {
            name: &name,
            steps: solutions.len() * set.tests.len(),
        });
        let root = root_for(&problem.folder);
        let scheme = &testset::scheme(problem, set)?;
        let tally = &Tally {
            problem,
            programs,
            set,
            scheme,
        };
        let (conditions, subtask_conditions) = conditions::of(problem, set, scheme, store);
        let journal = Journal::open(problem, store, jury, solutions, (set, &conditions), options);
        let grading = Grading {
            journal,
            tally,
            problem,
            programs,
            jury,
            store,
            workers,
            solutions,
            set,
            options,
            root,
            first_built: Mutex::new(first_built),
            results: Mutex::default(),
        };
        schedule::run(jury, store, workers, scheme, set, options.policy, &grading)?;
        grading.journal.iter().for_each(Journal::close);
        let mut results = grading.results.into_inner().unwrap();
        results.sort_by_key(|(index, _)| *index);
        let protection = sandbox.protection();
        Ok(Report {
            format: FORMAT,
            problem: problem.name.clone(),
            max_score: tally::max_score(problem, &set.subtasks),
            scale: tally::scale(problem),
            caveats: problem.caveats.clone(),
            notes: Vec::new(),
            left_out: Vec::new(),
            copies: Vec::new(),
            is_loose: problem.loose_tests.is_some(),
            title: problem.title.clone(),
            date: format!("{:.3}", jiff::Timestamp::now()),
            memory_limit_kib: problem.memory_limit >> 10,
            sandbox: Some(SandboxState {
                landlock: protection.landlock,
                seccomp: protection.seccomp,
            }),
            conditions,
            subtask_conditions,
            selection: Vec::new(),
            shard: None,
            solutions: results.into_iter().map(|(_, result)| result).collect(),
        })
    }
}

fn build(programs: &Programs, solution: &Solution, debug: bool) -> Result<Contestant> {
    Ok(programs
        .build(&Target {
            debug,
            ..solution.target()
        })?
        .into())
}

/// One run over many solutions, as the scheduler sees it.
struct Grading<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    jury: &'a Jury<'a>,
    store: &'a Store,
    workers: &'a Workers,
    solutions: &'a [Solution],
    set: &'a TestSet,
    options: Options,
    root: PathBuf,
    tally: &'a Tally<'a>,
    journal: Option<Journal<'a>>,
    first_built: Mutex<Option<Result<Contestant>>>,
    results: Mutex<Vec<(usize, SolutionResult)>>,
}

impl schedule::Entrants for Grading<'_> {
    fn count(&self) -> usize {
        self.solutions.len()
    }

    fn enter(&self, index: usize) -> Result<Option<Contestant>> {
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
            Task::OutputOnly => {
                Outputs::read(self.store, &solution.path, &self.set.tests).map(Contestant::Outputs)
            }
            _ => build(programs, solution, self.options.debug),
        }) {
            Ok(contestant) => return Ok(Some(contestant)),
            Err(error) if error.is::<Interrupted>() => return Err(error),
            Err(error) => error,
        };
        let verdict = if error.is::<CompileError>() {
            Verdict::Ce
        } else {
            Verdict::Je
        };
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
                ..result
            },
        );
        Ok(None)
    }

    fn finish(
        &self,
        index: usize,
        contestant: &Contestant,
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
            let Grading {
                problem,
                programs,
                jury,
                store,
                workers,
                ..
            } = *self;
            let explainer = Explainer {
                problem,
                programs,
                jury,
                store,
                workers,
            };
            let mut failure = Failure {
                test: test.name.clone(),
                subtask,
                ..explainer.failure(contestant, test.case(), in_full)?
            };
            if let (Contestant::Program(program), true, Verdict::Re) =
                (contestant, self.options.debug, verdict)
            {
                failure.debug = Some(explain::diagnosis(program, &result.tests[at].message));
            }
            result.failure = Some(failure);
        }
        match contestant {
            Contestant::Program(program) => {
                result.time_limit_ms = self.jury.time_limit(program).as_secs_f64() * 1000.0;
                if result.message.is_empty() {
                    result.message = kept(&program.facts.warnings);
                }
                let own_limit = self.problem.time_limit_for(program.language());
                result.contest_time_limit_ms =
                    (self.jury.time_factor != 1.0).then_some(own_limit.as_secs_f64() * 1000.0);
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
            Contestant::Outputs(outputs) => result.notes.extend(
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
            .ok()
            .filter(|_| is_source);
        Ok(SolutionResult {
            path: shown(&solution.origin),
            location: solution
                .origin
                .strip_prefix(&self.root)
                .unwrap_or(&solution.origin)
                .to_string_lossy()
                .into_owned(),
            student: solution.student.clone(),
            is_jurys: problem.is_jurys(&solution.path),
            language: language
                .map(|language| language.name.clone())
                .unwrap_or_default(),
            source: source
                .map(|bytes| kept(&text::decode(&bytes)))
                .unwrap_or_default(),
            ..self.tally.scored(tests)?
        })
    }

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
