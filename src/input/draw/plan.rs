//! Planning the arrays that must be permutations or the edges of a graph.

use super::state::{Draw, MAX_CELLS};
use super::structures::GraphNeeds;
use crate::input::analysis::intervals::saturate;
use crate::input::language::ast::*;

impl Draw<'_> {
    /// Plans the values of `vars`, which are about to get `count` each. None if that is too many.
    pub fn plan(&mut self, vars: &[VarId], count: usize) -> Option<()> {
        if count > MAX_CELLS {
            return None;
        }
        let (analysis, style) = (self.analysis, self.params.style);
        let all = &analysis.properties;
        let own = || all.iter().filter(|(_, columns)| vars.contains(&columns[0]));
        for (fold, columns) in own() {
            if let Fold::Permutation { first } = *fold {
                self.states[columns[0]].planned = style.permutation(&mut self.rng, first, count);
            }
        }
        for &(var, first) in analysis
            .parents
            .iter()
            .filter(|(var, _)| vars.contains(var))
        {
            let mut labels = style.permutation(&mut self.rng, first + 1, count);
            labels.insert(0, first);
            let mut parents = vec![first; count];
            for (parent, child) in style.tree(&mut self.rng, count + 1) {
                parents[(labels[child] - first - 1) as usize] = labels[parent];
            }
            self.states[var].planned = parents;
        }
        match own().find(|(fold, _)| fold.is_of_graph()) {
            Some((_, ends)) => self.plan_graph([ends[0], ends[1]], count, GraphNeeds::default()),
            None => self.plan_optional_graph(vars, count),
        };
        Some(())
    }

    /// Plans two index arrays as the edges of a graph, though no constraint asks for one.
    fn plan_optional_graph(&mut self, vars: &[VarId], count: usize) -> Option<()> {
        let analysis = self.analysis;
        let is_free = |var: VarId| {
            self.description.across(var).is_none() && analysis.variable(var).presence.is_none()
        };
        let ends = vars
            .windows(2)
            .map(|pair| [pair[0], pair[1]])
            .find(|&[u, v]| {
                analysis
                    .extent_of(u)
                    .is_some_and(|extent| analysis.extent_of(v) == Some(extent))
                    && is_free(u)
                    && is_free(v)
                    && !analysis.relates(u, v, |comparison| comparison != Comparison::Unequal)
            })?;
        self.plan_graph(ends, count, self.params.optional_graph?)
    }

    /// Plans `count` edges, with the properties in `needs` and those that constraints give.
    fn plan_graph(&mut self, ends: [VarId; 2], count: usize, mut needs: GraphNeeds) -> Option<()> {
        let (analysis, style) = (self.analysis, self.params.style);
        let [(low, high), (other_low, other_high)] = ends.map(|var| self.fixed_interval(var));
        let mut first = low.into_iter().chain(other_low).min().map_or(1, saturate);
        let extent = analysis
            .extent_of(ends[0])
            .and_then(|extent| self.data.columns[extent].cells().first().copied());
        let mut vertices = high
            .max(other_high)
            .map(|last| saturate(last - i128::from(first) + 1))
            .or(extent);
        let is_of_these =
            |columns: &[VarId]| columns.len() == 2 && columns.iter().all(|var| ends.contains(var));
        for (fold, _) in analysis.properties.iter().filter(|own| is_of_these(&own.1)) {
            match *fold {
                Fold::Tree { first: label } => {
                    (first, vertices, needs.connected) = (label, Some(count as i64 + 1), true)
                }
                Fold::Connected { first: label } => {
                    (first, vertices, needs.connected) = (label, extent.or(vertices), true)
                }
                Fold::Simple | Fold::Distinct => needs.simple = true,
                Fold::Acyclic => needs.acyclic = true,
                _ => {}
            }
        }
        let vertices = usize::try_from(vertices.unwrap_or(count as i64 + 1))
            .ok()?
            .min(MAX_CELLS);
        let labels = style.permutation(&mut self.rng, first, vertices);
        let rises = analysis.relates(ends[0], ends[1], Comparison::is_upper);
        let falls = analysis.relates(ends[1], ends[0], Comparison::is_upper);
        let labelled = |(u, v): (usize, usize)| match (labels[u], labels[v]) {
            (u, v) if rises && u > v || falls && u < v => (v, u),
            edge => edge,
        };
        let edges = style.graph(&mut self.rng, vertices, count, needs);
        (self.states[ends[0]].planned, self.states[ends[1]].planned) =
            edges.into_iter().map(labelled).unzip();
        Some(())
    }

    /// Plans the next row of a matrix, which is about to get `count` values.
    pub fn plan_row(&mut self, var: VarId, count: usize) -> Option<()> {
        let start = self.data.columns[var].cells().len();
        for fold in self.analysis.row_folds(var) {
            let row = match fold {
                _ if count > MAX_CELLS => return None,
                Fold::Permutation { first } => {
                    let style = super::structures::Style::choose(&mut self.rng);
                    style.permutation(&mut self.rng, first, count)
                }
                Fold::Distinct | Fold::Ordered(Comparison::Less | Comparison::Greater) => {
                    self.distinct_values(var, count)?
                }
                _ => continue,
            };
            self.states[var].planned.resize(start, 0);
            self.states[var].planned.extend(row);
        }
        Some(())
    }

    /// Draws `count` different values by Floyd's algorithm, which needs no retries.
    fn distinct_values(&mut self, var: VarId, count: usize) -> Option<Vec<i64>> {
        let (Some(low), Some(high)) = self.fixed_interval(var) else {
            return Some(Vec::new());
        };
        let (low, count) = (saturate(low), count as i64);
        let high = saturate(high).min(
            low.saturating_add_unsigned(self.params.reach)
                .saturating_add(count),
        );
        let mut chosen = std::collections::BTreeSet::new();
        for top in Some(high.checked_sub(count - 1)?).filter(|&top| top >= low)?..=high {
            if !chosen.insert(self.rng.i64(low..=top)) {
                chosen.insert(top);
            }
        }
        let mut values = Vec::from_iter(chosen);
        self.rng.shuffle(&mut values);
        Some(values)
    }
}
