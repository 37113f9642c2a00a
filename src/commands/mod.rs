//! What each command does. A command returns a typed result, and prints nothing.

pub mod export;
pub mod import;
