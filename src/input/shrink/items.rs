//! The passes that take out cases, rows and vertices.

use super::best::{FEW_CELLS, Shrinker};
use super::cut::{Cut, IndexPolicy};
use super::tester::Stoppable;
use crate::input::language::ast::*;
use std::ops::Range;

/// Rough cuts remove a half, then a quarter, then an eighth.
const ROUGH_SHARES: [usize; 3] = [2, 4, 8];

/// Merging tries every pair of rows, so it is kept for arrays this short.
const MAX_MERGED_ROWS: usize = 12;

impl Shrinker<'_, '_> {
    fn length(&self, extent: VarId, position: usize) -> usize {
        self.cells(extent)
            .get(position)
            .map_or(0, |&value| value.max(0) as usize)
    }

    /// Calls `cut` on ever smaller chunks of the items, from the last to the first.
    fn cut_in_chunks(
        &mut self,
        length: impl Fn(&Self) -> usize,
        cut: impl Fn(&mut Self, Range<usize>) -> Stoppable<bool>,
    ) -> Stoppable {
        let mut count = length(self).div_ceil(2);
        while count > 0 {
            let (mut end, mut misses) = (length(self), 0);
            while end > 0 && misses < self.max_misses() {
                let from = end.saturating_sub(count);
                misses = if cut(self, from..end)? { 0 } else { misses + 1 };
                end = from.min(length(self));
            }
            count = if count == 1 {
                0
            } else {
                count.div_ceil(2).min(length(self).div_ceil(2))
            };
        }
        Ok(())
    }

