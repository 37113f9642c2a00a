//! testlib, as on Codeforces and Polygon: the exit code is the verdict, and points are on standard
//! error.

use super::*;
use crate::text::printable;

/// Where an interactor writes what its checker reads.
pub const FOR_CHECKER: &str = "tout";
const ACCEPTED: &str = "ok ";
const REJECTED: [&str; 3] = ["wrong answer ", "wrong output format ", "unexpected eof "];
const PARTIAL: &str = "partially correct (";
const POINTS: &str = "points ";

pub const PROTOCOL: Protocol = Protocol {
    name: "testlib",
    checker_arguments: &[INPUT, OUTPUT, ANSWER],
    wiring: Wiring::Streams {
        arguments: &[INPUT, FOR_CHECKER, ANSWER],
        checker_file: Some(FOR_CHECKER),
    },
    valid_input: 0,
    writes_files: true,
    read,
};

/// Finds the number after a verdict's `mark` in a line. The mark may follow other text that the
/// helper left on the line. A mark within another verdict's message is skipped, since there it is
/// the solution's output, quoted.
fn number_in(line: &str, mark: &str) -> Option<f64> {
    let number_at = |(at, _): (usize, &str)| {
        let (before, rest) = (&line[..at], &line[at + mark.len()..]);
        let is_quoted = REJECTED.iter().any(|other| before.contains(other))
            || before
                .split_once(ACCEPTED)
                .is_some_and(|(_, message)| message.contains(['"', '\'']));
        rest.split([' ', ')'])
            .next()?
            .parse()
            .ok()
            .filter(|_| !is_quoted)
    };
    let first = line.starts_with(mark).then_some((0, mark));
    first
        .into_iter()
        .chain(line.rmatch_indices(mark))
        .find_map(number_at)
}

fn read(output: &HelperOutput) -> Result<ParsedVerdict, HelperError> {
    let code = output.code;
    // Its verdict comes last, after whatever else the program has printed there.
    let stderr = printable(output.stderr);
    let number_after = |mark: &str| stderr.lines().rev().find_map(|line| number_in(line, mark));
    // `_pc(n)` exits with n, or with n + 50 in some builds.
    let partial = number_after(PARTIAL).filter(|&n| {
        [n, n + 50.0]
            .iter()
            .any(|exit| exit % 256.0 == f64::from(code))
    });
    let score = match (code, partial, number_after(POINTS)) {
        (_, Some(part), _) => Score::Part(part),
        (0, ..) => Score::Share(1.0),
        // Wrong answer, presentation error, extra output, and an early end of file.
        (1 | 2 | 4 | 8, ..) => Score::Share(0.0),
        (7, _, Some(points)) => Score::Points(points),
        _ => return Err(HelperError::Failed),
    };
    let end = output.stderr.len().saturating_sub(MAX_MESSAGE_LEN);
    Ok(ParsedVerdict {
        score,
        message: message_from(&output.stderr[end..]),
    })
}
