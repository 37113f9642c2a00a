//! A problem for a folder that has no `problem.toml`, from the samples in it.

use super::{FILE_NAME, LooseTest, Problem, pairs};
use crate::text::{self, Document, extension_of, file_name, name_of};
use anyhow::Result;
use std::io::Read;
use std::path::Path;
use walkdir::WalkDir;

const SECONDS: u32 = 2;
const MEBIBYTES: u32 = 1024;
const TEST_FOLDERS: [&str; 4] = ["test", "tests", "sample", "samples"];
const MOST_FILES: usize = 20_000;
/// So much of a file shows whether it is text, and whether it has decimals.
const GLANCE_BYTES: u64 = 4096;

impl Problem {
    /// `folder` is absolute. Where several solutions share it, `solution` picks the tests that are
    /// named after it.
    pub fn loose(folder: &Path, solution: Option<&Path>) -> Result<Problem> {
        let tests = samples(folder, solution);
        let mut answers = tests.iter().flat_map(|test| &test.answer).peekable();
        let checker = match (
            answers.peek().is_some(),
            answers.any(|answer| has_decimals(answer)),
        ) {
            (true, true) => "compare = \"floats\"",
            (true, false) => "compare = \"tokens\"",
            // The answers may be whole numbers, which a relative tolerance would blur.
            (false, _) => "compare = \"floats\"\nabsolute_tolerance = 1e-6\nrelative_tolerance = 0",
        };
        let text = format!(
            "time_limit = {SECONDS}\nmemory_limit = \
                 {MEBIBYTES}\n[checker]\n{checker}\n[[subtask]]\npoints = 100\n"
        );
        Ok(Problem {
            loose_tests: Some(tests),
            ..Problem::from_document(Document {
                path: folder.join(FILE_NAME),
                text,
            })?
        })
    }
}

fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    let _ =
        std::fs::File::open(path).and_then(|file| file.take(GLANCE_BYTES).read_to_end(&mut start));
    start
}

fn has_decimals(answer: &Path) -> bool {
    let start = text::decode(&start_of(answer));
    start
        .split_whitespace()
        .any(|word| word.contains('.') && word.parse::<f64>().is_ok())
}

fn samples(folder: &Path, solution: Option<&Path>) -> Vec<LooseTest> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = name_of(entry.path()).to_lowercase();
        entry.depth() == 0
            || !name.starts_with('.')
                && (entry.depth() > 1
                    || !entry.file_type().is_dir()
                    || TEST_FOLDERS.contains(&name.as_str()))
    };
    let entries = WalkDir::new(folder)
        .max_depth(3)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_wanted);
    let files = entries
        .flatten()
        .filter(|entry| entry.file_type().is_file())
        .take(MOST_FILES);
    let names: Vec<String> = files
        .filter_map(|file| Some(file.path().strip_prefix(folder).ok()?.to_str()?.to_owned()))
        .collect();
    // `a.out` is more often a program than the answer to `a.in`.
    let is_text = |name: &&str| {
        !name.ends_with(".out") || !start_of(&folder.join(name)).starts_with(b"\x7fELF")
    };
    let (pairs, lone) = pairs::find(&Vec::from_iter(
        names.iter().map(String::as_str).filter(is_text),
    ));
    let is_data = |name: &&str| {
        let ending = extension_of(Path::new(name));
        ["", "in", "inp", "txt", "dat"].contains(&ending.as_str())
            || ending.starts_with(|c: char| c.is_ascii_digit())
    };
    let mut found: Vec<(&str, Option<&str>)> = pairs
        .iter()
        .map(|pair| (pair.input, Some(pair.answer)))
        .collect();
    found.extend(lone.into_iter().map(|input| (input, None)));
    found.retain(|(input, _)| is_data(input));
    if let Some(solution) = solution {
        let stem = |name: &str| {
            name.rsplit_once('.')
                .map_or(name, |(stem, _)| stem)
                .to_lowercase()
        };
        let own = stem(&name_of(solution));
        let is_like_it = |name: &&String| {
            !name.contains('/') && extension_of(Path::new(name)) == extension_of(solution)
        };
        let others: Vec<String> = names
            .iter()
            .filter(is_like_it)
            .map(|name| stem(name))
            .filter(|other| *other != own)
            .collect();
        if found.iter().any(|(input, _)| is_named_after(input, &own)) {
            found.retain(|(input, _)| is_named_after(input, &own));
        } else {
            found.retain(|(input, _)| !others.iter().any(|other| is_named_after(input, other)));
        }
    }
    let test = |(input, answer): (&str, Option<&str>)| LooseTest {
        input: folder.join(input),
        answer: answer.map(|answer| folder.join(answer)),
    };
    found.into_iter().map(test).collect()
}

/// As `a.in`, `a2.in`, `a-1.in` and `tests/a/1.in` are after `a`.
fn is_named_after(input: &str, stem: &str) -> bool {
    let input = input.to_lowercase();
    let is_joined = |c: char| {
        c.is_alphabetic() || c.is_ascii_digit() && stem.ends_with(|c: char| c.is_ascii_digit())
    };
    let starts = file_name(&input)
        .strip_prefix(stem)
        .is_some_and(|rest| !rest.starts_with(is_joined));
    starts || input.split('/').skip(1).any(|folder| folder == stem)
}
