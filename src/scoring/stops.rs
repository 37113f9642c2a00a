//! Finding the tests of a tree of groups that a failure has made needless.
//!
//! Tests run smallest first, and not in the tree's order. So a failure rules out only what the
//! contest would never have reached: the members after it, and the groups that require it.

use super::tree::{Member, Tree};

/// A group, and a position among its members.
type Place = (usize, usize);

/// Tracks which tests of a tree one solution still needs.
pub struct Stops<'a> {
    tree: &'a Tree,
    places_of_tests: Vec<Vec<Place>>,
    places_of_groups: Vec<Option<Place>>,
    /// For each group, the groups that require it.
    dependents: Vec<Vec<usize>>,
    /// For each place, the first test known to rule it out. It never grows along a group.
    ruled_out: Vec<Vec<usize>>,
    /// For each group, the first test known to keep it from being passed in full.
    failed_by: Vec<usize>,
}

impl<'a> Stops<'a> {
    pub fn new(tree: &'a Tree, tests: usize) -> Stops<'a> {
        let groups = tree.0.len();
        let mut stops = Stops {
            tree,
            places_of_tests: vec![Vec::new(); tests],
            places_of_groups: vec![None; groups],
            dependents: vec![Vec::new(); groups],
            ruled_out: tree
                .0
                .iter()
                .map(|node| vec![usize::MAX; node.members.len()])
                .collect(),
            failed_by: vec![usize::MAX; groups],
        };
        for (group, node) in tree.0.iter().enumerate() {
            for (position, member) in node.members.iter().enumerate() {
                match *member {
                    Member::Test(test) => stops.places_of_tests[test].push((group, position)),
                    Member::Group(inner) => stops.places_of_groups[inner] = Some((group, position)),
                }
            }
            for &required in &node.rule.requires {
                stops.dependents[required].push(group);
            }
        }
        stops
    }

    pub fn needs(&self, test: usize) -> bool {
        self.places_of_tests[test]
            .iter()
            .any(|&(group, position)| test <= self.ruled_out[group][position])
    }

    pub fn record_rejection(&mut self, test: usize) {
        for place in self.places_of_tests[test].clone() {
            self.reject(place, test);
            self.mark_failed_upwards(place.0, test);
        }
    }

    /// Records that `test` gets the member at a place rejected, and passes that up the tree.
    fn reject(&mut self, (group, position): Place, test: usize) {
        let rule = &self.tree.0[group].rule;
        if rule.stop {
            self.rule_out_from((group, position + 1), test);
        }
        if let Some(place) = self.places_of_groups[group].filter(|_| rule.is_strict()) {
            self.reject(place, test);
        }
    }

    /// Rules out a group's members from a position on, with all that is inside them.
    fn rule_out_from(&mut self, (group, first): Place, test: usize) {
        for position in first..self.ruled_out[group].len() {
            if self.ruled_out[group][position] <= test {
                break;
            }
            self.ruled_out[group][position] = test;
            if let Member::Group(inner) = self.tree.0[group].members[position] {
                self.rule_out_from((inner, 0), test);
                self.mark_failed(inner, test);
            }
        }
    }

    /// Records that neither this group nor any around it is passed in full.
    fn mark_failed_upwards(&mut self, group: usize, test: usize) {
        self.mark_failed(group, test);
        if let Some((outer, _)) = self.places_of_groups[group] {
            self.mark_failed_upwards(outer, test);
        }
    }

    /// Records that a group is not passed in full, which rules out the groups that require it.
    fn mark_failed(&mut self, group: usize, test: usize) {
        if self.failed_by[group] <= test {
            return;
        }
        self.failed_by[group] = test;
        for dependent in self.dependents[group].clone() {
            if let Some(place) = self.places_of_groups[dependent] {
                self.rule_out_from((dependent, 0), test);
                self.reject(place, test);
                self.mark_failed_upwards(dependent, test);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scoring::{Combine, GroupRule, GroupVerdict, Mark, Node, Scored, Verdict};
    use fastrand::Rng;

    const TESTS: usize = 12;

    /// Adds a group. `closed` are those that come wholly before it.
    fn grow(tree: &mut Tree, closed: &mut Vec<usize>, rng: &mut Rng, depth: usize) -> usize {
        let at = tree.0.len();
        let rule = GroupRule {
            excess: Default::default(),
            combine: [
                Combine::Sum,
                Combine::Mean,
                Combine::Min,
                Combine::Max,
                Combine::Program,
            ][rng.usize(..5)],
            verdict: [
                GroupVerdict::First,
                GroupVerdict::Worst,
                GroupVerdict::Always,
            ][rng.usize(..3)],
            accept_if_any: rng.u8(..4) == 0,
            stop: rng.u8(..3) > 0,
            only_last: rng.u8(..8) == 0,
            test_points: rng.u8(..9).into(),
            reject_points: rng.u8(..2).into(),
            requires: closed
                .iter()
                .copied()
                .filter(|_| rng.u8(..6) == 0)
                .collect(),
            args: Vec::new(),
        };
        tree.0.push(Node {
            rule,
            members: Vec::new(),
        });
        for _ in 0..rng.usize(1..4) {
            let member = match depth < 3 && rng.u8(..3) > 0 {
                true => Member::Group(grow(tree, closed, rng, depth + 1)),
                false => Member::Test(rng.usize(..TESTS)),
            };
            tree.0[at].members.push(member);
        }
        closed.push(at);
        at
    }

    #[test]
    fn stopping_early_in_any_order_changes_no_result() {
        let mut skipped = 0;
        for seed in 0..20_000 {
            let (mut rng, mut tree) = (Rng::with_seed(seed), Tree::default());
            grow(&mut tree, &mut Vec::new(), &mut rng, 0);
            let verdicts = [Verdict::Wa, Verdict::Tle, Verdict::Pa, Verdict::Ac];
            let mark = |_| Mark {
                verdict: verdicts[rng.usize(..9).min(3)],
                outcome: 0.5,
                points: None,
            };
            let marks: Vec<Mark> = (0..TESTS).map(mark).collect();
            let counted = |order: &[usize]| {
                let mut stops = Stops::new(&tree, TESTS);
                for &test in order {
                    if stops.needs(test) && !marks[test].verdict.is_accepted() {
                        stops.record_rejection(test);
                    }
                }
                Vec::from_iter((0..TESTS).map(|test| stops.needs(test)))
            };
            let results = |counts: &[bool]| {
                let kept = marks
                    .iter()
                    .zip(counts)
                    .map(|(&mark, &counts)| if counts { mark } else { Mark::default() });
                let mut last = |_: &[String], results: &[Scored]| results[results.len() - 1];
                let groups = tree.evaluate(&Vec::from_iter(kept), &mut last);
                Vec::from_iter(
                    groups
                        .iter()
                        .map(|group| group.map(|group| (group.scored, group.first_failure))),
                )
            };
            let mut order = Vec::from_iter(0..TESTS);
            let counts = counted(&order);
            assert_eq!(results(&counts), results(&[true; TESTS]), "seed {seed}");
            rng.shuffle(&mut order);
            assert_eq!(counts, counted(&order), "seed {seed}");
            skipped += usize::from(counts != counted(&[]));
        }
        assert!(skipped > 2000, "only {skipped} runs stopped early");
    }
}
