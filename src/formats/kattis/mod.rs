//! The Kattis problem package format, legacy and 2025-09: its settings and its programs.

mod data;
mod generators;
mod names;
mod scoring;
mod script;
mod settings;
mod submissions;
mod writing;

pub use writing::{LEGACY, MODERN};

use crate::formats::yaml::{self, Yaml};
use crate::formats::{Added, Format};
use crate::import::groups::{self, Group};
use crate::import::helpers::{can_run, copy_helper};
use crate::import::{ProblemBuilder, is_header};
use crate::problem::file::{CheckerTable, GroupTable, InteractorTable, Quantity};
use crate::problem::{Compare, Comparison};
use crate::protocol;
use anyhow::{Context, Result, bail};
use names::{DOMJUDGE_FILE, PROBLEM_FILE, TIME_LIMIT_FILE, language_name};
use std::collections::HashSet;

pub const FORMAT: Format = Format {
    id: "kattis",
    in_words: "a Kattis package",
    prepare,
    recognises: |package| package.has(PROBLEM_FILE) || package.has_folder("data/secret"),
    read,
};

/// What `problem.yaml` says of the kind of problem.
struct Kind {
    is_legacy: bool,
    is_scoring: bool,
    is_interactive: bool,
    /// Whether the validator says what a test is worth, in place of the legacy `accept_score`.
    validator_scores: bool,
    /// The maximum number of passes of a multi-pass problem.
    passes: Option<usize>,
}

/// Makes the tests that the package has only generators for.
fn prepare(builder: &mut ProblemBuilder) -> Result<Added> {
    let problem = yaml::read(builder.package, PROBLEM_FILE)?;
    read_constants(builder, &problem["constants"]);
    let mut secret = builder.package.below("data/secret");
    if secret.any(|name| name.ends_with(".in")) {
        Ok(Vec::new())
    } else if builder.package.has(generators::FILE) {
        // The solution that generators.yaml names may need an interactor, passes or included files
        // to run. The model then makes the answers later.
        let needs_more = |word: &String| word == "interactive" || word == "multi-pass";
        let needs_more = traits(&problem)?.iter().any(needs_more);
        generators::make(
            builder,
            !needs_more && !builder.package.has_folder("include"),
        )
    } else if builder.package.has(script::FILE) {
        script::make(builder)
    } else {
        Ok(Vec::new())
    }
}

/// Returns the words that say what kind of problem it is, such as `scoring` and `interactive`.
fn traits(problem: &Yaml) -> Result<Vec<String>> {
    let modern = yaml::words(&problem["type"])?;
    Ok([modern, yaml::words(&problem["validation"])?].concat())
}

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let problem = yaml::read(builder.package, PROBLEM_FILE)?;
    let version = yaml::text(&problem["problem_format_version"]).unwrap_or("legacy".into());
    let traits = traits(&problem)?;
    let has = |word: &str| traits.iter().any(|known| known == word);
    let kind = Kind {
        is_legacy: version.starts_with("legacy"),
        is_scoring: has("scoring"),
        is_interactive: has("interactive"),
        validator_scores: has("score"),
        passes: has("multi-pass")
            .then(|| yaml::number(&problem["limits"]["validation_passes"]).unwrap_or(2.0) as usize),
    };
    let known = ["legacy", "2023-07", "2025-09"];
    if !known.iter().any(|known| version.starts_with(known)) {
        let guess = format!("The format's version `{version}` is read as 2025-09.");
        builder.guess(guess);
    }
    let name = &problem["name"];
    let titles = [name, &name["en"]]
        .into_iter()
        .chain(yaml::entries(name).map(|(_, title)| title));
    builder.file.title = titles.filter_map(yaml::text).next();
    builder.file.output_only = has("submit-answer");
    builder.file.verbatim_tests = true;
    read_constants(builder, &problem["constants"]);
    read_limits(builder, &problem, &kind).context("problem.yaml")?;

    let needs_answers = !kind.is_interactive && kind.passes.is_none();
    let flags = yaml::words(&problem["validator_flags"])?;
    let data = data::read(builder, flags, needs_answers)?;
    let mut groups = scoring::groups(builder, &data, &kind, &problem)?;
    let programs = output_validators(builder, !kind.is_legacy || has("custom"))?;
    let args = common_checker_args(builder, &mut groups);
    if !programs.is_empty() {
        use_validators(builder, programs, args.unwrap_or_default(), &kind);
    } else if kind.is_interactive || kind.passes.is_some() || has("custom") {
        bail!("problem.yaml asks for an output validator, and the package has none");
    } else {
        use_default_validator(builder, args, &mut groups)?;
    }
    groups::add_as_subtasks(builder, groups, protocol::kattis::PROTOCOL)?;
    read_included_files(builder)?;
    submissions::read(builder, &data, kind.validator_scores)
}

