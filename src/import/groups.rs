//! Groups of tests that know each other by name, and the numbered subtasks that they become.

use super::{Call, Draft};
use crate::problem::MAX_SUBTASKS;
use crate::problem::file::SubtaskTable;
use crate::protocol::Protocol;
use crate::scoring::Scoring;
use crate::text::listed;
use anyhow::{Result, bail};
use std::collections::HashSet;

/// What a problem is worth if its package gives no points.
pub const USUAL_POINTS: f64 = 100.0;

#[derive(Clone, Default)]
pub struct Group {
    /// The parts of a group that had to be split share their name.
    pub name: String,
    pub is_samples: bool,
    pub points: f64,
    pub scoring: Scoring,
    /// Inputs in the problem's folder.
    pub tests: Vec<String>,
    pub includes: Vec<String>,
    pub requires: Vec<String>,
    pub checker_args: Vec<String>,
    pub validators: Vec<Call>,
    /// The `[[group]]` that has its tests and its rule, if one does.
    pub node: Option<String>,
}

/// Shares that add up to `total`, in whole points if there are enough. The last ones get what is
/// left over.
pub fn equal_shares(total: f64, count: usize) -> Vec<f64> {
    let units_in_point = if total.fract() == 0.0 && total >= count as f64 {
        1.0
    } else {
        100.0
    };
    let units = (total * units_in_point).round() as usize;
    (0..count)
        .map(|index| (units.saturating_add(index) / count) as f64 / units_in_point)
        .collect()
}

/// Makes `points` depend on every test of `parts`, which stay apart only if their programs'
/// arguments differ.
pub fn all_or_nothing(name: &str, points: f64, mut parts: Vec<Group>) -> Vec<Group> {
    let whole = Group {
        name: name.into(),
        points,
        ..Group::default()
    };
    let is_alike =
        |a: &Group, b: &Group| a.checker_args == b.checker_args && a.validators == b.validators;
    if let Some(first) = parts
        .first()
        .filter(|first| parts.iter().all(|part| is_alike(first, part)))
    {
        let mut seen = HashSet::new();
        let tests = parts
            .iter()
            .flat_map(|part| &part.tests)
            .filter(|test| seen.insert(*test))
            .cloned()
            .collect();
        return vec![Group {
            tests,
            checker_args: first.checker_args.clone(),
            validators: first.validators.clone(),
            ..whole
        }];
    }
    parts.iter_mut().for_each(|part| part.points = 0.0);
    let includes = parts.iter().map(|part| part.name.clone()).collect();
    parts.push(Group { includes, ..whole });
    parts
}

/// Keeps the order, but for moving a group behind those that it names.
pub fn in_order(mut waiting: Vec<Group>) -> Result<Vec<Group>> {
    let known: HashSet<&String> = waiting.iter().map(|group| &group.name).collect();
    for group in &waiting {
        if let Some(unknown) = group.requires.iter().find(|name| !known.contains(name)) {
            bail!(
                "the group `{}` depends on `{unknown}`, but no tests are in such a group",
                group.name
            );
        }
    }
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let names: HashSet<&String> = waiting.iter().map(|group| &group.name).collect();
        let Some(ready) = waiting
            .iter()
            .position(|group| !group.requires.iter().any(|name| names.contains(name)))
        else {
            bail!(
                "these groups depend on each other in a circle: {}",
                listed(waiting.iter().map(|group| &group.name))
            );
        };
        ordered.push(waiting.remove(ready));
    }
    Ok(ordered)
}

/// `protocol` is that of the validators.
pub fn add_as_subtasks(draft: &mut Draft, groups: Vec<Group>, protocol: Protocol) -> Result<()> {
    if groups.len() > MAX_SUBTASKS {
        bail!("its groups make more than the limit of {MAX_SUBTASKS} subtasks");
    }
    let (mut ids, mut validators) = (Vec::<(String, usize)>::new(), Vec::new());
    for group in in_order(groups)? {
        let named = |names: &[String]| {
            ids.iter()
                .filter(|(name, _)| names.contains(name))
                .map(|(_, id)| *id)
                .collect()
        };
        let id = if group.is_samples {
            0
        } else {
            draft.file.subtask.len() + 1
        };
        validators.extend(
            (!group.tests.is_empty() || group.node.is_some()).then_some((id, group.validators)),
        );
        if group.is_samples {
            (draft.file.samples, draft.file.sample_checker_args) =
                (group.tests, group.checker_args);
        } else {
            draft.file.subtask.push(SubtaskTable {
                points: group.points,
                title: Some(group.name.clone()).filter(|name| !name.is_empty()),
                tests: group.tests,
                includes: named(&group.includes),
                requires: named(&group.requires),
                scoring: group.scoring,
                checker_args: group.checker_args,
                group: group.node,
                ..SubtaskTable::default()
            });
        }
        ids.push((group.name, id));
    }
    draft.copy_validators(protocol, &validators)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_add_up() {
        assert_eq!(equal_shares(100.0, 3), [33.0, 33.0, 34.0]);
        assert_eq!(equal_shares(1.0, 3), [0.33, 0.33, 0.34]);
    }
}
