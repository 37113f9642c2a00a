//! Putting a tree of folders, with their tests and their programs' arguments, into `data/`.

use super::super::names::{CHECKER_ARGS, SETTINGS_FILES, VALIDATOR_ARGS};
use super::Version;
use super::output_validator::OutputValidator;
use crate::archive::writing::Content;
use crate::export::{PackageBuilder, plain_file_name};
use crate::formats::yaml;
use anyhow::{Context, Result, bail};
use serde_json::{Value, json};
use std::collections::HashMap;

/// The keys of a folder's settings file.
pub type Settings = Vec<(&'static str, Value)>;

/// A test group: a folder in `data/`.
#[derive(Default)]
pub struct Folder {
    pub name: String,
    pub settings: Settings,
    /// The subtask that it is, or is in.
    pub subtask: Option<usize>,
    /// What each of its own tests is worth.
    pub score: f64,
    pub members: Vec<Item>,
}

/// A member of a folder. A test is an index into the test set.
pub enum Item {
    Test(usize),
    Folder(Folder),
}

impl Folder {
    pub fn of_tests(
        name: &str,
        subtask: usize,
        tests: &[usize],
        score: f64,
        settings: Settings,
    ) -> Folder {
        Folder {
            name: name.into(),
            settings,
            subtask: Some(subtask),
            score,
            members: tests.iter().copied().map(Item::Test).collect(),
        }
    }
}

pub fn write(
    builder: &mut PackageBuilder,
    version: Version,
    validator: &OutputValidator,
    root: Folder,
) -> Result<()> {
    let places = HashMap::new();
    Writer {
        builder,
        version,
        validator,
        places,
    }
    .add("data", root)
}

struct Writer<'p, 'a> {
    builder: &'p mut PackageBuilder<'a>,
    version: Version,
    validator: &'p OutputValidator,
    /// Where each test was first written, without an extension. Its later places link there.
    places: HashMap<usize, String>,
}

impl Writer<'_, '_> {
    fn add(&mut self, path: &str, mut folder: Folder) -> Result<()> {
        let own = folder.members.iter().filter_map(|member| match member {
            Item::Test(test) => Some(*test),
            Item::Folder(_) => None,
        });
        let tests = Vec::from_iter(own);
        if !tests.is_empty() {
            let checker_args = self
                .builder
                .checker_args(tests.iter().copied())
                .with_context(|| {
                    format!(
                        "the tests of {path} have different `checker_args`, and a Kattis group \
                     has one list; give them the same"
                    )
                })?;
            let flags = self.validator.flags(checker_args, folder.score);
            let subtask = folder
                .subtask
                .map(|id| self.builder.validated_as(id, &tests));
            let label = Vec::from_iter(subtask.transpose()?.flatten());
            for (key, words) in [(VALIDATOR_ARGS, label), (CHECKER_ARGS, flags)] {
                folder
                    .settings
                    .push((self.version.pick(key), self.arguments(words)?));
            }
        }
        let settings = yaml::written(&folder.settings);
        if !settings.is_empty() {
            self.builder.add(
                format!("{path}/{}", self.version.pick(SETTINGS_FILES)),
                settings,
            );
        }
        let count = folder.members.len();
        for (at, member) in folder.members.into_iter().enumerate() {
            match member {
                Item::Folder(inner) => self.add(&format!("{path}/{}", inner.name), inner)?,
                Item::Test(test) => {
                    let name =
                        plain_file_name(&self.builder.set.tests[test].name).replace('.', "_");
                    self.add_test(test, format!("{path}/{}", numbered(at, count, &name)));
                }
            }
        }
        Ok(())
    }

    fn arguments(&self, words: Vec<String>) -> Result<Value> {
        let is_two = |word: &&String| word.is_empty() || word.contains(char::is_whitespace);
        Ok(match (self.version, words.iter().find(is_two)) {
            (Version::Modern, _) => json!((!words.is_empty()).then_some(words)),
            (Version::Legacy, None) => json!(words.join(" ")),
            (Version::Legacy, Some(word)) => bail!(
                "the legacy format splits the argument `{word}` at spaces; change it, or export \
                 with --format kattis-2025"
            ),
        })
    }

    fn add_test(&mut self, test: usize, place: String) {
        let first = self.places.entry(test).or_insert(place.clone());
        let test = &self.builder.set.tests[test];
        for (ending, file) in [("in", &test.input), ("ans", &test.answer)] {
            let content = match *first == place {
                true => Content::File(file.path.clone()),
                false => Content::Link(format!("{first}.{ending}")),
            };
            self.builder
                .files
                .insert(format!("{place}.{ending}"), content);
        }
    }
}

/// Prefixes `name` with its position, since Kattis takes a folder's members in name order.
pub fn numbered(at: usize, count: usize, name: &str) -> String {
    format!(
        "{:0digits$}-{name}",
        at + 1,
        digits = count.to_string().len()
    )
}
