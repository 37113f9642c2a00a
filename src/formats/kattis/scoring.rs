//! How the folders of tests are scored: as one subtask, or as a tree of groups.

use super::Kind;
use super::data::{Data, Folder, Test};
use super::names::{COMBINE_FLAGS, SAMPLES, SECRET, VERDICT_FLAGS};
use super::settings::{has_grader_flag, is_scored_as_legacy, note_lenient_rules};
use crate::archive::package::file_name;
use crate::formats::yaml::{self, Yaml};
use crate::import::groups::{Group, USUAL_POINTS, all_or_nothing, equal_shares};
use crate::import::helpers::{can_run, copy_helper};
use crate::import::{ONLY_SAMPLES, ProblemBuilder};
use crate::problem::Objective;
use crate::problem::file::GroupTable;
use crate::scoring::{Combine, Excess, GroupVerdict, rounded};
use anyhow::{Context, Result, bail};
use std::collections::HashMap;

/// Returns the subtasks. A scoring problem also gets a `[[group]]` for each folder.
pub fn groups(
    builder: &mut ProblemBuilder,
    data: &Data,
    kind: &Kind,
    problem: &Yaml,
) -> Result<Vec<Group>> {
    let (root, sample) = (&data.root, data.root.child(SAMPLES));
    let Some(secret) = root.child(SECRET) else {
        let sample = sample.context("data/ has no tests; is the package complete?")?;
        builder.caveat(ONLY_SAMPLES);
        return Ok(all_or_nothing("samples", USUAL_POINTS, sample.parts()));
    };
    let mut parts = sample.map(Folder::parts).unwrap_or_default();
    if !kind.is_scoring {
        // Samples with other arguments than the first become a subtask of their own.
        if let Some(first) = parts.first_mut() {
            first.is_samples = true;
        }
        note_lenient_rules(builder, root);
        let mut scored = all_or_nothing("all", USUAL_POINTS, secret.parts());
        let counts_samples = !has_grader_flag(root, "ignore_sample");
        if let Some(whole) = scored.last_mut().filter(|_| counts_samples) {
            whole
                .includes
                .extend(parts.iter().map(|it| it.name.clone()));
        }
        return Ok([parts, scored].concat());
    }
    let is_legacy = is_scored_as_legacy(builder, root, kind, problem);
    let has_validator = ["output_validator", "output_validators"]
        .iter()
        .any(|folder| builder.package.has_folder(folder));
    let mut tree = Tree {
        builder,
        kind,
        overrides: &problem["grading"],
        has_validator,
        max_points: HashMap::new(),
    };
    let max_points = match is_legacy {
        true => tree.legacy(root, true)?,
        false => tree.modern_root(sample, secret)?,
    };
    let (builder, maxima) = (tree.builder, tree.max_points);
    builder.file.max_score = Some(max_points.unwrap_or(f64::INFINITY));
    let objective = [&problem["grading"], &problem["scoring"]]
        .into_iter()
        .find_map(|table| table["objective"].as_str());
    builder.file.objective = (objective == Some("min")).then_some(Objective::Min);
    builder.file.score_precision = Some(6);
    let max_of = |folder: &Folder| *maxima.get(&folder.path)?;
    let shown = |folder: &Folder| Group {
        points: max_of(folder).map_or(0.0, |max_points| rounded(max_points.clamp(0.0, 1e9), 6)),
        node: Some(node(folder)),
        checker_args: Vec::new(),
        ..folder.own.clone()
    };
    let mut subtasks = Vec::from_iter(parts.into_iter().next().map(|first| Group {
        is_samples: true,
        ..first
    }));
    let is_scored =
        |sample: &&Folder| !builder.file.group[0].only_last && maxima[&sample.path] != Some(0.0);
    subtasks.extend(sample.filter(is_scored).map(|sample| Group {
        name: format!("{SAMPLES} (scored)"),
        ..shown(sample)
    }));
    let is_group = |folder: &Folder| maxima.contains_key(&folder.path);
    match secret.tests.is_empty() && secret.folders.iter().all(is_group) {
        true => subtasks.extend(secret.folders.iter().map(shown)),
        false => subtasks.push(shown(secret)),
    }
    Ok(subtasks)
}

/// Returns the name of a folder's `[[group]]`.
fn node(folder: &Folder) -> String {
    let path = &folder.path;
    path.strip_prefix("data/").unwrap_or(path).to_owned()
}

/// The state of turning the folders of a scoring problem into `[[group]]`s.
struct Tree<'d, 'a> {
    builder: &'d mut ProblemBuilder<'a>,
    kind: &'d Kind,
    /// The settings for all folders, which old packages give in `problem.yaml`.
    overrides: &'d Yaml,
    /// Whether there is a program that can give points.
    has_validator: bool,
    /// The highest score of each folder that is a group, where there is one.
    max_points: HashMap<String, Option<f64>>,
}

/// Returns a 2025-09 setting, by its name or by the one that the format's drafts used.
fn modern_setting<'f>(folder: &'f Folder, key: &str, in_drafts: &str) -> &'f Yaml {
    let older = &folder.own_setting("scoring")[in_drafts];
    yaml::first_set([folder.own_setting(key), older])
}

