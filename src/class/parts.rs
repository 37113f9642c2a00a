//! Joining the files that make one solution: a program and its modules, or a set of outputs.

use super::classified::{Classified, Classifier};
use super::gathering::Kind;
use super::is_output;
use super::label::NameSource;
use crate::compile::{included_by, linked_with};
use crate::problem::{Problem, Task};
use crate::text::{file_name, name_of};
use anyhow::Result;
use std::collections::{HashMap, HashSet};

/// Makes one solution of the outputs in each of a student's folders, on an output-only task.
pub fn group_outputs(classifier: &Classifier, files: &mut [Classified]) {
    let mut folders = HashSet::new();
    for it in files.iter_mut().filter(|it| it.kind == Kind::File) {
        let problem = classifier.problem(&it.label);
        let Some(Problem { name, .. }) = problem.filter(|it| matches!(it.task, Task::OutputOnly))
        else {
            continue;
        };
        let folder = name_of(&it.origin.with_file_name(""));
        let is_in_own_folder = it.label.source() == Some(NameSource::ByFolder)
            || it.file.student.iter().any(|name| folder.contains(name));
        if std::mem::take(&mut it.is_solution) {
            it.leave_out(format!("{name} takes outputs, and not a program"), false);
        } else if is_output(&it.origin) && is_in_own_folder {
            (it.file.problem, it.file.graded) = (Some(name.clone()), true);
            it.origin.pop();
            it.real.pop();
            it.is_solution = folders.insert(it.real.clone());
        }
    }
}

/// Leaves out each module that another of its student's files includes or is linked with, since it
/// is graded with that file.
pub fn leave_out_modules(classifier: &Classifier, files: &mut [Classified]) -> Result<()> {
    let names_problem = |it: &Classified| {
        let name = name_of(&it.origin);
        !classifier.catalogue.mention(&name).problems.is_empty()
    };
    let (mut places, mut counts, mut has_unnamed) =
        (HashMap::new(), HashMap::new(), HashSet::new());
    for (at, it) in files.iter().enumerate() {
        let student = it.file.student.clone();
        places.extend((it.kind == Kind::File).then(|| ((student.clone(), it.real.clone()), at)));
        has_unnamed.extend((it.file.graded && !names_problem(it)).then(|| student.clone()));
        *counts.entry(student).or_insert(0) += usize::from(it.file.graded);
    }
    for main in 0..files.len() {
        let (it, student) = (&files[main], files[main].file.student.clone());
        if !it.file.graded || counts[&student] < 2 || !has_unnamed.contains(&student) {
            continue;
        }
        // Under a grader no solution has a `main`, so its lack says nothing.
        let has_grader = (classifier.problem(&it.label)).is_some_and(Problem::has_grader);
        let place = |path| places.get(&(student.clone(), path)).copied();
        let mut linked = Vec::new();
        if !has_grader && it.file.problem.is_some() {
            let companions = linked_with(classifier.languages, &it.real)?;
            linked.extend(companions.into_iter().filter_map(place));
        }
        let included = included_by(classifier.languages, &it.real)?.into_iter();
        let modules = Vec::from_iter(included.filter_map(|(path, has_main)| {
            let part = &files[place(path.clone())?];
            let is_module = part.file.problem.is_none() || !has_main && !has_grader;
            place(path).filter(|_| part.file.graded && is_module && !names_problem(part))
        }));
        let reason = format!("it is a part of {}", file_name(&it.file.path));
        files[main].companions = linked.iter().map(|&at| files[at].real.clone()).collect();
        for at in linked.into_iter().chain(modules) {
            files[at].is_solution = false;
            files[at].leave_out(&reason, false);
        }
    }
    Ok(())
}
