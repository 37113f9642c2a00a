//! Narrowing a cell's range so that sums, counts and comparisons of several values come out right.

use super::requirements::{Check, SumBound, SumOver, is_condition};
use super::state::Draw;
use crate::input::analysis::bounds::{Interval, interval_where};
use crate::input::analysis::intervals::saturate;
use crate::input::language::ast::*;
use crate::input::validate::eval::Scope;

/// The min and the max of a range that is not empty.
pub type Range = (i64, i64);

/// The max of a value that has no upper bound.
pub const UNBOUNDED: i64 = 1_000_000_000_000_000_000;

/// The cell that is about to be drawn.
#[derive(Clone, Copy)]
pub struct Cell<'c> {
    pub var: VarId,
    /// Its subscripts.
    pub at: &'c [i64],
}

/// Finds the part of a range in which a monotonic `measure` stays within an interval, by binary
/// search. If there is none, returns the value that comes nearest.
fn within(
    (low, high): Range,
    (min, max): Interval,
    mut measure: impl FnMut(i64) -> Option<i128>,
) -> Option<Range> {
    let sign = if measure(low)? <= measure(high)? {
        1
    } else {
        -1
    };
    let (min, max) = if sign > 0 {
        (min, max)
    } else {
        (max.map(|max| -max), min.map(|min| -min))
    };
    // The first value whose measure is above `level`, or one past the range.
    let mut first_above = |level: i128| {
        let (mut from, mut to) = (i128::from(low), i128::from(high) + 1);
        if sign * measure(high)? <= level {
            return Some(to);
        } else if sign * measure(low)? > level {
            return Some(from);
        }
        while from < to {
            let middle = from + (to - from) / 2;
            if sign * measure(middle as i64)? > level {
                to = middle
            } else {
                from = middle + 1
            }
        }
        Some(from)
    };
    let top = max.map_or(Some(high), |max| {
        Some(saturate(first_above(max)? - 1).max(low))
    })?;
    let bottom = min.map_or(Some(low), |min| {
        Some(saturate(first_above(min.saturating_sub(1))?))
    })?;
    Some((bottom.min(top), top))
}

impl<'a> Draw<'a> {
    /// Evaluates a check as if the cell had `value`. A comparison gives its left side minus its
    /// right. `later` has stand-ins for the values that are not drawn yet.
    fn evaluate_with(
        &mut self,
        cell: Cell,
        check: &Check,
        value: i64,
        later: &[(VarId, i64)],
    ) -> Option<i128> {
        let set = || later.iter().copied().chain([(cell.var, value)]);
        set().for_each(|(var, value)| self.data.columns[var].cells_mut().push(value));
        let mut scope = Scope::new(self.description, &self.data);
        let applies = check.used.bind(&mut scope, check.constraint, cell.at);
        let mut value_of = |expr| scope.integer(expr).ok();
        let result = applies.then(|| match check.part {
            Expr::Compare(_, left, right) => value_of(left)?.checked_sub(value_of(right)?),
            term => value_of(term),
        });
        for (var, _) in set() {
            self.data.columns[var].cells_mut().pop();
        }
        result.flatten()
    }

    /// Stand-ins for the single values in `part` that come after `var`: their min, or their max.
    fn later_values(&self, var: VarId, part: &Expr, at_max: bool) -> Vec<(VarId, i64)> {
        let mut later = part.variables();
        later.sort_unstable();
        later.dedup();
        later.retain(|&other| {
            let variable = self.analysis.variable(other);
            other > var && variable.dimensions.is_empty() && variable.kind == Kind::Integer
        });
        let value = |other: VarId| match self.analysis.constant_interval(other) {
            (_, max) if at_max => max.map_or(UNBOUNDED, saturate),
            (min, _) => min.map_or(1, saturate),
        };
        later
            .into_iter()
            .map(|other| (other, value(other)))
            .collect()
    }

