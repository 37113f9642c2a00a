//! An interactor that is joined to the solution by standard input and output.
//!
//! When both sides fail, the verdict must not depend on which the kernel got to first. So it
//! rests on causes: an interactor sees the end of the solution's output only after the solution
//! has been reaped, and what either side writes after the other has gone is drained, not refused.

use super::interactive_test::InteractiveTest;
use super::pipes::{self, Speaker};
use super::probe::Probe;
use crate::grade::judged::Judged;
use crate::problem::output_in_a_file;
use crate::progress::joined;
use crate::sandbox::{Ending, Limit, Stopper};
use crate::scoring::Verdict;
use anyhow::Result;
use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;

/// Runs and judges one test. `checker_file` is what the interactor writes for a checker to read.
pub(super) fn judge(
    test: &InteractiveTest,
    arguments: &[&str],
    checker_file: Option<&str>,
) -> Result<Judged> {
    let sandbox = test.sandbox;
    let spec = test.interactor_spec(arguments.iter().map(Into::into).collect());
    let (mut slot, mut solution_slot) = (sandbox.slot()?, sandbox.slot()?);
    let (stop_solution, stop_interactor) = (&Stopper::default(), &Stopper::default());
    let is_flooded = &AtomicBool::new(false);
    let feedback = test.case.feedback;
    feedback.map(|feedback| feedback.lend(&slot)).transpose()?;
    let (input, answer) = (test.case.input.open()?, test.case.answer.open()?);

    let (outcome, (interactor, decision)) = thread::scope(|scope| -> Result<_> {
        let (solution_in, interactor_out) =
            pipes::pipe(scope, test.transcript, Speaker::Interactor)?;
        let (interactor_in, solution_out) =
            pipes::pipe(scope, test.transcript, Speaker::Solution(None))?;
        let probe = Arc::new(Probe::new(&solution_out)?);
        let (unread_by_solution, unread_by_interactor) =
            (solution_in.try_clone()?, interactor_in.try_clone()?);
        let (shared_probe, slot) = (probe.clone(), &mut slot);
        let interactor = scope.spawn(move || {
            let streams = vec![interactor_in, interactor_out, input, answer];
            let ran = slot.run(&spec, streams, [stop_interactor]);
            let decided_alone = shared_probe.interactor_has_ended();
            let ran = ran.and_then(|outcome| {
                Ok((test.interactor.check_result(&outcome, slot, None)?, outcome))
            });
            if !matches!(&ran, Ok((decision, _)) if decision.verdict.is_accepted()) {
                stop_solution.stop();
            }
            pipes::drain(&unread_by_interactor, test.limits.output, || {
                is_flooded.store(true, SeqCst);
                stop_solution.stop();
            });
            ran.map(|(decision, outcome)| (outcome, decision, decided_alone))
        });
        let stoppers = [stop_solution].into_iter().chain(test.stopper);
        let spec = test.solution.spec(test.limits, [""; 0]);
        let outcome = solution_slot.run(&spec, vec![solution_in, solution_out], stoppers);
        scope.spawn(move || pipes::drain(&unread_by_solution, u64::MAX, || ()));
        match &outcome {
            Ok(outcome) if outcome.succeeded() => {}
            // What it printed before it failed may already be wrong, and that came first.
            Ok(outcome) if outcome.ending != Ending::Cancelled && !probe.is_more_wanted() => {}
            _ => stop_interactor.stop(),
        }
        probe.close();
        let (interactor, decision, decided_alone) = joined(interactor)?;
        let mut outcome = outcome?;
        let went_first = decided_alone
            && !decision.verdict.is_accepted()
            && interactor.ending != Ending::Cancelled;
        if is_flooded.load(SeqCst) && decision.verdict.is_accepted() {
            outcome.ending = Ending::Exceeded(Limit::Output);
        } else if went_first {
            // All that happened to the solution followed from what the interactor did.
            outcome.ending = Ending::Cancelled;
        }
        Ok((outcome, (interactor, decision)))
    })?;
    feedback
        .map(|feedback| feedback.take_back(&slot))
        .transpose()?;
    let mut output = None;
    let decision = match checker_file.filter(|_| test.checker.is_by_a_program()) {
        Some(name) if decision.verdict == Verdict::Ac && outcome.succeeded() => {
            let left = slot.left_file(name)?;
            let left = left.map_or_else(|| File::open("/dev/null"), Ok)?;
            test.check(output.insert(left))?
        }
        _ => decision,
    };
    let mut judged = test.conclude(&outcome, &interactor, decision)?;
    judged.output = output;
    if judged.result.verdict.is_failure() {
        output_in_a_file(test.solution, &solution_slot, None)
            .inspect(|remark| judged.remark(remark));
    }
    Ok(judged)
}
