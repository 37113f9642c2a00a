//! Flattening a problem's scoring into parts whose scores add up, for systems without nested
//! groups.

use super::PackageBuilder;
use super::validators::label;
use crate::problem::{Checker, Objective, Task};
use crate::scoring::{Combine, GroupVerdict, Member, Node, SLACK, Scoring, Tree};
use crate::testset;
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;

const SAMPLES_NOT_REQUIRED: &str =
    "Here a solution must pass the samples to score. In the package it need not.";

/// A subtask, or a piece of one.
#[derive(Clone, Debug)]
pub struct Part {
    pub subtask: usize,
    pub name: String,
    pub points: f64,
    pub scoring: Scoring,
    pub threshold: f64,
    /// Indices into the test set.
    pub tests: Vec<usize>,
    /// The required subtasks, where adding their tests to `tests` cannot express that.
    pub requires: Vec<usize>,
    /// The points of a perfect test, if the checker gives points on a scale of its own.
    pub full_score: Option<f64>,
    /// What the sum of those points is divided by.
    divisor: f64,
}

impl Part {
    fn new(scoring: Scoring, points: f64, tests: Vec<usize>) -> Part {
        Part {
            subtask: 0,
            name: String::new(),
            points,
            scoring: if tests.len() == 1 && scoring != Scoring::Threshold {
                Scoring::Min
            } else {
                scoring
            },
            threshold: 0.0,
            tests,
            requires: Vec::new(),
            full_score: None,
            divisor: 1.0,
        }
    }

    /// Returns the highest score of one of its tests.
    pub fn score(&self) -> f64 {
        match self.scoring {
            Scoring::Sum => self.points / self.tests.len() as f64,
            _ => self.points,
        }
    }

    pub fn with(&self, points: f64, scoring: Scoring, tests: Vec<usize>) -> Part {
        Part {
            points,
            scoring,
            tests,
            ..self.clone()
        }
    }

    fn adds_its_tests(&self) -> bool {
        self.scoring == Scoring::Sum || self.tests.len() == 1
    }
}

/// Returns the `full_score` that all parts share, if there is one.
pub fn common_full_score(parts: &[Part]) -> Option<f64> {
    let first = parts.first()?.full_score?;
    let is_same = |part: &Part| {
        part.full_score
            .is_some_and(|own| (own - first).abs() < 1e-9)
    };
    parts.iter().all(is_same).then_some(first)
}

/// Names the pieces of one subtask after it, with a number if there are several.
pub fn name_pieces(pieces: &mut [Part], name: &str) {
    let (count, digits) = (pieces.len(), pieces.len().to_string().len());
    for (piece, number) in pieces.iter_mut().zip(1..) {
        piece.name = match count {
            1 => name.into(),
            _ => format!("{name}-{number:0digits$}"),
        };
    }
}

/// Returns parts whose scores add up to the group's, or None if its rule has no flat form.
fn flattened(tree: &Tree, group: usize) -> Option<Vec<Part>> {
    let (rule, members) = (&tree.0[group].rule, &tree.0[group].members);
    let of_member = |member: &Member| match *member {
        Member::Test(test) if rule.reject_points == 0.0 => {
            Some(vec![Part::new(Scoring::Min, rule.test_points, vec![test])])
        }
        Member::Group(inner) if tree.0[inner].rule.requires.is_empty() => flattened(tree, inner),
        _ => None,
    };
    let each: Vec<Vec<Part>> = members.iter().map(of_member).collect::<Option<_>>()?;
    let mut parts = each.concat();
    let first = parts.first()?.clone();
    let tests = Vec::from_iter(parts.iter().flat_map(|part| part.tests.clone()));
    match rule.combine {
        Combine::Program => None,
        _ if members.len() == 1 => Some(parts),
        _ if rule.only_last => None,
        Combine::Min => {
            let is_alike =
                |part: &Part| part.scoring == Scoring::Min && part.points == first.points;
            (parts.len() == members.len() && parts.iter().all(is_alike))
                .then(|| vec![Part::new(Scoring::Min, first.points, tests)])
        }
        Combine::Sum | Combine::Mean if !rule.stop => {
            let is_alike = |part: &Part| {
                part.adds_its_tests()
                    && (part.score(), part.divisor) == (first.score(), first.divisor)
            };
            if parts.iter().all(is_alike) {
                let points = first.score() * tests.len() as f64;
                parts = vec![Part {
                    divisor: first.divisor,
                    ..Part::new(Scoring::Sum, points, tests)
                }];
            }
            let shares = if rule.combine == Combine::Mean {
                members.len()
            } else {
                1
            };
            for part in &mut parts {
                part.points /= shares as f64;
                part.divisor *= shares as f64;
            }
            Some(parts)
        }
        _ => None,
    }
}

