//! Copying a program with the headers that it includes, and telling Python 2 from Python 3.

use super::builder::ProblemBuilder;
use crate::archive::package::{file_name, joined, parent};
use crate::text::extension_of;
use anyhow::Result;
use regex_lite::Regex;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

pub const SOLUTIONS: &str = "solutions/";

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is valid")
}

static NAMES_PYTHON_2: LazyLock<Regex> = LazyLock::new(|| regex(r"^#!.*(python2|pypy2|pypy\s)"));
static ONLY_PYTHON_2: LazyLock<Regex> =
    LazyLock::new(|| regex(r#"(?m)^\s*print +(>>|["'\w])|^[^#\n]*[^.\w](xrange|raw_input)\("#));
static WRITTEN_FOR_BOTH: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"^#!.*(python|pypy)3|\b(xrange|raw_input) *=|(def|import) +(xrange|raw_input)\b|version_info",
    )
});

fn python_matches(builder: &ProblemBuilder, name: &str, regex: &Regex) -> bool {
    let text = || builder.try_text(name).unwrap_or_default();
    name.ends_with(".py") && regex.is_match(&text())
}

/// Whether a source uses something that Python 3 lacks.
pub fn needs_python_2(builder: &ProblemBuilder, name: &str) -> bool {
    python_matches(builder, name, &ONLY_PYTHON_2)
        && !python_matches(builder, name, &WRITTEN_FOR_BOTH)
}

/// Whether a source is written for Python 2. It may run under Python 3 all the same.
pub fn is_python_2(builder: &ProblemBuilder, name: &str) -> bool {
    name.ends_with(".py2")
        || python_matches(builder, name, &NAMES_PYTHON_2)
        || needs_python_2(builder, name)
}

/// Changes `.py` to `.py2`, the ending by which judge picks Python 2.
pub fn as_python_2(name: &str) -> String {
    format!("{name}{}", if name.ends_with(".py") { "2" } else { "" })
}

pub fn is_header(name: &str) -> bool {
    ["h", "hpp", "hh", "inc"].contains(&extension_of(name.as_ref()).as_str())
}

/// Returns the paths that a source includes in quotes.
pub fn included_by(builder: &ProblemBuilder, source: &str) -> Vec<String> {
    let path_in = |line: &str| {
        let directive = line.trim_start().strip_prefix('#')?.trim_start();
        let quoted = directive.strip_prefix("include")?.trim_start();
        Some(quoted.strip_prefix('"')?.split('"').next()?.to_owned())
    };
    let text = builder.substituted(builder.peek_source(source));
    text.lines().filter_map(path_in).collect()
}

/// Copies a folder, or a source with the headers beside it.
pub fn copy_program(builder: &mut ProblemBuilder, from: &str, to: &str) -> Result<()> {
    let package = builder.package;
    if package.has_folder(from) {
        let copy = |name: &str| builder.copy_source(name, &format!("{to}{}", &name[from.len()..]));
        return package.below(from).try_for_each(copy);
    }
    copy_with_included(builder, from, to)?;
    for name in package.files_in(parent(from)) {
        if is_header(name) && package.is_readable(name) {
            let target = Path::new(to).with_file_name(file_name(name));
            copy_header(builder, name, &target.to_string_lossy())?;
        }
    }
    Ok(())
}

/// Copies a header, unless another program has brought one of that name.
pub fn copy_header(builder: &mut ProblemBuilder, from: &str, to: &str) -> Result<()> {
    builder.package.mark_used(from);
    match builder.has_file(to) {
        true => Ok(()),
        false => builder.copy_source(from, to),
    }
}

/// Copies a source, and puts each file that it includes where its build will look for it.
fn copy_with_included(builder: &mut ProblemBuilder, from: &str, to: &str) -> Result<()> {
    let package = builder.package;
    let (mut pending, mut seen) = (vec![(from.to_owned(), to.to_owned())], BTreeSet::new());
    let (is_solution, home) = (to.starts_with(SOLUTIONS), format!("{}/", parent(to)));
    while let Some((from, to)) = pending.pop() {
        if !seen.insert(to.clone()) {
            continue;
        }
        let kept = builder.substitutions.len();
        for written in included_by(builder, &from) {
            let name = joined(parent(&from), &written).filter(|name| package.has(name));
            let target = joined(parent(&to), &written);
            let is_at_home = target.as_ref().is_some_and(|it| it.starts_with(&home));
            match (name, target) {
                // A solution's build sees nothing above its own folder, so such a header moves in.
                (Some(name), _) if is_solution && written.starts_with("../") && !is_at_home => {
                    let up = "../".repeat(to[home.len()..].matches('/').count());
                    builder.substitute(format!("\"{written}\""), format!("\"{up}{name}\""));
                    pending.push((name.clone(), format!("{home}{name}")));
                }
                (Some(name), Some(target)) => pending.push((name, target)),
                // A header from the top of the package stays there for a helper, and goes beside a
                // solution.
                _ => {
                    let name = joined("", &written).filter(|name| package.has(name));
                    let folder = if from == to { "" } else { parent(&to) };
                    pending.extend(name.zip(joined(folder, &written)));
                }
            }
        }
        let copied = builder.copy_source(&from, &to);
        builder.substitutions.truncate(kept);
        copied?;
    }
    Ok(())
}
