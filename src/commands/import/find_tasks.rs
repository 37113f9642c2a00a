//! Finding the tasks in what the user gave, and naming them.

use crate::archive::package::{Package, file_name};
use crate::formats::{self, Format};

/// Folders that only wrap bare tests, and so are no name for a task.
const PLAIN_WRAPPERS: [&str; 2] = ["tests", "data"];

/// A folder that holds one package.
pub struct Task {
    pub folder: String,
    pub format: Format,
    /// A name from its folder, which no other task of the contest has.
    pub name: String,
    /// Whether it is all that the user gave, and not a part of a contest.
    pub is_alone: bool,
}

impl Task {
    /// Returns the problem's name, given the user's `--name` and the name that the package states.
    pub fn problem_name(&self, requested: Option<&str>, stated: Option<&str>) -> String {
        let name = stated.filter(|_| self.is_alone).unwrap_or(&self.name);
        let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
        let name = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
        let name = if name.is_empty() { "imported" } else { &name };
        match requested {
            Some(requested) if self.is_alone => requested.into(),
            Some(prefix) => format!("{prefix}-{name}"),
            None => name.into(),
        }
    }
}

/// Returns the outermost folders at or below `folder` that a format recognises.
fn search(whole: &Package, folder: &str) -> Vec<(String, Format)> {
    let part = whole.part(folder);
    if let Some(format) = formats::ALL.iter().find(|it| (it.recognises)(&part)) {
        return vec![(folder.into(), *format)];
    }
    let mut folders = whole.folders_in(folder);
    folders.retain(|inner| !whole.has(inner));
    folders.iter().flat_map(|it| search(whole, it)).collect()
}

/// Finds the tasks. There is at least one, as what no format recognises is taken for bare tests.
pub fn tasks(whole: &Package, given_name: &str) -> Vec<Task> {
    let mut found = search(whole, "");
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
    // The name from the last `depth` folders of a task's path.
    let name = |folder: &str, depth: usize| {
        let is_name = |part: &&str| !(part.is_empty() || is_alone && PLAIN_WRAPPERS.contains(part));
        let mut all = vec![file_name(given_name)];
        all.extend(folder.split('/').filter(is_name));
        all[all.len().saturating_sub(depth)..].join("-")
    };
    let max_depth = found.iter().map(|it| it.0.split('/').count()).max();
    let mut depths = vec![1; found.len()];
    let mut tasks = Vec::from_iter(found.into_iter().map(|(folder, format)| Task {
        name: name(&folder, 1),
        folder,
        format,
        is_alone,
    }));
    // Tasks with the same name add the name of one more folder, until they differ.
    for _ in 0..max_depth.unwrap_or(0) {
        let mut uses = std::collections::HashMap::<String, usize>::new();
        for task in &tasks {
            *uses.entry(task.name.clone()).or_default() += 1;
        }
        for (task, depth) in tasks.iter_mut().zip(&mut depths) {
            *depth += usize::from(uses[&task.name] > 1);
            task.name = name(&task.folder, *depth);
        }
    }
    tasks
}

/// Returns the zips in a folder that has no task and no tests of its own. Each may hold tasks.
pub fn zips<'a>(whole: &'a Package, tasks: &[Task]) -> Vec<&'a str> {
    let is_bare = tasks.iter().all(|task| task.format.id == formats::BARE.id);
    let zips = Vec::from_iter(whole.below("").filter(|name| name.ends_with(".zip")));
    match is_bare && !zips.is_empty() && !formats::has_tests(whole) {
        true => zips,
        false => Vec::new(),
    }
}
