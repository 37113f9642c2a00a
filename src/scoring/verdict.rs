//! The verdict of a test, a subtask or a solution.

use serde::{Deserialize, Serialize};

/// A verdict, by its usual abbreviation. `in_words` spells each out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Verdict {
    Ac,
    Pa,
    Wa,
    Tle,
    Mle,
    Ole,
    Re,
    Ce,
    #[default]
    Skip,
    Je,
}

impl Verdict {
    pub fn in_words(self) -> &'static str {
        match self {
            Verdict::Ac => "accepted",
            Verdict::Pa => "partly accepted",
            Verdict::Wa => "wrong answer",
            Verdict::Tle => "time limit exceeded",
            Verdict::Mle => "memory limit exceeded",
            Verdict::Ole => "output limit exceeded",
            Verdict::Re => "runtime error",
            Verdict::Ce => "compile error",
            Verdict::Skip => "not run",
            Verdict::Je => "judge error",
        }
    }

    /// Whether the output was allowed, whatever it was worth.
    pub fn is_accepted(self) -> bool {
        matches!(self, Verdict::Ac | Verdict::Pa)
    }

    pub fn is_failure(self) -> bool {
        !matches!(self, Verdict::Ac | Verdict::Skip)
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}
