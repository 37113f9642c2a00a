//! A test as lines of words, and what kind of word each is.

use crate::input::validate::read::{integer, real};

/// The lines of one test.
pub struct InputLines<'a> {
    /// Each line with its number of words. Empty lines at the end are left out.
    lines: Vec<(&'a [u8], usize)>,
}

/// The type of a word. Each type can also hold those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum WordClass {
    #[default]
    Integer,
    Real,
    Word,
}

impl WordClass {
    /// Classifies a word. A number that would be written back differently, such as `007`, is a
    /// string.
    pub fn of(word: &[u8]) -> WordClass {
        let digits = word.strip_prefix(b"-").unwrap_or(word);
        let is_padded = digits.len() > 1 && digits[0] == b'0' && digits[1] != b'.';
        if is_padded || !digits.first().is_some_and(u8::is_ascii_digit) {
            WordClass::Word
        } else if integer(word).is_some() {
            WordClass::Integer
        } else if word.contains(&b'.') && real(word).is_some() {
            WordClass::Real
        } else {
            WordClass::Word
        }
    }
}

fn words_of(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|c| matches!(c, b' ' | b'\t' | b'\r'))
        .filter(|word| !word.is_empty())
}

impl<'a> InputLines<'a> {
    pub fn new(text: &'a [u8]) -> InputLines<'a> {
        let text = text.trim_ascii_end();
        let lines = text.split(|&c| c == b'\n').filter(|_| !text.is_empty());
        InputLines {
            lines: lines.map(|line| (line, words_of(line).count())).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// The number of words on a line. Past the end it is 0.
    pub fn width(&self, line: usize) -> usize {
        self.lines.get(line).map_or(0, |line| line.1)
    }

    pub fn words(&self, line: usize) -> impl Iterator<Item = &'a [u8]> + Clone + use<'a> {
        words_of(self.lines.get(line).map_or(&[], |line| line.0))
    }

    pub fn has_letters(&self, line: usize) -> bool {
        self.words(line).any(|word| {
            !word
                .iter()
                .all(|c| c.is_ascii_digit() || b"+-.".contains(c))
        })
    }

    /// Whether a line's first number is above its second.
    pub fn starts_descending(&self, line: usize) -> bool {
        let mut numbers = self.words(line).map(integer);
        numbers.next().flatten() > numbers.next().flatten()
    }

    /// A line's first two words, if they are vertices from 0 to `max`.
    pub fn edge(&self, line: usize, max: usize) -> Option<(usize, usize)> {
        let vertex = |word| usize::try_from(integer(word)?).ok().filter(|&n| n <= max);
        let mut ends = self.words(line).map(vertex);
        Some((ends.next()??, ends.next()??))
    }

    /// Whether a line has just the words of `text`.
    pub fn is(&self, line: usize, text: &str) -> bool {
        self.words(line).eq(words_of(text.as_bytes()))
    }

    /// The first line from `line` on that is not empty.
    pub fn after_empty(&self, line: usize) -> usize {
        (line..self.len())
            .find(|&line| self.width(line) > 0)
            .unwrap_or(self.len().max(line))
    }

    /// The text of a line, if it looks like the end of a run, such as `0 0`, `-1` or `END`.
    pub fn sentinel(&self, line: usize) -> Option<String> {
        const WORDS: [&str; 9] = ["end", "stop", "quit", "exit", "done", "eof", "#", "*", "."];
        let words = (1..=6)
            .contains(&self.width(line))
            .then(|| self.words(line))?;
        let text = String::from_utf8(words.clone().collect::<Vec<_>>().join(&b' ')).ok()?;
        let is_null = words.into_iter().all(|word| matches!(word, b"0" | b"-1"));
        (is_null || WORDS.contains(&text.to_lowercase().as_str())).then_some(text)
    }
}
