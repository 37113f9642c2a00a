//! CMS communication tasks: a manager, and FIFOs to one or more processes of the solution.
//!
//! As in CMS, each process runs to its own end, and its failure wins over the manager's outcome.
//! A failure is kept from the others: they see no end of file, so none of them fails because of it.

use super::link::{Link, open_reader};
use super::pipes::{self, Side};
use super::session::{INPUT_NAME, Session, has_waited_out, is_stuck};
use crate::grade::judged::{CheckResult, Judged};
use crate::problem::Interaction;
use crate::progress::joined;
use crate::protocol;
use crate::sandbox::{Ending, Limit, Outcome, Slot, Stopper};
use crate::scoring::Verdict;
use anyhow::Result;

use std::ffi::OsString;
use std::fs::File;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, Scope};
use std::time::Duration;

const NUDGE_EVERY: Duration = Duration::from_millis(2);

/// What the threads of one test share.
struct Exchange<'a> {
    session: &'a Session<'a>,
    links: Vec<Link>,
    interaction: &'a Interaction,
    stop_manager: Stopper,
    stop_solution: Stopper,
    manager_has_ended: AtomicBool,
    /// Whether a process has reached the wall limit, and the manager has been shown its end.
    has_given_up: AtomicBool,
    is_flooded: AtomicBool,
    /// Writing ends that hide a failure. None once the manager has ended.
    held_open: Mutex<Option<Vec<File>>>,
}

/// A manager that has ended.
struct Manager {
    outcome: Outcome,
    ruling: CheckResult,
    /// What it printed, where the problem has a checker to judge that.
    output: Option<File>,
}

pub(super) fn judge(session: &Session, interaction: &Interaction) -> Result<Judged> {
    let processes = 0..interaction.processes;
    let folder = session.sandbox.temporary_folder()?;
    let links = processes
        .clone()
        .map(|index| Link::new(folder.path(), index));
    let (links, writers): (Vec<Link>, Vec<File>) = links.collect::<Result<_>>()?;
    let slots: Vec<Slot> = Result::from_iter(processes.map(|_| session.sandbox.slot()))?;
    let exchange = &Exchange {
        session,
        links,
        interaction,
        stop_manager: Stopper::default(),
        stop_solution: Stopper::default(),
        manager_has_ended: AtomicBool::new(false),
        has_given_up: AtomicBool::new(false),
        is_flooded: AtomicBool::new(false),
        held_open: Mutex::new(Some(Vec::new())),
    };
    let (runs, manager, has_given_up) = thread::scope(|scope| {
        let (alive, all_gone) = channel::<()>();
        scope.spawn(move || {
            while all_gone.recv_timeout(NUDGE_EVERY) == Err(RecvTimeoutError::Timeout) {
                exchange.nudge();
            }
        });
        let start = |(index, (writer, slot))| {
            let alive = alive.clone();
            scope.spawn(move || exchange.run_process(scope, index, writer, slot, alive))
        };
        let threads = Vec::from_iter(writers.into_iter().zip(slots).enumerate().map(start));
        let manager = exchange.run_manager();
        let held_open = exchange.held_open.lock().unwrap().take();
        let has_given_up = exchange.has_given_up.load(SeqCst);
        let has_verdict = |manager: &Manager| manager.ruling.verdict != Verdict::Je;
        let is_decided = has_given_up || !manager.as_ref().is_ok_and(has_verdict);
        if is_decided {
            exchange.stop_solution.stop();
        }
        let held_open = held_open.filter(|_| is_decided);
        exchange.outlive_manager(scope);
        let runs: Vec<_> = threads.into_iter().map(joined).collect();
        drop((alive, held_open));
        (runs, manager, has_given_up)
    });
    session
        .transcript
        .map_or(Ok(()), pipes::Transcript::check)?;
    let (manager, output, mut ruling) = manager.map(|it| (it.outcome, it.output, it.ruling))?;
    let mut outcome = combined(runs.into_iter().collect::<Result<_>>()?, session);
    let broke_by_itself = if has_given_up {
        is_stuck(&manager)
    } else {
        manager.ending != Ending::Cancelled
    };
    if ruling.verdict == Verdict::Je && broke_by_itself {
        outcome.ending = Ending::Cancelled;
    } else if exchange.is_flooded.load(SeqCst) {
        outcome.ending = Ending::Exceeded(Limit::Output);
    }
    // A solution that the manager has hung up on often fails for that reason, and its author needs
    // to know.
    let refusal = (ruling.verdict == Verdict::Wa && !has_given_up).then(|| ruling.message.clone());
    let output = output.filter(|_| outcome.succeeded());
    if let Some(output) = &output {
        ruling = session.check(output)?;
    }
    let mut judged = session.conclude(&outcome, &manager, ruling)?;
    judged.output = output;
    let is_hidden = !matches!(judged.result.verdict, Verdict::Wa | Verdict::Skip);
    if let Some(message) = refusal.filter(|_| is_hidden) {
        judged.result.message += &format!("\n(the manager had ruled it wrong: {message})");
    }
    Ok(judged)
}

