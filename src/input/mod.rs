//! The input description: parsing or inferring it, and validating, sampling and shrinking inputs by
//! it.
//!
//! Nothing here starts a process or opens a file.

mod draw;
pub mod infer;
mod language;
mod shape;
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
pub use shrink::text::shrink_text;
pub use shrink::trial::{CandidateResult, CandidateTester};
pub use standalone::as_cpp;
pub use validate::{Space, Violation};
pub use vary::varied;
