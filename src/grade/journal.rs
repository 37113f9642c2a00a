//! The solutions that a run has finished, kept until it ends, so that it can resume after an
//! interruption.
//!
//! The cache alone would not do: it never keeps a TLE or a CE, and those are what take the time.

use super::Options;
use super::jury::Jury;
use super::results::SolutionResult;
use super::solutions::Solution;
use crate::problem::{Problem, Programs};
use crate::scoring::Verdict;
use crate::store::{Digest, Store, Table};
use std::collections::HashMap;
use std::sync::Mutex;

pub struct Journal {
    table: Table,
    /// For each solution that has been started, the key of its sources as they were then.
    keys: Mutex<HashMap<usize, Digest>>,
}

impl Journal {
    /// The journal of the run with these solutions and options, if it is one that can resume.
    pub fn open(
        problem: &Problem,
        store: &Store,
        jury: &Jury,
        solutions: &[Solution],
        conditions: &str,
        options: Options,
    ) -> Option<Journal> {
        let paths: Vec<_> = solutions
            .iter()
            .map(|solution| (solution.path.as_os_str(), &solution.student))
            .collect();
        let how = (
            options.policy.all,
            options.policy.never_repeat,
            options.debug,
            (options.explain, options.keeps_stderr),
            jury.identity,
            (jury.time_limit, jury.time_factor),
            &problem.caveats,
        );
        let name = (
            "journal",
            paths,
            conditions,
            how,
            std::env::current_dir()
                .ok()
                .map(|here| here.into_os_string()),
        );
        (solutions.len() > 1 && !options.policy.no_cache).then(|| Journal {
            table: store.own_table(&name),
            keys: Mutex::default(),
        })
    }

    /// The result that an interrupted run got for this solution, if it has not changed since.
    pub fn finished(
        &self,
        programs: &Programs,
        index: usize,
        solution: &Solution,
    ) -> Option<SolutionResult> {
        let plan = programs.plan(&solution.target()).ok()?;
        let key = Digest::of(&(index, plan.identity));
        let Some(json) = self.table.get::<String>(key) else {
            self.keys.lock().unwrap().insert(index, key);
            return None;
        };
        let mut result: SolutionResult = serde_json::from_str(&json).ok()?;
        result
            .tests
            .iter_mut()
            .for_each(|test| test.cached = test.verdict != Verdict::Skip);
        Some(result)
    }

    pub fn note(&self, index: usize, result: &SolutionResult) {
        let is_sound = result.verdict != Verdict::Je
            && result.tests.iter().all(|test| test.verdict != Verdict::Je);
        if let (Some(key), true, Ok(json)) = (
            self.keys.lock().unwrap().remove(&index),
            is_sound,
            serde_json::to_string(result),
        ) {
            self.table.put(key, &json);
        }
    }

    pub fn close(&self) {
        self.table.discard();
    }
}
