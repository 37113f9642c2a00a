//! One self-contained web page for a `Standing`.
//!
//! Users' text reaches the page only as JSON, and its script sets only text, never markup.

use super::failure::{cause, diff_lines};
use crate::class::Class;
use crate::grade::{SolutionResult, TestResult};
use crate::history::standing::Standing;
use serde_json::{Value, json};
use std::collections::HashMap;

/// How every page starts, by which `judge` knows one that it may replace.
pub const MARK: &str = "<!doctype html>\n<!-- Written by judge report. -->\n";

pub fn page(standing: &Standing) -> String {
    let report = &standing.report;
    // Names of tests and subtasks are stored once, which keeps the page of a whole class small.
    let mut places: HashMap<&str, usize> = HashMap::new();
    let mut tests = Vec::new();
    for test in report.solutions.iter().flat_map(|solution| &solution.tests) {
        places.entry(&test.name).or_insert_with(|| {
            tests.push(&test.name);
            tests.len() - 1
        });
    }
    let subtasks = report.solutions.first().into_iter().flat_map(|solution| &solution.subtasks).map(|subtask| {
        let members: Vec<_> = subtask.tests.iter().filter_map(|name| places.get(name.as_str())).collect();
        json!({"id": subtask.id, "points": subtask.points, "title": subtask.title, "tests": members})
    });
    let runs: HashMap<&str, Value> = standing
        .by_solution()
        .into_iter()
        .map(|runs| {
            (
                runs[0].location.as_str(),
                runs.iter()
                    .map(|run| json!([run.date, run.score, run.counts, run.only_subtask]))
                    .collect(),
            )
        })
        .collect();
    let solution = |solution: &SolutionResult| {
        json!({
            "path": solution.path, "student": solution.student, "language": solution.language, "score": (!report.is_unscored(solution)).then_some(solution.score),
            "verdict": solution.verdict, "limit": solution.time_limit_ms, "message": solution.message, "notes": solution.notes,
            "subtasks": solution.subtasks.iter().map(|subtask| json!([subtask.score, subtask.verdict])).collect::<Value>(),
            "tests": solution.tests.iter().map(|test| test_row(places[test.name.as_str()], test)).collect::<Value>(),
            "failure": solution.failure, "source": solution.source, "runs": runs.get(solution.location.as_str()),
        })
    };
    let data = json!({
        "title": if report.title.is_empty() { &report.problem } else { &report.title },
        "date": report.date, "maxScore": report.scale.has_full_marks().then_some(report.max_score),
        "lowerIsBetter": report.scale.lower_is_better, "bySubmission": report.scale.by_submission,
        "caveats": report.all_caveats(), "memoryLimit": report.memory_limit_kib, "selection": report.selection,
        "isConfined": report.sandbox.is_none_or(|sandbox| sandbox.landlock && sandbox.seccomp),
        "contestTotal": standing.contest_total,
        "students": standing.is_of_a_class().then(|| Class::new(std::slice::from_ref(standing)).students),
        "subtasks": subtasks.collect::<Value>(), "tests": tests,
        "solutions": report.solutions.iter().map(solution).collect::<Value>(),
    });
    let nonce = format!("{:032x}", fastrand::u128(..));
    format!(
        include_str!("page/page.html"),
        mark = MARK,
        nonce = nonce,
        style = include_str!("page/page.css"),
        script = concat!(
            include_str!("page/parts.js"),
            include_str!("page/solution.js"),
            include_str!("page/scoreboard.js")
        ),
        data = data.to_string().replace('<', "\\u003c"),
    )
}

fn test_row(place: usize, test: &TestResult) -> Value {
    let mut row = vec![
        json!(place),
        json!(test.verdict),
        json!((test.cpu_ms * 10.0).round() / 10.0),
        json!(test.memory_kib),
    ];
    if test.verdict.is_failure() {
        row.extend([
            json!(cause(test)),
            json!(test.outcome),
            json!(test.difference.as_deref().map(diff_lines)),
            json!(test.stderr),
        ]);
    }
    row.into()
}
