//! Finding a problem's statements, and turning Markdown into what another system shows.

pub mod latex;
pub mod pdf;

use super::{Parcel, files_in, plain_file_name};
use crate::packages::files::statements::{self, FOLDER, Kind};
use crate::text::{self, name_of, shown};
use anyhow::Result;
use std::path::PathBuf;

const MOST_BYTES: u64 = 64 << 20;

pub struct Statement {
    /// Its code, such as `en`.
    pub language: String,
    pub kind: Kind,
    pub bytes: Vec<u8>,
}

impl Statement {
    pub fn text(&self) -> String {
        super::source::unix(&text::decode(&self.bytes))
    }

    /// The heading that Markdown starts with, and the rest.
    pub fn title_and_body(&self) -> (Option<String>, String) {
        let text = self.text();
        match text
            .trim_start()
            .strip_prefix("# ")
            .and_then(|rest| rest.split_once('\n'))
        {
            Some((title, body)) => (
                Some(title.trim().into()),
                body.trim_start_matches('\n').into(),
            ),
            None => (None, text),
        }
    }
}

impl Parcel<'_> {
    fn statement_files(&self) -> impl Iterator<Item = PathBuf> + use<> {
        let mut own = files_in(&self.problem.folder);
        own.retain(|path| {
            name_of(path).starts_with("statement.") || statements::is_picture(&name_of(path))
        });
        own.into_iter()
            .chain(files_in(&self.problem.folder.join(FOLDER)))
    }

    /// One for each language, English first: of the first of `kinds` that it has. There is at
    /// least one.
    pub fn statements(&mut self, kinds: &[Kind]) -> Result<Vec<Statement>> {
        let (mut found, mut unusable) = (Vec::new(), Vec::new());
        for path in self.statement_files() {
            let Some((language, kind)) = statements::recognised(&name_of(&path)) else {
                continue;
            };
            let bytes = text::read_limited(&path, MOST_BYTES)?;
            // Other LaTeX needs the classes and macros of its own contest.
            let is_usable = kind != Kind::Latex || text::decode(&bytes).contains("\\problemname");
            match kinds.iter().position(|other| *other == kind && is_usable) {
                Some(rank) => found.push((
                    rank,
                    Statement {
                        language,
                        kind,
                        bytes,
                    },
                )),
                None => unusable.push((language, path)),
            }
        }
        found.sort_by_key(|(rank, one)| (one.language != "en", one.language.clone(), *rank));
        let mut found = Vec::from_iter(found.into_iter().map(|(_, statement)| statement));
        found.dedup_by(|later, earlier| later.language == earlier.language);
        for (language, path) in unusable {
            if found.iter().all(|statement| statement.language != language) {
                self.note(format!(
                    "{} is in a form that this format cannot take. Add it as Markdown or PDF.",
                    shown(&path)
                ));
            }
        }
        if found.is_empty() {
            self.note("The package's statement has only the title. Write one in statement.en.md, beside problem.toml.");
            let title = self.problem.title.replace('\n', " ");
            let url = self.problem.url.as_ref().map(|url| format!("<{url}>\n"));
            found.push(Statement {
                language: "en".into(),
                kind: Kind::Markdown,
                bytes: format!("# {title}\n\n{}", url.unwrap_or_default()).into(),
            });
        }
        Ok(found)
    }

    pub fn add_pictures(&mut self, to: &str) {
        for path in self.statement_files() {
            let name = name_of(&path);
            if statements::is_picture(&name) && statements::recognised(&name).is_none() {
                self.add_file(format!("{to}/{}", plain_file_name(&name)), &path);
            }
        }
    }

    /// Its own PDF, or else a plain one of its Markdown.
    pub fn as_pdf(&mut self, statement: &Statement) -> Vec<u8> {
        if statement.kind == Kind::Pdf {
            return statement.bytes.clone();
        }
        let (bytes, lacks_letters) = pdf::of_markdown(&statement.text());
        let language = &statement.language;
        let flaw = if lacks_letters {
            ", with ? for the letters that its font lacks"
        } else {
            ""
        };
        self.note(format!(
            "The PDF in `{language}` is the statement as plain text{flaw}. For a better one, add statement.{language}.pdf."
        ));
        bytes
    }
}
