//! Building a planned program: compiling each unit, then linking.

use super::binary::{self, Image};
use super::diagnosis::{self, CompileError};
use super::headers;
use super::job::{FailedStep, Job, OBJECT, OUT, cached, copy_of};
use super::language::{Placeholders, Syntax};
use super::plan::Plan;
use super::sources::{Sources, digests, write_copies};
use crate::fault::Cause;
use crate::host::Host;
use crate::store::Digest;
use crate::text::{cannot_write, name_of};
use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// What linkers print about a library that is not installed.
const MISSING_LIBRARY: [&str; 2] = ["cannot find -l", "unable to find library -l"];

/// What a build finds out about a program. It is cached with the program.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    pub has_own_main: bool,
    pub image: Image,
    /// The compiler's warnings. In the cache they name the copies, since one build serves equal
    /// sources anywhere.
    pub warnings: String,
    /// The flag from the plan's `other_flags` that the source needed.
    pub other_flag: Option<String>,
}

/// Returns the folder of the built program, from the cache if it is there.
pub fn build(host: &Host, plan: &Plan) -> Result<(PathBuf, Facts)> {
    cached(host, plan, plan.identity, &plan.sources, build_program)
}

fn build_program(job: &mut Job) -> Result<Facts> {
    let (plan, language) = (job.plan, &job.plan.language);
    let (mut has_own_main, mut objects) = (plan.grader_units.is_empty(), Vec::new());
    if !language.compile.is_empty() {
        for (index, unit) in plan.units.iter().enumerate() {
            objects.push(PathBuf::from(format!("{index}.o")));
            compile(job, unit, &plan.sources, &objects[index])?;
            has_own_main |= binary::defines_main(&job.slot.scratch().join(&objects[index]))?;
        }
        let grader_units = plan.grader_units.iter().filter(|_| !has_own_main);
        for unit in grader_units.chain(&plan.library_units) {
            objects.push(compile_grader(job, unit)?);
        }
    }
    let units = [&plan.units, &plan.grader_units, &plan.library_units];
    let values = job
        .placeholders()
        .with("main", copy_of(plan.main()))
        .with_list(
            "sources",
            units.into_iter().flatten().map(|unit| copy_of(unit)),
        )
        .with_list("objects", objects);
    let other_flag = link_with_any_flag(job, &values)?;

    let out = job.slot.scratch().join(OUT);
    for entry in fs::read_dir(&out)? {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            // The sandbox lets no program change a file's mode, not even a linker.
            fs::set_permissions(entry.path(), fs::Permissions::from_mode(0o755))?;
        }
    }
    if language.keep_sources || language.build.is_empty() {
        write_copies(&plan.sources, &out).with_context(|| cannot_write(job.host.store.root()))?;
    }
    Ok(Facts {
        has_own_main,
        image: binary::image(&out.join("program"))?,
        warnings: std::mem::take(&mut job.warnings),
        other_flag,
    })
}

/// Links with the plan's flags, or else with each of its `other_flags`, and returns the one needed.
///
/// If none works, the error is the one with the fewest complaints, as that is likely for the
/// dialect that the author meant.
fn link_with_any_flag(job: &mut Job, values: &Placeholders) -> Result<Option<String>> {
    let (plan, mut failures) = (job.plan, Vec::new());
    for other in [None].into_iter().chain(plan.other_flags.iter().map(Some)) {
        let flags = other.map_or(plan.flags.clone(), |other| plan.flags_with(other));
        match link(job, values.clone().with_list("flags", flags))? {
            Ok(()) => return Ok(other.cloned()),
            Err(failure) => failures.push(failure),
        }
        if failures.iter().any(|failure| failure.has_hit_limit) {
            break;
        }
    }
    // A compiler that is too old for a flag says so, and points at no line of the source.
    let source = name_of(&plan.main_source().original);
    let best = failures.into_iter().min_by_key(|failure| {
        let errors = failure
            .output
            .lines()
            .filter(|line| line.starts_with("error"));
        (!failure.output.contains(&source), errors.count())
    });
    Err(best.expect("the plan's own flags were tried").error.into())
}

/// Links statically, or dynamically where a static library is not installed.
fn link(job: &mut Job, values: Placeholders) -> Result<Result<(), FailedStep>> {
    let (plan, language) = (job.plan, &job.plan.language);
    let lacks_library =
        |failure: &FailedStep| diagnosis::has_sign(plan, &failure.output, &MISSING_LIBRARY);
    let static_flags = language.static_flags.iter().filter(|_| !plan.debug);
    let values = values.with_list("static_flags", static_flags);
    let mut linked = job.run(&language.build, &values)?;
    if linked.as_ref().is_err_and(lacks_library) {
        linked = job.run(&language.build, &values.with_list("static_flags", [""; 0]))?;
    }
    match linked {
        // A C or C++ source cannot ask for a library, so the machine lacks one that the flags need.
        Err(failure) if language.syntax == Syntax::C && lacks_library(&failure) => {
            Err(diagnosis::cannot_build(plan, Cause::Toolchain, &failure.output).into())
        }
        linked => Ok(linked),
    }
}

/// Compiles one unit to `object`.
fn compile(job: &mut Job, unit: &Path, sources: &Sources, object: &Path) -> Result<()> {
    let values = job.placeholders().with("source", copy_of(unit));
    let values = values.with("object", object);
    if headers::compile_lean(job, unit, sources, &values)? {
        return Ok(());
    }
    let header = headers::standard_header(job, &sources[unit], sources)?;
    let values = values.with_list("flags", headers::flags(job, header.as_deref()));
    let compiled = job.run(&job.plan.language.compile, &values)?;
    compiled.map_err(|failure| failure.error.into())
}

/// Compiles a unit of the grader, once for all solutions and out of reach of their headers.
fn compile_grader(job: &mut Job, unit: &Path) -> Result<PathBuf> {
    let plan = job.plan;
    let tool = (&plan.language, plan.toolchain.identity, &plan.flags);
    let key = Digest::of(&("grader", tool, digests(&plan.grader), unit.as_os_str()));
    let built = cached(job.host, plan, key, &plan.grader, |job| {
        compile(job, unit, &plan.grader, &Path::new(OUT).join(OBJECT))
    });
    // The solution is not to blame, so the error must not stay a `CompileError`.
    let (folder, ()) = built.map_err(|error| match error.is::<CompileError>() {
        true => anyhow!("the problem's grader does not compile:\n{error}"),
        false => error,
    })?;
    job.readable.push(folder.clone().into());
    Ok(folder.join(OBJECT))
}
