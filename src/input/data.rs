//! The values of one input: reading them from text, and writing them back.

use super::ast::*;
use super::eval::Scope;
use super::{Description, Violation};
use crate::text::clipped;
use std::io::Write;
use std::ops::Range;
use std::sync::OnceLock;

#[derive(Clone, Debug, Default)]
pub struct Data {
    pub columns: Vec<Column>,
    pub strings: Vec<Vec<u8>>,
}

/// All values of one variable, in the order of the file.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// Integers as they are, reals by their bits, strings by their place in `Data::strings`.
    cells: Vec<i64>,
    /// With two dimensions, where each row begins in `cells`.
    pub row_starts: Vec<usize>,
    pub first_line: usize,
    extremes: OnceLock<Option<(i64, i64)>>,
}

impl Column {
    pub fn cells(&self) -> &[i64] {
        &self.cells
    }

    pub fn cells_mut(&mut self) -> &mut Vec<i64> {
        self.extremes.take();
        &mut self.cells
    }

    /// The least and the greatest of a column of integers.
    pub fn extremes(&self) -> Option<(i64, i64)> {
        *self.extremes.get_or_init(|| Some((*self.cells.iter().min()?, *self.cells.iter().max()?)))
    }

    pub fn row(&self, row: usize) -> Option<Range<usize>> {
        Some(*self.row_starts.get(row)?..self.row_starts.get(row + 1).copied().unwrap_or(self.cells.len()))
    }
}

impl Data {
    pub fn add_string(&mut self, string: Vec<u8>) -> i64 {
        self.strings.push(string);
        self.strings.len() as i64 - 1
    }
}

impl Description {
    pub(super) fn empty_data(&self) -> Data {
        Data { columns: vec![Column::default(); self.variables.len()], strings: Vec::new() }
    }

    /// How many indices a dimension has, on the line whose index is `row`.
    pub(super) fn length(&self, dimension: &Dimension, data: &Data, row: i64) -> Option<usize> {
        let mut scope = Scope::new(self, data);
        scope.slots[0] = row;
        usize::try_from(scope.integer(&dimension.end).ok()?.saturating_sub(dimension.start.into()).max(0)).ok()
    }

    /// The dimension along which a variable runs within one line.
    pub(super) fn across(&self, var: VarId) -> Option<&Dimension> {
        let variable = &self.variables[var];
        variable.dimensions.get(usize::from(variable.is_repeated))
    }

    /// The subscripts of the cell at `position` in its column.
    pub(super) fn subscripts(&self, var: VarId, data: &Data, position: usize) -> Vec<i64> {
        match &self.variables[var].dimensions[..] {
            [] => Vec::new(),
            [only] => vec![only.start + position as i64],
            [rows, across, ..] => {
                let starts = &data.columns[var].row_starts;
                let row = starts.partition_point(|&start| start <= position).saturating_sub(1);
                vec![rows.start + row as i64, across.start + (position - starts.get(row).unwrap_or(&0)) as i64]
            }
        }
    }

    pub(super) fn cell_name(&self, var: VarId, data: &Data, position: usize) -> String {
        let subscripts: String =
            self.subscripts(var, data, position).iter().map(|index| format!("[{index}]")).collect();
        format!("{}{subscripts}", self.variables[var].name)
    }

    pub(super) fn line_of(&self, var: VarId, data: &Data, position: usize) -> usize {
        let variable = &self.variables[var];
        let row = if variable.is_repeated {
            self.subscripts(var, data, position)[0] - variable.dimensions[0].start
        } else {
            0
        };
        data.columns[var].first_line + row as usize
    }

    /// Fills `data` from `text`. What was read before a fault stays in it.
    pub(super) fn read(&self, text: &[u8], data: &mut Data) -> Result<(), Violation> {
        let mut reader = Reader { text, at: 0, line: 1 };
        for line in &self.lines {
            line.items.iter().for_each(|&var| data.columns[var].first_line = reader.line);
            let (start, rows) = match &line.rows {
                Some(rows) => (
                    rows.start,
                    self.length(rows, data, 0)
                        .ok_or_else(|| reader.fault("the number of lines cannot be worked out".into()))?,
                ),
                None => (0, 1),
            };
            for row in 0..rows {
                if row > text.len() {
                    return Err(reader.fault("the file ends too early".into()));
                }
                for &var in &line.items {
                    self.read_item(var, start + row as i64, &mut reader, data)?;
                }
                reader.end_line()?;
            }
        }
        while reader.at < text.len() {
            reader.end_line().map_err(|_| reader.fault("the input should have ended before this line".into()))?;
        }
        Ok(())
    }

