//! A task as it is written in TPS, with generators and `gen/data` in place of tests.

use super::{self as tps, Kind};
use crate::archive::package::joined;
use crate::formats::Format;
use crate::formats::yaml::words_of;
use crate::import::expectations::fails_with;
use crate::import::helpers::copy_helper;
use crate::import::manager::StatedWiring;
use crate::import::recipes::{self, Recipe};
use crate::import::solutions::copy_solution;
use crate::import::validators::copy_validators;
use crate::import::{Call, ProblemBuilder};
use crate::problem::MAX_TESTS;
use crate::problem::file::{SolutionTable, SubtaskTable};
use crate::protocol;
use crate::text::listed;
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

pub const FORMAT: Format = Format {
    id: "tps-source",
    in_words: "a TPS source folder",
    prepare: crate::formats::nothing_to_prepare,
    recognises: |package| package.has("problem.json") && package.has("subtasks.json"),
    read,
};

const HEADER: &str = "gen/input.header";
const FOOTER: &str = "gen/input.footer";

/// `problem.json`.
#[derive(Deserialize)]
struct Settings {
    name: String,
    title: Option<String>,
    #[serde(rename = "type")]
    kind: String,
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
    score_precision: Option<u8>,
    has_grader: Option<bool>,
    has_checker: Option<bool>,
    grader_name: Option<String>,
    num_processes: Option<usize>,
    user_io: Option<String>,
    score_mode: Option<String>,
    #[serde(default)]
    type_params: serde_json::Value,
}

/// `subtasks.json`.
#[derive(Deserialize)]
struct Subtasks {
    #[serde(default)]
    global_validators: Vec<String>,
    #[serde(default)]
    subtask_sensitive_validators: Vec<String>,
    subtasks: BTreeMap<String, Subtask>,
}

#[derive(Deserialize)]
struct Subtask {
    index: i64,
    score: f64,
    #[serde(default)]
    validators: Vec<String>,
}

/// A solution's entry in `solutions.json`.
#[derive(Deserialize)]
struct Expected {
    verdict: Option<String>,
    #[serde(default)]
    except: BTreeMap<String, String>,
}

/// A test, and the words of its line in `gen/data`.
struct Test {
    name: String,
    words: Vec<String>,
}

impl Test {
    /// Returns where `tps gen` puts the test's input or answer.
    fn made(&self, ending: &str) -> String {
        format!("tests/{}.{ending}", self.name)
    }

    /// Returns the file that the test is a copy of, relative to `gen/`.
    fn file(&self) -> Option<String> {
        match self.words[0].as_str() {
            "manual" => Some(format!("manual/{}", self.words[1])),
            "copy" => Some(self.words[1].clone()),
            _ => None,
        }
    }
}

/// A subtask or a testset of `gen/data`.
#[derive(Default)]
struct Set {
    /// Indices into the list of tests, with those of the sets that it includes.
    tests: BTreeSet<usize>,
    includes: Vec<String>,
}

/// `gen/data`.
#[derive(Default)]
struct Data {
    tests: Vec<Test>,
    sets: BTreeMap<String, Set>,
}

