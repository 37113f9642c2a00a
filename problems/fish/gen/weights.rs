//! How heavy the fish are.

use crate::canvas::Cell;
use crate::rng::Rng;

const MAX_WEIGHT: usize = 1_000_000_000;
/// Columns that share a style under `mixed`: about two ponds of a mosaic.
const MIXED_BLOCK: usize = 12;

#[derive(Clone, Copy)]
pub enum Style {
    /// Anything from 1 to 10^9.
    Any,
    /// Always 1.
    One,
    /// Always 10^9.
    Max,
    /// One random value for all.
    Equal,
    /// From 1 to 3.
    Small,
    /// Within 2 of one random value, so that choices tie or nearly tie.
    Close,
    /// 1 or 10^9.
    Extreme,
    /// Every order of magnitude, so that one fish can outweigh many.
    Skewed,
    /// A different style every few columns.
    Mixed,
}

pub const STYLES: &[(&str, Style)] = &[
    ("any", Style::Any),
    ("one", Style::One),
    ("max", Style::Max),
    ("equal", Style::Equal),
    ("small", Style::Small),
    ("close", Style::Close),
    ("extreme", Style::Extreme),
    ("skewed", Style::Skewed),
    ("mixed", Style::Mixed),
];

/// A weight for each cell of a pond of side `n`.
pub fn assign(style: Style, n: usize, cells: &[Cell], rng: &mut Rng) -> Vec<usize> {
    let shared = rng.between(1, MAX_WEIGHT - 2);
    let block_styles: Vec<Style> = (0..n.div_ceil(MIXED_BLOCK))
        .map(|_| match style {
            Style::Mixed => rng.pick(STYLES).1,
            _ => style,
        })
        .collect();
    let weigh = |&(x, _): &Cell| match block_styles[x / MIXED_BLOCK] {
        Style::Any | Style::Mixed => rng.between(1, MAX_WEIGHT),
        Style::One => 1,
        Style::Max => MAX_WEIGHT,
        Style::Equal => shared,
        Style::Small => rng.between(1, 3),
        Style::Close => shared + rng.between(0, 2),
        Style::Extreme => rng.pick(&[1, MAX_WEIGHT]),
        Style::Skewed => {
            let heaviest = MAX_WEIGHT >> rng.below(30);
            rng.between(1, heaviest)
        }
    };
    cells.iter().map(weigh).collect()
}
