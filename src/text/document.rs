//! A TOML file of the user's, and errors that point into it.

use crate::text;
use anyhow::{Error, Result, anyhow};
use serde::de::DeserializeOwned;
use std::ops::Range;
use std::path::{Path, PathBuf};
use unicode_width::UnicodeWidthStr;

const MAX_BYTES: u64 = 4 << 20;

/// A TOML file's path and decoded text.
#[derive(Debug)]
pub struct Document {
    pub path: PathBuf,
    pub text: String,
}

/// The path to a value, as keys and positions joined by dots: `subtask.2.tests.0`.
pub type Key = String;

impl Document {
    pub fn read(path: &Path) -> Result<Document> {
        let bytes = text::read_limited(path, MAX_BYTES)?;
        let text = text::decode(&bytes);
        let text = if text.contains('\n') {
            text
        } else {
            text.replace('\r', "\n")
        };
        let document = Document {
            path: path.to_path_buf(),
            text,
        };
        if std::str::from_utf8(&text::without_marks(&bytes)).is_err()
            && let Some(letter) = document.first_doubtful_letter()
        {
            return Err(document.error_at(
                letter,
                "this is not UTF-8, and its code page is not known; save the file as UTF-8",
            ));
        }
        Ok(document)
    }

    /// Finds a character that may have been decoded wrongly. A file that is not Unicode is read as
    /// Windows-1254, and that guess is trusted only for Turkish letters and in comments.
    fn first_doubtful_letter(&self) -> Option<Range<usize>> {
        let mut in_comment = false;
        self.text.char_indices().find_map(|(at, c)| {
            in_comment = c == '#' || in_comment && c != '\n';
            (!in_comment && !c.is_ascii() && !"çğıöşüâîûÇĞİÖŞÜÂÎÛ".contains(c))
                .then(|| at..at + c.len_utf8())
        })
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            self.error_at(
                span.clone(),
                &self.with_likely_fix(error.message().trim(), span.start),
            )
        })
    }

    /// Rewords an error of the TOML library to say what to write instead. The library gives only
    /// text, so this has to match on its words.
    fn with_likely_fix(&self, message: &str, at: usize) -> String {
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        let line = &self.text[self.line_around(at)];
        let value = line.split_once('=').map_or("", |(_, value)| {
            value.split('#').next().unwrap_or("").trim()
        });
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        match (&quoted[..], value.split_once(',')) {
            ([typed, known @ ..], _) if message.starts_with("unknown") => {
                let what = if message.starts_with("unknown field") {
                    "key"
                } else {
                    "value"
                };
                match text::suggestion(typed, known.iter().copied()) {
                    hint if hint.is_empty() => {
                        format!(
                            "unknown {what} `{typed}`; here it can be one of {}",
                            text::listed(known)
                        )
                    }
                    hint => format!("unknown {what} `{typed}`{hint}"),
                }
            }
            ([key], _) if message.starts_with("missing field") => {
                let example = [
                    ("time_limit", "1.0"),
                    ("memory_limit", "256"),
                    ("points", "100"),
                ]
                .into_iter()
                .find(|(name, _)| name == key);
                format!(
                    "`{key}` is missing; add a line `{key} = {}`",
                    example.map_or("...", |(_, value)| value)
                )
            }
            (_, Some((whole, fraction))) if is_digits(whole) && is_digits(fraction) => {
                format!("a number cannot have a comma; write {whole}.{fraction} for a decimal")
            }
            _ if line.starts_with("```") => "this line is Markdown, not TOML; remove it".into(),
            _ if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) => {
                format!(
                    "{message}; this line has a no-break or other special space, so type its \
                     spaces again"
                )
            }
            _ if message.starts_with("invalid type: string")
                && is_digits(&value.replace(['"', '.'], ""))
                && !message.contains("sequence") =>
            {
                format!(
                    "expected a number; write {} without quotes",
                    value.trim_matches('"')
                )
            }
            _ if value.contains(['“', '”', '‘', '’']) => {
                format!("{message}; use straight quotes: \"")
            }
            _ if message.contains("expected a sequence") => {
                format!("expected a list; write [{value}]")
            }
            _ if value.starts_with(|c: char| c.is_alphanumeric())
                && value.contains(char::is_alphabetic)
                && value.parse::<toml_edit::Value>().is_err() =>
            {
                format!("this value needs quotes; write \"{value}\"")
            }
            _ => message.to_owned(),
        }
    }

    /// Makes an error at the value for `key`, or at the nearest enclosing value that the file has.
    pub fn error(&self, key: &str, message: impl AsRef<str>) -> Error {
        self.error_at(self.span(key), message.as_ref())
    }

    /// Makes an error at some bytes of the string at `key`.
    pub fn error_within(
        &self,
        key: &str,
        string: &str,
        part: Range<usize>,
        message: &str,
    ) -> Error {
        let whole = self.span(key);
        // With escapes in it, the string's bytes are not the file's.
        match self.text[whole.clone()].find(string) {
            Some(start) => self.error_at(
                whole.start + start + part.start..whole.start + start + part.end,
                message,
            ),
            None => self.error_at(whole, message),
        }
    }

    fn span(&self, key: &str) -> Range<usize> {
        let Ok(document) = toml_edit::Document::parse(self.text.as_str()) else {
            return 0..0;
        };
        let (mut item, mut span) = (document.as_item(), 0..0);
        for step in key.split('.') {
            let Some(inner) = step
                .parse::<usize>()
                .ok()
                .and_then(|index| item.get(index))
                .or_else(|| item.get(step))
            else {
                break;
            };
            item = inner;
            span = item.span().unwrap_or(span);
        }
        span
    }

    fn line_around(&self, at: usize) -> Range<usize> {
        let bytes = self.text.as_bytes();
        let at = at.min(bytes.len());
        memchr::memrchr(b'\n', &bytes[..at]).map_or(0, |end| end + 1)
            ..memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |end| at + end)
    }

    /// Makes an error that quotes the line, with carets under `span`.
    fn error_at(&self, span: Range<usize>, message: &str) -> Error {
        const CONTEXT: usize = 40;
        let line = self.line_around(span.start);
        let bytes = self.text.as_bytes();
        let start = span.start.min(line.end);
        let number = bytes[..line.start]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count()
            + 1;
        let before: Vec<char> = text::printable(&bytes[line.start..start]).chars().collect();
        let before: String = before[before.len().saturating_sub(CONTEXT)..]
            .iter()
            .collect();
        let after = text::clipped(
            bytes[start..line.end].trim_ascii_end(),
            72usize.saturating_sub(before.width()).max(10),
        );
        let marks = "^".repeat(
            text::printable(&bytes[start..span.end.clamp(start, line.end)])
                .width()
                .min(after.width())
                .max(1),
        );
        let (gutter, indent) = (
            " ".repeat(number.to_string().len()),
            " ".repeat(before.width()),
        );
        anyhow!(
            "{}:{number}: {message}\n {number} | {before}{after}\n {gutter} | {indent}{marks}",
            text::shown(&self.path)
        )
    }
}
