//! Drawing results: as terminal text, CSV or a web page. It stores nothing.

pub mod calibrate;
pub mod compact;
pub mod describe;
pub mod export;
pub mod failure;
pub mod files;
pub mod findings;
pub mod generate;
pub mod gradebook;
mod heading;
pub mod html;
pub mod import;

mod scoreboard;
pub mod spreadsheet;
pub mod stored;
pub mod stress;
pub mod style;
pub mod terminal;
pub mod trying;
pub mod validate;
