//! `judge-export.toml`: the settings of an exported problem that its format cannot express.
//!
//! Other systems ignore the file. An import reads it, so that the scores stay the same.

use crate::export::PackageBuilder;
use crate::import::ProblemBuilder;
use crate::problem::Rounding;
use crate::problem::file::Quantity;
use crate::text::listed;
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const FILE: &str = "judge-export.toml";
const FORMAT: u32 = 1;

/// The file's content.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Sidecar {
    format: u32,
    solution_name: Option<String>,
    score_precision: Option<u8>,
    rounding: Option<Rounding>,
    may_spawn: bool,
    online_judge: bool,
    /// The subtasks' titles.
    titles: Vec<String>,
    language: BTreeMap<String, Language>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Language {
    time_limit: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    flags: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    jury_flags: Vec<String>,
}

/// Adds the file to a package, and notes which of its settings the other system will not apply.
pub fn write(builder: &mut PackageBuilder) -> Result<()> {
    let problem = builder.problem;
    let languages = problem.languages.iter().map(|(id, settings)| {
        let language = Language {
            time_limit: settings.time_limit.map(|limit| limit.as_secs_f64()),
            flags: settings.additions.flags.clone(),
            jury_flags: settings.additions.jury_flags.clone(),
        };
        (id.clone(), language)
    });
    let titles = problem.scored_subtasks().iter();
    let sidecar = Sidecar {
        format: FORMAT,
        solution_name: problem.has_grader().then(|| problem.solution_name.clone()),
        score_precision: Some(problem.score_precision),
        rounding: Some(problem.rounding).filter(|&own| own == Rounding::Total),
        may_spawn: problem.may_spawn,
        online_judge: problem.online_judge,
        titles: titles.map(|subtask| subtask.title.clone()).collect(),
        language: languages
            .filter(|(_, own)| *own != Language::default())
            .collect(),
    };
    let limits = sidecar
        .language
        .iter()
        .filter_map(|(id, own)| Some(format!("{id} {} s", own.time_limit?)));
    let flags = sidecar
        .language
        .values()
        .flat_map(|own| own.flags.iter().chain(&own.jury_flags));
    for (what, list) in [
        (
            "The format has one time limit for all languages. These are not in force",
            listed(limits),
        ),
        (
            "Solutions are built with the system's own flags, and not with these",
            listed(flags),
        ),
    ] {
        if !list.is_empty() {
            builder.note(format!("{what}: {list}."));
        }
    }
    if problem.may_spawn {
        builder.note("Solutions may start processes here, which the system may forbid.");
    }
    let heading = "# What this format cannot say. Only `judge import` reads it.\n";
    builder.add(FILE, heading.to_owned() + &toml::to_string(&sidecar)?);
    Ok(())
}

/// Applies the file's settings to an import, if the package has it.
pub fn restore(builder: &mut ProblemBuilder) -> Result<()> {
    if !builder.package.has(FILE) {
        return Ok(());
    }
    let sidecar: Sidecar = toml::from_str(&builder.package.text(FILE)?)
        .with_context(|| format!("cannot read {FILE}; fix it, or remove it"))?;
    if sidecar.format > FORMAT {
        bail!("{FILE} is from a later judge; update this one, or take the file out");
    }
    let file = &mut builder.file;
    file.solution_name = sidecar.solution_name.or(file.solution_name.take());
    // A Kattis package has no precision of its own.
    file.score_precision = sidecar
        .score_precision
        .filter(|_| !file.group.is_empty())
        .or(file.score_precision);
    file.rounding = sidecar.rounding.or(file.rounding);
    file.may_spawn |= sidecar.may_spawn;
    file.online_judge |= sidecar.online_judge;
    if sidecar.titles.len() == file.subtask.len() {
        for (subtask, title) in file.subtask.iter_mut().zip(sidecar.titles) {
            subtask.title = Some(title)
                .filter(|title| !title.is_empty())
                .or(subtask.title.take());
        }
    }
    for (id, own) in sidecar.language {
        let table = file.language.entry(id).or_default();
        table.time_limit = own.time_limit.map(Quantity::Number);
        table.flags.extend(own.flags);
        table.jury_flags.extend(own.jury_flags);
    }
    Ok(())
}
