//! How checkers and interactors are called, and how what they report is read.

use super::results::Verdict;
use crate::build::Program;
use crate::problem::{Helper, Protocol};
use crate::sandbox::{Ending, Limits, Outcome, Slot};
use crate::text::{self, printable, shown};
use std::fs::File;
use std::io::Read;

/// The paths by which a helper opens its descriptors 3, 4 and 5.
pub const INPUT: &str = "/dev/fd/3";
pub const ANSWER: &str = "/dev/fd/4";
pub const OUTPUT: &str = "/dev/fd/5";
/// A Kattis validator leaves its messages in its scratch folder.
pub const FEEDBACK_FOLDER: &str = "./";
const LONGEST_MESSAGE: u64 = 2000;

/// What a checker or an interactor made of an output.
#[derive(Clone, Debug)]
pub struct Ruling {
    pub verdict: Verdict,
    pub outcome: f64,
    pub message: String,
}

impl Ruling {
    pub fn scored(outcome: f64, message: impl Into<String>) -> Ruling {
        let verdict = [Verdict::Wa, Verdict::Pa, Verdict::Ac][usize::from(outcome > 0.0) + usize::from(outcome >= 1.0)];
        Ruling { verdict, outcome, message: message.into() }
    }

    pub fn failed(verdict: Verdict, message: impl Into<String>) -> Ruling {
        Ruling { verdict, outcome: 0.0, message: message.into() }
    }
}

pub fn checker_arguments(protocol: Protocol) -> [&'static str; 3] {
    match protocol {
        Protocol::Cms => [INPUT, ANSWER, OUTPUT],
        Protocol::Testlib => [INPUT, OUTPUT, ANSWER],
        Protocol::Kattis => [INPUT, ANSWER, FEEDBACK_FOLDER],
    }
}

/// A helper that has ended, with all that it left.
pub struct Finished<'a> {
    pub helper: &'a Helper,
    pub program: &'a Program,
    pub outcome: &'a Outcome,
    pub limits: &'a Limits,
    pub slot: &'a Slot<'a>,
    pub stdout: Option<File>,
    /// Whether an outcome above 1 means something, as it does under a threshold.
    pub is_unbounded: bool,
}

fn start_of(file: Option<impl Read>) -> Option<String> {
    let mut bytes = Vec::new();
    file?.take(LONGEST_MESSAGE).read_to_end(&mut bytes).ok()?;
    Some(printable(bytes).trim().to_owned())
}

impl Finished<'_> {
    pub fn ruling(mut self) -> Ruling {
        let stderr = start_of(Some(&self.outcome.stderr[..])).unwrap_or_default();
        let read = match (self.helper.protocol, self.outcome.ending) {
            (Protocol::Cms, Ending::Exited(0)) => cms(&start_of(self.stdout.take()).unwrap_or_default(), &stderr),
            (Protocol::Testlib, Ending::Exited(code)) => self.testlib(code),
            (Protocol::Kattis, Ending::Exited(code @ (42 | 43))) => self.kattis(code == 42, stderr),
            _ => Err(self.program.failure(self.outcome, self.limits)),
        };
        let fault = match read {
            Ok((outcome, message))
                if outcome >= 0.0 && (outcome <= 1.0 + 1e-9 || self.is_unbounded && outcome.is_finite()) =>
            {
                return Ruling::scored(outcome, message);
            }
            Ok((outcome, _)) => format!("gave the outcome {outcome}, which is not from 0 to 1"),
            Err(fault) => fault,
        };
        Ruling::failed(Verdict::Je, format!("{} {fault}", shown(&self.helper.path)))
    }

    fn testlib(&self, code: i32) -> Result<(f64, String), String> {
        // Its verdict comes last, after whatever else the program has printed there.
        let stderr = printable(&self.outcome.stderr);
        let number_after = |mark: &str| {
            let rest = stderr.lines().rev().find_map(|line| line.strip_prefix(mark))?;
            rest.split([' ', ')']).next()?.parse::<f64>().ok()
        };
        // `_pc(n)` exits with n, or with n + 50 in some builds. A quoted output cannot pass for that.
        let partial = number_after("partially correct (")
            .filter(|&n| [n, n + 50.0].iter().any(|exit| exit % 256.0 == f64::from(code)));
        let full_score = self.helper.full_score;
        let outcome = match (code, partial, number_after("points ")) {
            (_, Some(part), _) => part / if full_score == 1.0 { 100.0 } else { full_score },
            (0, ..) => 1.0,
            // Wrong answer, presentation error, extra output, and an early end of file.
            (1 | 2 | 4 | 8, ..) => 0.0,
            (7, _, Some(points)) => points / full_score,
            _ => return Err(self.program.failure(self.outcome, self.limits)),
        };
        let end = self.outcome.stderr.len().saturating_sub(LONGEST_MESSAGE as usize);
        Ok((outcome, start_of(Some(&self.outcome.stderr[end..])).unwrap_or_default()))
    }

    fn kattis(&self, accepted: bool, stderr: String) -> Result<(f64, String), String> {
        let left = |name| start_of(self.slot.left_file(name));
        let number = |text: String| {
            text.parse::<f64>()
                .map_err(|_| format!("wrote the score `{}`, which is not a number", text::clipped(text, 30)))
        };
        let outcome = match (left("score_multiplier.txt"), left("score.txt")) {
            _ if !accepted => 0.0,
            (Some(multiplier), _) => number(multiplier)?,
            (None, Some(score)) => number(score)? / self.helper.full_score,
            (None, None) => 1.0,
        };
        Ok((outcome, left("judgemessage.txt").or_else(|| left("teammessage.txt")).unwrap_or(stderr)))
    }
}

fn cms(stdout: &str, stderr: &str) -> Result<(f64, String), String> {
    let first = stdout.lines().next().unwrap_or("").trim();
    let outcome = first.parse().map_err(|_| {
        format!("printed `{}`, not an outcome from 0 to 1; is its `protocol` right?", text::clipped(first, 30))
    })?;
    let message = match stderr.lines().next().unwrap_or("").trim() {
        "translate:success" => "output is correct",
        "translate:partial" => "output is partially correct",
        "translate:wrong" => "output is not correct",
        other => other,
    };
    Ok((outcome, message.to_owned()))
}
