//! Writing a template as the `lines` of a description, with names and types.

use super::input_lines::WordClass;
use super::matching::{Matcher, TaggedForm, WordStats};
use super::template::*;

/// A word that never changes is written as a fixed word if there are so many tests, or if it is as
/// long as the secret that some graders read first.
const TESTS_FOR_FIXED: usize = 3;
const SHORTEST_SECRET: usize = 16;

/// Gives each slot a name, and writes the entries with those names.
struct Namer<'a> {
    template: &'a Template,
    matcher: &'a Matcher,
    tests: usize,
    taken: Vec<String>,
    /// How a count refers to each slot.
    names: Vec<String>,
}

/// What a value is on its line, which decides the letters that it is named by.
#[derive(Clone, Copy)]
enum Role {
    Single,
    Column,
    Array,
}

/// Writes the entries of `lines`. `matcher` must have read all the tests by `template`.
pub fn lines(template: &Template, matcher: &Matcher, tests: usize) -> Vec<String> {
    let mut namer = Namer {
        template,
        matcher,
        tests,
        taken: Vec::new(),
        names: Vec::new(),
    };
    let mut lines = Vec::new();
    for (index, (entry, first)) in template.entries.iter().enumerate() {
        if let Some((_, until)) = template.cases.as_ref().filter(|(start, _)| *start == index) {
            lines.push(match until {
                Until::Count(count) => format!("{} cases:", namer.count(*count, &namer.names)),
                open => format!("cases {}:", namer.until(open)),
            });
        }
        namer.names.resize(*first, String::new());
        let body = match entry {
            Entry::Empty => String::new(),
            Entry::Line(shape) => namer.row(*shape, *first, ""),
            Entry::Rows(_, shape) => namer.row(*shape, *first, "[i]"),
            Entry::Tagged(_) => namer.forms(index),
        };
        lines.push(entry.until().map_or(body.clone(), |until| {
            format!("{body} for i {}", namer.until(until))
        }));
    }
    lines
}

fn type_of(class: WordClass) -> &'static str {
    match class {
        WordClass::Integer => "",
        WordClass::Real => ":real",
        WordClass::Word => ":string",
    }
}

