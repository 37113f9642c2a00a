//! A built program, and the way to start it.

use super::build::Facts;
use super::language::{Placeholders, Syntax};
use super::plan::{Plan, Role};
use super::{java, scan, sources, withheld};
use crate::sandbox::{Limits, Outcome, Spec};
use crate::text;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The JVM takes no larger stack.
const MAX_STACK_MIB: u64 = 1024;
/// The memory that a JVM takes beside its heap. A heap as large as the limit would exceed it
/// before garbage is collected.
const RUNTIME_MIB: u64 = 44;
const STDERR_LINES: usize = 12;

/// A built program.
pub struct Program {
    pub plan: Plan,
    pub facts: Facts,
    /// The name and the path of each file that it finds in its current folder.
    pub given: Vec<(PathBuf, PathBuf)>,
    folder: PathBuf,
    placeholders: Placeholders,
    data_files: OnceLock<Vec<String>>,
}

impl Plan {
    pub(super) fn placeholders(&self) -> Placeholders {
        let tool = &self.toolchain.tool;
        let online = (self.language.online_run_flags.iter()).filter(|_| self.online_judge);
        Placeholders::default()
            .with("tool", tool)
            .with("tool_folder", tool.parent().unwrap_or(tool))
            .with_list("flags", &self.flags)
            .with_list("online_run_flags", online)
    }

    /// Returns a spec that runs `argv` in the toolchain's environment, with nothing readable yet.
    pub(super) fn spec(&self, mut argv: Vec<OsString>, limits: Limits) -> Spec {
        let search_path = &self.toolchain.search_path;
        // The table may name a program without its path.
        if let Some(name) = argv.first_mut() {
            let mut paths = std::env::split_paths(search_path).map(|folder| folder.join(&name));
            if let Some(found) = paths.find(|path| path.is_file()) {
                *name = found.into();
            }
        }
        let mut env = vec![OsString::from("PATH="), "LANG=C.UTF-8".into()];
        env[0].push(search_path);
        env.extend(self.online_judge.then(|| "ONLINE_JUDGE=1".into()));
        let debug = self.language.debug_env.iter().filter(|_| self.debug);
        let own = self.toolchain.env.iter().chain(&self.language.env);
        env.extend(own.chain(debug).map(Into::into));
        Spec {
            argv,
            env,
            readable: Vec::new(),
            writable: Vec::new(),
            given: Vec::new(),
            limits,
            given_bytes: 0,
            may_spawn: false,
            may_inspect_itself: false,
            ignores_sigpipe: false,
            has_own_stderr: false,
        }
    }
}

impl Program {
    pub(super) fn new(plan: Plan, folder: PathBuf, mut facts: Facts) -> Program {
        facts.warnings = plan.with_own_paths(&facts.warnings, &folder);
        let main = &plan.sources[plan.main()];
        let stem = main.original.file_stem().unwrap_or_default();
        let mut main_class = plan.main().file_stem().unwrap_or_default().to_owned();
        if plan.language.syntax == Syntax::Java {
            let found = java::classes(&main.text()).main(&stem.to_string_lossy());
            main_class = found.map_or(main_class, Into::into);
        }
        let copies = folder.join(sources::FOLDER);
        let placeholders = plan
            .placeholders()
            .with("out", &folder)
            .with("main", copies.join(plan.main()))
            .with("sources_folder", copies)
            .with("main_class", main_class);
        Program {
            given: plan.included_data.clone(),
            plan,
            facts,
            folder,
            placeholders,
            data_files: OnceLock::new(),
        }
    }

    /// Returns the executable, if the program is compiled to a single file.
    pub fn executable(&self) -> Option<PathBuf> {
        Some(self.folder.join("program")).filter(|path| path.is_file())
    }

    /// Returns the ID of its language.
    pub fn language(&self) -> &str {
        &self.plan.language.id
    }

    /// Returns the original paths of its sources and headers.
    pub fn source_paths(&self) -> impl Iterator<Item = &Path> {
        self.plan.source_paths()
    }

    /// Whether `stderr` shows that its runtime was refused memory.
    pub fn is_out_of_memory(&self, stderr: &str) -> bool {
        let signs = &self.plan.language.out_of_memory;
        signs.iter().any(|sign| stderr.contains(sign))
            && !stderr.contains("unable to create native thread")
    }

