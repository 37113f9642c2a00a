//! Which of a problem's tests and subtasks a command is about.

use super::listing::{self, Listed, Origin};
use super::unmade::Unmade;
use crate::problem::Problem;
use crate::text::suggestion;
use anyhow::{Result, bail};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Which tests are wanted. By default, all of the problem's own.
#[derive(Clone, Default)]
pub struct Selection {
    pub subtask: Option<usize>,
    /// Tests by name, or input files by path.
    pub names: Vec<String>,
    pub folder: Option<PathBuf>,
    pub purpose: Purpose,
    /// Generated tests that are not to be made.
    pub deferred: Vec<Unmade>,
}

/// What the tests are wanted for, which decides how complete they must be.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Purpose {
    /// Every subtask needs tests, and every test an answer.
    #[default]
    Grading,
    /// Subtasks may be empty, and a test may lack its answer.
    Searching,
    /// As for searching, and the model solution is not run.
    Describing,
}

impl Selection {
    /// The chosen subtask and those that it requires, or else all.
    pub(super) fn subtasks(&self, problem: &Problem) -> Result<Vec<usize>> {
        let Some(chosen) = self.subtask else {
            return Ok((0..problem.subtasks.len()).collect());
        };
        let mut wanted = BTreeSet::from([problem.subtask(chosen)?.id]);
        for subtask in problem.subtasks.iter().rev() {
            if wanted.contains(&subtask.id) {
                wanted.extend(&subtask.rule.requires);
            }
        }
        Ok(wanted.into_iter().collect())
    }

    pub(super) fn list(&self, problem: &Problem) -> Result<Vec<Listed>> {
        let mut all = match &self.folder {
            Some(folder) => listing::of_folder(problem, folder)?,
            None => listing::of_problem(problem)?,
        };
        let mut names = BTreeSet::new();
        for name in &self.names {
            let known = [name.as_str(), name.trim_end_matches(".in")]
                .into_iter()
                .find(|name| all.iter().any(|test| test.name == *name));
            if let Some(known) = known {
                names.insert(known.to_owned());
            } else if Path::new(name).is_file() {
                all.push(Listed {
                    name: name.clone(),
                    origin: Origin::File(std::path::absolute(name)?),
                    written_for: Vec::new(),
                    is_new: true,
                });
                names.insert(name.clone());
            } else {
                bail!(
                    "there is no test or input file `{name}`{}",
                    suggestion(name, all.iter().map(|test| test.name.as_str()))
                );
            }
        }
        let deferred = BTreeSet::from_iter(self.deferred.iter().map(|test| &test.name));
        all.retain(|test| {
            (names.is_empty() || names.contains(&test.name)) && !deferred.contains(&test.name)
        });
        Ok(all)
    }
}
