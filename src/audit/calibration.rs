//! Fitting a factor on the time limits, so that the jury's solutions get their listed results on
//! this machine.

use super::solutions::{self, Graded};
use crate::class::Solution;
use crate::grade::{OpenProblem, Options, SubtaskResult, TestResult, Timing};
use crate::scoring::{Verdict, rounded};
use crate::testset::TestSet;
use anyhow::Result;
use serde::Serialize;

/// A solution that is too slow where it must pass is graded again with these factors in turn.
const RETRY_FACTORS: [f64; 2] = [3.0, 8.0];
/// The room that a factor leaves for the noise of timing, where the range allows it.
const MARGIN: f64 = 1.25;

/// One end of the range of factors, and the run that sets it.
#[derive(Serialize)]
pub struct Bound {
    pub factor: f64,
    pub solution: String,
    pub subtask: usize,
}

/// The range of factors that give every listed result, and the factor chosen from it.
#[derive(Default, Serialize)]
pub struct Fit {
    /// None if no factor gives every listed result.
    pub factor: Option<f64>,
    /// The slowest run that must pass.
    pub at_least: Option<Bound>,
    /// The fastest subtask that must be too slow.
    pub below: Option<Bound>,
    /// The largest factor that the solutions which must fail were graded with.
    pub tried_up_to: f64,
    /// The listed results that no time limit brings about, each in words.
    pub unrelated: Vec<String>,
    pub solutions: usize,
}

impl Bound {
    /// Returns the factor at which `graded` just passes `subtask`.
    fn of(graded: &Graded, subtask: &SubtaskResult) -> Bound {
        let result = &graded.result;
        let limit_ms = result.contest_time_limit_ms.unwrap_or(result.time_limit_ms);
        Bound {
            factor: graded.slowest_ms(subtask) / limit_ms,
            solution: result.path.clone(),
            subtask: subtask.id,
        }
    }
}

impl Fit {
    fn min(&self) -> f64 {
        self.at_least.as_ref().map_or(0.0, |bound| bound.factor)
    }

    fn max(&self) -> f64 {
        self.below.as_ref().map_or(f64::INFINITY, |own| own.factor)
    }

    /// Raises `at_least` by the subtasks that `graded` must pass. Returns whether it was too slow
    /// on one, and so needs another run.
    fn raise(&mut self, graded: &Graded) -> bool {
        let (result, mut is_slow, mut failed) = (&graded.result, false, None);
        let is_tle = |name: &String| result.test(name).is_some_and(is_tle);
        for subtask in &result.subtasks {
            let bound = Bound::of(graded, subtask);
            if graded.must_pass(subtask.id) != Some(true) {
                continue;
            } else if subtask.verdict != Verdict::Ac {
                is_slow |= subtask.tests.iter().any(is_tle);
                failed = failed.or(Some(subtask));
            } else if self.at_least.is_none() || bound.factor > self.min() {
                self.at_least = Some(bound);
            }
        }
        if let Some(SubtaskResult { id, verdict, .. }) = failed.filter(|_| !is_slow) {
            let path = &result.path;
            let note = format!("{path} gets {verdict} on subtask {id}, which it should pass");
            self.unrelated.push(note);
        }
        is_slow
    }

    /// Lowers `below` by the subtasks that `graded` passes and must fail.
    fn lower(&mut self, graded: &Graded) {
        let fails_with = graded.expected.map_or(&[][..], |own| &own.fails_with);
        let subtasks = graded.result.subtasks.iter();
        let passed = subtasks.filter(|subtask| subtask.verdict == Verdict::Ac);
        let passed = passed.map(|subtask| Bound::of(graded, subtask));
        let must_fail = |bound: &Bound| graded.must_pass(bound.subtask) == Some(false);
        let mut bounds = Vec::from_iter(passed.clone().filter(must_fail));
        // Where only a verdict is listed, it is enough that the slowest subtask fails.
        if bounds.is_empty() && !fails_with.is_empty() && graded.result.verdict == Verdict::Ac {
            bounds.extend(passed.max_by(|a, b| a.factor.total_cmp(&b.factor)));
        }
        for bound in bounds {
            if !fails_with.is_empty() && !fails_with.contains(&Verdict::Tle.to_string()) {
                let (path, id) = (bound.solution, bound.subtask);
                let note = format!("{path} passes subtask {id}, which it should fail");
                self.unrelated.push(note);
            } else if bound.factor < self.max() {
                self.below = Some(bound);
            }
        }
    }
}

fn is_tle(test: &TestResult) -> bool {
    test.verdict == Verdict::Tle
}

/// Grades `listed`, and fits a factor to their results. Any judge error is an error, since that
/// solution's times are then unknown.
pub fn fit(open: &OpenProblem, listed: &[Solution], set: &TestSet) -> Result<Fit> {
    let grade = |solutions: &[Solution], factor| -> Result<Vec<Graded>> {
        let options = Options {
            is_quiet: true,
            timing: Timing::Factor(factor),
            ..Options::default()
        };
        let graded = solutions::grade(open, solutions, set, options)?;
        graded.iter().try_for_each(Graded::require_no_judge_error)?;
        Ok(graded)
    };
    let mut fit = Fit {
        solutions: listed.len(),
        tried_up_to: 1.0,
        ..Fit::default()
    };
    let mut too_slow = |all: &[Graded]| {
        let slow = all.iter().filter(|graded| fit.raise(graded));
        Vec::from_iter(slow.map(|graded| graded.solution.clone()))
    };
    let mut results = grade(listed, 1.0)?;
    let mut slow = too_slow(&results);
    for factor in RETRY_FACTORS {
        slow = too_slow(&grade(&slow, factor)?);
    }
    // The solutions that must fail are tried with a margin on both sides of the factor.
    if fit.min() * MARGIN > 1.0 {
        fit.tried_up_to = rounded(fit.min() * MARGIN * MARGIN, 2);
    }
    if fit.tried_up_to > 1.0 && slow.is_empty() {
        let has_tle = |graded: &&mut Graded| graded.result.tests.iter().any(is_tle);
        let stale = Vec::from_iter(results.iter_mut().filter(has_tle));
        let again = Vec::from_iter(stale.iter().map(|graded| graded.solution.clone()));
        for (old, new) in stale.into_iter().zip(grade(&again, fit.tried_up_to)?) {
            *old = new;
        }
    }
    results.iter().for_each(|graded| fit.lower(graded));
    for solution in &slow {
        let (path, [.., max]) = (crate::text::shown(&solution.path), RETRY_FACTORS);
        let note = format!("{path} is too slow even with {max} times the limit");
        fit.unrelated.push(note);
    }
    // If no solution passes what it should, nothing shows that a factor is large enough.
    let is_measured = fit.at_least.is_some() || fit.unrelated.is_empty();
    fit.factor = choose(fit.min(), fit.max()).filter(|_| slow.is_empty() && is_measured);
    Ok(fit)
}

/// Returns the factor nearest to 1 that keeps the margin from both ends, or else the one midway.
fn choose(min: f64, below: f64) -> Option<f64> {
    let factor = match min * MARGIN <= below / MARGIN {
        true => 1f64.clamp(min * MARGIN, below / MARGIN),
        false => (min * below).sqrt(),
    };
    [2, 3]
        .map(|decimals| rounded(factor, decimals))
        .into_iter()
        .find(|&factor| min < factor && factor < below && factor >= 0.01)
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
