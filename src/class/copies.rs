//! Finding programs that are the same, apart from comments, spacing and the names that they choose.

use super::Solution;
use crate::compile::lexer::{Kind, Token, tokens};
use crate::compile::{Languages, Syntax, read_text};
use crate::fault::SplitFault;
use crate::problem::Problem;
use crate::store::Digest;
use crate::text::shown;
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const STARTER_FOLDERS: [&str; 5] = ["starters", "starter", "templates", "attachments", "public"];
const KEYWORDS: &str = "and as auto bool boolean break case char class const continue def do \
                        double elif else enum false False float fn for if impl in int is lambda \
                        let long loop match mut new None not or return short signed static struct \
                        switch true True try unsigned void while yield";
/// Library names. Programs that differ in these do different things, though each may also be a
/// variable's name.
const LIBRARY: &str = "min max abs sum len any all sorted reversed sort reverse list set dict tuple str map range \
     vector deque queue stack multiset unordered_map unordered_set priority_queue string pair \
     greater less first second front back top begin end rbegin rend push_back push_front pop_back \
     pop_front append appendleft pop popleft insert erase remove add find count lower_bound \
     upper_bound bisect_left bisect_right min_element max_element floor ceil round gcd lcm i32 \
     i64 u32 u64 usize i128 nextInt nextLong INT_MAX INT_MIN";

static WORDS: LazyLock<[HashSet<&str>; 2]> =
    LazyLock::new(|| [KEYWORDS, LIBRARY].map(|list| list.split(' ').collect()));

/// Returns the size below which students write equal programs independently.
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

/// Returns the tokens to compare: those of directives too, but no `#include` and no docstring.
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

/// Lists the files below `folder`, which need not exist.
fn files_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let file = entry
            .ok_unless_fault()?
            .filter(|entry| entry.file_type().is_file());
        files.extend(file.map(walkdir::DirEntry::into_path));
    }
    Ok(files)
}

/// A program to compare with the others.
pub struct Candidate<'a> {
    pub path: String,
    /// None for one of the problem's own solutions.
    pub student: Option<&'a str>,
    pub source: String,
}

/// Returns the sets of paths that are the same program and have two owners or more. The jury
/// counts as an owner, and copies of the problem's starter code are ignored.
pub fn find(
    problem: Option<&Problem>,
    languages: &Languages,
    mut candidates: Vec<Candidate>,
) -> Result<Vec<Vec<String>>> {
    let shape = |path: &Path, source: &str| Shape::of(source, languages.of(path)?.syntax);
    let mut starters = Vec::new();
    if let Some(problem) = problem.filter(|_| !candidates.is_empty()) {
        for folder in STARTER_FOLDERS {
            for path in files_below(&problem.folder.join(folder))? {
                starters.extend(shape(&path, &read_text(&path)?));
            }
        }
        let mut jurys = BTreeSet::from_iter(files_below(&problem.folder.join("solutions"))?);
        jurys.extend(problem.expectations.iter().map(|own| own.path.clone()));
        jurys.extend(problem.model.clone());
        for path in jurys {
            candidates.push(Candidate {
                path: shown(&path),
                student: None,
                source: read_text(&path)?,
            });
        }
    }
    let mut sets = BTreeMap::<Digest, Vec<(Shape, Vec<&Candidate>)>>::new();
    for candidate in &candidates {
        let is_original = |shape: &Shape| !starters.iter().any(|starter| starter.is_same_as(shape));
        if let Some(shape) = shape(candidate.path.as_ref(), &candidate.source).filter(is_original) {
            let alike = sets.entry(shape.digest).or_default();
            match alike.iter_mut().find(|(first, _)| first.is_same_as(&shape)) {
                Some((_, members)) => members.push(candidate),
                None => alike.push((shape, vec![candidate])),
            }
        }
    }
    let mut copies = Vec::new();
    for (_, set) in sets.into_values().flatten() {
        let first = set[0];
        if set
            .iter()
            .any(|other| other.student != first.student && other.path != first.path)
        {
            copies.push(Vec::from_iter(set.iter().map(|member| member.path.clone())));
        }
    }
    copies.sort();
    Ok(copies)
}

/// Finds the copies among the solutions that have a student.
pub fn copies_in(
    problem: &Problem,
    languages: &Languages,
    solutions: &[Solution],
) -> Result<Vec<Vec<String>>> {
    let mut candidates = Vec::new();
    for solution in solutions {
        if !solution.student.is_empty() && !problem.is_jurys(&solution.path) {
            candidates.push(Candidate {
                path: shown(&solution.origin),
                student: Some(&solution.student),
                source: read_text(&solution.path)?,
            });
        }
    }
    find(Some(problem), languages, candidates)
}
