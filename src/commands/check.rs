//! The work of `judge check`.
