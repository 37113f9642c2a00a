//! Named groups of tests, as several formats have them, and the numbered subtasks that they become.

use super::builder::{Call, ProblemBuilder};
use super::validators::copy_validators;
use crate::problem::MAX_SUBTASKS;
use crate::problem::file::SubtaskTable;
use crate::protocol::Protocol;
use crate::scoring::Scoring;
use crate::text::listed;
use anyhow::{Result, bail};
use std::collections::HashSet;

/// What a problem is worth if its package gives no points.
pub const USUAL_POINTS: f64 = 100.0;

/// A subtask before it has a number. It refers to other groups by their names.
#[derive(Clone, Default)]
pub struct Group {
    /// Its name, which the parts of a group that had to be split all share.
    pub name: String,
    pub is_samples: bool,
    pub points: f64,
    pub scoring: Scoring,
    /// The paths of its inputs in the problem's folder.
    pub tests: Vec<String>,
    pub includes: Vec<String>,
    pub requires: Vec<String>,
    pub checker_args: Vec<String>,
    pub validators: Vec<Call>,
    /// The `[[group]]` that has its tests and its rule, if one does.
    pub node: Option<String>,
}

/// Splits `total` into `count` shares, in whole points if there are enough. The last shares get
/// what is left over.
pub fn equal_shares(total: f64, count: usize) -> Vec<f64> {
    let is_whole = total.fract() == 0.0 && total >= count as f64;
    let units_in_point = if is_whole { 1.0 } else { 100.0 };
    let units = (total * units_in_point).round() as usize;
    let share = |index| (units.saturating_add(index) / count) as f64 / units_in_point;
    (0..count).map(share).collect()
}

/// Makes a group that earns `points` only if every test of `parts` passes. The parts stay groups of
/// their own only if their helpers' arguments differ.
pub fn all_or_nothing(name: &str, points: f64, mut parts: Vec<Group>) -> Vec<Group> {
    let mut whole = Group {
        name: name.into(),
        points,
        ..Group::default()
    };
    let is_alike =
        |a: &Group, b: &Group| a.checker_args == b.checker_args && a.validators == b.validators;
    if parts.chunk_by(is_alike).count() == 1 {
        let mut seen = HashSet::new();
        whole.tests = parts.iter().flat_map(|part| part.tests.clone()).collect();
        whole.tests.retain(|test| seen.insert(test.clone()));
        whole.checker_args = parts[0].checker_args.clone();
        whole.validators = parts[0].validators.clone();
        return vec![whole];
    }
    parts.iter_mut().for_each(|part| part.points = 0.0);
    whole.includes = parts.iter().map(|part| part.name.clone()).collect();
    parts.push(whole);
    parts
}

/// Moves each group behind those that it requires, and otherwise keeps the order.
pub fn in_order(mut waiting: Vec<Group>) -> Result<Vec<Group>> {
    let known: HashSet<&String> = waiting.iter().map(|group| &group.name).collect();
    for Group { name, requires, .. } in &waiting {
        if let Some(unknown) = requires.iter().find(|name| !known.contains(name)) {
            bail!("the group `{name}` depends on `{unknown}`, but no tests are in such a group");
        }
    }
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let names: HashSet<&String> = waiting.iter().map(|group| &group.name).collect();
        let is_ready = |group: &Group| !group.requires.iter().any(|name| names.contains(name));
        let Some(ready) = waiting.iter().position(is_ready) else {
            let names = listed(waiting.iter().map(|group| &group.name));
            bail!("these groups depend on each other in a circle: {names}");
        };
        ordered.push(waiting.remove(ready));
    }
    Ok(ordered)
}

/// Adds `groups` as the problem's subtasks, and copies their validators, which follow `protocol`.
pub fn add_as_subtasks(
    builder: &mut ProblemBuilder,
    groups: Vec<Group>,
    protocol: Protocol,
) -> Result<()> {
    if groups.len() > MAX_SUBTASKS {
        bail!("its groups make more than the limit of {MAX_SUBTASKS} subtasks");
    }
    let (mut ids, mut validators) = (Vec::<(String, usize)>::new(), Vec::new());
    let file = &mut builder.file;
    for group in in_order(groups)? {
        let ids_of = |names: &[String]| {
            let named = ids.iter().filter(|(name, _)| names.contains(name));
            named.map(|(_, id)| *id).collect()
        };
        let has_tests = !group.tests.is_empty() || group.node.is_some();
        let id = if group.is_samples {
            (file.samples, file.sample_checker_args) = (group.tests, group.checker_args);
            0
        } else {
            file.subtask.push(SubtaskTable {
                points: group.points,
                title: Some(group.name.clone()).filter(|name| !name.is_empty()),
                tests: group.tests,
                includes: ids_of(&group.includes),
                requires: ids_of(&group.requires),
                scoring: group.scoring,
                checker_args: group.checker_args,
                group: group.node,
                ..SubtaskTable::default()
            });
            file.subtask.len()
        };
        validators.extend(has_tests.then_some((id, group.validators)));
        ids.push((group.name, id));
    }
    copy_validators(builder, protocol, &validators)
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
