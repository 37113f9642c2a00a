//! Guessing which numbers of an input count which of its lines, words or letters.

use super::table::{WordPos, WordTable};
use std::ops::Range;

/// What a number counts is looked for in so many blocks of lines after it.
const BLOCKS_AHEAD: usize = 6;
const MAX_COUNTERS: usize = 48;
/// In a longer line only the first number can be a count.
const MAX_HEADING_WIDTH: usize = 6;
/// In so short an input, a number that stands among like lines may be a count too.
const FEW_LINES: usize = 12;

/// A sequence of items.
#[derive(Clone, PartialEq)]
pub enum Run {
    /// Groups of lines, by the first line of each, and then the end of the last.
    Lines(Vec<usize>),
    /// In each of these lines, the words at these positions.
    Words(Range<usize>, Range<usize>),
    /// In each of these lines, so many letters of the last word.
    Letters(Range<usize>, usize),
}

/// A guess that some sequences have parallel items, and that the number at `counter` counts them.
#[derive(Clone)]
pub struct CountGuess {
    pub counter: Option<WordPos>,
    pub runs: Vec<Run>,
}

impl Run {
    fn len(&self) -> usize {
        match self {
            Run::Lines(starts) => starts.len() - 1,
            Run::Words(_, words) => words.len(),
            Run::Letters(_, length) => *length,
        }
    }

    fn lines(lines: Range<usize>) -> Run {
        Run::Lines((lines.start..=lines.end).collect())
    }
}

impl CountGuess {
    pub fn len(&self) -> usize {
        self.runs.iter().map(Run::len).max().unwrap_or(0)
    }

    /// The same guess, with its positions updated for the removal of `items`.
    pub fn after(&self, items: Range<usize>) -> CountGuess {
        let count = items.len();
        let first_gone = |run: &Run| items.start.min(run.len() - count);
        let gone_lines = self.runs.iter().filter_map(|run| match run {
            Run::Lines(starts) => Some(starts[first_gone(run)]..starts[first_gone(run) + count]),
            _ => None,
        });
        let gone: Vec<Range<usize>> = gone_lines.collect();
        let moved = |line: usize| {
            line.saturating_sub(
                gone.iter()
                    .map(|lines| line.clamp(lines.start, lines.end) - lines.start)
                    .sum(),
            )
        };
        let after = |run: &Run| match run {
            Run::Lines(starts) => {
                let kept = starts[..first_gone(run)]
                    .iter()
                    .chain(&starts[first_gone(run) + count..]);
                Run::Lines(kept.map(|&line| moved(line)).collect())
            }
            Run::Words(lines, words) => Run::Words(
                moved(lines.start)..moved(lines.end),
                words.start..words.end - count,
            ),
            Run::Letters(lines, length) => {
                Run::Letters(moved(lines.start)..moved(lines.end), length - count)
            }
        };
        CountGuess {
            counter: self.counter,
            runs: self.runs.iter().map(after).collect(),
        }
    }

    /// Removes `items` from each sequence, and lowers the counter. With `renumbers`, later numbers
    /// that could be indices of the items follow them.
    pub fn without(
        &self,
        table: &WordTable,
        items: Range<usize>,
        renumbers: bool,
    ) -> Option<WordTable> {
        let mut smaller = table.clone();
        let count = items.len();
        if let Some(counter) = self.counter {
            let old = table.number(counter)?;
            let new = Some(old - count as i64).filter(|&new| new >= 0)?;
            smaller.set(counter, new);
            for pos in table
                .positions()
                .filter(|pos| renumbers && pos.0 > counter.0)
            {
                if let Some(index) = table
                    .number(pos)
                    .filter(|&index| (items.start as i64 + 1..=old).contains(&index))
                {
                    let moved = (index - count as i64).max(items.start as i64);
                    smaller.set(pos, moved.max(1).min(new));
                }
            }
        }
        let mut is_gone = vec![false; table.lines.len()];
        for run in &self.runs {
            let from = items.start.min(run.len().checked_sub(count)?);
            match run {
                Run::Lines(starts) => is_gone
                    .get_mut(starts[from]..starts[from + count])?
                    .fill(true),
                Run::Words(lines, words) => {
                    for line in smaller.lines.get_mut(lines.clone())? {
                        let gone = words.start + from..words.start + from + count;
                        line.get(gone.clone())?;
                        line.drain(gone);
                    }
                }
                Run::Letters(lines, _) => {
                    for line in smaller.lines.get_mut(lines.clone())? {
                        let word = line.last_mut()?;
                        *word = [word.get(..from)?, word.get(from + count..)?]
                            .concat()
                            .into();
                    }
                }
            }
        }
        let mut is_gone = is_gone.into_iter();
        smaller.lines.retain(|_| is_gone.next() == Some(false));
        Some(smaller)
    }
}

