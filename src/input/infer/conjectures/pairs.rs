//! Conjectures about two arrays side by side, such as the ends of ranges or of edges.

use super::{Credit, List};
use crate::input::infer::subjects::Subject;

impl List<'_> {
    pub(super) fn of_pair(&mut self, first: usize, second: usize) {
        let subjects = self.subjects;
        let (a, b) = (&subjects[first], &subjects[second]);
        let is_distinct = |list: &Self, subject: &Subject| {
            let texts = [
                "distinct(#)",
                "increasing(#)",
                "decreasing(#)",
                "permutation(#)",
                "permutation(#, 0)",
            ]
            .map(|text| text.replace('#', subject.name()));
            (0..list.all.len())
                .filter(|&index| texts.contains(&list.all[index].text))
                .collect::<Vec<_>>()
        };
        let mut apart = [is_distinct(self, a), is_distinct(self, b)].concat();
        let (pair, mut differ) = (format!("{}, {}", a.name(), b.name()), Vec::new());
        if a.is_integer() {
            let next = self.add(
                second,
                format!("{} == {} + 1", b.cell, a.cell),
                Credit::None,
                &[],
            );
            let equal = self.add(
                second,
                format!("{} == {}", b.cell, a.cell),
                Credit::None,
                &[],
            );
            let is_neighbour = second == first + 1;
            // Ranges are of something whose size is given.
            let is_counted = self
                .singles_before(first)
                .iter()
                .any(|&single| !subjects[single].variable.is_implied);
            // An edge's ends come first on their line, or after its kind.
            let is_early = subjects[..first]
                .iter()
                .filter(|other| other.is_beside(a))
                .count()
                < 2;
            let trees = if is_neighbour && is_early {
                self.of_graph(first, &pair, &mut apart, &mut differ)
            } else {
                Vec::new()
            };
            let rising = self.below(
                second,
                [&a.cell, &b.cell],
                if is_neighbour && trees.is_empty() && (is_counted || a.variable.presence.is_some())
                {
                    Credit::Firm
                } else {
                    Credit::Weak
                },
                &[next, equal],
            );
            let falling = self.below(second, [&b.cell, &a.cell], Credit::Weak, &[equal]);
            differ.extend([next, rising[0], falling[0]]);
            for conjecture in self
                .all
                .iter_mut()
                .filter(|each| each.text == format!("acyclic({pair})"))
            {
                conjecture.unless.extend([next, rising[0], falling[0]]);
            }
            let unequal = self.add(
                second,
                format!("{} != {}", a.cell, b.cell),
                if is_neighbour {
                    Credit::Weak
                } else {
                    Credit::None
                },
                &differ,
            );
            self.all[unequal].slack = Some(format!("abs({} - {}) > 2", a.cell, b.cell));
            if !a.variable.is_repeated {
                self.add(
                    second,
                    format!("sum({}) == sum({})", a.name(), b.name()),
                    Credit::Firm,
                    &[equal],
                );
                let at_most = self.add(
                    second,
                    format!("sum({}) <= sum({})", b.name(), a.name()),
                    Credit::Weak,
                    &[equal, falling[0], falling[1], self.all.len() - 1],
                );
                self.all[at_most].slack =
                    Some(format!("2 * sum({}) < sum({})", b.name(), a.name()));
            }
        }
        if second == first + 1 {
            self.add(second, format!("distinct({pair})"), Credit::Weak, &apart);
        }
    }

    /// Returns the conjectures that it is a tree, if it has as many edges as one.
    fn of_graph(
        &mut self,
        first: usize,
        pair: &str,
        apart: &mut Vec<usize>,
        differ: &mut Vec<usize>,
    ) -> Vec<usize> {
        let subjects = self.subjects;
        let (u, v) = (&subjects[first].cell, &subjects[first + 1].cell);
        let is_short = subjects[first]
            .counter()
            .is_some_and(|(_, more)| more == -1);
        let trees = ["", ", 0"].map(|from| {
            self.add(
                first,
                format!("tree({pair}{from})"),
                if is_short { Credit::Firm } else { Credit::None },
                &[],
            )
        });
        apart.extend(trees);
        differ.extend(trees);
        let Some(vertices) = self
            .singles_before(first)
            .into_iter()
            .find(|&single| subjects[single].is_integer())
        else {
            return Vec::new();
        };
        let vertices = &subjects[vertices].number;
        // Pairs that follow an array are more often queries than edges.
        let credit = if subjects[..first].iter().all(Subject::is_single) {
            Credit::Firm
        } else {
            Credit::Weak
        };
        let mut stronger = if is_short { trees.to_vec() } else { Vec::new() };
        let start = self.all.len();
        for from in ["", ", 0"] {
            self.add(
                first,
                format!("connected({pair}, {vertices}{from})"),
                credit,
                &stronger,
            );
        }
        stronger.push(self.add(first, format!("forest({pair})"), Credit::None, &trees));
        stronger.extend(trees);
        let simple = self.add(first, format!("simple({pair})"), credit, &stronger);
        let acyclic = self.add(first, format!("acyclic({pair})"), Credit::Weak, &stronger);

        // Large numbers that are far apart make a forest by chance.
        for conjecture in &mut self.all[start + 2..] {
            conjecture.slack = Some(format!(
                "max({u}) > {vertices} or max({v}) > {vertices} or len({}) < 2",
                subjects[first].name()
            ));
        }
        apart.extend([simple, simple - 1]);
        differ.extend([simple, simple - 1, acyclic]);
        if is_short { trees.to_vec() } else { Vec::new() }
    }
}
