//! Making a problem's tests a few at a time, until one solution's score is settled.
//!
//! Each round grades all that has been made, in the usual order, and what the next one makes follows
//! from the results alone. So nothing depends on `-j`, or on which run ends first.

use super::results::{SolutionResult, TestResult};
use crate::problem::Problem;
use crate::scoring::Verdict;
use crate::testset::unmade::{Unmade, take_smallest};
use crate::testset::{self, TestSet};
use anyhow::Result;
use std::collections::HashSet;

/// The second round makes this many more tests for each subtask whose score is still open.
const FIRST_BATCH: usize = 2;
const GROWTH: usize = 4;
/// A student can follow a failing input of this size by hand.
const SMALL_BYTES: u64 = 1024;

/// The tests that are still unmade, and how many to make in the next round.
pub struct Rounds<'a> {
    problem: &'a Problem,
    pub unmade: Vec<Unmade>,
    batch: usize,
}

impl<'a> Rounds<'a> {
    /// Plans the first round: the tests that exist, and one for each subtask that would have none.
    pub fn new(problem: &'a Problem, mut unmade: Vec<Unmade>) -> Result<Rounds<'a>> {
        if !unmade.is_empty() {
            let names: HashSet<&String> = unmade.iter().map(|test| &test.name).collect();
            let listed = testset::as_written(problem)?;
            let there = listed.iter().filter(|test| !names.contains(&test.name));
            let covered: HashSet<&usize> = there.flat_map(|test| &test.subtasks).collect();
            let bare = (0..problem.subtasks.len()).filter(|id| !covered.contains(id));
            take_smallest(&mut unmade, &Vec::from_iter(bare), 1);
        }
        Ok(Rounds {
            problem,
            unmade,
            batch: FIRST_BATCH,
        })
    }

    /// Chooses the next round's tests from this round's result. Returns whether there are any.
    pub fn plan_next_round(&mut self, set: &TestSet, result: &SolutionResult) -> Result<bool> {
        if result.is_unbuilt() {
            return Ok(false);
        }
        let scheme = testset::scheme(self.problem, set)?;
        let (mut settled, mut has_small_failure) = (scheme.settled(), false);
        let ran = result.tests.iter().enumerate();
        for (at, test) in ran.filter(|(_, test)| test.verdict != Verdict::Skip) {
            settled.record(at, test.mark());
            has_small_failure |=
                test.verdict.is_failure() && set.tests[at].input.size <= SMALL_BYTES;
        }
        let before = self.unmade.len();
        let open = set
            .subtasks
            .iter()
            .copied()
            .filter(|&id| settled.is_open(id));
        take_smallest(&mut self.unmade, &Vec::from_iter(open), self.batch);
        self.batch = self.batch.saturating_mul(GROWTH);
        // A large test may have settled a subtask in which a tiny one would show the bug.
        if self.unmade.len() == before && !has_small_failure {
            self.unmade.retain(|test| !test.looks_tiny());
        }
        Ok(self.unmade.len() < before)
    }

    /// Lists the tests that were never made as skipped.
    pub fn add_unmade(&self, result: &mut SolutionResult) {
        for test in &self.unmade {
            let subtasks = result.subtasks.iter_mut();
            for subtask in subtasks.filter(|subtask| test.subtasks.contains(&subtask.id)) {
                subtask.tests.push(test.name.clone());
            }
            result.tests.push(TestResult {
                name: test.name.clone(),
                ..TestResult::default()
            });
        }
    }
}
