//! The reference: the solution that answers new inputs, and the checks that it is held to.

use super::binaries::Binaries;
use super::counterexample::{SMALL_BYTES, try_case, weight};
use super::new_inputs::tests_of;
use super::reference_limits::{Flaw, ReferenceLimits};
use crate::compile::Program;
use crate::grade::{Case, OpenProblem, TestRunner, Timing, Unanswered};
use crate::problem::{AnswerKind, Checker, Problem};
use crate::sandbox::{Limits, MemoryFile, Stopper};
use crate::scoring::Verdict;
use crate::store::HashedFile;
use crate::testset::Test;
use crate::text::clipped;
use anyhow::Result;
use std::io::Read;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The reference gets up to this many times the time limit.
const TIME_FACTOR: u32 = 3;
/// The reference's memory under a short time limit, so that endless recursion ends soon too.
const SHORT_RUN_MEMORY: u64 = 128 << 20;
/// A test of at most this weight is a sample, which even a brute force must get right.
const SAMPLE_WEIGHT: usize = 30;
/// It takes this many tests to show what all answers look like.
const MANY_ANSWERS: usize = 10;

/// A count of inputs that could not be tried.
#[derive(Clone, Default)]
pub struct SkippedInputs {
    pub count: usize,
    /// Why the first was skipped, as the rest of a sentence about the program at fault.
    pub first_cause: String,
}

impl SkippedInputs {
    pub fn add(&mut self, cause: String) {
        if self.count == 0 {
            self.first_cause = cause;
        }
        self.count += 1;
    }
}

/// The reference's answer to a new input.
pub struct ReferenceAnswer {
    pub text: Vec<u8>,
    /// Whether the reference kept to the time limit.
    pub is_in_time: bool,
}

/// Why an answer of the reference cannot be used to blame a solution.
pub enum Objection {
    /// The reference failed when built with debug checks.
    Flawed { is_slow: bool, cause: String },
    /// The input seems to break a promise of the statement.
    Invalid(String),
}

/// Answers new inputs, and keeps track of where those answers can be trusted.
pub struct Reference<'a> {
    problem: &'a Problem,
    binaries: &'a Binaries,
    /// The searched subtask's tests that have answers, the smallest first.
    tests: Vec<&'a Test>,
    small_timeout: Duration,
    /// Whether the user gave it. It may then be a brute force, or wrong.
    pub is_users: bool,
    /// Whether inputs other than the problem's tests can be judged.
    pub can_answer: bool,
    pub limits: ReferenceLimits,
    pub unanswered: Mutex<SkippedInputs>,
}

