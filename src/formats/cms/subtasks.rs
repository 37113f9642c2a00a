//! A task's tests, shipped or made, and the subtasks that its score type makes of them.

use super::names::{test_files, test_name};
use super::plan::{Part, Plan, Source};
use crate::archive::package::joined;
use crate::formats::sidecar;
use crate::formats::yaml::{self, Yaml};
use crate::import::ProblemBuilder;
use crate::import::recipes::{self, Recipe};
use crate::import::validators::copy_validators;
use crate::problem::MAX_TESTS;
use crate::problem::file::SubtaskTable;
use crate::protocol;
use crate::scoring::Scoring;
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;

const MALFORMED: &str = "each of `score_type_parameters` must have the points, then a count of tests, a pattern or a \
     list of names";

/// Returns the names that a CMS pattern matches. As in CMS, it is anchored only at their start.
pub fn matching(pattern: &str, names: &[String]) -> Result<Vec<String>> {
    let regex = regex_lite::Regex::new(&format!("^(?:{pattern})"))
        .with_context(|| format!("cannot use the pattern `{pattern}`"))?;
    let matching = names.iter().filter(|name| regex.is_match(name));
    Ok(matching.cloned().collect())
}

/// Adds the tests and the subtasks. Returns the name and number of each subtask that has a name.
pub fn read(
    builder: &mut ProblemBuilder,
    task: &Yaml,
    mut plan: Plan,
    is_task_maker: bool,
) -> Result<Vec<(String, usize)>> {
    let stated = yaml::number(&task["n_input"]).map(|count| count as usize);
    let parameters = &task["score_type_parameters"];
    let has_parameters =
        stated.is_some() && yaml::is_set(parameters) && yaml::is_set(&task["score_type"]);
    if yaml::is_set(parameters) && !has_parameters {
        builder.caveat(
            "`score_type_parameters` is not used, since CMS reads it only beside `score_type` and \
             `n_input`.",
        );
    }
    if let Some(count) = stated.filter(|_| has_parameters || !builder.package.has_folder("gen")) {
        plan.tests
            .resize_with(count.min(MAX_TESTS + 1), || Source::Shipped);
    }
    let names: Vec<String> = (0..plan.tests.len()).map(test_name).collect();
    copy_tests(builder, &plan, &names)?;
    let is_one_part = plan.subtasks.is_empty() || is_task_maker && plan.subtasks.len() == 1;
    let scoring = match task["score_type"].as_str() {
        Some("Sum") if has_parameters => Scoring::Sum,
        Some("GroupMul") if has_parameters => Scoring::Product,
        Some("GroupThreshold") if has_parameters => Scoring::Threshold,
        Some("GroupMin") if has_parameters => Scoring::Min,
        Some(other) if has_parameters => {
            bail!("judge has no counterpart of the score type `{other}`")
        }
        Some("sum") => Scoring::Sum,
        Some("min") => Scoring::Min,
        _ if is_one_part => Scoring::Sum,
        _ => Scoring::Min,
    };
    let whole = |points| Part {
        points,
        tests: (0..names.len()).collect(),
        validator: plan.validator.clone(),
        ..Part::default()
    };
    let parts = match (has_parameters, scoring) {
        (true, Scoring::Sum) => {
            let each = yaml::number(parameters)
                .context("`score_type_parameters` must be the points of one test")?;
            vec![whole(each * names.len() as f64)]
        }
        (true, _) => stated_parts(parameters, &names, plan.subtasks)?,
        _ if plan.subtasks.is_empty() => {
            vec![whole(yaml::number(&task["total_value"]).unwrap_or(100.0))]
        }
        _ => plan.subtasks,
    };
    let parts = match builder.package.has(sidecar::FILE) {
        true => rejoin_split(parts),
        false => parts,
    };
    let (mut ids, mut validators) = (Vec::new(), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        // Only an earlier subtask can be included, so a later one's tests are listed.
        let (earlier, later): (Vec<usize>, Vec<usize>) = dependencies(&parts, index)?
            .into_iter()
            .partition(|&other| other < index);
        let mut places = part.tests.clone();
        places.extend(later.iter().flat_map(|&other| &parts[other].tests));
        let tests = Vec::from_iter(places.iter().map(|&at| builder.list_test(&names[at])));
        let id = builder.add_subtask(SubtaskTable {
            points: part.points,
            title: part.name.clone(),
            tests,
            includes: earlier.iter().map(|&other| ids[other]).collect(),
            scoring: if part.is_summed {
                Scoring::Sum
            } else {
                scoring
            },
            threshold: yaml::number(&parameters[index][2])
                .filter(|_| scoring == Scoring::Threshold),
            ..SubtaskTable::default()
        });
        ids.push(id);
        validators.push((id, Vec::from_iter(part.validator.clone())));
    }

    copy_validators(builder, protocol::testlib::PROTOCOL, &validators)?;
    let named = |(part, id): (Part, usize)| Some((part.name?, id));
    Ok(parts.into_iter().zip(ids).filter_map(named).collect())
}

