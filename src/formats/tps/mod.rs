//! TPS, in which IOI tasks are written: what its sources and its exports share.

pub mod export;
pub mod source;

use crate::archive::package::{file_name, parent, stem};
use crate::archive::read_files;
use crate::import::expectations::ANY_FAILURE;
use crate::import::helpers::copy_checker;
use crate::import::manager::{StatedWiring, copy_manager};
use crate::import::solutions::copy_graders;
use crate::import::{ProblemBuilder, included_by, is_header};
use crate::problem::Rounding;
use crate::protocol;
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

const MAX_HEADER_BYTES: u64 = 4 << 20;

/// The type of a TPS task.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Batch,
    Communication,
    OutputOnly,
    TwoSteps,
}

/// Parses a task's type, and sets the keys that follow from it.
pub fn kind(builder: &mut ProblemBuilder, written: &str) -> Result<Kind> {
    builder.file.output_only = written.eq_ignore_ascii_case("OutputOnly");
    Ok(match written.to_lowercase().as_str() {
        "batch" => Kind::Batch,
        "communication" => Kind::Communication,
        "twosteps" => {
            builder.file.two_steps = true;
            Kind::TwoSteps
        }
        "outputonly" => Kind::OutputOnly,
        "batchandoutput" => {
            builder
                .caveat("Outputs cannot be handed in beside the program: it is run on every test.");
            Kind::Batch
        }
        _ => bail!(
            "problem.json: judge grades Batch, Communication, TwoSteps and OutputOnly tasks, and this is \
             `{written}`"
        ),
    })
}

pub fn read_manager(
    builder: &mut ProblemBuilder,
    folder: &str,
    stated: StatedWiring,
) -> Result<()> {
    let source = builder.source_named(folder, "manager");
    let source = source.with_context(|| {
        format!("a communication task needs {folder}/manager.cpp, and the package has none")
    })?;
    copy_manager(builder, source, stated)
}

/// Returns the rounding for a `score_mode`. CMS rounds each subtask of a TPS task by default.
pub fn rounding(score_mode: Option<&str>) -> Option<Rounding> {
    score_mode
        .filter(|&mode| mode != "max_subtask")
        .map(|_| Rounding::Total)
}

/// Returns the content of the first file called `wanted` in any folder of a zip.
fn file_in_zip(zip: &Path, wanted: &str) -> Result<Option<Vec<u8>>> {
    let mut found = None;
    let is_wanted = |name: &Path| name.ends_with(wanted);
    read_files(File::open(zip)?, is_wanted, |_, content| {
        if found.is_none() {
            let bytes = found.insert(Vec::new());
            content.take(MAX_HEADER_BYTES).read_to_end(bytes)?;
        }
        Ok(())
    })?;
    Ok(found)
}

/// Copies the headers that graders or solutions include, and that only the contestants' files have.
fn copy_public_headers(builder: &mut ProblemBuilder, graders: &str) -> Result<()> {
    let package = builder.package;
    let below = |folders: &[&str]| Vec::from_iter(folders.iter().flat_map(|it| package.below(it)));
    let mut wanted = BTreeSet::new();
    for source in below(&[graders, "solutions", "solution"]) {
        if matches!(builder.language_of(source), Some("c" | "cpp")) && stem(source) != "manager" {
            wanted.extend(included_by(builder, source));
        }
    }
    let has = |header: &str| package.below(graders).any(|name| file_name(name) == header);
    wanted.retain(|name| is_header(name) && !name.contains('/') && !has(name));
    let mut public = below(&["attachments", "public"]);
    public.sort_by_key(|name| name.ends_with(".zip"));
    for header in &wanted {
        let read = |&name: &&str| match name.ends_with(".zip") {
            true => builder
                .walker
                .fault
                .ok(file_in_zip(package.peek(name)?, header))?,
            false if file_name(name) == header => builder.try_text(name).map(String::into_bytes),
            false => None,
        };
        if let Some(content) = public.iter().find_map(read) {
            let path = format!("{graders}/{header}");
            builder.write(&path, &content[..])?;
            for (id, language) in &mut builder.file.language {
                language
                    .grader
                    .extend((id == "c" || id == "cpp").then(|| path.clone()));
            }
        }
    }
    Ok(())
}

/// Copies the checker, if there is one. `is_stated` is whether the package says that there is.
pub fn read_checker(builder: &mut ProblemBuilder, kind: Kind, is_stated: bool) -> Result<()> {
    if let Some(source) = builder.source_named("checker", "checker") {
        copy_checker(builder, source, protocol::cms::PROTOCOL)?;
    } else if kind != Kind::Communication && (is_stated || builder.package.has_folder("checker")) {
        builder.caveat(
            "The task has a checker, but checker/ has no source of it that judge can build. \
             Outputs are compared with the answers, so other right outputs get WA.",
        );
    }
    Ok(())
}

/// Copies the graders in and below `folder` that have one of these names.
pub fn read_graders(builder: &mut ProblemBuilder, folder: &str, names: &[&str]) -> Result<()> {
    let package = builder.package;
    let is_grader = |name: &&str| names.contains(&stem(name)) && !is_header(name);
    for source in package.below(folder).filter(is_grader) {
        let mut headers = package.files_in(parent(source));
        // The manager's testlib.h may lie beside the graders.
        headers.retain(|name| is_header(name) && file_name(name) != "testlib.h");
        copy_graders(builder, &[source], &headers)?;
    }
    copy_public_headers(builder, folder)?;
    if !builder.file.language.is_empty() {
        builder.file.solution_name = builder.name.clone();
    }
    Ok(())
}

pub fn is_right(verdict: &str) -> bool {
    ["correct", "model_solution"].contains(&verdict)
}

/// Returns the verdicts that one of TPS's stands for.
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
