//! Shrinking an input that has no description, by its lines and words.
//!
//! Each round removes test cases, then the items that `counts` guesses a number to count, and then
//! lowers numbers. Many candidates are invalid, so the tester must check that. Start at `round`.

mod counts;
pub mod table;

use super::Effort;
use super::tester::{CandidateResult, CandidateTester, Stoppable};
use counts::CountGuess;
use table::{WordPos, WordTable};

/// A guess at a count is given up after so many invalid candidates, if none was valid.
const MAX_INVALID: usize = 4;
/// A size of cut is given up after so many misses in a row.
const MAX_MISSES: usize = 24;
/// Lines and columns are lowered together in so many blocks of like lines.
const MAX_BLOCKS: usize = 24;
/// Numbers are lowered one by one only in an input of at most so many words.
const FEW_WORDS: usize = 120;
/// The most lines in a case whose end is found by trying.
const MAX_CASE_LEN: usize = 40;
/// More cases than this are too many to find one by one.
const MAX_CASES: i64 = 40;

/// The state of shrinking one input by its text.
struct Shrinker<'a, 't> {
    best: WordTable,
    effort: Effort,
    tester: &'a mut CandidateTester<'t>,
    /// How many candidates have become the best.
    steps: usize,
}

/// Shrinks a failing input. The result is the last candidate that the tester saw fail.
pub fn shrink_text(input: &[u8], effort: Effort, tester: &mut CandidateTester) {
    let mut shrinker = Shrinker {
        best: WordTable::read(input),
        effort,
        tester,
        steps: 0,
    };
    while let before = shrinker.steps
        && shrinker.round().is_ok()
        && shrinker.steps != before
        && effort == Effort::Full
    {}
}

impl Shrinker<'_, '_> {
    fn offer(&mut self, candidate: Option<WordTable>) -> Stoppable<CandidateResult> {
        let Some(candidate) = candidate else {
            return Ok(CandidateResult::Invalid);
        };
        let outcome = self.tester.attempt(&candidate.write())?;
        if outcome == CandidateResult::Fails {
            (self.best, self.steps) = (candidate, self.steps + 1);
        }
        Ok(outcome)
    }

    fn round(&mut self) -> Stoppable {
        if self.effort == Effort::Full {
            self.remove_cases()?;
        }
        let before = self.steps;
        let mut guesses = counts::guesses(&self.best);
        let mut index = 0;
        while let Some(guess) = guesses.get(index) {
            index += 1;
            if self.cut(guess.clone())? {
                guesses = counts::guesses(&self.best);
            }
        }
        if self.effort == Effort::Full && (self.steps == before || self.best.words() <= FEW_WORDS) {
            self.lower_numbers()?;
        }
        Ok(())
    }

    /// Removes ever smaller chunks of a guess's items. Returns whether any went.
    fn cut(&mut self, mut guess: CountGuess) -> Stoppable<bool> {
        let (before, mut invalid_left) = (self.steps, Some(MAX_INVALID));
        let mut count = guess.len().div_ceil(2);
        let (finest, max_misses) = match self.effort {
            Effort::Rough => (guess.len() / 8, 2),
            Effort::Full => (0, MAX_MISSES),
        };
        while count > finest {
            let (mut end, mut misses) = (guess.len(), 0);
            while end >= count && misses < max_misses {
                let items = end - count..end;
                let mut outcome = self.offer(guess.without(&self.best, items.clone(), false))?;
                if outcome == CandidateResult::Invalid && guess.counter.is_some() {
                    outcome = self.offer(guess.without(&self.best, items.clone(), true))?;
                }
                invalid_left = invalid_left
                    .filter(|_| outcome == CandidateResult::Invalid)
                    .map(|left| left - 1);
                (end, misses) = (items.start, misses + 1);
                if invalid_left == Some(0) {
                    return Ok(false);
                } else if outcome == CandidateResult::Fails {
                    (guess, misses) = (guess.after(items), 0);
                }
            }
            count = if count == 1 {
                0
            } else {
                count.div_ceil(2).min(guess.len().div_ceil(2))
            };
        }
        Ok(self.steps != before)
    }

