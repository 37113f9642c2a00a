//! Looking for a first failure, among the problem's tests and new inputs.

use super::climb::Climb;
use super::examiner::{Candidate, Examiner, Finding, Tally};
use super::found::Found;
use super::generator::Generator;
use super::input_sources::{Attempt, Kind, Lanes};
use super::new_inputs::{self, Drawn, Fresh, Source};
use super::spaces::Spaces;
use crate::progress::{Event, Workers};
use crate::store::Digest;
use crate::testset::Test;
use crate::text::{counted, shown};
use anyhow::{Result, bail};
use serde::Serialize;
use std::collections::HashSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The small inputs' lane makes none larger than this.
const MAX_SMALL_BYTES: usize = 100_000;
/// Inputs with large values may take so many times as long as those without, and this much more.
const WIDE_FACTOR: u32 = 4;
const WIDE_ALLOWANCE: Duration = Duration::from_millis(500);
/// A doubted reference is checked on the tests for one part in so many of the time.
const CHECKING_PARTS: u32 = 6;

/// How much was tried.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Tried {
    pub tests: usize,
    pub random: usize,
    pub generated: usize,
    pub largest_bytes: u64,
}

impl Tried {
    pub fn total(self) -> usize {
        self.tests + self.random + self.generated
    }
}

#[derive(Clone)]
pub struct Discovery {
    pub found: Found,
    /// Where the failure was first seen, in words.
    pub origin: String,
    pub original_bytes: usize,
    /// The subtasks of the test that it is, or whose line made it.
    pub subtasks: Vec<usize>,
    /// Whether it is one of the problem's tests, with that test's own answer.
    pub is_test: bool,
    /// Whether nothing vouches for it but a description that was inferred.
    pub is_guessed: bool,
}

/// What a search has done so far.
#[derive(Default)]
pub struct Record {
    pub tried: Mutex<Tried>,
    /// The inputs that the user's generator failed to make, or made invalid.
    pub generator_faults: Mutex<Tally>,
    seen: Mutex<HashSet<Digest>>,
    /// The time taken by small inputs with large values, and by those without.
    spent: Mutex<[Duration; 2]>,
}

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub examiner: Examiner<'a>,
    pub workers: &'a Workers,
    pub spaces: Spaces<'a>,
    pub fresh: &'a Fresh<'a>,
    pub climb: &'a Climb<'a>,
    pub generator: Option<Generator<'a>>,
    pub record: &'a Record,
}

