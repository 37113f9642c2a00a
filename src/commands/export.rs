//! Turning a problem into another system's package.
//!
//! The package is put together in a hidden folder, is imported again as a trial, and gets its name
//! only once that has worked.

use super::import::{ImportStatus, import};
use crate::archive::package::Bounds;
use crate::archive::writing::{Files, write_folder, write_zip};
use crate::class::Solution;
use crate::export::jury::Graded;
use crate::export::{PackageBuilder, plain_file_name};
use crate::formats::{Target, sidecar};
use crate::grade::{OpenProblem, Options, TestResult};
use crate::host::{Host, Settings};
use crate::import::Request;
use crate::import::trial::Trial;
use crate::problem::workspace::Workspace;
use crate::problem::{FILE_NAME, Problem, Programs, Task};
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::store::files::{self, UNFINISHED_PREFIX, UnfinishedFolder};
use crate::testset::{Selection, TestSet};
use crate::text::{cannot_write, extension_of, name_of, shown};
use anyhow::{Context, Result, anyhow, bail};
use regex_lite::Regex;
use rustix::fs::{CWD, RenameFlags, renameat_with};
use serde::Serialize;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Export<'a> {
    pub problem: &'a Problem,
    pub programs: &'a Programs<'a>,
    pub host: &'a Host,
    pub solutions: &'a [Solution],
    pub target: &'a Target,
    /// A folder that is empty or not there, or a zip that is not there.
    pub destination: &'a Path,
    pub bounds: Bounds,
    pub settings: &'a dyn Fn() -> Settings,
}

/// What was made, and all that the user should know about it.
#[derive(Serialize)]
pub struct Exported {
    pub problem: String,
    pub path: String,
    pub package_format: &'static str,
    pub tests: usize,
    pub solutions: Vec<Filed>,
    /// What is otherwise in the package than in the problem.
    pub notes: Vec<String>,
    /// What a right solution got when the package was imported again.
    pub trial: Option<String>,
}

#[derive(Serialize)]
pub struct Filed {
    pub path: String,
    /// Its name in the package.
    pub place: String,
}

fn is_zip(destination: &Path) -> bool {
    ["zip", "kpp"].contains(&extension_of(destination).as_str())
}

/// Its absolute path, if nothing would be lost by writing there.
fn free_place(destination: &Path) -> Result<PathBuf> {
    if ["tar", "gz", "tgz", "xz", "bz2", "zst", "7z", "rar"]
        .contains(&extension_of(destination).as_str())
    {
        bail!(
            "a package is a folder or a zip; end {} in .zip",
            shown(destination)
        );
    }
    // A killed export left its files in the destination, or in a folder above it.
    let whole_path = std::path::absolute(destination).with_context(|| cannot_write(destination))?;
    whole_path
        .ancestors()
        .filter(|folder| folder.is_dir())
        .take(2)
        .for_each(files::sweep);
    let is_empty = !is_zip(destination)
        && destination
            .read_dir()
            .is_ok_and(|mut entries| entries.next().is_none());
    match destination.symlink_metadata() {
        Ok(_) if is_empty => Ok(destination.canonicalize()?),
        Ok(_) => bail!(
            "{} exists already, and is left as it is; choose another name",
            shown(destination)
        ),
        Err(_) => Ok(whole_path),
    }
}

/// Moves the package to its place, over nothing but an empty folder.
fn put_in_place(made: &Path, place: &Path) -> std::io::Result<()> {
    if place.is_dir() {
        // A shell may be in it, so it stays the same folder.
        for entry in made.read_dir()?.collect::<Result<Vec<_>, _>>()? {
            put_in_place(&entry.path(), &place.join(entry.file_name()))?;
        }
        return Ok(());
    }
    fs::create_dir_all(place.with_file_name(""))?;
    match renameat_with(CWD, made, CWD, place, RenameFlags::NOREPLACE) {
        // Some disks do not know the flag.
        Err(rustix::io::Errno::INVAL) if place.symlink_metadata().is_err() => {
            fs::rename(made, place)
        }
        moved => Ok(moved?),
    }
}

