//! `judge report`

use super::common::ProblemChoice;
use super::pages::{self, Outputs};
use super::{Status, console, contest};
use crate::commands::report::{self, Results, Runs, Scope, Warning};
use crate::problem::workspace::Workspace;
use crate::report::{gradebook, html, spreadsheet, stored, style::Page, terminal};
use anyhow::{Result, bail};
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
    let mut warnings = Vec::new();
    let results = read(args, &mut warnings);
    for warning in &warnings {
        console::warn(&stored::warning(warning));
    }
    let status = match results? {
        Results::Contest(contest) => {
            args.outputs.show(&contest, args.json)?;
            contest::status(&contest)
        }
        Results::Runs(runs) => show(args, &runs).map(|()| Status::Good)?,
    };
    let has_gap = warnings.iter().any(Warning::is_gap);
    Ok(if has_gap { Status::No } else { status })
}

fn read(args: &Args, warnings: &mut Vec<Warning>) -> Result<Results> {
    let results = (!args.files.is_empty()).then(|| report::from_files(&args.files, warnings));
    let results = results.transpose()?;
    if args.outputs.html_each.is_some() && !matches!(results, Some(Results::Contest(_))) {
        bail!(
            "--html-each is for a contest; give it to `judge contest`, or give here what that \
             wrote with --json"
        );
    } else if let Some(results) = results {
        return Ok(results);
    }
    let mut folders = Workspace::here()?.problems();
    if !args.by_student || args.choice.problem.is_some() || folders.is_empty() {
        folders = Vec::from_iter(args.choice.find(&[])?.file.parent().map(Path::to_path_buf));
    }
    let scope = Scope {
        only_last: args.last,
        by_student: args.by_student,
    };
    report::from_history(&folders, scope, warnings).map(Results::Runs)
}

fn show(args: &Args, runs: &Runs) -> Result<()> {
    let (outputs, mut page) = (&args.outputs, Page::default());
    if args.by_student {
        let class = runs.class()?;
        gradebook::class(&mut page, &class);
        return match (args.json, outputs.csv) {
            (true, _) => console::print_json(&class),
            (_, true) => outputs.print_csv(&class),
            _ => console::print(&page),
        };
    }
    let standing = runs.only()?;
    let report = &standing.report;
    if let Some(path) = &outputs.html {
        let class = standing.is_of_a_class().then(|| runs.class()).transpose()?;
        pages::write(path, &html::standing(standing, class.as_ref()))?;
    } else {
        terminal::render(&mut page, report);
        stored::history(&mut page, standing);
    }
    if args.json {
        console::print_json(standing)
    } else if outputs.csv {
        for caveat in report.all_caveats() {
            console::warn(&format!("{}: {caveat}", report.problem));
        }
        console::print_bytes(&spreadsheet::solutions(report, outputs.semicolons)?)
    } else {
        console::print(&page)
    }
}
