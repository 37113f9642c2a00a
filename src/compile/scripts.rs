//! Building a helper that is a folder with a `build` or a `run` script, as in Kattis packages.

use super::language::Language;
use super::plan::{Role, Target};
use super::search::{self, Gathered};
use crate::text::name_of;
use anyhow::Result;

use std::sync::LazyLock;

pub const SCRIPTS: [&str; 2] = ["run", "build"];
const BUILDER: &str = "judge-builder.sh";

/// Whether a target is such a script. The problem must name the script itself, since a folder is
/// built from its sources.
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

/// Gathers every file of the script's folder, with a script that builds them as the only unit.
pub fn gather(target: &Target) -> Result<Gathered> {
    let (folder, mut names) = (target.path.with_file_name(""), vec![BUILDER.into()]);
    for entry in walkdir::WalkDir::new(&folder) {
        let entry = entry?;
        if entry.file_type().is_file() {
            names.push(entry.path().strip_prefix(&folder)?.into());
        }
    }
    let builder = Some(include_str!("builder.sh"));
    let mut gathered = search::gather(&LANGUAGE, &folder, names, builder, None)?;
    gathered.units.truncate(1);
    Ok(gathered)
}
