//! Making a new input from a known one by a few small changes.
//!
//! If a validator has a rule that no description states, these meet it more often than draws do.

use super::shrink::text::sheet::{Sheet, Spot};
use fastrand::Rng;

const MAX_CHANGES: u8 = 4;

/// Swaps, copies or nudges a few words or lines. The first line is spared, since it mostly has the
/// counts. The result may be invalid.
pub fn varied(input: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut sheet = Sheet::read(input);
    let is_below_heading = |spot: &Spot| spot.0 > 0 || sheet.lines.len() == 1;
    let spots: Vec<Spot> = sheet.spots().filter(is_below_heading).collect();
    for _ in 0..rng.u8(1..=MAX_CHANGES) {
        let Some(&spot) = rng.choice(&spots) else {
            break;
        };
        let width = sheet.lines[spot.0].len();
        let mut alike = spots.clone();
        alike.retain(|other| sheet.lines[other.0].len() == width);
        let other = alike[rng.usize(..alike.len())];
        let [word, other_word] = [spot, other].map(|(line, at)| sheet.lines[line][at].clone());
        match (rng.u8(..5), sheet.number(spot)) {
            (0, _) => sheet.lines.swap(spot.0, other.0),
            (1, _) => {
                (sheet.lines[spot.0][spot.1], sheet.lines[other.0][other.1]) = (other_word, word)
            }
            (2, Some(number)) => {
                sheet.set(spot, number.saturating_add(if rng.bool() { 1 } else { -1 }))
            }
            (2, None) if !word.is_empty() && !other_word.is_empty() => {
                let mut letters = word.to_vec();
                letters[rng.usize(..word.len())] = other_word[rng.usize(..other_word.len())];
                sheet.lines[spot.0][spot.1] = letters.into();
            }
            _ => sheet.lines[spot.0][spot.1] = other_word,
        }
    }
    sheet.write()
}
