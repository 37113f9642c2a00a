//! `judge try`: runs a solution once, passes its output on, and judges it if there is an answer.

mod typed;

use super::resolve::ProblemRequest;
use crate::compile::{CompileError, Program, Target};
use crate::fault::Cause;
use crate::grade::{OpenProblem, TestResult, TestRunner, diagnosis};
use crate::host::{Host, Settings};
use crate::problem::{Problem, SolutionRun, Task};
use crate::progress::Event;
use crate::sandbox::{Limits, Relay, Stream};
use crate::scoring::Verdict;
use crate::store::HashedFile;
use crate::testset::{Purpose, Selection, Test, answer_to, making};
use crate::text::{byte_size, cannot_read, printable, shown};
use anyhow::{Context, Result, bail};
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;
use typed::Typed;

/// A pipe that is silent this long is taken for one half of a dialogue.
const PIPE_TIMEOUT: Duration = Duration::from_millis(100);
const ENDLESS: Duration = Duration::from_secs(7 * 24 * 3600);

/// The options of `judge try`.
pub struct Request<'a> {
    pub problem: ProblemRequest,
    pub solution: &'a Path,
    pub debug: bool,
    /// Gets what the program prints, as it comes.
    pub show: &'a (dyn Fn(Stream, &[u8]) + Sync),
}

/// Where the program's input comes from.
pub enum Input<'a> {
    /// A file, or one of the problem's tests.
    Named(&'a str),
    /// A pipe, or a person who types if `is_by_hand`.
    Stream {
        source: Box<dyn Read + Send>,
        is_by_hand: bool,
    },
}

/// What came of the run.
#[derive(Default)]
pub struct Tried {
    /// Its verdict is `SKIP` if the program ended well, and there was no answer to compare with.
    pub result: TestResult,
    /// Where it crashed, with `--debug`.
    pub debug: Option<String>,
    /// Why there is no verdict, or what it rests on.
    pub notes: Vec<String>,
}

/// A built solution, ready for its one run.
struct SingleRun<'a> {
    open: &'a OpenProblem<'a>,
    problem: &'a Problem,
    runner: TestRunner<'a>,
    program: &'a Program,
    show: &'a (dyn Fn(Stream, &[u8]) + Sync),
    /// Where typed input is put, to be taken as a test.
    typed_file: PathBuf,
    notes: Vec<String>,
}

pub fn run(request: &Request, input: Input, settings: Settings) -> Result<Tried> {
    let solution = request.solution;
    let mut resolved = request.problem.resolve(&[solution.into()], None)?;
    if matches!(resolved.problem.task, Task::OutputOnly) {
        let name = resolved.problem.name;
        bail!("{name} is an output-only task, so there is no program to run; use `judge run`");
    }
    solution.metadata().with_context(|| cannot_read(solution))?;
    let host = &Host::open(settings, resolved.problem.memory_limit)?;
    resolved.detect_protocol(host)?;
    let (problem, folder) = (&resolved.problem, host.sandbox.temporary_folder()?);
    let open = &OpenProblem::new(problem, host)?;
    let notes = match problem.is_loose() {
        true => Vec::new(),
        false => resolved.notes(),
    };
    if solution.is_file() {
        open.languages().require(solution)?;
    }
    let target = Target {
        debug: request.debug,
        ..Target::solution(solution)
    };
    let program = &match open.programs().build(&target) {
        Err(error) if error.is::<CompileError>() => {
            let result = TestResult {
                verdict: Verdict::Ce,
                message: printable(error.to_string()),
                ..TestResult::default()
            };
            return Ok(Tried {
                result,
                notes,
                ..Tried::default()
            });
        }
        built => built?,
    };
    let mut run = SingleRun {
        open,
        problem,
        runner: open.runner(),
        program,
        show: request.show,
        typed_file: folder.path().join("typed.in"),
        notes,
    };
    let result = match input {
        Input::Named(name) if is_a_pipe(Path::new(name)) => {
            let typed =
                Typed::start(File::open(name).with_context(|| cannot_read(Path::new(name)))?);
            typed.wait_for_end(ENDLESS);
            run.on_file(&run.keep(&typed)?)
        }
        Input::Named(name) => run.on_file(name),
        Input::Stream { source, is_by_hand } => run.on_stream(&Typed::start(source), is_by_hand),
    };
    let result = result.or_else(TestResult::of_fault)?;
    let has_crashed = request.debug && result.verdict == Verdict::Re;
    Ok(Tried {
        debug: has_crashed.then(|| diagnosis(program, &result.message)),
        result,
        notes: run.notes,
    })
}

