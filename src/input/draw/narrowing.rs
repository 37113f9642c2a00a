//! Narrowing a cell's range so that sums, counts and comparisons of several values come out right.

use super::checks::{Check, Over, Quota, is_condition};
use super::state::Draw;
use crate::input::language::ast::*;
use crate::input::shape::bounds::{Limits, window};
use crate::input::shape::ranges::narrow;
use crate::input::validate::eval::Scope;

/// The min and the max of a range that is not empty.
pub type Range = (i64, i64);

/// The max of a value that has no upper bound.
pub const FAR: i64 = 1_000_000_000_000_000_000;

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
    (least, most): Limits,
    mut measure: impl FnMut(i64) -> Option<i128>,
) -> Option<Range> {
    let sign = if measure(low)? <= measure(high)? {
        1
    } else {
        -1
    };
    let (least, most) = if sign > 0 {
        (least, most)
    } else {
        (most.map(|most| -most), least.map(|least| -least))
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
    let top = most.map_or(Some(high), |most| {
        Some(narrow(first_above(most)? - 1).max(low))
    })?;
    let bottom = least.map_or(Some(low), |least| {
        Some(narrow(first_above(least.saturating_sub(1))?))
    })?;
    Some((bottom.min(top), top))
}

impl<'a> Draw<'a> {
    /// Evaluates a check as if the cell had `value`. A comparison gives its left side minus its
    /// right. `later` has stand-ins for the values that are not drawn yet.
    fn trial(
        &mut self,
        cell: Cell,
        check: &Check,
        value: i64,
        later: &[(VarId, i64)],
    ) -> Option<i128> {
        let set = || later.iter().copied().chain([(cell.var, value)]);
        set().for_each(|(var, value)| self.data.columns[var].cells_mut().push(value));
        let mut scope = Scope::new(self.description, &self.data);
        let applies = check.used.aim(&mut scope, check.constraint, cell.at);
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
    fn later_values(&self, var: VarId, part: &Expr, are_greatest: bool) -> Vec<(VarId, i64)> {
        let mut later = part.variables();
        later.sort_unstable();
        later.dedup();
        later.retain(|&other| {
            let variable = self.model.variable(other);
            other > var && variable.dimensions.is_empty() && variable.kind == Kind::Integer
        });
        let value = |other: VarId| match self.model.constant_limits(other) {
            (_, most) if are_greatest => most.map_or(FAR, narrow),
            (least, _) => least.map_or(1, narrow),
        };
        later
            .into_iter()
            .map(|other| (other, value(other)))
            .collect()
    }

    /// Narrows a range by comparisons of several values, such as `N * M <= 10^6`.
    pub fn within_comparisons(&mut self, cell: Cell, mut range: Range) -> Range {
        for check in &self.demands[cell.var].checks {
            let Expr::Compare(comparison, ..) = check.part else {
                continue;
            };
            let wraps =
                |expr: &Expr| matches!(expr, Expr::Apply(Operator::Remainder | Operator::Abs, _));
            if *comparison == Comparison::Unequal || check.part.contains(wraps) {
                continue;
            }
            let [one, other] = [false, true].map(|are_greatest| {
                let later = self.later_values(cell.var, check.part, are_greatest);
                within(range, window(*comparison, 0, 0), |value| {
                    self.trial(cell, check, value, &later)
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
    pub fn within_quotas(
        &mut self,
        cell: Cell,
        mut range: Range,
    ) -> (Range, Vec<(&'a Check<'a>, bool)>) {
        let mut wanted = Vec::new();
        for (index, quota) in self.demands[cell.var].quotas.iter().enumerate() {
            let spent = self.spent(cell.var, index, quota.over);
            let rest = self.rest(quota.over);
            let (least, most) = self.allowed(quota);
            let left = (
                least.map(|sum| sum.saturating_sub(spent)),
                most.map(|sum| sum.saturating_sub(spent)),
            );
            if is_condition(quota.term.part) {
                let counts = self.should_count(left, rest);
                wanted.extend(counts.map(|counts| (&quota.term, counts)));
            } else {
                range = self.share(cell, quota, range, left, rest).unwrap_or(range);
            }
        }
        (range, wanted)
    }

    /// Decides at random whether this value should add to a count, with `rest` values to come. None
    /// if either will do.
    fn should_count(&mut self, (least, most): Limits, rest: i128) -> Option<bool> {
        let ticket = self.rng.i128(0..=rest);
        match (least, most) {
            (Some(least), _) if ticket < least => Some(true),
            (_, Some(most)) if ticket >= most => Some(false),
            _ => None,
        }
    }

    /// Narrows a range to this value's share of what is left of a sum, with `rest` values to come.
    fn share(
        &mut self,
        cell: Cell,
        quota: &Quota,
        range: Range,
        (least, most): Limits,
        rest: i128,
    ) -> Option<Range> {
        let is_greedy = self.recipe.is_greedy;
        let later = if quota.is_plain {
            Vec::new()
        } else {
            self.later_values(cell.var, quota.term.part, false)
        };
        let mut measure = |value: i64| match quota.is_plain {
            true => Some(value.into()),
            false => self.trial(cell, &quota.term, value, &later),
        };
        let (one, other) = (measure(range.0)?, measure(range.1)?);
        let (smallest, largest) = (one.min(other), one.max(other));
        let most = most.map(|most| {
            let spare = most.saturating_sub(smallest.saturating_mul(rest + 1));
            // Twice an even share, since values fall anywhere below it.
            let even = spare.saturating_mul(2).saturating_add(rest) / (rest + 1);
            smallest.saturating_add(if is_greedy { spare } else { even.min(spare) })
        });
        let least = least.map(|least| least.saturating_sub(largest.saturating_mul(rest)));
        if quota.is_plain {
            let top = most.map_or(range.1, narrow).clamp(range.0, range.1);
            return Some((least.map_or(range.0, narrow).clamp(range.0, top), top));
        }
        within(range, (least, most), measure)
    }

    /// The totals that a sum may have. If it must equal a single value, half of all draws ignore
    /// that value, and set it afterwards.
    fn allowed(&self, quota: &Quota) -> Limits {
        let mut scope = Scope::new(self.description, &self.data);
        let cell = quota.limit.as_cell();
        let single = cell.and_then(|(var, at)| at.is_empty().then_some(var));
        let may_follow = single.is_some_and(|var| !self.model.sets_size[var])
            && quota.comparison == Comparison::Equal
            && self.recipe.seed.is_multiple_of(2);
        match (scope.integer(quota.limit), single) {
            (Ok(limit), _) if !may_follow && quota.limit.free_slots().is_empty() => {
                window(quota.comparison, limit, limit)
            }
            (_, Some(var)) => {
                let (_, most) = self.model.constant_limits(var);
                (
                    None,
                    most.and_then(|most| window(quota.comparison, most, most).1),
                )
            }
            _ => (None, None),
        }
    }

    /// How many more terms the sum has, or is likely to.
    fn rest(&self, over: Over) -> i128 {
        let rest = match over {
            Over::Row => self.column.rest(),
            Over::Array => self.column.rest() + self.row.rest() * self.column.of,
            Over::Cases => self.case.rest(),
        };
        rest as i128
    }

    /// The sum of the terms drawn so far, for the variable's sum bound number `index`.
    fn spent(&mut self, var: VarId, index: usize, over: Over) -> i128 {
        if over == Over::Cases {
            return self.spent_on_cases.get(&(var, index)).copied().unwrap_or(0);
        }
        let position = self.data.columns[var].cells().len();
        let spent = &mut self.notes[var].spent;
        spent.resize(self.demands[var].quotas.len(), vec![0]);
        let sums = &mut spent[index];
        // Rows may have been taken back, or have lacked this value.
        sums.truncate(position + 1);
        sums.resize(position + 1, sums[sums.len() - 1]);
        sums[position]
            - if over == Over::Row {
                sums[position - self.column.at]
            } else {
                0
            }
    }

    /// Adds the cell that has just been drawn to its sums.
    pub fn spend(&mut self, cell: Cell) {
        let quotas = self.demands[cell.var].quotas.iter().enumerate();
        for (index, quota) in quotas.filter(|(_, quota)| quota.over != Over::Cases) {
            let term = self.value_of(&quota.term, cell.at).unwrap_or(0);
            let sums = &mut self.notes[cell.var].spent[index];
            sums.push(sums[sums.len() - 1].saturating_add(term));
        }
    }

    /// Adds the case that has just been drawn to the sums over cases.
    pub fn spend_on_case(&mut self) {
        for (var, demands) in self.demands.iter().enumerate() {
            let quotas = demands.quotas.iter().enumerate();
            for (index, quota) in quotas.filter(|(_, quota)| quota.over == Over::Cases) {
                let term = self.value_of(&quota.term, &[]).unwrap_or(0);
                let spent = self.spent_on_cases.entry((var, index)).or_default();
                *spent = spent.saturating_add(term);
            }
        }
    }

    /// Evaluates a check for the cell at `at`. None if it does not apply, or has no value yet.
    pub fn value_of(&self, check: &Check, at: &[i64]) -> Option<i128> {
        let mut scope = Scope::new(self.description, &self.data);
        let applies = check.used.aim(&mut scope, check.constraint, at);
        applies.then(|| scope.integer(check.part).ok())?
    }
}
