//! The options that bound what a stranger's archive or folder may hold.

use crate::archive::Bounds;
use crate::problem::file::Quantity;
use crate::sandbox::Stopper;
use crate::text::cannot_read;
use anyhow::{Context, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct BoundsArgs {
    /// Let links lead out into this folder
    #[arg(long, value_name = "FOLDER")]
    allow_links: Vec<PathBuf>,
    /// Refuse an archive that unpacks to more than this [default: 4GiB]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_size: Option<u64>,
}

pub fn size(text: &str) -> Result<u64, String> {
    Quantity::WithUnit(text.into()).bytes()
}

impl BoundsArgs {
    pub fn bounds(&self, interrupt: Stopper) -> Result<Bounds> {
        let linkable = self
            .allow_links
            .iter()
            .map(|folder| folder.canonicalize().with_context(|| cannot_read(folder)));
        Ok(Bounds {
            max_bytes: self.max_size.unwrap_or(Bounds::default().max_bytes),
            linkable: linkable.collect::<Result<_>>()?,
            interrupt,
        })
    }
}
