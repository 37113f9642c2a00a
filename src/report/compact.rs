//! A `Report` in so few lines that a terminal shows all of it at once.

use super::failure::{self, Kind};
use super::style::{self, BAD, DIM, PLAIN, Page, WIDTH};
use super::terminal;
use crate::grade::{Report, SolutionResult};
use crate::text::clipped;
use unicode_width::UnicodeWidthStr;

/// The size of a terminal.
#[derive(Clone, Copy)]
pub struct Screen {
    pub rows: usize,
    pub columns: usize,
}

/// Lines that can be cut down to a share of the screen.
struct Part {
    lines: Vec<String>,
    /// Whether a cut drops the lines after the title, and not the last lines.
    keeps_end: bool,
}

impl Part {
    fn of(draw: impl FnOnce(&mut Page)) -> Part {
        let mut page = Page::default();
        draw(&mut page);
        Part {
            lines: page.0.lines().map(String::from).collect(),
            keeps_end: false,
        }
    }

    /// Returns `count` lines, one of which says how many were cut.
    fn cut_to(&self, count: usize) -> Vec<String> {
        let (lines, gone) = (&self.lines, self.lines.len().saturating_sub(count));
        let mark = vec![style::paint(DIM, format!("    … {} more lines", gone + 1))];
        match count {
            _ if gone == 0 => lines.clone(),
            0..=2 => lines[..count].to_vec(),
            _ if self.keeps_end => [&lines[..1], &mark, &lines[gone + 2..]].concat(),
            _ => [&lines[..count - 1], &mark].concat(),
        }
    }
}

impl Screen {
    fn rows_for<'a>(self, lines: impl IntoIterator<Item = &'a str>) -> usize {
        let width = |line| anstream::adapter::strip_str(line).to_string().width();
        lines
            .into_iter()
            .map(|line| width(line).div_ceil(self.columns).max(1))
            .sum()
    }

    /// Fills the screen, by giving each part in turn one more line for as long as they fit.
    fn filled(self, parts: &[Part]) -> Page {
        let mut counts = vec![0; parts.len()];
        let page = |counts: &[usize]| {
            let lines = parts
                .iter()
                .zip(counts)
                .flat_map(|(part, &count)| part.cut_to(count));
            String::from_iter(lines.map(|line| line + "\n"))
        };
        for index in (0..parts.len()).cycle().take(parts.len() * self.rows) {
            counts[index] += 1;
            if self.rows_for(page(&counts).lines()) > self.rows {
                counts[index] -= 1;
            }
        }
        Page(page(&counts))
    }
}

/// Draws the whole report if it fits, and otherwise its verdicts and the gist of its first failure.
pub fn render(report: &Report, screen: Screen) -> Page {
    let whole = Part::of(|page| terminal::render(page, report));
    match &report.solutions[..] {
        [only] if screen.rows_for(whole.lines.iter().map(String::as_str)) > screen.rows => {
            screen.filled(&parts(report, only))
        }
        _ => screen.filled(&[whole]),
    }
}

fn parts(report: &Report, solution: &SolutionResult) -> Vec<Part> {
    let mut parts = vec![Part::of(|page| {
        terminal::introduction(page, report, solution)
    })];
    if solution.is_unbuilt() {
        parts.push(Part::of(|page| {
            terminal::build_failure(page, solution, usize::MAX)
        }));
    } else {
        parts.push(Part::of(|page| verdicts(page, report, solution)));
    }
    let mut sections = Vec::new();
    parts.push(Part::of(|page| {
        if let Some((test, failure)) = terminal::first_failure(page, report, solution) {
            page.text(2, PLAIN, failure::summary(test));
            sections = failure::sections(test, failure);
        } else {
            sections.extend(solution.tests.iter().filter_map(failure::stderr));
        }
        terminal::judge_error(solution).inspect(|error| page.line(BAD, error));
    }));
    for mut section in sections
        .into_iter()
        .filter(|section| section.kind != Kind::Picture)
    {
        let mut lines = Vec::from_iter(section.text.lines());
        if section.kind == Kind::Diff {
            lines = side_by_side(&lines);
        }
        section.text = Vec::from_iter(lines.iter().map(|line| clipped(line, WIDTH - 4))).join("\n");
        parts.push(Part {
            keeps_end: section.kind == Kind::Log,
            ..Part::of(|page| section.draw(page))
        });
    }
    parts.push(Part::of(|page| terminal::score(page, report, solution)));
    parts
}

/// Returns the changed lines of a diff, each expected line before the one in its place, so that the
/// first few show both.
fn side_by_side<'a>(diff: &[&'a str]) -> Vec<&'a str> {
    let numbered = |sign| {
        diff.iter()
            .copied()
            .filter(move |line| line.starts_with(sign))
            .enumerate()
    };
    let mut lines = Vec::from_iter(numbered('-').chain(numbered('+')));
    lines.sort_by_key(|(number, _)| *number);
    lines.into_iter().map(|(_, line)| line).collect()
}

/// Draws the verdicts of the subtasks or the tests, side by side.
fn verdicts(page: &mut Page, report: &Report, solution: &SolutionResult) {
    let tests = (solution.tests.iter()).map(|test| (clipped(&test.name, 30), test.verdict));
    let subtasks = (solution.subtasks.iter()).map(|it| (it.id.to_string(), it.verdict));
    let (title, entries) = match terminal::is_shown_by_test(report, solution) {
        true => ("Tests", Vec::from_iter(tests)),
        false => ("Subtasks", Vec::from_iter(subtasks)),
    };
    page.0 += &style::paint(DIM, title);
    let mut used = title.len();
    for (name, verdict) in entries {
        let entry = format!("  {name} {verdict}");
        if used + entry.width() > WIDTH {
            page.0.push('\n');
            used = 0;
        }
        used += entry.width();
        page.0 += &style::paint(style::of(verdict), entry);
    }
    page.0.push('\n');
}
