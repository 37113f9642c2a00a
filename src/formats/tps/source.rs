//! A task as it is written in TPS, with generators and `gen/data` in place of tests.

use super::{self as tps, Kind};
use crate::archive::package::joined;
use crate::formats::Format;
use crate::formats::yaml::words_of;
use crate::import::detect::Stated;
use crate::import::recipes::{self, Recipe};
use crate::import::{Call, Draft, generate_line};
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
    type_params: Option<serde_json::Value>,
}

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

#[derive(Deserialize)]
struct Expected {
    verdict: Option<String>,
    #[serde(default)]
    except: BTreeMap<String, String>,
}

struct Test {
    name: String,
    words: Vec<String>,
}

impl Test {
    /// Where `tps gen` puts its input or its answer.
    fn made(&self, ending: &str) -> String {
        format!("tests/{}.{ending}", self.name)
    }

    /// The file that it is a copy of, from `gen/`.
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
    /// Places in the list of tests, with those of the sets that it includes.
    tests: BTreeSet<usize>,
    includes: Vec<String>,
}

#[derive(Default)]
struct Data {
    tests: Vec<Test>,
    sets: BTreeMap<String, Set>,
}

fn read(draft: &mut Draft) -> Result<()> {
    let settings: Settings = draft.package.json("problem.json")?;
    (draft.name, draft.file.title) = (Some(settings.name), settings.title);
    (draft.seconds, draft.memory_mib) = (settings.time_limit, settings.memory_limit);
    draft.file.score_precision = settings.score_precision.filter(|&decimals| decimals != 2);
    draft.file.verbatim_tests = true;
    draft.file.rounding = tps::rounding(settings.score_mode.as_deref());
    let mut parameters = settings
        .type_params
        .iter()
        .flat_map(serde_json::Value::as_object)
        .flatten();
    let processes = parameters
        .clone()
        .find(|(key, _)| key.ends_with("_num_processes"))
        .and_then(|(_, count)| count.as_u64());
    let has_others = parameters.any(|(key, _)| !key.ends_with("_num_processes"));
    draft.caveat_keys("problem.json", has_others.then_some("type_params"));
    let kind = tps::kind(draft, &settings.kind)?;

    if settings.has_checker.unwrap_or(kind != Kind::Communication) {
        tps::copy_checker(draft, kind, settings.has_checker == Some(true))?;
    } else if settings.has_checker.is_none() && draft.package.has_folder("checker") {
        draft.leave_out(
            "checker/ is not used, since the manager decides unless problem.json has \
             `has_checker`.",
        );
    }
    if settings.has_grader.unwrap_or(kind != Kind::OutputOnly) {
        tps::copy_graders(
            draft,
            "grader",
            &[settings.grader_name.as_deref().unwrap_or("grader")],
        )?;
    }

    if kind == Kind::Communication {
        let stated = Stated {
            // TPS itself runs one, unless it is told otherwise.
            processes: settings
                .num_processes
                .or(processes.map(|count| count as usize))
                .or(Some(1)),
            fifo_arguments: settings.user_io.map(|way| way == "fifo_io"),
            usually_fifo_arguments: true,
        };
        tps::copy_manager(draft, "grader", stated)?;
    }
    let data = parse(&data_text(draft)?, kind)?;
    let listing: Subtasks = draft.package.json("subtasks.json")?;
    let mut subtasks = Vec::from_iter(&listing.subtasks);
    subtasks.sort_by_key(|(_, subtask)| subtask.index);
    let has_checked_manager = kind == Kind::Communication && draft.file.checker.program.is_some();
    let is_shipped = data
        .tests
        .iter()
        .all(|test| draft.package.has(&test.made("in")));
    draft.is_generated = !is_shipped;
    // In these cases a `generate` line cannot stand for a test, so the files are made now.
    let needs_files =
        is_shipped || has_checked_manager || kind == Kind::OutputOnly || draft.package.has(FOOTER);
    let ids = add_subtasks(draft, &data, &subtasks, needs_files)?;

    let mut validators = Vec::new();
    for ((name, subtask), &id) in subtasks.iter().zip(&ids) {
        let lines = listing
            .global_validators
            .iter()
            .chain(&listing.subtask_sensitive_validators)
            .chain(&subtask.validators);
        validators.push((
            id,
            lines
                .map(|line| validator_call(&line.replace("{subtask}", name)))
                .collect::<Result<_>>()?,
        ));
    }
    draft.copy_validators(protocol::testlib::PROTOCOL, &validators)?;
    read_solutions(
        draft,
        &subtasks
            .iter()
            .map(|(name, _)| name.as_str())
            .zip(ids)
            .collect::<Vec<_>>(),
    )?;
    draft.makes_answers = has_checked_manager || is_shipped;
    Ok(())
}

