//! What the user asked to import, and what all tasks of that import share.

use super::staging::Staging;
use crate::archive::Bounds;
use crate::compile::{self, Languages};
use crate::fault::Cause;
use crate::host::{Host, Settings};
use crate::problem::workspace::Workspace;
use anyhow::Result;
use std::cell::{Cell, OnceCell};
use std::path::Path;

/// What the user asked to import, and how.
pub struct Request<'a> {
    pub package: &'a Path,
    pub name: Option<&'a str>,
    /// Limits that replace the package's.
    pub seconds: Option<f64>,
    pub memory_mib: Option<f64>,
    pub bounds: Bounds,
    pub settings: &'a dyn Fn() -> Settings,
}

/// What all tasks of one import share.
pub struct ImportContext<'a> {
    pub request: &'a Request<'a>,
    pub languages: Languages,
    pub staging: Staging<'a>,
    /// The host once it is open, after the memory limit that it was opened for.
    host: Cell<Option<(u64, Host)>>,
    has_python_2: OnceCell<bool>,
}

impl<'a> ImportContext<'a> {
    pub fn new(workspace: &'a Workspace, request: &'a Request) -> Result<ImportContext<'a>> {
        Ok(ImportContext {
            request,
            languages: Languages::load()?,
            staging: Staging::new(workspace)?,
            host: Cell::new(None),
            has_python_2: OnceCell::new(),
        })
    }

    /// Lends the import's one host to `work`.
    ///
    /// The host is opened anew only for a higher memory limit, since fewer programs may then run
    /// at once.
    pub fn with_host<T>(&self, memory: u64, work: impl FnOnce(&Host) -> Result<T>) -> Result<T> {
        let (memory, host) = match self.host.take().filter(|(known, _)| *known >= memory) {
            Some(open) => open,
            None => {
                let as_fault = |error| Cause::Resources.fault(format!("{error:#}"));
                let host = Host::open((self.request.settings)(), memory).map_err(as_fault)?;
                (memory, host)
            }
        };
        let result = work(&host);
        self.host.set(Some((memory, host)));
        result
    }

    pub fn has_python_2(&self) -> bool {
        let language = self.languages.of("any.py2".as_ref());
        let is_installed = || language.is_some_and(compile::is_installed);
        *self.has_python_2.get_or_init(is_installed)
    }
}
