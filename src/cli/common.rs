//! The options that several commands share.

use super::console::{self, Progress};
use crate::grade::Shard;
use crate::host::{Host, Settings};
use crate::problem::Problem;
use crate::problem::choice::{self, Choice};
use crate::sandbox::Stopper;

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

pub fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    let is_valid =
        |&(index, count): &(usize, usize)| (1..=count).contains(&index) && count <= Shard::MAX;
    numbers
        .filter(is_valid)
        .ok_or("write K/N with K from 1 to N, such as 2/8".into())
}

impl ProblemChoice {
    /// `paths` are the files that the command was given, which may point to the problem.
    pub fn find(&self, paths: &[PathBuf]) -> Result<Choice> {
        choice::find(self.problem.as_deref(), paths, &|| false)?.context(
            "there is no problem.toml here or above; name a problem with --problem, or start with \
             `judge init`",
        )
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
        let choice = self.choice.find(paths)?;
        let problem = Problem::load(&choice.file)?;
        choice
            .note(&problem, paths)
            .inspect(|note| console::note(note));
        let host = Host::open(settings, problem.memory_limit)?;
        Ok((problem, host))
    }
}