fn validator_call(line: &str) -> Result<Call> {
    let words = words_of(line, "subtasks.json")?;
    let (program, arguments) = words
        .split_first()
        .context("subtasks.json names a validator with no name")?;
    Ok((format!("validator/{program}"), arguments.to_vec()))
}

fn data_text(draft: &mut Draft) -> Result<String> {
    if !draft.package.has("gen/data.py") {
        return draft.package.text("gen/data");
    }
    let program = draft.copy_helper("gen/data.py")?;
    recipes::text_of(draft, &program)
}

/// In `gen/data` only a whole line is a comment, so a `#` that starts a word is quoted.
fn without_comments(line: &str) -> String {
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
    for (number, line) in text
        .lines()
        .enumerate()
        .filter(|(_, line)| !line.trim_start().starts_with('#'))
    {
        let place = format!("gen/data:{}", number + 1);
        let words = words_of(&without_comments(line), &place)?;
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
                data.sets
                    .entry(set.clone())
                    .or_default()
                    .tests
                    .insert(data.tests.len());
                data.tests.push(Test { name, words });
            }
        }
    }
    Ok(data)
}

/// Returns the number that each subtask gets.
fn add_subtasks(
    draft: &mut Draft,
    data: &Data,
    subtasks: &[(&String, &Subtask)],
    needs_files: bool,
) -> Result<Vec<usize>> {
    let set_of = |name: &String| {
        data.sets
            .get(name)
            .with_context(|| format!("gen/data has no `@subtask {name}`"))
    };
    let sets: Vec<&Set> = subtasks
        .iter()
        .map(|(name, _)| set_of(name))
        .collect::<Result<_>>()?;
    let used: BTreeSet<usize> = sets.iter().flat_map(|set| &set.tests).copied().collect();
    let unused: Vec<_> = data
        .tests
        .iter()
        .enumerate()
        .filter(|(at, _)| !used.contains(at))
        .map(|(_, test)| &test.name)
        .collect();
    if !unused.is_empty() {
        draft.leave_out(format!(
            "These tests are in no subtask: {}.",
            listed(unused)
        ));
    }
    let is_sample = |at: &usize| subtasks[0].1.score == 0.0 && sets[0].tests.contains(at);
    let is_file = |at: &usize| needs_files || is_sample(at) || data.tests[*at].file().is_some();
    let commands: BTreeSet<&String> = used
        .iter()
        .map(|&at| &data.tests[at])
        .filter(|test| draft.is_generated && test.file().is_none())
        .map(|test| &test.words[0])
        .collect();
    for command in commands {
        let source = draft.source_named("gen", command);
        let source = source.with_context(|| {
            format!("gen/data calls `{command}`, but the package has no gen/{command}.cpp")
        })?;
        let path = draft.copy_helper(source)?;
        draft.file.generators.insert(command.clone(), path);
    }
    if draft.is_generated && draft.package.has(HEADER) {
        draft.copy(HEADER, HEADER)?;
        draft.file.generated_header = Some(HEADER.into());
    }
    write_inputs(
        draft,
        &used
            .iter()
            .filter(|at| is_file(at))
            .map(|&at| &data.tests[at])
            .collect::<Vec<_>>(),
    )?;

    let mut ids: Vec<usize> = Vec::new();
    for ((name, subtask), set) in subtasks.iter().zip(&sets) {
        let is_included = |&earlier: &usize| {
            set.includes.contains(subtasks[earlier].0) && sets[earlier].tests.is_subset(&set.tests)
        };
        let included: Vec<usize> = (0..ids.len()).filter(is_included).collect();
        let own = set.tests.iter().filter(|at| {
            !included
                .iter()
                .any(|&earlier| sets[earlier].tests.contains(at))
        });
        let (files, lines): (Vec<usize>, Vec<usize>) = own.partition(|at| is_file(at));
        let table = SubtaskTable {
            points: subtask.score,
            title: Some(name.to_string()),
            tests: files
                .iter()
                .map(|&at| draft.list_test(&data.tests[at].name))
                .collect(),
            generate: lines
                .iter()
                .map(|&at| generate_line(&data.tests[at].words))
                .collect(),
            includes: included.iter().map(|&earlier| ids[earlier]).collect(),
            ..SubtaskTable::default()
        };
        ids.push(draft.add_subtask(table));
    }
    Ok(ids)
}

