//! Renders the result of `judge try`.

use super::style::{self, DIM, MIXED, PLAIN, Page};
use super::{failure, terminal};
use crate::commands::trying::Tried;
use crate::scoring::Verdict;
use crate::text::shown;
use serde_json::{Value, json};
use std::path::Path;

pub fn json(
    Tried {
        result,
        debug,
        notes,
    }: &Tried,
    [stdout, stderr]: [String; 2],
) -> Value {
    json!({
        "format": 1, "verdict": (result.verdict != Verdict::Skip).then_some(result.verdict),
        "message": failure::cause(result), "cpu_ms": result.cpu_ms, "wall_ms": result.wall_ms,
        "memory_kib": result.memory_kib, "stdout": stdout, "stderr": stderr, "debug": debug, "notes": notes,
    })
}

pub fn summary(solution: &Path, tried: &Tried) -> Page {
    let (result, notes) = (&tried.result, &tried.notes);
    let (mut page, style) = (Page::default(), style::of(result.verdict).bold());
    notes.iter().for_each(|note| page.text(0, MIXED, note));
    if result.verdict == Verdict::Ce {
        page.text(
            0,
            style,
            format!("CE: compile error in {}", shown(solution)),
        );
        page.verbatim(0, PLAIN, &result.message);
        return page;
    }
    let (time, memory) = (
        terminal::milliseconds(result.cpu_ms),
        terminal::mebibytes(result.memory_kib),
    );
    page.text(0, DIM, format!("Time {time}, memory {memory}"));
    if result.verdict != Verdict::Skip {
        page.text(0, style, failure::summary(result));
    }
    tried
        .debug
        .iter()
        .for_each(|debug| page.text(2, PLAIN, debug));
    failure::difference(result).inspect(|section| section.draw(&mut page));
    page
}
