//! `judge contest`: grading each file in a class's folder on the problem that it is for.

use crate::archive::Bounds;
use crate::class::gathering::Gatherer;
use crate::class::{
    ClassFile, Classified, Classifier, Pattern, Solution, copies_in, ownership, reasons,
};
use crate::compile::Languages;
use crate::fault::{Cause, SplitFault};
use crate::grade::{OpenProblem, Options, Policy, Report, Shard, scorer};
use crate::gradebook::ClassProblem;
use crate::gradebook::contest::{Contest, totals};
use crate::host::Host;
use crate::problem::workspace::{Workspace, current_folder};
use crate::problem::{FILE_NAME, Problem};
use crate::progress::Event;
use crate::store::Fingerprint;
use crate::testset::Selection;
use crate::text::{self, cannot_read, extension_of, first_listed, name_of, shown};
use anyhow::{Context, Error, Result, bail};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

/// The problems that a class's files may be named after.
pub struct Problems {
    /// Each problem by name. A problem that does not load costs only its own files.
    all: Vec<(String, Result<Problem>)>,
    /// How many of them are graded, from the first.
    graded: usize,
}

/// What to grade, and how.
pub struct Request<'a> {
    /// The class's folder or zip.
    pub class: &'a Path,
    pub problems: &'a Problems,
    pub pattern: Option<&'a Pattern>,
    pub bounds: Bounds,
    pub shard: Option<(usize, usize)>,
    pub dry_run: bool,
    pub policy: Policy,
}

/// Lists the problem files of the workspace around the current folder, or else around the class.
pub fn problem_files(class: &Path) -> Result<Vec<PathBuf>> {
    let mut starts = [current_folder()?].into_iter().chain(class.canonicalize());
    let workspace = starts.find_map(|start| Workspace::around(&start));
    let folders = workspace.iter().flat_map(Workspace::problems);
    let folders = folders.map(|folder| folder.canonicalize().unwrap_or(folder));
    Ok(folders.map(|folder| folder.join(FILE_NAME)).collect())
}

impl Problems {
    /// Loads the problem `files`. If one is `chosen`, only that one is graded.
    pub fn load(mut files: Vec<PathBuf>, chosen: Option<PathBuf>) -> Result<Problems> {
        let name = |file: &Path| name_of(&file.with_file_name(""));
        let graded = chosen.as_ref().map_or(files.len(), |_| 1);
        if let Some(chosen) = chosen {
            files.retain(|file| name(file) != name(&chosen));
            files.insert(0, chosen);
        }
        let load = |file: &PathBuf| Ok((name(file), Problem::load(file).split_fault()?));
        let all = files.iter().map(load).collect::<Result<_>>()?;
        Ok(Problems { all, graded })
    }

    /// Returns the largest memory limit among the problems that are graded.
    pub fn memory_limit(&self) -> u64 {
        let loaded = self.all[..self.graded].iter().flat_map(|(_, it)| it);
        loaded.map(|it| it.memory_limit).max().unwrap_or(1)
    }
}

/// Grades the class. A broken problem or a missing compiler costs only the files that need it.
pub fn grade(request: &Request, host: &Host) -> Result<Contest> {
    let languages = &Languages::load()?;
    let wanted = &request.problems.all[..request.problems.graded];
    let (mut files, notes) = classify(request, host, languages)?;
    let mut copies = Vec::new();
    for problem in wanted {
        if let (name, Ok(problem)) = problem {
            copies.extend(copies_in(problem, languages, &solutions_for(&files, name))?);
        }
    }
    let shard = (request.shard).map(|(index, count)| keep_shard(&mut files, index, count));
    let (mut problems, mut results, mut has_judge_error) = (Vec::new(), Vec::new(), false);
    for (name, problem) in wanted {
        let solutions = solutions_for(&files, name);
        let mut give_up = |error: &Error| {
            let warning = format!("{name} cannot be graded: {error:#}");
            host.workers.tell(Event::Warning(&warning));
            has_judge_error |= leave_out_problem(&mut files, name, error);
        };
        let Ok(problem) = problem.as_ref().inspect_err(|error| give_up(error)) else {
            continue;
        };
        let is_needed = !request.dry_run && !solutions.is_empty();
        let report = is_needed.then(|| grade_problem(request, problem, host, &solutions));
        let report = match report.transpose() {
            Err(error) if stops_all_grading(&error) => return Err(error),
            report => report.inspect_err(give_up).unwrap_or(None),
        };
        let graded = report.as_ref().map(ClassProblem::of);
        problems.push(graded.unwrap_or_else(|| ungraded(problem)));
        results.extend(report);
    }
    let mut files = Vec::from_iter(files.into_iter().map(|it| it.file));
    mark_judge_errors(&mut files, &results);
    let mut class = totals(problems, files, &results);
    (class.copies, class.notes) = (copies, notes);
    Ok(Contest {
        class,
        title: name_of(&request.class.canonicalize()?),
        date: format!("{:.3}", jiff::Timestamp::now()),
        dry_run: request.dry_run,
        has_judge_error: has_judge_error || results.iter().any(Report::has_judge_error),
        shard,
        results,
    })
}

