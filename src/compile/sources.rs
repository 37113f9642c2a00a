//! Gathering the files that a build may see.
//!
//! The compiler gets copies of these and can read no other file of the user's. Their hash is the
//! build's key, so nothing that it read can change unnoticed.

use super::language::{Language, Syntax};
use super::search::Search;
use crate::text;
use anyhow::{Result, bail};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const MAX_SOURCE_BYTES: u64 = 4 << 20;
const MAX_TOTAL_BYTES: usize = 32 << 20;
const MAX_FILES: usize = 2000;
/// The folder of the copies. Its name is unusual, so that it can be found in messages.
pub const FOLDER: &str = "_judge_src";

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub original: PathBuf,
    pub bytes: Vec<u8>,
}

impl SourceFile {
    pub fn read(path: &Path, syntax: Syntax) -> Result<SourceFile> {
        let raw = text::read_limited(path, MAX_SOURCE_BYTES)?;
        let unmarked = text::without_marks(&raw);
        let declares_code_page = || {
            let comments = unmarked
                .split(|&byte| byte == b'\n')
                .take(2)
                .filter(|line| line.starts_with(b"#"));
            comments
                .map(|line| text::decode(line).to_lowercase())
                .any(|line| {
                    let coding = line.split_once("coding:").or(line.split_once("coding="));
                    coding.is_some_and(|(_, name)| !name.trim_start().starts_with("utf"))
                })
        };
        // C takes any bytes, and keeps those of a string. The other compilers refuse all but UTF-8.
        let keeps_bytes = syntax == Syntax::C
            || syntax == Syntax::Other
            || syntax == Syntax::Python && declares_code_page();
        let bytes = if keeps_bytes {
            unmarked.into_owned()
        } else {
            text::decode(&raw).into_bytes()
        };
        Ok(SourceFile {
            original: path.to_path_buf(),
            bytes,
        })
    }

    pub fn text(&self) -> String {
        text::decode(&self.bytes)
    }
}

/// Files by their paths inside the folder of copies.
#[derive(Clone, Debug, Default)]
pub struct Sources(pub BTreeMap<PathBuf, SourceFile>);

impl Sources {
    /// The files at `starts`, which lie in `root`, and what they mention there and in the user's
    /// include folders. `text` stands in for the content of the first.
    pub fn gather(
        language: &Language,
        root: &Path,
        starts: &[PathBuf],
        text: Option<&str>,
        may_take: &dyn Fn(&Path) -> bool,
    ) -> Result<Sources> {
        let search = Search::new(language, root);
        let mut sources = Sources::default();
        let mut pending: Vec<(PathBuf, PathBuf)> = starts
            .iter()
            .rev()
            .map(|start| (start.clone(), root.join(start)))
            .collect();
        let mut total = 0;
        while let Some((name, path)) = pending.pop() {
            if sources.0.contains_key(&name) || !may_take(&path) {
                continue;
            }
            let mut file = match text.filter(|_| sources.0.is_empty()) {
                Some(text) => SourceFile {
                    original: path,
                    bytes: text.into(),
                },
                None => SourceFile::read(&path, language.syntax)?,
            };
            total += file.bytes.len();
            if total > MAX_TOTAL_BYTES || sources.0.len() == MAX_FILES {
                bail!(
                    "it needs more than the limit of {MAX_FILES} files or {} of source",
                    text::byte_size(MAX_TOTAL_BYTES as u64)
                );
            }
            pending.extend(search.mentioned_by(&name, &file.original, &mut file.bytes));
            sources.0.insert(name, file);
        }
        Ok(sources)
    }

    pub fn rename(&mut self, from: &Path, to: &Path) {
        if let Some(file) = self.0.remove(from) {
            self.0.insert(to.to_path_buf(), file);
        }
    }

    pub fn moved_into(self, folder: &Path) -> Sources {
        Sources(
            self.0
                .into_iter()
                .map(|(name, file)| (folder.join(name), file))
                .collect(),
        )
    }

    /// What a build's key must cover. Where the files came from is left out, so a copy is not built
    /// again.
    pub fn contents(&self) -> Vec<(&std::ffi::OsStr, crate::store::Digest)> {
        self.0
            .iter()
            .map(|(name, file)| {
                (
                    name.as_os_str(),
                    crate::store::Digest::of_bytes(&file.bytes),
                )
            })
            .collect()
    }

    pub fn write_into(&self, parent: &Path) -> std::io::Result<()> {
        std::fs::create_dir_all(parent.join(FOLDER))?;
        for (name, file) in &self.0 {
            let path = parent.join(FOLDER).join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(parent))?;
            std::fs::write(path, &file.bytes)?;
        }
        Ok(())
    }
}
