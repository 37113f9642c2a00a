//! How the folders of tests are scored: as one subtask, or as a tree of groups.

use super::Kind;
use super::data::{Data, Folder, Test};
use super::names::{COMBINE_FLAGS, SAMPLES, SECRET, VERDICT_FLAGS};
use super::settings::{has_grader_flag, name_lenient_rules, settle_version};
use crate::archive::package::file_name;
use crate::formats::yaml::{self, Yaml};
use crate::import::groups::{Group, USUAL_POINTS, all_or_nothing, equal_shares};
use crate::import::{Draft, ONLY_SAMPLES};
use crate::problem::Objective;
use crate::problem::file::GroupTable;
use crate::scoring::{Combine, Excess, GroupVerdict, rounded};
use anyhow::{Context, Result, bail};
use std::collections::HashMap;

/// The subtasks. Those of a scoring problem show groups, which are added to the draft.
pub fn groups(draft: &mut Draft, data: &Data, kind: &Kind, problem: &Yaml) -> Result<Vec<Group>> {
    let (root, sample) = (&data.root, data.root.child(SAMPLES));
    let Some(secret) = root.child(SECRET) else {
        let sample = sample.context("data/ has no tests; is the package complete?")?;
        draft.caveat(ONLY_SAMPLES);
        return Ok(all_or_nothing("samples", USUAL_POINTS, sample.parts()));
    };
    let mut parts = sample.map(Folder::parts).unwrap_or_default();
    if !kind.is_scoring {
        // Samples that are checked unlike the first are a subtask of their own.
        parts
            .iter_mut()
            .take(1)
            .for_each(|first| first.is_samples = true);
        name_lenient_rules(draft, root);
        let mut scored = all_or_nothing("all", USUAL_POINTS, secret.parts());
        let counts_samples = !has_grader_flag(root, "ignore_sample");
        scored
            .last_mut()
            .into_iter()
            .filter(|_| counts_samples)
            .for_each(|whole| {
                whole
                    .includes
                    .extend(parts.iter().map(|part| part.name.clone()))
            });
        return Ok([parts, scored].concat());
    }
    let is_legacy = settle_version(draft, root, kind, problem);
    let has_validator = ["output_validator", "output_validators"]
        .iter()
        .any(|folder| draft.package.has_folder(folder));
    let mut tree = Tree {
        draft,
        kind,
        overrides: &problem["grading"],
        has_validator,
        most: HashMap::new(),
    };
    let most = match is_legacy {
        true => tree.legacy(root, true)?,
        false => tree.modern_root(sample, secret)?,
    };
    let Tree {
        draft, most: mosts, ..
    } = tree;
    draft.file.max_score = Some(most.unwrap_or(f64::INFINITY));
    let objective = [&problem["grading"], &problem["scoring"]]
        .into_iter()
        .find_map(|table| table["objective"].as_str());
    draft.file.objective = (objective == Some("min")).then_some(Objective::Min);
    draft.file.score_precision = Some(6);
    let shown = |folder: &Folder| Group {
        points: mosts
            .get(&folder.path)
            .copied()
            .flatten()
            .map_or(0.0, |most| rounded(most.clamp(0.0, 1e9), 6)),
        node: Some(node(folder)),
        checker_args: Vec::new(),
        ..folder.own.clone()
    };
    let mut subtasks = Vec::from_iter(parts.into_iter().next().map(|first| Group {
        is_samples: true,
        ..first
    }));
    let is_scored =
        |sample: &&Folder| !draft.file.group[0].only_last && mosts[&sample.path] != Some(0.0);
    subtasks.extend(sample.filter(is_scored).map(|sample| Group {
        name: format!("{SAMPLES} (scored)"),
        ..shown(sample)
    }));
    match secret.tests.is_empty()
        && secret
            .folders
            .iter()
            .all(|folder| mosts.contains_key(&folder.path))
    {
        true => subtasks.extend(secret.folders.iter().map(shown)),
        false => subtasks.push(shown(secret)),
    }
    Ok(subtasks)
}

fn node(folder: &Folder) -> String {
    folder
        .path
        .strip_prefix("data/")
        .unwrap_or(&folder.path)
        .to_owned()
}

struct Tree<'d, 'a> {
    draft: &'d mut Draft<'a>,
    kind: &'d Kind,
    /// Old packages give settings for all folders in `problem.yaml`.
    overrides: &'d Yaml,
    /// Whether there is a program that can give points.
    has_validator: bool,
    /// The highest score of each folder that is a group, where there is one.
    most: HashMap<String, Option<f64>>,
}

