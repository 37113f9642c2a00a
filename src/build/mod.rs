//! From a source and the problem's grader to a program that can be run.

mod binary;
mod compile;
mod language;
pub mod lexer;
mod plan;
mod program;
mod scan;
mod sources;
mod toolchain;

pub use compile::CompileError;
pub use language::{Languages, Syntax, extension_of};
pub use plan::{Plan, Target};
pub use program::Program;

use crate::problem::Problem;
use crate::progress::{Event, Listener};
use crate::sandbox::{Limits, Sandbox, Stopper, machine};
use crate::store::{Digest, Store};
use crate::text::{self, shown};
use anyhow::{Result, anyhow, bail};
use sources::Sources;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;
use toolchain::Toolchain;

/// Values that are each worked out once, by the first thread to ask.
type Once<K, V> = Mutex<HashMap<K, Arc<OnceLock<Result<Arc<V>, String>>>>>;

/// A problem, and the means to build and run programs for it.
pub struct Engine {
    pub problem: Problem,
    pub languages: Languages,
    /// Before the store, so that it is dropped first: its scratch folders are in there.
    pub sandbox: Sandbox,
    pub store: Store,
    pub jobs: usize,
    pub listener: Listener,
    /// Folders with tests, which no program may read.
    hidden: Vec<PathBuf>,
    toolchains: Once<String, Toolchain>,
    helpers: Once<PathBuf, Program>,
    identities: Once<PathBuf, Digest>,
}

pub struct Settings {
    pub jobs: Option<usize>,
    pub require_sandbox: bool,
    /// A folder of tests from outside the problem.
    pub other_tests: Option<PathBuf>,
    pub interrupt: Stopper,
    pub listener: Listener,
}

impl Engine {
    pub fn new(problem: Problem, settings: Settings) -> Result<Engine> {
        let languages = Languages::load()?;
        let listener = settings.listener;
        for id in problem.languages.keys().filter(|id| !languages.all.iter().any(|language| language.id == **id)) {
            let known = languages.all.iter().map(|language| language.id.as_str());
            let message =
                format!("there is no language `{id}` here (only {}), so this has no effect", text::listed(known));
            listener(Event::Warning(&problem.document.error(&format!("language.{id}"), message).to_string()));
        }
        let store = Store::open()?;
        let sandbox = Sandbox::new(store.work_folder(), settings.interrupt)?;
        if let Some(shortfall) = sandbox.protection().shortfall() {
            if settings.require_sandbox {
                bail!("{shortfall}. Nothing was run, because of --require-sandbox");
            }
            listener(Event::Warning(&format!(
                "{shortfall}. The limits still hold. Use --require-sandbox to refuse instead."
            )));
        }
        if let Some(ceiling) = machine::stack_ceiling().filter(|&ceiling| ceiling < problem.memory_limit) {
            listener(Event::Warning(&format!(
                "`ulimit -Hs` caps the stack at {}, so deep recursion may fail; use a new shell",
                text::byte_size(ceiling)
            )));
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = settings.jobs.unwrap_or(cores);
        let available = machine::available_memory();
        let jobs = wanted.min((available / problem.memory_limit).max(1) as usize);
        if jobs < wanted && settings.jobs.is_some() {
            let (free, limit) = (text::byte_size(available), text::byte_size(problem.memory_limit));
            listener(Event::Note(&format!(
                "running {jobs} at a time, not {wanted}: each may use {limit}, and {free} of memory is free"
            )));
        }
        let hidden = [Some(problem.folder.clone()), Some(store.root().to_path_buf()), settings.other_tests]
            .into_iter()
            .flatten()
            .collect();
        Ok(Engine {
            problem,
            languages,
            sandbox,
            store,
            jobs,
            listener,
            hidden,
            toolchains: Once::default(),
            helpers: Once::default(),
            identities: Once::default(),
        })
    }

    /// Fails with a `CompileError` if the source cannot be taken, and otherwise if the machine lacks its tool.
    pub fn plan(&self, target: &Target) -> Result<Plan> {
        let refused = |error: anyhow::Error| CompileError(format!("{error:#}"));
        let (root, units) = plan::entry_files(target, &self.problem, &self.languages).map_err(refused)?;
        let language = self.languages.require(&units[0])?;
        let sources = Sources::gather(language, &root, &units, target.text).map_err(refused)?;
        let toolchain =
            self.once(&self.toolchains, language.id.clone(), || Toolchain::find(language, &self.store, &self.hidden))?;
        Plan::new(target, &self.problem, language, toolchain, sources, units)
    }

    /// Fails with a `CompileError` if the source is at fault.
    pub fn build(&self, plan: Plan) -> Result<Program> {
        let (folder, facts) = compile::build(self, &plan)?;
        Ok(Program::new(plan, folder, facts))
    }

    /// One of the problem's own programs. If it does not compile, that is the problem's fault.
    pub fn own_program(&self, target: &Target) -> Result<Arc<Program>> {
        self.once(&self.helpers, target.path.to_path_buf(), || {
            self.plan(target)
                .and_then(|plan| self.build(plan))
                .map_err(|error| anyhow!("cannot build {}: {error:#}", shown(target.path)))
        })
    }

    /// What `own_program` would build, without building it.
    pub fn own_identity(&self, target: &Target) -> Result<Digest> {
        let identity = || {
            Ok(self.plan(target).map_err(|error| anyhow!("cannot build {}: {error:#}", shown(target.path)))?.identity)
        };
        Ok(*self.once(&self.identities, target.path.to_path_buf(), identity)?)
    }

    pub fn helper(&self, path: &Path) -> Result<Arc<Program>> {
        self.own_program(&Target::helper(path))
    }

    /// Limits for the problem's own programs: far above real use, but not endless.
    pub fn helper_limits(&self, least_seconds: u64, output: u64) -> Limits {
        Limits::new(
            Duration::from_secs(least_seconds).max(self.problem.time_limit * 5),
            (self.problem.memory_limit * 2).max(2 << 30),
            output,
        )
    }

    pub fn tell(&self, event: Event) {
        (self.listener)(event);
    }

    fn once<K: std::hash::Hash + Eq, V>(
        &self,
        values: &Once<K, V>,
        key: K,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>> {
        let cell = values.lock().unwrap().entry(key).or_default().clone();
        let result = cell.get_or_init(|| make().map(Arc::new).map_err(|error| format!("{error:#}"))).clone();
        self.sandbox.check_interrupt()?;
        result.map_err(|message| anyhow!(message))
    }
}
