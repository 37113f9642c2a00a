//! Drawing results: as terminal text, CSV or a web page. It stores nothing.

pub mod compact;
pub mod failure;
pub mod files;
pub mod findings;
pub mod gradebook;
mod heading;
pub mod html;
pub mod overview;
mod scoreboard;
pub mod spreadsheet;
pub mod style;
pub mod terminal;
