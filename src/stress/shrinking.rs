//! Shrinking one counterexample step by step: by the description, or else by its text.

use super::counterexample::{Counterexample, weight};
use super::examiner::{Candidate, Examination, Examiner};
use super::spaces::Spaces;
use crate::grade::TestRunner;
use crate::input::{CandidateResult, CandidateTester, Effort, shrink_text};
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::text::byte_size;
use anyhow::Result;
use std::cell::RefCell;

/// An input of at most this weight is not worth further tries.
pub const TINY_WEIGHT: usize = 10;

/// Whether anything would notice an input that a change to its text has made invalid.
pub fn can_shrink_text(examiner: &Examiner) -> bool {
    let has_validator = !examiner.open.problem().validators.is_empty();
    has_validator || examiner.reference.second_opinions().next().is_some()
}

/// Makes `example` smaller for as long as it fails in the same way, or until `stopper` stops.
pub fn shrink(
    examiner: &Examiner,
    example: &mut Counterexample,
    spaces: &Spaces,
    effort: Effort,
    runner: &TestRunner,
    stopper: &Stopper,
) -> Result<()> {
    if !examiner.reference.can_answer {
        return Ok(());
    }
    let checker_args = example.checker_args.clone();
    let (best, error) = (RefCell::new(example), RefCell::new(None));
    let mut attempt = |input: &[u8]| {
        let candidate = Candidate {
            input,
            is_doubtful: spaces.problem.input.is_none(),
            checker_args: Some(&checker_args),
        };
        match examiner.examine(candidate, runner, stopper) {
            Ok(Examination::Fails(smaller)) if smaller.fails_like(&best.borrow()) => {
                if examiner.shows_progress {
                    let status = format!("shrinking: {}", byte_size(input.len() as u64));
                    examiner.open.host().workers.tell(Event::Status(&status));
                }
                **best.borrow_mut() = *smaller;
                CandidateResult::Fails
            }
            Ok(Examination::Fails(_) | Examination::Passes(_)) => CandidateResult::Passes,
            unjudged => {
                error.replace(unjudged.err());
                CandidateResult::Invalid
            }
        }
    };
    let is_over = || stopper.is_stopped() || error.borrow().is_some();
    let tester = &mut CandidateTester::new(&mut attempt, &is_over);
    let input = || best.borrow().input.clone();
    let own = spaces.for_shrinking(examiner.subtask, &input());
    let passes = if effort == Effort::Full { own.len() } else { 1 };
    for space in own.iter().take(passes) {
        space.shrink(&input(), effort, tester);
    }
    let is_described = own.iter().any(|space| space.admit(&input()).is_ok());
    // A validator may have a rule that an inferred description lacks, and that its cuts break.
    let may_lack_rule = spaces.guess.is_some() && !spaces.are_guessed();
    let may_do_better = may_lack_rule && effort == Effort::Full && weight(&input()) > TINY_WEIGHT;
    if (!is_described || may_do_better) && can_shrink_text(examiner) {
        shrink_text(&input(), effort, tester);
    }
    error.take().map_or(Ok(()), Err)
}
