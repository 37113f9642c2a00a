//! Drawing the result of `judge describe`, as TOML or as JSON.

use crate::commands::describe::{DescribeReport, caveats, input_table, toml_list};
use crate::input::infer::Loosening;
use crate::problem::Problem;
use crate::text::{counted, printable};
use serde_json::{Value, json};
use toml_edit::DocumentMut;

fn no_layout(report: &DescribeReport) -> String {
    format!(
        "No layout that judge can work out fits the {}. Write [input] by hand, or give `judge \
         stress` a validator or --gen.",
        counted(report.test_count, "test")
    )
}

/// Returns the description as it would stand in `problem.toml`, or says that there is none.
pub fn text(problem: &Problem, report: &DescribeReport) -> String {
    let Some(guess) = &report.guess else {
        return no_layout(report) + "\n";
    };
    let mut input = input_table(guess, report.test_count, "");
    input.retain(|key, _| key != "keep_subtasks" || problem.subtasks.len() > 2);
    let mut document = DocumentMut::new();
    document.insert("input", input.into());
    let mut text = document.to_string();
    for (id, own) in guess.subtasks.iter().enumerate() {
        if !own.is_empty() {
            let own = toml_list(own.iter().map(|text| (text.clone(), false)));
            text += &format!("\n[[subtask]]  # {id}\nconstraints = {own}\n");
        }
    }
    printable(text)
}

pub fn json(problem: &Problem, report: &DescribeReport) -> Value {
    let (name, tests) = (&problem.name, report.test_count);
    let Some(guess) = &report.guess else {
        let notes = [no_layout(report)];
        return json!({"format": 1, "problem": name, "found": false, "tests": tests, "notes": notes});
    };
    let (constraints, _): (Vec<_>, Vec<_>) = guess.constraints(Loosening::None).into_iter().unzip();
    let subtasks = guess.subtasks.iter().enumerate().skip(1);
    let subtasks = Vec::from_iter(subtasks.map(|(id, own)| json!({"id": id, "constraints": own})));
    json!({
        "format": 1, "problem": name, "found": true, "tests": tests, "lines": guess.lines,
        "constraints": constraints, "subtasks": subtasks, "written": report.is_written,
        "notes": caveats(guess, tests),
    })
}
