//! Grading all that is in a class's folder, each file on the problem that it is for.

use super::totals::{Class, ClassProblem, Work};
use crate::archive::Bounds;
use crate::class::Pattern;
use crate::class::catalogue::Catalogue;
use crate::class::copies::copies_in;
use crate::class::gathering::Gatherer;
use crate::class::sorting::{Sorted, Sorter};
use crate::class::{ClassFile, Solution};
use crate::compile::Languages;
use crate::fault;
use crate::grade::{OpenProblem, Options, Policy, Report, Shard, scorer};
use crate::history::merge;
use crate::history::standing::Submission;
use crate::host::Host;
use crate::problem::Problem;
use crate::progress::Event;
use crate::scoring::Verdict;
use crate::store::Fingerprint;
use crate::testset::Selection;
use crate::text::{cannot_read, extension_of, first_listed, name_of, shown};
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

#[derive(Serialize, Deserialize)]
pub struct Contest {
    #[serde(flatten)]
    pub class: Class,
    /// The name of the folder or the archive.
    pub title: String,
    pub date: String,
    /// Whether nothing was run. A file that is `graded` then only would be.
    pub dry_run: bool,
    /// Whether a fault of a problem or of the machine has kept a file from its score.
    pub has_judge_error: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// For each problem that anything was graded on.
    pub results: Vec<Report>,
}

pub struct Request<'a> {
    pub given: &'a Path,
    /// By name. One that does not load costs only its own files.
    pub problems: &'a [(String, Result<Problem>)],
    /// The index of the one problem to grade.
    pub only: Option<usize>,
    pub pattern: Option<&'a Pattern>,
    pub bounds: Bounds,
    pub shard: Option<(usize, usize)>,
    pub dry_run: bool,
    pub policy: Policy,
}

/// Deals whole students out, so that each shard's rows are right by themselves.
fn keep_shard(files: &mut [Sorted], index: usize, count: usize) -> Shard {
    let name = |hash: Fingerprint, Sorted { file, .. }: &Sorted| {
        hash.text(&file.path)
            .optional(file.student.as_ref(), Fingerprint::text)
            .optional(file.problem.as_ref(), Fingerprint::text)
    };
    let of = Fingerprint::new()
        .list(files.iter().filter(|sorted| sorted.file.graded), name)
        .finish()
        .to_string();
    let students = BTreeSet::from_iter(
        files
            .iter()
            .filter(|sorted| sorted.file.graded)
            .map(|sorted| sorted.file.student.clone()),
    );
    let shards = HashMap::<_, _>::from_iter(students.into_iter().zip((1..=count).cycle()));
    for sorted in files
        .iter_mut()
        .filter(|sorted| sorted.file.graded && shards[&sorted.file.student] != index)
    {
        sorted.file.shard = Some(shards[&sorted.file.student]);
        sorted.leave_out(
            format!("it is for shard {}/{count}", shards[&sorted.file.student]),
            false,
        );
    }
    Shard { index, count, of }
}

fn solutions_of(files: &[Sorted], problem: &str) -> Vec<Solution> {
    let own = files.iter().filter(
        |Sorted {
             file, is_solution, ..
         }| file.graded && *is_solution && file.problem.as_deref() == Some(problem),
    );
    // Of a folder of outputs, the first file stands for them all.
    let origin = |sorted: &Sorted| match sorted.real.is_dir() {
        true => crate::text::parent(&sorted.file.path).into(),
        false => PathBuf::from(&sorted.file.path),
    };
    own.map(|sorted| sorted.solution(origin(sorted))).collect()
}

