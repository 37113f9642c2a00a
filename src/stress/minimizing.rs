//! From a first failure to the smallest that can be found, once it is sure to be one.

use super::examiner::Examiner;
use super::found::{Found, SMALL_BYTES, weight};
use super::guessing;
use super::input_sources::{Attempt, Kind, Lanes};
use super::oracle::Oracle;
use super::search::{Discovery, Search};
use super::shrinking::TINY;
use super::spaces::Spaces;
use crate::grade::TestRunner;
use crate::input::Effort;
use crate::input::infer::Inferred;
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::text::byte_size;
use anyhow::Result;
use std::time::{Duration, Instant};

/// How many small inputs are tried for a smaller start once a failure is known, and how many if it
/// is then still too large to follow by hand.
const SECOND_LOOK: u64 = 1200;
const LONG_LOOK: u64 = 8000;
/// A limit is passed on a small input only by a run that never ends, which shows soon or not at
/// all.
const SHORT_LOOK: u64 = 300;
const READABLE: usize = 30;
const MAX_RESTARTS: usize = 4;
/// Each look takes at most one part in so many of the time.
const LOOKING_PARTS: u32 = 4;
/// So many of a generator's inputs show what its inputs look like, within so many bytes.
const GENERATED_EXAMPLES: u64 = 16;
const MAX_EXAMPLE_BYTES: usize = 4 << 20;

/// What has become of a failure.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It was no failure after all, or not one that can be trusted.
    Withdrawn,
    /// It is over the time limit, but not clearly, and so is not shrunk.
    Narrow,
    /// Time was up before it could be run again alone.
    Unconfirmed,
    /// Nothing tells which smaller inputs are valid.
    Unshrinkable,
    Shrunk,
}

pub struct Minimizer<'a> {
    pub search: Search<'a>,
    /// With a time limit that only a clearly slow run passes.
    pub patient: &'a TestRunner<'a>,
    pub time: Duration,
}

impl<'a> Minimizer<'a> {
    /// Shrinking can end at an input that no single step improves, so it starts again from others.
    pub fn minimize(&self, best: &mut Discovery) -> Result<Standing> {
        let examiner = self.search.examiner;
        self.search.workers.tell(Event::Stage {
            name: "shrinking",
            steps: 0,
        });
        if let Some(standing) = self.doubt(best)? {
            return Ok(standing);
        }
        let own = self.own_description(&best.found)?;
        let spaces = Spaces {
            inferred: own.as_ref().or(self.search.spaces.inferred),
            ..self.search.spaces
        };
        let (first, is_small) = (best.clone(), best.found.input.len() <= SMALL_BYTES);
        let is_described = !spaces
            .for_shrinking(examiner.subtask, &best.found.input)
            .is_empty();
        if is_small {
            self.shrink(best, spaces)?;
        }
        let look = if best.found.is_costly() {
            SHORT_LOOK
        } else {
            SECOND_LOOK
        };
        if !self.look_again(best, spaces, 0..look, TINY)? && !is_small {
            self.shrink(best, spaces)?;
        }
        if !best.found.is_costly() {
            self.look_again(best, spaces, SECOND_LOOK..LONG_LOOK, READABLE)?;
        }
        // The steps may have shown that the reference is out of its depth here.
        if !best.is_test && !examiner.experience.trust.covers(&best.found.input) {
            *best = first;
            return Ok(if best.is_test {
                Standing::Shrunk
            } else {
                Standing::Withdrawn
            });
        }
        let could_shrink =
            examiner.oracle.can_answer() && (is_described || examiner.can_shrink_text());
        Ok(if could_shrink {
            Standing::Shrunk
        } else {
            Standing::Unshrinkable
        })
    }

