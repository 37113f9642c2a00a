//! Giving each file of a class its student, its problem, and either a place among the solutions or
//! the reason that it has none.

use super::catalogue::Catalogue;
use super::downloads;
use super::gathering::{Entry, Kind};
use super::layout::{self, Doubt, Label, Layout, Told};
use super::pattern::Pattern;
use super::roster::{Claim, Roster};
use super::words::is_nameless;
use crate::compile::{Languages, included_by};
use crate::grade::{ClassFile, Solution, is_output};
use crate::problem::{Problem, Task};
use crate::text::{self, extension_of, first_listed, listed, name_of, suggestion};
use anyhow::Result;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// From one student, for one problem.
const MOST_SUBMISSIONS: usize = 500;
const OTHER_LANGUAGES: &str =
    "pas pp dpr go kt kts cs js ts rb hs ml scala swift php pl lua d nim jl r m fs vb zig ipynb sh";
const OTHER_ARCHIVES: &str = "rar 7z tar gz tgz bz2 xz zst";
/// These come with a program, and are never one.
const BY_PRODUCTS: &str = "exe o obj class pyc so dll in out ans cbp layout depend dev iml sln vcxproj json xml toml lock";

pub struct Sorted {
    pub file: ClassFile,
    pub origin: PathBuf,
    pub real: PathBuf,
    pub label: Label,
    /// Whether it is a program or a set of outputs, graded or not.
    pub is_solution: bool,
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

fn has_ending_in(list: &str, path: &Path) -> bool {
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

fn doubt_in_words(doubt: &Doubt) -> String {
    match doubt {
        Doubt::Nameless => {
            "its path names no student; put it in the student's folder, or call it STUDENT_PROBLEM"
                .into()
        }
        Doubt::CmsNumber => {
            "its number is that of a submission, if CMS wrote it; export with --filename \
            '{user}/{task}/{id}{ext}', or else give --layout '{student}.{problem}.*'"
                .into()
        }
        Doubt::Unmatched => "its path does not fit --layout; move it, or change that".into(),
        Doubt::TwoNames(one, other) => {
            format!("the student may be `{one}` or `{other}`; rename it, or give --layout")
        }
        Doubt::Crowd(folder) => format!(
            "`{folder}` may be one student's folder, or hold several; say which with --layout '{{student}}/**' or '*/{{student}}/**'"
        ),
    }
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
    fn is_problems_own(&self, entry: &Entry) -> bool {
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
            layout::Path { parts, is_work }
        };
        let paths = Vec::from_iter(entries.iter().map(path));
        let Layout {
            mut labels,
            crowded,
            ..
        } = Layout::read(
            self.catalogue,
            &self.default.map_or(name_of(top), |_| String::new()),
            &paths,
        );
        if !crowded.is_empty() {
            let folders = first_listed(&crowded, 6);
            notes.push(format!("Each of these is taken for one student's folder, though those in it may be several students': {folders}."));
        }
        for ((label, entry), path) in labels.iter_mut().zip(entries).zip(&paths) {
            if label.student == Err(Doubt::CmsNumber)
                && let Some(user) = downloads::cms_user(&text::decode(&text::start_of(&entry.real)))
            {
                label.student = Ok((Claim::new(user), Told::ByDownload));
            }
            // `grades.csv` and `.git/` are nobody's, and nor is a folder of statements.
            let is_stray = match &label.student {
                Ok((_, Told::ByBareName)) => !path.is_work,
                Ok((claim, _)) => {
                    matches!(entry.kind, Kind::Clutter(_))
                        || !path.is_work && is_nameless(&claim.name)
                }
                Err(_) => false,
            };
            if is_stray {
                label.student = Err(Doubt::Nameless);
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
            });
        }
        self.gather_outputs(entries, &mut files);
        bar_links(entries, &mut files);
        self.leave_out_parts(entries, &mut files);
        self.explain_the_rest(entries, &mut files);
        for sorted in files.iter_mut().filter(|sorted| sorted.file.graded) {
            if sorted
                .file
                .student
                .as_ref()
                .is_some_and(|student| roster.unmatched.contains(student))
            {
                sorted.file.needs_attention = true;
                sorted.file.reason = "several students have this name, and their numbers do not tell who is who from one \
                    download to the next; give each a folder, under a name of their own".into();
            }
        }
        notes.extend(roster.notes);
        Ok((files, notes))
    }

    fn problem(&self, sorted: &Sorted) -> Option<&Problem> {
        let index = match sorted.label.problems[..] {
            [] => self.default?,
            [only] => only,
            _ => return None,
        };
        self.problems[index]
    }

    /// For an output-only task, the outputs in one of a student's folders are one solution.
    fn gather_outputs(&self, entries: &[Entry], files: &mut [Sorted]) {
        let mut folders = HashSet::new();
        for (entry, sorted) in entries.iter().zip(files) {
            let Some(problem) = self
                .problem(sorted)
                .filter(|problem| matches!(problem.task, Task::OutputOnly))
            else {
                continue;
            };
            let is_in_own_folder = matches!(sorted.label.student, Ok((_, Told::ByFolder)))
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

    /// A module that another of the student's files includes is graded with that one.
    fn leave_out_parts(&self, entries: &[Entry], files: &mut [Sorted]) {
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
                included_by(self.languages, &files[whole].real),
            );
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
    }

    fn explain_the_rest(&self, entries: &[Entry], files: &mut [Sorted]) {
        let mut counts = HashMap::new();
        for sorted in files
            .iter_mut()
            .filter(|sorted| sorted.file.graded && sorted.is_solution)
        {
            let count = counts
                .entry((sorted.file.student.clone(), sorted.file.problem.clone()))
                .or_insert(0);
            *count += 1;
            if *count > MOST_SUBMISSIONS && sorted.file.student.is_some() {
                sorted.leave_out(format!("its student has more than {MOST_SUBMISSIONS} files for this problem; remove some"), true);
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
                _ if self.is_problems_own(entry) => ("it is the problem's own program, or a copy of its grader".into(), false),
                _ if self.languages.all.iter().any(|language| language.may_include(path) && !language.named_only) => {
                    ("it is a header, which is built with the file that includes it".into(), may_be_meant && !with_work.contains(student))
                }
                _ if has_ending_in(OTHER_ARCHIVES, path) => ("judge opens only zip archives; unpack it".into(), true),
                _ if has_ending_in(OTHER_LANGUAGES, path) => {
                    ("it is in a language that judge does not grade; add that to ~/.config/judge/languages.toml".into(), true)
                }
                _ if has_ending_in(BY_PRODUCTS, path) => ("it is not a source file".into(), may_be_meant && !with_work.contains(student)),
                _ => ("it is not a source file; if it holds a program, save that with its language's ending".into(), may_be_meant),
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
                    "its path names several problems ({}); leave one",
                    listed(several.iter().map(|&index| &names[index]))
                )),
            };
            // `ada_smus.cpp` is no student's name.
            if of_problem.is_some() && matches!(sorted.label.student, Ok((_, Told::ByBareName))) {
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
