//! Polygon's groups and points, as subtasks, and as a tree where tests have their own worth.

use super::testset::Test;
use super::xml::{all, number};
use crate::import::ProblemBuilder;
use crate::import::groups::{Group, USUAL_POINTS, all_or_nothing, in_order};
use crate::problem::file::GroupTable;
use crate::scoring::{Combine, GroupVerdict, Scoring};
use anyhow::Result;
use roxmltree::Node;

const SAMPLES: &str = "samples";

/// Groups the tests by `key`, in the order in which the keys first come.
fn grouped_by<'t, 'x, K: PartialEq>(
    tests: &[&'t Test<'x>],
    key: impl Fn(&Test<'x>) -> K,
) -> Vec<Vec<&'t Test<'x>>> {
    let mut sets: Vec<Vec<&Test>> = Vec::new();
    for test in tests {
        match sets.iter_mut().find(|set| key(set[0]) == key(test)) {
            Some(set) => set.push(test),
            None => sets.push(vec![test]),
        }
    }
    sets
}

/// Returns the testset's groups. `point_source` is the checker or interactor that gives points on
/// the tests' own scale, if there is one.
pub fn groups<'x>(
    builder: &mut ProblemBuilder,
    point_source: Option<&str>,
    testset: Node<'x, 'x>,
    tests: &[Test<'x>],
    validators: &[&str],
) -> Result<Vec<Group>> {
    let group_of = |tests: &[&Test]| {
        let name = Some(tests[0].group)
            .filter(|name| tests.iter().all(|test| test.group == *name))
            .unwrap_or_default();
        let mut arguments = vec!["--testset", testset.attribute("name").unwrap_or("tests")];
        arguments.extend(["--group", name].into_iter().filter(|_| !name.is_empty()));
        let arguments = Vec::from_iter(arguments.into_iter().map(String::from));
        let call = |&program: &&str| (program.into(), arguments.clone());
        let tests = tests.iter().map(|test| test.input.clone()).collect();
        Group {
            name: name.into(),
            tests,
            validators: validators.iter().map(call).collect(),
            ..Group::default()
        }
    };
    let mut is_uneven = false;
    let (described, mut groups) = (all(testset, "groups/group"), Vec::new());
    for members in grouped_by(&Vec::from_iter(tests), |test| test.group) {
        let is_own = |group: &Node| group.attribute("name") == Some(members[0].group);
        let description = described.iter().copied().find(is_own);
        let attribute = |name| description.and_then(|group| group.attribute(name));
        let mut group = group_of(&members);
        for other in description.map_or(Vec::new(), |it| all(it, "dependencies/dependency")) {
            group
                .requires
                .extend(other.attribute("group").map(String::from));
        }
        group.points = members.iter().map(|test| test.points.unwrap_or(0.0)).sum();
        if attribute("points-policy") == Some("complete-group") {
            group.points = number(attribute("points"), "points")?.unwrap_or(group.points);
        } else {
            is_uneven |= members.iter().any(|test| test.points != members[0].points);
            if group.points > 0.0 || point_source.is_some() {
                group.scoring = Scoring::Sum;
            }
        }
        groups.push(group);
    }
    // A test with part of its points is accepted, and so bars no group that depends on it.
    let is_percent = builder.file.checker.full_score.is_some();
    let has_dependencies = groups.iter().any(|group| !group.requires.is_empty());
    let has_points = groups.iter().any(|group| group.points > 0.0);
    let states_points = tests.iter().any(|test| test.points.is_some());
    if let Some(point_source) = point_source.filter(|_| states_points && !has_points) {
        builder.risky_guess(format!(
            "The tests are worth 0, so the score is the sum of the points that the checker \
             {point_source} gives, taken to be out of {USUAL_POINTS}."
        ));
        builder.file.max_score = Some(USUAL_POINTS);
        if let [only] = &mut groups[..] {
            only.points = USUAL_POINTS;
        }
        groups = as_tree(builder, groups, tests)?;
    } else if !has_points {
        groups = all_or_nothing("all", USUAL_POINTS, groups);
    } else if is_uneven || point_source.is_some() || is_percent && has_dependencies {
        groups = as_tree(builder, groups, tests)?;
    }
    let samples: Vec<&Test> = tests.iter().filter(|test| test.is_sample).collect();
    if !samples.is_empty() {
        let samples = Group {
            name: SAMPLES.into(),
            is_samples: true,
            ..group_of(&samples)
        };
        let is_same = |group: &Group| {
            group.node.is_none()
                && group.tests == samples.tests
                && group.points == 0.0
                && group.requires.is_empty()
        };
        match groups.iter().position(is_same) {
            Some(0) => groups[0].is_samples = true,
            _ => groups.insert(0, samples),
        }
    }
    Ok(groups)
}

/// Moves each group's tests and rule into a `[[group]]`.
fn as_tree(builder: &mut ProblemBuilder, groups: Vec<Group>, tests: &[Test]) -> Result<Vec<Group>> {
    let node = |name: &str| format!("group {name}").trim_end().to_owned();
    let mut groups = in_order(groups)?;
    let lenient = || GroupTable {
        verdict: Some(GroupVerdict::Always),
        ..GroupTable::default()
    };
    let tables = &mut builder.file.group;
    tables.push(GroupTable {
        name: "all".into(),
        members: groups.iter().map(|group| node(&group.name)).collect(),
        ..lenient()
    });
    for group in &mut groups {
        let name = node(&group.name);
        let requires = group.requires.drain(..).map(|name| node(&name)).collect();
        let members = std::mem::take(&mut group.tests);
        group.node = Some(name.clone());
        if std::mem::take(&mut group.scoring) == Scoring::Min {
            tables.push(GroupTable {
                name,
                members,
                requires,
                combine: Some(Combine::Min),
                stop: true,
                test_points: Some(group.points),
                ..GroupTable::default()
            });
            continue;
        }
        let own = Vec::from_iter(tests.iter().filter(|test| test.group == group.name));
        let mut parts = Vec::new();
        for alike in grouped_by(&own, |test| test.points.unwrap_or(0.0)) {
            let points = alike[0].points.unwrap_or(0.0);
            parts.push(GroupTable {
                name: format!("{name}, worth {points}"),
                members: alike.iter().map(|test| test.input.clone()).collect(),
                test_points: Some(points),
                ..lenient()
            });
        }

        let whole = match parts.len() {
            1 => parts.remove(0),
            _ => GroupTable {
                members: parts.iter().map(|part| part.name.clone()).collect(),
                ..lenient()
            },
        };
        tables.push(GroupTable {
            name,
            requires,
            ..whole
        });
        tables.extend(parts);
    }
    Ok(groups)
}
