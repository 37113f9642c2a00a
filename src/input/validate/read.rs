//! Reading an input's values from text.

use super::data::Data;
use crate::input::language::ast::*;
use crate::input::{Description, Violation};
use crate::text::{clipped, listed};

type Read = Result<(), Violation>;

impl Description {
    /// Fills `data` from `text`. After an error, `data` keeps what was read.
    pub fn read(&self, text: &[u8], data: &mut Data) -> Read {
        let mut reader = Reader {
            description: self,
            data,
            text,
            end: text.trim_ascii_end().len(),
            at: 0,
            line: 1,
        };
        let (head, case) = self.sections();
        reader.lines(head)?;
        if let Some(cases) = &self.cases {
            reader.repeat(&cases.count, "cases", |reader, _| {
                reader.lines(case)?;
                let read = reader.data.take_case(cases.first_var);
                reader.data.cases.push(read);
                Ok(())
            })?;
        }
        while reader.at < text.len() {
            reader
                .end_line()
                .map_err(|_| reader.violation("the input should have ended before this line"))?;
        }
        Ok(())
    }
}

/// A position in an input's text, and the values read up to it.
struct Reader<'a> {
    description: &'a Description,
    data: &'a mut Data,
    text: &'a [u8],
    /// The length of `text` without the white space at its end.
    end: usize,
    at: usize,
    line: usize,
}

impl<'a> Reader<'a> {
    fn lines(&mut self, lines: &[Line]) -> Read {
        for line in lines.iter().filter(|line| !line.forms.is_empty()) {
            line.items
                .iter()
                .for_each(|&var| self.data.columns[var].first_line = self.line);
            match &line.rows {
                _ if line.is_empty() => self.skip_empty_lines(),
                Some(rows) => self.repeat(rows, "lines", |reader, row| reader.row(line, row))?,
                None => self.row(line, 0)?,
            }
        }
        Ok(())
    }

    /// Reads a run of lines or of cases. `what` names them in messages.
    fn repeat(
        &mut self,
        run: &Dimension,
        what: &str,
        read: impl Fn(&mut Self, i64) -> Read,
    ) -> Read {
        let Some(open) = &run.open else {
            let count = self.description.length(run, self.data, 0);
            let count = count.ok_or_else(|| {
                self.violation(format!("the number of {what} cannot be worked out"))
            })?;
            return (0..count).try_for_each(|row| match row > self.text.len() {
                true => Err(self.violation("the file ends too early")),
                false => read(self, run.start + row as i64),
            });
        };
        self.data.columns[open.count].first_line = self.line;
        let mut count = 0;
        let first = self.description.variables.get(open.count + 1);
        let is_text = first.is_some_and(|first| first.is_repeated && first.has_spaces);
        while !self.ends(open, is_text)? {
            let before = self.at;
            read(self, count)?;
            if self.at == before {
                return Err(self.violation("the input should have ended before this line"));
            }
            count += 1;
        }
        self.data.columns[open.count].cells_mut().push(count);
        Ok(())
    }

    /// Whether an open run ends here. If so, its sentinel is taken.
    fn ends(&mut self, open: &Open, is_text: bool) -> Result<bool, Violation> {
        let Some(sentinel) = &open.sentinel else {
            return Ok(self.at >= self.end);
        };
        if self.at >= self.end {
            let line = clipped(sentinel.join(&b' '), 30);
            return Err(self.violation(format!("the file ends before the line `{line}`")));
        }
        let before = (self.at, self.line);
        // In a run of text lines, an empty line is a row and is not skipped.
        if !is_text {
            self.skip_empty_lines();
        }
        let is_there = sentinel.iter().all(|word| self.token() == word) && self.end_line().is_ok();
        if !is_there {
            (self.at, self.line) = before;
        }
        Ok(is_there)
    }

    fn row(&mut self, line: &Line, row: i64) -> Read {
        let form = self.form(line)?;
        for (place, word) in form.words.iter().enumerate() {
            match word {
                Word::Fixed(fixed) if self.token() == fixed => {}
                Word::Fixed(fixed) => {
                    return Err(self.violation(format!("expected `{}`", clipped(fixed, 50))));
                }
                Word::Value(var) if self.description.variables[*var].is_implied => {
                    // Count the words of an open array: all that are left but those after it.
                    let before = self.at;
                    let left = std::iter::repeat_with(|| self.token())
                        .take_while(|word| !word.is_empty())
                        .count();
                    self.at = before;
                    let count = left.saturating_sub(form.words.len() - place - 2);
                    self.data.columns[*var].cells_mut().push(count as i64);
                }
                Word::Value(var) => self.item(*var, row)?,
            }
        }
        self.description.fill_absent(line, form, self.data);
        self.end_line()
    }

