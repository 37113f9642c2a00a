//! Turning another tool's package into a problem.
//!
//! The problem is put together in a hidden folder, and gets its name only once it is whole.

mod contest;
mod imported;

pub use imported::{ContestTask, ImportStatus, Imported};

use crate::archive::package::{Package, stem};
use crate::archive::{self, walk::Reach};
use crate::formats;
use crate::import::Request;
use crate::import::trial::{self, Trial};
use crate::import::{Draft, detect, limits, recipes, standard};
use crate::problem::statements;
use crate::problem::workspace::Workspace;
use crate::problem::{Problem, Task};
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::store::files::UnfinishedFolder;
use crate::testset;
use crate::text::{cannot_read, cannot_write, clipped, file_name, listed, name_of, shown};
use anyhow::{Context, Result, anyhow, bail};
use imported::{ImportedSubtask, OUTPUT_ONLY};

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The folders inside the hidden one.
const UNPACKED: &str = "package";
const INNER: &str = "zipped";
const PREPARED: &str = "prepared";
const PROBLEM: &str = "problem";
const MAX_ERROR_LINES: usize = 16;

pub fn import(workspace: &Workspace, request: &Request) -> Result<ImportStatus> {
    let problems = workspace.root.join("problems");
    let beside = if problems.is_dir() {
        problems.canonicalize()?
    } else {
        workspace.root.clone()
    };
    let staging = UnfinishedFolder::new_in(&beside).with_context(|| cannot_write(&beside))?;
    let given = request.package;
    let real = given.canonicalize().with_context(|| cannot_read(given))?;
    let (root, name) = if real.is_file() {
        archive::unpack(given, &staging.path().join(UNPACKED), &request.bounds)?;
        (
            staging.path().join(UNPACKED),
            name_of(&given.with_extension("")),
        )
    } else {
        (real.clone(), name_of(&real))
    };
    let reach = &Reach::new(&root, given, &request.bounds)?;
    let mut whole = reach.package()?;
    formats::move_settings_in(&mut whole);
    let importer = Importer {
        workspace,
        request,
        reach,
        staging: staging.path(),
        whole: &whole,
    };
    let tasks = contest::tasks(&whole, &name);
    match (&tasks[..], &contest::zipped_tasks(&whole, &tasks)[..]) {
        ([task], []) => Ok(ImportStatus::Problem(Box::new(
            importer.import(task, &shown(given))?,
        ))),
        (_, []) => importer.import_each(&tasks, "").map(ImportStatus::Contest),
        (_, zips) => importer.import_zips(zips).map(ImportStatus::Contest),
    }
}

struct Importer<'a> {
    workspace: &'a Workspace,
    request: &'a Request<'a>,
    reach: &'a Reach<'a>,
    staging: &'a Path,
    whole: &'a Package,
}