impl Export<'_> {
    pub fn run(&self) -> Result<Exported> {
        // An interrupted build is no fault of its source.
        self.exported()
            .or_else(|error| self.bounds.check_interrupt().and(Err(error)))
    }

    fn exported(&self) -> Result<Exported> {
        let (problem, target) = (self.problem, self.target);
        let place = free_place(self.destination)?;
        let failed = || format!("cannot export {} as {}", problem.name, target.in_words);
        (target.check)(problem).with_context(failed)?;
        let beside = place
            .ancestors()
            .find(|folder| folder.is_dir())
            .unwrap_or(Path::new("/"));
        let staging = UnfinishedFolder::new_in(beside);
        let staging = staging.with_context(|| cannot_write(self.destination))?;

        let Host { store, workers, .. } = self.host;
        let set = OpenProblem::shim(self.programs).tests(&Selection::default())?;
        let jury = self.graded(&set).with_context(failed)?;
        let folder_name = name_of(&if is_zip(&place) {
            place.with_extension("")
        } else {
            place.clone()
        });
        let mut builder = PackageBuilder {
            problem,
            programs: self.programs,
            store,
            set: &set,
            jury: &jury,
            scratch: staging.path().join("sources"),
            folder_name: &folder_name,
            files: Files::new(),
            filed: Vec::new(),
            notes: Vec::new(),
        };
        (target.write)(&mut builder).with_context(failed)?;
        sidecar::write(&mut builder)?;
        name_the_rest(&mut builder);

        workers.tell(Event::Note("writing the package"));
        let mut made = staging.path().join("package");
        write_folder(&builder.files, &made, &self.bounds)?;
        let trial = self
            .tried(&made, staging.path(), &mut builder)
            .with_context(failed)?;
        if is_zip(&place) {
            let top = format!("{}/", plain_file_name(&folder_name));
            let prefix = if target.zips_its_folder { &top } else { "" };
            made.set_extension("zip");
            write_zip(&builder.files, prefix, &made, &self.bounds)
                .with_context(|| cannot_write(self.destination))?;
        }
        self.bounds.check_interrupt()?;
        put_in_place(&made, &place).with_context(|| cannot_write(self.destination))?;
        let filed = builder
            .filed
            .into_iter()
            .map(|(path, place)| Filed { path, place });
        Ok(Exported {
            problem: problem.name.clone(),
            path: shown(&place),
            package_format: target.id,
            tests: set.tests.len(),
            solutions: filed.collect(),
            notes: builder.notes,
            trial,
        })
    }

    fn graded(&self, set: &TestSet) -> Result<Vec<Graded<'_>>> {
        if self.solutions.is_empty() || matches!(self.problem.task, Task::OutputOnly) {
            return Ok(Vec::new());
        }
        let grader = OpenProblem::shim(self.programs);
        let results = grader
            .grade_on(self.solutions, set, Options::default())?
            .solutions;
        let mut tests = results.iter().flat_map(|result| &result.tests);
        if let Some(test) = tests.find(|test| test.verdict == Verdict::Je) {
            bail!(
                "the test {} gives a judge error, so mend that first: {}",
                test.name,
                test.message
            );
        }
        let graded = self.solutions.iter().zip(results);
        Ok(graded
            .map(|(solution, result)| Graded { solution, result })
            .collect())
    }

    /// Imports the package, which builds and runs its wrapped programs. Returns how that went.
    fn tried(
        &self,
        package: &Path,
        staging: &Path,
        builder: &mut PackageBuilder,
    ) -> Result<Option<String>> {
        self.host
            .workers
            .tell(Event::Note("importing it again, as a trial"));
        let request = Request {
            package,
            name: Some("trial"),
            seconds: None,
            memory_mib: None,
            bounds: Bounds {
                max_bytes: u64::MAX,
                linkable: Vec::new(),
                interrupt: self.bounds.interrupt.clone(),
            },
            settings: self.settings,
        };
        let root = staging.to_path_buf();
        let ImportStatus::Problem(imported) =
            import(&Workspace { root }, &request).context("the package does not load")?
        else {
            bail!("the package does not load as one problem");
        };
        if imported
            .trial
            .as_ref()
            .is_none_or(|trial| trial.verdict == Verdict::Je)
        {
            let again = Problem::load(&staging.join("problems/trial").join(FILE_NAME))?;
            let programs = Programs::new(&again, self.host, None)?;
            for helper in again.judging_helpers() {
                let said = |error| anyhow!(without_hidden_folders(&format!("{error:#}")));
                programs.helper(&helper.path).map_err(said).context(
                    "a program does not compile once it is wrapped; rename what clashes with the \
                     adapter or its headers, such as a global `link`",
                )?;
            }
        }
        let about_validators = imported
            .left_out
            .iter()
            .filter(|note| note.contains("validator"));
        about_validators
            .for_each(|note| builder.note(format!("When it was imported again: {note}")));
        let half_the_limit = self.problem.time_limit.as_secs_f64() * 500.0;
        let is_excused = |trial: &Trial| {
            let is_slow = |test: &TestResult| test.cpu_ms > half_the_limit;
            let fares_alike = |Graded { solution, result }: &Graded| {
                let is_full = result.score >= self.problem.max_score;
                match trial.verdict {
                    Verdict::Tle => {
                        (is_full || self.problem.is_jurys(&solution.path))
                            && result.tests.iter().any(is_slow)
                    }
                    // A solution may have full marks and fail a sample.
                    verdict => is_full && result.verdict == verdict,
                }
            };
            !self.problem.has_full_marks() || builder.jury.iter().any(fares_alike)
        };
        match imported.trial {
            Some(trial) if !trial.full_marks && !is_excused(&trial) => {
                // The advice after it is for someone who imports.
                let facts = trial
                    .message
                    .rfind("). ")
                    .map_or(&trial.message[..], |end| &trial.message[..end + 1]);
                let message = without_hidden_folders(facts);
                bail!(
                    "the package would not grade as the problem does. {message}. A wrapped \
                     program must end by `exit` or by returning, and gets only what that system \
                     gives it."
                )
            }
            trial => Ok(trial.map(|trial| trial.message)),
        }
    }
}

/// They are gone by the time a message is read.
fn without_hidden_folders(message: &str) -> String {
    let hidden = Regex::new(&format!(
        r"[^\s(]*{UNFINISHED_PREFIX}\w+/(problem|problems/trial)/"
    ));
    hidden.map_or(message.into(), |hidden| {
        hidden.replace_all(message, "").into()
    })
}

/// What no format has a place for.
fn name_the_rest(builder: &mut PackageBuilder) {
    let problem = builder.problem;
    let is_output_only = matches!(problem.task, Task::OutputOnly);
    let rest = [
        (
            problem.has_generated_tests(),
            "The tests are there as files, without their generators.",
        ),
        (problem.visualizer.is_some(), "The visualizer is left out."),
        (
            is_output_only,
            "The solutions of an output-only task are left out.",
        ),
    ];
    let notes = rest
        .into_iter()
        .filter_map(|(applies, note)| applies.then_some(note));
    for note in notes.chain(problem.caveats.iter().map(String::as_str)) {
        builder.note(note);
    }
}
