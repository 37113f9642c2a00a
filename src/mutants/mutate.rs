//! Small changes to a source, each of the kind that people get wrong.

use crate::compile::Syntax;
use crate::compile::lexer::{Kind, Token, tokens};
use std::ops::Range;

/// One change to a source: `span` becomes `replacement`.
#[derive(Clone, Debug)]
pub struct Mutation {
    pub kind: &'static str,
    pub span: Range<usize>,
    pub replacement: String,
}

impl Mutation {
    pub fn apply(&self, source: &str) -> String {
        [
            &source[..self.span.start],
            &self.replacement,
            &source[self.span.end..],
        ]
        .concat()
    }

    pub fn line(&self, source: &str) -> usize {
        source[..self.span.start].matches('\n').count() + 1
    }
}

/// Each entry is the kind of change, a token and its replacement.
#[rustfmt::skip]
const SWAPS: &[(&str, &str, &str)] = &[
    ("comparison", "<", "<="), ("comparison", "<=", "<"), ("comparison", ">", ">="), ("comparison", ">=", ">"),
    ("comparison", "<", ">"), ("comparison", ">", "<"), ("comparison", "==", "!="), ("comparison", "!=", "=="),
    ("logic", "&&", "||"), ("logic", "||", "&&"), ("logic", "and", "or"), ("logic", "or", "and"),
    ("arithmetic", "+", "-"), ("arithmetic", "-", "+"), ("arithmetic", "+=", "-="), ("arithmetic", "-=", "+="), ("arithmetic", "+=", "="),
    ("min and max", "min", "max"), ("min and max", "max", "min"),
    ("min and max", "lower_bound", "upper_bound"), ("min and max", "upper_bound", "lower_bound"),
    ("min and max", "bisect_left", "bisect_right"), ("min and max", "bisect_right", "bisect_left"),
    ("constant", "true", "false"), ("constant", "false", "true"), ("constant", "True", "False"), ("constant", "False", "True"),
];
const NARROWER: &[(&str, &str)] = &[
    ("int64_t", "int32_t"),
    ("uint64_t", "uint32_t"),
    ("ll", "int"),
    ("i64", "i32"),
    ("u64", "u32"),
    ("int", "short"),
];

/// A tokenized source, and the mutations found in it so far. Each `at` is a token's index.
struct Code<'a> {
    source: &'a str,
    tokens: Vec<Token<'a>>,
    syntax: Syntax,
    found: Vec<Mutation>,
}

/// Lists every mutation of a source. Some may not compile.
pub fn mutations(source: &str, syntax: Syntax) -> Vec<Mutation> {
    let mut code = Code {
        source,
        tokens: tokens(source, syntax),
        syntax,
        found: Vec::new(),
    };
    let brackets = code.type_brackets();
    for at in (0..code.tokens.len()).filter(|at| !brackets.contains(at)) {
        code.swap(at);
        code.shift(at);
        code.narrow(at);
        code.drop_statement(at);
    }
    code.found
}

