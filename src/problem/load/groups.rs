//! Loading the `[[group]]` tables, and linking them to the subtasks that name them.

use super::*;
use crate::problem::groups::outwards;
use crate::scoring::{Combine, GroupRule, Scoring};
use crate::text::closest;

const MAX_GROUPS: usize = 10_000;
const MAX_DEPTH: usize = 70;
const MAX_POINTS: f64 = 1e15;

impl Loader<'_> {
    fn group_named(&self, key: &str, name: &str) -> Result<usize> {
        let names = self.file.group.iter().map(|table| table.name.as_str());
        names
            .clone()
            .position(|known| known == name)
            .ok_or_else(|| {
                self.document.error(
                    key,
                    format!(
                        "there is no [[group]] named `{name}`{}",
                        suggestion(name, names)
                    ),
                )
            })
    }

    pub(super) fn groups(&self) -> Result<Vec<Group>> {
        let tables = &self.file.group;
        self.ensure(
            tables.len() <= MAX_GROUPS,
            "group",
            format!("there are more than the limit of {MAX_GROUPS} groups"),
        )?;
        let mut places = BTreeMap::new();
        for (index, table) in tables.iter().enumerate() {
            let is_new = places.insert(table.name.as_str(), index).is_none();
            self.ensure(
                is_new,
                &format!("group.{index}.name"),
                "another group has this name; change one",
            )?;
        }
        let mut groups: Vec<Group> = (0..tables.len())
            .map(|index| self.group(index, &places))
            .collect::<Result<_>>()?;
        if !groups.is_empty() {
            self.ensure_all_are_members(&places)?;
            let mut closed = vec![false; groups.len()];
            self.nest(&mut groups, 0, 0, &mut closed)?;
            if let Some(loose) = closed.iter().position(|is_closed| !is_closed) {
                let message = "this group is inside itself; take it out of those `members`";
                return Err(self.document.error(&format!("group.{loose}.name"), message));
            }
        }
        Ok(groups)
    }

    /// Checks that every group but the root is a member of another. A misspelt member would be
    /// taken for a pattern of tests.
    fn ensure_all_are_members(&self, places: &BTreeMap<&str, usize>) -> Result<()> {
        let tables = &self.file.group;
        let members = tables
            .iter()
            .flat_map(|table| &table.members)
            .map(String::as_str);
        let members = std::collections::BTreeSet::from_iter(members);
        let Some(loose) = (1..tables.len()).find(|&at| !members.contains(tables[at].name.as_str()))
        else {
            return Ok(());
        };
        let patterns = members
            .into_iter()
            .filter(|member| !places.contains_key(member));
        let hint = match closest(&tables[loose].name, patterns) {
            Some(member) => format!(", where `{member}` may be meant for it"),
            None => String::new(),
        };
        let message = format!(
            "this group is not inside the first, `{}`; name it in some `members`{hint}",
            tables[0].name
        );
        Err(self.document.error(&format!("group.{loose}.name"), message))
    }

    fn group(&self, index: usize, places: &BTreeMap<&str, usize>) -> Result<Group> {
        let table = &self.file.group[index];
        let key = |name: &str| format!("group.{index}.{name}");
        self.ensure(
            !table.members.is_empty(),
            &key("members"),
            "list its tests or groups",
        )?;
        for (name, points) in [
            ("test_points", table.test_points),
            ("reject_points", table.reject_points),
        ] {
            self.ensure(
                points.is_none_or(|points| points.abs() <= MAX_POINTS),
                &key(name),
                "this is a number from -10^15 to 10^15",
            )?;
        }
        self.ensure(
            table.range.is_none_or(|[least, most]| least <= most),
            &key("range"),
            "write the least score, then the most",
        )?;
        self.ensure(
            table.combine != Some(Combine::Program) || self.file.group_grader.is_some(),
            &key("combine"),
            "there is no `group_grader`; add one",
        )?;
        let member = |pattern: Pattern| match places.get(pattern.text.as_str()) {
            Some(&inner) => GroupMember::Group(inner),
            None => GroupMember::Tests(pattern),
        };
        let requires = table
            .requires
            .iter()
            .map(|name| self.group_named(&key("requires"), name));
        Ok(Group {
            name: table.name.clone(),
            members: patterns(&key("members"), &table.members)
                .into_iter()
                .map(member)
                .collect(),
            outer: None,
            rule: GroupRule {
                combine: table.combine.unwrap_or_default(),
                verdict: table.verdict.unwrap_or_default(),
                accept_if_any: table.accept_if_any,
                stop: table.stop,
                only_last: table.only_last,
                test_points: table.test_points.unwrap_or(1.0),
                reject_points: table.reject_points.unwrap_or(0.0),
                excess: table.excess.unwrap_or_default(),
                requires: requires.collect::<Result<_>>()?,
                args: table.args.clone(),
            },
            range: table.range,
            checker_args: table.checker_args.clone(),
        })
    }

    /// Sets `outer` for the groups inside `index`. `closed` marks the groups that end before this
    /// one starts.
    fn nest(
        &self,
        groups: &mut [Group],
        index: usize,
        depth: usize,
        closed: &mut [bool],
    ) -> Result<()> {
        let key = |name: &str| format!("group.{index}.{name}");
        self.ensure(
            depth < MAX_DEPTH,
            &key("name"),
            format!("groups nest deeper than the limit of {MAX_DEPTH}"),
        )?;
        let are_earlier = groups[index]
            .rule
            .requires
            .iter()
            .all(|&required| closed[required]);
        self.ensure(
            are_earlier,
            &key("requires"),
            "a group can require only groups that come before it in `members`",
        )?;
        for position in 0..groups[index].members.len() {
            if let GroupMember::Group(inner) = groups[index].members[position] {
                let is_free = inner > 0 && groups[inner].outer.replace(index).is_none();
                self.ensure(
                    is_free,
                    &key(&format!("members.{position}")),
                    "a group is a member of one other, and the first group of none",
                )?;
                self.nest(groups, inner, depth + 1, closed)?;
            }
        }
        closed[index] = true;
        Ok(())
    }

    /// Gives each subtask the tests of its group. Those of no subtask's group go with the samples.
    pub(super) fn join(&self, subtasks: &mut [Subtask], groups: &[Group]) -> Result<()> {
        let mut shown_by = BTreeMap::new();
        for (table, subtask) in self.file.subtask.iter().zip(&mut subtasks[1..]) {
            let key = format!("subtask.{}.group", subtask.id - 1);
            let Some(name) = &table.group else {
                self.ensure(
                    groups.is_empty(),
                    &key,
                    "where there are groups, each subtask names one as its `group`",
                )?;
                continue;
            };
            let has_no_rule = table.scoring == Scoring::Min
                && table.requires.is_empty()
                && table.includes.is_empty();
            self.ensure(
                has_no_rule,
                &key,
                "the group's rule replaces `scoring`, `requires` and `includes`; remove them",
            )?;
            let group = self.group_named(&key, name)?;
            self.ensure(
                shown_by.insert(group, subtask.id).is_none(),
                &key,
                "another subtask has this group",
            )?;
            subtask.group = Some(group);
        }
        for (index, group) in groups.iter().enumerate() {
            let ids = Vec::from_iter(
                outwards(groups, index).filter_map(|outer| shown_by.get(&outer).copied()),
            );
            let id = ids.first().copied().unwrap_or(0);
            self.ensure(
                ids.len() < 2,
                &format!("subtask.{}.group", id.saturating_sub(1)),
                "this group lies inside another subtask's",
            )?;
            for member in &group.members {
                if let GroupMember::Tests(pattern) = member {
                    subtasks[id].tests.push(pattern.clone());
                }
            }
        }
        Ok(())
    }
}
