//! Finding out, by trying it, which convention a checker program follows.

use super::Checking;
use crate::grade::judged::Case;
use crate::problem::{Checker, Helper};
use crate::protocol::{self, Protocol};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::text::shown;
use anyhow::Result;

/// Any program that exits with 0 accepts by testlib's convention, so that one is tried last.
const CONVENTIONS: [Protocol; 4] = [
    protocol::cms::PROTOCOL,
    protocol::kattis::PROTOCOL,
    protocol::tcframe::PROTOCOL,
    protocol::testlib::PROTOCOL,
];
const NO_ANSWER: &[u8] = b"%garbage% -- not an answer\n";

impl Checking<'_> {
    /// The first convention by which it accepts a test's answer, and not garbage.
    pub fn convention(&self, case: Case) -> Result<Option<Protocol>> {
        let Checker::Program(helper) = self.checker else {
            return Ok(None);
        };
        if let Some(known) = self.convention.get() {
            return Ok(*known);
        }
        let (garbage, case) = (
            MemoryFile::new(NO_ANSWER)?,
            Case {
                feedback: None,
                ..case
            },
        );
        let others = CONVENTIONS
            .into_iter()
            .filter(|other| *other != helper.protocol);
        let mut found = None;
        for protocol in [helper.protocol].into_iter().chain(others) {
            let helper = &Helper {
                protocol,
                ..helper.clone()
            };
            let ruling = self.run_checker(helper, case, &case.answer.open()?)?;
            if ruling.has_hung {
                break;
            } else if ruling.verdict == Verdict::Ac
                && !self
                    .run_checker(helper, case, &garbage.hashed.open()?)?
                    .verdict
                    .is_accepted()
            {
                found = Some(protocol);
                break;
            }
        }
        Ok(*self.convention.get_or_init(|| found))
    }

    /// Says what to change, if it follows another convention than the problem names.
    pub fn miscalled(&self, case: Case) -> Result<Option<String>> {
        let (Checker::Program(helper), Some(own)) = (self.checker, self.convention(case)?) else {
            return Ok(None);
        };
        let (name, given) = (own.name, helper.protocol.name);
        Ok((name != given).then(|| {
            format!(
                "{} is a {name} checker, but is called as a {given} one; put `protocol = \"{name}\"` \
                 under [checker] in problem.toml",
                shown(&helper.path)
            )
        }))
    }
}
