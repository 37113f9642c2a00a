//! Deciding which names are one student.
//!
//! A name in another letter case or Unicode form is the same student. Names that are only alike are
//! not, and nor is one name with two numbers or in two groups.

use super::downloads::{Download, Id};
use super::words::{is_counter, is_generic, plain, words};
use crate::text::{first_listed, listed};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use unicode_normalization::UnicodeNormalization;

const NAMES_SHOWN: usize = 6;

/// The student that a file's path names, before names are matched with each other.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Claim {
    pub name: String,
    pub id: Id,
    /// The folders that set its student apart from others of that name.
    pub group: String,
}

impl Claim {
    pub fn new(name: &str) -> Claim {
        let name = Vec::from_iter(name.split_whitespace()).join(" ");
        Claim {
            name: name.nfc().collect(),
            id: Id::None,
            group: String::new(),
        }
    }

    /// Returns the claim that a download's name makes.
    pub fn of(download: &Download) -> Claim {
        Claim {
            id: download.id.clone(),
            ..Claim::new(download.student)
        }
    }

    fn number(&self) -> &str {
        match &self.id {
            Id::None => "",
            Id::Moodle { number, .. } | Id::Canvas(number) => number,
        }
    }
}

/// The students of a class, each under the name that results show.
#[derive(Default)]
pub struct Roster {
    names: BTreeMap<Claim, String>,
    /// Students who may be the same person as another.
    pub unmatched: BTreeSet<String>,
    pub notes: Vec<String>,
}

/// Returns a key that is equal for all spellings that differ only in case, and for a few more.
pub fn case_key(name: &str) -> String {
    name.to_uppercase()
        .nfd()
        .collect::<String>()
        .replace("I\u{307}", "I")
}

/// Whether two names differ only in case, by the usual rules or by those of Turkish.
fn differ_in_case(one: &str, other: &str) -> bool {
    let turkish = |name: &str| name.replace('I', "ı").replace('İ', "i").to_lowercase();
    one.to_lowercase() == other.to_lowercase()
        || turkish(one) == turkish(other)
        || one == other.to_uppercase()
        || other == one.to_uppercase()
}

fn grouped<'a, K: Ord>(
    claims: impl IntoIterator<Item = &'a Claim>,
    key: impl Fn(&'a Claim) -> K,
) -> BTreeMap<K, Vec<&'a Claim>> {
    let mut groups = BTreeMap::<K, Vec<&Claim>>::new();
    claims
        .into_iter()
        .for_each(|claim| groups.entry(key(claim)).or_default().push(claim));
    groups
}

/// Groups claims by name, however it is spelt.
fn by_name<'a>(claims: impl IntoIterator<Item = &'a Claim>) -> Vec<Vec<&'a Claim>> {
    let split = |alike: Vec<&'a Claim>| {
        let spellings = BTreeSet::from_iter(alike.iter().map(|claim| &claim.name));
        let are_one = spellings
            .iter()
            .all(|one| spellings.iter().all(|other| differ_in_case(one, other)));
        grouped(alike, |claim| (!are_one).then(|| claim.name.to_lowercase())).into_values()
    };
    grouped(claims, |claim| case_key(&claim.name))
        .into_values()
        .flat_map(split)
        .collect()
}

type Problems<'a> = BTreeMap<&'a Claim, BTreeSet<&'a str>>;

fn download_of(claim: &Claim) -> Option<&String> {
    match &claim.id {
        Id::Moodle { download, .. } => Some(download),
        _ => None,
    }
}

/// What is known of the folders that Moodle's downloads were unpacked into.
struct Downloads<'a> {
    /// The downloads of one assignment with several problems. Any other may hold several
    /// assignments.
    single: BTreeSet<&'a String>,
    names: BTreeMap<&'a String, BTreeSet<String>>,
}

