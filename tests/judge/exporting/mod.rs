//! `judge export`

mod comparisons;
mod conventions;
mod examples;
mod refusals;
mod scoring;
mod validator;

use crate::harness::Site;
use crate::support::items;
use serde_json::{Value, json};

const FORMATS: [&str; 3] = ["kattis", "kattis-2025", "cms"];
const QUICK_BUILDS: &str = "[language.cpp]\njury_flags = [\"-O0\"]";

/// Exports the problem in `folder`, and imports that. Returns the name of the new problem.
fn round_trip(site: &Site, folder: &str, format: &str) -> String {
    let name = format!("{folder}{format}").replace(['/', '-', '.'], "");
    site.judge(&format!("export --format {format} out/{name} -p {folder}"))
        .exits(0);
    site.judge(&format!("import out/{name} --name {name}"))
        .exits(0);
    name
}

/// Each solution's total, and its score in each subtask but the samples.
fn scores(site: &Site, problem: &str, solutions: &str) -> Value {
    let report = site
        .judge(&format!("run {solutions} -p {problem} --json"))
        .json();
    let of_solution = |solution: &Value| {
        assert!(
            !["JE", "CE"].contains(&solution["verdict"].as_str().unwrap()),
            "{problem}: {}",
            solution["tests"]
        );
        let subtasks = items(&solution["subtasks"]).iter();
        let scored = subtasks.filter(|subtask| subtask["id"] != 0);
        json!([
            solution["score"],
            Value::from_iter(scored.map(|subtask| subtask["score"].clone()))
        ])
    };
    items(&report["solutions"])
        .iter()
        .map(of_solution)
        .collect()
}
