//! `judge report`

use super::common::ProblemChoice;
use super::{Status, console};
use crate::class::{self, Class};
use crate::grade::Report;
use crate::history::standing::{self, Standing};
use crate::history::{self, History, merge};
use crate::problem::workspace::Workspace;
use crate::report::{html, overview, spreadsheet, style::Page, terminal};
use crate::store::files;
use crate::text::{counted, listed, name_of, shown};
use anyhow::{Result, bail};
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge report                           latest results, history, contest total
  judge report --html results.html       one page to look at or send
  judge report --by-student --csv > c.csv   each student's total on each problem
  judge report shard-*.json              merge the results of --shard")]
pub struct Args {
    /// Files from `judge run --json` [default: the problem's stored results]
    #[arg(value_name = "RESULT.json")]
    files: Vec<PathBuf>,
    /// Write one self-contained web page
    #[arg(long, value_name = "FILE", conflicts_with = "by_student")]
    html: Option<PathBuf>,
    /// Print CSV for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// With --csv: semicolons and decimal commas, as Excel expects in Turkey and most of Europe
    #[arg(long, requires = "csv")]
    semicolons: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Give each student's contest total, over all problems of the workspace
    #[arg(long)]
    by_student: bool,
    /// Show only the last run
    #[arg(long, conflicts_with = "files")]
    last: bool,
    #[command(flatten)]
    choice: ProblemChoice,
}

pub fn main(args: &Args) -> Result<Status> {
    let mut status = Status::Good;
    let standings = if args.files.is_empty() {
        stored(args)?
    } else {
        merged(&args.files, &mut status)?
    };
    for report in standings
        .iter()
        .map(|standing| &standing.report)
        .filter(|_| args.csv)
    {
        report
            .all_caveats()
            .iter()
            .for_each(|caveat| console::warn(&format!("{}: {caveat}", report.problem)));
    }
    let mut page = Page::default();
    if args.by_student {
        let class = Class::new(&standings);
        overview::class(&mut page, &class);
        return show(args, &class, &page, || {
            spreadsheet::students(&class, args.semicolons)
        })
        .map(|()| status);
    }
    let [standing] = &standings[..] else {
        bail!(
            "these results are of different problems ({}); give those of one, or add --by-student",
            listed(standings.iter().map(|standing| &standing.report.problem))
        );
    };
    if let Some(path) = &args.html {
        write_page(path, &html::page(standing))?;
        console::note(&format!("wrote {}", path.display()));
    } else {
        terminal::render(&mut page, &standing.report);
        overview::history(&mut page, standing);
    }
    show(args, standing, &page, || {
        spreadsheet::solutions(&standing.report, args.semicolons)
    })
    .map(|()| status)
}

fn show(
    args: &Args,
    value: &impl serde::Serialize,
    page: &Page,
    csv: impl FnOnce() -> Result<Vec<u8>>,
) -> Result<()> {
    match args {
        Args { json: true, .. } => console::print_json(value),
        Args { csv: true, .. } => console::print_bytes(&csv()?),
        _ => console::print(page),
    }
}

fn write_page(path: &Path, page: &str) -> Result<()> {
    let mut start = Vec::new();
    let is_ours = path.is_file()
        && std::fs::File::open(path)
            .and_then(|file| file.take(html::MARK.len() as u64).read_to_end(&mut start))
            .is_ok_and(|length| length == 0 || start == html::MARK.as_bytes());
    if path.symlink_metadata().is_ok() && !is_ours {
        bail!(
            "{} exists, and is not a page that judge wrote; choose another name",
            path.display()
        );
    }
    files::replace(path, page.as_bytes())
}

