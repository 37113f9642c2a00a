//! Hashes of all that a score depends on, apart from the solution.
//!
//! They are made of content alone, so that they are the same on every machine that has the same problem.

use super::jury;
use crate::build::Engine;
use crate::store::Digest;
use crate::testset::TestSet;
use std::path::PathBuf;

/// The hash for the whole set, and that for each subtask.
pub fn of(engine: &Engine, set: &TestSet) -> (String, Vec<(usize, String)>) {
    let problem = &engine.problem;
    let content = |path: &PathBuf| {
        let files = walkdir::WalkDir::new(path).sort_by_file_name().into_iter().flatten();
        files.filter_map(|file| Some(engine.store.hash(file.into_path()).ok()?.digest)).collect::<Vec<_>>()
    };
    let languages: Vec<_> = problem
        .languages
        .iter()
        .map(|(id, settings)| {
            (id, settings.time_limit, &settings.flags, settings.grader.iter().map(content).collect::<Vec<_>>())
        })
        .collect();
    let helpers: Vec<_> = jury::helpers(engine).map(|helper| content(&helper.path)).collect();
    let limits = (problem.time_limit, problem.memory_limit, problem.output_limit, problem.score_precision);
    let common = Digest::of(&(languages, helpers, limits, &problem.task, &problem.checker));
    let mut members = vec![Vec::new(); problem.subtasks.len()];
    for test in &set.tests {
        for &id in &test.subtasks {
            members[id].push((test.input.digest, test.answer.digest, &test.checker_args));
        }
    }
    let of_subtask = |&id: &usize| {
        let subtask = &problem.subtasks[id];
        let scoring = (subtask.points, subtask.scoring, subtask.threshold, &subtask.requires);
        (id, Digest::of(&(common, &members[id], scoring)).to_string())
    };
    let each: Vec<_> = set.subtasks.iter().map(of_subtask).collect();
    (Digest::of(&each).to_string(), each)
}
