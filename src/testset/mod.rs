//! The tests of a problem: made or read, checked, and placed in subtasks.

pub mod batch;
pub mod export;
mod listing;
pub mod making;
mod placing;

pub use listing::Origin;
pub use listing::inputs_below;
pub use placing::Placer;
pub use placing::tells_subtasks_apart;

use crate::build::{Engine, Target};
use crate::problem::{Generated, Problem, Task};
use crate::progress::{Event, parallel_map};
use crate::store::{Digest, HashedFile, Table};
use crate::text::{listed, shown, suggestion};
use anyhow::{Context, Error, Result, anyhow, bail};
use listing::Listed;
use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    pub origin: Origin,
    pub input: HashedFile,
    pub answer: HashedFile,
    /// The subtasks in which it counts.
    pub subtasks: Vec<usize>,
    pub checker_args: Vec<String>,
}

/// Which tests are wanted. By default, all of the problem's own.
#[derive(Clone, Default)]
pub struct Selection {
    pub subtask: Option<usize>,
    /// Tests by name, or input files by path.
    pub names: Vec<String>,
    pub folder: Option<PathBuf>,
}

pub struct TestSet {
    /// The smallest first.
    pub tests: Vec<Test>,
    /// The subtasks to score.
    pub subtasks: Vec<usize>,
}

impl Selection {
    /// The chosen subtask and those that it requires, or else all.
    fn subtasks(&self, problem: &Problem) -> Result<Vec<usize>> {
        let Some(chosen) = self.subtask else { return Ok((0..problem.subtasks.len()).collect()) };
        let mut wanted = BTreeSet::from([problem.subtask(chosen)?.id]);
        for subtask in problem.subtasks.iter().rev() {
            if wanted.contains(&subtask.id) {
                wanted.extend(&subtask.requires);
            }
        }
        Ok(wanted.into_iter().collect())
    }

    fn list(&self, problem: &Problem) -> Result<Vec<Listed>> {
        let mut all = match &self.folder {
            Some(folder) => listing::of_folder(problem, folder)?,
            None => listing::of_problem(problem)?,
        };
        let mut names = BTreeSet::new();
        for name in &self.names {
            let known = [name.as_str(), name.trim_end_matches(".in")]
                .into_iter()
                .find(|name| all.iter().any(|test| test.name == *name));
            if let Some(known) = known {
                names.insert(known.to_owned());
            } else if Path::new(name).is_file() {
                all.push(Listed {
                    name: name.clone(),
                    origin: Origin::File(std::path::absolute(name)?),
                    written_for: Vec::new(),
                });
                names.insert(name.clone());
            } else {
                bail!(
                    "there is no test or input file `{name}`{}",
                    suggestion(name, all.iter().map(|test| test.name.as_str()))
                );
            }
        }
        all.retain(|test| names.is_empty() || names.contains(&test.name));
        Ok(all)
    }
}

impl TestSet {
    pub fn collect(engine: &Engine, selection: &Selection) -> Result<TestSet> {
        let problem = &engine.problem;
        let mut subtasks = selection.subtasks(problem)?;
        let mut listed = selection.list(problem)?;
        let is_wanted =
            |members: &[usize]| selection.subtask.is_none() || members.iter().any(|id| subtasks.contains(id));
        listed.retain(|test| {
            selection.subtask.is_none()
                || is_wanted(&placing::with_including(problem, placing::candidates(problem, &test.written_for)))
        });

        let maker = Maker { engine, placer: Placer::new(engine)?, header: Digest::of(&making::header(engine)?) };
        maker.build_what_is_needed(&listed)?;
        let made = parallel_map(engine.jobs, &listed, |test| {
            let input = maker.input(test)?;
            let subtasks = maker.place(test, &input)?;
            let made = is_wanted(&subtasks).then(|| maker.complete(test, input, subtasks)).transpose();
            engine.tell(Event::Advanced(1));
            made
        })?;
        let mut tests: Vec<Test> = made.into_iter().flatten().collect();
        tests.sort_by(|a, b| (a.input.size, &a.name).cmp(&(b.input.size, &b.name)));
        if selection.folder.is_some() {
            drop_copies(&mut tests);
        }

        let used: BTreeSet<usize> = tests.iter().flat_map(|test| test.subtasks.iter().copied()).collect();
        subtasks.retain(|id| used.contains(id) || *id > 0 && selection.names.is_empty());
        if let Some(empty) = subtasks.iter().find(|id| !used.contains(id) && selection.folder.is_none()) {
            return Err(problem.document.error(
                &format!("subtask.{}", empty - 1),
                format!("subtask {empty} has no tests; give it `tests` or `generate`"),
            ));
        }
        if tests.is_empty() {
            bail!("none of these tests is in subtask {}", selection.subtask.unwrap_or(0));
        }
        Ok(TestSet { tests, subtasks })
    }
}

/// A folder with one folder for each subtask, as `judge gen` writes, holds a shared test several times.
fn drop_copies(tests: &mut Vec<Test>) {
    let mut seen = HashSet::new();
    tests.retain(|test| match &test.origin {
        Origin::File(path) => {
            seen.insert((path.file_name().map(OsString::from), test.input.digest, test.answer.digest))
        }
        Origin::Generated(_) => true,
    });
}

struct Maker<'a> {
    engine: &'a Engine,
    placer: Placer<'a>,
    header: Digest,
}

