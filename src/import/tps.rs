//! TPS, in which IOI tasks are written: the package that it exports, and what that shares with its sources.

use super::claims::ANY_FAILURE;
use super::draft::{Draft, is_header};
use super::package::{file_name, parent, stem};
use crate::problem::file::{InteractorTable, SolutionTable, SubtaskTable};
use crate::problem::{Protocol, Scoring};
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::{Map, Value};

#[derive(Deserialize)]
struct Exported {
    code: Option<String>,
    name: Option<String>,
    time_limit: Option<f64>,
    /// In bytes.
    memory_limit: Option<f64>,
    score_precision: Option<u8>,
    task_type: String,
    /// JSON inside a string.
    task_type_params: Option<String>,
}

#[derive(Deserialize)]
struct Subtask {
    score: f64,
    testcases: Option<Vec<String>>,
    regex: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Batch,
    Communication,
    OutputOnly,
}

pub fn kind(draft: &mut Draft, written: &str) -> Result<Kind> {
    draft.file.output_only = written.eq_ignore_ascii_case("OutputOnly");
    Ok(match written.to_lowercase().as_str() {
        "batch" => Kind::Batch,
        "communication" => Kind::Communication,
        "outputonly" => Kind::OutputOnly,
        "batchandoutput" => {
            draft.leave_out("Outputs cannot be handed in beside the program: it is run on every test.");
            Kind::Batch
        }
        _ => bail!("problem.json: judge grades Batch, Communication and OutputOnly tasks, and this is `{written}`"),
    })
}

pub fn copy_manager(draft: &mut Draft, folder: &str, processes: usize) -> Result<()> {
    let source = draft.source_named(folder, "manager");
    let source =
        source.with_context(|| format!("a communication task needs {folder}/manager.cpp, and the package has none"))?;
    draft.file.interactor = Some(InteractorTable {
        program: draft.copy_helper(source)?,
        protocol: Protocol::Cms,
        args: Vec::new(),
        full_score: None,
        processes: Some(processes).filter(|&count| count != 1),
        fifo_arguments: false,
    });
    Ok(())
}

pub fn copy_checker(draft: &mut Draft) -> Result<()> {
    if let Some(source) = draft.source_named("checker", "checker") {
        draft.file.checker.program = Some(draft.copy_helper(source)?);
        draft.file.checker.protocol = Some(Protocol::Cms);
    }
    Ok(())
}

/// Copies the graders in and below `folder` that have one of these names.
pub fn copy_graders(draft: &mut Draft, folder: &str, names: &[&str]) -> Result<()> {
    let package = draft.package;
    for source in package.below(folder).filter(|name| names.contains(&stem(name)) && !is_header(name)) {
        // The manager's testlib.h may lie beside the graders.
        let is_wanted = |name: &&str| is_header(name) && file_name(name) != "testlib.h";
        let headers: Vec<&str> = package.files_in(parent(source)).into_iter().filter(is_wanted).collect();
        draft.copy_graders(&[source], &headers)?;
    }
    draft.file.solution_name = draft.name.clone().filter(|_| !draft.file.language.is_empty());
    Ok(())
}

pub fn is_right(verdict: &str) -> bool {
    ["correct", "model_solution"].contains(&verdict)
}

/// The verdicts that one of TPS's stands for.
pub fn failures(verdict: &str) -> &'static [&'static str] {
    match verdict {
        "incorrect" | "protocol_violation" => &["WA"],
        "partially_correct" => &["PA"],
        "time_limit" => &["TLE"],
        "memory_limit" | "runtime_error" => &["MLE", "RE"],
        "time_limit_and_runtime_error" => &["TLE", "MLE", "RE"],
        _ => ANY_FAILURE,
    }
}

pub fn read(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let problem: Exported = package.json("problem.json")?;
    (draft.name, draft.file.title) = (problem.code, problem.name);
    (draft.seconds, draft.memory_mib) =
        (problem.time_limit, problem.memory_limit.map(|bytes| bytes / f64::from(1 << 20)));
    draft.file.score_precision = problem.score_precision.filter(|&decimals| decimals != 2);
    draft.file.verbatim_tests = true;

    let parameters = problem.task_type_params.filter(|text| !text.is_empty()).unwrap_or("{}".into());
    let parameters: Map<String, Value> =
        serde_json::from_str(&parameters).context("problem.json: cannot understand `task_type_params`")?;
    let parameter = |ending: &str| parameters.iter().find(|(key, _)| key.ends_with(ending)).map(|(_, value)| value);
    let text = |ending| parameter(ending).and_then(Value::as_str).filter(|text| !text.is_empty()).map(str::to_owned);
    match kind(draft, &problem.task_type)? {
        Kind::Batch => (draft.file.input_file, draft.file.output_file) = (text("_inputfile"), text("_outputfile")),
        Kind::Communication => {
            let processes = parameter("_num_processes").and_then(Value::as_u64).unwrap_or(1);
            copy_manager(draft, "graders", processes as usize)?;
        }
        Kind::OutputOnly => {}
    }
    copy_checker(draft)?;
    if text("_compilation").as_deref() != Some("alone") {
        copy_graders(draft, "graders", &["grader", "stub"])?;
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
        let one =
            |name: &String| draft.copy_test(name, &format!("tests/{name}.in"), Some(&format!("tests/{name}.out")));
        names.iter().map(one).collect()
    };
    let files = package.files_in("subtasks");
    if files.is_empty() {
        let tests = copy(draft, &all)?;
        draft.add_subtask(SubtaskTable { points: 100.0, tests, scoring: Scoring::Sum, ..SubtaskTable::default() });
    }
    for file in files.into_iter().filter(|name| name.ends_with(".json")) {
        let subtask: Subtask = package.json(file)?;
        let names = match (subtask.testcases, subtask.regex) {
            (Some(names), _) => names,
            (None, Some(regex)) => super::cms::matching(&regex, &all).with_context(|| file.to_owned())?,
            (None, None) => bail!("{file} lists no `testcases`"),
        };
        let title = stem(file).split_once('-').map(|(_, title)| title.to_owned());
        let tests = copy(draft, &names)?;
        draft.add_subtask(SubtaskTable { points: subtask.score, title, tests, ..SubtaskTable::default() });
    }
    Ok(())
}

fn read_solutions(draft: &mut Draft) -> Result<()> {
    for source in draft.package.below("solutions").filter(|name| !is_header(name)) {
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
            "An export has one verdict for each solution, without the exceptions by subtask that its source may list.",
        );
    }
    Ok(())
}