fn read_constants(builder: &mut ProblemBuilder, constants: &Yaml) {
    for (name, value) in yaml::entries(constants) {
        let plain = yaml::first_set([&value["value"], value]);
        let mut values = vec![(name.to_owned(), plain), (format!("{name}.value"), plain)];
        values.extend(yaml::entries(value).map(|(key, value)| (format!("{name}.{key}"), value)));
        for (name, value) in values {
            if let Some(value) = yaml::text(value) {
                builder.substitute(format!("{{{{{name}}}}}"), value);
            }
        }
    }
}

fn read_limits(builder: &mut ProblemBuilder, problem: &Yaml, kind: &Kind) -> Result<()> {
    let limits = &problem["limits"];
    let limit = |key| yaml::strict_number(&limits[key], key);
    let time_files = [(TIME_LIMIT_FILE, ""), (DOMJUDGE_FILE, "timelimit")];
    builder.seconds = or_from_files(limit("time_limit")?, builder, &time_files)?;
    builder.memory_mib = or_from_files(limit("memory")?, builder, &[(".memlimit", "")])?;
    builder.file.output_limit = limit("output")?.map(Quantity::Number);
    let key = "ac_to_time_limit";
    builder.pending.time_rule.factor = match kind.is_legacy {
        true => limit("time_multiplier")?.unwrap_or(5.0),
        false => yaml::strict_number(&limits["time_multipliers"][key], key)?.unwrap_or(2.0),
    };
    builder.pending.time_rule.step = limit("time_resolution")?.filter(|&step| step > 0.0);

    let is_for_tools = |key: &&str| {
        *key == "code"
            || key.starts_with("compilation_")
            || key.starts_with("validation_") && *key != "validation_passes"
    };
    let keys = yaml::entries(limits).map(|(key, _)| key);
    let mut unused = Vec::from_iter(keys.filter(is_for_tools));
    if yaml::is_set(&problem["languages"]) && problem["languages"].as_str() != Some("all") {
        unused.push("languages");
    }
    builder.leave_out_keys(PROBLEM_FILE, unused);
    Ok(())
}

/// Returns `limit`, or else the number after a key in one of these files. The legacy format has no
/// time limit, so contests publish theirs in such files.
fn or_from_files(
    limit: Option<f64>,
    builder: &ProblemBuilder,
    files: &[(&str, &str)],
) -> Result<Option<f64>> {
    for (file, key) in files.iter().filter(|_| limit.is_none()) {
        let text = builder.package.text_or_empty(file)?;
        if let Some(value) = text.lines().find_map(|line| line.trim().strip_prefix(key)) {
            let limit = value.trim_matches([' ', '\t', '=', '\'', '"']).parse();
            return limit
                .map(Some)
                .with_context(|| format!("the limit in {file} is not a number"));
        }
    }
    Ok(limit)
}

fn output_validators(builder: &mut ProblemBuilder, is_wanted: bool) -> Result<Vec<String>> {
    let package = builder.package;
    let mut programs = package.children("output_validators");
    match can_run(builder, "output_validator") {
        true => programs.push("output_validator".into()),
        false => programs.extend(package.children("output_validator")),
    }
    programs.retain(|program| is_wanted && !is_header(program) && !program.ends_with(".md"));
    programs.iter().map(|it| copy_helper(builder, it)).collect()
}

