//! Running the compilers of a plan in the sandbox, and caching what they make.

use super::binary::{self, Image};
use super::diagnosis::{self, CompileError};
use super::language::Placeholders;
use super::plan::{Plan, Role};
use super::sources::{FOLDER, Sources, digests, write_copies};
use crate::host::Host;
use crate::sandbox::{Ending, Limits, Slot, Spec};
use crate::store::Digest;
use crate::text::cannot_write;
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

const COMPILE_SECONDS: u32 = 20;
const COMPILE_MIB: u32 = 2048;
const OUTPUT_BYTES: u64 = 256 << 20;
/// A checker that includes testlib is far slower to compile than any solution.
const HELPER_TIME_FACTOR: u32 = 4;
pub(super) const OUT: &str = "out";
pub(super) const OBJECT: &str = "unit.o";

/// What is learned by building.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    pub has_own_main: bool,
    pub image: Image,
    /// In the cache they name the copies, since the same build serves equal sources anywhere.
    pub warnings: String,
    /// The one of the plan's `other_flags` without which it does not build.
    pub other_flag: Option<String>,
}

pub fn build(host: &Host, plan: &Plan) -> Result<(PathBuf, Facts)> {
    cached(host, plan, plan.identity, &plan.sources, |job| {
        job.program()
    })
}

pub(super) fn cached<T: Serialize + DeserializeOwned>(
    host: &Host,
    plan: &Plan,
    key: Digest,
    sources: &Sources,
    make: impl FnOnce(&mut Job) -> Result<T>,
) -> Result<(PathBuf, T)> {
    if let Some(built) = host.store.built(key) {
        return Ok(built);
    }
    let turn = host.store.build_lock(key)?;
    turn.lock()?;
    in_turn(host, plan, key, sources, make)
}

/// For what only saves time: None while another thread or command is building it.
pub(super) fn cached_unless_busy<T: Serialize + DeserializeOwned>(
    host: &Host,
    plan: &Plan,
    key: Digest,
    sources: &Sources,
    make: impl FnOnce(&mut Job) -> Result<T>,
) -> Result<Option<(PathBuf, T)>> {
    if let Some(built) = host.store.built(key) {
        return Ok(Some(built));
    }
    let turn = host.store.build_lock(key)?;
    let is_free = turn.try_lock().is_ok();
    is_free
        .then(|| in_turn(host, plan, key, sources, make))
        .transpose()
}

fn in_turn<T: Serialize + DeserializeOwned>(
    host: &Host,
    plan: &Plan,
    key: Digest,
    sources: &Sources,
    make: impl FnOnce(&mut Job) -> Result<T>,
) -> Result<(PathBuf, T)> {
    if let Some(built) = host.store.built(key) {
        return Ok(built);
    }
    let slot = host.sandbox.slot()?;
    let out = slot.scratch().join(OUT);
    fs::create_dir(&out)
        .and_then(|()| write_copies(sources, slot.scratch()))
        .with_context(|| cannot_write(host.store.root()))?;
    let mut job = Job {
        host,
        cache: host.store.root(),
        plan,
        slot,
        readable: plan.toolchain.readable.clone(),
        messages: String::new(),
        has_passed_a_limit: false,
    };
    let note = make(&mut job)?;
    job.slot.check_disk()?;
    Ok((host.store.put_build(key, &out, &note)?, note))
}

/// One build, in its scratch folder.
pub(super) struct Job<'a> {
    pub(super) host: &'a Host,
    /// For messages.
    pub(super) cache: &'a Path,
    pub(super) plan: &'a Plan,
    pub(super) slot: Slot<'a>,
    pub(super) readable: Vec<OsString>,
    messages: String,
    has_passed_a_limit: bool,
}

pub(super) fn staged(name: &Path) -> PathBuf {
    Path::new(FOLDER).join(name)
}

