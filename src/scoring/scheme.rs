//! How one set of tests is scored, whether by flat subtasks or by a tree of groups.

use super::Verdict;
use super::stops::Stops;
use super::subtasks::{self, Mark, Rule};
use super::tree::{Program, Reached, SLACK, Scored, Tree};

/// The scoring rules of one problem, for one list of tests.
pub struct Scheme {
    /// The rule of each subtask. It is indexed by the subtask's number, as are `points` and
    /// `groups`.
    pub rules: Vec<Rule>,
    pub points: Vec<f64>,
    /// The group of the tree whose result each subtask shows.
    pub groups: Vec<Option<usize>>,
    /// For each test, the subtasks without a group in which it counts.
    pub members: Vec<Vec<usize>>,
    pub tree: Option<Tree>,
    /// Whether a subtask's points are its best possible score, so that less is only partly
    /// accepted.
    pub has_full_marks: bool,
}

/// What a solution gets, before any rounding.
pub struct Earned {
    /// The score and the verdict of each subtask, by its number.
    pub subtasks: Vec<(f64, Verdict)>,
    /// The result of the whole tree.
    pub root: Option<Scored>,
    /// The score of each group that was reached and accepted.
    pub groups: Vec<Option<f64>>,
    /// Whether the subtasks lost their points because the root group was rejected.
    pub is_forfeit: bool,
}

impl Scheme {
    /// Scores a solution from the result of each test.
    pub fn earned(&self, marks: &[Mark], program: Program) -> Earned {
        let mut results = vec![Vec::new(); self.rules.len()];
        for (members, mark) in self.members.iter().zip(marks) {
            members.iter().for_each(|&id| results[id].push(*mark));
        }
        let shares = subtasks::shares(&self.rules, &results)
            .into_iter()
            .zip(&self.points);
        let mut subtasks: Vec<_> = shares
            .map(|((share, verdict), points)| (share * points, verdict))
            .collect();
        let Some(tree) = &self.tree else {
            return Earned {
                subtasks,
                root: None,
                groups: Vec::new(),
                is_forfeit: false,
            };
        };
        let reached = tree.evaluate(marks, program);
        let mut root = reached[0].map_or(Scored::default(), |root| root.scored);
        for (id, group) in self.groups.iter().enumerate() {
            if let Some(group) = group.and_then(|group| reached[group]) {
                subtasks[id] = (group.scored.score, self.verdict(group, self.points[id]));
            }
        }
        let is_forfeit =
            root.verdict != Verdict::Ac && subtasks.iter().any(|(score, _)| *score != 0.0);
        if root.verdict != Verdict::Ac {
            root.score = 0.0;
            subtasks.iter_mut().for_each(|(score, _)| *score = 0.0);
        }
        let accepted = |group: &Option<Reached>| {
            group
                .filter(|group| group.scored.verdict == Verdict::Ac)
                .map(|group| group.scored.score)
        };
        Earned {
            subtasks,
            root: Some(root),
            groups: reached.iter().map(accepted).collect(),
            is_forfeit,
        }
    }

    /// The verdict of a subtask that shows a group.
    fn verdict(
        &self,
        Reached {
            scored,
            first_failure,
        }: Reached,
        points: f64,
    ) -> Verdict {
        let is_full = self.has_full_marks && points > 0.0 && scored.score >= points - SLACK;
        let is_short = self.has_full_marks && points > 0.0 && !is_full;
        match (scored.verdict, first_failure) {
            (Verdict::Ac, None) if is_short => Verdict::Pa,
            (Verdict::Ac, None) => Verdict::Ac,
            (Verdict::Ac, Some(_)) if is_full => Verdict::Ac,
            (Verdict::Je, _) => Verdict::Je,
            _ if is_short && scored.score > 0.0 => Verdict::Pa,
            (Verdict::Ac, Some(_)) if scored.score > 0.0 => Verdict::Pa,
            (Verdict::Ac, Some(first_failure)) => first_failure,
            (rejected, _) => rejected,
        }
    }

    /// Starts tracking which tests one solution still needs.
    pub fn settled(&self) -> Settled<'_> {
        Settled {
            members: &self.members,
            subtasks: subtasks::Settled::new(&self.rules),
            stops: self
                .tree
                .as_ref()
                .map(|tree| Stops::new(tree, self.members.len())),
        }
    }
}

/// Tracks which tests can still change a solution's result. The answer does not depend on which
/// tests finish first.
pub struct Settled<'a> {
    members: &'a [Vec<usize>],
    subtasks: subtasks::Settled<'a>,
    stops: Option<Stops<'a>>,
}

impl Settled<'_> {
    pub fn needs(&self, test: usize) -> bool {
        self.subtasks.needs(test, &self.members[test])
            || self.stops.as_ref().is_some_and(|stops| stops.needs(test))
    }

    /// Whether a further test of a subtask without a group could change its score.
    pub fn is_open(&self, subtask: usize) -> bool {
        self.subtasks.is_open(subtask)
    }

    pub fn record(&mut self, test: usize, mark: Mark) {
        self.subtasks
            .record(test, &self.members[test], mark.outcome);
        if let Some(stops) = self.stops.as_mut().filter(|_| !mark.verdict.is_accepted()) {
            stops.record_rejection(test);
        }
    }
}
