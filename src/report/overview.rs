//! A solution's history, for the terminal.

use super::style::{self, BOLD, Cell, DIM, Page, heading};
use crate::history::standing::{Standing, Submission};
use crate::text::counted;

const RUNS_SHOWN: usize = 12;

fn local_time(date: &str) -> String {
    let zoned = date
        .parse::<jiff::Timestamp>()
        .map(|time| time.to_zoned(jiff::tz::TimeZone::system()));
    zoned.map_or(date.into(), |time| {
        time.strftime("%Y-%m-%d %H:%M").to_string()
    })
}

fn marked_score(submission: &Submission) -> String {
    let part = submission
        .only_subtask
        .map(|id| format!(" on subtask {id}"))
        .unwrap_or_default();
    format!(
        "{}{part}{}",
        submission.score,
        if submission.counts { "" } else { "*" }
    )
}

pub fn history(page: &mut Page, standing: &Standing) {
    let groups = standing.by_solution();
    page.blank();
    if let [runs] = &groups[..] {
        let row = |run: &&Submission| {
            vec![
                local_time(&run.date).into(),
                marked_score(run).into(),
                Cell(run.verdict.to_string(), style::of(run.verdict)),
            ]
        };
        let recent = runs[runs.len().saturating_sub(RUNS_SHOWN)..]
            .iter()
            .map(row);
        if runs.len() > 1 {
            page.table(
                "lrl",
                &[heading(&[
                    &format!("History of {}", counted(runs.len(), "run")),
                    "Score",
                    "Verdict",
                ])]
                .into_iter()
                .chain(recent)
                .collect::<Vec<_>>(),
            );
        }
    } else {
        let mut rows = vec![heading(&["History", "Scores, the oldest first"])];
        for runs in &groups {
            let mut scores: Vec<String> = runs.iter().map(|run| marked_score(run)).collect();
            scores.dedup();
            if scores.len() > 1 || !runs[0].counts {
                let earlier = scores
                    .drain(..scores.len().saturating_sub(RUNS_SHOWN / 2))
                    .count();
                rows.push(vec![
                    runs[runs.len() - 1].path.as_str().into(),
                    (if earlier > 0 { "… → " } else { "" }.to_owned() + &scores.join(" → ")).into(),
                ]);
            }
        }
        if rows.len() > 1 {
            page.table("wl", &rows);
        }
    }
    if standing.history.iter().any(|submission| !submission.counts) {
        page.text(
            0,
            DIM,
            "* Graded on other tests or limits, and not counted.",
        );
    }
    page.blank();
    let counting = standing.counted().count();
    let leaves_some_out = standing
        .history
        .iter()
        .filter(|submission| submission.counts)
        .count()
        > counting;
    if standing.is_of_a_class() {
        page.text(
            0,
            DIM,
            "`judge report --by-student` gives each student's contest total.",
        );
    } else if counting > 1 || leaves_some_out {
        page.text(
            0,
            BOLD,
            format!(
                "Contest total: {}",
                standing
                    .report
                    .scale
                    .out_of(standing.contest_total, standing.report.max_score)
            ),
        );
        page.text(
            0,
            DIM,
            format!(
                "The best {}, over {}.",
                if standing.report.scale.by_submission {
                    "accepted score"
                } else {
                    "result on each subtask"
                },
                counted(counting, "submission")
            ),
        );
        if leaves_some_out {
            page.text(0, DIM, "The problem's own solutions are left out of it.");
        }
    }
    page.0.truncate(page.0.trim_end().len() + 1);
}