impl Importer<'_> {
    /// The hidden folder is gone by the time a message is read.
    fn cleaned(&self, message: &str) -> String {
        let paths = [PROBLEM, PREPARED, UNPACKED, INNER].map(|name| self.staging.join(name));
        let spellings = paths
            .iter()
            .flat_map(|path| [path.display().to_string(), shown(path)]);
        spellings.fold(message.to_owned(), |message, path| {
            message.replace(&format!("{path}/"), "")
        })
    }

    /// `zip` is the one in the contest that holds these tasks, if any.
    fn import_each(&self, tasks: &[contest::Task], zip: &str) -> Result<Vec<ContestTask>> {
        let mut outcomes = Vec::new();
        for (task, number) in tasks.iter().zip(1..) {
            let folder = format!("{zip}/{}", task.folder)
                .trim_matches('/')
                .to_owned();
            let note = format!("task {number} of {}: {folder}", tasks.len());
            ((self.request.settings)().listener)(Event::Note(if tasks.len() > 1 {
                &note
            } else {
                &folder
            }));
            let imported = self.import(task, &folder);
            self.request.bounds.check_interrupt()?;
            outcomes.push(ContestTask::new(folder, imported));
        }
        Ok(outcomes)
    }

    /// One is unpacked at a time, and all of them together have the size limit.
    fn import_zips(&self, zips: &[&str]) -> Result<Vec<ContestTask>> {
        let (folder, bounds) = (self.staging.join(INNER), &self.request.bounds);
        let (mut outcomes, mut bytes) = (Vec::new(), 0u64);
        for &zip in zips {
            let mut import = || {
                let _ = fs::remove_dir_all(&folder);
                archive::unpack(self.whole.real_path(zip)?, &folder, bounds)?;
                let reach = &Reach::new(&folder, zip.as_ref(), bounds)?;
                let mut whole = reach.package()?;
                formats::move_settings_in(&mut whole);
                bytes = bytes.saturating_add(whole.bytes());
                if bytes > bounds.max_bytes {
                    return Err(bounds.too_large(self.request.package));
                }
                let mut tasks = contest::tasks(&whole, stem(zip));
                if let [only] = &mut tasks[..] {
                    only.name = stem(zip).into();
                }
                tasks.iter_mut().for_each(|task| task.is_alone = false);
                Importer {
                    reach,
                    whole: &whole,
                    ..*self
                }
                .import_each(&tasks, zip)
            };
            let imported = import();
            bounds.check_interrupt()?;
            outcomes.extend(imported.unwrap_or_else(|error| {
                let error = anyhow!(self.cleaned(&format!("{error:#}")));
                vec![ContestTask::new(zip.into(), Err(error))]
            }));
        }
        Ok(outcomes)
    }

    fn import(&self, task: &contest::Task, shown_as: &str) -> Result<Imported> {
        let (folder, problems) = (
            self.staging.join(PROBLEM),
            self.workspace.root.join("problems"),
        );
        for name in [PROBLEM, PREPARED] {
            let _ = fs::remove_dir_all(self.staging.join(name));
        }
        let (mut imported, target) = self
            .assemble(task, shown_as)
            .map_err(|error| anyhow!(first_lines(&self.cleaned(&format!("{error:#}")))))?;
        self.request.bounds.check_interrupt()?;
        fs::create_dir_all(&problems).with_context(|| cannot_write(&problems))?;
        // Making the folder claims the name, so that two imports cannot both get it.
        fs::create_dir(&target).with_context(|| cannot_write(&target))?;
        fs::rename(&folder, &target)
            .inspect_err(|_| drop(fs::remove_dir(&target)))
            .with_context(|| cannot_write(&target))?;
        imported.path = shown(&target);
        Ok(imported)
    }

    /// The problem's name and its place, which is free.
    fn place(&self, task: &contest::Task, own_name: Option<&str>) -> Result<(String, PathBuf)> {
        let name = match (self.request.name, task.is_alone) {
            (Some(name), true) => name.to_owned(),
            (Some(prefix), false) => format!("{prefix}-{}", plain_name(&task.name)),
            (None, true) => plain_name(own_name.unwrap_or(&task.name)),
            (None, false) => plain_name(&task.name),
        };
        let target = self
            .workspace
            .place_for(&name)
            .map_err(|error| anyhow!("{error} with --name"))?;
        Ok((name, target))
    }

    fn assemble(&self, task: &contest::Task, shown_as: &str) -> Result<(Imported, PathBuf)> {
        let Importer {
            request,
            reach,
            staging,
            ..
        } = *self;
        let format = task.format;
        if request.name.is_some() || !task.is_alone {
            self.place(task, None)?;
        }
        let mut package = self.whole.part(&task.folder);
        if package.bytes() > request.bounds.max_bytes {
            return Err(request.bounds.too_large(request.package));
        }
        if format.id == formats::BARE.id && package.has(crate::problem::FILE_NAME) {
            bail!(
                "{shown_as} is a problem already; copy it into problems/, or name it with --problem"
            );
        }
        let failed = || format!("cannot import {shown_as} as {}", format.in_words);
        let mut scratch = Draft::new(&package, reach, request, staging.join(PREPARED))?;
        let made = (format.prepare)(&mut scratch).with_context(failed)?;
        let languages = std::mem::take(&mut scratch.file.language);
        let notes = (
            scratch.guesses,
            scratch.left_out,
            scratch.file.caveats,
            scratch.makes_answers,
        );
        made.into_iter()
            .for_each(|(name, real)| package.add(name, real));
        let mut draft = Draft::new(&package, reach, request, staging.join(PROBLEM))?;
        (
            draft.guesses,
            draft.left_out,
            draft.file.caveats,
            draft.makes_answers,
        ) = notes;
        draft.file.language = languages;
        let read = (format.read)(&mut draft).and_then(|()| formats::sidecar::restore(&mut draft));
        package.check_folders().and(read).with_context(failed)?;
        copy_statements(&mut draft)?;
        let (name, target) = self.place(task, draft.name.as_deref())?;
        draft.file.title.get_or_insert(name.clone());
        let mut trial = complete(&mut draft).with_context(failed)?;
        let solutions = draft.file.solution.len();
        // An entry that expects nothing would pass for agreement with the jury. A folder needs one
        // to be a program.
        draft.file.solution.retain(|entry| {
            let expects =
                entry.passes.is_some() || entry.score.is_some() || !entry.fails_with.is_empty();
            expects || !draft.languages.is_found(entry.path.as_ref())
        });
        let barred = package.barred();
        for (what, names) in [
            (
                "Solutions in languages that judge cannot build",
                listed(&draft.foreign_solutions),
            ),
            (
                "Links that are broken or lead outside, which grading does not need",
                clipped(listed(barred), 600),
            ),
        ] {
            draft
                .left_out
                .extend((!names.is_empty()).then(|| format!("{what}: {names}.")));
        }
        let notes = draft
            .left_out
            .iter_mut()
            .chain(&mut draft.file.caveats)
            .chain(trial.as_mut().map(|trial| &mut trial.message));
        notes.for_each(|note| *note = self.cleaned(note));
        let mut heading = vec![format!("Imported from {}.", format.in_words)];
        heading.extend(
            draft
                .guesses
                .iter()
                .map(|guess| format!("Guessed: {guess}")),
        );
        heading.extend(
            draft
                .left_out
                .iter()
                .map(|note| format!("Left out: {note}")),
        );
        let problem = draft.save(&heading.join("\n"))?;
        let (tests, subtasks) = membership(&problem)?;
        let imported = Imported {
            problem: name,
            path: String::new(),
            title: problem.title.clone(),
            package_format: format.id,
            kind: match problem.task {
                Task::Batch { .. } => "batch",
                Task::Interactive { .. } => "interactive",
                Task::OutputOnly => OUTPUT_ONLY,
            },
            time_limit_ms: problem.time_limit.as_millis() as u64,
            memory_limit_kib: problem.memory_limit >> 10,
            max_score: Some(problem.max_score).filter(|most| most.is_finite()),
            tests,
            subtasks,
            solutions,
            guesses: draft.guesses,
            left_out: draft.left_out,
            caveats: draft.file.caveats,
            trial,
            not_copied: package.unused(""),
        };
        Ok((imported, target))
    }
}

