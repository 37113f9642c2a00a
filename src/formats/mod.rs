//! The formats of packages. Each is one file or folder here, one entry in `ALL`, and one in
//! `TARGETS` if it can be written.

mod bare;
mod cms;
pub mod companion;
mod kattis;
mod library_checker;
mod polygon;
pub mod sidecar;
mod tcframe;
mod terry;
mod tps;
mod yaml;

pub use bare::has_tests;
pub use cms::move_settings_in;

use crate::archive::package::Package;
use crate::export::PackageBuilder;
use crate::import::ProblemBuilder;
use crate::problem::Problem;
use anyhow::Result;
use std::path::PathBuf;

/// The formats that are read. The first that recognises a package reads it.
pub const ALL: &[Format] = &[
    tps::source::FORMAT,
    tps::export::FORMAT,
    terry::FORMAT,
    cms::FORMAT,
    polygon::FORMAT,
    tcframe::FORMAT,
    kattis::FORMAT,
    library_checker::FORMAT,
];
/// The format for what none of `ALL` recognises.
pub const BARE: Format = bare::FORMAT;

/// A format that `judge import` reads.
#[derive(Clone, Copy)]
pub struct Format {
    /// Its name in the JSON.
    pub id: &'static str,
    pub in_words: &'static str,

    pub recognises: fn(&Package) -> bool,
    /// Makes or finds files that `read` then takes for the package's own. Of its builder, only the
    /// notes, the pending work and the language settings are kept.
    pub prepare: fn(&mut ProblemBuilder) -> Result<Added>,
    pub read: fn(&mut ProblemBuilder) -> Result<()>,
}

pub const TARGETS: &[Target] = &[kattis::LEGACY, kattis::MODERN, cms::TARGET];

/// A format that `judge export` writes.
pub struct Target {
    /// Its name after `--format`.
    pub id: &'static str,
    pub in_words: &'static str,
    /// Whether a zip holds the package's folder, and not only its files.
    pub zips_its_folder: bool,
    /// Fails on a kind of task that the format cannot hold, before anything is run.
    pub check: fn(&Problem) -> Result<()>,
    pub write: fn(&mut PackageBuilder) -> Result<()>,
}

/// Files to add to a package: the name of each in it, and its real path.
pub type Added = Vec<(String, PathBuf)>;

fn nothing_to_prepare(_: &mut ProblemBuilder) -> Result<Added> {
    Ok(Vec::new())
}
