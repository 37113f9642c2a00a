//! Reading text as editors and shells save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1254};
use std::borrow::Cow;
use std::io::{BufRead, Read};

/// Detects a byte-order mark or UTF-16. Returns the encoding, and the length of the mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    // UTF-16 without a mark: ASCII text has a zero in every other byte.
    let head = &bytes[..bytes.len().min(32)];
    let ascii_at = |side: usize| {
        let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        !head.is_empty()
            && bytes.len().is_multiple_of(2)
            && head
                .chunks(2)
                .all(|pair| is_text(pair[side]) && pair[1 - side] == 0)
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
        Some((encoding, mark)) => Cow::Owned(
            encoding
                .decode_without_bom_handling(&bytes[mark..])
                .0
                .into_owned()
                .into_bytes(),
        ),
    }
}

/// Decodes UTF-8 or UTF-16, and anything else as Windows-1254, which is 1252 but for six letters.
pub fn decode(bytes: &[u8]) -> String {
    let bytes = without_marks(bytes);
    match std::str::from_utf8(&bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => WINDOWS_1254
            .decode_without_bom_handling(&bytes)
            .0
            .into_owned(),
    }
}

/// Encodes text with the encoding and the byte-order mark that `original` has.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = marked_encoding(original).unwrap_or((
        if std::str::from_utf8(original).is_ok() {
            UTF_8
        } else {
            WINDOWS_1254
        },
        0,
    ));
    let body = match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    };
    [&original[..mark], &body].concat()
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
        if memchr::memchr2_iter(b'\n', b'\r', piece)
            .any(|at| piece[at] == b'\r' || matches!(before(at), b' ' | b'\t'))
        {
            return Ok(false);
        }
        let length = piece.len();
        last = *end;
        reader.consume(length);
    }
    Ok(last == b'\n')
}

/// Rewrites a test as a Unix editor would save it: LF after each line, no byte-order mark, and no
/// trailing blanks unless `keep_blanks`. Binary data is left alone.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_reads_the_same_however_it_was_saved() {
        let utf16: Vec<u8> = "1 2\r\n3\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let marked = [b"\xff\xfe", &utf16[..]].concat();
        for saved in [
            &b"\xef\xbb\xbf1 2\n3\n"[..],
            b"1 2 \t\r\n3",
            b"1 2\r3\r",
            &utf16,
            &marked,
        ] {
            assert_eq!(tidy_test(saved, false), b"1 2\n3\n");
        }
        assert_eq!(tidy_test(b"a \r\n", true), b"a \n");
        assert_eq!(tidy_test(b"\x01\0\0 \r\n", false), b"\x01\0\0 \r\n");
    }
}
