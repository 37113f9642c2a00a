//! Taking out chosen rows of an input, with what counts them kept in step.

use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::Range;

impl Analysis<'_> {
    /// The rows of an array, if they can go without a change to `extent`.
    fn own_rows(&self, var: VarId, extent: VarId) -> Option<&Dimension> {
        let rows = self.variable(var).dimensions.first();
        rows.filter(|rows| !rows.end.variables().contains(&extent))
    }

    /// Removes from `smaller` the rows that in `data` name one of these items of an extent. `masks`
    /// marks the cells of each index array that are indices.
    pub fn drop_rows_into(
        &self,
        data: &Data,
        smaller: &mut Data,
        extent: VarId,
        items: Range<usize>,
        masks: &[Vec<bool>],
    ) {
        let description = self.space.description;
        let mut runs: Vec<(&Dimension, Vec<bool>)> = Vec::new();
        for (&var, mask) in self.index_arrays[extent].iter().zip(masks) {
            let Some(rows) = self.own_rows(var, extent) else {
                continue;
            };
            let known = runs.iter().position(|(known, _)| known.end == rows.end);
            let run = known.unwrap_or_else(|| {
                let length = description.length(rows, data, 0).unwrap_or(0);
                runs.push((rows, vec![true; length]));
                runs.len() - 1
            });
            let from = self.first_index(extent, var) + items.start as i64;
            for (position, value) in data.columns[var].cells().iter().enumerate() {
                if mask[position] && (from..from + items.len() as i64).contains(value) {
                    let row = description.subscripts(var, data, position)[0] - rows.start;
                    if let Some(is_kept) = runs[run].1.get_mut(row as usize) {
                        *is_kept = false;
                    }
                }
            }
        }
        for (rows, is_kept) in runs {
            self.keep_rows(smaller, rows, &is_kept);
        }
    }

    /// Removes the self-loops and parallel edges that merging vertices left, if they are forbidden.
    pub fn drop_needless_edges(&self, data: &mut Data, extent: VarId) {
        for pair in self.index_arrays[extent].windows(2) {
            let has = |wanted: &[Fold]| {
                self.properties
                    .iter()
                    .any(|(fold, ends)| wanted.contains(fold) && ends == pair)
            };
            let is_simple = has(&[Fold::Simple, Fold::Forest]);
            let differ = |comparison: Comparison| !comparison.accepts(Ordering::Equal);
            let bars_loops =
                is_simple || has(&[Fold::Acyclic]) || self.relates(pair[0], pair[1], differ);
            let bars_twins = is_simple || has(&[Fold::Distinct]);
            let Some(rows) = self
                .own_rows(pair[0], extent)
                .filter(|_| bars_loops || bars_twins)
            else {
                continue;
            };
            let mut seen = HashSet::new();
            let [us, vs] = [pair[0], pair[1]].map(|var| data.columns[var].cells());
            let edges = us.iter().zip(vs).enumerate();
            let is_kept: Vec<bool> = edges
                .map(|(row, (&u, &v))| {
                    let edge = if is_simple && u > v { (v, u) } else { (u, v) };
                    self.space.description.is_filler(pair[0], data, row)
                        || !(bars_loops && u == v) && (!bars_twins || seen.insert(edge))
                })
                .collect();
            self.keep_rows(data, rows, &is_kept);
        }
    }

    /// Drops rows from every array with the dimension `rows`, and lowers the values that count
    /// them.
    pub fn keep_rows(&self, data: &mut Data, rows: &Dimension, is_kept: &[bool]) -> Option<()> {
        let description = self.space.description;
        let counters = rows.end.variables();
        if description.length(rows, data, 0)? != is_kept.len() {
            return None;
        }
        for var in 0..data.columns.len() {
            let dimensions = &self.variable(var).dimensions;
            if dimensions
                .first()
                .is_some_and(|own| own.end == rows.end && own.start == rows.start)
            {
                data.columns[var].keep_rows(dimensions.len() == 2, is_kept);
            }
        }
        let wanted = is_kept.iter().filter(|&&is_kept| is_kept).count();
        let settled = self.apply_equalities(data, true);
        for var in counters.into_iter().filter(|var| !settled.contains(var)) {
            let excess = description.length(rows, data, 0)? as i64 - wanted as i64;
            let count = data.columns[var].cells_mut().first_mut()?;
            *count = count
                .saturating_sub(excess)
                .max(self.min_value(var).unwrap_or(0));
        }
        Some(())
    }
}
