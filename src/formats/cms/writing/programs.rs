//! The checker or manager of a CMS task, its validator and its graders.

use super::groups::Groups;
use crate::compile::{Syntax, Target};
use crate::export::PackageBuilder;
use crate::export::adapter::{self, HelperProgram, PointsRule, Role, ScoreScale, TargetSystem};
use crate::export::helpers::comparison_checker;
use crate::export::parts::common_full_score;
use crate::export::source::Source;
use crate::problem::{Checker, Compare, Comparison, Task};
use crate::protocol::{self, cms::PROTOCOL};
use crate::scoring::Scoring;
use crate::text::{cannot_read, cannot_write, shown};
use anyhow::{Context, Result, anyhow, bail};
use std::fs;

/// The languages in which CMS takes a grader.
const LANGUAGES: [&str; 5] = ["c", "cpp", "java", "python", "rust"];

/// The limit on all answers that are built into a manager.
const MAX_ANSWER_BYTES: u64 = 512 << 10;

/// Writes the checker or the manager, if one is needed. Returns whether it reads `input.txt`.
pub fn write_judging(builder: &mut PackageBuilder, groups: &Groups) -> Result<bool> {
    let (problem, mut helpers) = (builder.problem, builder.judging_programs()?);
    let arguments = builder.checker_args(0..builder.set.tests.len()).context(
        "CMS calls a checker alike on every test, and these have different `checker_args`; have \
         it tell from the input what to do",
    )?;
    if let (Checker::BuiltIn(rule), true) = (&problem.checker, helpers.is_empty()) {
        let rule = match rule.compare {
            Compare::Kattis => {
                Comparison::from_kattis_flags(arguments).map_err(|error| anyhow!(error))?
            }
            _ => *rule,
        };
        if rule.compare != Compare::Lines || rule.ignore_case {
            add_built(builder, "checker", comparison_checker(&rule, PROTOCOL))?;
        }
        return Ok(false);
    }
    if groups.parts.iter().any(|part| part.full_score.is_some()) {
        // CMS wants a share of each test, and tells a checker nothing of what the test is worth.
        let full_score = common_full_score(&groups.parts).context(
            "the checker gives points, on tests that are worth different amounts; have it give \
             shares, with `full_score`, or export it with --format kattis",
        )?;
        helpers
            .iter_mut()
            .for_each(|program| program.full_score = full_score);
    }
    embed_answers(builder, &mut helpers)?;
    let first = &helpers[0];
    let name = if first.role == Role::Checker {
        "checker"
    } else {
        "manager"
    };
    let is_one_file = first.source.syntax == Syntax::C || first.source.others.is_empty();
    let is_native = helpers.len() == 1
        && first.helper.protocol == PROTOCOL
        && first.helper.args.is_empty()
        && arguments.is_empty();
    if is_native && is_one_file && adapter::can_wrap(&first.source) {
        let reads_a_file = first.source.mentions("input.txt");
        add_built(builder, name, helpers.remove(0).source)?;
        return Ok(reads_a_file);
    }
    if matches!(&problem.task, Task::Interactive(own) if own.processes > 1) {
        bail!(
            "a manager of several processes cannot be wrapped; have {} need no arguments, no \
             modules and no checker",
            shown(&first.helper.path)
        );
    }
    if helpers.len() > 1 || first.helper.protocol == protocol::kattis::PROTOCOL {
        builder.note(format!(
            "The {name} writes files, which CMS allows and task-maker does not. \
             Do not trust task-maker's scores."
        ));
    }
    let target = TargetSystem {
        protocol: PROTOCOL,
        score: if groups.scoring == Scoring::Threshold {
            ScoreScale::Unbounded
        } else {
            ScoreScale::Share
        },
        points: PointsRule::Scale,
    };
    let source = adapter::wrapped(&helpers, &[("all".into(), arguments.into())], target)?;
    add_built(builder, name, source)?;
    Ok(true)
}

/// Builds the answers into the checker that follows an interactor. CMS gives a manager only the
/// input.
fn embed_answers<'a>(
    builder: &mut PackageBuilder<'a>,
    helpers: &mut [HelperProgram<'a>],
) -> Result<()> {
    let answered = builder.set.tests.iter().filter(|test| test.answer.size > 0);
    let bytes: u64 = answered.clone().map(|test| test.answer.size).sum();
    match helpers {
        [_, checker] if bytes > MAX_ANSWER_BYTES => bail!(
            "CMS gives a manager no answers, and these are too large to go into it; have {} do without",
            shown(&checker.helper.path)
        ),
        [_, checker] => {
            checker.answers = answered.map(|test| (&test.input, &test.answer)).collect()
        }
        [only]
            if only.role == Role::Interactor && only.helper.protocol != PROTOCOL && bytes > 0 =>
        {
            builder.note("CMS gives a manager no answers, so the interactor finds them empty.");
        }
        _ => {}
    }
    Ok(())
}

