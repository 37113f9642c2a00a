//! Deciding whether an input is valid, and in which subtasks it counts.

use crate::compile::Target;
use crate::input::Violation;
use crate::problem::{Problem, Programs};
use crate::sandbox::{MemoryFile, Stopper};
use crate::store::{Digest, HashedFile, Store, Table};
use crate::text::shown;
use anyhow::{Result, bail};
use std::sync::Arc;

const VALIDATOR_SECONDS: u64 = 30;

/// Ok for a valid input, or else the constraint that it breaks.
pub type Validity<T = ()> = Result<T, Violation>;

/// Checks inputs against the problem's description and validators.
pub struct Validation<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    table: Arc<Table>,
    /// A hash of all that decides whether an input is valid.
    pub identity: Digest,
}

impl<'a> Validation<'a> {
    pub fn new(
        problem: &'a Problem,
        programs: &'a Programs<'a>,
        store: &Store,
    ) -> Result<Validation<'a>> {
        let identity = |path| programs.own_identity(&Target::helper(path));
        let validators = problem
            .validators
            .iter()
            .map(|validator| identity(&validator.path))
            .collect::<Result<Vec<_>>>()?;
        let arguments: Vec<_> = problem
            .subtasks
            .iter()
            .map(|subtask| &subtask.validator_args)
            .collect();
        let name = (
            "placed",
            problem.input.as_ref().map(|input| input.digest),
            &problem.validators,
            validators,
            arguments,
        );
        Ok(Validation {
            problem,
            programs,
            table: store.table(&name),
            identity: Digest::of(&name),
        })
    }

    /// Whether the problem has a description or a validator.
    pub fn can_tell(&self) -> bool {
        self.problem.input.is_some() || !self.problem.validators.is_empty()
    }

    /// Returns those of the `candidates` subtasks whose constraints an input meets, if it is valid
    /// at all. The result is cached.
    pub fn fitting(
        &self,
        input: &HashedFile,
        candidates: &[usize],
    ) -> Result<Validity<Vec<usize>>> {
        if !self.can_tell() {
            return Ok(Ok(candidates.to_vec()));
        }
        self.table
            .get_or(Digest::of(&(input.digest, candidates)), || {
                self.work_out_fitting(input, candidates)
            })
    }

    pub fn work_out_fitting(
        &self,
        input: &HashedFile,
        candidates: &[usize],
    ) -> Result<Validity<Vec<usize>>> {
        let problem = self.problem;
        let mut fitting = candidates.to_vec();
        if problem.input.is_some()
            && let Err(violation) = self.keep_described(&input.read()?, &mut fitting)
        {
            return Ok(Err(violation));
        }
        let mut accepted = Vec::new();
        let mut first_refusal = None;
        let (plain, particular): (Vec<usize>, Vec<usize>) = fitting
            .iter()
            .partition(|&&id| problem.subtasks[id].validator_args.is_empty());
        // Some validators cannot run without being told a subtask.
        if !plain.is_empty() || particular.is_empty() {
            if let Err(violation) = self.validate(input, &[], None)? {
                return Ok(Err(violation));
            }
            accepted = plain;
        }
        for id in particular {
            match self.validate(input, &problem.subtasks[id].validator_args, None)? {
                Ok(()) => accepted.push(id),
                Err(violation) => first_refusal = Some(violation),
            }
        }
        accepted.sort_unstable();
        Ok(first_refusal
            .filter(|_| accepted.is_empty())
            .map_or(Ok(accepted), Err))
    }

    /// Returns the subtask of a new input: `subtask` if it fits there, or with none the last that
    /// it fits. A validator that `stopper` stops rejects it.
    pub fn home(
        &self,
        input: &[u8],
        subtask: Option<usize>,
        stopper: Option<&Stopper>,
    ) -> Result<Validity<usize>> {
        let problem = self.problem;
        let mut candidates: Vec<usize> =
            subtask.map_or((1..problem.subtasks.len()).rev().collect(), |id| vec![id]);
        if let Err(violation) = self.keep_described(input, &mut candidates) {
            return Ok(Err(violation));
        }
        let file = (!problem.validators.is_empty())
            .then(|| MemoryFile::new(input))
            .transpose()?;
        let (mut refusal, mut asked) = (None, Vec::new());
        for id in candidates {
            let arguments = &problem.subtasks[id].validator_args;
            match file.as_ref().filter(|_| !asked.contains(&arguments)) {
                None if file.is_none() => return Ok(Ok(id)),
                None => continue,
                Some(file) => match self.validate(&file.hashed, arguments, stopper)? {
                    Ok(()) => return Ok(Ok(id)),
                    Err(violation) => refusal = refusal.or(Some(violation)),
                },
            }
            asked.push(arguments);
        }
        let message = subtask.map_or("it is in no subtask".into(), |id| {
            format!("it is not in subtask {id}")
        });
        Ok(Err(refusal.unwrap_or(Violation {
            line: None,
            message,
        })))
    }

    /// Keeps the subtasks whose constraints an input meets, if it meets the description.
    fn keep_described(&self, input: &[u8], subtasks: &mut Vec<usize>) -> Validity {
        let Some(space) = self.problem.space(None) else {
            return Ok(());
        };
        let data = space.admit(input)?;
        subtasks.retain(|&id| {
            let constraints = &self.problem.subtasks[id].constraints;
            constraints
                .iter()
                .all(|constraint| constraint.holds(space.description, &data))
        });
        Ok(())
    }

    /// Returns why a valid input is not in `subtask`, or None if it is.
    pub fn misfit(&self, input: &HashedFile, subtask: usize) -> Result<Option<Violation>> {
        let problem = self.problem;
        if let Some(Err(violation)) = problem
            .space(Some(subtask))
            .map(|space| Ok::<_, anyhow::Error>(space.admit(&input.read()?)))
            .transpose()?
        {
            return Ok(Some(violation));
        }
        Ok(self
            .validate(input, &problem.subtasks[subtask].validator_args, None)?
            .err())
    }

    fn validate(
        &self,
        input: &HashedFile,
        arguments: &[String],
        stopper: Option<&Stopper>,
    ) -> Result<Validity> {
        use crate::sandbox::Ending::{Cancelled, Exited, Signaled};
        for validator in &self.problem.validators {
            let limits = self.problem.helper_limits(VALIDATOR_SECONDS, 16 << 20);
            let arguments = [&validator.args, arguments].concat();
            let ran = self.programs.run_helper(
                &validator.path,
                &arguments,
                &[],
                Some(input),
                limits,
                stopper,
            )?;
            match ran.outcome.ending {
                Exited(code) if code == validator.protocol.valid_input => {}
                Cancelled if stopper.is_none() => {
                    bail!("the validator {} was stopped", shown(&validator.path))
                }
                // A crash is a rejection too, since many validators are a list of assertions.
                Exited(_) | Signaled(_) | Cancelled => {
                    return Ok(Err(Violation {
                        line: None,
                        message: format!("{} {}", shown(&validator.path), ran.failure()),
                    }));
                }
                _ => bail!("the validator {} {}", shown(&validator.path), ran.failure()),
            }
        }
        Ok(Ok(()))
    }
}

