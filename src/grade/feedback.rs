//! The files that a helper keeps between the passes of one test. One of them is the next input.

use crate::fault::SplitFault;
use crate::sandbox::{Sandbox, Slot};
use crate::text::cannot_write;
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::path::Path;

const NEXT_INPUT: &str = "nextpass.in";

/// A folder that holds a helper's files while it is not running.
pub struct Feedback(tempfile::TempDir);

fn copy_files(from: &Path, to: &Path) -> std::io::Result<()> {
    for entry in walkdir::WalkDir::new(from).min_depth(1) {
        let entry = entry?;
        let copy = to.join(entry.path().strip_prefix(from).unwrap_or(entry.path()));
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else if entry.file_type().is_file() {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}

impl Feedback {
    pub fn new(sandbox: &Sandbox) -> Result<Feedback> {
        sandbox.temporary_folder().map(Feedback)
    }

    pub fn lend(&self, slot: &Slot) -> Result<()> {
        copy_files(self.0.path(), slot.scratch())
            .and_then(|()| crate::store::files::empty_folder(self.0.path()))
            .with_context(|| cannot_write(slot.scratch()))
    }

    pub fn take_back(&self, slot: &Slot) -> Result<()> {
        copy_files(slot.scratch(), self.0.path()).with_context(|| cannot_write(self.0.path()))
    }

    /// The input of a further pass, if the helper has asked for one.
    pub fn next_input(&self) -> Result<Option<File>> {
        let path = self.0.path().join(NEXT_INPUT);
        let Some(file) = File::open(&path).ok_unless_fault()? else {
            return Ok(None);
        };
        fs::remove_file(&path).with_context(|| cannot_write(&path))?;
        Ok(Some(file))
    }
}
