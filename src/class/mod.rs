//! Whose each file is, which problem it is for, and each student's total.
//!
//! `gathering` lists the files, `layout` reads their paths, `roster` settles who is who, and
//! `sorting` gives each file its fate. `finding` does that for one problem, and `contest` for all.

mod catalogue;
pub mod contest;
mod copies;
mod downloads;
mod finding;
mod flat_names;
mod gathering;
mod gradebook;
mod inside;
mod label;
mod layout;
mod parts;
mod pattern;
mod reasons;
mod roster;
mod sorting;
pub mod stored;
mod words;

pub use copies::copies_in;
pub use finding::{Found, find};
pub use gradebook::{Class, ClassProblem, Student};
pub use pattern::Pattern;
