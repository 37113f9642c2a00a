//! Deciding whether a new input is valid, has an answer that can be trusted, and fails the solution.

use super::counterexample::{Counterexample, HelperFailed, SMALL_BYTES, try_case};
use super::reference::{Objection, Reference};
use super::reference_limits::Flaw;
use crate::grade::{BuiltSolution, Case, OpenProblem, TestRunner, Timing};
use crate::sandbox::{MemoryFile, Stopper};
use crate::scoring::Verdict;
use crate::testset::Validation;
use anyhow::Result;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Far more time than a small input needs, in any language.
const SHORT_LIMIT: Duration = Duration::from_millis(300);

/// A new input, and what is known of it beforehand.
#[derive(Clone, Copy)]
pub struct Candidate<'c> {
    pub input: &'c [u8],
    /// Whether it was drawn or shrunk with no stated description. It may then break a promise of
    /// the statement that no validator checks, such as that there is an answer.
    pub is_doubtful: bool,
    /// The checker's arguments on the test that it comes from. Otherwise its subtask decides.
    pub checker_args: Option<&'c [String]>,
}

/// What came of trying a solution on a new input.
pub enum Examination {
    Fails(Box<Counterexample>),
    /// The solution passed, in this many milliseconds.
    Passes(f64),
    /// The input is not valid, for this reason.
    Invalid(String),
    /// The input has no answer that can be trusted, or the runs were stopped.
    Unknown,
}

/// Judges one solution on new inputs. Searching, shrinking and mutants all go through it.
pub struct Examiner<'a> {
    pub open: &'a OpenProblem<'a>,
    pub reference: &'a Reference<'a>,
    pub solution: &'a BuiltSolution,
    pub subtask: Option<usize>,
    /// Runs under the problem's time limit.
    pub runner: TestRunner<'a>,
    /// Runs under a short time limit, for small inputs.
    pub short_runner: TestRunner<'a>,
    /// Whether to `screen` inputs. Which inputs are found invalid then depends on the clock.
    pub may_screen: bool,
    /// Whether shrinking reports each step.
    pub shows_progress: bool,
    validation: Validation<'a>,
    validating: MeanTime,
    screening: MeanTime,
}

