//! Generated tests that have not been made yet, and which of them to make next.

use std::collections::HashSet;

/// The largest argument that is taken for a size. A larger one is a bound on values, or a seed.
const MAX_COUNT: f64 = 1e7;
/// The size that is assumed for a line with no count in it.
const MIDDLING: u64 = 10_000;
const TINY: u64 = 100;

/// A generated test that is not in the cache.
#[derive(Clone, Debug)]
pub struct Unmade {
    pub name: String,
    pub subtasks: Vec<usize>,
    /// A guess at its size, which decides only the order in which tests are made.
    pub likely_size: u64,
}

impl Unmade {
    pub fn looks_tiny(&self) -> bool {
        self.likely_size <= TINY
    }
}

/// The largest count among a generator's arguments.
pub fn likely_size(arguments: &[String]) -> u64 {
    let count = |word: &str| match word.to_lowercase().as_str() {
        "max" | "maximal" | "large" | "big" | "huge" => Some(MAX_COUNT),
        "min" | "minimal" | "small" | "tiny" => Some(1.0),
        number => number.parse().ok().filter(|&size| size <= MAX_COUNT),
    };
    let words = arguments
        .iter()
        .flat_map(|argument| argument.split(['=', '-', '_', ',']));
    let largest = words.filter_map(count).reduce(f64::max);
    largest.map_or(MIDDLING, |size| size as u64)
}

/// Takes out, for each of `subtasks`, the `count` of its tests that look the smallest.
pub fn take_smallest(unmade: &mut Vec<Unmade>, subtasks: &[usize], count: usize) {
    let mut in_order = Vec::from_iter(&*unmade);
    in_order.sort_by_key(|test| test.likely_size);
    let of_subtask = |id| {
        let own = in_order
            .iter()
            .filter(move |test| test.subtasks.contains(id));
        own.take(count).map(|test| test.name.clone())
    };
    let taken: HashSet<String> = subtasks.iter().flat_map(of_subtask).collect();
    unmade.retain(|test| !taken.contains(&test.name));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_as_large_as_its_largest_count() {
        for (line, size) in [
            ("random 300 5000 1000000000", 5000),
            ("-n=1e5 -k 3", 100_000),
            ("tree-small 7", 7),
            ("max 1", 10_000_000),
            ("chain nan inf", MIDDLING),
        ] {
            assert_eq!(likely_size(&shlex::split(line).unwrap()), size, "{line}");
        }
    }
}