    /// Picks the form of the next line by its first word, without taking that word.
    fn form<'l>(&mut self, line: &'l Line) -> Result<&'l Form, Violation> {
        if line.forms[0].tag.is_none() {
            return Ok(&line.forms[0]);
        }
        let before = self.at;
        let first = self.token();
        self.at = before;
        let fits = |form: &&Form| match &form.tag {
            Some(Tag::Int(value)) => integer(first) == Some(*value),
            Some(Tag::Text(word)) => first == word,
            None => false,
        };
        line.forms.iter().find(fits).ok_or_else(|| {
            let tags = line.tags().map(|tag| match tag {
                Tag::Int(value) => value.to_string(),
                Tag::Text(word) => clipped(word, 30),
            });
            let name = self.next_name(line.items[0]);
            self.violation(match first {
                [] => self.ended_before(&name),
                _ => format!(
                    "{name} is `{}`, which is none of {}",
                    clipped(first, 30),
                    listed(tags)
                ),
            })
        })
    }

    /// Reads the values that a variable has on this line.
    fn item(&mut self, var: VarId, row: i64) -> Read {
        let description = self.description;
        let variable = &description.variables[var];
        if variable.dimensions.len() == 2 {
            self.data.columns[var].start_row();
        }
        let count = match description.across(var) {
            Some(across) => description.length(across, self.data, row).ok_or_else(|| {
                let name = &variable.name;
                self.violation(format!("the length of {name} cannot be worked out"))
            })?,
            None => 1,
        };
        for _ in 0..count {
            let may_be_empty = variable.has_spaces && self.at < self.text.len();
            let token = if variable.has_spaces {
                self.rest_of_line()
            } else {
                self.token()
            };
            let value = match variable.kind {
                _ if token.is_empty() && !may_be_empty => None,
                Kind::Integer => integer(token),
                Kind::Real => real(token).map(|value| value.to_bits() as i64),
                Kind::String => Some(self.data.add_string(token.to_vec())),
            };
            let Some(value) = value else {
                let name = self.next_name(var);
                let wanted = if variable.kind == Kind::Real {
                    "a number"
                } else {
                    "a 64-bit integer"
                };
                return Err(self.violation(match token {
                    [] => self.ended_before(&name),
                    _ => format!("{name} is `{}`, which is not {wanted}", clipped(token, 30)),
                }));
            };
            self.data.columns[var].cells_mut().push(value);
        }
        Ok(())
    }

    fn next_name(&self, var: VarId) -> String {
        let position = self.data.columns[var].cells().len();
        self.description.cell_name(var, self.data, position)
    }

    fn ended_before(&self, name: &str) -> String {
        let what = if self.at == self.text.len() {
            "file"
        } else {
            "line"
        };
        format!("the {what} ends before {name}")
    }

    /// Takes the next word of this line. It is empty at the line's end.
    fn token(&mut self) -> &'a [u8] {
        while matches!(self.text.get(self.at), Some(b' ' | b'\t' | b'\r')) {
            self.at += 1;
        }
        let start = self.at;
        while !matches!(
            self.text.get(self.at),
            None | Some(b' ' | b'\t' | b'\r' | b'\n')
        ) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// Takes the rest of the line, without the one space that follows a word before it.
    fn rest_of_line(&mut self) -> &'a [u8] {
        let is_first = self.at == 0 || self.text[self.at - 1] == b'\n';
        let rest = &self.text[self.at..];
        let rest = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        self.at += rest.len();
        let rest = rest.strip_suffix(b"\r").unwrap_or(rest);
        rest.get(usize::from(!is_first)..).unwrap_or_default()
    }

    fn skip_empty_lines(&mut self) {
        while let before = self.at
            && before < self.text.len()
        {
            if self.end_line_if_empty().is_some() {
                self.at = before;
                return;
            }
        }
    }

    /// Moves to the next line if no word is left on this one. Otherwise returns that word.
    fn end_line_if_empty(&mut self) -> Option<&'a [u8]> {
        let extra = self.token();
        if !extra.is_empty() {
            return Some(extra);
        }
        self.at = (self.at + 1).min(self.text.len());
        self.line += 1;
        None
    }

    fn end_line(&mut self) -> Read {
        self.end_line_if_empty().map_or(Ok(()), |extra| {
            let extra = clipped(extra, 30);
            Err(self.violation(format!("the line should have ended before `{extra}`")))
        })
    }

    fn violation(&self, message: impl Into<String>) -> Violation {
        Violation {
            line: Some(self.line),
            message: message.into(),
        }
    }
}

/// Parses a 64-bit integer, with no `+` sign.
pub fn integer(token: &[u8]) -> Option<i64> {
    let digits = token.strip_prefix(b"-").unwrap_or(token);
    if digits.is_empty() || digits.len() > 19 {
        return None;
    }
    let magnitude = digits.iter().try_fold(0u64, |sum, digit| {
        digit
            .is_ascii_digit()
            .then(|| sum * 10 + u64::from(digit - b'0'))
    })?;
    if digits.len() < token.len() {
        0i64.checked_sub_unsigned(magnitude)
    } else {
        magnitude.try_into().ok()
    }
}

pub fn real(token: &[u8]) -> Option<f64> {
    let value: f64 = std::str::from_utf8(token).ok()?.parse().ok()?;
    value.is_finite().then_some(value)
}
