//! Copying a CMS manager, and listing the ways in which it may be connected to a solution.

use super::builder::{ProblemBuilder, Wiring};
use super::helpers::copy_helper;
use crate::problem::file::InteractorTable;
use crate::protocol;
use anyhow::Result;
use regex_lite::Regex;

const MAX_PROCESSES_TRIED: usize = 4;
/// Matches a source that opens one of its first arguments, or that uses both the first and second.
const OPENS_FIFOS: &str = concat!(
    r"(open|stream|Stream|Reader|Writer)[ \w]*[({]\s*[\w.]+\[[012]\]",
    r"|(?s)\w\[1\].*arg\w*\[2\]|arg\w*\[2\].*\w\[1\]"
);
/// Matches a manager that writes to its first argument.
const WRITES_FIRST: &str =
    r#"\[1\]\s*,\s*["']w|\[1\]\s*,\s*O_WRONLY|ofstream[ \w]*[({]\s*\w+\[1\]"#;

/// What a package says of how its manager is connected to a solution.
pub struct StatedWiring {
    pub processes: Option<usize>,
    pub fifo_arguments: Option<bool>,
    /// The format's default for `fifo_arguments`.
    pub default_fifo_arguments: bool,
}

/// Makes `source` the problem's interactor, with its likeliest wiring. `verify` tries the others.
/// The graders must be in place.
pub fn copy_manager(
    builder: &mut ProblemBuilder,
    source: &str,
    stated: StatedWiring,
) -> Result<()> {
    let languages = builder.file.language.values();
    let mut stubs = Vec::from_iter(languages.filter_map(|it| Some(it.grader.first()?.as_str())));
    // With no stub, a solution talks to the manager itself.
    if stubs.is_empty() {
        let files = ["sol", "solution", "solutions"].map(|folder| builder.package.below(folder));
        stubs.extend(files.into_iter().flatten());
        stubs.retain(|name| builder.language_of(name).is_some());
    }
    let (opens_fifos, writes_first) = (Regex::new(OPENS_FIFOS)?, Regex::new(WRITES_FIRST)?);
    let matches = |regex: &Regex, name: &str| regex.is_match(&builder.peek_source(name));
    let likely = match stubs.is_empty() {
        true => stated.default_fifo_arguments,
        false => stubs.iter().any(|stub| matches(&opens_fifos, stub)),
    };
    let is_reversed = matches(&writes_first, source);
    let counts = stated.processes.unwrap_or(1)..=stated.processes.unwrap_or(MAX_PROCESSES_TRIED);
    for fifo_arguments in [likely, !likely] {
        if stated.fifo_arguments != Some(!fifo_arguments) {
            let wirings = counts.clone().map(|processes| Wiring {
                processes,
                fifo_arguments,
                fifos_reversed: fifo_arguments && is_reversed,
            });
            builder.pending.wirings.extend(wirings);
        }
    }
    let program = copy_helper(builder, source)?;
    builder.file.interactor = Some(InteractorTable::new(program, protocol::cms::PROTOCOL));
    set_wiring(builder, builder.pending.wirings[0]);
    Ok(())
}

pub(super) fn set_wiring(builder: &mut ProblemBuilder, wiring: Wiring) {
    if let Some(table) = &mut builder.file.interactor {
        table.processes = Some(wiring.processes).filter(|&count| count != 1);
        table.fifo_arguments = wiring.fifo_arguments;
        table.fifos_reversed = wiring.fifos_reversed;
    }
}
