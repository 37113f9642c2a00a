//! Joining a program's sources into as few files as possible, so that another system can build it.

use super::plain_file_name;
use crate::archive::package::joined;
use crate::compile::lexer::{Kind, tokens};
use crate::compile::{LIBRARY_BYTES, Plan, Role, Syntax, included_header};
use crate::text::{file_name, name_of, parent};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// A program's source, as it goes into a package.
#[derive(Clone)]
pub struct Source {
    /// The ID of its language.
    pub language: String,
    pub syntax: Syntax,
    pub extension: String,
    /// The name of its main file when it was built.
    pub name: String,
    pub text: String,
    /// The further files that it needs beside it.
    pub others: BTreeMap<String, String>,
}

impl Source {
    pub fn cpp(text: String) -> Source {
        Source {
            language: "cpp".into(),
            syntax: Syntax::C,
            extension: "cpp".into(),
            name: String::new(),
            text,
            others: BTreeMap::new(),
        }
    }

    /// Returns the sources of a build, without the grader's files.
    pub fn of(plan: &Plan) -> Source {
        let named = |path: &PathBuf| path.to_string_lossy().into_owned();
        let own = plan.sources.iter();
        let own = own.filter(|(name, _)| !plan.grader.contains_key(*name));
        let mut others =
            BTreeMap::from_iter(own.map(|(name, file)| (named(name), with_lf(&file.text()))));
        let units = Vec::from_iter(plan.units.iter().map(named));
        let text = if plan.language.syntax == Syntax::C {
            let mut joiner = Joiner {
                files: std::mem::take(&mut others),
                graders: plan.grader.keys().map(named).collect(),
                keeps_libraries: plan.role == Role::Helper,
                libraries: BTreeMap::new(),
                skipped: BTreeSet::new(),
            };
            let text = String::from_iter(units.iter().map(|unit| joiner.joined(unit)));
            others = joiner.libraries;
            with_macros(&plan.flags, others.values(), text)
        } else {
            others.remove(&units[0]).unwrap_or_default()
        };
        Source {
            language: plan.language.id.clone(),
            syntax: plan.language.syntax,
            extension: plan.language.extensions[0].clone(),
            name: name_of(&plan.units[0]),
            text,
            others,
        }
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.text.contains(text)
    }

    /// Adds a comment as the last line, unless the language's comment syntax is unknown.
    pub fn append_comment(&mut self, line: &str) {
        match self.syntax {
            Syntax::Python => self.text += &format!("# {line}\n"),
            Syntax::Other => {}
            _ => self.text += &format!("// {line}\n"),
        }
    }
}

/// Ends each line with LF.
pub fn with_lf(text: &str) -> String {
    text.lines().flat_map(|line| [line, "\n"]).collect()
}

/// Defines the `-D` macros that a source uses at its top, since another system has its own flags.
pub fn with_macros<'t>(
    flags: &[String],
    headers: impl Iterator<Item = &'t String> + Clone,
    text: String,
) -> String {
    let definition = |flag: &String| {
        let given = flag.strip_prefix("-D")?;
        let (name, value) = given.split_once('=').unwrap_or((given, "1"));
        let has_it = |text: &String| {
            let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.any(|word| word == name)
        };
        (has_it(&text) || headers.clone().any(has_it))
            .then(|| format!("#ifndef {name}\n#define {name} {value}\n#endif\n"))
    };
    String::from_iter(flags.iter().filter_map(definition)) + &text
}

/// Inlines the files that a C or C++ source includes.
struct Joiner {
    files: BTreeMap<String, String>,
    graders: BTreeSet<String>,
    /// Whether a library, such as testlib, stays a file of its own.
    keeps_libraries: bool,
    libraries: BTreeMap<String, String>,
    /// The files not to inline again: those in progress, and those with `#pragma once`.
    skipped: BTreeSet<String>,
}

impl Joiner {
    fn joined(&mut self, name: &str) -> String {
        let Some(text) = self.files.get(name).cloned() else {
            return String::new();
        };
        if !self.skipped.insert(name.into()) {
            return String::new();
        }
        let (mut result, mut done, mut is_once) = (String::new(), 0, false);
        let all = tokens(&text, Syntax::C);
        for token in all.iter().filter(|token| token.kind == Kind::Directive) {
            let replacement = if token.text[1..].split_whitespace().eq(["pragma", "once"]) {
                is_once = true;
                Some(String::new())
            } else {
                included_header(token.text).and_then(|written| self.replacement(name, written))
            };
            if let Some(replacement) = replacement {
                result.extend([&text[done..token.span.start], &replacement]);
                done = token.span.end;
            }
        }
        if !is_once {
            self.skipped.remove(name);
        }
        result + &text[done..]
    }

    fn replacement(&mut self, from: &str, written: &str) -> Option<String> {
        let places = [parent(from), ""].map(|folder| joined(folder, written));
        let is_known = |name: &String| self.files.contains_key(name) || self.graders.contains(name);
        let name = places.into_iter().flatten().find(is_known)?;
        if self.graders.contains(&name) {
            return Some(format!("#include \"{name}\""));
        } else if !self.keeps_libraries || self.files[&name].len() < LIBRARY_BYTES {
            return Some(self.joined(&name));
        }
        let bare = plain_file_name(file_name(&name));
        let bare = bare.trim_end_matches(".h").to_owned() + ".h";
        if !self.libraries.contains_key(&bare) {
            self.libraries.insert(bare.clone(), String::new());
            let once = self.files[&name].contains("#pragma once");
            let text = if once { "#pragma once\n" } else { "" }.to_owned() + &self.joined(&name);
            self.libraries.insert(bare.clone(), text);
        }
        Some(format!("#include \"{bare}\""))
    }
}

/// Puts `settings` between a template's `settings` and `end of settings` comments.
pub fn with_settings(template: &str, settings: &str) -> String {
    let mut is_inside = false;
    let line = |line: &str| match line.trim_start_matches(['/', '#', ' ']) {
        "settings" => {
            is_inside = true;
            settings.to_owned()
        }
        "end of settings" => {
            is_inside = false;
            String::new()
        }
        _ if is_inside => String::new(),
        _ => format!("{line}\n"),
    };
    template.lines().map(line).collect()
}
