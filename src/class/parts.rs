//! Files that make one solution together: a program and its modules, or a set of outputs.

use super::gathering::{Entry, Kind};
use super::is_output;
use super::label::NameSource;
use super::sorting::{Sorted, Sorter};
use crate::compile::{included_by, linked_with};
use crate::problem::{Problem, Task};
use crate::text::{self, name_of};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

impl Sorter<'_> {
    /// For an output-only task, the outputs in one of a student's folders are one solution.
    pub(super) fn gather_outputs(&self, entries: &[Entry], files: &mut [Sorted]) {
        let mut folders = HashSet::new();
        for (entry, sorted) in entries.iter().zip(files) {
            let Some(problem) = self
                .problem(sorted)
                .filter(|problem| matches!(problem.task, Task::OutputOnly))
            else {
                continue;
            };
            let is_in_own_folder = matches!(sorted.label.student, Ok((_, NameSource::ByFolder)))
                || entry.origin.parent().is_some_and(|folder| {
                    sorted
                        .file
                        .student
                        .as_ref()
                        .is_some_and(|student| name_of(folder).contains(student))
                });
            if entry.kind == Kind::File && sorted.is_solution {
                sorted.is_solution = false;
                sorted.leave_out(
                    format!("{} takes outputs, and not a program", problem.name),
                    false,
                );
            } else if entry.kind == Kind::File && is_output(&entry.origin) && is_in_own_folder {
                sorted.file.problem = Some(problem.name.clone());
                (sorted.origin, sorted.real) = (
                    sorted.origin.with_file_name(""),
                    sorted.real.with_file_name(""),
                );
                (sorted.origin, sorted.real) = (
                    sorted.origin.components().collect(),
                    sorted.real.components().collect(),
                );
                sorted.file.graded = true;
                sorted.is_solution = folders.insert(sorted.real.clone());
            }
        }
    }

    /// A module that another of the student's files includes or is linked with is graded with that one.
    pub(super) fn leave_out_parts(
        &self,
        entries: &[Entry],
        files: &mut [Sorted],
    ) -> anyhow::Result<()> {
        let mut counts = HashMap::new();
        for sorted in files.iter().filter(|sorted| sorted.file.graded) {
            *counts.entry(sorted.file.student.clone()).or_insert(0) += 1;
        }
        let places = HashMap::<PathBuf, usize>::from_iter(
            entries
                .iter()
                .enumerate()
                .filter(|(_, entry)| entry.kind == Kind::File)
                .map(|(at, entry)| (entry.real.clone(), at)),
        );
        let is_named = |sorted: &Sorted| {
            !self
                .catalogue
                .mention(&name_of(&sorted.origin))
                .problems
                .is_empty()
        };
        let has_unnamed = HashSet::<Option<String>>::from_iter(
            files
                .iter()
                .filter(|sorted| sorted.file.graded && !is_named(sorted))
                .map(|sorted| sorted.file.student.clone()),
        );
        for whole in 0..files.len() {
            let student = files[whole].file.student.clone();
            if !files[whole].file.graded || counts[&student] < 2 || !has_unnamed.contains(&student)
            {
                continue;
            }
            // Under a grader no solution has a `main`, so its lack says nothing.
            let has_grader = self.problem(&files[whole]).is_some_and(Problem::has_grader);
            let (path, parts) = (
                files[whole].file.path.clone(),
                included_by(self.languages, &files[whole].real)?,
            );
            let takes_companions = !has_grader && files[whole].file.problem.is_some();
            for companion in linked_with(self.languages, &files[whole].real)? {
                let Some(&at) = places.get(&companion).filter(|_| takes_companions) else {
                    continue;
                };
                if files[at].file.student == student {
                    files[at].is_solution = false;
                    files[at]
                        .leave_out(format!("it is a part of {}", text::file_name(&path)), false);
                    files[whole].companions.push(companion);
                }
            }
            for (part, has_main) in parts {
                let Some(part) = places.get(&part).map(|&at| &mut files[at]) else {
                    continue;
                };
                let is_module = part.file.problem.is_none() || !has_main && !has_grader;
                if part.file.graded && part.file.student == student && is_module && !is_named(part)
                {
                    part.is_solution = false;
                    part.leave_out(format!("it is a part of {}", text::file_name(&path)), false);
                }
            }
        }
        Ok(())
    }
}
