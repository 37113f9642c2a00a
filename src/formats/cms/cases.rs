//! task-maker's `gen/cases.gen`, with several generators and validators.

use super::names::CASES_FILE as FILE;
use super::plan::{INPUT, Part, Plan, Source};
use crate::archive::package::joined;
use crate::formats::yaml::words_of;
use crate::import::{Call, ProblemBuilder};
use anyhow::{Context, Result, bail};
use std::collections::HashMap;

/// Generators or validators by name, each with its variables.
#[derive(Default)]
struct Programs {
    named: HashMap<String, Call>,
    default: Option<String>,
}

impl Programs {
    fn define(&mut self, name: &str, path: &str, variables: &[&str]) -> Result<()> {
        let path = joined("", path).with_context(|| format!("{path} lies outside the package"))?;
        let variables = variables.iter().map(|&word| word.into()).collect();
        self.named.insert(name.into(), (path, variables));
        if self.default.is_none() || name == "default" {
            self.default = Some(name.into());
        }
        Ok(())
    }

    fn get(&self, name: &str) -> Result<&Call> {
        self.named
            .get(name)
            .with_context(|| format!("`{name}` is not defined above"))
    }
}

/// The state of reading the file, line by line.
#[derive(Default)]
struct Reader {
    plan: Plan,
    generators: Programs,
    validators: Programs,
    generator: Option<String>,
}

pub fn read(builder: &ProblemBuilder) -> Result<Plan> {
    let mut reader = Reader::default();
    for (line, number) in builder.package.text(FILE)?.lines().zip(1..) {
        reader
            .line(line.split('#').next().unwrap_or("").trim())
            .with_context(|| format!("{FILE}:{number}"))?;
    }
    Ok(reader.plan)
}

impl Reader {
    fn line(&mut self, line: &str) -> Result<()> {
        let command = match line.strip_prefix(':') {
            Some(command) => command,
            None if line.is_empty() => return Ok(()),
            None => return self.run(self.generator.clone(), line),
        };
        let after = |words: usize| {
            (0..words).fold(command.trim(), |rest, _| {
                rest.split_once(char::is_whitespace)
                    .map_or("", |(_, rest)| rest.trim())
            })
        };
        match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["GEN", name] => self.generator = Some(name.into()),
            ["GEN", name, path, ref variables @ ..] => {
                self.generators.define(name, path, variables)?
            }
            ["VAL", name] => self.validate_with(name)?,
            ["VAL", name, path, ref variables @ ..] => {
                self.validators.define(name, path, variables)?
            }
            // Constraints only bound the generators' arguments, and change no test.
            ["CONSTRAINT", ..] => {}
            ["SUBTASK", points, ref name @ ..] => {
                let points = points.parse().context("SUBTASK needs the points")?;
                self.plan.subtasks.push(Part {
                    points,
                    name: Some(name.concat()).filter(|name| !name.is_empty()),
                    ..Part::default()
                });
                self.generator = self.generators.default.clone();
                if let Some(name) = self.validators.default.clone() {
                    self.validate_with(&name)?;
                }
            }
            ["STDEP", ref names @ ..] => self
                .subtask()?
                .depends_on
                .extend(names.iter().map(|&name| name.into())),
            ["COPY", _, ..] => {
                self.subtask()?;
                self.plan.add(Source::Copy(after(1).into()));
            }
            ["RUN", name, ..] => self.run(Some(name.into()), after(2))?,
            _ => bail!("task-maker has no such command"),
        }
        Ok(())
    }

    fn subtask(&mut self) -> Result<&mut Part> {
        self.plan
            .subtasks
            .last_mut()
            .context("this comes before any SUBTASK")
    }

    fn run(&mut self, generator: Option<String>, arguments: &str) -> Result<()> {
        self.subtask()?;
        let generator = generator.context("no generator is defined above")?;
        let (program, _) = self.generators.get(&generator)?;
        let call = (program.clone(), words_of(arguments, "its arguments")?);
        self.plan.add(Source::Run(call));
        Ok(())
    }

    fn validate_with(&mut self, name: &str) -> Result<()> {
        let (program, mut variables) = self.validators.get(name)?.clone();
        if variables.is_empty() {
            variables = vec!["INPUT".into(), "ST_NUM".into()];
        }
        let number = self.plan.subtasks.len().saturating_sub(1);
        let subtask = self.subtask()?;
        let value = |variable: &String| match variable.trim_start_matches('$') {
            "INPUT" => Ok(INPUT.into()),
            "ST_NUM" => Ok(number.to_string()),
            "ST_NAME" => Ok(subtask.name.clone().unwrap_or_default()),
            _ => bail!("a validator has no variable `{variable}`"),
        };
        subtask.validator = Some((program, variables.iter().map(value).collect::<Result<_>>()?));
        Ok(())
    }
}
