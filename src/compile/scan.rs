//! Scanning a source's tokens for what a build must know before it compiles.

use super::language::Syntax;
use super::lexer::{Kind, Token, tokens};
use std::collections::BTreeSet;
use std::ops::Range;

/// The other files that a source may need. Naming too many does no harm.
pub struct Mentions {
    /// Paths in quotes.
    pub paths: BTreeSet<String>,
    /// Paths in angle brackets, which are looked for only in include folders.
    pub library_paths: BTreeSet<String>,
    /// Modules, packages and classes.
    pub names: BTreeSet<String>,
}

/// Finds a source's includes and imports.
pub fn mentions(source: &str, syntax: Syntax) -> Mentions {
    let (mut paths, mut library_paths, mut names) =
        (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    let tokens = tokens(source, syntax);
    let mut in_import = false;
    for (index, token) in tokens.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| &tokens[index]);
        // Brackets and backslashes carry an import over line ends; so does being generous about it.
        let starts_line = previous.is_none_or(|previous| {
            source[previous.span.end..token.span.start].contains('\n')
                && !["(", ",", "\\"].contains(&previous.text)
        });
        in_import = matches!(token.text, "import" | "from") || in_import && !starts_line;
        match token.kind {
            Kind::Directive => {
                paths.extend(token.text.split('"').skip(1).step_by(2).map(String::from));
                library_paths.extend(included_header(token.text).map(String::from));
            }
            Kind::Quoted if syntax != Syntax::C => {
                paths.extend(token.text.split(['"', '\'']).nth(1).map(String::from))
            }
            Kind::Word => {
                let names_module = match syntax {
                    Syntax::C => false,
                    Syntax::Rust => previous.is_some_and(|previous| previous.text == "mod"),
                    Syntax::Python => in_import,
                    Syntax::Java | Syntax::Other => true,
                };
                names.extend(names_module.then(|| token.text.to_owned()));
            }
            _ => {}
        }
    }
    Mentions {
        paths,
        library_paths,
        names,
    }
}

/// Returns the name in an `#include` line.
pub fn included_header(directive: &str) -> Option<&str> {
    let target = directive
        .strip_prefix('#')?
        .trim_start()
        .strip_prefix("include")?
        .trim_start();
    target.strip_prefix(['<', '"'])?.split(['>', '"']).next()
}

/// Returns the headers that a source includes before `header`, if `header` can safely be moved in
/// front of them.
///
/// That holds if nothing else comes first, and each is standard, or is local and only declares. The
/// move can then change whether they compile, but not what they mean.
pub fn headers_before(
    header: &str,
    source: &str,
    local_file: impl Fn(&str) -> Option<String>,
) -> Option<Vec<String>> {
    let is_standard = |name: &str| !name.contains(['.', '/']) && local_file(name).is_none();
    let only_declares = |text: String| {
        tokens(&text, Syntax::C)
            .iter()
            .all(|token| match token.kind {
                Kind::Directive => {
                    token.text.split_whitespace().eq(["#pragma", "once"])
                        || included_header(token.text).is_some_and(is_standard)
                }
                Kind::Word if may_be_macro(token.text) => false,
                _ => !["using", "{", "=", "decltype", "sizeof"].contains(&token.text),
            })
    };
    let mut before = Vec::new();
    for token in tokens(source, Syntax::C) {
        match included_header(token.text).filter(|_| token.kind == Kind::Directive)? {
            name if name == header => return local_file(name).is_none().then_some(before),
            name if is_standard(name) || local_file(name).is_some_and(only_declares) => {
                before.push(name.to_owned())
            }
            _ => return None,
        }
    }
    None
}

/// Returns the name in an `#include "name"` that comes before all else, and the span of that
/// directive up to its closing quote.
pub fn first_include(source: &[u8]) -> Option<(&str, Range<usize>)> {
    let source = source.utf8_chunks().next()?.valid();
    let first = tokens(source, Syntax::C).into_iter().next()?;
    let name = included_header(first.text).filter(|_| first.kind == Kind::Directive)?;
    let (directive, _) = first.text.split_once(&format!("\"{name}\""))?;
    let end = first.span.start + directive.len() + name.len() + 2;
    (!directive.contains(['<', '\n'])).then_some((name, first.span.start..end))
}

/// Whether C++ code may define something that only the libraries, or assembly, refer to.
pub fn may_serve_the_runtime(source: &str) -> bool {
    tokens(source, Syntax::C).windows(2).any(|pair| {
        matches!(
            (pair[0].text, pair[1].text),
            ("operator", "new" | "delete")
                | ("extern", "\"C\"")
                | ("*", "malloc")
                | ("asm" | "__asm__", _)
        )
    })
}

/// Whether C++ code names a function whose call may mean something else once it is inlined. A
/// compiler rounds those of `<cmath>` in its own way, and testlib forbids `rand`.
pub fn is_changed_by_inlining(source: &str) -> bool {
    const FUNCTIONS: &str = "pow cbrt hypot exp exp2 exp10 expm1 log log2 log10 log1p sin cos tan \
        sincos asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfc lgamma tgamma polar \
        rand srand";
    let is_one = |word: &str| {
        let word = word.trim_start_matches("__builtin_");
        let plain = word.strip_suffix(['f', 'l']).unwrap_or(word);
        FUNCTIONS
            .split(' ')
            .any(|name| name == word || name == plain)
    };
    source
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(is_one)
}

