//! Other tools' packages. Nothing outside `formats` knows those formats.
//!
//! `import` opens a package with `files`, and has one of the `formats` fill in a `draft`.
//! `export` has one of them fill a `parcel`.

pub mod companion;
mod contest;
mod draft;
mod export;
mod files;
mod formats;
mod import;
mod imported;
mod parcel;

pub use export::{Export, Exported};
pub use files::archive::{Unpacked, unpack};
pub use files::package::Bounds;
pub use formats::TARGETS;
pub use import::import;
pub use imported::{ContestTask, Imported, Outcome};

use crate::host::Settings;
use std::path::Path;

pub struct Request<'a> {
    pub package: &'a Path,
    pub name: Option<&'a str>,
    /// Limits that replace the package's.
    pub seconds: Option<f64>,
    pub memory_mib: Option<f64>,
    pub bounds: Bounds,
    pub settings: &'a dyn Fn() -> Settings,
}
