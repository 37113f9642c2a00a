//! Reading each file's student and problem off its path, and off the paths around it.
//!
//! From the top down, a folder is either a student's or holds more of the class: a problem's, a
//! day's, a group's, or a mere wrapper. A file outside every student's folder has the student in its
//! own name.

use super::catalogue::{Catalogue, Mention};
use super::downloads::{self, Download};
use super::roster::{Claim, case_key};
use super::words::{is_counter, is_group, is_nameless, is_occasion, trimmed, without_version};
use std::collections::{BTreeMap, BTreeSet, HashSet};

pub struct Path {
    /// Its folders and archives, and then its own name. None has an ending.
    pub parts: Vec<String>,
    /// Whether it may be a solution. Only those show how the class is laid out.
    pub is_work: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Told {
    ByFolder,
    ByDownload,
    /// By a name that has a problem in it too.
    BesideProblem,
    ByBareName,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Doubt {
    Nameless,
    CmsNumber,
    /// It does not fit the pattern that was given.
    Unmatched,
    /// Either of these may be the student.
    TwoNames(String, String),
    /// This folder may be one student's, or hold several.
    Crowd(String),
}

#[derive(Clone, Debug)]
pub struct Label {
    pub student: Result<(Claim, Told), Doubt>,
    /// Those that its path speaks of.
    pub problems: Vec<usize>,
}

/// What the folders above have settled.
#[derive(Clone, Default)]
struct Above {
    depth: usize,
    group: String,
    /// The problems that each of them speaks of.
    named: Vec<Vec<usize>>,
    /// Those of a wrapper, which count only if nothing else is said.
    hinted: Vec<usize>,
}

enum Folder<'a> {
    Student(Claim, Told, Vec<usize>),
    Download(Download<'a>),
    Part {
        is_group: bool,
        problems: Vec<usize>,
    },
    Wrapper,
    Crowd,
}

/// The names below a folder that may be students'.
#[derive(Default)]
struct Inside<'a> {
    folders: BTreeSet<&'a str>,
    /// Beside a problem, or in its folder.
    files: BTreeSet<&'a str>,
    bare_files: BTreeSet<&'a str>,
    counters: BTreeSet<&'a str>,
    downloads: BTreeSet<&'a str>,
    has_certain_download: bool,
    has_own_work: bool,
    has_numbered_folders: bool,
    problems: BTreeSet<usize>,
}

impl Inside<'_> {
    fn is_of_downloads(&self) -> bool {
        self.has_certain_download || self.downloads.len() > 1
    }

    fn has_names(&self) -> bool {
        !(self.folders.is_empty() && self.files.is_empty() && self.downloads.is_empty())
            || self.has_many_bare_names()
    }

    /// Two may as well be one student's attempts.
    fn has_many_bare_names(&self) -> bool {
        self.bare_files.len().max(self.counters.len()) > 2
    }

    fn is_crowded(&self) -> bool {
        !self.has_own_work && self.folders.len() + self.files.len() > 1
    }
}

pub struct Layout<'a> {
    catalogue: &'a Catalogue,
    paths: &'a [Path],
    pub labels: Vec<Label>,
    /// Folders that were taken for one student's, but may hold several.
    pub crowded: Vec<String>,
}