fn read(builder: &mut ProblemBuilder) -> Result<()> {
    let settings: Settings = builder.package.json("problem.json")?;
    (builder.name, builder.file.title) = (Some(settings.name), settings.title);
    (builder.seconds, builder.memory_mib) = (settings.time_limit, settings.memory_limit);
    builder.file.score_precision = settings.score_precision.filter(|&decimals| decimals != 2);
    builder.file.verbatim_tests = true;
    builder.file.rounding = tps::rounding(settings.score_mode.as_deref());
    let (mut processes, mut has_others) = (None, false);
    let parameters = settings.type_params.as_object();
    for (key, value) in parameters.into_iter().flatten() {
        match key.ends_with("_num_processes") {
            true => processes = processes.or(value.as_u64().map(|count| count as usize)),
            false => has_others = true,
        }
    }
    builder.caveat_keys("problem.json", has_others.then_some("type_params"));
    let kind = tps::kind(builder, &settings.kind)?;

    if settings.has_checker.unwrap_or(kind != Kind::Communication) {
        tps::read_checker(builder, kind, settings.has_checker == Some(true))?;
    } else if settings.has_checker.is_none() && builder.package.has_folder("checker") {
        builder.leave_out(
            "checker/ is not used, since the manager decides unless problem.json has \
             `has_checker`.",
        );
    }
    if settings.has_grader.unwrap_or(kind != Kind::OutputOnly) {
        let name = settings.grader_name.as_deref().unwrap_or("grader");
        tps::read_graders(builder, "grader", &[name])?;
    }

    if kind == Kind::Communication {
        let stated = StatedWiring {
            // TPS runs one process by default.
            processes: settings.num_processes.or(processes).or(Some(1)),
            fifo_arguments: settings.user_io.map(|way| way == "fifo_io"),
            default_fifo_arguments: true,
        };
        tps::read_manager(builder, "grader", stated)?;
    }
    let data = parse(&data_text(builder)?, kind)?;
    let listing: Subtasks = builder.package.json("subtasks.json")?;
    let mut subtasks = Vec::from_iter(&listing.subtasks);
    subtasks.sort_by_key(|(_, subtask)| subtask.index);
    let has_checked_manager = kind == Kind::Communication && builder.file.checker.program.is_some();
    let has_input = |test: &Test| builder.package.has(&test.made("in"));
    let is_shipped = data.tests.iter().all(has_input);
    builder.pending.is_generated = !is_shipped;
    // In these cases a `generate` line cannot stand for a test, so the files are made now.
    let needs_files = is_shipped
        || has_checked_manager
        || kind == Kind::OutputOnly
        || builder.package.has(FOOTER);
    let ids = add_subtasks(builder, &data, &subtasks, needs_files)?;

    let (mut validators, mut names) = (Vec::new(), Vec::new());
    for ((name, subtask), id) in subtasks.iter().zip(ids) {
        let global = listing.global_validators.iter();
        let shared = global.chain(&listing.subtask_sensitive_validators);
        let call = |line: &String| validator_call(&line.replace("{subtask}", name));
        let calls = shared.chain(&subtask.validators).map(call);
        validators.push((id, calls.collect::<Result<_>>()?));
        names.push((name.as_str(), id));
    }
    copy_validators(builder, protocol::testlib::PROTOCOL, &validators)?;
    read_solutions(builder, &names)?;
    builder.pending.makes_answers = has_checked_manager || is_shipped;
    Ok(())
}

/// Returns a `generate` line that stands for exactly these words.
fn generate_line(words: &[String]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.,=+:/".contains(c);
    let quoted = |word: &String| match !word.is_empty() && word.chars().all(is_plain) {
        true => word.clone(),
        false => format!("'{}'", word.replace('\'', "'\"'\"'")),
    };
    Vec::from_iter(words.iter().map(quoted)).join(" ")
}

fn validator_call(line: &str) -> Result<Call> {
    let words = words_of(line, "subtasks.json")?;
    let (program, arguments) = words
        .split_first()
        .context("subtasks.json names a validator with no name")?;
    Ok((format!("validator/{program}"), arguments.to_vec()))
}

fn data_text(builder: &mut ProblemBuilder) -> Result<String> {
    if !builder.package.has("gen/data.py") {
        return builder.package.text("gen/data");
    }
    let program = copy_helper(builder, "gen/data.py")?;
    recipes::output_of(builder, &program)
}

/// Escapes each `#` that starts a word, since in `gen/data` only a whole line is a comment.
fn escape_hashes(line: &str) -> String {
    let (mut quote, mut quoted) = (None, String::new());
    for c in line.chars() {
        if c == '#' && quote.is_none() && quoted.ends_with(char::is_whitespace) {
            quoted.push('\\');
        }
        if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        quoted.push(c);
    }
    quoted
}

