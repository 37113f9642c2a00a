//! Programs that must agree with the reference's answer before a solution is blamed.

use super::counterexample::{Counterexample, try_case};
use crate::compile::Program;
use crate::grade::{BuiltSolution, TestRunner, diagnosis};
use crate::sandbox::Stopper;
use crate::scoring::Verdict;
use crate::testset::Test;
use anyhow::Result;
use std::sync::OnceLock;

const MAX_QUICK_TESTS: usize = 100;
const MAX_QUICK_BYTES: u64 = 20_000;

/// Returns the answered tests on which a jury's solution is quick to try.
pub fn quick_tests<'a>(tests: impl IntoIterator<Item = &'a Test>) -> Vec<&'a Test> {
    let is_quick = |test: &&Test| test.is_answered && test.input.size <= MAX_QUICK_BYTES;
    Vec::from_iter(tests.into_iter().filter(is_quick).take(MAX_QUICK_TESTS))
}

/// Another of the jury's full solutions, or the reference itself built with debug checks.
pub struct CrossCheck {
    pub name: String,
    pub is_debug: bool,
    pub program: BuiltSolution,
    /// Whether it passes the problem's own tests, once that is known.
    passes_tests: OnceLock<bool>,
}

impl CrossCheck {
    pub fn new(name: String, program: Program) -> CrossCheck {
        CrossCheck {
            name,
            is_debug: program.plan.debug,
            program: program.into(),
            passes_tests: OnceLock::new(),
        }
    }

    /// Ignores this program from now on, because it failed one of the problem's tests.
    pub fn dismiss(&self) {
        self.passes_tests.get_or_init(|| false);
    }

    pub fn is_dismissed(&self) -> bool {
        self.passes_tests.get() == Some(&false)
    }

    /// Whether it passes the quick ones of `tests`. Packages file solutions as full that are not.
    pub fn passes(&self, tests: &[&Test], runner: &TestRunner, stopper: &Stopper) -> Result<bool> {
        for test in quick_tests(tests.iter().copied()) {
            if let Some(&known) = self.passes_tests.get() {
                return Ok(known);
            } else if try_case(runner, &self.program, test.case(), stopper)?.is_err() {
                self.dismiss();
            }
        }
        Ok(stopper.is_stopped() || *self.passes_tests.get_or_init(|| true))
    }

    /// Says how it failed, as the rest of a sentence that starts with its name.
    pub fn describe(&self, failure: &Counterexample) -> String {
        match (&self.program, failure.result.verdict) {
            (_, verdict) if !self.is_debug => format!("gets {verdict}"),
            (BuiltSolution::Program(program), Verdict::Re) => {
                let cause = diagnosis(program, &failure.result.message);
                let cause = Vec::from_iter(cause.lines().take(2)).join(" ");
                format!("fails its debug checks ({cause})")
            }
            (_, Verdict::Wa | Verdict::Pa) => {
                "gives another answer when it is built with debug checks".into()
            }
            (_, verdict) => format!("gets {verdict} with debug checks"),
        }
    }
}
