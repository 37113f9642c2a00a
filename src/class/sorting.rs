//! Giving each file of a class its student, its problem, and either a place among the solutions or
//! the reason that it has none.

use super::catalogue::Catalogue;
use super::downloads;
use super::gathering::{Entry, Kind};
use super::label::{self, Ambiguity, Label, NameSource};
use super::layout::Layout;
use super::pattern::Pattern;
use super::roster::{Claim, Roster};
use super::words::is_nameless;
use super::{ClassFile, Solution, is_output};
use crate::compile::{AllowList, Languages, read_text};
use crate::problem::{Problem, Task};
use crate::text::{self, extension_of, first_listed, name_of};
use anyhow::Result;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub const OTHER_LANGUAGES: &str =
    "pas pp dpr go kt kts cs js ts rb hs ml scala swift php pl lua d nim jl r m fs vb zig ipynb sh";
pub const OTHER_ARCHIVES: &str = "rar 7z tar gz tgz bz2 xz zst";
pub struct Sorted {
    pub file: ClassFile,
    pub origin: PathBuf,
    pub real: PathBuf,
    pub label: Label,
    /// Whether it is a program or a set of outputs, graded or not.
    pub is_solution: bool,
    pub companions: Vec<PathBuf>,
    pub allow_list: Option<AllowList>,
}

impl Sorted {
    pub fn leave_out(&mut self, reason: impl Into<String>, needs_attention: bool) {
        let file = &mut self.file;
        (file.graded, file.reason, file.needs_attention) = (false, reason.into(), needs_attention);
    }

    /// `origin` is the path that results show for it.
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

pub struct Sorter<'a> {
    pub catalogue: &'a Catalogue,
    /// In the catalogue's order. None for one that was not loaded.
    pub problems: &'a [Option<&'a Problem>],
    /// The problem of a file whose path names none.
    pub default: Option<usize>,
    pub pattern: Option<&'a Pattern>,
    pub languages: &'a Languages,
}

pub fn has_ending_in(list: &str, path: &Path) -> bool {
    list.split(' ').any(|ending| ending == extension_of(path))
}

fn text_of(name: &std::ffi::OsStr) -> String {
    text::decode(name.as_encoded_bytes())
}

/// The parts of a path, without the endings of its archives and of the file itself.
pub fn parts_of(relative: &Path, is_source: &dyn Fn(&Path) -> bool) -> Vec<String> {
    let mut own = PathBuf::from(relative.file_name().unwrap_or_default());
    // As in `a.cpp.txt`, `a.cpp.cpp` and `a.tar.gz`.
    while own.extension().is_some()
        && own.set_extension("")
        && (is_source(&own) || has_ending_in("tar", &own))
    {}
    let folders = relative.parent().into_iter().flatten().map(Path::new);
    let folders = folders.map(|folder| {
        if extension_of(folder) == "zip" {
            folder.with_extension("")
        } else {
            folder.into()
        }
    });
    folders
        .chain([own])
        .map(|part| text_of(part.as_os_str()))
        .collect()
}

