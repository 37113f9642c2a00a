//! Making one failing input as small as it can be.

use super::examiner::{Candidate, Examiner, Finding};
use super::found::{Found, weight};
use super::spaces::Spaces;
use crate::input::{CandidateResult, CandidateTester, Effort, shrink_text};
use anyhow::Result;
use std::cell::RefCell;
use std::sync::atomic::Ordering::Relaxed;

/// An input this light is not worth another try by its text.
pub const TINY: usize = 10;

impl Examiner<'_> {
    /// Whether anything would notice an input that its words alone have made invalid.
    pub fn can_shrink_text(&self) -> bool {
        let has_second_opinion = self
            .witnesses
            .iter()
            .any(|witness| !witness.is_debug && !witness.is_dismissed.load(Relaxed));
        !self.oracle.problem.validators.is_empty() || has_second_opinion
    }

    /// Goes on until the oracle is stopped. Each step must fail as `found` does.
    pub fn shrink(
        &self,
        found: &mut Found,
        spaces: Spaces,
        effort: Effort,
        on_step: impl Fn(&Found),
    ) -> Result<()> {
        if !self.oracle.can_answer() {
            return Ok(());
        }
        let (best, failure) = (RefCell::new(found), RefCell::new(None));
        let mut attempt = |input: &[u8]| {
            let checker_args = best.borrow().checker_args.clone();
            match self.examine(Candidate {
                input,
                is_doubtful: spaces.problem.input.is_none(),
                checker_args: Some(&checker_args),
            }) {
                Ok(Finding::Fails(smaller)) if smaller.fails_like(&best.borrow()) => {
                    on_step(&smaller);
                    **best.borrow_mut() = *smaller;
                    CandidateResult::Fails
                }
                Ok(Finding::Fails(_) | Finding::Passes(_)) => CandidateResult::Passes,
                Ok(Finding::Invalid(_) | Finding::Unknown) => CandidateResult::Invalid,
                Err(error) => {
                    failure.replace(Some(error));
                    CandidateResult::Invalid
                }
            }
        };
        let is_over = || self.oracle.stopper.is_stopped() || failure.borrow().is_some();
        let (trial, input) = (&mut CandidateTester::new(&mut attempt, &is_over), || {
            best.borrow().input.clone()
        });
        let own = spaces.for_shrinking(self.subtask, &input());
        let passes = if effort == Effort::Full { own.len() } else { 1 };
        own.iter()
            .take(passes)
            .for_each(|space| space.shrink(&input(), effort, trial));
        let is_described = own.iter().any(|space| space.admit(&input()).is_ok());
        // A validator may have a rule that the description lacks, and that its cuts break.
        let may_do_better = effort == Effort::Full
            && spaces.inferred.is_some()
            && !spaces.are_guessed()
            && weight(&input()) > TINY;
        if (!is_described || may_do_better) && self.can_shrink_text() {
            shrink_text(&input(), effort, trial);
        }
        failure.take().map_or(Ok(()), Err)
    }
}
