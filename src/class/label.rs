//! What a file's path says of its student and its problem.

use super::roster::Claim;

/// A file's path, split up for reading its layout.
pub struct PathParts {
    /// Its folders and archives, and then its own name, all without extensions.
    pub parts: Vec<String>,
    /// Whether it may be a solution. Only such files show how the class is laid out.
    pub may_be_solution: bool,
}

/// Where in a path the student's name is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameSource {
    ByFolder,
    ByDownload,
    /// In a name that has a problem in it too.
    BesideProblem,
    /// In a file's name, in a path that has no problem.
    ByBareName,
}

/// Why a path gives no student.
#[derive(Clone, Debug, PartialEq)]
pub enum Ambiguity {
    /// The path has only common words and small numbers.
    Nameless,
    /// The name has a number that is likely that of a CMS submission.
    CmsNumber,
    /// The path does not fit `--layout`.
    Unmatched,
    /// Either of these may be the student.
    TwoNames(String, String),
    /// This folder may be one student's, or hold several.
    StudentOrGroup(String),
}

/// The student and the problems that a path names.
#[derive(Clone, Debug)]
pub struct Label {
    pub student: Result<(Claim, NameSource), Ambiguity>,
    /// The index of each problem that the path mentions.
    pub problems: Vec<usize>,
}

impl Label {
    /// Returns the student that the path names, if it clearly names one.
    pub fn claim(&self) -> Option<&Claim> {
        self.student.as_ref().ok().map(|(claim, _)| claim)
    }

    /// Returns where in the path the student's name is.
    pub fn source(&self) -> Option<NameSource> {
        self.student.as_ref().ok().map(|&(_, source)| source)
    }
}
