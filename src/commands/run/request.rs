//! What `judge run` is asked to do.

use crate::commands::resolve::ProblemRequest;
use std::path::{Path, PathBuf};

/// The options of `judge run`.
#[derive(Clone)]
pub struct Request<'a> {
    pub problem: ProblemRequest,
    /// Sources, or folders of them. With none, the problem's own solutions are graded.
    pub solutions: &'a [PathBuf],
    pub subtask: Option<usize>,
    /// Tests by name, or input files by path.
    pub test_names: &'a [String],
    pub test_folder: Option<&'a Path>,
    /// Whether to run the tests that can no longer change the score.
    pub all: bool,
    pub no_cache: bool,
    pub debug: bool,
    /// Which part of the solutions to grade, of how many.
    pub shard: Option<(usize, usize)>,
    /// Is told each path that the result depends on, before it is read.
    pub on_use: Option<&'a (dyn Fn(Used) + Sync)>,
}

/// A path that a result depends on.
pub enum Used<'a> {
    /// A file, or all that is below a folder.
    All(&'a Path),
    /// The files that lie directly in a folder.
    FilesIn(&'a Path),
}
