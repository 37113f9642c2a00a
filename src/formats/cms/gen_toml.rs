//! task-maker's `gen/gen.toml`, with named groups of tests that include each other.

use super::plan::{INPUT, Part, Plan, Source};
use crate::formats::yaml::{self, Yaml};
use crate::import::{Call, ProblemBuilder};
use crate::problem::MAX_TESTS;
use anyhow::{Context, Result, bail};
use std::collections::{BTreeMap, BTreeSet};

const FILE: &str = "gen/gen.toml";

/// A group or a subtask: the indices of its own tests, and the groups that it includes.
#[derive(Default)]
struct Set {
    tests: Vec<usize>,
    includes: Vec<String>,
}

struct Reader<'d, 'a> {
    builder: &'d ProblemBuilder<'a>,
    top: &'d Yaml,
    plan: Plan,
    sets: BTreeMap<String, Set>,
}

pub fn read(builder: &ProblemBuilder, task_name: &str) -> Result<Plan> {
    let top = &yaml::from_toml(builder.package, FILE)?;
    let mut reader = Reader {
        builder,
        top,
        plan: Plan::default(),
        sets: BTreeMap::new(),
    };
    reader.samples(&top["samples"], task_name).context(FILE)?;
    for (name, group) in yaml::entries(&top["group"]).chain(yaml::entries(&top["subtask"])) {
        reader
            .group(name, group)
            .with_context(|| format!("{FILE}: {name}"))?;
    }
    for (name, subtask) in yaml::entries(&top["subtask"]) {
        reader
            .subtask(name, subtask)
            .with_context(|| format!("{FILE}: {name}"))?;
    }
    Ok(reader.plan)
}

/// Returns the value of a key in the first table that has it.
fn first<'y>(tables: &[&'y Yaml], key: &str) -> &'y Yaml {
    yaml::first_set(tables.iter().map(|table| &table[key]))
}

impl Reader<'_, '_> {
    fn add(&mut self, sets: &[&str], source: Source) -> Result<()> {
        if self.plan.tests.len() == MAX_TESTS {
            bail!("there are more than the limit of {MAX_TESTS} tests");
        }
        for &set in sets {
            let set = self.sets.entry(set.into()).or_default();
            set.tests.push(self.plan.tests.len());
        }
        self.plan.tests.push(source);
        Ok(())
    }

    fn samples(&mut self, samples: &Yaml, task_name: &str) -> Result<()> {
        let name = samples["group_name"].as_str().unwrap_or("samples");
        let pattern =
            yaml::text(&samples["pattern"]).unwrap_or(format!("statement/{task_name}.input$#.txt"));
        self.sets.entry(name.into()).or_default();
        let count = samples.as_i64().or(samples["num"].as_i64()).unwrap_or(0);
        (0..count).try_for_each(|index| {
            let path = pattern.replace("$#", &index.to_string());
            self.add(&[name], Source::Copy(path))
        })
    }

    /// Returns the call of the generator or validator that `role` names. A `$` variable is looked
    /// up in `own`, then in `tables`.
    fn call(
        &self,
        tables: &[&Yaml],
        role: &str,
        arguments: &Yaml,
        own: &[(&str, &str)],
    ) -> Result<Call> {
        let name = first(tables, role).as_str().unwrap_or(role);
        let program = self
            .builder
            .source_named("gen", name)
            .with_context(|| format!("there is no gen/{name}.cpp, or other source of that name"))?;
        let words = match arguments.as_str() {
            Some(line) => line.split_whitespace().map(String::from).collect(),
            None => yaml::words(arguments)?,
        };
        let value = |word: String| match word.strip_prefix('$') {
            None => Ok(word),
            Some(variable) => own
                .iter()
                .find(|(name, _)| *name == variable)
                .map(|(_, value)| value.to_string())
                .or(yaml::text(first(tables, variable)))
                .with_context(|| format!("there is no constant `{variable}`")),
        };
        let arguments = words.into_iter().map(value).collect::<Result<_>>()?;
        Ok((program.into(), arguments))
    }

    fn group(&mut self, name: &str, group: &Yaml) -> Result<()> {
        let set = self.sets.entry(name.into()).or_default();
        set.includes.extend(yaml::words(&group["include"])?);
        for path in yaml::words(&group["copy"])? {
            self.add(&[name], Source::Copy(path))?;
        }
        for test in yaml::items(&group["testcases"]) {
            let arguments = if test.is_hash() { &test["args"] } else { test };
            let sets = Vec::from_iter([name].into_iter().chain(test["group_name"].as_str()));
            for _ in 0..first(&[test, group], "repeat").as_i64().unwrap_or(1) {
                let number = self.plan.tests.len().to_string();
                let tables = [test, group, self.top];
                let call = self.call(&tables, "generator", arguments, &[("#", &number)])?;
                self.add(&sets, Source::Run(call))?;
            }
        }
        Ok(())
    }

    fn subtask(&mut self, name: &str, subtask: &Yaml) -> Result<()> {
        let (mut tests, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![name]);
        while let Some(next) = pending.pop() {
            if next == "*" {
                tests.extend(0..self.plan.tests.len());
            } else if seen.insert(next) {
                let set = self
                    .sets
                    .get(next)
                    .with_context(|| format!("there is no group `{next}`"))?;
                tests.extend(&set.tests);
                pending.extend(set.includes.iter().map(String::as_str));
            }
        }
        let tables = [subtask, self.top];
        let usual = Yaml::String("$FILENAME# $SUBTASK_NAME#".into());
        let arguments = yaml::first_set([first(&tables, "validator_args"), &usual]);
        let variables = [("FILENAME#", INPUT), ("SUBTASK_NAME#", name)];
        let validator = self.call(&tables, "validator", arguments, &variables).ok();
        let points = yaml::number(&subtask["score"]).context("it needs a `score`")?;
        self.plan.subtasks.push(Part {
            name: Some(name.into()),
            points,
            tests,
            validator,
            ..Part::default()
        });
        Ok(())
    }
}
