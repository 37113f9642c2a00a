//! Scoring flat subtasks, each by its own rule, and telling when such a score can no longer change.

use super::Verdict;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How a subtask's outcomes become its score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Scoring {
    /// The points times the lowest outcome.
    #[default]
    Min,
    /// Each test is worth an equal share of the points.
    Sum,
    /// The points times the product of the outcomes.
    Product,
    /// All of the points if each outcome is above 0 and at most `threshold`, else none.
    Threshold,
}

/// How a subtask is scored.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub scoring: Scoring,
    pub threshold: f64,
    /// Earlier subtasks that must be passed.
    pub requires: Vec<usize>,
}

/// The result of one test, as far as scoring needs it.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub verdict: Verdict,
    /// The share of the test's worth that was earned, normally from 0 to 1.
    pub outcome: f64,
    /// The points that its checker gave, on a scale of its own.
    pub points: Option<f64>,
}

/// Rounds as CMS does, by Python's `round`: the exact binary value, with ties to even.
pub fn rounded(value: f64, decimals: u8) -> f64 {
    format!("{value:.*}", usize::from(decimals))
        .parse::<f64>()
        .unwrap_or(value)
        + 0.0
}

/// Whether an outcome loses the subtask nothing.
fn is_full(subtask: &Rule, outcome: f64) -> bool {
    if subtask.scoring == Scoring::Threshold {
        0.0 < outcome && outcome <= subtask.threshold
    } else {
        outcome >= 1.0
    }
}

/// Whether this outcome alone leaves the subtask with nothing.
fn is_fatal(subtask: &Rule, outcome: f64) -> bool {
    match subtask.scoring {
        Scoring::Min | Scoring::Product => outcome <= 0.0,
        Scoring::Threshold => !is_full(subtask, outcome),
        Scoring::Sum => false,
    }
}

/// Tracks which subtasks' scores can no longer change.
///
/// Tests are numbered in the order of a run on one core. A test is needed unless tests before it
/// have settled all of its subtasks, so the tests that count do not depend on which finish first.
pub struct Settled<'a> {
    subtasks: &'a [Rule],
    /// For each subtask, those that require it.
    dependents: Vec<Vec<usize>>,
    /// For each subtask, the first test known to settle its score.
    at: Vec<usize>,
}