fn parse(text: &str, kind: Kind) -> Result<Data> {
    let mut data = Data::default();
    // The set being read, what its tests' names start with, and how many it has.
    let mut current: Option<(String, String, usize)> = None;
    let mut subtasks = 0;
    let lines = text.lines().zip(1..);
    for (line, number) in lines.filter(|(line, _)| !line.trim_start().starts_with('#')) {
        let place = format!("gen/data:{number}");
        let words = words_of(&escape_hashes(line), &place)?;
        match (words.first().map(String::as_str), &mut current) {
            (None, _) => {}
            (Some(command @ ("@subtask" | "@testset")), _) => {
                let name = words
                    .get(1)
                    .with_context(|| format!("{place}: {command} needs a name"))?;
                let prefix = if command == "@subtask" {
                    subtasks.to_string()
                } else {
                    name.clone()
                };
                subtasks += usize::from(command == "@subtask");
                data.sets.entry(name.clone()).or_default();
                current = Some((name.clone(), prefix, 0));
            }
            (_, None) => bail!("{place}: this comes before any @subtask or @testset"),
            (Some("@include"), Some((name, ..))) => {
                for other in &words[1..] {
                    let included = data
                        .sets
                        .get(other)
                        .with_context(|| format!("{place}: there is no testset `{other}` yet"))?;
                    let tests = included.tests.clone();
                    let set = data.sets.entry(name.clone()).or_default();
                    set.tests.extend(tests);
                    set.includes.push(other.clone());
                }
            }
            (Some(command), _) if command.starts_with('@') => {
                bail!("{place}: TPS has no command `{command}`")
            }
            (Some(command @ ("manual" | "copy")), _) if words.len() != 2 => {
                bail!("{place}: `{command}` takes the name of one file")
            }
            _ if data.tests.len() == MAX_TESTS => {
                bail!("{place}: there are more than the limit of {MAX_TESTS} tests")
            }
            (_, Some((set, prefix, count))) => {
                *count += 1;
                let name = match kind {
                    Kind::OutputOnly => format!("{:02}", data.tests.len() + 1),
                    _ => format!("{prefix}-{count:02}"),
                };
                let set = data.sets.entry(set.clone()).or_default();
                set.tests.insert(data.tests.len());
                data.tests.push(Test { name, words });
            }
        }
    }
    Ok(data)
}

