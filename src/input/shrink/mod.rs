//! Shrinking a failing input by its description. `text` does so for an input that has none.
//!
//! A *pass* makes smaller candidates of one kind, and offers each to the `Shrinker` of `best`. That
//! validates it, and keeps it if the `tester` says that it still fails. The passes are:
//!
//! 1. `items` removes cases, rows and vertices. `cut` and `rows` keep counts and indices in step.
//! 2. `numbers` lowers values.
//! 3. `strings` shortens and simplifies strings.
//!
//! They repeat until none helps. No candidate is larger than the best so far, and none is tried
//! twice, so shrinking always ends. Start at `Shrinker::passes`.

mod best;
mod cut;
mod items;
mod numbers;
mod rows;
mod strings;
pub mod tester;
pub mod text;

use crate::input::Space;
use crate::input::analysis::structure::Analysis;
use crate::input::language::ast::*;
use best::{FEW_CELLS, Shrinker};
use tester::{CandidateTester, Stoppable};

/// How hard to shrink.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Until no single step makes it smaller.
    Full,
    /// A few large cuts, for failures that are slow to try.
    Rough,
}

impl Space<'_> {
    /// Shrinks a valid, failing input. The result is the last candidate that the tester saw fail.
    pub fn shrink(&self, input: &[u8], effort: Effort, tester: &mut CandidateTester) {
        let Ok(best) = self.admit(input) else { return };
        let mut shrinker = Shrinker {
            analysis: Analysis::new(self),
            size: self.description.size(&best),
            best,
            tester,
        };
        while let before = shrinker.size
            && shrinker.round(effort).is_ok()
            && shrinker.size != before
            && effort == Effort::Full
        {}
    }
}

impl Shrinker<'_, '_> {
    /// Runs the passes once. With cases, it first removes whole cases, and then shrinks each.
    fn round(&mut self, effort: Effort) -> Stoppable {
        if self.analysis.space.description.cases.is_none() {
            return self.passes(effort);
        }
        self.best.open(None);
        let counts: Vec<VarId> = (0..self.best.columns.len())
            .filter(|&var| self.analysis.counts_cases(var))
            .collect();
        let max_opened = match effort {
            Effort::Full => {
                counts.iter().try_for_each(|&count| self.cut_along(count))?;
                FEW_CELLS
            }
            Effort::Rough => {
                self.repeat_minimal_case()?;
                self.cut_roughly(&counts, &[])?;
                usize::from(self.best.cases.len() == 1)
            }
        };
        for case in 0..self.best.cases.len().min(max_opened) {
            self.best.open(Some(case));
            self.passes(effort)?;
        }
        Ok(())
    }

    fn passes(&mut self, effort: Effort) -> Stoppable {
        let (analysis, description) = (&self.analysis, self.analysis.space.description);
        let variables = &description.variables;
        let of_kind = |kind| -> Vec<VarId> {
            (0..variables.len())
                .filter(|&var| variables[var].kind == kind && !analysis.counts_cases(var))
                .collect()
        };
        let [integers, reals, strings] = [Kind::Integer, Kind::Real, Kind::String].map(of_kind);
        let (mut sizes, values): (Vec<VarId>, Vec<VarId>) =
            integers.iter().partition(|&&var| analysis.sets_size[var]);
        // The last sizes first: queries go before the array that they point into. But a graph's
        // edges hold it together, so its vertices go before them.
        sizes.reverse();
        let mut graphs = integers.clone();
        graphs.retain(|&var| analysis.has_graph_on(var));
        let others = sizes.iter().filter(|var| !graphs.contains(var));
        let extents: Vec<VarId> = graphs.iter().chain(others).copied().collect();
        if effort == Effort::Rough {
            return self.cut_roughly(&extents, &strings);
        }
        for line in description.lines.iter().rev() {
            self.cut_lines(line)?;
        }
        extents.iter().try_for_each(|&var| self.cut_along(var))?;
        graphs
            .iter()
            .try_for_each(|&var| self.contract_edges(var))?;
        integers.iter().try_for_each(|&var| self.close_gaps(var))?;
        values.iter().try_for_each(|&var| self.lower(var))?;
        self.lower_together(&values)?;
        strings
            .iter()
            .try_for_each(|&var| self.simplify_strings(var))?;
        reals.iter().try_for_each(|&var| self.round_reals(var))?;
        sizes.retain(|&extent| variables[extent].dimensions.is_empty());
        sizes.iter().try_for_each(|&extent| self.merge_rows(extent))
    }
}
