//! Judging an output: by a built-in comparison, or by the verdict of a checker or an interactor.

mod compare;
mod detect_protocol;

use super::judged::{Case, CheckResult};
use super::results::Difference;
use crate::compile::Program;
use crate::fault::SplitFault;
use crate::problem::{Checker, Compare, Comparison, Helper, Problem, Programs};
use crate::protocol::{HelperError, HelperOutput, MAX_MESSAGE_LEN, ParsedVerdict, Protocol, Score};
use crate::sandbox::{Ending, Limits, Outcome, Sandbox, Slot};
use crate::scoring::{Scoring, Verdict};
use crate::text::{printable, shown};
use anyhow::Result;
use std::fs::File;
use std::io::{Read, Seek};
use std::sync::{Arc, OnceLock};

/// How much of what a helper prints is read.
const REPORT_BYTES: u64 = 1 << 20;
const CHECKER_SECONDS: u64 = 10;
const CHECKER_OUTPUT_BYTES: u64 = 64 << 20;

/// Judges outputs by the problem's comparison or checker.
pub struct OutputChecker<'a> {
    checker: &'a Checker,
    further: &'a [Helper],
    programs: &'a Programs<'a>,
    sandbox: &'a Sandbox,
    limits: Limits,
    pub scale: Scale,
    detected: OnceLock<Option<Protocol>>,
}

/// How the numbers that helpers give are read.
#[derive(Clone, Copy, serde::Serialize)]
pub struct Scale {
    /// Whether an outcome above 1 means something, as it does under a threshold.
    is_unbounded: bool,
    /// Whether points are passed on as they are, for groups to make a score of.
    keeps_points: bool,
}

/// A checker or an interactor that is ready to run.
pub struct BuiltHelper<'a> {
    pub helper: &'a Helper,
    pub program: Arc<Program>,
    pub limits: Limits,
    scale: Scale,
}

impl<'a> OutputChecker<'a> {
    pub fn new(
        problem: &'a Problem,
        programs: &'a Programs<'a>,
        sandbox: &'a Sandbox,
    ) -> OutputChecker<'a> {
        OutputChecker {
            checker: &problem.checker,
            further: &problem.further_checkers,
            programs,
            sandbox,
            limits: problem.helper_limits(CHECKER_SECONDS, CHECKER_OUTPUT_BYTES),
            detected: OnceLock::new(),
            scale: Scale {
                is_unbounded: problem
                    .subtasks
                    .iter()
                    .any(|subtask| subtask.rule.scoring == Scoring::Threshold),
                keeps_points: !problem.groups.is_empty(),
            },
        }
    }

    pub fn is_by_a_program(&self) -> bool {
        matches!(self.checker, Checker::Program(_))
    }

    /// Judges an output that is read from its start.
    pub fn check(&self, case: Case, output: &File) -> Result<(CheckResult, Option<Difference>)> {
        let answer = case.answer.open()?;
        let (check_result, offsets) = match self.checker {
            Checker::BuiltIn(rule) => {
                match compare::compare(&for_case(rule, case)?, &answer, output)? {
                    None => (CheckResult::scored(1.0, ""), [0; 2]),
                    Some(mismatch) => {
                        (CheckResult::scored(0.0, mismatch.message), mismatch.offsets)
                    }
                }
            }
            Checker::Program(helper) => {
                let mut check_result = self.run_checker(helper, case, output)?;
                if check_result.verdict == Verdict::Je
                    && !check_result.has_hung
                    && let Some(message) = self.miscalled(case)?
                {
                    check_result.message = message;
                }
                for helper in self.further {
                    if check_result.verdict.is_accepted() {
                        (&*output).rewind()?;
                        let further = self.run_checker(helper, case, output)?;
                        // A further checker that simply accepts leaves the score as it is.
                        if further.verdict != Verdict::Ac || further.points.is_some() {
                            check_result = further;
                        }
                    }
                }
                (check_result, [0; 2])
            }
        };
        let difference = matches!(check_result.verdict, Verdict::Wa | Verdict::Pa)
            .then(|| compare::difference(&answer, output, offsets));
        Ok((check_result, difference.transpose()?))
    }

    /// Builds a checker or an interactor. The inner error is the JE for one that does not compile.
    pub fn built_helper<'h>(
        &self,
        helper: &'h Helper,
        limits: Limits,
    ) -> Result<Result<BuiltHelper<'h>, CheckResult>> {
        let built = self.programs.helper(&helper.path).split_fault()?;
        let built_helper = built.map(|program| BuiltHelper {
            helper,
            program,
            limits,
            scale: self.scale,
        });
        Ok(built_helper.map_err(|error| CheckResult::failed(Verdict::Je, format!("{error:#}"))))
    }

    fn run_checker(&self, helper: &Helper, case: Case, output: &File) -> Result<CheckResult> {
        let checker = match self.built_helper(helper, self.limits)? {
            Ok(checker) => checker,
            Err(check_result) => return Ok(check_result),
        };
        let own = helper
            .args
            .iter()
            .chain(case.checker_args)
            .map(String::as_str);
        let spec = checker.program.spec(
            self.limits,
            helper.protocol.checker_arguments.iter().copied().chain(own),
        );
        let mut slot = self.sandbox.slot()?;
        case.feedback
            .map(|feedback| feedback.lend(&slot))
            .transpose()?;
        let (outcome, stdout) = slot.capture(
            &spec,
            Some(output),
            &[&case.input.open()?, &case.answer.open()?, output],
            None,
        )?;
        case.feedback
            .map(|feedback| feedback.take_back(&slot))
            .transpose()?;
        checker.check_result(&outcome, &slot, Some(stdout))
    }
}

