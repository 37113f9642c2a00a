//! Trying the reference and the witnesses on the problem's own tests, before they are believed.

use super::examiner::Examiner;
use super::found::{SMALL_BYTES, weight};
use super::reference_limits::Flaw;
use super::witness::CrossCheck;
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::testset::Test;
use crate::text::clipped;
use anyhow::Result;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A test this light is a sample, and a brute force that fails it is not merely out of its depth.
const SAMPLE_WEIGHT: usize = 30;
const MAX_VETTING_TESTS: usize = 100;
const MAX_VETTING_BYTES: u64 = 20_000;

/// The tests that are quick to try a jury's solution on.
pub fn modest(tests: &[Test]) -> impl Iterator<Item = &Test> {
    let is_modest = |test: &&Test| test.is_answered && test.input.size <= MAX_VETTING_BYTES;
    tests.iter().filter(is_modest).take(MAX_VETTING_TESTS)
}

impl Examiner<'_> {
    /// Asked when a witness first objects: packages file solutions as full that are not.
    pub(super) fn is_sound(&self, witness: &CrossCheck) -> Result<bool> {
        if !witness.is_vetted.load(Relaxed) {
            for test in modest(self.tests) {
                if self
                    .oracle
                    .try_case(&witness.program, test.case())?
                    .is_err()
                {
                    witness.is_dismissed.store(true, Relaxed);
                    break;
                }
            }
            witness
                .is_vetted
                .store(!self.oracle.stopper.is_stopped(), Relaxed);
        }
        Ok(!witness.is_dismissed.load(Relaxed))
    }

    /// Holds the witnesses to the smallest test, and a doubted reference to as many as `time`
    /// allows.
    pub fn check_on_tests(&self, time: Duration) -> Result<()> {
        let (start, trust) = (Instant::now(), &self.experience.trust);
        let mut tests: Vec<&Test> = self.tests.iter().filter(|test| test.is_answered).collect();
        tests.sort_by_key(|test| test.input.size);
        let mut is_first_unanswered = false;
        for &test in tests
            .iter()
            .take_while(|_| self.doubts_reference && start.elapsed() < time)
        {
            let text = test.input.read()?;
            let patience = self.patience_for(&text);
            let answer = match self
                .oracle
                .answer(&test.input, &test.checker_args, patience)?
            {
                _ if self.oracle.stopper.is_stopped() => break,
                Ok(answer) => answer,
                Err(none) => {
                    is_first_unanswered = std::ptr::eq(test, tests[0]);
                    let cause = format!("{}, on test {}", none.cause, test.name);
                    self.unanswered(cause.clone());
                    let flaw = if none.was_slow {
                        Flaw::Slow
                    } else {
                        Flaw::Broken
                    };
                    trust.note(&text, flaw, cause);
                    break;
                }
            };
            let output = MemoryFile::new(&answer.text)?;
            if self.oracle.problem.needs_answers()
                && self
                    .oracle
                    .runner
                    .check(test.case(), &output.hashed.open()?)?
                    .verdict
                    .is_failure()
            {
                let ceiling = Some(weight(&text))
                    .filter(|&weight| weight > SAMPLE_WEIGHT)
                    .map_or(0, |weight| weight / 2);
                trust.hold_to(
                    ceiling,
                    format!(
                        "prints `{}` on test {}, whose answer is `{}`",
                        clipped(answer.text.trim_ascii(), 30),
                        test.name,
                        clipped(test.answer.read()?.trim_ascii(), 30)
                    ),
                );
                break;
            }
        }
        for witness in self
            .witnesses
            .iter()
            .filter(|witness| !(witness.is_debug && is_first_unanswered))
        {
            let Some(test) = tests
                .first()
                .filter(|test| test.input.size <= SMALL_BYTES as u64)
            else {
                break;
            };
            if let Err(failure) = self.oracle.try_case(&witness.program, test.case())? {
                witness.is_dismissed.store(!failure.is_costly(), Relaxed);
                if witness.is_debug
                    && self.doubts_reference
                    && failure.result.verdict == Verdict::Re
                {
                    let cause = format!(
                        "{}, already on test {}",
                        witness.complaint(&failure),
                        test.name
                    );
                    trust.hold_to(weight(&failure.input).max(SAMPLE_WEIGHT), cause);
                }
            }
        }
        Ok(())
    }
}
