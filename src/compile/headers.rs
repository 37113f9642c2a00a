//! Speeding up builds that begin with a large header, by precompiling it.

use super::job::{Job, OBJECT, OUT, cached, cached_under_lock, copy_of};
use super::language::{Placeholders, Precompile};
use super::plan::Role;
use super::scan;
use super::sources::{SourceFile, Sources, digests};
use crate::fault::SplitFault;
use crate::progress::Event;
use crate::store::Digest;
use crate::text::{file_name, name_of};
use anyhow::Result;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// A header of this size is a library, such as testlib, of which a program uses little.
pub const LIBRARY_BYTES: usize = 64 << 10;

/// Returns the plan's flags, with `header` included before the source.
pub fn flags(job: &Job, header: Option<&Path>) -> Vec<OsString> {
    let mut flags = Vec::from_iter(job.plan.flags.iter().map(OsString::from));
    header.inspect(|header| flags.extend(["-include".into(), header.into()]));
    flags
}

/// Compiles a helper without the parts of a library header that it does not use.
///
/// Returns false if it must be compiled as written, which also gives the usual errors.
pub fn compile_lean(
    job: &mut Job,
    unit: &Path,
    sources: &Sources,
    values: &Placeholders,
) -> Result<bool> {
    let (plan, source) = (job.plan, &sources[unit]);
    let is_library =
        |(name, file): (&PathBuf, &SourceFile)| name != unit && file.bytes.len() >= LIBRARY_BYTES;
    let would_change = |(name, file): (&PathBuf, &SourceFile)| {
        scan::may_serve_the_runtime(&file.text())
            || !is_library((name, file)) && scan::is_changed_by_inlining(&file.text())
    };
    if plan.role != Role::Helper
        || plan.units.len() > 1
        || plan.language.lean_flags.is_empty()
        || !sources.iter().any(is_library)
        || sources.iter().any(would_change)
    {
        return Ok(false);
    }
    let (mut bytes, mut header) = (source.bytes.clone(), None);
    if let Some((name, span)) = scan::first_include(&source.bytes)
        && let Some(library) = sources
            .get(&unit.with_file_name(name))
            .or(sources.get(Path::new(name)))
        && library.bytes.len() >= LIBRARY_BYTES
    {
        header = library_header(job, library, sources);
        // Some libraries cannot be included twice.
        if header.is_some() {
            bytes[span].fill(b' ');
        }
    }
    if header.is_none() {
        header = standard_header(job, source, sources)?;
    }
    let mut flags = flags(job, header.as_deref());
    flags.extend(plan.language.lean_flags.iter().map(Into::into));
    job.write(&copy_of(unit), bytes)?;
    let values = values.clone().with_list("flags", flags);
    let compiled = job.run(&plan.language.compile, &values)?;
    job.write(&copy_of(unit), &source.bytes)?;
    Ok(compiled.is_ok())
}

/// Returns the precompiled form of a library, unless it needs another of the problem's files.
fn library_header(job: &mut Job, library: &SourceFile, sources: &Sources) -> Option<PathBuf> {
    let mentioned = scan::mentions(&library.text(), job.plan.language.syntax).library_paths;
    let is_local = |path: &String| sources.keys().any(|name| name.ends_with(file_name(path)));
    if mentioned.iter().any(is_local) {
        return None;
    }
    precompile(job, &name_of(&library.original), &library.bytes)
}

/// Returns the language's usual header, precompiled, if the source begins with it anyway.
pub fn standard_header(
    job: &mut Job,
    source: &SourceFile,
    sources: &Sources,
) -> Result<Option<PathBuf>> {
    let Some(Precompile { header, .. }) = &job.plan.language.precompile else {
        return Ok(None);
    };
    let local_file = |name: &str| {
        let (_, file) = sources.iter().find(|(path, _)| path.ends_with(name))?;
        Some(file.text())
    };
    let Some(before) = scan::headers_before(header, &source.text(), local_file) else {
        return Ok(None);
    };
    let text = format!("#include <{header}>\n");
    let mut local = sources.clone();
    local.retain(|path, _| before.iter().any(|name| path.ends_with(name)));
    Ok(
        match precompile(job, &format!("<{header}>"), text.as_bytes()) {
            Some(first)
                if !local.is_empty() && !compiles_either_way(job, &before, &local, &first)? =>
            {
                None
            }
            first => first,
        },
    )
}

/// Runs a command whose answer is cached. Hitting a limit is an error and not a "no", since it
/// depends on the machine.
fn succeeds(job: &mut Job, command: &[String], values: &Placeholders) -> Result<bool> {
    match job.run(command, values)? {
        Err(failure) if failure.has_hit_limit => Err(failure.error.into()),
        ran => Ok(ran.is_ok()),
    }
}

/// Returns a header with this text and its compiled form beside it, and lets the job read both.
///
/// This only saves time, so it gives None on any failure, and never waits for another build.
fn precompile(job: &mut Job, name: &str, text: &[u8]) -> Option<PathBuf> {
    let (plan, host) = (job.plan, job.host);
    let is_on = |precompile: &&Precompile| !plan.debug && !precompile.header.is_empty();
    let precompile = plan.language.precompile.as_ref().filter(is_on)?;
    let tool = (precompile, plan.toolchain.identity, &plan.flags);
    let key = Digest::of(&("header", tool, text));
    let make = |job: &mut Job| {
        let language = &plan.language.name;
        let note = format!("precompiling {name}, once, to speed up later {language} builds");
        host.workers.tell(Event::Note(&note));
        let header = Path::new(OUT).join("first.h");
        job.write(&header, text)?;
        let values = job.placeholders().with("source", &header);
        let values = values.with("object", header.with_extension("h.gch"));
        // A compiler that rejects the header is remembered, so that it is not asked each time.
        succeeds(job, &precompile.command, &values)
    };
    let built = host.store.built(key).ok()?.or_else(|| {
        let lock = (!plan.skip_precompile)
            .then(|| host.store.build_lock(key))?
            .ok()?;
        lock.try_lock().ok()?;
        cached_under_lock(host, plan, key, &Sources::new(), make).ok()
    });
    let (folder, _) = built.filter(|&(_, is_compiled)| is_compiled)?;
    job.readable.push(folder.clone().into());
    Some(folder.join("first.h"))
}

/// Whether the `local` headers compile both alone and after `first`, which could supply or take
/// one of their names.
fn compiles_either_way(
    job: &Job,
    headers: &[String],
    local: &Sources,
    first: &Path,
) -> Result<bool> {
    let (plan, language) = (job.plan, &job.plan.language);
    let sources = (first.as_os_str(), headers, digests(local));
    let key = Digest::of(&("either way", language, sources));
    let built = cached(job.host, plan, key, local, |job| {
        let source = Path::new("headers").with_extension(&language.extensions[0]);
        let lines = headers.iter().map(|name| format!("#include \"{name}\"\n"));
        job.write(&source, String::from_iter(lines))?;
        job.readable.extend(first.parent().map(Into::into));
        let alone = job.placeholders().with("source", source);
        let alone = alone.with("object", OBJECT);
        let after = alone.clone().with_list("flags", flags(job, Some(first)));
        Ok(succeeds(job, &language.compile, &alone)? && succeeds(job, &language.compile, &after)?)
    });
    Ok(built.ok_unless_fault()?.is_some_and(|(_, is_ok)| is_ok))
}
