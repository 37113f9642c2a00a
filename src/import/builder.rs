//! [`ProblemBuilder`]: a problem while it is put together from a package.

use super::context::ImportContext;
use super::problem_toml;
use crate::archive::package::{Package, stem};
use crate::archive::walk::Walker;
use crate::grade::OpenProblem;
use crate::problem::file::{LanguageTable, ProblemFile, Quantity, SolutionTable, SubtaskTable};
use crate::problem::{FILE_NAME, Problem};
use crate::text::{self, cannot_write, listed, printable};
use anyhow::{Context, Result, bail};
use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The time limit under which programs run before the real one is known.
pub const TRIAL_SECONDS: f64 = 20.0;
pub const DEFAULT_MEMORY_MIB: f64 = 1024.0;
const MAX_SOURCE_BYTES: u64 = 4 << 20;

pub const ONLY_SAMPLES: &str =
    "Only samples were found, so a full score here says little of the contest's tests.";

/// A program of the package's, and its arguments.
pub type Call = (String, Vec<String>);

/// How a missing time limit follows from the slowest accepted run.
#[derive(Default)]
pub struct TimeRule {
    /// What that run's time is multiplied by. Less than 2 counts as 2.
    pub factor: f64,
    /// The limit is rounded up to a multiple of this, by default of a second.
    pub step: Option<f64>,
    /// Full solutions that are allowed to be slower.
    pub exempt: Vec<String>,
}

/// One way to connect a CMS manager to a solution.
#[derive(Clone, Copy)]
pub struct Wiring {
    pub processes: usize,
    pub fifo_arguments: bool,
    pub fifos_reversed: bool,
}

/// What a format's reader leaves for `verify` to do.
#[derive(Default)]
pub struct Pending {
    pub time_rule: TimeRule,
    /// Whether the tests are left to `generate` lines, and so are not made by the import.
    pub is_generated: bool,
    /// Whether the model solution is to make the answers that the package lacks.
    pub makes_answers: bool,
    /// The wirings that the manager may need, the likeliest first.
    pub wirings: Vec<Wiring>,
    /// A checker whose protocol the package does not state.
    pub unknown_checker: Option<String>,
}

/// What the user is told about an import. The caveats are in the problem's file.
#[derive(Default)]
pub struct Notes {
    pub guesses: Vec<String>,
    pub left_out: Vec<String>,
    /// Solutions in languages that judge cannot build.
    pub skipped_solutions: Vec<String>,
}

/// A problem while it is put together: its folder, its `problem.toml`, and the notes on it.
pub struct ProblemBuilder<'a> {
    pub context: &'a ImportContext<'a>,
    pub walker: &'a Walker<'a>,
    pub package: &'a Package,
    pub folder: PathBuf,
    /// The `problem.toml`. Here its `samples` and `tests` name single files, not patterns.
    pub file: ProblemFile,
    /// The name and the limits that the package states.
    pub name: Option<String>,
    pub seconds: Option<f64>,
    pub memory_mib: Option<f64>,
    /// Text to replace in the package's programs, and what replaces it.
    pub substitutions: Vec<(String, String)>,
    /// The paths of the inputs in the folder.
    pub inputs: BTreeSet<String>,
    pub pending: Pending,
    pub notes: Notes,
    /// The first copy of each file, so that a test behind many links takes disk space only once.
    copies: HashMap<PathBuf, PathBuf>,
}

/// The sentence that names settings which have no effect, if there are any.
fn ignored_keys<'k>(place: &str, keys: impl IntoIterator<Item = &'k str>) -> Option<String> {
    let keys = listed(keys);
    (!keys.is_empty()).then(|| format!("These settings of {place} have no effect: {keys}."))
}

/// Writes a file that must not exist yet, and returns its size.
pub fn write_new(path: &Path, mut content: impl Read) -> Result<u64> {
    File::create_new(path)
        .and_then(|mut file| std::io::copy(&mut content, &mut file))
        .with_context(|| cannot_write(path))
}

fn push_once(list: &mut Vec<String>, sentence: &str) {
    if !list.iter().any(|known| known == sentence) {
        list.push(sentence.into());
    }
}

