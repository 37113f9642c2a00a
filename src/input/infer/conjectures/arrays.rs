//! Conjectures about one array of integers: its order, its bounds and its sum.

use super::{Credit, List, MIN_WITNESS};

impl List<'_> {
    pub(super) fn of_array(&mut self, at: usize) {
        let subjects = self.subjects;
        let (subject, cell) = (&subjects[at], &subjects[at].cell);
        let whole = if subject.is_list() {
            subject.name().to_owned()
        } else {
            format!("{}[i]", subject.name())
        };
        let mut settled = Vec::new();
        if subject.is_list() && subject.variable.presence.is_none() {
            settled.extend(
                ["i", "i + 1", "i + 2"]
                    .map(|index| self.add(at, format!("{cell} == {index}"), Credit::None, &[])),
            );
        }
        let permutations = ["", ", 0"].map(|first| {
            self.add(
                at,
                format!("permutation({whole}{first})"),
                Credit::Firm,
                &settled,
            )
        });
        self.of_order(at, &whole, &settled, &permutations);
        if subject.is_list() && subject.variable.presence.is_none() {
            // Parents are one fewer than the vertices.
            let credit = if subject.counter().is_some_and(|(_, more)| more == -1) {
                Credit::Firm
            } else {
                Credit::None
            };
            let mut tighter = settled.clone();
            for most in ["i - 1", "i", "i + 1"] {
                tighter.push(self.add(
                    at,
                    format!("{cell} <= {most}"),
                    if most == "i - 1" {
                        Credit::None
                    } else {
                        credit
                    },
                    &tighter.clone(),
                ));
                let least = if credit == Credit::None || most == "i - 1" {
                    MIN_WITNESS
                } else {
                    1
                };
                self.all
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.slack = Some(format!("i < {least} or 2 * {cell} < i")));
            }
            for tree in [
                format!("tree({cell}, i + 1, 0)"),
                format!("tree({cell}, i + 2)"),
            ]
            .into_iter()
            .filter(|_| credit == Credit::Firm)
            {
                self.add(at, tree, credit, &tighter);
            }
        }
        self.of_extents(at);
        self.of_sum(at);
        self.of_parity(at);
        if subject.variable.dimensions.len() == 2
            && subject.counter().is_some()
            && subject.counter() == subject.variable.dimensions[1].counter()
        {
            let name = subject.name();
            self.add(
                at,
                format!("{name}[i][j] == {name}[j][i]"),
                Credit::Firm,
                &[],
            );
            self.add(at, format!("{name}[i][i] == 0"), Credit::Firm, &[]);
        }
    }

    fn of_order(&mut self, at: usize, whole: &str, settled: &[usize], permutations: &[usize]) {
        let subject = &self.subjects[at];
        let mut equal = settled.to_vec();
        if subject.is_list() && subject.variable.presence.is_none() {
            equal.push(self.add(
                at,
                format!("{0}[i] == {0}[i+1]", subject.name()),
                Credit::None,
                &[],
            ));
        }
        let mut distinct = [settled, permutations].concat();
        for (strictly, loosely) in [("increasing", "sorted"), ("decreasing", "nonincreasing")] {
            let strict = self.add(at, format!("{strictly}({whole})"), Credit::Weak, &equal);
            self.add(
                at,
                format!("{loosely}({whole})"),
                Credit::Weak,
                &[&equal[..], &[strict]].concat(),
            );
            distinct.push(strict);
        }
        distinct.push(self.add(
            at,
            format!("distinct({whole})"),
            Credit::Weak,
            &distinct.clone(),
        ));
        if subject.is_list() {
            self.add(
                at,
                format!("max_count({whole}) <= 2"),
                Credit::None,
                &distinct,
            );
        } else {
            self.add(
                at,
                format!("distinct({})", subject.name()),
                Credit::Weak,
                &[],
            );
        }
    }

    /// `X[i] < N` and its like.
    fn of_extents(&mut self, at: usize) {
        let subjects = self.subjects;
        let (subject, own) = (&subjects[at], &subjects[at].number);
        let (singles, mut caps) = (self.singles_before(at), Vec::new());
        let is_own_count = |other: usize| subject.counter() == Some((subjects[other].var, 0));
        for &other in singles
            .iter()
            .filter(|&&other| !is_own_count(other))
            .chain(singles.iter().filter(|&&other| is_own_count(other)))
        {
            let credit = if caps.is_empty() || self.is_size(other) && !is_own_count(other) {
                Credit::Firm
            } else {
                Credit::Weak
            };
            let below = self.below(at, [own, &subjects[other].number], credit, &[]);
            below
                .iter()
                .for_each(|&index| self.all[index].cap = Some(other));
            caps.extend(below);
            let negated = format!("-{}", subjects[other].number);
            let above = self.add(at, format!("{negated} <= {own}"), Credit::None, &[]);
            let strictly = self.add(at, format!("{negated} < {own}"), Credit::None, &[]);
            self.all[above].unless.push(strictly);
            [above, strictly].into_iter().for_each(|index| {
                self.all[index].slack =
                    Some(format!("{own} > -{MIN_WITNESS} or 2 * {own} > {negated}"))
            });
        }
        let sizes: Vec<usize> = singles
            .into_iter()
            .filter(|&other| self.is_size(other))
            .take(2)
            .collect();
        if let (Some(&first), Some(&last)) = (sizes.first(), sizes.last()) {
            let [a, b] = [first, last].map(|size| &subjects[size].number);
            for most in [
                format!("2 * {a}"),
                format!("{a} + {b}"),
                format!("{a} * {b}"),
            ] {
                caps.extend(self.below(at, [own, &most], Credit::None, &caps.clone()));
            }
        }
    }

    fn of_sum(&mut self, at: usize) {
        let subjects = self.subjects;
        let sum = format!("sum({})", subjects[at].name());
        for other in self.singles_before(at) {
            let single = &subjects[other].number;
            let equal = self.add(
                at,
                format!("{sum} == {single}"),
                if self.is_size(other) {
                    Credit::Weak
                } else {
                    Credit::Firm
                },
                &[],
            );
            let one_less = self.add(at, format!("{sum} == {single} - 1"), Credit::Weak, &[]);
            let index = self.add(
                at,
                format!("{sum} <= {single}"),
                Credit::Weak,
                &[equal, one_less],
            );
            self.all[index].slack = Some(format!(
                "max({}) < 2 or {sum} < 10 or 2 * {sum} < {single}",
                subjects[at].name()
            ));
        }
    }
}
