//! `judge`: a local grader and test harness for olympiad problems. docs/architecture.md is the map.

#![deny(unsafe_code)]

mod archive;
mod audit;
mod class;
mod cli;
mod commands;
mod compile;
mod export;
mod fault;
mod formats;
mod grade;
mod gradebook;
mod history;
mod host;
mod import;
mod input;
mod mutants;
mod problem;
mod progress;
mod protocol;
mod report;
#[allow(unsafe_code)]
mod sandbox;
mod scoring;
mod store;
mod stress;
mod testset;
mod text;

use std::process::ExitCode;

fn main() -> ExitCode {
    if std::env::args_os()
        .nth(1)
        .is_some_and(|first| first == sandbox::launcher::ARGUMENT)
    {
        return if sandbox::launcher::serve().is_ok() {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        };
    }
    sandbox::ulimit::lift_soft_limits();
    sandbox::machine::keep_freed_memory();
    cli::main()
}

/// Settings under which a property test tries the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        ..Config::default()
    }
}
