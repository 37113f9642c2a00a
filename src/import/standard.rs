//! Finding a C++ standard under which the programs of an older contest still compile.

use super::Draft;
use crate::compile::{CompileError, Target, slowest_first};
use crate::problem::Programs;
use anyhow::Result;
use std::path::PathBuf;

const OLDER: [&str; 3] = ["-std=gnu++17", "-std=gnu++14", "-std=gnu++98"];

/// Builds the programs, and returns the first in C++ that does not compile.
fn first_refused(
    draft: &mut Draft,
    helpers: &[String],
    solutions: &[String],
) -> Result<Option<String>> {
    let (problem, host) = draft.open_for_running()?;
    let programs = Programs::new(&problem, &host, None)?;
    let own = helpers.iter().chain(draft.file.helper_programs.values());
    let names = Vec::from_iter(own.chain(solutions));
    let paths: Vec<PathBuf> = names.iter().map(|name| problem.folder.join(name)).collect();
    let (own, solutions) = paths.split_at(paths.len() - solutions.len());
    // The validators decide no standard, but are built beside the rest.
    let validators = problem.validators.iter().map(|validator| &validator.path);
    let own = own
        .iter()
        .chain(validators)
        .map(|path| Target::helper(path));
    let mut targets =
        Vec::from_iter(own.chain(solutions.iter().map(|path| Target::solution(path))));
    slowest_first(&mut targets);
    let refused = host.workers.map(&targets, |target| {
        let built = programs
            .plan(target)
            .ok()
            .filter(|plan| plan.language.id == "cpp")
            .map(|_| programs.build(target));
        let is_refused = matches!(built, Some(Err(error)) if error.is::<CompileError>());
        programs
            .check_interrupt()
            .map(|()| is_refused.then_some(target.path))
    })?;
    let mut all = names.into_iter().zip(&paths);
    Ok(all
        .find(|(_, path)| refused.contains(&Some(path)))
        .map(|(name, _)| name.clone()))
}

/// Paths are in the problem's folder.
pub fn settle(draft: &mut Draft, helpers: &[String], solutions: &[String]) -> Result<()> {
    let Some(refused) = first_refused(draft, helpers, solutions)? else {
        return Ok(());
    };
    let had_table = draft.file.language.contains_key("cpp");
    let set = |draft: &mut Draft, flags| {
        std::mem::replace(
            &mut draft
                .file
                .language
                .entry("cpp".into())
                .or_default()
                .jury_flags,
            flags,
        )
    };
    let before = set(draft, Vec::new());
    for flag in OLDER {
        set(draft, vec![flag.into()]);
        if first_refused(draft, helpers, solutions)?.is_none() {
            draft.guess(format!(
                "The jury's C++ programs are built with {flag}, since {refused} needs that."
            ));
            return Ok(());
        }
    }
    set(draft, before);
    draft.file.language.retain(|id, _| had_table || id != "cpp");
    Ok(())
}
