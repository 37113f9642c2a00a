//! A `Report` for the terminal.

use super::heading::{cached_note, count_verdict, remarks, title};
use super::style::{self, BAD, BOLD, Cell, DIM, GOOD, MIXED, PLAIN, Page, verdict_cell};
use super::{failure, files, scoreboard};
use crate::commands::run::FEW_SAMPLES;
use crate::grade::{Failure, Report, SolutionResult, SubtaskResult, TestResult};
use crate::scoring::Verdict;
use crate::text::{clipped, counted};
use std::collections::HashMap;

const COMPILER_LINES: usize = 40;
/// The longest line of a compiler's that is shown. Only a template's error is longer.
const COMPILER_COLUMNS: usize = 2000;

/// Draws one solution in detail, or several as a table.
pub fn render(page: &mut Page, report: &Report) {
    match &report.solutions[..] {
        [only] => one_solution(page, report, only),
        several => scoreboard::render(page, report, several),
    }
    files::copies(page, &report.copies);
    files::needing_attention(page, &report.left_out);
    // Only a coach needs to be told of what is plainly no solution.
    if report
        .solutions
        .iter()
        .any(|solution| !solution.student.is_empty() && !solution.is_jurys)
    {
        files::passed_over(page, &report.left_out, false);
    }
}

pub fn milliseconds(time: f64) -> String {
    if time < 10.0 {
        format!("{time:.1} ms")
    } else {
        format!("{time:.0} ms")
    }
}

pub fn mebibytes(kib: u64) -> String {
    format!("{} MiB", kib.div_ceil(1024))
}

/// Draws a solution's name, limits and notes.
pub fn introduction(page: &mut Page, report: &Report, solution: &SolutionResult) {
    match report.is_loose {
        true => page.line(BOLD, &solution.path),
        false => page.line(BOLD, format!("{}: {}", title(report), solution.path)),
    }
    if solution.time_limit_ms > 0.0 {
        let (language, seconds) = (&solution.language, solution.time_limit_ms / 1000.0);
        let memory = mebibytes(report.memory_limit_kib);
        let limits = [format!("{language}, {seconds} s, {memory}")].into_iter();
        let parts = limits.chain(cached_note(std::slice::from_ref(solution)));
        page.line(DIM, Vec::from_iter(parts).join("; "));
    }
    solution
        .notes
        .iter()
        .for_each(|note| page.line(MIXED, format!("Note: {note}.")));
    remarks(page, report);
}

/// Whether a solution is shown by its tests, and not by its subtasks.
pub fn is_shown_by_test(report: &Report, solution: &SolutionResult) -> bool {
    report.is_of_single_tests() || report.is_loose && solution.tests.len() <= FEW_SAMPLES
}

/// Draws the heading of the first failing test, and returns that test.
pub fn first_failure<'a>(
    page: &mut Page,
    report: &Report,
    solution: &'a SolutionResult,
) -> Option<(&'a TestResult, &'a Failure)> {
    let failure = solution.failure.as_ref()?;
    let subtask = if report.is_loose {
        String::new()
    } else {
        format!(" (subtask {})", failure.subtask)
    };
    page.line(
        BAD.bold(),
        format!("First failing test: {}{subtask}", failure.test),
    );
    Some((solution.test(&failure.test)?, failure))
}

fn is_explained(solution: &SolutionResult, test: &TestResult) -> bool {
    (solution.failure.as_ref()).is_some_and(|failure| failure.test == test.name)
}

/// Describes a JE that the first failing test does not show.
pub fn judge_error(solution: &SolutionResult) -> Option<String> {
    match solution
        .tests
        .iter()
        .find(|test| test.verdict == Verdict::Je)
    {
        Some(test) if is_explained(solution, test) => None,
        Some(test) => Some(format!("Judge error on {}: {}", test.name, test.message)),
        // The error is then in the program that scores a group.
        None => (solution.verdict == Verdict::Je && !solution.is_unbuilt())
            .then(|| format!("Judge error: {}", solution.message)),
    }
}

pub fn score(page: &mut Page, report: &Report, solution: &SolutionResult) {
    let style = match solution.verdict {
        Verdict::Ac => GOOD,
        _ if solution.score > 0.0 => MIXED,
        _ => BAD,
    };
    let count = solution.tests.len();
    let text = if report.is_of_single_tests() {
        return;
    } else if report.is_loose {
        let passed = count_verdict(&solution.tests, Verdict::Ac);
        format!("Passed {passed} of {}", counted(count, "test"))
    } else if report.is_unscored(solution) {
        "No score".into()
    } else {
        let score = report.scale.out_of(solution.score, report.max_score);
        format!("Score: {score}")
    };
    page.line(style.bold(), text);
}

