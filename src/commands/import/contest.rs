//! Finding the tasks in what was given: one, or a whole contest's.

use crate::archive::package::{Package, file_name};
use crate::formats::{self, Format};
use std::collections::HashMap;

/// Folders that wrap bare tests, and are no name for them.
const PLAIN_WRAPPERS: [&str; 2] = ["tests", "data"];

pub struct Task {
    pub folder: String,
    pub format: Format,
    /// After its folder, and unlike that of any other task here.
    pub name: String,
    pub is_alone: bool,
}

fn search(whole: &Package, folder: &str, found: &mut Vec<(String, Format)>) {
    let part = whole.part(folder);
    match formats::ALL
        .iter()
        .find(|format| (format.recognises)(&part))
    {
        Some(format) => found.push((folder.into(), *format)),
        None => whole
            .folders_in(folder)
            .iter()
            .filter(|inner| !whole.has(inner))
            .for_each(|inner| search(whole, inner, found)),
    }
}

/// There is at least one: what no format recognises is a folder of tests.
pub fn tasks(whole: &Package, given_name: &str) -> Vec<Task> {
    let mut found = Vec::new();
    search(whole, "", &mut found);
    if found.is_empty() {
        let mut folder = String::new();
        while let [only] = &whole.children(&folder)[..]
            && !whole.has(only)
        {
            folder = only.clone();
        }
        found.push((folder, formats::BARE));
    }
    let is_alone = found.len() == 1;
    let name = |folder: &str, parts: usize| {
        let own = folder
            .split('/')
            .filter(|part| !(part.is_empty() || is_alone && PLAIN_WRAPPERS.contains(part)));
        let all = Vec::from_iter([file_name(given_name)].into_iter().chain(own));
        all[all.len().saturating_sub(parts)..].join("-")
    };
    let mut parts = vec![1; found.len()];
    // Tasks of one name get those of the folders around them too.
    for _ in 0..found
        .iter()
        .map(|(folder, _)| folder.split('/').count())
        .max()
        .unwrap_or(0)
    {
        let mut uses: HashMap<String, Vec<usize>> = HashMap::new();
        for (at, (folder, _)) in found.iter().enumerate() {
            uses.entry(name(folder, parts[at])).or_default().push(at);
        }
        uses.values()
            .filter(|users| users.len() > 1)
            .flatten()
            .for_each(|&at| parts[at] += 1);
    }
    let task = |((folder, format), parts): ((String, Format), usize)| Task {
        name: name(&folder, parts),
        folder,
        format,
        is_alone,
    };
    found.into_iter().zip(parts).map(task).collect()
}

/// The zips in a folder that has no task and no tests of its own.
pub fn zipped_tasks<'a>(whole: &'a Package, tasks: &[Task]) -> Vec<&'a str> {
    let is_bare = tasks.iter().all(|task| task.format.id == formats::BARE.id);
    let zips = Vec::from_iter(whole.below("").filter(|name| name.ends_with(".zip")));
    match is_bare && !zips.is_empty() && !formats::has_tests(whole) {
        true => zips,
        false => Vec::new(),
    }
}
