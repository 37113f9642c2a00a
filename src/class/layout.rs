//! Reading each file's student and problem off its path, and off the paths around it.
//!
//! From the top down, a folder is either a student's or holds more of the class: a problem's, a
//! day's, a group's, or a mere wrapper. A file outside every student's folder has the student in
//! its own name.

use super::catalogue::{Catalogue, Mention};
use super::contents::{FolderContents, download};
use super::downloads::{self, Download};
use super::flat_names::{beside_problem, choose_among_two_names};
use super::label::{Ambiguity, Label, NameSource, PathParts};
use super::roster::Claim;
use super::words::{is_generic, is_group, is_like_an_event, is_occasion, is_team, trimmed};
use std::collections::{BTreeMap, BTreeSet};

/// What the enclosing folders have decided.
#[derive(Clone, Default)]
struct ParentContext {
    depth: usize,
    group: String,
    /// The problems that each enclosing folder mentions.
    named: Vec<Vec<usize>>,
    /// The problems that a wrapper mentions, which count only if the path has no others.
    hinted: Vec<usize>,
}

/// What a folder is taken for.
enum Folder<'a> {
    Student(Claim, NameSource, Vec<usize>),
    Download(Download<'a>),
    /// A folder for these problems, or for an occasion such as a day. The same students recur in
    /// its siblings.
    Part(Vec<usize>),
    /// A folder that holds some of the students.
    Group,
    /// A sole folder around the class.
    Wrapper,
    StudentOrGroup,
}

/// The labels of a class's paths, and the guesses that the user should hear of.
pub struct Layout<'a> {
    catalogue: &'a Catalogue,
    paths: &'a [PathParts],
    pub labels: Vec<Label>,
    /// Folders that were taken for one student's, but may hold several.
    pub maybe_groups: Vec<String>,
    /// Folders that were taken for groups by what they hold alone.
    pub groups: Vec<String>,
}

