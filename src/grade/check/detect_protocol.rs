//! Finding out, by trying it, which protocol a checker program follows.

use super::OutputChecker;
use crate::grade::judged::{Case, CheckResult};
use crate::problem::{Checker, Helper};
use crate::protocol::{self, Protocol};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::text::shown;
use anyhow::Result;
use std::io::Read;

/// The order in which protocols are tried. Any program that exits with 0 accepts by testlib's, so
/// that one comes last.
fn in_order() -> Vec<Protocol> {
    let mut all = protocol::ALL.to_vec();
    all.sort_by_key(|protocol| *protocol == protocol::testlib::PROTOCOL);
    all
}

const GARBAGE: &str = "%garbage% -- not an answer\n";
/// What an uncaught error prints. It exits with 1, as a rejection does by testlib's protocol.
const SIGNS_OF_A_CRASH: [&str; 2] = ["Traceback (most recent call last)", "Exception in thread"];
const OPPOSITES: [&str; 6] = ["YES", "NO", "Yes", "No", "yes", "no"];
const MAX_ANSWER_BYTES: u64 = 1 << 20;

/// Makes a wrong output in the shape of `answer`: `step` is added to each number, yes and no swap,
/// and each other word is changed.
fn altered(answer: &str, step: i64) -> String {
    let word = |word: &str| match (word.parse::<i64>(), word.parse::<f64>()) {
        (Ok(number), _) => number.saturating_add(step).to_string(),
        (_, Ok(number)) => (number + step as f64).to_string(),
        _ => match OPPOSITES.iter().position(|known| *known == word) {
            Some(at) => OPPOSITES[at ^ 1].into(),
            None => format!("x{word}"),
        },
    };
    answer
        .lines()
        .map(|line| Vec::from_iter(line.split_whitespace().map(word)).join(" ") + "\n")
        .collect()
}

fn is_rejection(check_result: &CheckResult) -> bool {
    let has_crashed = SIGNS_OF_A_CRASH
        .iter()
        .any(|sign| check_result.message.contains(sign));
    check_result.verdict == Verdict::Wa
        && (!has_crashed || check_result.message.contains("AssertionError"))
}

impl OutputChecker<'_> {
    /// Returns the first protocol by which the checker accepts a test's answer and rejects a wrong
    /// output.
    pub fn detect_protocol(&self, case: Case) -> Result<Option<Protocol>> {
        if let Some(known) = self.detected.get() {
            return Ok(*known);
        }
        let found = match self.checker {
            Checker::Program(helper) => self.try_protocols(
                helper,
                Case {
                    feedback: None,
                    ..case
                },
            )?,
            Checker::BuiltIn(_) => None,
        };
        Ok(*self.detected.get_or_init(|| found))
    }

    fn try_protocols(&self, helper: &Helper, case: Case) -> Result<Option<Protocol>> {
        let mut answer = Vec::new();
        case.answer
            .open()?
            .take(MAX_ANSWER_BYTES)
            .read_to_end(&mut answer)?;
        let answer = String::from_utf8_lossy(&answer);
        let mut wrong = vec![
            altered(&answer, 1),
            altered(&answer, -1),
            altered(&answer, 1_000_003),
            GARBAGE.into(),
        ];
        for protocol in in_order() {
            let helper = &Helper {
                protocol,
                ..helper.clone()
            };
            let on_answer = self.run_checker(helper, case, &case.answer.open()?)?;
            if on_answer.has_hung {
                break;
            } else if on_answer.verdict != Verdict::Ac {
                continue;
            }
            for output in &wrong {
                let output = MemoryFile::new(output.as_bytes())?;
                if is_rejection(&self.run_checker(helper, case, &output.hashed.open()?)?) {
                    return Ok(Some(protocol));
                }
            }
            // It spoke this protocol for the answer. If it now exits with 1 on garbage, that is a
            // crash, and no sign of a later protocol.
            wrong.truncate(3);
            // To a checker that prints an outcome, the altered answers may be garbage too. Taken
            // for testlib, it would accept each output for which it prints 0.
            if protocol == protocol::cms::PROTOCOL {
                break;
            }
        }
        Ok(None)
    }

    /// Says what to change in `problem.toml`, if the checker follows another protocol than it
    /// names.
    pub fn miscalled(&self, case: Case) -> Result<Option<String>> {
        let (Checker::Program(helper), Some(own)) = (self.checker, self.detect_protocol(case)?)
        else {
            return Ok(None);
        };
        let (name, given) = (own.name, helper.protocol.name);
        let on_answer = self.run_checker(
            helper,
            Case {
                feedback: None,
                ..case
            },
            &case.answer.open()?,
        )?;
        Ok(
            (name != given && on_answer.verdict != Verdict::Ac).then(|| {
                format!(
                    "{} is a {name} checker, but is called as a {given} one; put `protocol = \
                     \"{name}\"` under [checker] in problem.toml",
                    shown(&helper.path)
                )
            }),
        )
    }
}
