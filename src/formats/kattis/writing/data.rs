//! Which folders `data/` has, and the settings that score them as the problem does.

use super::super::names::*;
use super::folders::{self, Folder, Item, Settings, numbered};
use super::output_validator::OutputValidator;
use super::{Version, programs, words};
use crate::compile::Target;
use crate::export::parts::Part;
use crate::export::source::Source;
use crate::export::{PackageBuilder, plain_file_name};
use crate::scoring::{Combine, GroupRule, GroupVerdict, Member, Scoring, Tree};
use crate::text::file_name;
use anyhow::{Context, Result, bail};
use serde_json::json;

/// A folder that is a subtask, or a piece of one.
pub struct ScoredFolder {
    /// Its path from `data/`.
    pub path: String,
    pub subtask: usize,
    pub tests: Vec<usize>,
    /// Whether it is accepted if any of its tests is.
    pub is_lenient: bool,
}

/// The scored folders of `data/`, from which a solution's verdict on Kattis is predicted.
pub struct Groups {
    pub scored: Vec<ScoredFolder>,
    /// Whether they are the problem's own groups, and so give its own verdict.
    pub is_tree: bool,
    /// Whether failing a sample fails a pass-fail problem.
    pub counts_samples: bool,
}

/// Returns a group's legacy settings. Every key is given, since a folder inherits those that it
/// lacks.
fn legacy_rule(rule: &GroupRule, range: Option<[f64; 2]>) -> Settings {
    let combine = COMBINE_FLAGS.iter().find(|(_, own)| *own == rule.combine);
    let verdict = VERDICT_FLAGS.iter().find(|(_, own)| *own == rule.verdict);
    let flags = match combine.zip(verdict) {
        Some(((combine, _), (verdict, _))) => words([
            (true, combine),
            (true, verdict),
            (rule.accept_if_any, "accept_if_any_accepted"),
            (rule.only_last, "ignore_sample"),
        ])
        .join(" "),
        None => rule.args.join(" "),
    };
    let [min, max] = range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    vec![
        (
            "on_reject",
            json!(if rule.stop { "break" } else { "continue" }),
        ),
        (
            "grading",
            json!(if combine.is_some() {
                "default"
            } else {
                "custom"
            }),
        ),
        ("grader_flags", json!(flags)),
        ("accept_score", json!(rule.test_points)),
        ("reject_score", json!(rule.reject_points)),
        ("range", json!(format!("{min} {max}"))),
    ]
}

/// Returns the range from 0 to `points`, rounded as Kattis's default grader prints scores.
fn range_up_to(points: f64) -> Option<[f64; 2]> {
    Some([0.0, crate::scoring::rounded(points, 6)])
}

fn sum_rule(test_points: f64) -> GroupRule {
    GroupRule {
        accept_if_any: true,
        test_points,
        ..GroupRule::default()
    }
}

/// Lays out the folders of `data/`.
struct Planner<'p, 'a> {
    builder: &'p mut PackageBuilder<'a>,
    version: Version,
    validator: &'p OutputValidator,
    groups: Groups,
}

/// Returns the problem's own groups, if this version of the format can express them.
pub fn tree(builder: &PackageBuilder, version: Version) -> Result<Option<Tree>> {
    let is_writable = |tree: &Tree| {
        let mut rules = tree.0.iter().map(|node| &node.rule).enumerate();
        version == Version::Legacy
            && rules.all(|(at, rule)| rule.requires.is_empty() && (at == 0 || !rule.only_last))
    };
    Ok(builder.tree()?.filter(is_writable))
}

/// Writes `data/`, scored by `tree` if there is one, and otherwise by `parts`.
pub fn write(
    builder: &mut PackageBuilder,
    version: Version,
    validator: &OutputValidator,
    tree: Option<Tree>,
    parts: &[Part],
) -> Result<Groups> {
    let mut planner = Planner {
        builder,
        version,
        validator,
        groups: Groups {
            scored: Vec::new(),
            is_tree: tree.is_some(),
            counts_samples: false,
        },
    };
    let root = match tree {
        Some(tree) => planner.of_tree(&tree)?,
        None if validator.is_scoring => planner.of_parts(parts)?,
        None => planner.pass_fail(parts[0].tests.clone()),
    };
    folders::write(planner.builder, version, validator, root)?;
    Ok(planner.groups)
}

