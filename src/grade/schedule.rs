//! Sharing out the builds and runs of many solutions over the cores.

use super::Options;
use super::judged::{Judged, TleDoubt};
use super::results::TestResult;
use super::runner::{BuiltSolution, TestRunner};

use crate::progress::{Event, Workers};
use crate::sandbox::Stopper;
use crate::scoring::{Scheme, Settled, Verdict};
use crate::store::{Digest, HashedFile, Store, Table};
use crate::testset::{Test, TestSet};
use crate::text::shown;
use anyhow::{Error, Result};
use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, RwLock};

/// A result is reused only if it stayed under this share of the time limit, and of the memory
/// limit.
const SAFE_TIME: f64 = 0.6;
const SAFE_MEMORY: f64 = 0.85;

/// Which tests are run, and which are run again.
#[derive(Clone, Copy, Default)]
pub struct Policy {
    /// Run tests that can no longer change the score.
    pub all: bool,
    pub no_cache: bool,
    /// Accept a TLE without repeating the run alone, even if other programs were running.
    pub never_repeat: bool,
}

/// The results of earlier rounds of this command. Unlike the cache, it keeps a TLE too.
pub type RoundResults = Mutex<HashMap<Digest, TestResult>>;

/// The solutions to grade. The scheduler calls this on its threads to start and finish each.
pub trait Solutions: Sync {
    fn count(&self) -> usize;
    /// Builds a solution. Returns None if it already has its result, such as `CE`.
    fn enter(&self, index: usize) -> Result<Option<BuiltSolution>>;
    /// The results of earlier rounds, if the solution is graded in rounds.
    fn round_results(&self) -> Option<&RoundResults>;
    /// Takes a result for each test, with `SKIP` for those that did not count.
    fn finish(&self, index: usize, built: &BuiltSolution, results: Vec<TestResult>) -> Result<()>;
}

/// A built solution, with its cached results.
struct Prepared {
    built: BuiltSolution,
    identity: Digest,
    cache: Table,
    /// A hash of the paths of its sources. Equal sources share a cache, but a crash message names
    /// the paths of one.
    paths: Digest,
}

/// The progress of one solution through the tests.
struct Running<'a> {
    prepared: Arc<Prepared>,
    next_test: usize,
    results: Vec<TestResult>,
    settled: Settled<'a>,
    in_flight: Vec<(usize, Stopper)>,
    reported: usize,
}

#[derive(Default)]
struct State<'a> {
    next_solution: usize,
    building: usize,
    running: BTreeMap<usize, Running<'a>>,
    error: Option<Error>,
}

enum Job<'a> {
    Enter(usize),
    Run {
        solution: usize,
        test: usize,
        prepared: Arc<Prepared>,
        stopper: Stopper,
        matters: bool,
    },
    Finish(usize, Box<Running<'a>>),
}

struct Scheduler<'a> {
    runner: &'a TestRunner<'a>,
    store: &'a Store,
    workers: &'a Workers,
    scheme: &'a Scheme,
    set: &'a TestSet,
    options: Options,
    solutions: &'a dyn Solutions,
    state: Mutex<State<'a>>,
    changed: Condvar,
    /// Every job holds this for reading. A doubtful TLE is repeated while holding it for writing,
    /// so that nothing else runs.
    cores: RwLock<()>,
    started: AtomicUsize,
    ended: AtomicUsize,
}

pub fn run(
    runner: &TestRunner,
    store: &Store,
    workers: &Workers,
    scheme: &Scheme,
    set: &TestSet,
    options: Options,
    solutions: &dyn Solutions,
) -> Result<()> {
    let (started, ended) = Default::default();
    let scheduler = Scheduler {
        runner,
        store,
        workers,
        scheme,
        set,
        options,
        solutions,
        state: Mutex::default(),
        changed: Condvar::new(),
        cores: RwLock::new(()),
        started,
        ended,
    };
    workers.run(|| {
        while let Some(job) = scheduler.next_job() {
            if let Err(error) = scheduler.work(job) {
                let mut state = scheduler.state.lock().unwrap();
                state.error.get_or_insert(error);
                state
                    .running
                    .values()
                    .flat_map(|running| &running.in_flight)
                    .for_each(|(_, stopper)| stopper.stop());
                scheduler.changed.notify_all();
            }
        }
    });
    scheduler
        .state
        .into_inner()
        .unwrap()
        .error
        .map_or(Ok(()), Err)
}

