//! Judging one solution on one test.

use super::check::OutputChecker;
use super::exchange::{self, Session, Transcript};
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
/// Sanitizers make a program this much slower and larger.
const DEBUG_FACTOR: u32 = 4;

pub enum BuiltSolution {
    Program(Box<Program>),
    Outputs(Outputs),
}

impl From<Program> for BuiltSolution {
    fn from(program: Program) -> BuiltSolution {
        BuiltSolution::Program(Box::new(program))
    }
}

pub struct TestRunner<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    sandbox: &'a Sandbox,
    pub checker: OutputChecker<'a>,
    /// Covers all that decides a result, apart from the solution, its time limit and the test.
    pub identity: Digest,
    /// Replaces the problem's time limits.
    pub time_limit: Option<Duration>,
    /// What the problem's time limits are multiplied by.
    pub time_factor: f64,
}

impl<'a> TestRunner<'a> {
    pub fn new(
        problem: &'a Problem,
        programs: &'a Programs<'a>,
        sandbox: &'a Sandbox,
    ) -> TestRunner<'a> {
        let checker = OutputChecker::new(problem, programs, sandbox);
        // One that cannot be built gives JE when it is needed, and a JE is never cached.
        let helpers: Vec<_> = problem
            .judging_helpers()
            .map(|helper| programs.own_identity(&Target::helper(&helper.path)).ok())
            .collect();
        let rules = (
            &problem.task,
            &problem.checker,
            problem.memory_limit,
            problem.output_limit,
            checker.scale,
            problem.two_steps,
            problem.passes,
        );
        let identity = Digest::of(&(rules, helpers, sandbox.protection(), ulimit::caps()));
        TestRunner {
            problem,
            programs,
            sandbox,
            checker,
            identity,
            time_limit: None,
            time_factor: problem.time_factor,
        }
    }

    pub fn time_limit(&self, program: &Program) -> Duration {
        let limit = self.time_limit.unwrap_or_else(|| {
            let seconds = self
                .problem
                .time_limit_for(program.language())
                .as_secs_f64()
                * self.time_factor;
            Duration::from_micros((seconds * 1e6).round() as u64)
        });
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

    pub fn judge(
        &self,
        contestant: &BuiltSolution,
        case: Case,
        stopper: Option<&Stopper>,
    ) -> Result<Judged> {
        let program = match contestant {
            BuiltSolution::Program(program) => program,
            BuiltSolution::Outputs(outputs) => {
                return self.conclude(
                    outputs.for_input(case.input)?,
                    case,
                    "there is no output for this test",
                );
            }
        };
        self.in_passes(case, |case| self.one_pass(program, case, stopper))
    }

    /// Repeats `pass` on each input that the problem's helper asks for.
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
                // The answer belongs to no one pass.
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

    fn one_pass(&self, program: &Program, case: Case, stopper: Option<&Stopper>) -> Result<Judged> {
        if let Task::Interactive(interaction) = &self.problem.task {
            return self.exchange(interaction, program, case, stopper, None);
        }
        let limits = self.limits(program, case.answer.size);
        let ran = self
            .programs
            .run_solution(program, case.input, limits, stopper)?;
        self.judge_run(program, ran, &limits, Some(case))
    }

    /// Judges a run that has ended. With no case, one that ended well is `SKIP`.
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
        Ok(judged.of_run(program, &outcome, limits))
    }

    fn conclude(&self, output: Option<File>, case: Case, if_missing: &str) -> Result<Judged> {
        let Some(output) = output else {
            return Ok(CheckResult::failed(Verdict::Wa, if_missing).into());
        };
        let (ruling, difference) = self.checker.check(case, &output)?;
        let mut judged = Judged::from(ruling);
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

    /// In an interactive task, runs a test and returns what the two sides said.
    pub fn transcript(&self, program: &Program, case: Case) -> Result<Option<String>> {
        let Task::Interactive(interaction) = &self.problem.task else {
            return Ok(None);
        };
        let transcript = Transcript::default();
        self.in_passes(case, |case| {
            self.exchange(interaction, program, case, None, Some(&transcript))
        })?;
        Ok(Some(transcript.into_text()))
    }

    fn exchange(
        &self,
        interaction: &'a Interaction,
        solution: &Program,
        case: Case,
        stopper: Option<&Stopper>,
        transcript: Option<&Transcript>,
    ) -> Result<Judged> {
        let TestRunner {
            sandbox, checker, ..
        } = self;
        let mut limits = self.limits(solution, case.answer.size);
        let interactor_limits = self
            .problem
            .helper_limits(exchange::INTERACTOR_SECONDS, limits.output);
        let mut interactor =
            match checker.built_helper(&interaction.interactor, interactor_limits)? {
                Ok(interactor) => interactor,
                Err(ruling) => return Ok(ruling.into()),
            };
        exchange::allow_for_waiting(&mut limits, &mut interactor.limits, interaction);
        let claim = sandbox.cores.claim();
        (limits.core, interactor.limits.core) = (claim.core, claim.core);
        let session = Session {
            sandbox,
            checker,
            solution,
            limits,
            interactor,
            case,
            stopper,
            transcript,
        };
        exchange::judge(&session, interaction)
    }
}
