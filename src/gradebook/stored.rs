//! Whose each stored submission is, over runs that were given different folders.

use super::totals::{self, Class, ClassProblem};
use crate::class::ClassFile;
use crate::class::catalogue::Catalogue;
use crate::class::copies::{self, Candidate};
use crate::class::downloads;
use crate::class::label::{self, NameSource};
use crate::class::layout::Layout;
use crate::class::roster::{Claim, Roster, case_key};
use crate::class::sorting::parts_of;
use crate::class::words::{is_nameless, is_occasion};
use crate::compile::Languages;
use crate::history::standing::{Standing, Submission};
use crate::problem::Problem;
use crate::text::{common_folder, extension_of, first_listed};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

const PATHS_SHOWN: usize = 5;

fn parts(path: &Path) -> Vec<String> {
    parts_of(path, &|path| {
        ["c", "cpp", "py", "java", "rs"].contains(&extension_of(path).as_str())
    })
}

fn name_of(folder: &Path) -> String {
    parts(&folder.join("-"))
        .into_iter()
        .rev()
        .nth(1)
        .unwrap_or_default()
}

/// What a download's own names say of a file.
fn downloaded(location: &str, student: &str) -> Option<Claim> {
    let parts = parts(Path::new(location));
    let mut downloads = (0..parts.len()).filter_map(|at| downloads::read(&parts[..at], &parts[at]));
    let download = downloads.find(|download| {
        download.is_certain || case_key(student).starts_with(&case_key(download.student))
    })?;
    // The run may have set it apart by its group.
    let group = student
        .rsplit_once('/')
        .map_or("", |(group, _)| group)
        .into();
    Some(Claim {
        id: download.id,
        group,
        ..Claim::new(download.student)
    })
}

/// The student in whose folder each submission is, however deep the folder was that was graded.
///
/// A run on one student's folder takes its subfolders for students. So of the folders around a file
/// that some run took for one, the one among the most others is believed.
fn claims(history: &[Submission]) -> Vec<Option<Claim>> {
    let folder_of = |submission: &Submission| {
        let own = case_key(&submission.student);
        let folders = Path::new(&submission.location)
            .ancestors()
            .skip(1)
            .filter(|_| !own.is_empty());
        folders
            .filter(|folder| case_key(&Claim::new(&name_of(folder)).name) == own)
            .last()
            .map(Path::to_path_buf)
    };
    let known: HashSet<PathBuf> = history.iter().filter_map(folder_of).collect();
    let mut class_sizes: HashMap<Option<&Path>, usize> = HashMap::new();
    known
        .iter()
        .for_each(|folder| *class_sizes.entry(folder.parent()).or_default() += 1);
    let believed = |submission: &Submission| {
        let around = Path::new(&submission.location)
            .ancestors()
            .filter_map(|folder| known.get(folder));
        // A student in a file's own name is believed before a wrapper that an earlier run took for one.
        let is_named = !submission.student.is_empty() && folder_of(submission).is_none();
        around
            .max_by_key(|folder| class_sizes[&folder.parent()])
            .filter(|folder| !is_named || class_sizes[&folder.parent()] > 1)
    };
    let folders: Vec<Option<&PathBuf>> = history.iter().map(believed).collect();
    let mut places: HashMap<String, HashSet<Option<&Path>>> = HashMap::new();
    for (folder, _) in folders
        .iter()
        .zip(history)
        .filter(|(_, submission)| submission.counts)
    {
        if let Some(folder) = folder {
            places
                .entry(case_key(&name_of(folder)))
                .or_default()
                .insert(folder.parent());
        }
    }
    let in_folder = |folder: &PathBuf| {
        let name = name_of(folder);
        // Folders of one name in two places may be two people, whose work must not be added up.
        let is_unique = places.get(&case_key(&name)).is_none_or(|places| {
            places.len() == 1
                || places
                    .iter()
                    .flatten()
                    .all(|place| is_occasion(&name_of(place)))
        });
        let group = folder
            .parent()
            .filter(|_| !is_unique)
            .unwrap_or(Path::new(""));
        Claim {
            group: group.to_string_lossy().into_owned(),
            ..Claim::new(&name)
        }
    };
    let claim = |(submission, folder): (&Submission, Option<&PathBuf>)| {
        let own = Some(&submission.student).filter(|name| !name.is_empty());
        downloaded(&submission.location, &submission.student)
            .or(folder.map(in_folder))
            .or(own.map(|name| Claim::new(name)))
    };
    history.iter().zip(folders).map(claim).collect()
}

