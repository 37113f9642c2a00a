//! The protocols by which helpers (checkers, interactors and validators) are called, and report.
//!
//! Each protocol is one file here, and one entry in `ALL`. It gives the helper's arguments, and
//! parses what the helper left behind into a score. All of it is pure: `grade` runs the programs.

pub mod cms;
pub mod kattis;
pub mod task_maker;
pub mod tcframe;
pub mod terry;
pub mod testlib;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::borrow::Cow;
use std::sync::LazyLock;

/// Every protocol that `problem.toml` can name.
pub const ALL: &[Protocol] = &[
    cms::PROTOCOL,
    testlib::PROTOCOL,
    kattis::PROTOCOL,
    tcframe::PROTOCOL,
    terry::PROTOCOL,
    task_maker::PROTOCOL,
];
static NAMES: LazyLock<Vec<&str>> =
    LazyLock::new(|| ALL.iter().map(|protocol| protocol.name).collect());

/// The paths by which a helper opens its descriptors 3, 4 and 5. A checker has the output on
/// standard input too.
pub const INPUT: &str = "/dev/fd/3";
pub const ANSWER: &str = "/dev/fd/4";
pub const OUTPUT: &str = "/dev/fd/5";
pub const MAX_MESSAGE_LEN: usize = 2000;

/// How one contest system calls its helpers, and reads their verdicts.
#[derive(Clone, Copy, Debug)]
pub struct Protocol {
    /// Its name in `problem.toml`.
    pub name: &'static str,
    pub checker_arguments: &'static [&'static str],
    pub wiring: Wiring,
    /// The exit code with which a validator accepts an input.
    pub valid_input: i32,
    /// Whether a helper writes files, which a full disk would lose.
    pub writes_files: bool,
    /// Parses the verdict of a checker or an interactor.
    pub read: fn(&HelperOutput) -> Result<ParsedVerdict, HelperError>,
}

/// How an interactor is joined to the solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wiring {
    /// By standard input and output. The interactor may write `checker_file` for a checker to read.
    Streams {
        arguments: &'static [&'static str],
        checker_file: Option<&'static str>,
    },
    /// By two FIFOs for each process, given as arguments.
    Fifos,
    /// By two pipes for each process, which starts when the interactor asks for it.
    OnDemand,
}

/// All that a checker or an interactor left behind when it exited.
pub struct HelperOutput<'a> {
    pub code: i32,
    /// The start of its standard output, made printable.
    pub stdout: &'a str,
    pub stderr: &'a [u8],
    /// Reads the start of a file in its folder, made printable.
    pub read_file: &'a dyn Fn(&str) -> Option<String>,
}

/// A helper's verdict on one output.
pub struct ParsedVerdict {
    pub score: Score,
    pub message: String,
}

/// The score that a helper gives an output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Score {
    /// A share of what the test is worth. A share of 0 is a wrong answer.
    Share(f64),
    /// Accepted with this share, even if it is 0.
    Accepted(f64),
    /// Accepted, with points on the helper's own scale.
    Points(f64),
    /// Points out of the helper's `full_score`, or else out of 100. A score of 0 is a wrong answer.
    Part(f64),
}

/// Why a helper's output gives no verdict.
pub enum HelperError {
    /// The exit code means nothing in this protocol.
    Failed,
    /// Its report cannot be parsed. The text continues a sentence that starts with the helper's
    /// name.
    Unreadable(String),
}

/// Makes a helper's message short and printable.
pub fn message_from(bytes: &[u8]) -> String {
    crate::text::printable(&bytes[..bytes.len().min(MAX_MESSAGE_LEN)])
        .trim()
        .to_owned()
}

impl PartialEq for Protocol {
    fn eq(&self, other: &Protocol) -> bool {
        self.name == other.name
    }
}

impl Serialize for Protocol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

impl<'de> Deserialize<'de> for Protocol {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Protocol, D::Error> {
        let name = String::deserialize(deserializer)?;
        let known = ALL.iter().find(|protocol| protocol.name == name);
        known
            .copied()
            .ok_or_else(|| de::Error::unknown_variant(&name, &NAMES))
    }
}

impl JsonSchema for Protocol {
    fn schema_name() -> Cow<'static, str> {
        "Protocol".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"description": "How a helper program is called, and reports.", "type": "string", "enum": *NAMES})
    }
}
