//! `judge try`

mod echo;
mod typed;

use super::Status;
use super::common::Common;
use super::console::{self, Progress};
use super::subject::Overrides;
use crate::compile::{CompileError, Program, Target};
use crate::grade::OpenProblem;
use crate::grade::{BuiltSolution, TestResult, TestRunner, diagnosis};
use crate::host::Host;
use crate::problem::{Problem, Programs, SolutionRun, Task};
use crate::report::style::{self, DIM, MIXED, PLAIN, Page};
use crate::report::{failure, terminal};
use crate::sandbox::{Limits, Relay, Stream};
use crate::scoring::Verdict;
use crate::store::HashedFile;
use crate::testset::{Purpose, Selection, Test, answer_to, making};
use crate::text::{byte_size, cannot_read, printable, shown};
use anyhow::{Context, Result, bail};
use echo::Echo;
use serde_json::json;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;
use typed::Typed;

/// A pipe that is silent this long is taken for one half of a dialogue.
const PIPE_TIMEOUT: Duration = Duration::from_millis(100);
const ENDLESS: Duration = Duration::from_secs(7 * 24 * 3600);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  judge try a.cpp                   type its input; Ctrl-D ends that
  judge try a.cpp big.in > out.txt  on a file
  python3 gen.py | judge try a.cpp  on what is piped")]
pub struct Args {
    /// The source file to run
    solution: PathBuf,
    /// Its input: a file, or one of the problem's tests [default: standard input]
    #[arg(value_name = "FILE|-")]
    input: Option<String>,
    /// Build with sanitizers and debug checks, and show the source line of a crash
    #[arg(long)]
    debug: bool,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    rules: Overrides,
}

struct Trial<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    host: &'a Host,
    runner: TestRunner<'a>,
    echo: &'a Echo,
    /// Where typed input is put, to be taken as a test.
    typed_file: PathBuf,
    /// Why there is no verdict, or what it rests on.
    notes: Vec<String>,
}

pub fn main(args: &Args) -> Result<Status> {
    let file = args.input.as_deref().filter(|name| *name != "-");
    let mut subject = args.rules.subject(
        &args.common.choice,
        std::slice::from_ref(&args.solution),
        None,
    )?;
    if matches!(subject.problem.task, Task::OutputOnly) {
        bail!(
            "{} is an output-only task, so there is no program to run; use `judge run`",
            subject.problem.name
        );
    }
    args.solution
        .metadata()
        .with_context(|| cannot_read(&args.solution))?;
    // No bar is drawn, since the program's own output comes in its place.
    let host = &Host::open(
        args.common.settings(&Progress::quiet()),
        subject.problem.memory_limit,
    )?;
    args.rules.try_checker(&mut subject.problem, host)?;
    let (problem, echo) = (&subject.problem, Echo::new(args.common.json));
    let programs = &Programs::new(problem, host, None)?;
    let folder = host.sandbox.temporary_folder()?;
    let mut trial = Trial {
        problem,
        programs,
        host,
        runner: TestRunner::new(problem, programs, &host.sandbox),
        echo: &echo,
        typed_file: folder.path().join("typed.in"),
        notes: if problem.loose_tests.is_some() {
            Vec::new()
        } else {
            args.rules.notes(&subject)
        },
    };
    if args.solution.is_file() {
        programs.languages().require(&args.solution)?;
    }
    let target = Target {
        debug: args.debug,
        ..Target::solution(&args.solution)
    };
    let (result, debug) = match programs.build(&target) {
        Err(error) if error.is::<CompileError>() => (
            TestResult {
                verdict: Verdict::Ce,
                message: printable(error.to_string()),
                ..TestResult::default()
            },
            None,
        ),
        built => {
            let contestant = BuiltSolution::from(built?);
            let BuiltSolution::Program(program) = &contestant else {
                unreachable!("it was made of a program")
            };
            let result = match file {
                Some(name) if is_a_pipe(Path::new(name)) => {
                    let typed = Typed::start(
                        File::open(name).with_context(|| cannot_read(Path::new(name)))?,
                    );
                    typed.wait_for_end(ENDLESS);
                    trial.on_file(&contestant, program, &trial.keep(&typed)?)?
                }
                Some(name) => trial.on_file(&contestant, program, name)?,
                None => trial.on_standard_input(&contestant, program)?,
            };
            let debug = (args.debug && result.verdict == Verdict::Re)
                .then(|| diagnosis(program, &result.message));
            (result, debug)
        }
    };
    let notes = trial.notes;
    let [stdout, stderr] = echo.finish();
    if args.common.json {
        console::print_json(&json!({
            "format": 1, "verdict": (result.verdict != Verdict::Skip).then_some(result.verdict),
            "message": failure::cause(&result), "cpu_ms": result.cpu_ms, "wall_ms": result.wall_ms,
            "memory_kib": result.memory_kib, "stdout": stdout, "stderr": stderr, "debug": debug, "notes": notes,
        }))?;
    } else {
        console::print_aside(&summary(&args.solution, &result, debug, &notes));
    }
    Ok(match result.verdict {
        Verdict::Je => Status::Failed,
        verdict => (!verdict.is_failure()).into(),
    })
}

