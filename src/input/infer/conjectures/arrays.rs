//! Conjectures about one array of integers: its order, its bounds and its sum.

use super::list::{Claim, ConjectureList, MIN_EVIDENT, Prior::*};

impl ConjectureList<'_> {
    pub fn of_array(&mut self, at: usize) {
        let operand = &self.operands[at];
        let (name, cell) = (operand.name(), &operand.cell);
        // Of a matrix, these are said row by row.
        let whole = match operand.is_list() {
            true => name.to_owned(),
            false => format!("{name}[i]"),
        };
        // An array that only counts up has the other properties trivially.
        let mut identities = Vec::new();
        if operand.is_full_list() {
            for index in ["i", "i + 1", "i + 2"] {
                identities.push(self.add(at, format!("{cell} == {index}"), Rare, &[]));
            }
        }
        self.of_order(at, &whole, &identities);
        if operand.is_full_list() {
            self.of_parents(at, identities);
        }
        self.of_upper_bounds(at);
        self.of_sum(at);
        self.add_parity(at);
        if let [rows, columns] = &operand.variable.dimensions[..]
            && rows.counter().is_some()
            && rows.counter() == columns.counter()
        {
            self.add(at, format!("{name}[i][j] == {name}[j][i]"), Strong, &[]);
            self.add(at, format!("{name}[i][i] == 0"), Strong, &[]);
        }
    }

    fn of_order(&mut self, at: usize, whole: &str, identities: &[usize]) {
        let operand = &self.operands[at];
        let (mut equal, mut distinct) = (identities.to_vec(), identities.to_vec());
        for first in ["", ", 0"] {
            let text = format!("permutation({whole}{first})");
            let index = self.add(at, text, Strong, identities);
            self.all[index].claim = Some(Claim::Permutation);
            distinct.push(index);
        }
        if operand.is_full_list() {
            equal.push(self.add(at, format!("{whole}[i] == {whole}[i+1]"), Rare, &[]));
        }
        for (strictly, loosely, claim) in [
            ("increasing", "sorted", Claim::Increasing),
            ("decreasing", "nonincreasing", Claim::Distinct),
        ] {
            let strict = self.add(at, format!("{strictly}({whole})"), Weak, &equal);
            self.all[strict].claim = Some(claim);
            let stronger = [&equal[..], &[strict]].concat();
            self.add(at, format!("{loosely}({whole})"), Weak, &stronger);
            distinct.push(strict);
        }
        let index = self.add(at, format!("distinct({whole})"), Weak, &distinct);
        self.all[index].claim = Some(Claim::Distinct);
        distinct.push(index);
        match operand.is_list() {
            true => self.add(at, format!("max_count({whole}) <= 2"), Rare, &distinct),
            false => self.add(at, format!("distinct({})", operand.name()), Weak, &[]),
        };
    }

    /// Adds that the array gives each vertex's parent, as in `P[i] <= i`.
    fn of_parents(&mut self, at: usize, mut tighter: Vec<usize>) {
        let operand = &self.operands[at];
        let (cell, is_tree) = (&operand.cell, operand.is_one_short());
        let prior = Strong.only_if(is_tree, Rare);
        for (max, prior) in [("i - 1", Rare), ("i", prior), ("i + 1", prior)] {
            let index = self.add(at, format!("{cell} <= {max}"), prior, &tighter);
            let min = if prior == Rare { MIN_EVIDENT } else { 1 };
            self.all[index].vacuous_if = Some(format!("i < {min} or 2 * {cell} < i"));
            tighter.push(index);
        }
        if is_tree {
            self.add(at, format!("tree({cell}, i + 1, 0)"), Strong, &tighter);
            self.add(at, format!("tree({cell}, i + 2)"), Strong, &tighter);
        }
    }

    /// Adds `X[i] < N` and its like, for each earlier value and for formulas of the sizes.
    fn of_upper_bounds(&mut self, at: usize) {
        let operands = self.operands;
        let own = &operands[at].number;
        let is_own_count = |other: usize| operands[at].counter() == Some((operands[other].var, 0));
        let (mut singles, mut bounds) = (self.singles_before(at), Vec::new());
        let sizes = Vec::from_iter(singles.iter().copied().filter(|&other| self.is_size(other)));
        singles.sort_by_key(|&other| is_own_count(other));
        for other in singles {
            let max = &operands[other].number;
            let is_likely = bounds.is_empty() || self.is_size(other) && !is_own_count(other);
            for index in self.add_below(at, [own, max], Strong.only_if(is_likely, Weak), &[]) {
                self.all[index].upper_bound = Some(other);
                bounds.push(index);
            }
            let above = self.add(at, format!("-{max} <= {own}"), Rare, &[]);
            let strictly = self.add(at, format!("-{max} < {own}"), Rare, &[]);
            self.all[above].implied_by.push(strictly);
            let far_apart = format!("{own} > -{MIN_EVIDENT} or 2 * {own} > -{max}");
            for index in [above, strictly] {
                self.all[index].vacuous_if = Some(far_apart.clone());
            }
        }
        if let Some(&first) = sizes.first() {
            let second = *sizes.get(1).unwrap_or(&first);
            let [a, b] = [first, second].map(|size| &operands[size].number);
            for (left, operator, right) in [("2", '*', a), (a, '+', b), (a, '*', b)] {
                let max = format!("{left} {operator} {right}");
                bounds.extend(self.add_below(at, [own, &max], Rare, &bounds));
            }
        }
    }

    fn of_sum(&mut self, at: usize) {
        let name = self.operands[at].name();
        let sum = format!("sum({name})");
        for other in self.singles_before(at) {
            let single = &self.operands[other].number;
            let prior = Weak.only_if(self.is_size(other), Strong);
            let equal = self.add(at, format!("{sum} == {single}"), prior, &[]);
            let one_less = self.add(at, format!("{sum} == {single} - 1"), Weak, &[]);
            for index in [equal, one_less] {
                self.all[index].claim = Some(Claim::SumEquals(at));
            }
            let index = self.add(at, format!("{sum} <= {single}"), Weak, &[equal, one_less]);
            let far_apart = format!("max({name}) < 2 or {sum} < 10 or 2 * {sum} < {single}");
            self.all[index].vacuous_if = Some(far_apart);
        }
    }
}
