//! Measuring the tests with mutants of right solutions.
//!
//! A hole is a mutant that passes a subtask, together with an input of that subtask on which it is
//! wrong.

mod mutate;

use crate::class::Solution;
use crate::compile::Syntax;
use crate::grade::{BuiltSolution, Case, OpenProblem, Options, Policy, SolutionResult};
use crate::host::Host;
use crate::input::Effort;
use crate::problem::edit::Editor;
use crate::problem::{Problem, Programs};
use crate::progress::{Event, Workers};
use crate::sandbox::MemoryFile;
use crate::scoring::Verdict;
use crate::store::Digest;
use crate::stress::{Examiner, Found, Fresh, Oracle, SearchState, Source, Spaces};
use crate::testset::{TestSet, Validation};
use crate::text::{self, counted, shown};
use anyhow::{Result, bail};
use mutate::{Mutation, mutations};
use serde::Serialize;
use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::time::{Duration, Instant};

const DRAWS_PER_SUBTASK: u64 = 400;
const MAX_PROBE_BYTES: usize = 100_000;

pub struct Plan {
    pub solutions: Vec<PathBuf>,
    /// At most this many mutants of each solution.
    pub limit: usize,
    pub seed: u64,
    /// How long to search for a mutant's wrong answer.
    pub time: Duration,
    /// Whether to add tests that close the holes.
    pub fix: bool,
}

#[derive(Clone, Default, Serialize)]
pub struct MutantCounts {
    pub path: String,
    pub not_compiling: usize,
    /// Fail some subtask, and no input was found in those that they pass.
    pub caught: usize,
    /// Pass every subtask, and no input was found on which they are wrong.
    pub unproven: usize,
    pub with_holes: usize,
}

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
    pub guessed: bool,
    #[serde(skip)]
    mutant: usize,
    #[serde(skip)]
    found: Found,
}

struct Mutant {
    /// Which of the plan's solutions it is from.
    parent: usize,
    mutation: Mutation,
    solution: Solution,
}

/// An input that is tried on every mutant that passes one of its subtasks.
struct Probe {
    input: Vec<u8>,
    answer: Vec<u8>,
    subtasks: Vec<usize>,
}

/// What the mutants showed. It is `mutants` in the JSON of `judge check`.
#[derive(Serialize)]
pub struct MutationReport {
    pub solutions: Vec<MutantCounts>,
    pub holes: Vec<Hole>,
    pub inputs: usize,
    pub inferred: bool,
    pub added: Vec<String>,
}

/// Grades mutants of the plan's solutions, and looks for holes where they pass.
pub fn run(open: &OpenProblem, set: &TestSet, plan: &Plan) -> Result<MutationReport> {
    let (problem, programs) = (open.problem(), open.programs());
    if matches!(problem.task, crate::problem::Task::OutputOnly) {
        bail!("an output-only task has no programs to make mutants of");
    }
    let Some(path) = &problem.model else {
        bail!("mutants are compared with the model solution; set `model` in problem.toml")
    };
    let model = programs
        .build(&crate::compile::Target::solution(path))?
        .into();
    let oracle = Oracle {
        problem,
        programs,
        runner: &open.runner(),
        reference: Some(&model),
        stopper: &Default::default(),
    };
    let run = MutationRun::run(problem, programs, open.host(), oracle, set, plan)?;
    let added = if plan.fix && !run.holes.is_empty() {
        run.fix()?
    } else {
        Vec::new()
    };
    Ok(MutationReport {
        solutions: run.tallies,
        holes: run.holes,
        inputs: run.probes,
        inferred: false,
        added: added.iter().map(|path| shown(path)).collect(),
    })
}

struct MutationRun<'a> {
    problem: &'a Problem,
    programs: &'a Programs<'a>,
    workers: &'a Workers,
    oracle: Oracle<'a>,
    validation: Validation<'a>,
    sources: Vec<String>,
    mutants: Vec<Mutant>,
    pub tallies: Vec<MutantCounts>,
    pub holes: Vec<Hole>,
    pub probes: usize,
}

impl<'a> MutationRun<'a> {
    pub fn run(
        problem: &'a Problem,
        programs: &'a Programs<'a>,
        host: &'a Host,
        oracle: Oracle<'a>,
        set: &TestSet,
        plan: &Plan,
    ) -> Result<MutationRun<'a>> {
        let workers = &host.workers;
        let tallies = plan
            .solutions
            .iter()
            .map(|path| MutantCounts {
                path: shown(path),
                ..MutantCounts::default()
            })
            .collect();
        let mut study = MutationRun {
            problem,
            programs,
            workers,
            oracle,
            validation: Validation::new(problem, programs, &host.store)?,
            sources: Vec::new(),
            mutants: Vec::new(),
            tallies,
            holes: Vec::new(),
            probes: 0,
        };
        for (parent, path) in plan.solutions.iter().enumerate() {
            study.mutate(parent, path, plan)?;
        }
        let solutions: Vec<Solution> = study
            .mutants
            .iter()
            .map(|mutant| mutant.solution.clone())
            .collect();
        // A mutant that is near the time limit is caught or not by luck, so a second run settles
        // nothing.
        let policy = Policy {
            never_repeat: true,
            ..Policy::default()
        };
        let results = OpenProblem::shim(programs)
            .grade_on(
                &solutions,
                set,
                Options {
                    policy,
                    is_quiet: true,
                    ..Options::default()
                },
            )?
            .solutions;
        let probes = study.draw_probes(set, plan.seed)?;
        study.probes = probes.len();

