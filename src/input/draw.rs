//! One draw of an input's values, in the order of the file, each within the bounds that those before it leave.

use super::ast::*;
use super::bounds::{End, aim};
use super::data::Data;
use super::eval::Scope;
use super::model::Model;
use super::sample::Sampler;
use fastrand::Rng;
use std::collections::HashMap;

const TRIES_PER_CELL: usize = 24;
const RANDOM_TRIES_PER_ROW: usize = 5;
const MOST_CELLS: usize = 5_000_000;

/// How the values of one variable are spread in one input.
#[derive(Clone, Copy)]
enum Spread {
    Uniform,
    /// Among so many of the lowest values, which makes ties.
    Low(u64),
    High(u64),
    /// Within so many of either end.
    Ends(u64),
    /// Each near the one before.
    Walk,
    /// Of all magnitudes alike.
    Magnitudes,
}

/// Values that are likely to be valid, or None at a dead end.
pub fn draw(sampler: &Sampler, rng: &mut Rng, size: u64, goal: Option<&End>) -> Option<Data> {
    let description = sampler.model.space.description;
    let spread = |_| match rng.u8(..12) {
        _ if size == u64::MAX => Spread::Uniform,
        0..4 => Spread::Uniform,
        4..7 => Spread::Low(rng.u64(1..=size.min(1000) + 2)),
        7 => Spread::High(rng.u64(1..=size.min(1000) + 1)),
        8 => Spread::Ends(rng.u64(1..=3)),
        9 => Spread::Walk,
        10 => Spread::Low(10),
        _ => Spread::Magnitudes,
    };
    let spreads = description.variables.iter().map(spread).collect();
    let mut draw = Draw {
        sampler,
        model: &sampler.model,
        rng,
        size,
        goal,
        spreads,
        data: description.empty_data(),
        planned: HashMap::new(),
        seen: HashMap::new(),
        sweep: None,
        cells: 0,
    };
    description.lines.iter().try_for_each(|line| draw.line(line))?;
    Some(draw.data)
}

struct Draw<'a> {
    sampler: &'a Sampler<'a>,
    model: &'a Model<'a>,
    rng: &'a mut Rng,
    size: u64,
    goal: Option<&'a End>,
    spreads: Vec<Spread>,
    data: Data,
    /// Values to try first, for trees and permutations.
    planned: HashMap<VarId, Vec<i64>>,
    /// How often each tuple has occurred, for each of the model's `repeats`.
    seen: HashMap<(usize, Vec<u8>), usize>,
    /// While a row is being counted out and not drawn: what is left of the counter.
    sweep: Option<u128>,
    cells: usize,
}

