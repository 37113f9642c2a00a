//! The example submissions, and what their folders and `submissions.yaml` expect of them.

use super::data::Data;
use super::names::{EXPECTED_GRADES, RULES_FILE};
use crate::archive::package::{file_name, parent, stem};
use crate::formats::sidecar;
use crate::formats::yaml::{self, Yaml};
use crate::import::Draft;
use crate::import::claims::Claims;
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

/// The verdicts that one of Kattis's stands for.
fn failures(verdict: &str) -> &'static [&'static str] {
    match verdict {
        "WA" => &["WA"],
        "TLE" => &["TLE"],
        "RTE" => &["RE", "MLE", "OLE"],
        // Not one of Kattis's, which counts a partial score as accepted.
        "PA" => &["PA"],
        _ => &[],
    }
}

/// The verdicts that a folder of submissions permits on every test, and requires on some.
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
    let (permitted, required) = (
        verdicts("permitted", usual.0)?,
        verdicts("required", usual.1)?,
    );
    if permitted == ["AC"] {
        claims.passed.extend(tests);
    } else if !tests.is_empty() && !required.is_empty() && !required.contains(&"AC".into()) {
        claims.failed.push((
            tests,
            required
                .iter()
                .flat_map(|verdict| failures(verdict))
                .copied()
                .collect(),
        ));
    }
    Ok(())
}

/// `name` is a submission's path below `submissions/`, and `rules` are those that match it.
fn claims_of<'a>(name: &str, rules: &[(&str, &Yaml)], data: &'a Data) -> Result<Claims<'a>> {
    let (mut claims, all) = (Claims::default(), data.tests.values().map(String::as_str));
    // A rule under the folder's own name replaces the usual one. Any other adds to it.
    let folder_rule = rules
        .iter()
        .find(|(pattern, _)| *pattern == parent(name))
        .map_or(&Yaml::Null, |(_, rule)| rule);
    claim(
        &mut claims,
        all.clone().collect(),
        folder_rule,
        usual_rule(parent(name)),
    )?;
    for (_, rule) in rules {
        claim(&mut claims, all.clone().collect(), rule, (&[], &[]))?;
        for (pattern, rule) in yaml::entries(rule).filter(|(key, _)| !SETTINGS.contains(key)) {
            let matches = matcher(pattern)?;
            let tests = data
                .tests
                .iter()
                .filter(|(test, _)| matches(test))
                .map(|(_, input)| input.as_str());
            claim(&mut claims, tests.collect(), rule, (&[], &[]))?;
        }
    }
    Ok(claims)
}

/// The settings that `judge check` cannot hold a solution to.
fn unchecked(rule: &Yaml) -> impl Iterator<Item = &'static str> {
    let in_group = |key: &str| yaml::entries(rule).any(|(_, inner)| yaml::is_set(&inner[key]));
    let found = [
        (
            "message",
            yaml::is_set(&rule["message"]) || in_group("message"),
        ),
        (
            "score (as a range, or of a group)",
            rule["score"].is_array() || in_group("score"),
        ),
        (
            "entrypoint",
            yaml::text(&rule["entrypoint"])
                .is_some_and(|name| !stem(&name).eq_ignore_ascii_case("main")),
        ),
    ];
    found
        .into_iter()
        .filter_map(|(setting, is_there)| is_there.then_some(setting))
}

/// `@EXPECTED_GRADES@` has a verdict for each secret group. Where the validator gives points, AC
/// does not tell whether they are full.
fn expected_grades(draft: &Draft, source: &str, validator_scores: bool) -> Option<SolutionTable> {
    let package = draft.package;
    let mut texts = package
        .below(source)
        .chain([source])
        .filter_map(|name| package.text(name).ok());
    let line = texts.find_map(|text| {
        Some(
            text.split_once(EXPECTED_GRADES)?
                .1
                .lines()
                .next()?
                .to_owned(),
        )
    })?;
    let grades = Vec::from_iter(
        line.split_whitespace()
            .take_while(|word| *word == "AC" || !failures(word).is_empty()),
    );
    let is_secret = |id: &usize| {
        draft.file.subtask[id - 1]
            .group
            .as_ref()
            .is_some_and(|name| name.starts_with("secret/"))
    };
    let (ids, others): (Vec<usize>, Vec<usize>) =
        (1..=draft.file.subtask.len()).partition(is_secret);
    let accepted = ids
        .iter()
        .zip(&grades)
        .filter(|(_, grade)| **grade == "AC")
        .map(|(id, _)| *id);
    let (passes, unsure): (Vec<usize>, Vec<usize>) = accepted.partition(|_| !validator_scores);
    let verdicts = BTreeSet::from_iter(grades.iter().flat_map(|grade| failures(grade)));
    (ids.len() == grades.len()).then(|| SolutionTable {
        passes: Some(passes),
        may_pass: [others, unsure].concat(),
        fails_with: verdicts
            .into_iter()
            .map(|&verdict| verdict.into())
            .collect(),
        ..SolutionTable::default()
    })
}

