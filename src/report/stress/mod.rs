//! Drawing the result of `judge stress`, as text or as JSON.

mod notes;

pub use notes::notes;

use super::failure;
use super::style::{BAD, DIM, GOOD, MIXED, PLAIN, Page, WIDTH};
use crate::commands::stress::{FailingInput, StressReport};
use crate::text::{byte_size, counted, listed, printable, shell_word, shown};
use serde_json::{Value, json};

/// Returns the command that runs the solution on the failing input, if that was saved.
fn replay(report: &StressReport, failing: &FailingInput, options: &str) -> Option<String> {
    let solution = shell_word(&report.plan.solution.to_string_lossy());
    let file = shell_word(&shown(failing.file.as_ref().ok()?));
    let subtask = failing
        .replay_subtask
        .map_or(String::new(), |id| format!(" --subtask {id}"));
    Some(format!(
        "judge run {solution}{options}{subtask} --test {file}"
    ))
}

/// Says why the failing input could not be saved, if so.
pub fn warning(report: &StressReport) -> Option<String> {
    let error = report.failing.as_ref()?.file.as_ref().err()?;
    Some(format!("the input was not saved: {error:#}"))
}

/// Returns the JSON. `options` are those that `judge run` needs to judge in the same way.
pub fn json(report: &StressReport, notes: &[String], options: &str) -> Value {
    let (seed, tried, seconds) = (
        report.plan.seed,
        report.summary.tried,
        report.summary.seconds,
    );
    let Some(failing) = &report.failing else {
        return json!({"found": false, "tried": tried, "seed": seed, "seconds": seconds, "notes": notes});
    };
    let (discovery, example) = (&failing.discovery, &failing.discovery.example);
    let text = String::from_utf8_lossy;
    json!({
        "found": true, "input": text(&example.input), "expected": text(&example.expected),
        "got": text(&example.got), "verdict": example.result.verdict,
        "message": example.result.message, "picture": failing.explanation.picture,
        "debug": failing.explanation.debug, "file": failing.file.as_deref().ok().map(shown),
        "replay": replay(report, failing, options), "origin": discovery.origin,
        "guessed": discovery.is_guessed, "seed": seed, "seconds": seconds, "tried": tried,
        "notes": notes,
    })
}

/// Draws the result for the terminal. `options` are as for [`json`].
pub fn page(report: &StressReport, notes: &[String], options: &str) -> Page {
    let StressReport { plan, summary, .. } = report;
    let (mut page, name) = (Page::default(), shown(plan.solution));
    let Some(failing) = &report.failing else {
        let more = match plan.max_inputs {
            Some(max) if summary.tried.total() as u64 >= max => "; a larger --inputs tries more",
            _ if summary.seconds < plan.search_time.as_secs_f64() * 0.9 => "",
            _ => "; a longer --time tries more",
        };
        page.text(0, GOOD.bold(), format!("No failing input found for {name}"));
        let tried = tried_in_words(report);
        page.text(0, PLAIN, format!("{tried} That is no proof{more}."));
        notes.iter().for_each(|note| page.text(0, MIXED, note));
        return page;
    };
    let (discovery, example) = (&failing.discovery, &failing.discovery.example);
    page.text(0, BAD.bold(), format!("{name} fails on this input"));
    let mut found = format!("Found on {}", discovery.origin);
    if example.input.len() < discovery.original_bytes {
        let size = byte_size(discovery.original_bytes as u64);
        found += &format!(", and shrunk from {size}");
    }
    page.text(0, DIM, found + ".");
    let took = format!(
        "It took {:.2} s, with --seed {}.",
        summary.seconds, plan.seed
    );
    page.text(0, DIM, took);
    notes.iter().for_each(|note| page.text(0, MIXED, note));
    page.blank();
    failure::explanation(&mut page, &example.result, &failing.explanation);
    let purpose = match (failing.is_new_test, &report.problem.loose_tests) {
        (true, None) => "It is now one of the problem's tests. Run it again",
        (true, Some(_)) => "It is now one of the samples. Run it again",
        (false, _) => "Run it again",
    };
    let fits = |text: &String| text.lines().all(|line| line.len() <= WIDTH - 4);
    if let Some(command) = replay(report, failing, options) {
        page.command(purpose, &command);
    } else if !failing.explanation.input.as_ref().is_some_and(fits) {
        page.text(0, DIM, "The whole input, since it was not saved:");
        page.verbatim(0, PLAIN, &printable(&example.input));
    }
    page
}

/// Says how many inputs of each source were tried.
pub fn tried_in_words(report: &StressReport) -> String {
    let (summary, tried) = (&report.summary, report.summary.tried);
    let tests = counted(summary.test_count, "test");
    let generators = report.plan.generator.map_or("its generators".into(), shown);
    let sources = [
        (summary.test_count > 0).then(|| format!("{} of the problem's {tests}", tried.tests)),
        (summary.could_draw).then(|| counted(tried.random, "random input")),
        (tried.generated > 0).then(|| format!("{} from {generators}", tried.generated)),
    ];
    format!(
        "Tried {}, the largest of {}, in {:.1} s with --seed {}.",
        listed(sources.into_iter().flatten()),
        byte_size(tried.largest_bytes),
        summary.seconds,
        report.plan.seed
    )
}
