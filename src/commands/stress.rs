//! `judge stress`: finding a small input on which a solution fails, explaining it and saving it.

use crate::fault;
use crate::grade::{Failure, OpenProblem, Report};
use crate::history::{self, History};
use crate::problem::{Problem, Subtask, Task};
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::store::Digest;
use crate::stress::{
    self, Binaries, Discovery, SMALL_BYTES, SearchPlan, SearchSummary, SizeLimit, Timer,
};
use crate::testset::{Purpose, Selection, Test};
use crate::text::{counted, shown};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};

/// This many of the latest runs are read for the tests that the solution failed.
const RECENT_RUNS: usize = 3;

/// The result of `judge stress`.
pub struct StressReport<'a> {
    pub problem: &'a Problem,
    pub plan: SearchPlan<'a>,
    /// The solution that answered new inputs.
    pub reference: Option<&'a Path>,
    pub summary: SearchSummary,
    pub was_interrupted: bool,
    pub failing: Option<FailingInput>,
}

/// The input that a search found, with its explanation and its file.
pub struct FailingInput {
    pub discovery: Discovery,
    pub explanation: Failure,
    /// Where it was written, or why it could not be.
    pub file: Result<PathBuf>,
    /// Whether it was to be added to the tests.
    pub is_new_test: bool,
    /// The subtask whose checker arguments judged it, where subtasks differ in those.
    pub replay_subtask: Option<usize>,
    /// The test with the same input, which kept it from being added.
    pub same_test: Option<String>,
}

/// Runs one search. With `save`, a failing input becomes a test.
///
/// `start_timer` is called once everything is built, since it changes what Ctrl-C does.
pub fn run<'a, T: Timer>(
    open: &OpenProblem<'a>,
    plan: SearchPlan<'a>,
    save: bool,
    start_timer: impl FnOnce() -> Result<T>,
) -> Result<StressReport<'a>> {
    let (problem, mut tests) = (open.problem(), tests_in_order(open, &plan)?);
    let reference = match plan.against {
        Some(path) => Some(path),
        None => stress::choose_reference(open, Some(plan.solution), &tests)?,
    };
    let is_users = plan.against.is_some();
    let binaries = Binaries::build(open, plan.solution, reference, is_users, &tests)?;
    binaries.distrust_empty_answers(open, &mut tests)?;
    if let Some(generator) = plan.generator {
        open.programs().helper(generator)?;
    }
    let timer = start_timer()?;
    let (discovery, summary) = stress::search(open, &plan, &binaries, &tests, &timer)?;
    let mut report = StressReport {
        problem,
        plan,
        reference,
        summary,
        was_interrupted: timer.was_interrupted(),
        failing: None,
    };
    let Some(discovery) = discovery else {
        return report.check_something_was_tried(&tests).map(|()| report);
    };

    let (example, runner) = (&discovery.example, open.runner());
    let explanation = example.with_case(|case| {
        let mut failure = runner.explain(&binaries.solution, case, !example.exceeds_limit())?;
        if example.result.verdict == Verdict::Re && !report.was_interrupted {
            failure.debug = runner.debug_run(plan.solution, case)?;
        }
        Ok(failure)
    });
    // The input is worth showing even if the machine cannot explain it.
    let explanation = explanation.or_else(|error| {
        if fault::is_interrupt(&error) {
            return Err(error);
        }
        let warning = format!("cannot explain the failure: {error:#}");
        open.host().workers.tell(Event::Warning(&warning));
        Ok(Failure::of_input(&example.input))
    })?;
    let digest = Digest::of_bytes(&example.input);
    let same = (tests.iter()).find(|test| save && test.input.digest == digest);
    let (is_new_test, guess) = (save && same.is_none(), report.summary.guess.as_ref());
    let mut ids = 1..problem.subtasks.len();
    let is_alike = |id: &usize| open.checker_args(*id) == example.checker_args;
    let replay_subtask = match ids.clone().all(|id| is_alike(&id)) {
        true => None,
        false => plan.subtask.or(ids.rfind(is_alike)),
    };
    report.failing = Some(FailingInput {
        replay_subtask,
        file: stress::save(open, &plan, &discovery, guess, is_new_test),
        discovery,
        explanation,
        is_new_test,
        same_test: same.map(|test| test.name.clone()),
    });
    Ok(report)
}

/// Returns the tests, the smallest first. There may not be time for all, so those that the solution
/// lately failed come before the other large ones.
fn tests_in_order(open: &OpenProblem, plan: &SearchPlan) -> Result<Vec<Test>> {
    let problem = open.problem();
    // It takes all tests to infer what sets a subtask apart.
    let selection = Selection {
        subtask: plan.subtask.filter(|_| problem.input.is_some()),
        purpose: Purpose::Searching,
        ..Selection::default()
    };
    let mut tests = open.tests(&selection)?.tests;
    // A run that cannot be read costs only this order.
    let files = History::of(&problem.folder).files()?;
    let failed: Vec<String> = (files.iter().rev().take(RECENT_RUNS))
        .flat_map(|file| history::read::<Report>(file))
        .flat_map(|report| report.solutions)
        .filter(|result| result.path == shown(plan.solution))
        .flat_map(|result| result.tests)
        .filter_map(|test| test.verdict.is_failure().then_some(test.name))
        .collect();
    tests.sort_by_key(|test| test.input.size > SMALL_BYTES as u64 && !failed.contains(&test.name));
    Ok(tests)
}

