//! Writing a task in the Italian format: its settings and its statements.

mod groups;
mod programs;
mod solutions;

use super::names::SETTINGS_FILES;
use crate::export::{PackageBuilder, plain_file_name};
use crate::formats::Target;
use crate::formats::yaml;
use crate::problem::statements::{Kind, language_name};
use crate::problem::{Problem, Rounding, Task};
use anyhow::{Result, bail};
use serde_json::json;

pub const TARGET: Target = Target {
    id: "cms",
    in_words: "a CMS task in the Italian format",
    zips_its_folder: true,
    check,
    write,
};

fn check(problem: &Problem) -> Result<()> {
    if problem.two_steps {
        bail!("the format has no `two_steps`; write the task with a manager and two processes");
    } else if problem.passes > 1 {
        bail!("CMS runs a solution once on a test; export it with --format kattis-2025");
    }
    Ok(())
}

fn write(builder: &mut PackageBuilder) -> Result<()> {
    let problem = builder.problem;
    let groups = groups::Groups::of(builder)?;
    let reads_a_file = programs::write_judging(builder, &groups)?;
    let validator = programs::write_validator(builder)?;
    groups.write(builder, validator)?;
    let imports_by_name = programs::write_graders(builder)?;
    solutions::write(builder, &groups)?;
    let language = write_statements(builder)?;
    builder.add_attachments("att")?;

    // CMS saves a solution under the task's name.
    let name = if imports_by_name {
        &problem.solution_name
    } else {
        &problem.name
    };
    if *name != problem.name {
        builder.note(format!(
            "The task is called `{name}`, since the graders import a solution by the task's name."
        ));
    }
    let (mut files, mut interaction) = ([""; 2], None);
    match &problem.task {
        Task::Batch {
            input_file,
            output_file,
        } => {
            files = [input_file, output_file].map(|name| name.as_deref().unwrap_or(""));
        }
        Task::Interactive(own) => {
            // task-maker gives a manager the input only in one way.
            files[0] = if reads_a_file { "input.txt" } else { "" };
            interaction = Some(own);
        }
        Task::OutputOnly => {}
    }
    let shared = [
        ("name", json!(plain_file_name(name).replace('.', "_"))),
        ("title", json!(problem.title)),
        ("time_limit", json!(problem.time_limit.as_secs_f64())),
        ("memory_limit", json!(builder.memory_mib())),
        ("infile", json!(files[0])),
        ("outfile", json!(files[1])),
        (
            "output_only",
            json!(matches!(problem.task, Task::OutputOnly).then_some(true)),
        ),
        ("num_processes", json!(interaction.map(|own| own.processes))),
        (
            "user_io",
            json!(interaction.map(|own| if own.fifo_arguments {
                "fifo_io"
            } else {
                "std_io"
            })),
        ),
        ("primary_language", json!(language)),
        ("score_precision", json!(problem.score_precision)),
    ];
    let by_subtask = problem.rounding == Rounding::Subtasks;
    let own = [
        (
            "score_mode",
            json!(if by_subtask { "max_subtask" } else { "max" }),
        ),
        ("token_mode", json!("disabled")),
        ("public_testcases", json!("all")),
    ];
    let for_cms = yaml::written(&[&shared[..], &own, &groups.settings()].concat());
    builder.add(SETTINGS_FILES[0], for_cms);
    let heading = "# For task-maker, which reads this and gen/cases.gen. CMS reads task.yaml.\n";
    let aggregation = [("score_type", json!(groups.aggregation()))];
    let for_task_maker = yaml::written(&[&shared[..], &aggregation].concat());
    builder.add(SETTINGS_FILES[1], heading.to_owned() + &for_task_maker);
    if problem.output_limit.is_some() {
        builder.note("The output limit is the server's own.");
    }
    Ok(())
}

/// Writes the statements, and returns the language code of the first.
fn write_statements(builder: &mut PackageBuilder) -> Result<String> {
    let mut statements = builder.statements(&[Kind::Pdf, Kind::Markdown])?;
    let first = statements[0].language.clone();
    if language_name(&first).is_none() {
        statements.truncate(1);
    }
    for statement in &statements {
        let code = &statement.language;
        match language_name(code).or((*code == first).then_some("statement")) {
            Some(name) => {
                let pdf = builder.as_pdf(statement);
                builder.add(format!("statement/{name}.pdf"), pdf);
                if statement.kind == Kind::Markdown {
                    builder.add_pictures(statement, "statement");
                    builder.add(format!("statement/statement.{code}.md"), statement.text());
                }
            }
            None => builder.note(format!(
                "CMS knows no language `{code}`, so that statement is left out."
            )),
        }
    }
    Ok(first)
}
