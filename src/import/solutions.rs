//! Copying and ranking the jury's solutions, and copying the graders that they are built with.

use super::builder::ProblemBuilder;
use super::sources::{self, SOLUTIONS, copy_header, included_by, is_header};
use crate::archive::package::{file_name, joined, parent};
use crate::problem::file::SolutionTable;
use anyhow::Result;

/// Copies a solution to `solutions/NAME`, and returns that path unless it cannot be run.
pub fn copy_solution(
    builder: &mut ProblemBuilder,
    from: &str,
    name: &str,
    expected: SolutionTable,
) -> Result<Option<String>> {
    let package = builder.package;
    if !package.has(from) && !package.has_folder(from) {
        let note = format!("The solution {from} is listed, but is not in the package.");
        builder.leave_out(note);
        return Ok(None);
    } else if package.has(from) && !package.is_readable(from) {
        // The note on broken links names it.
        return Ok(None);
    }
    let is_python_2 = sources::is_python_2(builder, from);
    // A grader for Python 3 could not call a solution for Python 2.
    let has_python_grader = builder.file.language.contains_key("python");
    let can_run = !is_python_2 || builder.context.has_python_2() && !has_python_grader;
    if !builder.can_build(from) || !can_run {
        skip_solution(builder, from);
        return Ok(None);
    }
    let mut path = format!("{SOLUTIONS}{name}");
    if is_python_2 {
        path = sources::as_python_2(&path);
    }
    sources::copy_program(builder, from, &path)?;
    if builder.file.output_only {
        builder.leave_out("The solutions are programs, which an output-only task does not grade.");
    } else {
        builder.file.solution.push(SolutionTable {
            path: path.clone(),
            ..expected
        });
    }
    Ok(Some(path))
}

/// Notes that a solution is in a language that judge cannot build.
pub fn skip_solution(builder: &mut ProblemBuilder, name: &str) {
    for file in builder.package.below(name).chain([name]) {
        builder.package.mark_used(file);
    }
    builder.notes.skipped_solutions.push(name.to_owned());
}

/// Whether a copied solution, or a file of one that is a folder, is in one of `languages`.
pub(super) fn is_in(builder: &ProblemBuilder, solution: &str, languages: &[&str]) -> bool {
    let entries = builder.walker.try_list(&builder.folder.join(solution));
    let files = entries.iter().filter_map(|path| path.to_str());
    let mut ids = files.chain([solution]).map(|it| builder.language_of(it));
    ids.any(|id| id.is_some_and(|id| languages.contains(&id)))
}

/// Whether a copied solution is in a fast language.
pub fn is_fast(builder: &ProblemBuilder, solution: &str) -> bool {
    is_in(builder, solution, &["cpp", "c", "rust"])
}

/// Returns the solutions that should pass every subtask. Fast languages come first, and within
/// each kind the model does.
pub(super) fn full_solutions(builder: &ProblemBuilder) -> Vec<String> {
    let (all, model) = (builder.file.solution.iter(), builder.file.model.as_ref());
    let full = all.filter(|expected| builder.is_full(expected));
    let mut paths = Vec::from_iter(full.map(|expected| expected.path.clone()));
    paths.sort_by_key(|path| (!is_fast(builder, path), model != Some(path)));
    paths
}

/// Copies graders, each for its own language. Those in C and C++ also get `headers`.
pub fn copy_graders(builder: &mut ProblemBuilder, files: &[&str], headers: &[&str]) -> Result<()> {
    let package = builder.package;
    for source in files {
        let Some(id) = builder.language_of(source) else {
            package.mark_used(source);
            let note = format!("The grader {source} is in a language that judge cannot build.");
            builder.leave_out(note);
            continue;
        };
        add_to_grader(builder, id, source)?;
        for name in headers {
            let is_needed =
                package.is_readable(name) || builder.mentions(source, &[file_name(name)]);
            if is_needed && (id == "c" || id == "cpp") {
                add_to_grader(builder, id, name)?;
            }
        }
        // A grader may also include a file from the top of the package.
        for name in included_by(builder, source) {
            let is_beside = joined(parent(source), &name).is_some_and(|own| package.has(&own));
            if !is_beside && package.is_readable(&name) {
                add_to_grader(builder, id, &name)?;
            }
        }
    }
    Ok(())
}

/// Copies a file, and lists it in the `grader` of `language`.
pub fn add_to_grader(builder: &mut ProblemBuilder, language: &str, name: &str) -> Result<()> {
    match is_header(name) {
        true => copy_header(builder, name, name)?,
        false => builder.copy_source(name, name)?,
    }
    let grader = &mut builder.language(language).grader;
    if !grader.iter().any(|known| known == name) {
        grader.push(name.into());
    }
    Ok(())
}
