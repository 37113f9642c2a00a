//! Explaining a failure: the input, its picture, the exchange with an interactor, and a debug run.

use super::judged::Case;
use super::results::Failure;
use super::runner::{BuiltSolution, TestRunner};
use crate::compile::{CompileError, Program, Target};
use crate::fault;
use crate::host::Host;
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::store::HashedFile;
use crate::text::{name_of, printable, shown};
use anyhow::Result;
use std::io::Read;
use std::path::Path;

const SMALL_BYTES: u64 = 1200;
const SMALL_LINES: usize = 30;
const PICTURE_BYTES: u64 = 8000;
const VISUALIZER_SECONDS: u64 = 5;
const FRAMES_SHOWN: usize = 3;

impl Failure {
    /// Makes an explanation that has only the input, if that is small enough to show.
    pub fn of_input(input: &[u8]) -> Failure {
        let text = (input.len() as u64 <= SMALL_BYTES).then(|| printable(input));
        Failure {
            input_bytes: input.len() as u64,
            input: text.filter(|text| text.lines().count() <= SMALL_LINES),
            ..Failure::default()
        }
    }
}

impl TestRunner<'_> {
    /// Gathers what is shown of a failed test. `in_full` adds the exchange with an interactor.
    pub fn explain(&self, built: &BuiltSolution, case: Case, in_full: bool) -> Result<Failure> {
        let mut failure = match case.input.size {
            ..=SMALL_BYTES => Failure::of_input(&case.input.read()?),
            input_bytes => Failure {
                input_bytes,
                ..Failure::default()
            },
        };
        if failure.input.is_some() {
            failure.picture = self.picture(case.input)?;
        }
        if let (true, BuiltSolution::Program(program)) = (in_full, built) {
            failure.exchange = self.transcript(program, case)?;
        }
        Ok(failure)
    }

    /// Draws an input with the problem's visualizer. If that fails, there is only a warning.
    fn picture(&self, input: &HashedFile) -> Result<Option<String>> {
        let Some(path) = &self.problem().visualizer else {
            return Ok(None);
        };
        let draw = || -> Result<String> {
            let limits = self.problem().helper_limits(VISUALIZER_SECONDS, 1 << 20);
            let ran = self
                .programs()
                .run_helper(path, &[], &[], Some(input), limits, None)?;
            anyhow::ensure!(ran.outcome.succeeded(), "{} {}", shown(path), ran.failure());
            let mut picture = Vec::new();
            ran.stdout.take(PICTURE_BYTES).read_to_end(&mut picture)?;
            Ok(printable(picture).trim_end().to_owned())
        };
        let Host { store, workers, .. } = self.programs().host();
        let identity = self.programs().own_identity(&Target::helper(path));
        let drawn = identity.and_then(|identity| {
            store
                .table(&("pictures", identity))
                .get_or(input.digest, draw)
        });

        // A picture is no part of any result, so a visualizer's missing compiler is only a warning.
        let drawn = match drawn {
            Err(error) if fault::is_interrupt(&error) => return Err(error),
            drawn => drawn,
        };
        Ok(drawn
            .inspect_err(|error| workers.tell(Event::Warning(&format!("no picture: {error:#}"))))
            .ok())
    }

    /// Builds a solution again with debug checks, and says where it fails on a case, if it does.
    pub fn debug_run(&self, solution: &Path, case: Case) -> Result<Option<String>> {
        let program = match self.programs().build(&Target {
            debug: true,
            ..Target::solution(solution)
        }) {
            Err(error) if error.is::<CompileError>() => {
                return Ok(Some(format!(
                    "it cannot be built with debug checks:\n{}",
                    printable(error.to_string())
                )));
            }
            built => BuiltSolution::from(built?),
        };
        let result = self.judge(&program, case, None)?.result;
        let BuiltSolution::Program(program) = &program else {
            return Ok(None);
        };
        Ok((result.verdict == Verdict::Re).then(|| diagnosis(program, &result.message)))
    }
}

/// Cuts a sanitizer's report or a backtrace down to its cause and the lines of the user's own
/// source.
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
    let after_panic = lines
        .iter()
        .position(|line| line.contains("panicked at"))
        .and_then(|at| lines.get(at + 1).copied());
    let marked = CAUSES.iter().find_map(|mark| {
        lines
            .iter()
            .rfind(|line| {
                line.contains(mark) && !line.starts_with(' ') || line.starts_with("  what():")
            })
            .copied()
    });
    let cause = after_panic
        .or(marked)
        .or(lines.first().copied())
        .unwrap_or("");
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
    let own = plan
        .sources
        .iter()
        .filter(|(name, _)| !plan.grader.contains_key(*name));
    let own: Vec<_> = own
        .map(|(name, file)| (shown(&file.original), name_of(name), file.text()))
        .collect();
    let place_in = |line: &str| {
        own.iter().find_map(|(path, name, text)| {
            // These are the ways in which C++ and Rust, Python, and Java write a source line.
            let rest = [
                format!("{path}:"),
                format!("{path}\", line "),
                format!("({name}:"),
            ]
            .iter()
            .find_map(|mark| line.split_once(mark))?
            .1;
            let number: usize = rest
                .split(|c: char| !c.is_ascii_digit())
                .next()?
                .parse()
                .ok()?;
            Some(format!(
                "{path}:{number}\n{number:>5} | {}",
                printable(text.lines().nth(number.checked_sub(1)?)?.trim())
            ))
        })
    };
    let mut frames: Vec<String> = lines
        .iter()
        .take_while(|line| !line.contains("allocated by"))
        .filter_map(|line| place_in(line))
        .collect();
    if report.contains("most recent call last") {
        frames.reverse();
    }
    let mut text = cause.trim().to_owned();
    let distinct = frames
        .iter()
        .enumerate()
        .filter(|(index, frame)| !frames[..*index].contains(frame));
    for (index, frame) in distinct.take(FRAMES_SHOWN) {
        text += &format!("\n{} {frame}", if index == 0 { "at" } else { "from" });
    }
    text
}
