//! `judge import`: turning another tool's package, or a whole contest's, into problems.
//!
//! All work is done in a hidden staging folder. The problems enter the workspace together at the
//! end, so a machine fault or an interrupt stores nothing.

mod find_tasks;
mod imported;
mod task;

pub use imported::{ContestTask, ImportStatus, Imported};

use crate::archive::package::{Package, stem};
use crate::archive::{self, Bounds, walk::Walker};
use crate::fault::{self, SplitFault};
use crate::formats;
use crate::import::{ImportContext, Request, staging};
use crate::problem::workspace::Workspace;
use crate::progress::Event;
use crate::text::{cannot_read, name_of, shown};
use anyhow::{Context, Error, Result};
use find_tasks::Task;
use std::path::Path;

const MAX_ERROR_LINES: usize = 16;

/// A folder that the user gave, or an unpacked zip, with the list of its files.
struct Source<'a> {
    walker: Walker<'a>,
    whole: Package,
}

pub fn import(workspace: &Workspace, request: &Request) -> Result<ImportStatus> {
    let context = &ImportContext::new(workspace, request)?;
    let status = stage_all(context).map_err(|error| for_user(context, error))?;
    request.bounds.check_interrupt()?;
    context.staging.publish(&status.problem_names())?;
    Ok(status)
}

/// Finds the tasks in what the user gave, and makes a problem of each in the staging folder.
fn stage_all(context: &ImportContext) -> Result<ImportStatus> {
    let (given, bounds) = (context.request.package, &context.request.bounds);
    let mut root = given.canonicalize().with_context(|| cannot_read(given))?;
    let mut name = name_of(&root);
    if root.is_file() {
        root = context.staging.empty(staging::UNPACKED)?;
        name = name_of(&given.with_extension(""));
        archive::unpack(given, &root, bounds)?;
    }
    let source = &list_files(&root, given, bounds)?;
    let tasks = find_tasks::tasks(&source.whole, &name);
    let tasks = match (&tasks[..], &find_tasks::zips(&source.whole, &tasks)[..]) {
        ([task], []) => {
            let imported = task::stage(context, source, task, &shown(given))?;
            return Ok(ImportStatus::Problem(Box::new(imported)));
        }
        (_, []) => stage_contest(context, source, &tasks, "")?,
        (_, zips) => stage_zips(context, source, zips)?,
    };
    Ok(ImportStatus::Contest { tasks })
}

fn list_files<'a>(root: &Path, given: &'a Path, bounds: &'a Bounds) -> Result<Source<'a>> {
    let walker = Walker::new(root, given, bounds)?;
    let mut whole = walker.package()?;
    formats::move_settings_in(&mut whole);
    Ok(Source { walker, whole })
}

/// Stages several tasks. A task that fails stops no other, but a machine fault stops all.
///
/// `zip` is the contest's zip that holds these tasks, or else empty.
fn stage_contest(
    context: &ImportContext,
    source: &Source,
    tasks: &[Task],
    zip: &str,
) -> Result<Vec<ContestTask>> {
    let (tell, mut results) = ((context.request.settings)().listener, Vec::new());
    for (task, number) in tasks.iter().zip(1..) {
        let folder = format!("{zip}/{}", task.folder);
        let folder = folder.trim_matches('/');
        let note = format!("task {number} of {}: {folder}", tasks.len());
        tell(Event::Note(if tasks.len() > 1 { &note } else { folder }));
        let imported = task::stage(context, source, task, folder).split_fault()?;
        let imported = imported.map_err(|error| for_user(context, error));
        results.push(ContestTask::new(folder, imported));
    }
    Ok(results)
}

/// Stages the tasks of a contest that is a folder of zips. They are unpacked one at a time, and
/// share the size limit.
fn stage_zips(context: &ImportContext, outer: &Source, zips: &[&str]) -> Result<Vec<ContestTask>> {
    let (bounds, mut results, mut bytes) = (&context.request.bounds, Vec::new(), 0u64);
    for &zip in zips {
        let mut stage = || {
            let root = context.staging.empty(staging::INNER_ZIP)?;
            archive::unpack(outer.whole.real_path(zip)?, &root, bounds)?;
            let source = &list_files(&root, zip.as_ref(), bounds)?;
            bytes = bytes.saturating_add(source.whole.bytes());
            bounds.check_size(bytes, context.request.package)?;
            let mut tasks = find_tasks::tasks(&source.whole, stem(zip));
            if let [only] = &mut tasks[..] {
                (only.name, only.is_alone) = (stem(zip).into(), false);
            }
            stage_contest(context, source, &tasks, zip)
        };
        match stage().split_fault()? {
            Ok(tasks) => results.extend(tasks),
            Err(error) => results.push(ContestTask::new(zip, Err(for_user(context, error)))),
        }
    }
    Ok(results)
}

/// Takes the staging folder out of an error's paths, and shortens it: a compiler can fill pages.
fn for_user(context: &ImportContext, error: Error) -> Error {
    let message = context.staging.hide_paths(&format!("{error:#}"));
    let mut lines = Vec::from_iter(message.lines());
    if lines.len() > MAX_ERROR_LINES {
        lines.splice(MAX_ERROR_LINES.., ["…"]);
    }
    fault::reworded(&error, lines.join("\n"))
}
