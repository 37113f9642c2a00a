//! Parsing the `lines` of a description, which declare its variables.

use super::Description;
use super::ast::*;
use super::items::{Across, Item, Repeat, item, repeat, until, words};
use super::parser::Parser;
use super::tokens::{Parsed, SyntaxError, Token};

/// One entry of `lines`, while its forms are read.
struct Entry<'a> {
    text: &'a str,
    repeat: Option<Repeat>,
    /// The token that comes next, and the one at which the forms end.
    position: usize,
    end: usize,
    first_var: VarId,
    forms: Vec<Form>,
}

impl Description {
    /// Adds the next line of the input, such as `N M` or `X[i] Y[i] for i in 0..M`.
    pub fn add_line(&mut self, text: &str) -> Parsed<()> {
        let mut parser = Parser::new(text, &self.variables)?;
        let last_rows = self.lines.last().and_then(|line| line.rows.as_ref());
        if last_rows.is_some_and(runs_to_the_end) {
            let message = "the line before this one runs to the end of the input";
            return Err(whole(text, message));
        }
        if parser.tokens.rest().last() == Some(&&Token::Symbol(":"))
            && parser.tokens.rest().contains(&&Token::Name("cases"))
        {
            return self.start_cases(text);
        }
        let end = parser.tokens.position_of_for();
        parser.tokens.position = end;
        let repeats = parser.tokens.eat("for");
        let repeat = repeats.then(|| repeat(&mut parser)).transpose()?;
        if *parser.tokens.peek() != Token::End {
            return Err(parser.tokens.expected("the end of the line"));
        }
        if let Some((_, rows)) = &repeat {
            if runs_to_the_end(rows) && self.cases.is_some() {
                let message = "a case cannot run to the end of the input; give a count";
                return Err(whole(text, message));
            }
            self.imply_count(rows, "");
        }
        let mut entry = Entry {
            text,
            repeat,
            position: 0,
            end,
            first_var: self.variables.len(),
            forms: Vec::new(),
        };
        while self.add_form(&mut entry)? {}
        self.close_line(entry)
    }

