//! Finding a language's real compiler or interpreter, and the folders that it needs.

use super::language::{Language, expand_home};
use super::sources::list_folder;
use crate::fault::{Cause, SplitFault};
use crate::sandbox::ask_tool;
use crate::sandbox::ulimit::Ulimit;
use crate::store::{Digest, Stamp, Store};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// The parts of an installation. A whole prefix is never opened up: `/usr/src` may hold the
/// problem.
const PREFIX_PARTS: [&str; 9] = [
    "bin",
    "lib",
    "lib32",
    "lib64",
    "libexec",
    "include",
    "share",
    "conf",
    "pyvenv.cfg",
];
const SYSTEM_PREFIXES: [&str; 4] = ["/", "/usr", "/usr/local", "/home/linuxbrew/.linuxbrew"];
const SYSTEM_PATHS: [&str; 7] = [
    "/etc/ld.so.cache",
    "/etc/ld.so.conf",
    "/etc/ld.so.conf.d",
    "/etc/localtime",
    "/nix/store",
    "/gnu/store",
    "/home/linuxbrew/.linuxbrew/Cellar",
];

/// A language's tool, and what it needs to run in the sandbox.
#[derive(Debug)]
pub struct Toolchain {
    pub tool: PathBuf,
    /// A hash that changes whenever the tool does.
    pub identity: Digest,
    pub readable: Vec<OsString>,
    pub search_path: OsString,
    /// The variables that the tool asked for, each as `NAME=value`.
    pub env: Vec<String>,
}

/// What a tool printed when it was asked for its version and its real path.
#[derive(Serialize, Deserialize)]
struct Answer {
    tool: PathBuf,
    stamp: Option<Stamp>,
    output: String,
}

impl Toolchain {
    /// Finds a language's toolchain. No path in `hidden` becomes readable, even one inside the
    /// tool's own folders.
    pub fn find(language: &Language, store: &Store, hidden: &[PathBuf]) -> Result<Toolchain> {
        let (found, answer) =
            first_working(language, |found| remembered_answer(language, found, store))?;
        let identity = Digest::of(&(stamp(&found), &answer));
        let Answer { tool, output, .. } = answer;
        let asked = |mark| {
            output
                .lines()
                .filter_map(move |line| line.strip_prefix::<&str>(mark))
        };

        let mut paths: Vec<PathBuf> = SYSTEM_PATHS.iter().map(PathBuf::from).collect();
        let real = tool.canonicalize().unwrap_or_else(|_| tool.clone());
        let home = std::env::home_dir();
        // What lies beside `~/bin` and `~/.local/bin` is the user's own, not a toolchain.
        let is_home = |prefix: &Path| {
            home.iter()
                .any(|home| prefix == home || prefix == home.join(".local"))
        };
        let folders = [tool.parent(), real.parent()].into_iter().flatten();
        let own_prefixes = folders
            .filter(|folder| folder.ends_with("bin"))
            .filter_map(Path::parent)
            .filter(|prefix| !is_home(prefix));
        for prefix in SYSTEM_PREFIXES.iter().map(Path::new).chain(own_prefixes) {
            paths.extend(PREFIX_PARTS.map(|part| prefix.join(part)));
            // GCC keeps its libraries in a folder named after the target.
            let pattern = format!("{}-*", std::env::consts::ARCH);
            paths.extend(matching(&prefix.join(pattern))?);
        }
        for pattern in &language.readable {
            paths.extend(matching(&expand_home(pattern))?);
        }
        paths.push(real.clone());
        paths.extend(asked("readable: ").map(PathBuf::from));

        // The system's folders come first, as a wrapper in the user's own may not be readable.
        let (system, cc) = (["/usr/local/bin", "/usr/bin", "/bin"], on_path("cc"));
        let own = [&tool].into_iter().chain(&cc).flat_map(|it| it.parent());
        let folders = system.into_iter().map(Path::new).chain(own);
        let search_path = std::env::join_paths(folders).unwrap_or("/usr/bin:/bin".into());
        Ok(Toolchain {
            tool,
            identity,
            readable: fewest_covering(paths, hidden)?,
            search_path,
            env: asked("env: ").map(String::from).collect(),
        })
    }
}

fn does_not_work(tool: &Path) -> String {
    let cap = [Ulimit::AddressSpace, Ulimit::Data]
        .into_iter()
        .find(|cap| cap.amount().is_some());
    let likely = cap.map_or(String::new(), |cap| {
        format!(" (perhaps as {})", cap.describe())
    });
    format!("{} does not work{likely}", tool.display())
}

fn first_working(
    language: &Language,
    ask: impl Fn(&Path) -> Result<Answer>,
) -> Result<(PathBuf, Answer)> {
    let mut tools = vec![PathBuf::from(&language.tool)];
    for pattern in &language.other_tools {
        tools.extend(matching(&expand_home(pattern))?);
    }
    let mut first_error = None;
    for found in tools.iter().filter_map(|tool| on_path(tool.to_str()?)) {
        match ask(&found) {
            Ok(answer) => return Ok((found, answer)),
            // A shortage says nothing about this tool, so it must not choose the next.
            Err(error) if Cause::of(&error) == Some(Cause::Resources) => return Err(error),
            Err(error) => first_error
                .get_or_insert(error.context(Cause::Toolchain.fault(does_not_work(&found)))),
        };
    }
    Err(first_error.unwrap_or_else(|| {
        let message = format!(
            "{} needs `{}`, which is not on PATH; install it, or name another tool in \
             ~/.config/judge/languages.toml",
            language.name, language.tool
        );
        Cause::Toolchain.fault(message).into()
    }))
}

