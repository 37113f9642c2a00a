//! Terry, where each contestant gets an input of their own from a seed, and hands in its output.

use crate::archive::package::{file_name, stem};
use crate::formats::Format;
use crate::formats::yaml;
use crate::import::ProblemBuilder;
use crate::import::helpers::{copy_checker, copy_helper};
use crate::import::recipes::{self, Recipe};
use crate::import::solutions::copy_solution;
use crate::problem::file::SubtaskTable;
use crate::protocol;
use crate::scoring::Scoring;
use anyhow::{Context, Result};

pub const FORMAT: Format = Format {
    id: "terry",
    in_words: "a Terry task",
    recognises: |package| {
        let is_checker = |name: &&str| stem(name) == "checker";
        package.has("task.yaml") && package.files_in("managers").iter().any(is_checker)
    },
    prepare: super::nothing_to_prepare,
    read,
};

const SEEDS: usize = 3;
/// The time limit here. In the contest, students ran their programs themselves, and had minutes.
const SECONDS: f64 = 20.0;
/// Terry's name for the built solution, which a checker may run.
const BUILT_SOLUTION: &str = "solution.linux.x86_64";
const RUNNER: &str = "managers/run_checker.py";

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let (package, task) = (builder.package, yaml::read(builder.package, "task.yaml")?);
    (builder.name, builder.file.title) =
        (yaml::text(&task["name"]), yaml::text(&task["description"]));
    let points = yaml::strict_number(&task["max_score"], "max_score")?
        .context("task.yaml has no `max_score`")?;
    let needed = |name: &str| {
        let source = builder.source_named("managers", name);
        source.with_context(|| format!("managers/ has no {name} that judge can build"))
    };
    let (generator, checker) = (needed("generator")?, needed("checker")?);
    builder.file.verbatim_tests = true;
    copy_checker(builder, checker, protocol::terry::PROTOCOL)?;
    if let Some(source) = builder.source_named("managers", "solution") {
        let path = copy_helper(builder, source)?;
        let file = &mut builder.file;
        file.helper_programs.insert(BUILT_SOLUTION.into(), path);
        if file.checker.program.iter().any(|it| it.ends_with(".py")) {
            builder.write(RUNNER, include_str!("terry_checker.py").as_bytes())?;
            builder.file.checker.program = Some(RUNNER.into());
        }
    }
    let recipe = |seed: usize| {
        let call = (generator.into(), vec![seed.to_string(), "0".into()]);
        Recipe::new(call, builder.list_test(&format!("seed-{seed}")))
    };
    let recipes = Vec::from_iter((1..=SEEDS).map(recipe));
    recipes::make(builder, &recipes)?;
    // The checker works each answer out itself.
    for recipe in &recipes {
        builder.write(&recipe.target.replace(".in", ".ans"), &b""[..])?;
    }
    let tests = recipes.into_iter().map(|recipe| recipe.target).collect();
    builder.file.subtask.push(SubtaskTable {
        points,
        tests,
        scoring: Scoring::Sum,
        ..SubtaskTable::default()
    });
    builder.seconds = Some(SECONDS);
    builder.risky_guess(format!(
        "In the contest each attempt got a new input, and ran with no time limit. Here the score \
         is the mean over {SEEDS} such inputs, with {} s for each.",
        builder.context.request.seconds.unwrap_or(SECONDS)
    ));
    let mut sources = package.files_in("solutions");
    sources.retain(|name| name.contains('.') && !stem(name).starts_with("template"));
    for source in sources {
        let is_starter = package.has(&format!("statement/{}", file_name(source)));
        let is_official = ["solution", "soluzione"].contains(&stem(source))
            || Some(stem(source)) == builder.name.as_deref() && !is_starter
            || stem(source).starts_with("ottima");
        let expected = builder.expect_full(is_official);
        copy_solution(builder, source, file_name(source), expected)?;
    }
    Ok(())
}
