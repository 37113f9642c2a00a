//! Random layouts.

use std::collections::BTreeSet;

use crate::canvas::Canvas;
use crate::grids::cells_where;
use crate::options::Options;
use crate::rng::Rng;
use crate::shapes::Drawing;

/// Each cell with the same chance, itself random. Meant for the smallest ponds.
pub fn tiny(canvas: &Canvas, _: &mut Options, rng: &mut Rng) -> Drawing {
    let density = rng.between(40, 90);
    cells_where(canvas, |_, _| rng.chance(density))
}

/// Small random ponds side by side, of at most `size` columns and rows.
///
/// Two empty columns make them independent, so the answer is the sum of theirs and one
/// test does the work of hundreds. Some lie on the bottom row and some touch the top.
pub fn mosaic(canvas: &Canvas, options: &mut Options, rng: &mut Rng) -> Drawing {
    let size = options.number("size", 1..=100)?.unwrap_or(6);
    let mut cells = Vec::new();
    let mut west = 0;
    while west < canvas.width {
        let east = canvas.width.min(west + rng.between(1, size));
        let height = rng.between(1, size.min(canvas.height));
        let highest = canvas.height - height;
        let anywhere = rng.between(0, highest);
        let south = rng.pick(&[0, highest, anywhere]);
        let density = rng.between(25, 100);
        for x in west..east {
            let rows = (south..south + height).filter(|_| rng.chance(density));
            cells.extend(rows.map(|y| (x, y)));
        }
        west = east + rng.between(2, 3);
    }
    Ok(cells)
}

/// `m` cells chosen evenly, or as many as fit.
pub fn random(canvas: &Canvas, _: &mut Options, rng: &mut Rng) -> Drawing {
    let per_column = canvas.per_column.unwrap_or(canvas.height);
    let mut room = vec![per_column; canvas.width];
    let count = canvas.max_fish.min(per_column.saturating_mul(canvas.width));
    let mut cells = BTreeSet::new();
    while cells.len() < count {
        let x = rng.below(canvas.width);
        if room[x] > 0 && cells.insert((x, rng.below(canvas.height))) {
            room[x] -= 1;
        }
    }
    Ok(cells.into_iter().collect())
}

/// One full column in the middle, and one fish in each of the others. Work that
/// multiplies the fish of one column by N is slow here.
pub fn tower(canvas: &Canvas, _: &mut Options, rng: &mut Rng) -> Drawing {
    let tower = (0..canvas.height).map(|y| (canvas.width / 2, y));
    let others = (0..canvas.width).map(|x| (x, rng.below(canvas.height)));
    Ok(tower.chain(others).collect())
}
