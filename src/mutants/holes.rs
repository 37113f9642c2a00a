//! Trying mutants on new inputs of the subtasks that they pass.

use super::mutant::Mutant;
use crate::class::Solution;
use crate::grade::{BuiltSolution, Case, OpenProblem, TestRunner};
use crate::input::Effort;
use crate::progress::Event;
use crate::sandbox::{MemoryFile, Stopper};
use crate::scoring::Verdict;
use crate::store::Digest;
use crate::stress::{
    self, Candidate, Counterexample, Examination, Examiner, NewInput, NewInputs, Reference, Spaces,
};
use crate::testset::{Test, Validation};
use crate::text::shown;
use anyhow::{Result, bail};
use serde::Serialize;
use std::collections::HashSet;
use std::time::{Duration, Instant};

const DRAWS_PER_SUBTASK: u64 = 400;
const MAX_INPUT_BYTES: usize = 100_000;

/// A mutant that passes some subtasks, with an input of those subtasks on which it is wrong.
#[derive(Serialize)]
pub struct Hole {
    pub path: String,
    pub line: usize,
    pub kind: &'static str,
    pub diff: String,
    pub subtasks: Vec<usize>,
    pub input: String,
    pub expected: String,
    pub got: String,
    pub verdict: Verdict,
    /// Whether only an inferred description says that the input is valid in those subtasks.
    pub guessed: bool,
    #[serde(skip)]
    pub(super) mutant: Solution,
    #[serde(skip)]
    pub(super) example: Counterexample,
    /// The subtasks in which the input would count as a test.
    #[serde(skip)]
    pub(super) counts_in: Vec<usize>,
}

/// A new input, answered once and then tried on every mutant that passes one of its subtasks.
pub struct AnsweredInput<'a> {
    input: Vec<u8>,
    answer: Vec<u8>,
    checker_args: &'a [String],
    subtasks: Vec<usize>,
    /// Whether it was drawn with no stated description.
    is_doubtful: bool,
}

/// Finds the holes of each mutant among one shared list of new inputs.
pub struct HoleFinder<'a> {
    open: &'a OpenProblem<'a>,
    reference: &'a Reference<'a>,
    spaces: &'a Spaces<'a>,
    validation: Validation<'a>,
    runner: TestRunner<'a>,
    /// Never stops: each run ends by its own limits.
    stopper: Stopper,
    pub inputs: Vec<AnsweredInput<'a>>,
}

