//! `judge import`

use super::Status;
use super::alarm::Alarm;
use super::bounds::{BoundsArgs, size};
use super::console::{self, Progress};
use crate::commands::import::{ContestTask, ImportStatus, Imported, import};
use crate::host::Settings;
use crate::import::Request;
use crate::problem::file::Quantity;
use crate::problem::workspace::Workspace;
use crate::report::style::{BAD, BOLD, Cell, GOOD, MIXED, PLAIN, Page, heading};
use crate::sandbox::Stopper;
use crate::text::{byte_size, clipped, counted, shell_word};
use anyhow::Result;
use std::path::PathBuf;
use std::time::Duration;

const MAX_NAMES_SHOWN: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge import fish.zip                        make problems/fish/
  judge import tasks/fish --allow-links tasks/tps
                                               a TPS source and its shared folder
  judge import tests/ --name sum --time-limit 1
                                               a folder of inputs and answers
  judge import egoi-2024/                      every task of a contest

It reads TPS, Kattis, Polygon, CMS, task-maker, BAPCtools, Library Checker,
tcframe and Terry packages, and bare folders of tests. It tells which by itself.")]
pub struct Args {
    /// A folder or a zip: one task, or a contest
    package: PathBuf,
    /// The problem's name, or a prefix for a contest's [default: the package's own]
    #[arg(long)]
    name: Option<String>,
    /// Seconds of CPU time, in place of the package's
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| Quantity::WithUnit(text.into()).time())]
    time_limit: Option<Duration>,
    /// MiB of memory, in place of the package's
    #[arg(long, value_name = "MIB", value_parser = size)]
    memory_limit: Option<u64>,
    #[command(flatten)]
    bounds: BoundsArgs,
    /// Refuse to run the package's programs if part of the sandbox is not available
    #[arg(long)]
    require_sandbox: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args) -> Result<Status> {
    let (progress, interrupt, workspace) =
        (Progress::new(), Stopper::default(), Workspace::here()?);
    let request = Request {
        package: &args.package,
        name: args.name.as_deref(),
        seconds: args.time_limit.map(|limit| limit.as_secs_f64()),
        memory_mib: args
            .memory_limit
            .map(|bytes| bytes as f64 / f64::from(1 << 20)),
        bounds: args.bounds.bounds(interrupt.clone())?,
        settings: &|| Settings {
            jobs: None,
            require_sandbox: args.require_sandbox,

            interrupt: interrupt.clone(),
            listener: progress.listener(),
        },
    };
    // Signals are caught so that the unfinished folder is removed.
    let outcome =
        Alarm::catching_ctrl_c()?
            .and_termination()?
            .during(Duration::MAX, &interrupt, || import(&workspace, &request))?;
    drop(progress);
    let (mut object, page, status) = match &outcome {
        ImportStatus::Problem(imported) => (
            serde_json::to_value(imported)?,
            page(imported),
            Status::Good,
        ),
        ImportStatus::Contest(tasks) => {
            let status = match tasks.iter().filter(|task| task.imported.is_some()).count() {
                0 => Status::Failed,
                made => (made == tasks.len()).into(),
            };
            (
                serde_json::json!({"tasks": tasks}),
                contest_page(tasks),
                status,
            )
        }
    };
    object["format"] = 1.into();
    if args.json {
        console::print_json(&object)?
    } else {
        console::print(&page)?
    }
    Ok(status)
}

