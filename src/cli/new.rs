//! `judge new`

use super::init::Files;
use super::{Status, console};
use crate::problem::workspace::Workspace;
use crate::report::style::{PLAIN, Page};
use crate::store::files;
use crate::text::{shell_word, shown};
use anyhow::Result;

const TEMPLATE: Files = include!(concat!(env!("OUT_DIR"), "/template.rs"));

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge new towers                 make problems/towers/
  judge check --problem towers     it passes; now make it your own")]
pub struct Args {
    /// The name of the problem's folder
    name: String,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args) -> Result<Status> {
    let folder = Workspace::here()?.place_for(&args.name)?;
    files::create_folder(&folder, |made| {
        TEMPLATE.iter().try_for_each(|(name, content)| {
            files::create_or_keep(
                &made.join(name),
                String::from_utf8_lossy(content)
                    .replace("PROBLEM_NAME", &args.name)
                    .as_bytes(),
            )
        })
    })?;
    if args.json {
        return console::print_json(
            &serde_json::json!({"format": 1, "problem": args.name, "folder": shown(&folder)}),
        )
        .map(|()| Status::Good);
    }
    let mut page = Page::default();
    page.text(
        0,
        PLAIN,
        format!(
            "Made a small, working problem to edit. Start with {}.",
            shown(&folder.join("problem.toml"))
        ),
    );
    page.blank();
    page.command(
        "Audit it after each change",
        &format!("judge check --problem {}", shell_word(&args.name)),
    );
    console::print(&page).map(|()| Status::Good)
}
