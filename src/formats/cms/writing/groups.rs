//! The tests of a CMS task, and its subtasks: by patterns for CMS, and by dependencies for task-maker.

use super::super::names::{CASES_FILE, test_files, test_name};
use crate::archive::writing::Content;
use crate::export::PackageBuilder;
use crate::export::parts::{Part, name_pieces};
use crate::export::validators::SAMPLES;
use crate::scoring::Scoring;
use crate::text::file_name;
use anyhow::{Result, bail};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// The subtasks of a CMS task, and the number of each test.
pub struct Groups {
    /// The subtasks for CMS. The samples come first, if they are one.
    pub parts: Vec<Part>,
    pub scoring: Scoring,
    /// The subtasks for task-maker: one for each part, then 0-point ones for the tests that parts
    /// share.
    lists: Vec<TaskMakerSubtask>,
    /// Each test's number in the task, by its index in the test set.
    numbers: BTreeMap<usize, usize>,
}

/// A subtask in `cases.gen`. task-maker lists each test once, so subtasks share tests by depending
/// on each other.
#[derive(Default)]
struct TaskMakerSubtask {
    name: String,
    tests: Vec<usize>,
    depends_on: BTreeSet<usize>,
}

/// Splits each sum into one subtask for each test. CMS has one rule for all subtasks, and every
/// rule scores a single test alike.
fn split_sums(builder: &mut PackageBuilder, parts: Vec<Part>) -> Vec<Part> {
    let mut split = Vec::new();
    for part in parts {
        if part.scoring != Scoring::Sum {
            split.push(part);
            continue;
        }
        builder.note(format!(
            "Subtask {} adds up its tests, and CMS has one rule for all. So each of them is a \
             subtask there, which is rounded by itself and counts from any submission.",
            part.subtask
        ));
        let piece = |&test: &usize| part.with(part.score(), Scoring::Min, vec![test]);
        let mut pieces = Vec::from_iter(part.tests.iter().map(piece));
        name_pieces(&mut pieces, &part.name);
        split.extend(pieces);
    }
    split
}

/// Gives each test to one subtask, and makes the others that have it depend on that one.
fn lists(parts: &[Part]) -> Vec<TaskMakerSubtask> {
    let mut owners = BTreeMap::<usize, Vec<usize>>::new();
    for (at, part) in parts.iter().enumerate() {
        part.tests
            .iter()
            .for_each(|&test| owners.entry(test).or_default().push(at));
    }
    let mut alike = BTreeMap::<Vec<usize>, Vec<usize>>::new();
    owners
        .into_iter()
        .for_each(|(test, owners)| alike.entry(owners).or_default().push(test));
    let sets = Vec::from_iter(parts.iter().map(|part| BTreeSet::from_iter(&part.tests)));
    let named = |name: String| TaskMakerSubtask {
        name,
        ..TaskMakerSubtask::default()
    };
    let mut lists = Vec::from_iter(parts.iter().map(|part| named(part.name.clone())));
    for (owners, tests) in alike {
        let is_in_all = |own: &usize| {
            owners
                .iter()
                .all(|&other| sets[*own].is_subset(&sets[other]))
        };
        let home = owners.iter().copied().find(is_in_all).unwrap_or_else(|| {
            // A validator checks it as the subtask that its name starts with.
            let smallest = owners.iter().min_by_key(|&&owner| sets[owner].len());
            let like = smallest.and_then(|&owner| parts[owner].name.split('-').next());
            let number = lists.len() - parts.len() + 1;
            lists.push(named(format!(
                "{}.shared{number}",
                like.unwrap_or_default()
            )));
            lists.len() - 1
        });
        lists[home].tests.extend(tests);
        for other in owners.into_iter().filter(|&other| other != home) {
            lists[other].depends_on.insert(home);
        }
    }
    lists
}

