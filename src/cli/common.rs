//! The options that several commands share.

use super::console::Progress;
use crate::host::{Host, Settings};
use crate::problem::{Problem, workspace};
use crate::sandbox::Stopper;
use crate::text::shell_word;
use anyhow::{Context, Result};
use std::path::PathBuf;

#[derive(clap::Args, Clone)]
pub struct ProblemChoice {
    /// The problem, by its name in the workspace or by its folder
    #[arg(long, short, value_name = "NAME|PATH")]
    pub problem: Option<PathBuf>,
}

#[derive(clap::Args, Clone)]
pub struct Common {
    #[command(flatten)]
    pub choice: ProblemChoice,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// How many programs run at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Refuse to run anything if part of the sandbox is not available
    #[arg(long)]
    pub require_sandbox: bool,
}

impl ProblemChoice {
    /// `paths` are the files that the command was given, which may point to the problem.
    pub fn file(&self, paths: &[PathBuf]) -> Result<PathBuf> {
        workspace::find_problem(self.problem.as_deref(), paths)?.context(
            "there is no problem.toml here or above; name a problem with --problem, or start with \
             `judge init`",
        )
    }

    /// The problem, or where there is none, one made of the samples beside `solution`, or else in
    /// the current folder.
    pub fn or_loose(&self, solution: Option<&PathBuf>) -> Result<Problem> {
        let paths = Vec::from_iter(solution.cloned());
        if let Some(file) = workspace::find_problem(self.problem.as_deref(), &paths)? {
            return Problem::load(&file);
        }
        let here = workspace::current_folder()?;
        let beside =
            solution.and_then(|solution| here.join(solution).parent()?.canonicalize().ok());
        Problem::loose(&beside.unwrap_or(here), solution.map(PathBuf::as_path))
    }

    /// What a suggested command needs to reach the same problem.
    pub fn as_option(&self) -> String {
        self.problem
            .as_ref()
            .map(|problem| format!(" --problem {}", shell_word(&problem.to_string_lossy())))
            .unwrap_or_default()
    }
}

impl Common {
    pub fn settings(&self, progress: &Progress) -> Settings {
        Settings {
            jobs: self.jobs.map(usize::from),
            require_sandbox: self.require_sandbox,

            interrupt: Stopper::default(),
            listener: progress.listener(),
        }
    }

    /// The problem that `paths` point to, and this machine made ready for it.
    pub fn open(&self, paths: &[PathBuf], settings: Settings) -> Result<(Problem, Host)> {
        let problem = Problem::load(&self.choice.file(paths)?)?;
        let host = Host::open(settings, problem.memory_limit)?;
        Ok((problem, host))
    }
}
