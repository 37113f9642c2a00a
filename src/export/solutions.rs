//! The solutions that go into a package, and the graders that they are built with.

use super::PackageBuilder;
use super::source::{Source, with_lf, with_macros};
use crate::audit::solutions::Graded;
use crate::compile::{Program, Syntax, Target};
use crate::fault::SplitFault;
use crate::problem::Problem;
use crate::scoring::Verdict;
use crate::text::{self, listed, name_of, shown};
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::PathBuf;

const MAX_GRADER_BYTES: u64 = 64 << 20;

/// A solution that goes into the package.
pub struct SolutionEntry<'a> {
    pub graded: &'a Graded<'a>,
    pub source: Source,
    /// Whether a grader calls it.
    pub has_grader: bool,
    /// The verdict to file it under, by subtask. None where it may pass or fail.
    pub verdicts: BTreeMap<usize, Option<Verdict>>,
}

impl SolutionEntry<'_> {
    pub fn is_right(&self) -> bool {
        let mut scored = self.verdicts.iter().filter(|(id, _)| **id > 0);
        scored.all(|(_, verdict)| *verdict == Some(Verdict::Ac))
    }

    pub fn needs_more_time(&self, problem: &Problem) -> bool {
        self.slowest() > problem.time_limit.as_secs_f64() * problem.time_factor
    }

    /// Returns its longest CPU time on a test that it passes, in seconds.
    pub fn slowest(&self) -> f64 {
        let tests = self.graded.result.tests.iter();
        let passed = tests.filter(|test| test.verdict.is_accepted());
        passed.map(|test| test.cpu_ms / 1000.0).fold(0.0, f64::max)
    }
}

/// The grader files that one language's solutions are built with.
pub struct Grader {
    pub language: String,
    pub syntax: Syntax,
    pub extension: String,
    /// Whether the files are an `include` folder, and so have the names that Kattis wants.
    pub is_folder: bool,
    /// Each source's name and text. The one with the entry point comes first.
    pub sources: Vec<(String, String)>,
    pub others: Vec<(String, PathBuf)>,
}

/// Whether a solution is built without the grader of its language.
fn skips_grader(Program { plan, facts, .. }: &Program) -> bool {
    plan.grader_was_offered && (facts.has_own_main || plan.grader_units.is_empty())
}

impl<'a> PackageBuilder<'a> {
    /// Returns the model's language, if the model is built without the grader. Another system gives
    /// the grader to every solution or to none, so that grader is left out.
    fn language_of_unused_grader(&self) -> Result<Option<String>> {
        let Some(path) = self
            .problem
            .model
            .as_ref()
            .filter(|_| self.problem.has_grader())
        else {
            return Ok(None);
        };
        let model = self
            .open
            .programs()
            .own(&Target::solution(path))
            .ok_unless_fault()?;
        Ok(model
            .filter(|own| skips_grader(own))
            .map(|own| own.language().into()))
    }

    /// Returns the solutions that the target system can build, and leaves out the rest.
    pub fn entries(&mut self) -> Result<Vec<SolutionEntry<'a>>> {
        let (mut entries, unused) = (Vec::new(), self.language_of_unused_grader()?);
        for graded in self.graded {
            let (path, result) = (&graded.solution.path, &graded.result);
            if result.is_unbuilt() {
                let cause = result.message.lines().next().unwrap_or_default();
                self.leave_out(path, &format!("it cannot be built here ({cause})"));
                continue;
            }
            let program = self.open.programs().build(&graded.solution.target())?;
            let plan = &program.plan;
            let has_grader = plan.grader_was_offered && !skips_grader(&program);
            if has_grader && unused.as_ref() == Some(&plan.language.id) {
                self.leave_out(path, "it needs the grader");
                continue;
            } else if skips_grader(&program) && unused.as_ref() != Some(&plan.language.id) {
                let reason = "it has its own main, and there every solution gets the grader";
                self.leave_out(path, reason);
                continue;
            }
            entries.push(SolutionEntry {
                graded,
                source: Source::of(plan),
                has_grader,
                verdicts: self.verdicts(graded),
            });
        }
        Ok(entries)
    }

    /// Returns its verdict in each subtask. A TLE where it is listed as passing counts as AC, since
    /// this machine may be slow.
    fn verdicts(&mut self, graded: &Graded) -> BTreeMap<usize, Option<Verdict>> {
        let (mut verdicts, mut slow, mut unexpected) = (BTreeMap::new(), Vec::new(), Vec::new());
        for subtask in &graded.result.subtasks {
            let (id, got) = (subtask.id, subtask.verdict);
            let should_pass = graded.must_pass(id).or(graded.is_model.then_some(true));
            let verdict = match should_pass.filter(|_| id > 0) {
                _ if graded.may_pass(id) => (got != Verdict::Tle).then_some(got),
                Some(true) if got == Verdict::Tle => {
                    slow.push(id);
                    Some(Verdict::Ac)
                }
                Some(should) if should != (got == Verdict::Ac) => {
                    unexpected.push(id);
                    Some(got)
                }
                _ => Some(got),
            };
            verdicts.insert(id, verdict);
        }
        let path = shown(&graded.solution.path);
        if !slow.is_empty() {
            self.note(format!(
                "{path} is filed as passing subtask {}, as problem.toml says, though it is too \
                 slow for that here.",
                listed(slow)
            ));
        }
        if !unexpected.is_empty() {
            self.note(format!(
                "{path} is filed under what it gets, which in subtask {} is not what \
                 problem.toml says.",
                listed(unexpected)
            ));
        }
        verdicts
    }

    /// Returns the grader of each language that has one.
    pub fn graders(&mut self) -> Result<Vec<Grader>> {
        let (mut graders, unused) = (Vec::new(), self.language_of_unused_grader()?);
        for language in &self.open.languages().all {
            let Some(settings) = self.problem.languages.get(&language.id) else {
                continue;
            };
            if unused.as_ref() == Some(&language.id) {
                self.note(format!(
                    "The model has its own main, so the {} grader is left out.",
                    language.name
                ));
                continue;
            }
            let additions = &settings.additions;
            let named = |path: &PathBuf| (name_of(path), path.clone());
            let mut files = Vec::from_iter(additions.grader.iter().map(named));
            if let Some(folder) = &additions.include {
                for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
                    let path = entry?.into_path();
                    let name = path.strip_prefix(folder)?.to_string_lossy().into_owned();
                    files.extend(path.is_file().then_some((name, path)));
                }
            }
            let (sources, others): (Vec<_>, Vec<_>) = files
                .into_iter()
                .partition(|(_, path)| language.is_source(path));
            let flags = [&language.flags[..], &additions.flags].concat();
            let read = |(name, path): (String, PathBuf)| {
                let text = with_lf(&text::decode(&text::read_limited(&path, MAX_GRADER_BYTES)?));
                Ok(match language.syntax {
                    Syntax::C => (name, with_macros(&flags, [].iter(), text)),
                    _ => (name, text),
                })
            };
            if !sources.is_empty() || !others.is_empty() {
                graders.push(Grader {
                    language: language.id.clone(),
                    syntax: language.syntax,
                    extension: language.extensions[0].clone(),
                    is_folder: additions.grader.is_empty(),
                    sources: sources.into_iter().map(read).collect::<Result<_>>()?,
                    others,
                });
            }
        }
        Ok(graders)
    }
}
