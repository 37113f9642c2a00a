//! Reading files that an import can do without, and still noticing a machine fault.

use crate::fault::SplitFault;
use anyhow::{Error, Result};
use std::cell::Cell;

/// Keeps a machine fault from an optional read, so that the import fails before it stores anything.
#[derive(Default)]
pub struct DeferredFault(Cell<Option<Error>>);

impl DeferredFault {
    /// Like `.ok()`, but keeps a machine fault for `check`.
    pub fn ok<T>(&self, result: Result<T, impl Into<Error>>) -> Option<T> {
        let keep = |fault| self.0.set(Some(fault));
        result.ok_unless_fault().map_err(keep).ok()?
    }

    /// Fails if `ok` has met a machine fault.
    pub fn check(&self) -> Result<()> {
        self.0.take().map_or(Ok(()), Err)
    }
}
