//! `judge gen`

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use crate::grade::OpenProblem;
use crate::problem::Programs;
use crate::report::style::{PLAIN, Page, heading};
use crate::testset::{Origin, Selection, Test, export, making};
use crate::text::{byte_size, counted, shown};
use anyhow::Result;
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge gen               write tests/subtask1/, tests/subtask2/ and so on
  judge gen --subtask 7   write only tests/subtask7/")]
pub struct Args {
    /// Write only this subtask's folder
    #[arg(long, value_name = "K")]
    subtask: Option<usize>,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let (problem, host) = &args.common.open(&[], args.common.settings(&progress))?;
    let programs = &Programs::new(problem, host, None)?;
    let mut set = OpenProblem::shim(programs).tests(&Selection {
        subtask: args.subtask,
        ..Selection::default()
    })?;
    set.subtasks
        .retain(|&id| args.subtask.is_none_or(|chosen| chosen == id));
    let changes = export::write(problem, &host.store, &host.workers, &set, args.subtask)?;
    drop(progress);

    let folder = |id| shown(&export::folder(problem).join(export::subtask_folder(id)));
    let tests = |id: usize| {
        set.tests
            .iter()
            .filter(move |test| test.subtasks.contains(&id))
    };
    if args.common.json {
        let subtask = |&id: &usize| json!({"id": id, "folder": folder(id), "tests": tests(id).map(|test| &test.name).collect::<Vec<_>>()});
        let subtasks: Vec<_> = set.subtasks.iter().map(subtask).collect();
        console::print_json(
            &json!({"format": 1, "problem": problem.name, "subtasks": subtasks, "generated": set.tests.iter().filter_map(how_generated).collect::<Vec<_>>(), "written": changes.written, "removed": changes.removed}),
        )?;
        return Ok(Status::Good);
    }
    let bytes = |test: &Test| test.input.size + test.answer.size;
    let row = |&id: &usize| {
        vec![
            format!("{}/", folder(id)).into(),
            tests(id).count().into(),
            byte_size(tests(id).map(bytes).sum()).into(),
        ]
    };
    let mut page = Page::default();
    page.table(
        "wrr",
        &[heading(&["Folder", "Tests", "Size"])]
            .into_iter()
            .chain(set.subtasks.iter().map(row))
            .collect::<Vec<_>>(),
    );
    page.blank();
    let total = format!(
        "{}, {} on disk",
        counted(set.tests.len(), "test"),
        byte_size(set.tests.iter().map(bytes).sum())
    );
    page.text(
        0,
        PLAIN,
        format!(
            "{total}: {} written, {} removed.",
            counted(changes.written, "file"),
            changes.removed
        ),
    );
    console::print(&page)?;
    Ok(Status::Good)
}

/// What it takes to make a test by hand. The seed is a string, since JSON readers round large
/// numbers.
fn how_generated(test: &Test) -> Option<serde_json::Value> {
    let Origin::Generated(call) = &test.origin else {
        return None;
    };
    let arguments = &call.words[usize::from(call.is_named)..];
    Some(
        json!({"name": test.name, "program": shown(&call.program), "arguments": arguments, "seed": making::seed_of(call).to_string()}),
    )
}