/// Gives each file of the class its student and its problem. Also returns notes on the students.
fn classify(
    request: &Request,
    host: &Host,
    languages: &Languages,
) -> Result<(Vec<Classified>, Vec<String>)> {
    let (Problems { all, graded }, given) = (request.problems, request.class);
    let top = given.canonicalize().with_context(|| cannot_read(given))?;
    let advice = "give the folder that holds the class's files";
    if top.is_file() && extension_of(&top) != "zip" {
        bail!("{} is not a folder or a zip; {advice}", shown(given));
    }
    let mut gatherer = Gatherer::new(&host.store, &request.bounds, &|_| false);
    gatherer.gather(&top)?;
    if gatherer.entries.is_empty() {
        bail!("{} is empty; {advice}", shown(given));
    }
    let known = all
        .iter()
        .map(|(name, it)| (name.clone(), it.as_ref().ok()));
    let (known, default) = (Vec::from_iter(known), (*graded == 1).then_some(0));
    let classifier = Classifier::new(&known, default, languages);
    let (mut files, mut notes) =
        crate::class::classify(&classifier, request.pattern, &top, gatherer.entries)?;
    notes.extend(gatherer.notes);
    for it in &mut files {
        let mut loaded = all.iter().flat_map(|(_, problem)| problem);
        if loaded.any(|problem| problem.is_jurys(&it.real)) {
            it.file.student = None;
            it.leave_out("it is one of the problem's own solutions", false);
        } else if let [other] = it.label.problems[..]
            && other >= *graded
        {
            let reason = format!("it is for another problem, {}", all[other].0);
            it.leave_out(reason, false);
        }
    }
    reasons::leave_out_ambiguous(&classifier, &mut files);
    ownership::restrict(&mut files, languages, false)?;
    let solutions = files.iter().filter(|it| it.file.graded && it.is_solution);
    let unnamed = solutions.clone().filter(|it| it.label.problems.is_empty());
    let unnamed = Vec::from_iter(unnamed.map(|it| &it.file.path));
    if *graded == 1 && (1..solutions.count()).contains(&unnamed.len()) {
        let (name, paths) = (&all[0].0, first_listed(&unnamed, 6));
        notes.push(format!(
            "These name no problem, and are taken for {name}: {paths}."
        ));
    }
    Ok((files, notes))
}

/// Leaves out the files of other shards. Whole students are dealt out, so that each shard's rows
/// are right by themselves.
fn keep_shard(files: &mut [Classified], index: usize, count: usize) -> Shard {
    let name = |hash: Fingerprint, file: &ClassFile| {
        hash.text(&file.path)
            .optional(file.student.as_ref(), Fingerprint::text)
            .optional(file.problem.as_ref(), Fingerprint::text)
    };
    let graded = files.iter().map(|it| &it.file).filter(|file| file.graded);
    let of = Fingerprint::new()
        .list(graded.clone(), name)
        .finish()
        .to_string();
    let students = BTreeSet::from_iter(graded.map(|file| file.student.clone()));
    let shards = HashMap::<_, _>::from_iter(students.into_iter().zip((1..=count).cycle()));
    for it in files.iter_mut().filter(|it| it.file.graded) {
        it.file.shard = Some(shards[&it.file.student]).filter(|&shard| shard != index);
        if let Some(shard) = it.file.shard {
            it.leave_out(format!("it is for shard {shard}/{count}"), false);
        }
    }
    Shard { index, count, of }
}

fn solutions_for(files: &[Classified], problem: &str) -> Vec<Solution> {
    let own = files
        .iter()
        .filter(|it| it.is_solution && it.is_graded_on(problem));
    // In a folder of outputs, the first file stands for the folder.
    let solution = |it: &Classified| match it.real.is_dir() {
        true => it.solution(text::parent(&it.file.path).into()),
        false => it.solution(PathBuf::from(&it.file.path)),
    };
    own.map(solution).collect()
}

fn grade_problem(
    request: &Request,
    problem: &Problem,
    host: &Host,
    solutions: &[Solution],
) -> Result<Report> {
    host.workers
        .tell(Event::Finished(&format!("{}:", problem.name)));
    let options = Options {
        reports_faults: true,
        policy: request.policy,
        explain: true,
        remembers: true,
        ..Options::default()
    };
    OpenProblem::new(problem, host)?.grade(solutions, &Selection::default(), options)
}

/// Whether an error would also keep every other problem from being graded.
fn stops_all_grading(error: &Error) -> bool {
    use Cause::{Interrupted, Resources};
    matches!(Cause::of(error), Some(Resources | Interrupted))
}

/// Leaves out the files for a problem that `error` keeps from being graded. Returns whether there
/// were any.
fn leave_out_problem(files: &mut [Classified], name: &str, error: &Error) -> bool {
    let blame = match Cause::of(error) {
        Some(_) => "this machine cannot grade its problem",
        None => "its problem has an error, to be fixed first",
    };
    let reason = format!("{blame}: {}", first_line(&format!("{error:#}")));
    let own = files.iter_mut().filter(|it| it.is_graded_on(name));
    own.map(|it| it.leave_out(&reason, true)).count() > 0
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

fn ungraded(problem: &Problem) -> ClassProblem {
    ClassProblem {
        name: problem.name.clone(),
        max_score: scorer::max_score(problem, &Vec::from_iter(0..problem.subtasks.len())),
        scale: scorer::scale(problem),
        caveats: problem.caveats.clone(),
    }
}

/// Marks each file whose solution got a JE as needing attention.
fn mark_judge_errors(files: &mut [ClassFile], results: &[Report]) {
    for solution in results.iter().flat_map(|report| &report.solutions) {
        if let Some(cause) = solution.judge_error().map(first_line)
            && let Some(file) = files.iter_mut().find(|file| file.path == solution.path)
        {
            file.reason = format!("a judge error kept it from its score: {cause}");
            (file.graded, file.needs_attention) = (!solution.is_unbuilt(), true);
        }
    }
}
