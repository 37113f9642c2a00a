//! Choosing which of the jury's solutions answers new inputs.

use super::cross_check::quick_tests;
use crate::compile::Target;
use crate::fault::{Cause, SplitFault};
use crate::grade::TestResult;
use crate::grade::{BuiltSolution, OpenProblem};
use crate::scoring::Verdict;
use crate::store::Digest;
use crate::testset::Test;
use anyhow::Result;
use std::path::Path;
use std::sync::OnceLock;

const MAX_CANDIDATES: usize = 5;

/// Returns the model, or else the first full solution but `except` that passes the small tests.
///
/// Packages file solutions as accepted that solve one subtask only, and an import may have made
/// such a solution the model.
pub fn choose_reference<'a>(
    open: &OpenProblem<'a>,
    except: Option<&Path>,
    tests: &[Test],
) -> Result<Option<&'a Path>> {
    let problem = open.problem();
    let is_excepted = |path: &Path| except.is_some_and(|except| is_same_file(path, except));
    let full = problem.full_solutions();
    let others = full.filter(|path| path.exists() && !is_excepted(path));
    let candidates = Vec::from_iter(problem.model.iter().chain(others).take(MAX_CANDIDATES));
    if candidates.len() > 1 && problem.official_tests {
        for path in &candidates {
            if passes_all(open, path, &quick_tests(tests))? {
                return Ok(Some(path));
            }
        }
    }
    Ok(candidates.first().map(|path| path.as_path()))
}

/// Whether a solution builds and passes `tests`. The result is cached.
fn passes_all(open: &OpenProblem, path: &Path, tests: &[&Test]) -> Result<bool> {
    let built = open.programs().build(&Target::solution(path));
    // Another candidate may have its compiler. If none has, the first is chosen, and fails.
    if built.as_ref().err().and_then(Cause::of) == Some(Cause::Toolchain) {
        return Ok(false);
    }
    let Some(program) = built.ok_unless_fault()? else {
        return Ok(false);
    };
    let (runner, host) = (open.runner(), open.host());
    let content =
        |test: &&Test| Digest::of(&(test.input.digest, test.answer.digest, &test.checker_args));
    let contents = Vec::from_iter(tests.iter().map(content));
    let table = host.store.table(&("sound", runner.identity, contents));
    let key = Digest::of(&(program.plan.identity, runner.time_limit(&program)));
    if let Some(known) = table.get(key) {
        return Ok(known);
    }
    let (solution, failure) = (BuiltSolution::from(program), OnceLock::new());
    host.workers.map(tests, |test| {
        if failure.get().is_none()
            && let result = runner.judge(&solution, test.case(), None)?.result
            && result.verdict != Verdict::Ac
        {
            failure.get_or_init(|| result);
        }
        Ok(())
    })?;
    // A TLE may come from a busy machine, and a JE says nothing about the solution.
    let is_certain = |result: &TestResult| {
        !result.was_disturbed
            && !matches!(result.verdict, Verdict::Tle | Verdict::Je | Verdict::Skip)
    };
    if failure.get().is_none_or(is_certain) {
        table.put(key, &failure.get().is_none());
    }
    Ok(failure.get().is_none())
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
