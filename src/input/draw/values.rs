//! Drawing one value, within the bounds that those before it leave.

use super::narrowing::{Cell, Range, UNBOUNDED};
use super::requirements::Check;

use super::distribution::{AT_MAX, Distribution, Place};
use super::state::{Draw, MAX_CELLS};
use crate::input::analysis::bounds::Interval;
use crate::input::analysis::intervals::{intersect, saturate};
use crate::input::language::ast::*;

const TRIES_PER_CELL: usize = 24;
/// After so many failed tries, every other one takes a number that the constraints mention, or its
/// neighbour.
const TRIES_BEFORE_CONSTANTS: usize = 3;
/// Narrowing by comparisons is slow, so a cell of an array first gets so many tries without it.
const TRIES_BEFORE_NARROWING: usize = 2;
/// After so many tries, a value need no longer be small.
const TRIES_WITHIN_REACH: usize = 6;
/// After so many tries, a value need no longer help a `count(...)` towards its bound.
const TRIES_FOR_A_COUNT: usize = 20;
/// In a small input, one value in so many ignores its distribution.
const OUTLIER_ONE_IN: u8 = 12;
/// In a small input, an extent such as a grid's side is kept small except in one draw of so many.
const FREE_EXTENT_ONE_IN: u8 = 10;
/// A count may be so many times larger than an extent, so that some grids are full.
const MAX_ROWS_PER_SIDE: u64 = 2;
/// A small input has at most so many cases more than it must.
const MAX_MORE_CASES: u64 = 4;
/// How far above its least value a cell may be that has no upper bound.
const UNBOUNDED_SPAN: i64 = 9;
/// Reals are drawn in steps of one over this.
const REAL_STEPS: i8 = 100;
const SPACE_ONE_IN: u8 = 4;
/// Cells up to this index aim at the goal, so an array reaches it whether it starts at 0 or at 1.
const LAST_AIMED_INDEX: i64 = 1;

