//! Passing a program's output on: byte for byte into a file or a pipe, and to a terminal with no
//! escape in it but those of colour.

use crate::sandbox::Stream;
use crate::text::printable;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;

const MAX_COLOUR_LEN: usize = 32;

/// Passes on a program's output, or with `--json` keeps it.
#[derive(Default)]
pub struct Echo {
    keeps: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// For each `Stream`: all that is kept, or the start of a character or an escape.
    held: [Vec<u8>; 2],
    is_line_open: bool,
    has_coloured: bool,
}

/// The length of the escape that sets a colour at the start of `bytes`. 0 if it may be one that is
/// cut short.
fn colour_length(bytes: &[u8]) -> Option<usize> {
    let parameters = match bytes {
        [0x1b] => return Some(0),
        [0x1b, b'[', rest @ ..] => rest,
        _ => return None,
    };
    match parameters
        .iter()
        .position(|byte| !byte.is_ascii_digit() && *byte != b';')
    {
        Some(end) => (parameters[end] == b'm').then_some(end + 3),
        None => (bytes.len() < MAX_COLOUR_LEN).then_some(0),
    }
}

/// Takes from `held` all that can be shown yet.
fn for_terminal(held: &mut Vec<u8>) -> String {
    let (mut shown, mut rest) = (String::new(), &held[..]);
    while !rest.is_empty() {
        let length = match colour_length(rest) {
            Some(0) => break,
            Some(length) => {
                shown += &String::from_utf8_lossy(&rest[..length]);
                rest = &rest[length..];
                continue;
            }
            None => memchr::memchr(0x1b, &rest[1..]).map_or(rest.len(), |at| at + 1),
        };
        let unfinished = rest
            .utf8_chunks()
            .last()
            .filter(|_| length == rest.len())
            .map_or(0, |last| last.invalid().len());
        shown += &printable(&rest[..length - unfinished]);
        rest = &rest[length - unfinished..];
        if unfinished > 0 {
            break;
        }
    }
    *held = rest.to_vec();
    shown
}

fn is_terminal(stream: Stream) -> bool {
    match stream {
        Stream::Out => std::io::stdout().is_terminal(),
        Stream::Err => std::io::stderr().is_terminal(),
    }
}

/// Writes to one of our own streams. An error is ignored, so a closed pipe does not affect the
/// program.
fn write(stream: Stream, bytes: &[u8]) {
    let _ = match stream {
        Stream::Out => std::io::stdout()
            .write_all(bytes)
            .and_then(|()| std::io::stdout().flush()),
        Stream::Err => std::io::stderr().write_all(bytes),
    };
}

impl Echo {
    pub fn new(keeps: bool) -> Echo {
        Echo {
            keeps,
            ..Echo::default()
        }
    }

    pub fn show(&self, stream: Stream, bytes: &[u8]) {
        let state = &mut *self.state.lock().unwrap();
        let held = &mut state.held[stream as usize];
        if self.keeps {
            return held.extend_from_slice(bytes);
        } else if is_terminal(stream) {
            held.extend_from_slice(bytes);
            let shown = for_terminal(held);
            state.has_coloured |= shown.contains('\x1b');
            write(stream, shown.as_bytes());
        } else {
            write(stream, bytes);
        }
        if stream == Stream::Err || is_terminal(stream) {
            state.is_line_open = bytes
                .last()
                .map_or(state.is_line_open, |last| *last != b'\n');
        }
    }

    /// Leaves standard error at the start of a line. Returns what was kept of each `Stream`.
    pub fn finish(self) -> [String; 2] {
        let state = self.state.into_inner().unwrap();
        for stream in [Stream::Out, Stream::Err]
            .into_iter()
            .filter(|&stream| !self.keeps && is_terminal(stream))
        {
            let reset = if state.has_coloured { "\x1b[0m" } else { "" };
            write(
                stream,
                (printable(&state.held[stream as usize]) + reset).as_bytes(),
            );
        }
        if state.is_line_open {
            write(Stream::Err, b"\n");
        }
        state
            .held
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn only_colours_reach_a_terminal_however_the_text_is_cut(
            text in "(\x1b|\\[|31|;|m|2J|é|魚|\x07|\n){0,12}",
            size in 1..5usize,
        ) {
            let in_pieces = |size| {
                let mut held = Vec::new();
                let mut show = |piece: &[u8]| {
                    held.extend_from_slice(piece);
                    for_terminal(&mut held)
                };
                text.as_bytes().chunks(size).map(&mut show).collect::<String>() + &printable(&held)
            };
            prop_assert_eq!(in_pieces(size), in_pieces(1000));
            let plain = regex_lite::Regex::new("\x1b\\[[0-9;]*m").unwrap().replace_all(&in_pieces(size), "").into_owned();
            prop_assert!(!plain.chars().any(|c| c.is_control() && c != '\n'));
        }
    }
}
