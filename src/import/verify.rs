//! The step after reading: running the jury's programs to complete the problem, and to try it.
//!
//! What is stored must not depend on what this machine lacks. So each step here concludes something
//! from a failure only after `split_fault`, and a machine fault ends the import.

use super::builder::ProblemBuilder;
use super::solutions::full_solutions;
use super::trial::{self, Scope, Trial};
use super::{cpp_standard, detect, limits, recipes};
use crate::compile::{SCRIPTS, Target};
use crate::fault::{Cause, SplitFault};
use crate::grade::OpenProblem;
use crate::progress::Event;
use crate::sandbox::Ending;
use crate::scoring::Verdict;
use crate::testset::Selection;
use crate::text::name_of;
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;
use std::path::Path;

/// How many of each subtask's smallest tests are tried.
const TESTS_TRIED: usize = 2;
/// How many full solutions are tried. One may not compile, or not reach the best score.
const SOLUTIONS_TRIED: usize = 3;
/// A shell's exit code for "command not found".
const NOT_FOUND: Ending = Ending::Exited(127);

/// Completes the problem that a format has read, and returns its trial if it has a full solution.
pub fn verify(builder: &mut ProblemBuilder) -> Result<Option<Trial>> {
    limits::find_memory_limit(builder);
    let file = &builder.file;
    let mut helpers = Vec::from_iter(file.interactor.iter().map(|it| it.program.clone()));
    helpers.extend(file.checker.program.clone());
    helpers.extend(file.generators.values().cloned());
    let first = full_solutions(builder).into_iter().take(1);
    let solutions = Vec::from_iter(BTreeSet::from_iter(first.chain(file.model.clone())));
    let unrunnable = check_compilers(builder, &helpers)?;
    cpp_standard::choose(builder, &helpers, &solutions)?;
    if builder.pending.makes_answers {
        recipes::make_answers(builder)?;
    }
    try_validators(builder)?;
    detect::script(builder)?;
    detect::checker_protocol(builder)?;
    detect::wiring(builder)?;
    limits::find_time_limit(builder)?;
    try_solutions(builder, &unrunnable)
}

/// Fails if this machine lacks the compiler for a helper or for the model.
///
/// Returns the other solutions whose compiler it lacks, and warns of each. They are stored all the
/// same, and a later step fails if it needs one.
fn check_compilers(builder: &mut ProblemBuilder, helpers: &[String]) -> Result<Vec<String>> {
    let file = &builder.file;
    let others = file.helper_programs.values().chain(&file.group_grader);
    let helpers = helpers.iter().chain(&file.checker.also).chain(others);
    let mut helpers = Vec::from_iter(helpers.map(|name| builder.folder.join(name)));
    let solutions = Vec::from_iter(file.solution.iter().map(|it| it.path.clone()));
    builder.with_problem(|open| {
        let problem = open.problem();
        let plan = |target: &Target| open.programs().plan(target).split_fault();
        let failed = |path: &Path| format!("cannot run {}", path.display());
        helpers.extend(problem.validators.iter().map(|it| it.path.clone()));
        for path in &helpers {
            check_helper(open, path).with_context(|| failed(path))?;
        }
        if let Some(model) = &problem.model {
            drop(plan(&Target::solution(model)).with_context(|| failed(model))?);
        }
        let mut unrunnable = Vec::new();
        for name in solutions {
            match plan(&Target::solution(&problem.folder.join(&name))) {
                Ok(_) => {}
                Err(fault) if Cause::of(&fault) != Some(Cause::Toolchain) => return Err(fault),
                Err(fault) => {
                    let warning = format!("the jury's {name} cannot be run here: {fault:#}");
                    open.host().workers.tell(Event::Warning(&warning));
                    unrunnable.push(name);
                }
            }
        }
        Ok(unrunnable)
    })
}

/// Fails if a helper's compiler is missing, or a command that its script calls.
fn check_helper(open: &OpenProblem, path: &Path) -> Result<()> {
    let programs = open.programs();
    programs.plan(&Target::helper(path)).ok_unless_fault()?;
    if SCRIPTS.contains(&name_of(path).as_str()) {
        let limits = open.problem().helper_limits(1, 1 << 20);
        let ran = programs.run_helper(path, &[], &[], None, limits, None);
        if let Some(ran) = ran.ok_unless_fault()?
            && ran.outcome.ending == NOT_FOUND
        {
            // A file that the package itself lacks is no fault of the machine.
            let (failure, cache) = (ran.failure(), open.host().store.root().to_string_lossy());
            let stderr = String::from_utf8_lossy(&ran.outcome.stderr);
            let missing = stderr.rsplit(": ").nth(1).unwrap_or_default();
            if !missing.contains("./") && !missing.contains(&*cache) {
                bail!(Cause::Toolchain.fault(format!("it {failure}; install what it calls")));
            }
        }
    }
    Ok(())
}

/// Leaves the validators out if they fail on the package's own tests, as they would stop all
/// grading.
fn try_validators(builder: &mut ProblemBuilder) -> Result<()> {
    if builder.file.validator.is_none() {
        return Ok(());
    }
    let is_generated = builder.pending.is_generated;
    let collect_tests = |open: &OpenProblem| match is_generated {
        true => open.tests(&trial::smallest(open.problem(), TESTS_TRIED)?),
        false => open.tests(&Selection::default()),
    };
    let Err(error) = builder.with_problem(collect_tests).split_fault()? else {
        return Ok(());
    };
    builder.file.validator = None;
    builder.file.sample_validator_args.clear();
    for subtask in &mut builder.file.subtask {
        subtask.validator_args.clear();
    }
    // If this fails too, the validators were not the cause.
    builder.with_problem(collect_tests)?;
    let cause = builder.error_line(&error);
    let note = format!("The validators are not used, because they fail here: {cause}");
    builder.leave_out(note);
    Ok(())
}

/// Returns the trial of the first full solution that earns full marks. If none does, it returns
/// the first trial, and adds a caveat.
fn try_solutions(builder: &mut ProblemBuilder, unrunnable: &[String]) -> Result<Option<Trial>> {
    let (mut paths, mut first) = (full_solutions(builder), None);
    paths.truncate(SOLUTIONS_TRIED);
    // Once any of them passes, the others make no difference to what is stored.
    paths.sort_by_key(|path| unrunnable.contains(path));
    for path in &paths {
        let trial = trial::grade(builder, path, Scope::EachSubtask(TESTS_TRIED))?;
        if trial.full_marks {
            return Ok(Some(trial));
        }
        first.get_or_insert(trial);
    }
    // A TLE gets no caveat, as the reports that it touches point out a slow machine themselves.
    if let Some(trial) = first.as_ref().filter(|trial| trial.verdict != Verdict::Tle) {
        builder.file.caveats.push(trial.message.clone());
    }
    Ok(first)
}
