//! The passes that make numbers smaller.

use super::best::{FEW_CELLS, Shrinker};
use super::tester::Stoppable;
use crate::input::language::ast::*;
use crate::input::validate::data::Data;

/// Copies `base`, with `by` taken off every value of `vars` that is at least `from`.
fn moved_down(base: &Data, vars: &[VarId], from: i64, by: u64) -> Data {
    let mut data = base.clone();
    for &var in vars {
        let cells = data.columns[var].cells_mut().iter_mut();
        let moving = cells.filter(|value| **value >= from);
        moving.for_each(|value| *value = value.saturating_sub_unsigned(by));
    }
    data
}

impl Shrinker<'_, '_> {
    /// Compresses the coordinates that an extent bounds, and the extent with them. Their order is
    /// kept, and neighbours stay neighbours.
    pub fn close_gaps(&mut self, extent: VarId) -> Stoppable {
        let arrays = self.analysis.index_arrays[extent].clone();
        let with_extent =
            |vars: &[VarId]| (!self.analysis.sets_size[extent]).then(|| [vars, &[extent]].concat());
        let singles = arrays
            .iter()
            .map(std::slice::from_ref)
            .filter(|_| arrays.len() > 1);
        let groups: Vec<Vec<VarId>> = [&arrays[..]]
            .into_iter()
            .chain(singles)
            .flat_map(|vars| with_extent(vars).into_iter().chain([vars.to_vec()]))
            .collect();
        for group in groups.iter().filter(|_| !arrays.is_empty()) {
            let lows = group.iter().filter_map(|&var| self.analysis.min_value(var));
            let floor = lows.min().unwrap_or(0);
            let values = |shrinker: &Self| {
                let mut values: Vec<i64> = group
                    .iter()
                    .flat_map(|&var| shrinker.cells(var))
                    .copied()
                    .filter(|&value| value >= floor)
                    .chain([floor])
                    .collect();
                values.sort_unstable();
                values.dedup();
                values
            };
            // All gaps at once, keeping each value odd or even where the constraints need that.
            for (widest, step) in [(1, 1), (2, 1), (2, 2), (4, 2)] {
                let old = values(self);
                let narrowed = |gap: u64| {
                    if gap <= widest {
                        gap
                    } else {
                        widest - (gap - widest) % step
                    }
                };
                let mut new = vec![floor];
                old.windows(2).for_each(|pair| {
                    new.push(new[new.len() - 1] + narrowed(pair[1].abs_diff(pair[0])) as i64)
                });
                if self.offer(self.changed(group, |_, value| {
                    old.binary_search(&value).map_or(value, |rank| new[rank])
                }))? {
                    break;
                }
            }
            if self.size.0 > 3 * FEW_CELLS {
                continue;
            }
            for rank in (1..values(self).len()).rev() {
                let old = values(self);
                let Some(&from) = old.get(rank) else { continue };
                let base = self.best.clone();
                self.move_furthest(from.abs_diff(old[rank - 1]), |by| {
                    moved_down(&base, group, from, by)
                })?;
            }
        }
        Ok(())
    }

    /// Offers `moved(by)` for the greatest `by`, up to `room`, that still fails.
    fn move_furthest(&mut self, room: u64, moved: impl Fn(u64) -> Data) -> Stoppable {
        for by in (room.saturating_sub(3).max(1)..=room).rev() {
            if self.offer(Some(moved(by)))? {
                return Ok(());
            }
        }
        let (mut good, mut bad) = (0, room.saturating_sub(3));
        // If the failure is lost after a step or two, a longer move will hardly keep it.
        if bad > 2 {
            good = if self.offer(Some(moved(1)))? {
                1
            } else if self.offer(Some(moved(2)))? {
                2
            } else {
                return Ok(());
            };
        }
        while good + 1 < bad {
            let middle = good + (bad - good) / 2;
            if self.offer(Some(moved(middle)))?
                || middle - 1 > good && self.offer(Some(moved(middle - 1)))?
            {
                good = middle;
            } else {
                bad = middle;
            }
        }
        Ok(())
    }

    /// Moves a variable's values towards zero or their min: all at once, and then one by one.
    pub fn lower(&mut self, var: VarId) -> Stoppable {
        let target = self.analysis.min_value(var).unwrap_or(0).max(0);
        let mut distinct = self.cells(var).to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let rank = |value: i64| distinct.binary_search(&value).unwrap_or(0) as i64;
        if !self.offer(self.changed(&[var], |_, _| target))? {
            self.offer(self.changed(&[var], |_, value| target.saturating_add(rank(value))))?;
        }
        for divisor in [1000, 10, 2] {
            while self.offer(self.changed(&[var], |_, value| {
                target + value.saturating_sub(target) / divisor
            }))? {}
        }
        // Values that matter only by being equal must move together.
        let few = |count: usize| if count <= FEW_CELLS { 0..count } else { 0..0 };
        let ties = few(self.cells(var).len())
            .map(|position| (position, true))
            .filter(|_| distinct.len() < self.cells(var).len());
        for (position, with_equals) in ties
            .chain(few(self.cells(var).len()).map(|position| (position, false)))
            .collect::<Vec<_>>()
        {
            let Some(&value) = self.cells(var).get(position) else {
                break;
            };
            let base = self.best.clone();
            self.move_furthest(value.abs_diff(target), |by| {
                let mut data = base.clone();
                let moved = match value > target {
                    true => value.saturating_sub_unsigned(by),
                    false => value.saturating_add_unsigned(by),
                };
                for (at, cell) in data.columns[var].cells_mut().iter_mut().enumerate() {
                    if at == position || with_equals && *cell == value {
                        *cell = moved;
                    }
                }
                data
            })?;
        }
        Ok(())
    }

    /// Lowers values of different variables in step, for failures that need them equal or a fixed
    /// way apart.
    pub fn lower_together(&mut self, vars: &[VarId]) -> Stoppable {
        let pairs = vars
            .iter()
            .flat_map(|&a| vars.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
        if self.size.0 > FEW_CELLS {
            return Ok(());
        }
        for pair in pairs.take(FEW_CELLS) {
            let lows = pair.iter().filter_map(|&var| self.analysis.min_value(var));
            let floor = lows.fold(0, i64::max);
            let mut starts = [self.cells(pair[0]), self.cells(pair[1])].concat();
            starts.retain(|&value| value > floor);
            starts.sort_unstable_by(|a, b| b.cmp(a));
            starts.dedup();
            for from in starts {
                let base = self.best.clone();
                self.move_furthest(from.abs_diff(floor), |by| {
                    moved_down(&base, &pair, from, by)
                })?;
            }
        }
        Ok(())
    }

    pub fn round_reals(&mut self, var: VarId) -> Stoppable {
        let changes: [fn(f64) -> f64; 4] =
            [|_| 0.0, |_| 1.0, |value| (value / 2.0).trunc(), f64::trunc];
        for position in 0..self.cells(var).len().min(FEW_CELLS) {
            for change in changes {
                self.offer(self.changed(&[var], |at, bits| {
                    if at == position {
                        change(f64::from_bits(bits as u64)).to_bits() as i64
                    } else {
                        bits
                    }
                }))?;
            }
        }
        Ok(())
    }
}
