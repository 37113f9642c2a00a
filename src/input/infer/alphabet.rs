//! Inferring the constraint on what a string is made of.

use super::operands::Operand;
use super::survey::Values;

/// Writes a constraint that lists a string's few values, or else its alphabet. None if they cannot
/// be quoted.
pub fn alphabet_constraint(operand: &Operand, values: &Values) -> Option<String> {
    let quoted = |text: &[u8]| {
        let text = std::str::from_utf8(text)
            .ok()
            .filter(|text| text.is_ascii() && !text.contains(char::is_control))?;
        ['\'', '"']
            .into_iter()
            .find(|quote| !text.contains(*quote))
            .map(|quote| format!("{quote}{text}{quote}"))
    };
    // In a string such as `12:30` or `(1+2)`, another order of the characters is likely nonsense.
    let has = |is_such: fn(&u8) -> bool| values.characters.iter().any(is_such);
    let has_syntax = has(u8::is_ascii_alphanumeric) && has(|c| b":/()[]{},;=+-".contains(c));
    let is_long = values.span.is_some_and(|(_, max)| max > 1);
    if let Some(words) = values.words.as_ref().filter(|words| {
        is_long && (values.count >= 3 * words.len() || has_syntax) && !words.is_empty()
    }) {
        let each = words
            .iter()
            .map(|word| Some(format!("{} == {}", operand.cell, quoted(word)?)));
        return Some(each.collect::<Option<Vec<_>>>()?.join(" or "));
    }
    let mut set = Vec::new();
    for (first, last) in [(b'a', b'z'), (b'A', b'Z'), (b'0', b'9')] {
        let mut seen: Vec<u8> = values.characters.range(first..=last).copied().collect();
        if 2 * seen.len() > usize::from(last - first) {
            seen = (first..=last).collect();
        }
        for run in seen.chunk_by(|a, b| a + 1 == *b) {
            set.extend(if run.len() > 3 {
                vec![run[0], b'-', run[run.len() - 1]]
            } else {
                run.to_vec()
            });
        }
    }
    // A dash goes last, where it makes no range.
    let (dashes, others): (Vec<u8>, Vec<u8>) = values
        .characters
        .iter()
        .filter(|c| !c.is_ascii_alphanumeric())
        .partition(|&&c| c == b'-');
    Some(format!(
        "chars({}, {})",
        operand.name(),
        quoted(&[set, others, dashes].concat()).filter(|set| set.len() > 2)?
    ))
}
