//! Reading source files, and writing the copies that a compiler sees.

use super::language::Syntax;
use crate::fault::SplitFault;
use crate::store::Digest;
use crate::text::{self, cannot_read};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

const MAX_SOURCE_BYTES: u64 = 4 << 20;
/// The folder of the copies. Its name is unusual, so that it can be found in compilers' messages.
pub const FOLDER: &str = "_judge_src";

/// A source, in the encoding that its compiler takes.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub original: PathBuf,
    pub bytes: Vec<u8>,
}

/// Source files by their paths inside the folder of copies.
pub type Sources = BTreeMap<PathBuf, SourceFile>;

impl SourceFile {
    pub fn read(path: &Path, syntax: Syntax) -> Result<SourceFile> {
        let raw = text::read_limited(path, MAX_SOURCE_BYTES)?;
        let unmarked = text::without_marks(&raw);
        let declares_code_page = |line: &[u8]| {
            let line = text::decode(line).to_lowercase();
            let coding = line.split_once("coding:").or(line.split_once("coding="));
            line.starts_with('#') && coding.is_some_and(|(_, name)| !name.trim().starts_with("utf"))
        };
        let mut first_lines = unmarked.split(|&byte| byte == b'\n').take(2);
        // C takes any bytes, and keeps those of a string. The other compilers refuse all but UTF-8.
        let bytes = match syntax {
            Syntax::C | Syntax::Other => unmarked.to_vec(),
            Syntax::Python if first_lines.any(declares_code_page) => unmarked.to_vec(),
            _ => text::decode(&raw).into_bytes(),
        };
        let original = path.to_path_buf();
        Ok(SourceFile { original, bytes })
    }

    pub fn text(&self) -> String {
        text::decode(&self.bytes)
    }
}

/// Reads a source as text. A missing, unreadable or huge file counts as empty, so the only errors
/// are machine faults.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = text::read_limited(path, MAX_SOURCE_BYTES).ok_unless_fault()?;
    Ok(text::decode(&bytes.unwrap_or_default()))
}

/// Lists a folder in order. A missing or unreadable folder counts as empty, so the only errors are
/// machine faults.
pub fn list_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let paths = paths.with_context(|| cannot_read(folder));
    let mut paths: Vec<PathBuf> = paths.ok_unless_fault()?.unwrap_or_default();
    paths.sort();
    Ok(paths)
}

/// Returns each file's name and hash, for a build's key. The original paths are left out, so that
/// a copy of a program is not built again.
pub fn digests(sources: &Sources) -> Vec<(&OsStr, Digest)> {
    let digests = sources.values().map(|file| Digest::of_bytes(&file.bytes));
    Vec::from_iter(sources.keys().map(|name| name.as_os_str()).zip(digests))
}

/// Writes the folder of copies into `parent`.
pub fn write_copies(sources: &Sources, parent: &Path) -> std::io::Result<()> {
    fs::create_dir_all(parent.join(FOLDER))?;
    for (name, file) in sources {
        let path = parent.join(FOLDER).join(name);
        fs::create_dir_all(path.parent().unwrap_or(parent))?;
        fs::write(path, &file.bytes)?;
    }
    Ok(())
}
