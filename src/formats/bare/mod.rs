//! A folder that has only inputs and answers. All that is known about them comes from their names.

mod extras;
mod subtasks;

use crate::archive::package::{Package, file_name, stem};
use crate::formats::Format;
use crate::import::groups::{self, Group, USUAL_POINTS, equal_shares};
use crate::import::solutions::copy_solution;
use crate::import::{ONLY_SAMPLES, ProblemBuilder};

use crate::problem::pairs;
use crate::protocol;
use crate::scoring::Scoring;
use crate::text::{clipped, listed};
use anyhow::{Result, bail};

pub const FORMAT: Format = Format {
    id: "bare",
    in_words: "a folder of tests",
    prepare: crate::formats::nothing_to_prepare,
    recognises: |_| true,
    read,
};

pub fn has_tests(package: &Package) -> bool {
    !pairs::find(&Vec::from_iter(package.below(""))).0.is_empty()
}

fn is_official(source: &str) -> bool {
    ["solution", "model", "correct", "official"].contains(&stem(source))
}

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let package = builder.package;
    let mut files = Vec::from_iter(package.below(""));
    files.retain(|name| builder.language_of(name).is_none());
    let (pairs, lone) = pairs::find(&files);
    // A broken link among the inputs, or in place of a folder of them, would be a missed test.
    for name in package.unreadable() {
        if lone.contains(&name) {
            package.real_path(name)?;
        } else if pairs::may_hold_tests(name) {
            package.look_into(name);
        }
    }
    let Some(example) = pairs.last() else {
        bail!(
            "it has no problem.json, problem.yaml, problem.xml or task.yaml, and no input with \
             its answer, such as 1.in with 1.ans or 1.out{}",
            extras::known_tool(package)
                .map(|(file, tool)| format!("; its {file} is of {tool}, which judge does not read"))
                .unwrap_or_default()
        );
    };
    builder.guess(format!(
        "Files pair up as {} does with its answer {}.",
        example.input, example.answer
    ));
    if !lone.is_empty() {
        builder.caveat(format!(
            "These inputs have no answer, and are not graded: {}.",
            clipped(listed(&lone), 400)
        ));
    }
    let inputs: Vec<String> = pairs
        .iter()
        .map(|pair| builder.copy_test(&pair.name, pair.input, Some(pair.answer)))
        .collect::<Result<_>>()?;
    let plan = subtasks::infer(&Vec::from_iter(pairs.iter().map(|pair| &*pair.name)));
    let tests = |places: &[usize]| places.iter().map(|&place| inputs[place].clone()).collect();

    let mut groups = vec![Group {
        is_samples: true,
        tests: tests(&plan.samples),
        ..Group::default()
    }];
    let scoring = plan.scheme.map_or(Scoring::Sum, |_| Scoring::Min);
    let shares = equal_shares(USUAL_POINTS, plan.subtasks.len());
    for ((name, places), points) in plan.subtasks.iter().zip(shares) {
        groups.push(Group {
            name: name.clone(),
            points,
            scoring,
            tests: tests(places),
            ..Group::default()
        });
    }
    groups::add_as_subtasks(builder, groups, protocol::testlib::PROTOCOL)?;
    builder.guess(match plan.scheme {
        Some(scheme) => format!(
            "A test's subtask is {scheme}. The points are shared equally; set them in problem.toml."
        ),
        None => "The names show no subtasks, so each test is worth the same.".into(),
    });
    let are_samples =
        |pair: &pairs::Pair| subtasks::is_sample(&pair.name) || subtasks::is_sample(pair.input);
    if pairs.iter().all(are_samples) {
        builder.caveat(ONLY_SAMPLES);
    }
    extras::read(builder);
    if builder.pending.unknown_checker.is_none() {
        builder.guess(
            "An output must have the answer's words on the same lines; add a [checker] if others \
             are right too.",
        );
    }

    let in_folders = ["solutions", "solution", "sol"].map(|folder| package.files_in(folder));
    let mut at_top = package.files_in("");
    at_top.retain(|name| is_official(name));
    for source in [in_folders.concat(), at_top].concat() {
        let name = file_name(source);
        if builder.is_program(source) && !builder.has_file(&format!("solutions/{name}")) {
            let expected = builder.expect_full(is_official(source));
            copy_solution(builder, source, name, expected)?;
        }
    }
    Ok(())
}
