//! Identifying the student of each stored submission, over runs that were given different folders.

use super::totals::{self, Class, ClassProblem};
use crate::class::catalogue::Catalogue;
use crate::class::copies::{self, Candidate};
use crate::class::downloads;
use crate::class::label::{self, NameSource};
use crate::class::layout::Layout;
use crate::class::roster::{Claim, Roster, case_key};
use crate::class::{ClassFile, parts_of};

use crate::class::words::{is_generic, is_occasion};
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
    let folders = parts(&folder.join("-")).into_iter();
    folders.rev().nth(1).unwrap_or_default()
}

/// Returns the student that a download's name in `location` gives.
fn downloaded(location: &str, student: &str) -> Option<Claim> {
    let parts = parts(Path::new(location));
    let mut downloads = (0..parts.len()).filter_map(|at| downloads::read(&parts[..at], &parts[at]));
    let download = downloads.find(|download| {
        download.is_certain || case_key(student).starts_with(&case_key(download.student))
    })?;
    // The run may have set it apart by its group.
    let group = crate::text::parent(student).into();
    Some(Claim {
        group,
        ..Claim::of(&download)
    })
}

/// Returns the student of each submission, however deep the graded folder was.
///
/// A run on one student's folder takes its subfolders for students. So among the enclosing folders
/// that some run took for a student's, the one with the most such siblings wins.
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
        // A student in a file's own name wins over a wrapper that an earlier run took for one.
        let is_named = !submission.student.is_empty() && folder_of(submission).is_none();
        around
            .max_by_key(|folder| class_sizes[&folder.parent()])
            .filter(|folder| !is_named || class_sizes[&folder.parent()] > 1)
    };
    let folders: Vec<Option<&PathBuf>> = history.iter().map(believed).collect();
    let mut places: HashMap<String, HashSet<Option<&Path>>> = HashMap::new();
    for (folder, submission) in folders.iter().zip(history) {
        if let Some(folder) = folder.filter(|_| submission.counts) {
            let places = places.entry(case_key(&name_of(folder))).or_default();
            places.insert(folder.parent());
        }
    }
    let in_folder = |folder: &PathBuf| {
        let name = name_of(folder);
        // Folders of one name in two places may be two people, whose work must not be added up.
        let is_unique = places.get(&case_key(&name)).is_none_or(|places| {
            places.len() == 1 || places.iter().flatten().all(|it| is_occasion(&name_of(it)))
        });
        let mut claim = Claim::new(&name);
        if let Some(group) = folder.parent().filter(|_| !is_unique) {
            claim.group = group.display().to_string();
        }
        claim
    };
    let claim = |(submission, folder): (&Submission, Option<&PathBuf>)| {
        let own = Some(&submission.student).filter(|name| !name.is_empty());
        downloaded(&submission.location, &submission.student)
            .or(folder.map(in_folder))
            .or(own.map(|name| Claim::new(name)))
    };
    history.iter().zip(folders).map(claim).collect()
}

/// Sets the student of each submission in a standing.
pub fn assign(standing: &mut Standing) {
    let claims = claims(&standing.history);
    let problem = Some(&*standing.report.problem);
    let roster = Roster::new(claims.iter().flatten().map(|claim| (claim, problem)));
    let name = |claim: &Option<Claim>| Some(roster.name(claim.as_ref()?).to_owned());
    standing.set_students(claims.iter().map(name).collect());
}

/// Guesses the students of files that were graded by themselves, or as flat names.
///
/// If other runs had a class, a name must be `known` from it, or be one of several of its kind.
fn unclaimed(
    locations: &[&Path],
    problems: &[&str],
    known: &HashSet<String>,
) -> Vec<Option<Claim>> {
    let top = common_folder(locations.iter().copied());
    let path = |location: &&Path| label::PathParts {
        parts: parts(location.strip_prefix(&top).unwrap_or(location)),
        may_be_solution: true,
    };
    let paths = Vec::from_iter(locations.iter().map(path));
    let problems = Vec::from_iter(problems.iter().map(|name| (name.to_string(), None)));
    let labels = Layout::read(&Catalogue::new(&problems), "", &paths).labels;
    let mut several = vec![
        NameSource::ByFolder,
        NameSource::BesideProblem,
        NameSource::ByDownload,
    ];
    several.retain(|&source| {
        let own = labels.iter().filter(|it| it.source() == Some(source));
        let names = own.filter_map(|it| Some(&it.claim()?.name));
        BTreeSet::from_iter(names.filter(|name| !is_generic(name))).len() > 1
    });
    let claim = |(location, label): (&&Path, &label::Label)| {
        let mut parts = parts(location);
        let stem = parts.pop().filter(|_| known.is_empty());
        let in_known_folder = parts
            .iter()
            .rfind(|folder| known.contains(&case_key(folder)))
            .map(|name| Claim::new(name));
        let read = label.student.clone().ok().filter(|(claim, source)| {
            known.contains(&case_key(&claim.name))
                || several.contains(source) && !is_generic(&claim.name)
                || known.is_empty() && *source != NameSource::ByFolder
        });
        in_known_folder.or(read.map(|(claim, _)| claim)).or(stem
            .filter(|_| several.is_empty())
            .map(|stem| Claim::new(&stem)))
    };
    locations.iter().zip(&labels).map(claim).collect()
}

