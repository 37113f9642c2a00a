//! Writing a failing input to a file, or into the problem's tests.

use crate::history;
use crate::problem::edit::Editor;
use crate::sandbox::MemoryFile;
use crate::store::{Digest, Fingerprint, files};
use crate::stress::{Conclusion, Discovery, Session};
use crate::testset::{Test, Validation};
use anyhow::Result;
use std::path::PathBuf;

pub struct Kept {
    pub input: PathBuf,
    pub is_test: bool,
}

/// Writes the input and its answer. With `save`, as a test.
pub fn keep(
    session: &Session,
    conclusion: &Conclusion,
    discovery: &Discovery,
    tests: &[Test],
    save: bool,
    notes: &mut Vec<String>,
) -> Result<Kept> {
    let (problem, found) = (session.problem, &discovery.found);
    let digest = Digest::of_bytes(&found.input);
    let same = tests
        .iter()
        .find(|test| save && test.input.digest == digest);
    notes.extend(same.map(|test| {
        format!(
            "This input is test {} already, so no test was added.",
            test.name
        )
    }));
    let is_test = save && same.is_none();
    let name = format!(
        "stress-{}",
        Fingerprint::new()
            .text(&found.input)
            .text(&found.expected)
            .finish()
            .short()
    );
    let write = |folder: PathBuf, name: &str| {
        let path = folder.join(format!("{name}.in"));
        files::create_or_keep(&path.with_extension("ans"), &found.expected)?;
        files::create_or_keep(&path, &found.input).map(|()| path)
    };
    let input = match (&problem.loose_tests, is_test) {
        (Some(samples), true) => {
            // It must be found again with the samples, which may be named after the solution.
            let sample = samples
                .first()
                .map(|sample| sample.input.with_extension(""));
            let prefix = sample
                .as_deref()
                .map_or(String::new(), |sample| crate::text::name_of(sample) + "-");
            let folder = sample
                .as_deref()
                .and_then(|sample| sample.parent())
                .unwrap_or(&problem.folder);
            write(folder.to_path_buf(), &format!("{prefix}{name}"))?
        }
        (Some(_), false) => write(session.host.store.found_folder(), &name)?,
        (None, true) => {
            let mut editor = Editor::new(problem)?;
            // The problem's own answers come from the jury, whatever this search trusted.
            let answer = Some(&found.expected[..])
                .filter(|_| session.against.is_none() || problem.model.is_none());
            let path = editor.add_test(
                &name,
                &found.input,
                answer,
                &subtasks(session, conclusion, discovery)?,
            )?;
            editor.save().map(|()| path)?
        }
        (None, false) => history::prepare(&problem.own_folder())
            .and_then(|()| write(problem.own_folder().join("found"), &name))
            .or_else(|_| write(std::env::current_dir()?, &name))?,
    };
    Ok(Kept { input, is_test })
}

/// With no description: the subtasks whose validators take the input, or whose tests it is like.
fn subtasks(
    session: &Session,
    conclusion: &Conclusion,
    discovery: &Discovery,
) -> Result<Vec<usize>> {
    let (problem, input) = (session.problem, &discovery.found.input);
    if !discovery.subtasks.is_empty() || problem.input.is_some() {
        return Ok(discovery.subtasks.clone());
    }
    let all: Vec<usize> = (1..problem.subtasks.len()).collect();
    let validation = Validation::new(problem, session.programs, &session.host.store)?;
    let mut fitting = validation
        .work_out_fitting(&MemoryFile::new(input)?.hashed, &all)?
        .unwrap_or_default();
    let inferred = conclusion
        .guess
        .as_ref()
        .and_then(|guess| guess.parsed(false));
    fitting.retain(|&id| {
        let is_widest = id == session.subtask.unwrap_or(all.len());
        is_widest
            || !problem.subtasks[id].validator_args.is_empty()
            || inferred
                .as_ref()
                .is_some_and(|inferred| inferred.is_like(id, input))
    });
    Ok(fitting)
}
