//! What lies beside bare tests and shows that they are not the whole problem.

use crate::archive::package::{Package, file_name, parent, stem};
use crate::import::ProblemBuilder;
use crate::text::{clipped, listed};

const TOOLS: [(&str, &str); 17] = [
    ("GEN", "CMS, which needs a task.yaml too"),
    ("config", "pisek"),
    ("config.yml", "sinol-make"),
    ("problem.rbx.yml", "rbx"),
    ("init.yml", "DMOJ"),
    ("problem.conf", "UOJ"),
    ("config.yaml", "Hydro"),
    ("data.yml", "SYZOJ"),
    ("problem.cfg", "ejudge"),
    ("valuer.cfg", "ejudge"),
    ("grade.properties", "an olympiad's grader"),
    ("manifest.json", "a judge's export"),
    ("config.json", "a judge's export"),
    ("task.json", "a judge's export"),
    ("problem.json", "TPS, or another tool"),
    ("spec.cpp", "tcframe"),
    ("PROBLEM", "Rime"),
];
const CHECKER_WORDS: [&str; 15] = [
    "checker",
    "check",
    "chk",
    "scorer",
    "spj",
    "correttore",
    "comparator",
    "compare",
    "judge",
    "verif",
    "verify",
    "verifier",
    "eval",
    "evaluator",
    "corrector",
];
/// Words in the names of programs, and what would be wrong without each.
const OTHER_PROGRAMS: [(&[&str], &str); 3] = [
    (
        &["interactor", "manager", "communicator", "controller"],
        "looks like an interactor, and is not used, so a solution has nobody to talk to. Add an \
         [interactor].",
    ),
    (
        &["grader", "stub"],
        "looks like a grader, and is not used, so a solution with no `main` gets CE. Add it under \
         [language].",
    ),
    (
        &["gen", "generator", "generate", "generatore", "ingen"],
        "looks like a generator, and is not run, so the contest may have had more tests.",
    ),
];
const SCORING_WORDS: [&str; 12] = [
    "subtask",
    "subtasks",
    "scoring",
    "scores",
    "points",
    "groups",
    "mapping",
    "testplan",
    "tests",
    "teste",
    "testcases",
    "weights",
];

/// Finds the settings file of a tool whose format judge does not read. Returns it and the tool.
pub fn known_tool(package: &Package) -> Option<(&str, &'static str)> {
    package.below("").find_map(|name| {
        let (_, tool) = TOOLS.iter().find(|(file, _)| *file == file_name(name))?;
        Some((name, *tool))
    })
}

fn has_word(name: &str, words: &[&str]) -> bool {
    stem(name)
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .any(|word| words.contains(&word))
}

/// Looks for a checker, and adds a caveat for each file that may change the scores. The tests must
/// have been copied.
pub fn read(builder: &mut ProblemBuilder) {
    let package = builder.package;
    if let Some((file, tool)) = known_tool(package) {
        builder.caveat(format!(
            "{file} is of {tool}, and is not read. The subtasks, points, limits and checker that \
             it sets may differ from those here."
        ));
    }
    let is_solution = |name: &str| parent(name).split('/').any(|it| it.starts_with("sol"));
    let mut others = Vec::from_iter(package.below(""));
    others.retain(|name| !package.is_used(name) && !is_solution(name));
    let mut programs = others.clone();
    programs.retain(|name| {
        let is_foreign = [".exe", ".pas", ".jar"].iter().any(|it| name.ends_with(it));
        builder.language_of(name).is_some() || !file_name(name).contains('.') || is_foreign
    });
    // sinol-make puts the task's name before `chk`.
    let is_checker = |name: &&str| {
        has_word(name, &CHECKER_WORDS)
            || stem(name).ends_with("chk")
            || has_word(parent(name), &CHECKER_WORDS)
            || name.contains("output_validator")
    };
    let checkers = Vec::from_iter(programs.iter().copied().filter(is_checker));
    if let Some(source) = checkers.iter().find(|name| builder.is_program(name)) {
        builder.pending.unknown_checker = Some(source.to_string());
    } else if let Some(checker) = checkers.first() {
        builder.caveat(format!(
            "{checker} looks like a checker, but is no source that judge can build. Outputs are \
             compared with the answers, so other right outputs get WA."
        ));
    }
    for (words, effect) in OTHER_PROGRAMS {
        if let Some(name) = programs.iter().find(|name| has_word(name, words)) {
            builder.caveat(format!("{name} {effect}"));
        }
    }
    let is_list = |name: &str| {
        has_word(name, &SCORING_WORDS) && !name.ends_with(".zip")
            || file_name(parent(name)) == "subtasks" && name.ends_with(".json")
    };
    others.retain(|name| is_list(name) && builder.language_of(name).is_none());
    let lists = listed(others);
    if !lists.is_empty() {
        builder.caveat(format!(
            "{} may list the subtasks or their points, and is not read. Those here are guessed; \
             set them in problem.toml.",
            clipped(lists, 200)
        ));
    }
}
