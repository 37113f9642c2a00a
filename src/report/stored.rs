//! The history and the warnings of `judge report`, for the terminal.

use super::style::{BOLD, DIM, Page, verdict_cell};
use crate::commands::report::Warning;
use crate::history::standing::{Standing, Submission};
use crate::text::{counted, listed, shown};
use jiff::{Timestamp, tz::TimeZone};

const RUNS_SHOWN: usize = 12;

/// Puts a warning into words.
pub fn warning(warning: &Warning) -> String {
    match warning {
        Warning::EmptyFile(path) => format!(
            "{} is empty: the run that was to fill it did not finish",
            shown(path)
        ),
        Warning::MissingShards(name, shards) => format!(
            "the results for {name} are not whole; missing: shard {}",
            listed(shards)
        ),
        Warning::Unreadable(error) => format!("{error:#}; it is left out"),
        Warning::ProblemChanged(file) => format!(
            "{} has been saved since these results; `judge run` brings them up to date",
            shown(file)
        ),
        Warning::Outdated(problem, paths) => format!(
            "left out of {problem}, as graded on other tests or limits: {} of the class, such as \
             {}; grade the class again",
            counted(paths.len(), "solution"),
            paths[0]
        ),
    }
}

fn local_time(date: &str) -> String {
    let local = |time: Timestamp| time.to_zoned(TimeZone::system()).strftime("%Y-%m-%d %H:%M");
    date.parse().map_or(date.into(), |it| local(it).to_string())
}

fn marked_score(run: &Submission) -> String {
    let subtask = run.only_subtask.map(|id| format!(" on subtask {id}"));
    let mark = if run.counts { "" } else { "*" };
    format!("{}{}{mark}", run.score, subtask.unwrap_or_default())
}

/// Draws the latest runs of one solution, one a row.
fn runs_table(page: &mut Page, runs: &[&Submission]) {
    let recent = runs[runs.len().saturating_sub(RUNS_SHOWN)..].iter();
    let rows = recent.map(|run| {
        let (time, score) = (local_time(&run.date), marked_score(run));
        vec![time.into(), score.into(), verdict_cell(run.verdict)]
    });
    let title = format!("History of {}", counted(runs.len(), "run"));
    page.titled_table("lrl", &[&title, "Score", "Verdict"], rows);
}

/// Draws a row for each solution whose score has changed, or does not count.
fn changes_table(page: &mut Page, solutions: &[Vec<&Submission>]) {
    let mut rows = Vec::new();
    for runs in solutions {
        let mut scores = Vec::from_iter(runs.iter().map(|run| marked_score(run)));
        scores.dedup();
        if scores.len() > RUNS_SHOWN / 2 {
            scores.splice(..scores.len() - RUNS_SHOWN / 2, ["…".into()]);
        }
        if scores.len() > 1 || !runs[0].counts {
            let path = &runs[runs.len() - 1].path;
            rows.push(vec![path.into(), scores.join(" → ").into()]);
        }
    }
    if !rows.is_empty() {
        page.titled_table("wl", &["History", "Scores, the oldest first"], rows);
    }
}

/// Draws how the scores have moved, and the contest total.
pub fn history(page: &mut Page, standing: &Standing) {
    page.blank();
    match &standing.by_solution()[..] {
        [runs] if runs.len() == 1 => {}
        [runs] => runs_table(page, runs),
        solutions => changes_table(page, solutions),
    }
    let comparable = standing.history.iter().filter(|run| run.counts).count();
    if comparable < standing.history.len() {
        page.line(DIM, "* Graded on other tests or limits, and not counted.");
    }
    page.blank();
    let (count, scale) = (standing.counted().count(), standing.report.scale);
    if standing.is_of_a_class() {
        let hint = "`judge report --by-student` gives each student's contest total.";
        page.line(DIM, hint);
    } else if count > 1 || comparable > count {
        let total = scale.out_of(standing.contest_total, standing.report.max_score);
        page.line(BOLD, format!("Contest total: {total}"));
        let best = match scale.by_submission {
            true => "accepted score",
            false => "result on each subtask",
        };
        let submissions = counted(count, "submission");
        page.line(DIM, format!("The best {best}, over {submissions}."));
        if comparable > count {
            page.line(DIM, "The problem's own solutions are left out of it.");
        }
    }
    page.0.truncate(page.0.trim_end().len() + 1);
}