impl<'a> HoleFinder<'a> {
    /// Draws and answers the new inputs. It fails if there are none.
    pub fn new(
        open: &'a OpenProblem<'a>,
        reference: &'a Reference<'a>,
        spaces: &'a Spaces<'a>,
        tests: &'a [Test],
        seed: u64,
    ) -> Result<HoleFinder<'a>> {
        let mut finder = HoleFinder {
            open,
            reference,
            spaces,
            validation: open.validation()?,
            runner: open.runner(),
            stopper: Stopper::default(),
            inputs: Vec::new(),
        };
        let (ids, workers) = (1..open.problem().subtasks.len(), &open.host().workers);
        let source = |id| (id, NewInputs::new(open, spaces, tests, Some(id), seed));
        let sources = Vec::from_iter(ids.map(source));
        // The subtasks take turns, so that a search that is cut short has seen some of each. The
        // indices are spaced out, to reach the sizes of a longer search.
        let turn = |index| sources.iter().map(move |source| (index * 3, source));
        let draws = Vec::from_iter((0..DRAWS_PER_SUBTASK).flat_map(turn));
        let (name, steps) = ("drawing new inputs", draws.len());
        workers.tell(Event::Stage { name, steps });
        let drawn = workers.map(&draws, |&(index, (_, source))| {
            let new = source.draw(index, MAX_INPUT_BYTES, &finder.stopper);
            new.inspect(|_| workers.tell(Event::Advanced(1)))
        })?;
        // Small draws often repeat, and each costs runs of the validators and the reference.
        let (mut drawn, mut seen) = (Vec::from_iter(draws.iter().zip(drawn)), HashSet::new());
        drawn.retain(|((_, (id, _)), new)| {
            (new.iter()).all(|new| seen.insert((Digest::of_bytes(&new.input), *id)))
        });
        let (name, steps) = ("answering new inputs", drawn.len());
        workers.tell(Event::Stage { name, steps });
        let answered = workers.map(&drawn, |((index, (id, source)), new)| {
            workers.tell(Event::Advanced(1));
            match finder.answered(new.clone(), *id)? {
                // Where the tests do not show what sets a subtask apart, its generators still do.
                None if spaces.guess.is_some() => {
                    let new = source.generate(*index, Some(MAX_INPUT_BYTES), &finder.stopper)?;
                    finder.answered(new, *id)
                }
                answered => Ok(answered),
            }
        })?;
        let mut seen = HashSet::new();
        finder.inputs.extend(answered.into_iter().flatten());
        (finder.inputs).retain(|new| seen.insert((Digest::of_bytes(&new.input), new.checker_args)));
        let unanswered = reference.unanswered.lock().unwrap();
        match (finder.inputs.len(), &unanswered.first_cause) {
            (1.., _) => Ok(finder),
            (0, cause) if unanswered.count > 0 => {
                bail!("the model solution answered no new input; on the first it {cause}")
            }
            (0, _) => bail!(
                "there is no way to make new inputs, so no hole can be proven; add [input] or a \
                 generator to problem.toml"
            ),
        }
    }

    /// Has the reference answer a new input, if it is a valid input of `subtask`.
    fn answered(&self, new: Option<NewInput>, subtask: usize) -> Result<Option<AnsweredInput<'a>>> {
        let Some(new) = new else { return Ok(None) };
        let (file, checker_args) = (
            &MemoryFile::new(&new.input)?.hashed,
            self.open.checker_args(subtask),
        );
        let is_described = self.open.problem().input.is_some();
        let subtasks = self.subtasks_of(
            &new.input,
            new.line().filter(|_| !is_described),
            checker_args,
        )?;
        if !subtasks.contains(&subtask) {
            return Ok(None);
        }
        let (reference, is_doubtful) = (self.reference, !is_described && new.line().is_none());
        let answer = reference.answer(file, checker_args, &self.runner, &self.stopper)?;
        let answer = answer.map_err(|why| reference.unanswered.lock().unwrap().add(why.cause));
        Ok(answer.ok().map(|answer| AnsweredInput {
            input: new.input,
            answer: answer.text,
            checker_args,
            subtasks,
            is_doubtful,
        }))
    }

    /// Returns the subtasks that an input is in and that judge it with `checker_args`. With a
    /// generator `line`, only the subtasks of that line's test are considered.
    fn subtasks_of(
        &self,
        input: &[u8],
        line: Option<&Test>,
        checker_args: &[String],
    ) -> Result<Vec<usize>> {
        let mut subtasks = match line {
            Some(test) => (self.validation)
                .work_out_fitting(&MemoryFile::new(input)?.hashed, &test.subtasks)?
                .unwrap_or_default(),
            None => self.spaces.subtasks_of(&self.validation, input, None)?,
        };
        subtasks.retain(|&id| self.open.checker_args(id) == checker_args);
        Ok(subtasks)
    }

    /// Searches for up to `time` for a hole in each subtask that the mutant has `passed`.
    pub fn holes_of(
        &self,
        mutant: &Mutant,
        mut passed: Vec<usize>,
        time: Duration,
    ) -> Result<Vec<Hole>> {
        if passed.is_empty() {
            return Ok(Vec::new());
        }
        let problem = self.open.problem();
        let program = self
            .open
            .programs()
            .build(&mutant.solution.target())?
            .into();
        let (start, mut holes) = (Instant::now(), Vec::new());
        for new in self.inputs.iter().take_while(|_| start.elapsed() < time) {
            if let Some(&subtask) = new.subtasks.iter().find(|id| passed.contains(id))
                && let Some((example, members)) = self.try_input(&program, new, subtask)?
            {
                let subtasks = Vec::from_iter(passed.extract_if(.., |id| members.contains(id)));
                let is_guessed = |&id| stress::is_subtask_guessed(problem, id);
                let is_guess = self.spaces.are_guessed() || subtasks.iter().any(is_guessed);
                let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
                holes.push(Hole {
                    path: shown(&mutant.solution.path),
                    line: mutant.line,
                    kind: mutant.kind,
                    diff: mutant.diff.clone(),
                    input: text(&example.input),
                    expected: text(&example.expected),
                    got: text(&example.got),
                    verdict: example.result.verdict,
                    guessed: new.is_doubtful && is_guess,
                    mutant: mutant.solution.clone(),
                    example,
                    counts_in: (problem.input.as_ref()).map_or(subtasks.clone(), |_| members),
                    subtasks,
                });
            }
        }
        Ok(holes)
    }

    /// Tries a mutant on one input. A failure is confirmed and shrunk, and comes with its subtasks.
    fn try_input(
        &self,
        mutant: &BuiltSolution,
        new: &AnsweredInput,
        subtask: usize,
    ) -> Result<Option<(Counterexample, Vec<usize>)>> {
        let (runner, stopper) = (&self.runner, &self.stopper);
        let judge = |case: Case| Ok(runner.judge(mutant, case, None)?.result.verdict);
        if stress::with_case(&new.input, &new.answer, new.checker_args, judge)? == Verdict::Ac {
            return Ok(None);
        }
        let mut examiner = Examiner::new(self.open, self.reference, mutant, Some(subtask))?;
        // Many mutants are shrunk at once, and the same seed must give the same holes.
        (examiner.shows_progress, examiner.may_screen) = (false, false);
        let candidate = Candidate {
            input: &new.input,
            is_doubtful: new.is_doubtful,
            checker_args: Some(new.checker_args),
        };
        let Examination::Fails(example) = examiner.examine(candidate, runner, stopper)? else {
            return Ok(None);
        };
        // A generator's input is certainly valid, and shrinking it by a guess would lose that.
        let is_described = self.open.problem().input.is_some();
        if (is_described || new.is_doubtful) && !example.exceeds_limit() {
            let mut smaller = (*example).clone();
            stress::shrink(
                &examiner,
                &mut smaller,
                self.spaces,
                Effort::Full,
                runner,
                stopper,
            )?;
            let subtasks = self.subtasks_of(&smaller.input, None, new.checker_args)?;
            if subtasks.contains(&subtask) {
                return Ok(Some((smaller, subtasks)));
            }
        }
        Ok(Some((*example, new.subtasks.clone())))
    }
}