impl<'a> Examiner<'a> {
    pub fn new(
        open: &'a OpenProblem<'a>,
        reference: &'a Reference<'a>,
        solution: &'a BuiltSolution,
        subtask: Option<usize>,
    ) -> Result<Examiner<'a>> {
        let short = Timing::Fixed(SHORT_LIMIT.min(open.problem().time_limit));
        Ok(Examiner {
            open,
            reference,
            solution,
            subtask,
            runner: open.runner(),
            short_runner: open.runner().with_timing(short),
            may_screen: !open.problem().validators.is_empty(),
            shows_progress: true,
            validation: open.validation()?,
            validating: MeanTime::default(),
            screening: MeanTime::default(),
        })
    }

    /// Validates an input, has the reference answer it, and judges the solution with `runner`.
    pub fn examine(
        &self,
        candidate: Candidate,
        runner: &TestRunner,
        stopper: &Stopper,
    ) -> Result<Examination> {
        if !self.reference.limits.allow(candidate.input) {
            return Ok(Examination::Unknown);
        } else if runner.timing == self.runner.timing
            && self.is_worth_screening(candidate.input)
            && let Some(time) = self.screening.measure(|| self.screen(candidate, stopper))?
        {
            return Ok(Examination::Passes(time));
        }
        let validate = || (self.validation).home(candidate.input, self.subtask, Some(stopper));
        let checker_args = match self.validating.measure(validate)? {
            Ok(subtask) => self.checker_args(candidate, subtask),
            Err(violation) => return Ok(Examination::Invalid(violation.to_string())),
        };
        match self.judge_valid(candidate, checker_args, runner, stopper) {
            // A checker may well fail on an input that only seems valid.
            Err(error) if error.is::<HelperFailed>() && self.open.problem().input.is_none() => {
                Ok(self.skip(format!("left the checker failing: {error}"), stopper))
            }
            Ok(_) if stopper.is_stopped() => Ok(Examination::Unknown),
            examination => examination,
        }
    }

    fn checker_args<'c>(&'c self, candidate: Candidate<'c>, subtask: usize) -> &'c [String] {
        (candidate.checker_args).unwrap_or_else(|| self.open.checker_args(subtask))
    }

    fn is_worth_screening(&self, input: &[u8]) -> bool {
        let times = self.validating.get().zip(self.screening.get());
        let is_faster = times.is_none_or(|(validating, screening)| screening < validating);
        self.may_screen && is_faster && input.len() <= SMALL_BYTES
    }

    /// Tries the solution before the input is validated, and returns its time if it passes.
    ///
    /// An input that the solution passes need not be valid, so this saves runs of a slow validator.
    fn screen(&self, candidate: Candidate, stopper: &Stopper) -> Result<Option<f64>> {
        let last = self.open.problem().subtasks.len() - 1;
        let checker_args = self.checker_args(candidate, self.subtask.unwrap_or(last));
        let (input, runner) = (
            &MemoryFile::new(candidate.input)?.hashed,
            &self.short_runner,
        );
        let answer = self.reference.answer(input, checker_args, runner, stopper);
        let Ok(answer) = answer? else { return Ok(None) };
        let answer = &MemoryFile::new(&answer.text)?.hashed;
        let case = Case::new(input, answer, checker_args);
        let result = runner.judge(self.solution, case, Some(stopper))?.result;
        Ok((result.verdict == Verdict::Ac).then_some(result.cpu_ms))
    }

    /// Judges the solution on a valid input. A failure counts only if the answer holds up.
    fn judge_valid(
        &self,
        candidate: Candidate,
        checker_args: &[String],
        runner: &TestRunner,
        stopper: &Stopper,
    ) -> Result<Examination> {
        let reference = self.reference;
        let flawed = |is_slow, cause: String| {
            if reference.is_users && !stopper.is_stopped() {
                let is_guessed = candidate.is_doubtful && !self.validation.can_tell();
                let flaw = Flaw::of(is_slow, is_guessed);
                (reference.limits).lower_for(candidate.input, flaw, cause.clone());
            }
            self.skip(cause, stopper)
        };
        let input = &MemoryFile::new(candidate.input)?.hashed;
        let answer = match reference.answer(input, checker_args, runner, stopper)? {
            Ok(answer) => answer,
            Err(why) => return Ok(flawed(why.verdict == Verdict::Tle, why.cause)),
        };
        let expected = &MemoryFile::new(&answer.text)?.hashed;
        let case = Case::new(input, expected, checker_args);
        let failure = match try_case(runner, self.solution, case, stopper)? {
            Ok(time) => return Ok(Examination::Passes(time)),
            Err(failure) => failure,
        };
        if failure.result.verdict == Verdict::Tle && !answer.is_in_time && !reference.is_users {
            return Ok(self.skip("was over the time limit itself", stopper));
        } else if !reference.is_accepted(case, runner)? {
            return Ok(self.skip("did not get full marks from the checker itself", stopper));
        }
        let objection = reference.cross_check(case, candidate.is_doubtful, runner, stopper)?;
        Ok(match objection {
            Some(Objection::Flawed { is_slow, cause }) => flawed(is_slow, cause),
            Some(Objection::Invalid(cause)) => Examination::Invalid(cause),
            None => Examination::Fails(failure),
        })
    }

    /// Counts an input to which the reference gave no usable answer.
    fn skip(&self, cause: impl Into<String>, stopper: &Stopper) -> Examination {
        if !stopper.is_stopped() {
            self.reference.unanswered.lock().unwrap().add(cause.into());
        }
        Examination::Unknown
    }
}

/// The mean time that a step has taken, from its total time and its count.
#[derive(Default)]
struct MeanTime(Mutex<(Duration, u32)>);

impl MeanTime {
    fn measure<T>(&self, step: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), step());
        let (total, count) = &mut *self.0.lock().unwrap();
        (*total, *count) = (*total + start.elapsed(), *count + 1);
        result
    }

    fn get(&self) -> Option<Duration> {
        let (total, count) = *self.0.lock().unwrap();
        total.checked_div(count)
    }
}
