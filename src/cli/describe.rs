//! `judge describe`

use super::Status;
use super::alarm::Alarm;
use super::common::Common;
use super::console::{self, Progress};
use super::overrides::OverrideArgs;
use crate::grade::OpenProblem;
use crate::host::Host;
use crate::input::infer::{Guess, Loosening};
use crate::problem::edit::Editor;
use crate::problem::{Problem, Programs};
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::stress::guessing;
use crate::testset::{Purpose, Selection, Validation};
use crate::text::{counted, printable, shown};
use anyhow::{Result, bail};
use serde_json::json;
use std::time::Duration;
use toml_edit::{Array, DocumentMut, Table, Value};

/// How long the validators are asked about bounds that the tests do not show.
const PROBING_TIME: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge describe            the layout and the bounds that the tests show
  judge describe --write    add them to problem.toml")]
pub struct Args {
    /// Add the description to problem.toml. Every test keeps its subtasks.
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    common: Common,
}

pub fn main(args: &Args) -> Result<Status> {
    let progress = Progress::new();
    let rules = OverrideArgs::default();
    let subject = &rules.request(&args.common.choice).resolve(&[], None)?;
    let problem = &subject.problem;
    if problem.loose_tests.is_none() {
        subject.notes().iter().for_each(|note| console::note(note));
    }
    if args.write && problem.loose_tests.is_some() {
        bail!(
            "there is no problem.toml here or above to write to; drop --write, or make a problem \
             of this folder with `judge import .`"
        );
    } else if args.write && problem.input.is_some() {
        bail!(
            "{} has an [input] already, and is left as it is; drop --write to compare it with \
             what the tests show",
            shown(&problem.document.path)
        );
    }
    let (guess, tests) = guess(
        problem,
        &Host::open(args.common.settings(&progress), problem.memory_limit)?,
    )?;
    drop(progress);
    let Some(guess) = guess else {
        let note = format!(
            "No layout that judge can work out fits the {}. Write [input] by hand, or give `judge \
             stress` a validator or --gen.",
            counted(tests, "test")
        );
        if args.common.json {
            console::print_json(
                &json!({"format": 1, "problem": problem.name, "found": false, "tests": tests, "notes": [note]}),
            )?;
        } else {
            console::print_bytes(format!("{note}\n").as_bytes())?;
        }
        return Ok(Status::No);
    };
    let notes = notes(&guess, tests);
    if args.write {
        let mut editor = Editor::new(problem)?;
        editor.describe(input_table(&guess, &notes, true), &guess.subtasks)?;
        editor.save()?;
    }
    if args.common.json {
        let constraints = Vec::from_iter(
            guess
                .constraints(Loosening::None)
                .into_iter()
                .map(|(text, _)| text),
        );
        let subtasks = guess
            .subtasks
            .iter()
            .enumerate()
            .skip(1)
            .map(|(id, own)| json!({"id": id, "constraints": own}));
        console::print_json(&json!({
            "format": 1, "problem": problem.name, "found": true, "tests": tests,
            "lines": guess.lines, "constraints": constraints,
            "subtasks": Vec::from_iter(subtasks), "written": args.write, "notes": notes,
        }))?;
        return Ok(Status::Good);
    }
    console::print_bytes(printable(as_text(problem, &guess, &notes)).as_bytes())?;
    if args.write {
        console::note(&format!(
            "Added to {}. Every test keeps its subtasks.",
            shown(&problem.document.path)
        ));
    }
    Ok(Status::Good)
}

/// With the number of tests.
fn guess(problem: &Problem, host: &Host) -> Result<(Option<Guess>, usize)> {
    let programs = &Programs::new(problem, host, None)?;
    let selection = Selection {
        purpose: Purpose::Describing,
        ..Selection::default()
    };
    let tests = OpenProblem::shim(programs).tests(&selection)?.tests;
    match (tests.len(), &problem.loose_tests) {
        (0, Some(_)) => bail!(
            "there is no problem.toml here or above, and no sample such as 1.in or \
             test/sample-1.in; add one, or name a problem with --problem"
        ),
        (0, None) => bail!(
            "{} has no tests to describe; list some under `samples`, or under a subtask's `tests`",
            problem.name
        ),
        _ => {}
    }
    host.workers.tell(Event::Stage {
        name: "working out the input's description",
        steps: 0,
    });
    let (validation, stopper) = (
        &Validation::new(problem, programs, &host.store)?,
        &Stopper::default(),
    );
    let guess = Alarm::default().during(PROBING_TIME, stopper, || {
        guessing::from_tests(
            problem,
            validation,
            &host.store,
            &Vec::from_iter(&tests),
            stopper,
        )
    })?;
    Ok((guess, tests.len()))
}

fn notes(guess: &Guess, tests: usize) -> Vec<String> {
    let mut notes = vec![format!(
        "Worked out from {}; check it against the statement.",
        counted(tests, "test")
    )];
    notes.extend(
        guess
            .is_thin
            .then(|| "So few tests do not show the real bounds.".into()),
    );
    notes.extend(
        guess
            .has_rival
            .then(|| "Another layout fits them too.".into()),
    );
    notes
}

/// One entry a line, and each with whether it may hold by chance.
fn list(entries: impl IntoIterator<Item = (String, bool)>) -> Value {
    let (mut list, mut comment) = (Array::new(), "");
    for (text, is_weak) in entries {
        list.push_formatted(Value::from(text).decorated(format!("{comment}\n  "), ""));
        comment = if is_weak { "  # maybe by chance" } else { "" };
    }
    list.set_trailing_comma(!list.is_empty());
    list.set_trailing(if list.is_empty() {
        String::new()
    } else {
        format!("{comment}\n")
    });
    list.into()
}

fn input_table(guess: &Guess, notes: &[String], is_for_file: bool) -> Table {
    let mut table = Table::new();
    let comments: String = notes.iter().map(|note| format!("# {note}\n")).collect();
    table.decor_mut().set_prefix(if is_for_file {
        format!("\n{comments}")
    } else {
        comments
    });
    table.insert(
        "lines",
        list(guess.lines.iter().map(|line| (line.clone(), false))).into(),
    );
    table.insert(
        "constraints",
        list(guess.constraints(Loosening::None)).into(),
    );
    table.insert("keep_subtasks", true.into());
    table
}

fn as_text(problem: &Problem, guess: &Guess, notes: &[String]) -> String {
    let mut document = DocumentMut::new();
    let mut input = input_table(guess, notes, false);
    input.retain(|key, _| key != "keep_subtasks" || problem.subtasks.len() > 2);
    document.insert("input", input.into());
    let mut text = document.to_string();
    for (id, own) in guess
        .subtasks
        .iter()
        .enumerate()
        .filter(|(_, own)| !own.is_empty())
    {
        let own = list(own.iter().map(|text| (text.clone(), false)));
        text += &format!("\n[[subtask]]  # {id}\nconstraints = {own}\n");
    }
    text
}
