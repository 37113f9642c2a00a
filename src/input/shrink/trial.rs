//! How a shrinker learns what becomes of a candidate.

use crate::store::Digest;
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
pub enum CandidateResult {
    /// The solution still fails, so this is the smallest so far.
    Fails,
    Passes,
    Invalid,
}

/// The time for shrinking is up.
pub struct Over;

pub type Step<T = ()> = Result<T, Over>;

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

    /// No candidate is tried twice, and none that has been the best becomes it again.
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
