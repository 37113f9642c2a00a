//! From `problem.toml` to a `Problem`, with every fault pointed out where it stands.

use super::document::Document;
use super::file::*;
use super::*;
use crate::input::SyntaxError;
use crate::text::suggestion;
use std::path::Path;

const MOST_PROCESSES: usize = 64;
const MOST_LINES: usize = 200;

struct Loader<'a> {
    document: &'a Document,
    file: &'a ProblemFile,
    folder: &'a Path,
}

impl Problem {
    /// `path` is absolute.
    pub fn load(path: &Path) -> Result<Problem> {
        let document = Document::read(path)?;
        let file: ProblemFile = document.parse().map_err(|error| newer_format(&document).unwrap_or(error))?;
        if file.format.is_some_and(|format| format != FORMAT) {
            return Err(
                newer_format(&document).unwrap_or_else(|| document.error("format", format!("the format is {FORMAT}")))
            );
        }
        let folder = path.parent().unwrap_or(Path::new("/")).to_path_buf();
        let loader = Loader { document: &document, file: &file, folder: &folder };
        let input = file.input.as_ref().map(|table| loader.input(table)).transpose()?;
        let name = workspace::name_of(&folder);
        Ok(Problem {
            title: file.title.clone().unwrap_or_else(|| name.clone()),
            name,
            time_limit: loader.at("time_limit", file.time_limit.time())?,
            memory_limit: loader.at("memory_limit", file.memory_limit.bytes())?,
            output_limit: loader.at("output_limit", file.output_limit.as_ref().map(Quantity::bytes).transpose())?,
            shared_tests: patterns("tests", &file.tests),
            verbatim_tests: file.verbatim_tests,
            solutions_folder: loader.optional_path("solutions", &file.solutions)?,
            model: loader.optional_path("model", &file.model)?,
            generated_header: loader.optional_path("generated_header", &file.generated_header)?,
            validators: loader.validators()?,
            visualizer: loader.optional_path("visualizer", &file.visualizer)?,
            solution_name: loader.file_name("solution_name", &file.solution_name)?.unwrap_or("solution".into()),
            task: loader.task()?,
            checker: loader.checker(&file.checker)?,
            max_score: file.max_score.unwrap_or(100.0),
            score_precision: file.score_precision.unwrap_or(2).min(9),
            languages: file
                .language
                .iter()
                .map(|(id, table)| Ok((id.clone(), loader.language(id, table)?)))
                .collect::<Result<_>>()?,
            subtasks: loader.subtasks(input.as_ref())?,
            expectations: file
                .solution
                .iter()
                .enumerate()
                .map(|(index, table)| loader.expectation(index, table))
                .collect::<Result<_>>()?,
            input,
            folder,
            document,
        })
    }
}

fn newer_format(document: &Document) -> Option<anyhow::Error> {
    let format = document
        .text
        .parse::<toml::Table>()
        .ok()?
        .get("format")?
        .as_integer()
        .filter(|&format| format > FORMAT.into())?;
    Some(document.error(
        "format",
        format!("this file has format {format}, and this judge reads format {FORMAT}; install a newer judge"),
    ))
}

fn patterns(key: &str, texts: &[String]) -> Vec<Pattern> {
    texts
        .iter()
        .enumerate()
        .map(|(index, text)| Pattern { text: text.clone(), key: format!("{key}.{index}") })
        .collect()
}

