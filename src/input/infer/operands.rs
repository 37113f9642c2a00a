//! The variables of an inferred layout, as conjectures name them.

use crate::input::Description;
use crate::input::language::ast::*;

/// A variable, with the text by which constraints refer to it.
pub struct Operand<'a> {
    pub var: VarId,
    pub variable: &'a Variable,
    /// Any one of its values, such as `N`, `A[i]` or `S[i]`.
    pub cell: String,
    /// The same as a number, which for a string is its length: `len(S[i])`.
    pub number: String,
    /// Whether the length of something depends on it.
    pub is_count: bool,
    pub counts_cases: bool,
}

impl Operand<'_> {
    pub fn name(&self) -> &str {
        &self.variable.name
    }

    pub fn is_single(&self) -> bool {
        self.variable.dimensions.is_empty()
    }

    pub fn is_integer(&self) -> bool {
        self.variable.kind == Kind::Integer
    }

    pub fn is_string(&self) -> bool {
        self.variable.kind == Kind::String
    }

    /// Whether it is an array of one dimension, and not an implied count.
    pub fn is_list(&self) -> bool {
        self.variable.dimensions.len() == 1 && !self.variable.is_implied
    }

    /// Whether it is a list with a value on every line, whatever the line's form.
    pub fn is_full_list(&self) -> bool {
        self.is_list() && self.variable.presence.is_none()
    }

    /// Whether it has `N - 1` values, as the edges or parents of a tree do.
    pub fn is_one_short(&self) -> bool {
        matches!(self.counter(), Some((_, -1)))
    }

    /// Whether its number is a length: it counts something, or it is a string.
    pub fn is_size(&self) -> bool {
        self.is_count || self.is_string()
    }

    /// Whether both are lists with a value for just the same indices.
    pub fn is_beside(&self, other: &Operand) -> bool {
        let tags = |operand: &Operand| Some(operand.variable.presence.as_ref()?.tags.clone());
        self.is_list()
            && other.is_list()
            && self.variable.dimensions[0].end == other.variable.dimensions[0].end
            && tags(self) == tags(other)
    }

    /// The variable that gives its length, and what is added to that.
    pub fn counter(&self) -> Option<(VarId, i64)> {
        self.variable.dimensions.first()?.counter()
    }
}

/// Makes an operand of each variable, except the tags of lines.
pub fn of(description: &Description) -> Vec<Operand<'_>> {
    let cases = description.cases.as_ref().map(|cases| &cases.count.end);
    let cases = cases.map(Expr::variables).unwrap_or_default();
    let variables = &description.variables;
    let dimensions = variables.iter().flat_map(|variable| &variable.dimensions);
    let counts = Vec::from_iter(dimensions.flat_map(|dimension| dimension.end.variables()));
    let tagged = description
        .lines
        .iter()
        .filter(|line| line.tags().next().is_some());
    let tags = Vec::from_iter(tagged.map(|line| line.items[0]));
    let operand = |var: VarId| {
        let variable = &variables[var];
        let subscripts = &"[i][j]"[..3 * variable.dimensions.len()];
        let cell = match variable.name.strip_suffix(')') {
            Some(start) => format!("{start}{subscripts})"),
            None => format!("{}{subscripts}", variable.name),
        };
        let number = match variable.kind {
            Kind::String => format!("len({cell})"),
            _ => cell.clone(),
        };
        Operand {
            var,
            variable,
            number,
            cell,
            is_count: counts.contains(&var) || cases.contains(&var),
            counts_cases: cases.contains(&var),
        }
    };
    let untagged = (0..variables.len()).filter(|var| !tags.contains(var));
    untagged.map(operand).collect()
}
