//! Grading solutions: making their tests, scheduling the runs, and writing the `Report`.

use super::journal::Journal;
use super::open::OpenProblem;
use super::per_solution::{Grading, build};
use super::results::*;
use super::rounds::Rounds;
use super::runner::BuiltSolution;
use super::schedule::RoundResults;
use super::scorer::{self, Scorer};
use super::{Options, conditions, schedule};
use crate::class::Solution;
use crate::host::Host;
use crate::problem::Task;
use crate::problem::workspace::root_for;
use crate::progress::{Event, joined};
use crate::testset::{self, Selection, TestSet};
use crate::text::counted;
use anyhow::Result;
use std::collections::BTreeSet;
use std::sync::Mutex;

impl OpenProblem<'_> {
    /// Collects the tests and grades the solutions on them.
    pub fn grade(
        &self,
        solutions: &[Solution],
        selection: &Selection,
        options: Options,
    ) -> Result<Report> {
        let (set, built) = self.prepare(solutions, selection, options)?;
        self.announce(solutions, &set);
        let report = self.grade_with(solutions, &set, options, built, None)?;
        Ok(with_selection(report, selection, options))
    }

    /// Grades one solution on the whole problem, and makes no test that cannot change its score.
    /// `required` names the tests that are made all the same, or None for all of them.
    pub fn grade_lazily(
        &self,
        solution: &Solution,
        options: Options,
        required: impl FnOnce() -> Option<BTreeSet<String>>,
    ) -> Result<Report> {
        let solutions = std::slice::from_ref(solution);
        let mut unmade = self.unmade_tests()?;
        let required = (!unmade.is_empty()).then(required).flatten();
        unmade.retain(|test| {
            required
                .as_ref()
                .is_some_and(|names| !names.contains(&test.name))
        });
        // A problem's first run skips header precompilation, so that its verdict comes sooner.
        let skip_precompile = required.is_some_and(|names| names.is_empty());
        let options = Options {
            skip_precompile,
            ..options
        };
        // Results are carried from round to round. With no deferred test there is only one round.
        let round_results = (!unmade.is_empty()).then(RoundResults::default);
        let (mut rounds, mut is_settled) = (Rounds::new(self.problem(), unmade)?, false);
        loop {
            let selection = Selection {
                deferred: rounds.unmade.clone(),
                ..Selection::default()
            };
            let (set, built) = self.prepare(solutions, &selection, options)?;
            if !is_settled {
                self.announce(solutions, &set);
            }
            // Once the score is settled, one more round explains the failure, and runs nothing.
            let may_be_last = is_settled || set.unmade.is_empty();
            let explain = options.explain && may_be_last;
            let options = Options { explain, ..options };
            let mut report =
                self.grade_with(solutions, &set, options, built, round_results.as_ref())?;
            let result = &mut report.solutions[0];
            is_settled = set.unmade.is_empty() || !rounds.plan_next_round(&set, result)?;
            if is_settled && may_be_last || result.is_unbuilt() {
                rounds.add_unmade(result);
                return Ok(with_selection(report, &selection, options));
            }
        }
    }

    /// Collects the tests. With a core to spare, it builds the first solution meanwhile.
    fn prepare(
        &self,
        solutions: &[Solution],
        selection: &Selection,
        options: Options,
    ) -> Result<(TestSet, Option<Result<BuiltSolution>>)> {
        let (problem, programs, workers) = (self.problem(), self.programs(), &self.host().workers);
        let first = solutions.first().filter(|_| {
            workers.count > 1 && !options.remembers && !matches!(problem.task, Task::OutputOnly)
        });
        let build_helpers = || {
            let helpers = problem.judging_helpers();
            helpers.for_each(|helper| drop(programs.helper(&helper.path)));
        };
        // The first solution and the checker compile while the tests are made.
        let (set, built) = std::thread::scope(|scope| {
            let built = first.map(|solution| scope.spawn(|| build(programs, solution, options)));
            if workers.count > 1 && problem.judging_helpers().next().is_some() {
                scope.spawn(build_helpers);
            }
            let set = self.tests(selection);
            if set.is_ok() {
                build_helpers();
            }
            (set, built.map(joined))
        });
        Ok((set?, built))
    }

    /// Grades the solutions on tests that are already collected.
    pub fn grade_on(
        &self,
        solutions: &[Solution],
        set: &TestSet,
        options: Options,
    ) -> Result<Report> {
        self.announce(solutions, set);
        self.grade_with(solutions, set, options, None, None)
    }

    fn announce(&self, solutions: &[Solution], set: &TestSet) {
        let name = format!(
            "grading {} on {}",
            counted(solutions.len(), "solution"),
            counted(set.tests.len(), "test")
        );
        self.host().workers.tell(Event::Stage {
            name: &name,
            steps: solutions.len() * set.tests.len(),
        });
    }

    fn grade_with(
        &self,
        solutions: &[Solution],
        set: &TestSet,
        options: Options,
        first_built: Option<Result<BuiltSolution>>,
        round_results: Option<&RoundResults>,
    ) -> Result<Report> {
        let (problem, programs) = (self.problem(), self.programs());
        let Host {
            store,
            workers,
            sandbox,
        } = self.host();
        let runner = &self.runner().with_timing(options.timing);
        let root = root_for(&problem.folder);
        let scheme = &testset::scheme(problem, set)?;
        let scorer = &Scorer {
            problem,
            programs,
            options,
            set,
            scheme,
        };
        let conditions = conditions::of(problem, set, scheme, store)?;
        let journal = Journal::open(
            problem,
            store,
            runner,
            solutions,
            (set, &conditions.whole),
            options,
        );
        let grading = Grading {
            journal,
            scorer,
            problem,
            programs,
            runner,
            store,
            workers,
            solutions,
            set,
            options,
            root,
            first_built: Mutex::new(first_built),
            round_results,
            results: Mutex::default(),
        };
        schedule::run(runner, store, workers, scheme, set, options, &grading)?;
        grading.journal.iter().for_each(Journal::close);
        let mut results = grading.results.into_inner().unwrap();
        results.sort_by_key(|(index, _)| *index);
        let protection = sandbox.protection();
        Ok(Report {
            format: FORMAT,
            problem: problem.name.clone(),
            max_score: scorer::max_score(problem, &set.subtasks),
            scale: scorer::scale(problem),
            caveats: problem.caveats.clone(),
            notes: Vec::new(),
            left_out: Vec::new(),
            copies: Vec::new(),
            is_loose: problem.is_loose(),
            title: problem.title.clone(),
            date: format!("{:.3}", jiff::Timestamp::now()),
            memory_limit_kib: problem.memory_limit >> 10,
            sandbox: Some(SandboxState {
                landlock: protection.landlock,
                seccomp: protection.seccomp,
            }),
            conditions: conditions.whole,
            subtask_conditions: conditions.subtasks,
            outline: conditions.outline,
            selection: Vec::new(),
            shard: None,
            solutions: results.into_iter().map(|(_, result)| result).collect(),
        })
    }
}

fn with_selection(mut report: Report, selection: &Selection, options: Options) -> Report {
    let chosen = [
        (selection.subtask.is_some(), RunOption::Subtask),
        (!selection.names.is_empty(), RunOption::SingleTests),
        (selection.folder.is_some(), RunOption::TestFolder),
        (options.debug, RunOption::Debug),
    ];
    let given = chosen.into_iter().filter(|(is_given, _)| *is_given);
    report.selection = given.map(|(_, option)| option).collect();
    report
}
