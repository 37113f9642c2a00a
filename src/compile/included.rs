//! A folder of files that a problem builds with every solution.

use super::language::{Language, Syntax};
use super::scan;
use super::sources::{SourceFile, Sources};
use crate::store::Digest;
use crate::text::cannot_read;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

/// The files of a problem's `include` folder, by their part in a build.
#[derive(Default)]
pub struct Included {
    pub sources: Sources,
    /// The source at which programs start, if the folder has one.
    pub driver: Option<PathBuf>,
    /// The other sources that are named to the compiler.
    pub library: Vec<PathBuf>,
    /// The name and the path of each file that is not a source.
    pub data: Vec<(PathBuf, PathBuf)>,
    pub data_digests: Vec<Digest>,
}

impl Included {
    pub fn read(folder: &Path, language: &Language) -> Result<Included> {
        let mut included = Included::default();
        for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
            let path = entry.with_context(|| cannot_read(folder))?.into_path();
            let name = path.strip_prefix(folder)?.to_path_buf();
            if !path.is_file() {
                continue;
            } else if !language.may_include(&path) {
                let bytes = std::fs::read(&path).with_context(|| cannot_read(&path))?;
                included
                    .data_digests
                    .push(Digest::of(&(name.as_os_str(), Digest::of_bytes(&bytes))));
                included.data.push((name, path));
                continue;
            }
            let file = SourceFile::read(&path, language.syntax)?;
            let is_driver = match language.syntax {
                Syntax::C | Syntax::Java => scan::has_own_main(&file.text(), language.syntax, ""),
                _ => is_named_main(&name),
            };
            if language.is_source(&path) && included.driver.is_none() && is_driver {
                included.driver = Some(name.clone());
            } else if language.is_source(&path) {
                included.library.push(name.clone());
            }
            included.sources.insert(name, file);
        }
        Ok(included)
    }
}

/// Whether a file's name marks it as the start of its program.
pub fn is_named_main(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default();
    stem.eq_ignore_ascii_case("main") || stem == "__main__"
}