impl Draw<'_> {
    /// Draws the next cell of a variable, retrying until it passes its checks.
    pub fn cell(&mut self, var: VarId) -> Option<()> {
        let (variable, requirements) = (self.analysis.variable(var), &self.requirements[var]);
        let position = self.data.columns[var].cells().len();
        let is_free = requirements.varying.is_empty()
            && requirements.checks.is_empty()
            && requirements.sum_bounds.is_empty();
        let at = if is_free && self.goal.is_none() {
            Vec::new()
        } else {
            self.description.subscripts(var, &self.data, position)
        };
        let cell = Cell { var, at: &at };
        let range = self.range(cell)?;
        let (mut range, wanted) = self.narrow_by_sums(cell, range);
        let enumerated = self.enumerated(var, range);
        let first = enumerated
            .or(self.states[var].planned.get(position).copied())
            .or(self.goal_value(cell));
        self.cells += 1;
        for attempt in 0..TRIES_PER_CELL {
            if attempt == TRIES_BEFORE_NARROWING && variable.kind == Kind::Integer {
                range = self.narrow_by_comparisons(cell, range);
            }
            let wanted = if attempt < TRIES_FOR_A_COUNT {
                &wanted[..]
            } else {
                &[]
            };
            let number = match first {
                Some(first) if attempt == 0 => Some(first.clamp(range.0, range.1)),
                Some(_) if enumerated.is_some() => return None,
                _ => None,
            };
            let value = self.value(var, number, range, wanted, attempt)?;
            self.data.columns[var].cells_mut().push(value);
            let is_as = |check: &Check, truth: bool| {
                self.value_of(check, &at)
                    .is_none_or(|value| (value != 0) == truth)
            };
            if requirements.checks.iter().all(|check| is_as(check, true))
                && wanted.iter().all(|&(term, counts)| is_as(term, counts))
            {
                self.add_to_sums(cell);
                return Some(());
            }
            self.data.columns[var].cells_mut().pop();
        }
        None
    }

    /// Draws one candidate for a cell, or uses `number` if it is given. For a string, `number` and
    /// `range` are of its length.
    fn value(
        &mut self,
        var: VarId,
        number: Option<i64>,
        range: Range,
        wanted: &[(&Check, bool)],
        attempt: usize,
    ) -> Option<i64> {
        let analysis = self.analysis;
        if number.is_none() && !analysis.choices[var].is_empty() {
            let is_allowed = |tag: &&Tag| match tag {
                Tag::Int(value) => (range.0..=range.1).contains(value),
                Tag::Text(_) => true,
            };
            let choices: Vec<&Tag> = analysis.choices[var].iter().filter(is_allowed).collect();
            let distribution = if attempt == 0 {
                self.params.distributions[var]
            } else {
                Distribution::Uniform
            };
            let place = Place {
                previous: None,
                ..self.place(var)
            };
            let last = choices.len().checked_sub(1)? as i64;
            let chosen = self.pick(distribution, (0, last), place, 0) as usize;
            return Some(match choices[chosen] {
                Tag::Int(value) => *value,
                Tag::Text(word) => self.data.add_string(word.clone()),
            });
        }
        let terms = wanted.iter().filter(|_| attempt > 0);
        let mut hints: Vec<&Expr> = terms.flat_map(|(term, _)| term.part.literals()).collect();
        if hints.is_empty() && attempt >= TRIES_BEFORE_CONSTANTS {
            hints.extend(self.rng.choice(&analysis.constants));
        }
        let hint = self.rng.choice(hints).filter(|_| attempt % 2 == 1);
        let number = match (number, hint) {
            (None, Some(Expr::Int(near)))
                if !self.are_counts[var] && analysis.variable(var).kind != Kind::String =>
            {
                let step = self.rng.i64(-1..=1) * i64::from(self.rng.bool());
                saturate(*near).saturating_add(step).clamp(range.0, range.1)
            }
            _ => number.unwrap_or_else(|| self.number(var, range, attempt)),
        };
        Some(match (analysis.variable(var).kind, hint) {
            (Kind::Integer, _) => number,
            (Kind::Real, _) => {
                let is_whole = attempt == 0 && self.rng.bool();
                let steps = if is_whole {
                    0
                } else {
                    self.rng.i8(1 - REAL_STEPS..REAL_STEPS)
                };
                let per_unit = f64::from(REAL_STEPS);
                ((number as f64 * per_unit + f64::from(steps)) / per_unit).to_bits() as i64
            }
            (Kind::String, Some(Expr::Text(word))) if !word.is_empty() => {
                self.data.add_string(word.clone())
            }
            (Kind::String, _) => {
                let text = self.string(var, usize::try_from(number).ok()?, attempt)?;
                self.data.add_string(text)
            }
        })
    }

    /// The values that a variable's fixed bounds allow.
    pub fn fixed_interval(&mut self, var: VarId) -> Interval {
        *self.states[var].fixed.get_or_insert_with(|| {
            let fixed = self.requirements[var].fixed.iter();
            let bounds = fixed.map(|&index| &self.analysis.bounds[index]);
            self.analysis.interval(&self.data, bounds, &[0, 0])
        })
    }

    /// The range to draw a cell from; for a string, its length. None if the bounds leave nothing.
    fn range(&mut self, cell: Cell) -> Option<Range> {
        let (var, analysis) = (cell.var, self.analysis);
        let variable = analysis.variable(var);
        let mut interval = self.fixed_interval(var);
        let varying = &self.requirements[var].varying;
        if !varying.is_empty() {
            let bounds = varying.iter().map(|&index| &analysis.bounds[index]);
            interval = intersect(interval, analysis.interval(&self.data, bounds, cell.at));
        }
        let tags = analysis.choices[var].iter().filter_map(|tag| match tag {
            Tag::Int(value) => Some(i128::from(*value)),
            Tag::Text(_) => None,
        });
        interval = intersect(interval, (tags.clone().min(), tags.max()));
        if variable.kind == Kind::String {
            let may_be_empty = variable.has_spaces && interval.0.is_some();
            interval = intersect(interval, (Some(i128::from(!may_be_empty)), None));
        }
        // The edges of a tree have no bounds of their own.
        let high = interval.1.or_else(|| {
            let extent = &self.data.columns[analysis.extent_of(var)?];
            extent.cells().first().map(|&value| value.into())
        });
        let is_vertex = interval.0.is_none() && !self.states[var].planned.is_empty();
        let default_low = high.unwrap_or(1).min(i128::from(!is_vertex));
        let low = saturate(interval.0.unwrap_or(default_low));
        let slack =
            i64::from(variable.kind == Kind::Real && high.is_some_and(|high| high < low.into()));
        let mut range = Some((low - slack, high.map_or(UNBOUNDED.max(low), saturate)))
            .filter(|(low, high)| low <= high)?;
        if variable.kind == Kind::Integer && (variable.dimensions.is_empty() || high.is_none()) {
            range = self.narrow_by_comparisons(cell, range);
        }
        let has_sum_bound = self.requirements[var].sum_bounds.iter().any(|sum_bound| {
            sum_bound.is_plain
                && (sum_bound.comparison.is_upper() || sum_bound.comparison == Comparison::Equal)
        });
        let is_open = high.is_none() && range.1 >= UNBOUNDED && !has_sum_bound && !is_vertex;
        Some(if is_open {
            (range.0, range.0.saturating_add(UNBOUNDED_SPAN))
        } else {
            range
        })
    }

    /// The value that reaches the goal, if this cell can.
    fn goal_value(&self, cell: Cell) -> Option<i64> {
        let index = self.goal?.bound?;
        let requirements = &self.requirements[cell.var];
        let is_own = requirements.fixed.contains(&index) || requirements.varying.contains(&index);
        let is_early = self.case.at == 0 && cell.at.last() <= Some(&LAST_AIMED_INDEX);
        let bound = (is_own && is_early).then(|| &self.analysis.bounds[index]);
        let (min, max) = self.analysis.interval(&self.data, bound, cell.at);
        min.or(max).map(saturate)
    }

    /// Takes the cell's value from the counter, if rows are being enumerated and it must not
    /// repeat.
    fn enumerated(&mut self, var: VarId, (low, high): Range) -> Option<i64> {
        let left = self.enumeration.filter(|_| {
            self.analysis.variable(var).kind == Kind::Integer && self.analysis.limits_repeats(var)
        })?;
        let span = u128::from(high.abs_diff(low)) + 1;
        self.enumeration = Some(left / span);
        low.checked_add_unsigned((left % span) as u64)
    }

    fn place(&self, var: VarId) -> Place {
        let step = [self.column, self.row]
            .into_iter()
            .find(|step| step.of > 1)
            .unwrap_or(self.case);
        let previous = self.data.columns[var].cells().last().copied();
        Place {
            position: step.at as u64,
            count: step.of as u64,
            previous: previous.filter(|_| self.analysis.variable(var).kind == Kind::Integer),
        }
    }

    /// Draws from a distribution, with a few outliers in small inputs.
    fn pick(
        &mut self,
        distribution: Distribution,
        (low, high): Range,
        place: Place,
        attempt: usize,
    ) -> i64 {
        // Large inputs have none: one outlier would break a long chain or a long run.
        if !self.params.is_large && self.rng.u8(..OUTLIER_ONE_IN) == 0 {
            let outliers = [low, high, self.rng.i64(low..=high)];
            return outliers[self.rng.usize(..outliers.len())];
        }
        distribution.number(&mut self.rng, (low, high), place, attempt)
    }

    /// Draws an integer, or the length of a string.
    fn number(&mut self, var: VarId, (low, high): Range, attempt: usize) -> i64 {
        let (analysis, params) = (self.analysis, self.params);
        let is_string = analysis.variable(var).kind == Kind::String;
        let is_size = analysis.sets_size[var] || is_string;
        if is_string
            || self.are_counts[var]
                && (is_size || params.is_large || self.rng.u8(..FREE_EXTENT_ONE_IN) > 0)
        {
            let above_low = self.count(var, high.abs_diff(low), attempt as u64);
            return low.saturating_add_unsigned(above_low);
        }
        let mut range = (low, high);
        if params.reach < u64::MAX
            && attempt < TRIES_WITHIN_REACH
            && analysis.extent_of(var).is_none()
        {
            let nearest_zero = 0.clamp(low, high);
            range = (
                low.max(nearest_zero.saturating_sub_unsigned(params.reach)),
                high.min(nearest_zero.saturating_add_unsigned(params.reach)),
            );
        }
        self.pick(params.distributions[var], range, self.place(var), attempt)
    }

    /// Draws how far above its min a count, an extent or the length of a string is.
    fn count(&mut self, var: VarId, span: u64, attempt: u64) -> u64 {
        let (analysis, params) = (self.analysis, self.params);
        let is_string = analysis.variable(var).kind == Kind::String;
        let is_extent = !analysis.index_arrays[var].is_empty();
        if params.is_large {
            let sharers = self.case.of * self.row.of * self.column.of;
            let room = if sharers > 1 && self.requirements[var].sum_bounds.is_empty() {
                MAX_CELLS / 4 / sharers
            } else {
                MAX_CELLS
            };
            let mut span = span.min(params.size);
            if analysis.sets_size[var] || is_string {
                span = span.min(room as u64);
            }
            let distribution = match params.distributions[var] {
                _ if is_string => AT_MAX,
                Distribution::Magnitudes => return span.isqrt().saturating_sub(attempt),
                distribution => distribution,
            };
            let range = (0, saturate(span.into()));
            return distribution.number(&mut self.rng, range, Place::first_of(1), attempt as usize)
                as u64;
        }
        let is_short = is_string
            && self.row.of * self.column.of > 1
            && matches!(params.distributions[var], Distribution::Low(_));
        let reach = match analysis.counts_cases(var) {
            true if self.rng.bool() => 0,
            true => params.size.min(MAX_MORE_CASES),
            false if is_short => self.rng.u64(..=1),
            false if is_extent => params.size,
            false => params
                .size
                .saturating_mul(self.rng.u64(1..=MAX_ROWS_PER_SIDE)),
        };
        let max = span.min(reach.saturating_add(attempt));
        self.rng.u64(..=max).max(self.rng.u64(..=max))
    }

    fn string(&mut self, var: VarId, length: usize, attempt: usize) -> Option<Vec<u8>> {
        self.cells = self
            .cells
            .checked_add(length)
            .filter(|&cells| cells <= MAX_CELLS)?;
        // Strings that must differ cannot all be one letter.
        let must_differ = attempt > 0 || self.analysis.limits_repeats(var);
        let distribution = if must_differ {
            Distribution::Uniform
        } else {
            self.params.distributions[var]
        };
        let (alphabet, is_large) = (self.analysis.alphabet(var), self.params.is_large);
        let mut text = distribution.text(&mut self.rng, alphabet, length, is_large);
        for at in (1..length.saturating_sub(1)).filter(|_| self.analysis.takes_spaces[var]) {
            if text[at - 1] != b' ' && self.rng.u8(..SPACE_ONE_IN) == 0 {
                text[at] = b' ';
            }
        }
        Some(text)
    }
}
