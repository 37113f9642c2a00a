//! Answering an input that has no answer file, by running a trusted solution on it.

use super::judged::{Case, failure_of};
use super::runner::TestRunner;
use crate::compile::Program;
use crate::problem::{AnswerKind, SolutionRun};
use crate::sandbox::{Limits, MemoryFile, Stopper};
use crate::scoring::Verdict;
use crate::store::HashedFile;
use anyhow::Result;
use std::fs::File;
use std::io::Seek;

/// The answer that a trusted solution gave.
pub struct Answer {
    /// Positioned at its start.
    pub file: File,
    /// Whether the solution kept to the time limit.
    pub is_in_time: bool,
}

/// Why a trusted solution gave no answer.
pub struct Unanswered {
    /// The rest of a sentence that starts with the solution's name.
    pub cause: String,
    pub verdict: Verdict,
}

impl TestRunner<'_> {
    /// Runs the trusted `solution` under `limits`, and returns the answer to `input`.
    ///
    /// Where the problem has no answers, the answer is empty, and is given only if `solution`
    /// passes. Otherwise the input may be one that nobody can solve.
    pub fn answer(
        &self,
        solution: &Program,
        input: &HashedFile,
        checker_args: &[String],
        limits: Limits,
        stopper: Option<&Stopper>,
    ) -> Result<Result<Answer, Unanswered>> {
        let kind = self.problem().answer_kind();
        if kind == AnswerKind::Output {
            return self.printed_answer(solution, input, limits, stopper);
        }
        let empty = &MemoryFile::new(b"")?.hashed;
        let case = Case {
            is_being_answered: kind == AnswerKind::InteractorOutput,
            ..Case::new(input, empty, checker_args)
        };
        let judged = self.judge_under(solution, case, limits, stopper)?;
        let (verdict, message) = (judged.result.verdict, judged.result.message);
        let mut file = match judged.output {
            _ if verdict != Verdict::Ac => {
                let cause = format!("got {verdict}: {message}");
                return Ok(Err(Unanswered { cause, verdict }));
            }
            Some(output) if case.is_being_answered => output,
            _ => empty.open()?,
        };
        file.rewind()?;
        let is_in_time = judged.result.cpu_ms <= self.time_limit(solution).as_secs_f64() * 1000.0;
        Ok(Ok(Answer { file, is_in_time }))
    }

    fn printed_answer(
        &self,
        solution: &Program,
        input: &HashedFile,
        limits: Limits,
        stopper: Option<&Stopper>,
    ) -> Result<Result<Answer, Unanswered>> {
        let SolutionRun {
            outcome, output, ..
        } = self
            .programs()
            .run_solution(solution, input, limits, stopper)?;
        if !outcome.succeeded() {
            outcome.check_machine("the reference solution", &limits)?;
        }
        let is_in_time = outcome.cpu <= self.time_limit(solution);
        Ok(match (failure_of(solution, &outcome, &limits), output) {
            (None, Some(file)) => Ok(Answer { file, is_in_time }),
            (None, None) => Err(Unanswered {
                cause: "wrote no output file".into(),
                verdict: Verdict::Wa,
            }),
            (Some(failure), _) => Err(Unanswered {
                cause: solution.failure(&outcome, &limits),
                verdict: failure.verdict,
            }),
        })
    }
}
