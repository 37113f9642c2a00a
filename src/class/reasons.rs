//! Why a file of a class is not graded, and what to do about it.

use super::classified::{Classified, Classifier};
use super::gathering::{FOREIGN_LINK, Kind};
use super::label::{Ambiguity, NameSource};
use crate::compile::Languages;
use crate::text::{extension_of, file_name, first_listed, listed, name_of, suggestion};
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// Extensions of languages and archives that `judge` does not know, but that may hold a solution.
pub const OTHER_LANGUAGES: &str =
    "pas pp dpr go kt kts cs js ts rb hs ml scala swift php pl lua d nim jl r m fs vb zig ipynb sh";
pub const OTHER_ARCHIVES: &str = "rar 7z tar gz tgz bz2 xz zst";
/// The limit on one student's solutions to one problem.
const MAX_SUBMISSIONS: usize = 500;
/// Extensions of files that come with a program, and are never one.
const BY_PRODUCTS: &str = "exe o obj class pyc so dll in out ans cbp layout depend dev iml sln \
                           vcxproj json xml toml lock";

/// Whether the extension of `path` is among the words of `list`.
pub fn has_extension_in(list: &str, path: &Path) -> bool {
    list.split(' ').any(|known| known == extension_of(path))
}

/// Leaves out each link to a file that is not its student's, such as the model or a classmate's.
pub fn leave_out_foreign_links(files: &mut [Classified]) {
    let owner = |it: &Classified| (it.origin.clone(), it.file.student.clone());
    let owners = HashMap::<_, _>::from_iter(files.iter().map(owner));
    for it in files.iter_mut().filter(|it| it.file.graded) {
        if matches!(&it.kind, Kind::Link(target) if owners.get(target) != Some(&it.file.student)) {
            it.leave_out(FOREIGN_LINK, true);
        }
    }
}

fn is_header(languages: &Languages, path: &Path) -> bool {
    let mut all = languages.all.iter();
    all.any(|language| language.may_include(path) && !language.named_only)
}

/// Leaves out a student's excess solutions, and gives each ungraded file a reason.
pub fn explain_ungraded(classifier: &Classifier, files: &mut [Classified]) {
    let key = |it: &Classified| (it.file.student.clone(), it.file.problem.clone());
    let mut counts = HashMap::new();
    for it in files
        .iter_mut()
        .filter(|it| it.file.graded && it.is_solution)
    {
        let count = counts.entry(key(it)).or_insert(0);
        *count += 1;
        if *count > MAX_SUBMISSIONS && it.file.student.is_some() {
            let cause =
                format!("its student has more than {MAX_SUBMISSIONS} files for this problem");
            it.leave_out(cause + "; remove some", true);
        }
    }
    let solvers = HashSet::<&String>::from_iter(counts.keys().flat_map(|(student, _)| student));
    let is_unexplained = |it: &&mut Classified| !it.file.graded && it.file.reason.is_empty();
    for it in files.iter_mut().filter(is_unexplained) {
        let (path, file) = (&it.origin, &it.file);
        // A file matters if it is all that its student handed in, overall or for its problem.
        let is_only_work = file.student.iter().any(|name| !solvers.contains(name));
        let is_only_for_problem =
            file.student.is_some() && file.problem.is_some() && !counts.contains_key(&key(it));
        let (reason, needs_attention) = match &it.kind {
            Kind::Clutter(cause) => (*cause, false),
            Kind::Unreadable(cause) => (&**cause, true),
            Kind::EmptyFolder => ("it is empty", false),
            _ if classifier.is_problems_own(&it.real) => (
                "it is the problem's own program, or a copy of its grader",
                false,
            ),
            _ if is_header(classifier.languages, path) => (
                "it is a header, which is built with the file that includes it",
                is_only_work,
            ),
            _ if has_extension_in(OTHER_ARCHIVES, path) => {
                ("judge opens only zip archives; unpack it", true)
            }
            _ if has_extension_in(OTHER_LANGUAGES, path) => (
                "it is in a language that judge does not grade; add that to \
                 ~/.config/judge/languages.toml",
                true,
            ),
            _ if has_extension_in(BY_PRODUCTS, path) => ("it is not a source file", is_only_work),
            _ => (
                "it is not a source file; if it holds a program, save that with its language's \
                 extension",
                is_only_work || is_only_for_problem,
            ),
        };
        it.leave_out(String::from(reason), needs_attention);
    }
}

fn unclear_student(ambiguity: &Ambiguity) -> String {
    match ambiguity {
        Ambiguity::Nameless => "its path names no student, and a common word or a small number is \
            not taken for one; put it in the student's folder, call it STUDENT_PROBLEM, or give \
            --layout"
            .into(),
        Ambiguity::CmsNumber => "its number is that of a submission, if CMS wrote it; export with \
            --filename '{user}/{task}/{id}{ext}', or else give --layout '{student}.{problem}.*'"
            .into(),
        Ambiguity::Unmatched => "its path does not fit --layout; move it, or change that".into(),
        Ambiguity::TwoNames(one, other) => {
            format!("the student may be `{one}` or `{other}`; rename it, or give --layout")
        }
        Ambiguity::StudentOrGroup(folder) => {
            let (name, above) = (file_name(folder), "*/".repeat(folder.matches('/').count()));
            format!(
                "`{folder}` may be one student's folder, or hold several; if several, call it \
                 `Group {name}`, and if one, give --layout '{above}{{student}}/**'"
            )
        }
    }
}

fn unclear_problem(it: &Classified, names: &[String]) -> String {
    if !it.label.problems.is_empty() {
        let named = listed(it.label.problems.iter().map(|&index| &names[index]));
        return format!("its path names several problems ({named}); leave one, or give --layout");
    }
    let stem = name_of(&it.origin.with_extension(""));
    let words = stem.split(['_', ' ', '-', '.']);
    let mut hints = words.map(|word| suggestion(word, names.iter().map(String::as_str)));
    let hint = hints.rfind(|hint| !hint.is_empty()).unwrap_or_default();
    let names = first_listed(names, 8);
    format!("its path names no problem; name it after one of {names}{hint}")
}

/// Leaves out the solutions whose student or problem is unclear.
pub fn leave_out_ambiguous(classifier: &Classifier, files: &mut [Classified]) {
    for it in files.iter_mut().filter(|it| it.file.graded) {
        let mut reasons = Vec::from_iter(it.label.student.as_ref().err().map(unclear_student));
        if it.file.problem.is_none() {
            reasons.push(unclear_problem(it, &classifier.catalogue.names));
            // A misspelt name such as `ada_smus.cpp` must not become a student.
            if it.label.source() == Some(NameSource::ByBareName) {
                it.file.student = None;
            }
        }
        if !reasons.is_empty() {
            it.leave_out(reasons.join(". Also, "), true);
        }
    }
}
