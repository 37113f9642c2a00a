//! Validating an input: reading it by its description, and checking constraints on it.
//!
//! 1. `read` turns the text into `Data`, and `write` turns that back. `positions` locates its
//!    cells.
//! 2. `eval` computes expressions on the data, with `tuples` and `graphs` for properties of arrays.
//! 3. `check` evaluates a constraint, and words the `Violation`.
//!
//! Start at `Space::admit`. `templates/export/validator.cpp` mirrors this folder, and must agree
//! with it.

mod check;
pub mod data;
pub mod eval;
pub mod graphs;
mod positions;
pub mod read;
mod tuples;
pub mod value;
mod write;

use super::language::Description;
use super::language::ast::{Constraint, Level};
use data::Data;
use serde::{Deserialize, Serialize};

/// Why an input is not valid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Violation {
    pub line: Option<usize>,
    pub message: String,
}

impl std::fmt::Display for Violation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// The inputs that have a layout and meet some constraints: those of a problem, or of one subtask.
pub struct Space<'a> {
    pub description: &'a Description,
    pub constraints: Vec<&'a Constraint>,
}

impl<'a> Space<'a> {
    /// Validates an input, and returns its values.
    pub fn admit(&self, text: &[u8]) -> Result<Data, Violation> {
        let mut data = self.description.empty_data();
        let description = self.description;
        if let Err(violation) = description.read(text, &mut data) {
            // A count that is out of bounds upsets the layout after it, and is the better thing to
            // report.
            self.constraints
                .iter()
                .filter(|constraint| constraint.is_decided_by(description, &data))
                .try_for_each(|constraint| constraint.check_here(description, &data))?;
            return Err(violation);
        }
        self.check(Level::Head, &data)?;
        data.each_case(|case| self.check(Level::EachCase, case))?;
        self.check(Level::AllCases, &data).map(|()| data)
    }

    pub(super) fn constraints_at(&self, level: Level) -> impl Iterator<Item = &'a Constraint> {
        let all = self.constraints.iter().copied();
        all.filter(move |constraint| constraint.level == level)
    }

    /// Checks the constraints of one level on the columns of `data`.
    pub(super) fn check(&self, level: Level, data: &Data) -> Result<(), Violation> {
        self.constraints_at(level)
            .try_for_each(|constraint| constraint.check_here(self.description, data))
    }
}
