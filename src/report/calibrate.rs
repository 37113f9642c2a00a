//! The result of `judge calibrate` for the terminal.

use super::style::{BAD, BOLD, GOOD, MIXED, PLAIN, Page};
use crate::audit::solutions::left_out_notes;
use crate::commands::calibrate::Calibrated;
use crate::problem::Problem;
use crate::scoring::rounded;
use crate::text::counted;

pub fn page(problem: &Problem, result: &Calibrated) -> Page {
    let (mut page, fit) = (Page::default(), &result.fit);
    let (title, count) = (&problem.title, counted(fit.solutions, "solution"));
    page.text(0, BOLD, format!("{title}: {count} with listed results"));
    page.blank();
    for (bound, duty) in [(&fit.at_least, "pass"), (&fit.below, "fail")] {
        let Some(bound) = bound else { continue };
        let line = format!(
            "{} must {duty} subtask {}, and takes {:.2} times its limit there.",
            bound.solution, bound.subtask, bound.factor
        );
        page.text(0, PLAIN, line);
    }
    for note in &fit.unrelated {
        page.text(0, MIXED, format!("No time limit fixes this: {note}."));
    }
    left_out_notes(&result.left_out).for_each(|(_, note)| page.text(0, MIXED, note));
    page.blank();
    let limit = problem.time_limit.as_secs_f64();
    let here = rounded(fit.factor.unwrap_or(problem.time_factor) * limit, 3);
    let summary = match fit.factor {
        None => format!("No factor gives every listed result. The limit here stays {here} s."),
        Some(1.0) => format!("The contest's own limit of {limit} s fits this machine."),
        Some(factor) => {
            format!("The factor is {factor}: {here} s here stands for the contest's {limit} s.")
        }
    };
    page.text(0, fit.factor.map_or(BAD, |_| GOOD).bold(), summary);
    if fit.factor.is_some_and(|factor| factor != 1.0) {
        let storage = match result.kept {
            true => "It is kept for this machine, until `judge calibrate --reset`.",
            false => "Nothing is changed; without --dry-run it is kept.",
        };
        page.text(0, PLAIN, storage);
    }
    page
}
