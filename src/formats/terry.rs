//! Terry, where each contestant gets an input of their own from a seed, and hands in its output.

use crate::archive::package::{file_name, stem};
use crate::formats::Format;
use crate::formats::yaml;
use crate::import::Draft;
use crate::import::recipes::{self, Recipe};
use crate::problem::file::{SolutionTable, SubtaskTable};
use crate::protocol;
use crate::scoring::Scoring;
use anyhow::{Context, Result};

pub const FORMAT: Format = Format {
    id: "terry",
    in_words: "a Terry task",
    recognises: |package| {
        package.has("task.yaml")
            && package
                .files_in("managers")
                .iter()
                .any(|name| stem(name) == "checker")
    },
    prepare: super::nothing_to_prepare,
    read,
};

const SEEDS: usize = 3;
/// Contestants ran their programs themselves, and had minutes to hand the output in.
const SECONDS: f64 = 20.0;
/// Terry's name for the built solution, which a checker may run.
const BUILT_SOLUTION: &str = "solution.linux.x86_64";
const RUNNER: &str = "managers/run_checker.py";

fn read(draft: &mut Draft) -> Result<()> {
    let (package, task) = (draft.package, yaml::read(draft.package, "task.yaml")?);
    (draft.name, draft.file.title) = (yaml::text(&task["name"]), yaml::text(&task["description"]));
    let points = yaml::strict_number(&task["max_score"], "max_score")?
        .context("task.yaml has no `max_score`")?;
    let needed = |name: &str| {
        draft
            .source_named("managers", name)
            .with_context(|| format!("managers/ has no {name} that judge can build"))
    };
    let (generator, checker) = (needed("generator")?, needed("checker")?);
    draft.file.verbatim_tests = true;
    draft.file.checker.protocol = Some(protocol::terry::PROTOCOL);
    draft.file.checker.program = Some(draft.copy_helper(checker)?);
    let solution = draft.source_named("managers", "solution");
    if let Some(source) = solution {
        let path = draft.copy_helper(source)?;
        draft
            .file
            .helper_programs
            .insert(BUILT_SOLUTION.into(), path);
        if draft
            .file
            .checker
            .program
            .as_ref()
            .is_some_and(|path| path.ends_with(".py"))
        {
            draft.write(RUNNER, include_str!("terry_checker.py").as_bytes())?;
            draft.file.checker.program = Some(RUNNER.into());
        }
    }
    let recipe = |seed: usize| {
        Recipe::new(
            (generator.into(), vec![seed.to_string(), "0".into()]),
            draft.list_test(&format!("seed-{seed}")),
        )
    };
    let recipes = Vec::from_iter((1..=SEEDS).map(recipe));
    recipes::make(draft, &recipes, [""; 2])?;
    // The checker works each answer out itself.
    for recipe in &recipes {
        draft.write(&recipe.target.replace(".in", ".ans"), &b""[..])?;
    }
    let tests = recipes.into_iter().map(|recipe| recipe.target).collect();
    draft.file.subtask.push(SubtaskTable {
        points,
        tests,
        scoring: Scoring::Sum,
        ..SubtaskTable::default()
    });
    draft.seconds = Some(SECONDS);
    draft.weighty_guess(format!(
        "In the contest each attempt got a new input, and ran with no time limit. Here the score \
         is the mean over {SEEDS} such inputs, with {} s for each.",
        draft.request.seconds.unwrap_or(SECONDS)
    ));
    let sources = package
        .files_in("solutions")
        .into_iter()
        .filter(|name| name.contains('.') && !stem(name).starts_with("template"));
    for source in sources {
        let is_starter = package.has(&format!("statement/{}", file_name(source)));
        let is_official = ["solution", "soluzione"].contains(&stem(source))
            || Some(stem(source)) == draft.name.as_deref() && !is_starter
            || stem(source).starts_with("ottima");
        let expected = if is_official {
            draft.passing_all()
        } else {
            SolutionTable::default()
        };
        draft.copy_solution(source, file_name(source), expected)?;
    }
    Ok(())
}
