//! `judge contest`

use super::Status;
use super::bounds::BoundsArgs;
use super::common::{self, Common};
use super::console::Progress;
use super::pages::{self, Outputs};
use crate::class::Pattern;
use crate::commands::contest::{self, Problems, Request};
use crate::grade::Policy;
use crate::gradebook::contest::Contest;
use crate::host::Host;

use crate::sandbox::Stopper;

use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge contest class/ --dry-run         whose each file is; nothing is run
  judge contest class/ --html all.html   grade them all, and write one page
  judge contest moodle.zip -p fish --csv > marks.csv
  judge contest class/ --layout '*/{student}/{problem}.*'")]
pub struct Args {
    /// The class's files, as they came
    #[arg(value_name = "FOLDER|ZIP")]
    class: PathBuf,
    /// Show each file's student and problem, and compile nothing
    #[arg(long, conflicts_with_all = ["html", "html_each", "csv"])]
    dry_run: bool,
    /// Where a path has {student} and {problem}, with * and ** for the rest [default: worked out]
    #[arg(long, value_name = "PATTERN")]
    layout: Option<Pattern>,
    /// Run every test, even when the score is settled
    #[arg(long)]
    all: bool,
    /// Grade every file again, even one that has not changed
    #[arg(long)]
    no_cache: bool,
    /// Grade only the Kth of N parts of the class; `judge report` merges the results
    #[arg(long, value_name = "K/N", value_parser = common::shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    bounds: BoundsArgs,
    #[command(flatten)]
    common: Common,
}

/// Returns the exit status for a contest's results.
pub fn status(contest: &Contest) -> Status {
    let mut files = contest.class.files.iter();
    let has_work = files.any(|file| file.graded || file.shard.is_some());
    match contest.has_judge_error {
        true => Status::Failed,
        false => (has_work && !contest.class.needs_attention()).into(),
    }
}

pub fn main(args: &Args) -> Result<Status> {
    if let Some(path) = &args.outputs.html {
        pages::check_free(path)?;
    }
    let (choice, files) = (&args.common.choice, contest::problem_files(&args.class)?);
    let is_one = choice.problem.is_some() || files.is_empty();
    let chosen = is_one.then(|| choice.find(std::slice::from_ref(&args.class)));
    let problems = &Problems::load(files, chosen.transpose()?.map(|chosen| chosen.file))?;
    let progress = Progress::new();
    let host = Host::open(args.common.settings(&progress), problems.memory_limit())?;
    let request = Request {
        class: &args.class,
        problems,
        pattern: args.layout.as_ref(),
        bounds: args.bounds.bounds(Stopper::default())?,
        shard: args.shard,
        dry_run: args.dry_run,
        policy: Policy {
            all: args.all,
            no_cache: args.no_cache,
            ..Policy::default()
        },
    };
    let contest = contest::grade(&request, &host)?;
    drop(progress);
    args.outputs.show(&contest, args.common.json)?;
    Ok(status(&contest))
}
