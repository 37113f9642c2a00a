//! What a file's path says of its student and its problem.

use super::roster::Claim;

pub struct PathParts {
    /// Its folders and archives, and then its own name. None has an ending.
    pub parts: Vec<String>,
    /// Whether it may be a solution. Only those show how the class is laid out.
    pub may_be_solution: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameSource {
    ByFolder,
    ByDownload,
    /// By a name that has a problem in it too.
    BesideProblem,
    ByBareName,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ambiguity {
    Nameless,
    CmsNumber,
    /// It does not fit the pattern that was given.
    Unmatched,
    /// Either of these may be the student.
    TwoNames(String, String),
    /// This folder may be one student's, or hold several.
    StudentOrGroup(String),
}

#[derive(Clone, Debug)]
pub struct Label {
    pub student: Result<(Claim, NameSource), Ambiguity>,
    /// Those that its path speaks of.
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
