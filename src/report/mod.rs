//! Showing and keeping a `Report`.

pub mod history;
pub mod style;
pub mod terminal;
