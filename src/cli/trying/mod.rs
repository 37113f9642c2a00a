//! `judge try`

mod echo;

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use super::overrides::OverrideArgs;
use crate::commands::trying::{self, Input, Request};
use crate::report;
use crate::scoring::Verdict;
use anyhow::Result;
use echo::Echo;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge try a.cpp                   type its input; Ctrl-D ends that
  judge try a.cpp big.in > out.txt  on a file
  python3 gen.py | judge try a.cpp  on what is piped")]
pub struct Args {
    /// The source file to run
    pub solution: PathBuf,
    /// Its input: a file, or one of the problem's tests [default: standard input]
    #[arg(value_name = "FILE|-")]
    input: Option<String>,
    /// Build with sanitizers and debug checks, and show the source line of a crash
    #[arg(long)]
    debug: bool,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    rules: OverrideArgs,
}

pub fn main(args: &Args) -> Result<Status> {
    let echo = Echo::new(args.common.json);
    let request = Request {
        problem: args.rules.request(&args.common.choice),
        solution: &args.solution,
        debug: args.debug,
        show: &|stream, bytes| echo.show(stream, bytes),
    };
    let input = match args.input.as_deref() {
        None | Some("-") => Input::Stream {
            source: Box::new(std::io::stdin()),
            is_by_hand: std::io::stdin().is_terminal(),
        },
        Some(name) => Input::Named(name),
    };
    // No bar is drawn, since the program's own output comes in its place.
    let tried = trying::run(&request, input, args.common.settings(&Progress::quiet()));
    let (printed, tried) = (echo.finish(), tried?);
    match args.common.json {
        true => console::print_json(&report::trying::json(&tried, printed))?,
        false => console::print_aside(&report::trying::summary(&args.solution, &tried)),
    }
    Ok(match tried.result.verdict {
        Verdict::Je => Status::Failed,
        verdict => (!verdict.is_failure()).into(),
    })
}
