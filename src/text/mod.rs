//! Users' text and files: decoding them, showing them safely, and pointing at errors in them.
//!
//! `encoding` reads text as editors save it, `document` reads a TOML file, `paths` names files, and
//! `words` puts text into messages.

mod document;
mod encoding;
mod paths;
mod words;

pub use document::{Document, Key};
pub use encoding::*;
pub use paths::*;
pub use words::*;
