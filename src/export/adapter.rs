//! Wrapping a helper in an adapter, so that a system with another protocol can run it.
//!
//! The wrapped program is in the helper's own language, and is still one program. The three
//! adapters are in `templates/export/`.

use super::source::{Source, with_settings};
use crate::compile::lexer::{Kind, Token, tokens};
use crate::compile::{Syntax, included_header};
use crate::problem::Helper;
use crate::protocol::{self, Protocol, Wiring};
use crate::store::HashedFile;
use crate::text::{c_string, shown};
use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::ops::Range;

const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

/// What a helper is run as.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Checker,
    Interactor,
    Validator,
}

/// How the adapter reports a score to the target system.
#[derive(Clone, Copy, PartialEq)]
pub enum ScoreScale {
    /// No score is reported, and only a full one is accepted.
    None,
    /// As points, out of those that the argument `points=` gives.
    Points,
    /// As a share of the test.
    Share,
    /// As an outcome that may be above 1.
    Unbounded,
}

/// What the adapter does with the points that a helper gives.
#[derive(Clone, Copy, PartialEq)]
pub enum PointsRule {
    /// Divide them by the helper's `full_score`.
    Scale,
    Keep,
    /// Keep them, up to what the test is worth.
    Cap,
}

/// How the target system calls a helper, and reads its score.
#[derive(Clone, Copy)]
pub struct TargetSystem {
    pub protocol: Protocol,
    pub score: ScoreScale,
    pub points: PointsRule,
}

/// A checker, interactor or validator, with the source that goes into the package.
pub struct HelperProgram<'a> {
    pub helper: &'a Helper,
    pub source: Source,
    pub role: Role,
    pub full_score: f64,
    /// Answers to build into the adapter, by input, for a checker to which the system gives none.
    pub answers: Vec<(&'a HashedFile, &'a HashedFile)>,
}

/// Lists of further arguments, each with the key that selects it. The first list is the default.
pub type Choices = [(String, Vec<String>)];

pub fn can_wrap(source: &Source) -> bool {
    ["c", "cpp", "python", "rust"].contains(&source.language.as_str())
}

impl HelperProgram<'_> {
    fn role(&self) -> &'static str {
        match self.role {
            Role::Checker => "checker",
            Role::Interactor => "interactor",
            Role::Validator => "validator",
        }
    }

    /// Returns the helper's command line for each choice, preceded by that choice's key.
    fn calls(&self, choices: &Choices) -> Vec<Vec<String>> {
        let protocol = self.helper.protocol;
        let usual = match (self.role, protocol.wiring) {
            (Role::Checker, _) => protocol.checker_arguments,
            (Role::Interactor, Wiring::Streams { arguments, .. }) => arguments,
            (Role::Interactor, _) => &["{from}", "{to}"],
            (Role::Validator, _) => &[],
        };
        let usual = usual.iter().map(|&word| match word {
            protocol::INPUT => "{input}",
            protocol::ANSWER => "{answer}",
            protocol::OUTPUT => "{output}",
            protocol::kattis::FOLDER => "{folder}",
            protocol::testlib::FOR_CHECKER => "{left}",
            other => other,
        });
        let usual = Vec::from_iter(usual.map(String::from));
        let call = |(key, further): &(String, Vec<String>)| {
            let own = self
                .helper
                .args
                .iter()
                .chain(further)
                .map(|word| match &word[..] {
                    "/dev/stdin" if self.role == Role::Validator => "{input}".into(),
                    _ => word.clone(),
                });
            [key.clone()]
                .into_iter()
                .chain(usual.clone())
                .chain(own)
                .collect()
        };
        choices.iter().map(call).collect()
    }
}

impl TargetSystem {
    fn words(self) -> [&'static str; 3] {
        let score = match self.score {
            ScoreScale::None => "none",
            ScoreScale::Points => "points",
            ScoreScale::Share => "share",
            ScoreScale::Unbounded => "unbounded",
        };
        let points = match self.points {
            PointsRule::Scale => "scale",
            PointsRule::Keep => "keep",
            PointsRule::Cap => "cap",
        };
        [self.protocol.name, score, points]
    }
}

