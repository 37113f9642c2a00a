//! Making a new input from a known one by a few small changes.
//!
//! If a validator has a rule that no description states, these meet it more often than draws do.

use super::shrink::text::table::{WordPos, WordTable};
use fastrand::Rng;

const MAX_CHANGES: u8 = 4;

/// Swaps, copies or nudges a few words or lines. The first line is spared, since it mostly has the
/// counts. The result may be invalid.
pub fn varied(input: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut table = WordTable::read(input);
    let is_below_heading = |pos: &WordPos| pos.0 > 0 || table.lines.len() == 1;
    let positions: Vec<WordPos> = table.positions().filter(is_below_heading).collect();
    for _ in 0..rng.u8(1..=MAX_CHANGES) {
        let Some(&pos) = rng.choice(&positions) else {
            break;
        };
        let width = table.lines[pos.0].len();
        let mut alike = positions.clone();
        alike.retain(|other| table.lines[other.0].len() == width);
        let other = alike[rng.usize(..alike.len())];
        let [word, other_word] = [pos, other].map(|(line, at)| table.lines[line][at].clone());
        match (rng.u8(..5), table.number(pos)) {
            (0, _) => table.lines.swap(pos.0, other.0),
            (1, _) => {
                (table.lines[pos.0][pos.1], table.lines[other.0][other.1]) = (other_word, word)
            }
            (2, Some(number)) => {
                table.set(pos, number.saturating_add(if rng.bool() { 1 } else { -1 }))
            }
            (2, None) if !word.is_empty() && !other_word.is_empty() => {
                let mut letters = word.to_vec();
                letters[rng.usize(..word.len())] = other_word[rng.usize(..other_word.len())];
                table.lines[pos.0][pos.1] = letters.into();
            }
            _ => table.lines[pos.0][pos.1] = other_word,
        }
    }
    table.write()
}
