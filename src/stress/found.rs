//! An input on which a solution fails, and how large an input is.

use crate::grade::{Case, TestResult};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use anyhow::Result;

/// Up to this size an input is quick to run, and to shrink step by step.
pub const SMALL_BYTES: usize = 4096;

/// How much there is to read in an input: its numbers, and the letters of its other words.
pub fn weight(input: &[u8]) -> usize {
    let is_number = |word: &[u8]| {
        word.len() <= 20 && word.iter().all(|c| c.is_ascii_digit() || b"-.".contains(c))
    };
    let mut words = input.split(u8::is_ascii_whitespace).peekable();
    // A grader's secret is not there to be read.
    let secret = words.next_if(|word| {
        word.iter().any(u8::is_ascii_digit)
            && word.iter().any(u8::is_ascii_alphabetic)
            && word.len() + 1 < input.len()
    });
    words
        .map(|word| {
            if is_number(word) {
                word.len().min(1)
            } else {
                word.len()
            }
        })
        .sum::<usize>()
        + usize::from(secret.is_some())
}

/// An input on which a solution fails.
#[derive(Clone)]
pub struct Found {
    pub input: Vec<u8>,
    pub expected: Vec<u8>,
    pub got: Vec<u8>,
    pub result: TestResult,
    pub checker_args: Vec<String>,
}

impl Found {
    /// Whether both are the same verdict, and if a crash, the same kind.
    pub fn fails_like(&self, other: &Found) -> bool {
        let kind = |found: &Found| {
            (found.result.verdict == Verdict::Re).then(|| {
                found
                    .result
                    .message
                    .lines()
                    .next()
                    .unwrap_or("")
                    .trim_end_matches(':')
                    .to_owned()
            })
        };
        self.result.verdict == other.result.verdict && kind(self) == kind(other)
    }

    /// Whether each try at it takes a limit's worth of time or memory.
    pub fn is_costly(&self) -> bool {
        matches!(
            self.result.verdict,
            Verdict::Tle | Verdict::Mle | Verdict::Ole
        )
    }

    pub fn with_case<T>(&self, use_case: impl FnOnce(Case) -> Result<T>) -> Result<T> {
        let (input, answer) = (
            MemoryFile::new(&self.input)?,
            MemoryFile::new(&self.expected)?,
        );
        use_case(Case::new(&input.hashed, &answer.hashed, &self.checker_args))
    }
}
