//! Combining many runs: each solution's latest result, how its score moved, and the contest total.

use crate::grade::{Report, RunOption, SandboxState, Scale, SolutionResult, points};
use crate::scoring::{Verdict, rounded};
use serde::Serialize;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// One solution in one run.
#[derive(Clone, Serialize)]
pub struct Submission {
    pub date: String,
    pub path: String,
    pub location: String,
    pub student: String,
    #[serde(serialize_with = "points")]
    pub score: f64,
    pub verdict: Verdict,
    /// False if it was graded on other tests or under other limits than the latest results.
    pub counts: bool,
    /// The subtask, if it was graded on only that.
    pub only_subtask: Option<usize>,
    pub is_jurys: bool,
    #[serde(skip)]
    subtask_scores: Vec<(usize, f64)>,
    /// False where the contest gave it no score at all.
    #[serde(skip)]
    is_accepted: bool,
}

/// The combined runs of one problem.
#[derive(Serialize)]
pub struct Standing {
    /// The latest result of each solution.
    #[serde(flatten)]
    pub report: Report,
    /// The sum, over subtasks, of the best result of any submission that counts.
    #[serde(serialize_with = "points")]
    pub contest_total: f64,
    /// Every submission, the oldest first.
    pub history: Vec<Submission>,
}

fn is_debug(report: &Report) -> bool {
    report.selection.contains(&RunOption::Debug)
}

fn identity(solution: &SolutionResult) -> &str {
    if solution.location.is_empty() {
        &solution.path
    } else {
        &solution.location
    }
}

/// Whether a run graded all subtasks under the problem's own rules, as a contest would.
pub fn is_whole(report: &Report) -> bool {
    matches!(report.selection[..], [] | [RunOption::TestFolder])
}

/// Returns the score that a contest gives for these submissions together. It is None if a lower
/// score is better and no submission has one.
pub fn contest_total<'a>(
    scale: Scale,
    submissions: impl IntoIterator<Item = &'a Submission>,
) -> Option<f64> {
    let submissions = submissions.into_iter();
    if scale.by_submission {
        let accepted = submissions.filter(|submission| submission.is_accepted);
        let scores = accepted.map(|submission| submission.score);
        return match scale.lower_is_better {
            true => scores.reduce(f64::min),
            false => scores.reduce(f64::max).or(Some(0.0)),
        };
    }
    let mut best: BTreeMap<usize, f64> = BTreeMap::new();
    for &(id, score) in submissions.flat_map(|submission| &submission.subtask_scores) {
        let best = best.entry(id).or_insert(score);
        *best = best.max(score);
    }
    let decimals = scale.total_precision.unwrap_or(9);
    Some(rounded(best.values().sum(), decimals))
}

impl Submission {
    /// Makes a submission that counts, with all of its subtasks.
    pub fn of(solution: &SolutionResult, date: &str) -> Submission {
        let scores = solution
            .subtasks
            .iter()
            .map(|subtask| (subtask.id, subtask.unrounded.unwrap_or(subtask.score)));
        Submission {
            date: date.into(),
            path: solution.path.clone(),
            location: identity(solution).to_owned(),
            student: solution.student.clone(),
            score: solution.score,
            verdict: solution.verdict,
            counts: true,
            only_subtask: None,
            is_jurys: solution.is_jurys,
            subtask_scores: scores.collect(),
            is_accepted: solution.contest_verdict.is_none_or(Verdict::is_accepted),
        }
    }
}

impl Standing {
    /// Combines `runs`, the oldest first. Only those under the conditions of `latest` count.
    pub fn new(latest: &Report, runs: impl IntoIterator<Item = Report>) -> Standing {
        let mut report = Report {
            solutions: Vec::new(),
            shard: None,
            notes: Vec::new(),
            ..latest.clone()
        };
        let (mut history, mut places, mut left_out) = (Vec::new(), HashMap::new(), BTreeMap::new());
        for run in runs {
            let is_like_latest = run.has_conditions_of(latest)
                && is_debug(&run) == is_debug(latest)
                && run.is_adjusted() == latest.is_adjusted();
            let only_subtask = run
                .subtask_conditions
                .last()
                .filter(|_| run.selection == [RunOption::Subtask])
                .map(|(id, _)| *id);
            let counts = is_like_latest
                || only_subtask.is_some() && !is_debug(latest) && run.is_part_of(latest);
            // One run without the full sandbox is enough to mark them all.
            let is_partial = |state: SandboxState| !(state.landlock && state.seccomp);
            if report.sandbox.is_none() || counts && run.sandbox.is_some_and(is_partial) {
                report.sandbox = run.sandbox;
            }
            let others = run.left_out.into_iter().filter(|_| is_like_latest);
            left_out.extend(others.map(|file| (file.location.clone(), file)));
            for solution in run.solutions {
                history.push(Submission {
                    counts,
                    only_subtask,
                    ..Submission::of(&solution, &run.date)
                });
                // A file that was left out may have been fixed since, as may its archive.
                for place in Path::new(&solution.location).ancestors() {
                    left_out.remove(&*place.to_string_lossy());
                }
                if is_like_latest {
                    let count = report.solutions.len();
                    let place = places.entry(identity(&solution).to_owned());
                    match report.solutions.get_mut(*place.or_insert(count)) {
                        Some(older) => *older = solution,
                        None => report.solutions.push(solution),
                    }
                }
            }
        }

        report.left_out = left_out.into_values().collect();
        let mut standing = Standing {
            report,
            contest_total: 0.0,
            history,
        };
        standing.contest_total = contest_total(latest.scale, standing.counted()).unwrap_or(0.0);
        standing
    }

    /// Makes no submission count, for results that were not reached by the contest's rules.
    pub fn count_nothing(&mut self) {
        self.history
            .iter_mut()
            .for_each(|submission| submission.counts = false);
        self.contest_total = 0.0;
    }

    /// Sets the student of each submission that has one in `students`, and of the latest results.
    pub fn set_students(&mut self, students: Vec<Option<String>>) {
        for (submission, student) in self.history.iter_mut().zip(students) {
            submission.student = student.unwrap_or(std::mem::take(&mut submission.student));
        }
        let students = self.history.iter().map(|it| (&*it.location, &it.student));
        let latest = HashMap::<&str, &String>::from_iter(students);
        for solution in &mut self.report.solutions {
            if let Some(&student) = latest.get(identity(solution)) {
                solution.student = student.clone();
            }
        }
    }

    /// Returns the submissions that make up the totals. The problem's own solutions count only if
    /// there are no others.
    pub fn counted(&self) -> impl Iterator<Item = &Submission> {
        let counting = self.history.iter().filter(|submission| submission.counts);
        let has_others = counting.clone().any(|submission| !submission.is_jurys);
        counting.filter(move |submission| !(has_others && submission.is_jurys))
    }

    /// Returns the paths of the students' solutions that have results, but none that counts.
    pub fn outdated(&self) -> Vec<String> {
        let mut solutions = self.by_solution();
        solutions.retain(|runs| !runs[0].student.is_empty() && runs.iter().all(|run| !run.counts));
        solutions.iter().map(|runs| runs[0].path.clone()).collect()
    }

    pub fn is_of_a_class(&self) -> bool {
        self.history
            .iter()
            .any(|submission| submission.counts && !submission.student.is_empty())
    }

    /// Groups the submissions by solution, in the order in which the solutions first came.
    pub fn by_solution(&self) -> Vec<Vec<&Submission>> {
        let (mut groups, mut places) = (Vec::new(), HashMap::new());
        for submission in &self.history {
            let place = *places.entry(&submission.location).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(submission);
        }
        groups
    }
}