/// Wraps one helper, or an interactor and the checker of its output, into one program.
pub fn wrapped(
    programs: &[HelperProgram],
    choices: &Choices,
    target: TargetSystem,
) -> Result<Source> {
    let first = &programs[0];
    let is_cpp = |program: &HelperProgram| program.source.language == "cpp";
    let mut others = BTreeMap::from_iter(
        programs
            .iter()
            .flat_map(|program| program.source.others.clone()),
    );
    let text = match first.source.syntax {
        _ if programs.len() > 1 && !programs.iter().all(is_cpp) => bail!(
            "the interactor and the checker must become one program, which works only for two in \
             C++; have {} give the verdict by itself",
            shown(&first.helper.path)
        ),
        _ if !can_wrap(&first.source) => bail!(
            "{} must be wrapped to run there, which works for C, C++, Python and Rust; rewrite \
             it in one of those",
            shown(&first.helper.path)
        ),
        Syntax::Python => in_python(first, std::mem::take(&mut others), choices, target)?,
        Syntax::Rust => in_rust(first, choices, target),
        _ => in_c(programs, choices, target)?,
    };
    Ok(Source {
        text,
        others,
        ..first.source.clone()
    })
}

fn edited(text: &str, mut edits: Vec<(Range<usize>, &str)>) -> String {
    let mut text = text.to_owned();
    edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    for (span, replacement) in edits {
        text.replace_range(span, replacement);
    }
    text
}

/// Returns the index of the bracket that closes the one at `open`.
fn closing(all: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    (open..all.len()).find(|&at| {
        depth += i32::from(["(", "{"].contains(&all[at].text));
        depth -= i32::from([")", "}"].contains(&all[at].text));
        depth == 0
    })
}

/// Returns a C or C++ source with `main` renamed, and with its macros undefined at the end.
fn c_function(program: &HelperProgram) -> Result<String> {
    let text = &program.source.text;
    let all = tokens(text, Syntax::C);
    let definition = |at: usize| {
        let is_main = all[at].text == "main" && all.get(at + 1)?.text == "(";
        let parameters = closing(&all, Some(at + 1).filter(|_| is_main)?)?;
        let body = (parameters..all.len()).find(|&at| ["{", ";"].contains(&all[at].text))?;
        let end = all[closing(&all, Some(body).filter(|&at| all[at].text == "{")?)?]
            .span
            .start;
        // Once it is renamed, `main` no longer returns 0 by default.
        let ending = if all[at.checked_sub(1)?].text == "void" {
            "exit(0);\n"
        } else {
            "return 0;\n"
        };
        Some([(all[at].span.clone(), "own_main"), (end..end, ending)])
    };
    let edits = Vec::from_iter((0..all.len()).filter_map(definition).flatten());
    if edits.is_empty() {
        bail!(
            "{} must be wrapped to run there, and has no plain `main` to wrap; write one out",
            shown(&program.helper.path)
        );
    }
    let directives = all.iter().filter(|token| token.kind == Kind::Directive);
    let undefined = directives.filter_map(|token| {
        let rest = token.text[1..]
            .trim_start()
            .strip_prefix("define")?
            .trim_start();
        let name = rest
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()?;
        Some(format!("#undef {name}\n"))
    });
    Ok(edited(text, edits) + &String::from_iter(undefined))
}

fn in_c(programs: &[HelperProgram], choices: &Choices, target: TargetSystem) -> Result<String> {
    let [host, score, points] = target.words();
    let mut settings = format!(
        "static const char ADAPTER_HOST[] = {host:?}, ADAPTER_SCORE[] = {score:?}, ADAPTER_POINTS[] = {points:?};\n"
    );
    let mut table = String::new();
    for (number, program) in programs.iter().enumerate() {
        let mut names = String::new();
        for (choice, call) in program.calls(choices).iter().enumerate() {
            let words = call.iter().map(|word| c_string(word.as_bytes()) + ", ");
            let (name, words) = (
                format!("ADAPTER_CALL_{number}_{choice}"),
                String::from_iter(words),
            );
            settings += &format!("static const char *const {name}[] = {{{words}0}};\n");
            names += &(name + ", ");
        }
        settings +=
            &format!("static const char *const *const ADAPTER_CALLS_{number}[] = {{{names}0}};\n");
        let (role, own, full) = (
            program.role(),
            program.helper.protocol.name,
            program.full_score,
        );
        table += &format!("{{{role:?}, {own:?}, {full:?}, ADAPTER_CALLS_{number}}}, ");
    }
    settings += &format!(
        "static const struct adapter_program ADAPTER_PROGRAMS[] = {{{table}{{0, 0, 0, 0}}}};\n"
    );
    settings += "static const struct adapter_answer ADAPTER_ANSWERS[] = {\n";
    for (input, answer) in programs.iter().flat_map(|program| &program.answers) {
        let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        let hash = input.read()?.iter().fold(FNV_START, step);
        settings += &format!(
            "  {{{hash}ULL, {}, {}}},\n",
            c_string(&answer.read()?),
            answer.size
        );
    }
    settings += "  {0, 0, 0}};\n";
    let mut text = with_settings(include_str!("../../templates/export/adapter.c"), &settings);
    let mut mains = ["own_main".to_owned(), "0".into()];
    if let [only] = programs {
        text += &c_function(only)?;
    } else {
        // Includes their headers first, since a header must not end up inside a namespace.
        let all = programs
            .iter()
            .flat_map(|program| tokens(&program.source.text, Syntax::C));
        let directives = all.filter(|token| token.kind == Kind::Directive);
        for name in directives.filter_map(|token| included_header(token.text)) {
            text += &format!("#if __has_include(\"{name}\")\n#include \"{name}\"\n#endif\n");
        }
        for (program, main) in programs.iter().zip(&mut mains) {
            let name = format!("the_{}", program.role());
            text += &format!("namespace {name} {{\n{}}}\n", c_function(program)?);
            *main = format!("{name}::own_main");
        }
    }
    let [first, second] = mains;
    Ok(format!(
        "{text}\nint main(int argc, char **argv) {{\n  return adapter_run(argc, argv, \
         (adapter_entry){first}, (adapter_entry){second});\n}}\n"
    ))
}