/// Whether one of the language's tools is there, and works.
///
/// A shortage of resources counts as yes, so that a build is tried and reports the real cause.
pub fn is_installed(language: &Language) -> bool {
    let error = first_working(language, |found| ask(language, found)).err();
    error.is_none_or(|error| Cause::of(&error) != Some(Cause::Toolchain))
}

fn stamp(path: &Path) -> Option<Stamp> {
    fs::metadata(path).ok().map(|file| Stamp::of(&file))
}

fn on_path(tool: &str) -> Option<PathBuf> {
    let is_executable = |path: &PathBuf| {
        fs::metadata(path)
            .is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    if tool.contains('/') {
        return std::path::absolute(expand_home(tool))
            .ok()
            .filter(is_executable);
    }
    // A relative entry would find whatever a stranger has left in the current folder.
    std::env::split_paths(&std::env::var_os("PATH")?)
        .filter(|folder| folder.is_absolute())
        .map(|folder| folder.join(tool))
        .find(is_executable)
}

/// Asks a tool about itself, or takes its answer from the cache.
///
/// Asking rustup takes longer than grading from the cache, so the answer is kept until something
/// that it depends on changes. A script could depend on anything, and is always asked.
fn remembered_answer(language: &Language, found: &Path, store: &Store) -> Result<Answer> {
    if language.chosen_by.is_empty() || !super::binary::is_native(found) {
        return ask(language, found);
    }
    let state = |chooser: &String| {
        let chooser = chooser.trim_start_matches('$');
        let (variable, file) = chooser.split_once('/').unwrap_or((chooser, ""));
        let value = std::env::var_os(variable);
        let folder = value.as_ref().filter(|_| !file.is_empty());
        let content = folder.map(|folder| fs::read(Path::new(folder).join(file)).ok_unless_fault());
        Ok((content.transpose()?, value))
    };
    let states: Result<Vec<_>> = language.chosen_by.iter().map(state).collect();
    let key = Digest::of(&(language, found.as_os_str(), stamp(found), states?));
    let table = store.table(&"tools");
    match table.get::<Answer>(key) {
        Some(answer) if answer.stamp.is_some() && answer.stamp == stamp(&answer.tool) => Ok(answer),
        _ => ask(language, found).inspect(|answer| table.put(key, answer)),
    }
}

fn ask(language: &Language, found: &Path) -> Result<Answer> {
    let mut output = String::new();
    if !language.version.is_empty() {
        output = ask_tool(found, &language.version)?;
    }
    let mut tool = found.to_path_buf();
    if let Some(locate) = &language.locate {
        let printed = ask_tool(found, &locate.args)?;
        let lines = printed.lines().map(str::trim);
        let mut places = lines.filter_map(|line| line.strip_prefix(&locate.after));
        let place = places.find(|place| place.starts_with('/')).map(Path::new);
        let real = place.map(|place| match locate.append.is_empty() {
            true => place.into(),
            false => place.join(&locate.append),
        });
        tool = real.filter(|real| real.is_file()).unwrap_or(tool);
        output += &printed;
    }
    Ok(Answer {
        stamp: stamp(&tool),
        tool,
        output,
    })
}

/// Returns the paths that a pattern names. One of its parts may end in `*`.
fn matching(pattern: &Path) -> Result<Vec<PathBuf>> {
    let split = pattern.ancestors().find_map(|head| {
        let start = head.file_name()?.to_str()?.strip_suffix('*')?;
        Some((head.parent()?, start, pattern.strip_prefix(head).ok()?))
    });
    let Some((folder, start, rest)) = split else {
        return Ok(vec![pattern.to_path_buf()]);
    };
    let mut paths = list_folder(folder)?;
    paths.retain(|path| crate::text::name_of(path).starts_with(start));
    let with_rest = |path: &PathBuf| path.iter().chain(rest).collect();
    Ok(paths.iter().map(with_rest).collect())
}

/// Drops paths that are missing or inside others, and splits up those that hold a hidden one.
fn fewest_covering(paths: Vec<PathBuf>, hidden: &[PathBuf]) -> Result<Vec<OsString>> {
    let mut pending = Vec::from_iter(paths.iter().flat_map(|path| path.canonicalize()));
    let mut kept = Vec::new();
    while let Some(path) = pending.pop() {
        if !hidden.iter().any(|secret| secret.starts_with(&path)) {
            kept.push(path);
        } else if !hidden.contains(&path) {
            let entries = list_folder(&path)?.into_iter();
            pending.extend(entries.filter(|entry| !entry.is_symlink()));
        }
    }
    kept.sort();
    kept.dedup_by(|inner, outer| inner.starts_with(outer));
    Ok(kept.into_iter().map(PathBuf::into_os_string).collect())
}