impl Sorter<'_> {
    fn is_program(&self, entry: &Entry) -> bool {
        match entry.kind {
            Kind::File | Kind::Link(_) => {
                self.languages.is_found(&entry.origin) && !self.is_problems_own(entry)
            }
            _ => entry.kind == Kind::Whole,
        }
    }

    /// Students hand in the grader that they were given along with their work.
    pub(super) fn is_problems_own(&self, entry: &Entry) -> bool {
        let name = name_of(&entry.origin);
        self.problems.iter().flatten().any(|problem| {
            let mut graders = problem
                .languages
                .values()
                .flat_map(|settings| &settings.additions.grader);
            graders.any(|grader| {
                name.strip_suffix(&name_of(grader))
                    .is_some_and(|rest| rest.is_empty() || rest.ends_with('_'))
            }) || problem.helper_paths().any(|helper| helper == entry.real)
        })
    }

    fn labels(&self, top: &Path, entries: &[Entry], notes: &mut Vec<String>) -> Result<Vec<Label>> {
        let relative = |entry: &Entry| {
            entry
                .origin
                .strip_prefix(top)
                .unwrap_or(&entry.origin)
                .to_path_buf()
        };
        if let Some(pattern) = self.pattern {
            let read = pattern.reader(self.catalogue)?;
            return Ok(entries
                .iter()
                .map(|entry| read(&text_of(relative(entry).as_os_str())))
                .collect());
        }
        let takes_outputs = self
            .problems
            .iter()
            .flatten()
            .any(|problem| matches!(problem.task, Task::OutputOnly));
        let path = |entry: &Entry| {
            let mut parts = parts_of(&relative(entry), &|path| self.languages.of(path).is_some());
            if entry.kind == Kind::EmptyFolder {
                parts = parts_of(&relative(entry).join("-"), &|_| false);
            }
            let may_be_program = has_ending_in(OTHER_LANGUAGES, &entry.origin)
                || has_ending_in(OTHER_ARCHIVES, &entry.origin);
            let is_work = match entry.kind {
                Kind::Clutter(_) | Kind::EmptyFolder => false,
                Kind::Unreadable(_) => true,
                _ => {
                    self.is_program(entry)
                        || may_be_program
                        || takes_outputs && is_output(&entry.origin)
                }
            };
            label::Path { parts, is_work }
        };
        let paths = Vec::from_iter(entries.iter().map(path));
        let Layout {
            mut labels,
            crowded,
            groups,
            ..
        } = Layout::read(
            self.catalogue,
            &self.default.map_or(name_of(top), |_| String::new()),
            &paths,
        );
        if !groups.is_empty() {
            let folders = first_listed(&groups, 6);
            notes.push(format!(
                "Each of these is taken for a group of students: {folders}."
            ));
        }
        if !crowded.is_empty() {
            let folders = first_listed(&crowded, 6);
            notes.push(format!(
                "Each of these is taken for one student's folder, though the names in it may be \
                 several students': {folders}."
            ));
        }
        for ((label, entry), path) in labels.iter_mut().zip(entries).zip(&paths) {
            if label.student == Err(Ambiguity::CmsNumber)
                && let Some(user) = downloads::cms_user(&read_text(&entry.real)?)
            {
                label.student = Ok((Claim::new(user), NameSource::ByDownload));
            }
            // `grades.csv` and `.git/` are nobody's, and nor is a folder of statements.
            let is_stray = match &label.student {
                Ok((_, NameSource::ByBareName)) => !path.is_work,
                Ok((claim, _)) => {
                    matches!(entry.kind, Kind::Clutter(_))
                        || !path.is_work && is_nameless(&claim.name)
                }
                Err(_) => false,
            };
            if is_stray {
                label.student = Err(Ambiguity::Nameless);
            }
        }
        Ok(labels)
    }

    /// `entries` lie below `top`. Also returns notes on who is who.
    pub fn sort(&self, top: &Path, entries: &[Entry]) -> Result<(Vec<Sorted>, Vec<String>)> {
        let mut notes = Vec::new();
        let labels = self.labels(top, entries, &mut notes)?;
        let problem_of = |label: &Label| {
            let index = match label.problems[..] {
                [] => self.default,
                [only] => Some(only),
                _ => None,
            };
            index.map(|index| self.catalogue.names[index].as_str())
        };
        let claims = labels
            .iter()
            .filter_map(|label| Some((&label.student.as_ref().ok()?.0, problem_of(label))));
        let roster = Roster::new(claims);
        let mut files = Vec::new();
        for (entry, label) in entries.iter().zip(&labels) {
            let is_solution = self.is_program(entry);
            let file = ClassFile {
                path: text_of(
                    entry
                        .origin
                        .strip_prefix(top)
                        .unwrap_or(&entry.origin)
                        .as_os_str(),
                ),
                student: label
                    .student
                    .as_ref()
                    .ok()
                    .map(|(claim, _)| roster.name(claim).to_owned()),
                problem: problem_of(label)
                    .filter(|_| is_solution || !label.problems.is_empty())
                    .map(String::from),
                graded: is_solution,
                ..ClassFile::default()
            };
            files.push(Sorted {
                file,
                origin: entry.origin.clone(),
                real: entry.real.clone(),
                label: label.clone(),
                is_solution,
                companions: Vec::new(),
                allow_list: None,
            });
        }
        self.gather_outputs(entries, &mut files);
        bar_links(entries, &mut files);
        self.leave_out_parts(entries, &mut files)?;
        self.explain_the_rest(entries, &mut files);
        for sorted in files.iter_mut().filter(|sorted| sorted.file.graded) {
            if sorted
                .file
                .student
                .as_ref()
                .is_some_and(|student| roster.unmatched.contains(student))
            {
                sorted.file.needs_attention = true;
                sorted.file.reason = "several students have this name, and their numbers do not \
                                      tell who is who from one download to the next; give each a \
                                      folder, under a name of their own"
                    .into();
            }
        }
        notes.extend(roster.notes);
        Ok((files, notes))
    }

    pub(super) fn problem(&self, sorted: &Sorted) -> Option<&Problem> {
        let index = match sorted.label.problems[..] {
            [] => self.default?,
            [only] => only,
            _ => return None,
        };
        self.problems[index]
    }
}

/// A link could hand in the model solution, or a classmate's.
fn bar_links(entries: &[Entry], files: &mut [Sorted]) {
    let owners = HashMap::<PathBuf, Option<String>>::from_iter(
        files
            .iter()
            .map(|sorted| (sorted.origin.clone(), sorted.file.student.clone())),
    );
    for (entry, sorted) in entries
        .iter()
        .zip(files)
        .filter(|(_, sorted)| sorted.file.graded)
    {
        if matches!(&entry.kind, Kind::Link(target) if owners.get(target) != Some(&sorted.file.student))
        {
            sorted.leave_out(
                "it is a link that leads out of its folder; put the file itself there",
                true,
            );
        }
    }
}