impl Search<'_> {
    pub fn can_draw(&self) -> bool {
        self.fresh.has_source() && self.examiner.oracle.can_answer()
    }

    pub fn lanes(&self, time: Duration) -> Lanes {
        let can_answer = self.examiner.oracle.can_answer();
        let endless = [
            (Kind::OwnGenerator, can_answer && self.generator.is_some()),
            (Kind::Small, self.can_draw()),
            (Kind::Large, can_answer && self.spaces.of(None).is_some()),
            (Kind::Generators, can_answer && self.fresh.has_generators()),
        ];
        let endless = endless
            .into_iter()
            .filter(|(_, is_there)| *is_there)
            .map(|(kind, _)| (kind, 0..u64::MAX));
        let tests = (Kind::Tests, 0..self.examiner.tests.len() as u64);
        Lanes::new(
            [tests].into_iter().chain(endless),
            time * self.workers.count as u32,
        )
    }

    /// Before the first `find`.
    pub fn prepare(&self, time: Duration) -> Result<()> {
        self.workers.tell(Event::Stage {
            name: "searching",
            steps: 0,
        });
        self.examiner.check_on_tests(time / CHECKING_PARTS)
    }

    /// Runs until there is a failure or nothing new to try, or until the oracle is stopped.
    pub fn find(&self, lanes: &Lanes) -> Result<Option<Discovery>> {
        let stopper = self.examiner.oracle.stopper;
        lanes.first_failure(
            self.workers,
            || stopper.is_stopped(),
            |kind, index| match kind {
                Kind::Tests => self.try_test(&self.examiner.tests[index as usize]),
                Kind::OwnGenerator => self.try_own(index),
                Kind::Small => self.try_small(index, MAX_SMALL_BYTES),
                Kind::Large => self.try_large(index),
                Kind::Generators => self
                    .try_drawn(self.fresh.generate(index, usize::MAX, stopper)?)
                    .map(|(attempt, _)| attempt),
            },
        )
    }

    fn try_test(&self, test: &Test) -> Result<Attempt<Discovery>> {
        let (examiner, oracle) = (&self.examiner, self.examiner.oracle);
        let finding = match test.is_answered {
            true => oracle
                .try_case(examiner.solution, test.case())?
                .map_or_else(Finding::Fails, Finding::Passes),
            false => examiner.examine(Candidate {
                input: &test.input.read()?,
                is_doubtful: false,
                checker_args: Some(&test.checker_args),
            })?,
        };
        self.count(&finding, test.input.size, |tried| &mut tried.tests);
        self.record
            .seen
            .lock()
            .unwrap()
            .extend(matches!(finding, Finding::Passes(_)).then_some(test.input.digest));
        let Finding::Fails(found) = finding else {
            return Ok(Attempt::Passed);
        };
        Ok(Attempt::Failed(Discovery {
            original_bytes: found.input.len(),
            found: *found,
            origin: format!("test {}", test.name),
            subtasks: test.subtasks.clone(),
            is_test: test.is_answered,
            is_guessed: false,
        }))
    }

    fn try_own(&self, index: u64) -> Result<Attempt<Discovery>> {
        let (Some(generator), stopper) = (self.generator, self.examiner.oracle.stopper) else {
            return Ok(Attempt::NothingNew);
        };
        match generator.run(index, stopper)? {
            Ok(input) => Ok(self
                .try_drawn(Some(Drawn {
                    input,
                    source: Source::Own(generator.seed(index)),
                }))?
                .0),
            Err(_) if stopper.is_stopped() => {
                let cause = format!(
                    "with the seed {} was still running when time was up",
                    generator.seed(index)
                );
                if index == 0 {
                    self.record.generator_faults.lock().unwrap().add(cause);
                }
                Ok(Attempt::NothingNew)
            }
            Err(cause) if index == 0 => bail!("{} {cause}", shown(generator.path)),
            Err(cause) => {
                self.record.generator_faults.lock().unwrap().add(cause);
                Ok(Attempt::NothingNew)
            }
        }
    }

    /// Where large values make the programs slow, most inputs that have them are passed over.
    pub(super) fn try_small(&self, index: u64, max_bytes: usize) -> Result<Attempt<Discovery>> {
        let (start, kind) = (Instant::now(), usize::from(new_inputs::is_modest(index)));
        let [wide, modest] = *self.record.spent.lock().unwrap();
        if kind == 0 && wide > modest * WIDE_FACTOR + WIDE_ALLOWANCE {
            return Ok(Attempt::NothingNew);
        }
        let (attempt, _) = self.try_drawn(self.fresh.draw(
            index,
            max_bytes,
            self.examiner.oracle.stopper,
        )?)?;
        self.record.spent.lock().unwrap()[kind] += start.elapsed();
        Ok(attempt)
    }

    fn try_large(&self, index: u64) -> Result<Attempt<Discovery>> {
        let ceilings = self.examiner.experience.trust.ceilings();
        let is_trusted = ceilings
            .iter()
            .flatten()
            .all(|ceiling| self.climb.size(index) < ceiling.weight as u64);
        let (mut rng, stopper) = (self.fresh.rng("large", index), self.examiner.oracle.stopper);
        // Bounds that each hold in some test need not be reached all at once.
        let largest = self
            .examiner
            .tests
            .iter()
            .map(|test| test.input.size)
            .max()
            .unwrap_or(0);
        let is_like_tests = |input: &[u8]| {
            !self.spaces.are_guessed() || input.len() as u64 <= (largest + largest / 4).max(1000)
        };
        let drawn = is_trusted
            .then(|| self.climb.draw(index, &mut rng, stopper))
            .flatten();
        let Some((input, step)) = drawn.filter(|(input, _)| is_like_tests(input)) else {
            return Ok(Attempt::NothingNew);
        };
        let (attempt, time) = self.try_drawn(Some(Drawn {
            input,
            source: Source::Description,
        }))?;
        time.into_iter()
            .for_each(|time| self.climb.note(index, step.clone(), time));
        Ok(attempt)
    }

    /// With the milliseconds that the solution took, if it passed.
    fn try_drawn(&self, drawn: Option<Drawn>) -> Result<(Attempt<Discovery>, Option<f64>)> {
        let drawn = drawn.map(|drawn| (Digest::of_bytes(&drawn.input), drawn));
        let Some((digest, Drawn { input, source })) =
            drawn.filter(|(digest, _)| !self.record.seen.lock().unwrap().contains(digest))
        else {
            return Ok((Attempt::NothingNew, None));
        };
        let is_generated = matches!(source, Source::Line(_) | Source::Own(_));
        let like = if let Source::Line(test) = source {
            Some(test)
        } else {
            None
        };
        let is_guessed = self.spaces.are_guessed() && !is_generated;
        let finding = self.examiner.examine(Candidate {
            input: &input,
            is_doubtful: self.spaces.problem.input.is_none() && !is_generated,
            checker_args: like.map(|test| &test.checker_args[..]),
        })?;
        self.count(&finding, input.len() as u64, |tried| {
            if is_generated {
                &mut tried.generated
            } else {
                &mut tried.random
            }
        });
        // A failure is not noted, so which one comes first does not depend on the threads.
        if !matches!(finding, Finding::Fails(_)) && !self.examiner.oracle.stopper.is_stopped() {
            self.record.seen.lock().unwrap().insert(digest);
        }
        let found = match (finding, source) {
            (Finding::Fails(found), _) => *found,
            (Finding::Passes(time), _) => return Ok((Attempt::Passed, Some(time))),
            (Finding::Invalid(cause), Source::Own(seed))
                if !self.examiner.oracle.stopper.is_stopped() =>
            {
                let cause =
                    format!("with the seed {seed} made an input that is not valid: {cause}");
                self.record.generator_faults.lock().unwrap().add(cause);
                return Ok((Attempt::NothingNew, None));
            }
            _ => return Ok((Attempt::NothingNew, None)),
        };
        let origin = match source {
            Source::Description => "a random input".into(),
            Source::Line(test) => format!("a new input like test {}", test.name),
            Source::Changed(test) => format!("test {} with a few changes", test.name),
            Source::Own(seed) => format!(
                "the input of `{} {seed}`",
                self.generator.map_or(String::new(), |own| shown(own.path))
            ),
        };
        let subtasks = like.map(|test| test.subtasks.clone()).unwrap_or_default();
        let discovery = Discovery {
            original_bytes: input.len(),
            found,
            origin,
            subtasks,
            is_test: false,
            is_guessed,
        };
        Ok((Attempt::Failed(discovery), None))
    }

    fn count(&self, finding: &Finding, bytes: u64, counter: impl Fn(&mut Tried) -> &mut usize) {
        let mut tried = self.record.tried.lock().unwrap();
        if matches!(finding, Finding::Fails(_) | Finding::Passes(_))
            && !self.examiner.oracle.stopper.is_stopped()
        {
            *counter(&mut tried) += 1;
            tried.largest_bytes = tried.largest_bytes.max(bytes);
            self.workers.tell(Event::Status(&format!(
                "searching: {} tried",
                counted(tried.total(), "input")
            )));
        }
    }
}
