//! The commands to type next, for each solution's first failure.

use super::request::Request;
use crate::compile::Languages;
use crate::grade::Report;
use crate::problem::{Problem, Task};
use crate::scoring::Verdict;
use crate::testset::export;
use crate::text::{name_of, shell_word, shown};

const SIGNS_OF_A_BRUTE_FORCE: [&str; 3] = ["brute", "naive", "slow"];

/// Returns the one source beside the samples whose name suggests a brute force.
fn brute_force(problem: &Problem, languages: &Languages, solution: &str) -> Option<String> {
    let files = problem
        .folder
        .read_dir()
        .ok()?
        .flatten()
        .map(|entry| entry.path());
    let sources = files.filter(|path| {
        let name = name_of(path).to_lowercase();
        languages.is_found(path)
            && SIGNS_OF_A_BRUTE_FORCE
                .iter()
                .any(|sign| name.contains(sign))
    });
    match &Vec::from_iter(sources.map(|path| shown(&path)))[..] {
        [only] if only != solution => Some(shell_word(only)),
        _ => None,
    }
}

/// Adds the suggested commands to each failure in `report`.
pub fn add(request: &Request, problem: &Problem, languages: &Languages, report: &mut Report) {
    let chosen = request.problem.problem_option();
    let rules = request.problem.as_options();
    let tests = request
        .test_folder
        .map(|folder| format!(" --tests {}", shell_word(&folder.to_string_lossy())));
    let tests = tests.unwrap_or_default();
    for solution in &mut report.solutions {
        let failed = solution
            .failure
            .as_ref()
            .and_then(|failure| solution.test(&failure.test));
        let (Some(verdict), Some(failure)) =
            (failed.map(|test| test.verdict), &mut solution.failure)
        else {
            continue;
        };
        let path = shell_word(&solution.path);
        let test = match failure.test.starts_with('-') {
            true => format!("={}", shell_word(&failure.test).replacen("./", "", 1)),
            false => format!(" {}", shell_word(&failure.test)),
        };
        let mut suggest =
            |purpose: &str, command: String| failure.commands.push((purpose.into(), command));
        let rerun = format!("judge run {path}{rules}{tests} --test{test}");
        suggest("Run this test again", rerun.clone());
        if verdict == Verdict::Re && !request.debug {
            suggest("Find the line that crashes", rerun + " --debug");
        }
        if failure.input.is_some() || verdict == Verdict::Je {
            continue;
        }
        let source = match problem.loose_tests {
            Some(_) => {
                let other = brute_force(problem, languages, &solution.path);
                format!("--against {}", other.as_deref().unwrap_or("BRUTE_FORCE"))
            }
            None => format!("--subtask {}", failure.subtask.max(1)),
        };
        if !matches!(problem.task, Task::OutputOnly)
            && !matches!(verdict, Verdict::Tle | Verdict::Mle)
        {
            suggest(
                "Find a small input that fails",
                format!("judge stress {path}{rules} {source}"),
            );
        }
        if request.test_folder.is_none() && request.test_names.is_empty() && !problem.is_loose() {
            let folder = export::folder(problem).join(export::subtask_folder(failure.subtask));
            suggest(
                &format!("Write the test out to {}/", shown(&folder)),
                format!("judge gen{chosen} --subtask {}", failure.subtask),
            );
        }
    }
}
