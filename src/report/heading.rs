//! What stands above a report in the terminal.

use super::style::{DIM, MIXED, Page};
use crate::grade::{Report, RunOption};

pub fn title(report: &Report) -> &str {
    if report.title.is_empty() {
        &report.problem
    } else {
        &report.title
    }
}

pub fn remarks(page: &mut Page, report: &Report) {
    report
        .notes
        .iter()
        .for_each(|note| page.text(0, MIXED, note));
    for caveat in report.all_caveats() {
        page.text(0, MIXED, format!("Note: {caveat}"));
    }
    if report.scale.lower_is_better {
        page.text(0, DIM, "A lower score is better.");
    }
    if report
        .sandbox
        .is_some_and(|sandbox| !sandbox.landlock || !sandbox.seccomp)
    {
        page.text(0, MIXED, "Note: graded without the full sandbox.");
    }
    if report.selection.contains(&RunOption::Debug) {
        page.text(
            0,
            MIXED,
            "Note: built with debug checks and run under wider limits.",
        );
    }
}
