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
use crate::import::detect::Stated;
use crate::import::{Draft, is_header};
use crate::problem::Rounding;
use crate::problem::file::InteractorTable;
use crate::protocol;
use crate::text::name_of;
use anyhow::{Context, Result, bail};
use names::{CASES_FILE, SETTINGS_FILES};

/// task-maker puts these beside a validator.
const CONSTRAINT_FILES: [&str; 3] = ["limiti.yaml", "constraints.yaml", "gen.toml"];

const USUAL_PROCESS_LIMIT: usize = 200;

pub const FORMAT: Format = Format {
    id: "cms",
    in_words: "a CMS task in the Italian format",
    prepare: stand_in_for_tools,
    recognises: |package| SETTINGS_FILES.iter().any(|name| package.has(name)),
    read,
};

/// Older contests keep each task's settings beside its folder, as `NAME.yaml`.
pub fn move_settings_in(whole: &mut Package) {
    let moved = |name: &str| {
        let folder = name.strip_suffix(".yaml")?;
        let has = |file: &str| whole.has(&format!("{folder}/{file}"));
        let is_task =
            (has("gen/GEN") || has("input/input0.txt")) && !SETTINGS_FILES.into_iter().any(has);
        Some((
            format!("{folder}/{}", SETTINGS_FILES[0]),
            whole.peek(name).filter(|_| is_task)?.to_path_buf(),
        ))
    };
    for (name, real) in Vec::from_iter(whole.below("").filter_map(moved)) {
        whole.add(name, real);
    }
}

/// A generator or a validator may be a link to one of the system's tools. Only its name is read.
fn stand_in_for_tools(draft: &mut Draft) -> Result<Added> {
    let (package, mut added) = (draft.package, Vec::new());
    for name in package
        .files_in("gen")
        .into_iter()
        .filter(|name| !package.is_readable(name))
    {
        let destination = package.root.join(name).read_link().unwrap_or_default();
        let tool = name_of(&destination);
        let is_the_systems = ["/bin", "/usr/bin"]
            .iter()
            .any(|folder| destination.parent() == Some(folder.as_ref()));
        if is_the_systems && ["echo", "cat", "true"].contains(&tool.as_str()) {
            let script = format!("gen/{}.sh", stem(name));
            draft.write(&script, format!("{tool} \"$@\"\n").as_bytes())?;
            added.push((script.clone(), draft.folder.join(script)));
        }
    }
    Ok(added)
}

fn read(draft: &mut Draft) -> Result<()> {
    let package = draft.package;
    let file = SETTINGS_FILES
        .into_iter()
        .find(|name| package.has(name))
        .unwrap_or(SETTINGS_FILES[0]);
    let task = match file {
        "task.toml" => yaml::from_toml(package, file)?,
        _ => yaml::read(package, file)?,
    };
    // task-maker's own files have other defaults than CMS's.
    let is_original = file != SETTINGS_FILES[0];
    let either = |english: &str, italian: &str| {
        if yaml::is_set(&task[english]) {
            &task[english]
        } else {
            &task[italian]
        }
    };
    draft.name = yaml::text(either("name", "nome_breve"));
    draft.file.title = yaml::text(either("title", "nome"));
    draft.seconds = yaml::strict_number(either("time_limit", "timeout"), "time_limit")?;
    draft.memory_mib = yaml::strict_number(either("memory_limit", "memlimit"), "memory_limit")?;
    // CMS shows whole scores unless the task asks for more.
    draft.file.score_precision = Some(yaml::number(&task["score_precision"]).unwrap_or(0.0) as u8);
    let is_by_subtask = task["score_mode"]
        .as_str()
        .map_or(is_original, |mode| mode == "max_subtask");
    draft.file.rounding = (!is_by_subtask).then_some(Rounding::Total);
    draft.file.verbatim_tests = true;
    let unsupported = ["output_only_testcases", "output_optional_testcases"];
    draft.caveat_keys(
        file,
        unsupported
            .into_iter()
            .filter(|&key| yaml::is_set(&task[key])),
    );
    let name = draft.name.clone().unwrap_or(name_of(&package.root));
    read_programs(draft, &task, &name, is_original)?;
    let plan = match () {
        _ if package.has("gen/gen.toml") && package.has("task.toml") => {
            gen_toml::read(draft, &name)?
        }
        _ if package.has(CASES_FILE) => cases::read(draft)?,
        _ if package.has("gen/GEN") => plan::read_gen(draft)?,
        _ => plan::of_files(draft),
    };
    let names = subtasks::read(draft, &task, plan, is_original).context(file)?;
    solutions::read(draft, &names)
}

