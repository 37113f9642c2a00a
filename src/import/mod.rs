//! What every import shares, whatever the package's format.
//!
//! A format's reader fills a [`ProblemBuilder`], and uses `helpers`, `solutions`, `validators`,
//! `groups` and `recipes` to do so. Then [`verify`] runs the jury's programs, to find what the
//! package does not say and to try the result.

mod builder;
mod context;
mod cpp_standard;
mod detect;
pub mod expectations;
pub mod groups;
pub mod helpers;
mod limits;
pub mod manager;
mod problem_toml;
pub mod recipes;
pub mod solutions;
mod sources;
pub mod staging;
pub mod trial;
pub mod validators;
mod verify;

pub use builder::{Call, ONLY_SAMPLES, ProblemBuilder};
pub use context::{ImportContext, Request};
pub use sources::{included_by, is_header, is_python_2};
pub use verify::verify;
