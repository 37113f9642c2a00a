//! Showing and keeping a `Report`.

pub mod findings;
pub mod history;
pub mod style;
pub mod terminal;
