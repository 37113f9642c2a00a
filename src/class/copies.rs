//! Finding programs that are the same, apart from comments, spacing and the names that they choose.

use super::Solution;
use crate::compile::lexer::{Kind, Token, tokens};
use crate::compile::{Languages, Syntax};
use crate::problem::Problem;
use crate::store::Digest;
use crate::text::{self, shown};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const MAX_BYTES: u64 = 1 << 20;
const STARTER_FOLDERS: [&str; 5] = ["starters", "starter", "templates", "attachments", "public"];
const KEYWORDS: &str = "and as auto bool boolean break case char class const continue def do \
                        double elif else enum false False float fn for if impl in int is lambda \
                        let long loop match mut new None not or return short signed static struct \
                        switch true True try unsigned void while yield";
/// Two programs that differ in these do different things. Either may still be a variable's name.
const LIBRARY: &str = "min max abs sum len any all sorted reversed sort reverse list set dict tuple str map range \
     vector deque queue stack multiset unordered_map unordered_set priority_queue string pair \
     greater less first second front back top begin end rbegin rend push_back push_front pop_back \
     pop_front append appendleft pop popleft insert erase remove add find count lower_bound \
     upper_bound bisect_left bisect_right min_element max_element floor ceil round gcd lcm i32 \
     i64 u32 u64 usize i128 nextInt nextLong INT_MAX INT_MIN";

static WORDS: LazyLock<[HashSet<&str>; 2]> =
    LazyLock::new(|| [KEYWORDS, LIBRARY].map(|list| list.split(' ').collect()));

/// Students write programs below this size alike by themselves.
fn min_tokens(syntax: Syntax) -> usize {
    match syntax {
        Syntax::Python => 40,
        Syntax::Java | Syntax::Rust => 80,
        Syntax::C | Syntax::Other => 50,
    }
}

/// A program with its names numbered in the order in which they first come.
struct Shape {
    digest: Digest,
    /// For each name, the library's word that it is, if any.
    library: Vec<Option<&'static str>>,
}

/// The tokens of directives too, but not those of an `#include` or of a string that only comments.
fn code<'a>(source: &'a str, syntax: Syntax) -> Vec<Token<'a>> {
    let is_comment = |token: &Token| {
        let before = source[..token.span.start].trim_end_matches([' ', '\t']);
        syntax == Syntax::Python
            && token.kind == Kind::Quoted
            && (before.is_empty() || before.ends_with('\n'))
            && (token.text.starts_with("\"\"\"") || token.text.starts_with("'''"))
    };
    let spelt_out = |token: Token<'a>| match token.kind {
        Kind::Directive if token.text.contains("include") => Vec::new(),
        Kind::Directive => tokens(&token.text[1..], syntax),
        _ => vec![token],
    };
    tokens(source, syntax)
        .into_iter()
        .filter(|token| !is_comment(token))
        .flat_map(spelt_out)
        .collect()
}

impl Shape {
    fn of(source: &str, syntax: Syntax) -> Option<Shape> {
        let ([keywords, library], code) = (&*WORDS, code(source, syntax));
        let (mut numbers, mut words) = (HashMap::new(), Vec::new());
        let numbered = Vec::from_iter(code.iter().map(|token| {
            match token.kind == Kind::Word && !keywords.contains(token.text) {
                false => (0, token.text),
                true => {
                    let number = numbers.entry(token.text).or_insert_with(|| {
                        words.push(library.get(token.text).copied());
                        words.len()
                    });
                    (*number, "")
                }
            }
        }));
        (code.len() >= min_tokens(syntax)).then(|| Shape {
            digest: Digest::of(&numbered),
            library: words,
        })
    }

    fn is_same_as(&self, other: &Shape) -> bool {
        let agree = |(one, other): (&Option<&str>, &Option<&str>)| {
            one.zip(*other).is_none_or(|(one, other)| one == other)
        };
        self.digest == other.digest && self.library.iter().zip(&other.library).all(agree)
    }
}

pub struct Work<'a> {
    pub path: &'a str,
    pub student: &'a str,
    pub source: &'a str,
}

fn files_below(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
}

fn source_at(path: &Path) -> String {
    text::read_limited(path, MAX_BYTES)
        .map(|bytes| text::decode(&bytes))
        .unwrap_or_default()
}

/// Sets of paths that are the same program, each with two owners or more. The jury is one.
pub fn find<'a>(
    problem: Option<&Problem>,
    languages: &Languages,
    work: impl IntoIterator<Item = Work<'a>>,
) -> Vec<Vec<String>> {
    let mut sets = BTreeMap::<Digest, Vec<(Shape, Vec<(String, Option<&str>)>)>>::new();
    let shape = |path: &Path, source: &str| Shape::of(source, languages.of(path)?.syntax);
    let folders = problem
        .iter()
        .flat_map(|problem| STARTER_FOLDERS.map(|folder| problem.folder.join(folder)));
    let starters = Vec::from_iter(
        folders
            .flat_map(|folder| files_below(&folder))
            .filter_map(|path| shape(&path, &source_at(&path))),
    );
    let mut add = |path: &str, student, source: &str| {
        let Some(shape) = shape(Path::new(path), source)
            .filter(|shape| !starters.iter().any(|starter| starter.is_same_as(shape)))
        else {
            return;
        };
        let alike = sets.entry(shape.digest).or_default();
        match alike.iter_mut().find(|(first, _)| first.is_same_as(&shape)) {
            Some((_, members)) => members.push((path.into(), student)),
            None => alike.push((shape, vec![(path.into(), student)])),
        }
    };
    work.into_iter().for_each(
        |Work {
             path,
             student,
             source,
         }| add(path, Some(student), source),
    );
    if let Some(problem) = problem {
        let named = problem
            .expectations
            .iter()
            .map(|expected| &expected.path)
            .chain(&problem.model);
        let jurys = BTreeSet::from_iter(
            named
                .cloned()
                .chain(files_below(&problem.folder.join("solutions"))),
        );
        jurys
            .iter()
            .for_each(|path| add(&shown(path), None, &source_at(path)));
    }
    let is_shared = |members: &Vec<(String, Option<&str>)>| {
        members
            .iter()
            .any(|(path, owner)| *owner != members[0].1 && *path != members[0].0)
    };
    let sets = sets
        .into_values()
        .flatten()
        .map(|(_, members)| members)
        .filter(is_shared);
    let mut sets = Vec::from_iter(
        sets.map(|members| Vec::from_iter(members.into_iter().map(|(path, _)| path))),
    );
    sets.sort();
    sets
}

/// Among the solutions that have a student.
pub fn copies_in(
    problem: &Problem,
    languages: &Languages,
    solutions: &[Solution],
) -> Vec<Vec<String>> {
    let own = solutions
        .iter()
        .filter(|solution| !solution.student.is_empty() && !problem.is_jurys(&solution.path));
    let read = Vec::from_iter(own.map(|solution| {
        (
            shown(&solution.origin),
            &solution.student,
            source_at(&solution.path),
        )
    }));
    match read.is_empty() {
        true => Vec::new(),
        false => find(
            Some(problem),
            languages,
            read.iter().map(|(path, student, source)| Work {
                path,
                student,
                source,
            }),
        ),
    }
}
