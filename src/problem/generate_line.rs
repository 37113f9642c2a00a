//! The `generate` lines of a subtask: splitting them into words and expanding their braces.

use super::MAX_TESTS;

/// The word that a generator gets as its seed.
pub const SEED_WORD: &str = "{seed}";

/// The lists of words that a line stands for. Braces inside quotes are left alone.
pub fn expand(line: &str) -> Result<Vec<Vec<String>>, String> {
    let mut lines = vec![String::new()];
    let (mut rest, mut quote) = (line, None);
    while let Some(c) = rest.chars().next() {
        let group = rest
            .strip_prefix('{')
            .filter(|_| quote.is_none())
            .and_then(|inner| inner.split_once('}'));
        if let Some((group, after)) = group
            && let Some(choices) = choices(group)
        {
            if lines.len().saturating_mul(choices.len()) > MAX_TESTS
                || lines.len() * choices.len() * line.len() > 1 << 26
            {
                return Err(format!(
                    "this line makes more than the limit of {MAX_TESTS} tests"
                ));
            }
            lines = lines
                .iter()
                .flat_map(|start| choices.iter().map(move |choice| format!("{start}{choice}")))
                .collect();
            rest = after;
            continue;
        }
        if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        lines.iter_mut().for_each(|line| line.push(c));
        rest = &rest[c.len_utf8()..];
    }
    let words = |line: &String| {
        shlex::split(line)
            .filter(|_| !line.contains('\0'))
            .ok_or("a quote in this line is never closed".to_owned())
    };
    lines.iter().map(words).collect()
}

fn choices(group: &str) -> Option<Vec<String>> {
    if let Some((Ok(first), Ok(last))) = group
        .split_once("..")
        .map(|(first, last)| (first.parse::<i64>(), last.parse::<i64>()))
    {
        return Some(
            (first.min(last)..=first.max(last))
                .take(MAX_TESTS + 1)
                .map(|number| number.to_string())
                .collect(),
        );
    }
    group
        .contains(',')
        .then(|| group.split(',').map(str::to_owned).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn braces_multiply_out() {
        let joined = |line| {
            expand(line)
                .unwrap()
                .iter()
                .map(|words| words.join("|"))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            joined("{up,down} n={1..2}"),
            ["up|n=1", "up|n=2", "down|n=1", "down|n=2"]
        );
        assert_eq!(joined("'{a,b} c' {seed}"), ["{a,b} c|{seed}"]);
        assert!(expand("{1..1000} {1..1000}").unwrap_err().contains("limit"));
    }

    proptest! {
        #![proptest_config(crate::seeded(1000))]

        #[test]
        fn any_line_is_refused_or_gives_a_bounded_list(line in "[a1{},.'\" \\\\é-]{0,20}") {
            prop_assert!(expand(&line).map_or(true, |lines| (1..=MAX_TESTS).contains(&lines.len())));
        }
    }
}
