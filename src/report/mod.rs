//! Showing and keeping a `Report`.

pub mod findings;
pub mod history;
pub mod html;
pub mod merge;
pub mod overview;
pub mod spreadsheet;
pub mod standing;
pub mod students;
pub mod style;
pub mod terminal;