/// What is known of a problem whose results come from its own history.
pub struct Context {
    pub problem: Option<Problem>,
    /// The folder that locations start from.
    pub root: PathBuf,
}

impl Context {
    /// Whether a file has been removed. A file in an archive counts as present while the archive
    /// is.
    fn lacks(&self, location: &str) -> bool {
        let path = self.root.join(location);
        !path.exists() && !path.ancestors().any(Path::is_file)
    }
}

/// Totals each student's stored results. `contexts` has one for each standing, or none at all.
pub fn class(
    standings: &[Standing],
    contexts: &[Context],
    languages: &Languages,
) -> anyhow::Result<Class> {
    let mut all = standings.iter().flat_map(|standing| &standing.history);
    let has_others = all.any(|submission| submission.counts && !submission.is_jurys);
    let (mut rows, mut left_out) = (Vec::new(), Vec::new());
    for (
        at,
        Standing {
            report, history, ..
        },
    ) in standings.iter().enumerate()
    {
        let own = history.iter().zip(claims(history));
        let counted = own.filter(|(it, _)| it.counts && !(has_others && it.is_jurys));
        rows.extend(counted.map(|(submission, claim)| (&*report.problem, submission, claim)));
        let is_there =
            |file: &&ClassFile| contexts.get(at).is_none_or(|it| !it.lacks(&file.location));
        left_out.extend(report.left_out.iter().filter(is_there).cloned());
    }
    let known = rows.iter().flat_map(|(.., claim)| claim);
    let known = HashSet::from_iter(known.map(|claim| case_key(&claim.name)));
    let names = Vec::from_iter(standings.iter().map(|standing| &*standing.report.problem));
    let nameless = Vec::from_iter(rows.iter_mut().filter(|(.., claim)| claim.is_none()));
    let locations = Vec::from_iter(nameless.iter().map(|(_, it, _)| Path::new(&it.location)));
    let guesses = unclaimed(&locations, &names, &known);
    for (row, claim) in nameless.into_iter().zip(guesses) {
        row.2 = claim;
    }

    let absent = Vec::from_iter(left_out.iter().map(|file| {
        let name = file.student.as_ref()?;
        downloaded(&file.location, name).or(Some(Claim::new(name)))
    }));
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
        let own = work.entry(student.into()).or_default();
        own.entry(problem).or_default().push(submission);
        owners.insert(&submission.location, student);
    }
    for (file, claim) in left_out.iter_mut().zip(&absent) {
        file.student = claim.as_ref().map(|claim| roster.name(claim).to_owned());
        if let Some(student) = &file.student {
            work.entry(student.clone()).or_default();
        }
    }

    let reports = standings.iter().map(|standing| &standing.report);
    let tried = reports.filter(|it| work.values().any(|own| own.contains_key(&*it.problem)));
    let problems = tried.map(ClassProblem::of).collect();
    let is_gone = |run: &Submission| contexts.first().is_some_and(|it| it.lacks(&run.location));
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
    // A file that a run for another problem has graded is not listed.
    let mut seen = HashSet::new();
    left_out.retain(|it| !owners.contains_key(&it.location) && seen.insert(it.location.clone()));
    class.files = left_out;
    class.notes.clone_from(&roster.notes);
    if !strays.is_empty() {
        let paths = first_listed(&Vec::from_iter(strays), PATHS_SHOWN);
        class.notes.push(format!(
            "These were graded, but their paths name no student, so they are in no row: {paths}."
        ));
    }
    Ok(class)
}
