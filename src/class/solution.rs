//! A solution to grade, and what became of each other file.

use crate::compile::{AllowList, Target};
use crate::text::{extension_of, name_of};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// A program, or a set of outputs, to grade.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// Its absolute path on the disk.
    pub path: PathBuf,
    /// The path that results show for it, which may lead into an archive.
    pub origin: PathBuf,
    pub student: String,
    /// Replaces the content of the file, as for a mutant.
    pub text: Option<String>,
    /// Sources beside it that are linked with it.
    pub companions: Vec<PathBuf>,
    /// What its build may read, if it is one of a class.
    pub allow_list: Option<AllowList>,
}

impl Solution {
    pub fn at(path: PathBuf) -> Solution {
        Solution {
            origin: path.clone(),
            path,
            ..Solution::default()
        }
    }

    pub fn target(&self) -> Target<'_> {
        Target {
            text: self.text.as_deref(),
            companions: &self.companions,
            allow_list: self.allow_list.as_ref(),
            ..Target::solution(&self.path)
        }
    }
}

/// What became of one file of a class.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ClassFile {
    pub path: String,
    /// Its path from the workspace, or in full.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub location: String,
    pub student: Option<String>,
    pub problem: Option<String>,
    pub graded: bool,
    /// Why it was not graded or needs attention, and the fix.
    pub reason: String,
    pub needs_attention: bool,
    /// The other shard that grades it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<usize>,
}

/// Whether a file may be one of the outputs for an output-only task.
pub fn is_output(path: &Path) -> bool {
    ["out", "ans", "txt"].contains(&extension_of(path).as_str())
        && !name_of(path).starts_with(['.'])
        && !name_of(path).starts_with("input")
}
