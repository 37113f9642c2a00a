//! `data/generator`, a shell script for Kodsport's testdata_tools. It runs in the sandbox with a
//! stand-in for that library, and the tests are made from the calls that it makes.

use crate::archive::package::{file_name, joined, parent, stem};
use crate::formats::Added;
use crate::import::Draft;
use crate::import::recipes::{self, Recipe};
use crate::text;
use anyhow::{Context, Result, bail};
use std::collections::{BTreeMap, HashMap};

pub const FILE: &str = "data/generator";
const LIBRARY: &str = "gen.sh";
const MAX_LIBRARY_BYTES: u64 = 1 << 20;

#[derive(Default)]
struct Reader {
    /// The library's first versions count seeds up from a number, and later ones hash the name.
    counted_seed: Option<u64>,
    programs: HashMap<String, String>,
    solution: Option<String>,
    folder: String,
    /// The first path of each test, with no ending, by its name.
    cases: HashMap<String, String>,
    /// The names of the tests in each folder.
    members: BTreeMap<String, Vec<String>>,
    settings: BTreeMap<String, String>,
    total: f64,
    inputs: Vec<Recipe>,
    answers: Vec<Recipe>,
}

pub fn make(draft: &mut Draft) -> Result<Added> {
    let (package, script) = (draft.package, draft.package.text(FILE)?);
    let library_in = |line: &str| {
        let path = line
            .trim()
            .strip_prefix(". ")
            .or(line.trim().strip_prefix("source "))?
            .trim()
            .trim_matches(['"', '\'']);
        path.ends_with(LIBRARY).then(|| path.to_owned())
    };
    let Some((line, library)) = script
        .lines()
        .find_map(|line| Some((line, library_in(line)?)))
    else {
        draft.caveat(format!(
            "{FILE} is a script that judge cannot follow, so its tests are not made."
        ));
        return Ok(Vec::new());
    };
    let around = draft
        .reach
        .around(package, FILE, &format!("data/{}", parent(&library)));
    let library = around
        .iter()
        .find(|path| path.ends_with(LIBRARY))
        .and_then(|path| text::read_limited(path, MAX_LIBRARY_BYTES).ok());
    if library.is_none() {
        draft.weighty_guess(format!(
            "The {LIBRARY} that {FILE} uses is not there, so tests get the seeds of its latest \
             version. An older one made other tests."
        ));
    }
    let library = text::decode(&library.unwrap_or_default());
    let counted_seed = library
        .lines()
        .find_map(|line| line.strip_prefix("SEED=")?.trim().parse().ok());
    for name in package
        .below("data")
        .filter(|name| name.ends_with(".in") && package.is_readable(name))
    {
        draft.copy(name, name)?;
        draft
            .file
            .helper_files
            .insert(name["data/".len()..].into(), name.into());
    }
    draft.write(
        "generator.sh",
        script
            .replacen(line, include_str!("recorder.sh"), 1)
            .as_bytes(),
    )?;
    let calls = recipes::text_of(draft, "generator.sh")?;
    let mut reader = Reader {
        counted_seed,
        folder: "data/secret".into(),
        ..Reader::default()
    };
    for call in calls
        .lines()
        .filter_map(|line| line.strip_prefix("judge\t"))
    {
        reader
            .call(draft, &Vec::from_iter(call.split('\t')))
            .with_context(|| format!("{FILE}: `{}`", call.replace('\t', " ")))?;
    }
    recipes::make(draft, &reader.inputs, [""; 2])?;
    recipes::make(draft, &reader.answers, [""; 2])?;
    draft.makes_answers = true;
    reader.finish(draft)
}

fn in_package(folder: &str, written: &str) -> Result<String> {
    joined(folder, written).with_context(|| format!("{written} lies outside the package"))
}

