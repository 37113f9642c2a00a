//! The work of `judge describe`.
