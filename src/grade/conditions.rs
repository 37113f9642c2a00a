//! Hashes of all that a score depends on, apart from the solution.
//!
//! A stored run counts only while these stay the same, on every machine and in every release.
//! Structs are taken apart in full here, so a new field does not compile until it has its place.
//! docs/stored-hashes.md says where that is.

use super::results::Outline;
use crate::compile::Additions;
use crate::fault::SplitFault;
use crate::problem::{
    Checker, Compare, Comparison, Helper, Interaction, LanguageSettings, Objective, Problem,
    Rounding, Subtask, Task,
};
use crate::scoring::{
    Combine, Excess, GroupRule, GroupVerdict, Member, Rule, Scheme, Scoring, Tree,
};
use crate::store::{Digest, Fingerprint, Store};
use crate::testset::{Test, TestSet};
use anyhow::Result;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;

/// The hashes that a `Report` stores: of the whole problem, and of each subtask.
pub struct Conditions {
    pub whole: String,
    pub subtasks: Vec<(usize, String)>,
    pub outline: Option<Outline>,
}

pub fn of(problem: &Problem, set: &TestSet, scheme: &Scheme, store: &Store) -> Result<Conditions> {
    let common = common(problem, store)?;
    let mut members: Vec<Vec<&Test>> = vec![Vec::new(); problem.subtasks.len()];
    for test in &set.tests {
        test.subtasks.iter().for_each(|&id| members[id].push(test));
    }
    let of_subtask = |&id: &usize| {
        let hash = Fingerprint::new()
            .digest(common)
            .list(members[id].iter().copied(), test);
        let mut hash = subtask(hash, &problem.subtasks[id]);
        if let (Some(tree), Some(own)) = (&scheme.tree, problem.subtasks[id].group) {
            // A subtask whose score depends on other subtasks is hashed with the whole tree.
            let (top, around) = if problem.stands_alone(id) {
                (own, 0)
            } else {
                (0, own)
            };
            hash = group(hash.text("group").count(around), tree, top, set);
        }
        (id, hash.finish().to_string())
    };
    let mut each: Vec<_> = set.subtasks.iter().map(of_subtask).collect();
    let whole = |hash: Fingerprint, each: &[(usize, String)]| {
        hash.list(each, |hash, (id, own)| hash.count(*id).text(own))
    };
    let outline = outline(problem, set, common, &members);
    let mut hash = whole(Fingerprint::new(), &each);
    if let Some(outline) = outline.as_ref().filter(|_| !set.unmade.is_empty()) {
        hash = whole(hash.text("outline"), &outline.subtasks);
        each.retain(|(id, _)| !set.unmade.iter().any(|test| test.subtasks.contains(id)));
    }
    Ok(Conditions {
        whole: hash.finish().to_string(),
        subtasks: each,
        outline,
    })
}

/// Hashes the generated tests one by one, apart from the rest. `members` are the tests of each
/// subtask.
fn outline(
    problem: &Problem,
    set: &TestSet,
    common: Digest,
    members: &[Vec<&Test>],
) -> Option<Outline> {
    let is_generated = |test: &&Test| test.generated().is_some();
    let of_subtask = |&id: &usize| {
        let (generated, files): (Vec<&Test>, Vec<&Test>) =
            members[id].iter().copied().partition(is_generated);
        let unmade = set.unmade.iter().filter(|test| test.subtasks.contains(&id));
        let names = generated.iter().map(|test| &test.name);
        let names = BTreeSet::from_iter(names.chain(unmade.map(|test| &test.name)));
        let hash = Fingerprint::new()
            .digest(common)
            .list(files, test)
            .texts(names);
        (
            id,
            subtask(hash, &problem.subtasks[id]).finish().to_string(),
        )
    };
    let of_test = |made: &Test| {
        let hash = test(Fingerprint::new(), made).finish().to_u64();
        (made.name.clone(), format!("{hash:016x}"))
    };
    (problem.has_generated_tests() && problem.groups.is_empty()).then(|| Outline {
        subtasks: set.subtasks.iter().map(of_subtask).collect(),
        made: set.tests.iter().filter(is_generated).map(of_test).collect(),
        unmade: set.unmade.iter().map(|test| test.name.clone()).collect(),
    })
}

