//! The subtasks that tcframe's test groups are in, and their points.

use super::SPEC;
use super::spec::Spec;
use crate::archive::package::stem;
use crate::import::groups::{USUAL_POINTS, equal_shares};
use crate::import::{ONLY_SAMPLES, ProblemBuilder};
use crate::problem::file::{GroupTable, SubtaskTable};
use crate::scoring::{Combine, Excess, GroupVerdict, Scoring};
use anyhow::{Context, Result};
use std::collections::BTreeMap;

/// A test that was copied.
pub struct Test<'a> {
    /// Its input's name in the package.
    pub name: &'a str,
    /// Its input in the problem's folder.
    pub input: String,
}

impl Test<'_> {
    fn is_sample(&self) -> bool {
        let mut words = stem(self.name).rsplit('_').take(2);
        words.any(|word| word == "sample") || self.name.contains("sample/")
    }

    /// Returns the prefix and number of the spec's function that made this test. With several cases
    /// in a file, a group is one file.
    fn function(&self, has_many_cases: bool) -> (&'static str, Option<usize>) {
        let number = |from_end| stem(self.name).rsplit('_').nth(from_end)?.parse().ok();
        match (self.is_sample(), has_many_cases) {
            (true, true) => ("SampleTestCase", Some(1)),
            (true, false) => ("SampleTestCase", number(0)),
            (false, true) => ("TestGroup", number(0)),
            (false, false) => ("TestGroup", number(1)),
        }
    }
}

/// Adds the subtasks. `gives_points` is whether the scorer or the communicator may say `OK`.
pub fn add_subtasks(
    builder: &mut ProblemBuilder,
    spec: &Spec,
    tests: &[Test],
    gives_points: bool,
) -> Result<()> {
    let inputs = |is_sample: bool| {
        let those = tests.iter().filter(|test| test.is_sample() == is_sample);
        Vec::from_iter(those.map(|test| test.input.clone()))
    };
    builder.file.samples = inputs(true);
    // An ICPC contest exports its tests to data/secret, and gives no points.
    let is_icpc = builder.package.has_folder("data/secret");
    let stated = spec.by_function("Subtask", "Points");
    if stated.is_empty() {
        add_whole(builder, inputs(false), is_icpc);
    } else {
        add_stated(builder, &stated, members(spec, tests)?);
    }
    if gives_points && !(is_icpc && stated.is_empty()) {
        as_tree(builder);
    }
    Ok(())
}

fn members(spec: &Spec, tests: &[Test]) -> Result<BTreeMap<usize, Vec<String>>> {
    let callee = if spec.has("assignToSubtasks") {
        "assignToSubtasks"
    } else {
        "Subtasks"
    };
    let lists = BTreeMap::from(
        ["SampleTestCase", "TestGroup"].map(|prefix| (prefix, spec.by_function(prefix, callee))),
    );
    let (mut members, has_many_cases) =
        (BTreeMap::<usize, Vec<String>>::new(), spec.has("Counter"));
    for test in tests {
        let (prefix, number) = test.function(has_many_cases);
        let subtasks = number.and_then(|number| lists[prefix].get(&number)?.as_ref());
        let subtasks = subtasks.with_context(|| {
            format!(
                "{SPEC} does not tell which subtasks {} is in; give its {prefix} function one \
                 call such as Subtasks({{1, 2}})",
                test.name
            )
        })?;
        for &id in subtasks {
            members
                .entry(id as usize)
                .or_default()
                .push(test.input.clone());
        }
    }
    Ok(members)
}

fn add_whole(builder: &mut ProblemBuilder, mut tests: Vec<String>, is_icpc: bool) {
    if tests.is_empty() {
        builder.caveat(ONLY_SAMPLES);
        tests = std::mem::take(&mut builder.file.samples);
    }
    if !builder.package.has(SPEC) && !is_icpc {
        builder.caveat(format!(
            "There is no {SPEC} to give the subtasks, so each test is worth the same."
        ));
    }
    builder.file.subtask.push(SubtaskTable {
        points: USUAL_POINTS,
        tests,
        includes: Vec::from_iter((is_icpc && !builder.file.samples.is_empty()).then_some(0)),
        scoring: if is_icpc { Scoring::Min } else { Scoring::Sum },
        ..SubtaskTable::default()
    });
}

fn add_stated(
    builder: &mut ProblemBuilder,
    stated: &BTreeMap<usize, Option<Vec<f64>>>,
    mut members: BTreeMap<usize, Vec<String>>,
) {
    let points: Option<Vec<f64>> = stated
        .values()
        .map(|call| call.as_ref()?.first().copied())
        .collect();
    let points = points.unwrap_or_else(|| {
        builder.risky_guess(format!(
            "{SPEC} does not give each subtask's points, so they are shared equally; set them in \
             problem.toml."
        ));
        equal_shares(USUAL_POINTS, stated.len())
    });
    for (id, points) in stated.keys().zip(points) {
        builder.file.subtask.push(SubtaskTable {
            points,
            tests: members.remove(id).unwrap_or_default(),
            ..SubtaskTable::default()
        });
    }
}

/// Turns the subtasks into `[[group]]`s. A scorer's points are on the problem's own scale, and only
/// groups take them unscaled.
fn as_tree(builder: &mut ProblemBuilder) {
    let lenient = |name: String, members: Vec<String>| GroupTable {
        name,
        members,
        verdict: Some(GroupVerdict::Always),
        ..GroupTable::default()
    };
    let mut tables = Vec::new();
    for (subtask, id) in builder.file.subtask.iter_mut().zip(1..) {
        let table = lenient(format!("subtask {id}"), std::mem::take(&mut subtask.tests));
        subtask.group = Some(table.name.clone());
        tables.push(match std::mem::take(&mut subtask.scoring) {
            Scoring::Sum => GroupTable {
                test_points: Some(subtask.points / table.members.len() as f64),
                ..table
            },
            _ => GroupTable {
                combine: Some(Combine::Min),
                verdict: None,
                stop: true,
                test_points: Some(subtask.points),
                excess: Some(Excess::Cap),
                ..table
            },
        });
    }
    let names = tables.iter().map(|table| table.name.clone()).collect();
    builder.file.group.push(lenient("all".into(), names));
    builder.file.group.extend(tables);
}