    fn read_item(&self, var: VarId, row: i64, reader: &mut Reader, data: &mut Data) -> Result<(), Violation> {
        let variable = &self.variables[var];
        if variable.dimensions.len() == 2 {
            let column = &mut data.columns[var];
            column.row_starts.push(column.cells.len());
        }
        let count = match self.across(var) {
            Some(across) => self
                .length(across, data, row)
                .ok_or_else(|| reader.fault(format!("the length of {} cannot be worked out", variable.name)))?,
            None => 1,
        };
        for _ in 0..count {
            let token = reader.token();
            let value = match variable.kind {
                _ if token.is_empty() => None,
                Kind::Integer => integer(token),
                Kind::Real => real(token).map(|value| value.to_bits() as i64),
                Kind::String => Some(data.add_string(token.to_vec())),
            };
            let Some(value) = value else {
                let name = self.cell_name(var, data, data.columns[var].cells.len());
                let wanted = if variable.kind == Kind::Real { "a number" } else { "a 64-bit integer" };
                return Err(reader.fault(match token {
                    [] if reader.at == reader.text.len() => format!("the file ends before {name}"),
                    [] => format!("the line ends before {name}"),
                    _ => format!("{name} is `{}`, which is not {wanted}", clipped(token, 30)),
                }));
            };
            data.columns[var].cells_mut().push(value);
        }
        Ok(())
    }

    pub(super) fn write(&self, data: &Data) -> Vec<u8> {
        let mut text = Vec::new();
        for line in &self.lines {
            let first = &data.columns[line.items[0]];
            let rows = match self.variables[line.items[0]].dimensions.len() {
                _ if line.rows.is_none() => 1,
                2 => first.row_starts.len(),
                _ => first.cells.len(),
            };
            for row in 0..rows {
                for &var in &line.items {
                    let column = &data.columns[var];
                    let range = match self.variables[var].dimensions.len() {
                        _ if line.rows.is_none() => 0..column.cells.len(),
                        2 => column.row(row).unwrap_or_default(),
                        _ => row..row + 1,
                    };
                    for &cell in column.cells.get(range).unwrap_or_default() {
                        let _ = match self.variables[var].kind {
                            Kind::Integer => write!(text, "{cell}"),
                            Kind::Real => write!(text, "{}", f64::from_bits(cell as u64)),
                            Kind::String => text.write_all(&data.strings[cell as usize]),
                        };
                        text.push(b' ');
                    }
                }
                text.pop_if(|last| *last == b' ');
                text.push(b'\n');
            }
        }
        text
    }
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
    line: usize,
}

impl<'a> Reader<'a> {
    /// The next word of this line; empty at its end.
    fn token(&mut self) -> &'a [u8] {
        while matches!(self.text.get(self.at), Some(b' ' | b'\t' | b'\r')) {
            self.at += 1;
        }
        let start = self.at;
        while !matches!(self.text.get(self.at), None | Some(b' ' | b'\t' | b'\r' | b'\n')) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    fn end_line(&mut self) -> Result<(), Violation> {
        let extra = self.token();
        if !extra.is_empty() {
            return Err(self.fault(format!("the line should have ended before `{}`", clipped(extra, 30))));
        }
        self.at = (self.at + 1).min(self.text.len());
        self.line += 1;
        Ok(())
    }

    fn fault(&self, message: String) -> Violation {
        Violation { line: Some(self.line), message }
    }
}

fn integer(token: &[u8]) -> Option<i64> {
    let digits = token.strip_prefix(b"-").unwrap_or(token);
    if digits.is_empty() || digits.len() > 19 {
        return None;
    }
    let magnitude = digits
        .iter()
        .try_fold(0u64, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + u64::from(digit - b'0')))?;
    if digits.len() < token.len() { 0i64.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
}

fn real(token: &[u8]) -> Option<f64> {
    std::str::from_utf8(token).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}
