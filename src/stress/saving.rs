//! Writing a failing input and its answer to files, or into the problem's tests.

use super::finder::Discovery;
use super::plan::SearchPlan;
use super::spaces::Spaces;
use crate::grade::OpenProblem;
use crate::history;
use crate::input::infer::Guess;
use crate::problem::edit::Editor;
use crate::store::{Fingerprint, files};
use crate::text::name_of;
use anyhow::Result;
use std::path::{Path, PathBuf};

/// Writes a failing input with its answer, and returns the input's path.
///
/// With `as_test` it joins the problem's tests, or the samples. `guess` helps to find its subtasks.
pub fn save(
    open: &OpenProblem,
    plan: &SearchPlan,
    discovery: &Discovery,
    guess: Option<&Guess>,
    as_test: bool,
) -> Result<PathBuf> {
    let (problem, example) = (open.problem(), &discovery.example);
    let content = Fingerprint::new()
        .text(&example.input)
        .text(&example.expected);
    let name = format!("stress-{}", content.finish().short());
    let write = |folder: &Path, prefix: &str| {
        let path = folder.join(format!("{prefix}{name}.in"));
        files::create_or_keep(&path.with_extension("ans"), &example.expected)?;
        files::create_or_keep(&path, &example.input).map(|()| path)
    };
    match (&problem.loose_tests, as_test) {
        (Some(_), false) => write(&open.host().store.found_folder(), ""),
        // It must be found again with the samples, which may be named after the solution.
        (Some(samples), true) => match samples
            .first()
            .map(|sample| sample.input.with_extension(""))
        {
            Some(stem) => write(
                stem.parent().unwrap_or(&problem.folder),
                &(name_of(&stem) + "-"),
            ),
            None => write(&problem.folder, ""),
        },
        (None, false) => history::prepare(&problem.own_folder())
            .and_then(|()| write(&problem.own_folder().join("found"), ""))
            .or_else(|error| write(&std::env::current_dir()?, "").map_err(|_| error)),
        (None, true) => {
            let mut subtasks = discovery.subtasks.clone();
            if subtasks.is_empty() && problem.input.is_none() {
                let spaces = Spaces::new(problem, guess.cloned());
                subtasks = spaces.subtasks_of(&open.validation()?, &example.input, plan.subtask)?;
            }
            // The problem's answers come from its model, whatever this search trusted.
            let is_for_model = plan.against.is_some() && problem.model.is_some();
            let answer = (!is_for_model).then_some(&example.expected[..]);
            let mut editor = Editor::new(problem)?;
            let path = editor.add_test(&name, &example.input, answer, &subtasks)?;
            editor.save().map(|()| path)
        }
    }
}
