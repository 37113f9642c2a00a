//! Recognising the workspace's problems in the names of files and folders.

use super::words::{is_counter, is_filler, is_generic, trimmed, words};
use crate::problem::Problem;
use std::ops::Range;

/// A name this short is a problem's only at the start or the end of a file's.
const SHORT_NAME: usize = 2;

/// The problems, and the names that each goes by.
pub struct Catalogue {
    pub names: Vec<String>,
    /// Each name of a problem, with its words run together, and the problem's index. The surest
    /// come first.
    keys: Vec<(String, usize)>,
}

/// The problems that a name mentions, and the text before and after them.
#[derive(Default)]
pub struct Mention<'a> {
    pub problems: Vec<usize>,
    pub before: &'a str,
    pub after: &'a str,
}

impl Mention<'_> {
    /// Whether it names a problem and no student.
    pub fn is_bare(&self) -> bool {
        !self.problems.is_empty()
            && is_filler(self.before)
            && (is_filler(self.after) || is_counter(self.after))
    }
}

fn key_of(name: &str) -> String {
    words(name).into_iter().map(|word| word.plain).collect()
}

/// Whether a short word between `before` and `after` is at an end of the name, and is not an
/// initial as in `Ali B`.
fn stands_apart(before: &str, after: &str) -> bool {
    // After these marks comes the number of a version or of a second download.
    if ["(", "_v", "-v", " v"]
        .iter()
        .any(|mark| before.ends_with(mark) && before != *mark)
    {
        return false;
    }
    let is_an_end =
        |rest: &str| is_generic(rest) || is_counter(rest) && rest.contains(char::is_numeric);
    let follows_word = before
        .strip_suffix(' ')
        .is_some_and(|rest| rest.ends_with(char::is_alphabetic));
    let leads_word = after
        .strip_prefix(' ')
        .is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    is_an_end(before) && (is_an_end(after) || !leads_word || !before.is_empty())
        || is_an_end(after) && !follows_word
}

impl Catalogue {
    /// Makes a catalogue. A problem that has been loaded also goes by its title and its
    /// `solution_name`.
    pub fn new(problems: &[(String, Option<&Problem>)]) -> Catalogue {
        let names = Vec::from_iter(problems.iter().map(|(name, _)| name.clone()));
        let mut keys = Vec::from_iter(names.iter().map(|name| key_of(name)).zip(0..));
        let own = keys.len();
        for (index, (name, problem)) in problems.iter().enumerate() {
            // `a-two-sums` also goes by `a` and by `two-sums`.
            let halves = name
                .split_once('-')
                .filter(|(letter, _)| letter.len() <= SHORT_NAME);
            let halves = halves.into_iter().flat_map(|(letter, rest)| [letter, rest]);
            let given = problem
                .iter()
                .flat_map(|problem| [&*problem.title, &problem.solution_name]);
            for key in halves
                .chain(given.filter(|other| !is_generic(other)))
                .map(key_of)
            {
                if keys[..own].iter().all(|(taken, _)| *taken != key)
                    && !keys.contains(&(key.clone(), index))
                {
                    keys.push((key, index));
                }
            }
        }
        keys.retain(|(key, _)| !key.is_empty());
        Catalogue { names, keys }
    }

    /// Finds the problems that a file's or a folder's name mentions.
    pub fn mention<'a>(&self, text: &'a str) -> Mention<'a> {
        let whole = self.in_words(text);
        let Some((left, right)) = text.split_once(" - ").filter(|_| whole.problems.len() > 1)
        else {
            return whole;
        };
        // In `Fish Smith - sums`, all of the one side is the student.
        match [left, right].map(|side| self.in_words(side)) {
            [own, other] if own.is_bare() && !other.is_bare() => Mention {
                after: trimmed(right),
                ..own
            },
            [other, own] if own.is_bare() && !other.is_bare() => Mention {
                before: trimmed(left),
                ..own
            },
            _ => whole,
        }
    }

    fn in_words<'a>(&self, text: &'a str) -> Mention<'a> {
        let words = words(text);
        let mut found: Vec<(Range<usize>, usize)> = Vec::new();
        for (key, problem) in &self.keys {
            for first in 0..words.len() {
                let mut rest = key.as_str();
                let mut taken = words[first..].iter().map_while(|word| {
                    rest = rest.strip_prefix(&word.plain)?;
                    Some(rest.is_empty())
                });
                let Some(count) = taken.position(|is_whole| is_whole) else {
                    continue;
                };
                let span = words[first].span.start..words[first + count].span.end;
                if key.len() > SHORT_NAME || stands_apart(&text[..span.start], &text[span.end..]) {
                    found.push((span, *problem));
                }
            }
        }
        // `sums2` does not mention `sums` too.
        let gives_way = |(span, _): &(Range<usize>, usize)| {
            found.iter().any(|(other, _)| {
                other != span && other.start <= span.start && span.end <= other.end
            })
        };
        let kept = Vec::from_iter(found.iter().filter(|each| !gives_way(each)));
        // In `Fish Smith - fish`, the first is part of a name.
        let Some((span, ..)) = kept
            .iter()
            .max_by_key(|(span, ..)| (span.end == text.len(), std::cmp::Reverse(span.start)))
        else {
            return Mention {
                before: text,
                ..Mention::default()
            };
        };
        let mut problems = Vec::from_iter(kept.iter().map(|(_, problem)| *problem));
        problems.sort();
        problems.dedup();
        let spans = kept.iter().map(|(span, _)| span);
        let spans = spans.filter(|other| problems.len() > 1 || *other == span);
        let start = spans.clone().map(|span| span.start).min();
        let end = spans.map(|span| span.end).max();
        Mention {
            before: trimmed(&text[..start.unwrap_or(0)]),
            after: trimmed(&text[end.unwrap_or(0)..]),
            problems,
        }
    }
}
