//! The example submissions, and what their folders and `submissions.yaml` expect of them.

use super::data::Data;
use super::names::{EXPECTED_GRADES, RULES_FILE};
use crate::archive::package::{file_name, parent, stem};
use crate::formats::sidecar;
use crate::formats::yaml::{self, Yaml};
use crate::import::expectations::{Claims, fails_with};
use crate::import::solutions::{copy_solution, is_fast, skip_solution};
use crate::import::{ProblemBuilder, is_python_2};
use crate::problem::file::SolutionTable;
use anyhow::{Context, Result};
use globset::GlobBuilder;
use std::collections::BTreeSet;

const SETTINGS: [&str; 9] = [
    "language",
    "entrypoint",
    "authors",
    "model_solution",
    "permitted",
    "required",
    "score",
    "message",
    "use_for_time_limit",
];

/// Returns the verdicts that one of Kattis's stands for.
fn failures(verdict: &str) -> &'static [&'static str] {
    match verdict {
        "WA" => &["WA"],
        "TLE" => &["TLE"],
        "RTE" => &["RE", "MLE", "OLE"],
        // PA is judge's own. Kattis counts a partial score as accepted.
        "PA" => &["PA"],
        _ => &[],
    }
}

/// Returns the verdicts that a folder of submissions permits on every test, and those that it
/// requires on some.
fn usual_rule(folder: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match folder {
        "accepted" => (&["AC"], &[]),
        "wrong_answer" => (&[], &["WA"]),
        "time_limit_exceeded" => (&[], &["TLE"]),
        "run_time_error" => (&[], &["RTE"]),
        "brute_force" => (&[], &["RTE", "TLE"]),
        "rejected" => (&[], &["WA", "RTE", "TLE"]),
        "partially_accepted" => (&[], &["PA", "WA", "RTE", "TLE"]),
        _ => (&[], &[]),
    }
}

/// Tells whether a pattern matches a path, or a folder on the way to it.
fn matcher(pattern: &str) -> Result<impl Fn(&str) -> bool + use<>> {
    let glob = GlobBuilder::new(pattern.trim_end_matches('/'))
        .literal_separator(true)
        .build();
    let glob = glob
        .with_context(|| format!("{RULES_FILE}: cannot use the pattern `{pattern}`"))?
        .compile_matcher();
    Ok(move |path: &str| {
        std::path::Path::new(path)
            .ancestors()
            .any(|path| glob.is_match(path))
    })
}

fn claim<'a>(
    claims: &mut Claims<'a>,
    tests: BTreeSet<&'a str>,
    rule: &Yaml,
    usual: (&[&str], &[&str]),
) -> Result<()> {
    let verdicts = |key: &str, usual: &[&str]| match yaml::is_set(&rule[key]) {
        true => yaml::words(&rule[key]),
        false => Ok(usual.iter().map(|&verdict| verdict.to_owned()).collect()),
    };
    let permitted = verdicts("permitted", usual.0)?;
    let required = verdicts("required", usual.1)?;
    if permitted == ["AC"] {
        claims.passed.extend(tests);
    } else if !tests.is_empty() && !required.is_empty() && !required.contains(&"AC".into()) {
        let verdicts = required.iter().flat_map(|verdict| failures(verdict));
        claims.failed.push((tests, verdicts.copied().collect()));
    }
    Ok(())
}

/// Returns what the package expects of a submission. `name` is its path below `submissions/`, and
/// `rules` are those that match it.
fn claims_of<'a>(name: &str, rules: &[(&str, &Yaml)], data: &'a Data) -> Result<Claims<'a>> {
    let (mut claims, all) = (Claims::default(), data.tests.values().map(String::as_str));
    // A rule under the folder's own name replaces the usual one. Any other adds to it.
    let own = rules.iter().find(|(pattern, _)| *pattern == parent(name));
    let (own, usual) = (own.map_or(&Yaml::Null, |it| it.1), usual_rule(parent(name)));
    claim(&mut claims, all.clone().collect(), own, usual)?;
    for (_, rule) in rules {
        claim(&mut claims, all.clone().collect(), rule, (&[], &[]))?;
        for (pattern, rule) in yaml::entries(rule).filter(|(key, _)| !SETTINGS.contains(key)) {
            let matches = matcher(pattern)?;
            let tests = data.tests.iter().filter(|(test, _)| matches(test));
            let tests = tests.map(|(_, input)| input.as_str());
            claim(&mut claims, tests.collect(), rule, (&[], &[]))?;
        }
    }
    Ok(claims)
}

/// Returns the settings of a rule that `judge check` cannot check.
fn unchecked(rule: &Yaml) -> impl Iterator<Item = &'static str> {
    let in_group = |key: &str| yaml::entries(rule).any(|(_, inner)| yaml::is_set(&inner[key]));
    let has_message = yaml::is_set(&rule["message"]) || in_group("message");
    let has_score = rule["score"].is_array() || in_group("score");
    let is_unusual = |name: String| !stem(&name).eq_ignore_ascii_case("main");
    let has_entrypoint = yaml::text(&rule["entrypoint"]).is_some_and(is_unusual);
    let found = [
        has_message.then_some("message"),
        has_score.then_some("score (as a range, or of a group)"),
        has_entrypoint.then_some("entrypoint"),
    ];
    found.into_iter().flatten()
}

