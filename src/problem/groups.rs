//! A problem's nested groups, and how its subtasks stand among them.

use super::{Objective, Pattern, Problem};
use crate::scoring::{Combine, GroupRule};

/// A `[[group]]` table: tests and inner groups, with the rule that scores them.
#[derive(Debug)]
pub struct Group {
    pub name: String,
    pub members: Vec<GroupMember>,
    pub outer: Option<usize>,
    pub rule: GroupRule,
    pub range: Option<[f64; 2]>,
    pub checker_args: Vec<String>,
}

/// Some tests of a group, or an inner group by its index.
#[derive(Debug)]
pub enum GroupMember {
    Tests(Pattern),
    Group(usize),
}

/// A group, and then each one around it.
pub fn outwards(groups: &[Group], group: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(group), |&inner| groups[inner].outer)
}

impl Problem {
    fn groups_around(&self, subtask: usize) -> impl Iterator<Item = &Group> {
        let own = self.subtasks[subtask].group.into_iter();
        own.flat_map(|group| outwards(&self.groups, group).skip(1))
            .map(|outer| &self.groups[outer])
    }

    /// Returns the subtask whose `group` is this one, or one around it.
    pub fn subtask_of(&self, group: usize) -> Option<usize> {
        outwards(&self.groups, group).find_map(|group| {
            self.subtasks
                .iter()
                .position(|subtask| subtask.group == Some(group))
        })
    }

    /// Whether a group is `outer`, or lies inside it.
    pub fn is_within(&self, group: usize, outer: usize) -> bool {
        outwards(&self.groups, group).any(|around| around == outer)
    }

    /// Whether the total is the sum of the subtasks, so that their best results can be added up.
    pub fn adds_up(&self) -> bool {
        let mut around = (0..self.subtasks.len()).flat_map(|id| self.groups_around(id));
        self.objective == Objective::Max && around.all(|group| group.rule.combine == Combine::Sum)
    }

    /// Whether a subtask's score is independent of the other subtasks' results.
    pub fn stands_alone(&self, subtask: usize) -> bool {
        let Some(own) = self.subtasks[subtask].group else {
            return true;
        };
        let is_inside = |group: usize| self.is_within(group, own);
        let mut inside = (0..self.groups.len()).filter(|&group| is_inside(group));
        let is_lenient = |Group { rule, .. }: &Group| {
            !rule.is_strict() && !rule.stop && rule.requires.is_empty()
        };
        self.adds_up()
            && self.groups_around(subtask).all(is_lenient)
            && inside.all(|group| {
                self.groups[group]
                    .rule
                    .requires
                    .iter()
                    .all(|&other| is_inside(other))
            })
    }
}