pub fn assign(standing: &mut Standing) {
    let claims = claims(&standing.history);
    let roster = Roster::new(
        claims
            .iter()
            .flatten()
            .map(|claim| (claim, Some(&*standing.report.problem))),
    );
    let students = claims
        .iter()
        .map(|claim| claim.as_ref().map(|claim| roster.name(claim).to_owned()))
        .collect();
    standing.set_students(students);
}

/// The students of files that were graded by themselves, or as flat names. Where other runs had a
/// class, a name must be `known` from that, or be one of several of its kind.
fn unclaimed(
    locations: &[&Path],
    problems: &[&str],
    known: &HashSet<String>,
) -> Vec<Option<Claim>> {
    let top = common_folder(locations.iter().copied());
    let path = |location: &&Path| label::Path {
        parts: parts(location.strip_prefix(&top).unwrap_or(location)),
        is_work: true,
    };
    let paths = Vec::from_iter(locations.iter().map(path));
    let catalogue = Catalogue::new(&Vec::from_iter(
        problems.iter().map(|name| (name.to_string(), None)),
    ));
    let labels = Layout::read(&catalogue, "", &paths).labels;
    let count = |wanted| {
        let told = labels
            .iter()
            .filter_map(|label| label.student.as_ref().ok())
            .filter(|(claim, told)| *told == wanted && !is_nameless(&claim.name));
        BTreeSet::from_iter(told.map(|(claim, _)| &claim.name)).len()
    };
    let several = Vec::from_iter(
        [
            NameSource::ByFolder,
            NameSource::BesideProblem,
            NameSource::ByDownload,
        ]
        .into_iter()
        .filter(|&told| count(told) > 1),
    );
    let claim = |(location, label): (&&Path, &label::Label)| {
        let mut parts = parts(location);
        let stem = parts.pop().filter(|_| known.is_empty());
        let in_known_folder = parts
            .iter()
            .rfind(|folder| known.contains(&case_key(folder)))
            .map(|name| Claim::new(name));
        let read = label.student.clone().ok().filter(|(claim, told)| {
            known.contains(&case_key(&claim.name))
                || several.contains(told) && !is_nameless(&claim.name)
                || known.is_empty() && *told != NameSource::ByFolder
        });
        in_known_folder.or(read.map(|(claim, _)| claim)).or(stem
            .filter(|_| several.is_empty())
            .map(|stem| Claim::new(&stem)))
    };
    locations.iter().zip(&labels).map(claim).collect()
}

/// What is known of a problem beside its results, where those are its own stored ones.
pub struct Context {
    pub problem: Option<Problem>,
    /// The folder that locations start from.
    pub root: PathBuf,
}

impl Context {
    /// A file in an archive is taken to be there while the archive is.
    fn lacks(&self, location: &str) -> bool {
        let path = self.root.join(location);
        !path.exists() && !path.ancestors().any(Path::is_file)
    }
}

