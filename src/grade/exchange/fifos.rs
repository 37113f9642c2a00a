//! CMS communication tasks: a manager, and FIFOs to one or more processes of the solution.
//!
//! As in CMS, each process runs to its own end, and its failure wins over the manager's outcome.
//! A failure is kept from the others: they see no end of file, so none of them fails because of it.

use super::interactive_test::{INPUT_NAME, InteractiveTest, hit_wall_limit, is_stuck};
use super::link::{Link, open_reader};
use super::pipes::{self, Speaker};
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

const UNBLOCK_EVERY: Duration = Duration::from_millis(2);

/// What the threads of one test share.
struct Exchange<'a> {
    test: &'a InteractiveTest<'a>,
    links: Vec<Link>,
    interaction: &'a Interaction,
    stop_manager: Stopper,
    stop_solution: Stopper,
    manager_has_ended: AtomicBool,
    /// Whether a process has reached the wall limit, and the manager has been shown end of file.
    has_timed_out: AtomicBool,
    /// Whether a process wrote more than the output limit after the manager had ended.
    is_flooded: AtomicBool,
    /// Writing ends that are kept open to hide a failure. None once the manager has ended.
    held_open: Mutex<Option<Vec<File>>>,
}

/// A manager that has ended.
struct Manager {
    outcome: Outcome,
    decision: CheckResult,
    /// What it printed, where the problem has a checker to judge that.
    output: Option<File>,
}

pub(super) fn judge(test: &InteractiveTest, interaction: &Interaction) -> Result<Judged> {
    let processes = 0..interaction.processes;
    let folder = test.sandbox.temporary_folder()?;
    let links = processes
        .clone()
        .map(|index| Link::new(folder.path(), index));
    let (links, writers): (Vec<Link>, Vec<File>) = links.collect::<Result<_>>()?;
    let slots: Vec<Slot> = Result::from_iter(processes.map(|_| test.sandbox.slot()))?;
    let exchange = &Exchange {
        test,
        links,
        interaction,
        stop_manager: Stopper::default(),
        stop_solution: Stopper::default(),
        manager_has_ended: AtomicBool::new(false),
        has_timed_out: AtomicBool::new(false),
        is_flooded: AtomicBool::new(false),
        held_open: Mutex::new(Some(Vec::new())),
    };
    let (runs, manager, has_timed_out) = thread::scope(|scope| {
        let (alive, all_gone) = channel::<()>();
        scope.spawn(move || {
            while all_gone.recv_timeout(UNBLOCK_EVERY) == Err(RecvTimeoutError::Timeout) {
                exchange.unblock();
            }
        });
        let start = |(index, (writer, slot))| {
            let alive = alive.clone();
            scope.spawn(move || exchange.run_process(scope, index, writer, slot, alive))
        };
        let threads = Vec::from_iter(writers.into_iter().zip(slots).enumerate().map(start));
        let manager = exchange.run_manager();
        let held_open = exchange.held_open.lock().unwrap().take();
        let has_timed_out = exchange.has_timed_out.load(SeqCst);
        let has_verdict = |manager: &Manager| manager.decision.verdict != Verdict::Je;
        let is_decided = has_timed_out || !manager.as_ref().is_ok_and(has_verdict);
        if is_decided {
            exchange.stop_solution.stop();
        }
        let held_open = held_open.filter(|_| is_decided);
        exchange.outlive_manager(scope);
        let runs: Vec<_> = threads.into_iter().map(joined).collect();
        drop((alive, held_open));
        (runs, manager, has_timed_out)
    });
    test.transcript.map_or(Ok(()), pipes::Transcript::check)?;
    let (manager, output, mut decision) = manager.map(|it| (it.outcome, it.output, it.decision))?;
    let mut outcome = combined(runs.into_iter().collect::<Result<_>>()?, test);
    let manager_broke = if has_timed_out {
        is_stuck(&manager)
    } else {
        manager.ending != Ending::Cancelled
    };
    if decision.verdict == Verdict::Je && manager_broke {
        outcome.ending = Ending::Cancelled;
    } else if exchange.is_flooded.load(SeqCst) {
        outcome.ending = Ending::Exceeded(Limit::Output);
    }
    // A solution often fails because the manager has rejected it and gone, so its author is told.
    let rejection =
        (decision.verdict == Verdict::Wa && !has_timed_out).then(|| decision.message.clone());
    let output = output.filter(|_| outcome.succeeded());
    if let Some(output) = &output {
        decision = test.check(output)?;
    }
    let mut judged = test.conclude(&outcome, &manager, decision)?;
    judged.output = output;
    let is_hidden = !matches!(judged.result.verdict, Verdict::Wa | Verdict::Skip);
    if let Some(message) = rejection.filter(|_| is_hidden) {
        judged.result.message += &format!("\n(the manager had rejected it: {message})");
    }
    Ok(judged)
}

