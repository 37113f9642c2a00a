//! Inferring subtasks from the names of tests.

use crate::archive::package::{file_name, parent};
use crate::problem::MAX_SUBTASKS;
use std::collections::BTreeMap;

const SAMPLE_WORDS: [&str; 6] = ["sample", "samples", "example", "examples", "dummy", "ocen"];
const SUBTASK_WORDS: [&str; 7] = ["subtask", "sub", "st", "s", "group", "g", "batch"];
const SIZE_WORDS: [&str; 8] = [
    "tiny", "small", "easy", "medium", "large", "big", "hard", "huge",
];

/// The samples and the subtasks. Tests are given by their indices in the list of names.
pub struct Plan {
    pub samples: Vec<usize>,
    pub subtasks: Vec<(String, Vec<usize>)>,
    /// What shows a test's subtask, in words, if anything does.
    pub scheme: Option<&'static str>,
}

/// A run of digits or of letters. Lists of them sort as people expect, with 9 before 10.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Token {
    Number(u64),
    Word(String),
}

impl Token {
    fn is_among(&self, words: &[&str]) -> bool {
        matches!(self, Token::Word(word) if words.contains(&word.as_str()))
    }

    fn number(&self) -> Option<u64> {
        if let Token::Number(number) = self {
            Some(*number)
        } else {
            None
        }
    }
}

fn tokens(name: &str) -> Vec<Token> {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| {
        (a.is_alphabetic(), a.is_ascii_digit()) == (b.is_alphabetic(), b.is_ascii_digit())
    });
    let runs = runs
        .filter(|run| run[0].is_alphanumeric())
        .map(String::from_iter);
    runs.map(|run| run.parse().map_or(Token::Word(run), Token::Number))
        .collect()
}

/// What a subtask sorts by, and its title.
type Key = (Vec<Token>, String);
/// Finds the subtask from a name, and from its tokens after those that all names start with.
type Scheme = fn(&str, &[Token]) -> Option<Key>;

fn numbered(number: u64) -> Key {
    (vec![Token::Number(number)], format!("group {number}"))
}

const SCHEMES: [(&str, Scheme); 5] = [
    ("its folder", |name, _| {
        Some((tokens(parent(name)), parent(name).to_owned()))
    }),
    (
        "the number after a word such as `subtask` in its name",
        |name, _| {
            tokens(name)
                .windows(2)
                .find_map(|pair| {
                    pair[1]
                        .number()
                        .filter(|_| pair[0].is_among(&SUBTASK_WORDS))
                })
                .map(numbered)
        },
    ),
    (
        "the first of the two numbers in its name",
        |_, own| match own {
            [Token::Number(first), Token::Number(_), ..] => Some(numbered(*first)),
            _ => None,
        },
    ),
    (
        "the number before the letter in its name",
        |name, own| match own {
            [Token::Number(number)] => Some(numbered(*number)),
            [Token::Number(number), Token::Word(letters)] if letters.len() <= 2 => {
                let before = file_name(name).trim_end_matches(char::is_alphabetic);
                before
                    .ends_with(|c: char| c.is_ascii_digit())
                    .then(|| numbered(*number))
            }
            _ => None,
        },
    ),
    ("the size in its name", |_, own| {
        let rank = SIZE_WORDS
            .iter()
            .position(|word| own.iter().any(|token| token.is_among(&[word])))?;
        Some((
            vec![Token::Number(rank as u64 + 1)],
            SIZE_WORDS[rank].to_owned(),
        ))
    }),
];

pub fn is_sample(name: &str) -> bool {
    tokens(name)
        .iter()
        .any(|token| token.is_among(&SAMPLE_WORDS))
}

/// Groups the tests by the first of `SCHEMES` that fits all of their names.
pub fn infer(names: &[&str]) -> Plan {
    let all: Vec<Vec<Token>> = names.iter().map(|name| tokens(name)).collect();

    let (mut samples, mut scored): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|&place| is_sample(names[place]));
    if scored.is_empty() {
        scored = std::mem::take(&mut samples);
    }
    let is_shared = |at: &usize| {
        scored
            .iter()
            .all(|&place| all[place].get(*at) == all[scored[0]].get(*at))
    };
    let shared = scored.first().map_or(0, |&first| {
        (0..all[first].len()).take_while(is_shared).count()
    });

    for (scheme, key_of) in SCHEMES {
        let keys: Option<Vec<Key>> = scored
            .iter()
            .map(|&place| key_of(names[place], &all[place][shared..]))
            .collect();
        let mut groups: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
        keys.into_iter()
            .flatten()
            .zip(&scored)
            .for_each(|(key, &place)| groups.entry(key).or_default().push(place));
        // Groups of one test each are no subtasks, but only the tests' own numbers.
        if !(2..scored.len().min(MAX_SUBTASKS)).contains(&groups.len()) {
            continue;
        }
        let is_zero = |key: &Key| key.0.iter().filter_map(Token::number).eq([0]);
        let zero = groups.keys().next().filter(|key| is_zero(key)).cloned();
        samples.extend(
            zero.and_then(|key| groups.remove(&key))
                .into_iter()
                .flatten(),
        );
        let subtasks = groups
            .into_iter()
            .map(|((_, title), places)| (title, places))
            .collect();
        return Plan {
            samples,
            subtasks,
            scheme: Some(scheme),
        };
    }
    Plan {
        samples,
        subtasks: vec![(String::new(), scored)],
        scheme: None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_schemes_are_told_apart() {
        // The samples come before the first bar, and each subtask after one.
        for expected in [
            "0-01 | 1-01 1-02 | 2-01 | 10-01",
            "sample-01 | 01-01 01-02 | 02-01-max",
            "examples/1 | part2/1 part2/2 | part10/1",
            "| a_sub1_x a_sub1_y | b_sub2_x",
            "task.dummy.1 | task.1a task.1b | task.2a",
            "abc1ocen abc0 | abc1a abc1b | abc2",
            "| p3.1.1 p3.1.2 | p3.2.1",
            "| small1 small2 | large1",
            "| 0 1 2 10",
            "| 01-random 02-random 03-max",
            "| random-1 random-2 line-1",
            "| sample1 sample2",
        ] {
            let names: Vec<&str> = expected.split(' ').filter(|name| *name != "|").collect();
            let plan = infer(&names);
            let parts = [&plan.samples]
                .into_iter()
                .chain(plan.subtasks.iter().map(|(_, places)| places));
            let spelt = |places: &Vec<usize>| {
                Vec::from_iter(places.iter().map(|&place| names[place])).join(" ")
            };
            assert_eq!(
                Vec::from_iter(parts.map(spelt)).join(" | ").trim(),
                expected
            );
        }
    }
}