/// Lists the guesses for each number that could be a count, the likeliest first, and then sequences
/// that nothing counts.
pub fn guesses(table: &WordTable) -> Vec<CountGuess> {
    let all = table.lines.len();
    let mut guesses = Vec::new();
    for counter in counters(table) {
        let Some(count @ 1..) = table
            .number(counter)
            .and_then(|count| usize::try_from(count).ok())
        else {
            continue;
        };
        let (exact, possible) = runs_of(table, counter, count);
        let together = (exact.len() > 1).then(|| exact.clone());
        let with_exact = possible
            .iter()
            .filter(|_| !exact.is_empty())
            .map(|run| [&exact[..], std::slice::from_ref(run)].concat());
        let alone = exact.iter().chain(&possible).map(|run| vec![run.clone()]);
        let all_ways = together.into_iter().chain(alone).chain(with_exact);
        let counter = Some(counter);
        guesses.extend(all_ways.map(|runs| CountGuess { counter, runs }));
    }
    let mut uncounted = vec![Run::lines(0..all), Run::lines(0..all.saturating_sub(1))];
    for block in table.blocks(0).take(BLOCKS_AHEAD) {
        uncounted.push(Run::lines(block.clone()));
        for line in block.take(FEW_LINES) {
            let words = &table.lines[line];
            uncounted.push(Run::Words(line..line + 1, 0..words.len()));
            let last = words
                .last()
                .filter(|_| table.number((line, words.len() - 1)).is_none());
            uncounted.extend(last.map(|word| Run::Letters(line..line + 1, word.len())));
        }
    }
    guesses.extend(uncounted.into_iter().map(|run| CountGuess {
        counter: None,
        runs: vec![run],
    }));
    guesses
}

/// The positions of the numbers that could be counts.
fn counters(table: &WordTable) -> Vec<WordPos> {
    let is_short = table.lines.len() <= FEW_LINES;
    let headings = table
        .blocks(0)
        .flat_map(|block| block.take(if is_short { FEW_LINES } else { 2 }));
    let positions = headings.flat_map(|line| {
        let width = table.lines[line].len();
        (0..if width > MAX_HEADING_WIDTH { 1 } else { width }).map(move |word| (line, word))
    });
    positions.take(MAX_COUNTERS).collect()
}

/// Finds the sequences after a counter: those with exactly `count` items, and other possible ones.
fn runs_of(table: &WordTable, (line, word): WordPos, count: usize) -> (Vec<Run>, Vec<Run>) {
    let (mut exact, mut possible) = (Vec::new(), Vec::new());
    let (all, width) = (table.lines.len(), table.lines[line].len());
    if width - word > count {
        let own = |from: usize| Run::Words(line..line + 1, from..from + count);
        if width - word - 1 == count {
            exact.push(own(word + 1))
        } else {
            possible.extend([own(word + 1), own(width - count)])
        }
    }
    let is_near = |length: usize| length == count || length.abs_diff(count) == 1 && length > 1;
    for block in table.blocks(line + 1).take(BLOCKS_AHEAD) {
        let words = &table.lines[block.start];
        let letters = words.last().map_or(0, |word| word.len());
        let is_text = letters > 2 || table.number((block.start, 0)).is_none();
        let runs = [
            Run::lines(block.clone()),
            Run::Words(block.clone(), 0..words.len()),
            Run::Letters(block.clone(), if is_text { letters } else { 0 }),
        ];
        for run in runs.into_iter().filter(|run| is_near(run.len())) {
            match run.len() == count {
                true => exact.push(run),
                false => possible.push(run),
            }
        }
        for length in [count, count - 1]
            .into_iter()
            .filter(|&length| length > 0 && length != block.len())
        {
            let head = Some(block.start..block.start.saturating_add(length))
                .filter(|lines| lines.end <= all);
            let tail = (block.len() > length).then(|| block.end - length..block.end);
            possible.extend(head.into_iter().chain(tail).map(Run::lines));
        }
    }
    possible.extend((all - line - 1 > count).then(|| Run::lines(all - count..all)));
    let mut distinct = Vec::new();
    for run in groups(table, line + 1, count).into_iter().chain(possible) {
        if !distinct.contains(&run) {
            distinct.push(run);
        }
    }
    (exact, distinct)
}

/// The ways to part the lines from `from` on into `count` groups: evenly, or at lines that look
/// like the first.
fn groups(table: &WordTable, from: usize, count: usize) -> Vec<Run> {
    let (all, Some(first)) = (table.lines.len(), table.lines.get(from)) else {
        return Vec::new();
    };
    let looks_alike: [&dyn Fn(usize) -> bool; 4] = [
        &|line| {
            table.lines[line].first() == first.first() && table.lines[line].len() == first.len()
        },
        &|line| table.lines[line].len() == first.len(),
        &|line| {
            line == from
                || table.lines[line].len() == first.len()
                    && table.lines[line - 1].len() != first.len()
        },
        &|_| true,
    ];
    let parted = |is_mark: &&dyn Fn(usize) -> bool| {
        let marks: Vec<usize> = (from..all).filter(|&line| is_mark(line)).collect();
        let starts = marks.iter().copied().step_by((marks.len() / count).max(1));
        (count > 1 && marks.len().is_multiple_of(count))
            .then(|| Run::Lines(starts.chain([all]).collect()))
    };
    looks_alike.iter().filter_map(parted).collect()
}
