//! Stored results. Each run is one JSON `Report` in a file of its own, which is never changed.
//!
//! A file gets its name only once it is whole, so a crash cannot damage an earlier run or leave
//! half of one.

pub mod merge;
pub mod standing;

use crate::compile::list_folder;
use crate::fault::SplitFault;
use crate::grade::{FORMAT, Report, SolutionResult};
use crate::store::files;
use crate::text::{self, cannot_read, shown};
use anyhow::{Context, Result, bail};
use serde::{Deserialize, de::DeserializeOwned};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// The stored runs of one problem.
pub struct History {
    own_folder: PathBuf,
}

/// Makes a problem's `.judge` folder, which git is told to ignore.
pub fn prepare(own_folder: &Path) -> Result<()> {
    let ignore = own_folder.join(".gitignore");
    if ignore.exists() {
        Ok(())
    } else {
        files::replace(&ignore, b"*\n")
    }
}

/// Reads a report or a contest's results, and refuses a newer format.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    let bytes = std::fs::read(path).with_context(|| cannot_read(path))?;
    let bytes = text::without_marks(&bytes);
    // A file that `judge` wrote starts with its format, which saves parsing it twice.
    if !bytes.starts_with(format!("{{\"format\":{FORMAT},").as_bytes())
        && let Ok(Versioned { format }) = serde_json::from_slice(&bytes)
        && format > FORMAT.into()
    {
        bail!(
            "{} has format {format}, and this judge reads format {FORMAT}; install a newer judge",
            shown(path)
        );
    }
    serde_json::from_slice(&bytes)
        .with_context(|| format!("{} is not a result of `judge run --json`", shown(path)))
}

impl History {
    pub fn of(problem_folder: &Path) -> History {
        History {
            own_folder: problem_folder.join(".judge"),
        }
    }

    /// Stores a run, without the solutions that a machine fault kept from being graded.
    pub fn add(&self, report: &Report) -> Result<()> {
        let mut report = Cow::Borrowed(report);
        let is_faulty = |solution: &SolutionResult| solution.has_machine_fault;
        if report.solutions.iter().any(is_faulty) {
            report.to_mut().solutions.retain(|it| !is_faulty(it));
            if report.solutions.is_empty() {
                return Ok(());
            }
        }
        prepare(&self.own_folder)?;
        let date = report.date.replace(':', "");
        let name = format!("{date}-{:08x}.json", fastrand::u32(..));
        let path = self.own_folder.join("history").join(name);
        let write = || -> Result<()> {
            let mut file = files::unfinished_beside(&path)?;
            let mut writer = BufWriter::with_capacity(1 << 16, file.as_file_mut());
            serde_json::to_writer(&mut writer, &report)?;
            writer.flush()?;
            drop(writer);
            file.persist_noclobber(&path)?;
            Ok(())
        };
        write().with_context(|| crate::text::cannot_write(&path))
    }

    /// Returns the generated tests that a new run must make to be comparable with the stored runs.
    /// None stands for all tests, which is also the safe answer if the history cannot be read.
    pub fn tests_to_make(&self) -> Option<BTreeSet<String>> {
        let mut names = BTreeSet::new();
        for path in self.files().ok()?.iter().rev() {
            if let Some(run) = read::<Report>(path).ok_unless_fault().ok()? {
                if standing::is_whole(&run) && !run.has_unmade_tests() {
                    return None;
                }
                names.extend(run.outline?.made.into_keys());
            }
        }
        Some(names)
    }

    /// Lists the files of the stored runs, the oldest first.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let mut paths = list_folder(&self.own_folder.join("history"))?;
        paths.retain(|path| path.extension() == Some("json".as_ref()));
        Ok(paths)
    }
}
