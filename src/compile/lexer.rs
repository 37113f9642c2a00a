//! Splitting source code into tokens, so that comments and strings are never taken for code.

use super::language::Syntax;
use std::ops::Range;

/// The kinds of token. Comments are dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    Number,
    /// A string or a character, with its quotes.
    Quoted,
    Symbol,
    /// A whole preprocessor line of C or C++.
    Directive,
}

/// A token, with its place in the source.
#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Range<usize>,
}

#[rustfmt::skip]
const LONG_SYMBOLS: [&str; 27] = [
    "<<=", ">>=", "..=", "<=>", "...", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=",
    "<<", ">>", "->", "=>", "::", "..", "|=", "&=", "^=",
];

/// Splits any text into tokens, even if it is not a valid program.
pub fn tokens(source: &str, syntax: Syntax) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while !rest.is_empty() {
        let start = source.len() - rest.len();
        let (kind, length) = match comment_length(rest, syntax) {
            Some(length) => (None, length),
            None => first_token(rest, syntax),
        };
        tokens.extend(kind.map(|kind| Token {
            kind,
            text: &rest[..length],
            span: start..start + length,
        }));
        rest = rest[length..].trim_start();
    }
    tokens
}

fn until(text: &str, from: usize, end: &str) -> usize {
    text[from..]
        .find(end)
        .map_or(text.len(), |at| from + at + end.len())
}

/// Returns the length of the first line, with the lines that backslashes join to it.
fn continued_line(text: &str) -> usize {
    let is_end = |&(at, _): &(usize, &str)| !text[..at].trim_end_matches('\r').ends_with('\\');
    text.match_indices('\n')
        .find(is_end)
        .map_or(text.len(), |(at, _)| at)
}

fn comment_length(text: &str, syntax: Syntax) -> Option<usize> {
    match (syntax, text.as_bytes()) {
        (Syntax::Python, [b'#', ..]) | (Syntax::Rust | Syntax::Java, [b'/', b'/', ..]) => {
            Some(until(text, 0, "\n"))
        }
        (Syntax::C, [b'/', b'/', ..]) => Some(continued_line(text)),
        (Syntax::C | Syntax::Java, [b'/', b'*', ..]) => Some(until(text, 2, "*/")),
        (Syntax::Rust, bytes @ [b'/', b'*', ..]) => {
            let (mut depth, mut at) = (1, 2);
            while depth > 0 && at < bytes.len() {
                let change = i32::from(bytes[at..].starts_with(b"/*"))
                    - i32::from(bytes[at..].starts_with(b"*/"));
                depth += change;
                at += if change == 0 { 1 } else { 2 };
            }
            Some(at)
        }
        _ => None,
    }
}

fn first_token(text: &str, syntax: Syntax) -> (Option<Kind>, usize) {
    let first = text.chars().next().unwrap_or(' ');
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (kind, length) = if syntax == Syntax::C && first == '#' {
        (Kind::Directive, directive_length(text))
    } else if first.is_ascii_digit() {
        let continues = |&(at, c): &(usize, char)| {
            let before_digit = || text[at + 1..].starts_with(|next: char| next.is_ascii_digit());
            is_word(c) || (c == '.' || c == '\'' && syntax == Syntax::C) && before_digit()
        };
        let end = text.char_indices().find(|next| !continues(next));
        (Kind::Number, end.map_or(text.len(), |(at, _)| at))
    } else if is_word(first) {
        let length = text.find(|c| !is_word(c)).unwrap_or(text.len());
        raw_string_length(text, length, syntax)
            .map_or((Kind::Word, length), |length| (Kind::Quoted, length))
    } else if first == '"' || first == '\'' && !(syntax == Syntax::Rust && is_lifetime(text)) {
        (Kind::Quoted, quoted_length(text, syntax))
    } else {
        let python = ["//=", "//", "**"].iter();
        let mut symbols = python
            .filter(|_| syntax == Syntax::Python)
            .chain(&LONG_SYMBOLS);
        let long = symbols.find(|symbol| text.starts_with(**symbol));
        (Kind::Symbol, long.map_or(first.len_utf8(), |it| it.len()))
    };
    (Some(kind), length)
}

/// Returns the length of a directive. It ends with its line, or where a comment begins that runs
/// past the line.
fn directive_length(text: &str) -> usize {
    let line = &text[..continued_line(text)];
    line.rfind("/*")
        .filter(|&at| {
            !line[at..].contains("*/")
                && !line[..at].contains("//")
                && line[..at].matches('"').count().is_multiple_of(2)
        })
        .unwrap_or(line.len())
}

fn is_lifetime(text: &str) -> bool {
    let mut after = text.chars().skip(1);
    after.next() != Some('\\') && after.next() != Some('\'')
}

fn raw_string_length(text: &str, prefix: usize, syntax: Syntax) -> Option<usize> {
    let rest = &text[prefix..];
    match (syntax, &text[..prefix]) {
        (Syntax::C, "R" | "LR" | "uR" | "UR" | "u8R") => {
            let opening = rest.strip_prefix('"')?;
            let mark = &opening[..opening.bytes().take(17).position(|byte| byte == b'(')?];
            Some(until(text, prefix + mark.len() + 2, &format!("){mark}\"")))
        }
        (Syntax::Rust, "r" | "br" | "cr") => {
            let hashes = &rest[..rest.len() - rest.trim_start_matches('#').len()];
            rest[hashes.len()..]
                .starts_with('"')
                .then(|| until(text, prefix + hashes.len() + 1, &format!("\"{hashes}")))
        }
        _ => None,
    }
}

fn quoted_length(text: &str, syntax: Syntax) -> usize {
    let is_triple = matches!(syntax, Syntax::Python | Syntax::Java)
        && (text.starts_with("\"\"\"") || text.starts_with("'''"));
    let quote = &text[..if is_triple { 3 } else { 1 }];
    let mut chars = text.char_indices().skip(quote.len());
    while let Some((at, c)) = chars.next() {
        if text[at..].starts_with(quote) {
            return at + quote.len();
        } else if c == '\\' {
            chars.next();
        } else if c == '\n' && !is_triple && syntax != Syntax::Rust {
            return at;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn comments_and_strings_hide_their_words() {
        let words = |source, syntax| {
            tokens(source, syntax)
                .into_iter()
                .filter(|token| token.kind == Kind::Word)
                .map(|token| token.text)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            words(
                "a /* x */ \"x\\\"\" '\"' 1'000 R\"q(x)\" x)q\" // x \\\n x\n#define x \\\n x\nb",
                Syntax::C
            ),
            ["a", "b"]
        );
        assert_eq!(
            words("a /* /* x */ x */ r#\"x\" x\"# &'b 'x' c", Syntax::Rust),
            ["a", "b", "c"]
        );
        assert_eq!(
            words("a // b # x\n'''x ' x''' c", Syntax::Python),
            ["a", "b", "c"]
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn tokens_are_in_order_and_never_empty(source in "[aRr1é#\"'\\\\/*(). \n]{0,30}") {
            for syntax in [Syntax::C, Syntax::Rust, Syntax::Python, Syntax::Java, Syntax::Other] {
                let mut end = 0;
                for token in tokens(&source, syntax) {
                    prop_assert!(token.span.start >= end && !token.text.is_empty());
                    end = token.span.end;
                }
            }
        }
    }
}