impl Reader {
    fn call(&mut self, draft: &mut Draft, words: &[&str]) -> Result<()> {
        match *words {
            ["use_solution", path, ..] => {
                self.solution = Some(in_package("submissions/accepted", path)?)
            }
            ["compile", path, ..] => drop(
                self.programs
                    .insert(stem(path).into(), in_package("data", path)?),
            ),
            ["samplegroup"] => self.folder = "data/sample".into(),
            ["sample" | "sample_manual", name] => {
                self.cases
                    .insert(name.into(), format!("data/sample/{name}"));
                self.members
                    .entry("data/sample".into())
                    .or_default()
                    .push(name.into());
            }
            ["group", name, points] => {
                self.folder = format!("data/secret/{name}");
                self.total += points.parse::<f64>().context("a group needs its points")?;
                self.set(&format!(
                    "on_reject: break\naccept_score: {points}\nrange: 0 {points}\ngrader_flags: min"
                ));
            }
            ["limits", ref flags @ ..] => self.set_flags("input_validator_flags", flags),
            ["output_validator_flags", ref flags @ ..] => {
                self.set_flags("output_validator_flags", flags)
            }
            ["tc", _, name] => self.reuse(name)?,
            ["tc", _, name, "cat", path] => {
                draft.copy(&in_package("data", path)?, &self.add(name).0)?
            }
            ["tc_manual" | "custom", path, ..] => {
                draft.copy(&in_package("data", path)?, &self.add(stem(path)).0)?
            }
            ["tc", hashed, name, program, ref arguments @ ..] => {
                let program = self
                    .programs
                    .get(program)
                    .with_context(|| format!("`{program}` is not compiled above"))?
                    .clone();
                let (input, seed) = self.add(name);
                let seed = seed.map_or(hashed.into(), |seed| seed.to_string());
                let arguments = arguments
                    .iter()
                    .map(|&word| word.into())
                    .chain([seed])
                    .collect();
                self.inputs.push(Recipe::new((program, arguments), input));
            }
            ["include_group", ref groups @ ..] => {
                for &group in groups {
                    let folder = if group == "sample" {
                        "data/sample".into()
                    } else {
                        format!("data/secret/{group}")
                    };
                    let names = self
                        .members
                        .get(&folder)
                        .cloned()
                        .with_context(|| format!("there is no group `{group}` above"))?;
                    names.iter().try_for_each(|name| self.reuse(name))?;
                }
            }
            _ => bail!("testdata_tools has no such call"),
        }
        Ok(())
    }

    fn set(&mut self, lines: &str) {
        *self.settings.entry(self.folder.clone()).or_default() += &format!("{lines}\n");
    }

    fn set_flags(&mut self, key: &str, flags: &[&str]) {
        // A later call replaces an earlier one.
        let settings = self.settings.entry(self.folder.clone()).or_default();
        *settings = settings
            .split_inclusive('\n')
            .filter(|line| !line.starts_with(key))
            .collect();
        self.set(&format!(
            "{key}: {}",
            serde_json::Value::from(flags.join(" "))
        ));
    }

    /// Returns the path of a new test's input, and its seed if seeds are counted.
    fn add(&mut self, name: &str) -> (String, Option<u64>) {
        self.counted_seed = self.counted_seed.map(|seed| seed + 1);
        let number = if self.counted_seed.is_some() {
            String::new()
        } else {
            format!("{:03}-", self.cases.len() + 1)
        };
        let path = format!("{}/{number}{name}", self.folder);
        let input = format!("{path}.in");
        let answer = |solution: &String| Recipe {
            stdin: Some(input.clone()),
            ..Recipe::new((solution.clone(), Vec::new()), format!("{path}.ans"))
        };
        self.answers.extend(self.solution.as_ref().map(answer));
        self.members
            .entry(self.folder.clone())
            .or_default()
            .push(name.into());
        self.cases.insert(name.into(), path);
        (input, self.counted_seed)
    }

    fn reuse(&mut self, name: &str) -> Result<()> {
        self.cases
            .get(name)
            .with_context(|| format!("there is no test `{name}` above"))?;
        self.members
            .entry(self.folder.clone())
            .or_default()
            .push(name.into());
        Ok(())
    }

    fn finish(mut self, draft: &Draft) -> Result<Added> {
        if self
            .settings
            .keys()
            .any(|folder| folder.starts_with("data/secret/"))
        {
            let both = format!("on_reject: continue\nrange: 0 {}\n", self.total);
            let [top, secret] = match self.counted_seed {
                Some(_) => ["always_accept", "sum"],
                None => ["ignore_sample", "first_error accept_if_any_accepted"],
            };
            for (folder, lines) in [
                ("data", format!("{both}grader_flags: {top}")),
                ("data/secret", format!("{both}grader_flags: {secret}")),
                (
                    "data/sample",
                    "on_reject: continue\nrange: 0 0\naccept_score: 0\ngrader_flags: first_error"
                        .into(),
                ),
            ] {
                self.folder = folder.into();
                self.set(&lines);
            }
        }
        let mut added = Vec::new();
        for (folder, settings) in &self.settings {
            let name = format!("{folder}/testdata.yaml");
            draft.write(&name, settings.as_bytes())?;
            added.push((name.clone(), draft.folder.join(name)));
        }
        for (folder, names) in &self.members {
            for first in names.iter().flat_map(|name| {
                ["in", "ans"].map(|ending| format!("{}.{ending}", self.cases[name]))
            }) {
                let real = draft
                    .package
                    .peek(&first)
                    .map(Into::into)
                    .or(Some(draft.folder.join(&first)).filter(|path| path.is_file()));
                added.extend(real.map(|real| (format!("{folder}/{}", file_name(&first)), real)));
            }
        }
        Ok(added)
    }
}
