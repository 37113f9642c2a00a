//! Finding the problem that a solution is for, or else the samples beside it, and applying the
//! command's overrides.

use crate::compile::Languages;
use crate::grade::{OpenProblem, RunOption};
use crate::host::Host;
use crate::problem::loose::inputs_in_words;
use crate::problem::samples::{self, Samples};
use crate::problem::workspace::current_folder;
use crate::problem::{Checker, Overrides, Problem, choice};
use crate::testset::Selection;
use crate::text::{byte_size, listed, shell_word, shown};
use anyhow::{Result, anyhow};
use std::path::{Path, PathBuf};

/// What the user said about the problem.
#[derive(Clone, Default)]
pub struct ProblemRequest {
    /// Its name or its folder.
    pub problem: Option<PathBuf>,
    /// Whether to use the samples beside the solution, even where there is a problem.
    pub no_problem: bool,
    pub overrides: Overrides,
}

/// A problem with the overrides applied.
pub struct ResolvedProblem {
    pub problem: Problem,
    /// Where there is no `problem.toml`: the sources that other tests in the folder are named after.
    pub other_owners: Vec<String>,
    overrides: Overrides,
    /// How the problem was chosen, where that is worth saying.
    choice_note: Option<String>,
}

fn samples_near(solutions: &[&Path], folder: Option<&Path>) -> Result<Samples> {
    let languages = Languages::load()?;
    let is_source = &|path: &Path| languages.of(path).is_some();
    Ok(match folder {
        Some(folder) => samples::find(folder, &[], is_source),
        None => samples::near(&current_folder()?, solutions, is_source),
    })
}

impl ProblemRequest {
    /// Returns the problem that `paths` point to, or else one made of their samples. Those may be
    /// in a `folder` of their own.
    pub fn resolve(&self, paths: &[PathBuf], folder: Option<&Path>) -> Result<ResolvedProblem> {
        let solutions = Vec::from_iter(paths.iter().map(PathBuf::as_path));
        let own_samples = || {
            // A folder that cannot be read has no samples to prefer to a problem.
            let tests = samples_near(&solutions, None).unwrap_or_default().tests;
            Vec::from_iter(tests.into_iter().filter(|test| test.answer.is_some()))
        };
        let found = match self.no_problem {
            true => None,
            false => choice::find(self.problem.as_deref(), paths, &|| {
                !own_samples().is_empty()
            })?,
        };
        let Some(found) = found else {
            return self.loose(&solutions, folder);
        };
        let problem = Problem::load(&found.file)?;
        let mut note = found.note(&problem, paths);
        if let (Some(note), false) = (&mut note, paths.is_empty())
            && let samples @ [_, ..] = &own_samples()[..]
        {
            let inputs = inputs_in_words(samples);
            *note += &format!(" For the samples here ({inputs}), add --no-problem.");
        }
        self.apply(problem, note, Vec::new())
    }

    /// Returns a problem made of the samples that lie near `solutions`, or in `folder`.
    pub fn loose(&self, solutions: &[&Path], folder: Option<&Path>) -> Result<ResolvedProblem> {
        let (samples, here) = (samples_near(solutions, folder)?, current_folder()?);
        let beside = solutions
            .first()
            .and_then(|solution| here.join(solution).parent()?.canonicalize().ok());
        let problem = Problem::loose(&beside.unwrap_or(here), samples.tests)?;
        self.apply(problem, None, samples.other_owners)
    }

    fn apply(
        &self,
        mut problem: Problem,
        choice_note: Option<String>,
        other_owners: Vec<String>,
    ) -> Result<ResolvedProblem> {
        problem.apply(&self.overrides)?;
        Ok(ResolvedProblem {
            problem,
            other_owners,
            overrides: self.overrides.clone(),
            choice_note,
        })
    }

    fn values(&self) -> impl Iterator<Item = (&'static str, String)> {
        let Overrides {
            time_limit,
            memory_limit,
            tolerance,
            checker,
            ..
        } = &self.overrides;
        let values = [
            time_limit.map(|limit| limit.as_secs_f64().to_string()),
            memory_limit.map(|bytes| (bytes as f64 / f64::from(1 << 20)).to_string()),
            tolerance.map(|tolerance| format!("{tolerance:e}")),
            checker
                .as_ref()
                .map(|path| shell_word(&path.to_string_lossy())),
        ];
        ["--time-limit", "--memory-limit", "--tolerance", "--checker"]
            .into_iter()
            .zip(values)
            .filter_map(|(option, value)| Some((option, value?)))
    }

    /// Returns the options that override the problem's rules.
    pub fn given(&self) -> Vec<RunOption> {
        let own = &self.overrides;
        let given = [
            own.time_limit.and(Some(RunOption::TimeLimit)),
            own.memory_limit.and(Some(RunOption::MemoryLimit)),
            own.tolerance.and(Some(RunOption::Tolerance)),
            own.checker.as_ref().and(Some(RunOption::Checker)),
        ];
        given.into_iter().flatten().collect()
    }

    /// Returns what a suggested command needs to reach the same problem.
    pub fn problem_option(&self) -> String {
        let word = self
            .problem
            .as_ref()
            .map(|path| shell_word(&path.to_string_lossy()));
        word.map_or(String::new(), |word| format!(" --problem {word}"))
    }

    /// Returns what a suggested command needs to reach the same problem under the same rules.
    pub fn as_options(&self) -> String {
        let protocol = self
            .overrides
            .protocol
            .map(|protocol| ("--protocol", protocol.name.into()));
        let values = self.values().chain(protocol);
        let rules = String::from_iter(values.map(|(option, value)| format!(" {option} {value}")));
        self.problem_option() + &rules + if self.no_problem { " --no-problem" } else { "" }
    }
}

impl ResolvedProblem {
    /// Sets the protocol of the program that `--checker` names, unless `--protocol` gave it.
    pub fn detect_protocol(&mut self, host: &Host) -> Result<()> {
        let (Some(path), None, Checker::Program(_)) = (
            &self.overrides.checker,
            self.overrides.protocol,
            &self.problem.checker,
        ) else {
            return Ok(());
        };
        let found = OpenProblem::new(&self.problem, host)?.detect_protocol(&Selection::default())?;
        let found = found.map_err(|cause| {
            let path = shown(path);
            anyhow!("cannot tell how {path} is called: {cause}; say so with --protocol")
        })?;
        if let Checker::Program(helper) = &mut self.problem.checker {
            helper.protocol = found;
        }
        Ok(())
    }

    /// Says what was assumed or overridden.
    pub fn notes(&self) -> Vec<String> {
        let (problem, overrides) = (&self.problem, &self.overrides);
        let changes = [
            overrides
                .time_limit
                .map(|limit| format!("The time limit is {} s.", limit.as_secs_f64())),
            overrides
                .memory_limit
                .map(|bytes| format!("The memory limit is {}.", byte_size(bytes))),
            (overrides.tolerance.is_some() || overrides.checker.is_some())
                .then(|| problem.checker.in_words()),
        ];
        let changes = Vec::from_iter(changes.into_iter().flatten()).join(" ");
        let changed = (!changes.is_empty()).then(|| {
            format!(
                "{changes} That is not the problem's own rule, so this counts towards no total."
            )
        });
        let others = match &self.other_owners[..] {
            [] => String::new(),
            owners => format!(" The tests named after {} are left out.", listed(owners)),
        };
        let rules = problem.loose_note().map(|note| note + &others).or(changed);
        self.choice_note.iter().cloned().chain(rules).collect()
    }
}