    /// The policies to try for the indices that an extent bounds, the most promising first.
    fn policies(&self, extent: VarId) -> &'static [IndexPolicy] {
        use IndexPolicy::*;
        if self.analysis.index_arrays[extent].is_empty() {
            &[Stay]
        } else if self.analysis.has_graph_on(extent) {
            &[Drop, FollowBack, FollowOn]
        } else {
            &[FollowBack, FollowOn, Stay, Drop]
        }
    }

    fn try_cut(
        &mut self,
        extent: VarId,
        position: usize,
        items: Range<usize>,
        policies: &[IndexPolicy],
    ) -> Stoppable<bool> {
        let cut = Cut {
            extent,
            position,
            from: items.start,
            count: items.len(),
        };
        for &policy in policies {
            if self.offer(self.analysis.cut(&self.best, cut, policy))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes out the items that each cell of a variable counts.
    pub fn cut_along(&mut self, extent: VarId) -> Stoppable {
        let policies = self.policies(extent);
        (0..self.cells(extent).len().min(FEW_CELLS)).try_for_each(|position| {
            self.cut_in_chunks(
                |shrinker| shrinker.length(extent, position),
                |shrinker, items| shrinker.try_cut(extent, position, items, policies),
            )
        })
    }

    /// Takes out lines that no one value counts, such as `M + K` of them.
    pub fn cut_lines(&mut self, line: &Line) -> Stoppable {
        let Some(rows) = line.rows.as_ref().filter(|rows| rows.counter().is_none()) else {
            return Ok(());
        };
        let description = self.analysis.space.description;
        let length = |shrinker: &Self| description.length(rows, &shrinker.best, 0).unwrap_or(0);
        self.cut_in_chunks(length, |shrinker, lines| {
            let is_kept: Vec<bool> = (0..length(shrinker))
                .map(|row| !lines.contains(&row))
                .collect();
            let mut smaller = shrinker.best.clone();
            let removed = shrinker.analysis.keep_rows(&mut smaller, rows, &is_kept);
            shrinker.offer(removed.map(|()| smaller))
        })
    }

    /// Makes only large cuts at the ends, for failures that are slow to test. The sizes take turns,
    /// so that none is used up first.
    pub fn cut_roughly(&mut self, extents: &[VarId], strings: &[VarId]) -> Stoppable {
        for share in ROUGH_SHARES {
            let (mut extents, mut strings) = (extents.to_vec(), strings.to_vec());
            while !(extents.is_empty() && strings.is_empty()) {
                for extent in std::mem::take(&mut extents) {
                    let (length, policies) = (self.length(extent, 0), &self.policies(extent)[..1]);
                    let count = length.div_ceil(share);
                    if count > 0
                        && (self.try_cut(extent, 0, length - count..length, policies)?
                            || share == ROUGH_SHARES[0]
                                && self.try_cut(extent, 0, 0..count, policies)?)
                    {
                        extents.push(extent);
                    }
                }
                for var in std::mem::take(&mut strings) {
                    let mut smaller = self.best.clone();
                    for &string in self.cells(var) {
                        let text = &mut smaller.strings[string as usize];
                        text.truncate(text.len() - text.len() / share);
                    }
                    strings.extend(self.offer(Some(smaller))?.then_some(var));
                }
            }
        }
        Ok(())
    }

    /// Replaces every case by a minimal copy of the first, for a solution that is slow per case.
    pub fn repeat_minimal_case(&mut self) -> Stoppable {
        let count = self.best.cases.len();
        let mut one = self.best.clone();
        one.cases.truncate(1);
        one.open(Some(0));
        for extent in (0..one.columns.len())
            .filter(|&var| self.analysis.sets_size[var] && self.analysis.variable(var).is_in_case)
        {
            let min = self.analysis.min_value(extent).unwrap_or(1).max(1);
            let spare = one.columns[extent]
                .cells()
                .first()
                .and_then(|&length| usize::try_from(length - min).ok());
            let cut = |count| Cut::new(extent, min as usize, count);
            one = spare
                .filter(|&spare| spare > 0)
                .and_then(|spare| self.analysis.cut(&one, cut(spare), IndexPolicy::Drop))
                .unwrap_or(one);
        }
        self.analysis.clamp(&mut one);
        one.open(None);
        let Some(case) = one.cases.first().filter(|_| count > FEW_CELLS) else {
            return self.offer(None).map(drop);
        };
        one.cases = vec![case.clone(); count];
        self.offer(Some(one)).map(drop)
    }

    /// Merges the two ends of each edge in turn, which keeps paths and cycles.
    pub fn contract_edges(&mut self, extent: VarId) -> Stoppable {
        let ends = self.analysis.graphs_on(extent).next().map(|(_, ends)| ends);
        let Some(&[u, v]) = ends.map(|ends| &ends[..]) else {
            return Ok(());
        };
        let vars = self.analysis.index_arrays[extent].clone();
        let first = self.analysis.first_index(extent, u);
        for edge in (0..self.cells(u).len().min(FEW_CELLS)).rev() {
            let Some((&kept, &gone)) = self.cells(u).get(edge).zip(self.cells(v).get(edge)) else {
                continue;
            };
            let Ok(from) = usize::try_from(gone.saturating_sub(first)) else {
                continue;
            };
            let merge = |_, vertex| if vertex == gone { kept } else { vertex };
            let merged = self.changed(&vars, merge);
            let cut = Cut::new(extent, from, 1);
            self.offer(merged.and_then(|data| self.analysis.cut(&data, cut, IndexPolicy::Drop)))?;
        }
        Ok(())
    }

    /// Takes out an item and adds its value to another's, for failures that need a total.
    pub fn merge_rows(&mut self, extent: VarId) -> Stoppable {
        let length = self
            .cells(extent)
            .first()
            .map_or(0, |&value| value as usize);
        let is_amount = |var: &VarId| {
            let variable = self.analysis.variable(*var);
            let is_counted = matches!(&variable.dimensions[..], [only] if only.end.variables() == [extent])
                && self.cells(*var).len() == length;
            is_counted
                && variable.kind == Kind::Integer
                && !self.analysis.sets_size[*var]
                && !self
                    .analysis
                    .index_arrays
                    .iter()
                    .any(|vars| vars.contains(var))
        };
        let mut amounts = Vec::from_iter((0..self.best.columns.len()).filter(is_amount));
        amounts.retain(|_| length <= MAX_MERGED_ROWS);
        for var in amounts {
            for (from, to) in (0..length)
                .flat_map(|from| (0..length).map(move |to| (from, to)))
                .filter(|(from, to)| from != to)
            {
                let Some(&added) = self.cells(var).get(from) else {
                    break;
                };
                let merged = self.changed(&[var], |position, value| {
                    if position == to {
                        value.saturating_add(added)
                    } else {
                        value
                    }
                });
                let cut = Cut::new(extent, from, 1);
                let smaller =
                    merged.and_then(|data| self.analysis.cut(&data, cut, IndexPolicy::FollowBack));
                if self.offer(smaller)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