impl Request<'_> {
    fn is_wanted(&self, index: usize) -> bool {
        self.only.is_none_or(|only| only == index)
    }

    fn sorted(&self, host: &Host, languages: &Languages) -> Result<(Vec<Sorted>, Vec<String>)> {
        let top = self
            .given
            .canonicalize()
            .with_context(|| cannot_read(self.given))?;
        if top.is_file() && extension_of(&top) != "zip" {
            bail!(
                "{} is not a folder or a zip; give the folder that holds the class's files",
                shown(self.given)
            );
        }
        let gatherer = Gatherer {
            store: &host.store,
            bounds: &self.bounds,
            is_whole: &|_| false,
            notes: Default::default(),
        };
        let entries = gatherer.gather(&top)?;
        if entries.is_empty() {
            bail!(
                "{} is empty; give the folder that holds the class's files",
                shown(self.given)
            );
        }
        let known = Vec::from_iter(
            self.problems
                .iter()
                .map(|(name, problem)| (name.clone(), problem.as_ref().ok())),
        );
        let sorter = Sorter {
            catalogue: &Catalogue::new(&known),
            problems: &Vec::from_iter(known.iter().map(|(_, problem)| *problem)),
            default: self.only.or((known.len() == 1).then_some(0)),
            pattern: self.pattern,
            languages,
        };
        let (mut files, mut notes) = sorter.sort(&top, &entries)?;
        notes.extend(gatherer.notes.take());
        for sorted in &mut files {
            if known
                .iter()
                .flat_map(|(_, problem)| problem)
                .any(|problem| problem.is_jurys(&sorted.real))
            {
                sorted.file.student = None;
                sorted.leave_out("it is one of the problem's own solutions", false);
            } else if let [other] = sorted.label.problems[..]
                && !self.is_wanted(other)
            {
                sorted.leave_out(
                    format!("it is for another problem, {}", known[other].0),
                    false,
                );
            }
        }
        sorter.leave_out_doubtful(&mut files);
        crate::class::ownership::restrict(&mut files, languages, false)?;
        let graded = files
            .iter()
            .filter(|sorted| sorted.file.graded && sorted.is_solution);
        let (unnamed, named): (Vec<_>, Vec<_>) =
            graded.partition(|sorted| sorted.label.problems.is_empty());
        if let (Some(default), [_, ..], [_, ..]) = (sorter.default, &unnamed[..], &named[..]) {
            let paths = Vec::from_iter(unnamed.iter().map(|sorted| &sorted.file.path));
            notes.push(format!(
                "These name no problem, and are taken for {}: {}.",
                known[default].0,
                first_listed(&paths, 6)
            ));
        }
        Ok((files, notes))
    }

    fn grade_one(&self, problem: &Problem, host: &Host, solutions: &[Solution]) -> Result<Report> {
        host.workers
            .tell(Event::Finished(&format!("{}:", problem.name)));
        let options = Options {
            reports_faults: true,
            policy: self.policy,
            explain: true,
            remembers: true,
            ..Options::default()
        };
        OpenProblem::new(problem, host)?.grade(solutions, &Selection::default(), options)
    }

    pub fn grade(&self, host: &Host) -> Result<Contest> {
        let languages = &Languages::load()?;
        let (mut files, notes) = self.sorted(host, languages)?;
        let wanted = || {
            self.problems
                .iter()
                .enumerate()
                .filter(|(index, _)| self.is_wanted(*index))
                .map(|(_, problem)| problem)
        };
        let mut copies = Vec::new();
        for (name, problem) in wanted() {
            if let Ok(problem) = problem {
                copies.extend(copies_in(problem, languages, &solutions_of(&files, name))?);
            }
        }
        let shard = self
            .shard
            .map(|(index, count)| keep_shard(&mut files, index, count));
        let (mut problems, mut results, mut faults) = (Vec::new(), Vec::new(), HashMap::new());
        for (name, problem) in wanted() {
            let solutions = solutions_of(&files, name);
            let graded = match problem {
                Ok(problem) if self.dry_run || solutions.is_empty() => Ok((problem, None)),
                Ok(problem) => self
                    .grade_one(problem, host, &solutions)
                    .map(|report| (problem, Some(report))),
                Err(error) => Err(anyhow::anyhow!("{error:#}")),
            };
            match graded {
                Ok((problem, report)) => {
                    problems.push(
                        report
                            .as_ref()
                            .map_or_else(|| ungraded(problem), ClassProblem::of),
                    );
                    results.extend(report);
                }
                Err(error) if fault::is_interrupt(&error) => return Err(error),
                Err(error) => {
                    host.workers.tell(Event::Warning(&format!(
                        "{name} cannot be graded: {error:#}"
                    )));
                    problems.extend(problem.iter().map(ungraded));
                    faults.insert(
                        name,
                        error
                            .to_string()
                            .lines()
                            .next()
                            .unwrap_or_default()
                            .to_owned(),
                    );
                }
            }
        }
        let mut has_judge_error = results.iter().any(Report::has_judge_error);
        for sorted in files.iter_mut().filter(|sorted| sorted.file.graded) {
            if let Some(fault) = sorted
                .file
                .problem
                .as_ref()
                .and_then(|problem| faults.get(problem))
            {
                sorted.leave_out(
                    format!("its problem has a fault, to be mended first: {fault}"),
                    true,
                );
                has_judge_error = true;
            }
        }
        let mut files = Vec::from_iter(files.into_iter().map(|sorted| sorted.file));
        mark_judge_errors(&mut files, &results);
        Ok(Contest {
            class: Class {
                copies,
                notes,
                ..totals(problems, files, &results)
            },
            title: name_of(&self.given.canonicalize()?),
            date: format!("{:.3}", jiff::Timestamp::now()),
            dry_run: self.dry_run,
            has_judge_error,
            shard,
            results,
        })
    }
}

fn ungraded(problem: &Problem) -> ClassProblem {
    ClassProblem {
        name: problem.name.clone(),
        max_score: scorer::max_score(problem, &Vec::from_iter(0..problem.subtasks.len())),
        scale: scorer::scale(problem),
        caveats: problem.caveats.clone(),
    }
}

