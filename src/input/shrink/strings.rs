//! The pass that makes strings shorter and plainer.

use super::best::{FEW_CELLS, Shrinker};
use super::tester::Stoppable;
use crate::input::language::ast::*;

impl Shrinker<'_, '_> {
    /// Removes ever smaller parts of each string, or else fills them with the alphabet's first
    /// letter.
    pub fn simplify_strings(&mut self, var: VarId) -> Stoppable {
        if !self.analysis.choices[var].is_empty() {
            return Ok(());
        }
        let simplest = self.analysis.alphabet(var)[0];
        let has_fixed_length = self
            .analysis
            .bounds_of(var)
            .any(|bound| bound.of_length && bound.comparison == Comparison::Equal);
        for position in 0..self.cells(var).len().min(FEW_CELLS) {
            let text = |shrinker: &Self| {
                shrinker.best.strings[shrinker.cells(var)[position] as usize].clone()
            };
            let with = |shrinker: &Self, text: Vec<u8>| {
                let mut data = shrinker.best.clone();
                let string = &mut data.strings[shrinker.cells(var)[position] as usize];
                *string = tidied(text, string);
                Some(data)
            };
            if position >= self.cells(var).len() {
                break;
            }
            let mut count = text(self).len();
            while count > 0 {
                for from in (0..text(self).len())
                    .step_by(count)
                    .take(self.max_misses())
                    .rev()
                    .collect::<Vec<_>>()
                {
                    let (mut shorter, mut simpler) = (text(self), text(self));
                    let part = from.min(shorter.len())..(from + count).min(shorter.len());
                    shorter.drain(part.clone());
                    simpler[part].fill(simplest);
                    if (has_fixed_length || !self.offer(with(self, shorter))?)
                        && simpler != text(self)
                    {
                        self.offer_as(with(self, simpler), true)?;
                    }
                }
                count /= 2;
            }
        }
        Ok(())
    }
}

/// Removes spaces at either end and doubled spaces, unless the string had such `before`.
fn tidied(text: Vec<u8>, before: &[u8]) -> Vec<u8> {
    let tidy = |text: &[u8]| {
        let words: Vec<&[u8]> = text
            .split(|&c| c == b' ')
            .filter(|word| !word.is_empty())
            .collect();
        words.join(&b' ')
    };
    if text.contains(&b' ') && tidy(before) == before {
        tidy(&text)
    } else {
        text
    }
}
