//! Parsing the lines and constraints of a description. docs/input-description.md gives the
//! language.
//!
//! `tokens` splits the text. `lines` and `items` parse the layout, which declares the variables.
//! `expressions` and `functions` parse constraints over those. All share the `Parser` of `parser`,
//! and build the types of `ast`, which is the place to start.

pub mod ast;
mod expressions;
mod functions;
mod items;
mod lines;
pub mod parser;
pub mod tokens;

use ast::Constraint;
use tokens::SyntaxError;

/// The layout of an input: its lines, and the variables on them.
#[derive(Debug, Default)]
pub struct Description {
    pub(super) variables: Vec<ast::Variable>,
    pub(super) lines: Vec<ast::Line>,
    pub(super) cases: Option<ast::Cases>,
}

impl Description {
    /// Parses all entries of `lines`. None if one has an error.
    pub(super) fn from_lines(lines: &[String]) -> Option<Description> {
        let mut description = Description::default();
        let is_parsed = lines.iter().all(|line| description.add_line(line).is_ok());
        is_parsed.then_some(description)
    }

    /// Parses a constraint on these variables.
    pub fn constraint(&self, text: &str) -> Result<Constraint, SyntaxError> {
        parser::Parser::new(text, &self.variables)?.constraint()
    }

    /// The dimension along which a variable runs within one line, as `0..N` does in `A[0..N]`.
    pub(super) fn across(&self, var: ast::VarId) -> Option<&ast::Dimension> {
        let variable = &self.variables[var];
        variable.dimensions.get(usize::from(variable.is_repeated))
    }

    /// Splits the lines into the head, which comes before any cases, and those of one case.
    pub(super) fn sections(&self) -> (&[ast::Line], &[ast::Line]) {
        let first = self.cases.as_ref().map(|cases| cases.first_line);
        self.lines.split_at(first.unwrap_or(self.lines.len()))
    }
}
