//! Each student's contest total on each problem.

use crate::class::ClassFile;
use crate::grade::{FORMAT, Report, Scale, points};
use crate::history::standing::{Submission, contest_total};
use crate::scoring::rounded;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// A class's ranking, with what did not go into it.
#[derive(Serialize, Deserialize)]
pub struct Class {
    pub format: u32,
    pub problems: Vec<ClassProblem>,
    /// The students, the best first.
    pub students: Vec<Student>,
    /// All files of a contest, or the files that stored runs left out.
    pub files: Vec<ClassFile>,
    /// Sets of files that are the same program.
    pub copies: Vec<Vec<String>>,
    /// Notes on how the students were identified.
    pub notes: Vec<String>,
}

/// A column of the ranking.
#[derive(Clone, Serialize, Deserialize)]
pub struct ClassProblem {
    pub name: String,
    #[serde(serialize_with = "points")]
    pub max_score: f64,
    pub scale: Scale,
    pub caveats: Vec<String>,
}

/// A row of the ranking.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Student {
    pub name: String,
    #[serde(serialize_with = "points")]
    pub total: f64,
    /// The score on each problem that the student has tried.
    pub scores: BTreeMap<String, f64>,
    /// For each problem, the files that its score depends on but that are no longer there.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub removed: BTreeMap<String, Vec<String>>,
}

/// Submissions by student, and then by problem.
pub type Work<'a> = BTreeMap<String, BTreeMap<&'a str, Vec<&'a Submission>>>;

impl ClassProblem {
    pub fn of(report: &Report) -> ClassProblem {
        ClassProblem {
            name: report.problem.clone(),
            max_score: report.max_score,
            scale: report.scale,
            caveats: report.all_caveats(),
        }
    }
}

impl Class {
    /// Totals and ranks the students. `is_gone` tells whether a submission's file has been removed.
    pub fn new(
        problems: Vec<ClassProblem>,
        work: Work,
        is_gone: &dyn Fn(&Submission) -> bool,
    ) -> Class {
        let lower_is_better = problems.iter().all(|problem| problem.scale.lower_is_better);
        let student = |(name, own): (String, BTreeMap<&str, Vec<&Submission>>)| {
            let mut student = Student {
                name,
                ..Student::default()
            };
            for ClassProblem { name, scale, .. } in &problems {
                let all = own.get(name.as_str()).map_or(&[][..], Vec::as_slice);
                let total = |submissions: &[&Submission]| {
                    contest_total(*scale, submissions.iter().copied())
                        .filter(|_| !submissions.is_empty())
                };
                let Some(score) = total(all) else { continue };
                let (gone, there): (Vec<&Submission>, Vec<&Submission>) =
                    all.iter().partition(|submission| is_gone(submission));
                if total(&there) != Some(score) {
                    let paths = BTreeSet::from_iter(gone.iter().map(|it| it.path.clone()));
                    student.removed.insert(name.clone(), Vec::from_iter(paths));
                }
                student.scores.insert(name.clone(), score);
                // Scores that go in opposite directions cannot be added up.
                if scale.lower_is_better == lower_is_better {
                    student.total = rounded(student.total + score, 9);
                }
            }
            student
        };
        let mut students: Vec<Student> = work.into_iter().map(student).collect();
        students.sort_by(|a, b| match lower_is_better {
            true => b
                .scores
                .len()
                .cmp(&a.scores.len())
                .then(a.total.total_cmp(&b.total)),
            false => b
                .total
                .total_cmp(&a.total)
                .then(a.scores.is_empty().cmp(&b.scores.is_empty())),
        });
        Class {
            format: FORMAT,
            problems,
            students,
            files: Vec::new(),
            copies: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Returns each student's place. Equal totals share a place, and a student with no score has
    /// none.
    pub fn ranks(&self) -> Vec<Option<usize>> {
        let mut ranks = Vec::new();
        for equals in self.students.chunk_by(|a, b| a.total == b.total) {
            let place = ranks.len() + 1;
            let rank = |student: &Student| (!student.scores.is_empty()).then_some(place);
            ranks.extend(equals.iter().map(rank));
        }
        ranks
    }

    pub fn needs_attention(&self) -> bool {
        self.files.iter().any(|file| file.needs_attention)
    }
}
