//! The `[[subtask]]` tables, and their generator lines.

use super::*;
use crate::scoring::Scoring;

impl Loader<'_> {
    pub(super) fn subtasks(&self, input: Option<&Input>) -> Result<Vec<Subtask>> {
        let tables = &self.file.subtask;
        self.ensure(
            !tables.is_empty(),
            "subtask",
            "there are no subtasks; add [[subtask]] with `points` and `tests`",
        )?;
        self.ensure(
            tables.len() <= MAX_SUBTASKS,
            "subtask",
            format!("there are more than the limit of {MAX_SUBTASKS} subtasks"),
        )?;
        let mut subtasks = vec![Subtask {
            title: "samples".into(),
            tests: patterns("samples", &self.file.samples),
            validator_args: self.file.sample_validator_args.clone(),
            checker_args: self.file.sample_checker_args.clone(),
            ..Subtask::default()
        }];
        let mut generated = 0;
        for (index, table) in tables.iter().enumerate() {
            subtasks.push(self.subtask(index + 1, table, input, &mut generated)?);
        }
        Ok(subtasks)
    }

    fn subtask(
        &self,
        id: usize,
        table: &SubtaskTable,
        input: Option<&Input>,
        generated: &mut usize,
    ) -> Result<Subtask> {
        let key = |name: &str| format!("subtask.{}.{name}", id - 1);
        self.ensure(
            (0.0..=1e9).contains(&table.points),
            &key("points"),
            "points are a number from 0 to 10^9",
        )?;
        for (name, others) in [("includes", &table.includes), ("requires", &table.requires)] {
            let is_earlier =
                |&other: &usize| other < id && (other > 0 || !self.file.samples.is_empty());
            self.ensure(
                others.iter().all(is_earlier),
                &key(name),
                format!(
                    "subtask {id} can name only subtasks before it, and 0 if there are samples"
                ),
            )?;
        }
        let has_threshold = table.threshold.is_some_and(f64::is_finite);
        self.ensure(
            (table.scoring == Scoring::Threshold) == has_threshold,
            &key("scoring"),
            "scoring = \"threshold\" and `threshold` go together",
        )?;
        self.ensure(
            table.validator_args.is_empty() || self.file.validator.is_some(),
            &key("validator_args"),
            "there is no `validator`; add one",
        )?;
        self.ensure(
            input.is_some() || table.constraints.is_empty(),
            &key("constraints"),
            "constraints need a description of the input; add [input] with `lines`",
        )?;
        let constraints = match input {
            Some(input) => self.parse_each(&key("constraints"), &table.constraints, |text| {
                input.description.constraint(text)
            })?,
            None => Vec::new(),
        };
        let mut generate = Vec::new();
        for (index, line) in table.generate.iter().enumerate() {
            let key = key(&format!("generate.{index}"));
            let calls = self.calls(&key, line)?;
            *generated += calls.len();
            self.ensure(
                *generated <= MAX_TESTS,
                &key,
                format!("there are more than the limit of {MAX_TESTS} tests"),
            )?;
            generate.extend(calls);
        }
        let unconstrained = if input.is_some() {
            "no added constraints"
        } else {
            ""
        };
        let title = table
            .title
            .clone()
            .or((!constraints.is_empty()).then(|| table.constraints.join(", ")));
        Ok(Subtask {
            id,
            points: table.points,
            title: title.unwrap_or(unconstrained.into()),
            constraints,
            tests: patterns(&key("tests"), &table.tests),
            generate,
            includes: table.includes.clone(),
            rule: Rule {
                scoring: table.scoring,
                threshold: table.threshold.unwrap_or(1.0),
                requires: table.requires.clone(),
            },
            group: None,
            validator_args: table.validator_args.clone(),
            checker_args: table.checker_args.clone(),
        })
    }

    fn calls(&self, key: &str, line: &str) -> Result<Vec<Generated>> {
        let mut programs = BTreeMap::new();
        let mut calls = Vec::new();
        for words in self.at(key, generate_line::expand(line))? {
            let named = words
                .first()
                .and_then(|first| self.file.generators.get_key_value(first));
            let (program_key, written) = match (named, &self.file.generator) {
                (Some((name, written)), _) => (format!("generators.{name}"), written),
                (None, Some(written)) => ("generator".into(), written),
                (None, None) => {
                    return Err(self.document.error(
                        key,
                        "no generator runs this line; set `generator`, or start it with a name \
                         from [generators]",
                    ));
                }
            };
            if !programs.contains_key(written) {
                programs.insert(written, self.path(&program_key, written)?);
            }
            calls.push(Generated {
                program: programs[written].clone(),
                is_named: named.is_some(),
                words,
                key: key.to_owned(),
            });
        }
        Ok(calls)
    }
}