impl Groups {
    pub fn of(builder: &mut PackageBuilder) -> Result<Groups> {
        let (mut parts, samples) = (builder.parts()?, builder.tests_of(0));
        if let Some(part) = parts.iter().find(|part| !part.requires.is_empty()) {
            bail!(
                "subtask {} adds up its tests and requires others, which CMS cannot say; take \
                 out `requires`, or `scoring`",
                part.subtask
            );
        }
        let is_one_sum = matches!(&parts[..], [only] if only.scoring == Scoring::Sum && only.tests.len() == builder.set.tests.len());
        if !is_one_sum {
            parts = split_sums(builder, parts);
        }
        let mut rules = parts
            .iter()
            .filter(|part| part.tests.len() > 1 || part.scoring != Scoring::Min);
        let scoring = rules.next().map_or(Scoring::Min, |part| part.scoring);
        let is_plain =
            |part: &Part| part.scoring == Scoring::Threshold || scoring != Scoring::Threshold;
        if rules.any(|part| part.scoring != scoring) || !parts.iter().all(is_plain) {
            bail!("CMS has one rule for all subtasks; give them the same `scoring`");
        }
        if [Scoring::Product, Scoring::Threshold].contains(&scoring) {
            builder.note(
                "task-maker has no product and no threshold, and scores by the lowest \
                 outcome. CMS scores as here.",
            );
        }
        // A checker that gives points may give a sample none.
        if !is_one_sum && !samples.is_empty() && parts[0].full_score.is_none() {
            let mut group = parts[0].with(0.0, scoring, samples);
            (group.subtask, group.name) = (0, SAMPLES.into());
            parts.insert(0, group);
        }
        let lists = lists(&parts);
        Ok(Groups {
            numbers: lists
                .iter()
                .flat_map(|list| list.tests.clone())
                .zip(0..)
                .collect(),
            parts,
            scoring,
            lists,
        })
    }

    /// Returns the scoring keys of `task.yaml`.
    pub fn settings(&self) -> Vec<(&'static str, Value)> {
        let parameters = self.parts.iter().map(|part| {
            let numbers = BTreeSet::from_iter(part.tests.iter().map(|test| self.numbers[test]));
            let pattern = format!(
                "({})$",
                Vec::from_iter(numbers.into_iter().map(test_name)).join("|")
            );
            match self.scoring {
                Scoring::Threshold => json!([part.points, pattern, part.threshold]),
                _ => json!([part.points, pattern]),
            }
        });
        let (name, parameters) = match self.scoring {
            Scoring::Sum => ("Sum", json!(self.parts[0].score())),
            Scoring::Min => ("GroupMin", parameters.collect()),
            Scoring::Product => ("GroupMul", parameters.collect()),
            Scoring::Threshold => ("GroupThreshold", parameters.collect()),
        };
        vec![
            ("n_input", json!(self.numbers.len())),
            ("score_type", json!(name)),
            ("score_type_parameters", parameters),
        ]
    }

    /// Returns task-maker's score type.
    pub fn aggregation(&self) -> &'static str {
        if self.scoring == Scoring::Sum {
            "sum"
        } else {
            "min"
        }
    }

    /// Writes the tests, `cases.gen` and the samples. `validator` is a path in the task.
    pub fn write(&self, builder: &mut PackageBuilder, validator: Option<String>) -> Result<()> {
        let mut cases =
            "# The subtasks, for task-maker. CMS takes them from task.yaml.\n".to_owned();
        if let Some(path) = &validator {
            cases += &format!(":VAL default {path} $INPUT $ST_NAME\n:VAL whole {path} $INPUT\n");
        }
        for (at, list) in self.lists.iter().enumerate() {
            let part = self.parts.get(at);
            cases += &format!(
                "\n:SUBTASK {} {}\n",
                part.map_or(0.0, |part| part.points),
                list.name
            );
            let others = list
                .depends_on
                .iter()
                .map(|&other| format!(" {}", self.lists[other].name));
            if !list.depends_on.is_empty() {
                cases += &format!(":STDEP{}\n", String::from_iter(others));
            }
            let is_its =
                |part: &&Part| part.name.split('-').next() == list.name.split(['-', '.']).next();
            let like = self.parts.iter().find(is_its);
            if let Some(like) = like.filter(|like| like.subtask > 0 && validator.is_some()) {
                let tests = part.map_or(&list.tests, |part| &part.tests);
                let label = builder.validated_as(like.subtask, tests)?;
                if !label.is_some_and(|label| list.name.starts_with(&label)) {
                    cases += ":VAL whole\n";
                }
            }
            for test in &list.tests {
                let ([input, answer], test) =
                    (test_files(self.numbers[test]), &builder.set.tests[*test]);
                cases += &format!(
                    "# {}\n:COPY {input}\n",
                    test.name.replace(['\n', '\r'], " ")
                );
                builder.add_file(input, &test.input.path);
                builder.add_file(answer, &test.answer.path);
            }
        }
        builder.add(CASES_FILE, cases);
        for (sample, number) in builder.tests_of(0).into_iter().zip(0..) {
            let (test, listed) = (&builder.set.tests[sample], self.numbers.get(&sample));
            for (kind, file) in [&test.input, &test.answer].into_iter().enumerate() {
                // task-maker knows a sample by where its link leads.
                let content = match listed {
                    Some(&own) => Content::Link(test_files(own)[kind].clone()),
                    None => Content::File(file.path.clone()),
                };
                let name = format!("att/{}", file_name(&test_files(number)[kind]));
                builder.files.insert(name, content);
            }
        }
        Ok(())
    }
}