fn for_case(rule: &Comparison, case: Case) -> Result<Comparison> {
    match rule.compare {
        Compare::Kattis => {
            Comparison::from_kattis_flags(case.checker_args).map_err(anyhow::Error::msg)
        }
        _ => Ok(*rule),
    }
}

/// Reads the start of what a helper wrote, as text.
fn start_of(file: Option<File>, bytes: u64) -> Result<Option<String>> {
    let (Some(file), mut start) = (file, Vec::new()) else {
        return Ok(None);
    };
    file.take(bytes).read_to_end(&mut start)?;
    Ok(Some(printable(start).trim().to_owned()))
}

impl BuiltHelper<'_> {
    /// Reads the helper's verdict, once it has ended in `slot`.
    pub fn check_result(
        &self,
        ran: &Outcome,
        slot: &Slot,
        stdout: Option<File>,
    ) -> Result<CheckResult> {
        let Helper { protocol, path, .. } = self.helper;
        if protocol.writes_files {
            slot.check_disk()?;
        }
        let read_error = std::cell::Cell::new(None);
        let read_file = |name: &str| {
            let text = slot
                .left_file(name)
                .and_then(|file| start_of(file, MAX_MESSAGE_LEN as u64));
            text.map_err(|error| read_error.set(Some(error))).ok()?
        };
        let reading = match ran.ending {
            Ending::Exited(code) => (protocol.read)(&HelperOutput {
                code,
                stdout: &start_of(stdout, REPORT_BYTES)?.unwrap_or_default(),
                stderr: &ran.stderr,
                read_file: &read_file,
            }),
            _ => Err(HelperError::Failed),
        };
        read_error.take().map_or(Ok(()), Err)?;
        let result = reading.and_then(|reading| self.valued(reading));
        // A runtime that cannot start exits with 1, as a rejection does.
        if !matches!(&result, Ok(result) if result.verdict == Verdict::Ac) {
            ran.check_machine(&shown(path), &self.limits)?;
        }
        let message = match result {
            Ok(result) => return Ok(result),
            Err(HelperError::Unreadable(message)) => message,
            Err(HelperError::Failed) => self.program.failure(ran, &self.limits),
        };
        Ok(CheckResult {
            has_hung: matches!(ran.ending, Ending::Exceeded(_)),
            ..CheckResult::failed(Verdict::Je, format!("{} {message}", shown(path)))
        })
    }

    fn valued(
        &self,
        ParsedVerdict { score, message }: ParsedVerdict,
    ) -> Result<CheckResult, HelperError> {
        let (full_score, scale) = (self.helper.full_score, self.scale);
        let check_result = match score {
            Score::Points(points) if scale.keeps_points && full_score == 1.0 => {
                if !points.is_finite() {
                    return Err(HelperError::Unreadable(format!(
                        "gave {points} points, which is not a number"
                    )));
                }
                CheckResult {
                    points: Some(points),
                    ..CheckResult::scored(1.0, message)
                }
            }
            Score::Share(share) => CheckResult::scored(share, message),
            Score::Accepted(share) => CheckResult::accepted(share, message),
            Score::Points(points) => CheckResult::accepted(points / full_score, message),
            Score::Part(part) => CheckResult::scored(
                part / if full_score == 1.0 { 100.0 } else { full_score },
                message,
            ),
        };
        let outcome = check_result.outcome;
        if outcome >= 0.0 && (outcome <= 1.0 + 1e-9 || scale.is_unbounded && outcome.is_finite()) {
            Ok(check_result)
        } else {
            Err(HelperError::Unreadable(format!(
                "gave the outcome {outcome}, which is not from 0 to 1"
            )))
        }
    }
}
