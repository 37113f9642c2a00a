//! Splitting file and folder names into words, and telling common words from students' names.

use std::ops::Range;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Words for a program, or for one version of it.
const OF_WORK: &str = "main sol soln solution solutions solve source sources src code codes program prog answer \
     submission submissions submit submitted attempt attempts try take version ver v rev draft \
     final last latest later first second third fourth fifth old older new newer copy of backup \
     bak fix fixed test tests tmp temp untitled brute bruteforce force naive slow fast dp greedy \
     full partial wrong right correct accepted ac wa tle sub subtask model gen generator checker \
     template starter lib util utils project app cpp c py python java rs rust monday tuesday \
     wednesday thursday friday saturday sunday my mine the and files file bin build debug release";
/// Words for an occasion, such as a day or a round. The same students recur across occasions.
const OF_OCCASIONS: &str = "email emailed extension extensions makeup day round week session contest exam quiz lab homework hw assignment \
                            assignments problem problems prob task tasks exercise ex part late \
                            resubmission resubmissions download downloads export upload uploads \
                            submission submissions students student solutions all";
/// Words for a folder that holds some of the students.
const OF_GROUPS: &str = "class classes group groups section grade year room school team period";
/// Words that may name one of a student's attempts, but also a student or a team.
const OF_ATTEMPTS: &str = "even odd small large big half quick linear quadratic recursive iterative bfs dfs segtree alpha beta gamma one two three best better good bad improved optimized \
                           optimised optimal simple easy hard other another alt alternative work \
                           working desktop documents stuff misc scratch extra idea approach";
const VERSIONS: &str = "final solution main copy fixed late resubmit problem task";

/// A word of a name, and its place there.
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

/// Whether a character is Chinese, Japanese or Korean, which may run on into a Latin word.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}')
}

/// Splits a name at punctuation, between letters and digits, and before a capital within a word.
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
    is_digits(&word.plain)
}

fn is_short(word: &Word) -> bool {
    word.plain.len() == 1 && word.plain.is_ascii()
}

/// Whether a name is a date or a time, such as `20240131T120000`, and not a student's number.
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

/// Whether a name has only words from these lists, beside numbers and single letters.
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

/// Whether a name is too common to be a student's. `student3` is not.
pub fn is_generic(text: &str) -> bool {
    let words = words(text);
    let is_numbered_person = words.len() == 2
        && is_in("student c", &words[0])
        && (is_number(&words[1]) || is_short(&words[1]));
    words.is_empty()
        || is_time(text)
        || is_made_of(&[OF_WORK, OF_OCCASIONS], text) && !is_numbered_person
}

/// Whether a name only counts or marks something, as `2`, `(1)` and `b` do.
pub fn is_counter(text: &str) -> bool {
    words(text)
        .iter()
        .all(|word| is_short(word) || is_number(word) && word.plain.len() <= 2)
        && words(text).len() <= 1
}

/// Whether a name is that of an occasion, such as `day1`.
pub fn is_occasion(text: &str) -> bool {
    // Google Forms adds this to the folder of a form, and of each question.
    is_time(text)
        || text.ends_with("(File responses)")
        || is_made_of(&[OF_OCCASIONS], text) && is_generic(text)
}

/// Whether a name has several capitalised words, as `Ada Byron` does.
pub fn is_like_a_person(text: &str) -> bool {
    text.contains(' ')
        && text
            .split(' ')
            .all(|word| word.starts_with(char::is_uppercase))
        && !is_generic(text)
}

/// Whether a name suggests an event, as `Spring 2024` and `olympiad-uploads` do.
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
    is_counter(name) || words(name).iter().any(is_telling)
}

/// Whether a name is a group's, such as `7B`, `Group 2` or `Group Red`.
pub fn is_group(text: &str) -> bool {
    let is_form = matches!(&words(text)[..], [year, letter] if is_number(year) && year.plain.len() <= 2 && is_short(letter) && !is_number(letter));
    let is_titled = plain(text).starts_with("group ");
    is_form
        || is_titled
        || is_made_of(&[OF_GROUPS, OF_OCCASIONS], text) && !is_made_of(&[OF_OCCASIONS], text)
}

/// Whether a name is a team's. A team may hold its members' folders, or be a contestant itself.
pub fn is_team(text: &str) -> bool {
    plain(text).starts_with("team")
}

/// Whether text beside a problem's name adds no student to it.
pub fn is_filler(text: &str) -> bool {
    is_generic(text)
        || is_made_of(&[OF_WORK, OF_OCCASIONS, "class results"], text)
            && !text.contains(char::is_numeric)
            && words(text).iter().all(|word| !is_short(word))
}

/// Trims separators and brackets off a name.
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

/// Whether a piece of a name marks one of a student's files, as `v2`, `hw1` and a time do.
fn is_mark(piece: &str) -> bool {
    let lower = piece.trim().to_lowercase();
    VERSIONS.split(' ').any(|known| known == lower)
        || lower.strip_prefix('v').is_some_and(is_digits)
        || is_occasion(piece) && piece.contains(char::is_numeric)
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Strips the marks at a name's ends, CMS's `.123`, and the file's own name beside Google's ` - `.
pub fn without_version(name: &str) -> &str {
    let has_name = |rest: &str| !is_generic(rest) && rest.contains(char::is_alphabetic);
    let is_spare = |piece: &str, other: &str| {
        is_generic(piece)
            || is_counter(piece)
            || is_like_a_person(other) && !piece.starts_with(char::is_uppercase)
    };
    let of_attempt = name
        .split_once("_attempt_")
        .filter(|(_, time)| is_time(time));
    let of_google = name.split_once(" - ").and_then(|(one, other)| {
        [(one, other), (other, one)]
            .into_iter()
            .find(|&(rest, piece)| has_name(rest) && is_spare(piece, rest) && !is_counter(rest))
    });
    let is_marked = |at: &usize, piece: &str, rest: &str| {
        has_name(rest) && (is_mark(piece) || name[*at..].starts_with('.') && is_digits(piece))
    };
    let separators = ['_', '-', '.'];
    let last = name
        .rfind(separators)
        .filter(|at| is_marked(at, &name[at + 1..], &name[..*at]));
    let first = name
        .find(separators)
        .filter(|at| is_marked(at, &name[..*at], &name[at + 1..]));
    let shorter = of_attempt.or(of_google).map(|(rest, _)| rest);
    shorter
        .or(last.map(|at| &name[..at]))
        .or(first.map(|at| &name[at + 1..]))
        .map_or(name, |rest| without_version(trimmed(rest)))
}
