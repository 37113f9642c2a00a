//! Settling what a package leaves unsaid, by trying each possibility.

use super::{Draft, Wiring, trial};
use crate::archive::package::{file_name, parent};
use crate::compile::SCRIPTS;
use crate::fault::SplitFault;
use crate::grade::OpenProblem;

use crate::problem::file::{CheckerTable, InteractorTable};
use crate::protocol::{self, Protocol};

use crate::scoring::Verdict;
use anyhow::Result;
use regex_lite::Regex;
use std::time::Duration;

const MAX_PROCESSES_TRIED: usize = 4;
/// A wrong wiring leaves both sides waiting until the limit.
const WIRING_TIME: Duration = Duration::from_secs(1);

/// What a package says of how its manager is joined to a solution.
pub struct Stated {
    pub processes: Option<usize>,
    pub fifo_arguments: Option<bool>,
    /// What the format takes `fifo_arguments` to be where nothing speaks against it.
    pub usually_fifo_arguments: bool,
}

impl Draft<'_> {
    fn matches(&self, source: &str, pattern: &str) -> bool {
        let text = self.peek_source(source);
        Regex::new(pattern).is_ok_and(|regex| regex.is_match(&text))
    }

    /// Takes a manager in CMS's convention. The graders must be in place.
    pub fn copy_manager(&mut self, source: &str, stated: Stated) -> Result<()> {
        let graders = self
            .file
            .language
            .values()
            .filter_map(|language| language.grader.first());
        let mut stubs = Vec::from_iter(graders.map(String::as_str));
        // With no stub, a solution does its own talking.
        if stubs.is_empty() {
            let solutions = ["sol", "solution", "solutions"]
                .into_iter()
                .flat_map(|folder| self.package.below(folder));
            stubs.extend(solutions.filter(|name| self.language_of(name).is_some()));
        }
        let opens_argument = r"(open|stream|Stream|Reader|Writer)[ \w]*[({]\s*[\w.]+\[[012]\]";
        let names_two = r"(?s)\w\[1\].*arg\w*\[2\]|arg\w*\[2\].*\w\[1\]";
        let opens_fifos = stubs
            .iter()
            .any(|stub| self.matches(stub, opens_argument) || self.matches(stub, names_two));
        let likely = if stubs.is_empty() {
            stated.usually_fifo_arguments
        } else {
            opens_fifos
        };
        let writes_first =
            r#"\[1\]\s*,\s*["']w|\[1\]\s*,\s*O_WRONLY|ofstream[ \w]*[({]\s*\w+\[1\]"#;
        let is_reversed = self.matches(source, writes_first);
        for processes in stated
            .processes
            .map_or(1..=MAX_PROCESSES_TRIED, |count| count..=count)
        {
            for fifo_arguments in stated
                .fifo_arguments
                .map_or(vec![likely, !likely], |stated| vec![stated])
            {
                self.wirings.push(Wiring {
                    processes,
                    fifo_arguments,
                    fifos_reversed: fifo_arguments && is_reversed,
                });
            }
        }
        self.wirings
            .sort_by_key(|wiring| wiring.fifo_arguments != likely);
        self.file.interactor = Some(InteractorTable::new(
            self.copy_helper(source)?,
            protocol::cms::PROTOCOL,
        ));
        self.wire(self.wirings[0]);
        Ok(())
    }

    fn wire(&mut self, wiring: Wiring) {
        if let Some(table) = &mut self.file.interactor {
            table.processes = Some(wiring.processes).filter(|&count| count != 1);
            (table.fifo_arguments, table.fifos_reversed) =
                (wiring.fifo_arguments, wiring.fifos_reversed);
        }
    }
}

fn in_words(wiring: Wiring) -> String {
    let way = if wiring.fifo_arguments {
        "FIFOs given as arguments"
    } else {
        "standard input and output"
    };
    format!(
        "`processes` is {}, and a solution talks over {way}",
        wiring.processes
    )
}

