//! How constraints speak of the variables of an inferred layout.

use crate::input::Description;
use crate::input::language::ast::*;

/// A variable as a number: its value, or for a string its length.
pub struct Subject<'a> {
    pub var: VarId,
    pub variable: &'a Variable,
    /// Such as `N`, `A[i]` or `S[i]`.
    pub cell: String,
    /// The same, but `len(S[i])` for a string.
    pub number: String,
    /// Whether the length of something depends on it.
    pub is_count: bool,
    pub counts_cases: bool,
}

impl Subject<'_> {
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

    /// Whether it is one row of written values.
    pub fn is_list(&self) -> bool {
        self.variable.dimensions.len() == 1 && !self.variable.is_implied
    }

    /// Whether both have a value for just the same indices.
    pub fn is_beside(&self, other: &Subject) -> bool {
        let tags = |subject: &Subject| {
            subject
                .variable
                .presence
                .as_ref()
                .map(|presence| presence.tags.clone())
        };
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

/// All but the first words of lines that have several forms.
pub fn of(description: &Description) -> Vec<Subject<'_>> {
    let cases: Vec<VarId> = description
        .cases
        .iter()
        .flat_map(|cases| cases.count.end.variables())
        .collect();
    let dimensions = description
        .variables
        .iter()
        .flat_map(|variable| &variable.dimensions);
    let counts: Vec<VarId> = dimensions
        .flat_map(|dimension| dimension.end.variables())
        .collect();
    let is_tag = |var| {
        description
            .lines
            .iter()
            .any(|line| line.forms.iter().any(|form| form.tag.is_some()) && line.items[0] == var)
    };
    let variables = description
        .variables
        .iter()
        .enumerate()
        .filter(|(var, _)| !is_tag(*var));
    variables
        .map(|(var, variable)| {
            let subscripts = &"[i][j]"[..3 * variable.dimensions.len()];
            let cell = match variable.name.strip_suffix(')') {
                Some(start) => format!("{start}{subscripts})"),
                None => format!("{}{subscripts}", variable.name),
            };
            Subject {
                var,
                variable,
                number: if variable.kind == Kind::String {
                    format!("len({cell})")
                } else {
                    cell.clone()
                },
                cell,
                is_count: counts.contains(&var) || cases.contains(&var),
                counts_cases: cases.contains(&var),
            }
        })
        .collect()
}
