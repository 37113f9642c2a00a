//! The input description: parsing it, and validating, sampling and shrinking inputs by it.
//!
//! Nothing here starts a process or opens a file.

mod aggregate;
mod ast;
mod bounds;
mod check;
mod cut;
mod data;
mod draw;
mod eval;
mod functions;
mod lines;
mod model;
mod parse;
mod repair;
mod sample;
#[cfg(test)]
mod search_tests;
mod shrink;
#[cfg(test)]
mod tests;
mod tokens;

pub use ast::Constraint;
pub use bounds::End;
pub use sample::Sampler;

pub use data::Data;
pub use tokens::SyntaxError;

use serde::{Deserialize, Serialize};

/// The layout of an input: its lines, and the variables on them.
#[derive(Debug, Default)]
pub struct Description {
    variables: Vec<ast::Variable>,
    lines: Vec<ast::Line>,
}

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

impl Description {
    pub fn constraint(&self, text: &str) -> Result<Constraint, SyntaxError> {
        parse::Parser::new(text, &self.variables)?.constraint()
    }
}

/// The inputs that have a layout and meet some constraints: those of a problem, or of one subtask.
pub struct Space<'a> {
    pub description: &'a Description,
    pub constraints: Vec<&'a Constraint>,
}

impl Space<'_> {
    /// Reads an input, if it is one of these.
    pub fn admit(&self, text: &[u8]) -> Result<Data, Violation> {
        let mut data = self.description.empty_data();
        let layout = self.description.read(text, &mut data);
        // A count that is out of bounds upsets the layout after it, and is the better thing to report.
        let decided = self
            .constraints
            .iter()
            .filter(|constraint| layout.is_ok() || constraint.is_decided_by(self.description, &data));
        decided.into_iter().try_for_each(|constraint| constraint.check(self.description, &data))?;
        layout.map(|()| data)
    }
}
