//! Confirming a first failure, and getting from it to the smallest one that can be found.

use super::counterexample::{Counterexample, SMALL_BYTES, try_case, weight};
use super::examiner::Examiner;
use super::finder::{Discovery, Finder, ShrinkStatus};
use super::input_sources::{Attempt, Source, Sources};
use super::shrinking::{TINY_WEIGHT, can_shrink_text, shrink};
use super::spaces::Spaces;
use super::{generator, inferring};
use crate::grade::{BuiltSolution, TestRunner, Timing};
use crate::input::Effort::{Full, Rough};
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::scoring::Verdict;
use anyhow::Result;
use std::ops::Range;
use std::time::Instant;

/// A run is clearly over the time limit if it takes this many times as long.
const CLEARLY_SLOW: f64 = 1.5;
/// The small inputs that are tried for a smaller start, once a failure is known.
const RESTART_INPUTS: Range<u64> = 0..1200;
/// Further ones, for a failure that is still heavier than `READABLE_WEIGHT`.
const MORE_RESTART_INPUTS: Range<u64> = 1200..8000;
/// Fewer, for an exceeded limit. On a small input that is an endless run, which shows soon or never.
const FEW_RESTART_INPUTS: Range<u64> = 0..300;
/// An input of at most this weight can be followed by hand.
const READABLE_WEIGHT: usize = 30;
const MAX_RESTARTS: usize = 4;
/// This many inputs of the user's generator, within so many bytes, show what its inputs look like.
const GENERATED_EXAMPLES: u64 = 16;
const MAX_EXAMPLE_BYTES: usize = 4 << 20;

/// Shrinks a failure. Shrinking can end at an input that no single step improves, so it also starts
/// again from other small failures.
pub struct Minimizer<'a> {
    finder: &'a Finder<'a>,
    examiner: &'a Examiner<'a>,
    /// Runs under a time limit that only a clearly slow run exceeds.
    long_runner: TestRunner<'a>,
    stopper: &'a Stopper,
}

impl<'a> Minimizer<'a> {
    pub fn new(finder: &'a Finder<'a>, stopper: &'a Stopper) -> Minimizer<'a> {
        let open = finder.examiner.open;
        let long = Timing::Factor(open.problem().time_factor * CLEARLY_SLOW);
        Minimizer {
            finder,
            examiner: finder.examiner,
            long_runner: open.runner().with_timing(long),
            stopper,
        }
    }

    /// Replaces `best` by the smallest failure of the same kind that it can find.
    pub fn minimize(&self, best: &mut Discovery) -> Result<ShrinkStatus> {
        let (name, reference) = ("shrinking", self.examiner.reference);
        self.finder.workers.tell(Event::Stage { name, steps: 0 });
        if let Some(status) = self.recheck_tle(best)? {
            return Ok(status);
        }
        let own_spaces = self.spaces_like(&best.example.input)?;
        let spaces = own_spaces.as_ref().unwrap_or(self.finder.spaces);
        let first = best.clone();
        let is_small = first.example.input.len() <= SMALL_BYTES;
        if is_small {
            self.shrink(best, spaces)?;
        }
        let exceeds_limit = first.example.exceeds_limit();
        let inputs = match exceeds_limit {
            true => FEW_RESTART_INPUTS,
            false => RESTART_INPUTS,
        };
        if !self.restart(best, spaces, inputs, TINY_WEIGHT)? && !is_small {
            self.shrink(best, spaces)?;
        }
        if !exceeds_limit {
            self.restart(best, spaces, MORE_RESTART_INPUTS, READABLE_WEIGHT)?;
        }
        let described = spaces.for_shrinking(self.examiner.subtask, &first.example.input);
        // The steps may have shown that the reference cannot be trusted at this size.
        if !best.is_test && !reference.limits.allow(&best.example.input) {
            *best = first;
            if !best.is_test {
                return Ok(ShrinkStatus::Withdrawn);
            }
        } else if !reference.can_answer || described.is_empty() && !can_shrink_text(self.examiner) {
            return Ok(ShrinkStatus::Unshrinkable);
        }
        Ok(match self.stopper.is_stopped() {
            true => ShrinkStatus::CutShort,
            false => ShrinkStatus::Shrunk,
        })
    }

    /// Runs a TLE again alone, and returns its status unless it is clearly one.
    fn recheck_tle(&self, discovery: &Discovery) -> Result<Option<ShrinkStatus>> {
        let (example, solution) = (&discovery.example, self.examiner.solution);
        let (Verdict::Tle, BuiltSolution::Program(program)) = (example.result.verdict, solution)
        else {
            return Ok(None);
        };
        let (runner, stopper) = (&self.long_runner, Some(self.stopper));
        let judged = example.with_case(|case| runner.judge(solution, case, stopper))?;
        let limit = self.examiner.runner.time_limit(program);
        let is_over = judged.result.cpu_ms > limit.as_secs_f64() * 1000.0;
        Ok(match judged.result.verdict {
            Verdict::Tle => None,
            Verdict::Skip => Some(ShrinkStatus::Unconfirmed),
            _ if is_over && !discovery.is_guessed => Some(ShrinkStatus::BarelyTooSlow),
            _ => Some(ShrinkStatus::Withdrawn),
        })
    }

    /// Infers a description for an input that is unlike the tests, from it and its generator's others.
    fn spaces_like(&self, input: &[u8]) -> Result<Option<Spaces<'a>>> {
        let Finder { spaces, plan, .. } = self.finder;
        let known = spaces.for_shrinking(plan.subtask, input);
        let is_known = known.iter().any(|space| space.admit(input).is_ok());
        // Where the tests as a whole have no layout, one that fits a few of them proves nothing.
        let has_evidence = plan.generator.is_some() || spaces.guess.is_some();
        if spaces.problem.input.is_some() || is_known || !has_evidence {
            return Ok(None);
        }
        let mut made = vec![input.to_vec()];
        for seed in (0..GENERATED_EXAMPLES).map(|index| generator::seed(plan.seed, index)) {
            if let Some(path) = plan.generator
                && made.iter().map(Vec::len).sum::<usize>() < MAX_EXAMPLE_BYTES
            {
                made.extend(generator::run(
                    self.examiner.open,
                    path,
                    seed,
                    self.stopper,
                )?);
            }
        }
        let samples = inferring::small_inputs(self.finder.tests.iter().copied())?;
        let mut guess = inferring::from_inputs(made.iter().chain(&samples))?;
        if guess.is_none() && plan.generator.is_some() && !samples.is_empty() {
            guess = inferring::from_inputs(made.iter())?;
        }
        Ok(Some(Spaces::new(spaces.problem, guess)).filter(|own| own.guess.is_some()))
    }

