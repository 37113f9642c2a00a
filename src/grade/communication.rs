//! CMS communication tasks: a manager, and FIFOs to one or more processes of the solution.
//!
//! As in CMS, each process runs to its own end, and its failure wins over the manager's outcome.

use super::interactive::{Session, joined};
use super::jury::Judged;
use super::protocol::Ruling;
use super::results::Verdict;
use super::wiring::{self, Side};
use crate::problem::Checker;
use crate::sandbox::{Ending, Limit, Outcome, Spec, Stopper, machine};
use anyhow::Result;
use std::ffi::OsString;
use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{self, Scope};
use std::time::Duration;

const NUDGE_EVERY: Duration = Duration::from_millis(2);

/// The two FIFOs of one process.
struct Link {
    from_solution: PathBuf,
    to_solution: PathBuf,
    /// Keeps what the solution wrote until the manager opens its end, and spares it SIGPIPE afterwards.
    reader: File,
    is_started: AtomicBool,
    has_ended: AtomicBool,
}

fn open_now(path: &Path, write: bool) -> std::io::Result<File> {
    File::options().read(!write).write(write).custom_flags(libc::O_NONBLOCK).open(path)
}

impl Link {
    fn new(folder: &Path, index: usize) -> Result<(Link, File)> {
        let [from_solution, to_solution] = ["from", "to"].map(|way| folder.join(format!("{way}{index}")));
        machine::make_fifo(&from_solution)?;
        machine::make_fifo(&to_solution)?;
        let reader = open_now(&from_solution, false)?;
        // With both ends open here, the manager can open its own in either order.
        let writer = File::options().write(true).open(&from_solution)?;
        Ok((
            Link {
                from_solution,
                to_solution,
                reader,
                is_started: AtomicBool::new(false),
                has_ended: AtomicBool::new(false),
            },
            writer,
        ))
    }

    /// Waits until the manager is ready to write, and returns how to start the process.
    fn streams<'a>(
        &self,
        scope: &'a Scope<'a, '_>,
        session: &'a Session,
        index: Option<usize>,
        as_arguments: bool,
        writer: &File,
    ) -> Result<(Spec, Vec<File>)> {
        let reader = File::open(&self.to_solution)?;
        self.is_started.store(true, SeqCst);
        let (reader, writer) = match session.transcript {
            None => (reader, writer.try_clone()?),
            Some(transcript) => (
                transcript.tap_reader(scope, reader, Side::Interactor)?,
                transcript.tap_writer(scope, writer.try_clone()?, Side::Solution(index))?,
            ),
        };
        let paths = ["/dev/fd/3", "/dev/fd/4"].into_iter().filter(|_| as_arguments).map(String::from);
        let mut spec = session.solution.spec(session.limits, paths.chain(index.map(|index| index.to_string())));
        spec.writable = vec![self.to_solution.clone().into(), self.from_solution.clone().into()];
        let unused = || File::options().read(true).write(true).open("/dev/null");
        Ok((spec, if as_arguments { vec![unused()?, unused()?, reader, writer] } else { vec![reader, writer] }))
    }

    /// Opening a FIFO waits for its other end. This releases anyone who waits for a side that has gone.
    fn nudge(&self, manager_has_ended: bool) {
        if self.has_ended.load(SeqCst) {
            let _ = open_now(&self.from_solution, true);
        }
        if manager_has_ended || self.is_started.load(SeqCst) {
            let _ = open_now(&self.to_solution, true);
        }
    }
}

