//! Copying a package's checkers, interactors and generators, under names that say how they are run.

use super::builder::ProblemBuilder;
use super::sources::{as_python_2, copy_program, is_python_2, needs_python_2};
use crate::archive::package::{parent, stem};
use crate::compile::SCRIPTS;
use crate::protocol::Protocol;
use anyhow::{Result, bail};

/// A `build` script with this line is ignored, and its folder is built from its sources.
pub const ONLY_COMPILES: &str = "# This only compiles the sources beside it.";

/// Returns the `run` or `build` script of a helper that is a folder.
fn script_of(builder: &ProblemBuilder, folder: &str) -> Option<String> {
    let (package, build) = (builder.package, format!("{folder}/build"));
    if package.has(&build) && builder.mentions(&build, &[ONLY_COMPILES]) {
        return None;
    }
    let scripts = SCRIPTS.map(|script| format!("{folder}/{script}"));
    scripts.into_iter().find(|name| package.has(name))
}

/// Whether a helper is in a language that judge knows, or has a script.
pub fn can_run(builder: &ProblemBuilder, name: &str) -> bool {
    builder.can_build(name) || script_of(builder, name).is_some()
}

/// Copies a helper to the place that it has in the package, and returns the path to run it by.
pub fn copy_helper(builder: &mut ProblemBuilder, name: &str) -> Result<String> {
    copy_with_modules(builder, name)?;
    if !is_python_2(builder, name) {
        return Ok(script_of(builder, name).unwrap_or(name.into()));
    } else if builder.context.has_python_2() {
        builder.copy_source(name, &as_python_2(name))?;
        return Ok(as_python_2(name));
    } else if needs_python_2(builder, name) {
        bail!("{name} is written for Python 2; install that as `python2`");
    }
    builder.risky_guess(format!(
        "{name} is written for Python 2, and runs here under Python 3, where its random numbers \
         and divisions differ. Install `python2`, and import again."
    ));
    Ok(name.into())
}

/// Copies a helper, and makes it the problem's checker.
pub fn copy_checker(builder: &mut ProblemBuilder, name: &str, protocol: Protocol) -> Result<()> {
    builder.file.checker.program = Some(copy_helper(builder, name)?);
    builder.file.checker.protocol = Some(protocol);
    Ok(())
}

/// Copies a validator. It changes no score, so it does without its scripts or Python 2 if it can.
pub(super) fn copy_validator(builder: &mut ProblemBuilder, name: &str) -> Result<String> {
    if builder.can_build(name) && !needs_python_2(builder, name) {
        copy_with_modules(builder, name).map(|()| name.into())
    } else {
        copy_helper(builder, name)
    }
}

/// Copies a program. A Python program gets the modules beside it too.
fn copy_with_modules(builder: &mut ProblemBuilder, name: &str) -> Result<()> {
    let package = builder.package;
    copy_program(builder, name, name)?;
    if !can_run(builder, name) {
        bail!(
            "the package's {name} is in a language that judge cannot build; add the language, or \
             rewrite it"
        );
    }
    let siblings = package.files_in(parent(name)).into_iter();
    for module in siblings.filter(|other| name.ends_with(".py") && other.ends_with(".py")) {
        // A broken link is an error only if the program imports it.
        let [import, from] = ["import", "from"].map(|word| format!("{word} {}", stem(module)));
        if package.is_readable(module) || builder.mentions(name, &[&import, &from]) {
            builder.copy_source(module, module)?;
        }
    }
    Ok(())
}
