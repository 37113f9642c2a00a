//! One test of an interactive task, however its two sides are joined.

use super::pipes::Transcript;
use crate::compile::Program;
use crate::grade::check::{BuiltHelper, OutputChecker};
use crate::grade::judged::{Case, CheckResult, Judged, TleDoubt, failure_of};
use crate::sandbox::{Ending, Limit, Limits, Outcome, Sandbox, Spec, Stopper};
use crate::scoring::Verdict;
use anyhow::Result;
use std::fs::File;

/// The name by which a manager or a controller reads its input.
pub const INPUT_NAME: &str = "input.txt";

/// A solution, an interactor and one test to run them on.
pub struct InteractiveTest<'a> {
    pub sandbox: &'a Sandbox,
    pub checker: &'a OutputChecker<'a>,
    pub solution: &'a Program,
    pub limits: Limits,
    pub interactor: BuiltHelper<'a>,
    pub case: Case<'a>,
    pub stopper: Option<&'a Stopper>,
    /// Where to record the exchange. It is then relayed through `judge`, which is slower.
    pub transcript: Option<&'a Transcript>,
}

pub fn hit_wall_limit(solution: &Outcome) -> bool {
    solution.ending == Ending::Exceeded(Limit::Wall)
}

/// Whether an interactor never came to an end.
pub fn is_stuck(interactor: &Outcome) -> bool {
    matches!(
        interactor.ending,
        Ending::Exceeded(Limit::Cpu | Limit::Wall)
    )
}

impl InteractiveTest<'_> {
    /// Says how to run the interactor, with the problem's arguments after the protocol's.
    pub fn interactor_spec(&self, arguments: Vec<std::ffi::OsString>) -> Spec {
        let interactor = &self.interactor;
        let own = interactor.helper.args.iter().chain(self.case.checker_args);
        let arguments = arguments.into_iter().chain(own.map(Into::into));
        let mut spec = interactor.program.spec(interactor.limits, arguments);
        spec.ignores_sigpipe = true;
        spec
    }

    /// Has the checker judge what the interactor wrote, unless that is to become the answer.
    pub fn check(&self, output: &File) -> Result<CheckResult> {
        if self.case.is_being_answered {
            return Ok(CheckResult::scored(1.0, ""));
        }
        Ok(self.checker.check(self.case, output)?.0)
    }

    /// Makes the test's result. The solution's failure wins over the interactor's `decision`,
    /// unless its outcome is marked as cancelled.
    pub fn conclude(
        &self,
        outcome: &Outcome,
        interactor: &Outcome,
        decision: CheckResult,
    ) -> Result<Judged> {
        // The sides are not stopped at the same instant, so one may have failed because the other
        // was gone.
        if self.stopper.is_some_and(Stopper::is_stopped) {
            return Ok(CheckResult::failed(Verdict::Skip, "").into());
        }
        let failure = failure_of(self.solution, outcome, &self.limits)
            .filter(|failure| failure.verdict != Verdict::Skip);
        let mut judged = Judged::from(failure.unwrap_or(decision)).of_run(
            self.solution,
            outcome,
            &self.limits,
        )?;
        // The solution also waits for the interactor, which may be the one that had no core.
        if judged.result.verdict == Verdict::Tle
            && judged.doubt == TleDoubt::None
            && interactor.cpu + outcome.cpu > self.limits.wall / 20
        {
            judged.doubt = TleDoubt::Some;
        }
        Ok(judged)
    }
}