fn common(problem: &Problem, store: &Store) -> Result<Digest> {
    let Problem {
        languages,
        time_limit,
        memory_limit,
        output_limit,
        score_precision,
        task: kind,
        checker: judged_by,
        two_steps,
        may_spawn,
        online_judge,
        passes,
        helper_files,
        helper_programs,
        rounding,
        objective,
        group_grader,
        // These are among the judging helpers.
        further_checkers: _,
        // These count through the tests that they make and place.
        shared_tests: _,
        loose_tests: _,
        verbatim_tests: _,
        model: _,
        generated_header: _,
        validators: _,
        input: _,
        subtasks: _,
        groups: _,
        // A run under this machine's factor stands for one under the contest's limit.
        time_factor: _,
        // These change no score.
        caveats: _,
        document: _,
        folder: _,
        name: _,
        title: _,
        url: _,
        official_tests: _,
        solutions_folder: _,
        visualizer: _,
        solution_name: _,
        max_score: _,
        expectations: _,
    } = problem;
    let fault = RefCell::new(Ok(()));
    let content = |hash: Fingerprint, path: &Path| {
        let digests = digests_below(path, store).unwrap_or_else(|error| {
            *fault.borrow_mut() = Err(error);
            Vec::new()
        });
        hash.list(digests, Fingerprint::digest)
    };
    let hash = Fingerprint::new()
        .list(languages, |hash, (id, settings)| {
            let LanguageSettings {
                time_limit,
                additions:
                    Additions {
                        flags,
                        grader,
                        include: _,
                        jury_flags: _,
                    },
            } = settings;
            let hash = hash
                .text(id)
                .optional(*time_limit, Fingerprint::time)
                .texts(flags);
            hash.list(grader, |hash, path| content(hash, path))
        })
        .list(problem.judging_helpers(), |hash, helper| {
            content(hash, &helper.path)
        })
        .time(*time_limit)
        .number(*memory_limit)
        .optional(*output_limit, Fingerprint::number)
        .number((*score_precision).into());
    let mut hash = checker(task(hash, kind), judged_by);
    let is_reversed = matches!(kind, Task::Interactive(interaction) if interaction.fifos_reversed);
    let flags = [
        ("two_steps", *two_steps),
        ("may_spawn", *may_spawn),
        ("fifos_reversed", is_reversed),
        ("rounding", *rounding == Rounding::Total),
        ("objective", *objective == Objective::Min),
        ("online_judge", *online_judge),
        (
            "exact_integers",
            matches!(judged_by, Checker::BuiltIn(rule) if rule.exact_integers),
        ),
    ];
    for (key, _) in flags.into_iter().filter(|(_, is_set)| *is_set) {
        hash = hash.text(key).flag(true);
    }
    if *passes > 1 {
        hash = hash.text("passes").count(*passes);
    }
    for (id, settings) in languages {
        if !settings.additions.jury_flags.is_empty() {
            hash = hash
                .text("jury_flags")
                .text(id)
                .texts(&settings.additions.jury_flags);
        }
    }
    let includes = languages.iter().filter_map(|(id, settings)| {
        Some(("include", id.as_str(), settings.additions.include.as_ref()?))
    });
    let files = helper_files
        .iter()
        .map(|(name, path)| ("helper_files", name.as_str(), path));
    let programs = helper_programs
        .iter()
        .map(|(name, path)| ("helper_programs", name.as_str(), path));
    let grader = group_grader.iter().map(|path| ("group_grader", "", path));
    for (key, name, path) in includes.chain(files).chain(programs).chain(grader) {
        hash = content(hash.text(key).text(name), path);
    }
    fault.into_inner().map(|()| hash.finish())
}

/// Hashes each readable file at or below `path`.
fn digests_below(path: &Path, store: &Store) -> Result<Vec<Digest>> {
    let mut digests = Vec::new();
    for entry in walkdir::WalkDir::new(path).sort_by_file_name() {
        let file = entry
            .map_err(Into::into)
            .and_then(|entry| store.hash(entry.into_path()));
        digests.extend(file.ok_unless_fault()?.map(|file| file.digest));
    }
    Ok(digests)
}

