//! [`Contest`], a class's results on several problems, and merging its shards.

use super::totals::{Class, ClassProblem, Work};
use crate::class::ClassFile;
use crate::grade::{Report, Shard};
use crate::history::merge;
use crate::history::standing::Submission;
use crate::scoring::Verdict;
use crate::text::shown;
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// The result of `judge contest`, as its JSON has it.
#[derive(Serialize, Deserialize)]
pub struct Contest {
    #[serde(flatten)]
    pub class: Class,
    /// The name of the folder or the archive.
    pub title: String,
    pub date: String,
    /// Whether nothing was run. A file that is `graded` then only would be.
    pub dry_run: bool,
    /// Whether a broken problem or a machine fault has kept a file from its score.
    pub has_judge_error: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// A report for each problem that anything was graded on.
    pub results: Vec<Report>,
}

/// Ranks each student who has a file here, graded or not, unless another shard has them.
pub fn totals(problems: Vec<ClassProblem>, files: Vec<ClassFile>, results: &[Report]) -> Class {
    let elsewhere = files.iter().filter(|file| file.shard.is_some());
    let elsewhere = HashSet::<&String>::from_iter(elsewhere.flat_map(|file| &file.student));
    let students = files.iter().flat_map(|file| &file.student);
    let students = students.filter(|student| !elsewhere.contains(student));
    let mut work = Work::from_iter(students.map(|student| (student.clone(), Default::default())));
    let mut submissions = Vec::new();
    for report in results {
        // A solution whose compiler is missing has no score, and not a score of 0.
        let scored = report
            .solutions
            .iter()
            .filter(|it| !(it.verdict == Verdict::Je && it.is_unbuilt()));
        submissions.extend(scored.map(|it| (&report.problem, Submission::of(it, &report.date))));
    }
    for (problem, submission) in &submissions {
        let own = work.entry(submission.student.clone()).or_default();
        own.entry(problem).or_default().push(submission);
    }
    let class = Class::new(problems, work, &|_| false);
    Class { files, ..class }
}

/// Merges the shards of one contest. Also returns the shards that are missing, as `K/N`.
pub fn merge(mut parts: Vec<(PathBuf, Contest)>) -> Result<(Contest, Vec<String>)> {
    let (mut shards, mut reports) = (Vec::new(), Vec::new());
    for (path, part) in &parts {
        if part.shard.is_none() && parts.len() > 1 {
            let path = shown(path);
            bail!("{path} is a whole contest, and no shard; give it by itself");
        }
        shards.extend(part.shard.iter().map(|shard| (path, shard)));
        reports.extend(part.results.iter().map(|report| (path, report)));
    }
    let missing = merge::missing_shards(shards)?;
    merge::check_comparable(reports)?;
    // If a shard is given twice, the later run counts.
    let index = |part: &Contest| part.shard.as_ref().map(|shard| shard.index);
    parts.sort_by(|(_, a), (_, b)| index(a).cmp(&index(b)).then(b.date.cmp(&a.date)));
    parts.dedup_by_key(|(_, part)| index(part));
    let mut parts = parts.into_iter().map(|(_, part)| part);
    let mut whole = parts.next().context("there are no results to merge")?;
    let (class, results, mut graded) = (whole.class, &mut whole.results, HashMap::new());
    for part in parts {
        let own = part.class.files.into_iter().filter(|it| it.shard.is_none());
        graded.extend(own.map(|file| (file.path.clone(), file)));
        for mut report in part.results {
            match results.iter_mut().find(|it| it.problem == report.problem) {
                Some(known) => known.solutions.append(&mut report.solutions),
                None => results.push(report),
            }
        }
        whole.has_judge_error |= part.has_judge_error;
    }
    results.sort_by(|a, b| a.problem.cmp(&b.problem));
    for Report { solutions, .. } in results.iter_mut() {
        solutions.sort_by(|a, b| Path::new(&a.path).cmp(Path::new(&b.path)));
    }
    let mut files = class.files;
    for file in files.iter_mut().filter(|file| file.shard.is_some()) {
        match graded.remove(&file.path) {
            Some(graded) => *file = graded,
            None => file.needs_attention = true,
        }
    }
    whole.class = totals(class.problems, files, results);
    (whole.class.copies, whole.class.notes, whole.shard) = (class.copies, class.notes, None);
    Ok((whole, missing))
}
