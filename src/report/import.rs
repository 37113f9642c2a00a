//! Drawing the results of `judge import` and `judge listen`.

use super::style::{BAD, BOLD, Cell, GOOD, MIXED, PLAIN, Page, heading};
use crate::commands::import::{ContestTask, ImportStatus, Imported};
use crate::formats::companion::Received;
use crate::scoring::rounded;
use crate::text::{byte_size, clipped, counted, shell_word, shown};

const MAX_NAMES_SHOWN: usize = 20;

pub fn page(status: &ImportStatus) -> Page {
    match status {
        ImportStatus::Problem(imported) => problem_page(imported),
        ImportStatus::Contest { tasks } => contest_page(tasks),
    }
}

fn problem_page(imported: &Imported) -> Page {
    let mut page = Page::default();
    page.text(0, BOLD, &imported.title);
    let (kind, memory) = (imported.kind, byte_size(imported.memory_limit_kib << 10));
    let limits = imported.seconds().map(|it| format!("{it} s, {memory}, "));
    let (limits, tests) = (limits.unwrap_or_default(), counted(imported.tests, "test"));
    let solutions = counted(imported.solutions, "solution");
    page.text(0, PLAIN, format!("{kind}, {limits}{tests}, {solutions}"));
    page.blank();
    let mut rows = vec![heading(&["Subtask", "Points", "Tests", "Title", "From"])];
    for subtask in &imported.subtasks {
        rows.push(vec![
            subtask.id.into(),
            subtask.points.to_string().into(),
            subtask.tests.len().into(),
            subtask.title.as_str().into(),
            clipped(&subtask.tests[0], 24).into(),
        ]);
    }
    page.table("rrrwl", &rows);
    let mut names = imported.not_copied.clone();
    if let more @ 1.. = names.len().saturating_sub(MAX_NAMES_SHOWN) {
        names.truncate(MAX_NAMES_SHOWN);
        names.push(format!("and {more} more, which --json lists"));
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
    let untried = "There is no full solution of the jury's to try the problem with.";
    match &imported.trial {
        Some(trial) if trial.full_marks => page.text(0, PLAIN, &trial.message),
        Some(trial) => page.text(0, BAD.bold(), &trial.message),
        None => page.text(0, MIXED, untried),
    }
    let (path, format) = (&imported.path, imported.package_format);
    page.text(0, GOOD, format!("Made {path} ({format})."));
    let flag = format!("--problem {}", shell_word(&imported.problem));
    page.command("Grade a solution", &format!("judge run mine.cpp {flag}"));
    if imported.solutions > 0 {
        let command = format!("judge check {flag}");
        page.command("Compare with the jury's results", &command);
    }
    page
}

/// Draws each task's errors and caveats, and then a table of all tasks.
fn contest_page(tasks: &[ContestTask]) -> Page {
    let mut page = Page::default();
    let columns = ["Task", "Format", "Tests", "Points", "Limit", "Result"];
    let mut rows = vec![heading(&columns)];
    for task in tasks {
        let Some(imported) = &task.imported else {
            page.text(0, BAD.bold(), &task.folder);
            page.text(2, PLAIN, task.error.as_deref().unwrap_or_default());
            page.blank();
            let mut row = Vec::from([&task.folder, "", "", "", ""].map(Cell::from));
            row.push(Cell("not imported".into(), BAD));
            rows.push(row);
            continue;
        };
        let failed = imported.trial.as_ref().filter(|trial| !trial.full_marks);
        let mut notes = Vec::from_iter(&imported.caveats);
        if let Some(trial) = failed.filter(|trial| !notes.contains(&&trial.message)) {
            notes.push(&trial.message);
        }
        if !notes.is_empty() {
            page.text(0, BOLD, &imported.problem);
            notes.iter().for_each(|note| page.text(2, MIXED, note));
            page.blank();
        }
        let (outcome, style) = match imported.trial {
            Some(_) => ("jury passes", GOOD),
            None => ("not tried", PLAIN),
        };
        let result = match failed {
            Some(trial) => Cell(format!("jury gets {}", trial.verdict), BAD),
            None if notes.is_empty() => Cell(outcome.into(), style),
            None => Cell(format!("{outcome}; see above"), MIXED),
        };
        let points = imported.max_score.map(|max| rounded(max, 2).to_string());
        let limit = imported.seconds().map(|seconds| format!("{seconds} s"));
        rows.push(vec![
            imported.problem.as_str().into(),
            imported.package_format.into(),
            imported.tests.into(),
            points.as_deref().unwrap_or("no bound").into(),
            limit.as_deref().unwrap_or("-").into(),
            result,
        ]);
    }
    page.table("wlrrrl", &rows);
    page.blank();
    let made = tasks.iter().filter(|task| task.imported.is_some()).count();
    let summary = format!(
        "Made {made} of {} in problems/. The top of each problem.toml lists all that was guessed \
         or left out.",
        counted(tasks.len(), "problem")
    );
    page.text(0, if made == tasks.len() { GOOD } else { MIXED }, summary);
    page
}

/// Draws a problem that `judge listen` got. `place` is its number in a contest, and that one's
/// size.
pub fn received_page(received: &Received, place: Option<(usize, usize)>) -> Page {
    let (mut page, folder) = (Page("\n".into()), shown(&received.folder));
    let number = place.map_or(String::new(), |(number, size)| format!("{number}/{size}  "));
    page.text(0, BOLD, format!("{number}{}", received.title));
    if received.created {
        let samples = counted(received.samples, "sample");
        let limits = format!("{} s, {} MiB", received.time_limit, received.memory_limit);
        page.text(2, PLAIN, format!("{folder}/: {samples}, {limits}"));
        received.notes.iter().for_each(|it| page.text(2, MIXED, it));
    } else {
        let note = format!("{folder}/ is there already, and is left as it is.");
        page.text(2, MIXED, note);
    }
    match place {
        Some((number, size)) if number == size => {
            page.blank();
            page.text(0, GOOD, format!("All {size} problems are here."));
            let purpose = "Grade a solution that is named after its problem, or add --problem";
            page.command(purpose, "judge run a.cpp");
        }
        Some(_) => {}
        None => {
            let flag = format!("--problem {}", shell_word(&received.problem));
            page.command("Grade a solution", &format!("judge run SOLUTION {flag}"));
        }
    }
    page
}
