//! From the results of a solution's tests to its scores, rounded as the problem says.

use super::Options;
use super::results::{Scale, SolutionResult, SubtaskResult, TestResult};
use crate::fault::Cause;
use crate::problem::{Objective, Problem, Programs, Rounding};
use crate::sandbox::MemoryFile;
use crate::scoring::{Earned, Mark, SLACK, Scheme, Scored, Verdict, rounded};
use crate::testset::TestSet;
use crate::text::{clipped, shown};
use anyhow::{Context, Result, bail};
use std::io::Read;

const GRADER_SECONDS: u64 = 10;
const GRADER_OUTPUT_BYTES: u64 = 1 << 20;
/// Where only the total is rounded, a subtask is shown with at least these decimals.
const SHOWN_DECIMALS: u8 = 2;

/// The only verdicts that a `group_grader` reads and writes, with ours for each.
const GRADER_VERDICTS: [(&str, Verdict); 8] = [
    ("AC", Verdict::Ac),
    ("WA", Verdict::Wa),
    ("TLE", Verdict::Tle),
    ("RTE", Verdict::Re),
    ("RTE", Verdict::Mle),
    ("RTE", Verdict::Ole),
    ("WA", Verdict::Skip),
    ("JE", Verdict::Je),
];

/// Turns one solution's test results into its scores.
pub(super) struct Scorer<'a> {
    pub problem: &'a Problem,
    pub programs: &'a Programs<'a>,
    pub options: Options,
    pub set: &'a TestSet,
    pub scheme: &'a Scheme,
}

pub fn scale(problem: &Problem) -> Scale {
    Scale {
        unbounded: problem.max_score.is_infinite(),
        lower_is_better: problem.objective == Objective::Min,
        by_submission: !problem.adds_up(),
        total_precision: (problem.rounding == Rounding::Total).then_some(problem.score_precision),
    }
}

/// The most that can be scored on these subtasks.
pub fn max_score(problem: &Problem, subtasks: &[usize]) -> f64 {
    let sum = subtasks.iter().map(|&id| problem.subtasks[id].points).sum();
    let is_own =
        !problem.groups.is_empty() && problem.max_score.is_finite() && problem.is_all_of(subtasks);
    rounded(
        if is_own { problem.max_score } else { sum },
        problem.score_precision,
    )
}

