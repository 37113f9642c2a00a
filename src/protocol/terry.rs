//! Terry, of the Italian olympiad's regional round: a checker prints JSON with a score from 0 to 1.

use super::*;
use crate::text::clipped;
use serde_json::Value;

pub const PROTOCOL: Protocol = Protocol {
    name: "terry",
    checker_arguments: &[INPUT, OUTPUT],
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
    let report: Value = serde_json::from_str(output.stdout).unwrap_or_default();
    let unreadable = || {
        HelperError::Unreadable(format!(
            "printed `{}`, not JSON with a `score`",
            clipped(output.stdout, 30)
        ))
    };
    let score = report["score"].as_f64().ok_or_else(unreadable)?;
    let cases = report["feedback"]["cases"].as_array().into_iter().flatten();
    let wrong = cases.zip(1..).find(|(case, _)| case["correct"] == false);
    let message = wrong.map(|(case, number)| {
        format!(
            "case {number}: {}",
            case["message"].as_str().unwrap_or("not correct")
        )
    });
    Ok(ParsedVerdict {
        score: Score::Share(score),
        message: message_from(message.unwrap_or_default().as_bytes()),
    })
}
