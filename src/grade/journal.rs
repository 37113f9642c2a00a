//! The journal: each finished solution's whole result, kept so that an interrupted run can resume.
//! `judge contest` keeps it after the run too, so that only a late file is graded again.
//!
//! The cache alone would not do: it never keeps a TLE or a CE, and those are what take the time.

use super::Options;
use super::results::{SolutionResult, TestResult};
use super::runner::TestRunner;
use crate::class::Solution;
use crate::problem::{Problem, Programs};
use crate::scoring::Verdict;
use crate::store::{Digest, Store, Table};
use crate::testset::TestSet;
use std::collections::HashMap;
use std::sync::Mutex;

/// The finished results of one run, by each solution's sources.
pub struct Journal<'a> {
    store: &'a Store,
    /// A hash of the problem and the options.
    name: Digest,
    options: Options,
    /// For each solution that has been started, the key of its sources as they were then.
    keys: Mutex<HashMap<usize, Digest>>,
}

/// Whether a result may be kept. A JE or a disturbed run could turn out otherwise next time.
fn is_sound(result: &SolutionResult) -> bool {
    let is_unsure = |test: &TestResult| test.verdict == Verdict::Je || test.was_disturbed;
    result.verdict != Verdict::Je && !result.tests.iter().any(is_unsure)
}

impl<'a> Journal<'a> {
    /// Opens the journal of the run with these solutions and options, if that run keeps one.
    pub fn open(
        problem: &Problem,
        store: &'a Store,
        runner: &TestRunner,
        solutions: &[Solution],
        (set, conditions): (&TestSet, &str),
        options: Options,
    ) -> Option<Journal<'a>> {
        let how = (
            options.policy.all,
            options.policy.never_repeat,
            options.debug,
            (options.explain, options.keeps_stderr),
            runner.identity,
            (runner.timing, runner.time_factor()),
            // The hash of the conditions leaves out what changes no score.
            &problem.document.text,
            Vec::from_iter(
                set.tests
                    .iter()
                    .map(|test| (&test.name, test.answer.digest)),
            ),
        );
        let run = (!options.remembers).then(|| {
            let paths =
                Vec::from_iter(solutions.iter().map(|solution| solution.origin.as_os_str()));
            (
                paths,
                std::env::current_dir()
                    .ok()
                    .map(|here| here.into_os_string()),
            )
        });
        (options.remembers || solutions.len() > 1 && !options.policy.no_cache).then(|| Journal {
            store,
            name: Digest::of(&(conditions, how, run)),
            options,
            keys: Mutex::default(),
        })
    }

    /// Returns one solution's table. Each has its own, so that no more is read than is needed.
    fn table(&self, key: Digest) -> Table {
        self.store.own_table(&("journal", self.name, key))
    }

    /// The result that an earlier run got for this solution, if it has not changed since.
    pub fn finished(
        &self,
        programs: &Programs,
        index: usize,
        solution: &Solution,
    ) -> Option<SolutionResult> {
        let plan = programs.plan(&solution.target()).ok()?;
        let key = Digest::of(&(solution.origin.as_os_str(), plan.identity));
        self.keys.lock().unwrap().insert(index, key);
        let json = self
            .table(key)
            .get::<String>(key)
            .filter(|_| !self.options.policy.no_cache)?;
        let mut result: SolutionResult = serde_json::from_str(&json).ok()?;
        result.student.clone_from(&solution.student);
        result
            .tests
            .iter_mut()
            .for_each(|test| test.cached = test.verdict != Verdict::Skip);
        Some(result)
    }

    pub fn note(&self, index: usize, result: &SolutionResult) {
        let Some(key) = self.keys.lock().unwrap().get(&index).copied() else {
            return;
        };
        let table = self.table(key);
        table.discard();
        if let (true, Ok(json)) = (is_sound(result), serde_json::to_string(result)) {
            table.put(key, &json);
        }
    }

    pub fn close(&self) {
        if !self.options.remembers {
            self.keys
                .lock()
                .unwrap()
                .values()
                .for_each(|&key| self.table(key).discard());
        }
    }
}
