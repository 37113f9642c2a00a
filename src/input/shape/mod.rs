//! What constraints say of the inputs that meet them, for drawing, shrinking and auditing.

pub mod bounds;
pub mod ends;
pub mod model;
pub mod ranges;
