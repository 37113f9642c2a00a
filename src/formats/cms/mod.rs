//! The Italian format of CMS and task-maker: its settings and its programs.

mod cases;
mod gen_toml;
mod names;
mod plan;
mod solutions;
pub mod subtasks;
mod writing;

pub use writing::TARGET;

use crate::archive::package::{Package, stem};
use crate::formats::yaml::{self, Yaml};
use crate::formats::{Added, Format};
use crate::import::helpers::{copy_checker, copy_helper};
use crate::import::manager::{StatedWiring, copy_manager};
use crate::import::solutions::copy_graders;
use crate::import::{ProblemBuilder, is_header};
use crate::problem::Rounding;
use crate::problem::file::InteractorTable;
use crate::protocol;
use crate::text::name_of;
use anyhow::{Context, Result, bail};
use names::{CASES_FILE, SETTINGS_FILES};

/// The files with constraints, which task-maker lets a validator read.
const CONSTRAINT_FILES: [&str; 3] = ["limiti.yaml", "constraints.yaml", "gen.toml"];

const USUAL_PROCESS_LIMIT: usize = 200;

pub const FORMAT: Format = Format {
    id: "cms",
    in_words: "a CMS task in the Italian format",
    prepare: replace_tool_links,
    recognises: |package| SETTINGS_FILES.iter().any(|name| package.has(name)),
    read,
};

/// Adds `NAME.yaml` to the folder `NAME/` as its `task.yaml`. Older contests keep the settings
/// beside the folder.
pub fn move_settings_in(whole: &mut Package) {
    let moved = |name: &str| {
        let folder = name.strip_suffix(".yaml")?;
        let has = |file: &str| whole.has(&format!("{folder}/{file}"));
        let is_task =
            (has("gen/GEN") || has("input/input0.txt")) && !SETTINGS_FILES.into_iter().any(has);
        let real = whole.peek(name).filter(|_| is_task)?;
        Some((format!("{folder}/{}", SETTINGS_FILES[0]), real.into()))
    };
    for (name, real) in Vec::from_iter(whole.below("").filter_map(moved)) {
        whole.add(name, real);
    }
}

/// Writes a script for each program in `gen/` that is a link to `echo`, `cat` or `true`. The link
/// itself leads outside the package, so only its name is read.
fn replace_tool_links(builder: &mut ProblemBuilder) -> Result<Added> {
    let (package, mut added) = (builder.package, Vec::new());
    let mut links = package.files_in("gen");
    links.retain(|name| !package.is_readable(name));
    for name in links {
        let destination = package.root.join(name).read_link().unwrap_or_default();
        let tool = name_of(&destination);
        let is_in = |folder: &str| destination.parent() == Some(folder.as_ref());
        if (is_in("/bin") || is_in("/usr/bin")) && ["echo", "cat", "true"].contains(&tool.as_str())
        {
            let script = format!("gen/{}.sh", stem(name));
            builder.write(&script, format!("{tool} \"$@\"\n").as_bytes())?;
            added.push((script.clone(), builder.folder.join(script)));
        }
    }
    Ok(added)
}

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let package = builder.package;
    let file = SETTINGS_FILES
        .into_iter()
        .find(|name| package.has(name))
        .unwrap_or(SETTINGS_FILES[0]);
    let task = match file {
        "task.toml" => yaml::from_toml(package, file)?,
        _ => yaml::read(package, file)?,
    };
    // task-maker's own files have other defaults than CMS's.
    let is_task_maker = file != SETTINGS_FILES[0];
    let either = |english: &str, italian: &str| yaml::first_set([&task[english], &task[italian]]);
    builder.name = yaml::text(either("name", "nome_breve"));
    builder.file.title = yaml::text(either("title", "nome"));
    builder.seconds = yaml::strict_number(either("time_limit", "timeout"), "time_limit")?;
    builder.memory_mib = yaml::strict_number(either("memory_limit", "memlimit"), "memory_limit")?;
    // CMS shows whole scores unless the task asks for more.
    builder.file.score_precision =
        Some(yaml::number(&task["score_precision"]).unwrap_or(0.0) as u8);
    let is_by_subtask = task["score_mode"]
        .as_str()
        .map_or(is_task_maker, |mode| mode == "max_subtask");
    builder.file.rounding = (!is_by_subtask).then_some(Rounding::Total);
    builder.file.verbatim_tests = true;
    let unsupported = ["output_only_testcases", "output_optional_testcases"];
    builder.caveat_keys(file, yaml::set_keys(&task, &unsupported));
    let name = builder.name.clone().unwrap_or(name_of(&package.root));
    read_programs(builder, &task, &name, is_task_maker)?;
    let plan = match () {
        _ if package.has("gen/gen.toml") && package.has("task.toml") => {
            gen_toml::read(builder, &name)?
        }
        _ if package.has(CASES_FILE) => cases::read(builder)?,
        _ if package.has("gen/GEN") => plan::read_gen(builder)?,
        _ => plan::of_files(builder),
    };
    let names = subtasks::read(builder, &task, plan, is_task_maker).context(file)?;
    solutions::read(builder, &names)
}

