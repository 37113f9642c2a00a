//! Drawing an input's lines and cases in the order of the file.

use super::repair;
use super::state::{Draw, LoopIndex, MAX_CELLS, VarState};
use crate::input::language::ast::*;
use crate::input::validate::eval::Scope;
use foldhash::quality::FixedState;
use std::hash::{BuildHasher, Hash, Hasher};

const RANDOM_TRIES_PER_ROW: usize = 5;
/// An enumeration gives up after so many tries for each row taken, plus `MIN_ENUMERATED`.
const ENUMERATED_PER_ROW: usize = 16;
const MIN_ENUMERATED: usize = 4096;
const TRIES_PER_CASE: usize = 5;
/// So many cases may be repaired. That is slow, so later ones are only drawn again.
const MAX_REPAIRED_CASES: usize = 50;
/// After so many rows or cases, the size of the whole run is estimated.
const FORECAST_AFTER: usize = 16;
const STEPS_PER_STOP_CHECK: usize = 1024;

/// A counter that enumerates the possible rows. It takes over when random rows keep repeating.
#[derive(Default)]
struct Enumeration {
    counter: u128,
    /// How many successive rows have needed it.
    streak: usize,
}

impl Draw<'_> {
    /// Draws all values into `data`. They are likely to be valid, but are not yet validated.
    pub fn all(&mut self) -> Option<()> {
        let (head, case) = self.description.sections();
        head.iter().try_for_each(|line| self.line(line))?;
        let Some(cases) = &self.description.cases else {
            return Some(());
        };
        repair::repair(
            self.analysis,
            &mut self.data,
            Level::Head,
            None,
            &mut self.rng,
        );
        let mut drawn = Vec::new();
        let count = self.description.length(&cases.count, &self.data, 0)?;
        self.repeat(count, |draw, step| {
            draw.case = step;
            (0..TRIES_PER_CASE).find_map(|_| draw.one_case(case, cases.first_var))?;
            draw.add_case_to_sums();
            drawn.push(draw.data.take_case(cases.first_var));
            Some(())
        })?;
        self.data.cases = drawn;
        self.analysis.apply_equalities(&mut self.data, false);
        Some(())
    }

    fn one_case(&mut self, lines: &[Line], first_var: VarId) -> Option<()> {
        self.data.take_case(first_var);
        self.states[first_var..].fill(VarState::default());
        self.seen.clear();
        lines.iter().try_for_each(|line| self.line(line))?;
        let space = self.analysis.space;
        if space.check(Level::EachCase, &self.data).is_ok() {
            return Some(());
        } else if self.case.at < MAX_REPAIRED_CASES {
            let (data, rng) = (&mut self.data, &mut self.rng);
            repair::repair(self.analysis, data, Level::EachCase, None, rng);
        } else {
            self.analysis.apply_equalities(&mut self.data, false);
        }
        space.check(Level::EachCase, &self.data).ok()
    }

    /// Calls `draw` `count` times. Gives up early if the input would be too large, or on a stop.
    fn repeat(
        &mut self,
        count: usize,
        mut draw: impl FnMut(&mut Self, LoopIndex) -> Option<()>,
    ) -> Option<()> {
        let mut halfway = 0;
        for at in 0..Some(count).filter(|&count| count <= MAX_CELLS)? {
            if at == FORECAST_AFTER / 2 {
                halfway = self.cells;
            }
            let forecast = || (self.cells - halfway) / (FORECAST_AFTER / 2) * (count - at);
            if self.cells > MAX_CELLS
                || at == FORECAST_AFTER && !self.params.is_greedy && forecast() > 2 * MAX_CELLS
                || at % STEPS_PER_STOP_CHECK == STEPS_PER_STOP_CHECK - 1 && (self.is_stopped)()
            {
                return None;
            }
            draw(self, LoopIndex { at, of: count })?;
        }
        Some(())
    }

    fn line(&mut self, line: &Line) -> Option<()> {
        match &line.rows {
            None if line.forms.is_empty() => self.cell(line.items[0])?,
            None => self.row(line, 0)?,
            Some(rows) => {
                let count = self.description.length(rows, &self.data, 0)?;
                self.plan(&line.items, count)?;
                let (rules, mut enumeration) =
                    (self.rules(&line.items, false), Enumeration::default());
                let drawn = self.repeat(count, |draw, step| {
                    draw.row = step;
                    let index = rows.start + step.at as i64;
                    draw.without_repeats(&line.items, &rules, &mut enumeration, |draw| {
                        draw.row(line, index)
                    })
                });
                self.row = LoopIndex::ONLY;
                drawn?
            }
        }
        self.order(line);
        Some(())
    }

    fn row(&mut self, line: &Line, index: i64) -> Option<()> {
        let mut form = &line.forms[0];
        if form.tag.is_some() {
            self.cell(line.items[0])?;
            let row = self.data.columns[line.items[0]].cells().len() - 1;
            form = line.form_of(&self.data, row)?;
        }
        let mut rest = form.variables().skip(form.tag.is_some().into());
        rest.try_for_each(|var| self.item(var, index))?;
        self.description.fill_absent(line, form, &mut self.data);
        Some(())
    }

    /// Draws the values that a variable has on one line.
    fn item(&mut self, var: VarId, row: i64) -> Option<()> {
        let Some(across) = self.description.across(var) else {
            return self.cell(var);
        };
        let count = self.description.length(across, &self.data, row)?;
        let start = self.data.columns[var].cells().len();
        if self.analysis.variable(var).is_repeated {
            self.data.columns[var].start_row();
            self.plan_row(var, count)?;
        } else {
            self.plan(&[var], count)?;
        }
        let (rules, mut enumeration) = (self.rules(&[var], true), Enumeration::default());
        let drawn = self.repeat(count, |draw, step| {
            draw.column = step;
            draw.without_repeats(&[var], &rules, &mut enumeration, |draw| draw.cell(var))
        });
        self.column = LoopIndex::ONLY;
        self.order_row(var, start);
        drawn
    }

    /// The indices of the analysis's `repeats` whose tuples these variables complete.
    fn rules(&self, vars: &[VarId], is_across: bool) -> Vec<usize> {
        let is_whole = |rule: &usize| {
            let last = self.analysis.repeats[*rule].0.iter().max();
            last.is_some_and(|last| {
                vars.contains(last) && self.description.across(*last).is_some() == is_across
            })
        };
        (0..self.analysis.repeats.len()).filter(is_whole).collect()
    }

    /// Draws a row until it repeats no other too often.
    fn without_repeats(
        &mut self,
        vars: &[VarId],
        rules: &[usize],
        enumeration: &mut Enumeration,
        draw_row: impl Fn(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let length = |&var: &VarId| {
            let column = &self.data.columns[var];
            (column.cells().len(), column.row_starts.len())
        };
        // A lone value that fails leaves nothing behind.
        let is_lone = rules.is_empty() && vars.len() == 1 && self.column.of > 1;
        let lengths: Vec<_> = if is_lone {
            Vec::new()
        } else {
            vars.iter().map(length).collect()
        };
        let first = if enumeration.streak > RANDOM_TRIES_PER_ROW {
            RANDOM_TRIES_PER_ROW - 1
        } else {
            0
        };
        let tries = match rules {
            [] => RANDOM_TRIES_PER_ROW,
            _ => MIN_ENUMERATED + ENUMERATED_PER_ROW * self.seen.len(),
        };
        for attempt in first..tries {
            let is_enumerating = attempt >= RANDOM_TRIES_PER_ROW;
            let (outer, cells) = (self.enumeration, self.cells);
            self.enumeration = is_enumerating.then_some(enumeration.counter);
            let drawn = draw_row(self);
            // The counter has passed the last row there is.
            if std::mem::replace(&mut self.enumeration, outer).is_some_and(|left| left > 0) {
                return None;
            }

            if drawn.is_some() && self.note_if_new(rules) {
                enumeration.streak = if is_enumerating {
                    enumeration.streak + 1
                } else {
                    0
                };
                return Some(());
            } else if attempt % STEPS_PER_STOP_CHECK == STEPS_PER_STOP_CHECK - 1
                && (self.is_stopped)()
            {
                return None;
            }
            self.cells = cells + usize::from(is_enumerating);
            enumeration.counter += u128::from(is_enumerating);
            for (&var, &(cells, rows)) in vars.iter().zip(&lengths) {
                self.data.columns[var].cells_mut().truncate(cells);
                self.data.columns[var].row_starts.truncate(rows);
            }
            if self.cells > MAX_CELLS {
                return None;
            }
        }
        None
    }

    /// Records the last row if none of these rules forbids it, and returns whether it did.
    fn note_if_new(&mut self, rules: &[usize]) -> bool {
        let repeats = &self.analysis.repeats;
        let key = |draw: &Self, rule: usize| (rule, draw.last_tuple(&repeats[rule].0));
        let has_room =
            |&rule: &usize| *self.seen.get(&key(self, rule)).unwrap_or(&0) < repeats[rule].1;
        let is_new = rules.iter().all(has_room);
        for &rule in rules.iter().filter(|_| is_new) {
            *self.seen.entry(key(self, rule)).or_default() += 1;
        }
        is_new
    }

    /// Hashes the last tuple of some arrays.
    fn last_tuple(&self, columns: &[VarId]) -> u64 {
        let rows = columns
            .iter()
            .max()
            .map_or(0, |&last| self.data.columns[last].cells().len());
        let mut hasher = FixedState::default().build_hasher();
        for &var in columns {
            let last = self.data.columns[var].cells().get(rows.wrapping_sub(1));
            match (last, self.analysis.variable(var).kind) {
                (Some(&cell), Kind::String) => self.data.strings[cell as usize].hash(&mut hasher),
                (cell, _) => cell.hash(&mut hasher),
            }
        }
        hasher.finish()
    }

    /// Sorts the row of a matrix that starts at `start`, if it must be in order.
    fn order_row(&mut self, var: VarId, start: usize) {
        let is_integer = self.analysis.variable(var).kind == Kind::Integer;
        for fold in self.analysis.row_folds(var).filter(|_| is_integer) {
            let row = &mut self.data.columns[var].cells_mut()[start..];
            match fold {
                Fold::Ordered(Comparison::Less | Comparison::AtMost) => row.sort_unstable(),
                Fold::Ordered(_) => row.sort_unstable_by(|a, b| b.cmp(a)),
                _ => {}
            }
        }
    }

    /// Sorts the rows that must be in order.
    fn order(&mut self, line: &Line) {
        let ends_here = |columns: &[VarId]| {
            columns
                .iter()
                .max()
                .is_some_and(|last| line.items.contains(last))
        };
        for (fold, columns) in self
            .analysis
            .properties
            .iter()
            .filter(|own| ends_here(&own.1))
        {
            let Fold::Ordered(comparison) = fold else {
                continue;
            };
            let scope = Scope::new(self.description, &self.data);
            let length = |&var: &VarId| self.data.columns[var].cells().len();
            let mut rows = Vec::from_iter(0..columns.iter().map(length).min().unwrap_or(0));
            let order_in =
                |var, a, b| Some(scope.cell(var, a).ok()?.order(&scope.cell(var, b).ok()?));
            rows.sort_by(|&a, &b| {
                columns
                    .iter()
                    .filter_map(|&var| order_in(var, a, b))
                    .fold(std::cmp::Ordering::Equal, std::cmp::Ordering::then)
            });
            if comparison.is_lower() {
                rows.reverse();
            }
            let rest_of_row = line.items.iter().filter(|var| {
                line.rows.is_some()
                    && !columns.contains(var)
                    && self.analysis.variable(**var).dimensions.len() == 1
            });
            for &var in columns.iter().chain(rest_of_row) {
                let cells = self.data.columns[var].cells_mut();
                if cells.len() == rows.len() {
                    *cells = rows.iter().map(|&row| cells[row]).collect();
                }
            }
        }
    }
}
