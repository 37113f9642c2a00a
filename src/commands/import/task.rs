//! Making a problem of one task: its format reads it, `verify` runs it, and the result is saved.

use super::Source;
use super::find_tasks::Task;
use super::imported::{Imported, kind_of, subtasks_of};
use crate::archive::package::Package;
use crate::archive::walk::Walker;
use crate::formats::{self, Format};
use crate::import::{ImportContext, ProblemBuilder, staging, verify};
use crate::problem::{self, statements};
use crate::scoring::rounded;
use crate::text::{clipped, file_name, listed, shown};
use anyhow::{Context, Result, bail};

/// Makes a problem of `task` in the staging folder. Messages call the task `label`.
pub fn stage(
    context: &ImportContext,
    source: &Source,
    task: &Task,
    label: &str,
) -> Result<Imported> {
    let (request, format) = (context.request, task.format);
    // A name that is known already is checked before any slow work.
    if request.name.is_some() || !task.is_alone {
        context
            .staging
            .destination(&task.problem_name(request.name, None))?;
    }
    let mut package = source.whole.part(&task.folder);
    let bounds = &request.bounds;
    bounds.check_size(package.bytes(), request.package)?;
    if format.id == formats::BARE.id && package.has(problem::FILE_NAME) {
        bail!("{label} is a problem already; copy it into problems/, or name it with --problem");
    }
    let failed = || format!("cannot import {label} as {}", format.in_words);

    let read = read(context, &source.walker, &mut package, format);
    let mut builder = source.walker.fault.check().and(read).with_context(failed)?;
    let name = task.problem_name(request.name, builder.name.as_deref());
    let destination = context.staging.destination(&name)?;
    builder.file.title.get_or_insert(name.clone());
    // This finds a subtask with no tests, before anything is run.
    let checked = builder.save("").and_then(|problem| subtasks_of(&problem));
    checked.with_context(failed)?;

    let trial = verify(&mut builder);
    let trial = source
        .walker
        .fault
        .check()
        .and(trial)
        .with_context(failed)?;

    let solutions = builder.file.solution.len();
    let problem = save(&mut builder, format)?;
    let (tests, subtasks) = subtasks_of(&problem)?;
    context.staging.finish(&name)?;
    Ok(Imported {
        problem: name,
        path: shown(&destination),
        package_format: format.id,
        kind: kind_of(&problem.task),
        time_limit_ms: problem.time_limit.as_millis() as u64,
        memory_limit_kib: problem.memory_limit >> 10,
        max_score: Some(problem.max_score).filter(|max| max.is_finite()),
        title: problem.title,
        tests,
        subtasks,
        solutions,
        guesses: builder.notes.guesses,
        left_out: builder.notes.left_out,
        caveats: builder.file.caveats,
        trial,
        not_copied: builder.package.unused(""),
    })
}

/// Has `format` read the package into a new builder.
fn read<'a>(
    context: &'a ImportContext,
    walker: &'a Walker,
    package: &'a mut Package,
    format: Format,
) -> Result<ProblemBuilder<'a>> {
    let mut scratch = ProblemBuilder::new(context, walker, package, staging::PREPARED)?;
    let added = (format.prepare)(&mut scratch)?;
    let (notes, pending, file) = (scratch.notes, scratch.pending, scratch.file);
    for (name, real) in added {
        package.add(name, real);
    }
    let mut builder = ProblemBuilder::new(context, walker, package, staging::PROBLEM)?;
    (builder.notes, builder.pending) = (notes, pending);
    (builder.file.caveats, builder.file.language) = (file.caveats, file.language);
    let read = (format.read)(&mut builder).and_then(|()| formats::sidecar::restore(&mut builder));
    // A broken link to a folder explains any error that came of missing its files.
    package.check_folders().and(read)?;
    copy_statements(&mut builder)?;
    let file = &mut builder.file;
    file.official_tests = true;
    if file.group.is_empty() {
        let total = file.subtask.iter().map(|subtask| subtask.points).sum();
        file.max_score = Some(rounded(total, 6)).filter(|&total| total != 100.0);
    }
    Ok(builder)
}

/// Copies the statements and their pictures, so that an export has them.
fn copy_statements(builder: &mut ProblemBuilder) -> Result<()> {
    let package = builder.package;
    let is_statement = |name: &&str| statements::recognised(file_name(name)).is_some();
    let folders = statements::FOLDERS_IN_PACKAGES.map(|folder| package.files_in(folder));
    let files = folders.iter().find(|files| files.iter().any(is_statement));
    for name in files.into_iter().flatten() {
        let copy = format!("{}/{}", statements::FOLDER, file_name(name));
        let is_wanted = is_statement(name) || statements::is_picture(name);
        if is_wanted && package.is_readable(name) && !builder.has_file(&copy) {
            builder.copy(name, &copy)?;
        }
    }
    Ok(())
}

/// Writes the final `problem.toml`, with the notes as comments at its top.
fn save(builder: &mut ProblemBuilder, format: Format) -> Result<problem::Problem> {
    // An entry that expects nothing would look like agreement with the jury. A folder keeps its
    // entry, without which it would not count as one program.
    let languages = &builder.context.languages;
    builder.file.solution.retain(|it| {
        let expects = it.passes.is_some() || it.score.is_some() || !it.fails_with.is_empty();
        expects || !languages.is_found(it.path.as_ref())
    });
    let skipped = listed(&builder.notes.skipped_solutions);
    if !skipped.is_empty() {
        let note = format!("Solutions in languages that judge cannot build: {skipped}.");
        builder.leave_out(note);
    }
    let links = clipped(listed(builder.package.unreadable()), 600);
    if !links.is_empty() {
        builder.leave_out(format!(
            "Links that are broken or lead outside, which grading does not need: {links}."
        ));
    }
    let (notes, mut heading) = (
        &builder.notes,
        format!("Imported from {}.", format.in_words),
    );
    heading.extend(notes.guesses.iter().map(|it| format!("\nGuessed: {it}")));
    heading.extend(notes.left_out.iter().map(|it| format!("\nLeft out: {it}")));
    builder.save(&heading)
}