/// `contexts` has one for each standing, or none at all.
pub fn class(
    standings: &[Standing],
    contexts: &[Context],
    languages: &Languages,
) -> anyhow::Result<Class> {
    let has_others = standings
        .iter()
        .flat_map(|standing| &standing.history)
        .any(|submission| submission.counts && !submission.is_jurys);
    let mut rows: Vec<(&str, &Submission, Option<Claim>)> = Vec::new();
    let mut left_out = Vec::new();
    for (at, standing) in standings.iter().enumerate() {
        let counted =
            HashSet::<*const Submission>::from_iter(standing.counted().map(std::ptr::from_ref));
        let own = standing.history.iter().zip(claims(&standing.history));
        let own = own.filter(|(submission, _)| {
            counted.contains(&std::ptr::from_ref(submission))
                && !(has_others && submission.is_jurys)
        });
        rows.extend(own.map(|(submission, claim)| (&*standing.report.problem, submission, claim)));
        let is_there = |file: &&ClassFile| {
            contexts
                .get(at)
                .is_none_or(|context| !context.lacks(&file.location))
        };
        left_out.extend(
            standing
                .report
                .left_out
                .iter()
                .filter(is_there)
                .map(|file| (&*standing.report.problem, file.clone())),
        );
    }
    let known = HashSet::from_iter(
        rows.iter()
            .filter_map(|(.., claim)| Some(case_key(&claim.as_ref()?.name))),
    );
    let names = Vec::from_iter(standings.iter().map(|standing| &*standing.report.problem));
    let mut nameless = Vec::from_iter(rows.iter_mut().filter(|(.., claim)| claim.is_none()));
    let locations = Vec::from_iter(
        nameless
            .iter()
            .map(|(_, submission, _)| Path::new(&submission.location)),
    );
    for (row, claim) in nameless
        .iter_mut()
        .zip(unclaimed(&locations, &names, &known))
    {
        row.2 = claim;
    }

    let claim_of = |file: &ClassFile| {
        file.student
            .as_ref()
            .map(|name| downloaded(&file.location, name).unwrap_or(Claim::new(name)))
    };
    let absent = Vec::from_iter(left_out.iter().map(|(_, file)| claim_of(file)));
    let present = rows
        .iter()
        .filter_map(|(problem, _, claim)| Some((claim.as_ref()?, Some(*problem))));
    let roster = Roster::new(present.chain(absent.iter().flatten().map(|claim| (claim, None))));
    let (mut work, mut owners, mut strays) = (totals::Work::new(), HashMap::new(), BTreeSet::new());
    for (problem, submission, claim) in &rows {
        let Some(student) = claim.as_ref().map(|claim| roster.name(claim)) else {
            strays.insert(&submission.path);
            continue;
        };
        work.entry(student.into())
            .or_default()
            .entry(problem)
            .or_default()
            .push(submission);
        owners.insert(&submission.location, student);
    }
    for ((_, file), claim) in left_out.iter_mut().zip(&absent) {
        file.student = claim.as_ref().map(|claim| roster.name(claim).to_owned());
        if let Some(student) = &file.student {
            work.entry(student.clone()).or_default();
        }
    }

    let is_tried = |standing: &&Standing| {
        work.values()
            .any(|own| own.contains_key(&*standing.report.problem))
    };
    let problems = standings
        .iter()
        .filter(is_tried)
        .map(|standing| ClassProblem::of(&standing.report))
        .collect();
    let is_gone = |submission: &Submission| {
        contexts
            .first()
            .is_some_and(|context| context.lacks(&submission.location))
    };
    let mut class = Class::new(problems, work, &is_gone);
    for (at, standing) in standings.iter().enumerate() {
        let solutions = standing.report.solutions.iter();
        let candidates = solutions
            .filter(|solution| !solution.is_jurys)
            .filter_map(|solution| {
                Some(Candidate {
                    path: solution.path.clone(),
                    student: Some(owners.get(&solution.location)?),
                    source: solution.source.clone(),
                })
            });
        let problem = contexts.get(at).and_then(|own| own.problem.as_ref());
        let copies = copies::find(problem, languages, candidates.collect())?;
        class.copies.extend(copies);
    }
    // One that a run for another problem has graded is accounted for.
    let mut seen = HashSet::new();
    let files = left_out.into_iter().map(|(_, file)| file);
    class.files = files
        .filter(|file| !owners.contains_key(&file.location) && seen.insert(file.location.clone()))
        .collect();
    class.notes.clone_from(&roster.notes);
    if !strays.is_empty() {
        let paths = first_listed(&Vec::from_iter(strays), PATHS_SHOWN);
        class.notes.push(format!(
            "These were graded, but their paths name no student, so they are in no row: {paths}."
        ));
    }
    Ok(class)
}
