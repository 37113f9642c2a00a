//! Finding a problem's statements, and turning Markdown into what another system shows.

pub mod latex;
mod markdown;
pub mod pdf;

use super::{PackageBuilder, files_in, plain_file_name};
use crate::archive::package::stem;
use crate::problem::statements::{self, FOLDER, Kind};
use crate::text::{self, first_listed, listed, name_of, shown};
use anyhow::Result;
use std::path::{Path, PathBuf};

const MAX_BYTES: u64 = 64 << 20;

/// A statement in one language.
pub struct Statement {
    /// The language's code, such as `en`.
    pub language: String,
    pub kind: Kind,
    pub bytes: Vec<u8>,
    /// Its pictures, each with the name that the text uses.
    pub pictures: Vec<(String, PathBuf)>,
}

impl Statement {
    pub fn text(&self) -> String {
        super::source::with_lf(&text::decode(&self.bytes))
    }

    /// Splits Markdown into its first heading and the rest.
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

/// Returns the pictures beside a LaTeX file that it names. The others may be secret.
fn pictures_of_latex(path: &Path, text: &str) -> Result<Vec<(String, PathBuf)>> {
    let is_used = |name: &str| text.contains(&format!("{name}}}"));
    let is_wanted =
        |name: &str| statements::is_picture(name) && (is_used(name) || is_used(stem(name)));
    let beside = files_in(&path.with_file_name(""))?.into_iter();
    let named = beside.map(|path| (plain_file_name(&name_of(&path)), path));
    Ok(named.filter(|(name, _)| is_wanted(name)).collect())
}

impl PackageBuilder<'_> {
    /// Finds the pictures of the statement at `path`, and makes its Markdown portable.
    fn prepare(&mut self, path: &Path, statement: &mut Statement) -> Result<()> {
        match statement.kind {
            Kind::Pdf => {}
            Kind::Latex => statement.pictures = pictures_of_latex(path, &statement.text())?,
            Kind::Markdown => {
                let folder = path.with_file_name("");
                let own = markdown::portable(&statement.text(), &folder, &self.problem.folder);
                if !own.warnings.is_empty() {
                    let warnings = first_listed(&own.warnings, 5);
                    self.note(format!(
                        "Look at what became of {}: {warnings}.",
                        shown(path)
                    ));
                }
                (statement.bytes, statement.pictures) = (own.text.into(), own.pictures);
            }
        }
        Ok(())
    }

    /// Returns one statement for each language, English first, in the first of `kinds` that exists.
    /// If there is none, it returns one with only the title.
    pub fn statements(&mut self, kinds: &[Kind]) -> Result<Vec<Statement>> {
        let mut paths = files_in(&self.problem.folder)?;
        paths.retain(|path| name_of(path).starts_with("statement."));
        paths.extend(files_in(&self.problem.folder.join(FOLDER))?);
        let (mut usable, mut unusable) = (Vec::new(), Vec::new());
        for path in paths {
            let Some((language, kind)) = statements::recognised(&name_of(&path)) else {
                continue;
            };
            let bytes = text::read_limited(&path, MAX_BYTES)?;
            // Only Kattis's LaTeX is usable. Any other needs the classes and macros of its contest.
            let is_usable = kind != Kind::Latex || text::decode(&bytes).contains("\\problemname");
            let statement = Statement {
                language,
                kind,
                bytes,
                pictures: Vec::new(),
            };
            match kinds.iter().position(|other| *other == kind && is_usable) {
                Some(rank) => usable.push((statement, rank, path)),
                None => unusable.push((statement.language, path)),
            }
        }
        usable.sort_by_key(|(own, rank, _)| (own.language != "en", own.language.clone(), *rank));
        usable.dedup_by_key(|(statement, ..)| statement.language.clone());
        let mut found = Vec::new();
        for (mut statement, _, path) in usable {
            self.prepare(&path, &mut statement)?;
            found.push(statement);
        }
        unusable.retain(|(language, _)| found.iter().all(|own| own.language != *language));
        if !unusable.is_empty() {
            self.note(format!(
                "These statements are in a form that this format cannot take, so add them as \
                 Markdown or PDF: {}.",
                listed(unusable.iter().map(|(_, path)| name_of(path)))
            ));
        }
        if found.is_empty() {
            self.note(
                "The package's statement has only the title. Write one in statement.en.md, \
                 beside problem.toml.",
            );
            let title = self.problem.title.replace('\n', " ");
            let url = self.problem.url.as_ref().map(|url| format!("<{url}>\n"));
            found.push(Statement {
                language: "en".into(),
                kind: Kind::Markdown,
                bytes: format!("# {title}\n\n{}", url.unwrap_or_default()).into(),
                pictures: Vec::new(),
            });
        }
        Ok(found)
    }

    pub fn add_pictures(&mut self, statement: &Statement, to: &str) {
        for (name, path) in &statement.pictures {
            self.add_file(format!("{to}/{name}"), path);
        }
    }

    /// Returns the statement as a PDF. Markdown is set as plain text.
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
        let pictures = if statement.pictures.is_empty() {
            ""
        } else {
            ", without its pictures"
        };
        self.note(format!(
            "The PDF in `{language}` is the statement as plain text{pictures}{flaw}. For a \
             better one, add statement.{language}.pdf."
        ));
        bytes
    }
}