/// Whether `path` is a pipe, as `<(command)` is.
fn is_a_pipe(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

impl SingleRun<'_> {
    /// Returns a file or a test's name as a validated test, with its answer if it has one.
    fn test(&self, name: &str) -> Result<Test> {
        let selection = Selection {
            names: vec![name.to_owned()],
            purpose: Purpose::Searching,
            ..Selection::default()
        };
        let set = self.open.tests(&selection)?;
        set.tests
            .into_iter()
            .next()
            .context("there is no such test")
    }

    /// Returns the input as a test with an answer, or notes why it has none.
    fn answered(&mut self, name: &str) -> Result<Option<Test>> {
        let is_file = Path::new(name).is_file();
        let has_answer = !is_file || answer_to(self.problem, &std::path::absolute(name)?).is_some();
        if !has_answer && self.problem.model.is_none() {
            return Ok(None);
        }
        match self.test(name) {
            Ok(test) => Ok(Some(test).filter(|test| test.is_answered)),
            // A student may well lack the model's compiler, and still wants to see the output.
            Err(error)
                if Cause::of(&error)
                    .is_some_and(|cause| has_answer || cause != Cause::Toolchain) =>
            {
                Err(error)
            }
            Err(error) => {
                let cause = format!("{error:#}").replace(&shown(&self.typed_file), "this");
                self.notes.push(format!("There is no verdict: {cause}"));
                Ok(None)
            }
        }
    }

    fn on_file(&mut self, name: &str) -> Result<TestResult> {
        if !self.problem.needs_answers() {
            return self.with_helper(name);
        }
        let (input, answer_bytes) = match Path::new(name).is_file() {
            true => {
                let path = std::path::absolute(name)?;
                let answer =
                    answer_to(self.problem, &path).and_then(|answer| answer.metadata().ok());
                (
                    making::tidied(self.problem, &self.open.host().store, &path, false)?,
                    answer.map_or(0, |file| file.len()),
                )
            }
            false => self.test(name).map(|test| (test.input, test.answer.size))?,
        };
        let limits = self.runner.limits(self.program, answer_bytes);
        let ran = self.relayed(Some(&input), limits, None)?;
        let test = self.answered(name)?;
        self.judged(ran, &limits, test)
    }

    /// Runs a test whose streams are joined to an interactor or a checker, and shows the exchange.
    fn with_helper(&mut self, name: &str) -> Result<TestResult> {
        let test = self.test(name)?;
        let judged = self.runner.judge_program(self.program, test.case(), None)?;
        let mut shown = self
            .runner
            .transcript(self.program, test.case())?
            .map(|text| (text + "\n").into_bytes());
        if let (None, Some(mut output)) = (&shown, judged.output) {
            output.rewind()?;
            output.read_to_end(shown.insert(Vec::new()))?;
        }
        (self.show)(Stream::Out, &shown.unwrap_or_default());
        (self.show)(Stream::Err, judged.result.stderr.as_bytes());
        Ok(judged.result)
    }

    fn on_stream(&mut self, typed: &Typed, is_by_hand: bool) -> Result<TestResult> {
        let note = |text| self.open.host().workers.tell(Event::Note(text));
        let is_dialogue = matches!(self.problem.task, Task::Interactive(_));
        if matches!(&self.problem.task, Task::Interactive(interaction) if interaction.fifo_arguments || interaction.processes > 1)
        {
            bail!(
                "{} does not talk on standard input; name a test or an input file",
                self.problem.name
            );
        } else if is_by_hand && is_dialogue {
            note("You are the interactor. Ctrl-D ends the input.");
        } else if is_by_hand {
            note("Type the input. Ctrl-D ends it.");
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
            let name = self.keep(typed)?;
            return self.on_file(&name);
        }
        let limits = self.runner.limits(self.program, 0);
        let ran = self.relayed(None, limits, Some((typed, is_by_hand)))?;
        if is_dialogue || self.problem.model.is_none() {
            return self.judged(ran, &limits, None);
        }
        // The model may want more of it than the solution took.
        typed.wait_for_end(if is_by_hand {
            Duration::ZERO
        } else {
            PIPE_TIMEOUT * 10
        });
        let test = self.keep(typed).and_then(|name| self.answered(&name))?;
        self.judged(ran, &limits, test)
    }

    /// Writes the input so far to a file, and returns its path.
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

    /// Runs the program on a file or a stream, and shows what it prints as it comes.
    fn relayed(
        &self,

        input: Option<&HashedFile>,
        limits: Limits,
        stream: Option<(&Typed, bool)>,
    ) -> Result<SolutionRun> {
        let (typed, is_by_hand) = stream.unzip();
        let pipe = typed.map(Typed::pipe).transpose()?;
        let awaits_input = || {
            typed
                .zip(pipe.as_ref())
                .is_some_and(|(typed, pipe)| typed.is_awaited(pipe))
        };
        let relay = Relay {
            show: &|stream, bytes| match (stream, std::str::from_utf8(bytes)) {
                (Stream::Err, Ok(text)) => {
                    (self.show)(stream, self.program.with_own_paths(text).as_bytes())
                }
                _ => (self.show)(stream, bytes),
            },
            // An interactive solution keeps its buffering, so that a missing flush shows.
            is_line_by_line: is_by_hand == Some(true) && self.problem.needs_answers(),
            awaits_input: typed.map(|_| &awaits_input as _),
        };
        let mut ran = self.open.programs().run_solution_by(
            self.program,
            input,
            limits,
            &|slot, spec, stdin| relay.run(slot, spec, stdin.or(pipe.as_ref())),
        )?;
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
            (self.show)(Stream::Out, &bytes);
        }
        Ok(ran)
    }

    fn judged(
        &mut self,

        ran: SolutionRun,
        limits: &Limits,
        test: Option<Test>,
    ) -> Result<TestResult> {
        let misdirected = ran.misdirected.clone();
        let result = self
            .runner
            .judge_run(self.program, ran, limits, test.as_ref().map(Test::case))?
            .result;
        let unsaid = misdirected.filter(|_| result.verdict == Verdict::Skip);
        self.notes
            .extend(unsaid.map(|remark| format!("Note: {remark}.")));
        Ok(result)
    }
}
