//! The built-in checkers. They read both sides in pieces, so an output of any size takes little
//! memory.

use crate::grade::results::Difference;
use crate::problem::{Compare, Comparison};
use crate::text::{clipped, printable};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::fs::FileExt;

/// A longer word is compared piece by piece.
const PIECE: usize = 4096;
const BUFFER: usize = 1 << 16;

/// The first difference between an answer and an output.
pub struct Mismatch {
    pub message: String,
    /// Where it is, in the answer and in the output.
    pub offsets: [u64; 2],
}

pub fn compare(rule: &Comparison, answer: &File, output: &File) -> io::Result<Option<Mismatch>> {
    let Some((offset, line)) = first_unequal_byte(answer, output, rule.ignore_case)? else {
        return Ok(None);
    };
    if rule.compare == Compare::Exact {
        return Ok(Some(Mismatch {
            message: format!("line {line} differs from the answer, which must be matched exactly"),
            offsets: [offset; 2],
        }));
    }
    compare_words(rule, answer, output)
}

/// Returns the offset and the line of the first byte that differs. Most right outputs equal the
/// answer, and need no more than this.
fn first_unequal_byte(
    answer: &File,
    output: &File,
    ignore_case: bool,
) -> io::Result<Option<(u64, usize)>> {
    let (mut offset, mut line, mut size) = (0, 1, PIECE);
    loop {
        let (expected, got) = (
            piece_at(answer, offset, size)?,
            piece_at(output, offset, size)?,
        );
        let is_same = |(a, b): &(&u8, &u8)| a == b || ignore_case && a.eq_ignore_ascii_case(b);
        let same = if expected == got {
            got.len()
        } else {
            expected.iter().zip(&got).take_while(is_same).count()
        };
        line += memchr::memchr_iter(b'\n', &got[..same]).count();
        offset += same as u64;
        if same < expected.len().max(got.len()) {
            return Ok(Some((offset, line)));
        } else if same < size {
            return Ok(None);
        }
        size = BUFFER;
    }
}

/// Reads `size` bytes, or fewer at the end of the file.
fn piece_at(file: &File, offset: u64, size: usize) -> io::Result<Vec<u8>> {
    let mut piece = vec![0; size];
    let mut filled = 0;
    while let count @ 1.. = if filled < size {
        file.read_at(&mut piece[filled..], offset + filled as u64)?
    } else {
        0
    } {
        filled += count;
    }
    piece.truncate(filled);
    Ok(piece)
}

struct Words<R> {
    reader: BufReader<R>,
    word: Vec<u8>,
    /// Whether `word` is a further piece of the word before.
    continues: bool,
    start: u64,
    line: usize,
    /// The white space before `word`, if it must match.
    gap: Option<Vec<u8>>,
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl<R: Read> Words<R> {
    fn new(reader: R, minds_spaces: bool) -> Words<R> {
        Words {
            reader: BufReader::with_capacity(BUFFER, reader),
            word: Vec::new(),
            continues: false,
            start: 0,
            line: 1,
            gap: minds_spaces.then(Vec::new),
        }
    }

    /// Moves to the next word, which is empty at the end.
    fn advance(&mut self) -> io::Result<()> {
        self.start += self.word.len() as u64;
        self.continues = self.word.len() == PIECE;
        self.word.clear();
        self.gap.iter_mut().for_each(Vec::clear);
        loop {
            let buffer = self.reader.fill_buf()?;
            let blanks = if self.word.is_empty() {
                buffer.iter().take_while(|byte| is_blank(byte)).count()
            } else {
                0
            };
            self.line += buffer[..blanks]
                .iter()
                .filter(|&&byte| byte == b'\n')
                .count();
            self.gap
                .iter_mut()
                .for_each(|gap| gap.extend(&buffer[..blanks]));
            self.start += blanks as u64;
            self.continues &= blanks == 0;
            let letters = buffer[blanks..]
                .iter()
                .take(PIECE - self.word.len())
                .take_while(|byte| !is_blank(byte))
                .count();
            self.word
                .extend_from_slice(&buffer[blanks..blanks + letters]);
            let is_whole = buffer.is_empty() || blanks + letters < buffer.len();
            self.reader.consume(blanks + letters);
            if is_whole {
                return Ok(());
            }
        }
    }
}

fn compare_words(
    rule: &Comparison,
    answer: impl Read,
    output: impl Read,
) -> io::Result<Option<Mismatch>> {
    let (mut expected, mut got) = (
        Words::new(answer, rule.minds_spaces),
        Words::new(output, rule.minds_spaces),
    );
    loop {
        expected.advance()?;
        got.advance()?;
        let is_first = expected.start < 1 << 12 && expected.line == 1 && got.start == 0;
        let quoted = |word: &[u8]| format!("`{}`", clipped(word, 24));
        let message = match (expected.word.is_empty(), got.word.is_empty()) {
            (ended, has_ended) if ended == has_ended && expected.gap != got.gap => format!(
                "line {}: the white space differs from the answer's",
                got.line
            ),
            (true, true) => return Ok(None),
            (false, true) if is_first => {
                format!("the output is empty; expected {}", quoted(&expected.word))
            }
            (false, true) => {
                format!(
                    "the output ends too early; expected {} on line {}",
                    quoted(&expected.word),
                    expected.line
                )
            }
            (true, false) => format!("line {}: extra output {}", got.line, quoted(&got.word)),
            _ if expected.continues != got.continues
                || !is_same_word(rule, &expected.word, &got.word) =>
            {
                format!(
                    "line {}: expected {}, got {}",
                    got.line,
                    quoted(&expected.word),
                    quoted(&got.word)
                )
            }
            _ if rule.compare == Compare::Lines && expected.line != got.line => {
                format!(
                    "{} is on line {}, but belongs on line {}",
                    quoted(&got.word),
                    got.line,
                    expected.line
                )
            }
            _ => continue,
        };
        return Ok(Some(Mismatch {
            message,
            offsets: [expected.start, got.start],
        }));
    }
}

fn is_same_word(rule: &Comparison, expected: &[u8], got: &[u8]) -> bool {
    if expected == got || rule.ignore_case && expected.eq_ignore_ascii_case(got) {
        return true;
    }
    let number = |word: &[u8]| {
        std::str::from_utf8(word)
            .ok()?
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite() && word.len() < PIECE)
    };
    let is_close = |(expected, got): (f64, f64)| {
        let allowed = rule
            .absolute_tolerance
            .max(rule.relative_tolerance * expected.abs());
        // An error of just the tolerance is within it, though decimals are not exact in binary.
        (expected - got).abs() <= allowed * (1.0 + 1e-9)
    };
    let integer = |word: &[u8]| std::str::from_utf8(word).ok()?.parse::<i128>().ok();
    if rule.exact_integers
        && rule.compare == Compare::Floats
        && let Some((expected, got)) = integer(expected).zip(integer(got))
    {
        return expected == got;
    }
    // Long integers must be equal if the tolerance is below 1. Past 2^53, a float cannot tell
    // neighbours apart.
    let is_long = |word: &[u8]| {
        word.len() > 15 && word[0] != b'0' && word.iter().all(|c| c.is_ascii_digit() || *c == b'-')
    };
    if rule.relative_tolerance == 0.0
        && rule.absolute_tolerance < 1.0
        && is_long(expected)
        && is_long(got)
    {
        return false;
    }
    rule.compare == Compare::Floats && number(expected).zip(number(got)).is_some_and(is_close)
}