fn write_inputs(draft: &mut Draft, tests: &[&Test]) -> Result<()> {
    let package = draft.package;
    let part = |name| {
        if package.has(name) {
            package.text(name)
        } else {
            Ok(String::new())
        }
    };
    let (header, footer) = (part(HEADER)?, part(FOOTER)?);
    let mut recipes = Vec::new();
    for test in tests {
        let target = format!("data/{}.in", test.name);
        if !draft.is_generated {
            let answer = Some(test.made("out")).filter(|answer| package.has(answer));
            draft.copy_test(&test.name, &test.made("in"), answer.as_deref())?;
        } else if let Some(file) = test.file() {
            let file = joined("gen", &file).with_context(|| {
                format!("gen/data copies {file}, which lies outside the package")
            })?;
            // TPS passes each input through dos2unix.
            draft.write_with_unix_lines(
                &target,
                header
                    .as_bytes()
                    .chain(draft.open(&file)?)
                    .chain(footer.as_bytes()),
            )?;
        } else {
            recipes.push(Recipe::new(
                (
                    draft.file.generators[&test.words[0]].clone(),
                    test.words[1..].to_vec(),
                ),
                target,
            ));
        }
    }
    recipes::make(draft, &recipes, [&header, &footer])
}

fn read_solutions(draft: &mut Draft, subtasks: &[(&str, usize)]) -> Result<()> {
    let solutions: BTreeMap<String, Expected> = draft.package.json("solutions.json")?;
    for (name, Expected { verdict, except }) in solutions {
        let mut expected = SolutionTable::default();
        if let Some(usual) = &verdict {
            let verdicts = subtasks
                .iter()
                .map(|(name, id)| (*id, except.get(*name).unwrap_or(usual)));
            let (right, wrong): (Vec<_>, Vec<_>) =
                verdicts.partition(|(_, verdict)| tps::is_right(verdict));
            expected.passes = Some(right.into_iter().map(|(id, _)| id).collect());
            let scored = || {
                wrong
                    .iter()
                    .filter(|(id, _)| *id > 0)
                    .map(|(_, verdict)| verdict.as_str())
            };
            if scored().all(|verdict| verdict != "failed") {
                let failures: BTreeSet<&str> = scored().flat_map(tps::failures).copied().collect();
                expected.fails_with = failures.into_iter().map(String::from).collect();
            }
        }
        let path = draft.copy_solution(&format!("solution/{name}"), &name, expected)?;
        if verdict.as_deref() == Some("model_solution") {
            draft.file.model = path;
        }
    }
    Ok(())
}