/// Finds a helper's source by its folder and name. Fails if there is only a built program.
fn helper<'a>(builder: &ProblemBuilder<'a>, places: [(&str, &str); 2]) -> Result<Option<&'a str>> {
    for (folder, name) in places {
        if let Some(source) = builder.source_named(folder, name) {
            return Ok(Some(source));
        }
        let mut files = builder.package.files_in(folder).into_iter();
        if let Some(found) = files.find(|file| stem(file) == name && !is_header(file)) {
            bail!(
                "{found} is not a source that judge can build; put its source beside it, as \
                 {folder}/{name}.cpp"
            );
        }
    }
    Ok(None)
}

fn read_programs(
    builder: &mut ProblemBuilder,
    task: &Yaml,
    name: &str,
    is_task_maker: bool,
) -> Result<()> {
    let package = builder.package;
    let is_true = |text: String| ["true", "yes", "on"].contains(&text.to_lowercase().as_str());
    builder.file.output_only = yaml::text(&task["output_only"]).is_some_and(is_true);

    for file in CONSTRAINT_FILES {
        let path = format!("gen/{file}");
        if package.is_readable(&path) {
            builder.copy(&path, &path)?;
            builder.file.helper_files.insert(file.into(), path);
        }
    }
    let controller = helper(builder, [("check", "controller"), ("cor", "controller")])?;
    let manager = helper(builder, [("check", "manager"), ("cor", "manager")])?
        .filter(|_| !builder.file.output_only);
    let files = package.files_in("sol");
    let (headers, mut graders): (Vec<&str>, Vec<&str>) = files.iter().partition(|it| is_header(it));
    graders.retain(|name| ["grader", "stub"].contains(&stem(name)) && name.contains('.'));
    // Where there are both, an interactive task uses the stubs, and any other the graders.
    let is_interactive = manager.or(controller).is_some();
    let is_usual = |name: &&str| (stem(name) == "stub") == is_interactive;
    if graders.iter().any(is_usual) {
        graders.retain(is_usual);
    }
    copy_graders(builder, &graders, &headers)?;
    builder.file.solution_name = (!graders.is_empty()).then(|| name.to_owned());
    if let Some(source) = controller {
        let key = "controller_process_limit";
        let max = yaml::strict_number(&task[key], key)?;
        builder.file.interactor = Some(InteractorTable {
            processes: Some(max.map_or(USUAL_PROCESS_LIMIT, |count| count as usize)),
            ..InteractorTable::new(
                copy_helper(builder, source)?,
                protocol::task_maker::PROTOCOL,
            )
        });
        let name = task["infile"].as_str().unwrap_or_default();
        if !["", "input.txt"].contains(&name) {
            builder.caveat(format!(
                "The controller finds its input as input.txt, and not as {name}."
            ));
        }
        return Ok(());
    }
    if let Some(source) = manager {
        let stated = StatedWiring {
            processes: yaml::number(&task["num_processes"]).map(|count| count as usize),
            fifo_arguments: task["user_io"].as_str().map(|way| way == "fifo_io"),
            default_fifo_arguments: false,
        };
        return copy_manager(builder, source, stated);
    }
    if let Some(source) = helper(builder, [("check", "checker"), ("cor", "correttore")])? {
        copy_checker(builder, source, protocol::cms::PROTOCOL)?;
    }
    if !builder.file.output_only {
        let named = |key: &str, usual: &str| match &task[key] {
            Yaml::BadValue => (!is_task_maker).then(|| usual.to_owned()),
            value => yaml::text(value).filter(|name| !name.is_empty()),
        };
        (builder.file.input_file, builder.file.output_file) =
            (named("infile", "input.txt"), named("outfile", "output.txt"));
    }
    Ok(())
}
