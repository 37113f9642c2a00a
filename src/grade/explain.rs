//! What helps a student to understand a failure: the input, its picture, the exchange, a debug run.

use super::jury::{Case, Contestant, Jury};
use super::results::{Failure, Verdict};
use super::{interactive, wiring::Transcript};
use crate::build::{CompileError, Engine, Program, Target};
use crate::problem::Task;
use crate::progress::Event;
use crate::store::HashedFile;
use crate::text::{printable, shown};
use anyhow::Result;
use std::io::Read;
use std::path::Path;

const SMALL_BYTES: u64 = 1200;
const SMALL_LINES: usize = 30;
const PICTURE_BYTES: u64 = 8000;
const VISUALIZER_SECONDS: u64 = 5;
const FRAMES_SHOWN: usize = 3;

/// The text of an input that is small enough to show.
pub fn small_input(input: &HashedFile) -> Result<Option<String>> {
    let text = (input.size <= SMALL_BYTES).then(|| input.read()).transpose()?.map(printable);
    Ok(text.filter(|text| text.lines().count() <= SMALL_LINES))
}

pub fn failure(jury: &Jury, contestant: &Contestant, case: Case, in_full: bool) -> Result<Failure> {
    let input = small_input(case.input)?;
    let mut failure = Failure { input_bytes: case.input.size, ..Failure::default() };
    if input.is_some() {
        failure.picture = picture(jury.engine, case.input)?;
    }
    if let (true, Contestant::Program(program), Task::Interactive { .. }) =
        (in_full, contestant, &jury.engine.problem.task)
    {
        let transcript = Transcript::default();
        interactive::judge(jury, program, case, None, Some(&transcript))?;
        failure.exchange = Some(transcript.into_text());
    }
    Ok(Failure { input, ..failure })
}

/// A visualizer that fails costs the picture and nothing else.
pub fn picture(engine: &Engine, input: &HashedFile) -> Result<Option<String>> {
    let Some(path) = &engine.problem.visualizer else { return Ok(None) };
    let draw = || -> Result<String> {
        let program = engine.helper(path)?;
        let limits = engine.helper_limits(VISUALIZER_SECONDS, 1 << 20);
        let (outcome, stdout) =
            engine.sandbox.slot()?.capture(&program.spec(limits, [""; 0]), Some(&input.open()?), &[], None)?;
        anyhow::ensure!(outcome.succeeded(), "{} {}", shown(path), program.failure(&outcome, &limits));
        let mut picture = Vec::new();
        stdout.take(PICTURE_BYTES).read_to_end(&mut picture)?;
        Ok(printable(picture).trim_end().to_owned())
    };
    let drawn = engine
        .own_identity(&Target::helper(path))
        .and_then(|identity| engine.store.table(&("pictures", identity)).get_or(input.digest, draw));
    engine.sandbox.check_interrupt()?;
    Ok(drawn.inspect_err(|error| engine.tell(Event::Warning(&format!("no picture: {error:#}")))).ok())
}

/// Builds a solution again with debug checks, and says where it fails on a case, if it does.
pub fn debug_run(jury: &Jury, solution: &Path, case: Case) -> Result<Option<String>> {
    let engine = jury.engine;
    let program =
        match engine.plan(&Target { debug: true, ..Target::solution(solution) }).and_then(|plan| engine.build(plan)) {
            Err(error) if error.is::<CompileError>() => {
                return Ok(Some(format!("it cannot be built with debug checks:\n{}", printable(error.to_string()))));
            }
            built => Contestant::Program(Box::new(built?)),
        };
    let result = jury.judge(&program, case, None)?.result;
    let Contestant::Program(program) = &program else { return Ok(None) };
    Ok((result.verdict == Verdict::Re).then(|| diagnosis(program, &result.message)))
}

/// Cuts a sanitizer's report or a backtrace down to its cause and the lines of the user's own source.
pub fn diagnosis(program: &Program, report: &str) -> String {
    const CAUSES: [&str; 8] = [
        "runtime error: ",
        "Assertion",
        "what():",
        "Exception in thread",
        "Error: ",
        "ERROR: ",
        "Error",
        "Fatal Python error",
    ];
    let lines: Vec<&str> = report.lines().collect();
    let after_panic =
        lines.iter().position(|line| line.contains("panicked at")).and_then(|at| lines.get(at + 1).copied());
    let marked = CAUSES.iter().find_map(|mark| {
        lines
            .iter()
            .rfind(|line| line.contains(mark) && !line.starts_with(' ') || line.starts_with("  what():"))
            .copied()
    });
    let cause = after_panic.or(marked).or(lines.first().copied()).unwrap_or("");
    let cause = ["runtime error: ", "ERROR: ", "Assertion"]
        .iter()
        .find_map(|mark| cause.find(mark))
        .map_or(cause, |at| &cause[at..]);
    let cause = cause
        .trim_start_matches("ERROR: ")
        .split(" on address")
        .next()
        .unwrap_or("")
        .split(" on unknown address")
        .next()
        .unwrap_or("");

    let plan = &program.plan;
    let own = plan.sources.0.iter().filter(|(name, _)| !plan.grader.0.contains_key(*name));
    let own: Vec<_> = own
        .map(|(name, file)| (shown(&file.original), crate::problem::workspace::name_of(name), file.text()))
        .collect();
    let place_in = |line: &str| {
        own.iter().find_map(|(path, name, text)| {
            // As C++ and Rust, Python, and Java write a place.
            let rest = [format!("{path}:"), format!("{path}\", line "), format!("({name}:")]
                .iter()
                .find_map(|mark| line.split_once(mark))?
                .1;
            let number: usize = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
            Some(format!(
                "{path}:{number}\n{number:>5} | {}",
                printable(text.lines().nth(number.checked_sub(1)?)?.trim())
            ))
        })
    };
    let mut frames: Vec<String> =
        lines.iter().take_while(|line| !line.contains("allocated by")).filter_map(|line| place_in(line)).collect();
    if report.contains("most recent call last") {
        frames.reverse();
    }
    let mut text = cause.trim().to_owned();
    let distinct = frames.iter().enumerate().filter(|(index, frame)| !frames[..*index].contains(frame));
    for (index, frame) in distinct.take(FRAMES_SHOWN) {
        text += &format!("\n{} {frame}", if index == 0 { "at" } else { "from" });
    }
    text
}
