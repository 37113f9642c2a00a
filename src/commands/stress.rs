//! The work of `judge stress`.