impl Namer<'_> {
    /// Takes the first free name, trying the letters of `likeliest` first.
    fn name(&mut self, likeliest: &str) -> String {
        let letters = likeliest
            .chars()
            .chain("ABCDEFGHJKLMNPQRSTUVWXYZ".chars())
            .map(String::from);
        let mut names = letters.chain((1..).map(|number| format!("X{number}")));
        let name = names
            .find(|name| !self.taken.contains(name))
            .unwrap_or_default();
        self.taken.push(name.clone());
        name
    }

    fn name_for(&mut self, role: Role, class: WordClass, is_count: bool) -> String {
        self.name(match (role, class) {
            (_, WordClass::Word) => "SGW",
            (Role::Single, WordClass::Integer) if is_count => "NMQK",
            (Role::Single, _) if self.taken.iter().all(|name| name == "T") => "N",
            (Role::Single, _) => "KDHPEF",
            (Role::Column, _) if is_count => "KL",
            (Role::Column, _) => "XYZWUVLR",
            (Role::Array, _) => "ABC",
        })
    }

    fn until(&self, until: &Until) -> String {
        match until {
            Until::Count(count) => format!("in 0..{}", self.count(*count, &self.names)),
            Until::End => "until end".into(),
            Until::Sentinel(line) => format!("until '{line}'"),
        }
    }

    fn count(&self, count: Count, names: &[String]) -> String {
        let bare = |slot: Slot| names[slot].trim_end_matches("[i]");
        let written = |term: Term| match term {
            Term::Value(slot) => names[slot].clone(),
            Term::Length(slot) => format!("len({})", names[slot]),
            Term::Sum(slot) => format!("sum({})", bare(slot)),
            Term::Each(slot) => format!("{}[i]", bare(slot)),
            Term::Index => "i".into(),
        };
        match count {
            Count::Fixed(count) => count.to_string(),
            Count::Of(formula, a, b) => {
                let pieces = formula.text.chars().map(|c| match c {
                    'a' => written(a),
                    'b' => written(b),
                    other => other.into(),
                });
                pieces.collect()
            }
        }
    }

    /// The quoted word, if a slot should be written as a fixed word.
    fn fixed_word(&self, stats: &WordStats, slot: Slot) -> Option<String> {
        let [word] = &stats.words[..] else {
            return None;
        };
        let word = std::str::from_utf8(word)
            .ok()
            .filter(|word| !word.contains('\'') && word.len() < 200)?;
        let is_mixed =
            word.contains(|c: char| c.is_ascii_digit()) && word.contains(char::is_alphabetic);
        let has_more = self.template.entries.len() > 1;
        let is_secret =
            slot == 0 && has_more && word.len() >= SHORTEST_SECRET && (is_mixed || self.tests > 1);
        let is_fixed = is_secret || stats.class == WordClass::Word && self.tests >= TESTS_FOR_FIXED;
        (is_fixed && !self.template.counts_by(slot)).then(|| format!("'{word}'"))
    }

    /// The type of a slot. Digits whose length an earlier value always gives are a string.
    fn class(&self, stats: &WordStats, slot: Slot, is_alone: bool) -> WordClass {
        let is_text = is_alone
            && stats.longest >= 3
            && !stats.lengths.is_empty()
            && !self.template.counts_by(slot);
        if is_text && stats.class == WordClass::Integer {
            WordClass::Word
        } else {
            stats.class
        }
    }

    fn row(&mut self, shape: LineShape, first: Slot, index: &str) -> String {
        let mut items = Vec::new();
        let may_be_fixed = index.is_empty()
            || (first..first + shape.slots()).any(|slot| self.matcher.stats[slot].words.len() > 1);
        for slot in first..first + shape.slots() {
            let stats = &self.matcher.stats[slot];
            let middle = if slot == first + shape.lead {
                shape.middle
            } else {
                Middle::Nothing
            };
            let is_single = matches!(middle, Middle::Nothing);
            let is_count = self.template.counts_by(slot);
            if is_single
                && may_be_fixed
                && let Some(word) = self.fixed_word(stats, slot)
            {
                self.names.push(String::new());
                items.push(word);
                continue;
            }
            let class = if matches!(middle, Middle::Text) {
                WordClass::Word
            } else {
                self.class(stats, slot, is_single && shape.slots() == 1)
            };
            let name = match (is_single, index.is_empty()) {
                _ if self.template.counts_cases_by(slot) => self.name("T"),
                (true, true) => self.name_for(Role::Single, class, is_count),
                (true, false) => self.name_for(Role::Column, class, is_count),
                (false, _) => self.name_for(Role::Array, class, is_count),
            } + index;
            items.push(match middle {
                Middle::Nothing => format!("{name}{}", type_of(class)),
                Middle::Array(count) => {
                    let count = self.count(count, &self.names);
                    format!("{name}[0..{count}]{}", type_of(class))
                }
                Middle::Open => format!("{name}[0..]{}", type_of(class)),
                Middle::Text => format!("{name}:line"),
            });
            self.names.push(name);
        }
        items.join(" ")
    }

    fn forms(&mut self, entry: usize) -> String {
        let first = self.name("TCO");
        let forms = self.matcher.forms.get(&entry).into_iter().flatten();
        let are_numbers = forms
            .clone()
            .all(|(tag, _)| WordClass::of(tag) == WordClass::Integer);
        let quote = if are_numbers { "" } else { "'" };
        let written = |(tag, form): (&Vec<u8>, &TaggedForm)| {
            let tag = format!("{first}[i]={quote}{}{quote}", String::from_utf8_lossy(tag));
            [vec![tag], self.form(form)].concat().join(" ")
        };
        forms.map(written).collect::<Vec<_>>().join(" | ")
    }

    fn form(&mut self, form: &TaggedForm) -> Vec<String> {
        let shape = form.shapes[0];
        let classes = || form.stats.iter().map(|stats| stats.class);
        let names: Vec<String> = classes()
            .take(shape.lead)
            .map(|class| self.name_for(Role::Column, class, false) + "[i]")
            .collect();
        let mut items: Vec<String> = names
            .iter()
            .zip(classes())
            .map(|(name, class)| format!("{name}{}", type_of(class)))
            .collect();
        if let Middle::Array(count) = shape.middle {
            let class = classes().skip(shape.lead).max().unwrap_or_default();
            let name = self.name_for(Role::Array, class, false);
            let count = self.count(count, &names);
            items.push(format!("{name}[i][0..{count}]{}", type_of(class)));
        }
        items
    }
}
