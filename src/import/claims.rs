//! From what a jury says of a solution on some tests, to the subtasks that it must pass and fail.

use crate::problem::file::{ProblemFile, SolutionTable};
use std::collections::BTreeSet;

pub const ANY_FAILURE: &[&str] = &["PA", "WA", "TLE", "MLE", "OLE", "RE"];

/// Sets of inputs in the problem's folder.
#[derive(Default)]
pub struct Claims<'a> {
    pub passed: BTreeSet<&'a str>,
    /// Some test of each set gets one of the verdicts beside it.
    pub failed: Vec<(BTreeSet<&'a str>, Vec<&'static str>)>,
}

fn tests_of<'a>(file: &'a ProblemFile, member: &'a str, tests: &mut BTreeSet<&'a str>) {
    match file.group.iter().find(|group| group.name == member) {
        Some(group) => group
            .members
            .iter()
            .for_each(|inner| tests_of(file, inner, tests)),
        None => drop(tests.insert(member)),
    }
}

/// The tests of each subtask by its number, with those that it includes.
fn members(file: &ProblemFile) -> Vec<BTreeSet<&str>> {
    let mut members: Vec<BTreeSet<&str>> = vec![file.samples.iter().map(String::as_str).collect()];
    for subtask in &file.subtask {
        let mut of_group = BTreeSet::new();
        subtask
            .group
            .iter()
            .for_each(|name| tests_of(file, name, &mut of_group));
        let included = subtask
            .includes
            .iter()
            .flat_map(|&id| &members[id])
            .copied();
        members.push(
            subtask
                .tests
                .iter()
                .map(String::as_str)
                .chain(included)
                .chain(of_group)
                .collect(),
        );
    }
    members
}

impl Claims<'_> {
    pub fn expectation(&self, file: &ProblemFile) -> SolutionTable {
        // For each subtask, whether it is passed, if the claims tell.
        let mut known: Vec<Option<bool>> = Vec::new();
        for (id, tests) in members(file).iter().enumerate() {
            let requires = id
                .checked_sub(1)
                .map_or(&[][..], |index| &file.subtask[index].requires);
            let fails = self.failed.iter().any(|(failed, _)| {
                failed
                    .difference(&self.passed)
                    .all(|test| tests.contains(test))
            }) || requires
                .iter()
                .any(|&required| known[required] == Some(false));
            let passes = tests.is_subset(&self.passed)
                && requires
                    .iter()
                    .all(|&required| known[required] == Some(true));
            known.push((passes || fails).then_some(passes));
        }
        let those = |wanted| {
            (1..known.len())
                .filter(|&id| known[id] == wanted)
                .collect::<Vec<_>>()
        };
        let says_something = known[1..].iter().any(Option::is_some);
        let verdicts: BTreeSet<&str> = self
            .failed
            .iter()
            .flat_map(|(_, verdicts)| verdicts)
            .copied()
            .collect();
        SolutionTable {
            passes: says_something.then(|| those(Some(true))),
            may_pass: if says_something {
                those(None)
            } else {
                Vec::new()
            },
            fails_with: verdicts.into_iter().map(String::from).collect(),
            ..SolutionTable::default()
        }
    }
}