fn one_solution(page: &mut Page, report: &Report, solution: &SolutionResult) {
    introduction(page, report, solution);
    page.blank();
    if solution.is_unbuilt() {
        build_failure(page, solution, COMPILER_LINES);
    } else if is_shown_by_test(report, solution) {
        test_table(page, solution);
    } else {
        subtask_table(page, report, solution);
    }
    for test in solution
        .tests
        .iter()
        .filter(|test| report.is_of_single_tests() && !is_explained(solution, test))
    {
        if let Some(section) = failure::stderr(test) {
            page.blank();
            page.line(
                style::of(test.verdict).bold(),
                format!("Test {}: {}", test.name, test.verdict),
            );
            section.draw(page);
        }
    }
    page.blank();
    if let Some((test, failure)) = first_failure(page, report, solution) {
        failure::explanation(page, test, failure);
    }
    if let Some(error) = judge_error(solution) {
        page.blank();
        page.line(BAD, error);
    }
    page.blank();
    score(page, report, solution);
    page.0.truncate(page.0.trim_end_matches('\n').len() + 1);
}

pub fn build_failure(page: &mut Page, solution: &SolutionResult, max_lines: usize) {
    let verdict = solution.verdict;
    page.line(
        BAD.bold(),
        format!("{verdict}: {} in {}", verdict.in_words(), solution.path),
    );
    let lines: Vec<&str> = solution.message.lines().collect();
    for line in lines.iter().take(max_lines) {
        page.verbatim(0, PLAIN, &clipped(line, COMPILER_COLUMNS));
    }
    if lines.len() > max_lines {
        page.line(
            DIM,
            format!("… {} more lines; --json has them", lines.len() - max_lines),
        );
    }
}

fn usage_cells<'a>(tests: impl Iterator<Item = &'a TestResult> + Clone) -> [Cell; 2] {
    let ran = tests.filter(|test| test.verdict != Verdict::Skip && test.memory_kib > 0);
    let time = ran
        .clone()
        .map(|test| test.cpu_ms)
        .reduce(f64::max)
        .map(milliseconds);
    [time, ran.map(|test| test.memory_kib).max().map(mebibytes)]
        .map(|text| text.unwrap_or("-".into()).into())
}

fn subtask_table(page: &mut Page, report: &Report, solution: &SolutionResult) {
    let by_name = HashMap::<_, _>::from_iter(solution.tests.iter().map(|test| (&test.name, test)));
    let row = |subtask: &SubtaskResult| {
        let tests = subtask.tests.iter().flat_map(|it| by_name.get(it)).copied();
        let passed = count_verdict(tests.clone(), Verdict::Ac);
        let title = match subtask.tests[..] {
            [] => "(none of these tests)",
            _ => &subtask.title,
        };
        let score = report.scale.out_of(subtask.score, subtask.points);
        let mut row = vec![subtask.id.into(), title.into()];
        row.push(Cell(score, style::of(subtask.verdict)));
        row.push(verdict_cell(subtask.verdict));
        row.push(format!("{passed}/{}", subtask.tests.len()).into());
        row.into_iter().chain(usage_cells(tests)).collect()
    };
    let has_titles = solution.subtasks.iter().any(|it| !it.title.is_empty());
    let title = if has_titles { "Subtask" } else { "" };
    let titles = ["#", title, "Score", "Verdict", "Passed", "Time", "Memory"];
    page.titled_table("rwrlrrr", &titles, solution.subtasks.iter().map(row));
    // Without this note, "1/30" reads as 29 failures.
    if let skipped @ 1.. = count_verdict(&solution.tests, Verdict::Skip) {
        let tests = counted(skipped, "test");
        let note = format!("{tests} not run, as the score was settled (--all runs every test)");
        page.line(DIM, note);
    }
}

fn test_table(page: &mut Page, solution: &SolutionResult) {
    let row = |test: &TestResult| {
        [test.name.as_str().into(), verdict_cell(test.verdict)]
            .into_iter()
            .chain(usage_cells([test].into_iter()))
            .chain(test.points.map(Cell::from))
            .collect()
    };
    let mut tests = Vec::from_iter(&solution.tests);
    tests.sort_by_key(|test| (test.name.len(), &test.name));
    let has_points = solution.tests.iter().any(|test| test.points.is_some());
    let points = if has_points { "Points" } else { "" };
    let titles = ["Test", "Verdict", "Time", "Memory", points];
    page.titled_table("wlrrr", &titles, tests.into_iter().map(row));
}