/// Joins the subtasks that an export split. It writes a sum of tests as one subtask for each, named
/// `NAME-1`, `NAME-2` and so on.
fn rejoin_split(parts: Vec<Part>) -> Vec<Part> {
    let whole = |part: &Part| Some(part.name.as_ref()?.rsplit_once('-')?.0.to_owned());
    let (mut joined, mut each) = (Vec::<Part>::new(), 0.0);
    for part in parts {
        let is_its = |last: &&mut Part| {
            let is_piece = part.tests.len() == 1 && (last.is_summed || last.tests.len() == 1);
            is_piece && part.points == each && whole(&part).is_some() && whole(last) == whole(&part)
        };
        if let Some(last) = joined.last_mut().filter(is_its) {
            last.tests.extend(part.tests);
            last.points = crate::scoring::rounded(each * last.tests.len() as f64, 9);
            last.is_summed = true;
        } else {
            each = part.points;
            joined.push(part);
        }
    }
    joined
}

/// Returns the subtasks that one depends on, directly or through others.
fn dependencies(parts: &[Part], index: usize) -> Result<BTreeSet<usize>> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![index]);
    while let Some(next) = pending.pop() {
        for name in &parts[next].depends_on {
            let named = (0..parts.len())
                .filter(|&other| name == "*" || parts[other].name.as_ref() == Some(name));
            if named.clone().count() == 0 {
                bail!("a subtask depends on `{name}`, and none has that name");
            }
            pending.extend(named.filter(|&other| other != index && found.insert(other)));
        }
    }
    Ok(found)
}

/// Returns the subtasks that `score_type_parameters` lists. They take their names and validators
/// from `planned`, if that has as many subtasks, or more that are worth nothing.
fn stated_parts(parameters: &Yaml, names: &[String], planned: Vec<Part>) -> Result<Vec<Part>> {
    let groups = parameters.as_vec().context(MALFORMED)?;
    let further = planned.get(groups.len()..);
    let is_same = further.is_some_and(|further| further.iter().all(|part| part.points == 0.0));
    let mut planned = planned.into_iter().filter(|_| is_same);
    let (mut rest, mut parts) = (names, Vec::new());
    for group in groups {
        let (points, tests) = match group.is_hash() {
            true => (&group["max_score"], &group["testcases"]),
            false => (&group[0], &group[1]),
        };
        let members = match tests {
            Yaml::String(pattern) => matching(pattern, names)?,
            // YAML reads 007 as a number.
            Yaml::Array(listed) => listed
                .iter()
                .filter_map(yaml::text)
                .map(|name| format!("{name:0>3}"))
                .collect(),
            size => rest
                .split_off(..yaml::number(size).context(MALFORMED)? as usize)
                .context("the subtasks have more tests than `n_input`")?
                .to_vec(),
        };
        let place = |name: &String| {
            name.parse()
                .ok()
                .filter(|&place| place < names.len())
                .with_context(|| format!("a subtask lists the test `{name}`, and there is none"))
        };
        parts.push(Part {
            points: yaml::number(points).context(MALFORMED)?,
            tests: members.iter().map(place).collect::<Result<_>>()?,
            depends_on: Vec::new(),
            ..planned.next().unwrap_or_default()
        });
    }
    Ok(parts)
}

fn copy_tests(builder: &mut ProblemBuilder, plan: &Plan, names: &[String]) -> Result<()> {
    let (package, mut recipes) = (builder.package, Vec::new());
    if names.is_empty() || names.len() > MAX_TESTS {
        bail!("it must have from 1 to {MAX_TESTS} tests, in input/ or by gen/GEN or gen/cases.gen");
    }
    for (index, (source, name)) in plan.tests.iter().zip(names).enumerate() {
        let [input, answer] = test_files(index);
        match source {
            Source::Copy(path) if !package.has(&input) => {
                let path = joined("", path)
                    .with_context(|| format!("the test {path} lies outside the package"))?;
                builder.copy_test(name, &path, None)?;
            }
            Source::Run(call) if !package.has(&input) => {
                recipes.push(Recipe::new(call.clone(), builder.list_test(name)))
            }
            _ => drop(builder.copy_test(name, &input, package.has(&answer).then_some(&answer))?),
        }
        builder.pending.makes_answers |= !package.has(&input) || !package.has(&answer);
    }
    recipes::make(builder, &recipes)
}