/// Returns a folder's `max_score`, which is infinite if it is unbounded.
fn max_score(folder: &Folder) -> Result<Option<f64>> {
    match modern_setting(folder, "max_score", "score") {
        value if value.as_str() == Some("unbounded") => Ok(Some(f64::INFINITY)),
        value => yaml::strict_number(value, "max_score").context(folder.path.clone()),
    }
}

fn range(value: &Yaml) -> Option<[f64; 2]> {
    let [min, max] = <[String; 2]>::try_from(yaml::words(value).ok()?).ok()?;
    Some([min.parse().ok()?, max.parse().ok()?]).filter(|[min, max]| min <= max)
}

/// Returns the meaning of the last of `flags` that is in `known`.
fn last_of<T: Copy>(flags: &[String], known: &[(&str, T)]) -> Option<T> {
    let meaning = |flag: &String| known.iter().find(|(name, _)| name == flag);
    Some(flags.iter().rev().find_map(meaning)?.1)
}

fn all_tests(folder: &Folder) -> Vec<&Test> {
    let mut tests = Vec::from_iter(&folder.tests);
    tests.extend(folder.folders.iter().flat_map(all_tests));
    tests.sort_by_key(|test| &test.name);
    tests
}

impl Tree<'_, '_> {
    /// Adds a group with no members yet, and returns its place.
    fn open(&mut self, folder: &Folder, table: GroupTable) -> usize {
        self.builder.file.group.push(GroupTable {
            name: node(folder),
            checker_args: folder.own.checker_args.clone(),
            ..table
        });
        self.builder.file.group.len() - 1
    }

    /// Adds a test to the group at `place`. A test with its own arguments gets its own group in it.
    fn add_test(&mut self, place: usize, test: &Test) {
        let tables = &mut self.builder.file.group;
        let (group, mut member) = (&tables[place], test.input.clone());
        if group.checker_args != test.checker_args {
            member = format!("the test {}", test.name);
            tables.push(GroupTable {
                name: member.clone(),
                members: vec![test.input.clone()],
                test_points: group.test_points,
                reject_points: group.reject_points,
                excess: group.excess,
                checker_args: test.checker_args.clone(),
                ..GroupTable::default()
            });
        }
        tables[place].members.push(member);
    }

    fn legacy_rule(&mut self, folder: &Folder, is_root: bool) -> Result<GroupTable> {
        let setting = |key: &str| yaml::first_set([&self.overrides[key], folder.setting(&[key])]);
        let number =
            |key: &str| yaml::strict_number(setting(key), key).context(folder.path.clone());
        let flags = yaml::words(setting("grader_flags")).context(folder.path.clone())?;
        let has = |wanted: &str| flags.iter().any(|flag| flag == wanted);
        let has_tests = !folder.tests.is_empty();
        let table = GroupTable {
            stop: !matches!(setting("on_reject").as_str(), Some("continue" | "grade")),
            test_points: number("accept_score")?.filter(|_| has_tests),
            reject_points: number("reject_score")?.filter(|&points| has_tests && points != 0.0),
            range: range(setting("range")),
            ..GroupTable::default()
        };
        if folder.setting(&["grading"]).as_str() == Some("custom") {
            let (path, programs) = (&folder.path, self.builder.package.children("graders"));
            let Some(program) = programs.iter().rfind(|name| can_run(self.builder, name)) else {
                bail!(
                    "{path} has `grading: custom`, and graders/ has no program that judge can build"
                );
            };
            self.builder.file.group_grader = Some(copy_helper(self.builder, program)?);
            return Ok(GroupTable {
                combine: Some(Combine::Program),
                args: flags,
                ..table
            });
        }
        let combine = last_of(&flags, &COMBINE_FLAGS);
        let verdict = last_of(&flags, &VERDICT_FLAGS);
        // A group that stops has one failure at most, which is both its first and its worst.
        let verdict = verdict.or((!table.stop).then_some(GroupVerdict::Worst));
        Ok(GroupTable {
            combine,
            verdict,
            accept_if_any: has("accept_if_any_accepted"),
            only_last: is_root && has("ignore_sample"),
            ..table
        })
    }

