//! An input as lines of words, with nothing known of what they mean.

use crate::input::validate::read::integer;
use std::ops::Range;
use std::rc::Rc;

/// A word, shared between the copies of an input.
pub type Word = Rc<[u8]>;

/// An input split at line ends and spaces. Two spaces in a row have an empty word between them, so
/// the text can be written back as it was.
#[derive(Clone)]
pub struct WordTable {
    pub lines: Vec<Vec<Word>>,
    ending: &'static [u8],
}

/// The index of a line, and of a word in it.
pub type WordPos = (usize, usize);

impl WordTable {
    pub fn read(text: &[u8]) -> WordTable {
        let ending: &[u8] = if text.ends_with(b"\r\n") {
            b"\r\n"
        } else {
            b"\n"
        };
        let words = |line: &[u8]| {
            let line = line.strip_suffix(ending).unwrap_or(line);
            let words = line.split(|&c| c == b' ').filter(|_| !line.is_empty());
            words.map(Word::from).collect()
        };
        WordTable {
            lines: text.split_inclusive(|&c| c == b'\n').map(words).collect(),
            ending,
        }
    }

    pub fn write(&self) -> Vec<u8> {
        let mut text = Vec::new();
        for line in &self.lines {
            for (at, word) in line.iter().enumerate() {
                text.extend((at > 0).then_some(b' '));
                text.extend(word.iter());
            }
            text.extend(self.ending);
        }
        text
    }

    pub fn words(&self) -> usize {
        self.lines.iter().map(Vec::len).sum()
    }

    pub fn positions(&self) -> impl Iterator<Item = WordPos> {
        let lines = self.lines.iter().enumerate();
        lines.flat_map(|(line, words)| (0..words.len()).map(move |word| (line, word)))
    }

    /// The word at a position as an integer. One with a leading zero is taken for a string.
    pub fn number(&self, (line, word): WordPos) -> Option<i64> {
        let word = self.lines.get(line)?.get(word)?;
        integer(word).filter(|_| word.len() == 1 || word[0] != b'0')
    }

    pub fn set(&mut self, (line, word): WordPos, number: i64) {
        self.lines[line][word] = number.to_string().as_bytes().into();
    }

    /// The runs of lines with equally many words, from line `from` on.
    pub fn blocks(&self, from: usize) -> impl Iterator<Item = Range<usize>> {
        self.lines[from..]
            .chunk_by(|a, b| a.len() == b.len())
            .scan(from, |start, block| {
                *start += block.len();
                Some(*start - block.len()..*start)
            })
    }
}
