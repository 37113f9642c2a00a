//! The language of descriptions: from the text of lines and constraints to their parsed form.

pub mod ast;
mod expressions;
mod functions;
mod items;
mod lines;
pub mod parse;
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

    pub fn constraint(&self, text: &str) -> Result<Constraint, SyntaxError> {
        parse::Parser::new(text, &self.variables)?.constraint()
    }

    /// The dimension along which a variable runs within one line.
    pub(super) fn across(&self, var: ast::VarId) -> Option<&ast::Dimension> {
        let variable = &self.variables[var];
        variable.dimensions.get(usize::from(variable.is_repeated))
    }

    /// The lines before the cases, and those of one case.
    pub(super) fn sections(&self) -> (&[ast::Line], &[ast::Line]) {
        let first = self.cases.as_ref().map(|cases| cases.first_line);
        self.lines.split_at(first.unwrap_or(self.lines.len()))
    }
}
