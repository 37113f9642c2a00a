//! The problem while it is put together: its folder, its keys, and what the user must be told.

use super::package::{Package, file_name, parent, stem};
use super::{Request, writer};
use crate::build::{Engine, Languages, extension_of};
use crate::problem::file::{OneOrMany, ProblemFile, Quantity, SolutionTable, SubtaskTable, ValidatorEntry};
use crate::problem::{FILE_NAME, Problem, Protocol};
use crate::store::files::cannot_write;
use crate::text::{listed, printable};
use anyhow::{Context, Result, bail};
use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

const HEADER_ENDINGS: [&str; 4] = ["h", "hpp", "hh", "inc"];
/// The time limit under which programs run before the real one is known.
pub const TRIAL_SECONDS: f64 = 20.0;
pub const USUAL_MEMORY_MIB: f64 = 1024.0;

/// A program of the package's, and its arguments.
pub type Call = (String, Vec<String>);

/// How a missing time limit follows from the slowest accepted run.
pub struct TimeRule {
    pub factor: f64,
    /// The limit is rounded up to a multiple of this.
    pub step: f64,
}

pub struct Draft<'a> {
    pub package: &'a Package,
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
    /// The inputs in the folder.
    pub inputs: BTreeSet<String>,
    /// Whether the tests come from the package's generators.
    pub is_generated: bool,
    pub guesses: Vec<String>,
    pub left_out: Vec<String>,
    pub foreign_solutions: Vec<String>,
    /// The first copy of each file, so that a test behind many links takes its room once.
    copies: HashMap<PathBuf, PathBuf>,
}

pub fn is_header(name: &str) -> bool {
    HEADER_ENDINGS.contains(&extension_of(name.as_ref()).as_str())
}