fn in_rust(program: &HelperProgram, choices: &Choices, target: TargetSystem) -> String {
    let all = tokens(&program.source.text, Syntax::Rust);
    let word = |at: usize| all.get(at).map_or("", |token| token.text);
    let edit = |at: usize| {
        let before = word(at.wrapping_sub(1));
        let is_call = word(at + 1) == "(" && !["fn", "."].contains(&before);
        let replacement = match word(at) {
            "main" if before == "fn" => "own_main",
            "exit" if is_call => "crate::adapter::exit",
            "args" if is_call && word(at + 2) == ")" => "crate::adapter::args",
            _ => return None,
        };
        let mut first = at;
        while is_call && ["::", "std", "env", "process"].contains(&word(first.wrapping_sub(1))) {
            first -= 1;
        }
        // Leaves a call alone if the program defines a function of that name.
        let is_own = is_call
            && first == at
            && (1..all.len()).any(|other| word(other - 1) == "fn" && word(other) == word(at));
        (!is_own).then(|| (all[first].span.start..all[at].span.end, replacement))
    };
    let own = edited(
        &program.source.text,
        (0..all.len()).filter_map(edit).collect(),
    );
    let calls = program.calls(choices).into_iter();
    let settings = format!(
        "const ADAPTER_HOST: [&str; 3] = {:?};\nconst ADAPTER_PROGRAM: (&str, &str, f64) = {:?};\n\
         const ADAPTER_CALLS: &[&[&str]] = &[{}];\n",
        target.words(),
        (
            program.role(),
            program.helper.protocol.name,
            program.full_score
        ),
        String::from_iter(calls.map(|call| format!("&{call:?}, ")))
    );
    own + "\n" + &with_settings(include_str!("../../templates/export/adapter.rs"), &settings)
}

fn in_python(
    program: &HelperProgram,
    modules: BTreeMap<String, String>,
    choices: &Choices,
    target: TargetSystem,
) -> Result<String> {
    // JSON's strings and lists are Python's too.
    let literal = |text: &str| serde_json::Value::from(text).to_string();
    let mut sources = String::new();
    let main = ("__main__.py".to_owned(), program.source.text.clone());
    for (file, text) in [main].into_iter().chain(modules) {
        let name = file.strip_suffix(".py").filter(|name| !name.contains('/'));
        let name = name.with_context(|| {
            format!(
                "{} must become one file to run there, and needs {file}; put that module beside it",
                shown(&program.helper.path)
            )
        })?;
        let lines = text
            .split_inclusive('\n')
            .map(|line| format!("        {}\n", literal(line)));
        sources += &format!(
            "    {}: (\n        \"\"\n{}    ),\n",
            literal(name),
            String::from_iter(lines)
        );
    }
    let settings = format!(
        "HOST, SCORE, POINTS = {:?}\nROLE, OWN, FULL_SCORE = {:?}\nCALLS = {}\nSOURCES = {{\n{sources}}}\n",
        target.words(),
        (
            program.role(),
            program.helper.protocol.name,
            program.full_score
        ),
        serde_json::Value::from(program.calls(choices))
    );
    Ok(with_settings(
        include_str!("../../templates/export/adapter.py"),
        &settings,
    ))
}
