//! The package that TPS exports, with every test as a file.

use super::{Kind, failures, is_right, kind, read_checker, read_graders, read_manager, rounding};
use crate::archive::package::{file_name, parent, stem};
use crate::formats::Format;
use crate::formats::cms::subtasks::matching;
use crate::import::manager::StatedWiring;
use crate::import::solutions::copy_solution;
use crate::import::{ProblemBuilder, is_header};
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

/// `problem.json`.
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

/// A file in `subtasks/`.
#[derive(Deserialize)]
struct Subtask {
    score: f64,
    testcases: Option<Vec<String>>,
    regex: Option<String>,
}

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let package = builder.package;
    let problem: Exported = package.json("problem.json")?;
    (builder.name, builder.file.title) = (problem.code, problem.name);
    builder.seconds = problem.time_limit;
    builder.memory_mib = problem.memory_limit.map(|bytes| bytes / f64::from(1 << 20));
    builder.file.score_precision = problem.score_precision.filter(|&decimals| decimals != 2);
    builder.file.verbatim_tests = true;
    builder.file.rounding = rounding(problem.score_mode.as_deref());
    let parameters = match problem.task_type_params {
        Value::String(text) if !text.is_empty() => serde_json::from_str(&text)
            .context("problem.json: cannot understand `task_type_params`")?,
        other => other,
    };
    // Finds a parameter by the end of its key in protocol 1, or by its index in protocol 2.
    let parameter = |ending: &str, place: &str| match parameters.as_object() {
        Some(named) => Some(named.iter().find(|(key, _)| key.ends_with(ending))?.1),
        None => parameters.pointer(place),
    };
    let text = |key, place| parameter(key, place)?.as_str().filter(|it| !it.is_empty());
    let kind = kind(builder, &problem.task_type)?;
    let is_interactive = kind == Kind::Communication;
    if text("_compilation", if is_interactive { "/1" } else { "/0" }) != Some("alone") {
        let mut names = vec!["grader", "stub"];
        let has_grader = package.below("graders").any(|it| names.contains(&stem(it)));
        if kind == Kind::TwoSteps && !has_grader {
            names = vec!["manager"];
        }
        read_graders(builder, "graders", &names)?;
    }
    match kind {
        Kind::Batch => {
            builder.file.input_file = text("_inputfile", "/1/0").map(String::from);
            builder.file.output_file = text("_outputfile", "/1/1").map(String::from);
        }
        Kind::Communication => {
            let stated = StatedWiring {
                processes: parameter("_num_processes", "/0")
                    .and_then(Value::as_u64)
                    .map(|count| count as usize),
                fifo_arguments: text("_user_io", "/2").map(|way| way == "fifo_io"),
                default_fifo_arguments: false,
            };
            read_manager(builder, "graders", stated)?;
        }
        Kind::OutputOnly | Kind::TwoSteps => {}
    }
    let place = if kind == Kind::Batch { "/2" } else { "/0" };
    let evaluation = text("_output_eval", place);
    if evaluation != Some("diff") {
        read_checker(builder, kind, evaluation == Some("comparator"))?;
    }
    read_subtasks(builder)?;
    read_solutions(builder)
}

fn read_subtasks(builder: &mut ProblemBuilder) -> Result<()> {
    let package = builder.package;
    let inputs = package.files_in("tests").into_iter();
    let all =
        Vec::from_iter(inputs.filter_map(|it| Some(file_name(it).strip_suffix(".in")?.into())));
    let copy = |builder: &mut ProblemBuilder, names: &[String]| -> Result<Vec<String>> {
        let one = |name: &String| {
            let [input, answer] = ["in", "out"].map(|ending| format!("tests/{name}.{ending}"));
            let has_answer = package.has(&answer) || builder.file.interactor.is_none();
            builder.copy_test(name, &input, has_answer.then_some(&answer))
        };
        names.iter().map(one).collect()
    };
    let files = package.files_in("subtasks");
    if files.is_empty() {
        let tests = copy(builder, &all)?;
        builder.add_subtask(SubtaskTable {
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
        let tests = copy(builder, &names)?;
        builder.add_subtask(SubtaskTable {
            points: subtask.score,
            title,
            tests,
            ..SubtaskTable::default()
        });
    }
    Ok(())
}

fn read_solutions(builder: &mut ProblemBuilder) -> Result<()> {
    let files = builder.package.below("solutions");
    for source in files.filter(|name| !is_header(name)) {
        let verdict = file_name(parent(source));
        let expected = match verdict {
            _ if is_right(verdict) => builder.expect_full(true),
            "solutions" | "unknown_verdict" => SolutionTable::default(),
            _ => SolutionTable {
                fails_with: failures(verdict).iter().map(|&name| name.into()).collect(),
                ..SolutionTable::default()
            },
        };
        let path = copy_solution(builder, source, &source["solutions/".len()..], expected)?;
        if verdict == "model_solution" {
            builder.file.model = path;
        }
        builder.leave_out(
            "An export has one verdict for each solution, without the exceptions by subtask that \
             its source may list.",
        );
    }
    Ok(())
}
