//! task-maker: a controller asks for solutions to be started. It reports on standard error, in
//! lines such as `SCORE: 0.5`.

use super::*;

pub const PROTOCOL: Protocol = Protocol {
    name: "task-maker",
    checker_arguments: &[INPUT, ANSWER, OUTPUT],
    wiring: Wiring::OnDemand,
    valid_input: 0,
    writes_files: false,
    read,
};

fn read(output: &HelperOutput) -> Result<ParsedVerdict, HelperError> {
    if output.code != 0 {
        return Err(HelperError::Failed);
    }
    let stderr = crate::text::printable(output.stderr);
    let last = |mark: &str| {
        stderr
            .lines()
            .rev()
            .find_map(|line| line.strip_prefix(mark))
            .map(str::trim)
    };
    let score = last("SCORE: ").and_then(|score| score.parse().ok());
    let messages = [
        last("USER_MESSAGE: ").map(cms::translated),
        last("ADMIN_MESSAGE: "),
        score.is_none().then_some("the controller gave no score"),
    ];
    let message = Vec::from_iter(messages.into_iter().flatten()).join("; ");
    Ok(ParsedVerdict {
        score: Score::Share(score.unwrap_or(0.0)),
        message: message_from(message.as_bytes()),
    })
}
