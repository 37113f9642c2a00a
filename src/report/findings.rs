//! The results of `judge check` for the terminal.

use super::style::{BAD, BOLD, Cell, DIM, GOOD, MIXED, PLAIN, Page, heading, paint};
use crate::audit::{Findings, Severity};
use crate::mutants::{Hole, MutantCounts, MutationReport};
use crate::text::{counted, listed};

const LABEL_WIDTH: usize = 9;
const INPUT_LINES: usize = 20;

pub fn findings(page: &mut Page, findings: &Findings) {
    for finding in &findings.0 {
        let (label, style) = match finding.severity {
            Severity::Ok => ("ok", GOOD),
            Severity::Warning => ("warning", MIXED.bold()),
            Severity::Fault => ("fault", BAD.bold()),
        };
        let mut text = Page::default();
        text.text(LABEL_WIDTH, PLAIN, &finding.message);
        text.text(LABEL_WIDTH, DIM, &finding.fix);
        page.0 += &(paint(style, label) + text.0.get(label.len()..).unwrap_or("\n"));
    }
}

pub fn mutants(page: &mut Page, study: &MutationReport) {
    study.holes.iter().for_each(|each| hole(page, each));
    let row = |tally: &MutantCounts| {
        let holes = Cell(
            tally.with_holes.to_string(),
            if tally.with_holes > 0 { BAD } else { GOOD },
        );
        vec![
            tally.path.as_str().into(),
            (tally.caught + tally.unproven + tally.with_holes).into(),
            tally.caught.into(),
            tally.unproven.into(),
            holes,
        ]
    };
    page.blank();
    page.table(
        "wrrrr",
        &[heading(&[
            "Mutants of",
            "Compile",
            "Caught",
            "Unproven",
            "With holes",
        ])]
        .into_iter()
        .chain(study.solutions.iter().map(row))
        .collect::<Vec<_>>(),
    );
    page.blank();
    page.text(
        0,
        DIM,
        format!(
            "Unproven mutants pass every test, and were not wrong on up to {} new inputs either; \
             they may be right.",
            study.inputs
        ),
    );
    if study.inferred {
        page.text(0, MIXED, "New inputs follow a description that is a guess from the tests; `judge describe` shows it.");
    }
}

fn hole(page: &mut Page, hole: &Hole) {
    page.blank();
    page.text(
        0,
        BAD.bold(),
        format!(
            "Hole in subtask{} {}",
            if hole.subtasks.len() > 1 { "s" } else { "" },
            listed(&hole.subtasks)
        ),
    );
    page.text(
        2,
        BOLD,
        format!("{}:{} ({})", hole.path, hole.line, hole.kind),
    );
    hole.diff
        .lines()
        .for_each(|line| page.text(4, super::style::of_change(line), line));
    let first_line = |text: &str| crate::text::clipped(text.trim(), 24);
    page.text(
        2,
        PLAIN,
        format!(
            "passes, but gets {} on this input (expected `{}`, got `{}`):",
            hole.verdict,
            first_line(&hole.expected),
            first_line(&hole.got)
        ),
    );
    if hole.guessed {
        page.text(
            2,
            MIXED,
            "(It is valid only by a guess. Check it against the statement.)",
        );
    }
    hole.input
        .lines()
        .take(INPUT_LINES)
        .for_each(|line| page.block(4, PLAIN, line));
    if let Some(more @ 1..) = hole.input.lines().count().checked_sub(INPUT_LINES) {
        page.text(
            4,
            DIM,
            format!("… {}; --json has them", counted(more, "more line")),
        );
    }
}
