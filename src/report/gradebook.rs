//! A class's totals, for the terminal.

use super::files;
use super::style::{BOLD, Cell, DIM, MIXED, PLAIN, Page, WIDTH};
use crate::grade::Shard;
use crate::gradebook::contest::Contest;
use crate::gradebook::{Class, ClassProblem, Student};
use crate::scoring::rounded;
use crate::text::{clipped, counted, listed};
use unicode_width::UnicodeWidthStr;

const PROBLEM_COLUMNS: usize = 10;
/// The width kept for the place, the name and the total.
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

/// Draws the students by problems. Problems that do not fit side by side go into further tables.
fn ranking(page: &mut Page, class: &Class) {
    let width = |problem: &ClassProblem| {
        let scores = class
            .students
            .iter()
            .map(|student| score(student, problem).0.len());
        scores.fold(clipped(&problem.name, PROBLEM_COLUMNS).width(), usize::max) + 2
    };
    let (mut tables, mut table, mut used) = (Vec::new(), Vec::new(), STUDENT_COLUMNS);
    for problem in &class.problems {
        if used + width(problem) > WIDTH {
            tables.push(std::mem::take(&mut table));
            used = STUDENT_COLUMNS;
        }
        used += width(problem);
        table.push(problem);
    }
    for problems in tables.into_iter().chain([table]) {
        let names = Vec::from_iter(problems.iter().map(|it| clipped(&it.name, PROBLEM_COLUMNS)));
        let mut titles = vec!["#", "Student", "Total"];
        titles.extend(names.iter().map(String::as_str));
        let row = |(student, rank): (&Student, Option<usize>)| {
            let total = match student.scores.is_empty() {
                true => Cell("-".into(), DIM),
                false => Cell(student.total.to_string(), BOLD),
            };
            let rank = rank.map_or(Cell("-".into(), DIM), Cell::from);
            let about = [rank, student.name.as_str().into(), total].into_iter();
            let scores = problems.iter().map(|problem| score(student, problem));
            about.chain(scores).collect()
        };
        let rows = class.students.iter().zip(class.ranks()).map(row);
        page.blank();
        page.titled_table(&format!("rwr{}", "r".repeat(names.len())), &titles, rows);
    }
}

fn meaning_of_scores(page: &mut Page, class: &Class) {
    let max = rounded(class.problems.iter().map(|it| it.max_score).sum(), 9);
    let scales = || class.problems.iter().map(|problem| problem.scale);
    if scales().all(|scale| scale.has_full_marks() && !scale.by_submission) {
        let rule = "Each score sums the student's best result on each subtask.";
        page.line(DIM, format!("Totals are out of {max}. {rule}"));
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
            page.line(MIXED, format!("Note on {}: {note}", problem.name));
        }
    }
}

/// Draws the notes, the copies and the files that need attention.
pub fn remarks(page: &mut Page, class: &Class) {
    for student in &class.students {
        for (problem, paths) in &student.removed {
            let whose = format!("The score of {} on {problem}", student.name);
            let note = format!("* {whose} rests on a file that has been removed");
            page.line(MIXED, format!("{note}: {}.", listed(paths)));
        }
    }
    class.notes.iter().for_each(|note| page.line(MIXED, note));
    files::copies(page, &class.copies);
    files::needing_attention(page, &class.files);
}

/// Draws a class's ranking, with its remarks.
pub fn class(page: &mut Page, class: &Class) {
    let students = counted(class.students.len(), "student");
    let problems = counted(class.problems.len(), "problem");
    page.line(BOLD, format!("{students} on {problems}"));
    ranking(page, class);
    page.blank();
    meaning_of_scores(page, class);
    remarks(page, class);
    files::passed_over(page, &class.files, false);
}

/// Draws the student and the problem that each file would get.
fn assignment(page: &mut Page, class: &Class) {
    let mut graded = Vec::from_iter(class.files.iter().filter(|file| file.graded));
    graded.sort_by_key(|file| (&file.student, &file.problem));
    let files = counted(graded.len(), "file");
    let students = counted(class.students.len(), "student");
    page.line(BOLD, format!("{files} of {students} would be graded"));
    let cell = |text: &Option<String>, max| clipped(text.as_deref().unwrap_or(""), max).into();
    let rows = graded.iter().map(|file| {
        let (student, problem) = (cell(&file.student, 30), cell(&file.problem, 20));
        vec![student, problem, file.path.as_str().into()]
    });
    page.blank();
    page.titled_table("llw", &["Student", "Problem", "File"], rows);
    page.blank();
    remarks(page, class);
    files::passed_over(page, &class.files, true);
}

/// Draws the result of `judge contest`.
pub fn contest(page: &mut Page, contest: &Contest) {
    if contest.dry_run {
        assignment(page, &contest.class);
    } else {
        class(page, &contest.class);
        let solutions = contest.results.iter().flat_map(|report| &report.solutions);
        let files = counted(solutions.clone().count(), "file");
        let cached = solutions.filter(|solution| solution.tests.iter().any(|test| test.cached));
        let cached = match cached.count() {
            0 => String::new(),
            count => format!(", {count} of them from the cache (--no-cache runs them again)"),
        };
        page.blank();
        page.line(DIM, format!("Graded {files}{cached}."));
    }
    if let Some(Shard { index, count, .. }) = &contest.shard {
        let note =
            format!("This is shard {index}/{count}; `judge report` merges the shards' JSON.");
        page.line(MIXED, note);
    }
}
