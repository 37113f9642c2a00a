//! The table of languages: the built-in one, with the user's own laid over it.

use crate::text::{Document, extension_of, listed, shown};
use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Languages whose built-in keys always apply. Any other ID may be one that a user chose before it
/// was built in, so a complete table of theirs replaces it.
const ALWAYS_BUILT_IN: [&str; 5] = ["c", "cpp", "java", "python", "rust"];

/// How a language's comments, includes and `main` are recognised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Syntax {
    C,
    Rust,
    Python,
    Java,
    #[default]
    Other,
}

/// One entry of the language table. docs/languages.md explains each key.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Language {
    #[serde(skip)]
    pub id: String,
    pub name: String,
    pub extensions: Vec<String>,
    /// Further extensions of files that a source may include.
    pub headers: Vec<String>,
    /// Whether its files are programs only where they are named, and not where a folder is
    /// searched.
    pub named_only: bool,
    pub syntax: Syntax,
    pub tool: String,
    /// Tools to try in turn if `tool` is missing or does not work.
    pub other_tools: Vec<String>,
    pub version: Vec<String>,
    pub locate: Option<Locate>,
    /// The variables and files by which a version manager picks the tool.
    pub chosen_by: Vec<String>,
    pub flags: Vec<String>,
    /// Other values of one option in `flags`, tried in turn on a source that does not build.
    pub other_flags: Vec<String>,
    /// Flags that define `ONLINE_JUDGE` for the compiler.
    pub online_flags: Vec<String>,
    pub online_run_flags: Vec<String>,
    pub debug_flags: Vec<String>,
    pub static_flags: Vec<String>,
    /// Folders with the user's own headers and modules.
    pub include: Vec<String>,
    pub solution_file: Option<String>,
    /// The command that turns one source into an object, in a language that links.
    pub compile: Vec<String>,
    pub precompile: Option<Precompile>,
    /// Flags that make `compile` drop all that `main` does not reach.
    pub lean_flags: Vec<String>,
    pub build: Vec<String>,
    pub compile_seconds: Option<u32>,
    pub compile_mib: Option<u32>,
    pub keep_sources: bool,
    pub run: Vec<String>,
    pub run_spawns: bool,
    pub env: Vec<String>,
    pub debug_env: Vec<String>,
    pub readable: Vec<String>,
    /// What its runtime prints when it is refused memory.
    pub out_of_memory: Vec<String>,
    /// What its runtime prints when an error ends one thread, and the program goes on.
    pub thread_error: Vec<String>,
}

/// How to ask a tool, which may be a version manager's shim, where the real one is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Locate {
    pub args: Vec<String>,
    pub after: String,
    pub append: String,
}

/// A header to precompile, and the command for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Precompile {
    pub header: String,
    pub command: Vec<String>,
}

/// The language table.
pub struct Languages {
    /// The user's own languages come first, so that they can take over an extension.
    pub all: Vec<Language>,
}

