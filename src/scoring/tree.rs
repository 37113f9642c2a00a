//! Scoring nested groups of tests. Each group makes one verdict and one score from its members'.

use super::{Mark, Verdict, rounded};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Kattis passes each group's score on as text with this many decimals.
const DECIMALS: u8 = 6;
/// The tolerance for comparing scores. A group's score has six decimals, and its points may have
/// more.
pub const SLACK: f64 = 1e-5;

/// How a group's score is made from its members' scores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Combine {
    #[default]
    Sum,
    Mean,
    Min,
    Max,
    /// The problem's `group_grader` gives the verdict and the score.
    Program,
}

/// How a group's verdict is made from its members' verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum GroupVerdict {
    /// The verdict of its first member that is not accepted.
    #[default]
    First,
    /// The worst of its members' verdicts: RE, then TLE, then WA.
    Worst,
    /// Accepted, whatever its members get.
    Always,
}

/// What becomes of a checker's points for a test that are below 0 or above `test_points`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Excess {
    /// The points count as they are.
    #[default]
    Keep,
    /// The points count as at most `test_points`.
    Cap,
    /// The points are an error of the checker's: JE.
    Fault,
}

/// How a group is scored. The fields are the keys of `[[group]]`.
#[derive(Clone, Debug, Default)]
pub struct GroupRule {
    pub combine: Combine,
    pub verdict: GroupVerdict,
    pub accept_if_any: bool,
    /// The members after one that is not accepted do not count.
    pub stop: bool,
    /// Of the members that were reached, only the last counts.
    pub only_last: bool,
    pub test_points: f64,
    pub reject_points: f64,
    pub excess: Excess,
    /// Earlier groups, all of whose tests must be accepted.
    pub requires: Vec<usize>,
    /// The arguments for the program that combines the members' results.
    pub args: Vec<String>,
}

/// A test or a group within a group, by its index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Member {
    Test(usize),
    Group(usize),
}

/// A group of the tree.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub rule: GroupRule,
    /// The members in the contest's order. A group with no tests is a member of no other.
    pub members: Vec<Member>,
}

/// All groups of a problem. The first is the root.
#[derive(Clone, Debug, Default)]
pub struct Tree(pub Vec<Node>);

/// The verdict and the score of a test or a group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scored {
    /// AC, or why it was rejected. SKIP if a group that it requires was failed.
    pub verdict: Verdict,
    pub score: f64,
}

/// Runs the problem's own program with a group's arguments, on its members' results.
pub type Program<'a> = &'a mut dyn FnMut(&[String], &[Scored]) -> Scored;

impl GroupRule {
    /// Whether one rejected member is sure to get the group rejected.
    pub fn is_strict(&self) -> bool {
        self.combine != Combine::Program
            && self.verdict != GroupVerdict::Always
            && !self.accept_if_any
            && !self.only_last
    }

    /// The checker's points for a test, if they are outside the range that this group allows.
    fn invalid_points(&self, mark: Mark) -> Option<f64> {
        let allowed = 0.0..=self.test_points + SLACK;
        mark.points
            .filter(|points| self.excess == Excess::Fault && !allowed.contains(points))
    }

    fn of_test(&self, mark: Mark) -> Scored {
        let max = if self.excess == Excess::Cap {
            self.test_points
        } else {
            f64::INFINITY
        };
        match mark.verdict.is_accepted() {
            true if self.invalid_points(mark).is_some() => Scored {
                verdict: Verdict::Je,
                score: 0.0,
            },
            true => Scored {
                verdict: Verdict::Ac,
                score: mark
                    .points
                    .map_or(mark.outcome * self.test_points, |points| points.min(max)),
            },
            false => Scored {
                verdict: mark.verdict,
                score: self.reject_points,
            },
        }
    }