impl Maker<'_> {
    fn generated(&self, call: &Generated) -> Result<(Arc<Table>, Digest)> {
        let generator = self.engine.own_identity(&Target::helper(&call.program))?;
        Ok((self.engine.store.table(&("generated", generator, self.header)), Digest::of(&(&call.words, call.is_named))))
    }

    fn stored(&self, table: &Table, key: Digest, make: impl FnOnce() -> Result<HashedFile>) -> Result<HashedFile> {
        match table.get(key).and_then(|digest| self.engine.store.file(digest)) {
            Some(file) => Ok(file),
            None => make().inspect(|file| table.put(key, &file.digest)),
        }
    }

    /// Builds side by side the programs that the tests would otherwise wait for in turn.
    fn build_what_is_needed(&self, listed: &[Listed]) -> Result<()> {
        let (engine, problem) = (self.engine, &self.engine.problem);
        let mut generators = BTreeSet::new();
        for test in listed {
            if let Origin::Generated(call) = &test.origin {
                let (table, key) = self.generated(call)?;
                generators.extend(table.get::<Digest>(key).is_none().then_some(&call.program));
            }
        }
        if generators.is_empty() {
            engine.tell(Event::Stage { name: "", steps: listed.len() });
            return Ok(());
        }
        engine.tell(Event::Stage { name: "making tests", steps: listed.len() });
        let helpers = generators
            .into_iter()
            .chain(problem.validators.iter().map(|validator| &validator.path))
            .map(|path| Target::helper(path));
        let model = problem.model.as_deref().filter(|_| needs_answers(problem)).map(Target::solution);
        parallel_map(engine.jobs, &helpers.chain(model).collect::<Vec<_>>(), |target| engine.own_program(target))?;
        Ok(())
    }

    fn input(&self, test: &Listed) -> Result<HashedFile> {
        match &test.origin {
            Origin::File(path) => making::tidied(self.engine, path, false),
            Origin::Generated(call) => {
                let (table, key) = self.generated(call)?;
                self.stored(&table, key, || {
                    self.engine.store.put_file(making::generate(self.engine, call, making::seed_of(call))?)
                })
            }
        }
    }

    fn fault(&self, test: &Listed, message: &str) -> Error {
        match &test.origin {
            Origin::File(path) => anyhow!("{} {message}", shown(path)),
            Origin::Generated(call) => {
                self.engine.problem.document.error(&call.key, format!("the test `{}` {message}", call.words.join(" ")))
            }
        }
    }

    fn place(&self, test: &Listed, input: &HashedFile) -> Result<Vec<usize>> {
        let problem = &self.engine.problem;
        let fitting = self.placer.fitting(input, &placing::candidates(problem, &test.written_for))?;
        let written_for = match &test.written_for[..] {
            [] => String::new(),
            ids => format!(" of subtask {}", listed(ids)),
        };
        let fitting = fitting
            .map_err(|violation| self.fault(test, &format!("is not a valid input{written_for}: {violation}")))?;
        if let Some(&id) = test.written_for.iter().find(|id| !fitting.contains(id)) {
            let cause = self.placer.misfit(input, id)?.map_or(String::new(), |violation| violation.to_string());
            return Err(self.fault(
                test,
                &format!("does not belong in subtask {id}: {cause}; change the test, or move it to another subtask"),
            ));
        }
        Ok(placing::with_including(problem, fitting))
    }

    fn complete(&self, test: &Listed, input: HashedFile, subtasks: Vec<usize>) -> Result<Test> {
        let (engine, problem) = (self.engine, &self.engine.problem);
        let given = if let Origin::File(path) = &test.origin { listing::answer_beside(path) } else { None };
        let answer = match (given, &problem.model) {
            (Some(path), _) => making::tidied(engine, &path, true)?,
            _ if !needs_answers(problem) => {
                engine.store.file(Digest::of_bytes(b"")).map_or_else(|| engine.store.put_file(&b""[..]), Ok)?
            }
            (None, Some(model)) => {
                let table =
                    engine.store.table(&("answers", engine.own_identity(&Target::solution(model))?, &problem.task));
                let make = || engine.store.put_file(making::answer(engine, model, &input)?);
                self.stored(&table, input.digest, make)
                    .with_context(|| format!("cannot make the answer to test {}", test.name))?
            }
            (None, None) => {
                return Err(self.fault(
                    test,
                    &format!(
                        "has no answer; put {}.ans beside it, or name a `model` solution in problem.toml",
                        test.name
                    ),
                ));
            }
        };
        let home = test.written_for.first().or(subtasks.first());
        let checker_args = home.map(|&id| problem.subtasks[id].checker_args.clone()).unwrap_or_default();
        Ok(Test { name: test.name.clone(), origin: test.origin.clone(), input, answer, subtasks, checker_args })
    }
}

/// An interactor judges by the input, and gets an empty answer where there is none.
pub fn needs_answers(problem: &Problem) -> bool {
    !matches!(problem.task, Task::Interactive { .. })
}

/// The name of each test, and the subtasks that list or include it. Nothing is read or run.
pub fn as_written(problem: &Problem) -> Result<Vec<(String, Vec<usize>)>> {
    let tests = listing::of_problem(problem)?.into_iter();
    Ok(tests.map(|test| (test.name, placing::with_including(problem, test.written_for))).collect())
}
