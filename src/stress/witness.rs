//! The programs that bear out an answer.

use super::found::Found;
use crate::grade::{BuiltSolution, diagnosis};
use crate::scoring::Verdict;
use std::sync::atomic::AtomicBool;

/// A program that must bear out the reference's answer before a solution is blamed.
pub struct CrossCheck {
    pub name: String,
    pub program: BuiltSolution,
    /// Whether it is the reference itself, built with debug checks.
    pub is_debug: bool,
    /// One that fails a test of the problem is no witness.
    pub is_dismissed: AtomicBool,
    /// Whether it has been tried on more tests than the smallest.
    pub is_vetted: AtomicBool,
}

impl CrossCheck {
    /// What went wrong, as the rest of a sentence about it.
    pub fn complaint(&self, failure: &Found) -> String {
        match (&self.program, failure.result.verdict) {
            (BuiltSolution::Program(program), Verdict::Re) if self.is_debug => {
                let cause = diagnosis(program, &failure.result.message);
                format!(
                    "fails its debug checks ({})",
                    Vec::from_iter(cause.lines().take(2)).join(" ")
                )
            }
            (_, Verdict::Wa | Verdict::Pa) if self.is_debug => {
                "gives another answer when it is built with debug checks".into()
            }
            (_, verdict) if self.is_debug => format!("gets {verdict} with debug checks"),
            (_, verdict) => format!("gets {verdict}"),
        }
    }
}
