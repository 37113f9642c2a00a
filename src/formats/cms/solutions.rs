//! The solutions in `sol/`, and what their `@check-` comments expect of them.

use super::names::{CHECK, CHECKS};
use crate::archive::package::{file_name, stem};
use crate::import::{Draft, is_header};
use crate::problem::file::SolutionTable;
use anyhow::Result;
use globset::Glob;
use std::collections::{BTreeMap, BTreeSet};

/// The verdicts that a check stands for. There are none for one that is passed.
fn failures(check: &str) -> Option<&'static [&'static str]> {
    let known = CHECKS.iter().find(|(name, _)| *name == check);
    known.map(|(_, verdicts)| *verdicts)
}

/// `names` are the subtasks', with their numbers.
fn checks(text: &str, names: &[(String, usize)], subtasks: usize) -> Option<SolutionTable> {
    let mut expected = BTreeMap::new();
    for line in text.lines() {
        let Some((check, patterns)) = line
            .split_once(CHECK)
            .and_then(|(_, rest)| rest.split_once(':'))
        else {
            continue;
        };
        let Some(verdicts) = failures(check) else {
            continue;
        };
        for glob in patterns
            .split_whitespace()
            .filter_map(|pattern| Glob::new(pattern).ok())
        {
            let glob = glob.compile_matcher();
            expected.extend(
                names
                    .iter()
                    .filter(|(name, _)| glob.is_match(name))
                    .map(|(_, id)| (*id, verdicts)),
            );
        }
    }
    let scored = expected.iter().filter(|(id, _)| **id > 0);
    let verdicts: BTreeSet<&str> = scored
        .clone()
        .flat_map(|(_, verdicts)| verdicts.iter().copied())
        .collect();
    (!expected.is_empty()).then(|| SolutionTable {
        passes: Some(
            scored
                .filter(|(_, verdicts)| verdicts.is_empty())
                .map(|(id, _)| *id)
                .collect(),
        ),
        may_pass: (1..=subtasks)
            .filter(|id| !expected.contains_key(id))
            .collect(),
        fails_with: verdicts.into_iter().map(String::from).collect(),
        ..SolutionTable::default()
    })
}

pub fn read(draft: &mut Draft, names: &[(String, usize)]) -> Result<()> {
    let package = draft.package;
    let is_solution = |name: &&str| {
        file_name(name).contains('.')
            && !is_header(name)
            && !["grader", "stub"].contains(&stem(name))
            && !stem(name).starts_with("template")
    };
    let mut sources = Vec::from_iter(package.files_in("sol").into_iter().filter(is_solution));
    sources.sort_by_key(|source| draft.language_of(source).as_deref() != Some("cpp"));
    for source in sources {
        let is_official = ["solution", "soluzione"].contains(&stem(source));
        let expected = match is_official {
            true => draft.passing_all(),
            false => checks(
                &package.text(source).unwrap_or_default(),
                names,
                draft.file.subtask.len(),
            )
            .unwrap_or_default(),
        };
        if is_official && draft.makes_answers && draft.file.model.is_none() {
            package.real_path(source)?;
        }
        let path = draft.copy_solution(source, file_name(source), expected)?;
        if is_official && draft.file.model.is_none() {
            draft.file.model = path;
        }
    }
    Ok(())
}