    /// Combines the members' results into the group's. `results` must not be empty.
    pub fn combined(&self, results: &[Scored], program: Program) -> Scored {
        if results.iter().any(|result| result.verdict == Verdict::Je) {
            return Scored {
                verdict: Verdict::Je,
                score: 0.0,
            };
        }
        let results = &results[if self.only_last { results.len() - 1 } else { 0 }..];
        let scores = results.iter().map(|result| result.score);
        let score = match self.combine {
            Combine::Sum => scores.sum(),
            Combine::Mean => scores.sum::<f64>() / results.len() as f64,
            Combine::Min => scores.fold(f64::INFINITY, f64::min),
            Combine::Max => scores.fold(f64::NEG_INFINITY, f64::max),
            Combine::Program => return program(&self.args, results),
        };
        let verdicts = results.iter().map(|result| result.verdict);
        let mut failures = verdicts.clone().filter(|&verdict| verdict != Verdict::Ac);
        let failure = match self.verdict {
            _ if self.accept_if_any && verdicts.clone().any(Verdict::is_accepted) => None,
            GroupVerdict::First => failures.next(),
            GroupVerdict::Worst => failures.min_by_key(|&verdict| severity_rank(verdict)),
            GroupVerdict::Always => None,
        };
        Scored {
            verdict: failure.unwrap_or(Verdict::Ac),
            score: rounded(score, DECIMALS),
        }
    }
}

/// Orders verdicts from the worst to the mildest.
fn severity_rank(verdict: Verdict) -> usize {
    use Verdict::*;
    [Re, Mle, Tle, Ole, Wa]
        .iter()
        .position(|&known| known == verdict)
        .unwrap_or(usize::MAX)
}

/// What a group that was reached got.
#[derive(Clone, Copy)]
pub struct Reached {
    pub scored: Scored,
    /// The verdict of its first rejected test, or SKIP if a group that it requires was failed.
    pub first_failure: Option<Verdict>,
}

impl Tree {
    /// Finds a test whose points its group does not allow. Returns it, its points and its worth.
    pub fn test_with_invalid_points(&self, marks: &[Mark]) -> Option<(usize, f64, f64)> {
        self.0.iter().find_map(|Node { rule, members }| {
            members.iter().find_map(|member| match *member {
                Member::Test(test) => {
                    Some((test, rule.invalid_points(marks[test])?, rule.test_points))
                }
                Member::Group(_) => None,
            })
        })
    }

    /// Scores each group. One that a `stop` kept from being reached has None.
    pub fn evaluate(&self, marks: &[Mark], program: Program) -> Vec<Option<Reached>> {
        let mut reached = vec![None; self.0.len()];
        if !self.0[0].members.is_empty() {
            self.visit(0, marks, program, &mut reached);
        }
        reached
    }

    fn visit(
        &self,
        group: usize,
        marks: &[Mark],
        program: Program,
        reached: &mut [Option<Reached>],
    ) -> Reached {
        let Node { rule, members } = &self.0[group];
        let is_passed = |&other: &usize| {
            self.0[other].members.is_empty()
                || reached[other].is_some_and(|other| other.first_failure.is_none())
        };
        if !rule.requires.iter().all(is_passed) {
            return *reached[group].insert(Reached {
                scored: Scored::default(),
                first_failure: Some(Verdict::Skip),
            });
        }
        let (mut results, mut first_failure) = (Vec::new(), None);
        for member in members {
            let result = match *member {
                Member::Group(inner) => self.visit(inner, marks, program, reached),
                Member::Test(test) => {
                    let scored = rule.of_test(marks[test]);
                    Reached {
                        scored,
                        first_failure: Some(scored.verdict)
                            .filter(|&verdict| verdict != Verdict::Ac),
                    }
                }
            };
            first_failure = first_failure.or(result.first_failure);
            results.push(result.scored);
            if rule.stop && result.scored.verdict != Verdict::Ac {
                break;
            }
        }
        *reached[group].insert(Reached {
            scored: rule.combined(&results, program),
            first_failure,
        })
    }
}
