//! Choosing which of the jury's solutions answers new inputs.

use super::check_reference;
use crate::compile::Target;
use crate::grade::{BuiltSolution, TestRunner};
use crate::host::Host;
use crate::problem::{Problem, Programs};

use crate::testset::Test;
use anyhow::Result;
use std::path::Path;

const MAX_CANDIDATES: usize = 5;

/// The model, or else the first other full solution that passes the small tests. Packages file
/// solutions as accepted that are for one subtask only, and an import may have made one the model.
pub fn choose<'a>(
    problem: &'a Problem,
    programs: &Programs,
    host: &Host,
    solution: &Path,
    tests: &[Test],
) -> Result<Option<&'a Path>> {
    let is_other = |path: &&Path| {
        path.canonicalize()
            .is_ok_and(|path| solution.canonicalize().ok() != Some(path))
    };
    let others = problem
        .full_solutions()
        .map(|path| path.as_path())
        .filter(is_other);
    let candidates: Vec<&Path> = problem
        .model
        .as_deref()
        .into_iter()
        .chain(others)
        .take(MAX_CANDIDATES)
        .collect();
    if candidates.len() < 2 || !problem.official_tests {
        return Ok(candidates.first().copied());
    }
    let runner = TestRunner::new(problem, programs, &host.sandbox);
    let tests: Vec<&Test> = check_reference::modest(tests).collect();
    let contents: Vec<_> = tests
        .iter()
        .map(|test| (test.input.digest, test.answer.digest, &test.checker_args))
        .collect();
    let table = host.store.table(&("sound", runner.identity, contents));
    for &path in &candidates {
        let Ok(program) = programs.build(&Target::solution(path)) else {
            continue;
        };
        let key = program.plan.identity;
        let program = BuiltSolution::from(program);
        let passes_all = || {
            let verdicts = host.workers.map(&tests, |test| {
                Ok(runner.judge(&program, test.case(), None)?.result.verdict)
            })?;
            Ok(!verdicts.iter().any(|verdict| verdict.is_failure()))
        };
        if table.get_or(key, passes_all)? {
            return Ok(Some(path));
        }
    }
    programs.check_interrupt()?;
    Ok(candidates.first().copied())
}
