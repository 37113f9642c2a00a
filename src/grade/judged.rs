//! The input to judging one test (`Case`), and its results (`CheckResult`, `Judged`).

use super::feedback::Feedback;
use super::results::TestResult;
use crate::compile::Program;
use crate::fault::Cause;
use crate::sandbox::ulimit::Ulimit;
use crate::sandbox::{Ending, Limit, Limits, Outcome, machine};
use crate::scoring::Verdict;
use crate::store::HashedFile;
use crate::testset::Test;
use crate::text::byte_size;
use anyhow::{Result, bail};
use std::fs::File;
use std::time::Duration;

/// An input, with what is needed to judge an output for it.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub input: &'a HashedFile,
    pub answer: &'a HashedFile,
    pub checker_args: &'a [String],
    /// The files that a multi-pass helper keeps from one pass to the next.
    pub(super) feedback: Option<&'a Feedback>,
    /// Whether the interactor's output is to become the answer, and so is not checked.
    pub(super) is_being_answered: bool,
}

impl<'a> Case<'a> {
    pub fn new(
        input: &'a HashedFile,
        answer: &'a HashedFile,
        checker_args: &'a [String],
    ) -> Case<'a> {
        Case {
            input,
            answer,
            checker_args,
            feedback: None,
            is_being_answered: false,
        }
    }
}

impl Test {
    pub fn case(&self) -> Case<'_> {
        Case::new(&self.input, &self.answer, &self.checker_args)
    }
}

/// A test's result, with the output that was judged.
pub struct Judged {
    /// The name is left empty. The verdict is `SKIP` if the run was stopped.
    pub result: TestResult,
    pub doubt: TleDoubt,
    pub output: Option<File>,
}

/// How likely it is that other programs running at the same time caused a TLE.
#[derive(Clone, Copy, PartialEq)]
pub enum TleDoubt {
    None,
    /// It was stopped, so nobody knows how long it would have taken.
    Some,
    /// It finished just over the limit, or was kept waiting for a core.
    Strong,
}

/// A checker's or an interactor's verdict on one output.
#[derive(Clone, Debug)]
pub struct CheckResult {
    pub verdict: Verdict,
    pub outcome: f64,
    /// Points on the helper's own scale, which the problem's groups turn into a score.
    pub points: Option<f64>,
    pub message: String,
    /// Whether the helper exceeded one of its own limits.
    pub has_hung: bool,
}

impl CheckResult {
    pub fn scored(outcome: f64, message: impl Into<String>) -> CheckResult {
        let verdict = [Verdict::Wa, Verdict::Pa, Verdict::Ac]
            [usize::from(outcome > 0.0) + usize::from(outcome >= 1.0)];
        CheckResult {
            verdict,
            outcome,
            points: None,
            message: message.into(),
            has_hung: false,
        }
    }

    /// Makes the result of a valid output. It is `PA` and not `WA`, even if it earns nothing.
    pub fn accepted(outcome: f64, message: String) -> CheckResult {
        let verdict = if outcome >= 1.0 {
            Verdict::Ac
        } else {
            Verdict::Pa
        };
        CheckResult {
            verdict,
            ..CheckResult::scored(outcome, message)
        }
    }

    pub fn failed(verdict: Verdict, message: impl Into<String>) -> CheckResult {
        CheckResult {
            verdict,
            outcome: 0.0,
            points: None,
            message: message.into(),
            has_hung: false,
        }
    }
}

impl From<CheckResult> for Judged {
    fn from(check_result: CheckResult) -> Judged {
        let CheckResult {
            verdict,
            outcome,
            points,
            message,
            ..
        } = check_result;
        Judged {
            result: TestResult {
                verdict,
                outcome,
                points,
                message,
                ..TestResult::default()
            },
            doubt: TleDoubt::None,
            output: None,
        }
    }
}

impl Judged {
    /// Adds a line to the message of a failure.
    pub fn remark(&mut self, remark: &str) {
        if self.result.verdict.is_failure() {
            let message = format!("{}\n({remark})", self.result.message);
            self.result.message = message.trim_start().to_owned();
        }
    }