/// Whether an input's content says which subtasks it is in.
pub fn tells_subtasks_apart(problem: &Problem) -> bool {
    problem.input.is_some()
        || problem
            .subtasks
            .iter()
            .any(|subtask| !subtask.validator_args.is_empty())
}

/// Whether a test also counts in subtasks under which its author did not put it.
pub fn places_by_content(problem: &Problem) -> bool {
    problem
        .input
        .as_ref()
        .is_some_and(|input| !input.keeps_subtasks)
}

/// The subtasks in which a test could count: any, if its constraints can place it, or else the
/// author's.
pub fn candidates(problem: &Problem, written_for: &[usize]) -> Vec<usize> {
    let is_open = places_by_content(problem) || written_for.is_empty();
    problem
        .subtasks
        .iter()
        .map(|subtask| subtask.id)
        .filter(|id| written_for.contains(id) || is_open && *id > 0)
        .collect()
}

/// Adds the subtasks that include those in `members`.
pub fn with_including(problem: &Problem, mut members: Vec<usize>) -> Vec<usize> {
    for subtask in problem
        .subtasks
        .iter()
        .filter(|subtask| !subtask.includes.is_empty())
    {
        if !members.contains(&subtask.id) && subtask.includes.iter().any(|id| members.contains(id))
        {
            members.push(subtask.id);
        }
    }
    members.sort_unstable();
    members
}
