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

use crate::import::groups::{self, Group};
use crate::import::{Draft, TimeRule, is_header};

use crate::formats::yaml::{self, Yaml};
use crate::formats::{Added, Format};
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
    /// In a legacy package: the validator, and not `accept_score`, says what a test is worth.
    validator_scores: bool,
    /// The most passes, if there may be several.
    passes: Option<usize>,
}

/// Makes the tests that the package has only generators for.
fn prepare(draft: &mut Draft) -> Result<Added> {
    let problem = yaml::read(draft.package, PROBLEM_FILE)?;
    read_constants(draft, &problem["constants"]);
    let is_shipped = draft
        .package
        .below("data/secret")
        .any(|name| name.ends_with(".in"));
    if is_shipped {
        Ok(Vec::new())
    } else if draft.package.has(generators::FILE) {
        generators::make(draft)
    } else if draft.package.has(script::FILE) {
        script::make(draft)
    } else {
        Ok(Vec::new())
    }
}

fn read(draft: &mut Draft) -> Result<()> {
    let problem = yaml::read(draft.package, PROBLEM_FILE)?;
    let version = yaml::text(&problem["problem_format_version"]).unwrap_or("legacy".into());
    let traits = [
        yaml::words(&problem["type"])?,
        yaml::words(&problem["validation"])?,
    ]
    .concat();
    let has = |word: &str| traits.iter().any(|known| known == word);
    let kind = Kind {
        is_legacy: version.starts_with("legacy"),
        is_scoring: has("scoring"),
        is_interactive: has("interactive"),
        validator_scores: has("score"),
        passes: has("multi-pass")
            .then(|| yaml::number(&problem["limits"]["validation_passes"]).unwrap_or(2.0) as usize),
    };
    if !["legacy", "2023-07", "2025-09"]
        .iter()
        .any(|known| version.starts_with(known))
    {
        draft.guess(format!(
            "The format's version `{version}` is read as 2025-09."
        ));
    }
    let name = &problem["name"];
    let titles = [name, &name["en"]]
        .into_iter()
        .chain(yaml::entries(name).map(|(_, title)| title));
    draft.file.title = titles.filter_map(yaml::text).next();
    draft.file.output_only = has("submit-answer");
    draft.file.verbatim_tests = true;
    read_constants(draft, &problem["constants"]);
    read_limits(draft, &problem, &kind).context("problem.yaml")?;

    let data = data::read(
        draft,
        yaml::words(&problem["validator_flags"])?,
        !kind.is_interactive && kind.passes.is_none(),
    )?;
    let mut groups = scoring::groups(draft, &data, &kind, &problem)?;
    let (programs, args) = (
        output_validators(draft, !kind.is_legacy || has("custom"))?,
        common_checker_args(draft, &mut groups),
    );
    if !programs.is_empty() {
        use_validators(draft, programs, args.unwrap_or_default(), &kind);
    } else if kind.is_interactive || kind.passes.is_some() || has("custom") {
        bail!("problem.yaml asks for an output validator, and the package has none");
    } else {
        use_default_validator(draft, args, &mut groups)?;
    }
    groups::add_as_subtasks(draft, groups, protocol::kattis::PROTOCOL)?;
    read_included_files(draft)?;
    submissions::read(draft, &data, kind.validator_scores)
}

fn read_constants(draft: &mut Draft, constants: &Yaml) {
    for (name, value) in yaml::entries(constants) {
        let plain = if yaml::is_set(&value["value"]) {
            &value["value"]
        } else {
            value
        };
        let variants =
            yaml::entries(value).map(|(variant, value)| (format!("{name}.{variant}"), value));
        for (name, value) in [(name.to_owned(), plain), (format!("{name}.value"), plain)]
            .into_iter()
            .chain(variants)
        {
            draft
                .substitutions
                .extend(yaml::text(value).map(|value| (format!("{{{{{name}}}}}"), value)));
        }
    }
}

fn read_limits(draft: &mut Draft, problem: &Yaml, kind: &Kind) -> Result<()> {
    let limits = &problem["limits"];
    let limit = |key| yaml::strict_number(&limits[key], key);
    let beside = |limit: Option<f64>, places| {
        limit.map_or_else(|| limit_beside(draft, places), |limit| Ok(Some(limit)))
    };
    (draft.seconds, draft.memory_mib) = (
        beside(
            limit("time_limit")?,
            &[(TIME_LIMIT_FILE, ""), (DOMJUDGE_FILE, "timelimit")],
        )?,
        beside(limit("memory")?, &[(".memlimit", "")])?,
    );
    draft.file.output_limit = limit("output")?.map(Quantity::Number);
    let factor = match kind.is_legacy {
        true => limit("time_multiplier")?.unwrap_or(5.0),
        false => yaml::strict_number(
            &limits["time_multipliers"]["ac_to_time_limit"],
            "ac_to_time_limit",
        )?
        .unwrap_or(2.0),
    };
    let step = limit("time_resolution")?
        .filter(|&step| step > 0.0)
        .unwrap_or(1.0);
    draft.time_rule = TimeRule {
        factor,
        step,
        ..TimeRule::default()
    };

    let is_for_tools = |key: &&str| {
        *key == "code"
            || key.starts_with("compilation_")
            || key.starts_with("validation_") && *key != "validation_passes"
    };
    let unused = yaml::entries(limits)
        .map(|(key, _)| key)
        .filter(is_for_tools);
    let is_restricted =
        yaml::is_set(&problem["languages"]) && problem["languages"].as_str() != Some("all");
    draft.leave_out_keys(
        "problem.yaml",
        unused.chain(is_restricted.then_some("languages")),
    );
    Ok(())
}