    /// Adds the solution's time, memory and standard error. Fails if a `ulimit` made it fail.
    pub fn of_run(
        mut self,
        program: &Program,
        outcome: &Outcome,
        limits: &Limits,
    ) -> Result<Judged> {
        self.result.stderr = program.stderr_text(outcome);
        if self.result.verdict != Verdict::Re && program.has_lost_a_thread(&self.result.stderr) {
            self.remark("one of its threads died of an error, which is on standard error");
            if self.result.verdict == Verdict::Wa && program.is_out_of_memory(&self.result.stderr) {
                let message = format!(
                    "one of its threads ran out of memory; the limit is {}",
                    byte_size(limits.memory)
                );
                (
                    self.result.verdict,
                    self.result.message,
                    self.result.difference,
                ) = (Verdict::Mle, message, None);
            }
        }
        if let Some(reason) = program.withheld_module(&self.result.stderr) {
            self.result.message += &format!("\n{reason}");
        }
        let is_too_large = |ulimit: &Ulimit| {
            self.result.verdict == Verdict::Re && ulimit.is_below(program.facts.image.bytes)
        };
        if let Some(ulimit) = [Ulimit::AddressSpace, Ulimit::Data]
            .into_iter()
            .find(is_too_large)
        {
            bail!(Cause::Ulimit.fault(format!(
                "the solution could not start, as {}",
                ulimit.describe()
            )));
        } else if outcome.ulimit_hit.is_some() && self.result.verdict.is_failure() {
            outcome.check_machine("the solution", limits)?;
        }
        let milliseconds = |time: Duration| time.as_micros() as f64 / 1000.0;
        self.result.cpu_ms = milliseconds(outcome.cpu);
        self.result.wall_ms = milliseconds(outcome.wall);
        self.result.memory_kib = outcome.memory >> 10;
        self.result.was_disturbed = outcome.was_killed() || outcome.was_starved(limits);
        self.doubt = match outcome.ending {
            _ if self.result.verdict != Verdict::Tle => TleDoubt::None,
            Ending::Exceeded(Limit::Wall) if !outcome.was_starved(limits) => TleDoubt::None,
            Ending::Exceeded(Limit::Cpu) if outcome.was_stopped => TleDoubt::Some,
            _ => TleDoubt::Strong,
        };
        Ok(self)
    }
}

/// Returns the verdict of a run that crashed, exceeded a limit or was stopped.
pub fn failure_of(program: &Program, outcome: &Outcome, limits: &Limits) -> Option<CheckResult> {
    let verdict = match outcome.ending {
        Ending::Exited(0) => return None,
        Ending::Cancelled => Verdict::Skip,
        Ending::Exceeded(Limit::Cpu | Limit::Wall) => Verdict::Tle,
        Ending::Exceeded(Limit::Memory) => Verdict::Mle,
        Ending::Exceeded(Limit::Output) => Verdict::Ole,
        Ending::Exited(_) | Ending::Signaled(_) => return Some(crash(program, outcome, limits)),
    };
    Some(CheckResult::failed(verdict, outcome.describe(limits)))
}

/// Tells `MLE` from `RE`. A program that is refused memory can die in many ways, and all are `MLE`.
fn crash(program: &Program, outcome: &Outcome, limits: &Limits) -> CheckResult {
    // The kernel kills a program whose global arrays it cannot grant before it has run at all.
    let image = Some(program.facts.image.bytes).filter(|&bytes| bytes > machine::memory_and_swap());
    if let Some(bytes) = outcome.refused_bytes.or(image) {
        return CheckResult::failed(
            Verdict::Mle,
            format!(
                "asked for {} of memory at once; the limit is {}",
                byte_size(bytes),
                byte_size(limits.memory)
            ),
        );
    }
    let stderr = program.stderr_text(outcome);
    if program.is_out_of_memory(&stderr) {
        return CheckResult::failed(
            Verdict::Mle,
            format!(
                "ran out of memory; the limit is {}:\n{stderr}",
                byte_size(limits.memory)
            ),
        );
    }
    let note = if outcome.tried_to_spawn {
        "\n(it tried to start another process, which a solution may not)"
    } else {
        ""
    };
    CheckResult::failed(Verdict::Re, program.failure(outcome, limits) + note)
}
