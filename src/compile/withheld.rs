//! Telling a file that a build was not allowed to read from one that is not there.

use super::language::settings_file;
use super::plan::Plan;
use super::{scan, search};
use crate::text::{extension_of, shown};
use std::path::{Path, PathBuf};

/// What compilers say of a file that they cannot open.
const REFUSALS: [&str; 5] = [
    "No such file or directory (os error 2)",
    "Permission denied (os error 13)",
    "No such file or directory",
    "Permission denied",
    "file not found",
];
const IN_THEIR_PLACE: &str = "withheld by judge";
const SEARCH_VARIABLES: [&str; 3] = ["CPATH", "CPLUS_INCLUDE_PATH", "C_INCLUDE_PATH"];
/// So many folders above a source are looked into for a library.
const FOLDERS_ABOVE: usize = 3;

/// Where the user's own compiler command may find headers.
fn likely_folders(plan: &Plan, beside: &Path) -> Vec<PathBuf> {
    let flags = plan
        .flags
        .iter()
        .map(|flag| flag.trim_start_matches("-isystem").trim_start_matches("-I"));
    let variables = SEARCH_VARIABLES.iter().filter_map(std::env::var_os);
    let named = variables.flat_map(|folders| Vec::from_iter(std::env::split_paths(&folders)));
    let above = beside
        .ancestors()
        .take(FOLDERS_ABOVE + 1)
        .filter(|folder| folder.parent().is_some());
    let around = above
        .flat_map(|folder| [vec![folder.to_path_buf()], search::library_folders(folder)].concat());
    named
        .chain(flags.map(PathBuf::from))
        .filter(|folder| folder.is_absolute())
        .chain(around)
        .collect()
}

/// Why the file that a source in `beside` calls `written` was left out, if there is such a file.
pub fn reason(plan: &Plan, beside: &Path, written: &str) -> Option<String> {
    let own = Some(beside.join(written)).filter(|path| path.is_file());
    let (folder, real) = match own {
        Some(path) => {
            let real = path.canonicalize().ok()?;
            (real.parent()?.to_path_buf(), real)
        }
        None => likely_folders(plan, beside)
            .into_iter()
            .find_map(|folder| {
                let real = folder
                    .join(written)
                    .canonicalize()
                    .ok()
                    .filter(|path| path.is_file())?;
                Some((folder, real))
            })?,
    };
    let (id, ending, file) = (&plan.language.id, extension_of(&real), shown(&real));
    let settings = shown(&settings_file());
    let root = plan.sources.0[&plan.units[0]].original.parent()?;
    Some(
        if plan.language.may_include(&real) && real.starts_with(root) {
            format!("{file} exists, but is withheld: it is another student's solution.")
        } else if plan.language.may_include(&real) || ending.is_empty() && !real.starts_with(root) {
            format!(
                "{file} exists, but is withheld: a build reads only from the solution's own \
                 folder and below, so that it cannot take in a test or another's solution. To \
                 allow its folder, put this in {settings}:\n  [{id}]\n  include = {:?}",
                [
                    &plan.language.include[..],
                    &[folder.to_string_lossy().into_owned()]
                ]
                .concat()
            )
        } else if ending.is_empty() {
            format!(
                "{file} exists, but is withheld: with no ending it could be a test. If it is a \
                 header, start it with `#pragma once`."
            )
        } else {
            format!(
                "{file} exists, but is withheld: a build reads only sources and headers, so that \
                 it cannot take in a test. Rename it, or put this in {settings}:\n  [{id}]\n  \
                 headers = {:?}",
                [&plan.language.headers[..], std::slice::from_ref(&ending)].concat()
            )
        },
    )
}

/// Why each file was withheld that is there, though the compiler could not open it. Then its message,
/// put right.
pub fn explained(plan: &Plan, message: &str) -> (Vec<String>, String) {
    let mut mentioned = Vec::new();
    if REFUSALS.iter().any(|refusal| message.contains(refusal)) {
        for file in plan.sources.0.values() {
            let mentions = scan::mentions(&file.text(), plan.language.syntax);
            let paths = mentions
                .paths
                .union(&mentions.library_paths)
                .filter(|path| !path.is_empty());
            mentioned
                .extend(paths.map(|written| (file.original.with_file_name(""), written.clone())));
        }
    }
    let mut reasons = Vec::new();
    let mut line_of = |line: &str| {
        let refusal = REFUSALS
            .into_iter()
            .find(|refusal| line.contains(refusal))?;
        let is_named = |written: &str| {
            [":", "`", "'"]
                .iter()
                .any(|end| line.contains(&format!("{written}{end}")))
        };
        let (beside, written) = mentioned
            .iter()
            .filter(|(_, written)| is_named(written))
            .max_by_key(|(_, written)| written.len())?;
        let reason = reason(plan, beside, written)?;
        reasons.extend((!reasons.contains(&reason)).then_some(reason));
        Some(line.replace(refusal, IN_THEIR_PLACE))
    };
    let lines = Vec::from_iter(
        message
            .lines()
            .map(|line| line_of(line).unwrap_or(line.to_owned())),
    );
    (reasons, lines.join("\n"))
}