/// The legacy format has no time limit, so contests publish their limits in files beside it.
fn limit_beside(draft: &Draft, places: &[(&str, &str)]) -> Result<Option<f64>> {
    for (file, key) in places.iter().filter(|(file, _)| draft.package.has(file)) {
        let text = draft.package.text(file)?;
        if let Some(value) = text.lines().find_map(|line| line.trim().strip_prefix(key)) {
            let limit = value.trim_matches([' ', '\t', '=', '\'', '"']).parse();
            return limit
                .map(Some)
                .with_context(|| format!("the limit in {file} is not a number"));
        }
    }
    Ok(None)
}

fn output_validators(draft: &mut Draft, is_wanted: bool) -> Result<Vec<String>> {
    let package = draft.package;
    let mut programs = package.children("output_validators");
    match draft.can_run("output_validator") {
        true => programs.push("output_validator".into()),
        false => programs.extend(package.children("output_validator")),
    }
    programs.retain(|program| is_wanted && !is_header(program) && !program.ends_with(".md"));
    programs
        .iter()
        .map(|program| draft.copy_helper(program))
        .collect()
}

/// The arguments for the checker that each subtask and each group with tests has.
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
    all.extend(
        groups
            .iter_mut()
            .filter(|group| !group.tests.is_empty())
            .map(|group| &mut group.checker_args),
    );
    all
}

/// Takes the checker's arguments away from the groups, if all have the same.
fn common_checker_args(draft: &mut Draft, groups: &mut [Group]) -> Option<Vec<String>> {
    let mut all = all_checker_args(&mut draft.file.group, groups);
    let first = all.first().map(|first| first.to_vec()).unwrap_or_default();
    all.iter().all(|own| **own == first).then(|| {
        all.iter_mut().for_each(|own| own.clear());
        first
    })
}

fn use_validators(draft: &mut Draft, mut also: Vec<String>, args: Vec<String>, kind: &Kind) {
    let (program, protocol, passes) = (also.remove(0), protocol::kattis::PROTOCOL, kind.passes);
    if kind.is_interactive {
        draft.leave_out_keys("output_validators", also.iter().map(String::as_str));
        draft.file.interactor = Some(InteractorTable {
            args,
            passes,
            ..InteractorTable::new(program, protocol)
        });
    } else {
        draft.file.checker = CheckerTable {
            program: Some(program),
            protocol: Some(protocol),
            args,
            passes,
            also,
            ..CheckerTable::default()
        };
    }
}

/// `flags` are those of all tests, if they have the same.
fn use_default_validator(
    draft: &mut Draft,
    flags: Option<Vec<String>>,
    groups: &mut [Group],
) -> Result<()> {
    let rule = flags
        .as_deref()
        .map(Comparison::from_kattis_flags)
        .transpose()
        .map_err(anyhow::Error::msg)?;
    let Some(rule) = rule.filter(|rule| !rule.minds_spaces) else {
        if let Some(flags) = flags {
            all_checker_args(&mut draft.file.group, groups)
                .into_iter()
                .for_each(|own| own.clone_from(&flags));
        }
        draft.file.checker.compare = Some(Compare::Kattis);
        return Ok(());
    };
    let tolerance = |value: f64| (rule.compare == Compare::Floats).then_some(value);
    let (absolute, relative) = (
        tolerance(rule.absolute_tolerance),
        tolerance(rule.relative_tolerance),
    );
    draft.file.checker = CheckerTable {
        compare: Some(rule.compare),
        ignore_case: rule.ignore_case,
        tolerance: absolute.filter(|_| absolute == relative),
        absolute_tolerance: absolute.filter(|_| absolute != relative),
        relative_tolerance: relative.filter(|_| absolute != relative),
        ..CheckerTable::default()
    };
    Ok(())
}

/// Every file of `include/LANGUAGE/`, or else of `include/default/`, goes with each solution.
fn read_included_files(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let ids = Vec::from_iter(
        draft
            .languages
            .all
            .iter()
            .filter(|language| !language.named_only)
            .map(|language| language.id.clone()),
    );
    for id in ids {
        let names = [language_name(&id), "default"];
        let Some(folder) = names
            .map(|name| format!("include/{name}"))
            .into_iter()
            .find(|folder| package.has_folder(folder))
        else {
            continue;
        };
        for name in package.below(&folder) {
            draft.copy_source(name, name)?;
            let starts_processes = [
                "fork(",
                "subprocess",
                "multiprocessing",
                "popen(",
                "ProcessBuilder",
                "process::Command",
            ];
            draft.file.may_spawn |= draft.language_of(name).is_some()
                && starts_processes
                    .iter()
                    .any(|sign| draft.mentions(name, sign));
        }
        draft.file.language.entry(id).or_default().include = Some(folder);
    }
    Ok(())
}