        workers.tell(Event::Stage {
            name: "searching where mutants pass",
            steps: results.len(),
        });
        let numbered: Vec<(usize, &SolutionResult)> = results.iter().enumerate().collect();
        let holes = workers.map(&numbered, |(index, result)| {
            study
                .holes_of(*index, result.passed(), &probes, plan.time)
                .inspect(|_| workers.tell(Event::Advanced(1)))
        })?;
        for ((mutant, result), holes) in study.mutants.iter().zip(&results).zip(holes) {
            let tally = &mut study.tallies[mutant.parent];
            *match result.verdict {
                Verdict::Ce => &mut tally.not_compiling,
                Verdict::Je => bail!(
                    "cannot grade a mutant of {}: {}",
                    result.path,
                    result
                        .tests
                        .iter()
                        .find(|test| test.verdict == Verdict::Je)
                        .map_or(&result.message, |test| &test.message)
                ),
                _ if !holes.is_empty() => &mut tally.with_holes,
                Verdict::Ac => &mut tally.unproven,
                _ => &mut tally.caught,
            } += 1;
            study.holes.extend(holes);
        }
        Ok(study)
    }

    fn mutate(&mut self, parent: usize, path: &PathBuf, plan: &Plan) -> Result<()> {
        let syntax = self.programs.languages().require(path)?.syntax;
        if syntax == Syntax::Other {
            bail!(
                "cannot make mutants of {}: its language has no `syntax`",
                shown(path)
            );
        }
        let source = text::decode(&std::fs::read(path)?);
        let mut all = mutations(&source, syntax);
        fastrand::Rng::with_seed(plan.seed).shuffle(&mut all);
        all.truncate(plan.limit);
        all.sort_by_key(|mutation| mutation.span.start);
        for mutation in all {
            let solution = Solution {
                text: Some(mutation.apply(&source)),
                ..Solution::at(path.clone())
            };
            self.mutants.push(Mutant {
                parent,
                mutation,
                solution,
            });
        }
        self.sources.push(source);
        Ok(())
    }

    /// The subtasks that an input is in. Where only its generator line tells, those of that line's
    /// test.
    fn subtasks_of(&self, input: &[u8], otherwise: &[usize]) -> Result<Vec<usize>> {
        let problem = self.problem;
        let all: Vec<usize> = (1..problem.subtasks.len()).collect();
        let candidates = if problem.input.is_some() {
            &all
        } else {
            otherwise
        };
        Ok(self
            .validation
            .work_out_fitting(&MemoryFile::new(input)?.hashed, candidates)?
            .unwrap_or_default())
    }

    /// New inputs of every subtask in turn, with their answers, so that a search that is cut short
    /// has seen some of each.
    fn draw_probes(&self, set: &TestSet, seed: u64) -> Result<Vec<Probe>> {
        let workers = self.workers;
        let sources = (1..self.problem.subtasks.len())
            .map(|id| {
                (
                    id,
                    Fresh::new(
                        Spaces::stated(self.problem),
                        self.programs,
                        &set.tests,
                        Some(id),
                        seed,
                    ),
                )
            })
            .collect::<Vec<_>>();
        // Spaced out, so that they reach the sizes of a longer search.
        let draws: Vec<(u64, &(usize, Fresh))> = (0..DRAWS_PER_SUBTASK)
            .flat_map(|index| sources.iter().map(move |fresh| (index * 3, fresh)))
            .collect();
        workers.tell(Event::Stage {
            name: "drawing new inputs",
            steps: draws.len(),
        });
        let probes = workers.map(&draws, |(index, (id, fresh))| {
            workers.tell(Event::Advanced(1));
            let Some(drawn) = fresh.draw(*index, MAX_PROBE_BYTES, self.oracle.stopper)? else {
                return Ok(None);
            };
            let like = if let Source::Line(test) = drawn.source {
                &test.subtasks[..]
            } else {
                &[]
            };
            let subtasks = self.subtasks_of(&drawn.input, like)?;
            if !subtasks.contains(id) {
                return Ok(None);
            }
            let answer =
                self.oracle
                    .answer(&MemoryFile::new(&drawn.input)?.hashed, &[], Duration::MAX)?;
            Ok(answer.ok().map(|answer| Probe {
                input: drawn.input,
                answer: answer.text,
                subtasks,
            }))
        })?;
        let mut seen = HashSet::new();
        let probes: Vec<Probe> = probes
            .into_iter()
            .flatten()
            .filter(|probe| seen.insert(Digest::of_bytes(&probe.input)))
            .collect();
        if probes.is_empty() {
            bail!(
                "there is no way to make new inputs, so no hole can be proven; add [input] or a \
                 generator to problem.toml"
            );
        }
        Ok(probes)
    }

    fn build(&self, mutant: usize) -> Result<BuiltSolution> {
        Ok(self
            .programs
            .build(&self.mutants[mutant].solution.target())?
            .into())
    }

    /// Only a description tells which subtasks a smaller input is in.
    fn shrink(&self, solution: &BuiltSolution, found: &mut Found, subtask: usize) -> Result<()> {
        if self.problem.input.is_none() || found.is_costly() {
            return Ok(());
        }
        let examiner = Examiner {
            oracle: self.oracle,
            validation: &self.validation,
            solution,
            tests: &[],
            subtask: Some(subtask),
            witnesses: &[],
            hasty: None,
            doubts_reference: false,
            patience: Duration::MAX,
            experience: &SearchState::default(),
        };
        examiner.shrink(found, Spaces::stated(self.problem), Effort::Full, |_| {})
    }

    fn holes_of(
        &self,
        index: usize,
        mut passed: Vec<usize>,
        probes: &[Probe],
        time: Duration,
    ) -> Result<Vec<Hole>> {
        if passed.is_empty() {
            return Ok(Vec::new());
        }
        let (program, mutant) = (self.build(index)?, &self.mutants[index]);
        let (start, mut holes) = (Instant::now(), Vec::new());
        for probe in probes {
            let Some(&subtask) = probe
                .subtasks
                .iter()
                .find(|id| passed.contains(id))
                .filter(|_| start.elapsed() < time)
            else {
                continue;
            };
            let (input, answer) = (
                MemoryFile::new(&probe.input)?,
                MemoryFile::new(&probe.answer)?,
            );
            let Err(mut found) = self
                .oracle
                .try_case(&program, Case::new(&input.hashed, &answer.hashed, &[]))?
            else {
                continue;
            };
            self.shrink(&program, &mut found, subtask)?;
            let members = self.subtasks_of(&found.input, &probe.subtasks)?;
            let subtasks = passed.extract_if(.., |id| members.contains(id)).collect();
            let (source, lossy) = (&self.sources[mutant.parent], |bytes: &[u8]| {
                String::from_utf8_lossy(bytes).into_owned()
            });
            let changed = mutant.mutation.apply(source);
            let lines = similar::TextDiff::from_lines(source, &changed);
            let diff = lines
                .iter_all_changes()
                .filter(|change| change.tag() != similar::ChangeTag::Equal)
                .map(|change| format!("{} {}\n", change.tag(), change.value().trim()))
                .collect();
            holes.push(Hole {
                path: shown(&mutant.solution.path),
                line: mutant.mutation.line(source),
                kind: mutant.mutation.kind,
                diff,
                subtasks,
                input: lossy(&found.input),
                expected: lossy(&found.expected),
                got: lossy(&found.got),
                verdict: found.result.verdict,
                guessed: false,
                mutant: index,
                found: *found,
            });
        }
        Ok(holes)
    }

    /// Adds few tests that together close all holes, each time the one that closes most. Returns
    /// their paths.
    pub fn fix(&self) -> Result<Vec<PathBuf>> {
        let workers = self.workers;
        workers.tell(Event::Stage {
            name: &format!("choosing tests for {}", counted(self.holes.len(), "hole")),
            steps: 0,
        });
        let members = self
            .holes
            .iter()
            .map(|hole| self.subtasks_of(&hole.found.input, &hole.subtasks))
            .collect::<Result<Vec<_>>>()?;
        // For each hole and each hole's input, the subtasks in which that input closes that hole.
        let closed = workers.map(&self.holes, |hole| {
            let program = self.build(hole.mutant)?;
            let closes = |(other, members): (&Hole, &Vec<usize>)| {
                let shared: Vec<usize> = hole
                    .subtasks
                    .iter()
                    .copied()
                    .filter(|id| members.contains(id))
                    .collect();
                let fails = std::ptr::eq(hole, other)
                    || !shared.is_empty()
                        && other
                            .found
                            .with_case(|case| self.oracle.try_case(&program, case))?
                            .is_err();
                Ok(if fails { shared } else { Vec::new() })
            };
            self.holes
                .iter()
                .zip(&members)
                .map(closes)
                .collect::<Result<Vec<_>>>()
        })?;
        let mut open: BTreeSet<(usize, usize)> = self
            .holes
            .iter()
            .enumerate()
            .flat_map(|(index, hole)| hole.subtasks.iter().map(move |&id| (index, id)))
            .collect();
        let mut editor = Editor::new(self.problem)?;
        let mut paths = Vec::new();
        let closes = |input: usize, (hole, id): &(usize, usize)| closed[*hole][input].contains(id);
        while let Some(best) = (0..self.holes.len())
            .max_by_key(|&input| open.iter().filter(|pair| closes(input, pair)).count())
            .filter(|_| !open.is_empty())
        {
            open.retain(|pair| !closes(best, pair));
            let found = &self.holes[best].found;
            paths.push(editor.add_test(
                &format!("hole-{}", Digest::of_bytes(&found.input).short()),
                &found.input,
                Some(&found.expected),
                &members[best],
            )?);
        }
        editor.save().map(|()| paths)
    }
}