impl<'a> Settled<'a> {
    pub fn new(subtasks: &'a [Rule]) -> Settled<'a> {
        let mut dependents = vec![Vec::new(); subtasks.len()];
        for (id, subtask) in subtasks.iter().enumerate() {
            subtask
                .requires
                .iter()
                .for_each(|&required| dependents[required].push(id));
        }
        Settled {
            subtasks,
            dependents,
            at: vec![usize::MAX; subtasks.len()],
        }
    }

    pub fn needs(&self, test: usize, members: &[usize]) -> bool {
        members.iter().any(|&id| test <= self.at[id])
    }

    pub fn is_open(&self, subtask: usize) -> bool {
        self.at[subtask] == usize::MAX
    }

    pub fn record(&mut self, test: usize, members: &[usize], outcome: f64) {
        for &id in members
            .iter()
            .filter(|&&id| !is_full(&self.subtasks[id], outcome))
        {
            let mut settled = if is_fatal(&self.subtasks[id], outcome) {
                vec![id]
            } else {
                self.dependents[id].clone()
            };
            while let Some(id) = settled.pop() {
                if test < self.at[id] {
                    self.at[id] = test;
                    settled.extend(&self.dependents[id]);
                }
            }
        }
    }
}

/// Returns the share of its points that each subtask earns, and its verdict. `results` has the
/// tests of each subtask, in order.
pub fn shares(subtasks: &[Rule], results: &[Vec<Mark>]) -> Vec<(f64, Verdict)> {
    let mut shares: Vec<(f64, Verdict)> = Vec::new();
    for (subtask, tests) in subtasks.iter().zip(results) {
        let outcomes = tests.iter().map(|test| test.outcome);
        let is_blocked = subtask
            .requires
            .iter()
            .any(|&required| shares[required].1 != Verdict::Ac);
        let share = match subtask.scoring {
            _ if tests.is_empty() || is_blocked => 0.0,
            Scoring::Min => outcomes.fold(1.0, f64::min),
            Scoring::Product => outcomes.map(|outcome| outcome.min(1.0)).product(),
            Scoring::Sum => {
                outcomes.map(|outcome| outcome.min(1.0)).sum::<f64>() / tests.len() as f64
            }
            Scoring::Threshold => f64::from(
                outcomes
                    .into_iter()
                    .all(|outcome| is_full(subtask, outcome)),
            ),
        };
        let mut ran = tests.iter().filter(|test| test.verdict != Verdict::Skip);
        let culprit = ran
            .clone()
            .find(|test| is_fatal(subtask, test.outcome))
            .or_else(|| ran.find(|test| !is_full(subtask, test.outcome)));
        let verdict = match culprit.map(|test| test.verdict) {
            _ if share >= 1.0 => Verdict::Ac,
            _ if subtask.scoring == Scoring::Sum
                && tests.iter().any(|test| test.verdict == Verdict::Je) =>
            {
                Verdict::Je
            }
            _ if share > 0.0 => Verdict::Pa,
            _ if is_blocked => Verdict::Skip,
            // Accepted, and worth nothing.
            Some(Verdict::Pa) if subtask.scoring != Scoring::Threshold => Verdict::Pa,
            Some(Verdict::Ac | Verdict::Pa) => Verdict::Wa,
            other => other.unwrap_or(Verdict::Skip),
        };
        shares.push((share, verdict));
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn result(outcome: f64) -> Mark {
        let verdict = [Verdict::Wa, Verdict::Pa, Verdict::Ac]
            [usize::from(outcome > 0.0) + usize::from(outcome >= 1.0)];
        Mark {
            verdict,
            outcome,
            points: None,
        }
    }

    #[test]
    fn each_rule_scores_as_in_cms() {
        let results = [1.0, 0.5, 0.25].map(result);
        let share = |scoring, threshold| {
            shares(
                &[Rule {
                    scoring,
                    threshold,
                    ..Rule::default()
                }],
                &[results.to_vec()],
            )[0]
        };
        assert_eq!(share(Scoring::Min, 0.0), (0.25, Verdict::Pa));
        assert_eq!(share(Scoring::Product, 0.0), (0.125, Verdict::Pa));
        assert_eq!(share(Scoring::Sum, 0.0), (1.75 / 3.0, Verdict::Pa));
        assert_eq!(share(Scoring::Threshold, 1.0), (1.0, Verdict::Ac));
        assert_eq!(share(Scoring::Threshold, 0.5), (0.0, Verdict::Wa));
        assert_eq!(
            [
                rounded(2.675, 2),
                rounded(0.125, 2),
                rounded(2.5, 0),
                rounded(100.0 / 3.0, 2)
            ],
            [2.67, 0.12, 2.0, 33.33]
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn stopping_early_in_any_order_changes_no_score_or_verdict(
            rules in prop::collection::vec((0..4usize, 0..8usize), 4),
            tests in prop::collection::vec((1..16usize, prop::sample::select(vec![0.0, 0.5, 1.0, 1.0, 1.0])), 1..10),
            seed: u64,
        ) {
            let bits = |mask: usize, below: usize| (0..below).filter(|bit| mask >> bit & 1 == 1).collect::<Vec<_>>();
            let subtasks: Vec<Rule> = rules.iter().enumerate().map(|(id, &(rule, requires))| Rule { scoring: [Scoring::Min, Scoring::Sum, Scoring::Product, Scoring::Threshold][rule],
                threshold: 0.75,
                requires: bits(requires, id),
            }).collect();
            let members: Vec<Vec<usize>> = tests.iter().map(|(mask, _)| bits(*mask, 4)).collect();
            let graded = |order: &[usize], stops: bool| {
                let mut settled = Settled::new(&subtasks);
                for &test in order {
                    if stops && settled.needs(test, &members[test]) {
                        settled.record(test, &members[test], tests[test].1);
                    }
                }
                let counts = |test: usize| settled.needs(test, &members[test]);
                let results: Vec<Mark> = (0..tests.len()).map(|test| if counts(test) { result(tests[test].1) } else { Mark::default() }).collect();
                let of = |id| results.iter().zip(&members).filter(|(_, members)| members.contains(&id)).map(|(result, _)| *result).collect();
                (shares(&subtasks, &(0..4).map(of).collect::<Vec<_>>()), (0..tests.len()).map(counts).collect::<Vec<_>>())
            };
            let mut order: Vec<usize> = (0..tests.len()).collect();
            let in_order = graded(&order, true);
            prop_assert_eq!(&in_order.0, &graded(&order, false).0);
            fastrand::Rng::with_seed(seed).shuffle(&mut order);
            prop_assert_eq!(in_order, graded(&order, true));
        }
    }
}
