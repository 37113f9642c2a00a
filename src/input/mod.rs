//! The input description: the `[input]` table of `problem.toml`, and all that is done with it.
//!
//! - `language` parses its lines into a `Description`, and its conditions into `Constraint`s.
//! - `validate` reads an input by them. A `Space` is a description with some constraints.
//! - `analysis` works out what the constraints imply, for the next two.
//! - `draw` makes random valid inputs, and `shrink` makes a failing input smaller.
//! - `infer` guesses a description from tests, and `standalone` writes one as a C++ validator.
//!
//! Start at `language/ast.rs`, then `Space::admit`. Nothing here starts a process or opens a file.

mod analysis;
mod draw;
pub mod infer;
mod language;
mod shrink;
mod standalone;
#[cfg(test)]
mod tests;
mod validate;
mod vary;

pub use draw::{DrawParams, Sampler};
pub use language::Description;
pub use language::ast::Constraint;
pub use language::tokens::SyntaxError;
pub use shrink::Effort;
pub use shrink::tester::{CandidateResult, CandidateTester};
pub use shrink::text::shrink_text;
pub use standalone::as_cpp;
pub use validate::{Space, Violation};
pub use vary::varied;
