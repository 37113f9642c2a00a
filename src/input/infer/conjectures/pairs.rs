//! Conjectures about two arrays side by side, such as the ends of ranges or of edges.

use super::list::{Claim, ConjectureList, Prior::*};
use crate::input::infer::operands::Operand;

/// The conjectures about a pair that make others about it needless.
#[derive(Default)]
struct Stronger {
    /// The conjectures under which no row repeats.
    distinct_rows: Vec<usize>,
    /// The conjectures under which the two values of a row differ.
    unequal_ends: Vec<usize>,
}

impl ConjectureList<'_> {
    pub fn of_pair(&mut self, first: usize, second: usize) {
        let (a, b) = (&self.operands[first], &self.operands[second]);
        let distinct = [Claim::Distinct, Claim::Increasing, Claim::Permutation].map(Some);
        let mut stronger = Stronger::default();
        for at in [first, second] {
            let own = self.find(|each| each.operand == at && distinct.contains(&each.claim));
            stronger.distinct_rows.extend(own);
        }
        if a.is_integer() {
            self.of_integer_pair(first, second, &mut stronger);
        }
        if second == first + 1 {
            let text = format!("distinct({}, {})", a.name(), b.name());
            self.add(second, text, Weak, &stronger.distinct_rows);
        }
    }

    fn of_integer_pair(&mut self, first: usize, at: usize, stronger: &mut Stronger) {
        let operands = self.operands;
        let (a, b, is_adjacent) = (&operands[first], &operands[at], at == first + 1);
        let next = self.add(at, format!("{} == {} + 1", b.cell, a.cell), Rare, &[]);
        let equal = self.add(at, format!("{} == {}", b.cell, a.cell), Rare, &[]);
        // An edge's ends come first on their line, or after its kind.
        let before = operands[..first].iter().filter(|other| other.is_beside(a));
        let may_be_edges = is_adjacent && before.count() < 2;
        let acyclic = may_be_edges
            .then(|| self.of_graph(first, stronger))
            .flatten();
        let may_be_tree = acyclic.is_some() && a.is_one_short();
        // Ranges are of something whose size is given.
        let is_written = |&single: &usize| !operands[single].variable.is_implied;
        let has_size = self.singles_before(first).iter().any(is_written);
        let is_range = is_adjacent && !may_be_tree && (has_size || a.variable.presence.is_some());
        let prior = Strong.only_if(is_range, Weak);
        let [less, _] = self.add_below(at, [&a.cell, &b.cell], prior, &[next, equal]);
        let [greater, at_least] = self.add_below(at, [&b.cell, &a.cell], Weak, &[equal]);
        stronger.unequal_ends.extend([next, less, greater]);
        if let Some(acyclic) = acyclic {
            self.all[acyclic].implied_by.extend([next, less, greater]);
        }
        let text = format!("{} != {}", a.cell, b.cell);
        let prior = Weak.only_if(is_adjacent, Rare);
        let unequal = self.add(at, text, prior, &stronger.unequal_ends);
        self.all[unequal].vacuous_if = Some(format!("abs({} - {}) > 2", a.cell, b.cell));
        if !a.variable.is_repeated {
            let [sum_a, sum_b] = [a, b].map(|array| format!("sum({})", array.name()));
            let same_sum = self.add(at, format!("{sum_a} == {sum_b}"), Strong, &[equal]);
            self.all[same_sum].claim = Some(Claim::SumEquals(first));
            let implied_by = [equal, greater, at_least, same_sum];
            let at_most = self.add(at, format!("{sum_b} <= {sum_a}"), Weak, &implied_by);
            self.all[at_most].vacuous_if = Some(format!("2 * {sum_b} < {sum_a}"));
        }
    }

    /// Adds that the array `at` and the next are the edges of a graph. Returns the conjecture that
    /// it is acyclic, or None if no earlier value could count its vertices.
    fn of_graph(&mut self, at: usize, stronger: &mut Stronger) -> Option<usize> {
        let operands = self.operands;
        let (u, v) = (&operands[at], &operands[at + 1]);
        let pair = format!("{}, {}", u.name(), v.name());
        let prior = Strong.only_if(u.is_one_short(), Rare);
        let trees = ["", ", 0"].map(|from| self.add(at, format!("tree({pair}{from})"), prior, &[]));
        stronger.distinct_rows.extend(trees);
        stronger.unequal_ends.extend(trees);
        let mut singles = self.singles_before(at).into_iter();
        let vertices = &operands[singles.find(|&single| operands[single].is_integer())?].number;
        // Pairs that follow an array are more often queries than edges.
        let prior = Strong.only_if(operands[..at].iter().all(Operand::is_single), Weak);
        let mut implied_by = Vec::from_iter(trees.into_iter().filter(|_| u.is_one_short()));
        for from in ["", ", 0"] {
            let text = format!("connected({pair}, {vertices}{from})");
            self.add(at, text, prior, &implied_by);
        }
        let forest = self.add(at, format!("forest({pair})"), Rare, &trees);
        implied_by.extend([forest, trees[0], trees[1]]);
        let simple = self.add(at, format!("simple({pair})"), prior, &implied_by);
        let acyclic = self.add(at, format!("acyclic({pair})"), Weak, &implied_by);
        // Large numbers that are far apart make a forest by chance.
        let (name, u, v) = (u.name(), &u.cell, &v.cell);
        let sparse = format!("max({u}) > {vertices} or max({v}) > {vertices} or len({name}) < 2");
        for index in [forest, simple, acyclic] {
            self.all[index].vacuous_if = Some(sparse.clone());
        }
        stronger.distinct_rows.extend([simple, forest]);
        stronger.unequal_ends.extend([simple, forest, acyclic]);
        Some(acyclic)
    }
}
