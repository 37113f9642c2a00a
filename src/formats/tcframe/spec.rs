//! What `spec.cpp` says, read from its text, since it needs the tcframe library to run.

use crate::compile::Syntax;
use crate::compile::lexer::{self, Kind};
use std::collections::{BTreeMap, HashMap};

/// The longest chain of names that stand for one another.
const MAX_DEPTH: usize = 8;
const MAX_NUMBERS: usize = 100;

/// The tokens of `spec.cpp`.
pub struct Spec<'a> {
    words: Vec<&'a str>,
    /// What each macro and each constant stands for.
    values: HashMap<&'a str, Vec<&'a str>>,
}

/// Returns the words between the opening bracket that `words` start with and its closing one.
fn enclosed<'w, 'a>(words: &'w [&'a str]) -> &'w [&'a str] {
    let mut depth = 0;
    let is_closed = |word: &&str| {
        depth += i32::from(["(", "{"].contains(word)) - i32::from([")", "}"].contains(word));
        depth == 0
    };
    let end = words.iter().position(is_closed).unwrap_or(words.len());
    words.get(1..end).unwrap_or_default()
}

impl<'a> Spec<'a> {
    pub fn new(text: &'a str) -> Spec<'a> {
        let (mut words, mut values) = (Vec::new(), HashMap::new());
        for token in lexer::tokens(text, Syntax::C) {
            if token.kind != Kind::Directive {
                words.push(token.text);
                continue;
            }
            let inner = lexer::tokens(&token.text[1..], Syntax::C);
            if let ["define", name, value @ ..] =
                &Vec::from_iter(inner.iter().map(|one| one.text))[..]
            {
                values.insert(*name, value.to_vec());
            }
        }
        for statement in words.split(|word| *word == ";") {
            if let Some(at) = statement.iter().position(|word| *word == "=")
                && let [kind @ .., name] = &statement[..at]
                && kind
                    .iter()
                    .any(|word| ["const", "constexpr"].contains(word))
            {
                values.insert(*name, statement[at + 1..].to_vec());
            }
        }
        Spec { words, values }
    }

    pub fn has(&self, word: &str) -> bool {
        self.words.contains(&word)
    }

    /// Returns the numbers in the file's only call of `callee`.
    pub fn numbers(&self, callee: &str) -> Option<Vec<f64>> {
        self.arguments(&self.words, callee)
    }

    /// Returns the numbers in the only call of `callee` in each function such as `Subtask3`, by
    /// that function's number. They are None where the text does not tell.
    pub fn by_function(&self, prefix: &str, callee: &str) -> BTreeMap<usize, Option<Vec<f64>>> {
        let one = |at: usize| {
            let number = self.words[at].strip_prefix(prefix)?.parse().ok()?;
            let rest = self.words[at + 1..].strip_prefix(&["(", ")"])?;
            let rest = rest.strip_prefix(&["override"]).unwrap_or(rest);
            (rest.first() == Some(&"{")).then(|| (number, self.arguments(enclosed(rest), callee)))
        };
        (0..self.words.len()).filter_map(one).collect()
    }

    fn arguments(&self, body: &[&str], callee: &str) -> Option<Vec<f64>> {
        let mut calls = (0..body.len()).filter(|&at| body[at..].starts_with(&[callee, "("]));
        let (Some(at), None) = (calls.next(), calls.next()) else {
            return None;
        };
        let mut numbers = Vec::new();
        self.read(enclosed(&body[at + 1..]), 0, &mut numbers)?;
        Some(numbers)
    }

    fn read(&self, words: &[&str], depth: usize, numbers: &mut Vec<f64>) -> Option<()> {
        for word in words
            .iter()
            .filter(|word| !["{", "}", "(", ")", ",", "\\"].contains(word))
        {
            match self.values.get(word) {
                _ if depth > MAX_DEPTH || numbers.len() > MAX_NUMBERS => return None,
                Some(value) => {
                    let before = numbers.len();
                    self.read(value, depth + 1, numbers)?;
                    (numbers.len() > before).then_some(())?;
                }
                None => numbers.push(
                    word.parse()
                        .ok()
                        .filter(|number: &f64| number.is_finite())?,
                ),
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn comments_say_nothing_and_names_stand_for_their_values() {
        let spec = Spec::new(
            "#define ALL {1, LAST} // {7}\nconst int LAST = 2;\n/* TimeLimit(9); */
             void GradingConfig() { TimeLimit(LAST); MemoryLimit(2 * 32); }
             void TestGroup1() { // Subtasks({3});\n Subtasks(ALL); if (1) { CASE(1); } }
             void TestGroup2() { CASE(\"Subtasks({1})\"); }",
        );
        assert_eq!(spec.numbers("TimeLimit"), Some(vec![2.0]));
        assert_eq!(spec.numbers("MemoryLimit"), None);
        assert_eq!(
            spec.by_function("TestGroup", "Subtasks"),
            BTreeMap::from([(1, Some(vec![1.0, 2.0])), (2, None)])
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn all_numbers_are_finite(
            text in r"(#define A |const |A|B|=|;|F1\(\)|G|inf|1|[(){},\n ]){0,24}"
        ) {
            let lists = Spec::new(&text).by_function("F", "G").into_values().flatten();
            prop_assert!(lists.flatten().all(f64::is_finite));
        }
    }
}
