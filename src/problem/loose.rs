//! A problem for a folder that has no `problem.toml`, from the samples in it.

use super::{Checker, Compare, FILE_NAME, LooseTest, Problem};
use crate::text::{self, Document, first_listed, shown};
use anyhow::Result;
use std::path::Path;

const SECONDS: u32 = 2;
const MEBIBYTES: u32 = 1024;
const NAMES_SHOWN: usize = 3;

pub fn has_decimals(answer: &str) -> bool {
    answer
        .split_whitespace()
        .any(|word| word.contains('.') && word.parse::<f64>().is_ok())
}

/// The first few of these inputs, for a message.
pub fn inputs_in_words<'a>(tests: impl IntoIterator<Item = &'a LooseTest>) -> String {
    let names = Vec::from_iter(tests.into_iter().map(|test| shown(&test.input)));
    if names.is_empty() {
        "none".into()
    } else {
        first_listed(&names, NAMES_SHOWN)
    }
}

impl Problem {
    /// Makes a problem with default limits from `tests`. `folder` is absolute.
    pub fn loose(folder: &Path, tests: Vec<LooseTest>) -> Result<Problem> {
        let mut answers = tests.iter().flat_map(|test| &test.answer).peekable();
        let checker = match (
            answers.peek().is_some(),
            answers.any(|answer| has_decimals(&text::decode(&text::start_of(answer)))),
        ) {
            (true, true) => "compare = \"floats\"\nexact_integers = true",
            (true, false) => "compare = \"tokens\"",
            // The answers may be whole numbers, which a relative tolerance would blur.
            (false, _) => "compare = \"floats\"\nabsolute_tolerance = 1e-6\nrelative_tolerance = 0",
        };
        let text = format!(
            "time_limit = {SECONDS}\nmemory_limit = {MEBIBYTES}\nonline_judge = \
             true\n[checker]\n{checker}\n[[subtask]]\npoints = 100\n"
        );
        Ok(Problem {
            loose_tests: Some(tests),
            ..Problem::from_document(Document {
                path: folder.join(FILE_NAME),
                text,
            })?
        })
    }

    /// Whether there is no `problem.toml`, and the tests are the samples beside a solution.
    pub fn is_loose(&self) -> bool {
        self.loose_tests.is_some()
    }

    /// Says what was assumed, if there is no `problem.toml`.
    pub fn loose_note(&self) -> Option<String> {
        Some(format!(
            "There is no problem.toml. Samples: {}. Limits: {} s and {} MiB. {}",
            inputs_in_words(self.loose_tests.as_ref()?),
            self.time_limit.as_secs_f64(),
            self.memory_limit.div_ceil(1 << 20),
            self.checker.in_words()
        ))
    }
}

impl Checker {
    pub fn in_words(&self) -> String {
        let rule = match self {
            Checker::BuiltIn(rule) => rule,
            Checker::Program(helper) => {
                return format!(
                    "Outputs are judged by {}, as a {} checker.",
                    shown(&helper.path),
                    helper.protocol.name
                );
            }
        };
        let how = match rule.compare {
            Compare::Lines => "line by line".into(),
            Compare::Exact => "byte by byte".into(),
            Compare::Tokens | Compare::Kattis => "word by word".into(),
            Compare::Floats => format!(
                "word by word, and {} within {:e}",
                if rule.exact_integers || rule.relative_tolerance == 0.0 {
                    "decimals"
                } else {
                    "numbers"
                },
                rule.absolute_tolerance
            ),
        };
        format!("Outputs are compared {how}.")
    }
}