fn stored(args: &Args) -> Result<Vec<Standing>> {
    let whole_workspace = Workspace::here()?.problems();
    let folders =
        match args.by_student && args.choice.problem.is_none() && !whole_workspace.is_empty() {
            true => whole_workspace,
            false => args
                .choice
                .find(&[])?
                .file
                .parent()
                .map(Path::to_path_buf)
                .into_iter()
                .collect(),
        };
    let standings: Vec<Standing> = folders
        .iter()
        .filter_map(|folder| standing_of(folder, args))
        .collect();
    if standings.is_empty() {
        bail!(
            "there are no results for {} yet; `judge run` makes some",
            listed(folders.iter().map(|folder| name_of(folder)))
        );
    }
    for standing in &standings {
        if let outdated @ [first, ..] = &standing.outdated()[..] {
            console::warn(&format!(
                "left out of {}, as graded on other tests or limits: {} of the class, such as \
                 {first}; grade the class again",
                standing.report.problem,
                counted(outdated.len(), "solution")
            ));
        }
    }
    Ok(standings)
}

fn standing_of(problem_folder: &Path, args: &Args) -> Option<Standing> {
    let (files, only_last) = (History::of(problem_folder).files(), args.last);
    let newest_first = || {
        files
            .iter()
            .rev()
            .filter_map(|path| history::read(path).ok())
    };
    // A run of one test or one subtask does not push the whole results aside, nor one with --tests
    // a class.
    let is_main = |run: &Report| {
        let is_of_a_class = run
            .solutions
            .iter()
            .any(|solution| !solution.student.is_empty());
        standing::is_whole(run) && (!args.by_student || is_of_a_class || run.selection.is_empty())
    };
    let latest = newest_first()
        .find(|run| only_last || is_main(run))
        .or_else(|| newest_first().find(|run| !run.is_adjusted()))
        .or_else(|| newest_first().next())?;
    let file = problem_folder.join(crate::problem::FILE_NAME);
    let edited = file
        .metadata()
        .and_then(|file| file.modified())
        .ok()
        .and_then(|time| jiff::Timestamp::try_from(time).ok());
    if latest
        .date
        .parse::<jiff::Timestamp>()
        .is_ok_and(|graded| edited > Some(graded))
    {
        console::warn(&format!(
            "{} has been saved since these results; `judge run` brings them up to date",
            shown(&file)
        ));
    }
    let read = |path: &PathBuf| {
        history::read(path)
            .inspect_err(|error| console::warn(&format!("{error:#}; it is left out")))
            .ok()
    };
    let runs = files
        .iter()
        .filter(|_| !only_last)
        .filter_map(read)
        .filter(|run| !run.is_of_single_tests() || run.conditions == latest.conditions);
    let mut standing = Standing::new(&latest, runs.chain(only_last.then(|| latest.clone())));
    if latest.is_adjusted() {
        standing.count_nothing();
    }
    class::assign(&mut standing);
    Some(standing)
}

fn merged(paths: &[PathBuf], status: &mut Status) -> Result<Vec<Standing>> {
    let mut by_problem: BTreeMap<String, Vec<(PathBuf, Report)>> = BTreeMap::new();
    for path in paths {
        // A job that was killed leaves the empty file that the shell made for it.
        if paths.len() > 1
            && path
                .metadata()
                .is_ok_and(|file| file.is_file() && file.len() == 0)
        {
            console::warn(&format!(
                "{} is empty: the run that was to fill it did not finish",
                shown(path)
            ));
            *status = Status::No;
            continue;
        }
        let report = history::read(path)?;
        by_problem
            .entry(report.problem.clone())
            .or_default()
            .push((path.clone(), report));
    }
    if by_problem.is_empty() {
        bail!("none of these files has results; run those jobs again");
    }
    let mut standings = Vec::new();
    for (problem, files) in by_problem {
        let mut merged = merge::merge(files)?;
        if !merged.missing.is_empty() {
            console::warn(&format!(
                "the results for {problem} are not whole; missing: shard {}",
                listed(&merged.missing)
            ));
            *status = Status::No;
        }
        class::assign(&mut merged.standing);
        standings.push(merged.standing);
    }
    Ok(standings)
}
