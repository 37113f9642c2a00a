//! `judge report`

use super::common::ProblemChoice;
use super::{Status, console};
use crate::report::history::{self, History};
use crate::report::{style::Page, terminal};
use anyhow::{Context, Result};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    choice: ProblemChoice,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args) -> Result<Status> {
    let file = args.choice.file(&[])?;
    let last = History::of(file.parent().unwrap_or(&file))
        .files()
        .pop()
        .context("there are no results yet; `judge run` makes some")?;
    let report = history::read(&last)?;
    if args.json {
        console::print_json(&report)?;
    } else {
        let mut page = Page::default();
        terminal::render(&mut page, &report);
        console::print(&page)?;
    }
    Ok(Status::Good)
}