pub fn read(draft: &mut Draft, data: &Data, validator_scores: bool) -> Result<()> {
    let package = draft.package;
    let file = yaml::read(package, RULES_FILE)?;
    let all_rules: Vec<_> = yaml::entries(&file)
        .map(|(pattern, rule)| Ok((matcher(pattern)?, (pattern, rule))))
        .collect::<Result<_>>()?;
    draft.leave_out_keys(
        RULES_FILE,
        yaml::entries(&file)
            .flat_map(|(_, rule)| unchecked(rule))
            .collect::<BTreeSet<_>>(),
    );
    let mut has_chosen = false;
    for source in package
        .folders_in("submissions")
        .iter()
        .flat_map(|folder| package.children(folder))
    {
        let name = &source["submissions/".len()..];
        let rules: Vec<(&str, &Yaml)> = all_rules
            .iter()
            .filter(|(matches, _)| matches(name))
            .map(|(_, rule)| *rule)
            .collect();
        let setting = |key: &str| {
            rules
                .iter()
                .map(|(_, rule)| &rule[key])
                .rfind(|value| yaml::is_set(value))
        };
        let is_python_2 = setting("language").and_then(Yaml::as_str) == Some("python2");
        if is_python_2 && !draft.is_python_2(&source) {
            draft.pass_over_solution(&source);
            continue;
        }
        let mut expected = claims_of(name, &rules, data)?.expectation(&draft.file);
        if !draft.is_right(&expected) {
            expected = expected_grades(draft, &source, validator_scores).unwrap_or(expected);
        }
        expected.score = setting("score").and_then(yaml::number);
        let is_right = draft.is_right(&expected);
        let Some(path) = draft.copy_solution(&source, name, expected)? else {
            continue;
        };
        if setting("use_for_time_limit").and_then(Yaml::as_bool) == Some(false) {
            draft.time_rule.exempt.push(path.clone());
        }
        if is_right {
            name_for_driver(draft, &source);
            let is_chosen = setting("model_solution").and_then(Yaml::as_bool) == Some(true);
            let is_faster = draft.is_fast(&path)
                && draft
                    .file
                    .model
                    .as_ref()
                    .is_some_and(|model| !draft.is_fast(model))
                && !has_chosen;
            has_chosen |= is_chosen;
            draft.file.model = draft
                .file
                .model
                .take()
                .filter(|_| !is_chosen && !is_faster)
                .or(Some(path));
        }
    }
    Ok(())
}

fn has_driver(draft: &Draft, language: &str) -> bool {
    let folder = draft
        .file
        .language
        .get(language)
        .and_then(|settings| settings.include.as_ref());
    folder.is_some_and(|folder| {
        draft
            .package
            .below(folder)
            .any(|name| ["main", "Main", "__main__"].contains(&stem(name)))
    })
}

/// A driver that imports the solution knows it by the name that the jury's own have.
fn name_for_driver(draft: &mut Draft, source: &str) {
    let language = draft
        .language_of(source)
        .filter(|id| id != "c" && id != "cpp");
    let is_known = draft.file.solution_name.is_some() || draft.package.has(sidecar::FILE);
    if !is_known && language.is_some_and(|id| has_driver(draft, &id)) {
        draft.file.solution_name = Some(stem(source).into());
        draft.guess(format!(
            "The drivers import a solution as `{}`, after {}.",
            stem(source),
            file_name(source)
        ));
    }
}