/// Adds a helper as an executable for CMS, and as source for task-maker.
fn add_built(builder: &mut PackageBuilder, name: &str, source: Source) -> Result<()> {
    let place = format!("check/{name}");
    let ready = if source.language == "python" {
        format!("#!/usr/bin/env python3\n{}", source.text).into_bytes()
    } else {
        let main = format!("{name}.{}", source.extension);
        for (file, text) in source.others.iter().chain([(&main, &source.text)]) {
            let path = builder.scratch.join(file);
            let written =
                fs::create_dir_all(path.with_file_name("")).and_then(|()| fs::write(&path, text));
            written.with_context(|| cannot_write(&path))?;
        }
        let program = builder
            .open
            .programs()
            .build(&Target::helper(&builder.scratch.join(main)));
        let program = program
            .with_context(|| format!("the {name} does not compile as it is written for CMS"))?;
        let linking = if program.facts.image.is_static {
            ""
        } else {
            " and its libraries"
        };
        builder.note(format!(
            "{place} is built for {} Linux{linking}. For another server, build it from its \
             source beside it.",
            std::env::consts::ARCH
        ));
        let path = program
            .executable()
            .context("the compiler made no one file")?;
        fs::read(&path).with_context(|| cannot_read(&path))?
    };
    builder.add_executable(&place, ready);
    add_source(builder, &place, source);
    Ok(())
}

/// Adds a source at `place` plus its extension, and returns that path.
fn add_source(builder: &mut PackageBuilder, place: &str, source: Source) -> String {
    let path = format!("{place}.{}", source.extension);
    if source.language == "rust" {
        builder.note(format!(
            "task-maker builds {path} only if it is one file of Rust 2015, and \
             the musl target is installed."
        ));
    }
    for (name, text) in source.others {
        builder.add(format!("{}/{name}", crate::text::parent(place)), text);
    }
    builder.add(&path, source.text);
    path
}

/// Writes the first validator, which only task-maker runs. Returns its path.
pub fn write_validator(builder: &mut PackageBuilder) -> Result<Option<String>> {
    let mut all = builder.validators(PROTOCOL)?.into_iter();
    let first = all
        .next()
        .map(|(_, source)| add_source(builder, "gen/validator", source));
    for (name, _) in all {
        builder.note(format!(
            "The format has one validator, so `{name}` is left out."
        ));
    }
    Ok(first)
}

/// Writes the graders. Returns whether one of them imports the solution by name.
pub fn write_graders(builder: &mut PackageBuilder) -> Result<bool> {
    let problem = builder.problem;
    let stem = if matches!(problem.task, Task::Interactive(_)) {
        "stub"
    } else {
        "grader"
    };
    let mut imports_by_name = false;
    for grader in builder.graders()? {
        let language = &grader.language;
        let is_one_file =
            grader.syntax == Syntax::C || grader.sources.len() == 1 && grader.others.is_empty();
        let has_its_name = grader.syntax != Syntax::Java
            || grader
                .sources
                .iter()
                .all(|(name, _)| *name == format!("{stem}.java"));
        let is_header = |(name, _): &(String, _)| name.ends_with(".h") && !name.contains('/');
        if !LANGUAGES.contains(&language.as_str())
            || !is_one_file
            || !has_its_name
            || !grader.others.iter().all(is_header)
        {
            bail!(
                "CMS takes a grader as one source, `{stem}`, with headers that end in .h; make \
                 that of [language.{language}] so, or take it out"
            );
        }
        let mut text = String::from_iter(grader.sources.into_iter().map(|(_, text)| text));
        if grader.syntax == Syntax::Rust {
            // task-maker, which alone sets EVAL, saves a solution under this name.
            let module = format!("\nmod {};", problem.solution_name);
            text = format!("\n{text}").replacen(
                &module,
                &format!("\n#[cfg_attr(EVAL, path = \"source.rs\")]{module}"),
                1,
            )[1..]
                .into();
        } else if grader.syntax != Syntax::C {
            builder.note("CMS runs graders in Python and Java as here. task-maker does not.");
        }
        imports_by_name |= grader.syntax != Syntax::C;
        if text.is_empty() {
            bail!(
                "CMS takes headers only with a grader; give [language.{language}] one, or put \
                 them into the solutions"
            );
        }
        builder.add(format!("sol/{stem}.{}", grader.extension), text);
        for (name, path) in grader.others {
            builder.add_file(format!("sol/{name}"), &path);
        }
        builder.note(
            "Every solution is built with its language's grader there, so none may have \
             its own main.",
        );
    }
    Ok(imports_by_name)
}
