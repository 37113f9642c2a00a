//! Finding out, by trying it, which convention a checker program follows.

use super::OutputChecker;
use crate::grade::judged::{Case, CheckResult};
use crate::problem::{Checker, Helper};
use crate::protocol::{self, Protocol};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::text::shown;
use anyhow::Result;
use std::io::Read;

/// Any program that exits with 0 accepts by testlib's convention, so that one is tried last.
const CONVENTIONS: [Protocol; 4] = [
    protocol::cms::PROTOCOL,
    protocol::kattis::PROTOCOL,
    protocol::tcframe::PROTOCOL,
    protocol::testlib::PROTOCOL,
];
const GARBAGE: &str = "%garbage% -- not an answer\n";
/// An uncaught error exits with 1, as a rejection does by testlib's convention.
const SIGNS_OF_A_CRASH: [&str; 2] = ["Traceback (most recent call last)", "Exception in thread"];
const MAX_ANSWER_BYTES: u64 = 1 << 20;

/// An answer in its own shape, with `step` added to each number and each other word changed.
fn altered(answer: &str, step: i64) -> String {
    let word = |word: &str| match (word.parse::<i64>(), word.parse::<f64>()) {
        (Ok(number), _) => number.saturating_add(step).to_string(),
        (_, Ok(number)) => (number + step as f64).to_string(),
        _ => format!("x{word}"),
    };
    answer
        .lines()
        .map(|line| Vec::from_iter(line.split_whitespace().map(word)).join(" ") + "\n")
        .collect()
}

fn is_refusal(ruling: &CheckResult) -> bool {
    let has_crashed = SIGNS_OF_A_CRASH
        .iter()
        .any(|sign| ruling.message.contains(sign));
    ruling.verdict == Verdict::Wa && (!has_crashed || ruling.message.contains("AssertionError"))
}

impl OutputChecker<'_> {
    /// The first convention by which it accepts a test's answer, and refuses a wrong output.
    pub fn detect_protocol(&self, case: Case) -> Result<Option<Protocol>> {
        let Checker::Program(helper) = self.checker else {
            return Ok(None);
        };
        if let Some(known) = self.detected.get() {
            return Ok(*known);
        }
        let (case, mut answer) = (
            Case {
                feedback: None,
                ..case
            },
            Vec::new(),
        );
        case.answer
            .open()?
            .take(MAX_ANSWER_BYTES)
            .read_to_end(&mut answer)?;
        let answer = String::from_utf8_lossy(&answer);
        let wrong = [
            altered(&answer, 1),
            altered(&answer, 1_000_003),
            GARBAGE.into(),
        ];
        let others = CONVENTIONS
            .into_iter()
            .filter(|other| *other != helper.protocol);
        for protocol in [helper.protocol].into_iter().chain(others) {
            let helper = &Helper {
                protocol,
                ..helper.clone()
            };
            let ruling = self.run_checker(helper, case, &case.answer.open()?)?;
            if ruling.has_hung {
                break;
            }
            for output in wrong.iter().filter(|_| ruling.verdict == Verdict::Ac) {
                let output = MemoryFile::new(output.as_bytes())?;
                if is_refusal(&self.run_checker(helper, case, &output.hashed.open()?)?) {
                    return Ok(*self.detected.get_or_init(|| Some(protocol)));
                }
            }
        }
        Ok(*self.detected.get_or_init(|| None))
    }

    /// Says what to change, if it follows another convention than the problem names.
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