impl<'a> Code<'a> {
    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn before(&self, at: usize) -> &'a str {
        self.text(at.wrapping_sub(1))
    }

    fn add(&mut self, kind: &'static str, tokens: Range<usize>, replacement: impl Into<String>) {
        let span = self.tokens[tokens.start].span.start..self.tokens[tokens.end - 1].span.end;
        self.found.push(Mutation {
            kind,
            span,
            replacement: replacement.into(),
        });
    }

    /// Finds the `<` and `>` around type arguments, which are not comparisons.
    fn type_brackets(&self) -> Vec<usize> {
        let mut brackets = Vec::new();
        let touches_previous =
            |at: usize| at > 0 && self.tokens[at - 1].span.end == self.tokens[at].span.start;
        for open in (0..self.tokens.len()).filter(|&at| {
            self.text(at) == "<" && touches_previous(at) && self.syntax != Syntax::Python
        }) {
            let mut depth = 0;
            for at in open..self.tokens.len().min(open + 40) {
                depth += match self.text(at) {
                    "<" => 1,
                    ">" => -1,
                    ">>" => -2,
                    "&&" | "||" | "{" | "=" | "?" | "++" => break,
                    _ => 0,
                };
                if depth <= 0 {
                    brackets.extend([open, at]);
                    break;
                }
            }
        }
        brackets
    }

    fn swap(&mut self, at: usize) {
        let text = self.text(at);
        for &(kind, _, replacement) in SWAPS.iter().filter(|(_, original, _)| *original == text) {
            self.add(kind, at..at + 1, replacement);
        }
    }

    /// Makes a number, a bound or an index off by one.
    fn shift(&mut self, at: usize) {
        match self.text(at) {
            "+" | "-"
                if self.text(at + 1) == "1"
                    && !["(", "[", ",", "=", "return"].contains(&self.before(at)) =>
            {
                self.add("off by one", at..at + 2, "")
            }
            ".." if !["]", ")"].contains(&self.text(at + 1)) => {
                self.add("off by one", at..at + 1, "..=")
            }
            "..=" => self.add("off by one", at..at + 1, ".."),
            text if self.tokens[at].kind == Kind::Number && self.before(at) != "." => {
                let Ok(value) = text.replace(['_', '\''], "").parse::<u64>() else {
                    return;
                };
                for other in [value.checked_add(1), value.checked_sub(1)]
                    .into_iter()
                    .flatten()
                {
                    self.add("constant", at..at + 1, other.to_string());
                }
            }
            // A name that stands alone as an index, an argument or the end of a range.
            name if self.tokens[at].kind == Kind::Word
                && ["[", "(", "..", "..=", "<", "<=", ">", ">="].contains(&self.before(at))
                && ["]", ")", ";", "{", ":"].contains(&self.text(at + 1)) =>
            {
                for change in [" + 1", " - 1"] {
                    self.add("off by one", at..at + 1, format!("{name}{change}"));
                }
            }
            _ => {}
        }
    }

    /// Replaces an integer type by a narrower one.
    fn narrow(&mut self, at: usize) {
        let text = self.text(at);
        let is_type = self.tokens[at].kind == Kind::Word
            && self.syntax != Syntax::Python
            && self.before(at) != "long";
        if is_type && text == "long" {
            let words = (at..at + 3)
                .take_while(|&next| ["long", "int"].contains(&self.text(next)))
                .count();
            self.add("narrower type", at..at + words, "int");
        } else if let Some((_, narrower)) =
            NARROWER.iter().find(|(wide, _)| is_type && *wide == text)
        {
            self.add("narrower type", at..at + 1, *narrower);
        }
        // Rust will not mix widths, so there the value wraps as it would in the narrower type.
        if self.syntax == Syntax::Rust && text == "+=" {
            let start = (0..at)
                .rev()
                .find(|&before| ["{", "}", ";"].contains(&self.text(before)))
                .map_or(0, |before| before + 1);
            if let (Some(end), true) = (self.statement_end(at), start < at) {
                let target =
                    &self.source[self.tokens[start].span.start..self.tokens[at - 1].span.end];
                self.add(
                    "narrower type",
                    end..end + 1,
                    format!("; {target} = {target} as i32 as _;"),
                );
            }
        }
    }

    /// Returns the last token of the statement that holds `from`, unless a block comes first.
    fn statement_end(&self, from: usize) -> Option<usize> {
        let mut depth = 0;
        for at in from..self.tokens.len() {
            match self.text(at) {
                "{" if depth == 0 && self.syntax != Syntax::Python => return None,
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth == 0 => return None,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            if depth == 0
                && if self.syntax == Syntax::Python {
                    self.starts_line(at + 1)
                } else {
                    self.text(at) == ";"
                }
            {
                return Some(at);
            }
        }
        None
    }

    fn starts_line(&self, at: usize) -> bool {
        at == 0
            || at >= self.tokens.len()
            || self.source[self.tokens[at - 1].span.end..self.tokens[at].span.start].contains('\n')
                && self.before(at) != "\\"
    }

    /// Drops an assignment, a call or a jump. Dropping a declaration would not compile.
    fn drop_statement(&mut self, at: usize) {
        let is_python = self.syntax == Syntax::Python;
        let starts = if is_python {
            self.starts_line(at) && !["(", "[", ","].contains(&self.before(at))
        } else {
            ["{", "}", ";", ")", "else"].contains(&self.before(at))
        };
        let follows =
            [".", "[", "(", "=", "+=", "-=", "*=", "++", "--", "->"].contains(&self.text(at + 1));
        let is_keyword = [
            "if", "for", "while", "return", "let", "switch", "def", "else", "elif", "using",
            "assert",
        ]
        .contains(&self.text(at));
        let is_simple = self.tokens[at].kind == Kind::Word && follows && !is_keyword
            || ["break", "continue", "++", "--"].contains(&self.text(at));
        if let Some(end) = self
            .statement_end(at)
            .filter(|&end| starts && is_simple && self.text(end) != ":")
        {
            self.add(
                "dropped statement",
                at..end + 1,
                if is_python { "pass" } else { ";" },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mutants(source: &str, syntax: Syntax) -> Vec<String> {
        mutations(source, syntax)
            .iter()
            .map(|mutation| mutation.apply(source))
            .collect()
    }

    #[test]
    fn comments_strings_and_type_brackets_are_left_alone() {
        assert_eq!(
            mutants(
                "#include <x>\n/* a < 1 */ vector<vector<T>> s = \"a < 1\"; // min",
                Syntax::C
            ),
            [""; 0]
        );
        assert_eq!(
            mutants("# a < 1\nreturn '''min 1'''", Syntax::Python),
            [""; 0]
        );
    }

    #[test]
    fn each_kind_of_change_is_made() {
        let cases = [
            (
                Syntax::C,
                "{ long long s; if (a<b) s = max(s, a + 1); }",
                vec!["{ int s;", "(a<=b)", "min(s", "a )", "a + 2", "(a<b) ; }"],
            ),
            (
                Syntax::Rust,
                "{ for i in 0..n { s += w[i]; } }",
                vec![
                    "0..=n",
                    "0..n - 1",
                    "w[i + 1]",
                    "1..n",
                    "s = w[i]",
                    "s = s as i32 as _;",
                    "{ ; }",
                ],
            ),
            (
                Syntax::Python,
                "if a and b:\n    s[0] = f(a,\n b)\n",
                vec!["a or b", "s[1]", ":\n    pass\n"],
            ),
        ];
        for (syntax, source, wanted) in cases {
            let mutants = mutants(source, syntax);
            for part in wanted {
                assert!(
                    mutants.iter().any(|mutant| mutant.contains(part)),
                    "no `{part}` in {mutants:#?}"
                );
            }
        }
    }
}
