//! Several solutions in one table, for the terminal.

use super::heading::{remarks, title};
use super::style::{self, BAD, BOLD, Cell, DIM, GOOD, MIXED, Page, heading, verdict_cell};
use crate::grade::{Report, SolutionResult, SubtaskResult};
use crate::scoring::Verdict;
use crate::text::counted;

/// The columns that the table keeps for subtasks, beside the path, score and verdict.
const SUBTASK_ROOM: usize = 44;

pub fn render(page: &mut Page, report: &Report, solutions: &[SolutionResult]) {
    page.text(
        0,
        BOLD,
        format!(
            "{}: {}",
            title(report),
            counted(solutions.len(), "solution")
        ),
    );
    let cached = solutions
        .iter()
        .flat_map(|solution| &solution.tests)
        .filter(|test| test.cached)
        .count();
    if cached > 0 {
        page.text(
            0,
            DIM,
            format!(
                "{} cached (--no-cache runs them again)",
                counted(cached, "result")
            ),
        );
    }
    remarks(page, report);
    match report.is_loose {
        true => by_tests_passed(page, solutions),
        false => by_subtasks(page, report, solutions),
    }
    faults_and_notes(page, report, solutions);
}

fn by_tests_passed(page: &mut Page, solutions: &[SolutionResult]) {
    let row = |solution: &SolutionResult| {
        let passed = solution
            .tests
            .iter()
            .filter(|test| test.verdict == Verdict::Ac)
            .count();
        vec![
            solution.path.as_str().into(),
            verdict_cell(solution.verdict),
            format!("{passed}/{}", solution.tests.len()).into(),
        ]
    };
    let rows = [heading(&["Solution", "Verdict", "Passed"])]
        .into_iter()
        .chain(solutions.iter().map(row));
    page.blank();
    page.table("wlr", &Vec::from_iter(rows));
}

fn by_subtasks(page: &mut Page, report: &Report, solutions: &[SolutionResult]) {
    let cell = |subtask: &SubtaskResult| match subtask.verdict {
        Verdict::Ac | Verdict::Pa if subtask.points > 0.0 || subtask.score != 0.0 => {
            Cell(subtask.score.to_string(), style::of(subtask.verdict))
        }
        Verdict::Skip => Cell("-".into(), DIM),
        verdict => verdict_cell(verdict),
    };
    let ids: Vec<usize> = solutions
        .first()
        .iter()
        .flat_map(|solution| &solution.subtasks)
        .map(|subtask| subtask.id)
        .collect();
    let widest = solutions
        .iter()
        .flat_map(|solution| &solution.subtasks)
        .map(|subtask| cell(subtask).0.len())
        .max()
        .unwrap_or(3)
        .max(2);
    // Subtasks that do not fit side by side go into further tables.
    let per_table = (SUBTASK_ROOM + 2).div_euclid(widest + 2).max(1);
    for (part, ids) in ids.chunks(per_table).enumerate() {
        let titles: Vec<String> = ["Solution".into(), "Score".into()]
            .into_iter()
            .chain(ids.iter().map(usize::to_string))
            .collect();
        let mut rows = vec![heading(
            &titles.iter().map(String::as_str).collect::<Vec<_>>(),
        )];
        for solution in solutions {
            let score = Cell(
                if report.is_unscored(solution) {
                    "-".into()
                } else {
                    solution.score.to_string()
                },
                if solution.verdict == Verdict::Ac {
                    GOOD.bold()
                } else {
                    BOLD
                },
            );
            let cells = solution
                .subtasks
                .iter()
                .skip(part * per_table)
                .take(per_table)
                .map(cell);
            rows.push(
                [solution.path.as_str().into(), score]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
        page.blank();
        page.table(&format!("wr{}", "r".repeat(ids.len())), &rows);
    }
}

fn faults_and_notes(page: &mut Page, report: &Report, solutions: &[SolutionResult]) {
    let mut shown_errors = Vec::new();
    for solution in solutions {
        let test = solution
            .tests
            .iter()
            .find(|test| test.verdict == Verdict::Je)
            .map(|test| &test.message);
        if let Some(message) = test
            .or((solution.verdict == Verdict::Je).then_some(&solution.message))
            .filter(|message| !shown_errors.contains(message))
        {
            page.blank();
            page.text(
                0,
                BAD,
                format!("Judge error on {}: {message}", solution.path),
            );
            shown_errors.push(message);
        }
    }
    page.blank();
    for solution in solutions.iter().filter(|solution| solution.is_jurys) {
        solution
            .notes
            .iter()
            .for_each(|note| page.text(0, MIXED, format!("Note on {}: {note}.", solution.path)));
    }
    let most = match report.scale.has_full_marks() && !report.is_loose {
        true => format!("Scores are out of {}. ", report.max_score),
        false => String::new(),
    };
    page.text(0, DIM, most + "`judge run FILE` shows why one fails.");
}