pub fn wiring(draft: &mut Draft) -> Result<()> {
    let wirings = std::mem::take(&mut draft.wirings);
    if wirings.len() < 2 {
        return Ok(());
    }
    let unsaid = "The package does not say in full how its manager is joined to a solution";
    let solution = draft.right_solutions().into_iter().next();
    // Answers that are still to be made cannot judge a run.
    let can_tell = !draft.makes_answers || draft.file.checker.program.is_none();
    if let Some(path) = solution.filter(|_| can_tell) {
        for &wiring in &wirings {
            draft.wire(wiring);
            let trial = trial::grade(draft, &path, 1, Some(WIRING_TIME))?;
            if trial.verdict.is_accepted() {
                draft.guess(format!(
                    "{unsaid}. With {path} it works where {}.",
                    in_words(wiring)
                ));
                return Ok(());
            } else if trial.verdict == Verdict::Ce {
                break;
            }
        }
    }
    draft.wire(wirings[0]);
    let guess = format!(
        "{unsaid}, and no solution settles it. Here {}.",
        in_words(wirings[0])
    );
    // A stub's source shows how it talks.
    let has_stub = draft
        .file
        .language
        .values()
        .any(|language| !language.grader.is_empty());
    if can_tell || !has_stub {
        draft.weighty_guess(guess)
    } else {
        draft.guess(guess)
    }
    Ok(())
}

/// A `build` or `run` script may need a tool that is not here, and its sources none.
pub fn scripts(draft: &mut Draft) -> Result<()> {
    fn program<'d>(draft: &'d mut Draft) -> Option<&'d mut String> {
        let interactor = draft
            .file
            .interactor
            .as_mut()
            .map(|table| &mut table.program);
        interactor.or(draft.file.checker.program.as_mut())
    }
    let script = program(draft)
        .cloned()
        .filter(|path| SCRIPTS.contains(&file_name(path)));
    let script = script.filter(|script| draft.can_build(parent(script)));
    let Some((script, solution)) = script.zip(draft.right_solutions().into_iter().next()) else {
        return Ok(());
    };
    let works_as = |draft: &mut Draft, path: &str| -> Result<bool> {
        program(draft)
            .into_iter()
            .for_each(|program| *program = path.into());
        Ok(trial::grade(draft, &solution, 1, None)?.verdict != Verdict::Je)
    };
    if !works_as(draft, &script)? {
        if works_as(draft, parent(&script))? {
            draft.weighty_guess(format!(
                "{script} fails here, so its folder is built from its sources, with no script."
            ));
        } else {
            works_as(draft, &script)?;
        }
    }
    Ok(())
}

/// Finds the convention in which a checker accepts the answers and rejects nonsense.
pub fn checker(draft: &mut Draft) -> Result<()> {
    let Some(source) = draft.unknown_checker.take() else {
        return Ok(());
    };
    let program = draft.copy_helper(&source)?;
    draft.file.checker = CheckerTable {
        program: Some(program),
        protocol: Some(protocol::cms::PROTOCOL),
        ..CheckerTable::default()
    };
    let (problem, host) = draft.open_for_running()?;
    let open = OpenProblem::new(&problem, &host)?;
    let found = open
        .detect_protocol(&trial::smallest(&problem, 1)?)
        .split_fault()?;
    if let Ok(Ok(protocol)) = found {
        draft.file.checker.protocol = Some(protocol);
        draft.guess(settled(&source, protocol));
        return Ok(());
    }
    draft.file.checker = CheckerTable::default();
    draft.caveat(format!(
        "{source} looks like a checker, but does not work here in any convention that judge \
         knows. Outputs are compared with the answers, so other right outputs get WA."
    ));
    Ok(())
}

fn settled(source: &str, protocol: Protocol) -> String {
    format!(
        "{source} is the checker, with protocol \"{}\": called so, it accepts answers and rejects \
         nonsense.",
        protocol.name
    )
}
