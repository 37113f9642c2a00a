//! Several solutions in one table, for the terminal.

use super::heading::{cached_note, count_verdict, remarks, title};
use super::style::{self, BAD, BOLD, Cell, DIM, GOOD, MIXED, Page, verdict_cell};
use crate::grade::{Report, SolutionResult, SubtaskResult};
use crate::scoring::Verdict;
use crate::text::counted;
use std::collections::HashSet;

/// The columns that the table keeps for subtasks, beside the path, score and verdict.
const SUBTASK_ROOM: usize = 44;

/// Draws a table with a row for each solution.
pub fn render(page: &mut Page, report: &Report, solutions: &[SolutionResult]) {
    let count = counted(solutions.len(), "solution");
    page.line(BOLD, format!("{}: {count}", title(report)));
    cached_note(solutions).inspect(|note| page.line(DIM, note));
    remarks(page, report);
    match report.is_loose {
        true => by_tests_passed(page, solutions),
        false => by_subtasks(page, report, solutions),
    }
    errors_and_notes(page, report, solutions);
}

fn by_tests_passed(page: &mut Page, solutions: &[SolutionResult]) {
    let row = |solution: &SolutionResult| {
        let passed = count_verdict(&solution.tests, Verdict::Ac);
        vec![
            solution.path.as_str().into(),
            verdict_cell(solution.verdict),
            format!("{passed}/{}", solution.tests.len()).into(),
        ]
    };
    let titles = ["Solution", "Verdict", "Passed"];
    page.blank();
    page.titled_table("wlr", &titles, solutions.iter().map(row));
}

fn by_subtasks(page: &mut Page, report: &Report, solutions: &[SolutionResult]) {
    let cell = |subtask: &SubtaskResult| match subtask.verdict {
        Verdict::Ac | Verdict::Pa if subtask.points > 0.0 || subtask.score != 0.0 => {
            Cell(subtask.score.to_string(), style::of(subtask.verdict))
        }
        Verdict::Skip => Cell("-".into(), DIM),
        verdict => verdict_cell(verdict),
    };
    let first = solutions.iter().take(1).flat_map(|it| &it.subtasks);
    let ids = Vec::from_iter(first.map(|subtask| subtask.id.to_string()));
    let subtasks = solutions.iter().flat_map(|solution| &solution.subtasks);
    let widest = subtasks.map(|it| cell(it).0.len()).fold(2, usize::max);
    // Subtasks that do not fit side by side go into further tables.
    let per_table = ((SUBTASK_ROOM + 2) / (widest + 2)).max(1);
    for (part, ids) in ids.chunks(per_table).enumerate() {
        let mut titles = vec!["Solution", "Score"];
        titles.extend(ids.iter().map(String::as_str));
        let row = |solution: &SolutionResult| {
            let mut score = Cell(solution.score.to_string(), BOLD);
            if report.is_unscored(solution) {
                score.0 = "-".into();
            }
            if solution.verdict == Verdict::Ac {
                score.1 = GOOD.bold();
            }
            let subtasks = solution.subtasks.iter().skip(part * per_table);
            let cells = [solution.path.as_str().into(), score].into_iter();
            cells.chain(subtasks.take(per_table).map(cell)).collect()
        };
        let layout = format!("wr{}", "r".repeat(ids.len()));
        page.blank();
        page.titled_table(&layout, &titles, solutions.iter().map(row));
    }
}

fn errors_and_notes(page: &mut Page, report: &Report, solutions: &[SolutionResult]) {
    let mut seen = HashSet::new();
    for solution in solutions {
        if let Some(message) = solution.judge_error().filter(|&it| seen.insert(it)) {
            page.blank();
            page.line(BAD, format!("Judge error on {}: {message}", solution.path));
        }
    }
    page.blank();
    for solution in solutions.iter().filter(|solution| solution.is_jurys) {
        for note in &solution.notes {
            page.line(MIXED, format!("Note on {}: {note}.", solution.path));
        }
    }
    let max = match report.scale.has_full_marks() && !report.is_loose {
        true => format!("Scores are out of {}. ", report.max_score),
        false => String::new(),
    };
    page.line(DIM, max + "`judge run FILE` shows why one fails.");
}