/// Whether the standard library could define the name: with `EOF` defined, `int f(int EOF);` is a
/// variable.
fn may_be_macro(name: &str) -> bool {
    name.starts_with('_')
        || name == "errno"
        || name.len() > 2 && name.bytes().take(2).all(|byte| !byte.is_ascii_lowercase())
}

/// Pairs each token's index with the number of braces around it.
pub fn with_depth<'a>(tokens: &'a [Token]) -> impl Iterator<Item = (usize, i32)> + 'a {
    tokens.iter().enumerate().scan(0, |depth, (index, token)| {
        *depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        Some((index, *depth))
    })
}

fn starts_with(tokens: &[Token], words: &[&str]) -> bool {
    let texts = tokens.iter().map(|token| token.text);
    texts.take(words.len()).eq(words.iter().copied())
}

/// Whether a source is a whole program, and not the function that `grader` calls.
pub fn has_own_main(source: &str, syntax: Syntax, grader: &str) -> bool {
    let code = tokens(source, syntax);
    let anywhere = |words: &[&str]| (0..code.len()).any(|at| starts_with(&code[at..], words));
    match syntax {
        Syntax::Rust => with_depth(&code).any(|(at, depth)| {
            let is_local_only = (at.saturating_sub(12)..at)
                .any(|before| starts_with(&code[before..], &["not", "(", "eval"]));
            depth == 0 && starts_with(&code[at..], &["fn", "main"]) && !is_local_only
        }),
        Syntax::Java => anywhere(&["void", "main", "("]),
        Syntax::Python => {
            let wanted = tokens(grader, syntax);
            let is_wanted =
                |name: &str| name != "main" && wanted.iter().any(|token| token.text == name);
            let serves_grader = code
                .windows(2)
                .any(|pair| pair[0].text == "def" && is_wanted(pair[1].text));
            let reads_input = anywhere(&["input", "("])
                || anywhere(&["stdin"])
                || anywhere(&["open", "(", "0"])
                || anywhere(&["read", "(", "0"]);
            let prints =
                anywhere(&["print", "("]) || anywhere(&["stdout"]) || anywhere(&["write", "("]);
            // A template's `input = sys.stdin.readline` does not make a function a program.
            if serves_grader {
                reads_input && prints && acts_when_run(source, &code)
            } else {
                reads_input || prints
            }
        }
        Syntax::C | Syntax::Other => anywhere(&["main", "("]),
    }
}

/// Whether Python code outside functions and classes prints, or uses one of them.
fn acts_when_run(source: &str, code: &[Token]) -> bool {
    let defines = |token: &Token| matches!(token.text, "def" | "class");
    let own: BTreeSet<&str> = code
        .windows(2)
        .filter(|pair| defines(&pair[0]))
        .map(|pair| pair[1].text)
        .collect();
    let mut in_definition = false;
    code.iter().any(|token| {
        let is_unindented = token.span.start == 0 || source[..token.span.start].ends_with('\n');
        if is_unindented && token.text != ")" {
            in_definition = defines(token) || token.text == "@";
        }
        !in_definition && (own.contains(token.text) || matches!(token.text, "print" | "write"))
    })
}

/// Returns the strings that look like a data file's name or extension, except those under `#ifndef
/// EVAL` or the like.
pub fn data_files_named(source: &str, syntax: Syntax, online_judge: bool) -> Vec<String> {
    let mut conditions = Vec::new();
    let named = |token: Token| {
        let directive = token.text.strip_prefix('#').map_or("", str::trim_start);
        if directive.starts_with("if") {
            conditions.push(!online_judge && directive.contains("ONLINE_JUDGE"));
        } else if directive.starts_with("endif") {
            conditions.pop();
        }
        let name = token.text.trim_matches(['"', '\'']);
        let lower = name.to_lowercase();
        let extensions = [".in", ".inp", ".out", ".txt"];
        let is_data = extensions.iter().any(|end| lower.ends_with(end));
        (token.kind == Kind::Quoted && is_data && !conditions.contains(&false))
            .then(|| name.to_owned())
    };
    tokens(source, syntax)
        .into_iter()
        .filter_map(named)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn all_that_is_found_is_in_the_source(
            source in r#"(#include|def |class |public |void |main|mod |import |print|input|[<>(){}"'@;é/* \n]){0,16}"#,
        ) {
            for syntax in [Syntax::C, Syntax::Rust, Syntax::Python, Syntax::Java] {
                let found = mentions(&source, syntax);
                let mut names = found.paths.iter().chain(&found.library_paths).chain(&found.names);
                prop_assert!(names.all(|name| source.contains(name)));
                let has_a_sign = ["main", "print", "input"].iter().any(|sign| source.contains(sign));
                prop_assert!(!has_own_main(&source, syntax, "é") || has_a_sign);
            }
            prop_assert!(crate::compile::java::classes(&source).public.is_none_or(|name| source.contains(&name)));
            if let Some((name, span)) = first_include(source.as_bytes()) {
                let (directive, quoted) = (&source[span], format!("\"{name}\""));
                prop_assert!(directive.starts_with('#') && directive.ends_with(&quoted));
            }
            prop_assert!(headers_before("é", &source, |_| None).is_none() || source.contains('é'));
        }
    }
}
