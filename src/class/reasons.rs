//! Why a file of a class is not graded, and what to do about it.

use super::ClassFile;
use super::gathering::{Entry, Kind};
use super::label::{Ambiguity, NameSource};
use super::sorting::{OTHER_ARCHIVES, OTHER_LANGUAGES, Sorted, Sorter, has_ending_in};
use crate::text::{file_name, first_listed, listed, name_of, suggestion};
use std::collections::{HashMap, HashSet};

/// From one student, for one problem.
const MAX_SUBMISSIONS: usize = 500;
/// These come with a program, and are never one.
const BY_PRODUCTS: &str = "exe o obj class pyc so dll in out ans cbp layout depend dev iml sln \
                           vcxproj json xml toml lock";

fn doubt_in_words(doubt: &Ambiguity) -> String {
    match doubt {
        Ambiguity::Nameless => {
            "its path names no student, and a common word or a small number is not taken for one; \
                            put it in the student's folder, call it STUDENT_PROBLEM, or give \
                            --layout"
                .into()
        }
        Ambiguity::CmsNumber => "its number is that of a submission, if CMS wrote it; export with \
                             --filename '{user}/{task}/{id}{ext}', or else give --layout \
                             '{student}.{problem}.*'"
            .into(),
        Ambiguity::Unmatched => "its path does not fit --layout; move it, or change that".into(),
        Ambiguity::TwoNames(one, other) => {
            format!("the student may be `{one}` or `{other}`; rename it, or give --layout")
        }
        Ambiguity::Crowd(folder) => {
            let above = "*/".repeat(folder.matches('/').count());
            format!(
                "`{folder}` may be one student's folder, or hold several; if several, call it \
                 `Group {}`, and if one, give --layout '{above}{{student}}/**'",
                file_name(folder)
            )
        }
    }
}

impl Sorter<'_> {
    pub(super) fn explain_the_rest(&self, entries: &[Entry], files: &mut [Sorted]) {
        let mut counts = HashMap::new();
        for sorted in files
            .iter_mut()
            .filter(|sorted| sorted.file.graded && sorted.is_solution)
        {
            let count = counts
                .entry((sorted.file.student.clone(), sorted.file.problem.clone()))
                .or_insert(0);
            *count += 1;
            if *count > MAX_SUBMISSIONS && sorted.file.student.is_some() {
                sorted.leave_out(
                    format!(
                        "its student has more than {MAX_SUBMISSIONS} files for this problem; \
                         remove some"
                    ),
                    true,
                );
            }
        }
        let with_work =
            HashSet::<&Option<String>>::from_iter(counts.keys().map(|(student, _)| student));
        let rest = entries
            .iter()
            .zip(files)
            .filter(|(_, sorted)| !sorted.file.graded && sorted.file.reason.is_empty());
        for (entry, sorted) in rest {
            let (
                path,
                ClassFile {
                    student, problem, ..
                },
            ) = (&entry.origin, &sorted.file);
            // It may be all that the student handed in, or all for its problem.
            let may_be_meant = student.is_some() && !with_work.contains(student)
                || problem.is_some()
                    && student.is_some()
                    && !counts.contains_key(&(student.clone(), problem.clone()));
            let (reason, needs_attention) = match &entry.kind {
                Kind::Clutter(cause) => (cause.to_string(), false),
                Kind::Unreadable(cause) => (cause.clone(), true),
                Kind::EmptyFolder => ("it is empty".into(), false),
                _ if self.is_problems_own(entry) => (
                    "it is the problem's own program, or a copy of its grader".into(),
                    false,
                ),
                _ if self
                    .languages
                    .all
                    .iter()
                    .any(|language| language.may_include(path) && !language.named_only) =>
                {
                    (
                        "it is a header, which is built with the file that includes it".into(),
                        may_be_meant && !with_work.contains(student),
                    )
                }
                _ if has_ending_in(OTHER_ARCHIVES, path) => {
                    ("judge opens only zip archives; unpack it".into(), true)
                }
                _ if has_ending_in(OTHER_LANGUAGES, path) => (
                    "it is in a language that judge does not grade; add that to \
                     ~/.config/judge/languages.toml"
                        .into(),
                    true,
                ),
                _ if has_ending_in(BY_PRODUCTS, path) => (
                    "it is not a source file".into(),
                    may_be_meant && !with_work.contains(student),
                ),
                _ => (
                    "it is not a source file; if it holds a program, save that with its \
                     language's ending"
                        .into(),
                    may_be_meant,
                ),
            };
            sorted.leave_out(reason, needs_attention);
        }
    }

    /// Leaves out the solutions whose student or problem could not be told.
    pub fn leave_out_doubtful(&self, files: &mut [Sorted]) {
        let names = &self.catalogue.names;
        for sorted in files.iter_mut().filter(|sorted| sorted.file.graded) {
            let of_problem = match &sorted.label.problems[..] {
                _ if sorted.file.problem.is_some() => None,
                [] => {
                    let stem = name_of(&sorted.origin.with_extension(""));
                    let mut hints = stem
                        .split(['_', ' ', '-', '.'])
                        .map(|word| suggestion(word, names.iter().map(String::as_str)));
                    let hint = hints.rfind(|hint| !hint.is_empty()).unwrap_or_default();
                    Some(format!(
                        "its path names no problem; name it after one of {}{hint}",
                        first_listed(names, 8)
                    ))
                }
                several => Some(format!(
                    "its path names several problems ({}); leave one, or give --layout",
                    listed(several.iter().map(|&index| &names[index]))
                )),
            };
            // `ada_smus.cpp` is no student's name.
            if of_problem.is_some()
                && matches!(sorted.label.student, Ok((_, NameSource::ByBareName)))
            {
                sorted.file.student = None;
            }
            let of_student = sorted.label.student.as_ref().err().map(doubt_in_words);
            if let Some(reason) = of_student
                .into_iter()
                .chain(of_problem)
                .reduce(|one, other| format!("{one}. Also, {other}"))
            {
                sorted.leave_out(reason, true);
            }
        }
    }
}
