//! Writing a `problem.toml` as a person would: no defaults, patterns for lists, and short lines.

use crate::archive::package::parent;
use crate::problem::file::ProblemFile;
use crate::text::printable;
use anyhow::Result;
use std::collections::{BTreeSet, HashSet};
use toml_edit::{Array, DocumentMut, Item, Table, Value};

const WIDTH: usize = 80;

/// Returns the text of `file`, with `heading` as comments at its top. `inputs` are all of the
/// problem's input files, which tell what a pattern would match.
pub fn render(heading: &str, file: &ProblemFile, inputs: &BTreeSet<String>) -> Result<String> {
    let mut document: DocumentMut = toml::to_string(file)?.parse()?;
    tidy(document.as_table_mut(), inputs);
    let heading = printable(heading);
    let comments = String::from_iter(heading.lines().map(|line| format!("# {line}\n")));
    Ok(format!("{comments}\n{document}"))
}

/// Drops the keys that have their default, and shortens the rest.
fn tidy(table: &mut Table, inputs: &BTreeSet<String>) {
    table.retain(|key, item| match item {
        Item::Table(table) => {
            tidy(table, inputs);
            !table.is_empty()
        }
        Item::ArrayOfTables(tables) => {
            tables.iter_mut().for_each(|table| tidy(table, inputs));
            true
        }
        Item::Value(Value::Array(array)) => {
            if key == "tests" || key == "samples" {
                let files = Vec::from_iter(array.iter().filter_map(Value::as_str));
                *array = Array::from_iter(patterns(&files, inputs));
            }
            if key == "members" {
                let members = Vec::from_iter(array.iter().filter_map(Value::as_str));
                // Their order matters, so only what is in order already becomes a pattern.
                let runs = members.chunk_by(|a, b| {
                    a < b && parent(a) == parent(b) && inputs.contains(*a) && inputs.contains(*b)
                });
                *array = Array::from_iter(runs.flat_map(|run| patterns(run, inputs)));
            }
            if key == "range" {
                array.iter_mut().for_each(make_whole);
                array.fmt();
            }
            if key.len() + array.to_string().len() + 2 > WIDTH && array.iter().all(Value::is_str) {
                for value in array.iter_mut() {
                    value.decor_mut().set_prefix("\n  ");
                }
                array.set_trailing_comma(true);
                array.set_trailing("\n");
            }
            // Passing no subtask is not the same as having no expectation.
            !array.is_empty() || key == "passes"
        }
        Item::Value(value) => {
            make_whole(value);
            value.as_bool() != Some(false) && (key, value.as_str()) != ("scoring", Some("min"))
        }
        Item::None => false,
    });
}

/// Turns `2.0` into `2`.
fn make_whole(value: &mut Value) {
    let is_whole = |number: &f64| number.fract() == 0.0 && number.abs() < 1e15;
    if let Some(whole) = value.as_float().filter(is_whole) {
        *value = Value::from(whole as i64);
    }
}

/// Returns patterns that match exactly `files`. Each is a file's name, or its start up to a `/`,
/// `-` or `_` with `*.in` after it.
fn patterns(files: &[&str], inputs: &BTreeSet<String>) -> Vec<String> {
    let members: HashSet<&str> = files.iter().copied().collect();
    let (mut covered, mut tried, mut patterns) = (HashSet::new(), HashSet::new(), Vec::new());
    'files: for &file in files {
        if covered.contains(file) {
            continue;
        }
        let name_starts = file.rfind('/').map_or(0, |slash| slash + 1);
        let breaks = file[name_starts..].match_indices(['-', '_']);
        for length in [0].into_iter().chain(breaks.map(|(at, _)| at + 1)) {
            let prefix = &file[..name_starts + length];
            if prefix.contains(['*', '?', '[', ']', '{', '}', '\\']) || !tried.insert(prefix) {
                continue;
            }
            let from_prefix = inputs.range(prefix.to_owned()..).map(String::as_str);
            let mut matched = Vec::from_iter(from_prefix.take_while(|it| it.starts_with(prefix)));
            matched.retain(|input| !input[prefix.len()..].contains('/'));
            if matched.len() > 1 && matched.iter().all(|input| members.contains(input)) {
                covered.extend(matched);
                patterns.push(format!("{prefix}*.in"));
                continue 'files;
            }
        }
        patterns.push(file.to_owned());
    }
    patterns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_stands_only_for_a_whole_family() {
        let inputs = ["d/1-a.in", "d/1-b.in", "d/2-a.in", "d/2-b.in", "d/e/1.in"]
            .map(String::from)
            .into();
        assert_eq!(
            patterns(&["d/1-a.in", "d/1-b.in", "d/2-b.in"], &inputs),
            ["d/1-*.in", "d/2-b.in"]
        );
        assert_eq!(
            patterns(&["d/1-a.in", "d/1-b.in", "d/2-a.in", "d/2-b.in"], &inputs),
            ["d/*.in"]
        );
    }
}
