//! `judge run` where there is no problem: each solution on the samples that are its own.

use super::request::{Request, Used};
use crate::class::Solution;
use crate::commands::resolve::ResolvedProblem;
use crate::grade::Report;
use crate::problem::LooseTest;
use crate::problem::loose::inputs_in_words;
use crate::text::{listed, shell_word, shown};
use anyhow::{Error, Result, anyhow};
use std::path::Path;

/// Up to this many samples are all run, even after one fails, and each gets a row.
pub const FEW_SAMPLES: usize = 20;

/// Solutions that have the same samples.
struct Group {
    resolved: ResolvedProblem,
    unanswered: Vec<LooseTest>,
    solutions: Vec<Solution>,
}

fn no_tests(folder: Option<&Path>, group: &Group) -> Error {
    let path = shown(&group.solutions[0].path);
    let place = folder.map_or(
        format!(
            "there is no problem.toml here or above, and no sample for {path} beside it or in \
             test/, tests/ or samples/"
        ),
        |folder| format!("{} has no tests", shown(folder)),
    );
    let fix = match (group.unanswered.first(), &group.resolved.other_owners[..]) {
        (Some(test), _) => format!(
            "{} has no answer: save it as {}, or see the output with `judge try {} {}`",
            shown(&test.input),
            shown(&test.input.with_extension("ans")),
            shell_word(&path),
            shell_word(&shown(&test.input))
        ),
        (None, []) => "Save one as 1.in and 1.ans, or name a problem with --problem".into(),
        (None, owners) => format!(
            "Those here are named after {}: name its own after it too, or take them all with \
             --tests .",
            listed(owners)
        ),
    };
    anyhow!("{place}.\n{fix}")
}

/// Groups the solutions by their samples, has `grade` grade each group, and joins the reports.
/// `grade` is told whether to run every test.
pub fn grade(
    request: &Request,
    folder: Option<&Path>,
    solutions: Vec<Solution>,
    grade: impl Fn(ResolvedProblem, &[Solution], bool) -> Result<Report>,
) -> Result<Report> {
    let mut groups = Vec::<Group>::new();
    for solution in solutions {
        let mut resolved = request.problem.loose(&[&solution.path], folder)?;
        let tests = resolved.problem.loose_tests.get_or_insert_default();
        if let Some(on_use) = request.on_use {
            let folders = tests
                .iter()
                .flat_map(|test| [Some(&test.input), test.answer.as_ref()])
                .flatten();
            let folders = folders
                .chain([&solution.path])
                .filter_map(|path| path.parent());
            folders.map(Used::FilesIn).for_each(on_use);
        }
        let unanswered = Vec::from_iter(tests.extract_if(.., |test| test.answer.is_none()));
        let is_same =
            |group: &&mut Group| group.resolved.problem.loose_tests == resolved.problem.loose_tests;
        match groups.iter_mut().find(is_same) {
            Some(group) => group.solutions.push(solution),
            None => groups.push(Group {
                resolved,
                unanswered,
                solutions: vec![solution],
            }),
        }
    }
    let count = |group: &Group| {
        group
            .resolved
            .problem
            .loose_tests
            .as_ref()
            .map_or(0, Vec::len)
    };
    let untested = groups
        .iter()
        .position(|group| count(group) == 0 && request.test_names.is_empty());
    let untested = untested.map(|at| groups.remove(at));
    // A source with no samples is an error only if it was named. In a folder it may be
    //  a generator or a template.
    let is_named = request.solutions.iter().any(|path| path.is_file());
    if let Some(group) = untested.as_ref().filter(|_| is_named || groups.is_empty()) {
        return Err(no_tests(folder, group));
    }
    let names =
        |group: &Group| listed(group.solutions.iter().map(|solution| shown(&solution.path)));
    let (are_several, mut whole) = (groups.len() > 1, None::<Report>);
    for group in groups {
        let (all, names) = (request.all || count(&group) <= FEW_SAMPLES, names(&group));
        let mut report = grade(group.resolved, &group.solutions, all)?;
        if !request.test_names.is_empty() {
            report.notes.clear();
        } else if !group.unanswered.is_empty() {
            let inputs = inputs_in_words(&group.unanswered);
            report
                .notes
                .push(format!("Left out for lack of an answer: {inputs}."));
        }
        for note in report.notes.iter_mut().filter(|_| are_several) {
            *note = format!("{names}: {note}");
        }
        match &mut whole {
            Some(whole) => {
                whole.notes.append(&mut report.notes);
                whole.solutions.append(&mut report.solutions);
            }
            None => whole = Some(report),
        }
    }
    let mut report =
        whole.ok_or_else(|| anyhow!("this shard has no solutions; use fewer shards"))?;
    report
        .notes
        .extend(untested.map(|group| format!("Left out for lack of samples: {}.", names(&group))));
    Ok(report)
}
