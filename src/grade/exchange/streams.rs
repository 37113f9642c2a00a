//! An interactor that is joined to the solution by standard input and output.
//!
//! When both sides fail, the verdict must not depend on which the kernel got to first. So it
//! rests on causes: an interactor sees the end of the solution's output only after the solution
//! has been reaped, and what either side writes after the other has gone is drained, not refused.

use super::pipes::{self, Side};
use super::probe::Probe;
use super::session::Session;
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

impl Session<'_> {
    /// `checker_file` is the file in which the interactor tells a checker what happened.
    pub(super) fn over_standard_streams(
        &self,
        arguments: &[&str],
        checker_file: Option<&str>,
    ) -> Result<Judged> {
        let sandbox = self.sandbox;
        let spec = self.interactor_spec(arguments.iter().map(Into::into).collect());
        let (mut slot, mut solution_slot) = (sandbox.slot()?, sandbox.slot()?);
        let (stop_solution, stop_interactor, flood) = (
            Stopper::default(),
            Stopper::default(),
            AtomicBool::new(false),
        );
        let feedback = self.case.feedback;
        feedback.map(|feedback| feedback.lend(&slot)).transpose()?;
        let (input, answer) = (self.case.input.open()?, self.case.answer.open()?);

        let (outcome, (interactor, ruling)) = thread::scope(|scope| -> Result<_> {
            let (solution_in, interactor_out) =
                pipes::pipe(scope, self.transcript, Side::Interactor)?;
            let (interactor_in, solution_out) =
                pipes::pipe(scope, self.transcript, Side::Solution(None))?;
            let probe = Arc::new(Probe::new(&solution_out)?);
            let (unread_by_solution, unread_by_interactor) =
                (solution_in.try_clone()?, interactor_in.try_clone()?);
            let (stop_solution, stop_interactor, flood, slot) =
                (&stop_solution, &stop_interactor, &flood, &mut slot);
            let its_probe = probe.clone();
            let interactor = scope.spawn(move || {
                let ran = slot.run(
                    &spec,
                    vec![interactor_in, interactor_out, input, answer],
                    [stop_interactor],
                );
                let on_its_own = its_probe.interactor_has_ended();
                let ran = ran.and_then(|outcome| {
                    Ok((self.interactor.check_result(&outcome, slot, None)?, outcome))
                });
                if !ran
                    .as_ref()
                    .is_ok_and(|(ruling, _)| ruling.verdict.is_accepted())
                {
                    stop_solution.stop();
                }
                pipes::drain(&unread_by_interactor, self.limits.output, || {
                    flood.store(true, SeqCst);
                    stop_solution.stop();
                });
                ran.map(|(ruling, outcome)| (outcome, ruling, on_its_own))
            });
            let stoppers: Vec<&Stopper> = [Some(stop_solution), self.stopper]
                .into_iter()
                .flatten()
                .collect();
            let outcome = solution_slot.run(
                &self.solution.spec(self.limits, [""; 0]),
                vec![solution_in, solution_out],
                stoppers,
            );
            scope.spawn(move || pipes::drain(&unread_by_solution, u64::MAX, || ()));
            match &outcome {
                Ok(outcome) if outcome.succeeded() => {}
                // What it printed before it failed may already be wrong, and that came first.
                Ok(outcome) if outcome.ending != Ending::Cancelled && !probe.is_more_wanted() => {}
                _ => stop_interactor.stop(),
            }
            probe.close();
            let (interactor, ruling, on_its_own) = joined(interactor)?;
            let mut outcome = outcome?;
            let went_first = on_its_own
                && !ruling.verdict.is_accepted()
                && interactor.ending != Ending::Cancelled;
            if flood.load(SeqCst) && ruling.verdict.is_accepted() {
                outcome.ending = Ending::Exceeded(Limit::Output);
            } else if went_first {
                // All that happened to the solution followed from what the interactor did.
                outcome.ending = Ending::Cancelled;
            }
            Ok((outcome, (interactor, ruling)))
        })?;
        feedback
            .map(|feedback| feedback.take_back(&slot))
            .transpose()?;
        let mut output = None;
        let ruling = match checker_file.filter(|_| self.checker.is_by_a_program()) {
            Some(name) if ruling.verdict == Verdict::Ac && outcome.succeeded() => {
                let left = slot
                    .left_file(name)?
                    .map_or_else(|| File::open("/dev/null"), Ok)?;
                self.check(output.insert(left))?
            }
            _ => ruling,
        };
        let mut judged = Judged {
            output,
            ..self.conclude(&outcome, &interactor, ruling)?
        };
        if judged.result.verdict.is_failure() {
            output_in_a_file(self.solution, &solution_slot, None)
                .inspect(|remark| judged.remark(remark));
        }
        Ok(judged)
    }
}
