//! Renders the result of `judge stress`.
