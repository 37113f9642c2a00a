//! Deciding whether a new input is a fair one on which the solution fails.

use super::found::{Found, SMALL_BYTES};
use super::oracle::{JudgeFault, Oracle};
use super::reference_limits::{Flaw, Trust};
use super::witness::CrossCheck;
use crate::grade::Timing;
use crate::grade::{BuiltSolution, Case, TestRunner};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::store::HashedFile;
use crate::testset::{Test, Validation};
use anyhow::Result;
use std::io::Read;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const MANY_ANSWERS: usize = 10;
const ANSWER_GLANCE: u64 = 64;

pub enum Finding {
    Fails(Box<Found>),
    /// In so many milliseconds.
    Passes(f64),
    /// For this reason.
    Invalid(String),
    /// It has no answer that can be trusted.
    Unknown,
}

/// How often something has happened, and how it did the first time.
#[derive(Clone, Default)]
pub struct Tally {
    pub count: usize,
    pub first: String,
}

impl Tally {
    pub fn add(&mut self, how: String) {
        if self.count == 0 {
            self.first = how;
        }
        self.count += 1;
    }
}

/// What examining has taught, over a whole search.
#[derive(Default)]
pub struct SearchState {
    pub trust: Trust,
    pub unanswered: Mutex<Tally>,
    /// The time that validating has taken and how often, and the same for trying the solution.
    costs: Mutex<[(Duration, u32); 2]>,
}

#[derive(Clone, Copy)]
pub struct Examiner<'a> {
    pub oracle: Oracle<'a>,
    pub validation: &'a Validation<'a>,
    pub solution: &'a BuiltSolution,
    pub tests: &'a [Test],
    pub subtask: Option<usize>,
    pub witnesses: &'a [CrossCheck],
    /// With a short time limit, for inputs that may not be valid.
    pub hasty: Option<&'a TestRunner<'a>>,
    /// Whether the reference is the user's own, and may be a brute force.
    pub doubts_reference: bool,
    /// The most time that the reference gets for a small input.
    pub patience: Duration,
    pub experience: &'a SearchState,
}

/// An input, and what is known of it beforehand.
#[derive(Clone, Copy)]
pub struct Candidate<'c> {
    pub input: &'c [u8],
    /// Whether it was drawn or shrunk with no stated description. It may then break a promise of
    /// the statement that no validator checks, such as that there is an answer.
    pub is_doubtful: bool,
    /// Those of the test that it comes from.
    pub checker_args: Option<&'c [String]>,
}