/// The source of a program that CMS takes ready-built from one of `places`.
fn helper<'a>(draft: &Draft<'a>, places: [(&str, &str); 2]) -> Result<Option<&'a str>> {
    for (folder, name) in places {
        if let Some(source) = draft.source_named(folder, name) {
            return Ok(Some(source));
        }
        if let Some(found) = draft
            .package
            .files_in(folder)
            .into_iter()
            .find(|file| stem(file) == name && !is_header(file))
        {
            bail!(
                "{found} is not a source that judge can build; put its source beside it, as \
                 {folder}/{name}.cpp"
            );
        }
    }
    Ok(None)
}

fn read_programs(draft: &mut Draft, task: &Yaml, name: &str, is_original: bool) -> Result<()> {
    let package = draft.package;
    let is_true = |text: String| ["true", "yes", "on"].contains(&text.to_lowercase().as_str());
    draft.file.output_only = yaml::text(&task["output_only"]).is_some_and(is_true);

    for file in CONSTRAINT_FILES {
        let path = format!("gen/{file}");
        if package.is_readable(&path) {
            draft.copy(&path, &path)?;
            draft.file.helper_files.insert(file.into(), path);
        }
    }
    let controller = helper(draft, [("check", "controller"), ("cor", "controller")])?;
    let manager = helper(draft, [("check", "manager"), ("cor", "manager")])?
        .filter(|_| !draft.file.output_only);
    let (headers, sources): (Vec<&str>, Vec<&str>) = package
        .files_in("sol")
        .into_iter()
        .partition(|name| is_header(name));
    let named = |wanted: &str| {
        Vec::from_iter(
            sources
                .iter()
                .copied()
                .filter(|name| stem(name) == wanted && name.contains('.')),
        )
    };
    let [usual, other] = if manager.or(controller).is_some() {
        ["stub", "grader"]
    } else {
        ["grader", "stub"]
    }
    .map(named);
    let graders = if usual.is_empty() { other } else { usual };
    draft.copy_graders(&graders, &headers)?;
    draft.file.solution_name = (!graders.is_empty()).then(|| name.to_owned());
    if let Some(source) = controller {
        let most = yaml::strict_number(
            &task["controller_process_limit"],
            "controller_process_limit",
        )?;
        draft.file.interactor = Some(InteractorTable {
            processes: Some(most.map_or(USUAL_PROCESS_LIMIT, |count| count as usize)),
            ..InteractorTable::new(draft.copy_helper(source)?, protocol::task_maker::PROTOCOL)
        });
        if let Some(name) = task["infile"]
            .as_str()
            .filter(|name| !["", "input.txt"].contains(name))
        {
            draft.caveat(format!(
                "The controller finds its input as input.txt, and not as {name}."
            ));
        }
        return Ok(());
    }
    if let Some(source) = manager {
        let stated = Stated {
            processes: yaml::number(&task["num_processes"]).map(|count| count as usize),
            fifo_arguments: task["user_io"].as_str().map(|way| way == "fifo_io"),
            usually_fifo_arguments: false,
        };
        return draft.copy_manager(source, stated);
    }
    let checker = helper(draft, [("check", "checker"), ("cor", "correttore")])?;
    draft.file.checker.program = checker
        .map(|source| draft.copy_helper(source))
        .transpose()?;
    draft.file.checker.protocol = checker.map(|_| protocol::cms::PROTOCOL);
    if !draft.file.output_only {
        let named = |key: &str, usual: &str| match &task[key] {
            Yaml::BadValue => (!is_original).then(|| usual.to_owned()),
            value => yaml::text(value).filter(|name| !name.is_empty()),
        };
        (draft.file.input_file, draft.file.output_file) =
            (named("infile", "input.txt"), named("outfile", "output.txt"));
    }
    Ok(())
}
