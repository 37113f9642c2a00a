//! Why a test failed, for the terminal.

use super::style::{self, DIM, PLAIN, Page};
use crate::grade::{Difference, Failure, TestResult};
use crate::scoring::Verdict;
use crate::text::byte_size;
use similar::TextDiff;

/// A titled block in the explanation of a failure.
pub struct Section {
    pub title: &'static str,
    pub kind: Kind,
    pub text: String,
}

/// How a section's text is drawn, and cut when there is no room.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Lines that must keep their shape.
    Data,
    Picture,
    Diff,
    /// A log, whose last lines matter most.
    Log,
    Prose,
}

impl Section {
    pub fn draw(&self, page: &mut Page) {
        page.text(2, DIM, self.title);
        match self.kind {
            Kind::Data | Kind::Picture => page.block(4, PLAIN, &self.text),
            Kind::Diff => self
                .text
                .lines()
                .for_each(|line| page.block(4, style::of_change(line), line)),
            Kind::Log => page.verbatim(4, PLAIN, &self.text),
            Kind::Prose => page.text(4, PLAIN, &self.text),
        }
    }
}

/// Returns a test's message, without the standard error that follows a crash.
pub fn cause(test: &TestResult) -> String {
    test.message.replacen(
        &format!(":\n{}", test.stderr),
        "",
        usize::from(!test.stderr.is_empty()),
    )
}

/// Returns the verdict and its cause, as one sentence.
pub fn summary(test: &TestResult) -> String {
    let outcome = match test.verdict {
        Verdict::Pa => format!(", outcome {}", crate::scoring::rounded(test.outcome, 4)),
        _ => String::new(),
    };
    let cause = cause(test);
    let colon = if cause.is_empty() { "" } else { ": " };
    format!(
        "{} ({}{outcome}){colon}{cause}",
        test.verdict,
        test.verdict.in_words()
    )
}

pub fn difference(test: &TestResult) -> Option<Section> {
    Some(Section {
        title: "Output (- expected, + got)",
        kind: Kind::Diff,
        text: diff_lines(test.difference.as_ref()?).join("\n"),
    })
}

pub fn stderr(test: &TestResult) -> Option<Section> {
    (!test.stderr.is_empty()).then(|| Section {
        title: "The end of standard error",
        kind: Kind::Log,
        text: test.stderr.clone(),
    })
}

/// Returns the sections that explain a failed test, in order.
pub fn sections(test: &TestResult, failure: &Failure) -> Vec<Section> {
    let too_large = || format!("{}, too large to show", byte_size(failure.input_bytes));
    let texts = [
        (
            "Input",
            Kind::Data,
            Some(failure.input.clone().unwrap_or_else(too_large)),
        ),
        ("Picture", Kind::Picture, failure.picture.clone()),
        ("Exchange", Kind::Log, failure.exchange.clone()),
        ("With debug checks", Kind::Prose, failure.debug.clone()),
    ];
    let own = texts.into_iter().filter_map(|(title, kind, text)| {
        Some(Section {
            title,
            kind,
            text: text?,
        })
    });
    // The debug checks already give the gist of standard error.
    let stderr = stderr(test).filter(|_| failure.debug.is_none());
    own.chain(difference(test)).chain(stderr).collect()
}

/// Draws why a test failed, and what to type next.
pub fn explanation(page: &mut Page, test: &TestResult, failure: &Failure) {
    page.text(2, PLAIN, summary(test));
    for section in sections(test, failure) {
        page.blank();
        section.draw(page);
    }
    page.blank();
    failure
        .commands
        .iter()
        .for_each(|(purpose, command)| page.command(purpose, command));
}

/// Returns a diff whose lines start with `-` for the answer, `+` for the output, or a space for
/// both.
pub fn diff_lines(difference: &Difference) -> Vec<String> {
    let [expected, got] = [&difference.expected, &difference.got].map(|text| {
        text.lines()
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    });
    let diff = TextDiff::from_lines(&expected, &got);
    let lines = diff
        .iter_all_changes()
        .map(|change| format!("{} {}", change.tag(), change.value().trim_end_matches('\n')));
    lines
        .chain(got.is_empty().then(|| "+ (nothing)".into()))
        .collect()
}
