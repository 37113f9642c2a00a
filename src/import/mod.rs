//! The problem while it is put together: its folder, its keys, and what the user must be told.

pub mod claims;
pub mod detect;
pub mod groups;
pub mod helpers;
pub mod limits;
mod programs;
pub mod recipes;
pub mod standard;
pub mod trial;
mod validators;
mod writer;

use crate::archive::Bounds;
use crate::archive::package::Package;
use crate::archive::walk::Reach;
use crate::compile::Languages;
use crate::host::{Host, Settings};
use crate::problem::file::{ProblemFile, Quantity, SolutionTable, SubtaskTable};
use crate::problem::{FILE_NAME, Problem};
use crate::text::{cannot_write, extension_of, listed, printable};
use anyhow::{Context, Result, bail};
use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

const HEADER_ENDINGS: [&str; 4] = ["h", "hpp", "hh", "inc"];
/// The time limit under which programs run before the real one is known.
pub const TRIAL_SECONDS: f64 = 20.0;
pub const USUAL_MEMORY_MIB: f64 = 1024.0;

pub const ONLY_SAMPLES: &str =
    "Only samples were found, so a full score here says little of the contest's tests.";

/// What the user asked to import, and how.
pub struct Request<'a> {
    pub package: &'a Path,
    pub name: Option<&'a str>,
    /// Limits that replace the package's.
    pub seconds: Option<f64>,
    pub memory_mib: Option<f64>,
    pub bounds: Bounds,
    pub settings: &'a dyn Fn() -> Settings,
}

/// A program of the package's, and its arguments.
pub type Call = (String, Vec<String>);

/// How a missing time limit follows from the slowest accepted run.
pub struct TimeRule {
    pub factor: f64,
    /// The limit is rounded up to a multiple of this.
    pub step: f64,
    /// Right solutions that may be slower.
    pub exempt: Vec<String>,
}

