//! Tasks in which the solution talks to a program of the problem's.
//!
//! When both sides fail, the verdict must not depend on which the kernel got to first. So it
//! rests on causes: an interactor sees the end of the solution's output only after the solution
//! has been reaped, and what either side writes after the other has gone is drained, not refused.

use super::jury::{Case, Doubt, Judged, Jury, fault_of};
use super::protocol::{ANSWER, FEEDBACK_FOLDER, INPUT, Ruling};
use super::results::Verdict;
use super::wiring::{self, Side, Transcript};
use crate::build::Program;
use crate::problem::{Checker, Helper, Protocol, Task};
use crate::sandbox::{Ending, Limit, Limits, Outcome, Slot, Spec, Stopper};
use anyhow::{Result, bail};
use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, ScopedJoinHandle};
use std::time::Duration;

const INTERACTOR_SECONDS: u64 = 5;
/// Where a testlib interactor writes what its checker reads.
const TESTLIB_OUTPUT: &str = "tout";

/// One test of an interactive task.
pub(super) struct Session<'a> {
    pub jury: &'a Jury<'a>,
    pub solution: &'a Program,
    pub helper: &'a Helper,
    pub interactor: Arc<Program>,
    pub case: Case<'a>,
    pub limits: Limits,
    pub interactor_limits: Limits,
    pub stopper: Option<&'a Stopper>,
    pub transcript: Option<&'a Transcript>,
}

pub(super) fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

pub(super) fn has_waited_out(solution: &Outcome) -> bool {
    solution.ending == Ending::Exceeded(Limit::Wall)
}

/// Whether an interactor never came to an end.
pub(super) fn is_stuck(interactor: &Outcome) -> bool {
    matches!(interactor.ending, Ending::Exceeded(Limit::Cpu | Limit::Wall))
}

/// With a transcript, the exchange is relayed through `judge`, which is slower.
pub fn judge(
    jury: &Jury,
    solution: &Program,
    case: Case,
    stopper: Option<&Stopper>,
    transcript: Option<&Transcript>,
) -> Result<Judged> {
    let Task::Interactive { interactor: helper, processes, fifo_arguments } = &jury.engine.problem.task else {
        bail!("this task is not interactive")
    };
    let interactor = match jury.helper(helper)? {
        Ok(program) => program,
        Err(ruling) => return Ok(ruling.into()),
    };
    let mut limits = jury.limits(solution, case);
    // Each process may have to wait for all of the others.
    limits.wall *= *processes as u32;
    // Any more would be how long it takes to find that an interactor is stuck.
    limits.most_stretch = 2;
    let mut interactor_limits = jury.engine.helper_limits(INTERACTOR_SECONDS, limits.output);
    // It outlasts the solution, which can keep it busy for all of the wall limit.
    interactor_limits.cpu = interactor_limits.cpu.max(limits.wall + Duration::from_secs(1));
    interactor_limits.wall = limits.wall * limits.most_stretch + Duration::from_secs(1);
    let claim = jury.engine.sandbox.cores.claim();
    (limits.core, interactor_limits.core) = (claim.core, claim.core);
    let session = Session { jury, solution, helper, interactor, case, limits, interactor_limits, stopper, transcript };
    match helper.protocol {
        Protocol::Cms => super::communication::judge(&session, *processes, *fifo_arguments),
        _ => session.over_standard_streams(),
    }
}

