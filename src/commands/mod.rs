//! What each command does. A command returns a typed result, and prints nothing.

pub mod calibrate;
pub mod check;
pub mod describe;
pub mod export;
pub mod import;
pub mod report;
pub mod stress;
