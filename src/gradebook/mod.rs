//! Each student's total, from a class's folder or from stored results.

pub mod contest;
pub mod stored;
mod totals;

pub use totals::{Class, ClassProblem, Student};
