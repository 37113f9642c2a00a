//! [`AllowList`], which keeps a student's build from reading the rest of the class.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The students who own each file or folder, by canonical path.
///
/// Equal zips are unpacked into one folder, so a file can have several owners.
pub type Owners = HashMap<PathBuf, BTreeSet<String>>;

/// The files of a class that one student's build may read.
#[derive(Clone, Debug)]
pub struct AllowList {
    pub student: String,
    pub owners: Arc<Owners>,
    /// Whether files that no student owns are allowed too.
    pub allows_unowned: bool,
}

/// Why an [`AllowList`] refuses a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    Classmates,
    /// No student owns the file. An `include` folder of the user's overrides this.
    Unowned,
}

impl AllowList {
    /// Returns why the file at the canonical path `real` is refused, or None if it is allowed.
    pub fn refusal(&self, real: &Path) -> Option<Refusal> {
        match real.ancestors().find_map(|path| self.owners.get(path)) {
            Some(owners) => (!owners.contains(&self.student)).then_some(Refusal::Classmates),
            None => (!self.allows_unowned).then_some(Refusal::Unowned),
        }
    }
}
