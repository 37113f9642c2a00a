//! Finding out, by trying it, which protocol a checker program follows.

use super::OutputChecker;
use crate::grade::judged::{Case, CheckResult};
use crate::problem::{Checker, Helper};
use crate::protocol::{self, HelperOutput, Protocol};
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

/// Reads a CMS outcome even from a checker that exits with an error after printing it.
const CMS_WITH_ANY_EXIT_CODE: Protocol = Protocol {
    read: |output| (protocol::cms::PROTOCOL.read)(&HelperOutput { code: 0, ..*output }),
    ..protocol::cms::PROTOCOL
};

/// Reads a testlib verdict, with the letters of standard output as its message.
const TESTLIB_WITH_WORDS: Protocol = Protocol {
    read: |output| {
        let mut verdict = (protocol::testlib::PROTOCOL.read)(output)?;
        verdict.message = output.stdout.matches(char::is_alphabetic).collect();
        Ok(verdict)
    },
    ..protocol::testlib::PROTOCOL
};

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

/// Makes an output with the words of each line of `answer` in reverse. A permutation stays one.
fn reversed(answer: &str) -> String {
    let line = |line: &str| Vec::from_iter(line.split_whitespace().rev()).join(" ") + "\n";
    answer.lines().map(line).collect()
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
        let mut wrong = [1, -1, 1_000_003]
            .map(|step| altered(&answer, step))
            .to_vec();
        wrong.extend([reversed(&answer), GARBAGE.into()]);
        let called_as = |protocol| Helper {
            protocol,
            ..helper.clone()
        };
        let rejects_one = |protocol, outputs: &[String]| -> Result<bool> {
            for output in outputs {
                let output = MemoryFile::new(output.as_bytes())?;
                if is_rejection(&self.run_checker(
                    &called_as(protocol),
                    case,
                    &output.hashed.open()?,
                )?) {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        for protocol in in_order() {
            let on_answer = self.run_checker(&called_as(protocol), case, &case.answer.open()?)?;
            if on_answer.has_hung {
                break;
            } else if on_answer.verdict.is_accepted() && rejects_one(protocol, &wrong)? {
                let is_mistaken = protocol == protocol::testlib::PROTOCOL
                    && self.prints_its_verdict(helper, case, &wrong)?;
                return Ok((!is_mistaken).then_some(protocol));
            } else if protocol == protocol::cms::PROTOCOL
                && on_answer.verdict != Verdict::Je
                && !rejects_one(CMS_WITH_ANY_EXIT_CODE, &wrong)?
            {
                // It printed an outcome for the answer, and a 0 for nothing. Taken for testlib, it
                // would accept each output for which it does print 0. So an exit code of 1 now
                // counts as a rejection only on a well-formed output, and else as a crash.
                if !answer
                    .split_whitespace()
                    .all(|word| word.parse::<f64>().is_ok() || OPPOSITES.contains(&word))
                {
                    break;
                }
                wrong.pop();
            }
        }
        Ok(None)
    }

    /// Whether a checker exits with 0 on a wrong output, but prints other words than for the answer.
    /// Its exit code is then no verdict, even if it crashes on some outputs.
    fn prints_its_verdict(&self, helper: &Helper, case: Case, wrong: &[String]) -> Result<bool> {
        let helper = &Helper {
            protocol: TESTLIB_WITH_WORDS,
            ..helper.clone()
        };
        let on_answer = self.run_checker(helper, case, &case.answer.open()?)?;
        for output in wrong {
            let output = MemoryFile::new(output.as_bytes())?;
            let result = self.run_checker(helper, case, &output.hashed.open()?)?;
            if result.verdict == Verdict::Ac && result.message != on_answer.message {
                return Ok(true);
            }
        }
        Ok(false)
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