/// A 2025-09 setting, or what its drafts called it.
fn modern_setting<'f>(folder: &'f Folder, key: &str, in_drafts: &str) -> &'f Yaml {
    Some(folder.own_setting(key))
        .filter(|value| yaml::is_set(value))
        .unwrap_or(&folder.own_setting("scoring")[in_drafts])
}

/// Infinite if it is unbounded.
fn max_score(folder: &Folder) -> Result<Option<f64>> {
    match modern_setting(folder, "max_score", "score") {
        value if value.as_str() == Some("unbounded") => Ok(Some(f64::INFINITY)),
        value => yaml::strict_number(value, "max_score").context(folder.path.clone()),
    }
}

fn range(value: &Yaml) -> Option<[f64; 2]> {
    let bounds = yaml::words(value)
        .ok()?
        .into_iter()
        .map(|word| word.parse().ok());
    <[f64; 2]>::try_from(bounds.collect::<Option<Vec<f64>>>()?)
        .ok()
        .filter(|[least, most]| least <= most)
}

/// What the last of the flags that `known` has stands for.
fn last_of<T: Copy>(flags: &[String], known: &[(&str, T)]) -> Option<T> {
    let meaning = |flag: &String| known.iter().find(|(name, _)| name == flag);
    flags
        .iter()
        .rev()
        .find_map(meaning)
        .map(|(_, meaning)| *meaning)
}

fn all_tests(folder: &Folder) -> Vec<&Test> {
    let mut tests = Vec::from_iter(
        folder
            .tests
            .iter()
            .chain(folder.folders.iter().flat_map(all_tests)),
    );
    tests.sort_by_key(|test| &test.name);
    tests
}

impl Tree<'_, '_> {
    /// Adds a group with no members yet, and returns its place.
    fn open(&mut self, folder: &Folder, table: GroupTable) -> usize {
        self.draft.file.group.push(GroupTable {
            name: node(folder),
            checker_args: folder.own.checker_args.clone(),
            ..table
        });
        self.draft.file.group.len() - 1
    }

    /// A test with arguments of its own is a group of its own.
    fn add_test(&mut self, place: usize, test: &Test) {
        let tables = &mut self.draft.file.group;
        let GroupTable {
            test_points,
            reject_points,
            excess,
            ..
        } = tables[place];
        let mut member = test.input.clone();
        if tables[place].checker_args != test.checker_args {
            let members = vec![std::mem::replace(
                &mut member,
                format!("the test {}", test.name),
            )];
            tables.push(GroupTable {
                name: member.clone(),
                members,
                test_points,
                reject_points,
                excess,
                checker_args: test.checker_args.clone(),
                ..GroupTable::default()
            });
        }
        tables[place].members.push(member);
    }

    fn legacy_rule(&mut self, folder: &Folder, is_root: bool) -> Result<GroupTable> {
        let setting = |key: &str| {
            Some(&self.overrides[key])
                .filter(|value| yaml::is_set(value))
                .unwrap_or(folder.setting(&[key]))
        };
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
            let grader = self
                .draft
                .package
                .children("graders")
                .into_iter()
                .rfind(|name| self.draft.can_run(name));
            let grader = grader.with_context(|| {
                format!(
                    "{} has `grading: custom`, and graders/ has no program that judge can build",
                    folder.path
                )
            })?;
            self.draft.file.group_grader = Some(self.draft.copy_helper(&grader)?);
            return Ok(GroupTable {
                combine: Some(Combine::Program),
                args: flags,
                ..table
            });
        }
        let (combine, verdict) = (
            last_of(&flags, &COMBINE_FLAGS),
            last_of(&flags, &VERDICT_FLAGS),
        );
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