impl<'a> Downloads<'a> {
    fn new(problems: &Problems<'a>) -> Downloads<'a> {
        let mut downloads = Downloads {
            single: BTreeSet::new(),
            names: BTreeMap::new(),
        };
        for (download, claims) in grouped(problems.keys().copied(), download_of) {
            let Some(download) = download else { continue };
            let names = grouped(claims.iter().copied(), |claim| case_key(&claim.name));
            let numbered_twice = names.values().filter(|own| own.len() > 1).count();
            if claims.iter().any(|claim| problems[claim].len() > 1)
                && numbered_twice * 2 <= names.len()
            {
                downloads.single.insert(download);
            }
            downloads
                .names
                .insert(download, names.into_keys().collect());
        }
        downloads
    }

    fn are_of_one_class(&self, one: &String, other: &String) -> bool {
        let (one, other) = (&self.names[one], &self.names[other]);
        one.intersection(other).count() * 2 > one.len().min(other.len())
    }

    /// Whether the claims of one name have numbers that only two people can have.
    fn show_namesakes(&self, claims: &[&Claim], problems: &Problems) -> bool {
        let clash = |one: &Claim, other: &Claim| {
            let share_a_problem = !problems[one].is_disjoint(&problems[other]);
            match (download_of(one), download_of(other)) {
                (Some(own), Some(its)) if own == its => {
                    share_a_problem || self.single.contains(own)
                }
                (Some(own), Some(its)) => share_a_problem && !self.are_of_one_class(own, its),
                _ => matches!((&one.id, &other.id), (Id::Canvas(_), Id::Canvas(_))),
            }
        };
        let are_two =
            |one: &Claim, other: &Claim| one.number() != other.number() && clash(one, other);
        (claims.iter()).any(|one| claims.iter().any(|other| are_two(one, other)))
    }
}

impl Roster {
    /// Matches claims to students. Each claim comes with its file's problem, if that is known.
    pub fn new<'a>(claims: impl IntoIterator<Item = (&'a Claim, Option<&'a str>)>) -> Roster {
        let (mut problems, mut roster) = (Problems::new(), Roster::default());
        claims
            .into_iter()
            .for_each(|(claim, problem)| problems.entry(claim).or_default().extend(problem));
        let (downloads, mut merged) = (Downloads::new(&problems), Vec::new());
        for claims in by_name(problems.keys().copied()) {
            let spellings = BTreeSet::from_iter(claims.iter().map(|claim| &claim.name));
            let is_mixed = |name: &str| name != name.to_lowercase() && name != name.to_uppercase();
            let name = spellings
                .iter()
                .min_by_key(|name| !is_mixed(name))
                .map_or("", |name| name);
            let (groups, mut rows) = (grouped(claims, |claim| &claim.group), BTreeSet::new());
            for (group, claims) in &groups {
                let is_needed = groups.len() > 1 && !group.is_empty();
                let place = String::from_iter(is_needed.then(|| format!("{group}/")));
                let are_several = downloads.show_namesakes(claims, &problems);
                // Only Canvas's numbers tell who is who from one download to the next.
                let sources = grouped(claims.iter().copied(), |claim| {
                    (claim.id == Id::None, download_of(claim))
                });
                for &claim in claims {
                    let row = match claim.number() {
                        number if are_several && !number.is_empty() => {
                            format!("{place}{name} ({number})")
                        }
                        _ => format!("{place}{name}"),
                    };
                    if are_several && sources.len() > 1 {
                        roster.unmatched.insert(row.clone());
                    }
                    roster.names.insert(claim.clone(), row.clone());
                    rows.insert(row);
                }
            }
            if rows.len() > 1 {
                let rows = first_listed(&Vec::from_iter(rows), NAMES_SHOWN);
                roster.notes.push(format!(
                    "These have one name, but may be different students, and are kept apart: \
                     {rows}."
                ));
            } else if spellings.len() > 1 {
                merged.push(Vec::from_iter(spellings.into_iter().cloned()).join(" = "));
            }
        }
        if !merged.is_empty() {
            roster.notes.push(format!(
                "Taken as one student, as only the letter case differs: {}.",
                listed(merged)
            ));
        }
        roster.note_likenesses();
        roster
    }

    pub fn name(&self, claim: &Claim) -> &str {
        &self.names[claim]
    }

    /// Adds a note for each set of names that are alike, but kept apart.
    fn note_likenesses(&mut self) {
        let mut alike = HashMap::<String, BTreeMap<String, &String>>::new();
        for (claim, row) in &self.names {
            // A browser adds `(1)` to a second download.
            let name = claim.name.rsplit_once('(').map_or(&*claim.name, |it| it.0);
            let mut words = Vec::from_iter(words(name).into_iter().map(|word| word.plain));
            let as_written = words.concat();
            if !words.is_empty() && !name.contains(char::is_numeric) {
                words.rotate_right(1);
            }
            for key in [as_written, words.concat(), plain(name)] {
                let rows = alike.entry(key).or_default();
                rows.entry(claim.name.to_lowercase()).or_insert(row);
            }
        }
        // `ada2` and `ada - late` are like `ada` too.
        for (claim, row) in &self.names {
            let words = words(&claim.name);
            for cut in 1..words.len() {
                let rest = &claim.name[words[cut].span.start..];
                let start = String::from_iter(words[..cut].iter().map(|word| word.plain.as_str()));
                if let Some(rows) = alike
                    .get_mut(&start)
                    .filter(|_| is_generic(rest) || is_counter(rest))
                {
                    rows.entry(claim.name.to_lowercase()).or_insert(row);
                }
            }
        }
        let sets = alike
            .into_iter()
            .filter(|(key, _)| !key.is_empty())
            .map(|(_, rows)| BTreeSet::from_iter(rows.into_values()));
        let sets = BTreeSet::from_iter(sets.filter(|rows| rows.len() > 1));
        let note = |rows| {
            format!(
                "These names are alike, and are kept apart: {}. If they are one student, give \
                 them one name.",
                listed(rows)
            )
        };
        self.notes.extend(sets.into_iter().map(note));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_case_and_form_make_two_spellings_one() {
        for (names, students) in [
            (&["Ada Byron", "ada  byron", "ADA BYRON"][..], 1),
            (&["Işık", "IŞIK", "ışık", "Is\u{327}ık"], 1),
            (&["İpek", "ipek", "İPEK"], 1),
            (&["Strauß", "STRAUSS"], 1),
            (&["Strauß", "Strauss"], 2),
            (&["Sıla", "Sila"], 2),
            (&["Jose", "José"], 2),
            (&["ada_byron", "Ada Byron", "Byron Ada"], 3),
            (&["7", "007", "07"], 3),
        ] {
            let claims = Vec::from_iter(names.iter().map(|name| Claim::new(name)));
            let roster = Roster::new(claims.iter().map(|claim| (claim, None)));
            assert_eq!(
                BTreeSet::from_iter(claims.iter().map(|claim| roster.name(claim))).len(),
                students,
                "{names:?}"
            );
        }
    }
}
