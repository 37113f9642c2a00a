//! A problem as the Competitive Companion browser extension sends it.

use crate::fault::SplitFault;
use crate::problem::loose::has_decimals;
use crate::problem::workspace::Workspace;
use crate::problem::{FILE_NAME, Problem};
use crate::store::files;
use crate::text::clipped;
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::{Path, PathBuf};

const MAX_SAMPLES: usize = 1000;
const NAME_BYTES: usize = 60;
const TEXT_COLUMNS: usize = 500;
const MAX_NAMESAKES: usize = 1000;
const USUAL_MILLISECONDS: f64 = 2000.0;
const USUAL_MEBIBYTES: f64 = 1024.0;
const RUNTIME_MEBIBYTES: f64 = 4.0;

/// A problem as the extension sends it. Any field but the name and the tests may be null.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SentProblem {
    name: String,
    tests: Vec<Sample>,
    url: Option<String>,
    interactive: Option<bool>,
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
    input: Option<Channel>,
    output: Option<Channel>,
    pub batch: Option<Batch>,
}

#[derive(Deserialize)]
struct Sample {
    input: String,
    output: String,
}

/// Where a solution reads its input or writes its output.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Channel {
    #[serde(rename = "type")]
    kind: String,
    file_name: Option<String>,
}

/// The contest that a problem was sent with, and its number of problems.
#[derive(Deserialize)]
pub struct Batch {
    pub id: String,
    pub size: usize,
}

/// The problem that was made, as `judge listen` reports it.
#[derive(Serialize)]
pub struct Received {
    pub problem: String,
    pub title: String,
    #[serde(skip)]
    pub folder: PathBuf,
    /// False if the problem was there already.
    pub created: bool,
    pub samples: usize,
    pub time_limit: f64,
    pub memory_limit: f64,
    /// What was guessed, or could not be taken over.
    pub notes: Vec<String>,
}

/// Makes a folder's name from a title, such as `g-castle-defense` from "G. Castle Defense".
fn folder_name(title: &str) -> String {
    let title = title.to_lowercase().replace(['\'', '’'], "");
    let words = Vec::from_iter(
        title
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty()),
    );
    let mut name = match &words[..] {
        [] => return "problem".into(),
        ["problem" | "task", rest @ ..] if rest.len() > 1 => rest.join("-"),
        all => all.join("-"),
    };
    while name.len() > NAME_BYTES || name.ends_with('-') {
        name.pop();
    }
    name
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

impl SentProblem {
    pub fn parse(body: &[u8]) -> Result<SentProblem> {
        let sent: SentProblem = serde_json::from_slice(body)
            .context("it is not a problem as Competitive Companion sends one")?;
        if sent.tests.len() > MAX_SAMPLES {
            bail!("it has more than the limit of {MAX_SAMPLES} samples");
        }
        Ok(sent)
    }

    fn url(&self) -> Option<String> {
        self.url.as_ref().map(|url| clipped(url, TEXT_COLUMNS))
    }

    /// Returns the keys for the files that solutions read and write.
    fn file_keys(&self, notes: &mut Vec<String>) -> String {
        let is_plain = |name: &&String| {
            (1..=NAME_BYTES * 2).contains(&name.len())
                && !name.starts_with('.')
                && !name.contains(|c: char| c.is_control() || c == '/' || c == '\\')
        };
        let mut keys = String::new();
        for (key, channel) in [("input_file", &self.input), ("output_file", &self.output)] {
            let Some(channel) = channel
                .as_ref()
                .filter(|channel| !channel.kind.starts_with("std"))
            else {
                continue;
            };
            let Some(name) = channel
                .file_name
                .as_ref()
                .filter(is_plain)
                .filter(|_| channel.kind == "file")
            else {
                notes.push(
                    "The contest uses a file that has no plain name. Here solutions use standard \
                     input and output."
                        .into(),
                );
                return String::new();
            };
            keys += &format!("{key} = {}\n", quoted(name));
        }
        keys
    }