fn mark_judge_errors(files: &mut [ClassFile], results: &[Report]) {
    let solutions = HashMap::<_, _>::from_iter(
        results
            .iter()
            .flat_map(|report| &report.solutions)
            .map(|solution| (&solution.path, solution)),
    );
    for file in files {
        let Some(solution) = solutions.get(&file.path) else {
            continue;
        };
        let of_test = solution
            .tests
            .iter()
            .find(|test| test.verdict == Verdict::Je)
            .map(|test| &test.message);
        if let Some(cause) =
            of_test.or((solution.verdict == Verdict::Je).then_some(&solution.message))
        {
            file.reason = format!(
                "a judge error kept it from its score: {}",
                cause.lines().next().unwrap_or_default()
            );
            (file.graded, file.needs_attention) = (!solution.is_unbuilt(), true);
        }
    }
}

/// A row for each student who has a file here, graded or not, unless another shard has them.
fn totals(problems: Vec<ClassProblem>, files: Vec<ClassFile>, results: &[Report]) -> Class {
    let elsewhere = HashSet::<&String>::from_iter(
        files
            .iter()
            .filter(|file| file.shard.is_some())
            .flat_map(|file| &file.student),
    );
    let students = files
        .iter()
        .flat_map(|file| &file.student)
        .filter(|student| !elsewhere.contains(student));
    let mut work = Work::from_iter(students.map(|student| (student.clone(), Default::default())));
    let solutions = results.iter().flat_map(|report| {
        report
            .solutions
            .iter()
            .map(move |solution| (report, solution))
    });
    // One that could not be built for want of a compiler has no score, and not one of 0.
    let scored = solutions
        .filter(|(_, solution)| !(solution.verdict == Verdict::Je && solution.is_unbuilt()));
    let submissions = Vec::from_iter(
        scored.map(|(report, solution)| (&report.problem, Submission::of(solution, &report.date))),
    );
    for (problem, submission) in &submissions {
        work.entry(submission.student.clone())
            .or_default()
            .entry(problem)
            .or_default()
            .push(submission);
    }
    let class = Class::new(problems, work, &|_| false);
    Class { files, ..class }
}

/// The shards of one contest as one, and those of them that are missing, as `K/N`.
pub fn merge(mut parts: Vec<(PathBuf, Contest)>) -> Result<(Contest, Vec<String>)> {
    if let Some((path, _)) = parts
        .iter()
        .find(|(_, part)| part.shard.is_none() && parts.len() > 1)
    {
        bail!(
            "{} is a whole contest, and no shard; give it by itself",
            shown(path)
        );
    }
    let missing = merge::missing_shards(
        parts
            .iter()
            .filter_map(|(path, part)| Some((path, part.shard.as_ref()?))),
    )?;
    let reports = parts
        .iter()
        .flat_map(|(path, part)| part.results.iter().map(move |report| (path, report)));
    merge::check_comparable(reports)?;
    // Of a shard that is given twice, the later run counts.
    let index = |part: &Contest| part.shard.as_ref().map(|shard| shard.index);
    parts.sort_by(|(_, a), (_, b)| index(a).cmp(&index(b)).then(b.date.cmp(&a.date)));
    parts.dedup_by_key(|(_, part)| index(part));
    let mut parts = parts.into_iter().map(|(_, part)| part);
    let mut whole = parts.next().context("there are no results to merge")?;
    for part in parts {
        let own = part
            .class
            .files
            .into_iter()
            .filter(|file| file.shard.is_none());
        let mut own = HashMap::<_, _>::from_iter(own.map(|file| (file.path.clone(), file)));
        for file in whole
            .class
            .files
            .iter_mut()
            .filter(|file| file.shard.is_some())
        {
            *file = own.remove(&file.path).unwrap_or(std::mem::take(file));
        }
        for mut report in part.results {
            match whole
                .results
                .iter_mut()
                .find(|known| known.problem == report.problem)
            {
                Some(known) => known.solutions.append(&mut report.solutions),
                None => whole.results.push(report),
            }
        }
        whole.has_judge_error |= part.has_judge_error;
    }
    whole.results.sort_by(|a, b| a.problem.cmp(&b.problem));
    whole.results.iter_mut().for_each(|report| {
        report
            .solutions
            .sort_by(|a, b| Path::new(&a.path).cmp(Path::new(&b.path)))
    });
    whole
        .class
        .files
        .iter_mut()
        .for_each(|file| file.needs_attention |= file.shard.is_some());
    let Class {
        problems,
        files,
        copies,
        notes,
        ..
    } = whole.class;
    let class = Class {
        copies,
        notes,
        ..totals(problems, files, &whole.results)
    };
    Ok((
        Contest {
            class,
            shard: None,
            ..whole
        },
        missing,
    ))
}
