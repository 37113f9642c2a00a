//! Answering an input that has no answer yet, and judging a solution by that answer.

use super::found::Found;
use crate::grade::Timing;
use crate::grade::{BuiltSolution, Case, TestRunner};
use crate::problem::{Checker, Problem, Programs, SolutionRun};
use crate::sandbox::{Ending, Limit, MemoryFile, Stopper};
use crate::scoring::Verdict;
use crate::store::HashedFile;
use anyhow::Result;
use std::io::{Read, Seek};
use std::time::Duration;

/// The solution that is trusted gets this many times its time limit.
const REFERENCE_TIME_FACTOR: u32 = 3;
/// Under a short time limit: endless recursion then ends soon too.
const HASTY_MEMORY: u64 = 128 << 20;
const KEPT_OUTPUT_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub problem: &'a Problem,
    pub programs: &'a Programs<'a>,
    pub runner: &'a TestRunner<'a>,
    pub reference: Option<&'a BuiltSolution>,
    pub stopper: &'a Stopper,
}

pub struct Answer {
    pub text: Vec<u8>,
    /// Whether the reference kept to the time limit.
    pub is_in_time: bool,
}

/// Why the reference gave no answer, as the rest of a sentence about it.
pub struct Unanswered {
    pub cause: String,
    pub was_slow: bool,
}

/// A checker or an interactor has failed.
#[derive(Debug)]
pub struct JudgeFault(String);

impl std::fmt::Display for JudgeFault {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for JudgeFault {}

impl Oracle<'_> {
    /// Whether it can judge inputs other than the problem's own tests.
    pub fn can_answer(&self) -> bool {
        self.reference.is_some() || !self.problem.needs_answers()
    }

    /// The reference gets no more than `patience`.
    pub fn answer(
        &self,
        input: &HashedFile,
        checker_args: &[String],
        patience: Duration,
    ) -> Result<Result<Answer, Unanswered>> {
        let nothing = Answer {
            text: Vec::new(),
            is_in_time: true,
        };
        let Some(reference @ BuiltSolution::Program(program)) = self.reference else {
            let cause = "is not there".into();
            return Ok(self.can_answer().then_some(nothing).ok_or(Unanswered {
                cause,
                was_slow: false,
            }));
        };
        if !self.problem.needs_answers() {
            // An interactor needs no answer, but an input is fair only if the reference passes it.
            let answer = &MemoryFile::new(b"")?.hashed;
            let case = Case::new(input, answer, checker_args);
            let result = self
                .runner
                .judge(reference, case, Some(self.stopper))?
                .result;
            return Ok((result.verdict == Verdict::Ac)
                .then_some(nothing)
                .ok_or(Unanswered {
                    cause: format!("got {}: {}", result.verdict, result.message),
                    was_slow: result.verdict == Verdict::Tle,
                }));
        }
        let (time_limit, mut limits) = (
            self.runner.time_limit(program),
            self.problem.helper_limits(0, 128 << 20),
        );
        limits.cpu = (time_limit * REFERENCE_TIME_FACTOR).min(patience);
        if matches!(self.runner.timing, Timing::Fixed(_)) {
            limits.memory = HASTY_MEMORY;
        }
        limits.wall = limits.cpu * 2 + Duration::from_secs(1);
        Ok(
            match self
                .programs
                .run_solution(program, input, limits, Some(self.stopper))?
            {
                SolutionRun {
                    outcome,
                    output: Some(mut output),
                    ..
                } if outcome.succeeded() => {
                    let mut text = Vec::new();
                    output.read_to_end(&mut text)?;
                    Ok(Answer {
                        text,
                        is_in_time: outcome.cpu <= time_limit,
                    })
                }
                SolutionRun { outcome, .. } => Err(Unanswered {
                    cause: program.failure(&outcome, &limits),
                    was_slow: matches!(outcome.ending, Ending::Exceeded(Limit::Cpu | Limit::Wall)),
                }),
            },
        )
    }

    /// Whether the checker gives the answer itself full marks. If not, no solution is to blame.
    pub fn accepts_own_answer(&self, case: Case) -> Result<bool> {
        let is_checked =
            matches!(self.problem.checker, Checker::Program(_)) && self.problem.needs_answers();
        Ok(!is_checked || self.runner.check(case, &case.answer.open()?)?.verdict == Verdict::Ac)
    }

    /// The failure, or else the milliseconds that the solution took. Fails with a `JudgeFault` on
    /// JE.
    pub fn try_case(
        &self,
        solution: &BuiltSolution,
        case: Case,
    ) -> Result<Result<f64, Box<Found>>> {
        let judged = self.runner.judge(solution, case, Some(self.stopper))?;
        if judged.result.verdict == Verdict::Je {
            return Err(JudgeFault(judged.result.message).into());
        } else if !judged.result.verdict.is_failure() {
            return Ok(Ok(judged.result.cpu_ms));
        }
        let mut got = Vec::new();
        if let Some(mut output) = judged.output {
            output.rewind()?;
            output.take(KEPT_OUTPUT_BYTES).read_to_end(&mut got)?;
        }
        Ok(Err(Box::new(Found {
            input: case.input.read()?,
            expected: case.answer.read()?,
            got,
            result: judged.result,
            checker_args: case.checker_args.to_vec(),
        })))
    }
}
