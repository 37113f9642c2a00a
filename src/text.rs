//! Text from outside: decoding it as editors save it, and making it harmless to show.

use crate::store::files::cannot_read;
use anyhow::{Context, Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1254};
use std::borrow::Cow;
use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The encoding that the bytes announce, and the length of its mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    // UTF-16 without a mark: ASCII text has a zero in every other byte.
    let head = &bytes[..bytes.len().min(32)];
    let ascii_at = |side: usize| {
        let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        !head.is_empty()
            && bytes.len().is_multiple_of(2)
            && head.chunks(2).all(|pair| is_text(pair[side]) && pair[1 - side] == 0)
    };
    Encoding::for_bom(bytes)
        .or_else(|| ascii_at(0).then_some((UTF_16LE, 0)))
        .or_else(|| ascii_at(1).then_some((UTF_16BE, 0)))
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes stay as they are.
pub fn without_marks(bytes: &[u8]) -> Cow<'_, [u8]> {
    match marked_encoding(bytes) {
        None => Cow::Borrowed(bytes),
        Some((encoding, mark)) if encoding == UTF_8 => Cow::Borrowed(&bytes[mark..]),
        Some((encoding, mark)) => {
            Cow::Owned(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes())
        }
    }
}

/// Decodes UTF-8 or UTF-16, and anything else as Windows-1254, which is 1252 but for six letters.
pub fn decode(bytes: &[u8]) -> String {
    let bytes = without_marks(bytes);
    match std::str::from_utf8(&bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => WINDOWS_1254.decode_without_bom_handling(&bytes).0.into_owned(),
    }
}

/// Text in the encoding, and with the mark, that `original` has.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = marked_encoding(original)
        .unwrap_or((if std::str::from_utf8(original).is_ok() { UTF_8 } else { WINDOWS_1254 }, 0));
    let body = match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    };
    [&original[..mark], &body].concat()
}

/// Reads an ordinary file of at most `limit` bytes.
pub fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let shown = shown_path(path);
    if !path.metadata().with_context(|| cannot_read(&shown))?.is_file() {
        bail!("{} is not an ordinary file", shown.display());
    }
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path);
    file.and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).with_context(|| cannot_read(&shown))?;
    if bytes.len() as u64 > limit {
        bail!("{} is larger than the limit of {} for such a file", shown.display(), byte_size(limit));
    }
    Ok(bytes)
}

/// Whether `tidy_test` would surely change nothing. Reads in pieces, as a test may be huge.
pub fn is_tidy(file: impl Read) -> std::io::Result<bool> {
    let mut reader = std::io::BufReader::with_capacity(1 << 16, file);
    if marked_encoding(reader.fill_buf()?).is_some() {
        return Ok(false);
    }
    let mut last = b'\n';
    while let piece @ [.., end] = reader.fill_buf()? {
        let before = |at: usize| at.checked_sub(1).map_or(last, |at| piece[at]);
        if memchr::memchr2_iter(b'\n', b'\r', piece).any(|at| piece[at] == b'\r' || matches!(before(at), b' ' | b'\t'))
        {
            return Ok(false);
        }
        let length = piece.len();
        last = *end;
        reader.consume(length);
    }
    Ok(last == b'\n')
}

/// A test as a Unix editor would have saved it. Binary data is left alone.
pub fn tidy_test(bytes: &[u8], keep_blanks: bool) -> Vec<u8> {
    let text = without_marks(bytes);
    if text.contains(&0) {
        return bytes.to_vec();
    }
    let line_end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut tidy = Vec::with_capacity(text.len() + 1);
    for mut line in text.split_inclusive(|&byte| byte == line_end) {
        while let [rest @ .., last] = line
            && (matches!(last, b'\n' | b'\r') || !keep_blanks && matches!(last, b' ' | b'\t'))
        {
            line = rest;
        }
        tidy.extend_from_slice(line);
        tidy.push(b'\n');
    }
    tidy
}

/// Text in which nothing can move the cursor, change colours or reorder what is around it.
pub fn printable(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::new();
    for chunk in bytes.as_ref().utf8_chunks() {
        for c in chunk.valid().replace("\r\n", "\n").chars() {
            match c {
                '\n' => text.push(c),
                '\t' => text.push_str("    "),
                '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' => {
                    text.extend(c.escape_unicode())
                }
                _ if c.is_control() => text.push_str(&format!("\\x{:02x}", c as u32)),
                _ => text.push(c),
            }
        }
        chunk.invalid().iter().for_each(|byte| text.push_str(&format!("\\x{byte:02x}")));
    }
    text
}

/// Printable text on one line of at most `width` columns.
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

/// The path as the user would type it from the current folder.
pub fn shown_path(path: &Path) -> PathBuf {
    match std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_path_buf())) {
        Some(relative) if relative.as_os_str().is_empty() => ".".into(),
        Some(relative) => relative,
        None => path.to_path_buf(),
    }
}

pub fn shown(path: &Path) -> String {
    shown_path(path).to_string_lossy().into_owned()
}

/// One word of a command that can be pasted into a shell.
pub fn shell_word(word: &str) -> String {
    let word = if word.starts_with('-') { format!("./{word}") } else { word.to_owned() };
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./=+,:@".contains(c)) {
        return word;
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

pub fn byte_size(bytes: u64) -> String {
    let (unit, name) = [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")]
        .into_iter()
        .find(|(unit, _)| bytes >= *unit)
        .unwrap_or((1, "bytes"));
    format!("{} {name}", (bytes as f64 / unit as f64 * 10.0).round() / 10.0)
}

/// "1 test", "2 tests".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// "; did you mean `x`?" if one of `known` is close to `typed`, else nothing.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let likeness = |name: &str| strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase());
    let best = known.into_iter().map(|name| (likeness(name), name)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(score, _)| *score > 0.8).map(|(_, name)| format!("; did you mean `{name}`?")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn a_test_reads_the_same_however_it_was_saved() {
        let utf16: Vec<u8> = "1 2\r\n3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = [b"\xff\xfe", &utf16[..]].concat();
        for saved in [&b"\xef\xbb\xbf1 2\n3\n"[..], b"1 2 \t\r\n3", b"1 2\r3\r", &utf16, &marked] {
            assert_eq!(tidy_test(saved, false), b"1 2\n3\n");
        }
        assert_eq!(tidy_test(b"a \r\n", true), b"a \n");
        assert_eq!(tidy_test(b"\x01\0\0 \r\n", false), b"\x01\0\0 \r\n");
    }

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
