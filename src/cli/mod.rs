//! The command line: one file for each command.

mod alarm;
mod bounds;
mod calibrate;
mod check;
mod clean;
mod common;
mod console;
mod contest;
mod describe;
mod editors;
mod export;
mod generate;
mod import;
mod init;
mod listen;
mod new;
mod overrides;
mod pages;
mod report;
mod run;
mod stress;
mod trying;
mod validate;
mod watch;

use crate::problem::workspace::Workspace;
use clap::{Parser, Subcommand};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Grades olympiad solutions as the contest did, and finds out why they fail
#[derive(Parser)]
#[command(version, max_term_width = 80)]
#[command(after_help = "Examples:
  judge run a.cpp                grade a solution on the samples beside it
  judge init ioi && cd ioi       make a workspace with a problem in it
  judge run solutions/full.rs    grade a solution
  judge stress mine.cpp          find a small input on which it fails

Exit status: 0 if all is well, 1 if the answer is no, 2 if the work failed.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Grade solutions, and print their scores by subtask
    Run(run::Args),
    /// Run a solution once, on a file or on what you type
    Try(trying::Args),
    /// Take problems from the Competitive Companion browser extension
    Listen(listen::Args),
    /// Grade a whole class on all of the workspace's problems
    Contest(contest::Args),
    /// Write the tests of each subtask to tests/subtaskK/
    Gen(generate::Args),
    /// Show stored results, or merge result files, without running anything
    Report(report::Args),
    /// Say which subtasks an input is in, or which constraint it breaks
    Validate(validate::Args),
    /// Find the smallest input on which a solution fails
    Stress(stress::Args),
    /// Work out the input's layout and bounds from the tests
    Describe(describe::Args),
    /// Audit a problem, and measure how strong its tests are
    Check(check::Args),
    /// Turn a contest's package into a problem
    Import(import::Args),
    /// Write a problem as a package for Kattis, DOMjudge or CMS
    Export(export::Args),
    /// Fit the time limit to this machine, from the jury's solutions
    Calibrate(calibrate::Args),
    /// Make a workspace with a problem and its solutions in it
    Init(init::Args),
    /// Make a small, working problem to edit
    New(new::Args),
    /// Print a script that completes judge's commands in a shell
    Completions(editors::Completions),
    /// Print the JSON Schema of problem.toml, for editors
    Schema(editors::Schema),
    /// Empty the cache
    Clean(clean::Args),
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Good = 0,
    /// The work was done, and the answer is no.
    No = 1,
    /// The work could not be done.
    Failed = 2,
}

impl From<bool> for Status {
    fn from(is_good: bool) -> Status {
        if is_good { Status::Good } else { Status::No }
    }
}

impl Command {
    /// Names the unknown keys in the `judge.toml` of each workspace that the command may use.
    fn warn_of_workspace(&self) {
        let path = match self {
            Command::Completions(_) | Command::Schema(_) | Command::Clean(_) => return,
            Command::Run(args) => args.solutions.first(),
            Command::Try(args) => Some(&args.solution),
            Command::Stress(args) => Some(&args.solution),
            _ => None,
        };
        let starts = [Path::new(".")]
            .into_iter()
            .chain(path.map(PathBuf::as_path));
        let workspace = starts
            .flat_map(Path::canonicalize)
            .find_map(|start| Workspace::around(&start));
        for warning in workspace.iter().flat_map(Workspace::warnings) {
            console::warn(&warning);
        }
    }
}

pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    command.warn_of_workspace();
    let result = match &command {
        Command::Run(args) => run::main(args),
        Command::Try(args) => trying::main(args),
        Command::Listen(args) => listen::main(args),
        Command::Contest(args) => contest::main(args),
        Command::Gen(args) => generate::main(args),
        Command::Report(args) => report::main(args),
        Command::Validate(args) => validate::main(args),
        Command::Stress(args) => stress::main(args),
        Command::Describe(args) => describe::main(args),
        Command::Check(args) => check::main(args),
        Command::Import(args) => import::main(args),
        Command::Export(args) => export::main(args),
        Command::Calibrate(args) => calibrate::main(args),
        Command::Init(args) => init::main(args),
        Command::New(args) => new::main(args),
        Command::Completions(args) => editors::completions(args),
        Command::Schema(_) => editors::schema(),
        Command::Clean(args) => clean::main(args),
    };
    ExitCode::from(result.inspect_err(console::error).unwrap_or(Status::Failed) as u8)
}
