//! Finding the classes of a Java source: the one that names its file, and the one to start.

use super::language::Syntax;
use super::lexer::{Kind, Token, tokens};
use super::scan::with_depth;

/// The classes that matter for building and starting a source.
#[derive(Default)]
pub struct Classes {
    /// The public class, which the file must be named after.
    pub public: Option<String>,
    package: String,
    /// The classes with a `main`, in order.
    starts: Vec<Start>,
}

struct Start {
    /// Its name, with a `$` after each enclosing class.
    class: String,
    /// Whether its `main` is static and takes the arguments, which only recent Java does without.
    is_classic: bool,
}

fn is_classic(code: &[Token], at: usize) -> bool {
    let mut modifiers = code[..at]
        .iter()
        .rev()
        .take_while(|token| ![";", "{", "}"].contains(&token.text));
    let mut parameters = code[at..].iter().take_while(|token| token.text != ")");
    modifiers.any(|token| token.text == "static")
        && parameters.clone().all(|token| token.text != ",")
        && parameters.any(|token| token.text == "String")
}

/// Scans a source for its classes.
pub fn classes(source: &str) -> Classes {
    let code = tokens(source, Syntax::Java);
    let mut classes = Classes::default();
    if code.first().is_some_and(|first| first.text == "package") {
        let parts = code[1..].iter().map(|token| token.text);
        classes.package = parts.take_while(|text| *text != ";").chain(["."]).collect();
    }
    // The classes around a token, each with the depth of its members.
    let (mut around, mut is_public) = (Vec::<(&str, i32)>::new(), false);
    for (at, depth) in with_depth(&code) {
        let members = around.last().map_or(0, |(_, members)| *members);
        match (code[at].text, code.get(at + 1)) {
            ("}", _) => around.retain(|(_, members)| *members <= depth),
            ("public", _) if depth == 0 => is_public = true,
            ("class" | "enum" | "record" | "interface", Some(name))
                if name.kind == Kind::Word && depth == members =>
            {
                around.push((name.text, depth + 1));
                if std::mem::take(&mut is_public) {
                    classes.public = Some(name.text.to_owned());
                }
            }
            ("void", Some(name)) if name.text == "main" && depth == members && depth > 0 => {
                classes.starts.push(Start {
                    class: Vec::from_iter(around.iter().map(|(name, _)| *name)).join("$"),
                    is_classic: is_classic(&code, at),
                });
            }
            _ => {}
        }
    }
    classes
}

impl Classes {
    /// Returns the class to start. Contests prefer the public class, then the one named as the
    /// file, then `Main`.
    pub fn main(&self, file_stem: &str) -> Option<String> {
        let names = [
            self.public.as_deref().unwrap_or(""),
            file_stem,
            "Main",
            "Solution",
        ];
        let rank = |start: &&Start| {
            let place = names.iter().position(|name| *name == start.class);
            (
                !start.is_classic,
                start.class.contains('$'),
                place.unwrap_or(names.len()),
            )
        };
        let start = self.starts.iter().min_by_key(rank)?;
        Some(format!("{}{}", self.package, start.class))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_main_class_is_the_one_that_a_contest_would_start() {
        for (source, wanted) in [
            ("class H {M} class Main {M}", "Main"),
            ("class Main {M} class sum {M}", "sum"),
            ("class Main {M} public final class Own {M}", "Own"),
            ("class H {M} class Solution {M}", "Solution"),
            ("class A {} class B {M} class C {M}", "B"),
            ("package a.b; public class A {} class B {M}", "a.b.B"),
            (
                "public class A { void main() {} static void main(int n) {} } class B {M}",
                "B",
            ),
            (
                "class A { static class Main {M} } class B { Object o = A.class; M }",
                "B",
            ),
            ("public class A { enum E {} static class In {M} }", "A$In"),
            ("class A { void main() {} }", "A"),
        ] {
            let source = source
                .replace("M}", "M }")
                .replace("M }", "static public void main(String... a) {} }");
            assert_eq!(
                super::classes(&source).main("sum").as_deref(),
                Some(wanted),
                "{source}"
            );
        }
    }
}