    /// Adds a folder's group by the legacy rules, and returns its highest score.
    fn legacy(&mut self, folder: &Folder, is_root: bool) -> Result<Option<f64>> {
        let rule = self.legacy_rule(folder, is_root)?;
        let place = self.open(folder, rule);
        // The tests and the folders are in one order, by name.
        let mut members = Vec::from_iter(folder.tests.iter().map(|test| (&test.name, Ok(test))));
        members.extend(folder.folders.iter().map(|inner| (&inner.path, Err(inner))));
        members.sort_by_key(|(name, _)| file_name(name));
        let own_range = range(folder.own_setting("range"));
        let each = match self.builder.file.group[place].test_points {
            points if self.kind.validator_scores => points.filter(|_| own_range.is_none()),
            points => points.or(Some(1.0)),
        };
        let mut maxima = Vec::new();
        for (_, member) in members {
            match member {
                Ok(test) => {
                    self.add_test(place, test);
                    maxima.push(each);
                }
                Err(inner) => {
                    self.builder.file.group[place].members.push(node(inner));
                    maxima.push(self.legacy(inner, false)?);
                }
            }
        }
        let table = &self.builder.file.group[place];
        let maxima = maxima
            .into_iter()
            .rev()
            .take(if table.only_last { 1 } else { usize::MAX });
        let computed = maxima.collect::<Option<Vec<f64>>>().and_then(|maxima| {
            match table.combine.unwrap_or_default() {
                Combine::Sum => Some(maxima.iter().sum()),
                Combine::Mean => Some(maxima.iter().sum::<f64>() / maxima.len() as f64),
                Combine::Min => maxima.into_iter().reduce(f64::min),
                Combine::Max => maxima.into_iter().reduce(f64::max),
                Combine::Program => None,
            }
        });
        let top = table
            .range
            .map(|[_, max_points]| max_points)
            .filter(|max_points| max_points.is_finite());
        let max_points = match self.kind.validator_scores {
            true => computed.into_iter().chain(top).reduce(f64::min),
            false => computed.or(top),
        };
        self.max_points.insert(folder.path.clone(), max_points);
        Ok(max_points)
    }

    fn modern_root(&mut self, sample: Option<&Folder>, secret: &Folder) -> Result<Option<f64>> {
        let members = sample.into_iter().chain([secret]).map(node).collect();
        self.builder.file.group.push(GroupTable {
            name: "data".into(),
            members,
            only_last: true,
            ..GroupTable::default()
        });
        if let Some(sample) = sample {
            let table = GroupTable {
                test_points: Some(0.0),
                stop: true,
                ..GroupTable::default()
            };
            let place = self.open(sample, table);
            for test in all_tests(sample) {
                self.add_test(place, test);
            }
        }
        let max_points = max_score(secret)?.unwrap_or(USUAL_POINTS);
        self.modern(secret, max_points, "sum")?;
        Ok(Some(max_points).filter(|max_points| max_points.is_finite()))
    }

    fn modern(&mut self, folder: &Folder, max_points: f64, usual: &str) -> Result<()> {
        let aggregation = modern_setting(folder, "score_aggregation", "aggregation")
            .as_str()
            .unwrap_or(usual);
        if !["pass-fail", "sum", "min"].contains(&aggregation) {
            bail!(
                "{}: `score_aggregation` is pass-fail, sum or min, and not `{aggregation}`",
                folder.path
            );
        }
        let is_scored = |inner: &Folder| yaml::is_set(modern_setting(inner, "max_score", "score"));
        let is_group = |inner: &Folder| match usual {
            "sum" => inner.has_settings_file,
            _ => is_scored(inner),
        };
        let has_groups = aggregation != "pass-fail" && folder.folders.iter().any(is_group);
        let (is_summed, tests) = (aggregation == "sum", all_tests(folder));
        let has_samples = self.builder.file.group.iter().any(|it| it.name == SAMPLES);
        let mut requires = yaml::words(modern_setting(folder, "require_pass", "require_pass"))?;
        requires.retain(|name| name != SAMPLES || has_samples);
        let shares = if is_summed { tests.len() as f64 } else { 1.0 };
        let table = GroupTable {
            combine: (!is_summed).then_some(Combine::Min),
            verdict: (is_summed || has_groups).then_some(GroupVerdict::Always),
            stop: !is_summed && !has_groups,
            test_points: Some(max_points / shares)
                .filter(|points| points.is_finite() && !has_groups),
            excess: (self.has_validator && max_points.is_finite() && !has_groups)
                .then_some(Excess::Fault),
            requires,
            ..GroupTable::default()
        };
        let place = self.open(folder, table);
        let bound = Some(max_points).filter(|max_points| max_points.is_finite());
        self.max_points.insert(folder.path.clone(), bound);
        if !has_groups {
            tests
                .into_iter()
                .for_each(|test| self.add_test(place, test));
            return Ok(());
        } else if !folder.tests.is_empty() {
            bail!(
                "{} has both groups and tests of its own; move the tests into a group",
                folder.path
            );
        }
        let stated = folder.folders.iter().map(max_score);
        let stated: Vec<Option<f64>> = stated.collect::<Result<_>>()?;
        let rest = (max_points - stated.iter().flatten().sum::<f64>()).max(0.0);
        let unstated = stated.iter().filter(|points| points.is_none()).count();
        let mut shares = equal_shares(rest.min(1e9), unstated).into_iter();
        for (inner, points) in folder.folders.iter().zip(stated) {
            let is_shared = points.is_none() && is_summed && max_points.is_finite();
            if is_shared {
                self.builder.risky_guess(format!(
                    "{} has no `max_score`, so it gets an equal share of what is left.",
                    inner.path
                ));
            }
            self.builder.file.group[place].members.push(node(inner));
            let points = points
                .or_else(|| shares.next().filter(|_| is_shared))
                .unwrap_or(max_points);
            self.modern(inner, points, "pass-fail")?;
        }
        Ok(())
    }
}
