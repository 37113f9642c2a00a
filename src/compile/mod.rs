//! From sources to a program that can be run. It knows languages, and nothing of problems.

mod binary;
mod diagnosis;
mod headers;
mod included;
mod java;
mod job;
mod language;
pub mod lexer;
mod plan;
mod program;
mod scan;
mod scripts;
mod search;
mod sources;
mod toolchain;
mod withheld;

pub use diagnosis::CompileError;
pub use headers::LIBRARY_BYTES;
pub use language::{Languages, Syntax};
pub use plan::{Additions, Plan, Role, Setup, Target};
pub use program::Program;
pub use scan::included_header;
pub use scripts::SCRIPTS;
pub use toolchain::is_installed;

use crate::fault::Cause;
use crate::host::Host;
use crate::progress::Once;
use anyhow::Result;
use sources::Sources;
use std::path::{Path, PathBuf};
use toolchain::Toolchain;

/// The other files that a build of this source takes in, each with whether it has a `main`.
pub fn included_by(languages: &Languages, source: &Path) -> Vec<(PathBuf, bool)> {
    let gather = || {
        let (language, name) = (languages.of(source)?, source.file_name()?.into());
        let sources = Sources::gather(language, source.parent()?, &[name], None, &|_| true).ok()?;
        let others = sources
            .0
            .into_values()
            .filter(|file| file.original != source);
        Some(
            others
                .map(|file| {
                    (
                        file.original.clone(),
                        scan::has_own_main(&file.text(), language.syntax, ""),
                    )
                })
                .collect(),
        )
    };
    gather().unwrap_or_default()
}

/// For a C or C++ program, the sources with no `main` that implement the headers beside it.
pub fn linked_with(languages: &Languages, source: &Path) -> Vec<PathBuf> {
    let Some(language) = languages
        .of(source)
        .filter(|language| language.syntax == Syntax::C)
    else {
        return Vec::new();
    };
    let has_main = |path: &Path| {
        let file = sources::SourceFile::read(path, Syntax::C).ok()?;
        Some(scan::has_own_main(&file.text(), Syntax::C, ""))
    };
    let includes = |path: &Path| {
        Vec::from_iter(
            included_by(languages, path)
                .into_iter()
                .map(|(file, _)| file),
        )
    };
    let (mut linked, mut seen, mut next) = (Vec::new(), includes(source), 0);
    while let Some(header) = seen.get(next).cloned() {
        next += 1;
        let mut twins = language
            .extensions
            .iter()
            .map(|ending| header.with_extension(ending));
        let Some(twin) = twins.find(|twin| !twin.is_symlink() && has_main(twin) == Some(false))
        else {
            continue;
        };
        let own = includes(&twin);
        if own.contains(&header)
            && !linked.contains(&twin)
            && twin.starts_with(source.with_file_name(""))
        {
            linked.push(twin);
            seen.extend(own);
        }
    }
    linked.retain(|twin| !seen.contains(twin) && has_main(source) == Some(true));
    linked
}

/// Orders a problem's programs so that building them side by side ends soon. A solution may first
/// have to precompile the standard library.
pub fn slowest_first(targets: &mut [Target]) {
    targets.sort_by_cached_key(|target| {
        let bytes = target.path.metadata().map_or(0, |file| file.len());
        (target.role == Role::Helper, std::cmp::Reverse(bytes))
    });
}

pub struct Compiler<'a> {
    pub languages: Languages,
    host: &'a Host,
    /// Folders that no program may read.
    hidden: Vec<PathBuf>,
    toolchains: Once<String, Toolchain>,
}

impl<'a> Compiler<'a> {
    /// No program gets to read the cache or the `hidden` folders, even where they lie inside a
    /// toolchain.
    pub fn new(host: &'a Host, mut hidden: Vec<PathBuf>) -> Result<Compiler<'a>> {
        hidden.push(host.store.root().to_path_buf());
        Ok(Compiler {
            languages: Languages::load()?,
            host,
            hidden,
            toolchains: Once::new(),
        })
    }

    /// Fails with a `CompileError` if the source cannot be taken, and otherwise if the machine
    /// lacks its tool.
    pub fn plan(&self, target: &Target, setup: &Setup) -> Result<Plan> {
        let Host { store, sandbox, .. } = self.host;
        let refused = |error| match Cause::of(&error) {
            Some(_) => error,
            None => CompileError(format!("{error:#}")).into(),
        };
        let (language, (sources, units)) = if scripts::is_scripted(target) {
            (
                &*scripts::LANGUAGE,
                scripts::gather(target).map_err(refused)?,
            )
        } else {
            let (root, units) =
                plan::entry_files(target, setup, &self.languages).map_err(refused)?;
            let language = self.languages.require(&units[0])?;
            (
                language,
                (
                    Sources::gather(language, &root, &units, target.text, &|path| {
                        setup.may_take(target.path, path)
                    })
                    .map_err(refused)?,
                    units,
                ),
            )
        };
        let toolchain = self.toolchains.get(language.id.clone(), || {
            Toolchain::find(language, store, &self.hidden)
        });
        sandbox.check_interrupt()?;
        Plan::new(target, setup, language, toolchain?, sources, units)
    }

    /// Fails with a `CompileError` if the source is at fault.
    pub fn build(&self, plan: Plan) -> Result<Program> {
        let (folder, facts) = job::build(self.host, &plan)?;
        Ok(Program::new(plan, folder, facts))
    }
}