impl Planner<'_, '_> {
    /// Returns `data/` with the samples and `secret`, of which only `secret` counts.
    fn around(&self, secret: Folder, range: Option<[f64; 2]>) -> Folder {
        let is_legacy = self.version == Version::Legacy;
        let rule = |rule: GroupRule, range| match (is_legacy, self.validator.is_scoring) {
            (true, true) => legacy_rule(&rule, range),
            _ => Vec::new(),
        };
        let unscored = GroupRule {
            stop: true,
            ..GroupRule::default()
        };
        let samples = Folder::of_tests(
            SAMPLES,
            0,
            &self.builder.tests_of(0),
            0.0,
            rule(unscored, range_up_to(0.0)),
        );
        let samples = (!samples.members.is_empty()).then_some(samples);
        let last = GroupRule {
            only_last: true,
            ..GroupRule::default()
        };
        Folder {
            settings: rule(last, range),
            members: samples
                .into_iter()
                .chain([secret])
                .map(Item::Folder)
                .collect(),
            ..Folder::default()
        }
    }

    fn pass_fail(&mut self, tests: Vec<usize>) -> Folder {
        let samples = self.builder.tests_of(0);
        let has_samples = samples.iter().all(|sample| tests.contains(sample));
        self.groups.counts_samples = has_samples || self.version == Version::Modern;
        let mut own = tests.clone();
        own.retain(|test| !self.groups.counts_samples || !samples.contains(test));
        let secret = Folder::of_tests(
            SECRET,
            1,
            if own.is_empty() { &tests } else { &own },
            1.0,
            Vec::new(),
        );
        let mut root = self.around(secret, None);
        if !self.groups.counts_samples {
            root.settings = vec![
                ("on_reject", json!("continue")),
                ("grader_flags", json!("ignore_sample")),
            ];
            for member in &mut root.members {
                if let Item::Folder(folder) = member {
                    folder.settings =
                        vec![("on_reject", json!("break")), ("grader_flags", json!(""))];
                }
            }
        } else if !has_samples {
            self.builder
                .note("A solution must pass the samples there too.");
        }
        self.groups.scored.push(ScoredFolder {
            path: SECRET.into(),
            subtask: 1,
            tests,
            is_lenient: false,
        });
        root
    }

    fn of_parts(&mut self, parts: &[Part]) -> Result<Folder> {
        let total: f64 = parts.iter().map(|part| part.points).sum();
        let mut secret = Folder {
            name: SECRET.into(),
            settings: match self.version {
                Version::Legacy => legacy_rule(&sum_rule(0.0), range_up_to(total)),
                Version::Modern => vec![
                    ("max_score", json!(total.round())),
                    ("score_aggregation", json!("sum")),
                ],
            },
            ..Folder::default()
        };
        for part in parts {
            let settings = self
                .settings_of(part, parts)
                .with_context(|| format!("subtask {}", part.subtask))?;
            let folder = Folder::of_tests(
                &part.name,
                part.subtask,
                &part.tests,
                part.score(),
                settings,
            );
            secret.members.push(Item::Folder(folder));
            self.groups.scored.push(ScoredFolder {
                path: format!("{SECRET}/{}", part.name),
                subtask: part.subtask,
                tests: part.tests.clone(),
                is_lenient: part.scoring == Scoring::Sum,
            });
        }
        Ok(self.around(secret, range_up_to(total)))
    }

