//! task-maker's interactive tasks: a controller, and as many processes of the solution as it asks
//! for.
//!
//! As in task-maker, the controller's score stands, and processes that outlive it are stopped. Each
//! process has the full limits to itself.

use super::interactive_test::{INPUT_NAME, InteractiveTest};
use super::pipes::{self, Speaker};
use super::probe::Probe;
use crate::grade::judged::{CheckResult, Judged};
use crate::progress::joined;
use crate::sandbox::{Ending, Limit, Outcome, Stopper, machine};
use crate::scoring::Verdict;
use crate::text::clipped;
use anyhow::Result;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::sync::Arc;
use std::thread;

const REQUEST: &[u8] = b"START_SOLUTION";
const MAX_REQUEST_BYTES: u64 = 1 << 20;
/// The controller's descriptor of its first pipe.
const FIRST_PIPE: usize = 3;

/// A process of the solution that has ended.
struct Process {
    outcome: Outcome,
    /// Whether it failed, and the controller still wanted more from it.
    failed_first: bool,
}

pub(super) fn judge(test: &InteractiveTest, max_processes: usize) -> Result<Judged> {
    let mut slot = test.sandbox.slot()?;
    slot.put_file(INPUT_NAME, &mut test.case.input.open()?)?;
    let mut spec = test.interactor_spec(Vec::new());
    spec.given_bytes = test.case.input.size;
    let (stop_controller, stop_solution) = (&Stopper::default(), &Stopper::default());

    let (controller, processes, bad_request) = thread::scope(|scope| -> Result<_> {
        let ((stdin, mut replies), (requests, stdout)) = (machine::pipe()?, machine::pipe()?);
        let (mut streams, mut spare, mut probes) = (vec![stdin, stdout], Vec::new(), Vec::new());
        for index in 0..max_processes {
            let speaker = Speaker::Solution((max_processes > 1).then_some(index));
            let (reader, to_solution) = pipes::pipe(scope, test.transcript, Speaker::Interactor)?;
            let (from_solution, writer) = pipes::pipe(scope, test.transcript, speaker)?;
            streams.extend([to_solution, from_solution]);
            let probe = Arc::new(Probe::new(&writer)?);
            probes.push(probe.clone());
            spare.push(([reader, writer], probe));
        }
        let slot = &mut slot;
        let controller = scope.spawn(move || {
            let stoppers = [stop_controller].into_iter().chain(test.stopper);
            let ran = slot.run(&spec, streams, stoppers);
            for probe in probes {
                probe.interactor_has_ended();
            }
            stop_solution.stop();
            ran
        });

        let (mut spare, mut threads, mut bad_request) = (spare.into_iter(), Vec::new(), None);
        let lines = BufReader::new(requests.take(MAX_REQUEST_BYTES)).split(b'\n');
        for line in lines.map_while(Result::ok) {
            let Some(pipes) = spare.next().filter(|_| line.trim_ascii() == REQUEST) else {
                bad_request = Some(match line.trim_ascii() {
                    REQUEST => format!("asked for more than its {max_processes} `processes`"),
                    other => format!("printed `{}`, which is not a request", clipped(other, 30)),
                });
                stop_controller.stop();
                break;
            };
            let first = FIRST_PIPE + 2 * threads.len();
            threads.push(scope.spawn(move || run_process(test, pipes, stop_solution)));
            let _ = writeln!(replies, "{first} {}", first + 1);
        }
        spare.for_each(|(_, probe)| probe.close());
        let controller = joined(controller);
        let processes = Vec::from_iter(threads.into_iter().map(joined));
        let processes: Result<Vec<Process>> = processes.into_iter().collect();
        Ok((controller?, processes?, bad_request))
    })?;

    let decision = match bad_request {
        Some(bad_request) => {
            CheckResult::failed(Verdict::Je, format!("the controller {bad_request}"))
        }
        None => test.interactor.check_result(&controller, &slot, None)?,
    };
    Ok(match combined(processes, decision.verdict.is_accepted()) {
        Some(outcome) => test.conclude(&outcome, &controller, decision)?,
        None => decision.into(),
    })
}

fn run_process(
    test: &InteractiveTest,
    (pipes, probe): ([File; 2], Arc<Probe>),
    stopper: &Stopper,
) -> Result<Process> {
    let spec = test.solution.spec(test.limits, [""; 0]);
    let slot = test.sandbox.slot();
    let outcome = slot.and_then(|mut slot| slot.run(&spec, pipes.into(), [stopper]));
    let failed_first =
        outcome.as_ref().is_ok_and(|outcome| !outcome.succeeded()) && probe.is_more_wanted();
    probe.close();
    Ok(Process {
        outcome: outcome?,
        failed_first,
    })
}

/// Combines the processes into one outcome: the most that any used, and the ending of the first
/// whose failure counts.
fn combined(processes: Vec<Process>, is_accepted: bool) -> Option<Outcome> {
    let is_failure = |process: &Process| match is_accepted {
        true => matches!(
            process.outcome.ending,
            Ending::Exceeded(Limit::Cpu | Limit::Memory)
        ),
        false => process.failed_first,
    };
    let failed = processes.iter().find(|process| is_failure(process));
    let mut outcome = failed.or(processes.first())?.outcome.clone();
    if failed.is_none() {
        outcome.ending = Ending::Cancelled;
    }
    let outcomes = processes.iter().map(|process| &process.outcome);
    Some(outcomes.fold(outcome, Outcome::after))
}
