//! The tests that a problem names, before any is read or made.

use super::export;
use crate::fault::SplitFault;
use crate::problem::{AnswerKind, Generated, LooseTest, MAX_TESTS, Pattern, Problem};
use crate::store::Fingerprint;
use crate::text::shown;
use anyhow::{Result, bail};
use globset::{GlobBuilder, GlobMatcher};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

const MAX_NAME_LEN: usize = 60;
const ANSWER_ENDINGS: [&str; 4] = ["ans", "out", "ANS", "OUT"];

/// Where a test's input comes from.
#[derive(Clone, Debug)]
pub enum Origin {
    File(PathBuf),
    Generated(Generated),
}

/// A test's name and origin, before its input is read or made.
pub struct Listed {
    pub name: String,
    pub origin: Origin,
    /// The subtasks under which the author put it.
    pub written_for: Vec<usize>,
    /// Whether it is an input that the user named, and none of the problem's tests.
    pub is_new: bool,
}

/// The file that holds an input's answer.
pub fn answer_to(problem: &Problem, input: &Path) -> Option<PathBuf> {
    if let Some(test) = problem
        .loose_tests
        .iter()
        .flatten()
        .find(|test| test.input == input)
    {
        return test.answer.clone();
    }
    ANSWER_ENDINGS
        .iter()
        .map(|ending| input.with_extension(ending))
        .find(|path| path != input && path.is_file())
}

