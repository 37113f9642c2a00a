//! Loading `problem.toml` into a `Problem`. Each error points at its place in the file.

mod groups;
mod judging;
mod subtasks;

use super::file::*;
use super::*;
use crate::input::SyntaxError;
use crate::text::{Document, suggestion};
use std::path::Path;

const MAX_LINES: usize = 200;

struct Loader<'a> {
    document: &'a Document,
    file: &'a ProblemFile,
    folder: &'a Path,
}

impl Problem {
    /// Loads and checks the `problem.toml` at the absolute `path`.
    pub fn load(path: &Path) -> Result<Problem> {
        Problem::from_document(Document::read(path)?)
    }

    pub(super) fn from_document(document: Document) -> Result<Problem> {
        let file: ProblemFile = document.parse().map_err(|error| {
            newer_format(&document)
                .or_else(|| all_missing(&document))
                .unwrap_or(error)
        })?;
        if file.format.is_some_and(|format| format != FORMAT) {
            return Err(newer_format(&document)
                .unwrap_or_else(|| document.error("format", format!("the format is {FORMAT}"))));
        }
        let folder = document
            .path
            .parent()
            .unwrap_or(Path::new("/"))
            .to_path_buf();
        let loader = Loader {
            document: &document,
            file: &file,
            folder: &folder,
        };
        let input = file
            .input
            .as_ref()
            .map(|table| loader.input(table))
            .transpose()?;
        let name = crate::text::name_of(&folder);
        let (groups, mut subtasks) = (loader.groups()?, loader.subtasks(input.as_ref())?);
        loader.join(&mut subtasks, &groups)?;
        loader.ensure(
            file.max_score.is_none_or(|most| most > f64::NEG_INFINITY),
            "max_score",
            "this is a number, or `inf`",
        )?;
        loader.ensure(
            file.objective != Some(Objective::Min) || !groups.is_empty(),
            "objective",
            "only [[group]] tables can make a lower score better; add them",
        )?;
        Ok(Problem {
            title: file.title.clone().unwrap_or_else(|| name.clone()),
            name,
            url: file.url.clone(),
            time_limit: loader.at("time_limit", file.time_limit.time())?,
            time_factor: calibration::read(&folder)?,
            memory_limit: loader.at("memory_limit", file.memory_limit.bytes())?,
            output_limit: loader.at(
                "output_limit",
                file.output_limit.as_ref().map(Quantity::bytes).transpose(),
            )?,
            shared_tests: patterns("tests", &file.tests),
            loose_tests: None,
            verbatim_tests: file.verbatim_tests,
            official_tests: file.official_tests,
            solutions_folder: loader.optional_path("solutions", &file.solutions)?,
            model: loader.optional_path("model", &file.model)?,
            generated_header: loader.optional_path("generated_header", &file.generated_header)?,
            validators: loader.validators()?,
            visualizer: loader.optional_path("visualizer", &file.visualizer)?,
            solution_name: loader
                .file_name("solution_name", &file.solution_name)?
                .unwrap_or("solution".into()),
            task: loader.task()?,
            checker: loader.checker(&file.checker)?,
            further_checkers: loader.further_checkers()?,
            passes: loader.passes()?,
            two_steps: file.two_steps,
            may_spawn: file.may_spawn,
            online_judge: file.online_judge,
            helper_files: loader.named_paths("helper_files", &file.helper_files)?,
            helper_programs: loader.named_paths("helper_programs", &file.helper_programs)?,
            caveats: file.caveats.clone(),
            rounding: file.rounding.unwrap_or_default(),
            objective: file.objective.unwrap_or_default(),
            groups,
            group_grader: loader.optional_path("group_grader", &file.group_grader)?,
            max_score: file.max_score.unwrap_or(if file.group.is_empty() {
                100.0
            } else {
                file.subtask.iter().map(|subtask| subtask.points).sum()
            }),
            score_precision: file.score_precision.unwrap_or(2).min(9),
            languages: file
                .language
                .iter()
                .map(|(id, table)| Ok((id.clone(), loader.language(id, table)?)))
                .collect::<Result<_>>()?,
            subtasks,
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
        format!(
            "this file has format {format}, and this judge reads format {FORMAT}; install a newer \
             judge"
        ),
    ))
}

/// One error for a file that lacks several of the keys which every problem has.
fn all_missing(document: &Document) -> Option<anyhow::Error> {
    const NEEDED: [(&str, &str); 3] = [
        ("time_limit", "time_limit = 1.0      # seconds of CPU"),
        ("memory_limit", "memory_limit = 256    # MiB"),
        (
            "subtask",
            "[[subtask]]\n  points = 100\n  tests = [\"*.in\"]",
        ),
    ];
    let table = document.text.parse::<toml::Table>().ok()?;
    // A misspelt key gets an error of its own.
    let is_missing = |key: &str| {
        crate::text::closest(key, table.keys().map(String::as_str)).is_none()
            && !table.contains_key(key)
    };
    let lines: Vec<&str> = NEEDED
        .iter()
        .filter(|(key, _)| is_missing(key))
        .map(|(_, line)| *line)
        .collect();
    let path = crate::text::shown(&document.path);
    (lines.len() > 1).then(|| {
        anyhow!(
            "{path} lacks keys that every problem has; add them, as in:\n  {}",
            lines.join("\n  ")
        )
    })
}

fn patterns(key: &str, texts: &[String]) -> Vec<Pattern> {
    texts
        .iter()
        .enumerate()
        .map(|(index, text)| Pattern {
            text: text.clone(),
            key: format!("{key}.{index}"),
        })
        .collect()
}

impl Loader<'_> {
    fn at<T>(&self, key: &str, result: Result<T, String>) -> Result<T> {
        result.map_err(|message| self.document.error(key, message))
    }