impl Loader<'_> {
    fn at<T>(&self, key: &str, result: Result<T, String>) -> Result<T> {
        result.map_err(|message| self.document.error(key, message))
    }

    fn ensure(&self, condition: bool, key: &str, message: impl AsRef<str>) -> Result<()> {
        if condition { Ok(()) } else { Err(self.document.error(key, message)) }
    }

    fn path(&self, key: &str, written: &str) -> Result<PathBuf> {
        let path = self.folder.join(written);
        // The file's own name is kept, since a link's name is how other sources know it.
        let resolved = match (path.parent(), path.file_name()) {
            (Some(parent), Some(name)) => parent.canonicalize().ok().map(|parent| parent.join(name)),
            _ => path.canonicalize().ok(),
        };
        resolved.filter(|path| path.exists()).ok_or_else(|| {
            let siblings = path.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
            let siblings: Vec<String> =
                siblings.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
            let hint = suggestion(&workspace::name_of(&path), siblings.iter().map(String::as_str));
            self.document.error(key, format!("there is no `{written}` (paths are relative to this file){hint}"))
        })
    }

    fn optional_path(&self, key: &str, written: &Option<String>) -> Result<Option<PathBuf>> {
        written.as_ref().map(|written| self.path(key, written)).transpose()
    }

    fn file_name(&self, key: &str, name: &Option<String>) -> Result<Option<String>> {
        let is_plain = |name: &String| !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\0']);
        self.ensure(name.as_ref().is_none_or(is_plain), key, "this must be a plain name, with no folder")?;
        Ok(name.clone())
    }

    fn validators(&self) -> Result<Vec<Helper>> {
        let entries = match &self.file.validator {
            None => &[],
            Some(OneOrMany::One(entry)) => std::slice::from_ref(entry),
            Some(OneOrMany::Many(entries)) => entries,
        };
        let helper = |(index, entry): (usize, &ValidatorEntry)| {
            let (program, protocol, args) = match entry {
                ValidatorEntry::Path(program) => (program, None, Vec::new()),
                ValidatorEntry::Table { program, protocol, args } => (program, *protocol, args.clone()),
            };
            Ok(Helper {
                path: self.path(&format!("validator.{index}"), program)?,
                protocol: protocol.unwrap_or(Protocol::Testlib),
                args,
                full_score: 1.0,
            })
        };
        entries.iter().enumerate().map(helper).collect()
    }

    fn judging_helper(
        &self,
        key: &str,
        program: &str,
        protocol: Protocol,
        args: &[String],
        full_score: Option<f64>,
    ) -> Result<Helper> {
        let full_score = full_score.unwrap_or(1.0);
        self.ensure(full_score > 0.0, &format!("{key}.full_score"), "this must be above zero")?;
        Ok(Helper { path: self.path(&format!("{key}.program"), program)?, protocol, args: args.to_vec(), full_score })
    }

    fn task(&self) -> Result<Task> {
        let file = self.file;
        let uses_files = file.input_file.is_some() || file.output_file.is_some();
        let Some(table) = &file.interactor else {
            self.ensure(
                !(file.output_only && uses_files),
                "output_only",
                "an output-only task runs nothing; remove input_file and output_file",
            )?;
            let (input_file, output_file) =
                (self.file_name("input_file", &file.input_file)?, self.file_name("output_file", &file.output_file)?);
            return Ok(if file.output_only { Task::OutputOnly } else { Task::Batch { input_file, output_file } });
        };
        self.ensure(
            !file.output_only && !uses_files,
            "interactor",
            "an interactive task has no output_only, input_file or output_file; remove them",
        )?;
        let processes = table.processes.unwrap_or(1);
        self.ensure(
            (1..=MOST_PROCESSES).contains(&processes),
            "interactor.processes",
            format!("this must be from 1 to {MOST_PROCESSES}"),
        )?;
        let is_plain = processes == 1 && !table.fifo_arguments;
        self.ensure(
            table.protocol == Protocol::Cms || is_plain,
            "interactor.protocol",
            "`processes` and `fifo_arguments` need protocol = \"cms\"",
        )?;
        let interactor =
            self.judging_helper("interactor", &table.program, table.protocol, &table.args, table.full_score)?;
        Ok(Task::Interactive { interactor, processes, fifo_arguments: table.fifo_arguments })
    }

    fn checker(&self, table: &CheckerTable) -> Result<Checker> {
        let tolerances = [table.tolerance, table.absolute_tolerance, table.relative_tolerance];
        let has_tolerance = tolerances.iter().any(Option::is_some);
        if let Some(program) = &table.program {
            let compares = table.compare.is_some() || table.ignore_case || has_tolerance;
            self.ensure(
                !compares,
                "checker.program",
                "a checker is a program or a built-in comparison; remove the keys of one",
            )?;
            let protocol = table.protocol.unwrap_or(Protocol::Cms);
            return Ok(Checker::Program(self.judging_helper(
                "checker",
                program,
                protocol,
                &table.args,
                table.full_score,
            )?));
        }
        self.ensure(
            table.protocol.is_none() && table.args.is_empty(),
            "checker",
            "`protocol` and `args` are for a checker program; add `program`",
        )?;
        self.ensure(
            tolerances.iter().flatten().all(|value| value.is_finite() && *value >= 0.0),
            "checker",
            "a tolerance is a number such as 1e-6",
        )?;
        let compare = table.compare.unwrap_or(if has_tolerance { Compare::Floats } else { Compare::Lines });
        self.ensure(
            compare == Compare::Floats || !has_tolerance,
            "checker.compare",
            "a tolerance needs compare = \"floats\"",
        )?;
        let both = table.tolerance.unwrap_or(if has_tolerance { 0.0 } else { 1e-6 });
        Ok(Checker::BuiltIn(Comparison {
            compare,
            ignore_case: table.ignore_case,
            absolute_tolerance: table.absolute_tolerance.unwrap_or(both),
            relative_tolerance: table.relative_tolerance.unwrap_or(both),
        }))
    }

    fn language(&self, id: &str, table: &LanguageTable) -> Result<LanguageSettings> {
        let grader = table
            .grader
            .iter()
            .enumerate()
            .map(|(index, file)| self.path(&format!("language.{id}.grader.{index}"), file));
        Ok(LanguageSettings {
            grader: grader.collect::<Result<_>>()?,
            time_limit: self
                .at(&format!("language.{id}.time_limit"), table.time_limit.as_ref().map(Quantity::time).transpose())?,
            flags: table.flags.clone(),
        })
    }

    /// Parses each string of the list at `key`.
    fn parse_each<T>(
        &self,
        key: &str,
        texts: &[String],
        mut parse: impl FnMut(&str) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>> {
        self.ensure(texts.len() <= MOST_LINES, key, format!("this has more than the limit of {MOST_LINES} entries"))?;
        let parse = |(index, text): (usize, &String)| {
            parse(text).map_err(|error| {
                self.document.error_within(&format!("{key}.{index}"), text, error.span, &error.message)
            })
        };
        texts.iter().enumerate().map(parse).collect()
    }

    fn input(&self, table: &InputTable) -> Result<Input> {
        self.ensure(
            !table.lines.is_empty(),
            "input.lines",
            "list the lines of the input, such as [\"N\", \"A[0..N]\"]",
        )?;
        let mut description = Description::default();
        self.parse_each("input.lines", &table.lines, |line| description.add_line(line))?;
        let constraints =
            self.parse_each("input.constraints", &table.constraints, |text| description.constraint(text))?;
        let added: Vec<_> = self.file.subtask.iter().map(|subtask| &subtask.constraints).collect();
        Ok(Input { description, constraints, digest: Digest::of(&(&table.lines, &table.constraints, added)) })
    }

    fn subtasks(&self, input: Option<&Input>) -> Result<Vec<Subtask>> {
        let tables = &self.file.subtask;
        self.ensure(!tables.is_empty(), "subtask", "there are no subtasks; add [[subtask]] with `points` and `tests`")?;
        self.ensure(
            tables.len() <= MOST_SUBTASKS,
            "subtask",
            format!("there are more than the limit of {MOST_SUBTASKS} subtasks"),
        )?;
        let mut subtasks = vec![Subtask {
            title: "samples".into(),
            tests: patterns("samples", &self.file.samples),
            validator_args: self.file.sample_validator_args.clone(),
            checker_args: self.file.sample_checker_args.clone(),
            ..Subtask::default()
        }];
        let mut generated = 0;
        for (index, table) in tables.iter().enumerate() {
            subtasks.push(self.subtask(index + 1, table, input, &mut generated)?);
        }
        Ok(subtasks)
    }

    fn subtask(
        &self,
        id: usize,
        table: &SubtaskTable,
        input: Option<&Input>,
        generated: &mut usize,
    ) -> Result<Subtask> {
        let key = |name: &str| format!("subtask.{}.{name}", id - 1);
        self.ensure((0.0..=1e9).contains(&table.points), &key("points"), "points are a number from 0 to 10^9")?;
        for (name, others) in [("includes", &table.includes), ("requires", &table.requires)] {
            let is_earlier = |&other: &usize| other < id && (other > 0 || !self.file.samples.is_empty());
            self.ensure(
                others.iter().all(is_earlier),
                &key(name),
                format!("subtask {id} can name only subtasks before it, and 0 if there are samples"),
            )?;
        }
        let has_threshold = table.threshold.is_some_and(f64::is_finite);
        self.ensure(
            (table.scoring == Scoring::Threshold) == has_threshold,
            &key("scoring"),
            "scoring = \"threshold\" and `threshold` go together",
        )?;
        self.ensure(
            table.validator_args.is_empty() || self.file.validator.is_some(),
            &key("validator_args"),
            "there is no `validator`; add one",
        )?;
        self.ensure(
            input.is_some() || table.constraints.is_empty(),
            &key("constraints"),
            "constraints need a description of the input; add [input] with `lines`",
        )?;
        let constraints = match input {
            Some(input) => {
                self.parse_each(&key("constraints"), &table.constraints, |text| input.description.constraint(text))?
            }
            None => Vec::new(),
        };
        let mut generate = Vec::new();
        for (index, line) in table.generate.iter().enumerate() {
            let key = key(&format!("generate.{index}"));
            let calls = self.calls(&key, line)?;
            *generated += calls.len();
            self.ensure(
                *generated <= MOST_TESTS,
                &key,
                format!("there are more than the limit of {MOST_TESTS} tests"),
            )?;
            generate.extend(calls);
        }
        let unconstrained = if input.is_some() { "no added constraints" } else { "" };
        let title = table.title.clone().or((!constraints.is_empty()).then(|| table.constraints.join(", ")));
        Ok(Subtask {
            id,
            points: table.points,
            title: title.unwrap_or(unconstrained.into()),
            constraints,
            tests: patterns(&key("tests"), &table.tests),
            generate,
            includes: table.includes.clone(),
            requires: table.requires.clone(),
            scoring: table.scoring,
            threshold: table.threshold.unwrap_or(1.0),
            validator_args: table.validator_args.clone(),
            checker_args: table.checker_args.clone(),
        })
    }

    fn calls(&self, key: &str, line: &str) -> Result<Vec<Generated>> {
        let mut programs = BTreeMap::new();
        let mut calls = Vec::new();
        for words in self.at(key, generate_line::expand(line))? {
            let named = words.first().and_then(|first| self.file.generators.get_key_value(first));
            let (program_key, written) = match (named, &self.file.generator) {
                (Some((name, written)), _) => (format!("generators.{name}"), written),
                (None, Some(written)) => ("generator".into(), written),
                (None, None) => {
                    return Err(self.document.error(
                        key,
                        "no generator runs this line; set `generator`, or start it with a name from [generators]",
                    ));
                }
            };
            if !programs.contains_key(written) {
                programs.insert(written, self.path(&program_key, written)?);
            }
            calls.push(Generated {
                program: programs[written].clone(),
                is_named: named.is_some(),
                words,
                key: key.to_owned(),
            });
        }
        Ok(calls)
    }

    fn expectation(&self, index: usize, table: &SolutionTable) -> Result<Expectation> {
        let key = |name: &str| format!("solution.{index}.{name}");
        let last = self.file.subtask.len();
        let named = table.passes.iter().flatten().chain(&table.may_pass);
        self.ensure(named.into_iter().all(|id| *id <= last), &key("passes"), format!("the subtasks are 1 to {last}"))?;
        const FAILURES: [&str; 7] = ["PA", "WA", "TLE", "MLE", "OLE", "RE", "CE"];
        let are_known = table.fails_with.iter().all(|verdict| FAILURES.contains(&verdict.as_str()));
        self.ensure(are_known, &key("fails_with"), format!("the verdicts are {}", crate::text::listed(FAILURES)))?;
        Ok(Expectation {
            // One that is gone must not keep a student from grading their own; `judge check` reports it.
            path: self.path(&key("path"), &table.path).unwrap_or_else(|_| self.folder.join(&table.path)),
            passes: table.passes.clone(),
            may_pass: table.may_pass.clone(),
            score: table.score,
            fails_with: table.fails_with.clone(),
        })
    }
}