    /// Narrows a range by comparisons of several values, such as `N * M <= 10^6`.
    pub fn narrow_by_comparisons(&mut self, cell: Cell, mut range: Range) -> Range {
        for check in &self.requirements[cell.var].checks {
            let Expr::Compare(comparison, ..) = check.part else {
                continue;
            };
            let wraps =
                |expr: &Expr| matches!(expr, Expr::Apply(Operator::Remainder | Operator::Abs, _));
            if *comparison == Comparison::Unequal || check.part.contains(wraps) {
                continue;
            }
            let [one, other] = [false, true].map(|at_max| {
                let later = self.later_values(cell.var, check.part, at_max);
                within(range, interval_where(*comparison, 0, 0), |value| {
                    self.evaluate_with(cell, check, value, &later)
                })
            });
            if let Some((one, other)) = one.zip(other.or(one)) {
                range = (one.0.min(other.0), one.1.max(other.1));
            }
        }
        range
    }

    /// Narrows a range so that the values still to come keep their share of each sum. Also returns
    /// the counted conditions that this value should make true, or false.
    pub fn narrow_by_sums(
        &mut self,
        cell: Cell,
        mut range: Range,
    ) -> (Range, Vec<(&'a Check<'a>, bool)>) {
        let mut wanted = Vec::new();
        for (index, sum_bound) in self.requirements[cell.var].sum_bounds.iter().enumerate() {
            let sum_so_far = self.sum_so_far(cell.var, index, sum_bound.over);
            let rest = self.rest(sum_bound.over);
            let (min, max) = self.allowed(sum_bound);
            let left = (
                min.map(|sum| sum.saturating_sub(sum_so_far)),
                max.map(|sum| sum.saturating_sub(sum_so_far)),
            );
            if is_condition(sum_bound.term.part) {
                let counts = self.should_count(left, rest);
                wanted.extend(counts.map(|counts| (&sum_bound.term, counts)));
            } else {
                range = self
                    .share(cell, sum_bound, range, left, rest)
                    .unwrap_or(range);
            }
        }
        (range, wanted)
    }

    /// Decides at random whether this value should add to a count, with `rest` values to come. None
    /// if either will do.
    fn should_count(&mut self, (min, max): Interval, rest: i128) -> Option<bool> {
        let ticket = self.rng.i128(0..=rest);
        match (min, max) {
            (Some(min), _) if ticket < min => Some(true),
            (_, Some(max)) if ticket >= max => Some(false),
            _ => None,
        }
    }

    /// Narrows a range to this value's share of what is left of a sum, with `rest` values to come.
    fn share(
        &mut self,
        cell: Cell,
        sum_bound: &SumBound,
        range: Range,
        (min, max): Interval,
        rest: i128,
    ) -> Option<Range> {
        let is_greedy = self.params.is_greedy;
        let later = if sum_bound.is_plain {
            Vec::new()
        } else {
            self.later_values(cell.var, sum_bound.term.part, false)
        };
        let mut measure = |value: i64| match sum_bound.is_plain {
            true => Some(value.into()),
            false => self.evaluate_with(cell, &sum_bound.term, value, &later),
        };
        let (one, other) = (measure(range.0)?, measure(range.1)?);
        let (smallest, largest) = (one.min(other), one.max(other));
        let max = max.map(|max| {
            let spare = max.saturating_sub(smallest.saturating_mul(rest + 1));
            // Twice an even share, since values fall anywhere below it.
            let even = spare.saturating_mul(2).saturating_add(rest) / (rest + 1);
            smallest.saturating_add(if is_greedy { spare } else { even.min(spare) })
        });
        let min = min.map(|min| min.saturating_sub(largest.saturating_mul(rest)));
        if sum_bound.is_plain {
            let top = max.map_or(range.1, saturate).clamp(range.0, range.1);
            return Some((min.map_or(range.0, saturate).clamp(range.0, top), top));
        }
        within(range, (min, max), measure)
    }

