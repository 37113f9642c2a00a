//! Building all programs of a search side by side, before its time starts.

use super::choose_reference::is_same_file;
use super::cross_check::CrossCheck;
use crate::compile::{CompileError, Program, Target};
use crate::fault::{Cause, SplitFault};
use crate::grade::{BuiltSolution, OpenProblem};
use crate::problem::AnswerKind;
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::testset::Test;
use crate::text::shown;
use anyhow::{Result, bail};
use std::path::Path;

/// At most this many of the jury's other solutions must agree with the reference.
const MAX_SECOND_OPINIONS: usize = 2;

/// The built solutions of a search.
pub struct Binaries {
    pub solution: BuiltSolution,
    pub(super) reference: Option<Program>,
    /// Whether the reference is the user's own. It may then be a brute force, or wrong.
    pub(super) is_users_reference: bool,
    pub(super) cross_checks: Vec<CrossCheck>,
}

impl Binaries {
    /// Marks the tests with an empty answer as unanswered, if the reference fails the first of them.
    ///
    /// With an interactor, a checker and no model, a test that lacks an answer gets an empty one.
    /// That is right only if the checker never reads it.
    pub fn distrust_empty_answers(&self, open: &OpenProblem, tests: &mut [Test]) -> Result<()> {
        let problem = open.problem();
        let is_empty = |test: &Test| test.answer.size == 0;
        if problem.answer_kind() == AnswerKind::InteractorOutput
            && problem.model.is_none()
            && let (Some(reference), Some(first)) =
                (&self.reference, tests.iter().find(|it| is_empty(it)))
            && open
                .runner()
                .judge_program(reference, first.case(), None)?
                .result
                .verdict
                != Verdict::Ac
        {
            tests
                .iter_mut()
                .for_each(|test| test.is_answered &= !is_empty(test));
        }
        Ok(())
    }

    /// Builds the solution, the reference, its cross-checks and the helpers that `tests` use.
    pub fn build(
        open: &OpenProblem,
        solution: &Path,
        reference: Option<&Path>,
        is_users_reference: bool,
        tests: &[Test],
    ) -> Result<Binaries> {
        let (problem, workers) = (open.problem(), &open.host().workers);
        let mut targets = vec![Target::solution(solution)];
        targets.extend(reference.map(Target::solution));
        let required = targets.len();
        if let Some(path) = reference {
            if is_users_reference || !open.validation()?.can_tell() {
                targets.push(Target {
                    debug: true,
                    ..Target::solution(path)
                });
            }
            let jury = problem.model.iter().chain(problem.full_solutions());
            let mut others = Vec::from_iter(jury.filter(|other| {
                let is_other = !is_same_file(other, solution) && !is_same_file(other, path);
                problem.input.is_none() && is_other && other.exists()
            }));
            // Solutions in the reference's language are the likeliest to build here, and to be fast.
            others.sort_by_key(|other| other.extension() != path.extension());
            others.truncate(MAX_SECOND_OPINIONS);
            targets.extend(others.into_iter().map(|other| Target::solution(other)));
        }
        let built = workers.map(&targets, |target| Ok(open.programs().build(target)))?;
        let (mut programs, mut cross_checks) = (Vec::new(), Vec::new());
        for (index, (target, built)) in targets.iter().zip(built).enumerate() {
            let name = shown(target.path);
            match built {
                Ok(program) if index < required => programs.push(program),
                Ok(program) => cross_checks.push(CrossCheck::new(name, program)),
                // A cross-check is optional: nobody needs a compiler for each language of the jury.
                Err(error)
                    if index >= required
                        && matches!(Cause::of(&error), None | Some(Cause::Toolchain)) =>
                {
                    let how = if target.debug {
                        " with debug checks"
                    } else {
                        ""
                    };
                    let note =
                        format!("{name} cannot be built{how} here, so that check is left out");
                    workers.tell(Event::Note(&note));
                }
                Err(error) if error.is::<CompileError>() => bail!("cannot build {name}:\n{error}"),
                Err(error) => return Err(error),
            }
        }
        build_helpers(open, tests)?;
        Ok(Binaries {
            solution: programs.remove(0).into(),
            reference: programs.pop(),
            is_users_reference,
            cross_checks,
        })
    }
}

/// Builds validators, checkers and generators. A compile error is reported on first use.
fn build_helpers(open: &OpenProblem, tests: &[Test]) -> Result<()> {
    let problem = open.problem();
    let helpers = problem.validators.iter().chain(problem.judging_helpers());
    let mut paths = Vec::from_iter(helpers.map(|helper| &helper.path));
    let lines = tests.iter().filter_map(Test::generated);
    paths.extend(lines.map(|(_, call)| &call.program));
    paths.sort();
    paths.dedup();
    let build = |path: &&_| open.programs().helper(Path::new(path)).ok_unless_fault();
    open.host().workers.map(&paths, build).map(drop)
}
