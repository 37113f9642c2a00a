//! `judge report`

use super::common::ProblemChoice;
use super::pages::{self, Outputs};
use super::{Status, console, contest};
use crate::compile::Languages;
use crate::grade::Report;
use crate::gradebook::contest::Contest;
use crate::gradebook::stored::{self, Context};
use crate::history::standing::{self, Standing};
use crate::history::{self, History, merge};
use crate::problem::workspace::{Workspace, root_for};
use crate::problem::{FILE_NAME, Problem};
use crate::report::{gradebook, html, overview, spreadsheet, style::Page, terminal};
use crate::text::{counted, listed, name_of, shown};
use anyhow::{Result, bail};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge report                           latest results, history, contest total
  judge report --html results.html       one page to look at or send
  judge report --by-student --csv > c.csv   each student's total on each problem
  judge report shard-*.json              merge the results of --shard")]
pub struct Args {
    /// Files from `judge run --json` or `judge contest --json` [default: the problem's stored results]
    #[arg(value_name = "RESULT.json")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Give each student's contest total, over all problems of the workspace
    #[arg(long, conflicts_with = "html")]
    by_student: bool,
    /// Show only the last run
    #[arg(long, conflicts_with = "files")]
    last: bool,
    #[command(flatten)]
    choice: ProblemChoice,
}

pub fn main(args: &Args) -> Result<Status> {
    #[derive(Deserialize)]
    struct OfAContest {
        #[serde(rename = "results")]
        _results: IgnoredAny,
    }
    let (mut status, outputs) = (Status::Good, &args.outputs);
    let first = args.files.iter().find(|path| {
        path.metadata()
            .is_ok_and(|file| file.is_file() && file.len() > 0)
    });
    if first.is_some_and(|path| history::read::<OfAContest>(path).is_ok()) {
        let (whole, missing) =
            crate::gradebook::contest::merge(read_all::<Contest>(&args.files, &mut status)?)?;
        warn_of_missing(&whole.title, &missing, &mut status);
        outputs.show(&whole, args.json)?;
        return Ok(if status == Status::Good {
            contest::status(&whole)
        } else {
            status
        });
    } else if outputs.html_each.is_some() {
        bail!(
            "--html-each is for a contest; give it to `judge contest`, or give here what that \
             wrote with --json"
        );
    }
    let (standings, contexts) = match args.files.is_empty() {
        true => stored(args)?,
        false => (merged(&args.files, &mut status)?, Vec::new()),
    };
    let class = || stored::class(&standings, &contexts, &Languages::load()?);
    let mut page = Page::default();
    if args.by_student {
        let class = class()?;
        gradebook::class(&mut page, &class);
        return show(args, &class, &page, || outputs.print_csv(&class)).map(|()| status);
    }
    let [standing] = &standings[..] else {
        bail!(
            "these results are of different problems ({}); give those of one, or add --by-student",
            listed(standings.iter().map(|standing| &standing.report.problem))
        );
    };
    let report = &standing.report;
    if let Some(path) = &outputs.html {
        let class = standing.is_of_a_class().then(class).transpose()?;
        pages::write(path, &html::standing(standing, class.as_ref()))?;
    } else {
        terminal::render(&mut page, report);
        overview::history(&mut page, standing);
    }
    let print_csv = || {
        report
            .all_caveats()
            .iter()
            .for_each(|caveat| console::warn(&format!("{}: {caveat}", report.problem)));
        console::print_bytes(&spreadsheet::solutions(report, outputs.semicolons)?)
    };
    show(args, standing, &page, print_csv).map(|()| status)
}

fn show(
    args: &Args,
    value: &impl serde::Serialize,
    page: &Page,
    print_csv: impl FnOnce() -> Result<()>,
) -> Result<()> {
    match (args.json, args.outputs.csv) {
        (true, _) => console::print_json(value),
        (_, true) => print_csv(),
        _ => console::print(page),
    }
}

fn stored(args: &Args) -> Result<(Vec<Standing>, Vec<Context>)> {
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
    let with_context = |folder: &PathBuf| {
        let context = Context {
            problem: Problem::load(&folder.join(FILE_NAME)).ok(),
            root: root_for(folder),
        };
        Some((standing_of(folder, args)?, context))
    };
    let (standings, contexts): (Vec<Standing>, Vec<Context>) =
        folders.iter().filter_map(with_context).unzip();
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
    Ok((standings, contexts))
}

fn standing_of(problem_folder: &Path, args: &Args) -> Option<Standing> {
    let (files, only_last) = (History::of(problem_folder).files(), args.last);
    let newest_first = || {
        files
            .iter()
            .rev()
            .filter_map(|path| history::read::<Report>(path).ok())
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
    let file = problem_folder.join(FILE_NAME);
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
        history::read::<Report>(path)
            .inspect_err(|error| console::warn(&format!("{error:#}; it is left out")))
            .ok()
    };
    let runs = files
        .iter()
        .filter(|_| !only_last)
        .filter_map(read)
        .filter(|run| !run.is_of_single_tests() || run.has_conditions_of(&latest));
    let mut standing = Standing::new(&latest, runs.chain(only_last.then(|| latest.clone())));
    if latest.is_adjusted() {
        standing.count_nothing();
    }
    // A table of students is made over all problems at once.
    if !args.by_student {
        stored::assign(&mut standing);
    }
    Some(standing)
}

fn read_all<T: DeserializeOwned>(
    paths: &[PathBuf],
    status: &mut Status,
) -> Result<Vec<(PathBuf, T)>> {
    let mut results = Vec::new();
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
        } else {
            results.push((path.clone(), history::read(path)?));
        }
    }
    if results.is_empty() {
        bail!("none of these files has results; run those jobs again");
    }
    Ok(results)
}

fn warn_of_missing(name: &str, shards: &[String], status: &mut Status) {
    if !shards.is_empty() {
        console::warn(&format!(
            "the results for {name} are not whole; missing: shard {}",
            listed(shards)
        ));
        *status = Status::No;
    }
}

fn merged(paths: &[PathBuf], status: &mut Status) -> Result<Vec<Standing>> {
    let mut by_problem: BTreeMap<String, Vec<(PathBuf, Report)>> = BTreeMap::new();
    for (path, report) in read_all::<Report>(paths, status)? {
        by_problem
            .entry(report.problem.clone())
            .or_default()
            .push((path, report));
    }
    let mut standings = Vec::new();
    for (problem, files) in by_problem {
        let mut merged = merge::merge(files)?;
        warn_of_missing(&problem, &merged.missing, status);
        stored::assign(&mut merged.standing);
        standings.push(merged.standing);
    }
    Ok(standings)
}
