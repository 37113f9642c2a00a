//! The values of one input.

use crate::input::language::ast::{Tag, VarId};
use std::ops::Range;
use std::sync::OnceLock;

/// The values of an input, with one column for each variable.
///
/// With several cases, `columns` holds the head and at most one case, the *open* one. So code that
/// works on columns handles any input, one case at a time.
#[derive(Clone, Debug, Default)]
pub struct Data {
    pub columns: Vec<Column>,
    pub strings: Vec<Vec<u8>>,
    /// For each case, the columns of the variables that it declares.
    pub cases: Vec<Vec<Column>>,
    open: Option<usize>,
}

/// All values of one variable, in the order of the file.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// Integers as they are, reals as their bits, and strings as indices into `Data::strings`.
    cells: Vec<i64>,
    /// With two dimensions, where each row begins in `cells`.
    pub row_starts: Vec<usize>,
    /// The line of the file on which its first value stands, for messages.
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
        *self
            .extremes
            .get_or_init(|| Some((*self.cells.iter().min()?, *self.cells.iter().max()?)))
    }

    pub fn start_row(&mut self) {
        self.row_starts.push(self.cells.len());
    }

    /// Drops the rows that are not kept. A row is one cell, unless the column `has_rows`.
    pub fn keep_rows(&mut self, has_rows: bool, is_kept: &[bool]) {
        let mut kept = Column::default();
        for row in (0..is_kept.len()).filter(|&row| is_kept[row]) {
            let cells = if has_rows {
                self.row(row)
            } else {
                Some(row..row + 1)
            };
            if let Some(cells) = cells.and_then(|cells| self.cells.get(cells)) {
                kept.row_starts.extend(has_rows.then_some(kept.cells.len()));
                kept.cells.extend(cells);
            }
        }
        *self = kept;
    }

    /// Copies `other` into this column, reusing its memory.
    fn copy(&mut self, other: &Column) {
        self.cells_mut().clone_from(&other.cells);
        self.row_starts.clone_from(&other.row_starts);
        self.first_line = other.first_line;
    }

    /// The positions of one row's cells.
    pub fn row(&self, row: usize) -> Option<Range<usize>> {
        let end = self.row_starts.get(row + 1).copied();
        Some(*self.row_starts.get(row)?..end.unwrap_or(self.cells.len()))
    }
}

impl Data {
    pub fn with_columns(count: usize) -> Data {
        Data {
            columns: vec![Column::default(); count],
            ..Data::default()
        }
    }

    pub fn add_string(&mut self, string: Vec<u8>) -> i64 {
        self.strings.push(string);
        self.strings.len() as i64 - 1
    }

    /// Whether a cell holds this tag.
    pub fn is(&self, cell: i64, tag: &Tag) -> bool {
        match tag {
            Tag::Int(value) => cell == *value,
            Tag::Text(word) => self.strings.get(cell as usize) == Some(word),
        }
    }

    /// Takes out the case that has just been read or drawn.
    pub fn take_case(&mut self, first_var: VarId) -> Vec<Column> {
        self.columns[first_var..]
            .iter_mut()
            .map(std::mem::take)
            .collect()
    }

    /// The number of the case that is in `columns`.
    pub fn open_case(&self) -> Option<usize> {
        self.open
    }

    /// Puts the open case back among the others, and brings `case` into `columns`.
    pub fn open(&mut self, case: Option<usize>) {
        let case = case.filter(|&case| case < self.cases.len());
        for moved in [self.open, case].into_iter().flatten() {
            let first = self.columns.len() - self.cases[moved].len();
            self.columns[first..].swap_with_slice(&mut self.cases[moved]);
        }
        self.open = case;
    }

    /// The columns of one case, wherever they are now.
    pub fn case(&self, case: usize) -> &[Column] {
        match &self.cases[case] {
            stored if self.open == Some(case) => &self.columns[self.columns.len() - stored.len()..],
            stored => stored,
        }
    }

    /// Calls `visit` for each case, with data that has the head and only that case.
    pub fn each_case<E>(&self, mut visit: impl FnMut(&Data) -> Result<(), E>) -> Result<(), E> {
        if self.cases.is_empty() {
            return Ok(());
        }
        let mut view = Data {
            columns: self.columns.clone(),
            strings: self.strings.clone(),
            ..Data::default()
        };
        (0..self.cases.len()).try_for_each(|case| {
            let own = view
                .columns
                .iter_mut()
                .rev()
                .zip(self.case(case).iter().rev());
            own.for_each(|(column, source)| column.copy(source));
            visit(&view)
        })
    }

    /// Whether `test` holds for each case.
    pub fn all_cases(&self, mut test: impl FnMut(&Data) -> bool) -> bool {
        self.each_case(|case| test(case).then_some(()).ok_or(()))
            .is_ok()
    }

    /// As `each_case`, for a `visit` that cannot fail.
    pub fn for_each_case(&self, mut visit: impl FnMut(&Data)) {
        self.all_cases(|case| {
            visit(case);
            true
        });
    }
}
