//! Taking a piece out of an input, with its counts, indices, trees and permutations kept in step.

use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;
use crate::input::validate::eval::Scope;
use crate::input::validate::graphs::Components;
use std::ops::Range;

/// The removal of `count` items, from item `from` on. The cell of `extent` at `position` counts
/// them, and is lowered to match. Here an extent may also be a plain count of rows.
#[derive(Clone, Copy)]
pub struct Cut {
    pub extent: VarId,
    pub position: usize,
    pub from: usize,
    pub count: usize,
}

/// What a cut does to values that are indices of the items.
#[derive(Clone, Copy, PartialEq)]
pub enum IndexPolicy {
    /// Indices follow their items. That of a removed item goes to the item before.
    FollowBack,
    /// Indices follow their items. That of a removed item goes to the item after.
    FollowOn,
    /// Indices keep their values where they can.
    Stay,
    /// Indices follow their items, and the rows that name a removed item go too.
    Drop,
}

impl Cut {
    /// A cut by a single value, as opposed to one cell of an array of counts.
    pub fn new(extent: VarId, from: usize, count: usize) -> Cut {
        Cut {
            extent,
            position: 0,
            from,
            count,
        }
    }

    /// The items to remove from a sequence that has `length` and should have `wanted`.
    fn within(&self, length: usize, wanted: usize) -> Range<usize> {
        let excess = length.saturating_sub(wanted);
        let start = (self.from * excess / self.count).min(length - excess);
        start..start + excess
    }
}

