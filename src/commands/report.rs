//! The work of `judge report`.
