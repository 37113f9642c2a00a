//! BAPCtools' `generators/generators.yaml`: making the files of `data/` that the package lacks.

use crate::archive::package::{file_name, joined};
use crate::formats::Added;
use crate::formats::yaml::{self, Yaml};
use crate::import::recipes::{self, Recipe};
use crate::import::{Call, ProblemBuilder};
use crate::problem::MAX_TESTS;
use anyhow::{Context, Result, bail};
use sha2::{Digest, Sha512};
use std::collections::HashMap;
use yaml_rust2::YamlEmitter;

pub const FILE: &str = "generators/generators.yaml";
const TEST_KEYS: [&str; 4] = ["generate", "copy", "in", "ans"];
const MAX_COUNT: i64 = 100;
/// What a generator is told to call the files that it writes.
const NAME: &str = "testcase";

/// What a folder passes on to those in it.
#[derive(Clone, Default)]
struct Inherited {
    solution: Option<String>,
    salt: String,
}

/// The state of reading the file: the recipes to follow, and the files that they will make.
struct Reader<'d, 'a> {
    builder: &'d mut ProblemBuilder<'a>,
    top: &'d Yaml,
    inputs: Vec<Recipe>,
    answers: Vec<Recipe>,
    /// The path of each test, with no ending.
    tests: Vec<String>,
    /// The tests that each key stands for in an `include`.
    by_key: HashMap<String, Vec<String>>,
    /// The tests that an `include` repeats: each one's new path, and its first.
    included: Vec<(String, String)>,
    /// The paths that the folders' settings files may have.
    settings: Vec<String>,
    /// How many numbered tests there are so far, and the digits of their total.
    numbered: usize,
    digits: usize,
}

/// Makes the inputs, and also the answers if `runs_solution`. Returns the files of `data/`.
pub fn make(builder: &mut ProblemBuilder, runs_solution: bool) -> Result<Added> {
    let top = &yaml::parse(&builder.package.text(FILE)?, FILE)?;
    let digits = count_numbered(top).to_string().len();
    let mut reader = Reader {
        builder,
        top,
        inputs: Vec::new(),
        answers: Vec::new(),
        tests: Vec::new(),
        by_key: HashMap::new(),
        included: Vec::new(),
        settings: Vec::new(),
        numbered: 0,
        digits,
    };

    let read = reader.folder("data", top, Inherited::default());
    read.context(FILE)?;
    let builder = reader.builder;
    recipes::make(builder, &reader.inputs)?;
    let mut answers = reader.answers;
    answers.retain(|recipe| runs_solution && !builder.has_file(&recipe.target));
    recipes::make(builder, &answers)?;
    builder.pending.makes_answers = true;
    let mut files = Vec::from_iter(reader.settings.into_iter().map(|name| (name.clone(), name)));
    let own = reader.tests.into_iter().map(|test| (test.clone(), test));
    for (path, first) in own.chain(reader.included) {
        let names = |ending| (format!("{path}.{ending}"), format!("{first}.{ending}"));
        files.extend(["in", "ans", "yaml"].map(names));
    }
    let locate = |(name, first): (String, String)| {
        let made = Some(builder.folder.join(&first)).filter(|path| path.is_file());
        Some((name, made.or(builder.package.peek(&first).map(Into::into))?))
    };
    Ok(files.into_iter().filter_map(locate).collect())
}

fn is_test(rule: &Yaml) -> bool {
    !rule.is_hash() || TEST_KEYS.iter().any(|key| !rule[*key].is_badvalue())
}

fn children(rule: &Yaml) -> Vec<(String, &Yaml)> {
    let maps = if rule["data"].is_array() {
        yaml::items(&rule["data"])
    } else {
        std::slice::from_ref(&rule["data"])
    };
    let entries = maps.iter().filter_map(Yaml::as_hash).flatten();
    entries
        .map(|(key, rule)| (yaml::text(key).unwrap_or_default(), rule))
        .collect()
}

