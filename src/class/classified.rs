//! A class's file while it is being classified, and the problems that it is classified against.

use super::catalogue::Catalogue;
use super::gathering::{Entry, Kind};
use super::label::Label;
use super::{ClassFile, Solution};
use crate::compile::{AllowList, Languages};
use crate::problem::Problem;
use crate::text::name_of;
use std::path::{Path, PathBuf};

/// A file with its student, its problem, and whether it is graded.
pub struct Classified {
    /// What results say about it.
    pub file: ClassFile,
    /// Its path as the user knows it, which may lead through archives.
    pub origin: PathBuf,
    pub real: PathBuf,
    pub kind: Kind,
    pub label: Label,
    /// Whether it is a program or a set of outputs, graded or not.
    pub is_solution: bool,
    pub companions: Vec<PathBuf>,
    pub allow_list: Option<AllowList>,
}

impl Classified {
    /// Marks the file as not graded.
    pub fn leave_out(&mut self, reason: impl Into<String>, needs_attention: bool) {
        let file = &mut self.file;
        (file.graded, file.reason, file.needs_attention) = (false, reason.into(), needs_attention);
    }

    pub fn is_graded_on(&self, problem: &str) -> bool {
        self.file.graded && self.file.problem.as_deref() == Some(problem)
    }

    /// Returns the solution to grade, which results will show as `origin`.
    pub fn solution(&self, origin: PathBuf) -> Solution {
        Solution {
            origin,
            student: self.file.student.clone().unwrap_or_default(),
            companions: self.companions.clone(),
            allow_list: self.allow_list.clone(),
            ..Solution::at(self.real.clone())
        }
    }
}

/// The problems and the languages that a class's files may be for.
pub struct Classifier<'a> {
    pub(super) catalogue: Catalogue,
    /// In the catalogue's order. None for a problem that was not loaded.
    pub(super) problems: Vec<Option<&'a Problem>>,
    /// The problem of a file whose path names none.
    pub(super) default: Option<usize>,
    pub(super) languages: &'a Languages,
}

impl<'a> Classifier<'a> {
    pub fn new(
        problems: &[(String, Option<&'a Problem>)],
        default: Option<usize>,
        languages: &'a Languages,
    ) -> Classifier<'a> {
        Classifier {
            catalogue: Catalogue::new(problems),
            problems: problems.iter().map(|(_, problem)| *problem).collect(),
            default,
            languages,
        }
    }

    /// Returns the index of the one problem that a label is for.
    pub(super) fn problem_index(&self, label: &Label) -> Option<usize> {
        match label.problems[..] {
            [] => self.default,
            [only] => Some(only),
            _ => None,
        }
    }

    pub(super) fn problem(&self, label: &Label) -> Option<&'a Problem> {
        self.problems[self.problem_index(label)?]
    }

    pub(super) fn is_program(&self, entry: &Entry) -> bool {
        let is_source = matches!(entry.kind, Kind::File | Kind::Link(_))
            && self.languages.is_found(&entry.origin);
        entry.kind == Kind::Solution || is_source && !self.is_problems_own(&entry.real)
    }

    /// Whether a file is a problem's helper, or a copy of its grader, which students often hand in.
    pub(super) fn is_problems_own(&self, real: &Path) -> bool {
        let name = name_of(real);
        let is_copy_of = |grader: &PathBuf| {
            let prefix = name.strip_suffix(&name_of(grader));
            prefix.is_some_and(|prefix| prefix.is_empty() || prefix.ends_with('_'))
        };
        self.problems.iter().flatten().any(|problem| {
            let mut languages = problem.languages.values();
            languages.any(|settings| settings.additions.grader.iter().any(is_copy_of))
                || problem.helper_paths().any(|helper| helper == real)
        })
    }
}
