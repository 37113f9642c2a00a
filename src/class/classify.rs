//! Giving each file of a class its student, its problem, and a reason if it is not graded.

use super::classified::{Classified, Classifier};
use super::gathering::{Entry, Kind};
use super::label::{self, Ambiguity, Label, NameSource};
use super::layout::Layout;
use super::pattern::Pattern;
use super::reasons::{self, OTHER_ARCHIVES, OTHER_LANGUAGES, has_extension_in};
use super::roster::{Claim, Roster};
use super::words::is_generic;
use super::{ClassFile, downloads, is_output, parts};
use crate::compile::read_text;
use crate::problem::Task;
use crate::text::{self, extension_of, first_listed, name_of};
use anyhow::Result;
use std::path::{Path, PathBuf};

fn text_of(path: &Path) -> String {
    text::decode(path.as_os_str().as_encoded_bytes())
}

fn relative<'a>(entry: &'a Entry, top: &Path) -> &'a Path {
    entry.origin.strip_prefix(top).unwrap_or(&entry.origin)
}

/// Splits a path into its parts, without the extensions of its archives and of the file itself.
pub fn parts_of(relative: &Path, is_source: &dyn Fn(&Path) -> bool) -> Vec<String> {
    let mut own = PathBuf::from(relative.file_name().unwrap_or_default());
    // A file may have two extensions, as `a.cpp.txt`, `a.cpp.cpp` and `a.tar.gz` do.
    while own.extension().is_some()
        && own.set_extension("")
        && (is_source(&own) || extension_of(&own) == "tar")
    {}
    let folders = relative.parent().into_iter().flatten().map(Path::new);
    let folders = folders.map(|folder| match extension_of(folder).as_str() {
        "zip" => folder.with_extension(""),
        _ => folder.into(),
    });
    folders.chain([own]).map(|part| text_of(&part)).collect()
}

/// Labels the entries by working out their layout. Also returns notes on what was assumed.
fn infer_labels(
    classifier: &Classifier,
    top: &Path,
    entries: &[Entry],
) -> Result<(Vec<Label>, Vec<String>)> {
    let mut problems = classifier.problems.iter().flatten();
    let takes_outputs = problems.any(|problem| matches!(problem.task, Task::OutputOnly));
    let is_source = |path: &Path| classifier.languages.of(path).is_some();
    let paths = Vec::from_iter(entries.iter().map(|entry| label::PathParts {
        parts: match entry.kind {
            Kind::EmptyFolder => parts_of(&relative(entry, top).join("-"), &|_| false),
            _ => parts_of(relative(entry, top), &is_source),
        },
        may_be_solution: match entry.kind {
            Kind::Clutter(_) | Kind::EmptyFolder => false,
            Kind::Unreadable(_) => true,
            _ => {
                classifier.is_program(entry)
                    || has_extension_in(OTHER_LANGUAGES, &entry.origin)
                    || has_extension_in(OTHER_ARCHIVES, &entry.origin)
                    || takes_outputs && is_output(&entry.origin)
            }
        },
    }));
    let top = classifier.default.map_or(name_of(top), |_| String::new());
    let mut layout = Layout::read(&classifier.catalogue, &top, &paths);
    for ((label, entry), path) in layout.labels.iter_mut().zip(entries).zip(&paths) {
        if label.student == Err(Ambiguity::CmsNumber)
            && let Some(user) = downloads::cms_user(&read_text(&entry.real)?)
        {
            label.student = Ok((Claim::new(user), NameSource::ByDownload));
        }
        // `grades.csv`, `.git/` and a folder of statements belong to no student.
        if let Ok((claim, source)) = &label.student
            && !path.may_be_solution
            && (*source == NameSource::ByBareName
                || matches!(entry.kind, Kind::Clutter(_))
                || is_generic(&claim.name))
        {
            label.student = Err(Ambiguity::Nameless);
        }
    }
    let as_student = "one student's folder, though the names in it may be several students'";
    let assumptions = [
        ("a group of students", layout.groups),
        (as_student, layout.maybe_groups),
    ];
    let notes = assumptions
        .iter()
        .filter(|(_, folders)| !folders.is_empty())
        .map(|(what, folders)| {
            let folders = first_listed(folders, 6);
            format!("Each of these is taken for {what}: {folders}.")
        });
    Ok((layout.labels, notes.collect()))
}

/// Classifies `entries`, which lie below `top`, by `pattern` or else by the layout that they show.
/// Also returns notes on how the students were identified.
pub fn classify(
    classifier: &Classifier,
    pattern: Option<&Pattern>,
    top: &Path,
    entries: Vec<Entry>,
) -> Result<(Vec<Classified>, Vec<String>)> {
    let path_of = |entry: &Entry| text_of(relative(entry, top));
    let (labels, mut notes) = match pattern {
        Some(pattern) => {
            let label = pattern.reader(&classifier.catalogue)?;
            let labels = entries.iter().map(|entry| label(&path_of(entry)));
            (labels.collect(), Vec::new())
        }
        None => infer_labels(classifier, top, &entries)?,
    };
    let names = &classifier.catalogue.names;
    let problem_of = |label: &Label| Some(&*names[classifier.problem_index(label)?]);
    let claims = (labels.iter()).filter_map(|label| Some((label.claim()?, problem_of(label))));
    let roster = Roster::new(claims);
    let mut files = Vec::new();
    for (entry, label) in entries.into_iter().zip(labels) {
        let is_solution = classifier.is_program(&entry);
        let problem = problem_of(&label).filter(|_| is_solution || !label.problems.is_empty());
        let file = ClassFile {
            path: path_of(&entry),
            student: label.claim().map(|claim| roster.name(claim).into()),
            problem: problem.map(String::from),
            graded: is_solution,
            ..ClassFile::default()
        };
        files.push(Classified {
            file,
            origin: entry.origin,
            real: entry.real,
            kind: entry.kind,
            label,
            is_solution,
            companions: Vec::new(),
            allow_list: None,
        });
    }
    parts::group_outputs(classifier, &mut files);
    reasons::leave_out_foreign_links(&mut files);
    parts::leave_out_modules(classifier, &mut files)?;
    reasons::explain_ungraded(classifier, &mut files);
    for Classified { file, .. } in &mut files {
        if file.graded && file.student.iter().any(|it| roster.unmatched.contains(it)) {
            file.needs_attention = true;
            file.reason = "several students have this name, and their numbers do not tell who is \
                           who from one download to the next; give each a folder, under a name of \
                           their own"
                .into();
        }
    }
    notes.extend(roster.notes);
    Ok((files, notes))
}