pub fn difference(answer: &File, output: &File, offsets: [u64; 2]) -> io::Result<Difference> {
    Ok(Difference {
        expected: excerpt(answer, offsets[0])?,
        got: excerpt(output, offsets[1])?,
    })
}

/// A few lines around an offset, each cut to the part that matters.
fn excerpt(file: &File, offset: u64) -> io::Result<String> {
    const REACH: u64 = 1024;
    const LEAD: usize = 24;
    const WIDTH: usize = 70;
    let start = offset.saturating_sub(REACH);
    let window = piece_at(file, start, 2 * REACH as usize)?;
    let (before, after) = window.split_at(((offset - start) as usize).min(window.len()));
    let mut earlier: Vec<&[u8]> = before.split(|&byte| byte == b'\n').collect();
    let lead = earlier.pop().unwrap_or_default();
    let mut later = after
        .strip_suffix(b"\n")
        .unwrap_or(after)
        .split(|&byte| byte == b'\n');
    let cut = if lead.len() > LEAD { "…" } else { "" };
    let line = [
        cut.as_bytes(),
        &lead[lead.len().saturating_sub(LEAD)..],
        later.next().unwrap_or_default(),
    ]
    .concat();
    let earlier = earlier
        .into_iter()
        .skip(usize::from(start > 0))
        .rev()
        .take(2)
        .rev();
    let lines: Vec<String> = earlier
        .chain([&line[..]])
        .chain(later.by_ref().take(3))
        .map(|line| clipped(printable(line.strip_suffix(b"\r").unwrap_or(line)), WIDTH))
        .collect();
    Ok(lines.join("\n").trim_end_matches('\n').to_owned()
        + if later.next().is_some() { "\n…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn accepts(compare: Compare, answer: &str, output: &str) -> bool {
        let rule = Comparison {
            compare,
            absolute_tolerance: 1e-3,
            relative_tolerance: 1e-3,
            ..Comparison::default()
        };
        compare_words(&rule, answer.as_bytes(), output.as_bytes())
            .unwrap()
            .is_none()
    }

    #[test]
    fn floats_are_equal_within_either_tolerance() {
        for (output, right) in [
            ("0.501 2001", true),
            ("5e-1 2000.0", true),
            ("0.502 2000", false),
            ("0.5 2003", false),
            ("nan 2000", false),
            ("0.5 inf", false),
        ] {
            assert_eq!(
                accepts(Compare::Floats, "0.5 2000", output),
                right,
                "{output}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn streaming_agrees_with_the_plain_definitions(answer in "[aL \n\r]{0,5}", output in "[aL \n\r]{0,5}") {
            let [answer, output] = [answer, output].map(|text| text.replace('L', &"a".repeat(PIECE)));
            let lines = |text: &str| text.trim_end().split('\n').map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>();
            prop_assert_eq!(accepts(Compare::Lines, &answer, &output), lines(&answer) == lines(&output));
            prop_assert_eq!(accepts(Compare::Tokens, &answer, &output), answer.split_whitespace().eq(output.split_whitespace()));
        }
    }
}
