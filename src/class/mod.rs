//! Finding solutions in folders and archives: whose each file is, and which problem it is for.
//!
//! `gathering` lists the files, `layout` reads their paths, and `roster` decides which names are
//! one student. [`classify`] joins these steps, and `ownership` then says what each build may read.

pub mod catalogue;
mod classified;
mod classify;
mod contents;
pub mod copies;
pub mod downloads;
mod finding;
mod flat_names;
pub mod gathering;
pub mod label;
pub mod layout;
pub mod ownership;
mod parts;
mod pattern;
pub mod reasons;
pub mod roster;
mod solution;
pub mod words;

pub use classified::{Classified, Classifier};
pub use classify::{classify, parts_of};
pub use copies::copies_in;
pub use finding::{FoundSolutions, find};
pub use pattern::Pattern;
pub use solution::{ClassFile, Solution, is_output};
