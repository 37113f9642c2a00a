//! A folder that has only inputs and answers. All that is known about them comes from their names.

mod extras;

mod subtasks;

use crate::archive::package::{Package, file_name, stem};
use crate::formats::Format;
use crate::import::groups::{self, Group, USUAL_POINTS, equal_shares};
use crate::import::{Draft, ONLY_SAMPLES};
use crate::problem::file::SolutionTable;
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

fn read(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let files: Vec<&str> = package
        .below("")
        .filter(|name| draft.language_of(name).is_none())
        .collect();
    let (pairs, lone) = pairs::find(&files);
    // A barred link among the inputs would be a test that is missed.
    for input in lone.iter().filter(|input| !package.is_readable(input)) {
        package.real_path(input)?;
    }
    for folder in package
        .barred()
        .into_iter()
        .filter(|name| pairs::may_hold_tests(name))
    {
        package.has_folder(folder);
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
    draft.guess(format!(
        "Files pair up as {} does with its answer {}.",
        example.input, example.answer
    ));
    if !lone.is_empty() {
        draft.caveat(format!(
            "These inputs have no answer, and are not graded: {}.",
            clipped(listed(&lone), 400)
        ));
    }
    let inputs: Vec<String> = pairs
        .iter()
        .map(|pair| draft.copy_test(&pair.name, pair.input, Some(pair.answer)))
        .collect::<Result<_>>()?;
    let plan = subtasks::infer(
        &pairs
            .iter()
            .map(|pair| pair.name.as_str())
            .collect::<Vec<_>>(),
    );
    let tests = |places: &[usize]| places.iter().map(|&place| inputs[place].clone()).collect();

    let mut groups = vec![Group {
        is_samples: true,
        tests: tests(&plan.samples),
        ..Group::default()
    }];
    let scoring = if plan.scheme.is_some() {
        Scoring::Min
    } else {
        Scoring::Sum
    };
    for ((name, places), points) in plan
        .subtasks
        .iter()
        .zip(equal_shares(USUAL_POINTS, plan.subtasks.len()))
    {
        groups.push(Group {
            name: name.clone(),
            points,
            scoring,
            tests: tests(places),
            ..Group::default()
        });
    }
    groups::add_as_subtasks(draft, groups, protocol::testlib::PROTOCOL)?;
    draft.guess(match plan.scheme {
        Some(scheme) => {
            format!(
                "A test's subtask is {scheme}. The points are shared equally; set them in \
                 problem.toml."
            )
        }
        None => "The names show no subtasks, so each test is worth the same.".into(),
    });
    let are_samples =
        |pair: &pairs::Pair| subtasks::is_sample(&pair.name) || subtasks::is_sample(pair.input);
    if pairs.iter().all(are_samples) {
        draft.caveat(ONLY_SAMPLES);
    }
    extras::read(draft);
    if draft.unknown_checker.is_none() {
        draft.guess(
            "An output must have the answer's words on the same lines; add a [checker] if others \
             are right too.",
        );
    }

    let folders = ["solutions", "solution", "sol"].into_iter();
    let at_top = package
        .files_in("")
        .into_iter()
        .filter(|name| is_official(name));
    for source in folders
        .flat_map(|folder| package.files_in(folder))
        .chain(at_top)
    {
        if draft.languages.is_found(source.as_ref())
            && !draft
                .folder
                .join("solutions")
                .join(file_name(source))
                .exists()
        {
            let expected = if is_official(source) {
                draft.passing_all()
            } else {
                SolutionTable::default()
            };
            draft.copy_solution(source, file_name(source), expected)?;
        }
    }
    Ok(())
}
