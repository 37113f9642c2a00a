//! Other limits, or another checker, for one command.

use super::{Checker, Compare, Comparison, Helper, Problem};
use crate::protocol::{self, Protocol};
use crate::text::shown;
use anyhow::{Result, bail};
use serde::Deserialize;
use serde::de::{IntoDeserializer, value};
use std::path::PathBuf;
use std::time::Duration;

/// What the command line sets in place of the problem's own rules.
#[derive(Clone, Default)]
pub struct Overrides {
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<u64>,
    pub tolerance: Option<f64>,
    /// A program, or the name of a built-in comparison.
    pub checker: Option<PathBuf>,
    pub protocol: Option<Protocol>,
}

fn comparison(compare: Compare, tolerance: f64, old: &Checker) -> Checker {
    let ignore_case =
        matches!(old, Checker::BuiltIn(old) if old.ignore_case || old.compare == Compare::Kattis);
    Checker::BuiltIn(Comparison {
        compare,
        ignore_case: ignore_case && compare == Compare::Floats,
        absolute_tolerance: tolerance,
        relative_tolerance: tolerance,
        exact_integers: false,
        minds_spaces: false,
    })
}

impl Problem {
    pub fn apply(&mut self, overrides: &Overrides) -> Result<()> {
        if let Some(limit) = overrides.time_limit {
            (self.time_limit, self.time_factor) = (limit, 1.0);
            self.languages
                .values_mut()
                .for_each(|settings| settings.time_limit = None);
        }
        self.memory_limit = overrides.memory_limit.unwrap_or(self.memory_limit);
        let checker = match (&overrides.checker, overrides.tolerance) {
            (None, None) => return Ok(()),
            _ if !self.needs_answers() => bail!(
                "{} is judged by a program that talks to the solution, so --checker and \
                 --tolerance cannot apply; leave them out",
                self.name
            ),
            (Some(path), _) if path.exists() => Checker::Program(Helper {
                path: path.canonicalize()?,
                protocol: overrides.protocol.unwrap_or(protocol::cms::PROTOCOL),
                args: Vec::new(),
                full_score: 1.0,
            }),
            (Some(name), _) => {
                let text = name.to_string_lossy();
                let text: value::StrDeserializer<value::Error> = text.as_ref().into_deserializer();
                let Ok(compare) = Compare::deserialize(text) else {
                    bail!(
                        "there is no checker {}; give --checker a program's source, or one of \
                         lines, tokens, exact, floats and kattis",
                        shown(name)
                    );
                };
                comparison(compare, 1e-6, &self.checker)
            }
            (None, Some(tolerance)) => comparison(Compare::Floats, tolerance, &self.checker),
        };
        self.checker = checker;
        // These were for the checker that has been replaced.
        self.further_checkers.clear();
        self.subtasks
            .iter_mut()
            .for_each(|subtask| subtask.checker_args.clear());
        self.groups
            .iter_mut()
            .for_each(|group| group.checker_args.clear());
        Ok(())
    }
}