/// Adds the subtasks with their tests, and returns the number that each gets.
fn add_subtasks(
    builder: &mut ProblemBuilder,
    data: &Data,
    subtasks: &[(&String, &Subtask)],
    needs_files: bool,
) -> Result<Vec<usize>> {
    let set_of = |(name, _): &(&String, _)| {
        let set = data.sets.get(*name);
        set.with_context(|| format!("gen/data has no `@subtask {name}`"))
    };
    let sets: Vec<&Set> = subtasks.iter().map(set_of).collect::<Result<_>>()?;
    let used: BTreeSet<usize> = sets.iter().flat_map(|set| &set.tests).copied().collect();
    let unused = (0..data.tests.len()).filter(|at| !used.contains(at));
    let unused = listed(unused.map(|at| &data.tests[at].name));
    if !unused.is_empty() {
        builder.leave_out(format!("These tests are in no subtask: {unused}."));
    }
    let is_sample = |at: &usize| subtasks[0].1.score == 0.0 && sets[0].tests.contains(at);
    let is_file = |at: &usize| needs_files || is_sample(at) || data.tests[*at].file().is_some();
    let mut generated = Vec::from_iter(used.iter().map(|&at| &data.tests[at]));
    generated.retain(|test| builder.pending.is_generated && test.file().is_none());
    for command in BTreeSet::from_iter(generated.iter().map(|test| &test.words[0])) {
        let source = builder.source_named("gen", command);
        let source = source.with_context(|| {
            format!("gen/data calls `{command}`, but the package has no gen/{command}.cpp")
        })?;
        let path = copy_helper(builder, source)?;
        builder.file.generators.insert(command.clone(), path);
    }
    if builder.pending.is_generated && builder.package.has(HEADER) {
        builder.copy(HEADER, HEADER)?;
        builder.file.generated_header = Some(HEADER.into());
    }
    let files = used.iter().filter(|at| is_file(at));
    write_inputs(builder, files.map(|&at| &data.tests[at]).collect())?;

    let mut ids: Vec<usize> = Vec::new();
    for ((name, subtask), set) in subtasks.iter().zip(&sets) {
        let is_included = |&earlier: &usize| {
            set.includes.contains(subtasks[earlier].0) && sets[earlier].tests.is_subset(&set.tests)
        };
        let included: Vec<usize> = (0..ids.len()).filter(is_included).collect();
        let is_own = |at: &&usize| included.iter().all(|&it| !sets[it].tests.contains(at));
        let mut table = SubtaskTable {
            points: subtask.score,
            title: Some(name.to_string()),
            includes: included.iter().map(|&earlier| ids[earlier]).collect(),
            ..SubtaskTable::default()
        };
        for at in set.tests.iter().filter(is_own) {
            match is_file(at) {
                true => table.tests.push(builder.list_test(&data.tests[*at].name)),
                false => table.generate.push(generate_line(&data.tests[*at].words)),
            }
        }
        ids.push(builder.add_subtask(table));
    }
    Ok(ids)
}

fn write_inputs(builder: &mut ProblemBuilder, tests: Vec<&Test>) -> Result<()> {
    let package = builder.package;
    let header = package.text_or_empty(HEADER)?;
    let footer = package.text_or_empty(FOOTER)?;
    let mut recipes = Vec::new();
    for test in tests {
        let target = format!("data/{}.in", test.name);
        if !builder.pending.is_generated {
            let answer = Some(test.made("out")).filter(|answer| package.has(answer));
            builder.copy_test(&test.name, &test.made("in"), answer.as_deref())?;
        } else if let Some(file) = test.file() {
            let file = joined("gen", &file).with_context(|| {
                format!("gen/data copies {file}, which lies outside the package")
            })?;
            // TPS passes each input through dos2unix.
            let input = header.as_bytes().chain(package.open(&file)?);
            builder.write_with_unix_lines(&target, input.chain(footer.as_bytes()))?;
        } else {
            let generator = builder.file.generators[&test.words[0]].clone();
            recipes.push(Recipe {
                frame: [header.clone(), footer.clone()],
                ..Recipe::new((generator, test.words[1..].to_vec()), target)
            });
        }
    }
    recipes::make(builder, &recipes)
}

fn read_solutions(builder: &mut ProblemBuilder, subtasks: &[(&str, usize)]) -> Result<()> {
    let solutions: BTreeMap<String, Expected> = builder.package.json("solutions.json")?;
    for (name, Expected { verdict, except }) in solutions {
        let mut expected = SolutionTable::default();
        if let Some(usual) = &verdict {
            let (mut passes, mut failures) = (Vec::new(), Vec::new());
            for &(subtask, id) in subtasks {
                let verdict = except.get(subtask).unwrap_or(usual).as_str();
                if tps::is_right(verdict) {
                    passes.push(id);
                } else if id > 0 {
                    failures.push(verdict);
                }
            }
            expected.passes = Some(passes);
            if !failures.contains(&"failed") {
                expected.fails_with = fails_with(failures.into_iter().flat_map(tps::failures));
            }
        }
        let path = copy_solution(builder, &format!("solution/{name}"), &name, expected)?;
        if verdict.as_deref() == Some("model_solution") {
            builder.file.model = path;
        }
    }
    Ok(())
}
