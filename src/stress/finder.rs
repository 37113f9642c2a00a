//! Looking for a first failure, among the problem's tests and new inputs.

use super::counterexample::{Counterexample, try_case};
use super::examiner::{Candidate, Examination, Examiner};
use super::generator;
use super::input_sources::{Attempt, Source, Sources};
use super::large_inputs::LargeInputs;
use super::new_inputs::{self, MadeBy, NewInput, NewInputs};
use super::plan::SearchPlan;
use super::reference::SkippedInputs;
use super::spaces::Spaces;
use crate::progress::{Event, Workers};
use crate::sandbox::Stopper;
use crate::store::Digest;
use crate::testset::Test;
use crate::text::{counted, shown};
use anyhow::{Result, bail};
use serde::Serialize;
use std::collections::HashSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const MAX_SMALL_BYTES: usize = 100_000;
/// Inputs with large values may take this many times as long as the others, plus the allowance.
const LARGE_VALUES_FACTOR: u32 = 4;
const LARGE_VALUES_ALLOWANCE: Duration = Duration::from_millis(500);

/// How many inputs the solution was judged on, by where they came from.
#[derive(Clone, Copy, Default, Serialize)]
pub struct TriedInputs {
    pub tests: usize,
    pub random: usize,
    pub generated: usize,
    pub largest_bytes: u64,
}

impl TriedInputs {
    pub fn total(self) -> usize {
        self.tests + self.random + self.generated
    }
}

/// A counterexample, with where it came from and how far it has been shrunk.
#[derive(Clone)]
pub struct Discovery {
    pub example: Counterexample,
    /// Where the failure was first seen, in words.
    pub origin: String,
    pub original_bytes: usize,
    /// The subtasks of the test that it is, or whose generator line made it.
    pub subtasks: Vec<usize>,
    /// Whether it is one of the problem's tests, with that test's own answer.
    pub is_test: bool,
    /// Whether only an inferred description says that it is valid.
    pub is_guessed: bool,
    pub status: ShrinkStatus,
}

/// How far a failure has been confirmed and shrunk.
#[derive(Clone, Copy, PartialEq)]
pub enum ShrinkStatus {
    /// The search was stopped before it could be run again alone.
    Unconfirmed,
    /// It was no failure after all, or not one that can be trusted.
    Withdrawn,
    /// It is only just over the time limit, and so is not shrunk.
    BarelyTooSlow,
    /// Smaller inputs cannot be answered, or nothing tells which are valid.
    Unshrinkable,
    /// Shrinking was stopped before it was done.
    CutShort,
    Shrunk,
}

/// Makes inputs, and hands each one that is new to the examiner.
pub struct Finder<'a> {
    pub examiner: &'a Examiner<'a>,
    pub spaces: &'a Spaces<'a>,
    pub plan: &'a SearchPlan<'a>,
    pub workers: &'a Workers,
    /// The tests of the searched subtask.
    pub tests: Vec<&'a Test>,
    pub tried: Mutex<TriedInputs>,
    /// The inputs that the user's generator failed to make, or made invalid.
    pub generator_failures: Mutex<SkippedInputs>,
    new_inputs: NewInputs<'a>,
    large_inputs: LargeInputs<'a>,
    seen: Mutex<HashSet<Digest>>,
    /// The time taken by small inputs with large values, and by those with small values.
    spent: Mutex<[Duration; 2]>,
}

