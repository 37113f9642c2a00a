//! One whole search: describing the input, checking the reference, finding a failure, shrinking it.

use super::binaries::Binaries;
use super::examiner::Examiner;
use super::finder::{Discovery, Finder, ShrinkStatus, TriedInputs};
use super::minimizer::Minimizer;
use super::plan::{SearchPlan, Timer};
use super::reference::{Reference, SkippedInputs};
use super::reference_limits::SizeLimit;
use super::spaces::Spaces;
use crate::grade::OpenProblem;
use crate::input::infer::Guess;
use crate::progress::Event;
use crate::sandbox::Stopper;
use crate::testset::Test;
use anyhow::Result;
use std::time::{Duration, Instant};

/// The reference's timeout on a small input. A long search gives it a tenth of its time.
const MIN_SMALL_TIMEOUT: Duration = Duration::from_secs(1);

/// What a search tried, and what it had to guess or leave out.
pub struct SearchSummary {
    pub seconds: f64,
    pub tried: TriedInputs,
    /// How many of the problem's tests there were to try.
    pub test_count: usize,
    /// The inferred description that new inputs followed.
    pub guess: Option<Guess>,
    /// Whether inputs other than the problem's tests could be judged.
    pub could_answer: bool,
    /// Whether such inputs could be made, too.
    pub could_draw: bool,
    /// The jury's solutions that agreed with the reference on a guessed input.
    pub cross_checks: Vec<String>,
    /// Up to what size the reference was trusted: on any input, and on those with large values.
    pub size_limits: [Option<SizeLimit>; 2],
    pub unanswered: SkippedInputs,
    pub generator_failures: SkippedInputs,
}

/// Looks for a small input on which the solution fails. `tests` are in the order to try them.
pub fn search(
    open: &OpenProblem,
    plan: &SearchPlan,
    binaries: &Binaries,
    tests: &[Test],
    timer: &impl Timer,
) -> Result<(Option<Discovery>, SearchSummary)> {
    let problem = open.problem();
    let timeout = match plan.max_inputs {
        Some(_) => MIN_SMALL_TIMEOUT,
        None => MIN_SMALL_TIMEOUT.max(plan.search_time / 10),
    };
    let reference = Reference::new(open, binaries, tests, plan.subtask, timeout)?;
    // With nothing to validate drawn inputs, the user's generator is the safer source.
    let only_generator = plan.generator.is_some() && !open.validation()?.can_tell();
    let spaces = if reference.can_answer && !only_generator {
        let work_out = |stopper: &Stopper| Spaces::work_out(open, tests, stopper);
        within(timer, &mut (plan.search_time / 4), work_out)?
    } else {
        Spaces::new(problem, None)
    };
    let examiner = Examiner::new(open, &reference, &binaries.solution, plan.subtask)?;
    let finder = Finder::new(&examiner, &spaces, tests, plan);

    let (start, name) = (Instant::now(), "searching");
    open.host().workers.tell(Event::Stage { name, steps: 0 });
    let (mut search_left, mut shrink_left) = (plan.search_time, plan.shrink_time);
    within(timer, &mut search_left, |stopper| {
        reference.check_on_tests(plan.search_time / 6, &examiner.runner, stopper)
    })?;
    let (sources, mut found) = (finder.sources(), None);
    // A failure that is withdrawn leaves the search the rest of its time.
    while found.is_none() && !search_left.is_zero() && !timer.was_interrupted() {
        let find = |stopper: &Stopper| finder.find(&sources, stopper);
        let Some(mut discovery) = within(timer, &mut search_left, find)? else {
            break;
        };
        discovery.status = within(timer, &mut shrink_left, |stopper| {
            Minimizer::new(&finder, stopper).minimize(&mut discovery)
        })?;
        found = (discovery.status != ShrinkStatus::Withdrawn).then_some(discovery);
    }
    let summary = SearchSummary {
        seconds: start.elapsed().as_secs_f64(),
        tried: *finder.tried.lock().unwrap(),
        test_count: finder.tests.len(),
        guess: spaces.guess.clone(),
        could_answer: reference.can_answer,
        could_draw: finder.can_draw(),
        cross_checks: reference.second_opinions().cloned().collect(),
        size_limits: reference.limits.get(),
        unanswered: reference.unanswered.lock().unwrap().clone(),
        generator_failures: finder.generator_failures.lock().unwrap().clone(),
    };
    Ok((found, summary))
}

/// Does `work` with a stopper that stops when `left` is used up, and takes its time off `left`.
fn within<T>(timer: &impl Timer, left: &mut Duration, work: impl FnOnce(&Stopper) -> T) -> T {
    let (stopper, start) = (&Stopper::default(), Instant::now());
    let result = timer.during(*left, stopper, || work(stopper));
    *left = left.saturating_sub(start.elapsed());
    result
}