impl Scorer<'_> {
    /// Returns a result with its scores, verdicts and tests filled in.
    pub fn scored(&self, tests: Vec<TestResult>) -> Result<SolutionResult> {
        let problem = self.problem;
        let marks: Vec<Mark> = tests.iter().map(TestResult::mark).collect();
        let has_run = marks.iter().any(|mark| mark.verdict != Verdict::Skip);
        let mut grader_error = None;
        let earned = self
            .scheme
            .earned(&marks, &mut |args, results| match has_run {
                false => Scored::default(),
                true => self.ask_grader(args, results).unwrap_or_else(|error| {
                    grader_error.get_or_insert(error);
                    Scored {
                        verdict: Verdict::Je,
                        score: 0.0,
                    }
                }),
            });
        let error = grader_error
            .map(|error| self.options.for_one_solution(error))
            .transpose()?;
        let has_machine_fault = error.as_ref().and_then(Cause::of).is_some()
            || tests.iter().any(|test| test.is_machine_fault);
        let mut message = error.map(|error| format!("{error:#}"));
        let faulty = self
            .scheme
            .tree
            .as_ref()
            .and_then(|tree| tree.test_with_invalid_points(&marks));
        let is_faulty = earned.root.is_some_and(|root| root.verdict == Verdict::Je);
        if let Some((test, points, most)) = faulty.filter(|_| is_faulty) {
            message.get_or_insert(format!(
                "the checker gave {points} points on test {}, which is worth from 0 to {}",
                tests[test].name,
                rounded(most, 6)
            ));
        }
        let mut subtasks = self.subtasks(&earned, &tests);
        if !has_run {
            subtasks.iter_mut().for_each(|subtask| subtask.score = 0.0);
        }
        let sum = subtasks
            .iter()
            .map(|subtask| subtask.unrounded.unwrap_or(subtask.score))
            .sum();
        let root = earned
            .root
            .map(|root| if has_run { root } else { Scored::default() });
        let verdicts = root
            .map(|root| root.verdict)
            .filter(|&verdict| verdict == Verdict::Je)
            .into_iter()
            .chain(subtasks.iter().map(|subtask| subtask.verdict))
            .chain(root.map(|root| root.verdict));
        let is_rejected = root.is_some_and(|root| root.verdict != Verdict::Ac);
        // A skipped subtask never gives the verdict, since another subtask caused the skip.
        let verdict = verdicts
            .filter(|&verdict| !(is_rejected && verdict == Verdict::Pa))
            .filter(|&verdict| verdict != Verdict::Ac)
            .min_by_key(|&verdict| root.is_some() && verdict == Verdict::Skip);
        Ok(SolutionResult {
            score: rounded(root.map_or(sum, |root| root.score), problem.score_precision),
            verdict: verdict.unwrap_or(Verdict::Ac),
            contest_verdict: root.map(|root| root.verdict),
            message: message.unwrap_or_default(),
            notes: if has_run {
                self.notes(&earned)
            } else {
                Vec::new()
            },
            subtasks,
            tests,
            has_machine_fault,
            ..SolutionResult::default()
        })
    }

    fn subtasks(&self, earned: &Earned, results: &[TestResult]) -> Vec<SubtaskResult> {
        let problem = self.problem;
        let mut names = vec![Vec::new(); problem.subtasks.len()];
        for (test, result) in self.set.tests.iter().zip(results) {
            test.subtasks
                .iter()
                .for_each(|&id| names[id].push(result.name.clone()));
        }
        let is_late = problem.rounding == Rounding::Total;
        let decimals = problem
            .score_precision
            .max(if is_late { SHOWN_DECIMALS } else { 0 });
        let result = |&id: &usize| {
            let (subtask, (score, verdict)) = (&problem.subtasks[id], earned.subtasks[id]);
            SubtaskResult {
                id,
                points: subtask.points,
                score: rounded(score, decimals),
                unrounded: Some(score)
                    .filter(|&score| is_late && score != rounded(score, decimals)),
                verdict,
                title: subtask.title.clone(),
                tests: std::mem::take(&mut names[id]),
            }
        };
        self.set.subtasks.iter().map(result).collect()
    }

    fn notes(&self, earned: &Earned) -> Vec<String> {
        let (problem, mut notes) = (self.problem, Vec::new());
        if let Some(root) = earned
            .root
            .filter(|root| earned.is_forfeit && root.verdict != Verdict::Je)
        {
            notes.push(format!(
                "the contest rejects it as a whole ({}), so no subtask scores",
                root.verdict.in_words()
            ));
        }
        if !self.set.is_whole(problem) {
            let bound = self
                .set
                .subtasks
                .iter()
                .filter(|&&id| !problem.stands_alone(id));
            notes.extend(
                bound
                    .take(1)
                    .map(|_| "this score depends on other tests too, which were not run".into()),
            );
            return notes;
        }
        for (subtask, (score, _)) in problem.subtasks.iter().zip(&earned.subtasks) {
            if problem.has_full_marks() && subtask.points > 0.0 && *score > subtask.points + SLACK {
                notes.push(format!(
                    "subtask {} scores {score}, which is more than its {} points",
                    subtask.id, subtask.points
                ));
            }
        }
        for (group, score) in problem.groups.iter().zip(&earned.groups) {
            if let (Some([least, most]), Some(score)) = (group.range, *score)
                && !(least - SLACK..=most + SLACK).contains(&score)
            {
                notes.push(format!(
                    "the group `{}` scores {score}, outside its range of {least} to {most}",
                    group.name
                ));
            }
        }
        notes
    }

    /// Runs the `group_grader`, which reads each member's verdict and score, and prints the
    /// group's.
    fn ask_grader(&self, args: &[String], results: &[Scored]) -> Result<Scored> {
        let path = self
            .problem
            .group_grader
            .as_ref()
            .context("there is no `group_grader`")?;
        let word = |verdict| {
            GRADER_VERDICTS
                .iter()
                .find(|(_, known)| *known == verdict)
                .map_or("WA", |(word, _)| word)
        };
        let lines: String = results
            .iter()
            .map(|result| format!("{} {:?}\n", word(result.verdict), result.score))
            .collect();
        let limits = self
            .problem
            .helper_limits(GRADER_SECONDS, GRADER_OUTPUT_BYTES);
        let input = MemoryFile::new(lines.as_bytes())?;
        let mut ran =
            self.programs
                .run_helper(path, args, &[], Some(&input.hashed), limits, None)?;
        if !ran.outcome.succeeded() {
            bail!("{} {}", shown(path), ran.failure());
        }
        let mut printed = Vec::new();
        ran.stdout.read_to_end(&mut printed)?;
        let read = |text: &str| {
            let (said, score) = text.trim().split_once(char::is_whitespace)?;
            // If it repeats a member's verdict, take the member's own, which tells MLE from RE.
            let own = results
                .iter()
                .map(|result| result.verdict)
                .filter(|verdict| verdict.is_failure());
            let verdict = own
                .chain(GRADER_VERDICTS.map(|(_, verdict)| verdict))
                .find(|&verdict| word(verdict) == said)?;
            let score = score
                .trim()
                .parse()
                .ok()
                .filter(|score: &f64| score.is_finite())?;
            (verdict != Verdict::Je).then_some(Scored { verdict, score })
        };
        read(&String::from_utf8_lossy(&printed)).with_context(|| {
            format!(
                "{} printed `{}`, not AC, WA, TLE or RTE and a score",
                shown(path),
                clipped(printed.trim_ascii(), 40)
            )
        })
    }
}
