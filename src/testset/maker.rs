//! Making a `TestSet`: each input is read or generated, placed in subtasks and answered.

use super::listing::{self, Listed, Origin};
use super::selection::{Purpose, Selection};
use super::unmade::{self, Unmade};
use super::validation::{self, Validation};
use super::{Test, TestSet, grouping, making};
use crate::compile::{Target, slowest_first};
use crate::host::Host;
use crate::problem::{AnswerKind, Generated, Problem, Programs, Task};
use crate::progress::{Event, Workers};
use crate::store::{Digest, HashedFile, Store, Table};
use crate::text::{listed, name_of, shown};
use anyhow::{Context, Error, Result, anyhow, bail};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

/// Gives the model solution's answer to an input whose checker gets these arguments, and whether
/// that answer is optional.
type ModelAnswer<'a> = &'a (dyn Fn(&HashedFile, &[String]) -> Result<(HashedFile, bool)> + Sync);

/// Reads or generates each test, validates it, and gives it its subtasks and its answer.
pub struct TestMaker<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    store: &'a Store,
    workers: &'a Workers,
    validation: Validation<'a>,
    header: Digest,
    checker_args: HashMap<PathBuf, &'a [String]>,
}

impl<'a> TestMaker<'a> {
    pub fn new(programs: &'a Programs<'a>) -> Result<TestMaker<'a>> {
        let (problem, Host { store, workers, .. }) = (programs.problem(), programs.host());
        Ok(TestMaker {
            problem,
            programs,
            store,
            workers,
            validation: Validation::new(problem, programs, store)?,
            header: Digest::of(&making::header(problem)?),
            checker_args: grouping::checker_args(problem)?,
        })
    }

    pub fn collect(&self, selection: &Selection, answer: ModelAnswer) -> Result<TestSet> {
        let problem = self.problem;
        let mut subtasks = selection.subtasks(problem)?;
        let mut listed = selection.list(problem)?;
        let is_wanted = |members: &[usize]| {
            selection.subtask.is_none() || members.iter().any(|id| subtasks.contains(id))
        };
        listed.retain(|test| {
            selection.subtask.is_none()
                || is_wanted(&validation::with_including(
                    problem,
                    validation::candidates(problem, &test.written_for),
                ))
        });

        self.build_what_is_needed(&listed)?;
        let made = self.workers.map(&listed, |test| {
            let input = self.input(test)?;
            let subtasks = self.place(test, &input)?;
            let made = is_wanted(&subtasks)
                .then(|| self.complete(test, input, subtasks, selection, answer))
                .transpose();
            self.workers.tell(Event::Advanced(1));
            made
        })?;
        let mut tests: Vec<Test> = made.into_iter().flatten().collect();
        tests.sort_by(|a, b| (a.input.size, &a.name).cmp(&(b.input.size, &b.name)));
        if selection.folder.is_some() {
            drop_copies(&mut tests);
        }

        let unmade = selection.deferred.clone();
        if selection.purpose != Purpose::Grading {
            return Ok(TestSet {
                tests,
                subtasks,
                unmade,
            });
        }
        let used: BTreeSet<usize> = tests
            .iter()
            .flat_map(|test| test.subtasks.iter().copied())
            .collect();
        subtasks.retain(|id| used.contains(id) || *id > 0 && selection.names.is_empty());
        if let Some(empty) = subtasks
            .iter()
            .find(|id| !used.contains(id) && selection.folder.is_none())
        {
            let message = format!("subtask {empty} has no tests; give it `tests` or `generate`");
            let of_browser = listing::none_from_browser(problem).filter(|_| tests.is_empty());
            return Err(
                of_browser.unwrap_or(problem.error(&format!("subtask.{}", empty - 1), message))
            );
        }
        if tests.is_empty() {
            bail!(
                "none of these tests is in subtask {}",
                selection.subtask.unwrap_or(0)
            );
        }
        Ok(TestSet {
            tests,
            subtasks,
            unmade,
        })
    }

    /// Lists the generated tests that the cache lacks. The list is empty if a test must be read to
    /// tell how it counts, since none can then be deferred.
    pub fn unmade(&self) -> Result<Vec<Unmade>> {
        let (problem, mut found) = (self.problem, Vec::new());
        if !problem.has_generated_tests()
            || validation::places_by_content(problem)
            || !problem.groups.is_empty()
            || matches!(problem.task, Task::OutputOnly)
        {
            return Ok(found);
        }
        for test in listing::of_problem(problem)? {
            if let Origin::Generated(call) = &test.origin
                && !self.is_made(call)?
            {
                found.push(Unmade {
                    likely_size: unmade::likely_size(call.arguments()),
                    subtasks: validation::with_including(problem, test.written_for),
                    name: test.name,
                });
            }
        }
        Ok(found)
    }

    fn is_made(&self, call: &Generated) -> Result<bool> {
        let (table, key) = self.generated(call)?;
        Ok(table
            .get(key)
            .is_some_and(|digest| self.store.file(digest).is_some()))
    }

    fn generated(&self, call: &Generated) -> Result<(Arc<Table>, Digest)> {
        let generator = self.programs.own_identity(&Target::helper(&call.program))?;
        Ok((
            self.store.table(&("generated", generator, self.header)),
            Digest::of(&(&call.words, call.is_named)),
        ))
    }

    /// Builds side by side the programs that the tests would otherwise wait for in turn.
    fn build_what_is_needed(&self, listed: &[Listed]) -> Result<()> {
        let problem = self.problem;
        let mut generators = BTreeSet::new();
        for test in listed {
            if let Origin::Generated(call) = &test.origin {
                let (table, key) = self.generated(call)?;
                generators.extend(table.get::<Digest>(key).is_none().then_some(&call.program));
            }
        }
        if generators.is_empty() {
            self.workers.tell(Event::Stage {
                name: "",
                steps: listed.len(),
            });
            return Ok(());
        }
        self.workers.tell(Event::Stage {
            name: "making tests",
            steps: listed.len(),
        });
        let helpers = generators
            .into_iter()
            .chain(problem.validators.iter().map(|validator| &validator.path))
            .map(|path| Target::helper(path));
        let model = problem
            .model
            .as_deref()
            .filter(|_| problem.answer_kind() != AnswerKind::None)
            .map(Target::solution);
        let mut targets = Vec::from_iter(helpers.chain(model));
        slowest_first(&mut targets);
        self.workers
            .map(&targets, |target| self.programs.own(target))?;
        Ok(())
    }

    fn input(&self, test: &Listed) -> Result<HashedFile> {
        match &test.origin {
            Origin::File(path) => making::tidied(self.problem, self.store, path, false),
            Origin::Generated(call) => {
                let (table, key) = self.generated(call)?;
                self.store.file_or(&table, key, || {
                    self.store.put_file(making::generate(
                        self.problem,
                        self.programs,
                        call,
                        making::seed_of(call),
                        None,
                    )?)
                })
            }
        }
    }

    fn error(&self, test: &Listed, message: &str) -> Error {
        match &test.origin {
            Origin::File(path) => anyhow!("{} {message}", shown(path)),
            Origin::Generated(call) => self.problem.error(
                &call.key,
                format!("the test `{}` {message}", call.words.join(" ")),
            ),
        }
    }

    fn place(&self, test: &Listed, input: &HashedFile) -> Result<Vec<usize>> {
        let problem = self.problem;
        let fitting = self
            .validation
            .fitting(input, &validation::candidates(problem, &test.written_for))?;
        let written_for = match &test.written_for[..] {
            [] => String::new(),
            ids => format!(" of subtask {}", listed(ids)),
        };
        let fitting = fitting.map_err(|violation| {
            self.error(
                test,
                &format!("is not a valid input{written_for}: {violation}"),
            )
        })?;
        if let Some(&id) = test.written_for.iter().find(|id| !fitting.contains(id)) {
            let cause = self
                .validation
                .misfit(input, id)?
                .map_or(String::new(), |violation| violation.to_string());
            return Err(self.error(
                test,
                &format!(
                    "does not belong in subtask {id}: {cause}; change the test, or move it to \
                     another subtask"
                ),
            ));
        }
        Ok(validation::with_including(problem, fitting))
    }

    /// Gives a placed input its answer and its checker's arguments.
    fn complete(
        &self,
        test: &Listed,
        input: HashedFile,
        subtasks: Vec<usize>,
        selection: &Selection,
        model_answer: ModelAnswer,
    ) -> Result<Test> {
        let (problem, kind) = (self.problem, self.problem.answer_kind());
        let checker_args = self.checker_args(test, &subtasks, selection).to_vec();
        let given = match &test.origin {
            Origin::File(path) => listing::answer_to(problem, path),
            Origin::Generated(_) => None,
        };
        let asks_model = given.is_none()
            && problem.model.is_some()
            && kind != AnswerKind::None
            && selection.purpose != Purpose::Describing;
        let needs_answer = match test.is_new {
            true => listing::new_input_needs_answer(problem)?,
            false => problem.needs_answers(),
        };
        let is_answered = given.is_some() || asks_model || !needs_answer;
        let mut is_answer_optional = false;
        let answer = match given {
            Some(path) => making::tidied(problem, self.store, &path, true)?,
            None if asks_model => {
                let made = model_answer(&input, &checker_args)
                    .with_context(|| format!("cannot make the answer to test {}", test.name))?;
                is_answer_optional = made.1;
                made.0
            }
            None if is_answered || selection.purpose != Purpose::Grading => self
                .store
                .file(Digest::of_bytes(b""))
                .map_or_else(|| self.store.put_file(&b""[..]), Ok)?,
            None => {
                let or = match problem.loose_tests {
                    Some(_) => "see its output with `judge try`",
                    None => "name a `model` solution in problem.toml",
                };
                let answer = match &test.origin {
                    Origin::File(path) => name_of(&path.with_extension("ans")),
                    Origin::Generated(_) => format!("{}.ans", test.name),
                };
                return Err(self.error(
                    test,
                    &format!("has no answer; put {answer} beside it, or {or}"),
                ));
            }
        };
        Ok(Test {
            name: test.name.clone(),
            origin: test.origin.clone(),
            input,
            answer,
            is_answered,
            is_answer_optional,
            subtasks,
            checker_args,
        })
    }

    /// Returns the checker's arguments for a test that counts in `subtasks`.
    fn checker_args(&self, test: &Listed, subtasks: &[usize], selection: &Selection) -> &[String] {
        let of_group = match &test.origin {
            Origin::File(path) => self.checker_args.get(path).copied(),
            Origin::Generated(_) => None,
        };
        let of_subtask = if test.is_new {
            let home = selection.subtask.or(subtasks.first().copied());
            home.map(|id| grouping::new_input_args(self.problem, id))
        } else {
            let home = test.written_for.first().or(subtasks.first());
            home.map(|&id| &self.problem.subtasks[id].checker_args[..])
        };
        of_group.or(of_subtask).unwrap_or_default()
    }
}

/// Drops repeated tests. What `judge gen` writes holds a test once for each of its subtasks.
fn drop_copies(tests: &mut Vec<Test>) {
    let mut seen = HashSet::new();
    tests.retain(|test| match &test.origin {
        Origin::File(path) => seen.insert((
            path.file_name().map(OsString::from),
            test.input.digest,
            test.answer.digest,
        )),
        Origin::Generated(_) => true,
    });
}
