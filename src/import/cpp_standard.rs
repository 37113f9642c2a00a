//! Finding a C++ standard under which the programs of an older contest still compile.

use super::builder::ProblemBuilder;
use super::solutions::is_in;
use crate::compile::{CompileError, Target, slowest_first};
use crate::fault::SplitFault;
use anyhow::Result;

const OLDER: [&str; 3] = ["-std=gnu++17", "-std=gnu++14", "-std=gnu++98"];

/// Sets `jury_flags` to the newest standard under which the programs compile, unless the default
/// one does. Paths are in the problem's folder.
pub fn choose(
    builder: &mut ProblemBuilder,
    helpers: &[String],
    solutions: &[String],
) -> Result<()> {
    let helpers = helpers.iter().chain(builder.file.helper_programs.values());
    let helpers = Vec::from_iter(helpers.cloned());
    let mut solutions = solutions.to_vec();
    solutions.retain(|path| is_in(builder, path, &["cpp"]));
    let Some(failing) = first_failing(builder, &helpers, &solutions)? else {
        return Ok(());
    };
    let had_table = builder.file.language.contains_key("cpp");
    let before = builder.language("cpp").jury_flags.clone();
    for flag in OLDER {
        builder.language("cpp").jury_flags = vec![flag.into()];
        if first_failing(builder, &helpers, &solutions)?.is_none() {
            builder.guess(format!(
                "The jury's C++ programs are built with {flag}, since {failing} needs that."
            ));
            return Ok(());
        }
    }
    builder.language("cpp").jury_flags = before;
    if !had_table {
        builder.file.language.remove("cpp");
    }
    Ok(())
}

/// Builds the programs that are in C++, and returns the first that does not compile.
fn first_failing(
    builder: &mut ProblemBuilder,
    helpers: &[String],
    solutions: &[String],
) -> Result<Option<String>> {
    builder.with_problem(|open| {
        let (problem, programs) = (open.problem(), open.programs());
        let in_folder = |name: &String| problem.folder.join(name);
        let mut helper_paths = Vec::from_iter(helpers.iter().map(in_folder));
        // Validators have no say in the standard. They are here to compile in parallel.
        helper_paths.extend(problem.validators.iter().map(|it| it.path.clone()));
        let solution_paths = Vec::from_iter(solutions.iter().map(in_folder));
        let mut targets = Vec::from_iter(helper_paths.iter().map(|path| Target::helper(path)));
        targets.extend(solution_paths.iter().map(|path| Target::solution(path)));
        slowest_first(&mut targets);
        let failing = open.host().workers.map(&targets, |target| {
            let plan = programs.plan(target).ok_unless_fault()?;
            let fails = plan.is_some_and(|plan| plan.language.id == "cpp")
                && (programs.build(target).split_fault()?).is_err_and(|it| it.is::<CompileError>());
            Ok(fails.then_some(target.path))
        })?;
        let fails = |name: &&String| failing.contains(&Some(&in_folder(name)));
        Ok(helpers.iter().chain(solutions).find(fails).cloned())
    })
}
