//! A class's totals, for the terminal.

use super::files;
use super::style::{self, BOLD, Cell, DIM, MIXED, PLAIN, Page, WIDTH, heading};
use crate::gradebook::contest::Contest;
use crate::gradebook::{Class, ClassProblem, Student};
use crate::text::{clipped, counted, listed};
use unicode_width::UnicodeWidthStr;

const PROBLEM_COLUMNS: usize = 10;
/// For the place, the name and the total.
const STUDENT_COLUMNS: usize = 34;

fn score(student: &Student, problem: &ClassProblem) -> Cell {
    match student.scores.get(&problem.name) {
        Some(score) if student.removed.contains_key(&problem.name) => {
            Cell(format!("{score}*"), MIXED)
        }
        Some(score) => Cell(score.to_string(), PLAIN),
        None => Cell("-".into(), DIM),
    }
}

/// Problems that do not fit side by side go into further tables.
fn ranking(page: &mut Page, class: &Class) {
    let width = |problem: &ClassProblem| {
        let scores = class
            .students
            .iter()
            .map(|student| score(student, problem).0.len());
        scores.fold(clipped(&problem.name, PROBLEM_COLUMNS).width(), usize::max) + 2
    };
    let (mut tables, mut used) = (vec![Vec::new()], STUDENT_COLUMNS);
    for problem in &class.problems {
        if used + width(problem) > WIDTH {
            tables.push(Vec::new());
            used = STUDENT_COLUMNS;
        }
        used += width(problem);
        tables
            .last_mut()
            .into_iter()
            .for_each(|table| table.push(problem));
    }
    for problems in tables {
        let names = Vec::from_iter(
            problems
                .iter()
                .map(|problem| clipped(&problem.name, PROBLEM_COLUMNS)),
        );
        let titles = Vec::from_iter(
            ["#", "Student", "Total"]
                .into_iter()
                .chain(names.iter().map(String::as_str)),
        );
        let row = |(student, rank): (&Student, Option<usize>)| {
            let total = match student.scores.is_empty() {
                true => Cell("-".into(), DIM),
                false => Cell(student.total.to_string(), BOLD),
            };
            let rank = rank.map_or(Cell("-".into(), DIM), Cell::from);
            let about = [rank, student.name.as_str().into(), total];
            about
                .into_iter()
                .chain(problems.iter().map(|problem| score(student, problem)))
                .collect()
        };
        let rows = [heading(&titles)]
            .into_iter()
            .chain(class.students.iter().zip(class.ranks()).map(row));
        page.blank();
        page.table(
            &format!("rwr{}", "r".repeat(problems.len())),
            &Vec::from_iter(rows),
        );
    }
}

fn meaning_of_scores(page: &mut Page, class: &Class) {
    let most = crate::scoring::rounded(
        class.problems.iter().map(|problem| problem.max_score).sum(),
        9,
    );
    let scales = || class.problems.iter().map(|problem| problem.scale);
    if scales().all(|scale| scale.has_full_marks() && !scale.by_submission) {
        page.text(
            0,
            DIM,
            format!(
                "Totals are out of {most}. Each score sums the student's best result on each \
                 subtask."
            ),
        );
    }
    for problem in &class.problems {
        let meaning = match (problem.scale.lower_is_better, problem.scale.by_submission) {
            (true, _) if scales().any(|scale| !scale.lower_is_better) => {
                Some("A lower score is better, so it is left out of the totals.")
            }
            (true, _) => Some("A lower score is better."),
            (false, true) => Some("Each score is that of the student's best submission."),
            (false, false) => None,
        };
        for note in meaning
            .into_iter()
            .chain(problem.caveats.iter().map(String::as_str))
        {
            page.text(0, style::MIXED, format!("Note on {}: {note}", problem.name));
        }
    }
}

/// All that is to be said beside the table.
pub fn remarks(page: &mut Page, class: &Class) {
    for student in &class.students {
        for (problem, paths) in &student.removed {
            let name = &student.name;
            page.text(
                0,
                MIXED,
                format!(
                    "* The score of {name} on {problem} rests on a file that has been removed: {}.",
                    listed(paths)
                ),
            );
        }
    }
    class
        .notes
        .iter()
        .for_each(|note| page.text(0, MIXED, note));
    files::copies(page, &class.copies);
    files::needing_attention(page, &class.files);
}

pub fn class(page: &mut Page, class: &Class) {
    let (students, problems) = (
        counted(class.students.len(), "student"),
        counted(class.problems.len(), "problem"),
    );
    page.text(0, BOLD, format!("{students} on {problems}"));
    ranking(page, class);
    page.blank();
    meaning_of_scores(page, class);
    remarks(page, class);
    files::passed_over(page, &class.files, false);
}

/// Whose each file would be taken for, and for which problem.
fn assignment(page: &mut Page, class: &Class) {
    let mut graded = Vec::from_iter(class.files.iter().filter(|file| file.graded));
    graded.sort_by_key(|file| (&file.student, &file.problem));
    let (files, students) = (
        counted(graded.len(), "file"),
        counted(class.students.len(), "student"),
    );
    page.text(0, BOLD, format!("{files} of {students} would be graded"));
    let text =
        |text: &Option<String>, most| Cell::from(clipped(text.as_deref().unwrap_or(""), most));
    let rows = graded.iter().map(|file| {
        vec![
            text(&file.student, 30),
            text(&file.problem, 20),
            file.path.as_str().into(),
        ]
    });
    page.blank();
    page.table(
        "llw",
        &Vec::from_iter(
            [heading(&["Student", "Problem", "File"])]
                .into_iter()
                .chain(rows),
        ),
    );
    page.blank();
    remarks(page, class);
    files::passed_over(page, &class.files, true);
}

pub fn contest(page: &mut Page, contest: &Contest) {
    if contest.dry_run {
        assignment(page, &contest.class);
    } else {
        class(page, &contest.class);
        let solutions = || contest.results.iter().flat_map(|report| &report.solutions);
        let is_old = |tests: &[crate::grade::TestResult]| tests.iter().any(|test| test.cached);
        let old = solutions()
            .filter(|solution| is_old(&solution.tests))
            .count();
        let old = if old > 0 {
            format!(", {old} of them from the cache (--no-cache runs them again)")
        } else {
            String::new()
        };
        page.blank();
        page.text(
            0,
            DIM,
            format!("Graded {}{old}.", counted(solutions().count(), "file")),
        );
    }
    if let Some(shard) = &contest.shard {
        page.text(
            0,
            style::MIXED,
            format!(
                "This is shard {}/{}; `judge report` merges the shards' JSON.",
                shard.index, shard.count
            ),
        );
    }
}
