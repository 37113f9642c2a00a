//! Turning what a jury says of a solution's results into the subtasks that it must pass and fail.

use crate::problem::file::{ProblemFile, SolutionTable};
use std::collections::BTreeSet;

pub const ANY_FAILURE: &[&str] = &["PA", "WA", "TLE", "MLE", "OLE", "RE"];

/// What a package says of one solution's results. A test is named by the path of its input.
#[derive(Default)]
pub struct Claims<'a> {
    /// The tests that the solution passes.
    pub passed: BTreeSet<&'a str>,
    /// Sets of tests. The solution gets one of the verdicts beside a set on some test of it.
    pub failed: Vec<(BTreeSet<&'a str>, Vec<&'static str>)>,
}

/// Returns verdicts as a solution's `fails_with` lists them: sorted, and each once.
pub fn fails_with<'v>(verdicts: impl IntoIterator<Item = &'v &'v str>) -> Vec<String> {
    let verdicts = BTreeSet::from_iter(verdicts).into_iter();
    verdicts.map(|&verdict| verdict.into()).collect()
}

/// Returns the tests in and below `member`, which is a group or a single test.
fn tests_of<'a>(file: &'a ProblemFile, member: &'a str) -> Vec<&'a str> {
    match file.group.iter().find(|group| group.name == member) {
        Some(group) => Vec::from_iter(group.members.iter().flat_map(|it| tests_of(file, it))),
        None => vec![member],
    }
}

/// Returns the tests of each subtask by its number, with those of the subtasks that it includes.
fn tests_by_subtask(file: &ProblemFile) -> Vec<BTreeSet<&str>> {
    let mut all = vec![BTreeSet::from_iter(file.samples.iter().map(String::as_str))];
    for subtask in &file.subtask {
        let mut tests = BTreeSet::from_iter(subtask.tests.iter().map(String::as_str));
        tests.extend(subtask.group.iter().flat_map(|name| tests_of(file, name)));
        tests.extend(subtask.includes.iter().flat_map(|&id| &all[id]));
        all.push(tests);
    }
    all
}

impl Claims<'_> {
    /// Returns the `[[solution]]` entry that these claims amount to, without its path.
    pub fn expectation(&self, file: &ProblemFile) -> SolutionTable {
        // For each subtask, whether it is passed, if the claims tell.
        let mut known: Vec<Option<bool>> = Vec::new();
        for (id, tests) in tests_by_subtask(file).iter().enumerate() {
            let subtask = id.checked_sub(1).map(|index| &file.subtask[index]);
            let required = subtask.iter().flat_map(|subtask| &subtask.requires);
            let required = Vec::from_iter(required.map(|&other| known[other]));
            let is_failed = |(set, _): &(BTreeSet<&str>, _)| {
                set.difference(&self.passed).all(|it| tests.contains(it))
            };
            let fails = self.failed.iter().any(is_failed) || required.contains(&Some(false));
            let passes =
                tests.is_subset(&self.passed) && required.iter().all(|&it| it == Some(true));
            known.push((passes || fails).then_some(passes));
        }
        let ids = |wanted| Vec::from_iter((1..known.len()).filter(|&id| known[id] == wanted));
        let knows_any = known[1..].iter().any(Option::is_some);
        SolutionTable {
            passes: knows_any.then(|| ids(Some(true))),
            may_pass: if knows_any { ids(None) } else { Vec::new() },
            fails_with: fails_with(self.failed.iter().flat_map(|(_, verdicts)| verdicts)),
            ..SolutionTable::default()
        }
    }
}