/// Does what is the same for every format: all that needs the package's programs to run.
fn complete(draft: &mut Draft) -> Result<Option<Trial>> {
    draft.file.official_tests = true;
    if draft.file.group.is_empty() {
        let total: f64 = draft
            .file
            .subtask
            .iter()
            .map(|subtask| subtask.points)
            .sum();
        draft.file.max_score =
            Some(crate::scoring::rounded(total, 6)).filter(|&total| total != 100.0);
    }
    membership(&draft.save("")?)?;
    limits::find_memory_limit(draft);
    let file = &draft.file;
    let interactor = file.interactor.iter().map(|table| &table.program);
    let helpers = interactor
        .chain(&file.checker.program)
        .chain(file.generators.values());
    let helpers = Vec::from_iter(helpers.cloned());
    let tried = draft.right_solutions().into_iter().take(1);
    let solutions = Vec::from_iter(BTreeSet::from_iter(tried.chain(file.model.clone())));
    standard::settle(draft, &helpers, &solutions)?;
    if draft.makes_answers {
        recipes::make_answers(draft)?;
    }
    trial::try_validators(draft)?;
    detect::scripts(draft)?;
    detect::checker(draft)?;
    detect::wiring(draft)?;
    limits::find_time_limit(draft)?;
    let trial = trial::try_the_jury(draft)?;
    // A slow machine is pointed out by the reports that it touches.
    let is_wrong = |trial: &&Trial| !trial.full_marks && trial.verdict != Verdict::Tle;
    draft.file.caveats.extend(
        trial
            .iter()
            .filter(is_wrong)
            .map(|trial| trial.message.clone()),
    );
    Ok(trial)
}

/// With their pictures, so that an export has them.
fn copy_statements(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let is_statement = |name: &&str| statements::recognised(file_name(name)).is_some();
    let folders = statements::FOLDERS_IN_PACKAGES.map(|folder| package.files_in(folder));
    let files = folders
        .into_iter()
        .find(|files| files.iter().any(is_statement));
    for name in files.unwrap_or_default() {
        let copy = format!("{}/{}", statements::FOLDER, file_name(name));
        let is_wanted = is_statement(&name) || statements::is_picture(name);
        if is_wanted && package.is_readable(name) && !draft.folder.join(&copy).exists() {
            draft.copy(name, &copy)?;
        }
    }
    Ok(())
}

/// The number of tests, and those of each subtask, as `judge run` will find them.
fn membership(problem: &Problem) -> Result<(usize, Vec<ImportedSubtask>)> {
    let tests = testset::as_written(problem)?;
    let mut subtasks = Vec::new();
    for subtask in &problem.subtasks {
        let own: Vec<String> = tests
            .iter()
            .filter(|test| test.subtasks.contains(&subtask.id))
            .map(|test| test.name.clone())
            .collect();
        match own.is_empty() {
            true if subtask.id == 0 => {}
            true => bail!(
                "subtask {} of the package has no tests; is the package complete?",
                subtask.id
            ),
            false => subtasks.push(ImportedSubtask {
                id: subtask.id,
                points: subtask.points,
                title: subtask.title.clone(),
                tests: own,
            }),
        }
    }
    Ok((tests.len(), subtasks))
}

/// A compiler can fill pages.
fn first_lines(message: &str) -> String {
    let mut lines = Vec::from_iter(message.lines());
    if lines.len() > MAX_ERROR_LINES {
        lines.splice(MAX_ERROR_LINES.., ["…"]);
    }
    lines.join("\n")
}

fn plain_name(name: &str) -> String {
    let words: Vec<&str> = name
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        "imported".into()
    } else {
        words.join("-")
    }
}
