//! Each student's contest total on each problem, with all that did not go into it.

use crate::class::ClassFile;
use crate::grade::{FORMAT, Report, Scale, points};
use crate::history::standing::{Submission, contest_total};
use crate::scoring::rounded;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Serialize, Deserialize)]
pub struct Class {
    pub format: u32,
    pub problems: Vec<ClassProblem>,
    /// The best first.
    pub students: Vec<Student>,
    /// Of a contest, all. Of stored runs, those that were left out.
    pub files: Vec<ClassFile>,
    /// Sets of files that are the same program.
    pub copies: Vec<Vec<String>>,
    /// On who is who.
    pub notes: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ClassProblem {
    pub name: String,
    #[serde(serialize_with = "points")]
    pub max_score: f64,
    pub scale: Scale,
    pub caveats: Vec<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Student {
    pub name: String,
    #[serde(serialize_with = "points")]
    pub total: f64,
    /// By problem. One that the student has not tried is left out.
    pub scores: BTreeMap<String, f64>,
    /// By problem: files that are no longer there, without which its score would be another.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub removed: BTreeMap<String, Vec<String>>,
}

/// By student, and then by problem.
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

    /// Each student's place. Equal totals share one, and one with no score has none.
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
