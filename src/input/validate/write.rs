//! Writing an input's values as text.

use super::data::Data;
use crate::input::Description;
use crate::input::language::ast::*;

use std::io::Write;

impl Description {
    pub fn write(&self, data: &Data) -> Vec<u8> {
        let mut writer = Writer {
            description: self,
            text: Vec::new(),
            owes_empty_line: false,
        };
        let (head, case) = self.sections();
        writer.lines(head, data);
        data.for_each_case(|data| writer.lines(case, data));
        self.cases
            .iter()
            .for_each(|cases| writer.sentinel(&cases.count));
        writer.text
    }
}

/// The text written so far.
struct Writer<'a> {
    description: &'a Description,
    text: Vec<u8>,
    /// Whether an empty line is due. It is written with the next line, so none ends the file.
    owes_empty_line: bool,
}

impl Writer<'_> {
    fn lines(&mut self, lines: &[Line], data: &Data) {
        for line in lines.iter().filter(|line| !line.forms.is_empty()) {
            let Some(rows) = &line.rows else {
                self.row(line, data, 0);
                continue;
            };
            let first = &data.columns[line.items[0]];
            let count = match self.description.across(line.items[0]) {
                Some(_) => first.row_starts.len(),
                None => first.cells().len(),
            };
            (0..count).for_each(|row| self.row(line, data, row));
            self.sentinel(rows);
        }
    }

    fn start_line(&mut self) {
        if std::mem::take(&mut self.owes_empty_line) {
            self.text.push(b'\n');
        }
    }

    fn sentinel(&mut self, run: &Dimension) {
        if let Some(words) = run.open.as_ref().and_then(|open| open.sentinel.as_ref()) {
            self.start_line();
            self.text.extend(words.join(&b' '));
            self.text.push(b'\n');
        }
    }

    fn row(&mut self, line: &Line, data: &Data, row: usize) {
        if line.is_empty() {
            self.owes_empty_line = true;
            return;
        }
        self.start_line();
        let start = self.text.len();
        for word in line.form_of(data, row).iter().flat_map(|form| &form.words) {
            match word {
                Word::Value(var) => self.values(*var, data, row),
                Word::Fixed(fixed) => self.text.extend(fixed.iter().chain(b" ")),
            }
        }
        self.text
            .truncate(start.max(self.text.len().saturating_sub(1)));
        self.text.push(b'\n');
    }

    /// Writes the values that a variable has on one line, each with a space after it.
    fn values(&mut self, var: VarId, data: &Data, row: usize) {
        let (variable, column) = (&self.description.variables[var], &data.columns[var]);
        let range = match variable.dimensions.len() {
            _ if variable.is_implied => 0..0,
            _ if !variable.is_repeated => 0..column.cells().len(),
            2 => column.row(row).unwrap_or_default(),
            _ => row..row + 1,
        };
        for &cell in column.cells().get(range).unwrap_or_default() {
            let _ = match variable.kind {
                Kind::Integer => write!(self.text, "{cell}"),
                Kind::Real => write!(self.text, "{}", f64::from_bits(cell as u64)),
                Kind::String => self.text.write_all(&data.strings[cell as usize]),
            };
            self.text.push(b' ');
        }
    }
}