impl<'a> Scheduler<'a> {
    fn counts(&self, running: &Running, test: usize) -> bool {
        self.options.policy.all || running.settled.needs(test)
    }

    fn next_job(&self) -> Option<Job<'a>> {
        let mut guard = self.state.lock().unwrap();
        while guard.error.is_none() {
            let state = &mut *guard;
            let mut done = None;
            for (&solution, running) in &mut state.running {
                while running.next_test < self.set.tests.len()
                    && !self.counts(running, running.next_test)
                {
                    running.next_test += 1;
                }
                let test = running.next_test;
                if test < self.set.tests.len() {
                    let stopper = Stopper::default();
                    running.next_test += 1;
                    running.in_flight.push((test, stopper.clone()));
                    return Some(Job::Run {
                        solution,
                        test,
                        prepared: running.prepared.clone(),
                        stopper,
                        matters: running.settled.needs(test),
                    });
                } else if running.in_flight.is_empty() {
                    done = Some(solution);
                    break;
                }
            }
            if let Some((solution, running)) =
                done.and_then(|solution| state.running.remove_entry(&solution))
            {
                return Some(Job::Finish(solution, Box::new(running)));
            } else if state.next_solution < self.solutions.count() {
                state.next_solution += 1;
                state.building += 1;
                return Some(Job::Enter(state.next_solution - 1));
            } else if state.building == 0 {
                // Each run in flight is finished by the thread that has it.
                return None;
            }
            guard = self.changed.wait(guard).unwrap();
        }
        None
    }

    /// Runs `work` beside the other jobs. Also returns whether it in fact ran alone.
    fn shared<T>(&self, work: impl FnOnce() -> T) -> (T, bool) {
        let _core = self.cores.read().unwrap();
        let ended = self.ended.load(SeqCst);
        let before = self.started.fetch_add(1, SeqCst);
        let result = work();
        let was_alone = before == ended && self.started.load(SeqCst) == before + 1;
        self.ended.fetch_add(1, SeqCst);
        (result, was_alone)
    }

    fn work(&self, job: Job<'a>) -> Result<()> {
        match job {
            Job::Enter(solution) => {
                let running = self
                    .shared(|| self.solutions.enter(solution))
                    .0?
                    .map(|built| self.start(built));
                if running.is_none() {
                    self.workers.tell(Event::Advanced(self.set.tests.len()));
                }
                let mut state = self.state.lock().unwrap();
                state.building -= 1;
                state
                    .running
                    .extend(running.map(|running| (solution, running)));
                self.changed.notify_all();
            }
            Job::Run {
                solution,
                test,
                prepared,
                stopper,
                matters,
            } => {
                let result = match self.result(&prepared, test, &stopper, matters) {
                    Err(error) if self.options.reports_faults => TestResult::of_fault(error)?,
                    result => result?,
                };
                self.workers.tell(Event::Advanced(1));
                let mut state = self.state.lock().unwrap();
                let Some(running) = state.running.get_mut(&solution) else {
                    return Ok(());
                };
                running.reported += 1;
                running.in_flight.retain(|(other, _)| *other != test);
                if result.verdict != Verdict::Skip {
                    running.settled.record(test, result.mark());
                    running.results[test] = result;
                }
                running
                    .in_flight
                    .iter()
                    .filter(|(other, _)| !self.counts(running, *other))
                    .for_each(|(_, stopper)| stopper.stop());
            }
            Job::Finish(solution, mut running) => {
                self.workers
                    .tell(Event::Advanced(self.set.tests.len() - running.reported));
                let mut results = std::mem::take(&mut running.results);
                for (test, result) in results.iter_mut().enumerate() {
                    // A test that ran early and turned out not to count is dropped, so that `-j`
                    // changes nothing.
                    if !self.counts(&running, test) {
                        *result = TestResult::default();
                    }
                    result.name = self.set.tests[test].name.clone();
                }
                self.shared(|| {
                    self.solutions
                        .finish(solution, &running.prepared.built, results)
                })
                .0?;
            }
        }
        Ok(())
    }

    fn start(&self, built: BuiltSolution) -> Running<'a> {
        let identity = match &built {
            BuiltSolution::Program(program) => {
                (program.plan.identity, Some(self.runner.time_limit(program)))
            }
            BuiltSolution::Outputs(outputs) => (outputs.identity, None),
        };
        let cache = self
            .store
            .own_table(&("results", identity, self.runner.identity));
        let paths: Vec<String> = match &built {
            BuiltSolution::Program(program) => program.source_paths().map(shown).collect(),
            BuiltSolution::Outputs(_) => Vec::new(),
        };
        Running {
            prepared: Arc::new(Prepared {
                built,
                identity: identity.0,
                cache,
                paths: Digest::of(&paths),
            }),
            next_test: 0,
            results: vec![TestResult::default(); self.set.tests.len()],
            settled: self.scheme.settled(),
            in_flight: Vec::new(),
            reported: 0,
        }
    }

    fn result(
        &self,
        prepared: &Prepared,
        index: usize,
        stopper: &Stopper,
        matters: bool,
    ) -> Result<TestResult> {
        let test = &self.set.tests[index];
        let key = Digest::of(&(test.input.digest, test.answer.digest, &test.checker_args));
        let Some(earlier) = self.solutions.round_results() else {
            return self.cached_or_run(prepared, test, key, stopper, matters);
        };
        let place = Digest::of(&(prepared.identity, key, &test.name));
        if let Some(result) = earlier.lock().unwrap().get(&place) {
            return Ok(result.clone());
        }
        let result = self.cached_or_run(prepared, test, key, stopper, matters)?;
        if result.verdict != Verdict::Skip && !stopper.is_stopped() {
            earlier.lock().unwrap().insert(place, result.clone());
        }
        Ok(result)
    }

    /// Returns a test's cached result, or runs the test and caches the result if that is safe.
    fn cached_or_run(
        &self,
        prepared: &Prepared,
        test: &Test,
        key: Digest,
        stopper: &Stopper,
        matters: bool,
    ) -> Result<TestResult> {
        let cached = prepared
            .cache
            .get::<(String, Digest)>(key)
            .and_then(|(json, paths)| {
                let result = serde_json::from_str::<TestResult>(&json).ok()?;
                // A stack trace names the files of whoever had this source first.
                let may_name_files = result.verdict == Verdict::Re || !result.stderr.is_empty();
                (!may_name_files || paths == prepared.paths).then_some(result)
            });
        if let Some(result) = cached.as_ref().filter(|_| !self.options.policy.no_cache) {
            return Ok(TestResult {
                cached: true,
                ..result.clone()
            });
        }
        let judge = || match stopper.is_stopped() {
            true => Ok(Judged {
                result: TestResult::default(),
                doubt: TleDoubt::None,
                output: None,
            }),
            false => self
                .runner
                .judge(&prepared.built, test.case(), Some(stopper)),
        };
        let (judged, was_alone) = self.shared(judge);
        let mut judged = judged?;
        if !was_alone
            && !self.options.policy.never_repeat
            && (judged.doubt == TleDoubt::Strong || judged.doubt == TleDoubt::Some && matters)
        {
            let _every_core = self.cores.write().unwrap();
            judged = judge()?;
        }
        let result = judged.result;
        // A test that was edited meanwhile is not the one that the key names.
        let is_unchanged = |file: &HashedFile| {
            self.store
                .hash(file.path.clone())
                .is_ok_and(|now| now.digest == file.digest)
        };
        if self.is_reusable(&prepared.built, test, &result)
            && is_unchanged(&test.input)
            && is_unchanged(&test.answer)
        {
            prepared
                .cache
                .put(key, &(serde_json::to_string(&result)?, prepared.paths));
        } else if cached.is_some() && result.verdict != Verdict::Skip {
            prepared.cache.put(key, &"");
        }
        Ok(result)
    }

    fn is_reusable(&self, built: &BuiltSolution, test: &Test, result: &TestResult) -> bool {
        let BuiltSolution::Program(program) = built else {
            return !matches!(result.verdict, Verdict::Je | Verdict::Skip);
        };
        let limits = self.runner.limits(program, test.answer.size);
        let time_limit = limits.cpu.as_secs_f64() * 1000.0;
        let is_far_from_limits = result.cpu_ms < SAFE_TIME * time_limit
            && result.wall_ms < SAFE_TIME * (2.0 * time_limit + 1000.0)
            && ((result.memory_kib << 10) as f64) < SAFE_MEMORY * limits.memory as f64;
        is_far_from_limits
            && matches!(
                result.verdict,
                Verdict::Ac | Verdict::Pa | Verdict::Wa | Verdict::Re
            )
            && !result.was_disturbed
            // Advice about a withheld module depends on files that the key does not cover.
            && program.withheld_module(&result.stderr).is_none()
    }
}
