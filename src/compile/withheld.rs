//! Explaining that a file which a build lacks exists, and why the build was not given it.

use super::allow_list::Refusal;
use super::language::settings_file;
use super::plan::Plan;
use super::{scan, search};
use crate::text::{extension_of, shown};
use std::path::{Path, PathBuf};

/// What compilers print about a file that they cannot open.
const OPEN_ERRORS: [&str; 5] = [
    "No such file or directory (os error 2)",
    "Permission denied (os error 13)",
    "No such file or directory",
    "Permission denied",
    "file not found",
];
const SEARCH_VARIABLES: [&str; 3] = ["CPATH", "CPLUS_INCLUDE_PATH", "C_INCLUDE_PATH"];
/// How many folders above a source are searched for a library.
const FOLDERS_ABOVE: usize = 3;

/// Lists the folders in which the user's own compiler command may find headers.
fn likely_folders(plan: &Plan, beside: &Path) -> Vec<PathBuf> {
    let variables = SEARCH_VARIABLES.iter().filter_map(std::env::var_os);
    let mut folders = Vec::new();
    variables.for_each(|paths| folders.extend(std::env::split_paths(&paths)));
    for flag in &plan.flags {
        let folder = flag.trim_start_matches("-isystem").trim_start_matches("-I");
        folders.push(folder.into());
    }
    folders.retain(|folder| folder.is_absolute());
    let above = beside.ancestors().take(FOLDERS_ABOVE + 1);
    for folder in above.filter(|folder| folder.parent().is_some()) {
        folders.push(folder.into());
        // This only adds advice to an error, so a failure can be ignored.
        folders.extend(search::library_folders(folder).unwrap_or_default());
    }
    folders
}

fn class_reason(name: &Path, refusal: Refusal) -> String {
    let whose = match refusal {
        Refusal::Classmates => "it is another student's",
        Refusal::Unowned => "its path does not show that it is this student's",
    };
    format!(
        "{} exists, but is withheld: {whose}. In a class, a build reads only its own student's \
         files and the problem's.",
        name.display()
    )
}

/// Explains each file that the allow-list refused and that `error` names, or names a package of.
fn class_reasons(plan: &Plan, error: &str) -> Vec<String> {
    let words = || error.split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_named = |name: &Path| words().any(|word| name.iter().any(|part| part == word));
    let withheld = plan.withheld.iter();
    let named = withheld.filter(|(name, _)| is_named(&name.with_extension("")));
    named.map(|(name, why)| class_reason(name, *why)).collect()
}

/// Explains why the file that a source in `beside` calls `written` was withheld, if it exists.
fn reason(plan: &Plan, beside: &Path, written: &str) -> Option<String> {
    let find_in = |folder: &Path| {
        let real = folder.join(written).canonicalize().ok();
        real.filter(|path| path.is_file())
    };
    let (folder, real) = match find_in(beside) {
        Some(real) => (real.parent()?.to_path_buf(), real),
        None => (likely_folders(plan, beside).into_iter())
            .find_map(|folder| find_in(&folder).map(|real| (folder, real)))?,
    };
    let (language, extension) = (&plan.language, extension_of(&real));
    let is_below = real.starts_with(plan.main_source().original.parent()?);
    let is_source = language.may_include(&real) || extension.is_empty() && !is_below;
    let refusal = (plan.allow_list.as_ref()).and_then(|list| list.refusal(&real));
    if let Some(why) = refusal.filter(|&why| why == Refusal::Classmates || is_source && is_below) {
        return Some(class_reason(written.as_ref(), why));
    }
    let setting = |key: &str, values: &[String], value: String| {
        let (file, values) = (shown(&settings_file()), [values, &[value]].concat());
        format!(
            "put this in {file}:\n  [{}]\n  {key} = {values:?}",
            language.id
        )
    };
    let cause = if is_source {
        format!(
            "a build reads only from the solution's own folder and below, so that it cannot read \
             a test or another's solution. To allow its folder, {}",
            setting("include", &language.include, folder.display().to_string())
        )
    } else if extension.is_empty() {
        "with no extension it could be a test. If it is a header, start it with `#pragma once`."
            .into()
    } else {
        format!(
            "a build reads only sources and headers, so that it cannot read a test. Rename it, or \
             {}",
            setting("headers", &language.headers, extension)
        )
    };
    Some(format!("{} exists, but is withheld: {cause}", shown(&real)))
}

/// Explains why a module was withheld, if Python's `stderr` says that it is missing and it exists.
pub fn explain_import_error(plan: &Plan, stderr: &str) -> Option<String> {
    let (_, error) = (stderr.rsplit_once("ModuleNotFoundError: "))
        .or_else(|| stderr.rsplit_once("ImportError: "))?;
    let error = error.lines().next()?;
    class_reasons(plan, error).into_iter().next().or_else(|| {
        let name = error.strip_prefix("No module named '")?;
        let name = name.split(['\'', '.']).next()?;
        let beside = plan.main_source().original.parent()?;
        let files = [format!("{name}.py"), format!("{name}/__init__.py")];
        let mut files = files.iter().filter(|_| !name.contains('/'));
        files.find_map(|file| reason(plan, beside, file))
    })
}

/// Explains the withheld files that a compiler's `output` complains about.
///
/// Returns the explanations, and the output with "withheld by judge" for each misleading error.
pub fn explain_compile_error(plan: &Plan, output: &str) -> (Vec<String>, String) {
    let mut mentioned = Vec::new();
    for file in plan.sources.values() {
        let mentions = scan::mentions(&file.text(), plan.language.syntax);
        let paths = mentions.paths.into_iter().chain(mentions.library_paths);
        mentioned.extend(paths.map(|written| (file.original.with_file_name(""), written)));
    }
    mentioned.retain(|(_, written)| !written.is_empty());
    let mut reasons = Vec::new();
    let mut corrected = |line: &str| {
        let error = OPEN_ERRORS.into_iter().find(|text| line.contains(text))?;
        let named = mentioned.iter().filter(|(_, written)| {
            let mut ends = [":", "`", "'"].iter();
            ends.any(|end| line.contains(&format!("{written}{end}")))
        });
        let (beside, written) = named.max_by_key(|(_, written)| written.len())?;
        let reason = reason(plan, beside, written)?;
        reasons.extend((!reasons.contains(&reason)).then_some(reason));
        Some(line.replace(error, "withheld by judge"))
    };
    let lines = output.lines();
    let lines = Vec::from_iter(lines.map(|line| corrected(line).unwrap_or(line.into())));
    if reasons.is_empty() {
        // A module or a class is missed by its name, and not by its path.
        reasons = class_reasons(plan, output);
    }
    (reasons, lines.join("\n"))
}
