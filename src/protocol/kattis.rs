//! Kattis: the exit code is the verdict, and the score and the message are files in a folder.

use super::*;
use crate::text::clipped;

const ACCEPTED: i32 = 42;
pub const REJECTED: i32 = 43;
/// The feedback folder, which is the helper's scratch folder.
pub const FOLDER: &str = "./";
const ARGUMENTS: &[&str] = &[INPUT, ANSWER, FOLDER];

pub const PROTOCOL: Protocol = Protocol {
    name: "kattis",
    checker_arguments: ARGUMENTS,
    wiring: Wiring::Streams {
        arguments: ARGUMENTS,
        checker_file: None,
    },
    valid_input: ACCEPTED,
    writes_files: true,
    read,
};

fn read(output: &HelperOutput) -> Result<ParsedVerdict, HelperError> {
    let read_file = output.read_file;
    let number = |text: String| {
        let unreadable = |_| {
            format!(
                "wrote the score `{}`, which is not a number",
                clipped(&text, 30)
            )
        };
        text.parse::<f64>()
            .map_err(unreadable)
            .map_err(HelperError::Unreadable)
    };
    let score = match (
        output.code,
        read_file("score_multiplier.txt"),
        read_file("score.txt"),
    ) {
        (REJECTED, ..) => Score::Share(0.0),
        (ACCEPTED, Some(multiplier), _) => Score::Accepted(number(multiplier)?),
        (ACCEPTED, None, Some(score)) => Score::Points(number(score)?),
        (ACCEPTED, None, None) => Score::Share(1.0),
        _ => return Err(HelperError::Failed),
    };
    let message = read_file("judgemessage.txt").or_else(|| read_file("teammessage.txt"));
    Ok(ParsedVerdict {
        score,
        message: message.unwrap_or_else(|| message_from(output.stderr)),
    })
}
