//! Colours, tables and wrapping for a terminal of 80 columns.
//!
//! All text passes through `printable` here, so that only our own escapes reach the terminal.

use crate::scoring::Verdict;
use crate::text::{clipped, printable, wrapped};
use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

pub const WIDTH: usize = 80;
pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();
pub const MIXED: Style = AnsiColor::Yellow.on_default();
pub const COMMAND: Style = AnsiColor::Cyan.on_default();

/// Returns a verdict's colour.
pub fn of(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Ac => GOOD,
        Verdict::Pa => MIXED,
        Verdict::Skip => DIM,
        _ => BAD,
    }
}

/// Returns the colour for a line of a diff. The removed line is the right answer, so it is green.
pub fn of_change(line: &str) -> Style {
    match line.chars().next() {
        Some('-') => GOOD,
        Some('+') => BAD,
        _ => PLAIN,
    }
}

pub fn paint(style: Style, text: impl AsRef<str>) -> String {
    format!("{style}{}{style:#}", printable(text.as_ref()))
}

/// The text and the style of a table's cell.
pub struct Cell(pub String, pub Style);

impl<T: ToString> From<T> for Cell {
    fn from(text: T) -> Cell {
        Cell(text.to_string(), PLAIN)
    }
}

/// Text that is built line by line.
#[derive(Default)]
pub struct Page(pub String);

impl Page {
    fn push(&mut self, indent: usize, style: Style, line: &str) {
        self.0 += &format!("{:indent$}{}\n", "", paint(style, line));
    }

    /// Adds an empty line, unless there is one already.
    pub fn blank(&mut self) {
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    /// Adds text of any length, wrapped at spaces where it can be.
    pub fn text(&mut self, indent: usize, style: Style, text: impl AsRef<str>) {
        for line in printable(text.as_ref()).lines() {
            for piece in wrapped(line, WIDTH - indent) {
                self.push(indent, style, &piece);
            }
        }
    }

    /// Adds text that is not indented.
    pub fn line(&mut self, style: Style, text: impl AsRef<str>) {
        self.text(0, style, text);
    }

    /// Adds lines that must keep their shape, cut off at the edge.
    pub fn block(&mut self, indent: usize, style: Style, text: &str) {
        for line in text.lines() {
            self.push(indent, style, &clipped(line, WIDTH - indent));
        }
    }

    /// Adds another program's lines. The terminal wraps them, so that they can be searched and
    /// copied.
    pub fn verbatim(&mut self, indent: usize, style: Style, text: &str) {
        text.lines().for_each(|line| self.push(indent, style, line));
    }

    /// Adds a command that can be pasted, continued over several lines if it is long.
    pub fn command(&mut self, purpose: &str, command: &str) {
        self.text(0, PLAIN, format!("{purpose}:"));
        let mut lines = vec![String::from(" ")];
        // Only an option is sure to start outside quotes.
        for (index, part) in command.split(" --").enumerate() {
            let part = format!("{}{part}", if index == 0 { " " } else { " --" });
            let last = lines.len() - 1;
            if lines[last].width() + part.width() + 2 > WIDTH
                && lines[last].len() > 1
                && lines.concat().matches('\'').count() % 2 == 0
            {
                lines[last] += " \\";
                lines.push(format!("   {part}"));
            } else {
                lines[last] += &part;
            }
        }
        lines.iter().for_each(|line| self.push(0, COMMAND, line));
    }

    /// Adds a [`table`](Page::table) with a row of titles above it.
    pub fn titled_table(
        &mut self,
        layout: &str,
        titles: &[&str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) {
        let rows = [heading(titles)].into_iter().chain(rows);
        self.table(layout, &Vec::from_iter(rows));
    }

    /// Adds a table. `layout` has a letter for each column: `l` or `r` for its alignment, or `w`
    /// for the left-aligned one that wraps when there is no room.
    pub fn table(&mut self, layout: &str, rows: &[Vec<Cell>]) {
        let mut widths = vec![0; layout.len()];
        for (cell, at) in rows.iter().flat_map(|row| row.iter().zip(0..layout.len())) {
            widths[at] = widths[at].max(clipped(&cell.0, usize::MAX).width());
        }
        if let Some(flexible) = layout.find('w') {
            let others: usize =
                widths.iter().map(|width| width + 2).sum::<usize>() - widths[flexible] - 2;
            widths[flexible] = widths[flexible].min(WIDTH.saturating_sub(others).max(12));
        }
        for row in rows {
            let pieces: Vec<Vec<String>> = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| wrapped(&clipped(&cell.0, 400), width.max(1)))
                .collect();
            for line in 0..pieces.iter().map(Vec::len).max().unwrap_or(0) {
                let cells = layout.chars().enumerate().map(|(column, align)| {
                    let text = pieces.get(column).and_then(|pieces| pieces.get(line));
                    let text = text.map_or("", String::as_str);
                    let padding = " ".repeat(widths[column].saturating_sub(text.width()));
                    match align {
                        _ if text.is_empty() => padding,
                        'r' => padding + &paint(row[column].1, text),
                        _ => paint(row[column].1, text) + &padding,
                    }
                });
                self.0 += Vec::from_iter(cells).join("  ").trim_end();
                self.0.push('\n');
            }
        }
    }
}

pub fn verdict_cell(verdict: Verdict) -> Cell {
    Cell(verdict.to_string(), of(verdict))
}

pub fn heading(titles: &[&str]) -> Vec<Cell> {
    titles
        .iter()
        .map(|title| Cell(title.to_string(), DIM))
        .collect()
}
