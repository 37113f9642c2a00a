//! The names below a folder that may be students', which tell whether it holds one student or
//! several.

use super::catalogue::Catalogue;
use super::downloads::{self, Download};
use super::words::{
    is_counter, is_digits, is_generic, is_group, is_like_a_person, is_occasion, may_be_attempt,
    without_version,
};
use std::collections::{BTreeMap, BTreeSet};

/// How many differently named attempts at one problem show that a folder holds a group.
const SURELY_A_GROUP: usize = 4;
/// How many weak names are as likely students' as methods'.
const MANY_WEAK_NAMES: usize = 6;

/// The names in the paths of a folder's solutions, by how likely each is a student's.
#[derive(Default)]
pub struct FolderContents<'a> {
    /// Names of folders, names before a problem, and names that look like a person's.
    firm: BTreeSet<&'a str>,
    /// The firm names by problem, without those that may well be an attempt's.
    rivals: BTreeMap<Vec<usize>, BTreeSet<&'a str>>,
    /// Names after a problem or in a problem's folder, where a method is as likely as a student.
    weak: BTreeSet<&'a str>,
    /// Names of files whose path has no problem, and mere numbers, as CMS gives them.
    bare: BTreeSet<&'a str>,
    counters: BTreeSet<&'a str>,
    downloads: BTreeSet<&'a str>,
    has_certain_download: bool,
    has_numbered_folders: bool,
    /// How many files have a name in their path, and how many have none.
    named: usize,
    own: usize,
    pub problems: BTreeSet<usize>,
}

/// Parses the part of a path at `depth` as a download's name, if it is one.
pub fn download<'a>(
    catalogue: &Catalogue,
    parts: &'a [String],
    depth: usize,
) -> Option<Download<'a>> {
    let is_person = |name| !is_generic(name) && !catalogue.mention(name).is_bare();
    downloads::read(&parts[..depth], &parts[depth])
        .filter(|download| download.is_certain || is_person(download.student))
}

impl<'a> FolderContents<'a> {
    /// Adds the path of a solution, whose parts from `depth` on are below the folder.
    pub fn add(&mut self, catalogue: &Catalogue, parts: &'a [String], depth: usize) {
        let (mut is_named, mut is_in_problem) = (false, false);
        let (mut firm, mut problems) = (None, BTreeSet::new());
        for (at, part) in parts.iter().enumerate().skip(depth) {
            let (mention, is_file) = (catalogue.mention(part), at + 1 == parts.len());
            if !is_file && is_group(part) {
                continue;
            }
            problems.extend(&mention.problems);
            if let Some(download) = download(catalogue, parts, at) {
                self.has_certain_download |= download.is_certain;
                self.downloads.insert(download.student);
                is_named = true;
            }
            is_in_problem |= mention.is_bare();
            if is_named || mention.is_bare() || is_generic(part) || is_occasion(part) {
                continue;
            }
            self.has_numbered_folders |= !is_file && is_counter(part);
            let person = part
                .split(" - ")
                .find(|side| is_like_a_person(side) && catalogue.mention(side).problems.is_empty());
            let sides = [mention.before, mention.after];
            let name = person
                .or(sides.into_iter().find(|name| !is_generic(name)))
                .map(without_version);
            let is_number = name.is_some_and(is_digits);
            let names = match (is_file, mention.problems.is_empty()) {
                _ if is_counter(part) => &mut self.counters,
                (true, _) if is_number => &mut self.bare,
                (true, true) if person.is_none() && !is_in_problem => &mut self.bare,
                (true, true) if person.is_none() => &mut self.weak,
                (_, false) if person.is_none() && is_generic(mention.before) => &mut self.weak,
                _ => {
                    firm = name;
                    &mut self.firm
                }
            };
            names.extend(name);
            is_named = true;
        }
        if let Some(name) = firm.filter(|name| !may_be_attempt(name, &parts[depth - 1])) {
            self.rivals
                .entry(Vec::from_iter(problems.clone()))
                .or_default()
                .insert(name);
        }
        self.problems.extend(problems);
        self.named += usize::from(is_named);
        self.own += usize::from(!is_named);
    }

    pub fn is_of_downloads(&self) -> bool {
        self.has_certain_download || self.downloads.len() > 1
    }

    pub fn has_own_work(&self) -> bool {
        self.own > 0
    }

    pub fn has_clear_names(&self) -> bool {
        !(self.firm.is_empty() && self.weak.is_empty() && self.downloads.is_empty())
    }

    pub fn has_names(&self) -> bool {
        self.has_clear_names() || self.has_many_bare_names()
    }

    pub fn has_any_name(&self) -> bool {
        self.has_names() || !self.bare.is_empty()
    }

    pub fn has_name_in_words(&self) -> bool {
        self.has_clear_names() || !self.bare.iter().all(|name| is_digits(name))
    }

    /// Whether it has more than two bare names. Two may as well be one student's attempts.
    pub fn has_many_bare_names(&self) -> bool {
        self.bare.len().max(self.counters.len()) > 2
    }

    pub fn has_two_bare_names(&self) -> bool {
        self.bare.len() > 1 && self.own == 0
    }

    pub fn is_of_numbered_folders(&self) -> bool {
        self.counters.len() > 1 && self.own == 0 && self.has_numbered_folders
    }

    /// Whether it has several firm names. A stray file, such as a template, does not change that.
    pub fn has_several_students(&self) -> bool {
        self.firm.len() > 1 && self.named >= self.own
    }

    pub fn may_have_several_students(&self) -> bool {
        self.has_several_students()
            || self.firm.len() + self.weak.len() > 1 && self.named > 2 * self.own
    }

    fn max_rivals(&self) -> usize {
        let counts = self.rivals.iter().filter(|_| self.named > 2 * self.own);
        counts.map(|(_, names)| names.len()).max().unwrap_or(0)
    }

    /// Whether it may hold several students, though the folders beside it hold one each.
    pub fn has_rivals(&self) -> bool {
        // `q1/` and `q2/`, each with its own problem, are one student's.
        let names = self.rivals.values().flatten();
        let stems = BTreeSet::from_iter(names.map(|name| name.trim_matches(char::is_numeric)));
        self.max_rivals() > 1
            || self.own == 0 && (stems.len() > 1 || self.weak.len() >= MANY_WEAK_NAMES)
    }

    pub fn is_surely_a_group(&self) -> bool {
        // Numbers may be those of one student's submissions.
        self.max_rivals() >= SURELY_A_GROUP && !self.firm.iter().all(|name| is_digits(name))
    }
}
