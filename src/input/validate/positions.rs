//! Locating a cell in an input: its subscripts, its line, and the form of that line.

use super::data::Data;

use crate::input::Description;
use crate::input::language::ast::*;

impl Description {
    pub fn empty_data(&self) -> Data {
        Data::with_columns(self.variables.len())
    }

    /// Whether a variable stands on its line number `row`, counted from 0.
    pub fn is_present(&self, var: VarId, data: &Data, row: usize) -> bool {
        self.variables[var]
            .presence
            .as_ref()
            .is_none_or(|presence| {
                let first = data.columns[presence.first].cells().get(row);
                first.is_some_and(|&cell| presence.tags.iter().any(|tag| data.is(cell, tag)))
            })
    }

    /// Whether a cell only fills the place of a value that its line's form lacks.
    pub fn is_filler(&self, var: VarId, data: &Data, position: usize) -> bool {
        self.variables[var].presence.is_some()
            && self.across(var).is_none()
            && !self.is_present(var, data, position)
    }

    /// Gives the variables that a form lacks their fillers, or their empty rows.
    pub fn fill_absent(&self, line: &Line, form: &Form, data: &mut Data) {
        let absent =
            |var: &&VarId| line.forms.len() > 1 && !form.words.contains(&Word::Value(**var));
        for &var in line.items.iter().filter(absent) {
            let variable = &self.variables[var];
            if self.across(var).is_none() {
                let filler = if variable.kind == Kind::String {
                    data.add_string(Vec::new())
                } else {
                    0
                };
                data.columns[var].cells_mut().push(filler);
            } else if variable.is_repeated {
                data.columns[var].start_row();
            }
        }
    }

    /// The subscripts of the cell at `position` in its column.
    pub fn subscripts(&self, var: VarId, data: &Data, position: usize) -> Vec<i64> {
        match &self.variables[var].dimensions[..] {
            [] => Vec::new(),
            [only] => vec![only.start + position as i64],
            [rows, across, ..] => {
                let starts = &data.columns[var].row_starts;
                let row = starts
                    .partition_point(|&start| start <= position)
                    .saturating_sub(1);
                vec![
                    rows.start + row as i64,
                    across.start + (position - starts.get(row).unwrap_or(&0)) as i64,
                ]
            }
        }
    }

    /// The name of a cell in messages, such as `A[3]`.
    pub fn cell_name(&self, var: VarId, data: &Data, position: usize) -> String {
        let indices = self.subscripts(var, data, position);
        let subscripts: String = indices.iter().map(|index| format!("[{index}]")).collect();
        format!("{}{subscripts}", self.variables[var].name)
    }

    pub fn line_of(&self, var: VarId, data: &Data, position: usize) -> usize {
        let variable = &self.variables[var];
        let row = if variable.is_repeated {
            self.subscripts(var, data, position)[0] - variable.dimensions[0].start
        } else {
            0
        };
        data.columns[var].first_line + row as usize
    }
}

impl Line {
    /// The form that its row number `row` has, as the row's first word tells.
    pub fn form_of(&self, data: &Data, row: usize) -> Option<&Form> {
        let first = || data.columns[self.items[0]].cells().get(row);
        let fits = |tag| first().is_some_and(|&cell| data.is(cell, tag));
        self.forms
            .iter()
            .find(|form| form.tag.as_ref().is_none_or(fits))
    }
}