impl Session<'_> {
    pub fn interactor_spec(&self, arguments: Vec<std::ffi::OsString>) -> Spec {
        let own = self.helper.args.iter().chain(self.case.checker_args).map(Into::into);
        Spec { ignores_sigpipe: true, ..self.interactor.spec(self.interactor_limits, arguments.into_iter().chain(own)) }
    }

    pub fn ruling(&self, interactor: &Outcome, slot: &Slot, stdout: Option<File>) -> Result<Ruling> {
        self.jury.ruling(self.helper, &self.interactor, interactor, &self.interactor_limits, slot, stdout)
    }

    /// The result, given what each side did. The solution's failure wins, unless it is marked as cancelled.
    pub fn conclude(&self, outcome: &Outcome, interactor: &Outcome, ruling: Ruling) -> Judged {
        // The sides are not stopped at the same instant, and one may have failed for want of the other.
        if self.stopper.is_some_and(Stopper::is_stopped) {
            return Ruling::failed(Verdict::Skip, "").into();
        }
        let fault = fault_of(self.solution, outcome, &self.limits).filter(|fault| fault.verdict != Verdict::Skip);
        let mut judged = Judged::from(fault.unwrap_or(ruling)).measured(outcome, &self.limits);
        // It waits for the interactor too, which may be the one that had no core.
        if judged.result.verdict == Verdict::Tle
            && judged.doubt == Doubt::None
            && interactor.cpu + outcome.cpu > self.limits.wall / 20
        {
            judged.doubt = Doubt::Some;
        }
        judged
    }

    fn over_standard_streams(&self) -> Result<Judged> {
        let sandbox = &self.jury.engine.sandbox;
        let arguments = if self.helper.protocol == Protocol::Kattis {
            [INPUT, ANSWER, FEEDBACK_FOLDER]
        } else {
            [INPUT, TESTLIB_OUTPUT, ANSWER]
        };
        let spec = self.interactor_spec(arguments.map(Into::into).into());
        let (mut slot, mut solution_slot) = (sandbox.slot()?, sandbox.slot()?);
        let (stop_solution, stop_interactor, flood) = (Stopper::default(), Stopper::default(), AtomicBool::new(false));
        let saw_no_end = AtomicBool::new(true);
        let (input, answer) = (self.case.input.open()?, self.case.answer.open()?);

        let (outcome, (interactor, ruling)) = thread::scope(|scope| -> Result<_> {
            let (solution_in, interactor_out) = wiring::pipe(scope, self.transcript, Side::Interactor)?;
            let (interactor_in, solution_out) = wiring::pipe(scope, self.transcript, Side::Solution(None))?;
            let (held_open, unread_by_solution, unread_by_interactor) =
                (solution_out.try_clone()?, solution_in.try_clone()?, interactor_in.try_clone()?);
            let (stop_solution, stop_interactor, saw_no_end, flood, slot) =
                (&stop_solution, &stop_interactor, &saw_no_end, &flood, &mut slot);
            let (ended, has_ended) = std::sync::mpsc::channel::<()>();
            let interactor = scope.spawn(move || {
                let ran = slot.run(&spec, vec![interactor_in, interactor_out, input, answer], [stop_interactor]);
                let on_its_own = saw_no_end.load(SeqCst);
                let ran = ran.and_then(|outcome| Ok((self.ruling(&outcome, slot, None)?, outcome)));
                drop(ended);
                if !ran.as_ref().is_ok_and(|(ruling, _)| ruling.outcome > 0.0) {
                    stop_solution.stop();
                }
                wiring::drain(&unread_by_interactor, self.limits.output, || {
                    flood.store(true, SeqCst);
                    stop_solution.stop();
                });
                ran.map(|(ruling, outcome)| (outcome, ruling, on_its_own))
            });
            let stoppers: Vec<&Stopper> = [Some(stop_solution), self.stopper].into_iter().flatten().collect();
            let outcome =
                solution_slot.run(&self.solution.spec(self.limits, [""; 0]), vec![solution_in, solution_out], stoppers);
            scope.spawn(move || wiring::drain(&unread_by_solution, u64::MAX, || ()));
            match &outcome {
                // Only the end of the file tells an interactor that waits for the solution from one that is stuck.
                Ok(outcome) if outcome.succeeded() || has_waited_out(outcome) => saw_no_end.store(false, SeqCst),
                // What it printed before it failed may already be wrong, and that came first.
                Ok(outcome) if outcome.ending != Ending::Cancelled => {
                    stop_interactor.stop_when_idle();
                    let _ = has_ended.recv();
                }
                _ => stop_interactor.stop(),
            }
            drop(held_open);
            let (interactor, ruling, on_its_own) = joined(interactor)?;
            let mut outcome = outcome?;
            let went_first = on_its_own && ruling.outcome == 0.0 && interactor.ending != Ending::Cancelled;
            if flood.load(SeqCst) && ruling.outcome > 0.0 {
                outcome.ending = Ending::Exceeded(Limit::Output);
            } else if went_first || has_waited_out(&outcome) && is_stuck(&interactor) {
                // All that happened to the solution followed from what the interactor did.
                outcome.ending = Ending::Cancelled;
            }
            Ok((outcome, (interactor, ruling)))
        })?;
        let ruling = match (&self.jury.engine.problem.checker, self.helper.protocol) {
            (Checker::Program(_), Protocol::Testlib) if ruling.verdict == Verdict::Ac && outcome.succeeded() => {
                self.jury
                    .check(self.case, &slot.left_file(TESTLIB_OUTPUT).map_or_else(|| File::open("/dev/null"), Ok)?)?
                    .0
            }
            _ => ruling,
        };
        Ok(self.conclude(&outcome, &interactor, ruling))
    }
}
