//! Whose each file is, which problem it is for, and each student's total.
//!
//! `gathering` lists the files, `layout` reads their paths, `roster` settles who is who, and
//! `sorting` gives each file its fate. `finding` does that for one problem, and `contest` for all.

pub mod catalogue;

pub mod copies;
pub mod downloads;
mod finding;
mod flat_names;
pub mod gathering;

mod inside;
pub mod label;
pub mod layout;
pub mod ownership;
mod parts;
mod pattern;
mod reasons;
pub mod roster;
mod solution;
pub mod sorting;

pub mod words;

pub use copies::copies_in;
pub use finding::{FoundSolutions, find};

pub use pattern::Pattern;
pub use solution::{ClassFile, Solution, is_output};