/// Returns the checker's arguments of each subtask and each group that has tests.
fn all_checker_args<'g>(
    tables: &'g mut [GroupTable],
    groups: &'g mut [Group],
) -> Vec<&'g mut Vec<String>> {
    let names = HashSet::<String>::from_iter(tables.iter().map(|table| table.name.clone()));
    let mut all = Vec::new();
    for table in tables {
        match table.members.iter().all(|member| names.contains(member)) {
            true => table.checker_args.clear(),
            false => all.push(&mut table.checker_args),
        }
    }
    let with_tests = groups.iter_mut().filter(|group| !group.tests.is_empty());
    all.extend(with_tests.map(|group| &mut group.checker_args));
    all
}

/// Takes the checker's arguments away from the groups, if all have the same.
fn common_checker_args(builder: &mut ProblemBuilder, groups: &mut [Group]) -> Option<Vec<String>> {
    let mut all = all_checker_args(&mut builder.file.group, groups);
    let first = all.first().map(|first| first.to_vec()).unwrap_or_default();
    all.iter().all(|own| **own == first).then(|| {
        all.iter_mut().for_each(|own| own.clear());
        first
    })
}

fn use_validators(
    builder: &mut ProblemBuilder,
    mut also: Vec<String>,
    args: Vec<String>,
    kind: &Kind,
) {
    let (program, protocol, passes) = (also.remove(0), protocol::kattis::PROTOCOL, kind.passes);
    if kind.is_interactive {
        builder.leave_out_keys("output_validators", also.iter().map(String::as_str));
        builder.file.interactor = Some(InteractorTable {
            args,
            passes,
            ..InteractorTable::new(program, protocol)
        });
    } else {
        builder.file.checker = CheckerTable {
            program: Some(program),
            protocol: Some(protocol),
            args,
            passes,
            also,
            ..CheckerTable::default()
        };
    }
}

/// Sets the built-in comparison. `flags` are those of all tests, if all have the same.
fn use_default_validator(
    builder: &mut ProblemBuilder,
    flags: Option<Vec<String>>,
    groups: &mut [Group],
) -> Result<()> {
    let rule = flags.as_deref().map(Comparison::from_kattis_flags);
    let rule = rule.transpose().map_err(anyhow::Error::msg)?;
    let Some(rule) = rule.filter(|rule| !rule.minds_spaces) else {
        if let Some(flags) = flags {
            all_checker_args(&mut builder.file.group, groups)
                .into_iter()
                .for_each(|own| own.clone_from(&flags));
        }
        builder.file.checker.compare = Some(Compare::Kattis);
        return Ok(());
    };
    let tolerance = |value: f64| (rule.compare == Compare::Floats).then_some(value);
    let absolute = tolerance(rule.absolute_tolerance);
    let relative = tolerance(rule.relative_tolerance);
    builder.file.checker = CheckerTable {
        compare: Some(rule.compare),
        ignore_case: rule.ignore_case,
        tolerance: absolute.filter(|_| absolute == relative),
        absolute_tolerance: absolute.filter(|_| absolute != relative),
        relative_tolerance: relative.filter(|_| absolute != relative),
        ..CheckerTable::default()
    };
    Ok(())
}

/// Copies `include/LANGUAGE/`, or else `include/default/`, whose files go with each solution.
fn read_included_files(builder: &mut ProblemBuilder) -> Result<()> {
    let (package, languages) = (builder.package, &builder.context.languages.all);
    for language in languages.iter().filter(|language| !language.named_only) {
        let folders = [language_name(&language.id), "default"].map(|it| format!("include/{it}"));
        let Some(folder) = folders.into_iter().find(|it| package.has_folder(it)) else {
            continue;
        };
        for name in package.below(&folder) {
            builder.copy_source(name, name)?;
            let starts_processes = [
                "fork(",
                "subprocess",
                "multiprocessing",
                "popen(",
                "ProcessBuilder",
                "process::Command",
            ];
            builder.file.may_spawn |=
                builder.language_of(name).is_some() && builder.mentions(name, &starts_processes);
        }
        builder.language(&language.id).include = Some(folder);
    }
    Ok(())
}
