//! Turning sources into a program that can be run. It knows languages, and nothing of problems.
//!
//! [`Compiler::plan`] decides what goes into a build, and [`Compiler::build`] runs the compilers.

mod allow_list;
mod binary;
mod build;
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

pub use allow_list::{AllowList, Owners, Refusal};
pub use diagnosis::CompileError;
pub use headers::LIBRARY_BYTES;
pub use language::{Languages, Syntax};
pub use plan::{Additions, Plan, Role, Setup, Target};
pub use program::Program;
pub use scan::included_header;
pub use scripts::SCRIPTS;
pub use sources::{list_folder, read_text};
pub use toolchain::is_installed;

use crate::fault::SplitFault;
use crate::host::Host;
use crate::progress::Once;
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toolchain::Toolchain;

/// Returns the other files that a build of `source` reads, each with whether it has a `main`.
pub fn included_by(languages: &Languages, source: &Path) -> Result<BTreeMap<PathBuf, bool>> {
    let (Some(language), Some(name)) = (languages.of(source), source.file_name()) else {
        return Ok(BTreeMap::new());
    };
    let root = source.parent().unwrap_or(source);
    let gathered = search::gather(language, root, vec![name.into()], None, None);
    let files = gathered.ok_unless_fault()?.into_iter();
    let files = files.flat_map(|gathered| gathered.sources.into_values());
    let others = files.filter(|file| file.original != source).map(|file| {
        let has_main = scan::has_own_main(&file.text(), language.syntax, "");
        (file.original, has_main)
    });
    Ok(others.collect())
}

/// Returns the companions of a C or C++ program: sources with no `main`, such as `list.cpp` beside
/// a `list.h` that the program includes.
pub fn linked_with(languages: &Languages, source: &Path) -> Result<Vec<PathBuf>> {
    let has_main = |path: &Path| anyhow::Ok(scan::has_own_main(&read_text(path)?, Syntax::C, ""));
    let extensions = match languages.of(source) {
        Some(language) if language.syntax == Syntax::C && has_main(source)? => &language.extensions,
        _ => return Ok(Vec::new()),
    };
    let mut included = Vec::from_iter(included_by(languages, source)?.into_keys());
    let (mut linked, mut next) = (Vec::new(), 0);
    while let Some(header) = included.get(next).cloned() {
        next += 1;
        for twin in extensions.iter().map(|end| header.with_extension(end)) {
            if twin.is_file() && !twin.is_symlink() && !has_main(&twin)? {
                let own = included_by(languages, &twin)?;
                let is_below = twin.starts_with(source.with_file_name(""));
                if is_below && own.contains_key(&header) && !linked.contains(&twin) {
                    linked.push(twin);
                    included.extend(own.into_keys());
                }
                break;
            }
        }
    }
    linked.retain(|twin| !included.contains(twin));
    Ok(linked)
}

/// Orders a problem's programs so that building them side by side ends soon. A solution may first
/// have to precompile the standard library.
pub fn slowest_first(targets: &mut [Target]) {
    targets.sort_by_cached_key(|target| {
        let bytes = target.path.metadata().map_or(0, |file| file.len());
        (target.role == Role::Helper, std::cmp::Reverse(bytes))
    });
}

/// Plans and builds programs, with each language's toolchain found once.
pub struct Compiler<'a> {
    pub languages: Languages,
    host: &'a Host,
    /// Folders that no program may read.
    hidden: Vec<PathBuf>,
    toolchains: Once<String, Toolchain>,
}

impl<'a> Compiler<'a> {
    /// Makes a compiler whose programs can read neither the cache nor the `hidden` folders, even
    /// where those lie inside a toolchain.
    pub fn new(host: &'a Host, mut hidden: Vec<PathBuf>) -> Result<Compiler<'a>> {
        hidden.push(host.store.root().to_path_buf());
        Ok(Compiler {
            languages: Languages::load()?,
            host,
            hidden,
            toolchains: Once::new(),
        })
    }

    /// Gathers a target's sources and finds its toolchain.
    ///
    /// Fails with a [`CompileError`] if the sources cannot be read, and with a machine fault if the
    /// tool is missing.
    pub fn plan(&self, target: &Target, setup: &Setup) -> Result<Plan> {
        let Host { store, sandbox, .. } = self.host;
        let gather = || {
            if scripts::is_scripted(target) {
                return anyhow::Ok((&*scripts::LANGUAGE, scripts::gather(target)?));
            }
            let (root, units) = plan::entry_files(target, setup, &self.languages)?;
            let language = self.languages.require(&units[0])?;
            let gathered = search::gather(language, &root, units, target.text, target.allow_list)?;
            Ok((language, gathered))
        };
        let gathered = gather().split_fault()?;
        let (language, gathered) = gathered.map_err(|error| CompileError(format!("{error:#}")))?;
        let toolchain = self.toolchains.get(language.id.clone(), || {
            Toolchain::find(language, store, &self.hidden)
        });
        sandbox.check_interrupt()?;
        Plan::new(target, setup, language, toolchain?, gathered)
    }

    /// Builds a plan, or takes it from the cache. Fails with a [`CompileError`] if the source is
    /// wrong.
    pub fn build(&self, plan: Plan) -> Result<Program> {
        let (folder, facts) = build::build(self.host, &plan)?;
        Ok(Program::new(plan, folder, facts))
    }
}
