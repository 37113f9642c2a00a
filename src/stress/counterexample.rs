//! Running a solution on one input, and the counterexample that a failure gives.

use crate::grade::{BuiltSolution, Case, TestResult, TestRunner};
use crate::sandbox::{MemoryFile, Stopper};
use crate::scoring::Verdict;
use anyhow::{Result, bail};
use std::fmt;
use std::io::{Read, Seek};

/// Up to this size an input is quick to run, and to shrink step by step.
pub const SMALL_BYTES: usize = 4096;
const MAX_OUTPUT_BYTES: u64 = 1 << 20;

/// Measures how much a person must read in an input: 1 for a number, and 1 for each other letter.
pub fn weight(input: &[u8]) -> usize {
    let is_number = |word: &[u8]| {
        word.len() <= 20 && word.iter().all(|c| c.is_ascii_digit() || b"-.".contains(c))
    };
    let mut words = input.split(u8::is_ascii_whitespace).peekable();
    // A grader's secret first word counts as 1, since nobody reads it.
    let secret = words.next_if(|word| {
        word.iter().any(u8::is_ascii_digit)
            && word.iter().any(u8::is_ascii_alphabetic)
            && word.len() + 1 < input.len()
    });
    let weights = words.map(|word| match is_number(word) {
        true => word.len().min(1),
        false => word.len(),
    });
    weights.sum::<usize>() + usize::from(secret.is_some())
}

/// An input on which a solution fails, with the right answer and the solution's output.
#[derive(Clone)]
pub struct Counterexample {
    pub input: Vec<u8>,
    pub expected: Vec<u8>,
    pub got: Vec<u8>,
    pub result: TestResult,
    pub checker_args: Vec<String>,
}

impl Counterexample {
    /// Whether both have the same verdict, and for a crash the same signal or exit code.
    pub fn fails_like(&self, other: &Counterexample) -> bool {
        let [one, other] = [&self.result, &other.result].map(|result| {
            let ending = result.message.lines().next().unwrap_or("");
            let crash = (result.verdict == Verdict::Re).then(|| ending.trim_end_matches(':'));
            (result.verdict, crash)
        });
        one == other
    }

    /// Whether the solution exceeded a limit. Each further run is then slow.
    pub fn exceeds_limit(&self) -> bool {
        [Verdict::Tle, Verdict::Mle, Verdict::Ole].contains(&self.result.verdict)
    }

    pub fn with_case<T>(&self, work: impl FnOnce(Case) -> Result<T>) -> Result<T> {
        with_case(&self.input, &self.expected, &self.checker_args, work)
    }
}

/// Puts an input and its answer in files, for as long as `work` takes.
pub fn with_case<T>(
    input: &[u8],
    answer: &[u8],
    checker_args: &[String],
    work: impl FnOnce(Case) -> Result<T>,
) -> Result<T> {
    let (input, answer) = (MemoryFile::new(input)?, MemoryFile::new(answer)?);
    work(Case::new(&input.hashed, &answer.hashed, checker_args))
}

/// The error that a JE becomes: the problem's checker or interactor failed.
#[derive(Debug)]
pub struct HelperFailed(String);

impl fmt::Display for HelperFailed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Judges a solution. Returns its CPU milliseconds if it passes or is stopped, else its failure.
pub fn try_case(
    runner: &TestRunner,
    solution: &BuiltSolution,
    case: Case,
    stopper: &Stopper,
) -> Result<Result<f64, Box<Counterexample>>> {
    let judged = runner.judge(solution, case, Some(stopper))?;
    if judged.result.verdict == Verdict::Je {
        bail!(HelperFailed(judged.result.message));
    } else if !judged.result.verdict.is_failure() {
        return Ok(Ok(judged.result.cpu_ms));
    }
    let mut got = Vec::new();
    if let Some(mut output) = judged.output {
        output.rewind()?;
        output.take(MAX_OUTPUT_BYTES).read_to_end(&mut got)?;
    }
    Ok(Err(Box::new(Counterexample {
        input: case.input.read()?,
        expected: case.answer.read()?,
        got,
        result: judged.result,
        checker_args: case.checker_args.to_vec(),
    })))
}
