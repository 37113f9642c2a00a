//! `judge contest`

use super::Status;
use super::bounds::BoundsArgs;
use super::common::{self, Common};
use super::console::Progress;
use super::pages::{self, Outputs};
use crate::class::Pattern;
use crate::grade::Policy;
use crate::gradebook::contest::{Contest, Request};
use crate::host::Host;
use crate::problem::workspace::{Workspace, current_folder};
use crate::problem::{FILE_NAME, Problem};
use crate::sandbox::Stopper;
use crate::text::name_of;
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

/// The files of the workspace's problems, and the place among them of one that was named.
fn problem_files(args: &Args) -> Result<(Vec<PathBuf>, Option<usize>)> {
    let (choice, given) = (&args.common.choice, std::slice::from_ref(&args.class));
    let mut starts = [current_folder()?]
        .into_iter()
        .chain(args.class.canonicalize());
    let folders = starts
        .find_map(|start| Workspace::around(&start))
        .map_or(Vec::new(), |workspace| workspace.problems());
    let mut files = Vec::from_iter(folders.iter().map(|folder| {
        folder
            .canonicalize()
            .unwrap_or(folder.clone())
            .join(FILE_NAME)
    }));
    if choice.problem.is_none() && !files.is_empty() {
        return Ok((files, None));
    }
    let chosen = choice.find(given)?.file;
    files.retain(|file| file.parent().map(name_of) != chosen.parent().map(name_of));
    files.insert(0, chosen);
    Ok((files, Some(0)))
}

pub fn status(contest: &Contest) -> Status {
    let has_work = contest
        .class
        .files
        .iter()
        .any(|file| file.graded || file.shard.is_some());
    match contest.has_judge_error {
        true => Status::Failed,
        false => (has_work && !contest.class.needs_attention()).into(),
    }
}

pub fn main(args: &Args) -> Result<Status> {
    args.outputs
        .html
        .as_deref()
        .map(pages::check_free)
        .transpose()?;
    let (files, only) = problem_files(args)?;
    let problems = Vec::from_iter(
        files
            .iter()
            .map(|file| (name_of(&file.with_file_name("")), Problem::load(file))),
    );
    let graded = problems
        .iter()
        .take(only.map_or(usize::MAX, |_| 1))
        .flat_map(|(_, problem)| problem);
    let memory_limit = graded
        .map(|problem| problem.memory_limit)
        .max()
        .unwrap_or(1);
    let progress = Progress::new();
    let host = Host::open(args.common.settings(&progress), memory_limit)?;
    let request = Request {
        given: &args.class,
        problems: &problems,
        only,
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
    let contest = request.grade(&host)?;
    drop(progress);
    args.outputs.show(&contest, args.common.json)?;
    Ok(status(&contest))
}
