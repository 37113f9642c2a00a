//! [`OpenProblem`], which every command asks about a problem.

use super::judged::Case;
use super::runner::TestRunner;
use crate::class::{self, FoundSolutions};
use crate::compile::{Languages, Target};
use crate::host::Host;
use crate::problem::{AnswerKind, Checker, Helper, Problem, Programs};
use crate::protocol::Protocol;
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::store::{Digest, HashedFile};
use crate::testset::unmade::Unmade;
use crate::testset::{self, Purpose, Selection, TestMaker, TestSet, Validation, making};
use crate::text::shown;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

/// The CPU time of a model solution. It is trusted, so it may take longer than the limit.
const MODEL_SECONDS: u64 = 20;

/// A problem that is ready to run on this machine.
///
/// It alone says what the tests and the solutions are, how a new input is validated, answered and
/// judged, and how a checker is called. So all commands give the same verdict for the same input.
pub struct OpenProblem<'a> {
    programs: Programs<'a>,
}

impl<'a> OpenProblem<'a> {
    pub fn new(problem: &'a Problem, host: &'a Host) -> Result<OpenProblem<'a>> {
        OpenProblem::hiding(problem, host, None)
    }

    /// Opens a problem, and keeps programs from reading the folder `other_tests` too.
    pub fn hiding(
        problem: &'a Problem,
        host: &'a Host,
        other_tests: Option<&Path>,
    ) -> Result<OpenProblem<'a>> {
        let programs = Programs::new(problem, host, other_tests)?;
        Ok(OpenProblem { programs })
    }

    pub fn problem(&self) -> &'a Problem {
        self.programs().problem()
    }

    pub fn host(&self) -> &'a Host {
        self.programs().host()
    }

    /// Builds and runs programs with this problem's graders, flags and files.
    pub fn programs(&self) -> &Programs<'a> {
        &self.programs
    }

    pub fn languages(&self) -> &Languages {
        self.programs().languages()
    }

    /// Returns the selected tests, and makes those that the cache lacks.
    pub fn tests(&self, selection: &Selection) -> Result<TestSet> {
        let answer = |input: &HashedFile, checker_args: &[String]| {
            let answer = self.model_answer(input, checker_args)?;
            let is_optional = self.is_answer_optional(Case::new(input, &answer, checker_args))?;
            Ok((answer, is_optional))
        };
        TestMaker::new(self.programs())?.collect(selection, &answer)
    }

    /// Whether the checker accepts an interactor's output for the model against an empty answer.
    fn is_answer_optional(&self, case: Case) -> Result<bool> {
        if self.problem().answer_kind() != AnswerKind::InteractorOutput {
            return Ok(false);
        }
        let runner = self.runner();
        let table = self
            .host()
            .store
            .table(&("optional answers", runner.identity));
        let key = Digest::of(&(case.input.digest, case.answer.digest, case.checker_args));
        table.get_or(key, || {
            let (answer, output) = (&MemoryFile::new(b"")?.hashed, case.answer.open()?);
            Ok(runner
                .check(Case { answer, ..case }, &output)?
                .verdict
                .is_accepted())
        })
    }

    /// Lists the generated tests that the cache lacks, and that grading may never need.
    pub(super) fn unmade_tests(&self) -> Result<Vec<Unmade>> {
        TestMaker::new(self.programs())?.unmade()
    }

    /// Returns the solutions at and below `paths`, or the problem's own if `paths` is empty.
    ///
    /// Finding none is not an error. Each file that was passed over is in `left_out`.
    pub fn solutions(&self, paths: &[PathBuf]) -> Result<FoundSolutions> {
        class::find(self.problem(), self.languages(), self.host(), paths)
    }

    /// Returns what tells whether an input is valid, and in which subtasks.
    pub fn validation(&self) -> Result<Validation<'_>> {
        Validation::new(self.problem(), self.programs(), &self.host().store)
    }

    /// Returns what runs and judges single tests, and answers new inputs.
    pub fn runner(&self) -> TestRunner<'_> {
        TestRunner::new(self.problem(), self.programs(), &self.host().sandbox)
    }

    /// Whether a new input can be judged only once a trusted solution has answered it.
    pub fn new_input_needs_answer(&self) -> Result<bool> {
        testset::new_input_needs_answer(self.problem())
    }

    /// Returns the checker's arguments for a new input of `subtask`.
    pub fn checker_args(&self, subtask: usize) -> &'a [String] {
        testset::new_input_args(self.problem(), subtask)
    }

    /// Returns the model solution's answer to `input`, from the cache if it is there.
    pub fn model_answer(&self, input: &HashedFile, checker_args: &[String]) -> Result<HashedFile> {
        let (problem, programs, store) = (self.problem(), self.programs(), &self.host().store);
        let model = problem
            .model
            .as_deref()
            .context("there is no `model` solution")?;
        let target = &Target::solution(model);
        // An interactor has a part in the answer, and is given the checker's arguments.
        let interactor = problem
            .interactor()
            .map(|helper| programs.own_identity(&Target::helper(&helper.path)));
        let interactor = interactor
            .transpose()?
            .map(|identity| (identity, checker_args));
        let table = store.table(&(
            "answers",
            programs.own_identity(target)?,
            &problem.task,
            problem.two_steps,
        ));
        store.file_or(&table, Digest::of(&(input.digest, interactor)), || {
            let (program, runner) = (programs.own(target)?, self.runner());
            let answer = making::with_room(problem, MODEL_SECONDS, |limits| {
                let answer = runner.answer(&program, input, checker_args, limits, None)?;
                Ok((
                    matches!(&answer, Err(why) if why.verdict == Verdict::Ole),
                    answer,
                ))
            })?;
            match answer {
                Ok(answer) => store.put_file(answer.file),
                Err(why) => bail!("{} {}", shown(model), why.cause),
            }
        })
    }

    /// Finds the protocol of the checker program, by trying each one on the smallest selected test.
    ///
    /// The inner error says why none was found. A checker that does not build is an outer error.
    pub fn detect_protocol(&self, selection: &Selection) -> Result<Result<Protocol, String>> {
        let Checker::Program(Helper { path, .. }) = &self.problem().checker else {
            bail!("the checker is not a program");
        };
        self.programs().helper(path)?;
        let set = self.tests(&Selection {
            purpose: Purpose::Searching,
            ..selection.clone()
        })?;
        let Some(test) = set.tests.iter().find(|test| test.is_answered) else {
            return Ok(Err("there is no test with an answer to try it on".into()));
        };
        let found = self.runner().checker.detect_protocol(test.case())?;
        Ok(found.ok_or(format!(
            "no known protocol makes it accept the answer of test {} and reject a wrong output",
            test.name
        )))
    }
}