    fn shrink(&self, discovery: &mut Discovery, spaces: &Spaces) -> Result<()> {
        let (before, example) = (discovery.example.clone(), &mut discovery.example);
        if before.result.verdict == Verdict::Tle {
            self.shrink_tle(example, spaces)?;
            // The steps were judged under other time limits than the problem's.
            example.result = before.result;
        } else {
            let is_slow = before.exceeds_limit() && before.input.len() > SMALL_BYTES;
            let (effort, runner) = (if is_slow { Rough } else { Full }, &self.examiner.runner);
            shrink(self.examiner, example, spaces, effort, runner, self.stopper)?;
        }
        if example.input != before.input {
            (discovery.is_test, discovery.is_guessed) = (false, spaces.are_guessed());
            discovery.subtasks.clear();
        }
        Ok(())
    }

    /// Shrinks a TLE roughly under the long limit, and a tiny one fully under the short limit.
    /// On a tiny input a slow run is mostly an endless one, and the short limit shows that too.
    fn shrink_tle(&self, example: &mut Counterexample, spaces: &Spaces) -> Result<()> {
        let (examiner, stopper) = (self.examiner, self.stopper);
        let (long, short) = (&self.long_runner, &examiner.short_runner);
        let was_tiny = weight(&example.input) <= READABLE_WEIGHT;
        if !was_tiny {
            shrink(examiner, example, spaces, Rough, long, stopper)?;
        }
        let mut smaller = example.clone();
        if weight(&example.input) <= READABLE_WEIGHT {
            shrink(examiner, &mut smaller, spaces, Full, short, stopper)?;
        }
        if smaller.input != example.input {
            match smaller.with_case(|case| try_case(long, examiner.solution, case, stopper))? {
                Err(again) if again.fails_like(example) => *example = smaller,
                _ if was_tiny => shrink(examiner, example, spaces, Rough, long, stopper)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Looks for the same failure among small inputs and shrinks those, until `best` weighs at most
    /// `enough` or a quarter of the time is gone. Returns whether `best` was replaced.
    fn restart(
        &self,
        best: &mut Discovery,
        spaces: &Spaces,
        inputs: Range<u64>,
        enough: usize,
    ) -> Result<bool> {
        let Finder { plan, workers, .. } = self.finder;
        let (start, mut is_better) = (Instant::now(), false);
        let is_over = || self.stopper.is_stopped() || start.elapsed() > plan.shrink_time / 4;
        let size = |example: &Counterexample| (weight(&example.input), example.input.len());
        let sources = Sources::new([(Source::Small, inputs)], plan, workers);
        for _ in 0..MAX_RESTARTS {
            let like = &best.example;
            if weight(&like.input) <= enough || !self.finder.can_draw() {
                break;
            }
            let max_bytes = match like.exceeds_limit() {
                true => SMALL_BYTES.min(like.input.len().saturating_sub(1)),
                false => SMALL_BYTES,
            };
            let attempt = |_, index| match self.finder.try_small(index, max_bytes, self.stopper)? {
                Attempt::Failed(other) if !other.example.fails_like(like) => {
                    Ok(Attempt::Passed(0.0))
                }
                attempt => Ok(attempt),
            };
            let Some(mut other) = sources.first_failure(workers, is_over, attempt)? else {
                break;
            };
            if self.recheck_tle(&other)?.is_none() {
                self.shrink(&mut other, spaces)?;
                let is_trusted = self.examiner.reference.limits.allow(&other.example.input);
                if is_trusted && size(&other.example) < size(&best.example) {
                    (*best, is_better) = (other, true);
                }
            }
        }
        Ok(is_better)
    }
}