fn counts(rule: &Yaml) -> Result<Vec<i64>> {
    let range = |text: &str| {
        let (first, last) = text.split_once("..=")?;
        let range = first.trim().parse::<i64>().ok()?..=last.trim().parse().ok()?;
        Some(range.take(MAX_COUNT as usize + 1).collect())
    };
    let counts: Option<Vec<i64>> = match &rule["count"] {
        Yaml::Integer(count) => Some((1..=*count.min(&(MAX_COUNT + 1))).collect()),
        Yaml::Array(items) => items.iter().map(Yaml::as_i64).collect(),
        Yaml::String(text) => range(text),
        _ => Some(vec![1]),
    };
    counts
        .filter(|counts| (1..=MAX_COUNT as usize).contains(&counts.len()))
        .with_context(|| format!("`count` must stand for 1 to {MAX_COUNT} numbers"))
}

fn count_numbered(rule: &Yaml) -> usize {
    let own = |(_, child): (String, &Yaml)| match is_test(child) {
        true if rule["data"].is_array() => counts(child).map_or(0, |counts| counts.len()),
        true => 0,
        false => count_numbered(child),
    };
    children(rule).into_iter().map(own).sum()
}

fn numbered(number: usize, digits: usize, key: &str) -> String {
    format!("{number:0digits$}-{key}")
        .trim_end_matches('-')
        .to_owned()
}

/// Returns the seed that BAPCtools gives a command.
fn seed(salt: &str, count: i64, command: &str) -> u32 {
    let count = if count == 1 {
        String::new()
    } else {
        format!(":{}", count - 1)
    };
    let hash = Sha512::digest(format!("{salt}{count}{}", command.trim()));
    u32::from_be_bytes([hash[60], hash[61], hash[62], hash[63]]) & (u32::MAX >> 1)
}

impl Inherited {
    fn within(mut self, rule: &Yaml) -> Inherited {
        self.solution = yaml::text(&rule["solution"]).or(self.solution);
        self.salt = yaml::text(&rule["random_salt"]).unwrap_or(self.salt);
        self
    }
}

impl Reader<'_, '_> {
    fn write_yaml(&self, name: &str, value: &Yaml) -> Result<()> {
        let mut text = String::new();
        if value.is_hash() && !self.builder.package.has(name) {
            YamlEmitter::new(&mut text).dump(value)?;
            self.builder.write(name, text.as_bytes())?;
        }
        Ok(())
    }

    /// Reads a folder's rule, and returns the tests in and below it.
    fn folder(&mut self, path: &str, rule: &Yaml, inherited: Inherited) -> Result<Vec<String>> {
        let (inherited, is_numbered) = (inherited.within(rule), rule["data"].is_array());
        for name in ["test_group.yaml", "testdata.yaml"] {
            self.write_yaml(&format!("{path}/{name}"), &rule[name])?;
            self.settings.push(format!("{path}/{name}"));
        }
        let (mut children, mut tests, mut folders) = (children(rule), Vec::new(), 0);
        if path == "data" {
            children.retain(|(key, _)| key == "sample" || key == "secret");
            children.sort_by(|a, b| a.0.cmp(&b.0));
        }
        let folder_count = children.iter().filter(|(_, child)| !is_test(child)).count();
        let digits = folder_count.to_string().len();
        for (key, child) in children {
            let own = if is_test(child) && path != "data" {
                let inherited = inherited.clone().within(child);
                self.tests_of(path, &key, is_numbered, child, inherited)
                    .with_context(|| format!("{path}/{key}"))?
            } else {
                folders += 1;
                let name = if is_numbered {
                    numbered(folders, digits, &key)
                } else {
                    key.clone()
                };
                self.folder(&format!("{path}/{name}"), child, inherited.clone())?
            };
            tests.extend(own.clone());
            self.by_key.entry(key).or_default().extend(own);
        }
        for key in yaml::words(&rule["include"])? {
            let named = self.by_key.get(&key).with_context(|| {
                format!("{path} includes `{key}`, and nothing before it has that name")
            })?;
            let link = |test: &String| (format!("{path}/{}", file_name(test)), test.clone());
            self.included.extend(named.iter().map(link));
            tests.extend(named.clone());
        }
        if tests.len().max(self.included.len()) > MAX_TESTS {
            bail!("it makes more than the limit of {MAX_TESTS} tests");
        }
        Ok(tests)
    }

