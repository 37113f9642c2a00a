//! Writing a Kattis package: its settings and its statements.

mod data;
mod folders;
mod output_validator;
mod programs;
mod submissions;

use super::names::{DOMJUDGE_FILE, PROBLEM_FILE, TIME_LIMIT_FILE};
use crate::export::PackageBuilder;
use crate::export::solutions::SolutionEntry;
use crate::export::statement::latex;
use crate::formats::Target;
use crate::formats::yaml;
use crate::problem::statements::Kind;
use crate::problem::{Objective, Problem, Task};
use crate::store::Fingerprint;
use anyhow::{Result, bail};
use output_validator::OutputValidator;
use serde_json::{Value, json};

pub const LEGACY: Target = Target {
    id: "kattis",
    in_words: "a legacy Kattis package",
    zips_its_folder: false,
    check: |problem| check(problem, Version::Legacy),
    write: |builder| write(builder, Version::Legacy),
};
pub const MODERN: Target = Target {
    id: "kattis-2025",
    in_words: "a Kattis 2025-09 package",
    zips_its_folder: true,
    check: |problem| check(problem, Version::Modern),
    write: |builder| write(builder, Version::Modern),
};

const DEFAULT_OUTPUT_BYTES: u64 = 64 << 20;
const DEFAULT_CODE_KIB: usize = 128;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Modern,
    Legacy,
}

impl Version {
    /// Picks this version's item from `[2025-09, legacy]`.
    fn pick<T: Copy>(self, pair: [T; 2]) -> T {
        pair[self as usize]
    }
}

fn check(problem: &Problem, version: Version) -> Result<()> {
    match &problem.task {
        Task::OutputOnly => {
            bail!("Kattis's tools grade no output-only task; export it with --format cms")
        }
        Task::Batch {
            input_file,
            output_file,
        } if input_file.is_some() || output_file.is_some() => bail!(
            "Kattis solutions use standard input and output; take out `input_file` and \
             `output_file`, and have the solutions do so"
        ),
        Task::Interactive(interaction) if interaction.processes > 1 => {
            bail!("Kattis runs one process of a solution; export it with --format cms")
        }
        Task::Interactive(interaction) if interaction.fifo_arguments => bail!(
            "Kattis gives a solution no FIFOs; have the stub use standard input and output, and \
             take out `fifo_arguments`"
        ),
        _ if problem.two_steps => bail!("Kattis has no `two_steps`; write the task with `passes`"),
        _ if problem.passes > 1 && version == Version::Legacy => {
            bail!(
                "the legacy format runs a solution once on a test; export it with --format kattis-2025"
            )
        }
        _ => Ok(()),
    }
}

fn write(builder: &mut PackageBuilder, version: Version) -> Result<()> {
    let problem = builder.problem;
    let tree = data::tree(builder, version)?;
    let parts = if tree.is_some() {
        Vec::new()
    } else {
        builder.parts()?
    };
    let validator = output_validator::write(builder, version, &parts)?;
    let groups = data::write(builder, version, &validator, tree, &parts)?;
    programs::write_input_validators(builder, version)?;
    programs::write_graders(builder, version)?;
    let entries = builder.entries()?;
    submissions::write(builder, version, &validator, &groups, &entries)?;
    let names = write_statements(builder, version)?;
    builder.add_attachments("attachments")?;

    let (is_interactive, is_scoring) = (
        matches!(problem.task, Task::Interactive(_)),
        validator.is_scoring,
    );
    let kind = if is_scoring { "scoring" } else { "pass-fail" };
    let mut settings = match version {
        Version::Legacy => legacy_settings(problem, &validator, kind),
        Version::Modern => {
            let traits = [
                (true, kind),
                (is_interactive, "interactive"),
                (problem.passes > 1, "multi-pass"),
            ];
            vec![
                ("problem_format_version", json!("2025-09")),
                ("name", names),
                ("type", json!(words(traits))),
            ]
        }
    };
    settings.extend([
        ("uuid", json!(uuid(problem))),
        ("limits", limits(builder, version, &entries)),
    ]);
    builder.add(PROBLEM_FILE, yaml::written(&settings));
    let has_fractions =
        builder.saw_partial_scores() || parts.iter().any(|part| part.score().fract() != 0.0);
    if is_scoring && has_fractions {
        let decimals = problem.score_precision;
        builder.note(format!(
            "Kattis does not round scores to {decimals} decimals."
        ));
    }
    if version == Version::Modern && (is_scoring || problem.has_grader()) {
        builder.note(
            "Few tools read all of 2025-09 yet: BAPCtools takes no scores and no \
             graders. problemtools takes both, with --format kattis.",
        );
    }
    let folder = builder.folder_name;
    if !folder
        .chars()
        .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
    {
        builder.note(format!(
            "Kattis takes the problem's name from `{folder}`, and wants only a-z and 0-9 in it. \
             Rename that."
        ));
    }
    Ok(())
}

/// Returns the words whose condition holds.
fn words<const N: usize>(all: [(bool, &str); N]) -> Vec<&str> {
    all.into_iter()
        .filter_map(|(applies, word)| applies.then_some(word))
        .collect()
}