impl PackageBuilder<'_> {
    pub fn tests_of(&self, subtask: usize) -> Vec<usize> {
        let tests = &self.set.tests;
        (0..tests.len())
            .filter(|&test| tests[test].subtasks.contains(&subtask))
            .collect()
    }

    /// Whether every outcome is 0 or 1.
    pub fn is_all_or_nothing(&self) -> bool {
        matches!(self.problem.checker, Checker::BuiltIn(_))
            && !matches!(self.problem.task, Task::Interactive(_))
    }

    pub fn tree(&self) -> Result<Option<Tree>> {
        Ok(testset::scheme(self.problem, self.set)?.tree)
    }

    /// Returns the parts of all subtasks. Fails if they cannot give the problem's scores.
    pub fn parts(&mut self) -> Result<Vec<Part>> {
        let (problem, tree) = (self.problem, self.tree()?);
        if let Some(tree) = &tree {
            self.check_that_subtasks_add_up(tree)?;
        }
        let mut parts: Vec<Part> = Vec::new();
        for subtask in problem.scored_subtasks() {
            let (id, mut requires) = (subtask.id, subtask.rule.requires.clone());
            let mut own = match tree.as_ref().zip(subtask.group) {
                Some((tree, group)) => {
                    requires = self.required_subtasks(tree, group, id)?;
                    // The groups around it bar it too. Where they require the samples, a note says so.
                    let around = (0..tree.0.len()).filter(|&outer| problem.is_within(group, outer));
                    for outer in around.filter(|&outer| outer != group) {
                        let inherited = self.required_subtasks(tree, outer, id)?;
                        if inherited.contains(&0) {
                            self.note(SAMPLES_NOT_REQUIRED);
                        }
                        requires.extend(inherited.into_iter().filter(|&other| other > 0));
                    }
                    self.parts_of_group(tree, id, group)?
                }
                None => {
                    let scoring = match subtask.rule.scoring {
                        Scoring::Product if self.is_all_or_nothing() => Scoring::Min,
                        Scoring::Threshold
                            if self.is_all_or_nothing() && subtask.rule.threshold >= 1.0 =>
                        {
                            Scoring::Min
                        }
                        other => other,
                    };
                    vec![Part::new(scoring, subtask.points, self.tests_of(id))]
                }
            };
            name_pieces(&mut own, &label(problem, id));
            for part in &mut own {
                (part.subtask, part.threshold) = (id, subtask.rule.threshold);
                self.require(part, &requires, &parts);
            }
            parts.extend(own);
        }
        Ok(parts)
    }

    /// Returns the subtasks that make up the groups which `group` requires, for the parts of
    /// subtask `id`. The groups that no subtask shows count as subtask 0, like the samples.
    fn required_subtasks(&self, tree: &Tree, group: usize, id: usize) -> Result<Vec<usize>> {
        let (problem, mut all) = (self.problem, Vec::new());
        for &required in &tree.0[group].rule.requires {
            let (mut tests, mut subtasks) = (BTreeSet::new(), BTreeSet::new());
            for inner in (0..tree.0.len()).filter(|&inner| problem.is_within(inner, required)) {
                let subtask = problem.subtask_of(inner).unwrap_or(0);
                for member in &tree.0[inner].members {
                    if let Member::Test(test) = *member {
                        tests.insert(test);
                        subtasks.insert(subtask);
                    }
                }
                // An earlier subtask's parts already carry what that subtask requires.
                if !(1..id).contains(&subtask) {
                    all.extend(self.required_subtasks(tree, inner, id)?);
                }
            }
            let mut theirs = subtasks.iter().flat_map(|&subtask| self.tests_of(subtask));
            if theirs.any(|test| !tests.contains(&test)) {
                let [group, required] = [group, required].map(|at| &problem.groups[at].name);
                bail!(
                    "the group `{group}` requires `{required}`, and that system can require only \
                     whole subtasks or all samples; make `{required}` a subtask's `group`, or take \
                     out `requires`"
                );
            }
            all.extend(subtasks);
        }
        Ok(all)
    }

    /// Makes `part` depend on the `required` subtasks. Unless it is a sum, it takes in their tests:
    /// failing one then costs the whole part.
    fn require(&mut self, part: &mut Part, required: &[usize], earlier: &[Part]) {
        if part.scoring == Scoring::Sum || required.is_empty() {
            part.requires = required.into();
            return;
        }
        let theirs = earlier
            .iter()
            .filter(|other| required.contains(&other.subtask));
        let further = theirs
            .clone()
            .flat_map(|other| other.requires.iter().copied());
        part.tests.extend(theirs.flat_map(|other| &other.tests));
        for id in further.chain(required.iter().copied()) {
            part.tests.extend(self.tests_of(id));
        }
        part.tests.sort_unstable();
        part.tests.dedup();
        self.note(match self.is_all_or_nothing() {
            true => {
                "A subtask has the tests of those that it requires, which gives the same scores."
            }
            false => {
                "A subtask has the tests of those that it requires. A partial score on one of them \
                 then lowers its score, where here it may take all of it."
            }
        });
    }

    fn parts_of_group(&self, tree: &Tree, id: usize, group: usize) -> Result<Vec<Part>> {
        let mut parts = flattened(tree, group).with_context(|| {
            format!(
                "the group `{}` is neither the minimum nor the sum of its tests, and that system has \
                 no other rule; export it with --format kattis",
                self.problem.groups[group].name
            )
        })?;
        let points = self.problem.subtasks[id].points;
        let differs = (parts.iter().map(|part| part.points).sum::<f64>() - points).abs() > SLACK;
        if !self.saw_points() && (!differs || self.is_all_or_nothing()) {
            return Ok(parts);
        }
        // The checker's own points say what the tests are worth.
        if let [only] = &mut parts[..] {
            only.points = points;
        }
        for part in &mut parts {
            let full_score = *part.full_score.insert(part.score() * part.divisor);
            let mut given = self.graded.iter().flat_map(|graded| {
                part.tests
                    .iter()
                    .flat_map(|&test| graded.result.tests[test].points)
            });
            if let Some(more) = given.find(|given| !(0.0..=full_score + SLACK).contains(given)) {
                bail!(
                    "the checker gives {more} points for a test of subtask {id}, which that system \
                     holds to at most {full_score}; export it with --format kattis"
                );
            }
        }
        Ok(parts)
    }

    /// Fails unless the groups around the subtasks only add up their scores.
    fn check_that_subtasks_add_up(&mut self, tree: &Tree) -> Result<()> {
        let problem = self.problem;
        let fix = "export it with --format kattis";
        if problem.objective == Objective::Min || !problem.max_score.is_finite() {
            bail!("that system needs a highest score, which is also the best; {fix}");
        }
        let has_subtask = |member: &Member| match *member {
            Member::Group(group) => {
                let mut shown = problem.subtasks.iter().filter_map(|subtask| subtask.group);
                shown.any(|own| problem.is_within(own, group))
            }
            Member::Test(_) => false,
        };
        for (group, node) in tree.0.iter().enumerate() {
            if problem.subtask_of(group).is_some() || !has_subtask(&Member::Group(group)) {
                continue;
            }
            let rule = &node.rule;
            let scored = node.members.iter().filter(|own| has_subtask(own)).count();
            let passes_it_on = |outer: &usize| {
                let Node { rule, members } = &tree.0[*outer];
                let has_choice = rule.accept_if_any && !rule.only_last && members.len() > 1;
                rule.verdict != GroupVerdict::Always && !has_choice
            };
            let mut around = (0..tree.0.len())
                .filter(|&outer| outer != group && problem.is_within(group, outer));
            // Whether one rejected member leaves a solution with no score.
            let is_strict = rule.is_strict() && around.all(|outer| passes_it_on(&outer));

            let is_summed = rule.combine == Combine::Sum || node.members.len() == 1;
            if !is_summed || scored > 1 && (rule.stop || is_strict || rule.only_last) {
                bail!(
                    "the group `{}` is not the plain sum of its subtasks, as that system has it; {fix}",
                    problem.groups[group].name
                );
            } else if (rule.stop || is_strict) && scored < node.members.len() {
                self.note(SAMPLES_NOT_REQUIRED);
            }
        }
        Ok(())
    }
}