impl Examiner<'_> {
    pub fn examine(&self, candidate: Candidate) -> Result<Finding> {
        let trust = &self.experience.trust;
        if !trust.covers(candidate.input) {
            return Ok(Finding::Unknown);
        }
        if let Some(time) = self.screen(candidate)? {
            return Ok(Finding::Passes(time));
        }
        let home = self.timed(0, || {
            self.validation
                .home(candidate.input, self.subtask, Some(self.oracle.stopper))
        })?;
        let subtask = match home {
            Ok(subtask) => subtask,
            Err(violation) => return Ok(Finding::Invalid(violation.to_string())),
        };
        let problem = self.oracle.problem;
        match self.try_valid(
            candidate,
            candidate.checker_args.unwrap_or(self.checker_args(subtask)),
        ) {
            // A checker may well fail on an input that only seems valid.
            Err(error) if error.is::<JudgeFault>() && problem.input.is_none() => {
                Ok(self.unanswered(format!("left the checker failing: {error}")))
            }
            finding => finding,
        }
    }

    pub fn time_limit(&self) -> Duration {
        match self.solution {
            BuiltSolution::Program(program) => self.oracle.runner.time_limit(program),
            BuiltSolution::Outputs(_) => self.oracle.problem.time_limit,
        }
    }

    fn checker_args(&self, subtask: usize) -> &[String] {
        let test = self
            .tests
            .iter()
            .rfind(|test| test.subtasks.contains(&subtask));
        test.map_or(
            &self.oracle.problem.subtasks[subtask].checker_args,
            |test| &test.checker_args,
        )
    }

    fn timed<T>(&self, cost: usize, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        let (time, count) = &mut self.experience.costs.lock().unwrap()[cost];
        (*time, *count) = (*time + start.elapsed(), *count + 1);
        result
    }

    /// An input that the solution passes need not be valid. So where validators are the slower
    /// part, the solution is tried first, in haste. Returns its time if it passes.
    fn screen(&self, candidate: Candidate) -> Result<Option<f64>> {
        let problem = self.oracle.problem;
        let [validating, trying] = self
            .experience
            .costs
            .lock()
            .unwrap()
            .map(|(time, count)| time.checked_div(count));
        let is_worth_it = validating
            .zip(trying)
            .is_none_or(|(validating, trying)| validating > trying);
        let Some(runner) = self.hasty.filter(|_| {
            is_worth_it && !problem.validators.is_empty() && candidate.input.len() <= SMALL_BYTES
        }) else {
            return Ok(None);
        };
        let oracle = Oracle {
            runner,
            ..self.oracle
        };
        let checker_args = candidate
            .checker_args
            .unwrap_or(self.checker_args(self.subtask.unwrap_or(problem.subtasks.len() - 1)));
        self.timed(1, || {
            let input = &MemoryFile::new(candidate.input)?.hashed;
            let Ok(answer) = oracle.answer(
                input,
                checker_args,
                match runner.timing {
                    Timing::Fixed(limit) => limit,
                    _ => self.patience,
                },
            )?
            else {
                return Ok(None);
            };
            let answer = &MemoryFile::new(&answer.text)?.hashed;
            let result = runner
                .judge(
                    self.solution,
                    Case::new(input, answer, checker_args),
                    Some(oracle.stopper),
                )?
                .result;
            Ok((result.verdict == Verdict::Ac).then_some(result.cpu_ms))
        })
    }

    /// How long the reference may take to answer.
    pub(super) fn patience_for(&self, input: &[u8]) -> Duration {
        match input.len() <= SMALL_BYTES {
            true => self.patience,
            false if self.doubts_reference => self.patience.max(self.oracle.problem.time_limit),
            false => Duration::MAX,
        }
    }

    fn try_valid(&self, candidate: Candidate, checker_args: &[String]) -> Result<Finding> {
        let (oracle, text) = (self.oracle, candidate.input);
        let input = MemoryFile::new(text)?;
        let patience = self.patience_for(text);
        let answer = match oracle.answer(&input.hashed, checker_args, patience)? {
            Ok(answer) => answer,
            Err(none) => {
                return Ok(self.flawed(candidate, none.was_slow, none.cause));
            }
        };
        let expected = MemoryFile::new(&answer.text)?;
        let case = Case::new(&input.hashed, &expected.hashed, checker_args);
        let found = match oracle.try_case(self.solution, case)? {
            _ if oracle.stopper.is_stopped() => return Ok(Finding::Unknown),
            Ok(time) => return Ok(Finding::Passes(time)),
            Err(found) => found,
        };
        if found.result.verdict == Verdict::Tle && !answer.is_in_time && !self.doubts_reference {
            return Ok(self.unanswered("was over the time limit itself".into()));
        } else if !oracle.accepts_own_answer(case)? {
            return Ok(self.unanswered("did not get full marks from the checker itself".into()));
        }
        Ok(self
            .objection(candidate, case)?
            .unwrap_or(Finding::Fails(found)))
    }

    /// What it comes to if a witness does not bear out the answer.
    fn objection(&self, candidate: Candidate, case: Case) -> Result<Option<Finding>> {
        if candidate.is_doubtful && self.is_unlike_answers(case.answer)? {
            return Ok(Some(Finding::Invalid(
                "its answer is unlike any test's".into(),
            )));
        }
        let is_called = |witness: &&CrossCheck| {
            !witness.is_dismissed.load(Relaxed)
                && (candidate.is_doubtful || witness.is_debug && self.doubts_reference)
        };
        for witness in self.witnesses.iter().filter(is_called) {
            let verdict = self.oracle.try_case(&witness.program, case)?;
            let Err(failure) = verdict else { continue };
            let is_slow = failure.is_costly();
            if witness.is_debug && self.doubts_reference {
                return Ok(Some(self.flawed(
                    candidate,
                    is_slow,
                    witness.complaint(&failure),
                )));
            } else if !is_slow && self.is_sound(witness)? {
                return Ok(Some(Finding::Invalid(format!(
                    "{} {}",
                    witness.name,
                    witness.complaint(&failure)
                ))));
            }
        }
        Ok(self.oracle.stopper.is_stopped().then_some(Finding::Unknown))
    }

    /// Where many tests all have numbers from 0 up for answers, anything else says "no solution".
    fn is_unlike_answers(&self, answer: &HashedFile) -> Result<bool> {
        let starts_with_digit = |file: &HashedFile| -> Result<bool> {
            let mut start = Vec::new();
            file.open()?.take(ANSWER_GLANCE).read_to_end(&mut start)?;
            Ok(start
                .trim_ascii_start()
                .first()
                .is_some_and(u8::is_ascii_digit))
        };
        let answered: Vec<&Test> = self.tests.iter().filter(|test| test.is_answered).collect();
        if answered.len() < MANY_ANSWERS
            || !self.oracle.problem.needs_answers()
            || starts_with_digit(answer)?
        {
            return Ok(false);
        }
        answered.iter().try_fold(
            true,
            |all, test| Ok(all && starts_with_digit(&test.answer)?),
        )
    }

    fn flawed(&self, candidate: Candidate, is_slow: bool, cause: String) -> Finding {
        let flaw = match candidate.is_doubtful && self.oracle.problem.validators.is_empty() {
            _ if is_slow => Flaw::Slow,
            true => Flaw::MaybeBroken,
            false => Flaw::Broken,
        };
        if self.doubts_reference && !self.oracle.stopper.is_stopped() {
            self.experience
                .trust
                .note(candidate.input, flaw, cause.clone());
        }
        self.unanswered(cause)
    }

    pub(super) fn unanswered(&self, cause: String) -> Finding {
        if !self.oracle.stopper.is_stopped() {
            self.experience.unanswered.lock().unwrap().add(cause);
        }
        Finding::Unknown
    }
}