fn legacy_settings(
    problem: &Problem,
    validator: &OutputValidator,
    kind: &str,
) -> Vec<(&'static str, Value)> {
    let validation = words([
        (!validator.has_program, "default"),
        (validator.has_program, "custom"),
        (validator.writes_scores, "score"),
        (matches!(problem.task, Task::Interactive(_)), "interactive"),
    ]);
    let objective = (problem.objective == Objective::Min).then_some("min");
    let grading = json!({"show_test_data_groups": true, "objective": objective});
    vec![
        ("name", json!(problem.title)),
        ("type", json!(kind)),
        ("validation", json!(validation.join(" "))),
        ("grading", json!(validator.is_scoring.then_some(grading))),
    ]
}

/// Derives a UUID from the name and the title, so that a server takes a later export for a new
/// version of the same problem.
fn uuid(problem: &Problem) -> String {
    let hash = Fingerprint::new().text(&problem.name).text(&problem.title);
    let hex = hash.finish().to_string();
    let piece = |from: usize, to: usize| &hex[from..to];
    format!(
        "{}-{}-4{}-8{}-{}",
        piece(0, 8),
        piece(8, 12),
        piece(12, 15),
        piece(15, 18),
        piece(18, 30)
    )
}

fn limits(builder: &mut PackageBuilder, version: Version, entries: &[SolutionEntry]) -> Value {
    let problem = builder.problem;
    let seconds = problem.time_limit.as_secs_f64();
    let answers = builder.set.tests.iter().map(|test| 2 * test.answer.size);
    let output = problem
        .output_limit
        .unwrap_or(answers.fold(DEFAULT_OUTPUT_BYTES, u64::max));
    let code = entries
        .iter()
        .map(|entry| entry.source.text.len() / 1024 + 2)
        .max();
    let mut limits = json!({
        "memory": builder.memory_mib(),
        "output": output.div_ceil(1 << 20).max(1),
        "code": code.filter(|&kib| kib > DEFAULT_CODE_KIB),
    });
    // `margin` is the time limit over the slowest right solution's time, with room for a slower
    // machine.
    let counts =
        |entry: &&SolutionEntry| version == Version::Legacy || !entry.needs_more_time(problem);
    let right = entries
        .iter()
        .filter(|entry| entry.is_right())
        .filter(counts);
    let slowest = right.map(SolutionEntry::slowest).fold(0.001, f64::max);
    let margin = |max: f64| ((0.7 * seconds / slowest * 10.0).floor() / 10.0).clamp(1.0, max);
    match version {
        Version::Modern => {
            limits["time_limit"] = json!(seconds);
            limits["time_resolution"] = json!((seconds.fract() != 0.0).then_some(seconds));
            limits["time_multipliers"] = json!({"ac_to_time_limit": margin(2.0)});
            limits["validation_passes"] = json!((problem.passes > 1).then_some(problem.passes));
        }
        Version::Legacy => {
            limits["time_multiplier"] = json!(margin(5.0));
            builder.add(TIME_LIMIT_FILE, format!("{seconds}\n"));
            builder.add(DOMJUDGE_FILE, format!("timelimit={seconds}\n"));
            builder.note(format!(
                "DOMjudge takes the time limit of {seconds} s. Kattis works one out from the \
                 accepted solutions, and so does verifyproblem without `-t {seconds}`."
            ));
        }
    }
    limits
}

/// Writes the statements, and returns the title in each language.
fn write_statements(builder: &mut PackageBuilder, version: Version) -> Result<Value> {
    let (folder, mut names) = (version.pick(["statement", "problem_statement"]), json!({}));
    for statement in builder.statements(&[Kind::Latex, Kind::Markdown, Kind::Pdf])? {
        let (language, (title, body)) = (&statement.language, statement.title_and_body());
        // A translation keeps its own heading as the title.
        let is_first = names.as_object().is_some_and(|names| names.is_empty());
        let title = title.filter(|_| statement.kind == Kind::Markdown && !is_first);
        let title = title.unwrap_or(builder.problem.title.replace('\n', " "));
        builder.add_pictures(&statement, folder);
        if version == Version::Legacy
            && statement
                .pictures
                .iter()
                .any(|(name, _)| name.ends_with(".svg"))
        {
            builder.note(
                "LaTeX shows no SVG, so the statement only names such a picture. Give it \
                 as PNG or PDF.",
            );
        }
        let heading = format!(
            "%% plainproblemname: {title}\n\\problemname{{{}}}\n\n",
            latex::escaped(&title)
        );
        let (ending, bytes) = match (statement.kind, version) {
            (Kind::Latex, _) => ("tex", statement.text().into()),
            (Kind::Markdown, Version::Modern) => ("md", body.into()),
            (Kind::Markdown, Version::Legacy) => {
                ("tex", (heading + &latex::of_markdown(&body)).into())
            }
            (Kind::Pdf, Version::Modern) => ("pdf", statement.bytes.clone()),
            (Kind::Pdf, Version::Legacy) => {
                builder.add(
                    format!("attachments/statement.{language}.pdf"),
                    statement.bytes.clone(),
                );
                builder.note("problemtools reads no PDF, so such a statement is an attachment.");
                ("tex", (heading + "The statement is attached.\n").into())
            }
        };
        builder.add(format!("{folder}/problem.{language}.{ending}"), bytes);
        names[language] = json!(title);
    }
    if version == Version::Legacy {
        // DOMjudge shows only `problem.pdf`.
        let first = builder
            .statements(&[Kind::Pdf, Kind::Markdown, Kind::Latex])?
            .remove(0);
        if first.kind != Kind::Latex {
            let pdf = builder.as_pdf(&first);
            builder.add("problem.pdf", pdf);
        }
    }
    Ok(names)
}