fn contest_page(tasks: &[ContestTask]) -> Page {
    let mut page = Page::default();
    let mut rows = vec![heading(&[
        "Task", "Format", "Tests", "Points", "Limit", "Result",
    ])];
    for task in tasks {
        let Some(imported) = &task.imported else {
            page.text(0, BAD.bold(), &task.folder);
            page.text(2, PLAIN, task.error.as_deref().unwrap_or_default());
            page.blank();
            rows.push(vec![
                task.folder.as_str().into(),
                "".into(),
                "".into(),
                "".into(),
                "".into(),
                Cell("not imported".into(), BAD),
            ]);
            continue;
        };
        let failed_trial = imported.trial.as_ref().filter(|trial| !trial.full_marks);
        let slow = failed_trial
            .map(|trial| &trial.message)
            .filter(|message| !imported.caveats.contains(message));
        let notes = Vec::from_iter(imported.caveats.iter().chain(slow));
        if !notes.is_empty() {
            page.text(0, BOLD, &imported.problem);
            notes.iter().for_each(|note| page.text(2, MIXED, note));
            page.blank();
        }
        let result = match (failed_trial, &imported.trial) {
            (Some(trial), _) => Cell(format!("jury gets {}", trial.verdict), BAD),
            (_, trial) => {
                let (said, style) = if trial.is_some() {
                    ("jury passes", GOOD)
                } else {
                    ("not tried", PLAIN)
                };
                match notes.is_empty() {
                    true => Cell(said.into(), style),
                    false => Cell(format!("{said}; see above"), MIXED),
                }
            }
        };
        let points = imported.max_score.map_or("no bound".into(), |most| {
            crate::scoring::rounded(most, 2).to_string()
        });
        let limit = imported
            .seconds()
            .map_or("-".into(), |seconds| format!("{seconds} s"));
        rows.push(vec![
            imported.problem.as_str().into(),
            imported.package_format.into(),
            imported.tests.into(),
            points.into(),
            limit.into(),
            result,
        ]);
    }
    page.table("wlrrrl", &rows);
    page.blank();
    let made = tasks.iter().filter(|task| task.imported.is_some()).count();
    let style = if made == tasks.len() { GOOD } else { MIXED };
    page.text(
        0,
        style,
        format!(
            "Made {made} of {} in problems/. The top of each problem.toml lists all that was \
             guessed or left out.",
            counted(tasks.len(), "problem")
        ),
    );
    page
}

fn page(imported: &Imported) -> Page {
    let mut page = Page::default();
    page.text(0, BOLD, &imported.title);
    let limits = imported.seconds().map_or(String::new(), |seconds| {
        format!(
            "{seconds} s, {}, ",
            byte_size(imported.memory_limit_kib << 10)
        )
    });
    let (tests, solutions) = (
        counted(imported.tests, "test"),
        counted(imported.solutions, "solution"),
    );
    page.text(
        0,
        PLAIN,
        format!("{}, {limits}{tests}, {solutions}", imported.kind),
    );
    page.blank();
    let mut rows = vec![heading(&["Subtask", "Points", "Tests", "Title", "From"])];
    for subtask in &imported.subtasks {
        let first = clipped(subtask.tests.first().map_or("", String::as_str), 24);
        let cells = [
            subtask.id.to_string(),
            subtask.points.to_string(),
            subtask.tests.len().to_string(),
            subtask.title.clone(),
            first,
        ];
        rows.push(cells.into_iter().map(|text| Cell(text, PLAIN)).collect());
    }
    page.table("rrrwl", &rows);
    let mut names = imported.not_copied.clone();
    if names.len() > MAX_NAMES_SHOWN {
        names.splice(
            MAX_NAMES_SHOWN..,
            [format!(
                "and {} more, which --json lists",
                names.len() - MAX_NAMES_SHOWN
            )],
        );
    }
    let not_copied = Vec::from_iter((!names.is_empty()).then(|| names.join(", ")));
    for (title, notes) in [
        ("Guessed", &imported.guesses),
        ("Left out", &imported.left_out),
        ("Not copied", &not_copied),
    ] {
        if !notes.is_empty() {
            page.blank();
            page.text(0, BOLD, title);
            notes.iter().for_each(|note| page.text(2, PLAIN, note));
        }
    }
    page.blank();
    match &imported.trial {
        Some(trial) => page.text(
            0,
            if trial.full_marks { PLAIN } else { BAD.bold() },
            &trial.message,
        ),
        None => page.text(
            0,
            MIXED,
            "There is no full solution of the jury's to try the problem with.",
        ),
    }
    page.text(
        0,
        GOOD,
        format!("Made {} ({}).", imported.path, imported.package_format),
    );
    let problem = shell_word(&imported.problem);
    page.command(
        "Grade a solution",
        &format!("judge run mine.cpp --problem {problem}"),
    );
    if imported.solutions > 0 {
        page.command(
            "Compare with the jury's results",
            &format!("judge check --problem {problem}"),
        );
    }
    page
}
