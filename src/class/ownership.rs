//! Deciding which files each student's builds may read.

use super::classified::Classified;
use super::words::words;
use crate::compile::{AllowList, Languages, Owners, Refusal, included_by};
use crate::text::name_of;
use anyhow::Result;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

fn plain_words(name: &str) -> Vec<String> {
    words(name).into_iter().map(|word| word.plain).collect()
}

/// Finds the owners of a class's files. A student who has a solution owns:
///
/// - the files that are labelled as theirs;
/// - with `by_name`, any other file beside a solution that starts or ends with their name, such as
///   `ada_lib.h`;
/// - the folder of a solution, if no other student has a file in it.
fn owners(files: &[Classified], by_name: bool) -> Owners {
    // A link that is not graded may lead to a classmate's file, and must not claim it.
    let files = (files.iter()).filter(|it| it.file.graded || !it.real.is_symlink());
    let files = files.filter_map(|it| Some((it.real.canonicalize().ok()?, it)));
    let files = Vec::from_iter(files);
    let (mut students, mut names_in) = (HashSet::new(), HashMap::<&Path, Vec<_>>::new());
    for (path, it) in files.iter().filter(|(_, it)| it.is_solution) {
        if let (Some(folder), Some(student)) = (path.parent(), &it.file.student) {
            students.insert(student);
            let names = names_in.entry(folder).or_default();
            names.push((plain_words(student), student));
        }
    }
    let named_in = |path: &Path| {
        let stem = plain_words(&name_of(&path.with_extension("")));
        let names = names_in.get(path.parent()?).filter(|_| by_name)?.iter();
        let names = names.filter(|(name, _)| stem.starts_with(name) || stem.ends_with(name));
        let (name, student) = names.max_by_key(|(name, _)| (stem.starts_with(name), name.len()))?;
        (!name.is_empty()).then_some(*student)
    };
    let (mut owners, mut students_below) = (Owners::new(), HashMap::<_, BTreeSet<_>>::new());
    for (path, it) in &files {
        let labelled = it.file.student.as_ref();
        let owner = labelled.filter(|student| students.contains(student));
        let owner = owner.or_else(|| named_in(path));
        if let Some(owner) = owner {
            owners
                .entry(path.clone())
                .or_default()
                .insert(owner.clone());
        }
        for folder in path.ancestors().filter(|path| names_in.contains_key(path)) {
            let below = students_below.entry(folder.to_path_buf()).or_default();
            below.extend(owner.or(labelled).cloned());
        }
    }
    students_below.retain(|_, students| students.len() == 1);
    owners.into_iter().chain(students_below).collect()
}

/// Gives each solution its allow-list, once every file has its student.
///
/// A folder that `may_be_personal` may hold one person's attempts, which share headers. There only
/// the files of another "student" are refused, and only to a solution that has a student.
pub fn restrict(
    files: &mut [Classified],
    languages: &Languages,
    may_be_personal: bool,
) -> Result<()> {
    let owners = Arc::new(owners(files, !may_be_personal));
    let mut wanted = HashSet::<PathBuf>::new();
    let has_other_files = files.iter().any(|it| !it.file.graded);
    for it in files.iter_mut().filter(|it| it.file.graded) {
        let student = it.file.student.clone();
        if may_be_personal && student.is_none() {
            continue;
        }
        let list = it.allow_list.insert(AllowList {
            allows_unowned: may_be_personal || student.is_none(),
            student: student.unwrap_or_default(),
            owners: owners.clone(),
        });
        let is_unowned = |path: &Path| list.refusal(path) == Some(Refusal::Unowned);
        if has_other_files && it.real.parent().is_some_and(is_unowned) {
            let included = included_by(languages, &it.real)?.into_keys();
            let is_shared = |path: &Path| languages.is_in_include_folder(path);
            wanted.extend(included.filter(|path| is_unowned(path) && !is_shared(path)));
        }
    }
    // The coach must hear of this, as it may cost an honest student their score.
    for it in files.iter_mut().filter(|it| !it.file.graded) {
        if wanted.contains(&it.real) {
            let reason = "a solution needs it, but it is no student's, so no build may read it; \
                          put it in its student's folder, or in an `include` folder for all";
            it.leave_out(reason, true);
        }
    }
    Ok(())
}
