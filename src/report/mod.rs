//! Drawing results: as terminal text, CSV or a web page. It stores nothing.

pub mod compact;
pub mod failure;
pub mod findings;
mod heading;
pub mod html;
pub mod overview;
mod scoreboard;
pub mod spreadsheet;
pub mod style;
pub mod terminal;
