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
pub struct Stopped;

/// The result of a step of shrinking, which may find that its time is up.
pub type Stoppable<T = ()> = Result<T, Stopped>;

/// Runs candidates through the caller's `attempt`, and remembers the results.
pub struct CandidateTester<'a> {
    attempt: &'a mut dyn FnMut(&[u8]) -> CandidateResult,
    is_stopped: &'a dyn Fn() -> bool,
    tried: HashMap<Digest, CandidateResult>,
}

impl<'a> CandidateTester<'a> {
    pub fn new(
        attempt: &'a mut dyn FnMut(&[u8]) -> CandidateResult,
        is_stopped: &'a dyn Fn() -> bool,
    ) -> CandidateTester<'a> {
        CandidateTester {
            attempt,
            is_stopped,
            tried: HashMap::new(),
        }
    }

    pub(super) fn check_stop(&self) -> Stoppable {
        if (self.is_stopped)() {
            Err(Stopped)
        } else {
            Ok(())
        }
    }

    /// Tests a candidate. A repeated one never counts as failing, so shrinking cannot loop.
    pub(super) fn attempt(&mut self, candidate: &[u8]) -> Stoppable<CandidateResult> {
        self.check_stop()?;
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