    /// Whether `stderr` shows that an error ended one of its threads.
    pub fn has_lost_a_thread(&self, stderr: &str) -> bool {
        let signs = &self.plan.language.thread_error;
        signs.iter().any(|sign| stderr.contains(sign))
    }

    /// Explains why a module was withheld, if Python's `stderr` says that it is missing.
    pub fn withheld_module(&self, stderr: &str) -> Option<String> {
        withheld::explain_import_error(&self.plan, stderr)
    }

    pub fn has_preprocessor(&self) -> bool {
        self.plan.language.syntax == Syntax::C
    }

    /// Returns a data file that its main source names in quotes, such as `input.txt` for the
    /// direction `in`.
    pub fn file_named(&self, direction: &str) -> Option<&str> {
        let names = self.data_files.get_or_init(|| {
            let source = self.plan.main_source().text();
            scan::data_files_named(&source, self.plan.language.syntax, self.plan.online_judge)
        });
        let is_for_it = |name: &&String| text::file_name(name).to_lowercase().contains(direction);
        names.iter().find(is_for_it).map(String::as_str)
    }

    /// Returns what the sandbox needs to run it.
    pub fn spec(
        &self,
        limits: Limits,
        arguments: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Spec {
        let (plan, mib) = (&self.plan, (limits.memory >> 20).max(8));
        let heap = mib.saturating_sub(RUNTIME_MIB + mib / 64).max(mib / 2);
        let values = self.placeholders.clone().with("memory", mib.to_string());
        let values = values.with("heap", heap.to_string());
        let values = values.with("stack", mib.min(MAX_STACK_MIB).to_string());
        let mut spec = plan.spec(values.fill(&plan.language.run), limits);
        spec.argv.extend(arguments.into_iter().map(Into::into));
        spec.may_spawn = plan.role == Role::Helper || plan.may_spawn || plan.language.run_spawns;
        spec.may_inspect_itself = plan.debug;
        spec.readable.push(self.folder.clone().into());
        let is_native = Path::new(&spec.argv[0]).starts_with(&self.folder);
        if spec.may_spawn || !self.facts.image.is_static || !is_native {
            spec.readable.extend_from_slice(&plan.toolchain.readable);
        }
        for (name, file) in &self.given {
            spec.give(name, file.clone());
        }
        spec
    }

    /// Replaces the paths of the copies in a message of the running program by the user's own.
    pub fn with_own_paths(&self, message: &str) -> String {
        self.plan.with_own_paths(message, &self.folder)
    }

    /// Returns the part of standard error that tells why a run failed.
    pub fn stderr_text(&self, outcome: &Outcome) -> String {
        if outcome.stderr.is_empty() {
            return String::new();
        }
        let stderr = self.with_own_paths(&text::printable(&outcome.stderr));
        let mut lines = Vec::from_iter(stderr.trim_end().lines());
        lines.retain(|line| !line.starts_with("note: run with `RUST_BACKTRACE"));
        let count = if self.plan.debug { 200 } else { STDERR_LINES };
        // A deep stack, or what other threads said later, must not push an error out.
        let error = lines.iter().rposition(|line| self.has_lost_a_thread(line));
        let mut from = lines.len().saturating_sub(count);
        if let Some(start) = error.filter(|&start| start < from) {
            let is_frame =
                |line: &&&str| line.starts_with([' ', '\t']) || line.starts_with("Traceback");
            let frames = lines[start + 1..].iter().take_while(is_frame).count();
            // Python names its exception after the stack, and the others before it.
            if self.plan.language.syntax == Syntax::Python && frames + 2 > count {
                lines.splice(start + 1..start + frames + 4 - count, ["  …"]);
            }
            from = start;
        }
        let tail = |line: &&str| match line.chars().count().saturating_sub(400) {
            0 => line.to_string(),
            skipped => format!("…{}", String::from_iter(line.chars().skip(skipped))),
        };
        let lines = Vec::from_iter(lines[from..].iter().take(count).map(tail));
        lines.join("\n").trim_start_matches('\n').to_owned()
    }

    /// Says how a run ended and what it last printed, as the rest of a sentence that starts with
    /// the program's name.
    pub fn failure(&self, outcome: &Outcome, limits: &Limits) -> String {
        match self.stderr_text(outcome) {
            stderr if stderr.is_empty() => outcome.describe(limits),
            stderr => format!("{}:\n{stderr}", outcome.describe(limits)),
        }
    }
}