    /// The totals that a sum may have. If it must equal a single value, half of all draws ignore
    /// that value, and set it afterwards.
    fn allowed(&self, sum_bound: &SumBound) -> Interval {
        let mut scope = Scope::new(self.description, &self.data);
        let cell = sum_bound.limit.as_cell();
        let single = cell.and_then(|(var, at)| at.is_empty().then_some(var));
        let may_follow = single.is_some_and(|var| !self.analysis.sets_size[var])
            && sum_bound.comparison == Comparison::Equal
            && self.params.seed.is_multiple_of(2);
        match (scope.integer(sum_bound.limit), single) {
            (Ok(limit), _) if !may_follow && sum_bound.limit.free_slots().is_empty() => {
                interval_where(sum_bound.comparison, limit, limit)
            }
            (_, Some(var)) => {
                let (_, max) = self.analysis.constant_interval(var);
                (
                    None,
                    max.and_then(|max| interval_where(sum_bound.comparison, max, max).1),
                )
            }
            _ => (None, None),
        }
    }

    /// How many more terms the sum has, or is likely to.
    fn rest(&self, over: SumOver) -> i128 {
        let rest = match over {
            SumOver::Row => self.column.rest(),
            SumOver::Array => self.column.rest() + self.row.rest() * self.column.of,
            SumOver::Cases => self.case.rest(),
        };
        rest as i128
    }

    /// The sum of the terms drawn so far, for the variable's sum bound number `index`.
    fn sum_so_far(&mut self, var: VarId, index: usize, over: SumOver) -> i128 {
        if over == SumOver::Cases {
            return self.case_sums.get(&(var, index)).copied().unwrap_or(0);
        }
        let position = self.data.columns[var].cells().len();
        let prefix_sums = &mut self.states[var].prefix_sums;
        prefix_sums.resize(self.requirements[var].sum_bounds.len(), vec![0]);
        let sums = &mut prefix_sums[index];
        // Rows may have been taken back, or have lacked this value.
        sums.truncate(position + 1);
        sums.resize(position + 1, sums[sums.len() - 1]);
        sums[position]
            - if over == SumOver::Row {
                sums[position - self.column.at]
            } else {
                0
            }
    }

    /// Adds the cell that has just been drawn to its sums.
    pub fn add_to_sums(&mut self, cell: Cell) {
        let sum_bounds = self.requirements[cell.var].sum_bounds.iter().enumerate();
        for (index, sum_bound) in
            sum_bounds.filter(|(_, sum_bound)| sum_bound.over != SumOver::Cases)
        {
            let term = self.value_of(&sum_bound.term, cell.at).unwrap_or(0);
            let sums = &mut self.states[cell.var].prefix_sums[index];
            sums.push(sums[sums.len() - 1].saturating_add(term));
        }
    }

    /// Adds the case that has just been drawn to the sums over cases.
    pub fn add_case_to_sums(&mut self) {
        for (var, requirements) in self.requirements.iter().enumerate() {
            let sum_bounds = requirements.sum_bounds.iter().enumerate();
            for (index, sum_bound) in
                sum_bounds.filter(|(_, sum_bound)| sum_bound.over == SumOver::Cases)
            {
                let term = self.value_of(&sum_bound.term, &[]).unwrap_or(0);
                let sum_so_far = self.case_sums.entry((var, index)).or_default();
                *sum_so_far = sum_so_far.saturating_add(term);
            }
        }
    }

    /// Evaluates a check for the cell at `at`. None if it does not apply, or has no value yet.
    pub fn value_of(&self, check: &Check, at: &[i64]) -> Option<i128> {
        let mut scope = Scope::new(self.description, &self.data);
        let applies = check.used.bind(&mut scope, check.constraint, at);
        applies.then(|| scope.integer(check.part).ok())?
    }
}
