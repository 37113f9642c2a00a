//! Evaluating bounds for one cell of an input, and moving cells into their bounds.

use super::bounds::{Bound, Interval};
use super::structure::Analysis;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use crate::input::validate::eval::Scope;

pub fn intersect((low, high): Interval, (min, max): Interval) -> Interval {
    (low.max(min), high.into_iter().chain(max).min())
}

/// Converts to `i64`, stopping at its min and max.
pub fn saturate(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

impl Analysis<'_> {
    /// The values that `bounds` allow for the cell at `at`. A bound that cannot be evaluated is
    /// skipped.
    pub fn interval<'b>(
        &self,
        data: &Data,
        bounds: impl IntoIterator<Item = &'b Bound>,
        at: &[i64],
    ) -> Interval {
        let mut scope = Scope::new(self.space.description, data);
        bounds.into_iter().fold((None, None), |interval, bound| {
            let applies = bound.bind(&mut scope, self.space.constraints[bound.constraint], at);
            applies
                .then(|| bound.range(&mut scope))
                .flatten()
                .map_or(interval, |own| intersect(interval, own))
        })
    }

    /// The values that a variable's constant bounds allow.
    pub fn constant_interval(&self, var: VarId) -> Interval {
        let description = self.space.description;
        let nothing = description.empty_data();
        let is_whole = |bound: &&Bound| !bound.of_length && !bound.is_partial();
        let own = self.bounds_of(var).filter(is_whole).filter(|bound| {
            bound.limit.free_slots().is_empty() && bound.limit.variables().is_empty()
        });
        own.filter_map(|bound| bound.range(&mut Scope::new(description, &nothing)))
            .fold((None, None), intersect)
    }

    pub fn min_value(&self, var: VarId) -> Option<i64> {
        self.constant_interval(var).0.map(saturate)
    }

    /// The first index, 0 or 1, by which an index array counts.
    pub fn first_index(&self, extent: VarId, var: VarId) -> i64 {
        let siblings = self.index_arrays[extent]
            .iter()
            .filter_map(|&other| self.min_value(other));
        let of_graph = self.properties.iter().find_map(|(fold, ends)| match fold {
            Fold::Connected { first } if ends.contains(&var) => Some(*first),
            _ => None,
        });
        of_graph
            .or(self.min_value(var))
            .or(siblings.min())
            .unwrap_or(0)
            .clamp(0, 1)
    }

    /// Sets each single value that must equal an expression, as in `S == sum(A)`. Returns the
    /// variables that were set. Sizes are left alone, unless `sizes_too`.
    pub fn apply_equalities(&self, data: &mut Data, sizes_too: bool) -> Vec<VarId> {
        let mut settled = Vec::new();
        for bound in &self.bounds {
            let (var, limit) = (bound.var, &bound.limit);
            if bound.comparison == Comparison::Equal
                && !(bound.of_length || bound.is_partial())
                && bound.used.subscripts.is_empty()
                && self.variable(var).kind == Kind::Integer
                && (!self.sets_size[var] || sizes_too && limit.has_aggregate())
                && limit.free_slots().is_empty()
                && data.columns[var].cells().len() == 1
                && let Ok(value) = Scope::new(self.space.description, data).integer(limit)
            {
                *data.columns[var].cells_mut() = vec![saturate(value)];
                settled.push(var);
            }
        }
        settled
    }

    /// Moves each value into the bounds that earlier values set. Returns whether any moved.
    pub fn clamp(&self, data: &mut Data) -> bool {
        let description = self.space.description;
        let mut has_moved = false;
        for var in 0..data.columns.len() {
            if self.sets_size[var] || self.variable(var).kind != Kind::Integer {
                continue;
            }
            let varies =
                |bound: &&Bound| !matches!(bound.limit, Expr::Int(_)) || bound.guard.is_some();
            let own = self.bounds_of(var).filter(varies);
            let bounds: Vec<&Bound> = own
                .filter(|bound| bound.uses_only_earlier() && !bound.limit.has_aggregate())
                .collect();
            for position in (0..data.columns[var].cells().len()).take_while(|_| !bounds.is_empty())
            {
                let at = description.subscripts(var, data, position);
                let (low, high) = self.interval(data, bounds.iter().copied(), &at);
                let old = data.columns[var].cells()[position];
                let new = old
                    .min(high.map_or(old, saturate))
                    .max(low.map_or(i64::MIN, saturate));
                if new != old && !description.is_filler(var, data, position) {
                    data.columns[var].cells_mut()[position] = new;
                    has_moved = true;
                }
            }
        }
        has_moved
    }
}
