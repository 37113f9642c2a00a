//! Building and running programs as one problem says: with its graders and flags, and by its files.

use super::Problem;
use crate::compile::{Compiler, Languages, Plan, Program, Role, Setup, Target};
use crate::host::Host;
use crate::progress::{Event, Once};
use crate::protocol;
use crate::sandbox::{Ending, Limits, Outcome, Stopper};
use crate::store::{Digest, HashedFile};
use crate::text::{listed, shown};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_LEFT_FILES: usize = 1000;

/// Builds and runs programs for one problem. The problem's own are built once for each command.
pub struct Programs<'a> {
    compiler: Compiler<'a>,
    setup: Setup,
    host: &'a Host,
    problem: &'a Problem,
    built: Once<PathBuf, Program>,
    identities: Once<PathBuf, Digest>,
}

/// A run of a generator, a validator or the like.
pub struct HelperRun {
    pub outcome: Outcome,
    pub stdout: File,
    /// The files that it wrote in its folder, by name.
    pub left: BTreeMap<String, File>,
    program: Arc<Program>,
    limits: Limits,
}

impl HelperRun {
    /// Says how it ended and what it last printed, as the rest of a sentence about the program.
    pub fn failure(&self) -> String {
        self.program.failure(&self.outcome, &self.limits)
    }
}

impl<'a> Programs<'a> {
    /// Sets up the compilers. No program will be able to read the problem's folder, or
    /// `other_tests`.
    pub fn new(
        problem: &'a Problem,
        host: &'a Host,
        other_tests: Option<&Path>,
    ) -> Result<Programs<'a>> {
        // A loose problem's folder is not hidden: it may be the user's home, with their compilers
        // in it.
        let hidden = problem
            .loose_tests
            .is_none()
            .then_some(&*problem.folder)
            .into_iter()
            .chain(other_tests)
            .map(Path::to_path_buf);
        let compiler = Compiler::new(host, hidden.collect())?;
        let known: Vec<&String> = compiler
            .languages
            .all
            .iter()
            .map(|language| &language.id)
            .collect();
        for id in problem.languages.keys().filter(|id| !known.contains(id)) {
            let message = format!(
                "there is no language `{id}` here (only {}), so this has no effect",
                listed(&known)
            );
            host.workers.tell(Event::Warning(
                &problem
                    .error(&format!("language.{id}"), message)
                    .to_string(),
            ));
        }
        let additions = problem
            .languages
            .iter()
            .map(|(id, settings)| (id.clone(), settings.additions.clone()));
        let setup = Setup {
            languages: additions.collect(),
            solution_name: problem.solution_name.clone(),
            helper_root: Some(problem.folder.clone()),
            jury_solutions: problem
                .expectations
                .iter()
                .map(|expected| &expected.path)
                .chain(&problem.model)
                .cloned()
                .collect(),
            may_spawn: problem.may_spawn,
            online_judge: problem.online_judge,
        };

        Ok(Programs {
            compiler,
            setup,
            host,
            problem,
            built: Once::new(),
            identities: Once::new(),
        })
    }

    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    pub fn host(&self) -> &'a Host {
        self.host
    }

    pub fn languages(&self) -> &Languages {
        &self.compiler.languages
    }

    pub fn plan(&self, target: &Target) -> Result<Plan> {
        self.compiler.plan(target, &self.setup)
    }

    /// Builds a solution. Fails with a `CompileError` if the source does not compile.
    pub fn build(&self, target: &Target) -> Result<Program> {
        self.compiler.build(self.plan(target)?)
    }

    /// Builds one of the problem's own programs. A compile error here is the problem's, and never a
    /// `CompileError`.
    pub fn own(&self, target: &Target) -> Result<Arc<Program>> {
        self.once(&self.built, target.path, || {
            let mut program = self.build(target)?;
            if self.is_given_files(target) {
                program.given.extend(self.helper_files()?);
            }
            Ok(program)
        })
    }

    /// Returns the hash of what `own` would build, without building it.
    pub fn own_identity(&self, target: &Target) -> Result<Digest> {
        Ok(*self.once(&self.identities, target.path, || {
            let own = self.plan(target)?.identity;
            if !self.is_given_files(target) {
                return Ok(own);
            }
            let files = self
                .problem
                .helper_files
                .iter()
                .map(|(name, path)| Ok((name, self.host.store.hash(path.clone())?.digest)));
            let programs = self
                .problem
                .helper_programs
                .iter()
                .map(|(name, path)| Ok((name, self.plan(&Target::helper(path))?.identity)));
            Ok(Digest::of(&(
                own,
                files.chain(programs).collect::<Result<Vec<_>>>()?,
            )))
        })?)
    }

    fn is_given_files(&self, target: &Target) -> bool {
        let Problem {
            helper_files,
            helper_programs,
            ..
        } = self.problem;
        target.role == Role::Helper && !(helper_files.is_empty() && helper_programs.is_empty())
    }

    /// What helpers find in their current folder, by name.
    fn helper_files(&self) -> Result<Vec<(PathBuf, PathBuf)>> {
        let files = self
            .problem
            .helper_files
            .iter()
            .map(|(name, path)| Ok((name.into(), path.clone())));
        let programs = self.problem.helper_programs.iter().map(|(name, path)| {
            let built = self.build(&Target::helper(path))?.executable();
            Ok((
                name.into(),
                built.with_context(|| {
                    format!(
                        "{} is in `helper_programs`, but does not compile to one file",
                        shown(path)
                    )
                })?,
            ))
        });
        files.chain(programs).collect()
    }

    pub fn helper(&self, path: &Path) -> Result<Arc<Program>> {
        self.own(&Target::helper(path))
    }

    fn once<V>(
        &self,
        values: &Once<PathBuf, V>,
        path: &Path,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>> {
        let named = || format!("cannot build {}", shown(path));
        values.get(path.to_path_buf(), make).with_context(named)
    }

    /// Runs a generator, a validator or the like, with `env` added to its environment. It is an
    /// error only if the helper does not build, or on a machine fault.
    pub fn run_helper(
        &self,
        path: &Path,
        arguments: &[String],
        env: &[String],
        stdin: Option<&HashedFile>,
        limits: Limits,
        stopper: Option<&Stopper>,
    ) -> Result<HelperRun> {
        let program = self.helper(path)?;
        let mut spec = program.spec(limits, arguments);
        spec.env.extend(env.iter().map(Into::into));
        let stdin = stdin.map(HashedFile::open).transpose()?;
        let mut slot = self.host.sandbox.slot()?;
        let (outcome, stdout) = slot.capture(&spec, stdin.as_ref(), &[], stopper)?;
        let has_accepted = protocol::ALL
            .iter()
            .any(|protocol| outcome.ending == Ending::Exited(protocol.valid_input));
        if !has_accepted {
            outcome.check_machine(&shown(path), &limits)?;
        }
        let names = slot
            .scratch()
            .read_dir()?
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let left = names
            .filter_map(|name| Some(slot.left_file(&name).transpose()?.map(|file| (name, file))))
            .take(MAX_LEFT_FILES)
            .collect::<Result<_>>()?;
        Ok(HelperRun {
            outcome,
            stdout,
            left,
            program,
            limits,
        })
    }
}
