//! The factor on a problem's time limits with which the jury's solutions get their listed results
//! on this machine.

use crate::class::Solution;
use crate::grade::Timing;
use crate::grade::{OpenProblem, Options, SolutionResult, SubtaskResult};
use crate::problem::{Expectation, Problem};
use crate::scoring::{Verdict, rounded};
use crate::testset::TestSet;
use anyhow::Result;
use serde::Serialize;
use std::collections::HashSet;

/// A solution that should pass is tried with these in turn, until it is no longer too slow.
const FACTORS_TRIED: [f64; 3] = [1.0, 3.0, 8.0];
/// The room that a factor leaves for the noise of timing, where the range allows it.
const MARGIN: f64 = 1.25;

/// One end of the range of factors, and the run that sets it.
#[derive(Clone, Serialize)]
pub struct Bound {
    pub factor: f64,
    pub solution: String,
    pub subtask: usize,
}

#[derive(Default, Serialize)]
pub struct Fit {
    /// None if no factor gives every listed result.
    pub factor: Option<f64>,
    /// The slowest run that must pass.
    pub at_least: Option<Bound>,
    /// The fastest subtask that must be too slow.
    pub below: Option<Bound>,
    /// The most that solutions which must fail were given.
    pub tried_up_to: f64,
    /// Listed results that no time limit brings about.
    pub unrelated: Vec<String>,
    pub solutions: usize,
}

/// The slowest test of a subtask, as a share of the contest's own limit.
fn share(result: &SolutionResult, subtask: &SubtaskResult) -> f64 {
    let names: HashSet<&String> = subtask.tests.iter().collect();
    let slowest = result
        .tests
        .iter()
        .filter(|test| names.contains(&test.name))
        .map(|test| test.cpu_ms)
        .fold(0.0, f64::max);
    slowest / result.contest_time_limit_ms.unwrap_or(result.time_limit_ms)
}

impl Expectation {
    /// Whether it must pass a subtask, or must fail it, if the jury says.
    fn must_pass(&self, id: usize) -> Option<bool> {
        let passes = self
            .passes
            .as_ref()
            .filter(|_| id > 0 && !self.may_pass.contains(&id))?;
        Some(passes.contains(&id))
    }

    fn may_be_too_slow(&self) -> bool {
        self.fails_with.is_empty() || self.fails_with.iter().any(|verdict| verdict == "TLE")
    }
}

struct Fitter<'a> {
    grader: &'a OpenProblem<'a>,
    set: &'a TestSet,
    fit: Fit,
}

impl Fitter<'_> {
    fn grade(&self, listed: &[&Expectation], factor: f64) -> Result<Vec<SolutionResult>> {
        let solution = |expected: &&Expectation| Solution::at(expected.path.clone());
        let solutions = Vec::from_iter(listed.iter().map(solution));
        let options = Options {
            is_quiet: true,
            timing: Timing::Factor(factor),
            ..Options::default()
        };
        Ok(self
            .grader
            .grade_on(&solutions, self.set, options)?
            .solutions)
    }

    /// Returns the solutions that are still too slow where they must pass.
    fn raise<'e>(
        &mut self,
        listed: &[&'e Expectation],
        results: &[SolutionResult],
    ) -> Vec<&'e Expectation> {
        let mut slow = Vec::new();
        for (expected, result) in listed.iter().zip(results) {
            let due = Vec::from_iter(
                result
                    .subtasks
                    .iter()
                    .filter(|subtask| expected.must_pass(subtask.id) == Some(true)),
            );
            let is_slow = |subtask: &SubtaskResult| {
                subtask.verdict != Verdict::Ac
                    && subtask.tests.iter().any(|name| {
                        result
                            .test(name)
                            .is_some_and(|test| test.verdict == Verdict::Tle)
                    })
            };
            slow.extend(
                due.iter()
                    .any(|subtask| is_slow(subtask))
                    .then_some(*expected),
            );
            for subtask in due.iter().filter(|subtask| subtask.verdict == Verdict::Ac) {
                let factor = share(result, subtask);
                if self
                    .fit
                    .at_least
                    .as_ref()
                    .is_none_or(|bound| factor > bound.factor)
                {
                    self.fit.at_least = Some(Bound {
                        factor,
                        solution: result.path.clone(),
                        subtask: subtask.id,
                    });
                }
            }
            if let Some(failed) = due
                .iter()
                .find(|subtask| subtask.verdict != Verdict::Ac)
                .filter(|_| !due.iter().any(|subtask| is_slow(subtask)))
            {
                self.fit.unrelated.push(format!(
                    "{} gets {} on subtask {}, which it should pass",
                    result.path, failed.verdict, failed.id
                ));
            }
        }
        slow
    }

    fn lower(&mut self, expected: &Expectation, result: &SolutionResult) {
        let passed = result
            .subtasks
            .iter()
            .filter(|subtask| subtask.verdict == Verdict::Ac);
        let mut undue = Vec::from_iter(
            passed
                .clone()
                .filter(|subtask| expected.must_pass(subtask.id) == Some(false)),
        );
        // One of which only a verdict is listed needs just its slowest subtask to fail.
        if undue.is_empty() && !expected.fails_with.is_empty() && result.verdict == Verdict::Ac {
            undue.extend(passed.max_by(|a, b| share(result, a).total_cmp(&share(result, b))));
        }
        for subtask in undue {
            let factor = share(result, subtask);
            if !expected.may_be_too_slow() {
                self.fit.unrelated.push(format!(
                    "{} passes subtask {}, which it should fail",
                    result.path, subtask.id
                ));
            } else if self
                .fit
                .below
                .as_ref()
                .is_none_or(|bound| factor < bound.factor)
            {
                self.fit.below = Some(Bound {
                    factor,
                    solution: result.path.clone(),
                    subtask: subtask.id,
                });
            }
        }
    }
}

