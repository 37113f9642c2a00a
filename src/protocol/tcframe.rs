//! tcframe: a scorer prints `AC`, `WA`, or `OK` and then points. A communicator says the same on
//! standard error.

use super::*;
use crate::text::clipped;

pub const PROTOCOL: Protocol = Protocol {
    name: "tcframe",
    checker_arguments: &[INPUT, ANSWER, OUTPUT],
    wiring: Wiring::Streams {
        arguments: &[INPUT],
        checker_file: None,
    },
    valid_input: 0,
    writes_files: false,
    read,
};

fn read(output: &HelperOutput) -> Result<ParsedVerdict, HelperError> {
    if output.code != 0 {
        return Err(HelperError::Failed);
    }
    let stderr = message_from(output.stderr);
    let (text, aside) = if output.stdout.is_empty() {
        (&*stderr, "")
    } else {
        (output.stdout, &*stderr)
    };
    let (verdict, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let amount = rest.split_whitespace().next().unwrap_or("");
    let score = match (verdict, amount.strip_suffix('%')) {
        ("AC", _) => Some(Score::Share(1.0)),
        ("WA", _) => Some(Score::Share(0.0)),
        ("OK", Some(percent)) => percent
            .parse()
            .ok()
            .map(|percent: f64| Score::Accepted(percent / 100.0)),
        ("OK", None) => amount.parse().ok().map(Score::Points),
        _ => None,
    };
    let unreadable = || {
        HelperError::Unreadable(format!(
            "printed `{}`, not AC, WA, or OK and its points",
            clipped(text, 30)
        ))
    };
    Ok(ParsedVerdict {
        score: score.ok_or_else(unreadable)?,
        message: message_from(format!("{rest}\n{aside}").as_bytes()),
    })
}