impl Default for TimeRule {
    fn default() -> TimeRule {
        TimeRule {
            factor: 2.0,
            step: 1.0,
            exempt: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Wiring {
    pub processes: usize,
    pub fifo_arguments: bool,
    pub fifos_reversed: bool,
}

pub struct Draft<'a> {
    pub package: &'a Package,
    pub reach: &'a Reach<'a>,
    pub request: &'a Request<'a>,
    pub languages: Languages,
    pub folder: PathBuf,
    /// Until it is written, its `samples` and `tests` name single files.
    pub file: ProblemFile,
    /// What the package calls itself.
    pub name: Option<String>,
    pub seconds: Option<f64>,
    pub memory_mib: Option<f64>,
    pub time_rule: TimeRule,
    /// Text to replace in the package's programs, and what replaces it.
    pub substitutions: Vec<(String, String)>,
    /// The inputs in the folder.
    pub inputs: BTreeSet<String>,
    /// Whether the tests are left to `generate` lines, and so are not made by the import.
    pub is_generated: bool,
    /// Whether the model solution is to make the answers that the package lacks.
    pub makes_answers: bool,
    /// The ways in which the manager may be joined to a solution, the likeliest first.
    pub wirings: Vec<Wiring>,
    /// A checker of which the package does not say how it is called.
    pub unknown_checker: Option<String>,
    pub guesses: Vec<String>,
    pub left_out: Vec<String>,
    pub foreign_solutions: Vec<String>,
    /// The first copy of each file, so that a test behind many links takes its room once.
    copies: HashMap<PathBuf, PathBuf>,
    has_python_2: OnceCell<bool>,
}

pub fn is_header(name: &str) -> bool {
    HEADER_ENDINGS.contains(&extension_of(name.as_ref()).as_str())
}

/// A `generate` line that stands for exactly these words.
pub fn generate_line(words: &[String]) -> String {
    let is_plain = |word: &str| {
        !word.is_empty()
            && word
                .chars()
                .all(|c| c.is_alphanumeric() || "-_.,=+:/".contains(c))
    };
    let quoted = |word: &String| {
        if is_plain(word) {
            word.clone()
        } else {
            format!("'{}'", word.replace('\'', "'\"'\"'"))
        }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

fn without_effect<'k>(place: &str, keys: impl IntoIterator<Item = &'k str>) -> Option<String> {
    let keys = listed(keys);
    (!keys.is_empty()).then(|| format!("These settings of {place} have no effect: {keys}."))
}

impl<'a> Draft<'a> {
    pub fn new(
        package: &'a Package,
        reach: &'a Reach<'a>,
        request: &'a Request<'a>,
        folder: PathBuf,
    ) -> Result<Draft<'a>> {
        fs::create_dir(&folder).with_context(|| cannot_write(&folder))?;
        Ok(Draft {
            package,
            reach,
            request,
            languages: Languages::load()?,
            folder,
            file: ProblemFile::default(),
            name: None,
            seconds: None,
            memory_mib: None,
            time_rule: TimeRule::default(),
            substitutions: Vec::new(),
            inputs: BTreeSet::new(),
            is_generated: false,
            makes_answers: false,
            wirings: Vec::new(),
            unknown_checker: None,
            guesses: Vec::new(),
            left_out: Vec::new(),
            foreign_solutions: Vec::new(),
            copies: HashMap::new(),
            has_python_2: OnceCell::new(),
        })
    }

    pub fn guess(&mut self, sentence: impl Into<String>) {
        self.guesses.push(sentence.into());
    }

    pub fn leave_out(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.left_out.contains(&sentence) {
            self.left_out.push(sentence);
        }
    }

    /// Leaves out something that can change scores, so every report says so too.
    pub fn caveat(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        self.leave_out(&sentence);
        if !self.file.caveats.contains(&sentence) {
            self.file.caveats.push(sentence);
        }
    }

    /// A guess that can change scores, so every report says so too.
    pub fn weighty_guess(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.file.caveats.contains(&sentence) {
            self.guess(&sentence);
            self.file.caveats.push(sentence);
        }
    }

    pub fn place(&self, name: &str) -> Result<PathBuf> {
        self.request.bounds.check_interrupt()?;
        if name.split('/').any(|part| part.is_empty() || part == "..") {
            bail!(
                "the package names a file `{}`, which would lie outside the problem",
                printable(name)
            );
        }
        let path = self.folder.join(name);
        fs::create_dir_all(path.with_file_name("")).with_context(|| cannot_write(&path))?;
        Ok(path)
    }

    pub fn write(&self, name: &str, mut content: impl Read) -> Result<()> {
        let path = self.place(name)?;
        let written =
            File::create_new(&path).and_then(|mut file| std::io::copy(&mut content, &mut file));
        written.map(drop).with_context(|| cannot_write(&path))
    }

    /// Writes LF for each CRLF, and returns whether there was one.
    pub fn write_with_unix_lines(&self, name: &str, mut content: impl Read) -> Result<bool> {
        let mut bytes = Vec::new();
        content
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read the test for {name}"))?;
        let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let kept = Vec::from_iter(kept.map(|at| bytes[at]));
        self.write(name, &kept[..])
            .map(|()| kept.len() < bytes.len())
    }

    pub fn open(&self, name: &str) -> Result<File> {
        File::open(self.package.real_path(name)?)
            .with_context(|| format!("cannot read the package's {name}"))
    }

    pub fn copy(&mut self, from: &str, to: &str) -> Result<()> {
        let (real, path) = (self.package.real_path(from)?, self.place(to)?);
        let is_linked = self
            .copies
            .get(real)
            .is_some_and(|first| path.exists() || fs::hard_link(first, &path).is_ok());
        if !is_linked {
            self.write(to, self.open(from)?)?;
            self.copies.insert(real.to_path_buf(), path);
        }
        Ok(())
    }

    /// Notes that the test `name` is in the folder, and returns the path of its input.
    pub fn list_test(&mut self, name: &str) -> String {
        let path = format!("data/{name}.in");
        self.inputs.insert(path.clone());
        path
    }

    /// Returns the path of its input.
    pub fn copy_test(&mut self, name: &str, input: &str, answer: Option<&str>) -> Result<String> {
        let path = self.list_test(name);
        self.copy(input, &path)?;
        answer
            .map(|answer| self.copy(answer, &format!("data/{name}.ans")))
            .transpose()?;
        Ok(path)
    }

    /// What a right solution gets. The subtasks must be in place.
    pub fn passing_all(&self) -> SolutionTable {
        SolutionTable {
            passes: Some((1..=self.file.subtask.len()).collect()),
            ..SolutionTable::default()
        }
    }

    pub fn is_right(&self, expected: &SolutionTable) -> bool {
        expected
            .passes
            .as_ref()
            .is_some_and(|passes| (1..=self.file.subtask.len()).all(|id| passes.contains(&id)))
    }

    /// Adds a subtask and returns its number. One that comes first and is worth nothing is the
    /// samples.
    pub fn add_subtask(&mut self, subtask: SubtaskTable) -> usize {
        let is_first = self.file.subtask.is_empty() && self.file.samples.is_empty();
        if is_first
            && subtask.points == 0.0
            && subtask.generate.is_empty()
            && subtask.includes.is_empty()
            && !subtask.tests.is_empty()
        {
            self.file.samples = subtask.tests;
            return 0;
        }
        self.file.subtask.push(subtask);
        self.file.subtask.len()
    }

    /// Names the keys of a description that have no counterpart here.
    pub fn leave_out_keys<'k>(&mut self, place: &str, keys: impl IntoIterator<Item = &'k str>) {
        without_effect(place, keys)
            .into_iter()
            .for_each(|sentence| self.leave_out(sentence));
    }

    /// The same, for keys that can change scores.
    pub fn caveat_keys<'k>(&mut self, place: &str, keys: impl IntoIterator<Item = &'k str>) {
        without_effect(place, keys)
            .into_iter()
            .for_each(|sentence| self.caveat(sentence));
    }

    /// Writes `problem.toml` as it stands, and reads it back as any command would.
    pub fn save(&mut self, heading: &str) -> Result<Problem> {
        self.file.time_limit = Quantity::Number(
            self.request
                .seconds
                .or(self.seconds)
                .unwrap_or(TRIAL_SECONDS),
        );
        self.file.memory_limit = Quantity::Number(
            self.request
                .memory_mib
                .or(self.memory_mib)
                .unwrap_or(USUAL_MEMORY_MIB),
        );
        let path = self.folder.join(FILE_NAME);
        fs::write(&path, writer::render(heading, &self.file, &self.inputs)?)
            .with_context(|| cannot_write(&path))?;
        Problem::load(&path).context("the package does not make a valid problem")
    }

    /// The means to run the package's programs in the sandbox, even before there are subtasks.
    pub fn open_for_running(&mut self) -> Result<(Problem, Host)> {
        let is_early = self.file.subtask.is_empty();
        self.file
            .subtask
            .extend(is_early.then(SubtaskTable::default));
        let problem = self.save("");
        self.file.subtask.retain(|_| !is_early);
        let problem = problem?;
        let host = Host::open((self.request.settings)(), problem.memory_limit)?;
        Ok((problem, host))
    }
}
