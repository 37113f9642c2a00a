//! Inferring the `lines` of a description from tests. Start at `infer`.
//!
//! 1. `search` finds the cheapest `template` that reads the smallest tests. It extends templates by
//!    the entries of `proposals`, and reads tests by them with `matching`.
//! 2. The template is tried on all tests. If one does not match, the search starts again with it.
//! 3. `naming` writes the template as text, with names and types.

mod input_lines;
mod matching;
mod naming;
mod proposals;
mod search;
mod template;

use super::Corpus;
use anyhow::Result;
use input_lines::{InputLines, WordClass};
use matching::{FEW_WORDS, Matcher, WordStats};
use template::{Entry, Middle, Template};

/// The search starts with at most so many of the smallest tests, and so many bytes.
const FIRST_TESTS: usize = 16;
const FIRST_BYTES: usize = 200_000;
/// Each time that a test is not read, the search starts again with that one too.
const MAX_SEARCHES: usize = 8;
/// A column is taken for tags if it has at most so many different digits in at least so many lines.
const MAX_KINDS: usize = 4;
const LINES_FOR_KINDS: usize = 40;

/// The inferred entries of `lines`.
pub struct Layout {
    pub lines: Vec<String>,
    /// Whether another, about as likely, reads the tests too.
    pub has_rival: bool,
}

/// Finds the likeliest layout that reads every test.
pub fn infer(corpus: &Corpus) -> Result<Option<Layout>> {
    let mut texts: Vec<Vec<u8>> = Vec::new();
    for test in 0..corpus.len().min(FIRST_TESTS) {
        let text = corpus.read(test)?;
        if test > 0 && texts.iter().map(Vec::len).sum::<usize>() + text.len() > FIRST_BYTES {
            break;
        }
        texts.push(text);
    }
    for _ in 0..MAX_SEARCHES {
        let inputs: Vec<InputLines> = texts.iter().map(|text| InputLines::new(text)).collect();
        let has_lines = inputs.iter().any(|input| input.len() > 0);
        let Some(found) = has_lines.then(|| search::find(&inputs)).flatten() else {
            break;
        };
        let matcher = match read_all(corpus, &found.template)? {
            Ok(matcher) => matcher,
            Err(unread) if unread.contains(&0) => break,
            Err(unread) => {
                texts.push(unread);
                continue;
            }
        };
        let (mut template, mut matcher) = (found.template, matcher);
        if let Some(tagged) = with_tags(&template, &matcher, &inputs)
            && let Ok(better) = read_all(corpus, &tagged)?
        {
            (template, matcher) = (tagged, better);
        }
        return Ok(Some(Layout {
            lines: naming::lines(&template, &matcher, corpus.len()),
            has_rival: found.has_rival && inputs.len() == corpus.len(),
        }));
    }
    Ok(None)
}

/// Reads every test by a template. The inner error is the text of the first that does not match.
fn read_all(corpus: &Corpus, template: &Template) -> Result<Result<Matcher, Vec<u8>>> {
    let mut matcher = Matcher {
        stats: vec![WordStats::default(); template.slots],
        needed: template.counting_slots(),
        ..Matcher::default()
    };
    for test in 0..corpus.len() {
        let text = corpus.read(test)?;
        if memchr::memchr(0, &text).is_some() || !matcher.reads(template, &InputLines::new(&text)) {
            return Ok(Err(text));
        }
    }
    Ok(Ok(matcher))
}

/// Turns rows whose first column looks like a tag into rows of several forms. Queries of different
/// kinds may be equally long, and still have different bounds.
fn with_tags(template: &Template, matcher: &Matcher, inputs: &[InputLines]) -> Option<Template> {
    let mut tagged = template.clone();
    let mut lines = template
        .entries
        .iter()
        .filter(|(entry, _)| entry.until().is_none());
    let has_array = lines.any(|(entry, _)| {
        entry
            .shape()
            .is_some_and(|shape| matches!(shape.middle, Middle::Array(_)))
    });
    let has_tags = |(entry, first): &&mut (Entry, usize)| {
        let Entry::Rows(_, shape) = entry else {
            return false;
        };
        let slots = *first..first + shape.lead;
        let [kind, others @ ..] = &matcher.stats[slots.clone()] else {
            return false;
        };
        // Even in one sample, these look like queries: after an array, lines of three or more
        // numbers that start in two ways, and are not all ranges.
        let is_query = shape.lead >= 3
            && kind.words.len() == 2
            && kind
                .words
                .iter()
                .all(|word| matches!(word[..], [b'0'..=b'2']))
            && has_array
            && inputs.iter().any(|input| {
                (0..input.len())
                    .any(|line| input.width(line) == shape.lead && input.starts_descending(line))
            });
        let is_kind = match kind.class {
            WordClass::Word => kind.words.len() <= FEW_WORDS && kind.count >= 2 * kind.words.len(),
            _ => {
                kind.words.len() <= MAX_KINDS && kind.longest == 1 && kind.count >= LINES_FOR_KINDS
            }
        };
        let differs =
            |other: &WordStats| other.words.len() > FEW_WORDS || other.class != kind.class;
        matches!(shape.middle, Middle::Nothing)
            && (is_query || is_kind && kind.words.len() > 1 && others.iter().any(differs))
            && !slots.into_iter().any(|slot| template.counts_by(slot))
    };
    let (entry, _) = tagged.entries.iter_mut().rfind(has_tags)?;
    *entry = Entry::Tagged(entry.until()?.clone());
    Some(tagged)
}