pub(super) fn judge(session: &Session, processes: usize, fifo_arguments: bool) -> Result<Judged> {
    let engine = session.jury.engine;
    let folder = tempfile::tempdir_in(engine.store.work_folder())?;
    let (links, writers): (Vec<Link>, Vec<File>) =
        (0..processes).map(|index| Link::new(folder.path(), index)).collect::<Result<_>>()?;
    let paths: Vec<OsString> =
        links.iter().flat_map(|link| [link.from_solution.clone().into(), link.to_solution.clone().into()]).collect();
    let mut spec = session.interactor_spec(paths.clone());
    spec.writable = paths;
    let mut slot = engine.sandbox.slot()?;
    let slots = (0..processes).map(|_| engine.sandbox.slot()).collect::<Result<Vec<_>>>()?;
    let (stop_manager, stop_solution, flood, manager_has_ended) =
        (Stopper::default(), Stopper::default(), AtomicBool::new(false), AtomicBool::new(false));
    let input = session.case.input.open()?;

    let (runs, manager) = thread::scope(|scope| {
        let (stop_manager, stop_solution, flood, manager_has_ended, links) =
            (&stop_manager, &stop_solution, &flood, &manager_has_ended, &links);
        let (alive, all_gone) = channel::<()>();
        scope.spawn(move || {
            while all_gone.recv_timeout(NUDGE_EVERY) == Err(RecvTimeoutError::Timeout) {
                links.iter().for_each(|link| link.nudge(manager_has_ended.load(SeqCst)));
            }
        });
        let mut threads = Vec::new();
        for (index, ((link, writer), mut slot)) in links.iter().zip(writers).zip(slots).enumerate() {
            threads.push(scope.spawn(move || {
                let index = (processes > 1).then_some(index);
                let ran = link.streams(scope, session, index, fifo_arguments, &writer).and_then(|(spec, streams)| {
                    slot.run(&spec, streams, [Some(stop_solution), session.stopper].into_iter().flatten())
                });
                let has_failed = !ran.as_ref().is_ok_and(Outcome::succeeded);
                let is_after_manager = manager_has_ended.load(SeqCst);
                link.has_ended.store(true, SeqCst);
                if has_failed {
                    stop_manager.stop_when_idle();
                }
                // After a failure the manager sees no end of file, so if it then breaks, that is its own doing.
                (ran.map(|outcome| (outcome, is_after_manager)), has_failed.then_some(writer))
            }));
        }
        let manager =
            slot.capture(&spec, Some(&input), &[], [Some(stop_manager), session.stopper].into_iter().flatten());
        manager_has_ended.store(true, SeqCst);
        for link in links {
            link.nudge(true);
            scope.spawn(move || {
                if link.reader.try_clone().is_ok_and(|reader| wiring::drain(reader, session.limits.output)) {
                    flood.store(true, SeqCst);
                    stop_solution.stop();
                }
            });
        }
        let runs: Vec<_> = threads.into_iter().map(|thread| joined(thread).0).collect();
        drop(alive);
        (runs, manager)
    });
    let (manager, stdout) = manager?;
    let mut outcome = combined(runs.into_iter().collect::<Result<_>>()?, session);
    // With a checker, the manager only prints the output that the checker judges.
    if matches!(engine.problem.checker, Checker::Program(_)) && manager.succeeded() {
        if flood.load(SeqCst) {
            outcome.ending = Ending::Exceeded(Limit::Output);
        }
        let output = outcome.succeeded().then_some(stdout);
        let checked = output.as_ref().map(|output| session.jury.check(session.case, output)).transpose()?;
        let ruling = checked.map_or(Ruling::scored(0.0, ""), |(ruling, _)| ruling);
        return Ok(Judged { output, ..session.conclude(&outcome, &manager, ruling) });
    }
    let ruling = session.jury.ruling(
        session.helper,
        &session.interactor,
        &manager,
        &session.interactor_limits,
        &slot,
        Some(stdout),
    )?;
    if ruling.verdict == Verdict::Je && manager.ending != Ending::Cancelled {
        outcome.ending = Ending::Cancelled;
    } else if flood.load(SeqCst) {
        outcome.ending = Ending::Exceeded(Limit::Output);
    }
    Ok(session.conclude(&outcome, &manager, ruling))
}

/// The processes as one: their CPU times add up, and the failure is one that came before the manager's end.
fn combined(mut runs: Vec<(Outcome, bool)>, session: &Session) -> Outcome {
    // A process that only waited, or was stopped, did so because of another.
    let is_passive = |outcome: &Outcome| matches!(outcome.ending, Ending::Cancelled | Ending::Exceeded(Limit::Wall));
    runs.sort_by_key(|(outcome, is_after_manager)| (outcome.succeeded(), *is_after_manager, is_passive(outcome)));
    let mut total = runs.remove(0).0;
    for (outcome, _) in runs {
        total.cpu += outcome.cpu;
        total.wall = total.wall.max(outcome.wall);
        total.memory = total.memory.max(outcome.memory);
    }
    if total.succeeded() && total.cpu > session.limits.cpu {
        total.ending = Ending::Exceeded(Limit::Cpu);
    }
    total
}