impl Exchange<'_> {
    fn nudge(&self) {
        self.links
            .iter()
            .for_each(|link| link.nudge(self.manager_has_ended.load(SeqCst)));
    }

    fn in_order<T>(&self, mut pair: [T; 2]) -> [T; 2] {
        if self.interaction.fifos_reversed {
            pair.reverse();
        }
        pair
    }

    fn run_manager(&self) -> Result<Manager> {
        let session = self.session;
        let of_link = |link| self.in_order(Link::fifos(link));
        let fifos = self.links.iter().flat_map(of_link);
        let paths: Vec<OsString> = fifos.map(|fifo| fifo.path.clone().into()).collect();
        let mut spec = session.interactor_spec(paths.clone());
        spec.writable = paths;
        let mut slot = session.sandbox.slot()?;
        // Not by way of standard input, which a manager may replace with a FIFO.
        slot.link(INPUT_NAME, protocol::INPUT)?;
        let stoppers = [&self.stop_manager].into_iter().chain(session.stopper);
        let [stdin, input] = [session.case.input.open()?, session.case.input.open()?];
        let (outcome, stdout) = slot.capture(&spec, Some(&stdin), &[&input], stoppers)?;
        let (ruling, output) = if session.checker.is_by_a_program() && outcome.succeeded() {
            (CheckResult::scored(1.0, ""), Some(stdout))
        } else {
            let interactor = &session.interactor;
            (
                interactor.check_result(&outcome, &slot, Some(stdout))?,
                None,
            )
        };
        Ok(Manager {
            outcome,
            ruling,
            output,
        })
    }

    /// Lets the processes run to their ends without the manager.
    fn outlive_manager<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        self.manager_has_ended.store(true, SeqCst);
        self.nudge();
        for link in &self.links {
            scope.spawn(|| {
                // What the manager sent may be in this FIFO, and still to be read.
                while self.interaction.fifo_arguments && !link.from_solution.is_full() {
                    if link.has_ended.load(SeqCst) {
                        return;
                    }
                    thread::sleep(NUDGE_EVERY);
                }
                let limit = self.session.limits.output;
                pipes::drain(&link.from_solution.reader, limit, || {
                    self.is_flooded.store(true, SeqCst);
                    self.stop_solution.stop();
                })
            });
        }
    }

    /// The nudging goes on while anyone has `alive`.
    fn run_process<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        index: usize,
        writer: File,
        mut slot: Slot,
        alive: Sender<()>,
    ) -> Result<Outcome> {
        let (session, link) = (self.session, &self.links[index]);
        let index = (self.links.len() > 1).then_some(index);
        let mut arguments = Vec::new();
        if self.interaction.fifo_arguments {
            arguments.extend(self.in_order(["/dev/fd/3", "/dev/fd/4"]).map(String::from));
        }
        arguments.extend(index.map(|index| index.to_string()));
        let mut spec = session.solution.spec(session.limits, arguments);
        spec.writable = link.fifos().map(|fifo| fifo.path.clone().into()).into();
        let stoppers = [&self.stop_solution].into_iter().chain(session.stopper);
        let streams = self.streams(scope, link, index, &writer, alive);
        let ran = streams.and_then(|streams| slot.run(&spec, streams, stoppers));
        if ran.as_ref().is_ok_and(Outcome::succeeded) {
            drop(writer);
        } else {
            self.hide_failure(ran.as_ref().is_ok_and(has_waited_out), writer);
        }
        link.has_ended.store(true, SeqCst);
        ran
    }

    fn streams<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        link: &'s Link,
        index: Option<usize>,
        writer: &File,
        alive: Sender<()>,
    ) -> Result<Vec<File>> {
        // This waits for the manager to open its end. A read before that would find the end of the
        // file.
        let connect = move || {
            let _alive = alive;
            File::open(&link.to_solution.path)
        };
        let (reader, writer) = match self.session.transcript {
            Some(transcript) => (
                transcript.tap_reader(scope, connect, Side::Interactor)?,
                transcript.tap_writer(scope, writer.try_clone()?, Side::Solution(index))?,
            ),
            // The solution opens it again, and waits then.
            None if self.interaction.fifo_arguments => {
                (open_reader(&link.to_solution.path)?, writer.try_clone()?)
            }
            None => (connect()?, writer.try_clone()?),
        };
        let unused = || File::options().read(true).write(true).open("/dev/null");
        Ok(if self.interaction.fifo_arguments {
            vec![unused()?, unused()?, reader, writer]
        } else {
            vec![reader, writer]
        })
    }

    fn hide_failure(&self, has_waited_out: bool, writer: File) {
        let mut held_open = self.held_open.lock().unwrap();
        let Some(held_open) = &mut *held_open else {
            return;
        };
        if held_open.is_empty() {
            held_open.extend(self.links.iter().flat_map(|link| link.to_solution.writer()));
        }
        if has_waited_out {
            // Only the end of the file tells a manager that waits for the solution from one that is
            // stuck.
            self.has_given_up.store(true, SeqCst);
        } else {
            held_open.push(writer);
            self.stop_manager.stop_when_idle();
        }
    }
}

/// The processes as one: their CPU times add up, and the failure is that of the first which failed
/// by itself.
fn combined(mut runs: Vec<Outcome>, session: &Session) -> Outcome {
    let is_cancelled = |run: &Outcome| run.ending == Ending::Cancelled;
    runs.sort_by_key(|run| (run.succeeded(), is_cancelled(run), has_waited_out(run)));
    let mut total = runs.remove(0);
    for outcome in runs {
        total.cpu += outcome.cpu;
        total.wall = total.wall.max(outcome.wall);
        total.memory = total.memory.max(outcome.memory);
    }
    if total.succeeded() && total.cpu > session.limits.cpu {
        total.ending = Ending::Exceeded(Limit::Cpu);
    }
    total
}
