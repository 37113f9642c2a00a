//! Finding out how a package's checker or interactor is run, by trying each possibility.

use super::builder::{ProblemBuilder, Wiring};
use super::helpers::copy_checker;
use super::manager::set_wiring;
use super::solutions::full_solutions;
use super::trial::{self, Scope};
use crate::archive::package::{file_name, parent};
use crate::compile::SCRIPTS;
use crate::fault::{Cause, SplitFault};
use crate::grade::OpenProblem;
use crate::problem::file::{CheckerTable, ProblemFile};
use crate::protocol;
use crate::scoring::Verdict;
use crate::testset::Selection;
use anyhow::{Result, bail};

/// Returns the path of the interactor, or else of the checker.
fn judging_program(file: &mut ProblemFile) -> Option<&mut String> {
    let interactor = file.interactor.as_mut().map(|table| &mut table.program);
    interactor.or(file.checker.program.as_mut())
}

/// Builds a checker or an interactor from its sources, if that works and its script does not.
pub fn script(builder: &mut ProblemBuilder) -> Result<()> {
    let is_script = |path: &String| SCRIPTS.contains(&file_name(path));
    let script = judging_program(&mut builder.file).cloned();
    let script = script.filter(|path| is_script(path) && builder.can_build(parent(path)));
    let Some((script, solution)) = script.zip(full_solutions(builder).into_iter().next()) else {
        return Ok(());
    };
    // If neither works, the last round puts the script back.
    for path in [script.as_str(), parent(&script), &script] {
        if let Some(program) = judging_program(&mut builder.file) {
            *program = path.into();
        }
        if trial::grade(builder, &solution, Scope::EachSubtask(1))?.verdict == Verdict::Je {
            continue;
        } else if path != script {
            builder.risky_guess(format!(
                "{script} fails here, so its folder is built from its sources, with no script."
            ));
        }
        break;
    }
    Ok(())
}

/// Finds the protocol of a checker for which the package states none, as `judge run --checker`
/// does.
pub fn checker_protocol(builder: &mut ProblemBuilder) -> Result<()> {
    let Some(source) = builder.pending.unknown_checker.take() else {
        return Ok(());
    };
    // The problem needs some protocol to load. Which one makes no difference to the search.
    copy_checker(builder, &source, protocol::cms::PROTOCOL)?;
    let found = builder.with_problem(|open| open.detect_protocol(&Selection::default()));
    let found = found
        .split_fault()?
        .unwrap_or_else(|error| Err(builder.error_line(&error)));
    builder.file.checker.protocol = found.clone().ok().or(builder.file.checker.protocol);
    let reason = match (found, builder.with_problem(rejected_answer)?) {
        (Ok(protocol), None) => {
            builder.guess(format!(
                "{source} is the checker, with protocol \"{}\": called so, it accepts answers and \
                 rejects a wrong output.",
                protocol.name
            ));
            return Ok(());
        }
        (Ok(_), Some(test)) => format!("it does not accept the answer of test {test}"),
        (Err(reason), _) => reason,
    };
    builder.file.checker = CheckerTable::default();
    builder.caveat(format!(
        "{source} looks like a checker, but is not used: {reason}. Outputs are compared with the \
         answers, so other right outputs get WA."
    ));
    Ok(())
}

/// Tries the checker on each subtask's smallest test, and names one whose answer it rejects.
fn rejected_answer(open: &OpenProblem) -> Result<Option<String>> {
    let runner = open.runner();
    for test in open.tests(&trial::smallest(open.problem(), 1)?)?.tests {
        let result = runner.check(test.case(), &test.answer.open()?)?;
        if result.message.contains("No module named") {
            bail!(Cause::Toolchain.fault(format!(
                "{}\nInstall that module for this Python, and import again.",
                result.message
            )));
        } else if !result.verdict.is_accepted() {
            return Ok(Some(test.name));
        }
    }
    Ok(None)
}

fn in_words(wiring: Wiring) -> String {
    let way = match wiring.fifo_arguments {
        true => "FIFOs given as arguments",
        false => "standard input and output",
    };
    let count = wiring.processes;
    format!("`processes` is {count}, and a solution talks over {way}")
}

/// Picks the first of a manager's possible wirings with which a full solution passes.
pub fn wiring(builder: &mut ProblemBuilder) -> Result<()> {
    let wirings = std::mem::take(&mut builder.pending.wirings);
    if wirings.len() < 2 {
        return Ok(());
    }
    let unsaid = "The package does not say in full how its manager is joined to a solution";
    // Answers that the import made with an untried wiring cannot show which wiring is right.
    let can_tell = !builder.pending.makes_answers || builder.file.checker.program.is_none();
    if let Some(path) = full_solutions(builder).first().filter(|_| can_tell) {
        for &wiring in &wirings {
            set_wiring(builder, wiring);
            let verdict = trial::grade(builder, path, Scope::OneQuickTest)?.verdict;
            if verdict.is_accepted() {
                let wiring = in_words(wiring);
                builder.guess(format!("{unsaid}. With {path} it works where {wiring}."));
                return Ok(());
            } else if verdict == Verdict::Ce {
                break;
            }
        }
    }
    set_wiring(builder, wirings[0]);
    let wiring = in_words(wirings[0]);
    let guess = format!("{unsaid}, and no solution settles it. Here {wiring}.");
    // A stub's source shows how it talks, so a guess from one is safe unless a run contradicts it.
    let mut languages = builder.file.language.values();
    match can_tell || languages.all(|language| language.grader.is_empty()) {
        true => builder.risky_guess(guess),
        false => builder.guess(guess),
    }
    Ok(())
}
