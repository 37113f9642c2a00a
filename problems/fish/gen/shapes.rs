//! The table of shapes. A shape returns cells of the canvas, and may repeat them.

use crate::canvas::{Canvas, Cell};
use crate::options::{Options, Result};
use crate::rng::Rng;
use crate::{grids, scatter, slopes};

pub type Drawing = Result<Vec<Cell>>;
pub type Shape = fn(&Canvas, &mut Options, &mut Rng) -> Drawing;

pub const SHAPES: &[(&str, Shape)] = &[
    ("full", grids::full),
    ("checker", grids::checker),
    ("bands", grids::bands),
    ("stripes", grids::stripes),
    ("mask", grids::mask),
    ("corners", grids::corners),
    ("up", slopes::up),
    ("down", slopes::down),
    ("cross", slopes::cross),
    ("peak", slopes::peak),
    ("valley", slopes::valley),
    ("zigzag", slopes::zigzag),
    ("hills", slopes::hills),
    ("tiny", scatter::tiny),
    ("mosaic", scatter::mosaic),
    ("random", scatter::random),
    ("tower", scatter::tower),
];
