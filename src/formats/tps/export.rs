//! The package that TPS exports, with every test as a file.

use super::{Kind, copy_checker, copy_graders, copy_manager, failures, is_right, kind, rounding};
use crate::archive::package::{file_name, parent, stem};
use crate::formats::Format;
use crate::formats::cms::subtasks::matching;
use crate::import::detect::Stated;
use crate::import::{Draft, is_header};
use crate::problem::file::{SolutionTable, SubtaskTable};
use crate::scoring::Scoring;
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::Value;

pub const FORMAT: Format = Format {
    id: "tps",
    in_words: "a TPS export",
    prepare: crate::formats::nothing_to_prepare,
    recognises: |package| package.has("problem.json") && package.has_folder("tests"),
    read,
};

#[derive(Deserialize)]
struct Exported {
    code: Option<String>,
    name: Option<String>,
    time_limit: Option<f64>,
    /// In bytes.
    memory_limit: Option<f64>,
    score_precision: Option<u8>,
    task_type: String,
    score_mode: Option<String>,
    /// In protocol 1 an object, as JSON inside a string. In protocol 2 a list.
    #[serde(default)]
    task_type_params: Value,
}

#[derive(Deserialize)]
struct Subtask {
    score: f64,
    testcases: Option<Vec<String>>,
    regex: Option<String>,
}

fn read(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let problem: Exported = package.json("problem.json")?;
    (draft.name, draft.file.title) = (problem.code, problem.name);
    (draft.seconds, draft.memory_mib) = (
        problem.time_limit,
        problem.memory_limit.map(|bytes| bytes / f64::from(1 << 20)),
    );
    draft.file.score_precision = problem.score_precision.filter(|&decimals| decimals != 2);
    draft.file.verbatim_tests = true;

    draft.file.rounding = rounding(problem.score_mode.as_deref());
    let parameters = match problem.task_type_params {
        Value::String(text) if !text.is_empty() => serde_json::from_str(&text)
            .context("problem.json: cannot understand `task_type_params`")?,
        other => other,
    };
    // By the end of its key in protocol 1, or by its place in protocol 2.
    let parameter = |ending: &str, place: &str| match parameters.as_object() {
        Some(named) => named
            .iter()
            .find(|(key, _)| key.ends_with(ending))
            .map(|(_, value)| value),
        None => parameters.pointer(place),
    };
    let text = |ending, place| {
        parameter(ending, place)
            .and_then(Value::as_str)
            .filter(|text| !text.is_empty())
    };
    let kind = kind(draft, &problem.task_type)?;
    let compilation = text(
        "_compilation",
        if kind == Kind::Communication {
            "/1"
        } else {
            "/0"
        },
    );
    if compilation != Some("alone") {
        let has_own_grader = package
            .below("graders")
            .any(|name| ["grader", "stub"].contains(&stem(name)));
        let is_in_manager = kind == Kind::TwoSteps && !has_own_grader;
        copy_graders(
            draft,
            "graders",
            if is_in_manager {
                &["manager"]
            } else {
                &["grader", "stub"]
            },
        )?;
    }
    match kind {
        Kind::Batch => {
            draft.file.input_file = text("_inputfile", "/1/0").map(String::from);
            draft.file.output_file = text("_outputfile", "/1/1").map(String::from);
        }
        Kind::Communication => {
            let stated = Stated {
                processes: parameter("_num_processes", "/0")
                    .and_then(Value::as_u64)
                    .map(|count| count as usize),
                fifo_arguments: text("_user_io", "/2").map(|way| way == "fifo_io"),
                usually_fifo_arguments: false,
            };
            copy_manager(draft, "graders", stated)?;
        }
        Kind::OutputOnly | Kind::TwoSteps => {}
    }
    let evaluation = text(
        "_output_eval",
        if kind == Kind::Batch { "/2" } else { "/0" },
    );
    if evaluation != Some("diff") {
        copy_checker(draft, kind, evaluation == Some("comparator"))?;
    }
    read_subtasks(draft)?;
    read_solutions(draft)
}

fn read_subtasks(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let all: Vec<String> = package
        .files_in("tests")
        .into_iter()
        .filter(|name| name.ends_with(".in"))
        .map(|name| stem(name).into())
        .collect();
    let copy = |draft: &mut Draft, names: &[String]| -> Result<Vec<String>> {
        let one = |name: &String| {
            draft.copy_test(
                name,
                &format!("tests/{name}.in"),
                Some(format!("tests/{name}.out"))
                    .filter(|answer| package.has(answer) || draft.file.interactor.is_none())
                    .as_deref(),
            )
        };
        names.iter().map(one).collect()
    };
    let files = package.files_in("subtasks");
    if files.is_empty() {
        let tests = copy(draft, &all)?;
        draft.add_subtask(SubtaskTable {
            points: 100.0,
            tests,
            scoring: Scoring::Sum,
            ..SubtaskTable::default()
        });
    }
    for file in files.into_iter().filter(|name| name.ends_with(".json")) {
        let subtask: Subtask = package.json(file)?;
        let names = match (subtask.testcases, subtask.regex) {
            (Some(names), _) => names,
            (None, Some(regex)) => matching(&regex, &all).with_context(|| file.to_owned())?,
            (None, None) => bail!("{file} lists no `testcases`"),
        };
        let title = stem(file)
            .split_once('-')
            .map(|(_, title)| title.to_owned());
        let tests = copy(draft, &names)?;
        draft.add_subtask(SubtaskTable {
            points: subtask.score,
            title,
            tests,
            ..SubtaskTable::default()
        });
    }
    Ok(())
}

fn read_solutions(draft: &mut Draft) -> Result<()> {
    for source in draft
        .package
        .below("solutions")
        .filter(|name| !is_header(name))
    {
        let verdict = file_name(parent(source));
        let expected = match verdict {
            _ if is_right(verdict) => draft.passing_all(),
            "solutions" | "unknown_verdict" => SolutionTable::default(),
            _ => SolutionTable {
                fails_with: failures(verdict).iter().map(|&name| name.into()).collect(),
                ..SolutionTable::default()
            },
        };
        let path = draft.copy_solution(source, &source["solutions/".len()..], expected)?;
        if verdict == "model_solution" {
            draft.file.model = path;
        }
        draft.leave_out(
            "An export has one verdict for each solution, without the exceptions by subtask that \
             its source may list.",
        );
    }
    Ok(())
}
