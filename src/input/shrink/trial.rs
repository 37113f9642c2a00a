//! Testing a shrinker's candidates, through callbacks that its caller gives.

use crate::store::Digest;
use std::collections::HashMap;

/// What happened when the solution was run on a candidate.
#[derive(Clone, Copy, PartialEq)]
pub enum CandidateResult {
    /// The solution still fails, so this is the smallest so far.
    Fails,
    Passes,
    Invalid,
}

/// The error that ends shrinking when its time is up.
pub struct Over;

/// The result of a step of shrinking, which may find that its time is up.
pub type Step<T = ()> = Result<T, Over>;

/// Runs candidates through the caller's `attempt`, and remembers the results.
pub struct CandidateTester<'a> {
    attempt: &'a mut dyn FnMut(&[u8]) -> CandidateResult,
    is_over: &'a dyn Fn() -> bool,
    tried: HashMap<Digest, CandidateResult>,
}

impl<'a> CandidateTester<'a> {
    pub fn new(
        attempt: &'a mut dyn FnMut(&[u8]) -> CandidateResult,
        is_over: &'a dyn Fn() -> bool,
    ) -> CandidateTester<'a> {
        CandidateTester {
            attempt,
            is_over,
            tried: HashMap::new(),
        }
    }

    pub(super) fn plan_next_round(&self) -> Step {
        if (self.is_over)() { Err(Over) } else { Ok(()) }
    }

    /// Tests a candidate. One that was tried before never counts as failing, so shrinking cannot
    /// loop.
    pub(super) fn attempt(&mut self, candidate: &[u8]) -> Step<CandidateResult> {
        self.plan_next_round()?;
        let digest = Digest::of_bytes(candidate);
        Ok(match self.tried.get(&digest) {
            Some(CandidateResult::Invalid) => CandidateResult::Invalid,
            Some(_) => CandidateResult::Passes,
            None => *self
                .tried
                .entry(digest)
                .or_insert((self.attempt)(candidate)),
        })
    }
}
