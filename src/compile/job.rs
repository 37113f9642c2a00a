//! Running a compiler in the sandbox, and caching what it makes.

use super::diagnosis::{self, CompileError};
use super::language::Placeholders;
use super::plan::{Plan, Role};
use super::sources::{FOLDER, Sources, write_copies};
use crate::host::Host;
use crate::sandbox::{Ending, Limits, Slot};
use crate::store::Digest;
use crate::text::cannot_write;
use anyhow::{Context, Result};
use serde::{Serialize, de::DeserializeOwned};
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

const COMPILE_SECONDS: u32 = 20;
const COMPILE_MIB: u32 = 2048;
const OUTPUT_BYTES: u64 = 256 << 20;
/// A checker that includes testlib is far slower to compile than any solution.
const HELPER_TIME_FACTOR: u32 = 4;
/// The folder that a job fills, and that goes into the cache.
pub const OUT: &str = "out";
pub const OBJECT: &str = "unit.o";

/// One build, in its scratch folder.
pub struct Job<'a> {
    pub host: &'a Host,
    pub plan: &'a Plan,
    pub slot: Slot<'a>,
    pub readable: Vec<OsString>,
    /// What the commands that succeeded have printed.
    pub warnings: String,
}

/// A compiler's command that failed because of the source, and not of the machine.
pub struct FailedStep {
    /// What the compiler itself printed, with the user's own paths.
    pub output: String,
    pub has_hit_limit: bool,
    pub error: CompileError,
}

/// Returns the cached folder and note for `key`. If there are none, `make` builds them from copies
/// of `sources`. An error is never cached.
pub fn cached<T: Serialize + DeserializeOwned>(
    host: &Host,
    plan: &Plan,
    key: Digest,
    sources: &Sources,
    make: impl FnOnce(&mut Job) -> Result<T>,
) -> Result<(PathBuf, T)> {
    if let Some(built) = host.store.built(key)? {
        return Ok(built);
    }
    let lock = host.store.build_lock(key)?;
    lock.lock()?;
    cached_under_lock(host, plan, key, sources, make)
}

/// Like [`cached`], for a caller that already holds the build lock of `key`.
pub fn cached_under_lock<T: Serialize + DeserializeOwned>(
    host: &Host,
    plan: &Plan,
    key: Digest,
    sources: &Sources,
    make: impl FnOnce(&mut Job) -> Result<T>,
) -> Result<(PathBuf, T)> {
    if let Some(built) = host.store.built(key)? {
        return Ok(built);
    }
    let slot = host.sandbox.slot()?;
    let out = slot.scratch().join(OUT);
    fs::create_dir(&out)
        .and_then(|()| write_copies(sources, slot.scratch()))
        .with_context(|| cannot_write(host.store.root()))?;
    let mut job = Job {
        host,
        plan,
        slot,
        readable: plan.toolchain.readable.clone(),
        warnings: String::new(),
    };
    let note = make(&mut job)?;
    job.slot.check_disk()?;
    Ok((host.store.put_build(key, &out, &note)?, note))
}

/// Returns the path of a source's copy, from the scratch folder.
pub fn copy_of(name: &Path) -> PathBuf {
    Path::new(FOLDER).join(name)
}

impl Job<'_> {
    pub fn placeholders(&self) -> Placeholders {
        let values = self.plan.placeholders();
        values.with("out", OUT).with("sources_folder", FOLDER)
    }

    /// Writes a file in the scratch folder.
    pub fn write(&self, path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
        let written = fs::write(self.slot.scratch().join(path), bytes);
        written.with_context(|| cannot_write(self.host.store.root()))
    }

    /// Runs one command of the language table. The outer error is a machine fault.
    pub fn run(
        &mut self,
        command: &[String],
        values: &Placeholders,
    ) -> Result<Result<(), FailedStep>> {
        if command.is_empty() {
            return Ok(Ok(()));
        }
        let (plan, language) = (self.plan, &self.plan.language);
        let mut time =
            Duration::from_secs(language.compile_seconds.unwrap_or(COMPILE_SECONDS).into());
        if plan.role == Role::Helper {
            time *= HELPER_TIME_FACTOR;
        }
        let memory = u64::from(language.compile_mib.unwrap_or(COMPILE_MIB)) << 20;
        let limits = Limits::new(time, memory, OUTPUT_BYTES);
        let mut spec = plan.spec(values.fill(command), limits);
        (spec.readable, spec.may_spawn) = (self.readable.clone(), true);
        let scratch = self.slot.scratch().to_path_buf();
        for name in ["HOME=", "TMPDIR="] {
            spec.env
                .push(OsString::from_iter([name.as_ref(), scratch.as_os_str()]));
        }
        let (outcome, stdout) = self.slot.capture(&spec, None, &[], None)?;
        let mut output = Vec::new();
        stdout.take(16 * 1024).read_to_end(&mut output)?;
        output.extend(&outcome.stderr);
        let output =
            String::from_utf8_lossy(&output).replace(&format!("{}/", scratch.display()), "");
        if outcome.succeeded() {
            self.warnings += &output;
            return Ok(Ok(()));
        }
        self.slot.check_disk()?;
        let output = plan.with_own_paths(&output, &scratch);
        diagnosis::check_machine(plan, &spec, &outcome, &output)?;
        Ok(Err(FailedStep {
            error: diagnosis::compile_error(plan, &limits, &outcome, &output),
            has_hit_limit: !matches!(outcome.ending, Ending::Exited(_)),
            output,
        }))
    }
}
