//! `judge clean`: emptying the cache.

use super::{Status, console};
use crate::report::style::{PLAIN, Page};
use crate::store::Store;
use crate::text::byte_size;
use anyhow::Result;
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge clean                       empty the cache; problems and history stay
  JUDGE_CACHE_MIB=500 judge run     keep the cache under 500 MiB instead")]
pub struct Args {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args) -> Result<Status> {
    let (folder, freed) =
        Store::clean(|| console::note("waiting for other judge commands to finish"))?;
    if args.json {
        let folder = folder.to_string_lossy();
        console::print_json(&json!({"format": 1, "folder": folder, "freed_bytes": freed}))?;
    } else {
        let mut page = Page::default();
        let line = format!("Freed {} in {}", byte_size(freed), folder.display());
        page.text(0, PLAIN, line);
        console::print(&page)?;
    }
    Ok(Status::Good)
}