impl<'a> Layout<'a> {
    /// `top` is the name of the folder or archive that holds them all.
    pub fn read(catalogue: &'a Catalogue, top: &str, paths: &'a [Path]) -> Layout<'a> {
        let unknown = Label {
            student: Err(Doubt::Nameless),
            problems: Vec::new(),
        };
        let mut layout = Layout {
            catalogue,
            paths,
            labels: vec![unknown; paths.len()],
            crowded: Vec::new(),
        };
        let above = Above {
            hinted: catalogue.mention(top).problems,
            ..Above::default()
        };
        layout.class(&Vec::from_iter(0..paths.len()), &above);
        layout.choose_among_two_names();
        layout
    }

    fn download(&self, index: usize, depth: usize) -> Option<Download<'a>> {
        let parts = &self.paths[index].parts;
        let is_person = |name| !is_nameless(name) && !self.catalogue.mention(name).is_bare();
        downloads::read(&parts[..depth], &parts[depth])
            .filter(|download| download.is_certain || is_person(download.student))
    }

    fn inside(&self, members: &[usize], depth: usize) -> Inside<'a> {
        let mut inside = Inside::default();
        for &index in members.iter().filter(|&&index| self.paths[index].is_work) {
            let parts = &self.paths[index].parts;
            let (mut is_named, mut is_in_problem) = (false, false);
            for (at, part) in parts.iter().enumerate().skip(depth) {
                let (mention, is_file) = (self.catalogue.mention(part), at + 1 == parts.len());
                inside.problems.extend(&mention.problems);
                if let Some(download) = self.download(index, at) {
                    inside.has_certain_download |= download.is_certain;
                    inside.downloads.insert(download.student);
                    is_named = true;
                }
                is_in_problem |= mention.is_bare();
                if is_named || mention.is_bare() || is_nameless(part) || !is_file && is_group(part)
                {
                    continue;
                }
                inside.has_numbered_folders |= !is_file && is_counter(part);
                let name = [mention.before, mention.after]
                    .into_iter()
                    .find(|name| !is_nameless(name));
                let names = match (is_file, mention.problems.is_empty() && !is_in_problem) {
                    _ if is_counter(part) => &mut inside.counters,
                    (false, _) => &mut inside.folders,
                    (true, false) => &mut inside.files,
                    (true, true) => &mut inside.bare_files,
                };
                names.extend(name.map(without_version));
                is_named = true;
            }
            inside.has_own_work |= !is_named;
        }
        inside
    }

    /// `others` are the folders beside it that hold any work.
    fn folder(
        &self,
        name: &'a str,
        members: &[usize],
        depth: usize,
        inside: &Inside,
        others: &Siblings,
    ) -> Folder<'a> {
        let mention = self.catalogue.mention(name);
        let as_student = Folder::Student(Claim::new(name), Told::ByFolder, Vec::new());
        let part = |is_group| Folder::Part {
            is_group,
            problems: mention.problems.clone(),
        };
        let is_of_another_problem = inside
            .problems
            .iter()
            .any(|problem| !mention.problems.contains(problem));
        if let Some(download) = self.download(members[0], depth) {
            Folder::Download(download)
        } else if mention.is_bare()
            && !(others.count == 1 && is_of_another_problem && inside.is_crowded())
        {
            // A student may be called as a problem is.
            let is_person =
                is_of_another_problem && !inside.has_names() && others.of_problems < others.count;
            if is_person { as_student } else { part(false) }
        } else if others.count == 1
            && (inside.is_of_downloads()
                || inside.is_crowded()
                || inside.has_many_bare_names() && !others.is_in_problem
                || inside.counters.len() > 1 && !inside.has_own_work && inside.has_numbered_folders)
        {
            Folder::Wrapper
        } else if is_occasion(name) {
            part(false)
        } else if inside.is_of_downloads() || is_group(name) && inside.has_names() {
            part(is_group(name))
        } else if !mention.problems.is_empty() && inside.has_names() && !inside.has_own_work {
            part(false)
        } else if !mention.problems.is_empty()
            && !is_of_another_problem
            && name.contains(['_', '-', '.'])
        {
            self.beside_problem(&mention).map_or(as_student, |claim| {
                Folder::Student(claim, Told::BesideProblem, mention.problems.clone())
            })
        } else if inside.is_crowded() && others.crowded == others.count {
            Folder::Crowd
        } else {
            as_student
        }
    }

    fn class(&mut self, members: &[usize], above: &Above) {
        let (paths, depth) = (self.paths, above.depth);
        let mut folders = BTreeMap::<&str, Vec<usize>>::new();
        for &index in members {
            match &paths[index].parts[depth..] {
                [_] => self.loose_file(index, above),
                parts => folders.entry(&parts[0]).or_default().push(index),
            }
        }
        let folders = Vec::from_iter(
            folders
                .into_iter()
                .map(|(name, members)| (name, self.inside(&members, depth + 1), members)),
        );
        let with_work = || {
            folders
                .iter()
                .filter(|(.., members)| members.iter().any(|&index| paths[index].is_work))
        };
        let siblings = Siblings {
            count: with_work().count(),
            of_problems: with_work()
                .filter(|(name, ..)| self.catalogue.mention(name).is_bare())
                .count(),
            crowded: with_work()
                .filter(|(_, inside, _)| inside.is_crowded())
                .count(),
            is_in_problem: above.named.iter().any(|problems| !problems.is_empty()),
        };
        for (name, inside, members) in &folders {
            let mut below = Above {
                depth: depth + 1,
                ..above.clone()
            };
            let place = paths[members[0]].parts[..=depth].join("/");
            let student = match self.folder(name, members, depth, inside, &siblings) {
                Folder::Wrapper => {
                    let hinted = self.catalogue.mention(name).problems;
                    below.hinted = if hinted.is_empty() {
                        below.hinted
                    } else {
                        hinted
                    };
                    self.class(members, &below);
                    continue;
                }
                Folder::Part { is_group, problems } => {
                    below.named.push(problems);
                    if is_group && siblings.count > 1 {
                        below.group = format!("{}/{name}", above.group)
                            .trim_start_matches('/')
                            .into();
                    }
                    self.class(members, &below);
                    continue;
                }
                Folder::Crowd => Err(Doubt::Crowd(place)),
                Folder::Download(download) => {
                    below
                        .named
                        .push(self.catalogue.mention(download.rest).problems);
                    Ok((
                        Claim {
                            id: download.id,
                            ..Claim::new(download.student)
                        },
                        Told::ByDownload,
                    ))
                }
                Folder::Student(claim, told, problems) => {
                    below.named.push(problems);
                    self.crowded
                        .extend((inside.is_crowded() && inside.folders.len() > 1).then_some(place));
                    Ok((claim, told))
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

    fn beside_problem(&self, mention: &Mention) -> Result<Claim, Doubt> {
        let (before, after) = (
            without_version(mention.before),
            without_version(mention.after),
        );
        match (is_nameless(before), is_nameless(after) || is_counter(after)) {
            (true, true) => Err(Doubt::Nameless),
            (false, true) => Ok(Claim::new(before)),
            (true, false) => Ok(Claim::new(after)),
            (false, false) => Err(Doubt::TwoNames(before.into(), after.into())),
        }
    }

    fn loose_file(&mut self, index: usize, above: &Above) {
        let name = &self.paths[index].parts[above.depth];
        let mut mention = self.catalogue.mention(name);
        let student = if let Some(download) = self.download(index, above.depth) {
            mention = self.catalogue.mention(download.rest);
            Ok((
                Claim {
                    id: download.id,
                    ..Claim::new(download.student)
                },
                Told::ByDownload,
            ))
        } else if downloads::is_cms_number(name)
            && self
                .catalogue
                .mention(name.split_once('.').unwrap_or_default().1)
                .is_bare()
        {
            Err(Doubt::CmsNumber)
        } else if let (true, Some((before, after))) =
            (mention.problems.is_empty(), name.split_once(" - "))
        {
            // Google puts the student's name before a file's, or after it.
            let sides = Mention {
                before: trimmed(before),
                after: trimmed(after),
                problems: Vec::new(),
            };
            self.beside_problem(&sides)
                .map(|claim| (claim, Told::BesideProblem))
        } else {
            let is_bare = mention.problems.is_empty() && above.named.iter().all(Vec::is_empty);
            self.beside_problem(&mention).map(|claim| {
                (
                    claim,
                    if is_bare {
                        Told::ByBareName
                    } else {
                        Told::BesideProblem
                    },
                )
            })
        };
        self.labels[index] = above.label(student, vec![mention.problems]);
    }

    /// Of two names in one file's, the student is the one who is known from other files. Else it is
    /// the one that alone looks like a person's, or else the one that differs more from file to file.
    fn choose_among_two_names(&mut self) {
        let students = || {
            self.labels
                .iter()
                .zip(self.paths)
                .filter(|(_, path)| path.is_work)
                .map(|(label, _)| &label.student)
        };
        let known = HashSet::<String>::from_iter(
            students().flatten().map(|(claim, _)| case_key(&claim.name)),
        );
        let mut sides = [HashSet::new(), HashSet::new()];
        for student in students() {
            if let Err(Doubt::TwoNames(before, after)) = student {
                sides[0].insert(case_key(before));
                sides[1].insert(case_key(after));
            }
        }
        let is_person = |name: &str| {
            name.contains(' ')
                && name
                    .split(' ')
                    .all(|word| word.starts_with(char::is_uppercase))
        };
        for label in &mut self.labels {
            let Err(Doubt::TwoNames(before, after)) = &label.student else {
                continue;
            };
            let rank = |name: &str, side: usize| {
                let differs_more = sides[side].len() > 1 && sides[1 - side].len() == 1;
                (
                    known.contains(&case_key(name)),
                    is_person(name),
                    differs_more,
                )
            };
            let (first, second) = (rank(before, 0), rank(after, 1));
            if first != second {
                label.student = Ok((
                    Claim::new(if first > second { before } else { after }),
                    Told::BesideProblem,
                ));
            }
        }
    }
}

/// The folders side by side that hold any work.
struct Siblings {
    count: usize,
    of_problems: usize,
    crowded: usize,
    is_in_problem: bool,
}

impl Above {
    /// `own` are the problems that each further part of the path speaks of.
    fn label(&self, student: Result<(Claim, Told), Doubt>, own: Vec<Vec<usize>>) -> Label {
        let named = Vec::from_iter(
            self.named
                .iter()
                .chain(&own)
                .filter(|problems| !problems.is_empty()),
        );
        let all = BTreeSet::from_iter(named.iter().copied().flatten().copied());
        let common = Vec::from_iter(
            all.iter()
                .copied()
                .filter(|problem| named.iter().all(|each| each.contains(problem))),
        );
        Label {
            student: student.map(|(claim, told)| {
                (
                    Claim {
                        group: self.group.clone(),
                        ..claim
                    },
                    told,
                )
            }),
            problems: match (all.is_empty(), common.is_empty()) {
                (true, _) => self.hinted.clone(),
                (false, true) => all.into_iter().collect(),
                (false, false) => common,
            },
        }
    }
}
