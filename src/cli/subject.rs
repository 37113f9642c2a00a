//! What a solution is tried on: a problem, or else the samples around it, under the limits and the
//! checker that the command gives.

use super::common::ProblemChoice;
use crate::compile::Languages;
use crate::grade::ADJUSTING;
use crate::grade::OpenProblem;
use crate::host::Host;
use crate::problem::choice;
use crate::problem::file::Quantity;
use crate::problem::loose::inputs_in_words;
use crate::problem::samples::{self, Samples};
use crate::problem::workspace::current_folder;
use crate::problem::{Adjustments, Checker, Problem};
use crate::protocol::{self, Protocol};
use crate::testset::Selection;
use crate::text::{byte_size, listed, shell_word, shown};
use anyhow::{Result, anyhow};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Other rules than the problem's")]
pub struct Overrides {
    /// Seconds of CPU time [default with no problem: 2]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| Quantity::WithUnit(text.into()).time())]
    time_limit: Option<Duration>,
    /// MiB of memory [default with no problem: 1024]
    #[arg(long, value_name = "MIB", value_parser = |text: &str| Quantity::WithUnit(text.into()).bytes())]
    memory_limit: Option<u64>,
    /// Take numbers as equal within this absolute or relative error
    #[arg(long, value_name = "ERROR", value_parser = tolerance, conflicts_with = "checker")]
    tolerance: Option<f64>,
    /// A checker's source, or one of lines, tokens, exact, floats and kattis
    #[arg(long, value_name = "PROGRAM|NAME")]
    checker: Option<PathBuf>,
    /// How that checker is called, such as testlib [default: found by trying it]
    #[arg(long, value_name = "NAME", value_parser = protocol, requires = "checker")]
    protocol: Option<Protocol>,
    /// Use the samples beside the solution, even where there is a problem
    #[arg(long, conflicts_with = "problem")]
    no_problem: bool,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("write a number such as 1e-6 or 0.001")
}

fn protocol(name: &str) -> Result<Protocol, String> {
    let known = protocol::ALL.iter().find(|protocol| protocol.name == name);
    known.copied().ok_or_else(|| {
        format!(
            "write one of {}",
            listed(protocol::ALL.iter().map(|protocol| protocol.name))
        )
    })
}

pub struct ResolvedProblem {
    pub problem: Problem,
    /// How the problem was chosen, where that is worth saying.
    choice_note: Option<String>,
    /// With no problem: the sources that other tests in the folder are named after.
    pub other_owners: Vec<String>,
}

fn samples_near(solutions: &[&Path], folder: Option<&Path>) -> Result<Samples> {
    let languages = Languages::load()?;
    let is_source = &|path: &Path| languages.of(path).is_some();
    Ok(match folder {
        Some(folder) => samples::find(folder, &[], is_source),
        None => samples::near(&current_folder()?, solutions, is_source),
    })
}

impl Overrides {
    /// The problem that `paths` point to. With none, `paths` are taken to solve the same problem,
    /// whose tests may be in a `folder` of their own.
    pub fn subject(
        &self,
        choice: &ProblemChoice,
        paths: &[PathBuf],
        folder: Option<&Path>,
    ) -> Result<ResolvedProblem> {
        let solutions = Vec::from_iter(paths.iter().map(PathBuf::as_path));
        let own_samples = || {
            let tests = samples_near(&solutions, None).unwrap_or_default().tests;
            Vec::from_iter(tests.into_iter().filter(|test| test.answer.is_some()))
        };
        let found = match self.no_problem {
            true => None,
            false => choice::find(choice.problem.as_deref(), paths, &|| {
                !own_samples().is_empty()
            })?,
        };
        let Some(found) = found else {
            return self.loose(&solutions, folder);
        };
        let problem = Problem::load(&found.file)?;
        let mut choice_note = found.note(&problem, paths);
        if let (Some(note), false) = (&mut choice_note, paths.is_empty())
            && let samples @ [_, ..] = &own_samples()[..]
        {
            *note += &format!(
                " For the samples here ({}), add --no-problem.",
                inputs_in_words(samples)
            );
        }
        self.applied_to(ResolvedProblem {
            problem,
            choice_note,
            other_owners: Vec::new(),
        })
    }

