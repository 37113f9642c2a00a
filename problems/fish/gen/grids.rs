//! Regular patterns. They are full of ties, and of fish in the same row as a neighbour.

use crate::canvas::Canvas;
use crate::options::Options;
use crate::rng::Rng;
use crate::shapes::Drawing;

const MAX_AREA: usize = 10_000_000;

/// Every cell.
pub fn full(canvas: &Canvas, _: &mut Options, _: &mut Rng) -> Drawing {
    cells_where(canvas, |_, _| true)
}

/// A checkerboard with squares of side `size`.
pub fn checker(canvas: &Canvas, options: &mut Options, _: &mut Rng) -> Drawing {
    let size = size(canvas, options)?;
    cells_where(canvas, |x, y| (x / size) % 2 == (y / size) % 2)
}

/// `size` full rows, then as many empty ones, and so on.
pub fn bands(canvas: &Canvas, options: &mut Options, _: &mut Rng) -> Drawing {
    let size = size(canvas, options)?;
    cells_where(canvas, |_, y| y % (2 * size) < size)
}

/// `size` full columns, then an empty one, and so on.
pub fn stripes(canvas: &Canvas, options: &mut Options, _: &mut Rng) -> Drawing {
    let size = size(canvas, options)?;
    cells_where(canvas, |x, _| x % (size + 1) < size)
}

/// The cells set in `bits`, row by row from the south-west. A range of values lists
/// every layout of a small canvas.
pub fn mask(canvas: &Canvas, options: &mut Options, _: &mut Rng) -> Drawing {
    let area = canvas.width.saturating_mul(canvas.height);
    if area > 25 {
        return Err("a mask needs a canvas of at most 25 cells".into());
    }
    let bits = options.number("bits", 1..=(1 << area) - 1)?;
    let bits = bits.ok_or("`bits` is required")?;
    cells_where(canvas, |x, y| (bits >> (y * canvas.width + x)) & 1 == 1)
}

/// A square of side `size` in each corner.
pub fn corners(canvas: &Canvas, options: &mut Options, _: &mut Rng) -> Drawing {
    let size = options.number("size", 1..=250)?.unwrap_or(1);
    let ends = |length: usize| (0..size.min(length)).flat_map(move |i| [i, length - 1 - i]);
    let column = |x| ends(canvas.height).map(move |y| (x, y));
    Ok(ends(canvas.width).flat_map(column).collect())
}

pub fn cells_where(canvas: &Canvas, mut has_fish: impl FnMut(usize, usize) -> bool) -> Drawing {
    if canvas.width.saturating_mul(canvas.height) > MAX_AREA {
        return Err("this shape visits every cell; narrow it with `cols` or `rows`".into());
    }
    let cells = (0..canvas.width).flat_map(|x| (0..canvas.height).map(move |y| (x, y)));
    Ok(cells.filter(|&(x, y)| has_fish(x, y)).collect())
}

fn size(canvas: &Canvas, options: &mut Options) -> Result<usize, String> {
    Ok(options.number("size", 1..=canvas.n)?.unwrap_or(1))
}
