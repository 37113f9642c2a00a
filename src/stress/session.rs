//! One whole search: building its programs, finding a failure and shrinking it, each in its time.

use super::climb::Climb;
use super::examiner::{Examiner, SearchState, Tally};
use super::generator::Generator;
use super::guessing;
use super::minimizing::{Minimizer, Standing};
use super::new_inputs::Fresh;
use super::oracle::Oracle;
use super::reference_limits::Ceiling;
use super::search::{Discovery, Record, Search, Tried};
use super::spaces::Spaces;
use super::witness::CrossCheck;
use crate::compile::{CompileError, Target};
use crate::grade::Timing;
use crate::grade::{BuiltSolution, TestRunner};
use crate::host::Host;
use crate::input::infer::Guess;
use crate::problem::{Problem, Programs};
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::testset::{Test, Validation};
use crate::text::shown;
use anyhow::{Result, anyhow};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A run is clearly over the time limit if it takes this many times as long.
const CLEARLY_SLOW: f64 = 1.5;
/// What is far more than a small input needs, in any language.
const HASTY_LIMIT: Duration = Duration::from_millis(300);
/// The reference gets this long for a small input, or one part in so many of a long search.
const LEAST_PATIENCE: Duration = Duration::from_secs(1);
const PATIENCE_PARTS: u32 = 10;
/// The validators are asked about bounds for one part in so many of the search's time.
const PROBING_PARTS: u32 = 4;
/// So many of the jury's solutions, besides the reference, bear out an inferred input.
const MAX_WITNESSES: usize = 2;

/// Stops a stopper when some time is up, or when the user asks.
pub trait Timer {
    fn during<T>(&self, time: Duration, stopper: &Stopper, work: impl FnOnce() -> T) -> T;
    fn was_interrupted(&self) -> bool;
}

pub struct Session<'a> {
    pub problem: &'a Problem,
    pub programs: &'a Programs<'a>,
    pub host: &'a Host,
    pub solution: &'a Path,
    pub against: Option<&'a Path>,
    /// What answers new inputs if there is no `against`.
    pub jurys_reference: Option<&'a Path>,
    pub generator: Option<&'a Path>,
    pub subtask: Option<usize>,
    pub seed: u64,
    pub search_time: Duration,
    pub shrink_time: Duration,
}

/// The programs of a session, all built before its time starts.
pub struct Binaries {
    pub solution: BuiltSolution,
    reference: Option<BuiltSolution>,
    witnesses: Vec<CrossCheck>,
}

pub struct Conclusion {
    pub failure: Option<(Discovery, Standing)>,
    /// Whether shrinking was stopped before it was done.
    pub was_cut_short: bool,
    pub seconds: f64,
    pub tried: Tried,
    pub guess: Option<Guess>,
    pub could_draw: bool,
    /// The solutions that bore out each guessed input, besides the reference.
    pub witnesses: Vec<String>,
    pub ceilings: [Option<Ceiling>; 2],
    pub unanswered: Tally,
    pub generator_faults: Tally,
}

