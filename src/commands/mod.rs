//! What each command does. A command returns a typed result, and prints nothing.

pub mod calibrate;
pub mod check;
pub mod contest;
pub mod describe;
pub mod export;
pub mod generate;
pub mod import;
pub mod report;
pub mod resolve;
pub mod run;
pub mod stress;
pub mod trying;
pub mod validate;
