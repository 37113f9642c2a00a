//! Renders the result of `judge validate`.

use super::style::{BAD, DIM, GOOD, Page, paint};
use crate::commands::validate::Checked;
use crate::text::listed;

/// Gives each file one line, unwrapped, so that editors and grep can follow it. `can_place` is
/// whether the problem tells its subtasks apart.
pub fn render(files: &[Checked], can_place: bool) -> Page {
    let mut page = Page::default();
    for file in files {
        let (style, text) = match (&file.violation, &file.subtasks[..]) {
            (Some(violation), _) => (BAD, violation.to_string()),
            _ if !can_place => (GOOD, "valid".into()),
            (_, []) => (GOOD, "valid, but in no subtask".into()),
            (_, [only]) => (GOOD, format!("valid, in subtask {only}")),
            (_, several) => (GOOD, format!("valid, in subtasks {}", listed(several))),
        };
        page.0 += &(paint(style, format!("{}: {text}", file.path)) + "\n");
        for (id, cause) in &file.outside {
            page.text(2, DIM, format!("not in {id}: {cause}"));
        }
    }
    page
}
