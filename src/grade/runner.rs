//! Judging one solution on one test.

use super::check::OutputChecker;
use super::exchange::{self, InteractiveTest, Transcript};
use super::feedback::Feedback;
use super::judged::{Case, CheckResult, Judged, failure_of};
use super::outputs::Outputs;
use super::results::TestResult;
use crate::compile::{Program, Target};
use crate::problem::{Interaction, Problem, Programs, SolutionRun, Task};
use crate::sandbox::{Limits, MemoryFile, Sandbox, Stopper, ulimit};
use crate::scoring::Verdict;
use crate::store::Digest;
use anyhow::Result;
use std::fs::File;
use std::io::Read;
use std::time::Duration;

const DEFAULT_OUTPUT_LIMIT: u64 = 64 << 20;
/// A debug build gets this many times the limits, since sanitizers slow it down and use memory.
const DEBUG_FACTOR: u32 = 4;

/// A solution that is ready to be judged: a program, or the files of an output-only task.
pub enum BuiltSolution {
    Program(Box<Program>),
    Outputs(Outputs),
}

impl From<Program> for BuiltSolution {
    fn from(program: Program) -> BuiltSolution {
        BuiltSolution::Program(Box::new(program))
    }
}

/// Which time limit a solution gets.
#[derive(Clone, Copy, Default, PartialEq, serde::Serialize)]
pub enum Timing {
    /// The problem's, times the factor that `judge calibrate` stored for this machine.
    #[default]
    Calibrated,
    /// The problem's, times this factor.
    Factor(f64),
    /// This one, in every language.
    Fixed(Duration),
}

/// Runs a solution on one test and judges it. Every verdict of a test comes from here.
///
/// A machine fault is an error, and never a verdict.
pub struct TestRunner<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    sandbox: &'a Sandbox,
    pub checker: OutputChecker<'a>,
    /// A hash of all that decides a result, apart from the solution, its time limit and the test.
    pub identity: Digest,
    pub timing: Timing,
}

