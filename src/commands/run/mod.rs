//! `judge run`: grades solutions, and stores the result in the problem's history.

mod loose;
mod request;
mod suggestions;

pub use loose::FEW_SAMPLES;
pub use request::{Request, Used};

use super::resolve::ResolvedProblem;
use crate::class::{self, Solution};
use crate::grade::{OpenProblem, Options, Policy, Report, solutions};
use crate::history::History;
use crate::host::{Host, Settings};
use crate::progress::Event;
use crate::testset::Selection;
use anyhow::{Context, Result};

use std::path::Path;

pub fn run(request: &Request, settings: Settings) -> Result<Report> {
    let in_full = |folder: &Path| {
        folder
            .canonicalize()
            .with_context(|| format!("cannot read the folder {}", folder.display()))
    };
    let folder = request.test_folder.map(in_full).transpose()?;
    let folder = folder.as_deref();
    let resolved = request.problem.resolve(request.solutions, folder)?;
    let host = &Host::open(settings, resolved.problem.memory_limit)?;
    let open = OpenProblem::new(&resolved.problem, host)?;
    let mut found = open
        .solutions(request.solutions)?
        .or_fail(open.problem(), request.solutions)?;
    let copies = class::copies_in(open.problem(), open.languages(), &found.solutions)?;
    drop(open);

    let shard = request
        .shard
        .map(|(index, count)| solutions::keep_shard(&mut found.solutions, index, count));
    let history = History::of(&resolved.problem.folder);
    let grade = |resolved, solutions: &[Solution], all| {
        grade(
            &Request {
                all,
                ..request.clone()
            },
            host,
            folder,
            resolved,
            solutions,
        )
    };
    let mut report = match resolved.problem.is_loose() {
        true => loose::grade(request, folder, found.solutions, grade)?,
        false => grade(resolved, &found.solutions, request.all)?,
    };
    (report.shard, report.left_out, report.copies) = (shard, found.left_out, copies);
    report.notes.extend(found.notes);
    if !report.is_loose
        && let Err(error) = history.add(&report)
    {
        let warning = format!("this result is not kept for `judge report`: {error:#}");
        host.workers.tell(Event::Warning(&warning));
    }
    Ok(report)
}

/// Grades solutions of one problem. `folder` is the request's test folder, as an absolute path.
fn grade(
    request: &Request,
    host: &Host,
    folder: Option<&Path>,
    mut resolved: ResolvedProblem,
    solutions: &[Solution],
) -> Result<Report> {
    resolved.detect_protocol(host)?;
    let problem = &resolved.problem;
    let open = OpenProblem::hiding(problem, host, folder)?;
    if let Some(on_use) = request.on_use {
        // A solution that cannot be planned gets its error when it is graded.
        let plans = solutions
            .iter()
            .flat_map(|solution| open.programs().plan(&solution.target()));
        plans.for_each(|plan| plan.source_paths().map(Used::All).for_each(on_use));
        let own = problem
            .solutions_folder
            .as_deref()
            .filter(|_| request.solutions.is_empty());
        own.into_iter()
            .chain(folder)
            .map(Used::All)
            .for_each(on_use);
    }
    let selection = Selection {
        subtask: request.subtask,
        names: request.test_names.to_vec(),
        folder: folder
            .filter(|_| !problem.is_loose())
            .map(Path::to_path_buf),
        ..Selection::default()
    };
    let is_by_name = !request.test_names.is_empty();
    let options = Options {
        policy: Policy {
            all: request.all || is_by_name,
            no_cache: request.no_cache,
            ..Policy::default()
        },
        reports_faults: true,
        debug: request.debug,
        explain: true,
        keeps_stderr: is_by_name,
        ..Options::default()
    };
    let is_whole = request.subtask.is_none() && folder.is_none() && request.shard.is_none();
    let mut report = match solutions {
        [solution] if is_whole && !options.policy.all => {
            let history = History::of(&problem.folder);
            open.grade_lazily(solution, options, || history.tests_to_make())?
        }
        _ => open.grade(solutions, &selection, options)?,
    };
    report.selection.extend(request.problem.given());
    report.notes = resolved.notes();
    suggestions::add(request, problem, open.languages(), &mut report);
    Ok(report)
}