    fn ensure(&self, condition: bool, key: &str, message: impl AsRef<str>) -> Result<()> {
        if condition {
            Ok(())
        } else {
            Err(self.document.error(key, message))
        }
    }

    fn path(&self, key: &str, written: &str) -> Result<PathBuf> {
        let path = self.folder.join(written);
        // The file's own name is kept, since a link's name is how other sources know it.
        let resolved = match (path.parent(), path.file_name()) {
            (Some(parent), Some(name)) => {
                parent.canonicalize().ok().map(|parent| parent.join(name))
            }
            _ => path.canonicalize().ok(),
        };
        resolved.filter(|path| path.exists()).ok_or_else(|| {
            let siblings = path
                .parent()
                .and_then(|parent| parent.read_dir().ok())
                .into_iter()
                .flatten()
                .flatten();
            let siblings: Vec<String> = siblings
                .map(|entry| entry.file_name().to_string_lossy().into_owned())
                .collect();
            let hint = suggestion(
                &crate::text::name_of(&path),
                siblings.iter().map(String::as_str),
            );
            self.document.error(
                key,
                format!("there is no `{written}` (paths are relative to this file){hint}"),
            )
        })
    }

    fn optional_path(&self, key: &str, written: &Option<String>) -> Result<Option<PathBuf>> {
        written
            .as_ref()
            .map(|written| self.path(key, written))
            .transpose()
    }

    fn named_paths(
        &self,
        key: &str,
        written: &BTreeMap<String, String>,
    ) -> Result<BTreeMap<String, PathBuf>> {
        let named = |(name, path): (&String, &String)| {
            let is_inside = name.split('/').all(|part| !["", ".", ".."].contains(&part))
                && !name.contains('\0');
            self.ensure(
                is_inside,
                key,
                format!("`{name}` must be a name inside the current folder"),
            )?;
            Ok((name.clone(), self.path(key, path)?))
        };
        written.iter().map(named).collect()
    }

    fn file_name(&self, key: &str, name: &Option<String>) -> Result<Option<String>> {
        let is_plain = |name: &String| {
            !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\0'])
        };
        self.ensure(
            name.as_ref().is_none_or(is_plain),
            key,
            "this must be a plain name, with no folder",
        )?;
        Ok(name.clone())
    }

    fn language(&self, id: &str, table: &LanguageTable) -> Result<LanguageSettings> {
        let grader = table
            .grader
            .iter()
            .enumerate()
            .map(|(index, file)| self.path(&format!("language.{id}.grader.{index}"), file));
        let key = format!("language.{id}.include");
        let include = self.optional_path(&key, &table.include)?;
        self.ensure(
            include.as_ref().is_none_or(|path| path.is_dir()),
            &key,
            "this must be a folder",
        )?;
        self.ensure(
            include.is_none() || table.grader.is_empty(),
            &key,
            "`include` replaces `grader`; keep one",
        )?;
        Ok(LanguageSettings {
            additions: Additions {
                include,
                grader: grader.collect::<Result<_>>()?,
                flags: table.flags.clone(),
                jury_flags: table.jury_flags.clone(),
            },
            time_limit: self.at(
                &format!("language.{id}.time_limit"),
                table.time_limit.as_ref().map(Quantity::time).transpose(),
            )?,
        })
    }

    /// Parses each string of the list at `key`.
    fn parse_each<T>(
        &self,
        key: &str,
        texts: &[String],
        mut parse: impl FnMut(&str) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>> {
        self.ensure(
            texts.len() <= MAX_LINES,
            key,
            format!("this has more than the limit of {MAX_LINES} entries"),
        )?;
        let parse = |(index, text): (usize, &String)| {
            parse(text).map_err(|error| {
                self.document.error_within(
                    &format!("{key}.{index}"),
                    text,
                    error.span,
                    &error.message,
                )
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
        self.parse_each("input.lines", &table.lines, |line| {
            description.add_line(line)
        })?;
        self.at("input.lines", description.finish().map_err(String::from))?;
        let constraints = self.parse_each("input.constraints", &table.constraints, |text| {
            description.constraint(text)
        })?;
        let added: Vec<_> = self
            .file
            .subtask
            .iter()
            .map(|subtask| &subtask.constraints)
            .collect();
        Ok(Input {
            description,
            constraints,
            keeps_subtasks: table.keep_subtasks,
            digest: Digest::of(&(&table.lines, &table.constraints, added)),
        })
    }

    fn expectation(&self, index: usize, table: &SolutionTable) -> Result<Expectation> {
        let key = |name: &str| format!("solution.{index}.{name}");
        let last = self.file.subtask.len();
        let named = table.passes.iter().flatten().chain(&table.may_pass);
        self.ensure(
            named.into_iter().all(|id| *id <= last),
            &key("passes"),
            format!("the subtasks are 1 to {last}"),
        )?;
        const FAILURES: [&str; 7] = ["PA", "WA", "TLE", "MLE", "OLE", "RE", "CE"];
        let are_known = table
            .fails_with
            .iter()
            .all(|verdict| FAILURES.contains(&verdict.as_str()));
        self.ensure(
            are_known,
            &key("fails_with"),
            format!("the verdicts are {}", crate::text::listed(FAILURES)),
        )?;
        Ok(Expectation {
            // A missing solution is no error here, so that a student can still grade their own.
            // `judge check` reports it.
            path: self
                .path(&key("path"), &table.path)
                .unwrap_or_else(|_| self.folder.join(&table.path)),
            passes: table.passes.clone(),
            may_pass: table.may_pass.clone(),
            score: table.score,
            fails_with: table.fails_with.clone(),
        })
    }
}
