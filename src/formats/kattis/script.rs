//! `data/generator`, a shell script for Kodsport's testdata_tools. It runs in the sandbox with a
//! stand-in for that library, and the tests are made from the calls that it makes.

use crate::archive::package::{file_name, joined, parent, stem};
use crate::formats::Added;
use crate::import::ProblemBuilder;
use crate::import::recipes::{self, Recipe};

use anyhow::{Context, Result, bail, ensure};
use std::collections::{BTreeMap, HashMap};

pub const FILE: &str = "data/generator";
const LIBRARY: &str = "gen.sh";
const MAX_LIBRARY_BYTES: u64 = 1 << 20;

/// The state of replaying the script's calls.
#[derive(Default)]
struct Reader {
    /// The last seed, if seeds are counted. The library's first versions count them up, and later
    /// ones hash the test's name.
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

/// Makes the tests that the script describes, and returns the files of `data/`.
pub fn make(builder: &mut ProblemBuilder) -> Result<Added> {
    let (package, script) = (builder.package, builder.package.text(FILE)?);
    let library_in = |line: &str| {
        let line = line.trim();
        let path = line.strip_prefix(". ").or(line.strip_prefix("source "))?;
        let path = path.trim().trim_matches(['"', '\'']);
        path.ends_with(LIBRARY).then(|| path.to_owned())
    };
    let mut lines = script.lines();
    let Some((line, library)) = lines.find_map(|line| Some((line, library_in(line)?))) else {
        builder.caveat(format!(
            "{FILE} is a script that judge cannot follow, so its tests are not made."
        ));
        return Ok(Vec::new());
    };
    let folder = format!("data/{}", parent(&library));
    let around = builder.walker.files_around(package, FILE, &folder);
    let library = around.iter().find(|path| path.ends_with(LIBRARY));
    let library = library.and_then(|path| builder.walker.try_read(path, MAX_LIBRARY_BYTES));
    if library.is_none() {
        builder.risky_guess(format!(
            "The {LIBRARY} that {FILE} uses is not there, so tests get the seeds of its latest \
             version. An older one made other tests."
        ));
    }
    let seed_in = |line: &str| line.strip_prefix("SEED=")?.trim().parse().ok();
    let counted_seed = library.unwrap_or_default().lines().find_map(seed_in);
    for name in package.below("data") {
        if name.ends_with(".in") && package.is_readable(name) {
            builder.copy(name, name)?;
            let short = name["data/".len()..].into();
            builder.file.helper_files.insert(short, name.into());
        }
    }
    let recorder = script.replacen(line, include_str!("recorder.sh"), 1);
    builder.write("generator.sh", recorder.as_bytes())?;
    let calls = recipes::output_of(builder, "generator.sh")?;
    let mut reader = Reader {
        counted_seed,
        folder: "data/secret".into(),
        ..Reader::default()
    };
    for call in calls.lines().filter_map(|it| it.strip_prefix("judge\t")) {
        reader
            .call(builder, &Vec::from_iter(call.split('\t')))
            .with_context(|| format!("{FILE}: `{}`", call.replace('\t', " ")))?;
    }
    recipes::make(builder, &reader.inputs)?;
    recipes::make(builder, &reader.answers)?;
    builder.pending.makes_answers = true;
    reader.finish(builder)
}

fn in_package(folder: &str, written: &str) -> Result<String> {
    joined(folder, written).with_context(|| format!("{written} lies outside the package"))
}

impl Reader {
    fn call(&mut self, builder: &mut ProblemBuilder, words: &[&str]) -> Result<()> {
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
                let folder = "data/sample";
                self.cases.insert(name.into(), format!("{folder}/{name}"));
                let members = self.members.entry(folder.into()).or_default();
                members.push(name.into());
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
                builder.copy(&in_package("data", path)?, &self.add(name).0)?
            }
            ["tc_manual" | "custom", path, ..] => {
                builder.copy(&in_package("data", path)?, &self.add(stem(path)).0)?
            }
            ["tc", hashed, name, program, ref arguments @ ..] => {
                let failed = || format!("`{program}` is not compiled above");
                let program = self.programs.get(program).with_context(failed)?.clone();
                let (input, seed) = self.add(name);
                let mut arguments = Vec::from_iter(arguments.iter().map(|&word| word.into()));
                arguments.push(seed.map_or(hashed.into(), |seed| seed.to_string()));
                self.inputs.push(Recipe::new((program, arguments), input));
            }
            ["include_group", ref groups @ ..] => {
                for &group in groups {
                    let parent = if group == "sample" { "" } else { "secret/" };
                    let names = self.members.get(&format!("data/{parent}{group}")).cloned();
                    let names =
                        names.with_context(|| format!("there is no group `{group}` above"))?;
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
        let lines = settings.split_inclusive('\n');
        *settings = lines.filter(|line| !line.starts_with(key)).collect();
        let flags = serde_json::Value::from(flags.join(" "));
        self.set(&format!("{key}: {flags}"));
    }

    /// Adds a test. Returns the path of its input, and its seed if seeds are counted.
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
        self.add_member(name);
        self.cases.insert(name.into(), path);
        (input, self.counted_seed)
    }

    fn add_member(&mut self, name: &str) {
        let members = self.members.entry(self.folder.clone()).or_default();
        members.push(name.into());
    }

    fn reuse(&mut self, name: &str) -> Result<()> {
        ensure!(
            self.cases.contains_key(name),
            "there is no test `{name}` above"
        );
        self.add_member(name);
        Ok(())
    }

    /// Writes the folders' settings, and returns the files of `data/`.
    fn finish(mut self, builder: &ProblemBuilder) -> Result<Added> {
        let is_group = |folder: &String| folder.starts_with("data/secret/");
        if self.settings.keys().any(is_group) {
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
            builder.write(&name, settings.as_bytes())?;
            added.push((name.clone(), builder.folder.join(name)));
        }
        for (folder, names) in &self.members {
            let files =
                |name: &String| ["in", "ans"].map(|it| format!("{}.{it}", self.cases[name]));
            for first in names.iter().flat_map(files) {
                let made = Some(builder.folder.join(&first)).filter(|path| path.is_file());
                let real = builder.package.peek(&first).map(Into::into).or(made);
                added.extend(real.map(|real| (format!("{folder}/{}", file_name(&first)), real)));
            }
        }
        Ok(added)
    }
}