    /// Returns the folder's highest score.
    fn legacy(&mut self, folder: &Folder, is_root: bool) -> Result<Option<f64>> {
        let rule = self.legacy_rule(folder, is_root)?;
        let place = self.open(folder, rule);
        let tests = folder
            .tests
            .iter()
            .map(|test| (file_name(&test.name), Ok(test)));
        let mut members = Vec::from_iter(
            tests.chain(
                folder
                    .folders
                    .iter()
                    .map(|inner| (file_name(&inner.path), Err(inner))),
            ),
        );
        members.sort_by_key(|(name, _)| *name);
        let own_range = range(folder.own_setting("range"));
        let each = match self.draft.file.group[place].test_points {
            points if self.kind.validator_scores => points.filter(|_| own_range.is_none()),
            points => points.or(Some(1.0)),
        };
        let mut mosts = Vec::new();
        for (_, member) in members {
            match member {
                Ok(test) => {
                    self.add_test(place, test);
                    mosts.push(each);
                }
                Err(inner) => {
                    self.draft.file.group[place].members.push(node(inner));
                    mosts.push(self.legacy(inner, false)?);
                }
            }
        }
        let table = &self.draft.file.group[place];
        let mosts = mosts
            .into_iter()
            .rev()
            .take(if table.only_last { 1 } else { usize::MAX });
        let computed = mosts.collect::<Option<Vec<f64>>>().and_then(|mosts| {
            match table.combine.unwrap_or_default() {
                Combine::Sum => Some(mosts.iter().sum()),
                Combine::Mean => Some(mosts.iter().sum::<f64>() / mosts.len() as f64),
                Combine::Min => mosts.into_iter().reduce(f64::min),
                Combine::Max => mosts.into_iter().reduce(f64::max),
                Combine::Program => None,
            }
        });
        let top = table
            .range
            .map(|[_, most]| most)
            .filter(|most| most.is_finite());
        let most = match self.kind.validator_scores {
            true => computed.into_iter().chain(top).reduce(f64::min),
            false => computed.or(top),
        };
        self.most.insert(folder.path.clone(), most);
        Ok(most)
    }

    fn modern_root(&mut self, sample: Option<&Folder>, secret: &Folder) -> Result<Option<f64>> {
        let members = sample.into_iter().chain([secret]).map(node).collect();
        self.draft.file.group.push(GroupTable {
            name: "data".into(),
            members,
            only_last: true,
            ..GroupTable::default()
        });
        if let Some(sample) = sample {
            let place = self.open(
                sample,
                GroupTable {
                    test_points: Some(0.0),
                    stop: true,
                    ..GroupTable::default()
                },
            );
            all_tests(sample)
                .into_iter()
                .for_each(|test| self.add_test(place, test));
        }
        let most = max_score(secret)?.unwrap_or(USUAL_POINTS);
        self.modern(secret, most, "sum")?;
        Ok(Some(most).filter(|most| most.is_finite()))
    }

    fn modern(&mut self, folder: &Folder, most: f64, usual: &str) -> Result<()> {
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
        let is_group = |inner: &Folder| {
            if usual == "sum" {
                inner.has_settings_file
            } else {
                is_scored(inner)
            }
        };
        let has_groups = aggregation != "pass-fail" && folder.folders.iter().any(is_group);
        let (is_summed, tests) = (aggregation == "sum", all_tests(folder));
        let is_earlier = |name: &String| {
            self.draft
                .file
                .group
                .iter()
                .any(|table| table.name == *name)
        };
        let mut requires = yaml::words(modern_setting(folder, "require_pass", "require_pass"))?;
        requires.retain(|name| name != SAMPLES || is_earlier(name));
        let table = GroupTable {
            combine: (!is_summed).then_some(Combine::Min),
            verdict: (is_summed || has_groups).then_some(GroupVerdict::Always),
            stop: !is_summed && !has_groups,
            test_points: Some(if is_summed {
                most / tests.len() as f64
            } else {
                most
            })
            .filter(|points| points.is_finite() && !has_groups),
            excess: (self.has_validator && most.is_finite() && !has_groups)
                .then_some(Excess::Fault),
            requires,
            ..GroupTable::default()
        };
        let place = self.open(folder, table);
        self.most.insert(
            folder.path.clone(),
            Some(most).filter(|most| most.is_finite()),
        );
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
        let stated: Vec<Option<f64>> = folder
            .folders
            .iter()
            .map(max_score)
            .collect::<Result<_>>()?;
        let rest = (most - stated.iter().flatten().sum::<f64>()).max(0.0);
        let mut shares = equal_shares(
            rest.min(1e9),
            stated.iter().filter(|points| points.is_none()).count(),
        )
        .into_iter();
        for (inner, points) in folder.folders.iter().zip(stated) {
            let is_shared = points.is_none() && is_summed && most.is_finite();
            if is_shared {
                self.draft.weighty_guess(format!(
                    "{} has no `max_score`, so it gets an equal share of what is left.",
                    inner.path
                ));
            }
            self.draft.file.group[place].members.push(node(inner));
            let points = points
                .or_else(|| shares.next().filter(|_| is_shared))
                .unwrap_or(most);
            self.modern(inner, points, "pass-fail")?;
        }
        Ok(())
    }
}