impl<'a> Layout<'a> {
    /// Labels each path. `top` is the name of the folder or archive that holds them all.
    pub fn read(catalogue: &'a Catalogue, top: &str, paths: &'a [PathParts]) -> Layout<'a> {
        let unknown = Label {
            student: Err(Ambiguity::Nameless),
            problems: Vec::new(),
        };
        let mut layout = Layout {
            catalogue,
            paths,
            labels: vec![unknown; paths.len()],
            maybe_groups: Vec::new(),
            groups: Vec::new(),
        };
        let above = ParentContext {
            hinted: catalogue.mention(top).problems,
            ..ParentContext::default()
        };
        layout.class(&Vec::from_iter(0..paths.len()), &above);
        choose_among_two_names(&mut layout.labels, paths);
        layout
    }

    fn download(&self, index: usize, depth: usize) -> Option<Download<'a>> {
        download(self.catalogue, &self.paths[index].parts, depth)
    }

    fn contents(&self, members: &[usize], depth: usize) -> FolderContents<'a> {
        let mut contents = FolderContents::default();
        let paths = members.iter().map(|&index| &self.paths[index]);
        paths
            .filter(|path| path.may_be_solution)
            .for_each(|path| contents.add(self.catalogue, &path.parts, depth));
        contents
    }

    fn folder(
        &self,
        name: &'a str,
        members: &[usize],
        depth: usize,
        contents: &FolderContents,
        others: &Siblings,
    ) -> Folder<'a> {
        let mention = self.catalogue.mention(name);
        let as_student = Folder::Student(Claim::new(name), NameSource::ByFolder, Vec::new());
        let part = || Folder::Part(mention.problems.clone());
        let is_of_another_problem = contents
            .problems
            .iter()
            .any(|problem| !mention.problems.contains(problem));
        if let Some(download) = self.download(members[0], depth) {
            Folder::Download(download)
        } else if is_group(name)
            && (contents.has_clear_names() || contents.has_any_name() && !is_team(name))
        {
            Folder::Group
        } else if mention.is_bare()
            && !(others.count == 1 && is_of_another_problem && contents.may_have_several_students())
        {
            // A student may have the same name as a problem.
            let is_person =
                is_of_another_problem && !contents.has_names() && others.of_problems < others.count;
            if is_person { as_student } else { part() }
        } else if others.count == 1 && others.is_wrapper(name, contents) {
            Folder::Wrapper
        } else if is_occasion(name)
            || is_generic(name) && contents.has_name_in_words() && !contents.has_own_work()
            || contents.is_of_downloads()
            || !mention.problems.is_empty() && contents.has_names() && !contents.has_own_work()
        {
            part()
        } else if !mention.problems.is_empty()
            && !is_of_another_problem
            && name.contains(['_', '-', '.'])
        {
            beside_problem(&mention).map_or(as_student, |claim| {
                Folder::Student(claim, NameSource::BesideProblem, mention.problems.clone())
            })
        } else if contents.is_surely_a_group() {
            Folder::Group
        } else if contents.has_rivals() {
            Folder::StudentOrGroup
        } else {
            as_student
        }
    }

    fn class(&mut self, members: &[usize], above: &ParentContext) {
        let (paths, depth) = (self.paths, above.depth);
        let mut folders = BTreeMap::<&str, Vec<usize>>::new();
        for &index in members {
            match &paths[index].parts[depth..] {
                [_] => self.loose_file(index, above),
                parts => folders.entry(&parts[0]).or_default().push(index),
            }
        }
        let has_work =
            |members: &Vec<usize>| members.iter().any(|&index| paths[index].may_be_solution);
        let with_work = folders.iter().filter(|(_, members)| has_work(members));
        let is_loose_student = |&index: &usize| {
            let source = self.labels[index].source();
            paths[index].may_be_solution
                && paths[index].parts.len() == depth + 1
                && matches!(
                    source,
                    Some(NameSource::BesideProblem | NameSource::ByDownload)
                )
        };
        let siblings = Siblings {
            count: with_work.clone().count(),
            of_problems: with_work
                .filter(|(name, _)| self.catalogue.mention(name).is_bare())
                .count(),
            has_loose_students: members.iter().any(is_loose_student),
            is_in_problem: above.named.iter().any(|problems| !problems.is_empty()),
        };
        for (name, members) in &folders {
            let (contents, mut below) = (&self.contents(members, depth + 1), above.clone());
            below.depth += 1;
            let place = paths[members[0]].parts[..=depth].join("/");
            let student = match self.folder(name, members, depth, contents, &siblings) {
                Folder::Wrapper => {
                    let hinted = self.catalogue.mention(name).problems;
                    if !hinted.is_empty() {
                        below.hinted = hinted;
                    }
                    self.class(members, &below);
                    continue;
                }
                Folder::Part(problems) => {
                    below.named.push(problems);
                    self.class(members, &below);
                    continue;
                }
                Folder::Group => {
                    // In `7B`, the letter is no problem's.
                    let problems = self.catalogue.mention(name).problems;
                    below.named.extend((!is_group(name)).then_some(problems));
                    self.groups.extend((!is_group(name)).then_some(place));
                    if siblings.count > 1 || !above.named.is_empty() {
                        let group = format!("{}/{name}", above.group);
                        below.group = group.trim_start_matches('/').into();
                    }
                    self.class(members, &below);
                    continue;
                }
                Folder::StudentOrGroup => Err(Ambiguity::StudentOrGroup(place)),
                Folder::Download(download) => {
                    let problems = self.catalogue.mention(download.rest).problems;
                    below.named.push(problems);
                    Ok((Claim::of(&download), NameSource::ByDownload))
                }
                Folder::Student(claim, source, problems) => {
                    below.named.push(problems);
                    let is_sole = siblings.count == 1 && !siblings.has_loose_students;
                    let may_be_several = contents.may_have_several_students()
                        || is_sole && contents.has_two_bare_names();
                    self.maybe_groups.extend(may_be_several.then_some(place));
                    Ok((claim, source))
                }
            };
            for &index in members {
                let named = paths[index].parts[depth + 1..]
                    .iter()
                    .map(|part| self.catalogue.mention(part).problems);
                self.labels[index] = below.label(student.clone(), named.collect());
            }
        }
    }

    fn loose_file(&mut self, index: usize, above: &ParentContext) {
        let name = &self.paths[index].parts[above.depth];
        let mut mention = self.catalogue.mention(name);
        let is_problem = |task| self.catalogue.mention(task).is_bare();
        let student = if let Some(download) = self.download(index, above.depth) {
            mention = self.catalogue.mention(download.rest);
            Ok((Claim::of(&download), NameSource::ByDownload))
        } else if downloads::cms_task(name).is_some_and(is_problem) {
            Err(Ambiguity::CmsNumber)
        } else if mention.problems.is_empty()
            && let Some((before, after)) = name.split_once(" - ")
        {
            // Google puts the student's name before a file's, or after it.
            let sides = Mention {
                before: trimmed(before),
                after: trimmed(after),
                problems: Vec::new(),
            };
            beside_problem(&sides).map(|claim| (claim, NameSource::BesideProblem))
        } else {
            let is_bare = mention.problems.is_empty() && above.named.iter().all(Vec::is_empty);
            let source = match is_bare {
                true => NameSource::ByBareName,
                false => NameSource::BesideProblem,
            };
            beside_problem(&mention).map(|claim| (claim, source))
        };
        self.labels[index] = above.label(student, vec![mention.problems]);
    }
}

/// Facts about the folders side by side that hold any solution.
struct Siblings {
    count: usize,
    of_problems: usize,
    has_loose_students: bool,
    is_in_problem: bool,
}

impl Siblings {
    /// Whether a folder with no other beside it only wraps the class.
    fn is_wrapper(&self, name: &str, contents: &FolderContents) -> bool {
        let has_bare_names = contents.has_many_bare_names()
            || contents.has_two_bare_names() && is_like_an_event(name);
        let by_weaker_names =
            contents.may_have_several_students() || has_bare_names && !self.is_in_problem;
        contents.is_of_downloads()
            || contents.has_several_students()
            || contents.is_of_numbered_folders()
            || by_weaker_names && !self.has_loose_students
    }
}

impl ParentContext {
    /// Makes a file's label. `own` has the problems that each further part of its path mentions.
    fn label(
        &self,
        student: Result<(Claim, NameSource), Ambiguity>,
        own: Vec<Vec<usize>>,
    ) -> Label {
        let named = self.named.iter().chain(&own).filter(|it| !it.is_empty());
        let all = BTreeSet::from_iter(named.clone().flatten().copied());
        let is_in_each = |problem: &usize| named.clone().all(|each| each.contains(problem));
        let common = Vec::from_iter(all.iter().copied().filter(is_in_each));
        let group = self.group.clone();
        Label {
            student: student.map(|(claim, source)| (Claim { group, ..claim }, source)),
            problems: match (all.is_empty(), common.is_empty()) {
                (true, _) => self.hinted.clone(),
                (false, true) => all.into_iter().collect(),
                (false, false) => common,
            },
        }
    }
}
