//! Evaluating bounds for one cell of an input, and moving cells into their bounds.

use super::bounds::{Bound, Limits};
use super::model::Model;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use crate::input::validate::eval::Scope;

pub fn both((low, high): Limits, (least, most): Limits) -> Limits {
    (low.max(least), high.into_iter().chain(most).min())
}

/// Converts to `i64`, stopping at its min and max.
pub fn narrow(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

impl Model<'_> {
    /// The values that `bounds` allow for the cell at `at`. A bound that cannot be evaluated is
    /// skipped.
    pub fn limits<'b>(
        &self,
        data: &Data,
        bounds: impl IntoIterator<Item = &'b Bound>,
        at: &[i64],
    ) -> Limits {
        let mut scope = Scope::new(self.space.description, data);
        bounds.into_iter().fold((None, None), |limits, bound| {
            let applies = bound.aim(&mut scope, self.space.constraints[bound.constraint], at);
            applies
                .then(|| bound.range(&mut scope))
                .flatten()
                .map_or(limits, |own| both(limits, own))
        })
    }

    /// The values that a variable's constant bounds allow.
    pub fn constant_limits(&self, var: VarId) -> Limits {
        let description = self.space.description;
        let nothing = description.empty_data();
        let is_whole = |bound: &&Bound| !bound.of_length && !bound.is_partial();
        let own = self.bounds_of(var).filter(is_whole).filter(|bound| {
            bound.limit.free_slots().is_empty() && bound.limit.variables().is_empty()
        });
        own.filter_map(|bound| bound.range(&mut Scope::new(description, &nothing)))
            .fold((None, None), both)
    }

    pub fn least(&self, var: VarId) -> Option<i64> {
        self.constant_limits(var).0.map(narrow)
    }

    /// The first index, 0 or 1, by which an index array counts.
    pub fn first_index(&self, extent: VarId, var: VarId) -> i64 {
        let siblings = self.coordinates[extent]
            .iter()
            .filter_map(|&other| self.least(other));
        let of_graph = self.properties.iter().find_map(|(fold, ends)| match fold {
            Fold::Connected { first } if ends.contains(&var) => Some(*first),
            _ => None,
        });
        of_graph
            .or(self.least(var))
            .or(siblings.min())
            .unwrap_or(0)
            .clamp(0, 1)
    }

    /// Sets each single value that must equal an expression, as in `S == sum(A)`. Returns the
    /// variables that were set. Sizes are left alone, unless `sizes_too`.
    pub fn settle_equalities(&self, data: &mut Data, sizes_too: bool) -> Vec<VarId> {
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
                *data.columns[var].cells_mut() = vec![narrow(value)];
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
                .filter(|bound| bound.looks_back() && !bound.limit.has_aggregate())
                .collect();
            for position in (0..data.columns[var].cells().len()).take_while(|_| !bounds.is_empty())
            {
                let at = description.subscripts(var, data, position);
                let (low, high) = self.limits(data, bounds.iter().copied(), &at);
                let old = data.columns[var].cells()[position];
                let new = old
                    .min(high.map_or(old, narrow))
                    .max(low.map_or(i64::MIN, narrow));
                if new != old && !description.is_filler(var, data, position) {
                    data.columns[var].cells_mut()[position] = new;
                    has_moved = true;
                }
            }
        }
        has_moved
    }
}