    pub fn loose(&self, solutions: &[&Path], folder: Option<&Path>) -> Result<ResolvedProblem> {
        let Samples {
            tests,
            other_owners,
        } = samples_near(solutions, folder)?;
        let here = current_folder()?;
        let beside = solutions
            .first()
            .and_then(|solution| here.join(solution).parent()?.canonicalize().ok());
        let problem = Problem::loose(&beside.unwrap_or(here), tests)?;
        self.applied_to(ResolvedProblem {
            problem,
            choice_note: None,
            other_owners,
        })
    }

    fn applied_to(&self, mut subject: ResolvedProblem) -> Result<ResolvedProblem> {
        subject.problem.adjust(&Adjustments {
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            tolerance: self.tolerance,
            checker: self.checker.as_deref(),
            protocol: self.protocol,
        })?;
        Ok(subject)
    }

    /// Finds out how the program that `--checker` names is called, by trying it on the smallest test.
    pub fn try_checker(&self, problem: &mut Problem, host: &Host) -> Result<()> {
        let is_a_program = matches!(problem.checker, Checker::Program(_));
        let Some(path) = self
            .checker
            .as_ref()
            .filter(|_| is_a_program && self.protocol.is_none())
        else {
            return Ok(());
        };
        let found = OpenProblem::new(problem, host)?.detect_protocol(&Selection::default())?;
        let found = found.map_err(|cause| {
            anyhow!(
                "cannot tell how {} is called: {cause}; say so with --protocol",
                shown(path)
            )
        })?;
        if let Checker::Program(helper) = &mut problem.checker {
            helper.protocol = found;
        }
        Ok(())
    }

    pub fn checker(&self) -> Option<&Path> {
        self.checker.as_deref()
    }

    fn values(&self) -> impl Iterator<Item = (&'static str, String)> {
        let values = [
            self.time_limit.map(|limit| limit.as_secs_f64().to_string()),
            self.memory_limit
                .map(|bytes| (bytes as f64 / f64::from(1 << 20)).to_string()),
            self.tolerance.map(|tolerance| format!("{tolerance:e}")),
            self.checker
                .as_ref()
                .map(|path| shell_word(&path.to_string_lossy())),
        ];
        ADJUSTING
            .into_iter()
            .zip(values)
            .filter_map(|(option, value)| Some((option, value?)))
    }

    /// The options by which it differs from the problem.
    pub fn given(&self) -> Vec<String> {
        self.values().map(|(option, _)| option.to_owned()).collect()
    }

    /// What a suggested command needs to keep these rules.
    pub fn as_options(&self) -> String {
        let values = self.values().chain(
            self.protocol
                .map(|protocol| ("--protocol", protocol.name.into())),
        );
        let options = values.map(|(option, value)| format!(" {option} {value}"));
        options
            .chain(self.no_problem.then(|| " --no-problem".into()))
            .collect()
    }

    /// What was taken for granted, or changed.
    pub fn notes(&self, subject: &ResolvedProblem) -> Vec<String> {
        let problem = &subject.problem;
        let changes = [
            self.time_limit
                .map(|limit| format!("The time limit is {} s.", limit.as_secs_f64())),
            self.memory_limit
                .map(|bytes| format!("The memory limit is {}.", byte_size(bytes))),
            (self.tolerance.is_some() || self.checker.is_some())
                .then(|| problem.checker.in_words()),
        ];
        let changes = Vec::from_iter(changes.into_iter().flatten());
        let changed = (!changes.is_empty()).then(|| {
            format!(
                "{} That is not the problem's own rule, so this counts towards no total.",
                changes.join(" ")
            )
        });
        let others = match &subject.other_owners[..] {
            [] => String::new(),
            owners => format!(" The tests named after {} are left out.", listed(owners)),
        };
        let rules = problem.loose_note().map(|note| note + &others).or(changed);
        subject.choice_note.iter().cloned().chain(rules).collect()
    }
}