/// Whether an empty answer would misjudge a new input. The checker of an interactor's output is
/// taken to read answers only if some test has one.
pub fn new_input_needs_answer(problem: &Problem) -> Result<bool> {
    if problem.answer_kind() != AnswerKind::InteractorOutput {
        return Ok(problem.needs_answers());
    }
    for test in of_problem(problem)? {
        if let Origin::File(input) = &test.origin
            && let Some(answer) = answer_to(problem, input)
            && answer.metadata()?.len() > 0
        {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn of_problem(problem: &Problem) -> Result<Vec<Listed>> {
    if let Some(loose) = &problem.loose_tests {
        let listed = |test: &LooseTest| Listed {
            is_new: false,
            name: test.name.clone(),
            origin: Origin::File(test.input.clone()),
            written_for: vec![1],
        };
        return Ok(loose.iter().map(listed).collect());
    }
    let exported = export::written_files(problem)?;
    let mut tests: Vec<Listed> = Vec::new();
    let mut places = HashMap::new();
    let mut add = |origin: Origin, subtask: Option<usize>| {
        let identity = match &origin {
            Origin::File(path) => (path.clone(), None),
            Origin::Generated(call) => (call.program.clone(), Some(call.words.clone())),
        };
        let place = *places.entry(identity).or_insert(tests.len());
        if place == tests.len() {
            tests.push(Listed {
                is_new: false,
                name: String::new(),
                origin,
                written_for: Vec::new(),
            });
        }
        let written_for = &mut tests[place].written_for;
        written_for.extend(subtask.filter(|id| !written_for.contains(id)));
    };
    for subtask in &problem.subtasks {
        for pattern in &subtask.tests {
            matching(problem, pattern, &exported)?
                .into_iter()
                .for_each(|path| add(Origin::File(path), Some(subtask.id)));
        }
        subtask
            .generate
            .iter()
            .for_each(|call| add(Origin::Generated(call.clone()), Some(subtask.id)));
    }
    for pattern in &problem.shared_tests {
        matching(problem, pattern, &exported)?
            .into_iter()
            .for_each(|path| add(Origin::File(path), None));
    }
    named(tests, &problem.folder)
}

pub fn inputs_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_input = |path: &PathBuf| crate::text::extension_of(path) == "in";
    let inputs = files_below(folder, usize::MAX, MAX_TESTS + 1, is_input)?;
    if inputs.is_empty() {
        bail!(
            "{} has no tests; they are files named NAME.in, each with NAME.ans or NAME.out beside \
             it",
            shown(folder)
        );
    }
    Ok(inputs)
}

/// The inputs below a folder. With nothing else to place them by, their names are tried on the
/// problem's patterns.
pub fn of_folder(problem: &Problem, folder: &Path) -> Result<Vec<Listed>> {
    let inputs = inputs_below(folder)?;
    let by_name = !super::validation::tells_subtasks_apart(problem);
    let patterns = problem
        .scored_subtasks()
        .iter()
        .filter(|_| by_name)
        .flat_map(|subtask| {
            subtask
                .tests
                .iter()
                .map(move |pattern| (subtask.id, pattern))
        });
    let patterns: Vec<_> = patterns
        .filter_map(|(id, pattern)| Some((id, matcher(pattern.text.rsplit('/').next()?).ok()?)))
        .collect();
    let listed = |path: PathBuf| {
        let mut written_for: Vec<usize> = patterns
            .iter()
            .filter(|(_, glob)| glob.is_match(path.file_name().unwrap_or_default()))
            .map(|(id, _)| *id)
            .collect();
        written_for.dedup();
        Listed {
            is_new: false,
            name: String::new(),
            origin: Origin::File(path),
            written_for,
        }
    };
    named(inputs.into_iter().map(listed).collect(), folder)
}

fn matcher(pattern: &str) -> Result<GlobMatcher, globset::Error> {
    Ok(GlobBuilder::new(pattern)
        .literal_separator(true)
        .build()?
        .compile_matcher())
}

/// Lists up to `limit` files below `folder` that are `wanted`. Hidden files are left out, since
/// macOS leaves a `._NAME.in` beside each file that it copies.
fn files_below(
    folder: &Path,
    depth: usize,
    limit: usize,
    wanted: impl Fn(&PathBuf) -> bool,
) -> Result<Vec<PathBuf>> {
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = WalkDir::new(folder)
        .max_depth(depth)
        .follow_links(true)
        .sort_by_file_name();
    let mut found = Vec::new();
    for entry in entries.into_iter().filter_entry(is_shown) {
        let path = match &entry {
            Ok(entry) => entry.file_type().is_file().then(|| entry.path()),
            // A broken link is a test that is missing, which must not pass in silence.
            Err(error) => error
                .path()
                .filter(|path| error.loop_ancestor().is_none() && path.is_symlink()),
        };
        found.extend(path.map(Path::to_path_buf).filter(&wanted));
        entry.ok_unless_fault()?;
        if found.len() == limit {
            break;
        }
    }
    Ok(found)
}

/// Returns the error for a problem from `judge listen` that has no tests. It quotes the caveat and
/// not `problem.toml`, which the student never wrote.
pub fn none_from_browser(problem: &Problem) -> Option<anyhow::Error> {
    let cause = problem.caveats.first().filter(|_| problem.url.is_some())?;
    Some(anyhow::anyhow!(
        "{} has no tests to grade on. {cause}",
        problem.name
    ))
}

pub fn matching(
    problem: &Problem,
    pattern: &Pattern,
    exported: &HashSet<PathBuf>,
) -> Result<Vec<PathBuf>> {
    let error_at = |message: String| problem.error(&pattern.key, message);
    let whole = problem.folder.join(&pattern.text);
    if let (true, Some(Ok(folder)), Some(name)) = (
        whole.is_file(),
        whole.parent().map(Path::canonicalize),
        whole.file_name(),
    ) {
        return Ok(vec![folder.join(name)]);
    }
    let first_wildcard = pattern
        .text
        .find(['*', '?', '[', '{'])
        .unwrap_or(pattern.text.len());
    let (fixed, wild) = pattern.text.split_at(
        pattern.text[..first_wildcard]
            .rfind('/')
            .map_or(0, |slash| slash + 1),
    );
    let glob = matcher(wild)
        .map_err(|error| error_at(format!("this is not a pattern: {}", error.kind())))?;
    let base = problem
        .folder
        .join(fixed)
        .canonicalize()
        .unwrap_or_default();
    let depth = if wild.contains("**") {
        usize::MAX
    } else {
        wild.split('/').count()
    };
    let is_match = |path: &PathBuf| {
        path.strip_prefix(&base)
            .is_ok_and(|name| glob.is_match(name))
            && !exported.contains(path)
    };
    let is_answer = |path: &PathBuf| {
        path.extension()
            .is_some_and(|ending| ANSWER_ENDINGS.iter().any(|known| ending == *known))
    };
    let is_input = |path: &PathBuf| is_match(path) && !is_answer(path);
    let found = files_below(&base, depth, MAX_TESTS + 1, is_input)?;
    if !found.is_empty() {
        return Ok(found);
    }
    if let Some(error) = none_from_browser(problem)
        && files_below(&base, depth, 1, |_| true)?.is_empty()
    {
        return Err(error);
    }
    let has_ending = |path: &PathBuf| path.extension() == Some("in".as_ref());
    let folders = [&whole, &base, &problem.folder].into_iter();
    let files = folders.flat_map(|folder| files_below(folder, 3, 5000, |_| true));
    let example = files.flatten().find(has_ending);
    let example = example.and_then(|path| {
        Some(
            path.strip_prefix(&problem.folder)
                .ok()?
                .with_file_name("*.in"),
        )
    });
    let hint = example.map_or(String::new(), |example| {
        format!("; did you mean \"{}\"?", example.display())
    });
    Err(error_at(format!(
        "`{}` matches no input file (paths are relative to this file){hint}",
        pattern.text
    )))
}

/// Gives each test a name of its own: that of its file or its line, with more added where two
/// clash.
fn named(mut tests: Vec<Listed>, root: &Path) -> Result<Vec<Listed>> {
    if tests.len() > MAX_TESTS {
        bail!(
            "{} has more than the limit of {MAX_TESTS} tests",
            shown(root)
        );
    }
    for detail in 0..=8 {
        let mut uses: HashMap<String, usize> = HashMap::new();
        tests
            .iter()
            .for_each(|test| *uses.entry(test.name.clone()).or_default() += 1);
        let clashing: Vec<&mut Listed> = tests
            .iter_mut()
            .filter(|test| detail == 0 || uses[&test.name] > 1)
            .collect();
        if clashing.is_empty() {
            break;
        }
        clashing
            .into_iter()
            .for_each(|test| test.name = name(&test.origin, root, detail));
    }
    Ok(tests)
}

fn name(origin: &Origin, root: &Path, detail: usize) -> String {
    match origin {
        Origin::File(path) => {
            let relative = path.strip_prefix(root).unwrap_or(path);
            let stem = relative.with_extension("");
            let parts: Vec<_> = stem
                .iter()
                .filter(|part| *part != "/")
                .map(|part| part.to_string_lossy())
                .collect();
            let name = parts[parts.len().saturating_sub(detail + 1)..].join("-");
            let hash = || {
                Fingerprint::new()
                    .number(0)
                    .text(relative.as_os_str().as_encoded_bytes())
                    .finish()
            };
            if detail < 8 {
                name
            } else {
                format!("{name}-{}", hash().short())
            }
        }
        Origin::Generated(call) => {
            let is_kept = |c: &char| c.is_ascii_alphanumeric() || "-_.=".contains(*c);
            let slug: String = call.words.join("-").chars().filter(is_kept).collect();
            let slug = slug.trim_start_matches(['-', '.']);
            match detail > 0 || slug.is_empty() || slug.len() > MAX_NAME_LEN {
                true => format!(
                    "{}-{}",
                    &slug[..slug.len().min(MAX_NAME_LEN - 9)],
                    Fingerprint::new().texts(&call.words).finish().short()
                )
                .trim_start_matches('-')
                .to_owned(),
                false => slug.to_owned(),
            }
        }
    }
}
