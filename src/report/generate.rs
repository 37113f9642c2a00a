//! Renders the result of `judge gen`.

use super::style::{PLAIN, Page, heading};
use crate::commands::generate::WrittenTests;
use crate::problem::Problem;
use crate::testset::{Test, export, making};
use crate::text::{byte_size, counted, shown};
use serde_json::{Value, json};

fn folder(problem: &Problem, subtask: usize) -> String {
    shown(&export::folder(problem).join(export::subtask_folder(subtask)))
}

pub fn render(problem: &Problem, WrittenTests { set, changes }: &WrittenTests) -> Page {
    let bytes = |test: &Test| test.input.size + test.answer.size;
    let mut rows = vec![heading(&["Folder", "Tests", "Size"])];
    for &id in &set.subtasks {
        rows.push(vec![
            format!("{}/", folder(problem, id)).into(),
            set.of_subtask(id).count().into(),
            byte_size(set.of_subtask(id).map(bytes).sum()).into(),
        ]);
    }
    let mut page = Page::default();
    page.table("wrr", &rows);
    page.blank();
    let summary = format!(
        "{}, {} on disk: {} written, {} removed.",
        counted(set.tests.len(), "test"),
        byte_size(set.tests.iter().map(bytes).sum()),
        counted(changes.written, "file"),
        changes.removed
    );
    page.text(0, PLAIN, summary);
    page
}

pub fn json(problem: &Problem, WrittenTests { set, changes }: &WrittenTests) -> Value {
    let subtasks = set.subtasks.iter().map(|&id| {
        let names = Vec::from_iter(set.of_subtask(id).map(|test| &test.name));
        json!({"id": id, "folder": folder(problem, id), "tests": names})
    });
    let calls = set.tests.iter().filter_map(Test::generated);
    let generated = calls.map(|(test, call)| {
        // The seed is a string, since JSON readers round large numbers.
        json!({
            "name": test.name, "program": shown(&call.program), "arguments": call.arguments(),
            "seed": making::seed_of(call).to_string(),
        })
    });
    json!({
        "format": 1, "problem": problem.name, "subtasks": Vec::from_iter(subtasks),
        "generated": Vec::from_iter(generated),
        "written": changes.written, "removed": changes.removed,
    })
}
