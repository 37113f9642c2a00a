//! A layout that the coach spells out, such as `*/{student}/{problem}.*`.

use super::catalogue::Catalogue;
use super::label::{Ambiguity, Label, NameSource};
use super::roster::Claim;
use regex_lite::{Regex, escape};
use std::str::FromStr;

const STUDENT: &str = "{student}";
const PROBLEM: &str = "{problem}";

/// The value of `--layout`.
#[derive(Clone)]
pub struct Pattern(String);

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Pattern, String> {
        let rest = text.replacen(STUDENT, "", 1).replacen(PROBLEM, "", 1);
        match text.contains(STUDENT) && !rest.contains(['{', '}']) {
            true => Ok(Pattern(text.into())),
            false => Err(format!(
                "write a path with {STUDENT} once, {PROBLEM} at most once, and * or **, as in \
                 '*/{STUDENT}/{PROBLEM}.*'"
            )),
        }
    }
}

impl Pattern {
    /// Returns a function that labels a path, which still has its extensions.
    pub fn reader<'a>(
        &self,
        catalogue: &'a Catalogue,
    ) -> anyhow::Result<impl Fn(&str) -> Label + 'a> {
        let mut names = Vec::from_iter(catalogue.names.iter().map(|name| escape(name)));
        names.sort_by_key(|name| std::cmp::Reverse(name.len()));
        let pattern = escape(&self.0)
            .replace(r"\*\*", ".*")
            .replace(r"\*", "[^/]*")
            .replace(&escape(STUDENT), "(?<student>[^/]+?)")
            .replace(
                &escape(PROBLEM),
                &format!("(?<problem>(?i:{}))", names.join("|")),
            );
        let regex = Regex::new(&format!("^{pattern}$"))?;
        Ok(move |path: &str| {
            let parts = regex.captures(path);
            let Some(student) = parts.as_ref().and_then(|parts| parts.name("student")) else {
                return Label {
                    student: Err(Ambiguity::Unmatched),
                    problems: catalogue.mention(path).problems,
                };
            };
            let rest = format!("{}/{}", &path[..student.start()], &path[student.end()..]);
            let named = parts.as_ref().and_then(|parts| parts.name("problem"));
            let (named, name) = (named.map_or(&*rest, |it| it.as_str()), student.as_str());
            let name = name.strip_suffix(".zip").unwrap_or(name);
            Label {
                student: Ok((Claim::new(name), NameSource::ByFolder)),
                problems: catalogue.mention(named).problems,
            }
        })
    }
}
