//! The result of `judge check` for the terminal.

use super::style::{BAD, BOLD, Cell, DIM, GOOD, MIXED, PLAIN, Page, heading, of_change, paint};
use crate::audit::Severity;
use crate::commands::check::Checked;
use crate::mutants::{Hole, MutationReport};
use crate::problem::Problem;
use crate::text::{clipped, counted, listed, shown};

const LABEL_WIDTH: usize = 9;
const MAX_INPUT_LINES: usize = 20;

pub fn page(problem: &Problem, result: &Checked) -> Page {
    let mut page = Page::default();
    page.text(0, BOLD, &problem.title);
    page.blank();
    for finding in &result.findings.0 {
        let (label, style) = match finding.severity {
            Severity::Ok => ("ok", GOOD),
            Severity::Warning => ("warning", MIXED.bold()),
            Severity::Defect => ("fault", BAD.bold()),
        };
        let mut text = Page::default();
        text.text(LABEL_WIDTH, PLAIN, &finding.message);
        text.text(LABEL_WIDTH, DIM, &finding.fix);
        page.0 += &(paint(style, label) + text.0.get(label.len()..).unwrap_or("\n"));
    }
    page.blank();
    let mut totals = vec![
        counted(result.findings.count(Severity::Defect), "fault"),
        counted(result.findings.count(Severity::Warning), "warning"),
    ];
    if let Some(report) = &result.mutants {
        mutants(&mut page, report);
        totals.push(counted(report.holes.len(), "hole"));
    }
    if let Some(count) = result.recorded {
        let (count, file) = (
            counted(count, "changed result"),
            shown(&problem.document.path),
        );
        page.text(0, PLAIN, format!("Recorded {count} in {file}."));
    }
    let style = if result.clean { GOOD } else { BAD };
    page.text(0, style.bold(), totals.join(", "));
    page
}

fn mutants(page: &mut Page, report: &MutationReport) {
    report.holes.iter().for_each(|each| hole(page, each));
    let titles = ["Mutants of", "Compile", "Caught", "Unproven", "With holes"];
    let mut rows = vec![heading(&titles)];
    for counts in &report.solutions {
        let style = if counts.with_holes > 0 { BAD } else { GOOD };
        rows.push(vec![
            counts.path.as_str().into(),
            (counts.caught + counts.unproven + counts.with_holes).into(),
            counts.caught.into(),
            counts.unproven.into(),
            Cell(counts.with_holes.to_string(), style),
        ]);
    }
    page.table("wrrrr", &rows);
    page.blank();
    let legend = format!(
        "Unproven mutants pass every test, and were not wrong on up to {} new inputs either; they \
         may be right.",
        report.inputs
    );
    page.text(0, DIM, legend);
    if report.inferred {
        let note = "New inputs follow a guess from the tests; `judge describe` shows it.";
        page.text(0, MIXED, note);
    }
    page.blank();
    if !report.added.is_empty() {
        let line = format!(
            "Added {} to close the holes: {}. Each shows a kind of case that the generators lack.",
            counted(report.added.len(), "test"),
            listed(&report.added)
        );
        page.text(0, PLAIN, line);
    } else if !report.holes.is_empty() {
        let advice = "Teach the generators such cases, or add these inputs with --fix.";
        page.text(0, PLAIN, advice);
    }
}

fn hole(page: &mut Page, hole: &Hole) {
    let plural = if hole.subtasks.len() > 1 { "s" } else { "" };
    let title = format!("Hole in subtask{plural} {}", listed(&hole.subtasks));
    page.text(0, BAD.bold(), title);
    let place = format!("{}:{} ({})", hole.path, hole.line, hole.kind);
    page.text(2, BOLD, place);
    for line in hole.diff.lines() {
        page.text(4, of_change(line), line);
    }
    let [expected, got] = [&hole.expected, &hole.got].map(|text| clipped(text.trim(), 24));
    let failure = format!(
        "passes, but gets {} on this input (expected `{expected}`, got `{got}`):",
        hole.verdict
    );
    page.text(2, PLAIN, failure);
    let mut lines = hole.input.lines();
    for line in lines.by_ref().take(MAX_INPUT_LINES) {
        page.block(4, PLAIN, line);
    }
    if let more @ 1.. = lines.count() {
        let more = counted(more, "more line");
        page.text(4, DIM, format!("… {more}; --json has them"));
    }
    if hole.guessed {
        let note = "It is valid only by a guess. Check it against the statement.";
        page.text(2, MIXED, note);
    }
    page.blank();
}