impl<'a> ProblemBuilder<'a> {
    /// Starts an empty problem in `subfolder` of the staging folder.
    pub fn new(
        context: &'a ImportContext<'a>,
        walker: &'a Walker<'a>,
        package: &'a Package,
        subfolder: &str,
    ) -> Result<ProblemBuilder<'a>> {
        Ok(ProblemBuilder {
            context,
            walker,
            package,
            folder: context.staging.empty(subfolder)?,
            file: ProblemFile::default(),
            name: None,
            seconds: None,
            memory_mib: None,
            substitutions: Vec::new(),
            inputs: BTreeSet::new(),
            pending: Pending::default(),
            notes: Notes::default(),
            copies: HashMap::new(),
        })
    }

    /// Notes a guess at something that the package does not say.
    pub fn guess(&mut self, sentence: impl Into<String>) {
        self.notes.guesses.push(sentence.into());
    }

    /// Notes a guess that can change scores. It is a caveat too, which every report repeats.
    pub fn risky_guess(&mut self, sentence: impl AsRef<str>) {
        push_once(&mut self.notes.guesses, sentence.as_ref());
        push_once(&mut self.file.caveats, sentence.as_ref());
    }

    /// Notes that a part of the package is left out.
    pub fn leave_out(&mut self, sentence: impl AsRef<str>) {
        push_once(&mut self.notes.left_out, sentence.as_ref());
    }

    /// Notes that a part is left out which can change scores. Every report repeats that.
    pub fn caveat(&mut self, sentence: impl AsRef<str>) {
        self.leave_out(&sentence);
        push_once(&mut self.file.caveats, sentence.as_ref());
    }

    /// Notes the settings in `place` that are ignored.
    pub fn leave_out_keys<'k>(&mut self, place: &str, keys: impl IntoIterator<Item = &'k str>) {
        ignored_keys(place, keys).inspect(|sentence| self.leave_out(sentence));
    }

    /// Notes the settings in `place` that are ignored, and that can change scores.
    pub fn caveat_keys<'k>(&mut self, place: &str, keys: impl IntoIterator<Item = &'k str>) {
        ignored_keys(place, keys).inspect(|sentence| self.caveat(sentence));
    }

    /// Shortens an error to one line for a note.
    pub fn error_line(&self, error: &anyhow::Error) -> String {
        let message = self.context.staging.hide_paths(&format!("{error:#}"));
        text::clipped(message.replace('\n', " "), 400)
    }

    /// Returns the ID of a source's language.
    pub fn language_of(&self, name: &str) -> Option<&'a str> {
        Some(&self.context.languages.of(name.as_ref())?.id)
    }

    /// Whether a search of a folder would take this file for a program.
    pub fn is_program(&self, name: &str) -> bool {
        self.context.languages.is_found(name.as_ref())
    }

    /// Whether a file of the package, or one in a folder of it, is in a language that judge knows.
    pub fn can_build(&self, name: &str) -> bool {
        let is_program = |file: &&str| self.is_program(file);
        match self.package.has(name) {
            true => self.language_of(name).is_some(),
            false => self.package.files_in(name).iter().any(is_program),
        }
    }

    /// Finds the source in the package's `folder` whose name, without its ending, is `wanted`.
    pub fn source_named(&self, folder: &str, wanted: &str) -> Option<&'a str> {
        let mut files = self.package.files_in(folder).into_iter();
        files.find(|name| stem(name) == wanted && self.can_build(name))
    }

    /// Returns the text of a file of the package, if it can be read. The file counts as used.
    pub fn try_text(&self, name: &str) -> Option<String> {
        self.walker.fault.ok(self.package.text(name))
    }

    /// Returns a source's text, or nothing if it cannot be read. The file does not count as used.
    pub fn peek_source(&self, source: &str) -> String {
        let read = |path| self.walker.try_read(path, MAX_SOURCE_BYTES);
        self.package.peek(source).and_then(read).unwrap_or_default()
    }

    /// Whether a file of the package, or one in a folder of it, contains any of `words`.
    pub fn mentions(&self, name: &str, words: &[&str]) -> bool {
        let files = self.package.below(name).chain([name]);
        let mut texts = files.filter_map(|file| self.try_text(file));
        texts.any(|text| words.iter().any(|word| text.contains(word)))
    }

    /// Has `from` replaced by `to` in each source that is copied from now on.
    pub fn substitute(&mut self, from: impl Into<String>, to: impl Into<String>) {
        self.substitutions.push((from.into(), to.into()));
    }

    pub fn substituted(&self, text: String) -> String {
        let replace = |text: String, (from, to): &(String, String)| text.replace(from, to);
        self.substitutions.iter().fold(text, replace)
    }

    /// Whether the problem's folder has this file yet.
    pub fn has_file(&self, name: &str) -> bool {
        self.folder.join(name).exists()
    }

    /// Returns the path for a new file of the problem, and makes the folders on the way to it.
    pub fn path_for(&self, name: &str) -> Result<PathBuf> {
        self.context.request.bounds.check_interrupt()?;
        if name.split('/').any(|part| part.is_empty() || part == "..") {
            let name = printable(name);
            bail!("the package names a file `{name}`, which would lie outside the problem");
        }
        let path = self.folder.join(name);
        fs::create_dir_all(path.with_file_name("")).with_context(|| cannot_write(&path))?;
        Ok(path)
    }

    pub fn write(&self, name: &str, content: impl Read) -> Result<()> {
        write_new(&self.path_for(name)?, content).map(drop)
    }

    /// Writes a file with LF for each CRLF, and returns whether there was one.
    pub fn write_with_unix_lines(&self, name: &str, mut content: impl Read) -> Result<bool> {
        let mut bytes = Vec::new();
        let read = content.read_to_end(&mut bytes);
        read.with_context(|| format!("cannot read the test for {name}"))?;
        let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let kept = Vec::from_iter(kept.map(|at| bytes[at]));
        self.write(name, &kept[..])?;
        Ok(kept.len() < bytes.len())
    }

    /// Copies a file from the package to the problem.
    pub fn copy(&mut self, from: &str, to: &str) -> Result<()> {
        let (real, path) = (self.package.real_path(from)?, self.path_for(to)?);
        let first = self.copies.get(real);
        if !first.is_some_and(|first| path.exists() || fs::hard_link(first, &path).is_ok()) {
            write_new(&path, self.package.open(from)?)?;
            self.copies.insert(real.to_path_buf(), path);
        }
        Ok(())
    }

    /// Copies a source, with the substitutions made in it.
    pub fn copy_source(&mut self, from: &str, to: &str) -> Result<()> {
        let is_needed = |(word, _): &(String, String)| self.mentions(from, &[word]);
        if !self.substitutions.iter().any(is_needed) {
            self.copy(from, to)
        } else if self.has_file(to) {
            Ok(())
        } else {
            self.write(to, self.substituted(self.package.text(from)?).as_bytes())
        }
    }

    /// Records that the problem has the test `name`, and returns the path of its input.
    pub fn list_test(&mut self, name: &str) -> String {
        let path = format!("data/{name}.in");
        self.inputs.insert(path.clone());
        path
    }

    /// Copies the test `name` from the package, and returns the path of its input.
    pub fn copy_test(&mut self, name: &str, input: &str, answer: Option<&str>) -> Result<String> {
        let path = self.list_test(name);
        self.copy(input, &path)?;
        if let Some(answer) = answer {
            self.copy(answer, &format!("data/{name}.ans"))?;
        }
        Ok(path)
    }

    /// Adds a subtask and returns its number. A first subtask with no points becomes the samples.
    pub fn add_subtask(&mut self, subtask: SubtaskTable) -> usize {
        let is_first = self.file.subtask.is_empty() && self.file.samples.is_empty();
        let has_only_files = subtask.generate.is_empty() && subtask.includes.is_empty();
        if is_first && subtask.points == 0.0 && has_only_files && !subtask.tests.is_empty() {
            self.file.samples = subtask.tests;
            return 0;
        }
        self.file.subtask.push(subtask);
        self.file.subtask.len()
    }

    /// Returns the problem's `[language.ID]` table, which is added if need be.
    pub fn language(&mut self, id: &str) -> &mut LanguageTable {
        self.file.language.entry(id.into()).or_default()
    }

    /// Returns the expectation to pass every subtask if `is_full`, and else an empty one. The
    /// subtasks must be in place.
    pub fn expect_full(&self, is_full: bool) -> SolutionTable {
        SolutionTable {
            passes: is_full.then(|| (1..=self.file.subtask.len()).collect()),
            ..SolutionTable::default()
        }
    }

    /// Whether a solution is expected to pass every subtask.
    pub fn is_full(&self, expected: &SolutionTable) -> bool {
        let has_all = |ids: &Vec<usize>| (1..=self.file.subtask.len()).all(|id| ids.contains(&id));
        expected.passes.as_ref().is_some_and(has_all)
    }

    /// Writes `problem.toml` as it stands, and reads it back as any command would.
    pub fn save(&mut self, heading: &str) -> Result<Problem> {
        let request = self.context.request;
        let seconds = request.seconds.or(self.seconds);
        let memory_mib = request.memory_mib.or(self.memory_mib);
        self.file.time_limit = Quantity::Number(seconds.unwrap_or(TRIAL_SECONDS));
        self.file.memory_limit = Quantity::Number(memory_mib.unwrap_or(DEFAULT_MEMORY_MIB));
        let text = problem_toml::render(heading, &self.file, &self.inputs)?;
        let path = self.folder.join(FILE_NAME);
        fs::write(&path, text).with_context(|| cannot_write(&path))?;
        Problem::load(&path).context("the package does not make a valid problem")
    }

    /// Opens the problem as it stands, and lends it to `work`. Every run of an import goes
    /// through here.
    pub fn with_problem<T>(&mut self, work: impl FnOnce(&OpenProblem) -> Result<T>) -> Result<T> {
        // Generators run before there are subtasks, and a problem must have one.
        let count = self.file.subtask.len();
        let subtasks = &mut self.file.subtask;
        subtasks.resize_with(count.max(1), SubtaskTable::default);
        let problem = self.save("")?;
        self.file.subtask.truncate(count);
        let open = |host: &_| work(&OpenProblem::new(&problem, host)?);
        self.context.with_host(problem.memory_limit, open)
    }
}