impl Exchange<'_> {
    fn unblock(&self) {
        self.links
            .iter()
            .for_each(|link| link.unblock(self.manager_has_ended.load(SeqCst)));
    }

    /// Puts a process's two FIFOs in the order that the problem asks for.
    fn in_order<T>(&self, mut pair: [T; 2]) -> [T; 2] {
        if self.interaction.fifos_reversed {
            pair.reverse();
        }
        pair
    }

    fn run_manager(&self) -> Result<Manager> {
        let test = self.test;
        let of_link = |link| self.in_order(Link::fifos(link));
        let fifos = self.links.iter().flat_map(of_link);
        let paths: Vec<OsString> = fifos.map(|fifo| fifo.path.clone().into()).collect();
        let mut spec = test.interactor_spec(paths.clone());
        spec.writable = paths;
        let mut slot = test.sandbox.slot()?;
        // Not by way of standard input, which a manager may replace with a FIFO.
        slot.link(INPUT_NAME, protocol::INPUT)?;
        let stoppers = [&self.stop_manager].into_iter().chain(test.stopper);
        let [stdin, input] = [test.case.input.open()?, test.case.input.open()?];
        let (outcome, stdout) = slot.capture(&spec, Some(&stdin), &[&input], stoppers)?;
        let (decision, output) = if test.checker.is_by_a_program() && outcome.succeeded() {
            (CheckResult::scored(1.0, ""), Some(stdout))
        } else {
            let interactor = &test.interactor;
            (
                interactor.check_result(&outcome, &slot, Some(stdout))?,
                None,
            )
        };
        Ok(Manager {
            outcome,
            decision,
            output,
        })
    }

    /// Lets the processes run to their ends without the manager.
    fn outlive_manager<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        self.manager_has_ended.store(true, SeqCst);
        self.unblock();
        for link in &self.links {
            scope.spawn(|| {
                // What the manager sent may be in this FIFO, and still to be read.
                while self.interaction.fifo_arguments && !link.from_solution.is_full() {
                    if link.has_ended.load(SeqCst) {
                        return;
                    }
                    thread::sleep(UNBLOCK_EVERY);
                }
                let limit = self.test.limits.output;
                pipes::drain(&link.from_solution.reader, limit, || {
                    self.is_flooded.store(true, SeqCst);
                    self.stop_solution.stop();
                })
            });
        }
    }

    /// Runs one process of the solution. FIFOs are unblocked for as long as any thread holds
    /// `alive`.
    fn run_process<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        index: usize,
        writer: File,
        mut slot: Slot,
        alive: Sender<()>,
    ) -> Result<Outcome> {
        let (test, link) = (self.test, &self.links[index]);
        let index = (self.links.len() > 1).then_some(index);
        let mut arguments = Vec::new();
        if self.interaction.fifo_arguments {
            arguments.extend(self.in_order(["/dev/fd/3", "/dev/fd/4"]).map(String::from));
        }
        arguments.extend(index.map(|index| index.to_string()));
        let mut spec = test.solution.spec(test.limits, arguments);
        spec.writable = link.fifos().map(|fifo| fifo.path.clone().into()).into();
        let stoppers = [&self.stop_solution].into_iter().chain(test.stopper);
        let streams = self.streams(scope, link, index, &writer, alive);
        let ran = streams.and_then(|streams| slot.run(&spec, streams, stoppers));
        if ran.as_ref().is_ok_and(Outcome::succeeded) {
            drop(writer);
        } else {
            self.hide_failure(ran.as_ref().is_ok_and(hit_wall_limit), writer);
        }
        link.has_ended.store(true, SeqCst);
        ran
    }

    /// Opens the standard streams of a process, and its FIFOs if it takes them as arguments.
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
        let (reader, writer) = match self.test.transcript {
            Some(transcript) => (
                transcript.tap_reader(scope, connect, Speaker::Interactor)?,
                transcript.tap_writer(scope, writer.try_clone()?, Speaker::Solution(index))?,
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

    /// Keeps a failed process's FIFO open, so that the other processes and the manager do not fail
    /// because of it.
    fn hide_failure(&self, hit_wall_limit: bool, writer: File) {
        let mut held_open = self.held_open.lock().unwrap();
        let Some(held_open) = &mut *held_open else {
            return;
        };
        if held_open.is_empty() {
            held_open.extend(self.links.iter().flat_map(|link| link.to_solution.writer()));
        }
        if hit_wall_limit {
            // Only the end of the file tells a manager that waits for the solution from one that is
            // stuck.
            self.has_timed_out.store(true, SeqCst);
        } else {
            held_open.push(writer);
            self.stop_manager.stop_when_idle();
        }
    }
}

/// Combines the processes into one outcome. Their CPU times add up, and the ending is that of the
/// first which failed by itself.
fn combined(mut runs: Vec<Outcome>, test: &InteractiveTest) -> Outcome {
    let is_cancelled = |run: &Outcome| run.ending == Ending::Cancelled;
    runs.sort_by_key(|run| (run.succeeded(), is_cancelled(run), hit_wall_limit(run)));
    let mut total = runs.remove(0);
    for outcome in runs {
        total.cpu += outcome.cpu;
        total.wall = total.wall.max(outcome.wall);
        total.memory = total.memory.max(outcome.memory);
    }
    if total.succeeded() && total.cpu > test.limits.cpu {
        total.ending = Ending::Exceeded(Limit::Cpu);
    }
    total
}
