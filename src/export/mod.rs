//! What every export shares: a package under construction, its scoring and its wrapped programs.

pub mod adapter;
pub mod helpers;
pub mod parts;
pub mod solutions;
pub mod source;
pub mod statement;
pub mod validators;

use crate::archive::writing::{Content, Files};
use crate::audit::solutions::{Graded, left_out};
use crate::class::ClassFile;
use crate::grade::OpenProblem;
use crate::problem::Problem;
use crate::testset::TestSet;
use crate::text::{cannot_read, name_of, shown};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

/// The folders of a problem that hold files for contestants.
const ATTACHMENTS: [&str; 3] = ["starters", "attachments", "att"];

/// Collects a package's files in memory, with the notes for the user. A format's `write` fills it,
/// and the other files of this module give it methods by topic.
pub struct PackageBuilder<'a> {
    pub open: &'a OpenProblem<'a>,
    pub problem: &'a Problem,

    pub set: &'a TestSet,
    /// The problem's own solutions, with their results on `set`.
    pub graded: &'a [Graded<'a>],
    /// A folder for sources that are to be built.
    pub scratch: PathBuf,
    /// The name of the package's folder.
    pub folder_name: &'a str,
    pub files: Files,
    pub filed: Vec<Filed>,
    pub left_out: Vec<ClassFile>,
    pub notes: Vec<String>,
}

/// A solution in the package.
#[derive(serde::Serialize)]
pub struct Filed {
    pub path: String,
    /// Its name in the package.
    pub place: String,
}

impl PackageBuilder<'_> {
    /// Tells the user how the package differs from the problem. A repeated sentence is dropped.
    pub fn note(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.notes.contains(&sentence) {
            self.notes.push(sentence);
        }
    }

    pub fn add(&mut self, name: impl Into<String>, bytes: impl Into<Vec<u8>>) {
        self.files.insert(name.into(), Content::Bytes(bytes.into()));
    }

    pub fn add_file(&mut self, name: impl Into<String>, path: &Path) {
        self.files.insert(name.into(), Content::File(path.into()));
    }

    pub fn add_executable(&mut self, name: impl Into<String>, bytes: impl Into<Vec<u8>>) {
        self.files
            .insert(name.into(), Content::Executable(bytes.into()));
    }

    pub fn mark_filed(&mut self, solution: &Path, place: String) {
        let path = shown(solution);
        self.filed.push(Filed { path, place });
    }

    pub fn leave_out(&mut self, solution: &Path, reason: &str) {
        self.left_out.push(left_out(solution, reason));
    }

    /// Returns the memory limit, rounded up to whole MiB as both formats need.
    pub fn memory_mib(&mut self) -> u64 {
        let mib = self.problem.memory_limit.div_ceil(1 << 20);
        if mib << 20 != self.problem.memory_limit {
            self.note(format!("The memory limit is rounded up to {mib} MiB."));
        }
        mib
    }

    pub fn add_attachments(&mut self, to: &str) -> Result<()> {
        for folder in ATTACHMENTS.map(|name| self.problem.folder.join(name)) {
            for path in files_in(&folder)? {
                self.add_file(format!("{to}/{}", plain_file_name(&name_of(&path))), &path);
            }
        }
        Ok(())
    }
}

/// Returns the files in `folder` by name, without hidden ones. A missing folder has none.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let list = || {
        folder
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>>>()
    };
    let mut files = list().with_context(|| cannot_read(folder))?;
    files.retain(|path| path.is_file() && !name_of(path).starts_with('.'));
    files.sort();
    Ok(files)
}

/// Replaces each character that some contest system forbids in a file name.
pub fn plain_file_name(name: &str) -> String {
    let plain = |(at, letter): (usize, char)| match letter {
        '.' | '-' if at > 0 => letter,
        _ if letter.is_ascii_alphanumeric() => letter,
        _ => '_',
    };
    name.chars().take(200).enumerate().map(plain).collect()
}

/// Returns `name`, with a number added if it is taken.
pub fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let mut names =
        std::iter::once(name.to_owned()).chain((2..).map(|n| format!("{stem}_{n}{ending}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}
