//! A helper that is a folder with a `build` or a `run` script, as Kattis packages have them.

use super::language::Language;
use super::plan::{Role, Target};
use super::sources::Sources;
use crate::text::name_of;
use anyhow::Result;
use std::path::PathBuf;
use std::sync::LazyLock;

pub const SCRIPTS: [&str; 2] = ["run", "build"];
const BUILDER: &str = "judge-builder.sh";

/// The problem names one of the scripts, since a folder by itself is built from its sources.
pub fn is_scripted(target: &Target) -> bool {
    target.role == Role::Helper
        && SCRIPTS.contains(&name_of(target.path).as_str())
        && target.path.is_file()
}

pub static LANGUAGE: LazyLock<Language> = LazyLock::new(|| {
    let words = |words: &[&str]| words.iter().map(|&word| word.into()).collect();
    Language {
        id: "scripts".into(),
        name: "A `build` or `run` script".into(),
        extensions: words(&["sh"]),
        tool: "bash".into(),
        version: words(&["--version"]),
        build: words(&["{tool}", "{main}", "{sources_folder}", "{out}"]),
        run: words(&["{tool}", "-c", r#"exec "$0" "$@""#, "{out}/run"]),
        readable: words(&["/etc/java*", "/etc/python*"]),
        ..Language::default()
    }
});

/// The files of the script's folder, and the one that builds them.
pub fn gather(target: &Target) -> Result<(Sources, Vec<PathBuf>)> {
    let folder = target.path.with_file_name("");
    let entries = walkdir::WalkDir::new(&folder).into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    let names =
        files.filter_map(|entry| Some(entry.path().strip_prefix(&folder).ok()?.to_path_buf()));
    let names = Vec::from_iter([BUILDER.into()].into_iter().chain(names));
    let sources = Sources::gather(
        &LANGUAGE,
        &folder,
        &names,
        Some(include_str!("builder.sh")),
        &|_| true,
    )?;
    Ok((sources, vec![BUILDER.into()]))
}
