//! The settings of a built-in comparison, and the flags in which Kattis gives them.

use super::file::Compare;
use serde::Serialize;

/// How a built-in checker compares an output with the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Comparison {
    pub compare: Compare,
    pub ignore_case: bool,
    pub absolute_tolerance: f64,
    pub relative_tolerance: f64,
    /// Whether two integers must be equal, whatever the tolerance.
    pub exact_integers: bool,
    /// Whether the white space between words must be the answer's.
    pub minds_spaces: bool,
}

impl Comparison {
    pub fn from_kattis_flags(flags: &[String]) -> Result<Comparison, String> {
        let mut rule = Comparison {
            compare: Compare::Tokens,
            ignore_case: true,
            ..Comparison::default()
        };
        let mut words = flags.iter();
        while let Some(flag) = words.next() {
            let mut tolerance = || {
                rule.compare = Compare::Floats;
                let value = words.next().and_then(|word| word.parse::<f64>().ok());
                value
                    .filter(|value| value.is_finite() && *value >= 0.0)
                    .ok_or(format!(
                        "the validator flag `{flag}` needs a number after it"
                    ))
            };
            match flag.as_str() {
                "case_sensitive" => rule.ignore_case = false,
                "space_change_sensitive" => rule.minds_spaces = true,
                "float_tolerance" => {
                    rule.absolute_tolerance = tolerance()?;
                    rule.relative_tolerance = rule.absolute_tolerance;
                }
                "float_absolute_tolerance" => rule.absolute_tolerance = tolerance()?,
                "float_relative_tolerance" => rule.relative_tolerance = tolerance()?,
                _ => return Err(format!("the default output validator has no flag `{flag}`")),
            }
        }
        Ok(rule)
    }
}
