//! Working out what the constraints imply, for drawing, shrinking and auditing.
//!
//! 1. `bounds` extracts comparisons on single cells, such as `A[i] <= N`.
//! 2. `structure` adds what whole arrays must be. Its `Analysis` is the place to start.
//! 3. `intervals` evaluates the bounds for one cell of an actual input.
//!
//! `boundaries` lists the extreme values that tests should reach, for `judge check`.

pub mod boundaries;
pub mod bounds;
pub mod intervals;
pub mod structure;