    fn tests_of(
        &mut self,
        folder: &str,
        key: &str,
        is_numbered: bool,
        rule: &Yaml,
        inherited: Inherited,
    ) -> Result<Vec<String>> {
        let (counts, mut paths) = (counts(rule)?, Vec::new());
        let [min, max] = [counts.iter().min(), counts.iter().max()].map(|it| *it.unwrap_or(&0));
        let is_consecutive = max.abs_diff(min) == counts.len() as u64 - 1;
        let width = min.to_string().len().max(max.to_string().len());
        let width = if is_consecutive { width } else { 0 };
        for count in counts {
            self.numbered += usize::from(is_numbered);
            let mut name = if is_numbered {
                numbered(self.numbered, self.digits, key)
            } else {
                key.to_owned()
            };
            if yaml::is_set(&rule["count"]) {
                name += &format!("-{count:0width$}");
            }
            let path = format!("{folder}/{name}");
            self.test(&path, rule, count, &inherited)?;
            paths.push(path);
        }
        self.tests.extend(paths.clone());
        Ok(paths)
    }

    fn test(&mut self, path: &str, rule: &Yaml, count: i64, inherited: &Inherited) -> Result<()> {
        let package = self.builder.package;
        let [input, answer] = ["in", "ans"].map(|ending| format!("{path}.{ending}"));
        self.write_yaml(&format!("{path}.yaml"), &rule["yaml"])?;
        let copied = rule["copy"]
            .as_str()
            .map(|written| in_package(written).context("`copy` leads outside the package"))
            .transpose()?;
        let mut missing = Vec::new();
        for (ending, target) in [("in", &input), ("ans", &answer)] {
            let source = copied
                .as_ref()
                .map(|base| format!("{base}.{ending}"))
                .filter(|source| package.has(source) || ending == "in");
            match (yaml::text(&rule[ending]), source) {
                _ if package.has(target) => self.builder.copy(target, target)?,
                (Some(text), _) => {
                    let is_ended = text.is_empty() || text.ends_with('\n');
                    let text = if is_ended { text } else { text + "\n" };
                    self.builder.write(target, text.as_bytes())?;
                }
                (None, Some(source)) => self.builder.copy(&source, target)?,
                (None, None) => missing.push((format!("{NAME}.{ending}"), target.clone())),
            }
        }
        let is_missing = |target: &String| missing.iter().any(|(_, other)| other == target);
        if let Some(solution) = inherited.solution.as_ref().filter(|_| is_missing(&answer)) {
            let call = self.call(solution)?;
            self.answers.push(Recipe {
                stdin: Some(input.clone()),
                ..Recipe::new(call, answer)
            });
        }
        if is_missing(&input) {
            let command = yaml::text(&rule["generate"]).or(yaml::text(rule));
            let command = command.context("it has no input, and nothing that makes one")?;
            let command = self.builder.substituted(command);
            let command = command.replace("{count}", &count.to_string());
            let seed = seed(&inherited.salt, count, &command).to_string();
            let command = regex_lite::Regex::new(r"\{seed(:[0-9]+)?\}")?
                .replace_all(&command, &seed)
                .replace("{name}", NAME);
            let call = self.call(&command)?;
            self.inputs.push(Recipe {
                files: missing,
                ..Recipe::new(call, input)
            });
        }
        Ok(())
    }

    fn call(&self, command: &str) -> Result<Call> {
        let mut words = yaml::words_of(command, "its command")?.into_iter();
        let name = words.next().unwrap_or_default();
        let mut program = in_package(&name).context("its program lies outside the package")?;
        let files = yaml::words(&self.top["generators"][name.as_str()])?;
        if let Some(main) = files.first() {
            program = in_package(main).context("its program lies outside the package")?;
        }

        Ok((program, words.collect()))
    }
}

/// Resolves a path from `generators/`, or from the package's top if it starts with a slash.
fn in_package(written: &str) -> Option<String> {
    match written.strip_prefix('/') {
        Some(from_top) => joined("", from_top),
        None => joined("generators", written),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_is_the_hash_of_the_command_modulo_two_to_the_31() {
        assert_eq!(
            [seed("", 1, " gen {seed}\n"), seed("abc", 3, "gen {seed}")],
            [33027537, 1955832704]
        );
    }
}