impl<'a> TestRunner<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        programs: &'a Programs<'a>,
        sandbox: &'a Sandbox,
    ) -> TestRunner<'a> {
        let checker = OutputChecker::new(problem, programs, sandbox);
        // A helper that cannot be hashed gets a random identity, so that no result is reused.
        let identity = |path| programs.own_identity(&Target::helper(path));
        let helpers = problem
            .judging_helpers()
            .map(|helper| identity(&helper.path));
        let helpers = Vec::from_iter(helpers.map(|hash| hash.map_err(|_| fastrand::u128(..))));
        let rules = (
            &problem.task,
            &problem.checker,
            problem.memory_limit,
            problem.output_limit,
            checker.scale,
            problem.two_steps,
            problem.passes,
        );
        let identity = Digest::of(&(rules, helpers, sandbox.protection(), ulimit::hard_limits()));
        TestRunner {
            problem,
            programs,
            sandbox,
            checker,
            identity,
            timing: Timing::Calibrated,
        }
    }

    pub fn with_timing(self, timing: Timing) -> TestRunner<'a> {
        TestRunner { timing, ..self }
    }

    pub(super) fn problem(&self) -> &'a Problem {
        self.problem
    }

    pub(super) fn programs(&self) -> &'a Programs<'a> {
        self.programs
    }

    /// What the problem's time limits are multiplied by, unless the limit is fixed.
    pub(super) fn time_factor(&self) -> f64 {
        match self.timing {
            Timing::Factor(factor) => factor,
            _ => self.problem.time_factor,
        }
    }

    pub fn time_limit(&self, program: &Program) -> Duration {
        let seconds = self
            .problem
            .time_limit_for(program.language())
            .as_secs_f64()
            * self.time_factor();
        let limit = match self.timing {
            Timing::Fixed(limit) => limit,
            _ => Duration::from_micros((seconds * 1e6).round() as u64),
        };
        limit * if program.plan.debug { DEBUG_FACTOR } else { 1 }
    }

    pub fn limits(&self, program: &Program, answer_bytes: u64) -> Limits {
        let problem = self.problem;
        let memory = if program.plan.debug {
            (problem.memory_limit * u64::from(DEBUG_FACTOR)).min(problem.memory_limit + (1 << 30))
                + (256 << 20)
        } else {
            problem.memory_limit
        };
        Limits::new(
            self.time_limit(program),
            memory,
            problem
                .output_limit
                .unwrap_or(DEFAULT_OUTPUT_LIMIT.max(2 * answer_bytes)),
        )
    }

    /// Runs and judges one test. If `stopper` stops the run, the verdict is `SKIP`.
    pub fn judge(
        &self,
        built: &BuiltSolution,
        case: Case,
        stopper: Option<&Stopper>,
    ) -> Result<Judged> {
        let program = match built {
            BuiltSolution::Program(program) => program,
            BuiltSolution::Outputs(outputs) => {
                return self.conclude(
                    outputs.for_input(case.input)?,
                    case,
                    "there is no output for this test",
                );
            }
        };
        self.judge_program(program, case, stopper)
    }

    pub fn judge_program(
        &self,
        program: &Program,
        case: Case,
        stopper: Option<&Stopper>,
    ) -> Result<Judged> {
        self.judge_under(
            program,
            case,
            self.limits(program, case.answer.size),
            stopper,
        )
    }

    pub(super) fn judge_under(
        &self,
        program: &Program,
        case: Case,
        limits: Limits,
        stopper: Option<&Stopper>,
    ) -> Result<Judged> {
        self.in_passes(case, |case| {
            if let Task::Interactive(interaction) = &self.problem.task {
                return self.exchange(interaction, program, case, limits, stopper, None);
            }
            let ran = self
                .programs
                .run_solution(program, case.input, limits, stopper)?;
            self.judge_run(program, ran, &limits, Some(case))
        })
    }

    /// Calls `pass` on the test, and again on each further input that a multi-pass helper asks for.
    fn in_passes(&self, case: Case, pass: impl Fn(Case) -> Result<Judged>) -> Result<Judged> {
        let most = self.problem.passes;
        if most == 1 {
            return pass(case);
        }
        let feedback = Feedback::new(self.sandbox)?;
        let (mut next, mut used) = (None::<MemoryFile>, TestResult::default());
        for number in 1..=most {
            let input = next.as_ref().map_or(case.input, |file| &file.hashed);
            let mut judged = pass(Case {
                input,
                feedback: Some(&feedback),
                ..case
            })?;
            let result = &mut judged.result;
            result.cpu_ms = result.cpu_ms.max(used.cpu_ms);
            result.wall_ms = result.wall_ms.max(used.wall_ms);
            result.memory_kib = result.memory_kib.max(used.memory_kib);
            let Some(mut file) = feedback
                .next_input()?
                .filter(|_| result.verdict.is_accepted())
            else {
                if result.verdict.is_failure() {
                    result.message += &format!("\n(in pass {number})");
                }
                // No difference is shown, since the answer is not that of any one pass.
                result.difference = None;
                return Ok(judged);
            };
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            (next, used) = (Some(MemoryFile::new(&bytes)?), judged.result);
        }
        Ok(CheckResult::failed(
            Verdict::Je,
            format!("the problem asks for more than its {most} `passes`"),
        )
        .into())
    }

    /// Judges a run that has ended. With no `case`, a run that exited normally gets `SKIP`.
    pub fn judge_run(
        &self,
        program: &Program,
        ran: SolutionRun,
        limits: &Limits,
        case: Option<Case>,
    ) -> Result<Judged> {
        let SolutionRun {
            outcome,
            output,
            misdirected,
        } = ran;
        let mut judged = match (failure_of(program, &outcome, limits), case) {
            (None, Some(case)) => {
                self.conclude(output, case, "the solution did not write the output file")?
            }
            (fault, _) => Judged {
                output,
                ..Judged::from(fault.unwrap_or(CheckResult::failed(Verdict::Skip, "")))
            },
        };
        misdirected.iter().for_each(|remark| judged.remark(remark));
        judged.of_run(program, &outcome, limits)
    }

    fn conclude(&self, output: Option<File>, case: Case, if_missing: &str) -> Result<Judged> {
        let Some(output) = output else {
            return Ok(CheckResult::failed(Verdict::Wa, if_missing).into());
        };
        let (check_result, difference) = self.checker.check(case, &output)?;
        let mut judged = Judged::from(check_result);
        judged.result.difference = difference.map(Box::new);
        Ok(Judged {
            output: Some(output),
            ..judged
        })
    }

    /// Judges an output that is read from its start.
    pub fn check(&self, case: Case, output: &File) -> Result<CheckResult> {
        Ok(self.checker.check(case, output)?.0)
    }

    /// Runs an interactive test again, and returns what the two sides wrote to each other.
    pub fn transcript(&self, program: &Program, case: Case) -> Result<Option<String>> {
        let Task::Interactive(interaction) = &self.problem.task else {
            return Ok(None);
        };
        let transcript = Transcript::default();
        self.in_passes(case, |case| {
            let limits = self.limits(program, case.answer.size);
            self.exchange(interaction, program, case, limits, None, Some(&transcript))
        })?;
        Ok(Some(transcript.into_text()))
    }

    fn exchange(
        &self,
        interaction: &'a Interaction,
        solution: &Program,
        case: Case,
        mut limits: Limits,
        stopper: Option<&Stopper>,
        transcript: Option<&Transcript>,
    ) -> Result<Judged> {
        let TestRunner {
            sandbox, checker, ..
        } = self;

        let interactor_limits = self
            .problem
            .helper_limits(exchange::INTERACTOR_SECONDS, limits.output);
        let mut interactor =
            match checker.built_helper(&interaction.interactor, interactor_limits)? {
                Ok(interactor) => interactor,
                Err(check_result) => return Ok(check_result.into()),
            };
        exchange::allow_for_waiting(&mut limits, &mut interactor.limits, interaction);
        let claim = sandbox.cores.claim();
        (limits.core, interactor.limits.core) = (claim.core, claim.core);
        let test = InteractiveTest {
            sandbox,
            checker,
            solution,
            limits,
            interactor,
            case,
            stopper,
            transcript,
        };
        exchange::judge(&test, interaction)
    }
}