/// Fails with one message that lists all that a search lacks.
pub fn check_needs(problem: &Problem, plan: &SearchPlan) -> Result<()> {
    let (name, loose) = (&problem.name, problem.loose_tests.as_ref());
    if matches!(problem.task, Task::OutputOnly) {
        bail!(
            "{name} is an output-only task, so there is no program to try inputs on; use `judge run`"
        );
    }
    plan.subtask.map(|id| problem.subtask(id)).transpose()?;
    let given = [Some(plan.solution), plan.against, plan.generator];
    let absent = given.into_iter().flatten().filter(|path| !path.exists());
    let name_absent = |path| format!("{}, which is not there; check the path", shown(path));
    let mut needs = Vec::from_iter(absent.map(name_absent));
    let lists_tests = |own: &Subtask| !own.tests.is_empty() || !own.generate.is_empty();
    let has_tests = match loose {
        Some(samples) => !samples.is_empty(),
        None => !problem.shared_tests.is_empty() || problem.subtasks.iter().any(lists_tests),
    };
    let has_reference = plan.against.is_some()
        || problem.model.is_some()
        || problem.full_solutions().next().is_some();
    if !has_reference && problem.needs_answers() && (loose.is_some() || !has_tests) {
        let need = "a solution that you trust, such as a brute force: add --against brute.cpp";
        needs.push(need.into());
    }
    if !has_tests && problem.input.is_none() && plan.generator.is_none() {
        let sample = match loose {
            Some(_) => "put a sample beside the solution, such as 1.in or test/sample-1.in",
            None => "list a sample in problem.toml, under `samples`",
        };
        needs.push(format!(
            "inputs to start from: {sample}, or add\n    --gen gen.py, a program that prints an \
             input and takes a seed as its first argument"
        ));
    }
    match (needs.join("\n  - "), loose) {
        _ if needs.is_empty() => Ok(()),
        (needs, None) => bail!("`judge stress` needs:\n  - {needs}"),
        (needs, Some(_)) => bail!(
            "there is no problem.toml here or above, so `judge stress` needs:\n  - {needs}\nOr \
             name a problem with --problem."
        ),
    }
}

impl StressReport<'_> {
    pub fn reference_name(&self) -> String {
        self.reference.map_or("the reference".into(), shown)
    }

    /// Says how many inputs the reference left unanswered, if any.
    pub fn unanswered_in_words(&self) -> Option<String> {
        let (name, unanswered) = (self.reference_name(), &self.summary.unanswered);
        let inputs = counted(unanswered.count, "input");
        let cause = unanswered.first_cause.trim_end().trim_end_matches('.');
        (unanswered.count > 0 && self.reference.is_some()).then(|| {
            format!("{name} gave no answer on {inputs}, which could not be tried. On the first it {cause}.")
        })
    }

    /// Fails if next to no input was judged, since finding nothing then means nothing.
    fn check_something_was_tried(&self, tests: &[Test]) -> Result<()> {
        let (summary, tried) = (&self.summary, self.summary.tried);
        if self.was_interrupted && tried.total() == 0 {
            bail!("the search was interrupted before any input had been tried");
        } else if let [Some(SizeLimit { weight: 0, cause }), _] = &summary.size_limits {
            bail!(
                "{} {cause}, so it cannot answer new inputs; fix it, or that answer. If several \
                 answers are right, the problem needs a checker",
                self.reference_name()
            );
        } else if let Some(unanswered) = self.unanswered_in_words()
            && tried.random + tried.generated == 0
            && summary.unanswered.count >= tried.tests
        {
            bail!(unanswered);
        } else if let Some(generator) = self.plan.generator
            && tried.generated == 0
            && summary.generator_failures.count > 0
        {
            let cause = &summary.generator_failures.first_cause;
            bail!("{} {cause}", shown(generator));
        } else if tried.total() > 0 {
            return Ok(());
        } else if !summary.could_answer && !tests.iter().any(|test| test.is_answered) {
            bail!(
                "the tests have no answers, and the problem names no `model`; give a solution \
                 that you trust with --against"
            );
        } else if self.plan.max_inputs.is_some() || !summary.could_answer && summary.test_count == 0
        {
            bail!("there is no test to try, and no new input could be made and answered");
        }
        bail!(
            "time was up before {} had finished any input, or reached its limit; give it a longer \
             --time",
            shown(self.plan.solution)
        )
    }
}
