//! CMS: the outcome is the first line of standard output, and the message that of standard error.

use super::*;
use crate::text::clipped;

pub const PROTOCOL: Protocol = Protocol {
    name: "cms",
    checker_arguments: &[INPUT, ANSWER, OUTPUT],
    wiring: Wiring::Fifos,
    valid_input: 0,
    writes_files: false,
    read,
};

/// Spells out CMS's codes for its standard messages.
pub fn translated(message: &str) -> &str {
    match message {
        "translate:success" => "output is correct",
        "translate:partial" => "output is partially correct",
        "translate:wrong" => "output is not correct",
        other => other,
    }
}

fn read(output: &HelperOutput) -> Result<ParsedVerdict, HelperError> {
    if output.code != 0 {
        return Err(HelperError::Failed);
    }
    let first = output.stdout.lines().next().unwrap_or("").trim();
    let outcome = first.parse().map_err(|_| {
        let first = clipped(first, 30);
        HelperError::Unreadable(format!(
            "printed `{first}`, not an outcome from 0 to 1; is its `protocol` right?"
        ))
    })?;
    let stderr = message_from(output.stderr);
    let message = translated(stderr.lines().next().unwrap_or("").trim());
    Ok(ParsedVerdict {
        score: Score::Share(outcome),
        message: message.to_owned(),
    })
}