fn task(hash: Fingerprint, task: &Task) -> Fingerprint {
    let kind = |name| hash.choice(name, &["batch", "interactive", "output-only"]);
    match task {
        Task::Batch {
            input_file,
            output_file,
        } => kind("batch")
            .optional(input_file.as_ref(), Fingerprint::text)
            .optional(output_file.as_ref(), Fingerprint::text),
        Task::Interactive(Interaction {
            interactor,
            processes,
            fifo_arguments,
            fifos_reversed: _,
        }) => helper(kind("interactive"), interactor)
            .count(*processes)
            .flag(*fifo_arguments),
        Task::OutputOnly => kind("output-only"),
    }
}

fn checker(hash: Fingerprint, checker: &Checker) -> Fingerprint {
    let kind = |name| hash.choice(name, &["built-in", "program"]);
    match checker {
        Checker::BuiltIn(Comparison {
            compare,
            ignore_case,
            absolute_tolerance,
            relative_tolerance,
            // This one goes after all the closed values.
            exact_integers: _,
            // Only a test's own flags set this.
            minds_spaces: _,
        }) => {
            let name = match compare {
                Compare::Lines => "lines",
                Compare::Tokens => "tokens",
                Compare::Exact => "exact",
                Compare::Floats => "floats",
                Compare::Kattis => "kattis",
            };
            kind("built-in")
                .choice(name, &["lines", "tokens", "exact", "floats"])
                .flag(*ignore_case)
                .real(*absolute_tolerance)
                .real(*relative_tolerance)
        }
        Checker::Program(program) => helper(kind("program"), program),
    }
}

fn helper(hash: Fingerprint, helper: &Helper) -> Fingerprint {
    let Helper {
        path: _,
        protocol,
        args,
        full_score,
    } = helper;
    hash.choice(protocol.name, &["cms", "testlib", "kattis"])
        .texts(args)
        .real(*full_score)
}

fn test(hash: Fingerprint, test: &Test) -> Fingerprint {
    let Test {
        input,
        answer,
        checker_args,
        is_answer_optional,
        name: _,
        origin: _,
        is_answered: _,
        subtasks: _,
    } = test;
    // Stored runs of such tests were hashed with an empty answer, and must still count.
    let answer = if *is_answer_optional {
        Digest::of_bytes(b"")
    } else {
        answer.digest
    };
    hash.digest(input.digest).digest(answer).texts(checker_args)
}

fn subtask(hash: Fingerprint, subtask: &Subtask) -> Fingerprint {
    let Subtask {
        points,
        rule: Rule {
            scoring,
            threshold,
            requires,
        },
        // These count through its tests.
        constraints: _,
        tests: _,
        group: _,
        generate: _,
        includes: _,
        validator_args: _,
        checker_args: _,
        // These change no score.
        id: _,
        title: _,
    } = subtask;
    let name = match scoring {
        Scoring::Min => "min",
        Scoring::Sum => "sum",
        Scoring::Product => "product",
        Scoring::Threshold => "threshold",
    };
    hash.real(*points)
        .choice(name, &["min", "sum", "product", "threshold"])
        .real(*threshold)
        .list(requires.iter().copied(), Fingerprint::count)
}

fn group(hash: Fingerprint, tree: &Tree, index: usize, set: &TestSet) -> Fingerprint {
    let GroupRule {
        combine,
        verdict,
        accept_if_any,
        stop,
        only_last,
        test_points,
        reject_points,
        excess,
        requires,
        args,
    } = &tree.0[index].rule;
    let combine = match combine {
        Combine::Sum => "sum",
        Combine::Mean => "mean",
        Combine::Min => "min",
        Combine::Max => "max",
        Combine::Program => "program",
    };
    let verdict = match verdict {
        GroupVerdict::First => "first",
        GroupVerdict::Worst => "worst",
        GroupVerdict::Always => "always",
    };
    let excess = match excess {
        Excess::Keep => "keep",
        Excess::Cap => "cap",
        Excess::Fault => "fault",
    };
    hash.text(combine)
        .text(verdict)
        .text(excess)
        .flag(*accept_if_any)
        .flag(*stop)
        .flag(*only_last)
        .real(*test_points)
        .real(*reject_points)
        .list(requires.iter().copied(), Fingerprint::count)
        .texts(args)
        .list(&tree.0[index].members, |hash, member| match *member {
            Member::Test(at) => test(hash.flag(false), &set.tests[at]),
            Member::Group(inner) => group(hash.flag(true), tree, inner, set),
        })
}