impl Job<'_> {
    pub(super) fn placeholders(&self) -> Placeholders {
        self.plan
            .placeholders()
            .with("out", OUT)
            .with("sources_folder", FOLDER)
    }

    fn program(&mut self) -> Result<Facts> {
        let (plan, language) = (self.plan, &self.plan.language);
        let mut has_own_main = plan.grader_units.is_empty();
        let mut objects = Vec::new();
        if !language.compile.is_empty() {
            for (index, unit) in plan.units.iter().enumerate() {
                objects.push(PathBuf::from(format!("{index}.o")));
                self.object(unit, &plan.sources, &objects[index])?;
                has_own_main |= binary::defines_main(&self.slot.scratch().join(&objects[index]));
            }
            for unit in plan.grader_units.iter().filter(|_| !has_own_main) {
                objects.push(self.grader_object(unit)?);
            }
            for unit in &plan.library_units {
                objects.push(self.grader_object(unit)?);
            }
        }
        let sources = plan
            .units
            .iter()
            .chain(&plan.grader_units)
            .chain(&plan.library_units)
            .map(|unit| staged(unit));
        let values = self
            .placeholders()
            .with("main", staged(plan.main()))
            .with_list("sources", sources)
            .with_list("objects", objects);
        let other_flag = self.link_with_any_flag(&values)?;

        let out = self.slot.scratch().join(OUT);
        for entry in fs::read_dir(&out)?
            .flatten()
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()))
        {
            // The sandbox lets no program change a file's mode, not even a linker.
            fs::set_permissions(entry.path(), fs::Permissions::from_mode(0o755))?;
        }
        if language.keep_sources || language.build.is_empty() {
            write_copies(&plan.sources, &out).with_context(|| cannot_write(self.cache))?;
        }
        Ok(Facts {
            has_own_main,
            image: binary::image(&out.join("program")),
            warnings: std::mem::take(&mut self.messages),
            other_flag,
        })
    }

    /// Returns the one of the plan's `other_flags` that it took. If none helps, the error is the
    /// one with the fewest complaints, as that is likely for the dialect that the author meant.
    fn link_with_any_flag(&mut self, values: &Placeholders) -> Result<Option<String>> {
        let (plan, mut errors) = (self.plan, Vec::new());
        for other in [None].into_iter().chain(plan.other_flags.iter().map(Some)) {
            let flags = other.map_or(plan.flags.clone(), |other| plan.flags_with(other));
            match self.link(&values.clone().with_list("flags", flags)) {
                Ok(()) => return Ok(other.cloned()),
                Err(error) if !error.is::<CompileError>() => return Err(error),
                Err(error) => errors.push(error),
            }
            if self.has_passed_a_limit {
                break;
            }
        }
        let complaints = |error: &anyhow::Error| {
            let message = error.to_string();
            // A compiler that is too old for a flag says so, and points at no line of the source.
            let count = message
                .lines()
                .filter(|line| line.starts_with("error"))
                .count();
            (
                !message.contains(&crate::text::name_of(&plan.main_source().original)),
                count,
            )
        };
        Err(errors
            .into_iter()
            .min_by_key(complaints)
            .expect("the plan's own flags were tried"))
    }

    fn link(&mut self, values: &Placeholders) -> Result<()> {
        let (debug, language) = (self.plan.debug, &self.plan.language);
        let static_flags = language.static_flags.iter().filter(|_| !debug);
        let lacks_static_library = |error: &anyhow::Error| {
            ["cannot find -l", "unable to find library -l"]
                .iter()
                .any(|sign| error.to_string().contains(sign))
        };
        match self.step(
            &language.build,
            &values.clone().with_list("static_flags", static_flags),
        ) {
            Err(error) if lacks_static_library(&error) => self.step(
                &language.build,
                &values.clone().with_list("static_flags", [""; 0]),
            ),
            other => other,
        }
    }

    fn object(&mut self, unit: &Path, sources: &Sources, object: &Path) -> Result<()> {
        let values = self
            .placeholders()
            .with("source", staged(unit))
            .with("object", object);
        if self.compile_lean(unit, sources, &values)? {
            return Ok(());
        }
        let header = self.standard_header(&sources[unit], sources)?;
        let values = values.with_list("flags", self.flags_including(header.as_deref()));
        self.step(&self.plan.language.compile, &values)
    }

    /// Compiled once for all solutions, and out of reach of their headers and macros.
    fn grader_object(&mut self, unit: &Path) -> Result<PathBuf> {
        let plan = self.plan;
        let key = Digest::of(&(
            "grader",
            &plan.language,
            plan.toolchain.identity,
            &plan.flags,
            digests(&plan.grader),
            unit.as_os_str(),
        ));
        let built = cached(self.host, plan, key, &plan.grader, |job| {
            job.object(unit, &plan.grader, &Path::new(OUT).join(OBJECT))
        });
        let (folder, ()) = built.map_err(|error| match error.downcast::<CompileError>() {
            Ok(CompileError(message)) => {
                anyhow::anyhow!("the problem's grader does not compile:\n{message}")
            }
            Err(other) => other,
        })?;
        self.readable.push(folder.clone().into());
        Ok(folder.join(OBJECT))
    }

    pub(super) fn flags_including(&self, header: Option<&Path>) -> Vec<OsString> {
        let inclusion = header
            .into_iter()
            .flat_map(|header| ["-include".into(), header.into()]);
        self.plan
            .flags
            .iter()
            .map(Into::into)
            .chain(inclusion)
            .collect()
    }

    pub(super) fn succeeds(&mut self, command: &[String], values: &Placeholders) -> Result<bool> {
        match self.step(command, values) {
            Err(error) if error.is::<CompileError>() => Ok(false),
            other => other.map(|()| true),
        }
    }

    fn step(&mut self, command: &[String], values: &Placeholders) -> Result<()> {
        if command.is_empty() {
            return Ok(());
        }
        let (plan, language) = (self.plan, &self.plan.language);
        let seconds = language.compile_seconds.unwrap_or(COMPILE_SECONDS)
            * if plan.role == Role::Helper {
                HELPER_TIME_FACTOR
            } else {
                1
            };
        let limits = Limits::new(
            Duration::from_secs(seconds.into()),
            u64::from(language.compile_mib.unwrap_or(COMPILE_MIB)) << 20,
            OUTPUT_BYTES,
        );
        let mut env = plan.env();
        env.extend(
            ["HOME", "TMPDIR"]
                .map(|name| [name.as_ref(), self.slot.scratch().as_os_str()].join("=".as_ref())),
        );
        let argv = plan.resolved(values.fill(command));
        let spec = Spec {
            argv,
            env,
            readable: self.readable.clone(),
            writable: Vec::new(),
            given: Vec::new(),
            limits,
            given_bytes: 0,
            may_spawn: true,
            may_inspect_itself: false,
            ignores_sigpipe: false,
            has_own_stderr: false,
        };
        let (outcome, stdout) = self.slot.capture(&spec, None, &[], None)?;
        let mut printed = Vec::new();
        std::io::Read::read_to_end(&mut std::io::Read::take(stdout, 16 * 1024), &mut printed)?;
        printed.extend(&outcome.stderr);
        let printed = String::from_utf8_lossy(&printed)
            .replace(&format!("{}/", self.slot.scratch().display()), "");
        if outcome.succeeded() {
            self.messages += &printed;
            return Ok(());
        }
        self.slot.check_disk()?;
        self.has_passed_a_limit = !matches!(outcome.ending, Ending::Exited(_));
        let printed = plan.with_own_paths(&printed, self.slot.scratch());
        Err(diagnosis::failure(plan, &spec, &outcome, printed))
    }
}