/// Reads a submission's `@EXPECTED_GRADES@`, which has a verdict for each secret group. Where the
/// validator gives points, AC does not tell whether they are full.
fn expected_grades(
    builder: &ProblemBuilder,
    source: &str,
    validator_scores: bool,
) -> Option<SolutionTable> {
    let files = builder.package.below(source).chain([source]);
    let mut texts = files.filter_map(|name| builder.try_text(name));
    let text = texts.find(|text| text.contains(EXPECTED_GRADES))?;
    let line = text.split_once(EXPECTED_GRADES)?.1.lines().next()?;
    let is_grade = |word: &&str| *word == "AC" || !failures(word).is_empty();
    let grades = Vec::from_iter(line.split_whitespace().take_while(is_grade));
    let is_secret = |id: &usize| {
        let group = builder.file.subtask[id - 1].group.as_ref();
        group.is_some_and(|name| name.starts_with("secret/"))
    };
    let (ids, others): (Vec<usize>, Vec<usize>) =
        (1..=builder.file.subtask.len()).partition(is_secret);
    let accepted = ids.iter().zip(&grades).filter(|(_, grade)| **grade == "AC");
    let (passes, unsure) = accepted.map(|(id, _)| id).partition(|_| !validator_scores);
    (ids.len() == grades.len()).then(|| SolutionTable {
        passes: Some(passes),
        may_pass: [others, unsure].concat(),
        fails_with: fails_with(grades.iter().flat_map(|grade| failures(grade))),
        ..SolutionTable::default()
    })
}

/// Copies the submissions, and chooses the model.
pub fn read(builder: &mut ProblemBuilder, data: &Data, validator_scores: bool) -> Result<()> {
    let package = builder.package;
    let file = yaml::read(package, RULES_FILE)?;
    let all_rules: Vec<_> = yaml::entries(&file)
        .map(|(pattern, rule)| Ok((matcher(pattern)?, (pattern, rule))))
        .collect::<Result<_>>()?;
    let ignored = yaml::entries(&file).flat_map(|(_, rule)| unchecked(rule));
    builder.leave_out_keys(RULES_FILE, BTreeSet::from_iter(ignored));
    let (folders, mut has_chosen) = (package.folders_in("submissions"), false);
    for source in folders.iter().flat_map(|folder| package.children(folder)) {
        let name = &source["submissions/".len()..];
        let matching = all_rules.iter().filter(|(matches, _)| matches(name));
        let rules: Vec<(&str, &Yaml)> = matching.map(|(_, rule)| *rule).collect();
        let setting = |key: &str| yaml::first_set(rules.iter().rev().map(|(_, rule)| &rule[key]));
        if setting("language").as_str() == Some("python2") && !is_python_2(builder, &source) {
            skip_solution(builder, &source);
            continue;
        }
        let mut expected = claims_of(name, &rules, data)?.expectation(&builder.file);
        if !builder.is_full(&expected) {
            expected = expected_grades(builder, &source, validator_scores).unwrap_or(expected);
        }
        expected.score = yaml::number(setting("score"));
        let is_right = builder.is_full(&expected);
        let Some(path) = copy_solution(builder, &source, name, expected)? else {
            continue;
        };
        if setting("use_for_time_limit").as_bool() == Some(false) {
            builder.pending.time_rule.exempt.push(path.clone());
        }
        if is_right {
            name_for_driver(builder, &source);
            let is_chosen = setting("model_solution").as_bool() == Some(true);
            // Unless one is chosen, the model is the first right solution in a fast language, or
            // else the first in any.
            let is_faster = |model: &String| is_fast(builder, &path) && !is_fast(builder, model);
            let model = builder.file.model.as_ref();
            if is_chosen || !has_chosen && model.is_none_or(is_faster) {
                builder.file.model = Some(path);
            }
            has_chosen |= is_chosen;
        }
    }
    Ok(())
}

fn has_driver(builder: &ProblemBuilder, language: &str) -> bool {
    let table = builder.file.language.get(language);
    let folder = table.and_then(|table| table.include.as_ref());
    let is_main = |name| ["main", "Main", "__main__"].contains(&stem(name));
    folder.is_some_and(|folder| builder.package.below(folder).any(is_main))
}

/// Sets `solution_name` to the name of the jury's `source`, if a driver imports solutions by name.
fn name_for_driver(builder: &mut ProblemBuilder, source: &str) {
    let language = builder.language_of(source);
    let language = language.filter(|&id| id != "c" && id != "cpp");
    let is_known = builder.file.solution_name.is_some() || builder.package.has(sidecar::FILE);
    if !is_known && language.is_some_and(|id| has_driver(builder, id)) {
        builder.file.solution_name = Some(stem(source).into());
        builder.guess(format!(
            "The drivers import a solution as `{}`, after {}.",
            stem(source),
            file_name(source)
        ));
    }
}
