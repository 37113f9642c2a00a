//! The result of `judge export` for the terminal.

use super::style::{BOLD, GOOD, PLAIN, Page, heading};
use crate::commands::export::Exported;
use crate::formats::Target;
use crate::text::{counted, file_name};

pub fn page(exported: &Exported, target: &Target) -> Page {
    let mut page = Page::default();
    if !exported.solutions.is_empty() {
        let mut rows = vec![heading(&["Solution", "Filed as"])];
        for filed in &exported.solutions {
            rows.push(vec![file_name(&filed.path).into(), (&filed.place).into()]);
        }
        page.table("ww", &rows);
        page.blank();
    }
    if !exported.notes.is_empty() {
        page.text(0, BOLD, "What differs from the problem");
    }
    for note in &exported.notes {
        page.text(2, PLAIN, note);
        page.blank();
    }
    match &exported.trial {
        Some(trial) => page.text(0, PLAIN, format!("Imported again: {trial}")),
        None => page.text(
            0,
            PLAIN,
            "It has no right solution to try the package with.",
        ),
    }
    let (path, format) = (&exported.path, target.in_words);
    let tests = counted(exported.tests, "test");
    page.text(0, GOOD, format!("Made {path}, {format} of {tests}."));
    page
}