    /// Removes cases, if the first number may count them. A case ends at the first line with which
    /// it is a valid input by itself.
    fn remove_cases(&mut self) -> Stoppable {
        let first = self
            .best
            .number((0, 0))
            .filter(|_| self.best.lines[0].len() == 1);
        let Some(mut cases @ 2..MAX_CASES) = first else {
            return Ok(());
        };
        let with = |table: &WordTable, lines: &[std::ops::Range<usize>], cases: i64| {
            let mut smaller = table.clone();
            let kept = lines.iter().map(|lines| table.lines.get(lines.clone()));
            smaller.lines = kept.collect::<Option<Vec<_>>>()?.concat();
            smaller.set((0, 0), cases);
            Some(smaller)
        };
        let mut start = 1;
        while cases > 1 && start < self.best.lines.len() {
            let (mut end, mut alone) = (start, CandidateResult::Invalid);
            while alone == CandidateResult::Invalid && end < start + MAX_CASE_LEN {
                end += 1;
                alone = self.offer(with(&self.best, &[0..1, start..end], 1))?;
            }
            if alone != CandidateResult::Passes {
                return Ok(());
            }
            let others = [0..start, end..self.best.lines.len()];
            match self.offer(with(&self.best, &others, cases - 1))? {
                CandidateResult::Fails => cases -= 1,
                _ => start = end,
            }
        }
        Ok(())
    }

    /// Lowers whole lines and columns, then equal numbers together, then each number by itself.
    fn lower_numbers(&mut self) -> Stoppable {
        let mut groups: Vec<Vec<WordPos>> = Vec::new();
        for block in self.best.blocks(0).take(MAX_BLOCKS) {
            let width = self.best.lines[block.start].len();
            let row = |line| (0..width).map(|word| (line, word)).collect();
            let column = |word| block.clone().map(|line| (line, word)).collect();
            groups.extend(block.clone().take(4).map(row));
            groups.extend((0..width.min(8)).map(column));
        }
        for group in groups.iter().filter(|group| group.len() > 1) {
            for change in [
                |_| 0,
                |_| 1,
                |value| value / 1000,
                |value| value / 10,
                |value| (value + 1) / 2,
            ] {
                while self.offer(self.changed(group, change))? == CandidateResult::Fails {}
            }
        }
        if self.best.words() > FEW_WORDS {
            return Ok(());
        }
        let positions: Vec<WordPos> = self.best.positions().collect();
        for &pos in &positions {
            let is_equal = |other: &WordPos| self.best.number(*other) == self.best.number(pos);
            let equals: Vec<WordPos> = positions.iter().copied().filter(is_equal).collect();
            self.lower(&equals)?;
            self.lower(&[pos])?;
        }
        Ok(())
    }

    /// Applies `change` to each of these numbers that it makes smaller. None if there is none.
    fn changed(&self, positions: &[WordPos], change: impl Fn(i64) -> i64) -> Option<WordTable> {
        let (mut smaller, mut is_smaller) = (self.best.clone(), false);
        for &pos in positions {
            if let Some(old) = self.best.number(pos).filter(|&old| old < i64::MAX)
                && change(old).unsigned_abs() < old.unsigned_abs()
            {
                smaller.set(pos, change(old));
                is_smaller = true;
            }
        }
        is_smaller.then_some(smaller)
    }

    /// Lowers some equal numbers together, by binary search.
    fn lower(&mut self, positions: &[WordPos]) -> Stoppable {
        let Some(mut good) = self.best.number(positions[0]) else {
            return Ok(());
        };
        let sign = good.signum();
        for small in [0, 1, 2] {
            if self.offer(self.changed(positions, |_| small * sign))? == CandidateResult::Fails {
                return Ok(());
            }
        }
        // The first try is a single step, which tells whether any lower value is likely to fail.
        let mut bad = 2 * sign;
        let mut next = good - sign;
        while good.abs_diff(bad) > 1 && good.unsigned_abs() > 2 {
            match self.offer(self.changed(positions, |_| next))? {
                CandidateResult::Fails => good = next,
                _ => bad = next,
            }
            next = good / 2 + bad / 2 + (good % 2 + bad % 2) / 2;
        }
        Ok(())
    }
}
