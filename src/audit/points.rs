//! Auditing whether a right solution earns the points that the problem states.

use super::findings::{Findings, Severity};
use crate::problem::Problem;
use crate::protocol;
use crate::scoring::{Combine, Mark, SLACK, Scored, Verdict, rounded};
use crate::testset::{self, TestSet};
use anyhow::Result;

const CHECK: &str = "points";

pub fn audit(problem: &Problem, set: Option<&TestSet>, findings: &mut Findings) -> Result<()> {
    if problem.groups.is_empty() {
        of_subtasks(problem, findings);
        return Ok(());
    }
    if let Some(set) = set.filter(|_| follows_from_verdicts(problem)) {
        of_groups(problem, set, findings)?;
    }
    let message = match problem.max_score {
        f64::INFINITY => "The score has no upper bound.".into(),
        max => format!("The highest score is {max}."),
    };
    findings.otherwise(CHECK, message);
    Ok(())
}

fn of_subtasks(problem: &Problem, findings: &mut Findings) {
    let points = problem.subtasks.iter().map(|subtask| subtask.points);
    let total = rounded(points.sum(), 6);
    if total != problem.max_score && problem.has_full_marks() {
        let fix =
            format!("Change a subtask's `points`, or set `max_score = {total}` if that is meant.");
        let message = format!("The points add up to {total}, not {}.", problem.max_score);
        findings.defect(CHECK, message, &fix);
    }
    findings.otherwise(CHECK, format!("The points add up to {total}."));
}

/// Whether the scores follow from the verdicts alone, since no program gives points of its own.
fn follows_from_verdicts(problem: &Problem) -> bool {
    problem.has_full_marks()
        && problem
            .groups
            .iter()
            .all(|group| group.rule.combine != Combine::Program)
        && problem
            .judging_helpers()
            .all(|helper| helper.protocol == protocol::cms::PROTOCOL || helper.full_score != 1.0)
}

fn of_groups(problem: &Problem, set: &TestSet, findings: &mut Findings) -> Result<()> {
    let right = Mark {
        verdict: Verdict::Ac,
        outcome: 1.0,
        points: None,
    };
    let earned = testset::scheme(problem, set)?
        .earned(&vec![right; set.tests.len()], &mut |_, _| Scored::default());
    let subtasks = problem
        .subtasks
        .iter()
        .zip(&earned.subtasks)
        .map(|(subtask, (score, _))| {
            (format!("in subtask {}", subtask.id), *score, subtask.points)
        });
    let whole = earned
        .root
        .map(|root| ("in all".into(), root.score, problem.max_score));
    let mut wrong = subtasks
        .chain(whole)
        .filter(|(_, score, points)| (score - points).abs() > SLACK);
    if let Some((place, score, points)) = wrong.next() {
        let message = format!("A right solution scores {score} {place}, not {points}.");
        let fix =
            "Make the groups' `test_points` and `combine` agree with `points` and `max_score`.";
        findings.add(CHECK, Severity::of_weak_tests(problem), message, fix);
    }
    Ok(())
}
