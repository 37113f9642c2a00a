//! Results as CSV that a spreadsheet opens as it is.

use crate::grade::Report;
use crate::gradebook::Class;
use crate::text::listed;
use anyhow::Result;
use regex_lite::Regex;
use std::sync::LazyLock;

enum Cell {
    Text(String),
    Number(Option<f64>),
}

fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

/// Returns a row for each solution, with a column for each subtask.
pub fn solutions(report: &Report, semicolons: bool) -> Result<Vec<u8>> {
    let subtasks = report
        .solutions
        .first()
        .into_iter()
        .flat_map(|solution| &solution.subtasks)
        .filter(|subtask| subtask.id > 0);
    let titles = ["solution", "student", "language", "score", "verdict"]
        .map(text)
        .into_iter()
        .chain(subtasks.map(|subtask| text(format!("subtask {}", subtask.id))));
    let mut rows = vec![titles.collect()];
    for solution in &report.solutions {
        let scores = solution
            .subtasks
            .iter()
            .filter(|subtask| subtask.id > 0)
            .map(|subtask| Cell::Number(Some(subtask.score)));
        let about = [
            text(&solution.path),
            text(&solution.student),
            text(&solution.language),
            Cell::Number(Some(solution.score).filter(|_| !report.is_unscored(solution))),
            text(solution.verdict),
        ];
        rows.push(about.into_iter().chain(scores).collect());
    }
    write(rows, semicolons)
}

/// Returns a row for each student, with a column for each problem.
pub fn students(class: &Class, semicolons: bool) -> Result<Vec<u8>> {
    let has_removed = class
        .students
        .iter()
        .any(|student| !student.removed.is_empty());
    let mut rows = vec![
        ["student", "total"]
            .map(text)
            .into_iter()
            .chain(class.problems.iter().map(|problem| text(&problem.name)))
            .chain(has_removed.then(|| text("rests on removed files")))
            .collect(),
    ];
    for student in &class.students {
        let total = Some(student.total).filter(|_| !student.scores.is_empty());
        let scores = class
            .problems
            .iter()
            .map(|problem| Cell::Number(student.scores.get(&problem.name).copied()));
        rows.push(
            [text(&student.name), Cell::Number(total)]
                .into_iter()
                .chain(scores)
                .chain(has_removed.then(|| text(listed(student.removed.values().flatten()))))
                .collect(),
        );
    }
    write(rows, semicolons)
}

fn write(rows: Vec<Vec<Cell>>, semicolons: bool) -> Result<Vec<u8>> {
    // Without the mark, Excel reads UTF-8 in the system's old code page.
    let mut builder = csv::WriterBuilder::new();
    builder
        .delimiter(if semicolons { b';' } else { b',' })
        .terminator(csv::Terminator::CRLF)
        .flexible(true);
    let mut writer = builder.from_writer(Vec::from("\u{feff}"));
    for row in rows {
        let point = if semicolons { "," } else { "." };
        writer.write_record(row.into_iter().map(|cell| match cell {
            Cell::Text(text) => inert(&text),
            Cell::Number(Some(number)) => number.to_string().replace('.', point),
            Cell::Number(None) => String::new(),
        }))?;
    }
    Ok(writer.into_inner()?)
}

/// Whether a spreadsheet would read text as a number, a date or the like, and show that instead.
fn would_be_changed(text: &str) -> bool {
    static PLAIN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^(0|[1-9]\d{0,10})$").expect("a valid pattern"));
    static VALUE: LazyLock<Regex> = LazyLock::new(|| {
        let month =
            "(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|march|april|june|july|august)";
        let number = r"[$(.]?\d[\d .,:/%)-]*(e[+-]?\d+| ?[ap]m)?";
        Regex::new(&format!(
            r"(?i)^ *({number}|true|false|{month}[ ./-]?\d+|\d+[ ./-]?{month})$"
        ))
        .expect("a valid pattern")
    });
    VALUE.is_match(text) && !PLAIN.is_match(text)
}

/// Adds the apostrophes that keep text from being a value or a formula, even if a spreadsheet
/// splits it at the other separator.
fn inert(text: &str) -> String {
    let is_formula = |part: &str| {
        part.trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    if would_be_changed(text) {
        return format!("'{}", crate::text::clipped(text, usize::MAX));
    }
    crate::text::clipped(text, usize::MAX)
        .split_inclusive([';', ','])
        .flat_map(|part| [if is_formula(part) { "'" } else { "" }, part])
        .collect()
}