impl<'a> Finder<'a> {
    pub fn new(
        examiner: &'a Examiner<'a>,
        spaces: &'a Spaces<'a>,
        tests: &'a [Test],
        plan: &'a SearchPlan<'a>,
    ) -> Finder<'a> {
        let own_tests = new_inputs::tests_of(plan.subtask, tests);
        Finder {
            examiner,
            spaces,
            plan,
            workers: &examiner.open.host().workers,
            new_inputs: NewInputs::new(examiner.open, spaces, tests, plan.subtask, plan.seed),
            large_inputs: LargeInputs::new(spaces, &own_tests, plan),
            tests: own_tests,
            tried: Mutex::default(),
            generator_failures: Mutex::default(),
            seen: Mutex::default(),
            spent: Mutex::default(),
        }
    }

    /// Whether small inputs can be made and answered.
    pub fn can_draw(&self) -> bool {
        self.new_inputs.has_source() && self.examiner.reference.can_answer
    }

    /// Lists the sources of inputs that this search has.
    pub fn sources(&self) -> Sources {
        let can_answer = self.examiner.reference.can_answer;
        let endless = |exists| 0..if can_answer && exists { u64::MAX } else { 0 };
        let sources = [
            (Source::Tests, 0..self.tests.len() as u64),
            (
                Source::UserGenerator,
                endless(self.plan.generator.is_some()),
            ),
            (Source::Small, endless(self.new_inputs.has_source())),
            (Source::Large, endless(self.spaces.of(None).is_some())),
            (Source::Lines, endless(self.new_inputs.has_generators())),
        ];
        Sources::new(sources, self.plan, self.workers)
    }

    /// Tries inputs until one fails, none is left, or `stopper` stops.
    pub fn find(&self, sources: &Sources, stopper: &Stopper) -> Result<Option<Discovery>> {
        let attempt = |source, index| match source {
            Source::Tests => self.try_test(self.tests[index as usize], stopper),
            Source::UserGenerator => self.try_user_generator(index, stopper),
            Source::Small => self.try_small(index, MAX_SMALL_BYTES, stopper),
            Source::Large => self.try_large(index, stopper),
            Source::Lines => self.try_new(self.new_inputs.generate(index, None, stopper)?, stopper),
        };
        sources.first_failure(self.workers, || stopper.is_stopped(), attempt)
    }

    fn try_test(&self, test: &Test, stopper: &Stopper) -> Result<Attempt<Discovery>> {
        let Examiner {
            runner, solution, ..
        } = self.examiner;
        let examination = if test.is_answered {
            let result = try_case(runner, solution, test.case(), stopper)?;
            result.map_or_else(Examination::Fails, Examination::Passes)
        } else {
            let candidate = Candidate {
                input: &test.input.read()?,
                is_doubtful: false,
                checker_args: Some(&test.checker_args),
            };
            self.examiner.examine(candidate, runner, stopper)?
        };
        self.count(&examination, test.input.size, stopper, |tried| {
            tried.tests += 1
        });
        Ok(match examination {
            Examination::Fails(example) => Attempt::Failed(Discovery {
                original_bytes: example.input.len(),
                example: *example,
                origin: format!("test {}", test.name),
                subtasks: test.subtasks.clone(),
                is_test: test.is_answered,
                is_guessed: false,
                status: ShrinkStatus::Unconfirmed,
            }),
            Examination::Passes(time) => {
                self.seen.lock().unwrap().insert(test.input.digest);
                Attempt::Passed(time)
            }
            _ => Attempt::NothingNew,
        })
    }

    fn try_user_generator(&self, index: u64, stopper: &Stopper) -> Result<Attempt<Discovery>> {
        let Some(path) = self.plan.generator else {
            return Ok(Attempt::NothingNew);
        };
        let seed = generator::seed(self.plan.seed, index);
        let cause = match generator::run(self.examiner.open, path, seed, stopper)? {
            Ok(input) => {
                let made_by = MadeBy::UserGenerator(path, seed);
                return self.try_new(Some(NewInput { input, made_by }), stopper);
            }
            Err(_) if stopper.is_stopped() && index > 0 => return Ok(Attempt::NothingNew),
            Err(_) if stopper.is_stopped() => "was still running when time was up".into(),
            Err(cause) if index == 0 => bail!("{} with the seed {seed} {cause}", shown(path)),
            Err(cause) => cause,
        };
        self.count_generator_failure(seed, &cause);
        Ok(Attempt::NothingNew)
    }

    fn count_generator_failure(&self, seed: u64, cause: &str) {
        let mut failures = self.generator_failures.lock().unwrap();
        failures.add(format!("with the seed {seed} {cause}"));
    }

    /// Tries the small input at `index`. Large values are mostly skipped if they make runs slow.
    pub fn try_small(
        &self,
        index: u64,
        max_bytes: usize,
        stopper: &Stopper,
    ) -> Result<Attempt<Discovery>> {
        let (start, has_small_values) = (Instant::now(), new_inputs::has_small_values(index));
        let [on_large, on_small] = *self.spent.lock().unwrap();
        let is_slow = on_large > on_small * LARGE_VALUES_FACTOR + LARGE_VALUES_ALLOWANCE;
        if is_slow && !has_small_values && self.plan.max_inputs.is_none() {
            return Ok(Attempt::NothingNew);
        }
        let attempt = self.try_new(self.new_inputs.draw(index, max_bytes, stopper)?, stopper);
        self.spent.lock().unwrap()[usize::from(has_small_values)] += start.elapsed();
        attempt
    }

    fn try_large(&self, index: u64, stopper: &Stopper) -> Result<Attempt<Discovery>> {
        let (limits, size) = (
            self.examiner.reference.limits.get(),
            self.large_inputs.size(index),
        );
        let is_trusted = (limits.iter().flatten()).all(|limit| size < limit.weight as u64);
        let rng = &mut self.new_inputs.rng("large", index);
        let drawn = is_trusted.then(|| self.large_inputs.draw(index, rng, stopper));
        let Some((input, shape)) = drawn.flatten() else {
            return Ok(Attempt::NothingNew);
        };
        let made_by = MadeBy::Description;
        let attempt = self.try_new(Some(NewInput { input, made_by }), stopper)?;
        if let Attempt::Passed(time) = attempt {
            self.large_inputs.record_time(index, shape, time);
        }
        Ok(attempt)
    }

    /// Examines a new input, unless there is none or it has been seen.
    fn try_new(&self, new: Option<NewInput>, stopper: &Stopper) -> Result<Attempt<Discovery>> {
        let new = new.map(|new| (Digest::of_bytes(&new.input), new));
        let unseen = new.filter(|(digest, _)| !self.seen.lock().unwrap().contains(digest));
        let Some((digest, new)) = unseen else {
            return Ok(Attempt::NothingNew);
        };
        let (examiner, line) = (self.examiner, new.line());
        let is_generated = line.is_some() || matches!(new.made_by, MadeBy::UserGenerator(..));
        let candidate = Candidate {
            input: &new.input,
            is_doubtful: self.spaces.problem.input.is_none() && !is_generated,
            checker_args: line.map(|test| &test.checker_args[..]),
        };
        let examination = examiner.examine(candidate, &examiner.runner, stopper)?;
        let add = |tried: &mut TriedInputs| match is_generated {
            true => tried.generated += 1,
            false => tried.random += 1,
        };
        self.count(&examination, new.input.len() as u64, stopper, add);
        // A failure is not marked as seen, so that threads cannot change which one comes first.
        if !matches!(examination, Examination::Fails(_)) && !stopper.is_stopped() {
            self.seen.lock().unwrap().insert(digest);
        }
        Ok(match (examination, new.made_by) {
            (Examination::Fails(example), _) => Attempt::Failed(Discovery {
                original_bytes: new.input.len(),
                example: *example,
                origin: new.origin(),
                subtasks: line.map_or(Vec::new(), |test| test.subtasks.clone()),
                is_test: false,
                is_guessed: self.spaces.are_guessed() && !is_generated,
                status: ShrinkStatus::Unconfirmed,
            }),
            (Examination::Passes(time), _) => Attempt::Passed(time),
            (Examination::Invalid(why), MadeBy::UserGenerator(_, seed))
                if !stopper.is_stopped() =>
            {
                let cause = format!("made an input that is not valid: {why}");
                self.count_generator_failure(seed, &cause);
                Attempt::NothingNew
            }
            _ => Attempt::NothingNew,
        })
    }

    /// Counts an input with `add`, if the solution was judged on it.
    fn count(
        &self,
        examination: &Examination,
        bytes: u64,
        stopper: &Stopper,
        add: impl Fn(&mut TriedInputs),
    ) {
        if matches!(examination, Examination::Fails(_) | Examination::Passes(_))
            && !stopper.is_stopped()
        {
            let mut tried = self.tried.lock().unwrap();
            add(&mut tried);
            tried.largest_bytes = tried.largest_bytes.max(bytes);
            let status = format!("searching: {} tried", counted(tried.total(), "input"));
            self.workers.tell(Event::Status(&status));
        }
    }
}
