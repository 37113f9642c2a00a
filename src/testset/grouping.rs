//! Finding the tests of a problem's groups, and so how a set of tests is scored.

use super::listing::{self, Origin};
use super::{TestSet, export};
use crate::problem::{GroupMember, Problem};
use crate::scoring::{Member, Node, Scheme, Tree};
use anyhow::Result;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

/// The checker's arguments for each file, by the first group that has it.
pub fn checker_args(problem: &Problem) -> Result<HashMap<PathBuf, &[String]>> {
    let mut arguments = HashMap::new();
    if problem
        .groups
        .iter()
        .all(|group| group.checker_args.is_empty())
    {
        return Ok(arguments);
    }
    let exported = export::written_files(problem)?;
    for group in &problem.groups {
        for member in &group.members {
            if let GroupMember::Tests(pattern) = member {
                for path in listing::matching(problem, pattern, &exported)? {
                    arguments.entry(path).or_insert(&group.checker_args[..]);
                }
            }
        }
    }
    Ok(arguments)
}

/// Returns the checker's arguments for a new input of `subtask`: those of its last group.
pub fn new_input_args(problem: &Problem, subtask: usize) -> &[String] {
    let subtask = &problem.subtasks[subtask];
    let mut group = subtask.group.map(|index| &problem.groups[index]);
    while let Some(GroupMember::Group(inner)) = group.and_then(|group| group.members.last()) {
        group = Some(&problem.groups[*inner]);
    }
    let of_group = group.map(|group| &group.checker_args);
    of_group
        .filter(|args| !args.is_empty())
        .unwrap_or(&subtask.checker_args)
}

pub fn scheme(problem: &Problem, set: &TestSet) -> Result<Scheme> {
    let is_flat = |id: &usize| {
        set.subtasks.binary_search(id).is_ok() && problem.subtasks[*id].group.is_none()
    };
    let subtasks = problem.subtasks.iter();
    Ok(Scheme {
        rules: subtasks
            .clone()
            .map(|subtask| subtask.rule.clone())
            .collect(),
        points: subtasks.clone().map(|subtask| subtask.points).collect(),
        groups: subtasks.map(|subtask| subtask.group).collect(),
        members: set
            .tests
            .iter()
            .map(|test| test.subtasks.iter().copied().filter(is_flat).collect())
            .collect(),
        tree: (!problem.groups.is_empty())
            .then(|| tree(problem, set))
            .transpose()?,
        has_full_marks: problem.has_full_marks(),
    })
}

/// The groups, with only the tests of the set and of its subtasks.
fn tree(problem: &Problem, set: &TestSet) -> Result<Tree> {
    let exported = export::written_files(problem)?;
    let files = set
        .tests
        .iter()
        .enumerate()
        .filter_map(|(place, test)| match &test.origin {
            Origin::File(path) => Some((path, place)),
            Origin::Generated(_) => None,
        });
    let places: HashMap<&PathBuf, usize> = files.collect();
    let (mut nodes, mut placed) = (Vec::new(), HashSet::new());
    for (index, group) in problem.groups.iter().enumerate() {
        let id = problem.subtask_of(index).unwrap_or(0);
        let mut members = Vec::new();
        for member in &group.members {
            match member {
                GroupMember::Group(inner) => members.push(Member::Group(*inner)),
                GroupMember::Tests(_) if !set.subtasks.contains(&id) => {}
                GroupMember::Tests(pattern) => {
                    for &test in listing::matching(problem, pattern, &exported)?
                        .iter()
                        .filter_map(|path| places.get(path))
                    {
                        members.push(Member::Test(test));
                        placed.insert((id, test));
                    }
                }
            }
        }
        nodes.push(Node {
            rule: group.rule.clone(),
            members,
        });
    }
    // A subtask's further tests, such as those that `judge stress` saved, come after its last.
    for &id in &set.subtasks {
        let Some(mut group) = problem.subtasks[id].group else {
            continue;
        };
        while let Some(GroupMember::Group(inner)) = problem.groups[group].members.last() {
            group = *inner;
        }
        let is_further =
            |&test: &usize| set.tests[test].subtasks.contains(&id) && !placed.contains(&(id, test));
        nodes[group]
            .members
            .extend((0..set.tests.len()).filter(is_further).map(Member::Test));
    }
    drop_empty_groups(&mut nodes, 0);
    Ok(Tree(nodes))
}

/// Returns whether the group has any tests.
fn drop_empty_groups(nodes: &mut [Node], group: usize) -> bool {
    let mut members = std::mem::take(&mut nodes[group].members);
    members.retain(|member| match *member {
        Member::Test(_) => true,
        Member::Group(inner) => drop_empty_groups(nodes, inner),
    });
    nodes[group].members = members;
    !nodes[group].members.is_empty()
}