    fn under(&self, runner: &'a TestRunner<'a>) -> Examiner<'a> {
        let examiner = self.search.examiner;
        Examiner {
            oracle: Oracle {
                runner,
                ..examiner.oracle
            },
            ..examiner
        }
    }

    /// A TLE must happen again alone. None if it clearly does, or if this is another failure.
    fn doubt(&self, discovery: &Discovery) -> Result<Option<Standing>> {
        if discovery.found.result.verdict != Verdict::Tle {
            return Ok(None);
        }
        let Examiner {
            oracle, solution, ..
        } = self.under(self.patient);
        let result = discovery.found.with_case(|case| {
            Ok(oracle
                .runner
                .judge(solution, case, Some(oracle.stopper))?
                .result)
        })?;
        Ok(match result.verdict {
            Verdict::Tle => None,
            Verdict::Skip => Some(Standing::Unconfirmed),
            _ if result.cpu_ms > self.search.examiner.time_limit().as_secs_f64() * 1000.0
                && !discovery.is_guessed =>
            {
                Some(Standing::Narrow)
            }
            _ => Some(Standing::Withdrawn),
        })
    }

    /// For an input that is unlike the tests: a description of it and of its generator's others.
    fn own_description(&self, found: &Found) -> Result<Option<Inferred>> {
        let Search {
            examiner,
            spaces,
            generator,
            ..
        } = self.search;
        let is_known = spaces
            .for_shrinking(examiner.subtask, &found.input)
            .iter()
            .any(|space| space.admit(&found.input).is_ok());
        if spaces.problem.input.is_some() || is_known {
            return Ok(None);
        }
        let mut made = vec![found.input.clone()];
        for index in 0..GENERATED_EXAMPLES {
            let Some(generator) =
                generator.filter(|_| made.iter().map(Vec::len).sum::<usize>() < MAX_EXAMPLE_BYTES)
            else {
                break;
            };
            made.extend(generator.run(index, examiner.oracle.stopper)?.ok());
        }
        let samples = guessing::small_inputs(examiner.tests)?;
        let mut guess =
            guessing::from_inputs(made.iter().chain(&samples).map(Vec::as_slice).collect())?;
        if guess.is_none() && generator.is_some() && !samples.is_empty() {
            guess = guessing::from_inputs(made.iter().map(Vec::as_slice).collect())?;
        }
        // Where the tests have no layout, a few of them prove none.
        let is_sound = generator.is_some() || spaces.inferred.is_some();
        Ok(guess
            .filter(|_| is_sound)
            .and_then(|guess| guess.parsed(!spaces.are_guessed())))
    }

    fn shrink(&self, discovery: &mut Discovery, spaces: Spaces) -> Result<()> {
        let (examiner, workers, before) = (
            self.search.examiner,
            self.search.workers,
            discovery.found.clone(),
        );
        let tell = |found: &Found| {
            workers.tell(Event::Status(&format!(
                "shrinking: {}",
                byte_size(found.input.len() as u64)
            )))
        };
        let (found, is_small) = (&mut discovery.found, before.input.len() <= SMALL_BYTES);
        if before.result.verdict == Verdict::Tle {
            self.shrink_slow(found, spaces, &tell)?;
            // The steps were judged under other limits.
            found.result = before.result.clone();
        } else {
            let effort = if before.is_costly() && !is_small {
                Effort::Rough
            } else {
                Effort::Full
            };
            examiner.shrink(found, spaces, effort, tell)?;
        }
        if found.input != before.input {
            (discovery.is_test, discovery.is_guessed) = (false, spaces.are_guessed());
            discovery.subtasks.clear();
        }
        Ok(())
    }

    /// On a tiny input a slow run is mostly one that never ends, and a short limit shows that too.
    fn shrink_slow(&self, found: &mut Found, spaces: Spaces, tell: &dyn Fn(&Found)) -> Result<()> {
        let patient = Examiner {
            hasty: None,
            ..self.under(self.patient)
        };
        let is_light = |found: &Found| weight(&found.input) <= READABLE;
        let was_light = is_light(found);
        if !was_light {
            patient.shrink(found, spaces, Effort::Rough, tell)?;
        }
        let Some(hasty) = self.search.examiner.hasty.filter(|_| is_light(found)) else {
            return Ok(());
        };
        let mut smaller = found.clone();
        Examiner {
            hasty: None,
            ..self.under(hasty)
        }
        .shrink(&mut smaller, spaces, Effort::Full, tell)?;
        if smaller.input == found.input {
            return Ok(());
        }
        match smaller.with_case(|case| patient.oracle.try_case(patient.solution, case))? {
            Err(again) if again.fails_like(found) => *found = smaller,
            _ if was_light => patient.shrink(found, spaces, Effort::Rough, tell)?,
            _ => {}
        }
        Ok(())
    }

    /// Tries small inputs for the same failure, and shrinks those, until one is `light` enough.
    /// Returns whether one has become the best.
    fn look_again(
        &self,
        best: &mut Discovery,
        spaces: Spaces,
        indices: std::ops::Range<u64>,
        light: usize,
    ) -> Result<bool> {
        let (search, start) = (self.search, Instant::now());
        let is_over = || {
            search.examiner.oracle.stopper.is_stopped()
                || start.elapsed() > self.time / LOOKING_PARTS
        };
        let size =
            |discovery: &Discovery| (weight(&discovery.found.input), discovery.found.input.len());
        let (lanes, mut is_better) = (Lanes::new([(Kind::Small, indices)], self.time), false);
        for _ in (0..MAX_RESTARTS).take_while(|_| search.can_draw()) {
            let like = &best.found;
            let max_bytes = if like.is_costly() {
                SMALL_BYTES.min(like.input.len().saturating_sub(1))
            } else {
                SMALL_BYTES
            };
            let attempt = |_, index| {
                Ok(match search.try_small(index, max_bytes)? {
                    Attempt::Failed(other) if !other.found.fails_like(like) => Attempt::Passed,
                    attempt => attempt,
                })
            };
            let other = (weight(&like.input) > light)
                .then(|| lanes.first_failure(search.workers, is_over, attempt));
            let Some(mut other) = other.transpose()?.flatten() else {
                break;
            };
            if self.doubt(&other)?.is_none() {
                self.shrink(&mut other, spaces)?;
                if size(&other) < size(best)
                    && search.examiner.experience.trust.covers(&other.found.input)
                {
                    (*best, is_better) = (other, true);
                }
            }
        }
        Ok(is_better)
    }
}
