//! Printing what a search has found.

use super::Args;
use super::keeping::Kept;
use crate::cli::Status;
use crate::cli::console;
use crate::grade::Failure;
use crate::report::failure;
use crate::report::style::{BAD, DIM, GOOD, MIXED, PLAIN, Page};
use crate::stress::{Conclusion, Discovery, Session};
use crate::text::{byte_size, counted, listed, shell_word, shown};
use anyhow::Result;
use serde_json::json;

pub fn found(
    session: &Session,
    conclusion: &Conclusion,
    discovery: &Discovery,
    mut failure: Failure,
    kept: &Kept,
    notes: &[String],
    Args { common, rules, .. }: &Args,
) -> Result<Status> {
    let (found, seconds) = (&discovery.found, conclusion.seconds);
    let replay = format!(
        "judge run {}{} --test {}",
        shell_word(&session.solution.to_string_lossy()),
        rules.request(&common.choice).as_options(),
        shell_word(&shown(&kept.input))
    );
    if common.json {
        let text = String::from_utf8_lossy;
        console::print_json(&json!({
            "found": true, "input": text(&found.input), "expected": text(&found.expected),
            "got": text(&found.got), "verdict": found.result.verdict,
            "message": found.result.message, "picture": failure.picture, "debug": failure.debug,
            "file": shown(&kept.input), "replay": replay, "origin": discovery.origin,
            "guessed": discovery.is_guessed, "seed": session.seed, "seconds": seconds,
            "tried": conclusion.tried, "notes": notes,
        }))?;
        return Ok(Status::No);
    }
    let mut page = Page::default();
    page.text(
        0,
        BAD.bold(),
        format!("{} fails on this input", shown(session.solution)),
    );
    let shrunk = match found.input.len() < discovery.original_bytes {
        true => format!(
            ", and shrunk from {}",
            byte_size(discovery.original_bytes as u64)
        ),
        false => String::new(),
    };
    page.text(0, DIM, format!("Found on {}{shrunk}.", discovery.origin));
    page.text(
        0,
        DIM,
        format!("It took {seconds:.2} s, with --seed {}.", session.seed),
    );
    notes.iter().for_each(|note| page.text(0, MIXED, note));
    page.blank();
    let purpose = match (kept.is_test, &session.problem.loose_tests) {
        (true, None) => "It is now one of the problem's tests. Run it again",
        (true, Some(_)) => "It is now one of the samples. Run it again",
        (false, _) => "Run it again",
    };
    failure.commands.push((purpose.into(), replay));
    failure::explanation(&mut page, &found.result, &failure);
    console::print(&page).map(|()| Status::No)
}

pub fn nothing_found(
    session: &Session,
    conclusion: &Conclusion,
    tests: usize,
    notes: &[String],
    as_json: bool,
) -> Result<Status> {
    let Conclusion { tried, seconds, .. } = conclusion;
    let generators = session.generator.map_or("its generators".into(), shown);
    let sources = [
        (
            tests > 0,
            format!(
                "{} of the problem's {}",
                tried.tests,
                counted(tests, "test")
            ),
        ),
        (conclusion.could_draw, counted(tried.random, "random input")),
        (
            tried.generated > 0,
            format!("{} from {generators}", tried.generated),
        ),
    ];
    let summary = format!(
        "Tried {}, the largest of {}, in {seconds:.1} s with --seed {}.",
        listed(
            sources
                .into_iter()
                .filter(|(is_there, _)| *is_there)
                .map(|(_, text)| text)
        ),
        byte_size(tried.largest_bytes),
        session.seed
    );
    if as_json {
        notes
            .iter()
            .chain([&summary])
            .for_each(|note| console::note(note));
        let object = json!({"found": false, "tried": tried, "seed": session.seed, "seconds": seconds, "notes": notes});
        return console::print_json(&object).map(|()| Status::Good);
    }
    let more = match *seconds < session.search_time.as_secs_f64() * 0.9 {
        true => ".",
        false => "; a longer --time tries more.",
    };
    let mut page = Page::default();
    page.text(
        0,
        GOOD.bold(),
        format!("No failing input found for {}", shown(session.solution)),
    );
    page.text(0, PLAIN, summary + " That is no proof" + more);
    notes.iter().for_each(|note| page.text(0, MIXED, note));
    console::print(&page).map(|()| Status::Good)
}