impl Session<'_> {
    pub fn reference(&self) -> Option<&Path> {
        self.against.or(self.jurys_reference)
    }

    pub fn build(&self) -> Result<Binaries> {
        let problem = self.problem;
        let is_inferring = problem.input.is_none() && self.reference().is_some();
        let is_guessing = is_inferring && problem.validators.is_empty();
        let is_other = |path: &&Path| {
            [Some(self.solution), self.reference()]
                .iter()
                .flatten()
                .all(|known| known.canonicalize().ok() != path.canonicalize().ok())
        };
        let jurys = problem
            .model
            .iter()
            .chain(problem.full_solutions())
            .map(|path| path.as_path());
        let mut jurys: Vec<&Path> = jurys
            .filter(is_other)
            .filter(|path| is_inferring && path.exists())
            .collect();
        // Those in the reference's language are the likeliest to build here, and to be fast.
        jurys.sort_by_key(|path| path.extension() != self.reference().and_then(Path::extension));
        let mut targets: Vec<Target> = [self.solution]
            .into_iter()
            .chain(self.reference())
            .map(Target::solution)
            .collect();
        let needed = targets.len();
        let checked = self
            .reference()
            .filter(|_| is_guessing || self.against.is_some());
        targets.extend(checked.map(|path| Target {
            debug: true,
            ..Target::solution(path)
        }));
        targets.extend(jurys.into_iter().take(MAX_WITNESSES).map(Target::solution));
        let built = self
            .host
            .workers
            .map(&targets, |target| Ok(self.programs.build(target)))?;
        self.programs.check_interrupt()?;
        let mut built = targets.iter().zip(built);
        let explained = |(target, built): (&Target, Result<_>)| match built {
            Err(error) if error.is::<CompileError>() => {
                Err(anyhow!("cannot build {}:\n{error}", shown(target.path)))
            }
            built => built.map(BuiltSolution::from),
        };
        let mut main = built
            .by_ref()
            .take(needed)
            .map(explained)
            .collect::<Result<Vec<_>>>()?;
        let witness = |(target, built): (&Target, Result<crate::compile::Program>)| {
            let name = shown(target.path);
            if built.is_err() {
                let how = if target.debug {
                    " with debug checks"
                } else {
                    ""
                };
                self.host.workers.tell(Event::Note(&format!(
                    "{name} cannot be built{how} here, so that check is left out"
                )));
            }
            Some(CrossCheck {
                name,
                program: built.ok()?.into(),
                is_debug: target.debug,
                is_dismissed: false.into(),
                is_vetted: false.into(),
            })
        };
        Ok(Binaries {
            witnesses: built.filter_map(witness).collect(),
            solution: main.remove(0),
            reference: main.pop(),
        })
    }

    /// One that does not build is an error only once it is needed.
    pub fn build_helpers(&self, tests: &[Test]) -> Result<()> {
        let problem = self.problem;
        let own = problem
            .validators
            .iter()
            .chain(problem.judging_helpers())
            .map(|helper| helper.path.as_path());
        let generators = tests
            .iter()
            .filter_map(Test::generated)
            .map(|(_, call)| call.program.as_path());
        let mut paths: Vec<&Path> = own.chain(generators).collect();
        paths.sort();
        paths.dedup();
        self.host
            .workers
            .map(&paths, |path| Ok(self.programs.helper(path).is_ok()))?;
        self.generator
            .map(|path| self.programs.helper(path))
            .transpose()?;
        self.programs.check_interrupt()
    }

    /// Where the user's generator makes the inputs and nothing can validate others, none are drawn.
    fn guess(
        &self,
        validation: &Validation,
        tests: &[Test],
        cast: &Binaries,
        timer: &impl Timer,
    ) -> Result<Option<Guess>> {
        let problem = self.problem;
        let can_answer = cast.reference.is_some() || !problem.needs_answers();
        if problem.input.is_some()
            || !can_answer
            || self.generator.is_some() && problem.validators.is_empty()
        {
            return Ok(None);
        }
        self.host.workers.tell(Event::Stage {
            name: "working out the input's description",
            steps: 0,
        });
        let stopper = &Stopper::default();
        timer.during(self.search_time / PROBING_PARTS, stopper, || {
            guessing::from_tests(
                problem,
                validation,
                &self.host.store,
                &guessing::enough(tests),
                stopper,
            )
        })
    }

    /// `tests` are all of the problem's, in the order in which to try them.
    pub fn run(&self, cast: &Binaries, tests: &[Test], timer: &impl Timer) -> Result<Conclusion> {
        let Session {
            problem,
            programs,
            host,
            subtask,
            ..
        } = *self;

        let validation = &Validation::new(problem, programs, &host.store)?;
        let guess = self.guess(validation, tests, cast, timer)?;
        let inferred = guess
            .as_ref()
            .and_then(|guess| guess.parsed(!problem.validators.is_empty()));
        let stopper = &Stopper::default();
        let patterns = &timer.during(self.search_time / PROBING_PARTS, stopper, || {
            guessing::patterns(problem, validation, tests, stopper)
        })?;
        let spaces = Spaces {
            problem,
            inferred: inferred.as_ref(),
            patterns,
        };
        let tests: Vec<Test> = tests
            .iter()
            .filter(|test| subtask.is_none_or(|id| test.subtasks.contains(&id)))
            .cloned()
            .collect();
        let [runner, mut hasty, mut patient] =
            [(); 3].map(|()| TestRunner::new(problem, programs, &host.sandbox));
        hasty.timing = Timing::Fixed(HASTY_LIMIT.min(problem.time_limit));
        patient.timing = Timing::Factor(problem.time_factor * CLEARLY_SLOW);
        let (experience, record, unstopped) = (
            &SearchState::default(),
            &Record::default(),
            &Stopper::default(),
        );
        let search = Search {
            examiner: Examiner {
                oracle: Oracle {
                    problem,
                    programs,
                    runner: &runner,
                    reference: cast.reference.as_ref(),
                    stopper: unstopped,
                },
                validation,
                solution: &cast.solution,
                tests: &tests,
                subtask,
                witnesses: &cast.witnesses,
                hasty: Some(&hasty),
                doubts_reference: self.against.is_some(),
                patience: LEAST_PATIENCE.max(self.search_time / PATIENCE_PARTS),
                experience,
            },
            workers: &host.workers,
            spaces,
            fresh: &Fresh::new(spaces, programs, &tests, subtask, self.seed),
            climb: &Climb {
                spaces,
                subtask,
                is_cautious: self.against.is_some(),
                slowest: None.into(),
            },
            generator: self.generator.map(|path| Generator {
                path,
                problem,
                programs,
                first_seed: self.seed,
            }),
            record,
        };
        let start = Instant::now();
        let (failure, was_cut_short) = self.find_and_shrink(search, &patient, timer)?;
        let heard = cast
            .witnesses
            .iter()
            .filter(|witness| !witness.is_debug && !witness.is_dismissed.load(Relaxed));
        Ok(Conclusion {
            failure,
            was_cut_short,
            seconds: start.elapsed().as_secs_f64(),
            tried: *record.tried.lock().unwrap(),
            could_draw: search.can_draw(),
            witnesses: heard.map(|witness| witness.name.clone()).collect(),
            ceilings: experience.trust.ceilings(),
            unanswered: experience.unanswered.lock().unwrap().clone(),
            generator_faults: record.generator_faults.lock().unwrap().clone(),
            guess: guess.filter(|_| inferred.is_some()),
        })
    }

    /// A failure that is withdrawn leaves the search the rest of its time. Also returns whether
    /// shrinking was cut short.
    fn find_and_shrink(
        &self,
        search: Search,
        patient: &TestRunner,
        timer: &impl Timer,
    ) -> Result<(Option<(Discovery, Standing)>, bool)> {
        let (mut searching, mut shrinking) = (self.search_time, self.shrink_time);
        let lanes = search.lanes(searching);
        let mut is_prepared = false;
        while !searching.is_zero() && !timer.was_interrupted() {
            let (found, _) = in_time(search, timer, &mut searching, |search| {
                if !std::mem::replace(&mut is_prepared, true) {
                    search.prepare(self.search_time)?;
                }
                search.find(&lanes)
            });
            let Some(mut discovery) = found? else { break };
            let time = self.shrink_time;
            let (standing, was_stopped) = in_time(search, timer, &mut shrinking, |search| {
                Minimizer {
                    search,
                    patient,
                    time,
                }
                .minimize(&mut discovery)
            });
            if let standing = standing?
                && standing != Standing::Withdrawn
            {
                return Ok((Some((discovery, standing)), was_stopped));
            }
        }
        Ok((None, false))
    }
}

/// Does `work` with a search that stops when `left` is used up. Also returns whether it was
/// stopped.
fn in_time<T>(
    search: Search,
    timer: &impl Timer,
    left: &mut Duration,
    work: impl FnOnce(Search) -> T,
) -> (T, bool) {
    let (stopper, start) = (&Stopper::default(), Instant::now());
    let oracle = Oracle {
        stopper,
        ..search.examiner.oracle
    };
    let search = Search {
        examiner: Examiner {
            oracle,
            ..search.examiner
        },
        ..search
    };
    let result = timer.during(*left, stopper, || work(search));
    *left = left.saturating_sub(start.elapsed());
    (result, stopper.is_stopped())
}
