//! TPS, in which IOI tasks are written: what its sources and its exports share.

pub mod export;
pub mod source;

use crate::archive::file_named;
use crate::archive::package::{file_name, parent, stem};
use crate::import::claims::ANY_FAILURE;
use crate::import::detect::Stated;
use crate::import::{Draft, is_header};
use crate::problem::Rounding;
use crate::protocol;
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Batch,
    Communication,
    OutputOnly,
    TwoSteps,
}

pub fn kind(draft: &mut Draft, written: &str) -> Result<Kind> {
    draft.file.output_only = written.eq_ignore_ascii_case("OutputOnly");
    Ok(match written.to_lowercase().as_str() {
        "batch" => Kind::Batch,
        "communication" => Kind::Communication,
        "twosteps" => {
            draft.file.two_steps = true;
            Kind::TwoSteps
        }
        "outputonly" => Kind::OutputOnly,
        "batchandoutput" => {
            draft
                .caveat("Outputs cannot be handed in beside the program: it is run on every test.");
            Kind::Batch
        }
        _ => bail!(
            "problem.json: judge grades Batch, Communication, TwoSteps and OutputOnly tasks, and this is \
             `{written}`"
        ),
    })
}

pub fn copy_manager(draft: &mut Draft, folder: &str, stated: Stated) -> Result<()> {
    let source = draft.source_named(folder, "manager");
    let source = source.with_context(|| {
        format!("a communication task needs {folder}/manager.cpp, and the package has none")
    })?;
    draft.copy_manager(source, stated)
}

/// CMS's loader for TPS scores by subtask, unless it is told otherwise.
pub fn rounding(score_mode: Option<&str>) -> Option<Rounding> {
    score_mode
        .filter(|&mode| mode != "max_subtask")
        .map(|_| Rounding::Total)
}

/// A header that the graders or solutions include may be only among the files for contestants.
fn copy_public_headers(draft: &mut Draft, graders: &str) -> Result<()> {
    let package = draft.package;
    let sources = [graders, "solutions", "solution"]
        .into_iter()
        .flat_map(|folder| package.below(folder));
    let sources = Vec::from_iter(
        sources.filter(|name| matches!(draft.language_of(name).as_deref(), Some("c" | "cpp"))),
    );
    let wanted: BTreeSet<String> = sources
        .iter()
        .filter(|name| stem(name) != "manager")
        .flat_map(|source| draft.included_by(source))
        .collect();
    let mut public = Vec::from_iter(
        ["attachments", "public"]
            .into_iter()
            .flat_map(|folder| package.below(folder)),
    );
    public.sort_by_key(|name| name.ends_with(".zip"));
    for header in wanted
        .iter()
        .filter(|name| is_header(name) && !name.contains('/'))
    {
        if package.below(graders).any(|name| file_name(name) == header) {
            continue;
        }
        let path = format!("{graders}/{header}");
        let content = public
            .iter()
            .find_map(|&name| match name.ends_with(".zip") {
                true => file_named(package.peek(name)?, header),
                false => (file_name(name) == header)
                    .then(|| package.text(name).ok().map(String::into_bytes))?,
            });
        let Some(content) = content else { continue };
        draft.write(&path, &content[..])?;
        for (_, language) in draft
            .file
            .language
            .iter_mut()
            .filter(|(id, _)| ["c", "cpp"].contains(&id.as_str()))
        {
            language.grader.push(path.clone());
        }
    }
    Ok(())
}

/// `is_stated` if the package says that it has one.
pub fn copy_checker(draft: &mut Draft, kind: Kind, is_stated: bool) -> Result<()> {
    if let Some(source) = draft.source_named("checker", "checker") {
        draft.file.checker.program = Some(draft.copy_helper(source)?);
        draft.file.checker.protocol = Some(protocol::cms::PROTOCOL);
    } else if kind != Kind::Communication && (is_stated || draft.package.has_folder("checker")) {
        draft.caveat(
            "The task has a checker, but checker/ has no source of it that judge can build. \
             Outputs are compared with the answers, so other right outputs get WA.",
        );
    }
    Ok(())
}

/// Copies the graders in and below `folder` that have one of these names.
pub fn copy_graders(draft: &mut Draft, folder: &str, names: &[&str]) -> Result<()> {
    let package = draft.package;
    for source in package
        .below(folder)
        .filter(|name| names.contains(&stem(name)) && !is_header(name))
    {
        // The manager's testlib.h may lie beside the graders.
        let is_wanted = |name: &&str| is_header(name) && file_name(name) != "testlib.h";
        let headers: Vec<&str> = package
            .files_in(parent(source))
            .into_iter()
            .filter(is_wanted)
            .collect();
        draft.copy_graders(&[source], &headers)?;
    }
    copy_public_headers(draft, folder)?;
    draft.file.solution_name = draft
        .name
        .clone()
        .filter(|_| !draft.file.language.is_empty());
    Ok(())
}

pub fn is_right(verdict: &str) -> bool {
    ["correct", "model_solution"].contains(&verdict)
}

/// The verdicts that one of TPS's stands for.
pub fn failures(verdict: &str) -> &'static [&'static str] {
    match verdict {
        "incorrect" | "protocol_violation" => &["WA"],
        "partially_correct" => &["PA"],
        "time_limit" => &["TLE"],
        "memory_limit" | "runtime_error" => &["MLE", "RE"],
        "time_limit_and_runtime_error" => &["TLE", "MLE", "RE"],
        _ => ANY_FAILURE,
    }
}