    fn aggregation(&self, part: &Part) -> Result<&'static str> {
        Ok(match part.scoring {
            Scoring::Sum => "sum",
            Scoring::Min if self.validator.writes_scores => "min",
            Scoring::Min => "pass-fail",
            _ => bail!(
                "Kattis scores by the minimum or the sum, and has no product and no threshold; \
                 export it with --format cms"
            ),
        })
    }

    fn settings_of(&self, part: &Part, all: &[Part]) -> Result<Settings> {
        let aggregation = self.aggregation(part)?;
        let required = Vec::from_iter(
            all.iter()
                .filter(|other| part.requires.contains(&other.subtask)),
        );
        let is_pass_fail =
            |other: &&Part| self.aggregation(other).is_ok_and(|own| own == "pass-fail");
        if !part.requires.is_empty()
            && (self.version == Version::Legacy || !required.iter().all(is_pass_fail))
        {
            bail!(
                "a sum of tests can require only all-or-nothing subtasks, and only with --format \
                 kattis-2025; take out `requires`, or `scoring`"
            );
        }
        if self.version == Version::Legacy {
            let min = GroupRule {
                combine: Combine::Min,
                verdict: GroupVerdict::First,
                stop: true,
                test_points: part.points,
                ..GroupRule::default()
            };
            let rule = if aggregation == "sum" {
                sum_rule(part.score())
            } else {
                min
            };
            return Ok(legacy_rule(&rule, range_up_to(part.points)));
        }
        if (part.points - part.points.round()).abs() > 1e-6 {
            bail!(
                "the 2025-09 format has whole points, and not {}; change them, or export it with \
                 --format kattis",
                part.points
            );
        }
        let samples = part.requires.contains(&0).then(|| SAMPLES.to_owned());
        let names = Vec::from_iter(
            samples.into_iter().chain(
                required
                    .iter()
                    .map(|other| format!("{SECRET}/{}", other.name)),
            ),
        );
        Ok(vec![
            ("max_score", json!(part.points.round())),
            ("score_aggregation", json!(aggregation)),
            ("require_pass", json!((!names.is_empty()).then_some(names))),
        ])
    }

    fn of_tree(&mut self, tree: &Tree) -> Result<Folder> {
        let problem = self.builder.problem;
        if let Some(path) = &problem.group_grader {
            let source = Source::of(&self.builder.open.programs().plan(&Target::helper(path))?);
            programs::add_own(self.builder, self.version, "graders/grader", path, source)?;
        }
        let name_of = |member: &Member| match *member {
            Member::Group(group) => problem.groups[group].name.as_str(),
            Member::Test(_) => "",
        };
        let root = &tree.0[0];
        let range = Some([0.0, problem.max_score]).filter(|_| problem.has_full_marks());
        match (
            &Vec::from_iter(root.members.iter().map(name_of))[..],
            root.members.last(),
        ) {
            ([SAMPLES, SECRET], _) => {
                let mut data = self.of_group(tree, 0, "");
                data.settings = legacy_rule(&root.rule, problem.groups[0].range.or(range));
                Ok(data)
            }
            (names, Some(&Member::Group(last)))
                if (root.rule.only_last || names.len() == 1)
                    && root.rule.combine != Combine::Program =>
            {
                let secret = self.of_group(tree, last, SECRET);
                let mut data = self.around(secret, range);
                let rule = GroupRule {
                    only_last: true,
                    stop: false,
                    ..root.rule.clone()
                };
                data.settings = legacy_rule(&rule, range);
                Ok(data)
            }
            _ if root.rule.only_last => bail!(
                "only a group can be the one that counts in Kattis; put the last tests in one"
            ),
            _ => {
                let secret = self.of_group(tree, 0, SECRET);
                Ok(self.around(secret, range))
            }
        }
    }

    /// Returns the folder of `group`, which is at `path` below `data/`.
    fn of_group(&mut self, tree: &Tree, group: usize, path: &str) -> Folder {
        let (problem, node) = (self.builder.problem, &tree.0[group]);
        let plain = |member: &Member| match *member {
            Member::Group(inner) => {
                plain_file_name(file_name(&problem.groups[inner].name)).replace('.', "_")
            }
            Member::Test(_) => String::new(),
        };
        let names = Vec::from_iter(node.members.iter().map(plain));
        let is_in_order = names.is_sorted_by(|a, b| a < b) && !names.contains(&String::new());
        let own = problem
            .subtasks
            .iter()
            .find(|subtask| subtask.group == Some(group));
        // Where the checker gives the points, only a range says how many there are.
        let max = own.filter(|subtask| {
            subtask.points > 0.0 && problem.has_full_marks() && self.builder.saw_points()
        });
        let range = problem.groups[group]
            .range
            .or(max.and_then(|subtask| range_up_to(subtask.points)));
        self.groups.scored.extend(own.map(|subtask| ScoredFolder {
            path: path.into(),
            subtask: subtask.id,
            tests: self.builder.tests_of(subtask.id),
            is_lenient: !node.rule.is_strict(),
        }));
        let members = node
            .members
            .iter()
            .zip(names)
            .enumerate()
            .map(|(at, (member, name))| match *member {
                Member::Test(test) => Item::Test(test),
                Member::Group(inner) => {
                    let name = if is_in_order {
                        name
                    } else {
                        numbered(at, node.members.len(), &name)
                    };
                    let path = format!("{path}/{name}");
                    Item::Folder(self.of_group(tree, inner, path.trim_start_matches('/')))
                }
            });
        Folder {
            name: file_name(path).into(),
            members: members.collect(),
            settings: legacy_rule(&node.rule, range),
            subtask: problem
                .subtask_of(group)
                .or(path.starts_with(SAMPLES).then_some(0)),
            score: node.rule.test_points,
        }
    }
}
