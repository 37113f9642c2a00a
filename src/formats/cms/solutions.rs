//! The solutions in `sol/`, and what their `@check-` comments expect of them.

use super::names::{CHECK, CHECKS};
use crate::archive::package::{file_name, stem};
use crate::import::expectations::fails_with;
use crate::import::solutions::copy_solution;
use crate::import::{ProblemBuilder, is_header};
use crate::problem::file::SolutionTable;
use anyhow::Result;
use globset::Glob;
use std::collections::BTreeMap;

/// Parses a line with a check. Returns its verdicts, none for a pass, and its patterns of subtasks.
fn check_in(line: &str) -> Option<(&'static [&'static str], &str)> {
    let (check, patterns) = line.split_once(CHECK)?.1.split_once(':')?;
    let (_, verdicts) = CHECKS.iter().find(|(name, _)| *name == check)?;
    Some((verdicts, patterns))
}

/// Returns what the checks in a solution's `text` expect. `names` has each subtask's name and
/// number.
fn checks(text: &str, names: &[(String, usize)], subtasks: usize) -> SolutionTable {
    let mut expected = BTreeMap::new();
    for (verdicts, patterns) in text.lines().filter_map(check_in) {
        for glob in patterns.split_whitespace().flat_map(Glob::new) {
            let glob = glob.compile_matcher();
            let matching = names.iter().filter(|(name, _)| glob.is_match(name));
            expected.extend(matching.map(|(_, id)| (*id, verdicts)));
        }
    }
    if expected.is_empty() {
        return SolutionTable::default();
    }
    let ids = |is_it: fn(Option<&&[&str]>) -> bool| {
        Vec::from_iter((1..=subtasks).filter(|id| is_it(expected.get(id))))
    };
    SolutionTable {
        passes: Some(ids(|verdicts| verdicts.is_some_and(|it| it.is_empty()))),
        may_pass: ids(|verdicts| verdicts.is_none()),
        fails_with: fails_with(expected.range(1..).flat_map(|(_, verdicts)| *verdicts)),
        ..SolutionTable::default()
    }
}

/// Copies the solutions. `names` has each subtask's name and number.
pub fn read(builder: &mut ProblemBuilder, names: &[(String, usize)]) -> Result<()> {
    let package = builder.package;
    let is_solution = |name: &&str| {
        file_name(name).contains('.')
            && !is_header(name)
            && !["grader", "stub"].contains(&stem(name))
            && !stem(name).starts_with("template")
    };
    let mut sources = Vec::from_iter(package.files_in("sol").into_iter().filter(is_solution));
    sources.sort_by_key(|source| builder.language_of(source) != Some("cpp"));
    for source in sources {
        let is_official = ["solution", "soluzione"].contains(&stem(source));
        let text = || builder.try_text(source).unwrap_or_default();
        let expected = match is_official {
            true => builder.expect_full(true),
            false => checks(&text(), names, builder.file.subtask.len()),
        };
        // The model is needed to make the answers, so here a broken link is an error.
        if is_official && builder.pending.makes_answers && builder.file.model.is_none() {
            package.real_path(source)?;
        }
        let path = copy_solution(builder, source, file_name(source), expected)?;
        if is_official && builder.file.model.is_none() {
            builder.file.model = path;
        }
    }
    Ok(())
}