impl<'a> Reference<'a> {
    /// `small_timeout` is the most CPU time that the reference gets for a small input.
    pub fn new(
        open: &OpenProblem<'a>,
        binaries: &'a Binaries,
        all_tests: &'a [Test],
        subtask: Option<usize>,
        small_timeout: Duration,
    ) -> Result<Reference<'a>> {
        let mut tests = tests_of(subtask, all_tests);
        tests.retain(|test| test.is_answered);
        tests.sort_by_key(|test| test.input.size);
        Ok(Reference {
            problem: open.problem(),
            binaries,
            tests,
            small_timeout,
            is_users: binaries.is_users_reference,
            can_answer: binaries.reference.is_some() || !open.new_input_needs_answer()?,
            limits: ReferenceLimits::default(),
            unanswered: Mutex::default(),
        })
    }

    /// Runs the reference on `input`. With no reference the answer is empty, if that will do.
    pub fn answer(
        &self,
        input: &HashedFile,
        checker_args: &[String],
        runner: &TestRunner,
        stopper: &Stopper,
    ) -> Result<Result<ReferenceAnswer, Unanswered>> {
        let (mut text, mut is_in_time) = (Vec::new(), true);
        if let Some(program) = &self.binaries.reference {
            let limits = self.run_limits(program, input, runner);
            match runner.answer(program, input, checker_args, limits, Some(stopper))? {
                Ok(mut answer) => {
                    answer.file.read_to_end(&mut text)?;
                    is_in_time = answer.is_in_time;
                }
                Err(why) => return Ok(Err(why)),
            }
        } else if !self.can_answer {
            let (cause, verdict) = ("is not there".into(), Verdict::Skip);
            return Ok(Err(Unanswered { cause, verdict }));
        }
        Ok(Ok(ReferenceAnswer { text, is_in_time }))
    }

    fn run_limits(&self, program: &Program, input: &HashedFile, runner: &TestRunner) -> Limits {
        // With an interactor or several passes, an input is fair only if the reference passes it.
        if self.problem.answer_kind() != AnswerKind::Output {
            return runner.limits(program, 0);
        }
        let timeout = match input.size <= SMALL_BYTES as u64 {
            true => self.small_timeout,
            false if self.is_users => self.small_timeout.max(self.problem.time_limit),
            false => Duration::MAX,
        };
        let mut limits = self.problem.helper_limits(0, 128 << 20);
        limits.cpu = (runner.time_limit(program) * TIME_FACTOR).min(timeout);
        limits.wall = limits.cpu * 2 + Duration::from_secs(1);
        if matches!(runner.timing, Timing::Fixed(_)) {
            limits.memory = SHORT_RUN_MEMORY;
        }
        limits
    }

    /// Whether the answers are outputs of the reference or its interactor, for a checker to read.
    fn has_real_answers(&self) -> bool {
        self.binaries.reference.is_some() && self.problem.answer_kind() != AnswerKind::None
    }

    /// Whether the checker gives the answer itself full marks. If not, no solution is to blame.
    pub fn is_accepted(&self, case: Case, runner: &TestRunner) -> Result<bool> {
        let is_checked =
            matches!(self.problem.checker, Checker::Program(_)) && self.has_real_answers();
        Ok(!is_checked || runner.check(case, &case.answer.open()?)?.verdict == Verdict::Ac)
    }

    /// Names the jury's other solutions that must agree with the reference on a doubtful input.
    pub fn second_opinions(&self) -> impl Iterator<Item = &String> {
        let checks = self.binaries.cross_checks.iter();
        let others = checks.filter(|check| !check.is_debug && !check.is_dismissed());
        others.map(|check| &check.name)
    }

    /// Runs the cross-checks on a case that a solution has failed, and returns the first objection.
    pub fn cross_check(
        &self,
        case: Case,
        is_doubtful: bool,
        runner: &TestRunner,
        stopper: &Stopper,
    ) -> Result<Option<Objection>> {
        if is_doubtful && self.is_unlike_answers(case.answer)? {
            let cause = "its answer is unlike any test's".into();
            return Ok(Some(Objection::Invalid(cause)));
        }
        for check in &self.binaries.cross_checks {
            let checks_users = check.is_debug && self.is_users;
            if (is_doubtful || checks_users)
                && !check.is_dismissed()
                && let Err(failure) = try_case(runner, &check.program, case, stopper)?
            {
                let (is_slow, cause) = (failure.exceeds_limit(), check.describe(&failure));
                if checks_users {
                    return Ok(Some(Objection::Flawed { is_slow, cause }));
                } else if !is_slow && check.passes(&self.tests, runner, stopper)? {
                    return Ok(Some(Objection::Invalid(format!("{} {cause}", check.name))));
                }
            }
        }
        Ok(None)
    }

    /// Whether many tests' answers all start with a digit and `answer` does not. It then most
    /// likely means "no solution", which the statement may rule out.
    fn is_unlike_answers(&self, answer: &HashedFile) -> Result<bool> {
        let starts_with_digit = |file: &HashedFile| -> Result<bool> {
            let mut start = Vec::new();
            file.open()?.take(64).read_to_end(&mut start)?;
            Ok(matches!(start.trim_ascii_start(), [b'0'..=b'9', ..]))
        };
        if self.tests.len() < MANY_ANSWERS || !self.has_real_answers() || starts_with_digit(answer)?
        {
            return Ok(false);
        }
        let mut answers = self.tests.iter().map(|test| &test.answer);
        answers.try_fold(true, |all, answer| Ok(all && starts_with_digit(answer)?))
    }

    /// Tries the user's reference on the tests for up to `time`, and each cross-check on the first.
    pub fn check_on_tests(
        &self,
        time: Duration,
        runner: &TestRunner,
        stopper: &Stopper,
    ) -> Result<()> {
        let (start, mut is_first_unanswered) = (Instant::now(), false);
        for (index, test) in self.tests.iter().enumerate() {
            if !self.is_users || start.elapsed() >= time {
                break;
            }
            match self.answer(&test.input, &test.checker_args, runner, stopper)? {
                _ if stopper.is_stopped() => {}
                Ok(answer) if self.check_answer(test, &answer.text, runner)? => continue,
                Ok(_) => {}
                Err(why) => {
                    is_first_unanswered = index == 0;
                    let cause = format!("{}, on test {}", why.cause, test.name);
                    self.unanswered.lock().unwrap().add(cause.clone());
                    let flaw = Flaw::of(why.verdict == Verdict::Tle, false);
                    self.limits.lower_for(&test.input.read()?, flaw, cause);
                }
            }
            break;
        }
        let first = self.tests.first();
        let Some(test) = first.filter(|test| test.input.size <= SMALL_BYTES as u64) else {
            return Ok(());
        };
        for check in &self.binaries.cross_checks {
            if !(check.is_debug && is_first_unanswered)
                && let Err(failure) = try_case(runner, &check.program, test.case(), stopper)?
                && !failure.exceeds_limit()
            {
                check.dismiss();
                if check.is_debug && self.is_users && failure.result.verdict == Verdict::Re {
                    let cause = format!(
                        "{}, already on test {}",
                        check.describe(&failure),
                        test.name
                    );
                    let max_weight = weight(&failure.input).max(SAMPLE_WEIGHT);
                    self.limits.lower_to(max_weight, cause);
                }
            }
        }
        Ok(())
    }

    /// Whether the reference's answer to a test is right. If not, only far smaller inputs are trusted.
    fn check_answer(&self, test: &Test, answer: &[u8], runner: &TestRunner) -> Result<bool> {
        let output = MemoryFile::new(answer)?.hashed.open()?;
        if !self.has_real_answers() || !runner.check(test.case(), &output)?.verdict.is_failure() {
            return Ok(true);
        }
        let [got, expected] =
            [answer, &test.answer.read()?].map(|text| clipped(text.trim_ascii(), 30));
        let prints = match self.problem.interactor() {
            Some(_) => "makes the interactor write",
            None => "prints",
        };
        let cause = format!(
            "{prints} `{got}` on test {}, whose answer is `{expected}`",
            test.name
        );
        match weight(&test.input.read()?) {
            ..=SAMPLE_WEIGHT => self.limits.lower_to(0, cause),
            weight => self.limits.lower_to(weight / 2, cause),
        }
        Ok(false)
    }
}
