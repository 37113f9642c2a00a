//! Telling inputs from answers by a word in their names, as in `1.in`, `input/3.txt` or
//! `task.in.2a`.

use crate::text::{file_name, parent};
use std::collections::{HashMap, HashSet};

const INPUT_WORDS: [&str; 5] = ["in", "input", "inputs", "inp", "dat"];
/// Words that mark an answer, the likeliest first.
const ANSWER_WORDS: [&str; 13] = [
    "ans", "expected", "expect", "answer", "answers", "out", "output", "outputs", "sol", "ok",
    "res", "a", "o",
];

/// An input file and its answer file.
pub struct Pair<'a> {
    /// The test's name, which may have folders.
    pub name: String,
    pub input: &'a str,
    pub answer: &'a str,
}

/// What stands before and after the last word that marks an input.
fn around_mark(text: &str) -> Option<(&str, &str)> {
    let mut end = text.len();
    for word in text.rsplit(|c: char| !c.is_alphabetic()) {
        let before = &text[..end - word.len()];
        // A lone letter is a mark only as in `I.1`, since `1i` is the ninth test of a group.
        let is_initial =
            before.is_empty() && word.eq_ignore_ascii_case("i") && text[end..].starts_with('.');
        if is_initial || INPUT_WORDS.contains(&word.to_lowercase().as_str()) {
            return Some((before, &text[end..]));
        }
        end = before.char_indices().next_back().map_or(0, |(at, _)| at);
    }
    None
}

/// Whether a folder of this name could be one of tests.
pub fn may_hold_tests(name: &str) -> bool {
    let name = file_name(name).to_lowercase();
    around_mark(&name).is_some()
        || ANSWER_WORDS.contains(&name.as_str())
        || name.contains(|c: char| c.is_ascii_digit())
        || ["test", "data", "sub", "group", "secret", "sample"]
            .iter()
            .any(|word| name.contains(word))
}

/// Returns `text` with each answer word in place of the word that marks it as an input.
fn as_answer(text: &str) -> Vec<String> {
    let with_each = |(before, after)| ANSWER_WORDS.map(|word| format!("{before}{word}{after}"));
    around_mark(text).into_iter().flat_map(with_each).collect()
}

fn joined(folder: &str, file: &str) -> String {
    if folder.is_empty() {
        file.to_owned()
    } else {
        format!("{folder}/{file}")
    }
}

fn likely_answers(input: &str) -> impl Iterator<Item = String> {
    let (folder, file) = (parent(input), file_name(input));
    let folders = [folder.to_owned()].into_iter().chain(as_answer(folder));
    let files = [
        as_answer(file),
        vec![file.to_owned(), format!("{file}.a"), format!("{file}.ans")],
    ]
    .concat();
    folders.flat_map(move |folder| {
        files
            .iter()
            .map(|file| joined(&folder, file))
            .collect::<Vec<_>>()
    })
}

fn without_mark(text: &str) -> String {
    let separators = ['.', '-', '_', '/', ' '];
    match around_mark(text) {
        Some((before, after)) if after.trim_matches(separators).is_empty() => {
            before.trim_end_matches(separators).into()
        }
        Some((before, after)) => format!("{before}{}", after.trim_start_matches(separators)),
        None => text.into(),
    }
}

/// The pairs among `files`, and the files that are plainly inputs but have no answer.
pub fn find<'a>(files: &[&'a str]) -> (Vec<Pair<'a>>, Vec<&'a str>) {
    let (exact, mut by_lower_case) = (
        HashSet::<&str>::from_iter(files.iter().copied()),
        HashMap::new(),
    );
    by_lower_case.extend(files.iter().map(|&file| (file.to_lowercase(), file)));
    let look_up = |name: String| {
        exact
            .get(name.as_str())
            .or_else(|| by_lower_case.get(&name.to_lowercase()))
            .copied()
    };
    let answer_to = |input: &'a str| {
        likely_answers(input)
            .filter_map(look_up)
            .find(|answer| *answer != input)
    };
    let found: Vec<(&str, Option<&str>)> =
        files.iter().map(|&file| (file, answer_to(file))).collect();
    let answers: HashSet<&str> = found.iter().filter_map(|(_, answer)| *answer).collect();

    let (mut pairs, mut lone) = (Vec::new(), Vec::new());
    for (input, answer) in found
        .into_iter()
        .filter(|(file, _)| !answers.contains(file))
    {
        match answer {
            Some(answer) => {
                let file = file_name(input);
                let file = without_mark(file.strip_suffix(".txt").unwrap_or(file));
                let name = joined(&without_mark(parent(input)), &file)
                    .trim_matches('/')
                    .to_owned();
                pairs.push(Pair {
                    name,
                    input,
                    answer,
                });
            }
            None => lone.extend(around_mark(input).map(|_| input)),
        }
    }
    shorten_names(&mut pairs);
    (pairs, lone)
}

/// Takes the folders that all tests share off their names. If a name is then empty or repeated,
/// every test is named by its input's path.
fn shorten_names(pairs: &mut [Pair]) {
    while let Some((folder, _)) = pairs.first().and_then(|pair| pair.name.split_once('/')) {
        let prefix = format!("{folder}/");
        if !pairs.iter().all(|pair| pair.name.starts_with(&prefix)) {
            break;
        }
        pairs
            .iter_mut()
            .for_each(|pair| pair.name.replace_range(..prefix.len(), ""));
    }
    let mut names = HashSet::new();
    if !pairs
        .iter()
        .all(|pair| !pair.name.is_empty() && names.insert(pair.name.clone()))
    {
        pairs
            .iter_mut()
            .for_each(|pair| pair.name = pair.input.to_owned());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_find_their_answers() {
        for (input, answer, name) in [
            ("1.in", "1.ans", "1"),
            ("tests/A.IN", "tests/A.OUT", "A"),
            ("01", "01.a", "01"),
            ("input/input7.txt", "output/output7.txt", "7"),
            ("in/01-02.txt", "out/01-02.txt", "01-02"),
            ("input/3.in", "output/3.ans", "3"),
            ("çay.in.2a", "çay.out.2a", "çay.2a"),
            ("grader.in.1", "grader.expect.1", "grader.1"),
            ("I.4", "O.4", "4"),
            ("all-in-one.in", "all-in-one.sol", "all-in-one"),
            ("input.txt", "output.txt", "input.txt"),
        ] {
            let (pairs, lone) = find(&[answer, input, "notes.txt"]);
            let found: Vec<_> = pairs
                .iter()
                .map(|pair| (pair.input, pair.answer, pair.name.as_str()))
                .collect();
            assert_eq!((found, lone), (vec![(input, answer, name)], vec![]));
        }
    }

    #[test]
    fn a_letter_of_a_group_is_no_mark() {
        let (pairs, lone) = find(&[
            "1a.in", "1a.out", "1i.in", "1i.out", "1o.in", "1o.out", "2.in",
        ]);
        assert_eq!(
            Vec::from_iter(pairs.iter().map(|pair| pair.answer)),
            ["1a.out", "1i.out", "1o.out"]
        );
        assert_eq!(lone, ["2.in"]);
    }
}
