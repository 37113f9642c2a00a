//! The words of a file's or a folder's name, and those among them that name nobody.

use std::ops::Range;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// What people call a program, or one version of it.
const OF_WORK: &str = "main sol soln solution solutions solve source sources src code codes program prog answer \
     submission submissions submit submitted attempt attempts try take version ver v rev draft \
     final last latest later first second third fourth fifth old older new newer copy of backup \
     bak fix fixed test tests tmp temp untitled brute bruteforce force naive slow fast dp greedy \
     full partial wrong right correct accepted ac wa tle sub subtask model gen generator checker \
     template starter lib util utils project app cpp c py python java rs rust monday tuesday \
     wednesday thursday friday saturday sunday my mine the and files file bin build debug release";
/// What a folder or a prefix is called that stands for an occasion. The same students recur in these.
const OF_OCCASIONS: &str = "day round week session contest exam quiz lab homework hw assignment \
                            assignments problem problems prob task tasks exercise ex part late \
                            resubmission resubmissions download downloads export upload uploads \
                            submission submissions students student solutions all";
/// What a folder is called that holds some of the students.
const OF_GROUPS: &str = "class classes group groups section grade year room school team period";
/// What one of a student's attempts may be called, but a student or a team too.
const OF_ATTEMPTS: &str = "alpha beta gamma one two three best better good bad improved optimized \
                           optimised optimal simple easy hard other another alt alternative work \
                           working desktop documents stuff misc scratch extra idea approach";
const VERSIONS: [&str; 4] = ["final", "solution", "main", "copy"];

pub struct Word {
    /// In lower case, with no accents.
    pub plain: String,
    pub span: Range<usize>,
}

pub fn plain(text: &str) -> String {
    let bare = text
        .nfkd()
        .filter(|c| !is_combining_mark(*c))
        .flat_map(char::to_lowercase);
    bare.map(|c| if c == 'ı' { 'i' } else { c }).collect()
}

/// Chinese, Japanese and Korean, which may run on into a Latin word.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}')
}

/// Also cut between letters and digits, and before a capital in the middle of a word.
pub fn words(text: &str) -> Vec<Word> {
    let (mut spans, mut previous) = (Vec::<Range<usize>>::new(), None::<char>);
    for (at, c) in text.char_indices() {
        let goes_on = previous.is_some_and(|last| {
            is_combining_mark(c)
                || c.is_alphanumeric()
                    && c.is_numeric() == last.is_numeric()
                    && !(c.is_uppercase() && last.is_lowercase())
                    && is_unspaced(c) == is_unspaced(last)
        });
        match spans.last_mut() {
            Some(span) if goes_on => span.end = at + c.len_utf8(),
            _ => spans.extend(c.is_alphanumeric().then(|| at..at + c.len_utf8())),
        }
        if !is_combining_mark(c) {
            previous = c.is_alphanumeric().then_some(c);
        }
    }
    spans
        .into_iter()
        .map(|span| Word {
            plain: plain(&text[span.clone()]),
            span,
        })
        .collect()
}

fn is_in(list: &str, word: &Word) -> bool {
    list.split(' ').any(|known| known == word.plain)
}

