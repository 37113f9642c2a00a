//! The tests and subtasks that a task's `gen/` describes, and the reader of `gen/GEN`.

use crate::archive::package::stem;
use crate::import::{Call, ProblemBuilder};
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;

/// The name by which a validator opens its input.
pub const INPUT: &str = "/dev/stdin";

/// Where a test's input comes from.
pub enum Source {
    Copy(String),
    Run(Call),
    /// The input is in `input/`.
    Shipped,
}

/// A subtask as the task describes it.
#[derive(Default)]
pub struct Part {
    pub name: Option<String>,
    pub points: f64,
    /// Indices into the plan's tests.
    pub tests: BTreeSet<usize>,
    /// The subtasks whose tests count in it too. `*` is all of them.
    pub depends_on: Vec<String>,
    pub validator: Option<Call>,
    /// Whether each test is worth a share, whatever the task's score type.
    pub is_summed: bool,
}

/// A task's tests and subtasks, before any is copied or made.
#[derive(Default)]
pub struct Plan {
    pub tests: Vec<Source>,
    /// The subtasks. With none, each test is worth the same.
    pub subtasks: Vec<Part>,
    /// The validator of a task with no subtasks.
    pub validator: Option<Call>,
}

impl Plan {
    /// Adds a test to the last subtask.
    pub fn add(&mut self, source: Source) {
        self.subtasks
            .last_mut()
            .map(|subtask| subtask.tests.insert(self.tests.len()));
        self.tests.push(source);
    }
}

/// Finds the program in `gen/` that has one of `names`, in a known language if there is one.
fn program(builder: &ProblemBuilder, names: [&str; 2]) -> Option<String> {
    let source = names.iter().find_map(|it| builder.source_named("gen", it));
    let mut files = builder.package.files_in("gen").into_iter();
    let found = source.or(files.find(|file| names.contains(&stem(file))));
    found.map(String::from)
}

/// Returns the call of the default validator for a subtask. Subtasks are numbered from 1.
fn validator(builder: &ProblemBuilder, number: usize) -> Option<Call> {
    let program = program(builder, ["validator", "valida"])?;
    Some((program, vec![INPUT.into(), number.to_string()]))
}

/// Returns the plan of a task that has only the files in `input/`.
pub fn of_files(builder: &ProblemBuilder) -> Plan {
    let shipped = (0..).take_while(|index| builder.package.has(&format!("input/input{index}.txt")));
    Plan {
        tests: shipped.map(|_| Source::Shipped).collect(),
        validator: validator(builder, 1),
        ..Plan::default()
    }
}

pub fn read_gen(builder: &ProblemBuilder) -> Result<Plan> {
    let generator = program(builder, ["generator", "generatore"]);
    let mut plan = Plan {
        validator: validator(builder, 1),
        ..Plan::default()
    };
    for (line, number) in builder.package.text("gen/GEN")?.lines().zip(1..) {
        let (arguments, comment) = line.split_once('#').unwrap_or((line, ""));
        let words = |text: &str| Vec::from_iter(text.split_whitespace().map(String::from));
        let comment = comment.split('#').next().unwrap_or("").trim();
        let (command, value) = comment.split_once(':').unwrap_or(("", ""));
        let count = plan.subtasks.len();
        match (command, plan.subtasks.last_mut()) {
            ("ST", None) if !plan.tests.is_empty() => {
                bail!("gen/GEN has tests before its first `#ST:`")
            }
            ("ST", _) => {
                let points = value
                    .trim()
                    .parse()
                    .with_context(|| format!("gen/GEN:{number}: `#ST:` needs the points"))?;
                plan.subtasks.push(Part {
                    points,
                    validator: validator(builder, count + 1),
                    ..Part::default()
                });
            }
            _ if !arguments.trim().is_empty() => {
                plan.add(generator.clone().map_or(Source::Shipped, |program| {
                    Source::Run((program, words(arguments)))
                }))
            }
            ("COPY", _) => plan.add(Source::Copy(value.trim().into())),
            ("STNAME", Some(subtask)) => subtask.name = Some(value.trim().into()),
            ("STDEP", Some(subtask)) => subtask.depends_on.extend(words(value)),
            _ => {}
        }
    }
    Ok(plan)
}
