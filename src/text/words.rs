//! Making users' text harmless to show, and putting messages into words.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Escapes whatever could move the cursor, change colours or reorder the text around it.
pub fn printable(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::new();
    for chunk in bytes.as_ref().utf8_chunks() {
        for c in chunk.valid().replace("\r\n", "\n").chars() {
            match c {
                '\n' => text.push(c),
                '\t' => text.push_str("    "),
                '\u{200b}'..='\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}'
                | '\u{feff}' => text.extend(c.escape_unicode()),
                _ if c.is_control() => text.push_str(&format!("\\x{:02x}", c as u32)),
                _ => text.push(c),
            }
        }
        chunk
            .invalid()
            .iter()
            .for_each(|byte| text.push_str(&format!("\\x{byte:02x}")));
    }
    text
}

/// Makes text printable, and cuts it to one line of at most `width` columns.
pub fn clipped(text: impl AsRef<[u8]>, width: usize) -> String {
    let text = printable(text).replace('\n', "\\n");
    if text.width() <= width {
        return text;
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Splits a line into pieces of at most `width` columns, at spaces where it can.
pub fn wrapped(mut line: &str, width: usize) -> Vec<String> {
    let mut pieces = Vec::new();
    loop {
        let mut used = 0;
        let overflow = line.char_indices().find(|(at, c)| {
            used += c.width().unwrap_or(0);
            used > width && *at > 0
        });
        let Some((edge, next)) = overflow else { break };
        let is_useful = |at: &usize| !line[..*at].trim().is_empty();
        let at_space = line[..edge + next.len_utf8()].rfind(' ').filter(is_useful);
        let cut = at_space
            .or_else(|| {
                line[..edge]
                    .rfind(['/', '-'])
                    .filter(is_useful)
                    .map(|at| at + 1)
            })
            .unwrap_or(edge);
        pieces.push(line[..cut].trim_end().to_owned());
        line = line[cut..].trim_start();
    }
    pieces.push(line.to_owned());
    pieces
}

/// Quotes a path or a word so that it can be pasted into a shell.
pub fn shell_word(word: &str) -> String {
    let word = if word.starts_with('-') {
        format!("./{word}")
    } else {
        word.to_owned()
    };
    if !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "_-./=+,:@".contains(c))
    {
        return word;
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// Writes bytes as a string literal of C and C++.
pub fn c_string(bytes: &[u8]) -> String {
    let escaped = |&byte: &u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", String::from_iter(bytes.iter().map(escaped)))
}

/// Writes a size such as "1.5 MiB".
pub fn byte_size(bytes: u64) -> String {
    let (unit, name) = [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")]
        .into_iter()
        .find(|(unit, _)| bytes >= *unit)
        .unwrap_or((1, "bytes"));
    format!(
        "{} {name}",
        (bytes as f64 / unit as f64 * 10.0).round() / 10.0
    )
}

/// Writes a count with its noun: "1 test", "2 tests".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Joins items with commas.
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

/// Joins the first `max` items with commas, and says how many more there are.
pub fn first_listed(items: &[impl ToString], max: usize) -> String {
    let first = listed(items.iter().take(max).map(ToString::to_string));
    match items.len().saturating_sub(max) {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// "; did you mean `x`?" if one of `known` is close to `typed`, else nothing.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    closest(typed, known)
        .map(|name| format!("; did you mean `{name}`?"))
        .unwrap_or_default()
}

/// The name most like `typed`, if it is like enough to be meant.
pub fn closest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |name: &str| strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase());
    let best = known
        .into_iter()
        .map(|name| (likeness(name), name))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(score, _)| *score > 0.8).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn shown_text_has_no_controls_and_fits(bytes: Vec<u8>, width in 1..40usize) {
            prop_assert!(!printable(&bytes).chars().any(|c| c.is_control() && c != '\n'));
            prop_assert!(clipped(&bytes, width).width() <= width);
        }

        #[test]
        fn a_shell_reads_a_quoted_word_back(word in "[^-\0][^\0]*") {
            prop_assert_eq!(shlex::split(&shell_word(&word)), Some(vec![word]));
        }
    }
}
