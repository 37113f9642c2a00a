//! Many runs as one picture: each solution's latest result, how its score moved, and the contest's total.

use crate::grade::{Report, SolutionResult, Verdict, points, rounded};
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
    #[serde(skip)]
    subtask_scores: Vec<(usize, f64)>,
}

#[derive(Serialize)]
pub struct Standing {
    /// The latest result of each solution.
    #[serde(flatten)]
    pub report: Report,
    /// The sum, over subtasks, of the best result of any submission that counts.
    #[serde(serialize_with = "points")]
    pub contest_total: f64,
    /// The oldest first.
    pub history: Vec<Submission>,
}

fn conditions(report: &Report) -> (String, bool) {
    (report.conditions.clone(), report.selection.iter().any(|option| option == "--debug"))
}

fn identity(solution: &SolutionResult) -> &str {
    if solution.location.is_empty() { &solution.path } else { &solution.location }
}

/// Whether a run was of whole subtasks, all of them, as a contest would grade.
pub fn is_whole(report: &Report) -> bool {
    report.selection.iter().all(|option| option == "--tests")
}

pub fn contest_total<'a>(submissions: impl IntoIterator<Item = &'a Submission>) -> f64 {
    let mut best: BTreeMap<usize, f64> = BTreeMap::new();
    for &(id, score) in
        submissions.into_iter().filter(|submission| submission.counts).flat_map(|submission| &submission.subtask_scores)
    {
        best.entry(id).and_modify(|best| *best = best.max(score)).or_insert(score);
    }
    rounded(best.values().sum(), 9)
}

impl Standing {
    /// `runs` are the oldest first. Only those under the conditions of `latest` count.
    pub fn new(latest: &Report, runs: impl IntoIterator<Item = Report>) -> Standing {
        let mut report = Report { solutions: Vec::new(), shard: None, ..latest.clone() };
        let (mut history, mut places) = (Vec::new(), HashMap::new());
        for run in runs {
            let counts = conditions(&run) == conditions(latest);
            // One run without the full sandbox is enough to mark them all.
            report.sandbox = report
                .sandbox
                .filter(|_| !counts || run.sandbox.is_none_or(|state| state.landlock && state.seccomp))
                .or(run.sandbox);
            for solution in run.solutions {
                history.push(Submission {
                    date: run.date.clone(),
                    path: solution.path.clone(),
                    location: identity(&solution).to_owned(),
                    student: solution.student.clone(),
                    score: solution.score,
                    verdict: solution.verdict,
                    counts,
                    subtask_scores: solution.subtasks.iter().map(|subtask| (subtask.id, subtask.score)).collect(),
                });
                if counts {
                    match *places.entry(identity(&solution).to_owned()).or_insert(report.solutions.len()) {
                        place if place < report.solutions.len() => report.solutions[place] = solution,
                        _ => report.solutions.push(solution),
                    }
                }
            }
        }
        Standing { report, contest_total: contest_total(&history), history }
    }

    pub fn is_of_a_class(&self) -> bool {
        self.history.iter().any(|submission| submission.counts && !submission.student.is_empty())
    }

    /// The submissions of each solution, in the order in which the solutions first came.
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

/// Each student's contest total on each problem.
#[derive(Serialize)]
pub struct Class {
    pub format: u32,
    pub problems: Vec<ClassProblem>,
    /// The best first.
    pub students: Vec<Student>,
}

#[derive(Serialize)]
pub struct ClassProblem {
    pub name: String,
    #[serde(serialize_with = "points")]
    pub max_score: f64,
}

#[derive(Serialize)]
pub struct Student {
    pub name: String,
    #[serde(serialize_with = "points")]
    pub total: f64,
    /// By problem. One that the student has not tried is left out.
    pub scores: BTreeMap<String, f64>,
}

impl Class {
    pub fn new(standings: &[Standing]) -> Class {
        let all = || standings.iter().flat_map(|standing| &standing.history);
        let known: std::collections::HashSet<&str> =
            all().map(|submission| submission.student.as_str()).filter(|name| !name.is_empty()).collect();
        // A file graded by itself still belongs to the student in whose folder it is. With no folders, each file is a student.
        let student_of = |submission: &Submission| {
            let path = Path::new(&submission.location);
            let by_folder =
                path.parent().into_iter().flatten().filter_map(|part| part.to_str()).rfind(|part| known.contains(part));
            let by_name = path.file_stem().and_then(|stem| stem.to_str()).filter(|_| known.is_empty());
            Some(submission.student.as_str())
                .filter(|name| !name.is_empty())
                .or(by_folder)
                .or(by_name)
                .map(String::from)
        };
        let mut work: BTreeMap<String, BTreeMap<&String, Vec<&Submission>>> = BTreeMap::new();
        for standing in standings {
            for submission in standing.history.iter().filter(|submission| submission.counts) {
                if let Some(student) = student_of(submission) {
                    work.entry(student).or_default().entry(&standing.report.problem).or_default().push(submission);
                }
            }
        }
        let student = |(name, problems): (String, BTreeMap<&String, Vec<&Submission>>)| {
            let scores: BTreeMap<String, f64> = problems
                .into_iter()
                .map(|(problem, submissions)| (problem.clone(), contest_total(submissions)))
                .collect();
            Student { name, total: rounded(scores.values().sum(), 9), scores }
        };
        let mut students: Vec<Student> = work.into_iter().map(student).collect();
        students.sort_by(|a, b| b.total.total_cmp(&a.total));
        let is_tried =
            |standing: &&Standing| students.iter().any(|student| student.scores.contains_key(&standing.report.problem));
        let problems = standings.iter().filter(is_tried).map(|standing| ClassProblem {
            name: standing.report.problem.clone(),
            max_score: standing.report.max_score,
        });
        Class { format: crate::grade::FORMAT, problems: problems.collect(), students }
    }
}
