//! Finding the tests that lie around a solution, and telling whose they are by their names.

use super::{LooseTest, pairs};
use crate::text::{extension_of, file_name, name_of, parent, start_of};
use std::path::Path;
use walkdir::WalkDir;

const TEST_FOLDERS: [&str; 12] = [
    "test",
    "tests",
    "sample",
    "samples",
    "examples",
    "testcases",
    "in",
    "out",
    "input",
    "output",
    "inputs",
    "outputs",
];
/// A test is not named after a source that has one of these names.
const COMMON_NAMES: [&str; 4] = ["example", "ans", "answer", "data"];
const DATA_ENDINGS: [&str; 5] = ["", "in", "inp", "txt", "dat"];
const MAX_FILES: usize = 20_000;

/// The tests that were found for a solution.
#[derive(Default)]
pub struct Samples {
    pub tests: Vec<LooseTest>,
    /// The other sources in the folder that have tests named after them.
    pub other_owners: Vec<String>,
}

fn stem(name: &str) -> String {
    name.rsplit_once('.')
        .map_or(name, |(stem, _)| stem)
        .to_lowercase()
}

/// A stem, and what is left as suffixes are taken off: `a2_brute`, `a2`, `a`.
fn with_shorter(stem: &str) -> Vec<&str> {
    let is_cut = |&at: &usize| {
        let ends_word = stem[..at].ends_with(char::is_alphabetic);
        stem[at..].starts_with(|c: char| !c.is_alphanumeric() || c.is_ascii_digit() && ends_word)
    };
    let cuts = stem
        .char_indices()
        .map(|(at, _)| at)
        .skip(1)
        .filter(is_cut)
        .chain([stem.len()]);
    let mut stems = Vec::from_iter(cuts.map(|at| &stem[..at]));
    stems.reverse();
    stems
}

/// Whether an input is named after `stem`, as `a.in`, `a2.in`, `a-1.in` and `a/1.in` are after `a`.
fn is_named_after(input: &str, stem: &str) -> bool {
    let input = input.to_lowercase();
    let is_joined = |c: char| {
        c.is_alphabetic() || c.is_ascii_digit() && stem.ends_with(|c: char| c.is_ascii_digit())
    };
    let starts = file_name(&input)
        .strip_prefix(stem)
        .is_some_and(|rest| !rest.starts_with(is_joined));
    let is_common = TEST_FOLDERS.contains(&stem) || COMMON_NAMES.contains(&stem);
    !is_common
        && !stem.is_empty()
        && (starts || parent(&input).split('/').any(|folder| folder == stem))
}

fn files_around(folder: &Path, stems: &[&str]) -> Vec<String> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = name_of(entry.path()).to_lowercase();
        let may_hold_tests =
            TEST_FOLDERS.contains(&name.as_str()) || stems.contains(&name.as_str());
        entry.depth() == 0
            || !name.starts_with('.')
                && (entry.depth() > 1 || !entry.file_type().is_dir() || may_hold_tests)
    };
    let entries = WalkDir::new(folder)
        .max_depth(3)
        .follow_links(true)
        .sort_by_file_name();
    let files = entries
        .into_iter()
        .filter_entry(is_wanted)
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    let names = files
        .take(MAX_FILES)
        .filter_map(|file| Some(file.path().strip_prefix(folder).ok()?.to_str()?.to_owned()));
    // `a.out` is more often a program than the answer to `a.in`.
    names
        .filter(|name| {
            !name.ends_with(".out") || !start_of(&folder.join(name)).starts_with(b"\x7fELF")
        })
        .collect()
}

/// Returns the tests in `folder` for `solutions`, which all solve one problem. With no solutions,
/// it returns every test.
pub fn find(folder: &Path, solutions: &[&Path], is_source: &dyn Fn(&Path) -> bool) -> Samples {
    let stems = Vec::from_iter(solutions.iter().map(|solution| stem(&name_of(solution))));
    let own = Vec::from_iter(stems.iter().flat_map(|stem| with_shorter(stem)));
    let names = files_around(folder, &own);
    let (sources, data): (Vec<&str>, Vec<&str>) = names
        .iter()
        .map(String::as_str)
        .partition(|name| is_source(Path::new(name)));
    let (pairs, lone) = pairs::find(&data);
    let paired = pairs
        .into_iter()
        .map(|pair| (pair.name, pair.input, Some(pair.answer)));
    let mut found = Vec::from_iter(
        paired.chain(
            lone.into_iter()
                .map(|input| (input.to_owned(), input, None)),
        ),
    );
    found.retain(|(_, input, _)| {
        let ending = extension_of(Path::new(input));
        DATA_ENDINGS.contains(&ending.trim_end_matches(|c: char| c.is_ascii_digit()))
            || ending.starts_with(|c: char| c.is_ascii_digit())
    });

    // A scratch input that is named after the solution must not hide the samples.
    let has_answers = found.iter().any(|(.., answer)| answer.is_some());
    let is_named = |stem: &&str| {
        found.iter().any(|(_, input, answer)| {
            is_named_after(input, stem) && answer.is_some() == has_answers
        })
    };
    let own = own.into_iter().find(is_named);
    let others = Vec::from_iter(sources.into_iter().filter(|name| {
        !name.contains('/') && !solutions.is_empty() && !stems.contains(&stem(name))
    }));
    let mut other_owners = Vec::new();
    found.retain(|(_, input, _)| {
        let is_own = own.is_some_and(|own| is_named_after(input, own));
        // `a1.in` is for `a1.cpp`, if there is one, and only otherwise for `a.cpp`.
        let is_closer = |other: &&&str| {
            let other = stem(other);
            is_named_after(input, &other)
                && own.is_none_or(|own| !is_own || other.len() > own.len())
        };
        let owner = others.iter().find(is_closer).map(|name| name.to_string());
        let is_taken = owner.is_none() && (is_own || own.is_none());
        other_owners.extend(owner.filter(|owner| !other_owners.contains(owner)));
        is_taken
    });
    let test = |(name, input, answer): (String, &str, Option<&str>)| LooseTest {
        name,
        input: folder.join(input),
        answer: answer.map(|answer| folder.join(answer)),
    };
    Samples {
        tests: found.into_iter().map(test).collect(),
        other_owners,
    }
}

/// Returns the tests beside the first solution, or else those in the current folder, as for
/// `src/main.rs`.
pub fn near(here: &Path, solutions: &[&Path], is_source: &dyn Fn(&Path) -> bool) -> Samples {
    let beside = solutions
        .first()
        .and_then(|solution| here.join(solution).parent()?.canonicalize().ok());
    let beside = beside
        .filter(|folder| folder != here)
        .map(|folder| find(&folder, solutions, is_source));
    beside
        .filter(|samples| !samples.tests.is_empty() || !samples.other_owners.is_empty())
        .unwrap_or_else(|| find(here, solutions, is_source))
}