/// As `<(command)` is.
fn is_a_pipe(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn summary(solution: &Path, result: &TestResult, debug: Option<String>, notes: &[String]) -> Page {
    let (mut page, style) = (Page::default(), style::of(result.verdict).bold());
    notes.iter().for_each(|note| page.text(0, MIXED, note));
    if result.verdict == Verdict::Ce {
        page.text(
            0,
            style,
            format!("CE: compile error in {}", shown(solution)),
        );
        page.verbatim(0, PLAIN, &result.message);
        return page;
    }
    let (time, memory) = (
        terminal::milliseconds(result.cpu_ms),
        terminal::mebibytes(result.memory_kib),
    );
    page.text(0, DIM, format!("Time {time}, memory {memory}"));
    if result.verdict != Verdict::Skip {
        page.text(0, style, failure::summary(result));
    }
    debug.inspect(|debug| page.text(2, PLAIN, debug));
    failure::difference(result).inspect(|section| section.draw(&mut page));
    page
}

impl Trial<'_> {
    /// A file or a name as one of the problem's tests: checked, and with its answer if it has one.
    fn test(&self, name: &str, purpose: Purpose) -> Result<Test> {
        let selection = Selection {
            names: vec![name.to_owned()],
            purpose,
            ..Selection::default()
        };
        let set = OpenProblem::shim(self.programs).tests(&selection)?;
        set.tests
            .into_iter()
            .next()
            .context("there is no such test")
    }

    /// The input as a test with an answer, if there is a way to get one.
    fn answered(&mut self, name: &str) -> Result<Option<Test>> {
        let is_file = Path::new(name).is_file();
        let has_answer = !is_file || answer_to(self.problem, &std::path::absolute(name)?).is_some();
        if !has_answer && self.problem.model.is_none() {
            return Ok(None);
        }
        let test = self.test(name, Purpose::Searching).inspect_err(|error| {
            let cause = format!("{error:#}").replace(&shown(&self.typed_file), "this");
            self.notes.push(format!("There is no verdict: {cause}"));
        });
        Ok(test.ok().filter(|test| test.is_answered))
    }

    fn on_file(
        &mut self,
        contestant: &BuiltSolution,
        program: &Program,
        name: &str,
    ) -> Result<TestResult> {
        if !self.problem.needs_answers() {
            return self.with_helper(contestant, program, name);
        }
        let (input, answer_bytes) = match Path::new(name).is_file() {
            true => {
                let path = std::path::absolute(name)?;
                let answer =
                    answer_to(self.problem, &path).and_then(|answer| answer.metadata().ok());
                (
                    making::tidied(self.problem, &self.host.store, &path, false)?,
                    answer.map_or(0, |file| file.len()),
                )
            }
            false => self
                .test(name, Purpose::Searching)
                .map(|test| (test.input, test.answer.size))?,
        };
        let limits = self.runner.limits(program, answer_bytes);
        let ran = self.relayed(program, Some(&input), limits, None)?;
        let test = self.answered(name)?;
        self.judged(program, ran, &limits, test)
    }

    /// The solution's streams are then joined to the problem's own program.
    fn with_helper(
        &mut self,
        contestant: &BuiltSolution,
        program: &Program,
        name: &str,
    ) -> Result<TestResult> {
        let test = self.test(name, Purpose::Searching)?;
        let judged = self.runner.judge(contestant, test.case(), None)?;
        let mut shown = self
            .runner
            .transcript(program, test.case())?
            .map(|text| (text + "\n").into_bytes());
        if let (None, Some(mut output)) = (&shown, judged.output) {
            output.rewind()?;
            output.read_to_end(shown.insert(Vec::new()))?;
        }
        self.echo.show(Stream::Out, &shown.unwrap_or_default());
        self.echo.show(Stream::Err, judged.result.stderr.as_bytes());
        Ok(judged.result)
    }

    fn on_standard_input(
        &mut self,
        contestant: &BuiltSolution,
        program: &Program,
    ) -> Result<TestResult> {
        let (typed, is_by_hand) = (Typed::start(std::io::stdin()), Typed::is_from_a_terminal());
        let is_dialogue = matches!(self.problem.task, Task::Interactive(_));
        if matches!(&self.problem.task, Task::Interactive(interaction) if interaction.fifo_arguments || interaction.processes > 1)
        {
            bail!(
                "{} does not talk on standard input; name a test or an input file",
                self.problem.name
            );
        } else if is_by_hand && is_dialogue {
            console::note("You are the interactor. Ctrl-D ends the input.");
        } else if is_by_hand {
            console::note("Type the input. Ctrl-D ends it.");
        }
        let needs_all_first = !is_dialogue
            && (self.problem.two_steps
                || self.problem.passes > 1
                || matches!(
                    self.problem.task,
                    Task::Batch {
                        input_file: Some(_),
                        ..
                    }
                ));
        // A whole input is given as a file, as a judge gives it: some programs map it, or seek in it.
        let is_whole = match needs_all_first {
            true => typed.wait_for_end(ENDLESS),
            false => !is_dialogue && !is_by_hand && typed.wait_for_end(PIPE_TIMEOUT),
        };
        if is_whole {
            let name = self.keep(&typed)?;
            return self.on_file(contestant, program, &name);
        }
        let limits = self.runner.limits(program, 0);
        let ran = self.relayed(program, None, limits, Some(&typed))?;
        if is_dialogue || self.problem.model.is_none() {
            return self.judged(program, ran, &limits, None);
        }
        // The model may want more of it than the solution took.
        typed.wait_for_end(if is_by_hand {
            Duration::ZERO
        } else {
            PIPE_TIMEOUT * 10
        });
        let test = self.keep(&typed).and_then(|name| self.answered(&name))?;
        self.judged(program, ran, &limits, test)
    }

    fn keep(&self, typed: &Typed) -> Result<String> {
        let bytes = typed.so_far().with_context(|| {
            format!(
                "the input is larger than {}; give it as a file",
                byte_size(typed::MAX_BYTES as u64)
            )
        })?;
        crate::store::files::replace(&self.typed_file, &bytes)?;
        Ok(self.typed_file.to_string_lossy().into_owned())
    }

    fn relayed(
        &self,
        program: &Program,
        input: Option<&HashedFile>,
        limits: Limits,
        typed: Option<&Typed>,
    ) -> Result<SolutionRun> {
        let pipe = typed.map(Typed::pipe).transpose()?;
        let awaits_input = || {
            typed
                .zip(pipe.as_ref())
                .is_some_and(|(typed, pipe)| typed.is_awaited(pipe))
        };
        let relay = Relay {
            show: &|stream, bytes| match (stream, std::str::from_utf8(bytes)) {
                (Stream::Err, Ok(text)) => self
                    .echo
                    .show(stream, program.with_own_paths(text).as_bytes()),
                _ => self.echo.show(stream, bytes),
            },
            // Not on an interactive problem, where a missing flush is the fault to be found.
            is_line_by_line: typed.is_some()
                && Typed::is_from_a_terminal()
                && self.problem.needs_answers(),
            awaits_input: typed.map(|_| &awaits_input as _),
        };
        let mut ran =
            self.programs
                .run_solution_by(program, input, limits, &|slot, spec, stdin| {
                    relay.run(slot, spec, stdin.or(pipe.as_ref()))
                })?;
        if let (
            Task::Batch {
                output_file: Some(_),
                ..
            },
            Some(file),
        ) = (&self.problem.task, &mut ran.output)
        {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            file.rewind()?;
            self.echo.show(Stream::Out, &bytes);
        }
        Ok(ran)
    }

    fn judged(
        &mut self,
        program: &Program,
        ran: SolutionRun,
        limits: &Limits,
        test: Option<Test>,
    ) -> Result<TestResult> {
        let misdirected = ran.misdirected.clone();
        let result = self
            .runner
            .judge_run(program, ran, limits, test.as_ref().map(Test::case))?
            .result;
        let unsaid = misdirected.filter(|_| result.verdict == Verdict::Skip);
        self.notes
            .extend(unsaid.map(|remark| format!("Note: {remark}.")));
        Ok(result)
    }
}