impl Analysis<'_> {
    /// Returns a copy of `data` with a cut made. It is likely to be valid, but is not validated.
    pub fn cut(&self, data: &Data, cut: Cut, policy: IndexPolicy) -> Option<Data> {
        let mut smaller = data.clone();
        let extent = &mut smaller.columns[cut.extent].cells_mut()[cut.position];
        *extent = extent.checked_sub(cut.count as i64)?;
        let new_extent = *extent;
        let own = &self.index_arrays[cut.extent];
        let tree = self.graphs_on(cut.extent).find_map(|own| match own {
            (Fold::Tree { first }, edges) => Some((edges, *first)),
            _ => None,
        });
        match tree {
            Some((edges, first)) => self.contract(&mut smaller, cut, edges, first, policy)?,
            None => {
                let masks: Vec<_> = own
                    .iter()
                    .map(|&var| self.index_cells(data, cut.extent, var))
                    .collect();
                for (&var, mask) in own.iter().zip(&masks) {
                    self.renumber(&mut smaller, var, mask, cut, new_extent, policy);
                }
                if policy == IndexPolicy::Drop {
                    let items = cut.from..cut.from + cut.count;
                    self.drop_rows_into(data, &mut smaller, cut.extent, items, &masks);
                }
            }
        }
        let description = self.space.description;
        let has_case = data.open_case().is_some();
        for var in (cut.extent + 1..smaller.columns.len())
            .filter(|&var| has_case || !self.variable(var).is_in_case)
        {
            self.fit(&mut smaller, var, cut)?;
        }
        if let Some(cases) = description.cases.as_ref().filter(|_| !has_case) {
            let wanted = description.length(&cases.count, &smaller, 0)?;
            smaller.cases.drain(cut.within(smaller.cases.len(), wanted));
        }
        if tree.is_none() {
            self.drop_needless_edges(&mut smaller, cut.extent);
        }
        for (fold, columns) in &self.properties {
            if let Fold::Permutation { first } = fold {
                let cells = smaller.columns[columns[0]].cells_mut();
                let mut by_value: Vec<usize> = (0..cells.len()).collect();
                by_value.sort_by_key(|&at| cells[at]);
                by_value
                    .into_iter()
                    .zip(*first..)
                    .for_each(|(at, rank)| cells[at] = rank);
            }
        }
        Some(smaller)
    }

    /// The graph properties whose vertices `extent` counts, each with the arrays of its edges.
    pub fn graphs_on(&self, extent: VarId) -> impl Iterator<Item = &(Fold, Vec<VarId>)> {
        let graphs = self.properties.iter().filter(|own| own.0.is_of_graph());
        graphs.filter(move |(_, ends)| self.index_arrays[extent].contains(&ends[0]))
    }

    /// Whether a value counts the vertices of a graph that is no tree.
    pub fn has_graph_on(&self, extent: VarId) -> bool {
        let mut graphs = self.graphs_on(extent).peekable();
        graphs.peek().is_some() && graphs.all(|(fold, _)| !matches!(fold, Fold::Tree { .. }))
    }

    /// For each cell of an array, whether the extent bounds it. It may bound only some of each row.
    fn index_cells(&self, data: &Data, extent: VarId, var: VarId) -> Vec<bool> {
        let description = self.space.description;
        let own = self.bounds_of(var).filter(|bound| bound.is_upper());
        let bounds: Vec<_> = own
            .filter(|bound| bound.limit.variables().contains(&extent))
            .collect();
        let is_whole = bounds.is_empty() || bounds.iter().any(|bound| !bound.is_partial());
        let is_index = |position| {
            let is_bounded = || {
                let at = description.subscripts(var, data, position);
                self.interval(data, bounds.iter().copied(), &at).1.is_some()
            };
            !description.is_filler(var, data, position) && (is_whole || is_bounded())
        };
        (0..data.columns[var].cells().len()).map(is_index).collect()
    }

    /// Renumbers the indices in one array after a cut.
    fn renumber(
        &self,
        data: &mut Data,
        var: VarId,
        is_index: &[bool],
        cut: Cut,
        new_extent: i64,
        policy: IndexPolicy,
    ) {
        let mut own = self.properties.iter().filter(|(_, vars)| vars[0] == var);
        if own.any(|(fold, _)| matches!(fold, Fold::Permutation { .. })) {
            return;
        }
        let base = self.first_index(cut.extent, var);
        let (from, count) = (base + cut.from as i64, cut.count as i64);
        let cells = data.columns[var].cells_mut().iter_mut().zip(is_index);
        for (value, _) in cells.filter(|(_, is_index)| **is_index) {
            let moved = match policy {
                _ if *value < from => *value,
                IndexPolicy::Stay => *value,
                IndexPolicy::FollowBack | IndexPolicy::Drop => {
                    (*value - count).max(from - 1).max(base)
                }
                IndexPolicy::FollowOn => (*value - count).max(from),
            };
            *value = moved.min(base + new_extent - 1);
        }
    }

    /// Contracts the edges that a cut removes, so that a tree stays a tree.
    fn contract(
        &self,
        data: &mut Data,
        cut: Cut,
        edges: &[VarId],
        first: i64,
        policy: IndexPolicy,
    ) -> Option<()> {
        let vertices = data.columns[edges[0]].cells().len() + 1;
        let vertex = |label: i64| {
            usize::try_from(label - first)
                .ok()
                .filter(|&vertex| vertex < vertices)
        };
        let mut merged = Components::new(vertices);
        for row in cut.within(vertices - 1, (vertices - 1).checked_sub(cut.count)?) {
            merged.join(
                vertex(data.columns[edges[0]].cells()[row])?,
                vertex(*data.columns[edges[1]].cells().get(row)?)?,
            );
        }
        let mut labels = vec![0; vertices];
        // For each new vertex, the old one whose own values it keeps.
        let mut kept = Vec::new();
        for old in 0..vertices {
            let root = merged.find(old);
            labels[old] = if root == old {
                kept.len()
            } else {
                labels[root]
            };
            if root == old {
                kept.push(old);
            } else if policy == IndexPolicy::FollowOn {
                kept[labels[old]] = old;
            }
        }
        for &var in &self.index_arrays[cut.extent] {
            data.columns[var].cells_mut().iter_mut().for_each(|value| {
                *value = vertex(*value).map_or(*value, |old| first + labels[old] as i64)
            });
        }
        for (var, column) in data.columns.iter_mut().enumerate() {
            if matches!(&self.variable(var).dimensions[..], [only] if only.end.variables().contains(&cut.extent))
                && column.cells().len() == vertices
            {
                *column.cells_mut() = kept.iter().map(|&old| column.cells()[old]).collect();
            }
        }
        Some(())
    }

    /// Shortens a variable's arrays and strings to the lengths that the input now gives them.
    fn fit(&self, data: &mut Data, var: VarId, cut: Cut) -> Option<()> {
        let description = self.space.description;
        match &self.variable(var).dimensions[..] {
            [] => {}
            [_] if !self.variable(var).is_repeated && !description.is_present(var, data, 0) => {}
            [only] => {
                let wanted = description.length(only, data, 0)?;
                let cells = data.columns[var].cells_mut();
                cells.drain(cut.within(cells.len(), wanted));
            }
            [down, across, ..] => {
                let column = &data.columns[var];
                let mut rows: Vec<Vec<i64>> = (0..column.row_starts.len())
                    .filter_map(|row| Some(column.cells()[column.row(row)?].to_vec()))
                    .collect();
                rows.drain(cut.within(rows.len(), description.length(down, data, 0)?));
                let (mut cells, mut starts) = (Vec::new(), Vec::new());
                for (mut row, index) in rows.into_iter().zip(down.start..) {
                    if !row.is_empty() {
                        row.drain(cut.within(row.len(), description.length(across, data, index)?));
                    }
                    starts.push(cells.len());
                    cells.extend(row);
                }
                data.columns[var].row_starts = starts;
                *data.columns[var].cells_mut() = cells;
            }
        }
        for bound in self.bounds_of(var).filter(|bound| bound.of_length) {
            for position in 0..data.columns[var].cells().len() {
                let mut scope = Scope::new(description, data);
                let at = description.subscripts(var, data, position);
                let applies = bound.bind(&mut scope, self.space.constraints[bound.constraint], &at);
                if let Some((_, Some(longest))) = bound.range(&mut scope).filter(|_| applies) {
                    let string = data.columns[var].cells()[position] as usize;
                    let text = &mut data.strings[string];
                    text.drain(cut.within(text.len(), usize::try_from(longest).ok()?));
                }
            }
        }
        Some(())
    }
}
