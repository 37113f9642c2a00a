//! Paying once for the large headers that many sources begin with.

use super::job::{Job, OBJECT, OUT, cached, cached_unless_busy, staged};
use super::language::{Placeholders, Precompile};
use super::plan::Role;
use super::scan;
use super::sources::{SourceFile, Sources, digests};
use crate::progress::Event;
use crate::store::Digest;
use crate::text::{cannot_write, name_of};
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};

/// A header of this size is a library, such as testlib, of which a program uses little.
pub const LIBRARY_BYTES: usize = 64 << 10;

impl Job<'_> {
    /// Compiles one of the problem's own programs without what it does not use of a library header.
    /// Returns false if it is to be compiled as written, which also gives the usual errors.
    pub(super) fn compile_lean(
        &mut self,
        unit: &Path,
        sources: &Sources,
        values: &Placeholders,
    ) -> Result<bool> {
        let (plan, source) = (self.plan, &sources[unit]);
        let is_library = |file: &SourceFile| file.bytes.len() >= LIBRARY_BYTES;
        let has_library = sources
            .iter()
            .any(|(name, file)| name != unit && is_library(file));
        if plan.role != Role::Helper
            || !has_library
            || plan.units.len() > 1
            || plan.language.lean_flags.is_empty()
            || sources
                .values()
                .any(|file| scan::may_serve_the_runtime(&file.text()))
            || sources.iter().any(|(name, file)| {
                (name == unit || !is_library(file)) && scan::is_changed_by_inlining(&file.text())
            })
        {
            return Ok(false);
        }
        let (mut bytes, mut header) = (source.bytes.clone(), None);
        if let Some((name, span)) = scan::first_include(&source.bytes)
            && let Some(library) = sources
                .get(&unit.with_file_name(name))
                .or_else(|| sources.get(Path::new(name)))
                .filter(|file| is_library(file))
        {
            header = self.library_header(library, sources)?;
            // Some libraries cannot be included twice.
            if header.is_some() {
                bytes[span].fill(b' ');
            }
        }
        let header = match header {
            None => self.standard_header(source, sources)?,
            found => found,
        };
        let mut flags = self.flags_including(header.as_deref());
        flags.extend(plan.language.lean_flags.iter().map(Into::into));
        let copy = self.slot.scratch().join(staged(unit));
        fs::write(&copy, bytes).with_context(|| cannot_write(self.cache))?;
        let is_compiled = self.succeeds(
            &plan.language.compile,
            &values.clone().with_list("flags", flags),
        )?;
        fs::write(&copy, &source.bytes).with_context(|| cannot_write(self.cache))?;
        Ok(is_compiled)
    }

    /// The precompiled form of a library that needs no other file of the problem's.
    fn library_header(
        &mut self,
        library: &SourceFile,
        sources: &Sources,
    ) -> Result<Option<PathBuf>> {
        let mentioned = scan::mentions(&library.text(), self.plan.language.syntax).library_paths;
        let is_local = |path: &String| {
            sources
                .keys()
                .any(|name| name.ends_with(crate::text::file_name(path)))
        };
        if mentioned.iter().any(is_local) {
            return Ok(None);
        }
        let first = self.precompiled(&name_of(&library.original), &library.bytes)?;
        self.readable
            .extend(first.as_deref().and_then(Path::parent).map(Into::into));
        Ok(first)
    }

    /// The language's usual header, precompiled, if the source begins with it anyway.
    pub(super) fn standard_header(
        &mut self,
        source: &SourceFile,
        sources: &Sources,
    ) -> Result<Option<PathBuf>> {
        let local_file = |name: &str| {
            sources
                .iter()
                .find(|(path, _)| path.ends_with(name))
                .map(|(_, file)| file.text())
        };
        let Some(header) = self
            .plan
            .language
            .precompile
            .as_ref()
            .map(|precompile| &precompile.header)
        else {
            return Ok(None);
        };
        let Some(before) = scan::headers_before(header, &source.text(), local_file) else {
            return Ok(None);
        };
        let text = format!("#include <{header}>\n");
        let Some(first) = self.precompiled(&format!("<{header}>"), text.as_bytes())? else {
            return Ok(None);
        };
        let mut local = sources.clone();
        local.retain(|path, _| before.iter().any(|name| path.ends_with(name)));
        if !local.is_empty() && !self.compile_either_way(&before, &local, &first)? {
            return Ok(None);
        }
        self.readable.extend(first.parent().map(Into::into));
        Ok(Some(first))
    }

    /// A header with this text, and its compiled form beside it. No build waits for another's.
    fn precompiled(&self, name: &str, text: &[u8]) -> Result<Option<PathBuf>> {
        let (plan, host) = (self.plan, self.host);
        let is_on = |precompile: &&Precompile| !plan.debug && !precompile.header.is_empty();
        let Some(precompile) = plan.language.precompile.as_ref().filter(is_on) else {
            return Ok(None);
        };
        let key = Digest::of(&(
            "header",
            precompile,
            plan.toolchain.identity,
            &plan.flags,
            text,
        ));
        if plan.skip_precompile && host.store.built::<bool>(key).is_none() {
            return Ok(None);
        }
        let built = cached_unless_busy(host, plan, key, &Sources::new(), |job| {
            host.workers.tell(Event::Note(&format!(
                "precompiling {name}, once, to speed up later {} builds",
                plan.language.name
            )));
            let header = Path::new(OUT).join("first.h");
            fs::write(job.slot.scratch().join(&header), text)?;
            let values = job
                .placeholders()
                .with("object", header.with_extension("h.gch"))
                .with("source", header);
            // A compiler that cannot do this is remembered, so that it is not asked each time.
            job.succeeds(&precompile.command, &values)
        });
        host.sandbox.check_interrupt()?;
        // With no room for it, the program is still built.
        Ok(match built {
            Ok(Some((folder, true))) => Some(folder.join("first.h")),
            _ => None,
        })
    }

    /// Whether `headers` compile both alone and after `first`, which could supply or take a name of
    /// theirs.
    fn compile_either_way(
        &self,
        headers: &[String],
        local: &Sources,
        first: &Path,
    ) -> Result<bool> {
        let plan = self.plan;
        let key = Digest::of(&(
            "either way",
            &plan.language,
            first.as_os_str(),
            headers,
            digests(local),
        ));
        let (_, compile) = cached(self.host, plan, key, local, |job| {
            let source = Path::new("headers").with_extension(&plan.language.extensions[0]);
            let lines: Vec<String> = headers
                .iter()
                .map(|name| format!("#include \"{name}\"\n"))
                .collect();
            fs::write(job.slot.scratch().join(&source), lines.concat())
                .with_context(|| cannot_write(job.cache))?;
            job.readable.extend(first.parent().map(Into::into));
            let alone = job
                .placeholders()
                .with("source", source)
                .with("object", OBJECT);
            let after = alone
                .clone()
                .with_list("flags", job.flags_including(Some(first)));
            Ok(job.succeeds(&plan.language.compile, &alone)?
                && job.succeeds(&plan.language.compile, &after)?)
        })?;
        Ok(compile)
    }
}