impl Draw<'_> {
    fn line(&mut self, line: &Line) -> Option<()> {
        let description = self.model.space.description;
        let Some(rows) = &line.rows else {
            return line.items.iter().try_for_each(|&var| self.item(var, 0)).map(|()| self.order(line));
        };
        let count = description.length(rows, &self.data, 0)?;
        self.plan(&line.items, count)?;
        let mut counter = 0;
        for row in rows.start..rows.start + count as i64 {
            self.without_repeats(&line.items, &mut counter, |draw| {
                line.items.iter().try_for_each(|&var| draw.item(var, row))
            })?;
        }
        self.order(line);
        Some(())
    }

    fn item(&mut self, var: VarId, row: i64) -> Option<()> {
        let description = self.model.space.description;
        let Some(across) = description.across(var) else { return self.cell(var) };
        let count = description.length(across, &self.data, row)?;
        if self.model.variable(var).is_repeated {
            let column = &mut self.data.columns[var];
            column.row_starts.push(column.cells().len());
        } else {
            self.plan(&[var], count)?;
        }
        let mut counter = 0;
        (0..count).try_for_each(|_| self.without_repeats(&[var], &mut counter, |draw| draw.cell(var)))
    }

    /// Draws a row until it repeats no other too often. When few rows are left to choose from, it counts through them.
    fn without_repeats(
        &mut self,
        vars: &[VarId],
        counter: &mut u128,
        draw_row: impl Fn(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let is_whole = |columns: &[VarId]| {
            columns.iter().max().is_some_and(|last| {
                vars.contains(last) && (vars.len() == 1 || self.model.variable(*last).dimensions.len() == 1)
            })
        };
        let rules: Vec<_> =
            self.model.repeats.iter().enumerate().filter(|(_, (columns, _))| is_whole(columns)).collect();
        let lengths: Vec<_> = vars
            .iter()
            .map(|&var| (self.data.columns[var].cells().len(), self.data.columns[var].row_starts.len()))
            .collect();
        for attempt in 0..if rules.is_empty() { RANDOM_TRIES_PER_ROW } else { MOST_CELLS } {
            let is_sweeping = attempt >= RANDOM_TRIES_PER_ROW;
            self.sweep = is_sweeping.then_some(*counter);
            let drawn = draw_row(self);
            // The counter has passed the last row there is.
            if self.sweep.take().is_some_and(|left| left > 0) || self.cells > MOST_CELLS {
                return None;
            }
            let keys: Option<Vec<_>> = drawn.and_then(|()| {
                rules.iter().map(|(rule, (columns, most))| Some(((*rule, self.last_tuple(columns)?), *most))).collect()
            });
            if let Some(keys) =
                keys.filter(|keys| keys.iter().all(|(key, most)| self.seen.get(key).unwrap_or(&0) < most))
            {
                keys.into_iter().for_each(|(key, _)| *self.seen.entry(key).or_default() += 1);
                return Some(());
            }
            *counter += u128::from(is_sweeping);
            for (&var, &(cells, rows)) in vars.iter().zip(&lengths) {
                self.data.columns[var].cells_mut().truncate(cells);
                self.data.columns[var].row_starts.truncate(rows);
            }
        }
        None
    }

    fn last_tuple(&self, columns: &[VarId]) -> Option<Vec<u8>> {
        let at = self.data.columns[*columns.iter().max()?].cells().len().checked_sub(1)?;
        let mut key = Vec::new();
        for &var in columns {
            let cell = *self.data.columns[var].cells().get(at)?;
            match self.model.variable(var).kind {
                Kind::String => key.extend(self.data.strings[cell as usize].iter().chain(b" ")),
                _ => key.extend(cell.to_le_bytes()),
            }
        }
        Some(key)
    }

    fn plan(&mut self, vars: &[VarId], count: usize) -> Option<()> {
        if count > MOST_CELLS {
            return None;
        }
        for (fold, columns) in self.model.properties.iter().filter(|(_, columns)| vars.contains(&columns[0])) {
            let (Fold::Permutation { first } | Fold::Tree { first }) = *fold else { continue };
            let is_tree = columns.len() == 2;
            let mut labels: Vec<i64> = (first..).take(count + usize::from(is_tree)).collect();
            match self.rng.u8(..6) {
                0 | 1 => {}
                2 => labels.reverse(),
                _ => self.rng.shuffle(&mut labels),
            }
            if !is_tree {
                self.planned.insert(columns[0], labels);
                continue;
            }
            // From a star, through bushy and long trees, to a path.
            let (shape, is_mixed) = (self.rng.u8(..6), self.rng.bool());
            let mut edges = Vec::new();
            for child in 1..=count {
                let parent = [0, (child - 1) / 2, child - 1, self.rng.usize(child.saturating_sub(3)..child)]
                    .get(usize::from(shape))
                    .copied()
                    .unwrap_or(self.rng.usize(..child));
                edges.push(if is_mixed && self.rng.bool() {
                    (labels[child], labels[parent])
                } else {
                    (labels[parent], labels[child])
                });
            }
            if is_mixed {
                self.rng.shuffle(&mut edges);
            }
            let (from, to) = edges.into_iter().unzip();
            self.planned.extend([(columns[0], from), (columns[1], to)]);
        }
        Some(())
    }

    /// Sorts the rows that must be in order.
    fn order(&mut self, line: &Line) {
        for (fold, columns) in self
            .model
            .properties
            .iter()
            .filter(|(_, columns)| columns.iter().max().is_some_and(|last| line.items.contains(last)))
        {
            let Fold::Ordered(comparison) = fold else { continue };
            let scope = Scope::new(self.model.space.description, &self.data);
            let mut rows: Vec<usize> =
                (0..columns.iter().map(|&var| self.data.columns[var].cells().len()).min().unwrap_or(0)).collect();
            let order_in = |var, a, b| Some(scope.cell(var, a).ok()?.order(&scope.cell(var, b).ok()?));
            rows.sort_by(|&a, &b| {
                columns
                    .iter()
                    .filter_map(|&var| order_in(var, a, b))
                    .fold(std::cmp::Ordering::Equal, std::cmp::Ordering::then)
            });
            if matches!(comparison, Comparison::Greater | Comparison::AtLeast) {
                rows.reverse();
            }
            let rest_of_row = line.items.iter().filter(|var| {
                line.rows.is_some() && !columns.contains(var) && self.model.variable(**var).dimensions.len() == 1
            });
            for &var in columns.iter().chain(rest_of_row) {
                let cells = self.data.columns[var].cells_mut();
                if cells.len() == rows.len() {
                    *cells = rows.iter().map(|&row| cells[row]).collect();
                }
            }
        }
    }

    fn cell(&mut self, var: VarId) -> Option<()> {
        let description = self.model.space.description;
        let position = self.data.columns[var].cells().len();
        let at = description.subscripts(var, &self.data, position);
        let (low, high, aimed) = self.range(var, &at)?;
        let counted = self.counted(var, low, high);
        self.cells += 1;
        for attempt in 0..TRIES_PER_CELL {
            let planned = self.planned.get(&var).and_then(|values| values.get(position)).copied();
            let number = match counted.or(planned).or(aimed) {
                Some(wanted) if attempt == 0 => wanted.clamp(low, high),
                Some(_) if counted.is_some() => return None,
                _ => self.number(var, low, high, attempt),
            };
            let value = match self.model.variable(var).kind {
                Kind::Integer => number,
                Kind::Real => {
                    let hundredths = if attempt > 0 || self.rng.bool() { self.rng.i8(-99..100) } else { 0 };
                    ((number as f64 * 100.0 + f64::from(hundredths)) / 100.0).to_bits() as i64
                }
                Kind::String => {
                    let text = self.string(var, number as usize, attempt)?;
                    self.data.add_string(text)
                }
            };
            self.data.columns[var].cells_mut().push(value);
            let mut scope = Scope::new(description, &self.data);
            if self.sampler.checks[var].iter().all(|check| {
                !aim(&mut scope, check.constraint, &check.subscripts, &at) || scope.holds(check.part) != Ok(false)
            }) {
                return Some(());
            }
            self.data.columns[var].cells_mut().pop();
        }
        None
    }

    /// The least and the greatest value (for a string, length) of a cell, and the one that reaches the goal.
    fn range(&mut self, var: VarId, at: &[i64]) -> Option<(i64, i64, Option<i64>)> {
        let space = self.model.space;
        let is_string = self.model.variable(var).kind == Kind::String;
        let mut scope = Scope::new(space.description, &self.data);
        let (mut low, mut high, mut aimed) = (is_string.then_some(1), None, None);
        for (index, bound) in
            self.model.bounds.iter().enumerate().filter(|(_, bound)| bound.var == var && bound.of_length == is_string)
        {
            // A function of a whole array has no value until the array is whole.
            let is_ready = || {
                bound.limit.descendants().iter().all(|expr| {
                    !matches!(expr, Expr::Aggregate(_)) || expr.variables().iter().all(|&other| other < var)
                })
            };
            if bound.aim(&mut scope, space.constraints[bound.constraint], at)
                && let Some((least, greatest)) =
                    bound.range(&mut scope).filter(|_| matches!(bound.limit, Expr::Int(_)) || is_ready())
            {
                low = low.max(least);
                high = high.into_iter().chain(greatest).min();
                if self.goal.is_some_and(|goal| goal.bound == Some(index)) && at.last().is_none_or(|&index| index <= 1)
                {
                    aimed = least.or(greatest);
                }
            }
        }
        // `L[i]` in `L[i] <= R[i] <= N` has no upper bound until `R[i]` is drawn.
        let extent = || {
            self.model
                .coordinates
                .iter()
                .position(|vars| vars.contains(&var))
                .and_then(|extent| self.data.columns[extent].cells().first())
                .map(|&value| value.into())
        };
        let high = high.or_else(extent);
        let narrow = |value: i128| value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let low = narrow(low.unwrap_or(high.map_or(1, |high| high.min(1))));
        let high = high.map_or(low.saturating_add(9), narrow);
        let slack = i64::from(self.model.variable(var).kind == Kind::Real && low > high);
        (low - slack <= high).then_some((low - slack, high, aimed.map(narrow)))
    }

    /// The next digit of the counter, if the row is being counted out and this cell helps to tell rows apart.
    fn counted(&mut self, var: VarId, low: i64, high: i64) -> Option<i64> {
        let left = self.sweep.filter(|_| {
            self.model.variable(var).kind == Kind::Integer
                && self.model.repeats.iter().any(|(columns, _)| columns.contains(&var))
        })?;
        let span = u128::from(high.abs_diff(low)) + 1;
        self.sweep = Some(left / span);
        low.checked_add_unsigned((left % span) as u64)
    }

    fn number(&mut self, var: VarId, low: i64, high: i64, attempt: usize) -> i64 {
        let (variable, span, rng) = (self.model.variable(var), high.abs_diff(low), &mut *self.rng);
        let is_size = self.model.sets_size[var] || variable.kind == Kind::String;
        let is_extent = !self.model.coordinates[var].is_empty();
        let offset = if (is_size || is_extent) && self.size == u64::MAX && attempt < 4 {
            span.min(MOST_CELLS as u64).saturating_sub(attempt as u64)
        } else if is_size || is_extent && rng.u8(..10) > 0 {
            // A count of rows reaches further than the side of a grid, so that some grids are full.
            let most = span.min(
                self.size.saturating_mul(if is_extent { 1 } else { rng.u64(1..=2) }).saturating_add(attempt as u64),
            );
            rng.u64(..=most).max(rng.u64(..=most))
        } else if attempt > 2 && attempt % 2 == 1 {
            let constant = rng
                .choice(&self.model.constants)
                .and_then(|expr| if let Expr::Int(value) = expr { i64::try_from(*value).ok() } else { None });
            return constant.unwrap_or(low).saturating_add(rng.i64(-1..=1) * i64::from(rng.bool())).clamp(low, high);
        } else {
            let near = |rng: &mut Rng, count: u64| rng.u64(..=span.min(count - 1 + attempt as u64));
            match self.spreads[var] {
                _ if rng.u8(..12) == 0 => [0, span, rng.u64(..=span)][rng.usize(..3)],
                Spread::Uniform => rng.u64(..=span),
                Spread::Low(count) => near(rng, count),
                Spread::High(count) => span - near(rng, count),
                Spread::Ends(count) if rng.bool() => near(rng, count),
                Spread::Ends(count) => span - near(rng, count),
                Spread::Magnitudes => rng.u64(..=span) >> rng.u32(..=span.max(1).ilog2()),
                Spread::Walk => {
                    match self.data.columns[var].cells().last().filter(|_| variable.kind == Kind::Integer) {
                        Some(last) => return last.saturating_add(rng.i64(-2..=2)).clamp(low, high),
                        None => rng.u64(..=span),
                    }
                }
            }
        };
        low.saturating_add_unsigned(offset)
    }

    fn string(&mut self, var: VarId, length: usize, attempt: usize) -> Option<Vec<u8>> {
        self.cells += length;
        if let (1.., Some(Expr::Text(word))) = (attempt % 2, self.rng.choice(&self.model.constants)) {
            return Some(word.clone());
        }
        let alphabet = self.model.alphabet(var);
        // The spread picks a character that makes up much of the text, as the floor does in a maze.
        let (common, share) = match self.spreads[var] {
            Spread::Low(count) => (0, 50 + count % 5 * 10),
            Spread::High(count) | Spread::Ends(count) => (count as usize % alphabet.len(), 60),
            _ => (0, 0),
        };
        let kinds = if share > 0 && alphabet.len() > 5 { 3 } else { alphabet.len() };
        (self.cells <= MOST_CELLS).then(|| {
            (0..length)
                .map(|_| alphabet[if self.rng.u64(..100) < share { common } else { self.rng.usize(..kinds) }])
                .collect()
        })
    }
}