/// A `generate` line that stands for exactly these words.
pub fn generate_line(words: &[String]) -> String {
    let is_plain = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.,=+:/".contains(c));
    let quoted =
        |word: &String| if is_plain(word) { word.clone() } else { format!("'{}'", word.replace('\'', "'\"'\"'")) };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

pub fn words_of(line: &str, place: &str) -> Result<Vec<String>> {
    shlex::split(line).with_context(|| format!("{place}: a quote in `{}` is never closed", printable(line)))
}

impl<'a> Draft<'a> {
    pub fn new(package: &'a Package, request: &'a Request<'a>, folder: PathBuf) -> Result<Draft<'a>> {
        fs::create_dir(&folder).with_context(|| cannot_write(&folder))?;
        Ok(Draft {
            package,
            request,
            languages: Languages::load()?,
            folder,
            file: ProblemFile::default(),
            name: None,
            seconds: None,
            memory_mib: None,
            time_rule: TimeRule { factor: 2.0, step: 1.0 },
            inputs: BTreeSet::new(),
            is_generated: false,
            guesses: Vec::new(),
            left_out: Vec::new(),
            foreign_solutions: Vec::new(),
            copies: HashMap::new(),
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

    fn place(&self, name: &str) -> Result<PathBuf> {
        self.request.bounds.check_interrupt()?;
        if name.split('/').any(|part| part.is_empty() || part == "..") {
            bail!("the package names a file `{}`, which would lie outside the problem", printable(name));
        }
        let path = self.folder.join(name);
        fs::create_dir_all(path.with_file_name("")).with_context(|| cannot_write(&path))?;
        Ok(path)
    }

    pub fn write(&self, name: &str, mut content: impl Read) -> Result<()> {
        let path = self.place(name)?;
        let written = File::create_new(&path).and_then(|mut file| std::io::copy(&mut content, &mut file));
        written.map(drop).with_context(|| cannot_write(&path))
    }

    pub fn open(&self, name: &str) -> Result<File> {
        File::open(self.package.real_path(name)?).with_context(|| format!("cannot read the package's {name}"))
    }

    pub fn copy(&mut self, from: &str, to: &str) -> Result<()> {
        let (real, path) = (self.package.real_path(from)?, self.place(to)?);
        let is_linked = self.copies.get(real).is_some_and(|first| path.exists() || fs::hard_link(first, &path).is_ok());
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
        answer.map(|answer| self.copy(answer, &format!("data/{name}.ans"))).transpose()?;
        Ok(path)
    }

    pub fn language_of(&self, name: &str) -> Option<String> {
        self.languages.of(name.as_ref()).map(|language| language.id.clone())
    }

    /// Whether a file, or one in a folder, is in a language that can be built.
    pub fn can_build(&self, name: &str) -> bool {
        let is_source = |name: &str| self.language_of(name).is_some();
        if self.package.has(name) { is_source(name) } else { self.package.files_in(name).into_iter().any(is_source) }
    }

    /// The source in `folder` that has this name before its ending.
    pub fn source_named(&self, folder: &str, wanted: &str) -> Option<&'a str> {
        self.package.files_in(folder).into_iter().find(|name| stem(name) == wanted && self.can_build(name))
    }

    /// Copies a folder, or a source with the headers beside it.
    fn copy_program(&mut self, from: &str, to: &str) -> Result<()> {
        let package = self.package;
        if package.has_folder(from) {
            return package.below(from).try_for_each(|name| self.copy(name, &format!("{to}{}", &name[from.len()..])));
        }
        self.copy(from, to)?;
        let mut headers = package.files_in(parent(from)).into_iter().filter(|name| is_header(name));
        headers.try_for_each(|name| self.copy(name, &Path::new(to).with_file_name(file_name(name)).to_string_lossy()))
    }

    /// Copies a checker, generator or the like to the place that it has in the package.
    pub fn copy_helper(&mut self, name: &str) -> Result<String> {
        let package = self.package;
        self.copy_program(name, name)?;
        if !self.can_build(name) {
            bail!("the package's {name} is in a language that judge cannot build; add the language, or rewrite it");
        }
        let is_python = |name: &&str| name.ends_with(".py");
        for module in package.files_in(parent(name)).into_iter().filter(|other| is_python(&name) && is_python(other)) {
            self.copy(module, module)?;
        }
        Ok(name.to_owned())
    }

    /// Sorts the files of graders by language. The sources that start a program come first.
    pub fn copy_graders(&mut self, sources: &[&str], headers: &[&str]) -> Result<()> {
        for source in sources {
            let Some(id) = self.language_of(source) else {
                self.package.account_for(source);
                self.leave_out(format!("The grader {source} is in a language that judge cannot build."));
                continue;
            };
            let headers = headers.iter().filter(|_| id == "c" || id == "cpp");
            for name in [source].into_iter().chain(headers) {
                self.copy(name, name)?;
                let grader = &mut self.file.language.entry(id.clone()).or_default().grader;
                grader.extend((!grader.iter().any(|known| known == name)).then(|| name.to_string()));
            }
        }
        Ok(())
    }

    /// Copies a solution to `solutions/NAME`, and returns that path unless it cannot be run.
    pub fn copy_solution(&mut self, from: &str, name: &str, expected: SolutionTable) -> Result<Option<String>> {
        if !self.package.has(from) && !self.package.has_folder(from) {
            self.leave_out(format!("The solution {from} is listed, but is not in the package."));
            return Ok(None);
        }
        let is_python_2 = from.ends_with(".py")
            && self
                .package
                .text(from)
                .is_ok_and(|text| text.lines().next().is_some_and(|line| line.contains("python2")));
        if !self.can_build(from) || is_python_2 {
            self.pass_over_solution(from);
            return Ok(None);
        }
        let path = format!("solutions/{name}");
        self.copy_program(from, &path)?;
        if self.file.output_only {
            self.leave_out("The solutions are programs, which an output-only task does not grade.");
        } else {
            self.file.solution.push(SolutionTable { path: path.clone(), ..expected });
        }
        Ok(Some(path))
    }

    pub fn pass_over_solution(&mut self, name: &str) {
        self.package.below(name).chain([name]).for_each(|file| self.package.account_for(file));
        self.foreign_solutions.push(name.to_owned());
    }

    /// What a right solution gets. The subtasks must be in place.
    pub fn passing_all(&self) -> SolutionTable {
        SolutionTable { passes: Some((1..=self.file.subtask.len()).collect()), ..SolutionTable::default() }
    }

    /// Adds a subtask and returns its number. One that comes first and is worth nothing is the samples.
    pub fn add_subtask(&mut self, subtask: SubtaskTable) -> usize {
        let is_first = self.file.subtask.is_empty() && self.file.samples.is_empty();
        if is_first && subtask.points == 0.0 && subtask.generate.is_empty() && !subtask.tests.is_empty() {
            self.file.samples = subtask.tests;
            return 0;
        }
        self.file.subtask.push(subtask);
        self.file.subtask.len()
    }

    /// Takes the validators that each subtask runs, by its number.
    ///
    /// Here all validators get the same arguments for a subtask, so the ones that do not fit that are named.
    pub fn copy_validators(&mut self, protocol: Protocol, calls: &[(usize, Vec<Call>)]) -> Result<()> {
        let programs: BTreeSet<&String> =
            calls.iter().flat_map(|(_, calls)| calls).map(|(program, _)| program).collect();
        let mut usable = Vec::new();
        for program in programs {
            let arguments =
                |(_, calls): &(usize, Vec<Call>)| Some(calls.iter().rfind(|call| call.0 == *program)?.1.clone());
            match calls.iter().map(arguments).collect::<Option<Vec<_>>>() {
                Some(arguments) if self.can_build(program) => usable.push((program, arguments)),
                Some(_) => self.leave_out(format!(
                    "The validator {program} is missing, or in a language that judge cannot build."
                )),
                None => self.leave_out(format!("The validator {program} checks only some subtasks.")),
            }
            self.package.account_for(program);
        }
        let varying =
            usable.iter().map(|(_, arguments)| arguments).find(|all| all.iter().any(|one| *one != all[0])).cloned();
        let mut entries = Vec::new();
        for (program, arguments) in usable {
            if varying.as_ref().is_some_and(|varying| *varying != arguments) {
                self.leave_out(format!("The validator {program} takes other arguments than the rest."));
                continue;
            }
            let (program, args) =
                (self.copy_helper(program)?, arguments.into_iter().next().filter(|_| varying.is_none()));
            entries.push(match (protocol, args.unwrap_or_default()) {
                (Protocol::Testlib, args) if args.is_empty() => ValidatorEntry::Path(program),
                (_, args) => ValidatorEntry::Table { program, protocol: Some(protocol), args },
            });
        }
        for ((id, _), arguments) in calls.iter().zip(varying.into_iter().flatten()) {
            match id.checked_sub(1) {
                Some(index) => self.file.subtask[index].validator_args = arguments,
                None => self.file.sample_validator_args = arguments,
            }
        }
        self.file.validator = (!entries.is_empty()).then_some(OneOrMany::Many(entries));
        Ok(())
    }

    /// Names the keys of a description that have no counterpart here.
    pub fn leave_out_keys<'k>(&mut self, place: &str, keys: impl IntoIterator<Item = &'k str>) {
        let keys: Vec<&str> = keys.into_iter().collect();
        if !keys.is_empty() {
            self.leave_out(format!("These settings of {place} have no effect: {}.", listed(keys)));
        }
    }

    /// Writes `problem.toml` as it stands, and reads it back as any command would.
    pub fn save(&mut self, heading: &str) -> Result<Problem> {
        self.file.time_limit = Quantity::Number(self.request.seconds.or(self.seconds).unwrap_or(TRIAL_SECONDS));
        self.file.memory_limit =
            Quantity::Number(self.request.memory_mib.or(self.memory_mib).unwrap_or(USUAL_MEMORY_MIB));
        let path = self.folder.join(FILE_NAME);
        fs::write(&path, writer::render(heading, &self.file, &self.inputs)?).with_context(|| cannot_write(&path))?;
        Problem::load(&path).context("the package does not make a valid problem")
    }

    /// The means to run the package's programs in the sandbox, even before there are subtasks.
    pub fn engine(&mut self) -> Result<Engine> {
        let is_early = self.file.subtask.is_empty();
        self.file.subtask.extend(is_early.then(SubtaskTable::default));
        let problem = self.save("");
        self.file.subtask.retain(|_| !is_early);
        Engine::new(problem?, (self.request.settings)())
    }
}