    /// Returns the text of `problem.toml`, and puts its limits and guesses in `received`.
    fn problem_file(&self, received: &mut Received) -> String {
        let notes = &mut received.notes;
        let is_interactive = self.interactive == Some(true);
        if is_interactive {
            notes.push(
                "It is interactive, and its interactor is not published, so its samples cannot be \
                 graded. `judge try` lets you play the interactor."
                    .into(),
            );
        } else if self.tests.is_empty() {
            notes.push(
                "The page had no samples. Save some as samples/1.in and samples/1.ans.".into(),
            );
        }
        let mut limit = |given: Option<f64>, usual: f64, max: f64, what: &str| {
            given
                .filter(|given| (1.0..=max).contains(given))
                .unwrap_or_else(|| {
                    notes.push(format!(
                        "The page gave no {what} limit that can be used, so this one is a guess."
                    ));
                    usual
                })
        };
        received.time_limit =
            limit(self.time_limit, USUAL_MILLISECONDS, 600_000.0, "time") / 1000.0;
        received.memory_limit = limit(self.memory_limit, USUAL_MEBIBYTES, 1_048_576.0, "memory");
        if received.memory_limit < 2.0 * RUNTIME_MEBIBYTES {
            received.memory_limit += RUNTIME_MEBIBYTES;
            notes.push(format!(
                "The memory limit is {RUNTIME_MEBIBYTES} MiB above the contest's, as an empty \
                 program is measured at nearly that."
            ));
        }
        let files = self.file_keys(notes);
        let checker = match self.tests.iter().any(|sample| has_decimals(&sample.output)) {
            true => {
                notes.push(
                    "The tolerance of 1e-6 for decimals is a guess; see the statement.".into(),
                );
                "tolerance = 1e-6\nexact_integers = true"
            }
            false => "compare = \"tokens\"",
        };
        let only_samples = "Only the statement's samples are here.".to_owned();
        let caveats = notes
            .iter()
            .chain([&only_samples])
            .map(|caveat| format!("    {},\n", quoted(caveat)));
        format!(
            "title = {}\n{}time_limit = {}\nmemory_limit = {}\nonline_judge = \
             true\n{files}caveats = [\n{}]\n\n# If several answers are right, name a checker \
             here: program = \"check.cpp\", with its \
             protocol.\n[checker]\n{checker}\n\n[[subtask]]\ntitle = \"samples\"\npoints = \
             100\n{}tests = [\"samples/*.in\"]\n",
            quoted(&received.title),
            self.url()
                .map_or(String::new(), |url| format!("url = {}\n", quoted(&url))),
            received.time_limit,
            received.memory_limit,
            String::from_iter(caveats),
            if is_interactive {
                "# With an [interactor], and its inputs in samples/:\n# "
            } else {
                ""
            },
        )
    }

    fn write(&self, folder: &Path, problem_file: &str) -> std::io::Result<()> {
        fs::create_dir(folder.join("samples"))?;
        for (number, sample) in (1..).zip(&self.tests) {
            fs::write(folder.join(format!("samples/{number}.in")), &sample.input)?;
            fs::write(folder.join(format!("samples/{number}.ans")), &sample.output)?;
        }
        fs::write(folder.join(FILE_NAME), problem_file)
    }

    /// Adds the problem to the workspace, unless it is there. Its folder appears whole, or not at
    /// all.
    pub fn add_to(&self, workspace: &Workspace) -> Result<Received> {
        let (name, problems) = (folder_name(&self.name), workspace.root.join("problems"));
        let title = Some(clipped(self.name.trim(), TEXT_COLUMNS)).filter(|title| !title.is_empty());
        let mut received = Received {
            problem: String::new(),
            title: title.unwrap_or(name.clone()),
            folder: PathBuf::new(),
            created: false,
            samples: self.tests.len(),
            time_limit: 0.0,
            memory_limit: 0.0,
            notes: Vec::new(),
        };
        let problem_file = self.problem_file(&mut received);
        for number in 1..=MAX_NAMESAKES {
            received.problem = if number == 1 {
                name.clone()
            } else {
                format!("{name}-{number}")
            };
            received.folder = problems.join(&received.problem);
            let is_same = |there: Problem| there.url == self.url() && there.title == received.title;
            let existing = Problem::load(&received.folder.join(FILE_NAME)).ok_unless_fault()?;
            if existing.is_some_and(is_same) {
                return Ok(received);
            } else if workspace.place_for(&received.problem).is_ok() {
                let fill = |folder: &Path| Ok(self.write(folder, &problem_file)?);
                files::create_folder(&received.folder, fill)?;
                received.created = true;
                return Ok(received);
            }
        }
        bail!("there are {MAX_NAMESAKES} problems called {name} already; remove some")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use serde_json::json;

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn whatever_is_sent_makes_one_problem_that_loads(
            text in r#"(\.\./|/|\\|"|'{3}|\n|\x00|\x1b|İ|魚|ß|-| |\.|a|\[x\]|=){0,40}"#,
            time: f64,
            memory in -10..3_000_000i64,
        ) {
            let root = tempfile::tempdir().unwrap();
            let workspace = Workspace { root: root.path().into() };
            let file = json!({"type": "file", "fileName": text});
            let body = json!({
                "name": text, "url": text, "timeLimit": time, "memoryLimit": memory, "input": file, "output": file,
                "tests": [{"input": text, "output": text}],
            });
            let sent = SentProblem::parse(body.to_string().as_bytes()).unwrap();
            let received = sent.add_to(&workspace).unwrap();
            prop_assert_eq!(workspace.problems(), [received.folder.clone()]);
            prop_assert_eq!(Problem::load(&received.folder.join(FILE_NAME)).unwrap().title, received.title);
            prop_assert_eq!(fs::read_to_string(received.folder.join("samples/1.in")).unwrap(), text);
            prop_assert!(!sent.add_to(&workspace).unwrap().created);
        }
    }
}
