//! Drawing one value, within the bounds that those before it leave.

use super::checks::Check;
use super::narrowing::{Cell, FAR, Range};

use super::spread::{GREATEST, Place, Spread};
use super::state::{Draw, MAX_CELLS};
use crate::input::language::ast::*;
use crate::input::shape::bounds::Limits;
use crate::input::shape::ranges::{both, narrow};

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
        let (variable, demands) = (self.model.variable(var), &self.demands[var]);
        let position = self.data.columns[var].cells().len();
        let is_free =
            demands.varying.is_empty() && demands.checks.is_empty() && demands.quotas.is_empty();
        let at = if is_free && self.goal.is_none() {
            Vec::new()
        } else {
            self.description.subscripts(var, &self.data, position)
        };
        let cell = Cell { var, at: &at };
        let range = self.range(cell)?;
        let (mut range, wanted) = self.within_quotas(cell, range);
        let counted = self.counted(var, range);
        let first = counted
            .or(self.notes[var].planned.get(position).copied())
            .or(self.aimed(cell));
        self.cells += 1;
        for attempt in 0..TRIES_PER_CELL {
            if attempt == TRIES_BEFORE_NARROWING && variable.kind == Kind::Integer {
                range = self.within_comparisons(cell, range);
            }
            let wanted = if attempt < TRIES_FOR_A_COUNT {
                &wanted[..]
            } else {
                &[]
            };
            let number = match first {
                Some(first) if attempt == 0 => Some(first.clamp(range.0, range.1)),
                Some(_) if counted.is_some() => return None,
                _ => None,
            };
            let value = self.value(var, number, range, wanted, attempt)?;
            self.data.columns[var].cells_mut().push(value);
            let is_as = |check: &Check, truth: bool| {
                self.value_of(check, &at)
                    .is_none_or(|value| (value != 0) == truth)
            };
            if demands.checks.iter().all(|check| is_as(check, true))
                && wanted.iter().all(|&(term, counts)| is_as(term, counts))
            {
                self.spend(cell);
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
        let model = self.model;
        if number.is_none() && !model.choices[var].is_empty() {
            let is_allowed = |tag: &&Tag| !matches!(tag, Tag::Int(value) if !(range.0..=range.1).contains(value));
            let choices: Vec<&Tag> = model.choices[var].iter().filter(is_allowed).collect();
            let spread = if attempt == 0 {
                self.recipe.spreads[var]
            } else {
                Spread::Uniform
            };
            let place = Place {
                previous: None,
                ..self.place(var)
            };
            let last = choices.len().checked_sub(1)? as i64;
            let chosen = self.spread(spread, (0, last), place, 0) as usize;
            return Some(match choices[chosen] {
                Tag::Int(value) => *value,
                Tag::Text(word) => self.data.add_string(word.clone()),
            });
        }
        let terms = wanted.iter().filter(|_| attempt > 0);
        let mut hints: Vec<&Expr> = terms.flat_map(|(term, _)| term.part.literals()).collect();
        if hints.is_empty() && attempt >= TRIES_BEFORE_CONSTANTS {
            hints.extend(self.rng.choice(&model.constants));
        }
        let hint = self.rng.choice(hints).filter(|_| attempt % 2 == 1);
        let number = match (number, hint) {
            (None, Some(Expr::Int(near)))
                if !self.are_counts[var] && model.variable(var).kind != Kind::String =>
            {
                let step = self.rng.i64(-1..=1) * i64::from(self.rng.bool());
                narrow(*near).saturating_add(step).clamp(range.0, range.1)
            }
            _ => number.unwrap_or_else(|| self.number(var, range, attempt)),
        };
        Some(match (model.variable(var).kind, hint) {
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
    pub fn steady_limits(&mut self, var: VarId) -> Limits {
        *self.notes[var].steady.get_or_insert_with(|| {
            let steady = self.demands[var].steady.iter();
            let bounds = steady.map(|&index| &self.model.bounds[index]);
            self.model.limits(&self.data, bounds, &[0, 0])
        })
    }

    /// The range to draw a cell from; for a string, its length. None if the bounds leave nothing.
    fn range(&mut self, cell: Cell) -> Option<Range> {
        let (var, model) = (cell.var, self.model);
        let variable = model.variable(var);
        let mut limits = self.steady_limits(var);
        let varying = &self.demands[var].varying;
        if !varying.is_empty() {
            let bounds = varying.iter().map(|&index| &model.bounds[index]);
            limits = both(limits, model.limits(&self.data, bounds, cell.at));
        }
        let tags = model.choices[var].iter().filter_map(|tag| match tag {
            Tag::Int(value) => Some(i128::from(*value)),
            Tag::Text(_) => None,
        });
        limits = both(limits, (tags.clone().min(), tags.max()));
        if variable.kind == Kind::String {
            let may_be_empty = variable.has_spaces && limits.0.is_some();
            limits = both(limits, (Some(i128::from(!may_be_empty)), None));
        }
        // The edges of a tree have no bounds of their own.
        let extent = || Some((*self.data.columns[model.extent_of(var)?].cells().first()?).into());
        let high = limits.1.or_else(extent);
        let is_vertex = limits.0.is_none() && !self.notes[var].planned.is_empty();
        let default_low = high.unwrap_or(1).min(i128::from(!is_vertex));
        let low = narrow(limits.0.unwrap_or(default_low));
        let slack =
            i64::from(variable.kind == Kind::Real && high.is_some_and(|high| high < low.into()));
        let mut range = Some((low - slack, high.map_or(FAR.max(low), narrow)))
            .filter(|(low, high)| low <= high)?;
        if variable.kind == Kind::Integer && (variable.dimensions.is_empty() || high.is_none()) {
            range = self.within_comparisons(cell, range);
        }
        let has_quota = self.demands[var].quotas.iter().any(|quota| {
            quota.is_plain && (quota.comparison.is_upper() || quota.comparison == Comparison::Equal)
        });
        let is_open = high.is_none() && range.1 >= FAR && !has_quota && !is_vertex;
        Some(if is_open {
            (range.0, range.0.saturating_add(UNBOUNDED_SPAN))
        } else {
            range
        })
    }

    /// The value that reaches the goal, if this cell can.
    fn aimed(&self, cell: Cell) -> Option<i64> {
        let index = self.goal?.bound?;
        let demands = &self.demands[cell.var];
        let is_own = demands.steady.contains(&index) || demands.varying.contains(&index);
        let is_early = self.case.at == 0 && cell.at.last() <= Some(&LAST_AIMED_INDEX);
        let bound = (is_own && is_early).then(|| &self.model.bounds[index]);
        let (least, greatest) = self.model.limits(&self.data, bound, cell.at);
        least.or(greatest).map(narrow)
    }

    /// Takes the cell's value from the counter, if rows are being enumerated and it must not
    /// repeat.
    fn counted(&mut self, var: VarId, (low, high): Range) -> Option<i64> {
        let left = self.sweep.filter(|_| {
            self.model.variable(var).kind == Kind::Integer && self.model.limits_repeats(var)
        })?;
        let span = u128::from(high.abs_diff(low)) + 1;
        self.sweep = Some(left / span);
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
            previous: previous.filter(|_| self.model.variable(var).kind == Kind::Integer),
        }
    }

    /// Draws from a distribution, with a few outliers in small inputs.
    fn spread(&mut self, spread: Spread, (low, high): Range, place: Place, attempt: usize) -> i64 {
        // Large inputs have none: one outlier would break a long chain or a long run.
        if !self.recipe.is_large && self.rng.u8(..OUTLIER_ONE_IN) == 0 {
            let outliers = [low, high, self.rng.i64(low..=high)];
            return outliers[self.rng.usize(..outliers.len())];
        }
        spread.number(&mut self.rng, (low, high), place, attempt)
    }

    /// Draws an integer, or the length of a string.
    fn number(&mut self, var: VarId, (low, high): Range, attempt: usize) -> i64 {
        let (model, recipe) = (self.model, self.recipe);
        let is_string = model.variable(var).kind == Kind::String;
        let is_size = model.sets_size[var] || is_string;
        if is_string
            || self.are_counts[var]
                && (is_size || recipe.is_large || self.rng.u8(..FREE_EXTENT_ONE_IN) > 0)
        {
            let above_low = self.count(var, high.abs_diff(low), attempt as u64);
            return low.saturating_add_unsigned(above_low);
        }
        let mut range = (low, high);
        if recipe.reach < u64::MAX && attempt < TRIES_WITHIN_REACH && model.extent_of(var).is_none()
        {
            let plainest = 0.clamp(low, high);
            range = (
                low.max(plainest.saturating_sub_unsigned(recipe.reach)),
                high.min(plainest.saturating_add_unsigned(recipe.reach)),
            );
        }
        self.spread(recipe.spreads[var], range, self.place(var), attempt)
    }

    /// Draws how far above its min a count, an extent or the length of a string is.
    fn count(&mut self, var: VarId, span: u64, attempt: u64) -> u64 {
        let (model, recipe) = (self.model, self.recipe);
        let is_string = model.variable(var).kind == Kind::String;
        let is_extent = !model.coordinates[var].is_empty();
        if recipe.is_large {
            let sharers = self.case.of * self.row.of * self.column.of;
            let room = if sharers > 1 && self.demands[var].quotas.is_empty() {
                MAX_CELLS / 4 / sharers
            } else {
                MAX_CELLS
            };
            let mut span = span.min(recipe.size);
            if model.sets_size[var] || is_string {
                span = span.min(room as u64);
            }
            let spread = match recipe.spreads[var] {
                _ if is_string => GREATEST,
                Spread::Magnitudes => return span.isqrt().saturating_sub(attempt),
                spread => spread,
            };
            let range = (0, narrow(span.into()));
            return spread.number(&mut self.rng, range, Place::first_of(1), attempt as usize)
                as u64;
        }
        let is_short = is_string
            && self.row.of * self.column.of > 1
            && matches!(recipe.spreads[var], Spread::Low(_));
        let reach = match model.counts_cases(var) {
            true if self.rng.bool() => 0,
            true => recipe.size.min(MAX_MORE_CASES),
            false if is_short => self.rng.u64(..=1),
            false if is_extent => recipe.size,
            false => recipe
                .size
                .saturating_mul(self.rng.u64(1..=MAX_ROWS_PER_SIDE)),
        };
        let most = span.min(reach.saturating_add(attempt));
        self.rng.u64(..=most).max(self.rng.u64(..=most))
    }

    fn string(&mut self, var: VarId, length: usize, attempt: usize) -> Option<Vec<u8>> {
        self.cells = self
            .cells
            .checked_add(length)
            .filter(|&cells| cells <= MAX_CELLS)?;
        // Strings that must differ cannot all be one letter.
        let must_differ = attempt > 0 || self.model.limits_repeats(var);
        let spread = if must_differ {
            Spread::Uniform
        } else {
            self.recipe.spreads[var]
        };
        let (alphabet, is_large) = (self.model.alphabet(var), self.recipe.is_large);
        let mut text = spread.text(&mut self.rng, alphabet, length, is_large);
        for at in (1..length.saturating_sub(1)).filter(|_| self.model.takes_spaces[var]) {
            if text[at - 1] != b' ' && self.rng.u8(..SPACE_ONE_IN) == 0 {
                text[at] = b' ';
            }
        }
        Some(text)
    }
}