/// Expands a leading `~/` in a path from the table.
pub fn expand_home(path: &str) -> PathBuf {
    match (path.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

impl Language {
    /// Whether a file has one of this language's extensions. Notepad and some upload forms add
    /// `.txt` after it.
    pub fn is_source(&self, path: &Path) -> bool {
        let is_own = |path: &Path| self.extensions.contains(&extension_of(path));
        is_own(path) || extension_of(path) == "txt" && is_own(&path.with_extension(""))
    }

    /// Returns the canonical paths of the `include` folders that exist.
    pub fn include_folders(&self) -> Vec<PathBuf> {
        let folders = self.include.iter().map(|folder| expand_home(folder));
        folders.flat_map(|folder| folder.canonicalize()).collect()
    }

    pub fn may_include(&self, path: &Path) -> bool {
        self.is_source(path) || self.headers.contains(&extension_of(path))
    }
}

impl Languages {
    pub fn load() -> Result<Languages> {
        let mut tables: BTreeMap<String, toml::Table> =
            toml::from_str(include_str!("languages.toml"))?;
        let mut built_in: Vec<String> = tables.keys().cloned().collect();
        let user = user_file().map(|path| Document::read(&path)).transpose()?;
        if let Some(document) = &user {
            // Parsed in full first, so that an error is shown at its line.
            document.parse::<BTreeMap<String, Language>>()?;
            for (id, keys) in document.parse::<BTreeMap<String, toml::Table>>()? {
                let is_whole = ["extensions", "tool", "run"]
                    .iter()
                    .all(|key| keys.contains_key(*key));
                if is_whole && !ALWAYS_BUILT_IN.contains(&id.as_str()) {
                    tables.remove(&id);
                    built_in.retain(|other| *other != id);
                }
                tables.entry(id).or_default().extend(keys);
            }
        }
        let mut all = Vec::new();
        for (id, table) in tables {
            let mut language: Language = table.try_into()?;
            let is_incomplete = language.extensions.is_empty()
                || language.tool.is_empty()
                || language.run.is_empty();
            if let Some(document) = user.as_ref().filter(|_| is_incomplete) {
                let (needs, known) = ("`extensions`, `tool` and `run`", listed(&built_in));
                let message = format!("a language needs {needs}; the built-in ones are {known}");
                return Err(document.error(&id, message));
            }
            if language.name.is_empty() {
                language.name = id.clone();
            }
            all.push(Language { id, ..language });
        }
        all.sort_by_key(|language| built_in.contains(&language.id));
        Ok(Languages { all })
    }

    pub fn of(&self, path: &Path) -> Option<&Language> {
        self.all.iter().find(|language| language.is_source(path))
    }

    /// Whether a search of a folder takes this file for a program.
    pub fn is_found(&self, path: &Path) -> bool {
        self.of(path).is_some_and(|language| !language.named_only)
    }

    /// Whether the canonical path `real` lies in one of the user's `include` folders.
    pub fn is_in_include_folder(&self, real: &Path) -> bool {
        let mut folders = self.all.iter().flat_map(Language::include_folders);
        folders.any(|folder| real.starts_with(folder))
    }

    /// Returns a file's language, or an error that lists the known ones.
    pub fn require(&self, path: &Path) -> Result<&Language> {
        self.of(path).ok_or_else(|| {
            let known = listed(self.all.iter().map(|it| format!(".{}", it.extensions[0])));
            anyhow!(
                "{} is in no language that judge knows ({known}); rename it, or add its language \
                 to ~/.config/judge/languages.toml",
                shown(path)
            )
        })
    }
}

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

/// Returns the path of the user's own table, which need not exist.
pub fn settings_file() -> PathBuf {
    let folder = variable("XDG_CONFIG_HOME").unwrap_or_else(|| expand_home("~/.config"));
    variable("JUDGE_LANGUAGES").unwrap_or(folder.join("judge/languages.toml"))
}

/// Returns the user's own table, if there is one. Only it can name tools, since they are asked for
/// their version outside the sandbox.
fn user_file() -> Option<PathBuf> {
    Some(settings_file())
        .filter(|path| path.is_absolute() && path.exists() || variable("JUDGE_LANGUAGES").is_some())
}

/// The values for the `{names}` in a command.
#[derive(Clone, Default)]
pub struct Placeholders(Vec<(&'static str, Vec<OsString>)>);

impl Placeholders {
    pub fn with(self, name: &'static str, value: impl Into<OsString>) -> Placeholders {
        self.with_list(name, [value])
    }

    pub fn with_list(
        mut self,
        name: &'static str,
        values: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Placeholders {
        self.0.retain(|(known, _)| *known != name);
        self.0
            .push((name, values.into_iter().map(Into::into).collect()));
        self
    }

    /// Fills in a command's placeholders. A word that is one placeholder becomes all of its values,
    /// and values are not expanded again.
    pub fn fill(&self, command: &[String]) -> Vec<OsString> {
        let starting = |text: &str| {
            let (name, rest) = text.strip_prefix('{')?.split_once('}')?;
            self.0
                .iter()
                .find(|(known, _)| *known == name)
                .map(|(_, values)| (values, text.len() - rest.len()))
        };
        let fill_word = |word: &String| {
            if let Some((values, _)) = starting(word).filter(|(_, length)| *length == word.len()) {
                return values.clone();
            }
            let (mut filled, mut rest) = (OsString::new(), word.as_str());
            while let Some(c) = rest.chars().next() {
                let (piece, length) = starting(rest)
                    .map_or((c.to_string().into(), c.len_utf8()), |(values, length)| {
                        (values.join(" ".as_ref()), length)
                    });
                filled.push(piece);
                rest = &rest[length..];
            }
            vec![filled]
        };
        command.iter().flat_map(fill_word).collect()
    }
}
