//! `judge describe`: inferring the input's description from the tests, and writing it down.

use crate::grade::OpenProblem;
use crate::input::infer::{Guess, Loosening};
use crate::problem::edit::Editor;
use crate::sandbox::Stopper;
use crate::stress::{Timer, inferring};
use crate::testset::{Purpose, Selection};
use crate::text::{counted, shown};
use anyhow::{Result, bail};
use std::time::Duration;
use toml_edit::{Array, Table, Value};

/// How long the validators are asked about bounds that the tests do not show.
const PROBING_TIME: Duration = Duration::from_secs(20);

/// The result of `judge describe`.
pub struct DescribeReport {
    /// None if no layout fits the tests.
    pub guess: Option<Guess>,
    pub test_count: usize,
    /// Whether the guess was added to `problem.toml`.
    pub is_written: bool,
}

/// Infers a description from all tests. With `write`, adds it to `problem.toml`.
pub fn run(open: &OpenProblem, write: bool, timer: &impl Timer) -> Result<DescribeReport> {
    let problem = open.problem();
    if write && problem.is_loose() {
        bail!(
            "there is no problem.toml here or above to write to; drop --write, or make a problem \
             of this folder with `judge import .`"
        );
    } else if write && problem.input.is_some() {
        bail!(
            "{} has an [input] already, and is left as it is; drop --write to compare it with \
             what the tests show",
            shown(&problem.document.path)
        );
    }
    let selection = Selection {
        purpose: Purpose::Describing,
        ..Selection::default()
    };
    let (tests, stopper) = (open.tests(&selection)?.tests, &Stopper::default());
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
    let infer = || inferring::from_tests(open, tests.iter().collect(), stopper);
    let guess = timer.during(PROBING_TIME, stopper, infer)?;
    if let Some(guess) = guess.as_ref().filter(|_| write) {
        let mut editor = Editor::new(problem)?;
        editor.describe(input_table(guess, tests.len(), "\n"), &guess.subtasks)?;
        editor.save()?;
    }
    Ok(DescribeReport {
        is_written: write && guess.is_some(),
        guess,
        test_count: tests.len(),
    })
}

/// Says how far a guess can be relied on.
pub fn caveats(guess: &Guess, test_count: usize) -> Vec<String> {
    let tests = counted(test_count, "test");
    let caveats = [
        Some(format!(
            "Worked out from {tests}; check it against the statement."
        )),
        (guess.is_thin).then(|| "So few tests do not show the real bounds.".into()),
        (guess.has_rival).then(|| "Another layout fits them too.".into()),
    ];
    caveats.into_iter().flatten().collect()
}

/// Makes the `[input]` table. Above it stand `gap` and then the caveats, as comments.
pub fn input_table(guess: &Guess, test_count: usize, gap: &str) -> Table {
    let mut table = Table::new();
    let comments = caveats(guess, test_count).join("\n# ");
    table.decor_mut().set_prefix(format!("{gap}# {comments}\n"));
    let lines = guess.lines.iter().map(|line| (line.clone(), false));
    table.insert("lines", toml_list(lines).into());
    let constraints = guess.constraints(Loosening::None);
    table.insert("constraints", toml_list(constraints).into());
    table.insert("keep_subtasks", true.into());
    table
}

/// Makes a list with one entry a line. Each entry comes with whether it may hold by chance.
pub fn toml_list(entries: impl IntoIterator<Item = (String, bool)>) -> Value {
    let (mut list, mut comment) = (Array::new(), "");
    for (text, is_weak) in entries {
        list.push_formatted(Value::from(text).decorated(format!("{comment}\n  "), ""));
        comment = if is_weak { "  # maybe by chance" } else { "" };
    }
    if !list.is_empty() {
        list.set_trailing_comma(true);
        list.set_trailing(format!("{comment}\n"));
    }
    list.into()
}
