//! The jury's solutions, each in the folder of the result that Kattis gives it.

use super::super::names::{EXPECTED_GRADES, RULES_FILE, verdict_name};
use super::Version;
use super::data::{Groups, ScoredFolder};
use super::output_validator::OutputValidator;
use super::programs::with_shebang;
use crate::compile::Syntax;
use crate::export::solutions::SolutionEntry;
use crate::export::{PackageBuilder, free_name, plain_file_name};
use crate::formats::yaml;
use crate::scoring::Verdict;
use crate::text::{file_name, name_of, shown};
use anyhow::Result;
use serde_json::{Value, json};

const ACCEPTED: &str = "accepted";
const PARTIAL: &str = "partially_accepted";
/// The folder for a right solution that needs its language's longer time limit.
const SLOW: &str = "needs_more_time";

fn first_failure(entry: &SolutionEntry, tests: &[usize]) -> Option<Verdict> {
    let mut verdicts = tests
        .iter()
        .map(|&test| entry.graded.result.tests[test].verdict);
    verdicts.find(|verdict| verdict.is_failure() && !verdict.is_accepted())
}

/// Returns the verdict that Kattis gives a solution in `group`, if that is known.
fn verdict_of(entry: &SolutionEntry, group: &ScoredFolder) -> Option<Verdict> {
    let is_accepted = |&test: &usize| entry.graded.result.tests[test].verdict.is_accepted();
    Some(match (*entry.verdicts.get(&group.subtask)?)? {
        Verdict::Ac => Verdict::Ac,
        _ if group.is_lenient && group.tests.iter().any(is_accepted) => Verdict::Pa,
        own => first_failure(entry, &group.tests).unwrap_or(own),
    })
}

fn folder_of(
    builder: &PackageBuilder,
    validator: &OutputValidator,
    groups: &Groups,
    entry: &SolutionEntry,
) -> &'static str {
    let each = Vec::from_iter(
        groups
            .scored
            .iter()
            .map(|group| verdict_of(entry, group).unwrap_or(Verdict::Tle)),
    );
    let of_samples = first_failure(entry, &builder.tests_of(0)).filter(|_| groups.counts_samples);
    let verdict = match entry
        .graded
        .result
        .contest_verdict
        .filter(|_| groups.is_tree)
    {
        _ if entry.is_right() && of_samples.is_none() => return ACCEPTED,
        _ if !validator.is_scoring => of_samples.unwrap_or(each[0]),
        Some(Verdict::Ac) => return PARTIAL,
        Some(own) => own,
        None if each.iter().any(|verdict| verdict.is_accepted()) => return PARTIAL,
        None => each[0],
    };
    match verdict_name(verdict) {
        "TLE" => "time_limit_exceeded",
        "RTE" => "run_time_error",
        _ => "wrong_answer",
    }
}

/// Returns a solution's entry in `submissions.yaml`.
fn rules(groups: &Groups, entry: &SolutionEntry) -> Value {
    let is_model = entry.graded.is_model;
    let mut rules = json!({"model_solution": is_model.then_some(true), "use_for_time_limit": (!entry.is_right()).then_some(false)});
    for group in groups.scored.iter().filter(|_| !entry.is_right()) {
        let failure = first_failure(entry, &group.tests).map(verdict_name);
        rules[&group.path] = match (verdict_of(entry, group), failure) {
            (Some(Verdict::Ac), _) => json!({"permitted": ["AC"], "use_for_time_limit": false}),
            (Some(_), Some(failure)) => json!({"required": [failure], "use_for_time_limit": false}),
            _ => Value::Null,
        };
    }
    rules
}

pub fn write(
    builder: &mut PackageBuilder,
    version: Version,
    validator: &OutputValidator,
    groups: &Groups,
    entries: &[SolutionEntry],
) -> Result<()> {
    let problem = builder.problem;
    let (mut all_rules, mut folders) = (Vec::new(), Vec::new());
    for entry in entries {
        let (path, mut source) = (&entry.graded.solution.path, entry.source.clone());
        let is_slow = entry.needs_more_time(problem);
        let folder = match folder_of(builder, validator, groups, entry) {
            ACCEPTED if is_slow && version == Version::Modern => SLOW,
            usual => usual,
        };
        if version == Version::Legacy && validator.is_scoring && folder != ACCEPTED {
            let grades = groups.scored.iter().map(|group| {
                verdict_of(entry, group)
                    .filter(|&own| own != Verdict::Pa)
                    .map(verdict_name)
            });
            let grades: Option<Vec<_>> = grades.collect();
            grades.inspect(|grades| {
                source.append_comment(&format!("{EXPECTED_GRADES} {}", grades.join(" ")))
            });
        }
        // The solution gets a folder if its file needs a fixed name, as a grader or a Java class
        // demands.
        let inner = match source.syntax {
            Syntax::Java => Some(source.name.clone()),
            Syntax::C => None,
            _ if entry.has_grader => {
                Some(format!("{}.{}", problem.solution_name, source.extension))
            }
            _ => (!source.others.is_empty()).then(|| format!("main.{}", source.extension)),
        };
        let stem = plain_file_name(&name_of(&path.with_extension(""))).replace('.', "_");
        let own = format!("{stem}.{}", source.extension);
        let inner = inner.filter(|inner| *inner != own || !source.others.is_empty());
        let name = if inner.is_some() {
            own.replace('.', "_")
        } else {
            own
        };
        let is_taken = |name: &str| {
            builder
                .filed
                .iter()
                .any(|own| file_name(&own.place) == name)
        };
        let place = format!("{folder}/{}", free_name(&name, is_taken));
        let main = inner.map_or(String::new(), |inner| format!("/{inner}"));
        builder.add(format!("submissions/{place}{main}"), with_shebang(&source));
        for (name, text) in source.others {
            builder.add(format!("submissions/{place}/{name}"), text);
        }
        builder.mark_filed(path, format!("submissions/{place}"));
        if is_slow {
            builder.note(format!(
                "{} needs the longer time limit of its language, which it does not get there.",
                shown(path)
            ));
        }
        all_rules.push((place, rules(groups, entry)));
        folders.push(folder);
    }
    if !folders.contains(&ACCEPTED) {
        builder.note("Kattis wants a solution that is accepted, and the problem has none.");
    }
    if version == Version::Modern {
        // A solution that fails in one way may fail in another too.
        folders.retain(|folder| *folder != ACCEPTED);
        folders.sort_unstable();
        folders.dedup();
        let any = json!({"permitted": ["AC", "WA", "TLE", "RTE"], "use_for_time_limit": false});
        let mut mapping = Vec::from_iter(folders.into_iter().map(|folder| (folder, any.clone())));
        let says_something = |rules: &Value| {
            rules
                .as_object()
                .is_some_and(|rules| rules.values().any(|rule| !rule.is_null()))
        };
        all_rules.retain(|(_, rules)| says_something(rules));
        mapping.extend(
            all_rules
                .iter()
                .map(|(place, rules)| (place.as_str(), rules.clone())),
        );
        if !mapping.is_empty() {
            builder.add(RULES_FILE, yaml::written(&mapping));
        }
    }
    Ok(())
}