fn is_number(word: &Word) -> bool {
    word.plain.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_short(word: &Word) -> bool {
    word.plain.len() == 1 && word.plain.is_ascii()
}

/// As `20240131T120000` and `2024-01-31` are, but not a student's number.
pub fn is_time(text: &str) -> bool {
    let words = words(text);
    let starts_with_year = ["19", "20"].iter().any(|century| text.starts_with(century));
    let is_part = |word: &Word| is_number(word) || is_in("t z", word);
    starts_with_year
        && words.len() >= 3
        && [4, 8].contains(&words[0].plain.len())
        && words[1].plain.len() <= 2
        && words.iter().all(is_part)
}

/// Whether it has only words from these lists, beside numbers and single letters.
fn is_made_of(lists: &[&str], text: &str) -> bool {
    let (words, is_listed) = (words(text), |word: &Word| {
        lists.iter().any(|list| is_in(list, word))
    });
    let is_real = |word: &Word| is_listed(word) && (!is_short(word) || words.len() > 1);
    words.iter().any(is_real)
        && words
            .iter()
            .all(|word| is_listed(word) || is_number(word) || is_short(word))
}

/// Whether it cannot be a student's name. `student3` can.
pub fn is_nameless(text: &str) -> bool {
    let words = words(text);
    let is_numbered_person = words.len() == 2
        && is_in("student c", &words[0])
        && (is_number(&words[1]) || is_short(&words[1]));
    words.is_empty()
        || is_time(text)
        || is_made_of(&[OF_WORK, OF_OCCASIONS], text) && !is_numbered_person
}

/// Whether it may only count or mark something, as `2`, `(1)` and `b` do.
pub fn is_counter(text: &str) -> bool {
    words(text)
        .iter()
        .all(|word| is_short(word) || is_number(word) && word.plain.len() <= 2)
        && words(text).len() <= 1
}

pub fn is_occasion(text: &str) -> bool {
    // Google Forms names a folder so after the form, and one after each question.
    is_time(text)
        || text.ends_with("(File responses)")
        || is_made_of(&[OF_OCCASIONS], text) && is_nameless(text)
}

/// As `Ada Byron` is.
pub fn is_like_a_person(text: &str) -> bool {
    text.contains(' ')
        && text
            .split(' ')
            .all(|word| word.starts_with(char::is_uppercase))
        && !is_nameless(text)
}

/// As `Spring 2024` and `olympiad-uploads` are.
pub fn is_like_an_event(text: &str) -> bool {
    let is_year =
        |word: &Word| is_number(word) && word.plain.len() == 4 && word.plain.starts_with("20");
    let is_telling =
        |word: &Word| is_year(word) || is_in(OF_OCCASIONS, word) || is_in(OF_GROUPS, word);
    words(text)
        .iter()
        .any(|word| is_telling(word) && word.plain != "student")
}

/// Whether a name in the folder of `owner` may well be that of one of the owner's attempts.
pub fn may_be_attempt(name: &str, owner: &str) -> bool {
    let owners = words(owner);
    let is_telling = |word: &Word| {
        let is_owners = owners.iter().any(|other| other.plain == word.plain);
        is_in(OF_ATTEMPTS, word)
            || !is_short(word) && (is_in(OF_WORK, word) || is_owners && !is_number(word))
    };
    words(name).iter().any(is_telling)
}

/// As `7B`, `Group 2` and `Group Red` are.
pub fn is_group(text: &str) -> bool {
    let is_form = matches!(&words(text)[..], [year, letter] if is_number(year) && year.plain.len() <= 2 && is_short(letter) && !is_number(letter));
    let is_titled = plain(text).starts_with("group ");
    is_form
        || is_titled
        || is_made_of(&[OF_GROUPS, OF_OCCASIONS], text) && !is_made_of(&[OF_OCCASIONS], text)
}

/// Whether it can stand beside a problem's name, and leave that a problem's.
pub fn is_filler(text: &str) -> bool {
    is_nameless(text)
        || is_made_of(&[OF_WORK, OF_OCCASIONS, "class results"], text)
            && !text.contains(char::is_numeric)
            && words(text).iter().all(|word| !is_short(word))
}

pub fn trimmed(text: &str) -> &str {
    let text = text.trim_matches([' ', '_', '-', '.', ',']);
    let inner = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    inner
        .unwrap_or(text)
        .trim_end_matches(['(', '[', ' '])
        .trim_start_matches([')', ']', ' ', '_', '-'])
}

/// A name without what marks one of its files: `hw1_`, `_v2`, `-final`, a time, or CMS's `.123`.
pub fn without_version(name: &str) -> &str {
    if let Some((rest, _)) = name
        .split_once("_attempt_")
        .filter(|(_, time)| is_time(time))
    {
        return without_version(rest);
    }
    if let Some((first, rest)) = name.split_once('_')
        && is_occasion(first)
        && first.contains(char::is_numeric)
        && !is_nameless(rest)
        && !is_counter(rest)
    {
        return without_version(rest);
    }
    let is_version = |(separator, piece): (char, &str)| {
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let lower = piece.trim().to_lowercase();
        VERSIONS.contains(&lower.as_str())
            || lower.strip_prefix('v').is_some_and(is_digits)
            || is_time(piece)
            || separator == '.' && is_digits(piece)
    };
    let first = name
        .split_once('.')
        .filter(|(first, _)| is_version(('.', first)));
    let last = name
        .rfind(['_', '-', '.'])
        .filter(|&at| is_version((name.as_bytes()[at].into(), &name[at + 1..])));
    match (last, first) {
        (Some(at), _) if !is_nameless(&name[..at]) && name[..at].contains(char::is_alphabetic) => {
            without_version(trimmed(&name[..at]))
        }
        (_, Some((_, rest))) if rest.contains(char::is_alphabetic) => {
            without_version(trimmed(rest))
        }
        _ => name,
    }
}