pub fn fit(problem: &Problem, grader: &OpenProblem, set: &TestSet) -> Result<Fit> {
    let says_something = |expected: &&Expectation| {
        expected.path.exists() && (expected.passes.is_some() || !expected.fails_with.is_empty())
    };
    let listed = Vec::from_iter(problem.expectations.iter().filter(says_something));
    if listed.is_empty() {
        anyhow::bail!(
            "{} lists no results of the jury's solutions to go by; give some a [[solution]] with \
             `passes`",
            problem.name
        );
    }
    let mut fitter = Fitter {
        grader,
        set,
        fit: Fit {
            solutions: listed.len(),
            ..Fit::default()
        },
    };
    let mut results = fitter.grade(&listed, FACTORS_TRIED[0])?;
    let mut slow = fitter.raise(&listed, &results);
    for factor in FACTORS_TRIED.into_iter().skip(1) {
        if !slow.is_empty() {
            let again = fitter.grade(&slow, factor)?;
            slow = fitter.raise(&slow, &again);
        }
    }
    let least = fitter
        .fit
        .at_least
        .as_ref()
        .map_or(0.0, |bound| bound.factor);
    // What must be too slow has to be so with the margin on both sides.
    fitter.fit.tried_up_to = if least * MARGIN > 1.0 {
        rounded(least * MARGIN * MARGIN, 2)
    } else {
        1.0
    };
    if fitter.fit.tried_up_to > 1.0 && slow.is_empty() {
        let is_slow = |at: &usize| {
            results[*at]
                .tests
                .iter()
                .any(|test| test.verdict == Verdict::Tle)
        };
        let places = Vec::from_iter((0..listed.len()).filter(is_slow));
        let again = fitter.grade(
            &Vec::from_iter(places.iter().map(|&at| listed[at])),
            fitter.fit.tried_up_to,
        )?;
        places
            .into_iter()
            .zip(again)
            .for_each(|(at, result)| results[at] = result);
    }
    listed
        .iter()
        .zip(&results)
        .for_each(|(expected, result)| fitter.lower(expected, result));
    let mut fit = fitter.fit;
    let most = FACTORS_TRIED[FACTORS_TRIED.len() - 1];
    fit.unrelated.extend(slow.iter().map(|expected| {
        format!(
            "{} is too slow even with {most} times the limit",
            crate::text::shown(&expected.path)
        )
    }));
    fit.factor = choose(
        least,
        fit.below
            .as_ref()
            .map_or(f64::INFINITY, |bound| bound.factor),
    )
    .filter(|_| slow.is_empty());
    Ok(fit)
}

/// The factor nearest to 1 that keeps the margin from both ends, or else the one midway.
fn choose(least: f64, below: f64) -> Option<f64> {
    let factor = match least * MARGIN <= below / MARGIN {
        true => 1f64.clamp(least * MARGIN, below / MARGIN),
        false => (least * below).sqrt(),
    };
    [2, 3]
        .map(|decimals| rounded(factor, decimals))
        .into_iter()
        .find(|&factor| least < factor && factor < below && factor >= 0.01)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_stays_near_one_and_inside_the_range() {
        assert_eq!(choose(0.3, f64::INFINITY), Some(1.0));
        assert_eq!(choose(1.6, f64::INFINITY), Some(2.0));
        assert_eq!(choose(0.1, 0.5), Some(0.4));
        assert_eq!(choose(1.0, 1.21), Some(1.1));
        assert_eq!(choose(1.3, 1.2), None);
    }
}