    /// Checks what can be seen only once all lines are there.
    pub fn finish(&self) -> Result<(), &'static str> {
        match self.sections() {
            (_, case) if self.cases.is_some() && case.iter().all(Line::is_empty) => {
                Err("list the lines of one case after `cases:`")
            }
            _ => Ok(()),
        }
    }

    /// Parses `T cases:`, `cases until end:` or `cases until '0':`.
    fn start_cases(&mut self, text: &str) -> Parsed<()> {
        if self.cases.is_some() {
            return Err(whole(text, "cases cannot have cases within them"));
        }
        let mut parser = Parser::new(text, &self.variables)?;
        let count = if parser.tokens.eat_word("cases") {
            if !parser.tokens.eat_word("until") {
                let message = "write `T cases:`, `cases until end:` or `cases until '0':`";
                return Err(whole(text, message));
            }
            until(&mut parser)?
        } else {
            let end = parser.number()?;
            if !parser.tokens.eat_word("cases") {
                return Err(parser.tokens.expected("`cases:`"));
            }
            Dimension {
                start: 0,
                end,
                open: None,
            }
        };
        parser.tokens.expect(":")?;
        if *parser.tokens.peek() != Token::End {
            return Err(parser.tokens.expected("the end of the line"));
        }
        self.imply_count(&count, "cases");
        self.cases = Some(Cases {
            first_line: self.lines.len(),
            first_var: self.variables.len(),
            count,
        });
        Ok(())
    }

    /// Declares the count of `run` if it is open. The count gets a line that is never written, so
    /// drawing and shrinking can treat it like any other.
    fn imply_count(&mut self, run: &Dimension, name: &str) {
        if run.open.is_some() {
            self.lines.push(Line {
                items: vec![self.variables.len()],
                ..Line::default()
            });
            self.variables.push(Variable {
                is_implied: true,
                ..self.variable(name, None)
            });
        }
    }

    /// Makes an integer variable for the current line.
    fn variable(&self, name: &str, repeat: Option<&Repeat>) -> Variable {
        Variable {
            name: name.to_owned(),
            kind: Kind::Integer,
            dimensions: repeat.iter().map(|(_, rows)| rows.clone()).collect(),
            is_repeated: repeat.is_some(),
            has_spaces: false,
            is_implied: false,
            is_in_case: self.cases.is_some(),
            presence: None,
        }
    }

    /// Parses a form, up to the next `|`. Returns whether there was one.
    fn add_form(&mut self, entry: &mut Entry) -> Parsed<bool> {
        let mut form = Form {
            tag: None,
            words: Vec::new(),
        };
        let mut has_more = false;
        while entry.position < entry.end && !has_more {
            // Parsed afresh for each item, since its length may use the items before it.
            let mut parser = Parser::new(entry.text, &self.variables)?;
            let from = entry.position;
            parser.tokens.position = from;
            parser
                .indices
                .extend(entry.repeat.iter().map(|(index, _)| index.as_str()));
            let item = match *parser.tokens.peek() {
                Token::Text(fixed) => {
                    parser.tokens.advance();
                    form.words.extend(words(fixed).into_iter().map(Word::Fixed));
                    None
                }
                _ => Some(item(&mut parser, entry.repeat.as_ref())?),
            };
            let span = parser.tokens.span_since(from);
            has_more = parser.tokens.eat("|");
            entry.position = parser.tokens.position;
            item.map_or(Ok(()), |item| self.add_item(item, entry, &mut form))
                .and_then(|()| self.check_open_ends(&form))
                .map_err(|message| SyntaxError { span, message })?;
        }
        entry.forms.push(form);
        Ok(has_more)
    }

    /// Adds a variable to a form. It is declared unless an earlier form of the line has it.
    fn add_item(&mut self, item: Item, entry: &Entry, form: &mut Form) -> Result<(), String> {
        let name = item.name.as_str();
        if item.tag.is_some() {
            if !form.words.is_empty() || item.across.is_some() {
                return Err("only a single value that starts a line can choose its form".into());
            }
            form.tag = item.tag;
        }
        if let Some(var) = self.variables.iter().position(|known| known.name == name) {
            let known = &self.variables[var];
            let is_shared = var >= entry.first_var
                && !form.words.contains(&Word::Value(var))
                && item.across.is_none()
                && self.across(var).is_none()
                && (known.kind, known.has_spaces) == (item.kind, item.has_spaces);
            form.words.push(Word::Value(var));
            return is_shared
                .then_some(())
                .ok_or(format!("the name `{name}` is taken; choose another"));
        }
        let mut variable = Variable {
            kind: item.kind,
            has_spaces: item.has_spaces,
            ..self.variable(name, entry.repeat.as_ref())
        };
        let across = item.across.map(|across| match across {
            Across::Counted(across) => across,
            Across::Open(start) => {
                let count = self.variables.len();
                form.words.push(Word::Value(count));
                self.variables.push(Variable {
                    is_implied: true,
                    ..self.variable(&format!("len({name})"), entry.repeat.as_ref())
                });
                let row = entry.repeat.iter().map(|_| Expr::Index(0)).collect();
                Dimension {
                    start,
                    end: Expr::Cell(count, row).plus(start),
                    open: Some(Open {
                        count,
                        sentinel: None,
                    }),
                }
            }
        });
        variable.dimensions.extend(across);
        form.words.push(Word::Value(self.variables.len()));
        self.variables.push(variable);
        Ok(())
    }

    /// Rejects a form in which it is unclear where an open array or a `line` ends.
    fn check_open_ends(&self, form: &Form) -> Result<(), String> {
        let (mut is_open, mut is_closed) = (false, false);
        for word in &form.words {
            let var = match word {
                Word::Value(var) => Some(*var),
                Word::Fixed(_) => None,
            };
            let has_spaces = var.is_some_and(|var| self.variables[var].has_spaces);
            let across = var.and_then(|var| self.across(var));
            if is_closed || has_spaces && across.is_some() {
                return Err(
                    "a `line` takes all the rest of its line, so it is one value and comes last"
                        .into(),
                );
            } else if is_open && (has_spaces || across.is_some()) {
                return Err("only single words can follow an array that has no length".into());
            }
            is_closed = has_spaces;
            is_open |= across.is_some_and(|across| across.open.is_some());
        }
        Ok(())
    }

    /// Checks the forms against each other, and adds the line.
    fn close_line(&mut self, entry: Entry) -> Parsed<()> {
        let Entry {
            text,
            repeat,
            first_var,
            forms,
            ..
        } = entry;
        let items: Vec<VarId> = (first_var..self.variables.len()).collect();
        let is_bare = forms.iter().any(|form| form.words.is_empty());
        if repeat.is_some() && items.is_empty() || is_bare && !text.trim().is_empty() {
            return Err(whole(text, "expected the name of a variable"));
        }
        let leads = |form: &Form| form.words[0] == Word::Value(first_var);
        let tags = forms
            .iter()
            .map(|form| form.tag.as_ref().filter(|_| leads(form)));
        match tags.collect::<Option<Vec<&Tag>>>() {
            Some(tags) if (1..tags.len()).any(|at| tags[..at].contains(&tags[at])) => {
                return Err(whole(text, "two forms start with the same word"));
            }
            None if forms.len() > 1 => {
                let message =
                    "start each form with the same variable and its value, as in `T=1 X | T=2 L R`";
                return Err(whole(text, message));
            }
            _ => {}
        }
        for &var in &items {
            let with_it = forms
                .iter()
                .filter(|form| form.words.contains(&Word::Value(var)));
            let tags: Vec<Tag> = with_it.filter_map(|form| form.tag.clone()).collect();
            if (1..forms.len()).contains(&tags.len()) {
                self.variables[var].presence = Some(Presence {
                    first: first_var,
                    tags,
                });
            }
        }
        let rows = repeat.map(|(_, rows)| rows);
        if let Some(open) = rows.as_ref().and_then(|rows| rows.open.as_ref()) {
            let mut variables = self.variables[first_var..].iter();
            let named = variables.find(|variable| !variable.is_implied);
            self.variables[open.count].name =
                format!("len({})", named.map_or("", |variable| &variable.name));
        }
        self.lines.push(Line { items, forms, rows });
        Ok(())
    }
}

/// Makes an error that points at all of `text`.
fn whole(text: &str, message: &str) -> SyntaxError {
    SyntaxError::new(0..text.len(), message)
}

fn runs_to_the_end(rows: &Dimension) -> bool {
    rows.open
        .as_ref()
        .is_some_and(|open| open.sentinel.is_none())
}
